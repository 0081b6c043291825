"""Minimum throughput: the least that a site must ship if it is open.

A job leaves this rule out at first, so that the greedy heuristic finds plans and bottlenecks can be named.
"""

from copy import copy

import numpy as np

from cflp_xl.model import Solution
from cflp_xl.model.arrays import Floats
from cflp_xl.solvers.kernels.instance import CLOSED, FREE, NEGLIGIBLE_QUANTITY
from cflp_xl.solvers.kernels.jit import Array
from cflp_xl.solvers.single_echelon.base.job import Job


def minimums(job: Job) -> Floats:
    """The minimum throughput of each site of the job's instance."""
    site_minimums = np.zeros(len(job.instance.fixed))
    site_minimums[: job.instance.sites] = job.problem.rules.min_throughput or 0.0
    return site_minimums


def with_minimums(job: Job) -> Job:
    """A copy of the job whose kernels keep the minimums. A site that could never ship its minimum is closed.

    The spanning trees of the two jobs cannot be exchanged.
    """
    instance, site_minimums, strict_job = job.instance, minimums(job), copy(job)
    reachable_demand = np.bincount(
        instance.nearest, np.repeat(instance.demands, np.diff(instance.starts)), len(site_minimums)
    )
    cannot_reach_minimum = (
        site_minimums > np.minimum(instance.capacities, reachable_demand) * (1 + NEGLIGIBLE_QUANTITY)
    ) & (instance.forced == FREE)
    forced = np.where(cannot_reach_minimum, CLOSED, instance.forced).astype(np.uint8)
    strict_job.instance = instance._replace(minimums=site_minimums, forced=forced)
    return strict_job


def ship_at_least(job: Job, chosen: Array, method: str) -> Solution | None:
    """The best plan for the chosen sites in which each ships its minimum, if there is one."""
    best = with_minimums(job).evaluate_sites(chosen)
    return job.solution(best, method) if best.cost[0] < np.inf else None
