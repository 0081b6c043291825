import json

import pytest

from cflp_xl.actions import dispatch, solving
from cflp_xl.cells.grid import Grid, Source
from cflp_xl.model import InfeasibleError, InputError, Interrupted
from cflp_xl.reading.dataset import Dataset
from cflp_xl.registry import PAGES
from cflp_xl.reports.inputs.simple_layout import input_page, settings_page
from tests.reports.plans import plan, problem, short_plan, words


@pytest.mark.parametrize(
    ("action", "method"), [("solve", "both"), ("method1", "method1"), ("method2", "method2")]
)
def test_solve_obeys_the_settings_and_each_methods_button_overrules_them(action, method):
    pages = input_page(problem()), settings_page(method="both")
    outcome = dispatch.run(action, Source([Grid(page.name, page.rows) for page in pages]))
    assert (outcome.data["method"], outcome.data["lower_bound"]) == (method, pytest.approx(320))
    assert outcome.pages[0].rows[3][1] == outcome.data["cost"]
    assert tuple(page.name for page in outcome.pages) == (*PAGES[action], "CFLP Reading")


def test_the_readers_and_the_solvers_notes_reach_every_display():
    data = problem()
    outcome = solving.solved(plan(data, notes=("From the solver.",)), Dataset(data, ("From the reader.",)))
    for shown in (words(outcome.pages[0]), outcome.text, " ".join(outcome.data["notes"])):
        assert all(note in shown for note in ("From the solver.", "From the reader."))


def test_an_unproven_plan_says_at_least_in_every_display():
    outcome = solving.solved(plan(lower_bound=300.0), Dataset(problem()))
    for shown in (words(outcome.pages[0]), outcome.text, outcome.summary, outcome.data["efficiency_text"]):
        assert "at least 93.33%" in shown


def test_shortfalls_reach_the_text_and_the_data():
    outcome = solving.solved(short_plan(), Dataset(short_plan().problem))
    data = json.loads(json.dumps(outcome.data, allow_nan=False))
    assert data["shortfalls"] == [{"customer": "Mid", "quantity": 20}, {"customer": "South", "quantity": 20}]
    assert (data["cost"], data["shortage_cost"]) == (270, 100)
    assert ["South", "20", "20"] in [line.split() for line in outcome.text.splitlines()]


@pytest.mark.parametrize("action", ["solve", "compare"])
def test_ctrl_c_keeps_the_best_plan(action, monkeypatch):
    def stopped(*arguments, **options):
        raise Interrupted(plan(lower_bound=300.0))

    monkeypatch.setattr("cflp_xl.analysis.compare.solve", stopped)
    assert "320.00" in dispatch.run_on(action, Dataset(problem())).summary


@pytest.mark.parametrize("action", [action for action, names in PAGES.items() if names])
def test_a_failure_replaces_every_sheet_of_the_action_and_adds_at_most_one(action):
    outcome = dispatch.failure(action, InfeasibleError("Demand is 880.\nCapacity is 600."))
    assert tuple(page.name for page in outcome.pages) == PAGES[action]
    assert [page for page in outcome.pages if not page.if_present] == outcome.pages[:1]
    for page in outcome.pages:
        assert (page.rows[3][1], page.charts) == ("Not solved", [])
        assert "Demand is 880. Capacity is 600." in words(page)


@pytest.mark.parametrize(
    ("error", "said"),
    [
        (MemoryError(), "out of memory"),
        (FileNotFoundError(2, "No such file", "a.xlsx"), "a.xlsx: No such file."),
        (ZeroDivisionError("by zero"), "ZeroDivisionError: by zero"),
        (KeyboardInterrupt(), "Stopped"),
    ],
)
def test_any_error_has_a_message(error, said):
    assert said in dispatch.message(error)


def test_an_unknown_action_is_refused():
    with pytest.raises(InputError, match="no action 'slove'"):
        dispatch.run("slove", Source([]))
