from dataclasses import replace
from math import inf

import pytest

from cflp_xl import (
    InfeasibleError,
    InputError,
    Interrupted,
    NoPlanError,
    Problem,
    Rules,
    Scenario,
    registry,
    solve,
)
from cflp_xl.actions.dispatch import function_named
from cflp_xl.analysis.what_ifs import budget
from cflp_xl.reading.dataset import Dataset
from tests.actions.looking import assert_sound, cells, rows, words
from tests.analysis.what_ifs.enumeration import random_problem

ACTIONS = ("why", "sites", "today", "scenarios")
# A and B cost 30 + 36, A and C 25 + 56, B and C 35 + 60, and all three 45 + 36. No site can serve alone.
PROBLEM = Problem(
    [[1, 6], [4, 2], [3, 5]], [8, 12, 12], [10, 10], [10, 20, 15], sites=["A", "B", "C"], customers=["X", "Y"]
)
DATA = Dataset(
    PROBLEM,
    ("Read from Inputs.",),
    open_today=(1, 2),
    scenarios=(Scenario("Up", demand=50), Scenario("Flood", closed=(1, 2))),
)


def run(action, dataset):
    return function_named(registry.ACTIONS[action].handlers["Dataset"])(dataset)


def test_why_shows_what_each_site_is_worth_and_the_marginal_values():
    outcome = run("why", DATA)
    why, marginals = outcome.pages
    assert rows(why, "Total cost")[0][0] == 66
    assert rows(why, "A") == [[19, 10, 29, "optimal", "open C"]]
    assert rows(why, "C") == [[13, 15, 2, "optimal", "no other site"]]
    assert rows(marginals, "A") == [[8, 8, 3, 2]]
    assert rows(marginals, "B") == [[12, 12, 0, "any amount"]]
    assert rows(marginals, "X") == [[10, 1.6, "cannot be served", None]]
    assert outcome.data["customer_costs"][0] == {
        "customer": "X",
        "value": None,
        "possible": False,
        "units": None,
        "proven": True,
    }


def test_why_says_when_a_site_cannot_be_lost_and_when_a_rule_is_set_aside():
    problem = PROBLEM.replace(rules=Rules(must_close=[2]))
    page = run("why", Dataset(problem)).pages[0]
    assert rows(page, "A")[0][:4] == [None, 10, "any", "no plan"]
    assert "Without A:" in words(page)
    assert "(must stay closed) is set aside" in rows(page, "C")[0][-1]


def test_the_chart_of_site_counts_points_at_the_costs():
    (page,) = run("sites", replace(DATA, problem=PROBLEM.replace(rules=Rules(min_sites=3)))).pages
    total = page.charts[0].series[0]
    assert (cells(page, total.x), cells(page, total.y)) == ([2, 3], [66, 79])
    assert rows(page, "Least cost")[0][0] == 79
    assert "outside your Min and Max sites" in rows(page, 2)[0][-1]
    assert "1 site: no plan." in words(page)


def test_today_shows_the_saving_and_the_changes():
    outcome = run("today", DATA)
    (page,) = outcome.pages
    assert rows(page, "Total") == [[85, 66, 19]]
    assert [rows(page, site)[0][-1] for site in "ABC"] == ["open", "keep", "close"]
    assert rows(page, "X") == [["C", "A and B"]]
    assert outcome.summary == "With the best flows, today's sites cost 85.00; the best plan saves 19.00."


def test_a_network_too_small_today_is_reported_beside_the_best_plan():
    (page,) = run("today", replace(DATA, open_today=(1,))).pages
    assert "They hold 12, but demand is 20: 8 short." in words(page)
    assert (rows(page, "Best plan")[0][0], rows(page, "Saving")[0][0]) == (66, "not known")


def test_scenarios_stand_side_by_side():
    outcome = run("scenarios", DATA)
    (page,) = outcome.pages
    assert rows(page, "Site") == [["Open in", "Base case", "Up"]]
    assert rows(page, "A") == [["all", "open", "open"]]
    assert rows(page, "C") == [["1 of 2", None, "open"]]
    assert rows(page, "Flood")[0][-2:] == ["no plan", "B and C closed"]
    assert outcome.data["always_open"] == ["A", "B"]


@pytest.mark.parametrize("action", ACTIONS)
def test_what_is_unproven_is_marked_everywhere(action, monkeypatch):
    monkeypatch.setattr(budget, "solve", lambda problem, *_, **__: replace(solve(problem), lower_bound=1.0))
    outcome = run(action, DATA)
    assert_sound(action, outcome)
    assert rows(outcome.pages[0], "Status")[0][0] == "unproven"
    assert "unproven" in outcome.text
    assert outcome.data["proven"] is False
    assert not any("optimal" in row for row in outcome.pages[0].rows)


@pytest.mark.parametrize("single_source", [False, True])
@pytest.mark.parametrize("action", ACTIONS)
def test_a_case_that_got_no_plan_in_time_is_never_called_impossible(action, single_source, monkeypatch):
    problem = PROBLEM.replace(capacities=[10, 12, 12], rules=Rules(single_source=single_source))

    def only_the_first(altered, *_, **__):
        if altered.rules != problem.rules or altered.demands[0] != 10:
            raise NoPlanError
        return solve(altered)

    monkeypatch.setattr(budget, "solve", only_the_first)
    outcome = run(action, replace(DATA, problem=problem))
    assert_sound(action, outcome)
    assert "not solved" in outcome.text
    assert "no plan" not in outcome.text + outcome.summary


@pytest.mark.parametrize("seed", range(25))
def test_any_mix_of_rules_gives_sound_pages(seed):
    problem = random_problem(seed, single_source=seed % 8 == 0)
    dataset = Dataset(
        problem, time_limit=inf, open_today=(0,), scenarios=(Scenario("No first", closed=(0,)),)
    )
    for action in ACTIONS:
        try:
            assert_sound(action, run(action, dataset))
        except InfeasibleError:
            with pytest.raises(InfeasibleError):
                solve(problem)


@pytest.mark.parametrize("action", ACTIONS)
def test_every_result_says_what_was_read_and_which_method_it_used(action):
    outcome = run(action, replace(DATA, method="method1"))
    for text in (words(outcome.pages[0]), outcome.text, " ".join(outcome.data["notes"])):
        assert "Read from Inputs." in text
        assert "auto and not method1" in text


@pytest.mark.parametrize(
    ("action", "dataset", "message"),
    [
        ("today", Dataset(PROBLEM), '"Open today"'),
        ("today", Dataset(PROBLEM, today_fault="E5 holds maybe."), "E5 holds maybe."),
        ("scenarios", Dataset(PROBLEM), '"Demand %"'),
        ("scenarios", Dataset(PROBLEM, scenario_fault="F5 names no site."), "F5 names no site."),
    ],
)
def test_a_missing_or_faulty_input_gets_its_cure(action, dataset, message):
    with pytest.raises(InputError, match=message):
        run(action, dataset)


MEASURED = replace(DATA, problem=PROBLEM.replace(distances=[[10, 90], [80, 20], [15, 70]]))


def test_without_a_service_distance_the_cheapest_plans_average_is_used_and_named():
    outcome = run("service", MEASURED)  # A ships 8 over 10. B ships 2 over 80, and 10 over 20.
    assert (outcome.data["distance"], outcome.data["cheapest"]["share"]) == (22, pytest.approx(0.9))
    assert (outcome.data["highest"]["share"], outcome.data["highest"]["cost"]) == pytest.approx((1, 79))
    assert "so 22 was used" in words(outcome.pages[0])


@pytest.mark.parametrize("has_plan", [True, False])
@pytest.mark.parametrize("action", [*ACTIONS, "service"])
def test_a_stopped_what_if_keeps_the_rows_that_it_has(action, has_plan, monkeypatch):
    solved = []

    def stopped_in_the_second(problem, *arguments, **options):
        solved.append(solve(problem))
        if len(solved) < 2:
            return solved[-1]
        raise Interrupted(solved[-1].replace(lower_bound=1.0)) if has_plan else KeyboardInterrupt()

    monkeypatch.setattr(budget, "solve", stopped_in_the_second)
    if action == "today" and not has_plan:  # There is nothing to set today's sites beside.
        with pytest.raises(KeyboardInterrupt):
            run(action, MEASURED)
        return
    outcome = run(action, MEASURED)
    assert_sound(action, outcome)
    assert (len(solved), outcome.data["proven"]) == (2, False)
    assert "stopped early" in words(outcome.pages[0])
    assert "66.00" in outcome.text
