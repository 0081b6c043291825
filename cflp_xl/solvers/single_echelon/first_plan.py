"""A plan to start from, and one to fall back on when the time ends before a method has any."""

from collections.abc import Iterator

import numpy as np

from cflp_xl.model import Solution
from cflp_xl.solvers.kernels.instance import CLOSED, Instance, ship_greedily
from cflp_xl.solvers.kernels.jit import Array
from cflp_xl.solvers.single_echelon.base.job import Job
from cflp_xl.solvers.single_echelon.base.selection import capacity_for_money, select_sites
from cflp_xl.solvers.single_echelon.feasibility import any_plan
from cflp_xl.solvers.single_echelon.infeasibility import unreachable_demand_error
from cflp_xl.solvers.single_echelon.kernels.transport.simplex import Incumbent

_GREEDY_NOTE = "The time ran out before the method had a better plan than this quick guess. Allow more time."


def first_plan(job: Job) -> Incumbent:
    """A plan that keeps every rule but single sourcing and minimum throughput.

    Greedy sets of sites are tried first, and HiGHS last. An InfeasibleError says why there is no plan.
    """
    instance = job.instance
    for chosen in _greedy_sets(instance):
        best = job.evaluate_sites(chosen)
        if best.cost[0] < np.inf:
            return best
    everything = job.evaluate_sites((instance.forced != CLOSED).astype(np.uint8))
    if everything.cost[0] == np.inf:
        raise unreachable_demand_error(job, everything.nodes, everything.chosen)
    best = job.evaluate_sites(_widest_reach(job))
    return best if best.cost[0] < np.inf else any_plan(job)


def greedy_plan(job: Job, method: str) -> Solution | None:
    """A plan from one pass over the customers, each taking its cheapest sites with room.

    None if that fails.
    """
    instance = job.instance
    for chosen in _greedy_sets(instance):
        size = len(instance.fixed) + len(instance.demands)
        lanes, amounts = np.zeros(size, np.int64), np.zeros(size)
        count = ship_greedily(instance, instance.capacities * chosen, lanes, amounts)
        if count >= 0:
            sites = instance.nearest[lanes[:count]].astype(np.int64)
            customers = np.searchsorted(instance.starts, lanes[:count], "right") - 1
            return job.solution_of(chosen, sites, customers, amounts[:count], method, notes=(_GREEDY_NOTE,))
    return None


def _greedy_sets(instance: Instance) -> Iterator[Array]:
    """Two sets of sites to try: cheap ones with some room to spare, and the most capacity that the rules
    allow.
    """
    yield select_sites(instance, capacity_for_money(instance), 1.2 * instance.total_demand)
    yield select_sites(instance, instance.capacities)


def _widest_reach(job: Job) -> np.ndarray:
    """A greedy cover: each site in turn is the one that reaches the most demand that no earlier one does."""
    instance = job.instance
    sites, customers, _ = job.all_lanes()
    merits, unreached_demand = instance.capacities / (2 * instance.total_demand), instance.demands.copy()
    for rank in range(instance.max_sites, 0, -1):
        gains = np.minimum(np.bincount(sites, unreached_demand[customers], len(merits)), instance.capacities)
        gains[merits >= 1] = 0  # These are chosen already.
        site = int(gains.argmax())
        if gains[site] <= 0 or job.clock.stopped:
            break
        merits[site] = rank
        reached = customers[instance.site_starts[site] : instance.site_starts[site + 1]]
        unreached_demand[reached] *= 1 - gains[site] / unreached_demand[reached].sum()
    return select_sites(instance, merits)
