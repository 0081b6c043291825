"""A repair heuristic: from a set of sites that cannot serve the demand to a nearby one that can.

It is for minimum throughputs and tightened capacities, under which a greedy choice often fails.
"""

import numpy as np

from cflp_xl.model.arrays import Bools, Floats, Ints
from cflp_xl.solvers.kernels.instance import FREE, NEGLIGIBLE_QUANTITY, OPEN, Instance
from cflp_xl.solvers.kernels.jit import Array
from cflp_xl.solvers.single_echelon.base.job import Job
from cflp_xl.solvers.single_echelon.base.lanes import best_of_each, lanes_of
from cflp_xl.solvers.single_echelon.base.selection import capacity_for_money, keeps_site_rules, select_sites
from cflp_xl.solvers.single_echelon.kernels.transport.simplex import Incumbent


def repair_selection(job: Job, chosen: Array, tries: int) -> Incumbent | None:
    """The plan of a feasible set of sites near `chosen`, or None if so many `tries` find none.

    Each try drops the sites that fell short of their minimums, and adds sites for the customers left
    unserved. A site that has often failed is less likely to be taken again.
    """
    instance, random = job.instance, np.random.default_rng(0)
    wanted, failures = chosen == OPEN, np.zeros(len(chosen))
    cost_rank = np.argsort(np.argsort(-capacity_for_money(instance), kind="stable"), kind="stable") / len(
        chosen
    )
    for attempt in range(tries):
        merits = 1 / (2 + cost_rank + failures + 0.1 * attempt * random.random(len(chosen)))
        wanted = _with_fillable_minimums(instance, wanted & (instance.forced == FREE), merits)
        enough = max(instance.total_demand, instance.capacities[wanted | (instance.forced == OPEN)].sum())
        chosen = select_sites(instance, wanted + merits, enough * (1 - NEGLIGIBLE_QUANTITY))
        if not keeps_site_rules(instance, chosen):
            break
        best = job.evaluate_sites(chosen)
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
        wanted[_sites_for_unserved(instance, customers[~served], amounts[~served], wanted, failures)] = True
        wanted &= ~short
    return None


def _with_fillable_minimums(instance: Instance, wanted: Bools, merits: Floats) -> Bools:
    """The best of the wanted sites, as many as demand can fill to their minimums after the forced ones."""
    order = np.flatnonzero(wanted)[np.argsort(-merits[wanted], kind="stable")]
    total_minimum = np.cumsum(instance.minimums[order]) + instance.minimums[instance.forced == OPEN].sum()
    return np.isin(
        np.arange(len(wanted)), order[total_minimum <= instance.total_demand * (1 + NEGLIGIBLE_QUANTITY)]
    )


def _sites_for_unserved(
    instance: Instance, customers: Ints, amounts: Floats, chosen: Bools, failures: Floats
) -> Ints:
    """Closed sites to open for these unserved customers.

    Each customer votes, with its unserved amount, for the nearest of the closed sites that have failed least.
    The half of those sites with most votes is returned.
    """
    lanes, places = lanes_of(instance.starts, customers)
    sites = instance.nearest[lanes]
    closed = ~chosen[sites] & (instance.forced[sites] == FREE)
    sites, places = sites[closed], places[closed]
    voted_for = best_of_each(places, -failures[sites])
    votes = np.bincount(sites[voted_for], amounts[places[voted_for]], len(chosen))
    return np.argsort(-votes, kind="stable")[: (np.count_nonzero(votes) + 1) // 2]
