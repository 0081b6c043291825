"""The local search on sites and plants."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from cflp_xl import solve
from cflp_xl.solvers.check import plan_faults
from cflp_xl.solvers.clock import Clock
from cflp_xl.solvers.two_echelon.formulation.network import TwoEchelonNetwork
from cflp_xl.solvers.two_echelon.search import branch_and_bound
from cflp_xl.solvers.two_echelon.search.dive import Dive
from cflp_xl.solvers.two_echelon.search.exchanges import Market, best_exchanges
from cflp_xl.solvers.two_echelon.search.walk import Walk
from tests.solvers.two_echelon.oracle import optimum
from tests.solvers.two_echelon.test_mixes import products_from_afar
from tests.solvers.two_echelon.test_stopping import hard


@pytest.mark.parametrize("count", [1, 2, 4])
def test_without_rents_an_estimate_is_exact_and_no_swap_beats_the_first(count):
    random = np.random.default_rng(count)
    costs, quantities, fixed = (
        random.uniform(0, 9, (12, 30)),
        random.uniform(1, 2, 30),
        random.uniform(5, 9, 12),
    )
    market = Market(costs, quantities, fixed, np.full(12, 100.0), np.zeros(12))

    def change(facilities):
        before, after = (fixed[s].sum() + costs[s].min(axis=0) @ quantities for s in (opened, facilities))
        return after - before

    opened, entrants = np.arange(count), np.arange(count, 12)
    found = best_exchanges(market, opened, entrants, spare=100 * count - quantities.sum())
    assert [move.change for move in found] == pytest.approx([change(move.facilities) for move in found])
    swaps = [change([*np.delete(opened, old), new]) for old in opened for new in entrants]
    assert found[0].change <= min(swaps) + 1e-9


def test_two_small_facilities_replace_a_large_one_though_neither_could_alone():
    fixed, capacities = np.array([10.0, 4, 4, 1]), np.array([10.0, 5, 5, 4])
    market = Market(np.ones((4, 10)), np.ones(10), fixed, capacities, np.zeros(4))
    best = best_exchanges(market, np.array([0]), np.arange(1, 4), spare=0.0)[0]
    assert sorted(best.facilities) == [1, 2] and best.change == pytest.approx(-2)


@pytest.mark.parametrize("plants", [4, 12])
def test_a_walk_alone_goes_from_everything_open_to_near_the_optimum(plants):
    problem = hard(14, 30, plants)
    least, network = solve(problem).cost, TwoEchelonNetwork(problem)
    search = branch_and_bound.Search(network, Clock(np.inf), None)
    search._raise_root_bound(branch_and_bound._FIRST_EFFORT)
    search._evaluate(np.ones(len(network.fixed), bool))
    assert search.best.cost > 1.1 * least
    best = (
        Walk(network, search._openness, seed=0).take_turns(Dive(search._shared), search._root, turns=15).best
    )
    assert best.cost < 1.005 * least and not list(plan_faults(network.solution(best, "auto")))


@pytest.fixture
def always_walking(monkeypatch):
    monkeypatch.setattr(branch_and_bound, "_FIRST_WALK_ROUND", 0)
    monkeypatch.setattr(branch_and_bound, "_MIN_FREE_TO_WALK", 0)
    monkeypatch.setattr(branch_and_bound, "_TURNS_PER_WALK", 2)


@pytest.mark.parametrize(
    "rules", [{"max_sites": 3}, {"service": [(25, 0.75)]}, {"shortage_costs": [50] * 12}, {"must_open": [4]}]
)
def test_walks_keep_the_rules(rules, always_walking):
    problem = products_from_afar(1, barred=0.3, **rules)
    assert solve(problem).cost == pytest.approx(optimum(problem)[1])


def test_walks_go_the_same_way_on_any_number_of_threads(always_walking):
    def path(threads):
        with ThreadPoolExecutor(threads) as pool:
            search = branch_and_bound.Search(TwoEchelonNetwork(hard(30, 40)), Clock(np.inf), pool)
            search.begin(None)
            search.advance()
            search.advance()
        return search.best.cost, search.bound, [walk._place.leaf.bound for walk in search._walks]

    alone = path(1)
    assert alone == path(3) and len(alone[2]) == 2
