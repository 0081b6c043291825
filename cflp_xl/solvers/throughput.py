"""Minimum throughput: the flows for a set of sites, and a search for a good set.

Each site is cut in two: a part the size of its minimum, and the rest, which pays a toll. Under a toll
high enough, the transport solver fills every first part that can be filled, at the least cost.
"""

from collections.abc import Iterator

import numpy as np

from cflp_xl.model import Problem, Solution
from cflp_xl.model.arrays import Floats
from cflp_xl.solvers.check import faults
from cflp_xl.solvers.job import Job
from cflp_xl.solvers.kernels.instance import CRUMB, FREE, OPEN
from cflp_xl.solvers.kernels.jit import Array
from cflp_xl.solvers.kernels.simplex import new_basis
from cflp_xl.solvers.run import Stopped

_TRIES = 40  # Sets costed around a plan before it counts as the best nearby.


def minimums(job: Job) -> Floats:
    least = np.zeros(len(job.instance.fixed))
    least[: job.instance.sites] = job.problem.rules.min_throughput or 0.0
    return least


def ship_at_least(job: Job, chosen: Array, method: str) -> Solution | None:
    """The best plan for the chosen sites in which each ships its minimum, if there is one."""
    instance, rows = job.instance, np.flatnonzero(chosen)
    least, capacities = minimums(job)[rows], instance.capacities[rows]
    if least.sum() > instance.total * (1 + CRUMB) or (least > capacities * (1 + CRUMB)).any():
        return None
    if capacities.sum() < instance.total * (1 - CRUMB):
        return None
    parts, sizes = np.tile(rows, 2), np.concatenate([least, np.maximum(capacities - least, 0)])
    cut = Job(Problem(instance.costs[parts], sizes, instance.demands, np.zeros(len(parts))), job.run)
    cut.sort_lanes()
    basis, toll = new_basis(cut.instance), cut.instance.usual_spread
    while True:
        basis.tolls[len(rows) :] = toll
        if cut.ship(basis, (sizes > 0).astype(np.uint8)) == np.inf:
            return None
        sources, customers, amounts = cut.lanes(basis.nodes)
        if (np.bincount(sources, amounts, len(parts))[: len(rows)] >= least * (1 - 1e-9)).all():
            lanes, places = np.unique([parts[sources], customers], axis=1, return_inverse=True)
            return job.solution_of(chosen, lanes[0], lanes[1], np.bincount(places.ravel(), amounts), method)
        if toll > (len(parts) + 2) * cut.instance.widest_spread:
            return None
        toll *= 16


def search(job: Job, relaxed: Solution) -> Solution | None:
    """A good plan near `relaxed`, which ignores the minimums, by dropping and exchanging sites."""
    chosen = (job.instance.forced == OPEN).astype(np.uint8)
    chosen[: job.instance.sites] = relaxed.open
    best, guide = None, relaxed
    try:
        best = ship_at_least(job, chosen, relaxed.method)
        for _ in range(4 * job.instance.sites):
            nearby = [*_neighbours(job, chosen, guide)][:_TRIES]
            plans = (ship_at_least(job, other, relaxed.method) for other in nearby)
            sound = (plan for plan in plans if plan and not any(faults(plan)))
            found = next((plan for plan in sound if best is None or plan.cost < best.cost), None)
            if found:
                best = guide = found
                chosen[: job.instance.sites] = found.open
            elif best is None and nearby:
                chosen = nearby[0]
            else:
                break
    except Stopped:
        pass
    return best


def _neighbours(job: Job, chosen: Array, guide: Solution) -> Iterator[Array]:
    """Sets that lack one site, the furthest below its minimum first, and may have a stand-in for it."""
    instance, m, least = job.instance, job.instance.sites, minimums(job)
    free = np.flatnonzero((instance.forced == FREE) & (chosen == OPEN))
    for site in free[np.argsort(guide.loads[free] - least[free], kind="stable")][:_TRIES]:
        without = chosen.copy()
        without[site] = 0
        if without[:m].sum() >= instance.least and instance.capacities @ without >= instance.total:
            yield without
        flows = guide.flows[site, job.served]
        own = np.flatnonzero(flows)
        rivalled = np.isin(instance.groups, instance.groups[(without == OPEN) & (instance.groups >= 0)])
        roomy = instance.capacities >= np.maximum(least, instance.total - instance.capacities @ without)
        others = np.flatnonzero((instance.forced == FREE) & (chosen != OPEN) & ~rivalled & roomy)
        costs = instance.fixed[others] + (instance.costs[np.ix_(others, own)] * flows[own]).sum(axis=1)
        for other in others[np.argsort(costs, kind="stable")[:3]]:
            exchanged = without.copy()
            exchanged[other] = OPEN
            yield exchanged
