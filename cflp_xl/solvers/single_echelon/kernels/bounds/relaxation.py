"""The Lagrangian relaxation of the demand constraints, which gives a lower bound for any prices.

With a price v[j] on each customer's demand, the problem falls apart by site:

    L(v) = sum d[j] v[j] + min { sum net[i] y[i] : sum S[i] y[i] >= total demand, y in {0, 1} }

where net[i] is the fixed cost less what the site can earn at those prices (`knapsack`), and the
minimum is a 0-1 knapsack (`cover`). Limits on numbers of sites are priced too, by count prices (`counts`),
which follow the customers' prices in one list.

`evaluate` is quick on the `cores` alone, but its result is a proven bound only when it looks at every lane.
"""

from typing import NamedTuple

import numpy as np

from cflp_xl.solvers.kernels.counts import Counts, Sets, new_counts, rows_in_force, settle
from cflp_xl.solvers.kernels.cover import SKIP_NONE, Cover, bound_cover, cheapest_cover, new_cover
from cflp_xl.solvers.kernels.instance import CLOSED, FREE, NEGLIGIBLE_QUANTITY, OPEN, Instance
from cflp_xl.solvers.kernels.jit import Array, inline, kernel, signed, sort, vector, view
from cflp_xl.solvers.kernels.knapsack import surplus_of_all
from cflp_xl.solvers.single_echelon.kernels.bounds.cores import Cores, choose_core, new_cores, price_site


class Relaxation(NamedTuple):
    """The relaxed problem at one node of the search, and its latest solution."""

    decided: Array  # For each site: CLOSED, OPEN or FREE, at the current node.
    chosen: Array  # y: the sites that the relaxation opens.
    live: Array  # The sites that are not closed. The last element is their number.
    cores: Cores
    counts: Counts
    cover: Cover


def new_relaxation(instance: Instance, sets: Sets) -> Relaxation:
    """Allocate a relaxation, with limits on the number of open sites in each of the `sets`."""
    m = len(instance.fixed)
    return Relaxation(
        decided=np.zeros(m, np.uint8),
        chosen=np.zeros(m, np.uint8),
        live=np.zeros(m + 1, np.uint32),
        cores=new_cores(instance),
        counts=new_counts(sets),
        cover=new_cover(m),
    )


@view
def live_sites(relaxation: Relaxation) -> Array:
    """Return the sites that are not closed at the current node."""
    return relaxation.live[: relaxation.live[-1]]


@inline
def take_decisions(relaxation: Relaxation, count_prices: Array) -> bool:
    """Bring the relaxation up to date after `decided` or the limits have changed.

    Returns False if the limits cannot be kept.
    """
    is_feasible, count = settle(relaxation.counts, relaxation.decided, count_prices), 0
    for i in range(len(relaxation.decided)):
        relaxation.chosen[i] = 0
        if relaxation.decided[i] != CLOSED:
            relaxation.live[count] = i
            count += 1
    relaxation.live[-1] = count
    return is_feasible


@vector
def revenue(demands: Array, prices: Array) -> tuple[float, float]:
    """Return what the customers pay, and the sum of the terms' magnitudes, which bounds its error."""
    total = magnitude = 0.0
    for j in range(len(demands)):
        total += demands[j] * prices[j]
        magnitude += demands[j] * abs(prices[j])
    return total, magnitude


@inline
def set_nets(instance: Instance, relaxation: Relaxation, count_prices: Array) -> tuple[float, float]:
    """Set each site's net cost. Returns the count prices times their limits, and that sum's magnitude."""
    sites, counts, priced_limits, magnitude = relaxation.cores.sites, relaxation.counts, 0.0, 0.0
    for i in live_sites(relaxation):
        sites[i].net = instance.fixed[i] - sites[i].earned
    for row in rows_in_force(counts):
        price = count_prices[row.set]
        if price:
            priced_limits += price * (row.high if price > 0 else row.low)
            magnitude += abs(price) * (row.end - row.first)
            for i in counts.sites[row.first : row.end]:
                sites[i].net += price
    return priced_limits, magnitude


@kernel
def prepare_cover(instance: Instance, relaxation: Relaxation, prices: Array) -> tuple[float, float, int]:
    """Choose the sites that must open or are profitable, and put the other free ones in the cover.

    Returns the bound so far, less its possible rounding error; the demand still to hold; and the number of
    sites in the cover.
    """
    sites, cover = relaxation.cores.sites, relaxation.cover
    paid, magnitude = revenue(instance.demands, prices)
    priced_limits, limits_magnitude = set_nets(instance, relaxation, prices[len(instance.demands) :])
    bound, need, count = paid - priced_limits, instance.total_demand * (1 - NEGLIGIBLE_QUANTITY), 0
    for i in live_sites(relaxation):
        site = sites[i]
        relaxation.chosen[i] = relaxation.decided[i] == OPEN or site.net <= 0
        if relaxation.chosen[i]:
            bound, need, magnitude = (
                bound + site.net,
                need - instance.capacities[i],
                magnitude + abs(site.earned),
            )
        elif instance.capacities[i] > 0:
            cover.sites[count], cover.ratios[count] = i, site.net / instance.capacities[i]
            count += 1
    sort(cover.ratios, cover.sites, count)
    for place in range(count):
        cover.costs[place] = sites[cover.sites[place]].net
        cover.sizes[place] = instance.capacities[cover.sites[place]]
    return bound - 1e-14 * (magnitude + limits_magnitude), need, count


@kernel
def evaluate(instance: Instance, relaxation: Relaxation, prices: Array, proving: bool) -> float:
    """Return L(prices), and set `chosen`.

    If `proving`, every lane is looked at, and a core that misses a profitable lane is chosen again.
    """
    cores = relaxation.cores
    for i in live_sites(relaxation):
        site = cores.sites[i]
        for attempt in range(2):
            price_site(cores, prices, signed(i), instance.minimums[i], instance.capacities[i])
            if not proving:
                break
            on_core, first, end = site.earned, instance.site_starts[i], instance.site_starts[i + 1]
            customers, costs = instance.site_customers[first:end], instance.site_costs[first:end]
            site.earned = site.rent * (instance.capacities[i] if site.rent > 0 else instance.minimums[i])
            site.earned += surplus_of_all(prices, customers, costs, instance.demands, site.rent)
            core_suffices = site.room > 0 and site.earned <= on_core + 1e-12 * abs(on_core)
            if core_suffices or attempt > 0:
                break
            choose_core(instance, cores, prices, signed(i))
    bound, need, count = prepare_cover(instance, relaxation, prices)
    return bound + cheapest_cover(relaxation.cover, count, need, SKIP_NONE, np.inf, relaxation.chosen)


@kernel
def fix_sites(
    instance: Instance, relaxation: Relaxation, prices: Array, cutoff: float, flipped: Array
) -> int:
    """Fix each site whose other choice would lift the bound to `cutoff`. Returns the number still free.

    `flipped` gets, for each site, a bound on the plans in which it goes the other way than the relaxation
    chose.
    """
    chosen, cover, sites = relaxation.chosen, relaxation.cover, relaxation.cores.sites
    base, need, count = prepare_cover(instance, relaxation, prices)
    bound = base + cheapest_cover(cover, count, need, SKIP_NONE, np.inf, chosen)
    cover_is_slight = bound - base < 0.02 * (cutoff - bound)  # Then it is not solved again.
    for i in live_sites(relaxation):
        net = sites[i].net
        flipped[i] = max(base + abs(net), bound) if net > 0 else bound - net
        if relaxation.decided[i] == FREE and net <= 0 and flipped[i] < cutoff and not cover_is_slight:
            larger_need, enough = need + instance.capacities[i], cutoff - base + net
            flipped[i] = base - net + bound_cover(cover, count, larger_need, count, enough, chosen, enough)
    for place in range(count):
        i = cover.sites[place]
        if cover_is_slight:
            if chosen[i]:
                flipped[i] = bound
            continue
        other_cost = base if chosen[i] else base + cover.costs[place]
        other_need = need if chosen[i] else need - cover.sizes[place]
        cover_cost = bound_cover(
            cover, count, other_need, place, cutoff - other_cost, chosen, cutoff - other_cost
        )
        flipped[i] = other_cost + cover_cost if cover_cost < cutoff - other_cost else np.inf
    free = 0
    for i in live_sites(relaxation):
        if relaxation.decided[i] == FREE and flipped[i] >= cutoff:
            relaxation.decided[i] = chosen[i]
        if relaxation.decided[i] == FREE:
            free += 1
    return free
