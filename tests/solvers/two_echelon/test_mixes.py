"""The copy of a network in which each customer's products travel together."""

import numpy as np
import pytest

from cflp_xl import Interrupted, Plants, Problem, Rules, solve
from cflp_xl.solvers.check import plan_faults
from cflp_xl.solvers.clock import Clock, Stopped
from cflp_xl.solvers.kernels.instance import FREE, OPEN
from cflp_xl.solvers.two_echelon import compiling, methods
from cflp_xl.solvers.two_echelon.formulation import mixes
from cflp_xl.solvers.two_echelon.formulation.network import TwoEchelonNetwork
from cflp_xl.solvers.two_echelon.search.branch_and_bound import Search
from tests.solvers.two_echelon.oracle import optimum


@pytest.fixture(autouse=True)
def every_network_is_large(monkeypatch):
    monkeypatch.setattr(mixes, "_MANY_ARCS", 0)
    monkeypatch.setattr(mixes, "_MIN_SHRINKAGE", 1)
    compiling.warm_up(None)


def products_from_afar(seed, barred=0.0, **rules):
    """Three products, whose makers lie apart. The share `barred` of the sites' supplies is missing."""
    random = np.random.default_rng(seed)
    m, n, p, k = 5, 12, 3, 3
    demands = random.integers(0, 9, (n, k))
    inbound = np.where(random.random((p, m, k)) < barred, np.inf, random.uniform(0, 60, (p, m, k)))
    plants = Plants(inbound, [0.6 * demands.sum()] * p, random.uniform(100, 300, p))
    lengths = random.uniform(0, 60, (m, n))
    return Problem(
        lengths,
        [0.5 * demands.sum()] * m,
        demands,
        random.uniform(100, 400, m),
        rules=Rules(**rules),
        plants=plants,
        products=["A", "B", "C"],
        distances=lengths,
    )


@pytest.mark.parametrize(
    ("barred", "rules"),
    [(0, {}), (0.55, {}), (0, {"service": [(25, 0.75)]}), (0.3, {"shortage_costs": [50] * 12})],
)
def test_the_search_goes_on_from_the_mixes_to_the_optimum(barred, rules):
    problem = products_from_afar(1, barred, **rules)
    plan = solve(problem)
    assert plan.status == "optimal" and plan.cost == pytest.approx(optimum(problem)[1])


def test_a_plan_of_mixes_is_the_same_plan_on_the_whole_network():
    problem = products_from_afar(0, service=[(25, 0.6)])
    mixed, whole = mixes.network_of_mixes(problem), TwoEchelonNetwork(problem)
    plan = methods._early_plan(mixed, Clock(np.inf), None)
    solution = whole.solution(mixes.unmixed(plan, mixed, whole), "auto")
    assert not list(plan_faults(solution))
    assert solution.cost == pytest.approx(plan.cost) and plan.cost > optimum(problem)[1] + 1


def test_the_plan_of_mixes_is_kept_if_the_time_ends_while_the_whole_network_is_built(monkeypatch):
    def out_of_time(*_arguments, **_options):
        raise Stopped

    monkeypatch.setattr(methods, "TwoEchelonNetwork", out_of_time)
    plan = solve(products_from_afar(0))
    assert not list(plan_faults(plan)) and plan.lower_bound is None


def test_ctrl_c_after_the_mixes_gives_their_plan_with_a_true_bound(monkeypatch):
    def press_at_once(search, plan):
        search._clock.stop[0] = search._clock.abort[0] = 1
        begin_with(search, plan)

    begin_with, problem = Search.begin_with, products_from_afar(0)
    monkeypatch.setattr(Search, "begin_with", press_at_once)
    with pytest.raises(Interrupted) as stop:
        solve(problem)
    assert stop.value.solution.lower_bound <= optimum(problem)[1] < stop.value.solution.cost


@pytest.mark.parametrize(("others_make", "state"), [(9, OPEN), (10, FREE)])
def test_a_plant_opens_at_once_if_the_others_make_too_little_of_a_product(others_make, state):
    plants = Plants([[1], [1]], [20, 20], [5, 5], product_capacities=[[10, 10], [10, others_make]])
    network = TwoEchelonNetwork(Problem([[1]], [20], [[10, 10]], [1], plants=plants, products=["A", "B"]))
    assert network.state[1:].tolist() == [state, FREE]
