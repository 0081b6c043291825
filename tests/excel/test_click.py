"""What a click does beside solving: drop-downs, the Reading, marks, stopping, and its count of calls."""

from dataclasses import replace

import pytest

from cflp_xl.actions import dispatch
from cflp_xl.cells.page import CORRECTABLE_SHEETS, READING, Box, Chart, Outcome, Page, Series, Style
from cflp_xl.cells.stamp import CHANGED
from cflp_xl.excel.bridge import answer
from cflp_xl.excel.protocol import wire
from cflp_xl.model import Progress
from tests.excel import cases
from tests.excel.cases import beside
from tests.excel.correcting import TOWNS, UNCLEAR, correct, correct_place, lend_index
from tests.excel.simulated.com import OTHER_PID, OUR_PID, Com, ComError
from tests.excel.simulated.systems import Mac, Windows

RESULTS, DATA = "CFLP Results", "Bob's data"
only_windows = pytest.mark.parametrize("system", [Windows], indirect=True)
only_mac = pytest.mark.parametrize("system", [Mac], indirect=True)
CHOICES = Page(READING, [["Reading"], ["capacity"], ["demand"]], choices=[(Box(2, 3, 4, 3), Box(2, 1, 3, 1))])


@pytest.fixture
def act(monkeypatch):
    """Makes any action give these pages. Returns a list that will hold what it was handed."""

    def acting(*pages, inputs=""):
        sources = []
        monkeypatch.setattr(
            dispatch,
            "run",
            lambda _, source, *__: sources.append(source) or Outcome(list(pages), "", inputs=inputs),
        )
        return sources

    return acting


def result(name, *lines):
    return Page(f"CFLP {name}", [[name], ["Made today."], [], ["Total cost", 5], *([line] for line in lines)])


def corrected(excel, data):
    def put(sheet, address, value):
        excel.sheet(sheet).Range(address).Value = value

    role = correct(lambda: excel.run("CflpSolve"), excel.rows, put, data)
    assert excel.messages == []
    return excel.sheet(READING).Range(role)


@pytest.mark.slow
@only_mac  # There the macros choose the sheets to send.
def test_the_add_in_obeys_corrections_on_the_places(either, planners_file, home):
    lend_index(home)
    excel = either(planners_file(TOWNS))

    def put(sheet, address, value):
        excel.sheet(sheet).Range(address).Value = value

    correct_place(lambda: excel.run("CflpSolve"), excel.rows, put)


@pytest.mark.slow
def test_the_add_in_writes_the_reading_when_it_fails_and_obeys_corrections(either, planners_file):
    assert corrected(either(planners_file(UNCLEAR)), DATA).Value == "capacity"


@pytest.mark.slow
def test_the_workbook_writes_the_reading_when_it_fails_and_obeys_corrections(start, workbook):
    excel = start(workbook)
    excel.sheet("Inputs").Range("A4:AH17").ClearContents()
    excel.sheet("Inputs").Range("A4:F8").Value = UNCLEAR
    for name in ("Costs", "Capacities", "Demands", "FixedCosts"):
        Com(excel.book).Names(name).Delete()
    items = corrected(excel, "Inputs").Validation.Formula1.removeprefix("=")
    assert {"ignore", "capacity"} < set(cases.cells(excel.sheet(READING).Range(items).Value))


def test_the_reading_is_handed_over_and_other_results_are_not(either, planners_file, act):
    excel = either(planners_file(cases.SMALL))
    act(result("Results"), CHOICES)
    excel.run("CflpSolve")
    excel.sheet(READING).Range("C2").Value = "demand"
    sources = act(result("Results"))
    excel.run("CflpSolve")
    assert [grid.sheet for grid in sources[0].grids] == [DATA, READING]
    assert (sources[0].grids[1].rows[1], excel.messages) == (["capacity", None, "demand"], [])


@only_windows
def test_a_drop_down_refuses_nothing_and_goes_with_a_redraw(start, planners_file, act):
    excel = start(planners_file(cases.SMALL))
    act(CHOICES)
    excel.run("CflpSolve")
    rule = excel.sheet(READING).Range("C4").Validation
    assert (rule.Formula1, rule.ShowError) == ("=$A$2:$A$3", False)
    act(replace(CHOICES, choices=[]))
    excel.run("CflpSolve")
    with pytest.raises(ComError):
        _ = excel.sheet(READING).Range("C4").Validation.Type


def test_a_sheet_is_marked_for_as_long_as_the_inputs_differ(either, planners_file, act):
    excel = either(planners_file(cases.SMALL))
    act(result("Why"), inputs="aaaa")
    excel.run("CflpWhy")
    for inputs, mark in [("aaaa", ""), ("bbbb", CHANGED), ("cccc", CHANGED), ("aaaa", "")]:
        act(result("Results"), inputs=inputs)
        excel.run("CflpSolve")
        assert [excel.rows(name)[0][0] for name in ("CFLP Why", RESULTS)] == [f"{mark}Why", "Results"]
        assert beside(excel.rows("CFLP Why"), "Total cost") == 5


def from_released_calc(*records):
    return answer(wire.message([wire.record(wire.FIRST_VERSION, "action", "solve"), *records]))


@pytest.mark.parametrize("name", CORRECTABLE_SHEETS)
def test_released_libreoffice_macros_get_no_sheet_to_correct_and_no_warning(act, name):
    sources = act(replace(CHOICES, name=RESULTS), replace(CHOICES, name=name))
    reply = from_released_calc()
    assert sources[0].warnings == ()
    assert not any(text in reply for text in (name, "choices", "refresh"))
    act(result("Results", f"Correct this on {name}."), replace(CHOICES, name=name))
    assert "cflp refresh" in from_released_calc()


@pytest.mark.parametrize("name", CORRECTABLE_SHEETS)
def test_corrections_that_released_libreoffice_macros_cannot_send_are_left_alone_with_a_warning(act, name):
    sources = act(result("Results"), replace(CHOICES, name=name))
    reply = from_released_calc(wire.record("result", name))
    assert f"on {name} were not used" in sources[0].warnings[0]
    assert "cflp refresh" in reply
    assert wire.record("sheet", name) not in reply


@pytest.mark.slow
def test_a_click_on_the_sample_calls_excel_100_times_at_most(start, workbook, system):
    excel = start(workbook)
    excel.click("Solve")
    assert beside(excel.rows(RESULTS), "Total cost") == pytest.approx(cases.sample_optimum())
    assert 0 < system.calls <= 100


def test_styles_and_charts_cost_no_calls(start, planners_file, system, act):
    excel, calls = start(planners_file(cases.SMALL)), []
    chart = Chart("column", "Cost", (Series("Cost", Box(4, 1, 4, 1), Box(4, 2, 4, 2), "000000"),), 6, 1)
    for count in (1, 20):
        act(replace(result("Results"), styles=[(Box(1, 1, 1, 1), Style())] * count, charts=[chart] * count))
        excel.run("CflpSolve")
        calls.append((system.calls, len(excel.charts(RESULTS))))
    assert calls == [(calls[0][0], 1), (calls[0][0], 20)]


@pytest.fixture
def slow(start, planners_file):
    return start(planners_file([*cases.SLOW, [], ["Settings"], ["Method", "exhaustive"], ["Time limit", 60]]))


@pytest.mark.slow
@pytest.mark.parametrize("macro", ["CflpStop", "CflpSolve"])
def test_stop_or_a_second_click_keeps_the_best_plan(slow, macro):
    slow.app.answer_dialogs(6)
    clicks = [macro]
    slow.on_status = lambda text: (
        "Solving" in str(text) and clicks and slow.app.interpreter.run(clicks.pop(), [])
    )
    slow.run("CflpSolve")
    assert cases.was_stopped(slow.rows(RESULTS))
    assert (len(slow.messages), slow.app.application.status_bar) == (macro == "CflpSolve", False)


@pytest.mark.slow
@only_windows
def test_escape_stops_a_solve_only_while_this_excel_is_in_front(slow, system):
    engine, front = system.xlwings.engine, iter([OTHER_PID, OUR_PID])
    engine.win32api.GetAsyncKeyState.side_effect = lambda _: -32768 * ("Solving" in slow.statuses[-1])
    engine.win32process.GetWindowThreadProcessId.side_effect = lambda window: (
        1,
        OUR_PID if window == 1234 else next(front),
    )
    slow.run("CflpSolve")
    assert cases.was_stopped(slow.rows(RESULTS))
    assert list(front) == []


def test_a_stop_with_no_plan_leaves_the_sheets_as_they_were(start, planners_file, act, monkeypatch):
    excel = start(planners_file(cases.SMALL))
    act(result("Why"))
    excel.run("CflpWhy")
    before = excel.rows("CFLP Why")

    def stopped(_, __, progress, answers):
        excel.app.interpreter.run("CflpStop", [])
        progress(Progress("Solving"))

    monkeypatch.setattr(dispatch, "run", stopped)
    excel.run("CflpWhy")
    assert (excel.rows("CFLP Why"), excel.messages) == (before, ["Stopped before there was a result."])


@only_mac
def test_a_click_that_never_ends_on_a_mac_can_be_given_up(start, workbook, system):
    excel = start(workbook)
    excel.app.answer_dialogs(7, 6, 6)  # Do not stop it; stop it; start again.
    for started in (1, 1, 1, 2):
        excel.app.run("CflpSolve")
        assert len(system.commands) == started
