"""Finds one site's most profitable load of whole customers at given prices: a 0-1 knapsack.

The site starts from all the customers who pay, which are those with a profit above 0. If they overfill it, it
sheds the excess at the least loss. If they leave it below its minimum, it makes up the lack at the least
loss. Either is the knapsack of `cover`. Heeding only the limit that is broken can only overrate what the site
earns, so the bound stays valid.
"""

from typing import NamedTuple

import numpy as np

from cflp_xl.solvers.kernels.cover import SKIP_NONE, Cover, cheapest_cover
from cflp_xl.solvers.kernels.jit import Array, kernel, sort
from cflp_xl.solvers.kernels.knapsack import least_level, split
from cflp_xl.solvers.single_echelon.kernels.bounds.cores import Cores, list_profits

_NO_EDGE = -1e200


class Packer(NamedTuple):
    """The arrays for the sites' 0-1 knapsacks at one node."""

    places: Array  # For each lane of the cores, its place in the node's list of lanes.
    usage: Array  # By place, how much the steps have used each lane. Last is the weight of all steps.
    packed: Array  # For each site, whether its shares are its best whole load at the present prices.
    flips: Array  # For each lane of the current site, whether the cover sheds or adds it.
    cover: Cover


@kernel
def shorten_core(cores: Cores, places: Array, prices: Array, i: int, minimum: float, capacity: float) -> None:
    """Shorten a core that holds all the site's lanes to those that it would use, and more in reserve."""
    site, count = cores.sites[i], list_profits(cores, prices, i)
    demands, mean_demand = cores.demands[site.first : site.end], 0.0
    for demand in demands:
        mean_demand += demand / count
    load = max(min(split(cores.profits, demands, count, 0.0)[0], capacity), minimum)
    edge = least_level(cores.profits, demands, count, 1.6 * load + 8 * mean_demand, _NO_EDGE, site.edge)
    site.edge, site.end = edge if edge > _NO_EDGE else 0.0, site.first
    for k in range(count):
        if cores.profits[k] >= edge:
            a, b = site.end, site.first + k
            cores.customers[a], cores.customers[b] = cores.customers[b], cores.customers[a]
            cores.costs[a], cores.costs[b] = cores.costs[b], cores.costs[a]
            cores.demands[a], cores.demands[b] = cores.demands[b], cores.demands[a]
            places[a], places[b] = places[b], places[a]
            site.end += 1


@kernel
def fill_cover(cover: Cover, profits: Array, demands: Array, paying: bool) -> int:
    """Put in the cover the customers who pay, or if not `paying` those who do not. Returns their number."""
    count = 0
    for k in range(len(demands)):
        cover.sites[count], cover.ratios[count] = k, abs(profits[k])
        count += (profits[k] > 0) == paying  # Without a branch, which would be mispredicted.
    sort(cover.ratios, cover.sites, count)
    for place in range(count):
        cover.sizes[place] = demands[cover.sites[place]]
        cover.costs[place] = cover.ratios[place] * cover.sizes[place]
    return count


@kernel
def pack(cores: Cores, packer: Packer, prices: Array, i: int, minimum: float, capacity: float) -> None:
    """Set the site's shares to its best load of whole customers from its core, and set what that earns."""
    site, profits, count = cores.sites[i], cores.profits, list_profits(cores, prices, i)
    demands, shares = cores.demands[site.first : site.end], cores.shares[site.first : site.end]
    earned = load = 0.0
    for k in range(count):  # Multiplying by the condition lets this loop vectorise.
        packer.flips[k], paying = 0, demands[k] * (profits[k] > 0)
        earned, load = earned + paying * profits[k], load + paying
    if not minimum <= load <= capacity:
        length = fill_cover(packer.cover, profits, demands, load > capacity)
        need = max(load - capacity, minimum - load) - 1e-13 * max(load, minimum)
        loss = cheapest_cover(packer.cover, length, need, SKIP_NONE, np.inf, packer.flips)
        earned += 1e-14 * earned - (loss if loss < np.inf else 0.0)  # Only rounding can leave no way.
    for k in range(count):
        shares[k] = (profits[k] > 0) != packer.flips[k]
    site.earned, packer.packed[i] = earned, True
