import numpy as np
import pytest

from cflp_xl import InfeasibleError, InputError, Plants, solve, transport
from cflp_xl.analysis.what_ifs.case import with_only
from tests.solvers.two_echelon.oracle import optimum, random_network


def assert_best(problem, find):
    if (best := optimum(problem)) is None:
        with pytest.raises(InfeasibleError, match=r"\d"):
            find()
        return None
    plan = find()
    assert (plan.reached or 0, plan.cost) == pytest.approx((best[0] or 0, best[1]), rel=1e-6, abs=1e-6)
    return plan


@pytest.mark.parametrize(
    ("method", "seeds"),
    [
        ("auto", range(15)),
        ("milp", range(200, 206)),
        pytest.param("auto", range(15, 80), marks=pytest.mark.slow),
        pytest.param("milp", range(206, 225), marks=pytest.mark.slow),
    ],
)
def test_any_mix_has_the_optimum_of_an_independent_model(method, seeds):
    for seed in seeds:
        problem = random_network(seed)
        plan = assert_best(problem, lambda: solve(problem, method))  # noqa: B023
        assert plan is None or plan.status == "optimal", seed


@pytest.mark.parametrize("seed", range(5))
def test_many_plants_to_choose_from(seed):
    problem, random = random_network(seed, (1, 7, 8, 2), objectives=False), np.random.default_rng(seed)
    sizes = np.ceil(random.uniform(0.1, 0.5, 12) * problem.demands.sum())
    plants = Plants(random.integers(0, 9, (12, len(problem.sites))), sizes, random.integers(5, 60, 12))
    problem = problem.replace(plants=plants)
    plan = assert_best(problem, lambda: solve(problem, threads=1))
    if plan:
        again = solve(problem, threads=3)
        assert (again.flows == plan.flows).all() and (again.inbound == plan.inbound).all()


def test_given_sites_get_their_best_flows_and_plants():
    for seed in range(300, 340):
        problem = random_network(seed)
        free = {"must_open": (), "must_close": (), "min_sites": None, "max_sites": None}
        problem = problem.replace(rules=problem.rules.replace(**free, groups=None, must_open_groups=()))
        sites = range(seed % 2, len(problem.sites))
        assert_best(with_only(problem, sites), lambda: transport(problem, sites))  # noqa: B023


def test_the_papers_methods_run_where_it_reduces_and_else_say_why():
    problem = random_network(0, objectives=False)
    m, rules = len(problem.sites), type(problem.rules)(must_open_plants=[0])
    plants = Plants(np.arange(2 * m).reshape(2, m)[:, ::-1] % 5, fixed_costs=[70, 0])
    problem = problem.replace(plants=plants, rules=rules, capacities=np.full(m, problem.demands.sum() / 1.5))
    plan = solve(problem, "method2")
    assert [plan.start_cost, *(move.cost for move in plan.moves)][-1] == pytest.approx(plan.cost)
    assert plan.cost >= optimum(problem)[1] - 1e-9
    assert solve(problem, "exhaustive").cost == pytest.approx(optimum(problem)[1])
    with pytest.raises(InputError, match="plants with limited capacity"):
        solve(problem.replace(plants=plants.replace(capacities=[problem.demands.sum() - 1] * 2)), "both")
