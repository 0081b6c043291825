"""Minimum throughput. A job leaves it out at first, so that greed finds plans and bottlenecks show."""

from copy import copy

import numpy as np

from cflp_xl.model import Solution
from cflp_xl.model.arrays import Floats
from cflp_xl.solvers.kernels.instance import CLOSED, FREE, NEGLIGIBLE_QUANTITY
from cflp_xl.solvers.kernels.jit import Array
from cflp_xl.solvers.single_echelon.base.job import Job


def minimums(job: Job) -> Floats:
    least = np.zeros(len(job.instance.fixed))
    least[: job.instance.sites] = job.problem.rules.min_throughput or 0.0
    return least


def with_minimums(job: Job) -> Job:
    """The job whose kernels keep the minimums. Its transport trees do not suit the other's."""
    instance, least, strict = job.instance, minimums(job), copy(job)
    reached = np.bincount(instance.nearest, np.repeat(instance.demands, np.diff(instance.starts)), len(least))
    hopeless = (least > np.minimum(instance.capacities, reached) * (1 + NEGLIGIBLE_QUANTITY)) & (
        instance.forced == FREE
    )
    forced = np.where(hopeless, CLOSED, instance.forced).astype(np.uint8)
    strict.instance = instance._replace(minimums=least, forced=forced)
    return strict


def ship_at_least(job: Job, chosen: Array, method: str) -> Solution | None:
    """The best plan for the chosen sites in which each ships its minimum, if there is one."""
    best = with_minimums(job).costed(chosen)
    return job.solution(best, method) if best.cost[0] < np.inf else None
