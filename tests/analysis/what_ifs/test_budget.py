"""Running short of time, with a clock of our own and a solver that is made to fall short."""

from dataclasses import replace

import pytest

from cflp_xl import (
    Interrupted,
    NoPlanError,
    Scenario,
    compare_scenarios,
    cost_by_site_count,
    explain,
    solve,
    transport,
)
from cflp_xl.analysis.what_ifs import budget
from workbook.sample import sample

PROBLEM = sample().problem


@pytest.fixture
def slow(monkeypatch):
    """Each solve takes the seconds in `needs`, or 1. Given fewer, it ends as `short` says."""

    class Solver:
        def __init__(self):
            self.now, self.limits, self.needs = 0.0, [], lambda problem: 1.0
            self.short = lambda plan: replace(plan, lower_bound=0.9 * plan.cost)

        def __call__(self, problem, method, seconds, *, progress=None, start=None, threads=None):
            self.limits.append(seconds)
            self.now += min(seconds, self.needs(problem))
            plan = solve(problem, method)
            return plan if seconds >= self.needs(problem) else self.short(plan)

    solver = Solver()
    monkeypatch.setattr(budget, "solve", solver)
    monkeypatch.setattr(budget, "monotonic", lambda: solver.now)
    return solver


def test_the_time_limit_is_for_all_solves_together_and_what_is_unproven_says_so(slow):
    result = explain(PROBLEM, 4)
    assert slow.now == pytest.approx(4) == result.seconds
    assert result.plan.status == "optimal"
    assert not result.proven
    assert not any(each.proven for each in result.reversals if each.case.lower_bound < each.case.cost)
    assert all(0 <= each.least_extra_cost < each.extra_cost for each in result.reversals if not each.proven)
    assert all(each.case.lower_bound >= result.plan.lower_bound for each in result.reversals)


def test_time_that_easy_solves_leave_goes_to_the_hard_one(slow):
    slow.needs = lambda problem: 0.1 if problem.rules.must_close else 6.0
    result = compare_scenarios(PROBLEM, [Scenario(f"No {site}", closed=(site,)) for site in range(4)], 10)
    assert slow.limits[0] == 2
    assert result.proven
    assert slow.now <= 10


def test_cases_that_the_time_never_reached_are_not_called_infeasible(slow):
    result = cost_by_site_count(PROBLEM, 0.14)
    statuses = [case.status for case in result.cases.values()]
    assert statuses.count("unsolved") >= 7
    assert "infeasible" not in statuses
    assert slow.now <= 0.2


def test_a_solve_that_finds_no_plan_in_its_time_is_reported(slow):
    def nothing(plan):
        raise NoPlanError

    slow.short = nothing
    result = compare_scenarios(PROBLEM, [Scenario("Up", demand=5)], 1)
    assert [case.status for case in result.cases.values()] == ["unsolved"] * 2
    assert result.always_open == ()


@pytest.mark.slow
def test_a_reversal_that_beats_an_unproven_plan_takes_its_place(slow):
    poor = replace(transport(PROBLEM, range(10)), lower_bound=1.0)
    slow.needs = lambda problem: 0.1 if problem.rules.in_force() else 1e6
    slow.short = lambda plan: poor
    result = explain(PROBLEM, 30)
    assert result.plan.cost == pytest.approx(solve(PROBLEM).cost)
    assert result.plan.problem is PROBLEM
    assert min(each.extra_cost for each in result.reversals) >= 0
    assert all((each.site in each.case.open) != each.is_open for each in result.reversals)


def test_ctrl_c_never_offers_the_plan_of_an_altered_problem(slow):
    def stop(plan):
        raise Interrupted(plan)

    slow.short = stop
    with pytest.raises(KeyboardInterrupt) as caught:
        explain(PROBLEM, 4)
    assert not isinstance(caught.value, Interrupted)


@pytest.mark.slow
def test_with_no_time_limit_everything_is_proven(slow):
    assert explain(PROBLEM, float("inf")).proven


def test_progress_counts_the_solves():
    steps = []
    explain(PROBLEM, 60, progress=steps.append)
    assert sorted({step.done for step in steps if step.total == 10}) == list(range(10))
