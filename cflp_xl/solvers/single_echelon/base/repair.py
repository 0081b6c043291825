"""A set of sites that can serve under minimums or tighter capacities, near one that cannot."""

import numpy as np

from cflp_xl.model.arrays import Bools, Floats, Ints
from cflp_xl.solvers.kernels.instance import FREE, NEGLIGIBLE_QUANTITY, OPEN, Instance
from cflp_xl.solvers.kernels.jit import Array
from cflp_xl.solvers.single_echelon.base.job import Job
from cflp_xl.solvers.single_echelon.base.lanes import best_of_each, spans
from cflp_xl.solvers.single_echelon.base.selection import allowed, select, thrift
from cflp_xl.solvers.single_echelon.kernels.transport.simplex import Incumbent


def repair_selection(job: Job, chosen: Array, tries: int) -> Incumbent | None:
    """Drop the sites that fall short and add some for the customers left over, until a set will do."""
    instance, random = job.instance, np.random.default_rng(0)
    wanted, failures = chosen == OPEN, np.zeros(len(chosen))
    dearness = np.argsort(np.argsort(-thrift(instance), kind="stable"), kind="stable") / len(chosen)
    for attempt in range(tries):
        merits = 1 / (2 + dearness + failures + 0.1 * attempt * random.random(len(chosen)))
        wanted = _affordable(instance, wanted & (instance.forced == FREE), merits)
        enough = max(instance.total_demand, instance.capacities[wanted | (instance.forced == OPEN)].sum())
        chosen = select(instance, wanted + merits, enough * (1 - NEGLIGIBLE_QUANTITY))
        if not allowed(instance, chosen):
            break
        best = job.costed(chosen)
        if best.cost[0] < np.inf:
            return best
        wanted = chosen == OPEN
        if instance.minimums[wanted].sum() > instance.total_demand * (1 + NEGLIGIBLE_QUANTITY):
            failures += wanted * instance.minimums / instance.minimums[wanted].max()
            continue
        sites, customers, amounts = job.lanes(best.nodes)
        served = np.append(wanted, False)[sites]
        loads = np.bincount(sites[served], amounts[served], len(chosen))
        short = wanted & (loads < instance.minimums * (1 - 1e-9))
        failures += short
        wanted[_helpers(instance, customers[~served], amounts[~served], wanted, failures)] = True
        wanted &= ~short
    return None


def _affordable(instance: Instance, wanted: Bools, merits: Floats) -> Bools:
    """The best of the wanted sites whose minimums, with those of the forced ones, demand can fill."""
    order = np.flatnonzero(wanted)[np.argsort(-merits[wanted], kind="stable")]
    owed = np.cumsum(instance.minimums[order]) + instance.minimums[instance.forced == OPEN].sum()
    return np.isin(np.arange(len(wanted)), order[owed <= instance.total_demand * (1 + NEGLIGIBLE_QUANTITY)])


def _helpers(instance: Instance, customers: Ints, amounts: Floats, chosen: Bools, failures: Floats) -> Ints:
    """Each customer names its nearest closed site of those that failed least. Gives the most wanted half."""
    lanes, places = spans(instance.starts, customers)
    sites = instance.nearest[lanes]
    closed = ~chosen[sites] & (instance.forced[sites] == FREE)
    sites, places = sites[closed], places[closed]
    named = best_of_each(places, -failures[sites])
    wishes = np.bincount(sites[named], amounts[places[named]], len(chosen))
    return np.argsort(-wishes, kind="stable")[: (np.count_nonzero(wishes) + 1) // 2]
