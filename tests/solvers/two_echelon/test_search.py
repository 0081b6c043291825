import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from cflp_xl import Plants, Problem, Rules
from cflp_xl.solvers.clock import Clock
from cflp_xl.solvers.two_echelon.formulation.flows import Flows
from cflp_xl.solvers.two_echelon.formulation.network import TwoEchelonNetwork
from cflp_xl.solvers.two_echelon.search.branch_and_bound import Search


def region(seed, **rules):
    random = np.random.default_rng(seed)
    plants, sites, customers = (random.uniform(0, 100, (count, 1, 2)) for count in (3, 30, 120))
    far, demands = np.linalg.norm(sites - customers[:, 0], axis=2), random.integers(1, 30, (120, 2))
    supply = Plants(0.3 * np.linalg.norm(plants - sites[:, 0], axis=2), [demands.sum() / 2] * 3, [5000] * 3)
    sizes = np.ceil(demands.sum() * random.uniform(0.15, 0.3, 30))
    return Problem(
        far,
        sizes,
        demands,
        [12_000] * 30,
        rules=Rules(**rules),
        plants=supply,
        products=["A", "B"],
        distances=far,
    )


@pytest.mark.parametrize("seed", range(3))
def test_flows_from_too_few_arcs_end_as_those_from_all(seed):
    network, clock = TwoEchelonNetwork(region(seed, max_mean_distance=22)), Clock(np.inf)
    is_open, every = np.arange(33) >= 16, np.arange(len(network.arcs.items))
    least, dearest = Flows(network, is_open, every, clock).cost, every[network.arcs.sites == 16]
    assert least < np.inf
    for cutoff in (np.inf, 1.001 * least):
        assert Flows(network, is_open, dearest, clock, cutoff=cutoff).cost == pytest.approx(least)
    assert Flows(network, is_open, dearest, clock, cutoff=0.9 * least).cost == np.inf


@pytest.mark.parametrize("rules", [{"max_mean_distance": 14}, {"service": [(20, 0.85)]}])
def test_under_a_tight_target_the_first_plan_is_near_the_best(rules):
    with ThreadPoolExecutor(1) as pool:
        search = Search(TwoEchelonNetwork(region(0, **rules)), Clock(np.inf), pool)
        search.begin(None)
        first = search.best.cost
        while search.bound < 0.95 * first and search.rounds < 5:
            search.advance()
    assert search.bound >= 0.95 * first


def test_a_plain_problem_loads_none_of_this():
    script = (
        "import sys; from cflp_xl import Problem, solve; solve(Problem([[1], [2]], [1, 1], [1], [1, 1])); "
        "sys.exit('cflp_xl.solvers.two_echelon' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0
