"""The parts of the search under single sourcing whose faults a good first plan would hide."""

import math
from copy import deepcopy
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cflp_xl import Problem, Rules
from cflp_xl.solvers.clock import Clock
from cflp_xl.solvers.single_echelon.base.job import Job
from cflp_xl.solvers.single_echelon.base.throughput import with_minimums
from cflp_xl.solvers.single_echelon.exact import single_sourcing
from cflp_xl.solvers.single_echelon.exact.sourcing import tasks
from cflp_xl.solvers.single_echelon.exact.sourcing.model import sourcing_model
from cflp_xl.solvers.single_echelon.exact.sourcing.nodes import Node, Relaxed
from cflp_xl.solvers.single_echelon.exact.sourcing.sweeping import Breadth, Sweeper
from tests.solvers.oracle import SEEDS, modelled_optimum
from tests.solvers.test_exact_methods import assert_proves
from tests.solvers.towns import KINDS, planners_problem

M, N = 4, 7
HOMES = np.array(list(product(range(M), repeat=N)))


def open_sites(seed):
    """A job whose sites are all open, and the cost of each of the HOMES."""
    random = np.random.default_rng(seed)
    demands = random.integers(1, random.choice([6, 40, 5000]), N) * random.choice([1, 0.25, math.pi])
    capacities = demands.sum() / M * random.uniform(1, random.choice([1.3, 2, 4]), M)
    least = capacities * random.choice([0, 0.3, 0.6], M) * random.integers(2)
    costs, rules = random.uniform(-2, 9, (M, N)), Rules(min_throughput=least, must_open=range(M))
    loads = np.stack([(site == HOMES) @ demands for site in range(M)], axis=1)
    fits = ((least <= loads) & (loads <= capacities)).all(axis=1)
    job = with_minimums(Job(Problem(costs, capacities, demands, np.ones(M), rules=rules), Clock(60)))
    return job, np.where(fits, costs[HOMES, np.arange(N)] @ demands + M, np.inf)


@settings(max_examples=150)
@given(SEEDS, st.sampled_from([2, 20, 200, 400_000]), st.booleans())
def test_a_sweep_has_a_true_bound_at_any_prices_and_with_room_it_is_exact(seed, states, proving):
    job, costs = open_sites(seed)
    model, random, chosen = sourcing_model(job.instance), np.random.default_rng(seed), np.ones(M, np.uint8)
    lanes, ample = np.arange(M * N), states > 1000
    through = [costs[HOMES[:, model.customers[lane]] == model.sites[lane]].min() for lane in lanes]
    cutoff = 10 * model.demands.sum() + M if random.random() < 0.5 else min(costs.min(), 1e6) + 1
    lane_bounds = np.minimum(through, cutoff) - random.exponential(20, M * N)
    node = Node(-np.inf, chosen, lanes, random.uniform(-2, 12, N))
    relaxed = Relaxed(node, lanes, random.random(M * N) ** 8, lane_bounds, *[None] * 3)
    breadth = Breadth(M * N if ample else int(random.integers(M * N)), states, proving)
    plan, bound, _ = Sweeper(model, job.clock.stop).sweep(relaxed, chosen, cutoff, breadth, seed)
    assert bound <= costs.min() + 1e-9
    if plan:
        assert plan.cost == pytest.approx(costs[(model.sites[plan.homes] == HOMES).all(axis=1)][0])
    if ample and costs.min() < cutoff:
        assert (plan.cost, bound) == pytest.approx((costs.min(), costs.min()))
    elif ample:
        assert bound >= cutoff


def whole(problem, floors):
    least = np.where(problem.capacities < np.inf, 0.6 * problem.capacities, 20).round() if floors else None
    return problem.replace(rules=problem.rules.replace(single_source=True, min_throughput=least))


@pytest.mark.parametrize(("tree", "states"), [(0, 300), (1, 30), (1, 300_000)])
def test_either_tree_alone_reaches_the_optimum_on_towns(tree, states, monkeypatch):
    planted, plant = [], single_sourcing._Sourcing._plant

    def plant_one_twice(search):
        plant(search)
        planted.append(search._trees[tree])
        search._trees[1 - tree] = deepcopy(planted[-1])

    monkeypatch.setattr(single_sourcing._Sourcing, "_plant", plant_one_twice)
    for helper in "follow", "assign", "polish", "resite":
        monkeypatch.setattr(tasks.Tasks, helper, lambda *_, **__: None)
    for name in "_FOR_A_PLAN", "_FOR_A_PROOF":
        monkeypatch.setattr(tasks, name, getattr(tasks, name)._replace(states=states))
    for seed, kind in enumerate(KINDS, states):
        problem = whole(planners_problem(seed, kind, 10, 24, 3), seed % 3 == 0)
        assert_proves(problem, modelled_optimum(problem), ["auto"])
    assert len(planted) > len(KINDS) / 2
