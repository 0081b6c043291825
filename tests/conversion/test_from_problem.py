"""The network that is made from a problem has its optimum, as an independent model finds it."""

import numpy as np
import pytest

from cflp_xl import InfeasibleError, Lanes, Network, Plants, Problem, Rules, solve
from cflp_xl.model.network.from_problem import unconverted_fields
from cflp_xl.solvers.general.engine import solve_general
from cflp_xl.solvers.options import SolveOptions
from tests.solvers.two_echelon.oracle import optimum, random_network

AWKWARD_NAMES = (
    *("Leeds", "LEEDS", " Leeds", "Leeds (plant)", "Leeds (site)", "Leeds (customer)", "Leeds (Facility)"),
    *("Sites", "plants", "Customers", "Facilities", "each", "each Sites", "all", "", " ", "One of a", "a; b"),
    *("x (product)", "x", "1", "1.0", "Straße", "STRASSE"),
)


def awkward_problem(seed):
    """A random problem with names that collide, included handling, and lanes that lack a distance."""
    problem, random = random_network(seed), np.random.default_rng(seed)
    (m, n), rules = problem.shape, problem.rules

    def names(count):
        return random.choice(AWKWARD_NAMES, count, replace=False).tolist()

    costs = problem.costs.copy()
    if random.random() < 0.2:
        costs[random.integers(m)] = np.inf
    return problem.replace(
        costs=Lanes.of(costs) if seed % 2 else costs,
        included_handling=random.uniform(0, 2, m) if seed % 3 else None,
        sites=names(m),
        customers=names(n),
        products=problem.products and names(problem.product_count),
        plants=problem.plants and problem.plants.replace(names=names(len(problem.plant_names))),
        distances=np.where(random.random((m, n)) < 0.2, np.inf, problem.distances)
        if rules.max_mean_distance is None and rules.objective != "shortest longest lane"
        else problem.distances,
    )


def cost_or_none(find):
    try:
        return find().cost
    except InfeasibleError:
        return None


def general_cost(network):
    return cost_or_none(lambda: solve_general(network, SolveOptions()))


def test_every_field_is_converted():
    assert unconverted_fields() == []


@pytest.mark.parametrize("seeds", [range(6), pytest.param(range(6, 70), marks=pytest.mark.slow)])
def test_any_problem_keeps_its_optimum(seeds):
    for seed in seeds:
        problem = awkward_problem(seed)
        best = optimum(problem)
        expected = None if best is None else pytest.approx(best[1], rel=1e-6, abs=1e-6)
        assert general_cost(Network.from_problem(problem)) == expected, seed


def test_a_site_without_lanes_counts_among_the_fewest_sites():
    rules = Rules(min_sites=2, objective="fewest sites")
    problem = Problem([[1, 9], [9, 1], [np.inf] * 2], [9] * 3, [1, 1], [1] * 3, rules=rules)
    assert general_cost(Network.from_problem(problem)) == solve(problem).cost == 4


def test_a_customer_without_lanes_makes_it_infeasible_and_not_invalid():
    assert general_cost(Network.from_problem(Problem([[1, np.inf]], [9], [1, 1], [1]))) is None


def test_names_change_only_where_they_must():
    plants = Plants([[1, 1]], names=["York"])
    problem = Problem(
        [[1], [2]], [9, 9], [1], [1, 1], sites=["York", "Sites"], customers=["York"], plants=plants
    )
    names = Network.from_problem(problem).data.names
    assert names.facilities.names == ("York", "Sites (site)", "York (plant)")
    assert names.customers.names == ("York",)


def test_included_handling_becomes_a_handling_cost():
    network = Network.from_problem(Problem([[0.1 + 1000]], [9], [2], [0], included_handling=[1000]))
    assert [row["Unit cost"] for row in network.lanes] == [0.1]
    assert solve(network).cost_parts["handling_cost"] == 2000
