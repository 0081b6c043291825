"""Skewed and clustered demand, sparse lanes and covering, against models apart from the search."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given, settings

from benchmarks import network as networks
from benchmarks import towns
from benchmarks.instances import load
from cflp_xl import InfeasibleError, Problem, Rules, generate, solve
from cflp_xl.analysis.what_ifs.site_count import cost_by_site_count
from cflp_xl.solvers.check import plan_faults
from cflp_xl.solvers.clock import Clock
from cflp_xl.solvers.single_echelon.base.job import Job
from cflp_xl.solvers.single_echelon.exact import aggregation, search
from cflp_xl.solvers.single_echelon.exact.covering import as_covering
from cflp_xl.solvers.single_echelon.first_plan import first_plan
from cflp_xl.solvers.two_echelon import surrogates
from tests.solvers.oracle import SEEDS, modelled_optimum, with_rules
from tests.solvers.test_exact_methods import assert_proves
from tests.solvers.towns import KINDS, covering_problem, planners_problem


def enumerated(problem):
    try:
        return solve(problem, "exhaustive", 60).cost
    except InfeasibleError:
        return np.inf


@pytest.mark.parametrize("kind", KINDS)
def test_planners_problems_give_the_optimum_of_an_independent_model(kind):
    for seed in range(2):
        problem = planners_problem(seed, kind, 12, 24)
        assert_proves(problem, modelled_optimum(problem), ["auto"])


@pytest.mark.parametrize("kind", KINDS)
def test_a_search_that_starts_poorly_and_never_looks_for_plans_still_ends_at_the_optimum(kind, monkeypatch):
    """A bound that is too high goes unseen while the heuristics find the optimum first."""
    monkeypatch.setattr("cflp_xl.solvers.single_echelon.exact.auto._MAX_CELLS_FOR_PAPER_START", 0)
    monkeypatch.setattr("cflp_xl.solvers.single_echelon.exact.auto._paper_plans", lambda _job: None)
    monkeypatch.setattr(search.Search, "_rework", lambda *_: False)
    for task in "walk", "plunge":
        monkeypatch.setattr(search.Tasks, task, lambda _self, *given: _unchanged(given))
    for seed in range(8):
        problem = planners_problem(seed, kind, 14, 40, 3 + seed % 3)
        assert_proves(problem, enumerated(problem), ["auto"])


def _unchanged(arguments):
    return search.Result(next(each for each in arguments if isinstance(each, search.Incumbent)))


@settings(max_examples=80)
@given(SEEDS)
def test_covering_under_any_rules_agrees_with_enumeration(seed):
    problem = covering_problem(seed, 10, 24)
    problem = with_rules(problem, seed) if seed % 4 else problem
    assert_proves(problem, enumerated(problem), ["auto"])


def test_most_of_those_problems_are_seen_to_be_coverings():
    instances = (Job(covering_problem(seed), Clock(60)).instance for seed in range(30))
    assert sum(as_covering(instance) is not None for instance in instances) > 15


@pytest.mark.parametrize("kind", ["mixed", "short lanes", "capacitated median"])
def test_a_coarse_copy_changes_no_optimum(kind, monkeypatch):
    monkeypatch.setattr(aggregation, "_MIN_CUSTOMERS", 200)
    problem = planners_problem(1, kind, 12, 300)
    assert aggregation.aggregate_customers(Job(problem, Clock(60)).instance) is not None
    assert_proves(problem, enumerated(problem), ["auto"])


@pytest.mark.parametrize("seed", range(4))
def test_sites_that_reach_all_of_a_coarse_copy_reach_every_customer(seed, monkeypatch):
    monkeypatch.setattr(aggregation, "_MIN_CUSTOMERS", 200)
    whole = Job(planners_problem(seed, "short lanes", 12, 400), Clock(60)).instance
    copy = aggregation.aggregate_customers(whole)
    sets = np.random.default_rng(seed).random((300, 12)) < 0.6
    reach_whole, reach_copy = (
        np.logical_or.reduceat(sets[:, one.nearest], one.starts[:-1].astype(int), axis=1).all(axis=1)
        for one in (whole, copy)
    )
    assert np.array_equal(reach_whole, reach_copy)
    assert 0 < reach_whole.sum() < len(sets)


@pytest.mark.parametrize("course", ["ascent", "regions", "ascent, then regions"])
@pytest.mark.parametrize("seed", range(3))
def test_each_tree_and_the_change_between_them_keep_a_true_bound(course, seed, monkeypatch):
    monkeypatch.setattr(search, "is_tight", lambda *_: False)
    monkeypatch.setattr(search, "is_scattered", lambda *_: course == "ascent")
    monkeypatch.setattr(search, "is_small", lambda *_: course == "ascent, then regions")
    monkeypatch.setattr(search, "_TRIAL_ROUNDS", 1)
    monkeypatch.setattr(search, "_TRIAL_GAP", 0.0)
    problem = generate(18, 40, 3, 3, seed)
    job, bounds = Job(problem, Clock(60)), []
    found = search.Search(job.instance, first_plan(job), job.clock, ThreadPoolExecutor(1))
    while not found.finished:
        bounds.append(found.bound)
        found.advance()
    optimum = modelled_optimum(problem)
    assert found.best.cost[0] == pytest.approx(optimum)
    assert max(bounds) <= optimum * (1 + 1e-7)
    assert bool(found.hints.regions) == (course != "ascent")


@pytest.mark.parametrize("kind", ["mixed", "equal", "capacitated median", "lane list"])
def test_on_towns_threads_change_no_proven_plan_and_no_bound_passes_it(kind):
    problem = planners_problem(2, kind, 50, 200, 9)
    first, *others = (solve(problem, time_limit=120, threads=threads) for threads in (1, 2, 5))
    assert first.status == "optimal"
    for other in others:
        assert np.array_equal(other.open, first.open)
        assert np.array_equal(other.flows, first.flows)
    for limit in np.geomspace(0.003, 0.1, 6):
        plan = solve(problem, time_limit=limit)
        assert not list(plan_faults(plan))
        assert plan.lower_bound <= first.cost * (1 + 1e-9) <= plan.cost * (1 + 2e-9)


@pytest.mark.parametrize("kind", ["mixed", "short lanes", "sizes"])
def test_solves_that_share_lessons_give_the_optima_of_solves_alone(kind):
    problem = planners_problem(3, kind)
    for count, case in cost_by_site_count(problem, 120, counts=range(3, 8)).cases.items():
        alone = enumerated(problem.replace(rules=problem.rules.replace(min_sites=count, max_sites=count)))
        assert case.proven
        assert (np.inf if case.infeasible else case.cost) == pytest.approx(alone)


@pytest.mark.parametrize("seed", range(6))
def test_too_low_a_limit_on_sites_is_told_how_many_are_needed(seed):
    problem = planners_problem(seed, "short lanes", k=2 + seed)
    free = np.where(problem.costs < np.inf, 0, np.inf)
    needed = enumerated(Problem(free, problem.capacities, problem.demands, np.ones(14)))
    if needed == np.inf:
        with pytest.raises(InfeasibleError) as error:
            solve(problem.replace(rules=Rules(max_sites=2)), time_limit=60)
        assert "needed" not in str(error.value)
        return
    with pytest.raises(InfeasibleError, match=f"At least {needed:.0f} sites are needed\\.$"):
        solve(problem.replace(rules=Rules(max_sites=int(needed) - 1)), time_limit=60)
    assert solve(problem.replace(rules=Rules(max_sites=int(needed))), time_limit=60).open.sum() == needed


def test_the_optima_that_highs_proved_on_real_towns_are_reached(shared):
    problems = dict(towns.kinds("eu", 100, 1000, 12)) | dict(towns.kinds("us", 200, 2000, 20))
    known = towns.optima_by_highs()
    assert len(known.keys() & problems.keys()) > 5
    for name in known.keys() & problems.keys():
        plan = solve(problems[name], time_limit=120)
        assert (plan.status, plan.cost) == ("optimal", pytest.approx(known[name], rel=1e-8)), name


@pytest.mark.parametrize("name", ["pmed6", "pmed15", "pmed24"])
def test_published_medians_are_proven(shared, name):
    known = load(name)
    assert_proves(known.problem, known.cost, ["auto"])


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["mixed", "p-median-capacitated"])
def test_a_city_that_fills_several_sites_does_not_stall_the_tree(shared, kind):
    job = Job(dict(towns.kinds("FR", 150, 1200, 15, 2))[f"FR-150x1200-{kind}"], Clock(np.inf))
    with ThreadPoolExecutor(2) as pool:
        assert search.Search(job.instance, first_plan(job), job.clock, pool).finish(rounds=30).bound == np.inf


def test_ties_between_most_lanes_do_not_leave_the_bound_far_short(shared):
    """Most covered, with capacities. At the usual pace the prices swing, and the gap stays above 20%."""
    network = networks.towns("us", 0).replace(rules=Rules(max_sites=9))
    job = Job(surrogates.sites_alone(surrogates.coverage_surrogate(network, 400)), Clock(np.inf))
    with ThreadPoolExecutor(2) as pool:
        found = search.Search(job.instance, first_plan(job), job.clock, pool).finish(rounds=1)
    assert 0.9 * 29_511 < found.bound <= 29_511
