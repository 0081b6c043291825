import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.instances import cornuejols, listed, load
from cflp_xl import InfeasibleError, InputError, Problem, Rules, generate, solve
from tests.solvers.oracle import SEEDS, awkward_problem, enumerated_optimum, modelled_optimum, with_rules

EXACT = ("auto", "exhaustive", "milp")


def assert_proves(problem, optimum, methods=EXACT, scale=1.0):
    for method in methods:
        if optimum == np.inf:
            with pytest.raises(InfeasibleError):
                solve(problem, method, 60)
        else:
            solution = solve(problem, method, 60)
            assert solution.cost / scale == pytest.approx(optimum, rel=1e-7, abs=1e-4), method
            assert solution.status == "optimal", method


@settings(max_examples=40)
@given(SEEDS)
def test_the_optimum_is_that_of_enumeration(seed):
    problem = awkward_problem(seed, most_sites=5)
    assert_proves(problem, enumerated_optimum(problem))


@pytest.mark.slow
@settings(max_examples=150)
@given(SEEDS)
def test_mixed_rules_on_sites_give_the_optimum_of_an_independent_model(seed):
    problem = with_rules(awkward_problem(seed, 10, 14), seed)
    assert_proves(problem, modelled_optimum(problem))


@pytest.mark.slow
@settings(max_examples=100)
@given(SEEDS)
def test_single_sourcing_and_throughput_give_the_optimum_of_an_independent_model(seed):
    problem = with_rules(awkward_problem(seed), seed, on_flows=True)
    assert_proves(problem, modelled_optimum(problem), ("auto", "milp"))


@pytest.mark.slow
@settings(max_examples=60)
@given(SEEDS, st.sampled_from([1e-3, 1, 1e7]), st.sampled_from([1e-3, 1, 1e7]))
def test_units_of_money_and_quantity_do_not_matter(seed, money, quantity):
    plain = awkward_problem(seed, 9, 12)
    scaled = Problem(
        plain.costs * money / quantity,
        plain.capacities * quantity,
        plain.demands * quantity,
        plain.fixed_costs * money,
    )
    assert_proves(scaled, modelled_optimum(plain), scale=money)


@settings(max_examples=60)
@given(SEEDS, st.sampled_from([1e9, 1e15]))
def test_a_huge_cost_typed_for_never_acts_as_a_bar(seed, never):
    plain, random = awkward_problem(seed, 9, 12), np.random.default_rng(seed)
    barred, shut = random.random(plain.shape) < 0.3, random.random(plain.shape[0]) < 0.15
    rules = Rules(must_close=np.flatnonzero(shut))
    optimum = modelled_optimum(plain.replace(costs=np.where(barred, np.inf, plain.costs), rules=rules))
    typed = plain.replace(
        costs=np.where(barred, never, plain.costs), fixed_costs=np.where(shut, never, plain.fixed_costs)
    )
    if optimum < np.inf:
        assert_proves(typed, optimum)
    elif modelled_optimum(plain) < np.inf:
        assert_proves(typed, solve(typed, "exhaustive").cost, ["auto"])


@settings(max_examples=60)
@given(SEEDS, st.booleans())
def test_a_search_with_real_branching_agrees_with_enumeration(seed, ruled):
    problem = (
        generate(16, 40, 2 + seed % 3, 1 + seed % 4 % 3, seed) if seed % 2 else cornuejols(16, 30, 3, seed)
    )
    problem = with_rules(problem, seed) if ruled else problem
    try:
        optimum = solve(problem, "exhaustive", 60).cost
    except InfeasibleError:
        optimum = np.inf
    assert_proves(problem, optimum, ["auto"])


@pytest.mark.slow
@settings(max_examples=60)
@given(SEEDS)
def test_few_sites_with_short_lanes_agree_with_an_independent_model(seed):
    problem = cornuejols(12, 20, 3 + seed % 3, seed)
    near = np.where(problem.costs < 3.5 + seed % 4 / 2, problem.costs, np.inf)
    problem = problem.replace(costs=near, rules=Rules(max_sites=3 + seed % 5 % 3))
    assert_proves(problem, modelled_optimum(problem), ["auto"])


@pytest.mark.slow
def test_published_optima_are_proven(shared):
    names = [*listed("orlib"), *listed("klose"), "i300_1", "i300_11", "type1-cr2", "type2-cr4"]
    for name in names:
        known = load(name)
        solution = solve(known.problem, time_limit=120)
        assert solution.status == "optimal", name
        assert solution.cost == pytest.approx(known.cost, rel=1e-5 if name.startswith("i") else 1e-8), name


@pytest.mark.parametrize("name", ["p1", "p13", "p25"])
def test_published_single_source_optima_are_reached(shared, name):
    known = load(name)
    assert solve(known.problem, time_limit=120).cost == pytest.approx(known.cost)


@pytest.mark.parametrize("seed", range(4))
def test_a_proven_plan_is_the_same_on_any_number_of_threads_and_any_time_limit(seed):
    random = np.random.default_rng(seed)
    costs = np.tile(random.integers(1, 6, (15, 60)), (2, 1))  # Every site has a twin, so optima tie.
    problem = Problem(costs, np.tile(random.integers(60, 90, 15), 2), random.integers(1, 12, 60), [40] * 30)
    first, *others = (solve(problem, time_limit=60 * threads, threads=threads) for threads in (1, 2, 5, 2))
    assert first.status == "optimal"
    for other in others:
        assert np.array_equal(other.open, first.open)
        assert np.array_equal(other.flows, first.flows)


@pytest.mark.parametrize("fixed", [0, 7.3])
def test_a_wholly_tied_problem_is_proven(fixed):
    problem = Problem(np.full((60, 80), 1.7), [25.5] * 60, [3.1] * 80, [fixed] * 60)
    assert_proves(problem, 80 * 3.1 * 1.7 + 10 * fixed, ["auto"])


def test_exhaustive_refuses_too_many_sites():
    with pytest.raises(InputError, match=r"at most 20 sites.* has 21.*auto"):
        solve(generate(21, 30), "exhaustive")


def test_a_start_that_cannot_serve_does_no_harm():
    problem = generate(12, 30, 2, 2, 0)
    assert solve(problem, start=[0]).cost == pytest.approx(solve(problem, "exhaustive").cost)
