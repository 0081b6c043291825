"""A plan to start from, and one to fall back on when the time ends before a method has any."""

import numpy as np

from cflp_xl.model import Solution
from cflp_xl.solvers import milp
from cflp_xl.solvers.infeasibility import out_of_reach
from cflp_xl.solvers.job import Job
from cflp_xl.solvers.kernels.instance import CLOSED, ship_greedily
from cflp_xl.solvers.kernels.simplex import Best
from cflp_xl.solvers.selection import select, thrift


def first_plan(job: Job) -> Best:
    """A plan that keeps every rule but single sourcing and minimum throughput, or an InfeasibleError."""
    instance = job.instance
    for merits, enough in (thrift(instance), 1.2 * instance.total), (instance.capacities, np.inf):
        best = job.costed(select(instance, merits, enough))
        if best.cost[0] < np.inf:
            return best
    everything = job.costed((instance.forced != CLOSED).astype(np.uint8))
    if everything.cost[0] == np.inf:
        raise out_of_reach(job, everything.nodes, everything.chosen)
    best = job.costed(_widest_reach(job))
    return best if best.cost[0] < np.inf else milp.any_plan(job)


def hurried(job: Job, method: str) -> Solution | None:
    """A plan in one pass over the costs, if greed finds one."""
    instance = job.instance
    for merits, enough in (thrift(instance), 1.2 * instance.total), (instance.capacities, np.inf):
        chosen, flows = select(instance, merits, enough), np.zeros(instance.costs.shape)
        rows = np.flatnonzero(chosen)
        if ship_greedily(instance, rows, instance.capacities.copy(), flows):
            places, customers = np.nonzero(flows[rows] > 0)
            lanes = rows[places], customers
            note = "The time ran out before the method had a plan, so this is a quick guess. Allow more time."
            return job.solution_of(chosen, *lanes, flows[lanes], method, notes=(note,))
    return None


def _widest_reach(job: Job) -> np.ndarray:
    """Sites chosen in turn for the most demand that no earlier one reaches."""
    instance = job.instance
    reaches = instance.costs < np.inf
    merits, wanting = instance.capacities / (2 * instance.total), instance.demands.copy()
    for rank in range(instance.most, 0, -1):
        gains = np.minimum(reaches @ wanting, instance.capacities) * (
            (instance.forced != CLOSED) & (merits < 1)
        )
        site = int(gains.argmax())
        if gains[site] <= 0 or job.run.stopped:
            break
        merits[site] = rank
        wanting[reaches[site]] *= 1 - gains[site] / wanting[reaches[site]].sum()
    return select(instance, merits)
