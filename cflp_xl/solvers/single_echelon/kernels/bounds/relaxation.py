"""The Lagrangian relaxation: a lower bound for any prices.

With a price v[j] on each customer's demand, the problem falls apart by site:

    L(v) = sum d[j] v[j] + min { sum net[i] y[i] : sum S[i] y[i] >= total demand, y in {0, 1} }

where net[i] is the fixed cost less what the site can earn at those prices (`knapsack`), and the
minimum is a 0-1 knapsack (`cover`). Limits on numbers of sites are priced too, by levies (`counts`) that
follow the customers in the list of prices.

On the `cores` alone `evaluate` is quick, but it is a proven bound only when it looks at every lane.
"""

from typing import NamedTuple

import numpy as np

from cflp_xl.solvers.kernels.counts import Counts, Sets, new_counts, rows_in_force, settle
from cflp_xl.solvers.kernels.cover import Cover, bound_cover, cheapest_cover, new_cover
from cflp_xl.solvers.kernels.instance import CLOSED, FREE, NEGLIGIBLE_QUANTITY, OPEN, Instance
from cflp_xl.solvers.kernels.jit import Array, inline, kernel, signed, sort, vector, view
from cflp_xl.solvers.kernels.knapsack import surplus_of_all
from cflp_xl.solvers.single_echelon.kernels.bounds.cores import Cores, choose_core, new_cores, price_site


class Relaxation(NamedTuple):
    decided: Array  # CLOSED, OPEN or FREE, at the node in hand.
    chosen: Array  # y.
    live: Array  # The sites that are not closed; the count is the last element.
    cores: Cores
    counts: Counts
    cover: Cover


def new_relaxation(instance: Instance, sets: Sets) -> Relaxation:
    m = len(instance.fixed)
    flags = np.zeros(m, np.uint8), np.zeros(m, np.uint8)
    return Relaxation(*flags, np.zeros(m + 1, np.uint32), new_cores(instance), new_counts(sets), new_cover(m))


@view
def live_sites(relaxation: Relaxation) -> Array:
    return relaxation.live[: relaxation.live[-1]]


@inline
def take_decisions(relaxation: Relaxation, levies: Array) -> bool:
    """To be called whenever `decided` or the limits have changed. False if they cannot be kept."""
    possible, count = settle(relaxation.counts, relaxation.decided, levies), 0
    for i in range(len(relaxation.decided)):
        relaxation.chosen[i] = 0
        if relaxation.decided[i] != CLOSED:
            relaxation.live[count] = i
            count += 1
    relaxation.live[-1] = count
    return possible


@vector
def revenue(demands: Array, prices: Array) -> tuple[float, float]:
    """What the customers pay, and the size of the terms of that sum."""
    total = size = 0.0
    for j in range(len(demands)):
        total += demands[j] * prices[j]
        size += demands[j] * abs(prices[j])
    return total, size


@inline
def set_nets(instance: Instance, relaxation: Relaxation, levies: Array) -> tuple[float, float]:
    """Work out each site's net cost. Gives the levies that the limits allow for, and their size."""
    sites, counts, allowed, size = relaxation.cores.sites, relaxation.counts, 0.0, 0.0
    for i in live_sites(relaxation):
        sites[i].net = instance.fixed[i] - sites[i].earned
    for row in rows_in_force(counts):
        levy = levies[row.set]
        if levy:
            allowed += levy * (row.high if levy > 0 else row.low)
            size += abs(levy) * (row.end - row.first)
            for i in counts.sites[row.first : row.end]:
                sites[i].net += levy
    return allowed, size


@kernel
def arrange(instance: Instance, relaxation: Relaxation, prices: Array) -> tuple[float, float, int]:
    """Choose the sites that must open or that pay, and hand the other free ones to the cover.

    Gives the bound so far, less its possible rounding; the demand still to hold; and the cover's length.
    """
    sites, cover = relaxation.cores.sites, relaxation.cover
    paid, size = revenue(instance.demands, prices)
    allowed, levied = set_nets(instance, relaxation, prices[len(instance.demands) :])
    bound, need, count = paid - allowed, instance.total_demand * (1 - NEGLIGIBLE_QUANTITY), 0
    for i in live_sites(relaxation):
        site = sites[i]
        relaxation.chosen[i] = relaxation.decided[i] == OPEN or site.net <= 0
        if relaxation.chosen[i]:
            bound, need, size = bound + site.net, need - instance.capacities[i], size + abs(site.earned)
        elif instance.capacities[i] > 0:
            cover.sites[count], cover.ratios[count] = i, site.net / instance.capacities[i]
            count += 1
    sort(cover.ratios, cover.sites, count)
    for place in range(count):
        cover.costs[place] = sites[cover.sites[place]].net
        cover.sizes[place] = instance.capacities[cover.sites[place]]
    return bound - 1e-14 * (size + levied), need, count


@kernel
def evaluate(instance: Instance, relaxation: Relaxation, prices: Array, proving: bool) -> float:
    """L(prices), which sets `chosen`. If `proving`, on all lanes, renewing each core that lacks one."""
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
            if attempt or (site.room and site.earned <= on_core + 1e-12 * abs(on_core)):
                break
            choose_core(instance, cores, prices, signed(i))
    bound, need, count = arrange(instance, relaxation, prices)
    return bound + cheapest_cover(relaxation.cover, count, need, -1, np.inf, relaxation.chosen)


@kernel
def fix_sites(instance: Instance, relaxation: Relaxation, prices: Array, limit: float, flipped: Array) -> int:
    """Decide each site whose other way would lift the bound to `limit`. Gives the number still free.

    `flipped` gets a bound for each site's going the other way than the relaxation chose.
    """
    chosen, cover, sites = relaxation.chosen, relaxation.cover, relaxation.cores.sites
    base, need, count = arrange(instance, relaxation, prices)
    bound = base + cheapest_cover(cover, count, need, -1, np.inf, chosen)
    slight = bound - base < 0.02 * (limit - bound)  # The cover hardly counts, so it is not solved again.
    for i in live_sites(relaxation):
        net = sites[i].net
        flipped[i] = max(base + abs(net), bound) if net > 0 else bound - net
        if relaxation.decided[i] == FREE and net <= 0 and flipped[i] < limit and not slight:
            more, enough = need + instance.capacities[i], limit - base + net
            flipped[i] = base - net + bound_cover(cover, count, more, count, enough, chosen, enough)
    for place in range(count):
        i = cover.sites[place]
        if slight:
            flipped[i] = bound if chosen[i] else flipped[i]
            continue
        rest = base if chosen[i] else base + cover.costs[place]
        left = need if chosen[i] else need - cover.sizes[place]
        least = bound_cover(cover, count, left, place, limit - rest, chosen, limit - rest)
        flipped[i] = rest + least if least < limit - rest else np.inf
    free = 0
    for i in live_sites(relaxation):
        if relaxation.decided[i] == FREE and flipped[i] >= limit:
            relaxation.decided[i] = chosen[i]
        free += relaxation.decided[i] == FREE
    return free
