"""The network's lower bound at given prices, and the direction in which to move them.

Each item's demand gets a price u, and each target a price of 0 or more. A site that buys product k at
w[k] is then a continuous knapsack over its arcs, with the profits

    u[item] - cost - w[product] + the targets' prices x worth + the price of its minimum throughput

With few plants to decide, their capacities are priced, and w is the cheapest supply at those prices.
With many, w itself is the price of each site's balance, and a plant too is a knapsack, over the sites.
Limits on products and on counts are priced. What is left is to choose the sites, and apart from them the
plants, of least net cost that hold the total demand: two 0-1 knapsacks.

The knapsacks look only at a core of arcs. A bound is true only at the prices for which that was made.
"""

from typing import NamedTuple

import numpy as np

from cflp_xl.solvers.kernels.counts import Counts, rows_in_force
from cflp_xl.solvers.kernels.cover import Cover, cheapest_cover
from cflp_xl.solvers.kernels.instance import CLOSED, FREE, OPEN
from cflp_xl.solvers.kernels.jit import Array, fill, inline, kernel, sort
from cflp_xl.solvers.kernels.knapsack import earnings, least_level

_UNSUPPLIED = 1e200  # Finite, as it may be multiplied by 0.


class NetworkData(NamedTuple):
    """A `Network` for the kernels. `offsets` has where each kind of price begins."""

    demands: Array
    products: Array
    mixes: Array
    starts: Array
    items: Array
    costs: Array
    worth: Array
    targets: Array
    inbound: Array
    capacities: Array
    fixed: Array
    floors: Array
    limits: Array
    offsets: Array
    need: float
    unit: float  # A sum of money that matters.
    balanced: bool


# The kinds of price, after the items'. All but these and the balances are 0 or more.
BALANCES, PLANTS, PRODUCTS, FLOORS, TARGETS, COUNTS = range(6)


class Workspace(NamedTuple):
    """One thread's arrays. The core's arcs are by site, and the plants' offers lie after them."""

    starts: Array
    arcs: Array
    items: Array
    costs: Array
    worth: Array
    amounts: Array
    profits: Array
    buying: Array  # w, by site and product.
    sources: Array  # The plant that sells at that price.
    rents: Array
    ties: Array  # The share that is taken of what pays exactly the rent.
    nets: Array
    chosen: Array
    openness: Array
    flips: Array  # The least that the other choice of each facility adds to the bound.
    cover: Cover
    counts: Counts
    levies: Array  # Only for `settle`: here each limit of a set has its own price.


@inline
def _set_buying(data: NetworkData, work: Workspace, state: Array, prices: Array) -> None:
    m, k, p = data.inbound.shape
    for i in range(m):
        for product in range(k):
            best, source = _UNSUPPLIED, 0
            if state[i] == CLOSED:
                best = -_UNSUPPLIED
            elif data.balanced:
                best = prices[data.offsets[BALANCES] + i * k + product]
            else:
                for h in range(p):
                    toll = prices[data.offsets[PLANTS] + h] + prices[data.offsets[PRODUCTS] + h * k + product]
                    if state[m + h] != CLOSED and data.inbound[i, product, h] + toll < best:
                        best, source = data.inbound[i, product, h] + toll, h
            work.buying[i, product], work.sources[i, product] = best, source


@inline
def _price_arcs(
    data: NetworkData,
    work: Workspace,
    prices: Array,
    site: int,
    arcs: NetworkData | Workspace,
    first: int,
    last: int,
    profits: Array,
) -> None:
    """`arcs` are all of them, or the core's."""
    items, costs = arcs.items[first:last], arcs.costs[first:last]
    buying, bonus = work.buying[site], prices[data.offsets[FLOORS] + site]
    if len(buying) == 1:
        bonus -= buying[0]
        for a in range(len(items)):
            profits[a] = prices[items[a]] - costs[a] + bonus
    elif data.products[0] >= 0:
        for a in range(len(items)):
            profits[a] = prices[items[a]] - costs[a] + bonus - buying[np.uint64(data.products[items[a]])]
    else:
        for a in range(len(items)):
            profits[a] = prices[items[a]] - costs[a] + bonus
            for product in range(len(buying)):
                profits[a] -= data.mixes[items[a], product] * buying[product]
    for row in range(len(data.targets)):
        price, worth = prices[data.offsets[TARGETS] + row], arcs.worth[row, first:last]
        for a in range(len(items)):
            profits[a] += price * worth[a]


@inline
def _price_offers(
    data: NetworkData, work: Workspace, prices: Array, plant: int, first: int, last: int
) -> None:
    """What a plant would earn at each site of its core, on its best product there."""
    k = data.inbound.shape[1]
    sites, profits, items = work.arcs[first:last], work.profits[first:last], work.items[first:last]
    fill(profits, -_UNSUPPLIED)
    for product in range(k):
        toll = prices[data.offsets[PRODUCTS] + plant * k + product]
        for a in range(len(sites)):
            i = np.uint64(sites[a])
            profit = work.buying[i, product] - data.inbound[i, product, plant] - toll
            if profit > profits[a]:
                profits[a], items[a] = profit, sites[a] * k + product


@inline
def _pack(work: Workspace, facility: int, first: int, last: int, capacity: float) -> float:
    """The most that the facility can earn."""
    profits, amounts, count = work.profits[first:last], work.amounts[first:last], last - first
    rent = least_level(profits, amounts, count, capacity, 0.0, work.rents[facility])
    surplus, above, level = earnings(profits, amounts, count, rent)
    work.rents[facility] = rent
    work.ties[facility] = min(1.0, (capacity - above) / level) if rent > 0 and level > 0 else 0.0
    return surplus + rent * capacity


@kernel
def make_core(data: NetworkData, work: Workspace, state: Array, prices: Array, margin: float) -> None:
    """Keep the arcs whose profit is at most `margin` below their site's rent."""
    _set_buying(data, work, state, prices)
    end = 0
    for i in range(len(data.floors)):
        work.starts[i] = first = end
        if state[i] == CLOSED:
            continue
        start, count = data.starts[i], data.starts[i + 1] - data.starts[i]
        profits, last = work.profits[first : first + count], first
        _price_arcs(data, work, prices, i, data, start, start + count, profits)
        for a in range(count):
            if profits[a] >= -margin:  # No rent is below 0.
                work.arcs[last], work.profits[last] = start + a, profits[a]
                work.amounts[last] = data.demands[data.items[start + a]]
                last += 1
        _pack(work, i, first, last, data.capacities[i])
        least = work.rents[i] - margin
        for a in range(first, last):
            if work.profits[a] >= least:
                arc = work.arcs[end] = work.arcs[a]
                work.items[end], work.costs[end] = data.items[arc], data.costs[arc]
                work.amounts[end] = work.amounts[a]
                for row in range(len(data.targets)):
                    work.worth[row, end] = data.worth[row, arc]
                end += 1
    work.starts[len(data.floors)] = end
    if data.balanced:
        _make_offers(data, work, state, prices, margin)


@inline
def _make_offers(data: NetworkData, work: Workspace, state: Array, prices: Array, margin: float) -> None:
    """Likewise for the sites that each plant may supply."""
    m, _, p = data.inbound.shape
    for h in range(p):
        first = end = len(data.items) + h * m
        for i in range(m * (state[m + h] != CLOSED)):
            work.arcs[end], work.amounts[end] = i, data.capacities[i]
            end += state[i] != CLOSED
        _price_offers(data, work, prices, h, first, end)
        _pack(work, m + h, first, end, data.capacities[m + h])
        last, end = end, first
        for a in range(first, last):
            work.arcs[end], work.amounts[end] = work.arcs[a], work.amounts[a]
            end += work.profits[a] >= work.rents[m + h] - margin
        work.starts[m + 1 + h] = end


@inline
def _set_nets(data: NetworkData, work: Workspace, state: Array, prices: Array) -> float:
    """Each facility's cost less its earnings. Gives the part of the bound that no choice changes."""
    m, k, p = data.inbound.shape
    constant = 0.0
    for item in range(len(data.demands)):
        constant += prices[item] * data.demands[item]
    for row in range(len(data.targets)):
        constant += prices[data.offsets[TARGETS] + row] * data.targets[row]
    for i in range(m):
        if state[i] != CLOSED:
            first, last = work.starts[i], work.starts[i + 1]
            _price_arcs(data, work, prices, i, work, first, last, work.profits[first:last])
            earned = _pack(work, i, first, last, data.capacities[i])
            work.nets[i] = data.fixed[i] - earned + prices[data.offsets[FLOORS] + i] * data.floors[i]
    for h in range(p):
        if state[m + h] != CLOSED:
            earned = prices[data.offsets[PLANTS] + h] * data.capacities[m + h]
            if data.balanced:
                first, last = len(data.items) + h * m, work.starts[m + 1 + h]
                _price_offers(data, work, prices, h, first, last)
                earned = _pack(work, m + h, first, last, data.capacities[m + h])
            for product in range(k):
                earned += prices[data.offsets[PRODUCTS] + h * k + product] * data.limits[h, product]
            work.nets[m + h] = data.fixed[m + h] - earned
    for row in rows_in_force(work.counts):
        fewer, more = (
            prices[data.offsets[COUNTS] + 2 * row.set],
            prices[data.offsets[COUNTS] + 2 * row.set + 1],
        )
        constant += fewer * row.low - more * row.high
        for f in work.counts.sites[row.first : row.end]:
            work.nets[f] += more - fewer
    return constant


@kernel
def line_up(
    data: NetworkData, work: Workspace, state: Array, first: int, last: int
) -> tuple[float, float, int]:
    """Choose those of these facilities that are open or pay, and sort the rest for the cover.

    Gives the net cost of the former, the demand that they leave, and the number of the latter.
    """
    cover, cost, need, count = work.cover, 0.0, data.need, 0
    for f in range(first, last):
        work.chosen[f] = state[f] == OPEN or (state[f] == FREE and work.nets[f] <= 0)
        if work.chosen[f]:
            cost, need = cost + work.nets[f], need - data.capacities[f]
        elif state[f] == FREE and data.capacities[f] > 0:
            cover.sites[count], cover.ratios[count] = f, work.nets[f] / data.capacities[f]
            count += 1
    sort(cover.ratios, cover.sites, count)
    for place in range(count):
        cover.costs[place], cover.sizes[place] = (
            work.nets[cover.sites[place]],
            data.capacities[cover.sites[place]],
        )
    return cost, need, count


@inline
def _taken(work: Workspace, facility: int, arc: int) -> float:
    profit, rent = work.profits[arc], work.rents[facility]
    return work.amounts[arc] * (1.0 if profit > rent else work.ties[facility] if profit == rent else 0.0)


@inline
def _buy(data: NetworkData, work: Workspace, slopes: Array, site: int, product: int, amount: float) -> None:
    k = data.inbound.shape[1]
    if data.balanced:
        slopes[data.offsets[BALANCES] + site * k + product] += amount
    else:
        slopes[data.offsets[PLANTS] + work.sources[site, product]] += amount
        slopes[data.offsets[PRODUCTS] + work.sources[site, product] * k + product] += amount


@inline
def _site_slopes(data: NetworkData, work: Workspace, slopes: Array, i: int) -> None:
    slopes[data.offsets[FLOORS] + i] = data.floors[i]
    for a in range(work.starts[i], work.starts[i + 1]):
        if work.profits[a] >= work.rents[i]:
            amount, item = _taken(work, i, a), work.items[a]
            slopes[item] -= amount
            slopes[data.offsets[FLOORS] + i] -= amount
            for row in range(len(data.targets)):
                slopes[data.offsets[TARGETS] + row] -= amount * work.worth[row, a]
            if data.products[item] >= 0:
                _buy(data, work, slopes, i, data.products[item], amount)
            else:
                for product in range(data.inbound.shape[1]):
                    _buy(data, work, slopes, i, product, amount * data.mixes[item, product])


@inline
def _plant_slopes(data: NetworkData, work: Workspace, slopes: Array, h: int) -> None:
    m, k, _ = data.inbound.shape
    slopes[data.offsets[PLANTS] + h] -= data.capacities[m + h]
    for product in range(k):
        slopes[data.offsets[PRODUCTS] + h * k + product] -= data.limits[h, product]
    if data.balanced:
        for a in range(len(data.items) + h * m, work.starts[m + 1 + h]):
            if work.profits[a] >= work.rents[m + h]:
                amount = _taken(work, m + h, a)
                slopes[data.offsets[BALANCES] + work.items[a]] -= amount
                slopes[data.offsets[PRODUCTS] + h * k + work.items[a] % k] += amount


@kernel
def relax(data: NetworkData, work: Workspace, state: Array, prices: Array, slopes: Array) -> float:
    """The bound, with its choice in `work.chosen` and its slope in each price in `slopes`."""
    m, everything = len(data.floors), len(state)
    _set_buying(data, work, state, prices)
    bound = _set_nets(data, work, state, prices)
    for first, last in ((0, m), (m, everything)):
        cost, need, count = line_up(data, work, state, first, last)
        bound += cost + cheapest_cover(work.cover, count, need, -1, np.inf, work.chosen)
    fill(slopes, 0.0)
    for item in range(len(data.demands)):
        slopes[item] = data.demands[item]
    for row in range(len(data.targets)):
        slopes[data.offsets[TARGETS] + row] = data.targets[row]
    for f in range(everything):
        if work.chosen[f] and f < m:
            _site_slopes(data, work, slopes, f)
        elif work.chosen[f]:
            _plant_slopes(data, work, slopes, f - m)
    for row in rows_in_force(work.counts):
        count = 0
        for f in work.counts.sites[row.first : row.end]:
            count += work.chosen[f]
        slopes[data.offsets[COUNTS] + 2 * row.set] = row.low - count
        slopes[data.offsets[COUNTS] + 2 * row.set + 1] = count - row.high
    return bound
