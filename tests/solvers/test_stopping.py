"""Stopped at any moment, a solve has a sound plan and a true bound."""

import numpy as np
import pytest

from benchmarks.instances import cornuejols
from cflp_xl import InputError, Interrupted, NoPlanError, Problem, Rules, generate, solve
from cflp_xl.solvers import METHODS
from cflp_xl.solvers.check import plan_faults

LIMITS = np.geomspace(1e-5, 0.3, 16)


@pytest.mark.parametrize("rules", [Rules(), Rules(max_sites=12), Rules(shortage_costs=[8.0] * 200)])
def test_the_bound_never_passes_the_optimum(rules):
    problem = cornuejols(80, 200, 5, 3).replace(rules=rules)
    optimum = solve(problem, time_limit=120)
    assert optimum.status == "optimal"
    plans = [solve(problem, time_limit=limit) for limit in LIMITS]
    assert plans[0].status == "feasible"
    for plan in plans:
        assert not list(plan_faults(plan))
        assert plan.lower_bound <= optimum.cost * (1 + 1e-9) <= plan.cost * (1 + 2e-9)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("limit", [1e-6, 0.003])
def test_every_method_has_a_plan_at_once(method, limit):
    problem = generate(20, 2000, 3, 3, 0)
    plan = solve(problem, method, limit)
    assert plan.flows.sum(axis=0) == pytest.approx(problem.demands)
    assert plan.method == method


@pytest.mark.slow
@pytest.mark.parametrize("rules", [Rules(single_source=True), Rules(min_throughput=[60.0] * 100)])
def test_rules_that_need_highs_still_get_a_plan_from_a_limit_too_short_for_it(rules):
    plan = solve(generate(100, 250, 4, 2, 0).replace(rules=rules), time_limit=3)
    assert not list(plan_faults(plan))
    assert plan.efficiency > 80


def test_no_plan_in_time_is_not_called_infeasible():
    random = np.random.default_rng(0)
    costs = np.where(random.random((300, 3000)) < 0.03, 1.0, np.inf)
    costs[:30] = np.where(np.arange(3000) % 30 == np.arange(30)[:, None], 1.0, np.inf)
    problem = Problem(costs[::-1], [200] * 300, [1] * 3000, [1] * 300, rules=Rules(max_sites=30))
    with pytest.raises(NoPlanError, match="Allow more time"):
        solve(problem, time_limit=1e-6)


def test_ctrl_c_keeps_the_best_plan_that_progress_showed():
    problem, shown = generate(400, 400, 12, 3, 0), []

    def press_ctrl_c(progress):
        if progress.lower_bound is not None:
            shown.append(progress)
            raise KeyboardInterrupt

    with pytest.raises(Interrupted) as stop:
        solve(problem, time_limit=600, progress=press_ctrl_c)
    plan = stop.value.solution
    assert shown[0].lower_bound <= plan.lower_bound < plan.cost <= shown[0].cost * (1 + 1e-12)
    assert plan.cost <= solve(problem, "both").cost
    assert "gap" in str(shown[0])


@pytest.mark.parametrize(
    "arguments",
    [{"method": "best"}, {"time_limit": 0}, {"time_limit": np.nan}, {"time_limit": "5"}, {"threads": 0}],
)
def test_bad_arguments_are_refused(arguments):
    with pytest.raises(InputError):
        solve(generate(3, 5), **arguments)
