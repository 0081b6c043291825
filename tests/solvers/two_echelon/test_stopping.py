import numpy as np
import pytest

from cflp_xl import InputError, Interrupted, NoPlanError, Plants, Problem, Rules, solve
from cflp_xl.solvers import memory
from cflp_xl.solvers.check import plan_faults
from cflp_xl.solvers.clock import Stopped
from cflp_xl.solvers.two_echelon import engine, infeasibility, methods, solver
from cflp_xl.solvers.two_echelon.formulation.network import TwoEchelonNetwork, count_arcs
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


@pytest.mark.parametrize("ending", [KeyboardInterrupt, Stopped])
def test_a_large_network_has_a_plan_that_meets_its_target_before_the_search_has_any(ending, monkeypatch):
    def end_at_once(*_arguments, **_options):
        raise ending

    monkeypatch.setattr(engine, "_MANY_SINGLE_SOURCED_ARCS", 0)
    monkeypatch.setattr(Search, "begin", end_at_once)
    problem = hard(20, 40, 3, service=[(40, 0.8)], single_source=True)
    problem = problem.replace(plants=problem.plants.replace(capacities=[np.inf] * 3))
    try:
        plan = solve(problem, time_limit=600)
    except Interrupted as stop:
        plan = stop.solution
    assert plan.problem is problem and not list(plan_faults(plan))
    assert plan.lower_bound is None and "without regard to cost" in plan.notes[0]


def test_ctrl_c_while_seeking_why_there_is_no_plan_gives_no_plan(monkeypatch):
    def interrupted(*arguments):
        raise Interrupted(some_plan(*arguments))

    some_plan = infeasibility.some_plan
    monkeypatch.setattr(infeasibility, "some_plan", interrupted)
    with pytest.raises(KeyboardInterrupt) as stop:
        solve(hard(10, 12, 3, service=[(0.001, 0.9)]))
    assert not isinstance(stop.value, Interrupted)


def test_a_network_is_not_built_once_the_time_is_over(monkeypatch):
    monkeypatch.setattr(solver, "_GRACE_SECONDS", 0)
    monkeypatch.delattr(TwoEchelonNetwork, "_all_arcs")
    with pytest.raises(NoPlanError):
        solve(hard(), time_limit=1e-9)


def test_a_network_too_large_for_the_memory_is_refused_with_its_size(monkeypatch):
    assert 1e8 < memory.memory_limit() < np.inf
    monkeypatch.setattr(memory, "memory_limit", lambda: 1e9)
    problem = Problem(
        np.ones((100, 1000)),
        [1e9] * 100,
        np.ones((1000, 300)),
        [1] * 100,
        plants=Plants(np.ones((1, 100))),
        products=range(300),
    )
    with pytest.raises(InputError, match=r"300 products, which make 30,000,000 possible flows.* 3\.6 GB"):
        solve(problem)
    assert count_arcs(hard()) == len(TwoEchelonNetwork(hard()).arcs.items)
