"""Single sourcing and minimum throughput, on problems large enough to be branched on."""

from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.instances import cornuejols, listed, load
from cflp_xl import InfeasibleError, NoPlanError, Problem, Rules, solve
from cflp_xl.solvers.check import plan_faults
from tests.solvers.oracle import SEEDS, modelled_optimum, with_rules
from tests.solvers.test_exact_methods import assert_proves


def tight_problem(seed, most_sites=8, most_customers=16):
    """Few customers to a site; even, skewed or fractional demand; sometimes sparse lanes and other rules."""
    random = np.random.default_rng(seed)
    m, n = random.integers(3, most_sites + 1), random.integers(6, most_customers + 1)
    problem = cornuejols(m, n, random.choice([1.2, 1.6, 2.5, 4]), seed)
    demands = problem.demands * (random.lognormal(0, 0.7, n) if random.random() < 0.4 else 1)
    capacities, costs = problem.capacities * demands.sum() / problem.demands.sum(), problem.costs
    if random.random() < 0.5:
        demands, capacities, costs = np.ceil(demands), np.ceil(capacities), costs.round()
    if random.random() < 0.3:
        costs = np.where(costs <= np.sort(costs, axis=0)[2], costs, np.inf)
    problem = Problem(costs, capacities, demands, problem.fixed_costs.round() // random.choice([1, 10, 1e9]))
    problem = with_rules(problem, seed) if random.random() < 0.4 else problem
    single, floored = [(True, False), (True, True), (False, True)][seed % 3]
    least = (capacities * random.choice([0, 0.5, 0.8, 0.95], m)).round() if floored else None
    return problem.replace(rules=problem.rules.replace(single_source=single, min_throughput=least))


@settings(max_examples=90)
@given(SEEDS)
def test_the_optimum_is_that_of_an_independent_model(seed):
    problem = tight_problem(seed)
    assert_proves(problem, modelled_optimum(problem), ["auto"])


@settings(max_examples=30)
@given(SEEDS, st.sampled_from([1e-3, 1e7]), st.sampled_from([1e-3, 1 / 3, 1e9]))
def test_units_of_money_and_quantity_do_not_matter(seed, money, quantity):
    plain = tight_problem(seed, 6, 12)
    least, shortage = plain.rules.min_throughput, plain.rules.shortage_costs
    rules = plain.rules.replace(
        min_throughput=least and np.multiply(least, quantity),
        shortage_costs=shortage and np.multiply(shortage, money / quantity),
    )
    amounts = plain.capacities * quantity, plain.demands * quantity
    scaled = Problem(plain.costs * money / quantity, *amounts, plain.fixed_costs * money, rules=rules)
    assert_proves(scaled, modelled_optimum(plain), ["auto"], scale=money)


@settings(max_examples=30)
@given(SEEDS, st.sampled_from([1e9, 1e15]))
def test_a_huge_cost_typed_for_never_acts_as_a_bar(seed, never):
    plain = tight_problem(seed, 6, 12)
    barred = np.random.default_rng(seed).random(plain.shape) < 0.2
    optimum = modelled_optimum(plain.replace(costs=np.where(barred, np.inf, plain.costs)))
    if optimum < np.inf:
        assert_proves(plain.replace(costs=np.where(barred, never, plain.costs)), optimum, ["auto"])


def test_published_optima_are_proven(shared):
    for name in listed("holmberg"):
        known = load(name)
        assert_proves(known.problem, known.cost, ["auto"])


def test_customers_that_fit_only_if_split_have_no_plan():
    problem = Problem(np.ones((3, 4)), [8] * 3, [5] * 4, [1] * 3, rules=Rules(single_source=True))
    with pytest.raises(InfeasibleError, match="single sourcing"):
        solve(problem)


def test_minimums_that_no_set_of_sites_can_share_have_no_plan():
    problem = Problem(np.ones((6, 5)), [10] * 6, [5] * 5, [1] * 6, rules=Rules(min_throughput=[9] * 6))
    with pytest.raises(InfeasibleError, match="minimum throughput"):
        solve(problem)


def twins(rules):
    """Every site has a twin, so optima tie."""
    random = np.random.default_rng(1)
    costs, capacities = (
        np.tile(random.integers(1, 9, (6, 40)), (2, 1)),
        np.tile(random.integers(90, 130, 6), 2),
    )
    return Problem(costs, capacities, random.integers(5, 25, 40), [150] * 12, rules=rules)


RULES = [
    Rules(single_source=True),
    Rules(min_throughput=[90] * 12),
    Rules(single_source=True, min_throughput=[90] * 12),
]


@pytest.mark.slow
@pytest.mark.parametrize("rules", RULES)
def test_a_proven_plan_is_the_same_on_any_number_of_threads(rules):
    first, *others = (solve(twins(rules), time_limit=60 * threads, threads=threads) for threads in (1, 2, 5))
    assert first.status == "optimal"
    for other in others:
        assert np.array_equal(other.open, first.open)
        assert np.array_equal(other.flows, first.flows)


@pytest.mark.slow
@pytest.mark.parametrize("rules", RULES)
def test_stopped_at_any_moment_the_bound_is_true(rules):
    problem, plans = twins(rules), []
    optimum = solve(problem, time_limit=60)
    for limit in [*np.geomspace(0.03, 1, 10) * optimum.seconds, 60]:
        with suppress(NoPlanError):
            plans.append(solve(problem, time_limit=limit))
    assert plans
    for plan in plans:
        assert not list(plan_faults(plan))
        assert plan.lower_bound <= optimum.cost * (1 + 1e-9) <= plan.cost * (1 + 2e-9)
