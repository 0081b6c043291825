import numpy as np
import pytest

from cflp_xl import Interrupted, NoPlanError, Plants, Problem, Rules, solve
from cflp_xl.solvers.check import plan_faults
from cflp_xl.solvers.two_echelon import methods
from cflp_xl.solvers.two_echelon.search.branch_and_bound import Search
from tests.solvers.two_echelon.oracle import optimum


def hard(m=60, n=120, p=12, **rules):
    """Costs that follow no map leave a wide gap."""
    random = np.random.default_rng(0)
    plants = Plants(random.uniform(0, 30, (p, m)), np.full(p, 60 * n / p), random.uniform(800, 1200, p))
    costs, sizes = random.uniform(0, 100, (m, n)), random.uniform(60, 120, m) * n / m
    fixed = random.uniform(800, 1200, m)
    return Problem(
        costs,
        sizes,
        random.uniform(10, 20, n),
        fixed,
        rules=Rules(**rules),
        plants=plants,
        distances=costs[::-1],
    )


@pytest.mark.parametrize(
    "rules",
    [{}, {"single_source": True}, {"objective": "most covered", "service": [(10, 0)], "max_sites": 12}],
)
def test_ctrl_c_leaves_a_checked_plan_of_the_problem_itself(rules):
    def press(progress):
        if progress.seconds and (progress.cost or progress.seconds > 2):
            raise KeyboardInterrupt

    problem = hard(**rules)
    with pytest.raises(Interrupted) as stop:
        solve(problem, time_limit=600, progress=press)
    plan = stop.value.solution
    assert plan.problem is problem and not list(plan_faults(plan))
    assert plan.status == "feasible" and "Ctrl-C" in plan.notes[-1]


def test_no_time_is_not_taken_for_no_plan():
    with pytest.raises(NoPlanError):
        solve(hard(), time_limit=1e-9)


@pytest.mark.parametrize("rounds", [0, 1, 2])
def test_the_bound_is_true_whenever_the_search_ends(rounds, monkeypatch):
    class Brief(Search):
        finished = property(lambda self: self.best is not None and self.rounds >= rounds)

    monkeypatch.setattr(methods, "Search", Brief)
    problem = hard(10, 12, 3, service=[(40, 0.7)])
    plan = solve(problem)
    assert plan.lower_bound - 1e-6 <= optimum(problem)[1] <= plan.cost + 1e-6
