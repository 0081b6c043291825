"""Small random problems with rules, and their optima by trying every set of sites with SciPy alone."""

from itertools import combinations
from math import inf

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

from cflp_xl.model import Problem, Rules


def random_problem(seed, *, single_source=False):
    """Whole numbers from narrow ranges, so that ties, full sites and degenerate flows are common."""
    random = np.random.default_rng(seed)
    m, n = int(random.integers(2, 5)), int(random.integers(1, 5))

    def sometimes(value, chance=0.25):
        return value if random.random() < chance else None

    costs = np.where(random.random((m, n)) < 0.12, inf, random.integers(-1, 8, (m, n)))
    capacities = random.choice([2, 4, 4, 6, 8, 10, inf], m)
    first, second = random.permutation(m)[:2].tolist()
    rules = Rules(
        must_open=sometimes([first]) or (),
        must_close=sometimes([second], 0.15) or (),
        min_sites=sometimes(2, 0.15),
        max_sites=sometimes(int(random.integers(2, 4))),
        single_source=single_source,
        min_throughput=sometimes(random.choice([0, 2, 2, 4], m), 0.15),
        shortage_costs=sometimes(random.choice([3, 6, 12, inf], n)),
        groups=sometimes(["a", "a", None, None][:m], 0.15),
    )
    return Problem(
        costs, capacities, random.choice([0, 2, 2, 4, 4, 6], n), random.integers(0, 12, m), rules=rules
    )


def cost_of(problem, sites):
    """The least cost with just these sites open, whatever the rules on which may open. `inf` if none."""
    (m, n), rules, sites = problem.shape, problem.rules, list(sites)
    opened = np.isin(np.arange(m), sites)
    prices = np.vstack([problem.costs, rules.shortage_costs or np.full(n, inf)])
    usable = np.isfinite(prices) & np.append(opened, True)[:, None]
    loads = np.kron(np.eye(m, m + 1), problem.demands)
    least = np.array(rules.min_throughput or np.zeros(m)) * opened
    served = np.where(problem.demands > 0, 1, 0)
    result = milp(
        (np.where(usable, prices, 0) * problem.demands).ravel(),
        constraints=[
            LinearConstraint(np.tile(np.eye(n), m + 1), served, served),
            LinearConstraint(loads, least, problem.capacities),
        ],
        bounds=Bounds(0, usable.ravel().astype(float)),
        integrality=np.full((m + 1) * n, int(rules.single_source)),
        options={"mip_rel_gap": 0},
    )
    return result.fun + problem.fixed_costs[sites].sum() if result.success else inf


def every_plan(problem):
    m = len(problem.sites)
    return {
        sites: cost_of(problem, sites) for count in range(m + 1) for sites in combinations(range(m), count)
    }


def obeys(rules, sites):
    labels = [rules.groups[site] for site in sites if rules.groups and rules.groups[site] is not None]
    return (
        set(rules.must_open) <= set(sites)
        and not set(rules.must_close) & set(sites)
        and (rules.min_sites or 0) <= len(sites) <= (inf if rules.max_sites is None else rules.max_sites)
        and len(labels) == len(set(labels))
    )


def least(plans, rules, wanted=lambda sites: True):
    return min((cost for sites, cost in plans.items() if obeys(rules, sites) and wanted(sites)), default=inf)


def assert_is(case, expected):
    if expected == inf:
        assert (case.status, case.cost) == ("infeasible", None)
        assert case.reason
    else:
        assert case.status == "optimal"
        assert case.cost == pytest.approx(expected, abs=1e-6)
