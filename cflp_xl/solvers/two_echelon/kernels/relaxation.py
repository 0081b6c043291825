"""Computes the network's Lagrangian bound at given prices, and a subgradient.

Each item's demand gets a price u, and each target a price of 0 or more. A site that buys product k at
w[k] is then a continuous knapsack over its arcs, with the profits

    u[item] - cost - w[product] + the targets' prices x worth + the price of its minimum throughput

With few plants to decide, their capacities are priced, and w is the cheapest supply at those prices.
With many, w itself is the price of each site's balance, and a plant too is a knapsack, over the sites.
Limits on products and on counts are priced. What is left is to choose the sites, and apart from them the
plants, of least net cost that hold the total demand: two 0-1 knapsacks.

The knapsacks look only at a core of arcs. A bound is valid only at the prices for which the core was made.

There are m sites i, p plants h and k products. A facility f is a site, or the plant f - m. An item is one
demand: a customer's for one product, or for its whole mix of products. An arc joins a site to an item.
"""

from typing import NamedTuple

import numpy as np

from cflp_xl.solvers.kernels.counts import Counts, rows_in_force
from cflp_xl.solvers.kernels.cover import SKIP_NONE, Cover, cheapest_cover
from cflp_xl.solvers.kernels.instance import CLOSED, FREE, OPEN
from cflp_xl.solvers.kernels.jit import Array, fill, inline, kernel, sort
from cflp_xl.solvers.kernels.knapsack import earnings, least_level
from cflp_xl.solvers.two_echelon.kernels.bundle import add_multiple, dot

_UNSUPPLIED = 1e200  # The price of what no plant supplies. It is finite, as it may be multiplied by 0.


class NetworkData(NamedTuple):
    """A two-echelon network in arrays."""

    demands: Array  # By item.
    products: Array  # By item: its product, or a negative number if it is a mix.
    mixes: Array  # By item and product: that product's share of the item.
    starts: Array  # Site i's arcs run from starts[i] to starts[i + 1].
    items: Array  # By arc.
    costs: Array  # By arc, per unit.
    worth: Array  # By target and arc: what a unit on the arc contributes to the target.
    targets: Array  # The least total worth that each service target asks for.
    inbound: Array  # By site, product and plant: the cost of supplying a unit.
    capacities: Array  # By facility.
    fixed: Array  # By facility.
    floors: Array  # By site: its minimum throughput.
    limits: Array  # By plant and product: the most that can be made.
    offsets: Array  # Where each kind of price begins in the list of prices.
    need: float  # The demand that the open sites must hold, as must the open plants.
    unit: float  # A sum of money that matters, which sets the scale of tolerances.
    balanced: bool  # Whether the sites' flow balances are priced, instead of the plants' capacities.


# The kinds of price that follow the items' prices. Only those of the items and the balances may be below 0.
BALANCES, PLANTS, PRODUCTS, FLOORS, TARGETS, COUNTS = range(6)


class Workspace(NamedTuple):
    """One thread's working arrays. The core's arcs are listed by site, and the plants' offers follow."""

    starts: Array  # Where each site's core begins; and after those, where each plant's offers end.
    arcs: Array  # Each core arc's number among all arcs; or for an offer, its site.
    items: Array  # Each core arc's item; or for an offer, its balance (site * k + product).
    costs: Array
    worth: Array
    amounts: Array  # The most that an arc or an offer can carry.
    profits: Array
    buying: Array  # w, by site and product.
    sources: Array  # The plant that sells at that price.
    purchases: Array  # By product: what one site buys.
    rents: Array  # By facility, as are the next five.
    ties: Array  # The share that is shipped on each arc whose profit equals the rent.
    nets: Array  # The fixed cost less the earnings.
    chosen: Array
    openness: Array
    flip_costs: Array  # The least that the other choice of each facility adds to the bound.
    cover: Cover
    counts: Counts
    count_prices: Array  # Only for `settle`: here the two limits of a set each have a price of their own.


@inline
def _set_buying_prices(data: NetworkData, work: Workspace, state: Array, prices: Array) -> None:
    """Set the price w at which each site buys each product, and the plant that sells at that price."""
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
                    plant_price = (
                        prices[data.offsets[PLANTS] + h] + prices[data.offsets[PRODUCTS] + h * k + product]
                    )
                    if state[m + h] != CLOSED and data.inbound[i, product, h] + plant_price < best:
                        best, source = data.inbound[i, product, h] + plant_price, h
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
    """Put in `profits` the profit per unit on a site's arcs from `first` up to `last`.

    `arcs` is `data` for all the arcs, or `work` for those of the core.
    """
    items, costs = arcs.items[first:last], arcs.costs[first:last]
    buying, bonus = work.buying[site], prices[data.offsets[FLOORS] + site]
    if len(buying) == 1:
        bonus -= buying[0]
        for a in range(len(items)):
            profits[a] = prices[items[a]] - costs[a] + bonus
    elif data.products[0] >= 0:  # Each item is one product.
        for a in range(len(items)):
            profits[a] = prices[items[a]] - costs[a] + bonus - buying[np.uint64(data.products[items[a]])]
    else:
        for a in range(len(items)):
            profits[a] = prices[items[a]] - costs[a] + bonus - dot(data.mixes[items[a]], buying)
    for row in range(len(data.targets)):
        price, worth = prices[data.offsets[TARGETS] + row], arcs.worth[row, first:last]
        for a in range(len(items)):
            profits[a] += price * worth[a]


@inline
def _price_offers(
    data: NetworkData, work: Workspace, prices: Array, plant: int, first: int, last: int
) -> None:
    """Set a plant's profit per unit at each site of its core, for its most profitable product there."""
    k = data.inbound.shape[1]
    sites, profits, items = work.arcs[first:last], work.profits[first:last], work.items[first:last]
    fill(profits, -_UNSUPPLIED)
    for product in range(k):
        product_price = prices[data.offsets[PRODUCTS] + plant * k + product]
        for a in range(len(sites)):
            i = np.uint64(sites[a])
            profit = work.buying[i, product] - data.inbound[i, product, plant] - product_price
            if profit > profits[a]:
                profits[a], items[a] = profit, sites[a] * k + product


@inline
def _solve_knapsack(work: Workspace, facility: int, first: int, last: int, capacity: float) -> float:
    """Solve the facility's continuous knapsack: set its rent, and return the most that it can earn."""
    profits, amounts, count = work.profits[first:last], work.amounts[first:last], last - first
    rent = least_level(profits, amounts, count, capacity, 0.0, work.rents[facility])
    surplus, demand_above, demand_at = earnings(profits, amounts, count, rent)
    work.rents[facility] = rent
    work.ties[facility] = (
        min(1.0, (capacity - demand_above) / demand_at) if rent > 0 and demand_at > 0 else 0.0
    )
    return surplus + rent * capacity


@kernel
def make_core(data: NetworkData, work: Workspace, state: Array, prices: Array, margin: float) -> None:
    """Make the core: the arcs whose profit is at most `margin` below their site's rent."""
    _set_buying_prices(data, work, state, prices)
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
        _solve_knapsack(work, i, first, last, data.capacities[i])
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
    """Make each plant's core: the sites where its profit is at most `margin` below its rent."""
    m, _, p = data.inbound.shape
    for h in range(p):
        first = end = len(data.items) + h * m
        if state[m + h] != CLOSED:
            for i in range(m):
                if state[i] != CLOSED:
                    work.arcs[end], work.amounts[end] = i, data.capacities[i]
                    end += 1
        _price_offers(data, work, prices, h, first, end)
        _solve_knapsack(work, m + h, first, end, data.capacities[m + h])
        last, end = end, first
        for a in range(first, last):
            work.arcs[end], work.amounts[end] = work.arcs[a], work.amounts[a]
            if work.profits[a] >= work.rents[m + h] - margin:
                end += 1
        work.starts[m + 1 + h] = end


@inline
def _set_nets(data: NetworkData, work: Workspace, state: Array, prices: Array) -> float:
    """Set each facility's net cost, and return the part of the bound that no choice of facilities changes."""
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
            earned = _solve_knapsack(work, i, first, last, data.capacities[i])
            work.nets[i] = data.fixed[i] - earned + prices[data.offsets[FLOORS] + i] * data.floors[i]
    for h in range(p):
        if state[m + h] != CLOSED:
            earned = prices[data.offsets[PLANTS] + h] * data.capacities[m + h]
            if data.balanced:
                first, last = len(data.items) + h * m, work.starts[m + 1 + h]
                _price_offers(data, work, prices, h, first, last)
                earned = _solve_knapsack(work, m + h, first, last, data.capacities[m + h])
            for product in range(k):
                earned += prices[data.offsets[PRODUCTS] + h * k + product] * data.limits[h, product]
            work.nets[m + h] = data.fixed[m + h] - earned
    for row in rows_in_force(work.counts):
        lower_price, upper_price = (
            prices[data.offsets[COUNTS] + 2 * row.set],
            prices[data.offsets[COUNTS] + 2 * row.set + 1],
        )
        constant += lower_price * row.low - upper_price * row.high
        for f in work.counts.sites[row.first : row.end]:
            work.nets[f] += upper_price - lower_price
    return constant


@kernel
def prepare_cover(
    data: NetworkData, work: Workspace, state: Array, first: int, last: int
) -> tuple[float, float, int]:
    """Choose the facilities from `first` up to `last` that are open or profitable, and list the rest.

    The rest go into `work.cover`. Returns the net cost of those chosen, the demand that they cannot hold, and
    the number of the rest.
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
def _shipped(work: Workspace, facility: int, arc: int) -> float:
    """Return the quantity that the facility's knapsack ships on an arc of its core."""
    profit, rent = work.profits[arc], work.rents[facility]
    if profit > rent:
        return work.amounts[arc]
    return work.amounts[arc] * work.ties[facility] if profit == rent else 0.0


@inline
def _site_slopes(data: NetworkData, work: Workspace, slopes: Array, i: int) -> None:
    """Add to the subgradient what the open site `i` ships and buys."""
    k, purchases = data.inbound.shape[1], work.purchases
    fill(purchases, 0.0)
    slopes[data.offsets[FLOORS] + i] = data.floors[i]
    for a in range(work.starts[i], work.starts[i + 1]):
        if work.profits[a] >= work.rents[i]:
            amount, item = _shipped(work, i, a), work.items[a]
            slopes[item] -= amount
            slopes[data.offsets[FLOORS] + i] -= amount
            for row in range(len(data.targets)):
                slopes[data.offsets[TARGETS] + row] -= amount * work.worth[row, a]
            if data.products[item] >= 0:
                purchases[data.products[item]] += amount
            else:
                add_multiple(purchases, amount, data.mixes[item])
    for product in range(k):
        if data.balanced:
            slopes[data.offsets[BALANCES] + i * k + product] += purchases[product]
        else:
            plant = work.sources[i, product]
            slopes[data.offsets[PLANTS] + plant] += purchases[product]
            slopes[data.offsets[PRODUCTS] + plant * k + product] += purchases[product]


@inline
def _plant_slopes(data: NetworkData, work: Workspace, slopes: Array, h: int) -> None:
    """Add to the subgradient what the open plant `h` can make, and what it ships."""
    m, k, _ = data.inbound.shape
    slopes[data.offsets[PLANTS] + h] -= data.capacities[m + h]
    for product in range(k):
        slopes[data.offsets[PRODUCTS] + h * k + product] -= data.limits[h, product]
    if data.balanced:
        for a in range(len(data.items) + h * m, work.starts[m + 1 + h]):
            if work.profits[a] >= work.rents[m + h]:
                amount = _shipped(work, m + h, a)
                slopes[data.offsets[BALANCES] + work.items[a]] -= amount
                slopes[data.offsets[PRODUCTS] + h * k + work.items[a] % k] += amount


@kernel
def relax(data: NetworkData, work: Workspace, state: Array, prices: Array, slopes: Array) -> float:
    """Return the bound at `prices`. Its facilities go in `work.chosen`, and a subgradient in `slopes`."""
    m, facilities = len(data.floors), len(state)
    _set_buying_prices(data, work, state, prices)
    bound = _set_nets(data, work, state, prices)
    for first, last in ((0, m), (m, facilities)):
        cost, need, count = prepare_cover(data, work, state, first, last)
        bound += cost + cheapest_cover(work.cover, count, need, SKIP_NONE, np.inf, work.chosen)
    fill(slopes, 0.0)
    for item in range(len(data.demands)):
        slopes[item] = data.demands[item]
    for row in range(len(data.targets)):
        slopes[data.offsets[TARGETS] + row] = data.targets[row]
    for f in range(facilities):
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
