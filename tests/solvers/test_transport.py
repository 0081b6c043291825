import numpy as np
import pytest
from hypothesis import given, settings

from cflp_xl import InfeasibleError, InputError, Problem, Rules, transport
from cflp_xl.solvers.clock import Clock
from cflp_xl.solvers.single_echelon.base.job import Job
from cflp_xl.solvers.single_echelon.base.throughput import with_minimums
from cflp_xl.solvers.single_echelon.kernels.transport.simplex import new_basis
from tests.solvers.oracle import SEEDS, awkward_problem, modelled_optimum, shipping_optimum, with_rules


@settings(max_examples=150)
@given(SEEDS)
def test_transport_agrees_with_linprog(seed):
    problem = awkward_problem(seed, 14, 30)
    sites = np.flatnonzero(np.random.default_rng(seed).random(problem.shape[0]) < 0.85)
    optimum = shipping_optimum(problem, sites)
    if optimum == np.inf:
        with pytest.raises(InfeasibleError):
            transport(problem, sites)
    else:
        plan = transport(problem, sites)
        assert plan.transport_cost == pytest.approx(optimum, abs=1e-6)
        assert plan.fixed_cost == pytest.approx(problem.fixed_costs[sites].sum())
        assert (plan.status, plan.lower_bound) == ("feasible", None)


@pytest.mark.slow
@settings(max_examples=50)
@given(SEEDS)
def test_warm_starts_reach_the_optimum_with_dual_prices_that_prove_it(seed):
    problem, random = awkward_problem(seed, 14, 30), np.random.default_rng(seed)
    problem = problem.replace(demands=np.maximum(problem.demands, 0.1), capacities=problem.capacities + 3)
    job = Job(problem, Clock(np.inf))
    basis, m = new_basis(job.instance), problem.shape[0]
    for _ in range(6):
        chosen = random.random(m) < 0.8
        cost = job.ship(basis, chosen.astype(np.uint8))
        assert cost == pytest.approx(shipping_optimum(problem, np.flatnonzero(chosen)), abs=1e-6)
        if cost < np.inf:
            rents = basis.nodes["price"][:m][chosen]
            prices = (problem.costs[chosen] + rents[:, None]).min(axis=0)
            assert rents.min() > -1e-9
            assert prices @ problem.demands - rents @ job.instance.capacities[chosen] == pytest.approx(
                cost, abs=1e-6
            )


@pytest.mark.slow
@settings(max_examples=80)
@given(SEEDS)
def test_warm_starts_keep_minimums_with_dual_prices_that_prove_it(seed):
    problem, random = awkward_problem(seed, 12, 25), np.random.default_rng(seed)
    problem = problem.replace(demands=np.maximum(problem.demands, 1), capacities=problem.capacities + 3)
    m, total = problem.shape[0], problem.demands.sum()
    least = np.minimum(problem.capacities, np.round(random.integers(0, 4, m) * total / (1.5 * m)))
    job = with_minimums(Job(problem.replace(rules=Rules(min_throughput=least)), Clock(np.inf)))
    basis = new_basis(job.instance)
    for _ in range(6):
        chosen = random.random(m) < 0.8
        cost = job.ship(basis, chosen.astype(np.uint8))
        assert cost == pytest.approx(shipping_optimum(problem, np.flatnonzero(chosen), least), abs=1e-6)
        if cost < np.inf:
            rents = basis.nodes["price"][:m][chosen]
            prices = (problem.costs[chosen] + rents[:, None]).min(axis=0)
            loads = np.where(rents > 0, job.instance.capacities[chosen], least[chosen])
            assert prices @ problem.demands - rents @ loads == pytest.approx(cost, abs=1e-6)


def test_a_wholly_degenerate_assignment_ends():
    costs = np.random.default_rng(0).integers(0, 2, (120, 120))
    problem = Problem(costs, np.ones(120), np.ones(120), np.zeros(120))
    assert transport(problem, range(120)).cost == 0
    for capacity in 1, 2:
        rules = Rules(min_throughput=np.ones(120))
        assert transport(problem.replace(capacities=[capacity] * 120, rules=rules), range(120)).cost == 0


def test_capacity_that_equals_demand_but_for_rounding_suffices():
    plan = transport(Problem([[1, 2]], [0.3], [0.1, 0.2], [0]), [0])
    assert plan.flows.tolist() == [[0.1, 0.2]]


def test_a_tiny_customer_beside_a_huge_one_is_not_lost_in_rounding():
    with pytest.raises(InfeasibleError, match="Customer 2"):
        transport(Problem([[1, np.inf], [1, 1]], [2e9, 0], [1e9, 1e-3], [0, 0]), [0, 1])


@settings(max_examples=80)
@given(SEEDS)
def test_transport_keeps_every_rule_or_refuses(seed):
    problem = with_rules(awkward_problem(seed), seed, on_flows=True)
    rules, flags = problem.rules, np.random.default_rng(seed).random(problem.shape[0]) < 0.7
    sites, others = set(np.flatnonzero(flags)), set(np.flatnonzero(~flags))
    optimum = np.inf
    sized = all(sites & set(sizes) for sizes in rules.needed().values())
    if sized and sites >= set(rules.must_open) and others >= set(rules.must_close):
        optimum = modelled_optimum(problem.replace(rules=rules.replace(must_open=sites, must_close=others)))
    if optimum == np.inf:
        with pytest.raises(InfeasibleError):
            transport(problem, sites)
    else:
        assert transport(problem, sites).cost == pytest.approx(optimum, abs=1e-4)


@pytest.mark.parametrize("sites", [[2], [-1], [0.5], [True, False], "0", 1])
def test_open_sites_must_be_indices(sites):
    with pytest.raises(InputError, match="open_sites"):
        transport(Problem([[1], [1]], [1, 1], [1], [0, 0]), sites)


def test_a_choice_that_breaks_a_rule_names_it():
    problem = Problem([[1], [1]], [1, 1], [1], [0, 0], sites=["A", "B"], rules=Rules(must_open=[1]))
    with pytest.raises(InfeasibleError, match="B must open"):
        transport(problem, [0])
