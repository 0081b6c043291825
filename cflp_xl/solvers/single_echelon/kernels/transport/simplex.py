"""The transport problem for a set of open sites, by a primal network simplex.

    minimise    sum (c[i, j] + toll[i]) x[i, j]
    subject to  sum over i of x[i, j] = d[j],   L[i] <= sum over j of x[i, j] <= S[i],   x >= 0

At the optimum a site's price w[i] is above its toll only if the site is full, and below it only if the
site is at its minimum L[i]. A customer's price is the least c[i, j] + w[i]. These are the dual prices.

Any basis is a warm start for any set of sites. A closed site stays in the tree under a penalty toll,
and no arc of it enters, so its flow drains away. The penalty starts small, to keep the prices exact,
and grows only while flow is stranded. Flow that the largest penalty cannot move has nowhere to go.
An open site pays the same penalty for what it lacks of its minimum.
"""

from typing import NamedTuple

import numpy as np

from cflp_xl.solvers.kernels.instance import NEGLIGIBLE_QUANTITY, Instance
from cflp_xl.solvers.kernels.jit import Array, Records, copy, entry, inline, is_raised, kernel, signed
from cflp_xl.solvers.single_echelon.kernels.transport.spanning_tree import NODE, NONE, attach, pivot, reprice

_NOISE = 1e-13
_SHORT = 8  # The most open sites on a customer's short list, where most pivots are found.


class Basis(NamedTuple):
    nodes: Records  # All that a warm start needs. A root of depth 0 marks a tree not yet built.
    surcharges: Array  # For each site; 0 unless the caller sets them.
    floors: Array  # The toll in force: a closed site's is the penalty.
    offers: Array  # An open site's price, and infinity for a closed one.
    starts: Array  # As in the instance, but only each customer's first few open sites.
    nearest: Array
    nearest_costs: Array


def new_basis(instance: Instance) -> Basis:
    m, n = len(instance.fixed), len(instance.demands)
    return Basis(
        np.zeros(m + 2 + n, NODE),
        np.zeros(m),
        np.zeros(m + 1),
        np.zeros(m + 1),
        np.zeros(n + 1, np.uint32),
        np.empty(n * _SHORT, np.uint32),
        np.empty(n * _SHORT),
    )


@inline
def arc(nodes: Records, m: int, node: int) -> tuple[int, int, float]:
    """The site, customer and flow of a node's tree arc. The flow is 0 if the arc is not a lane."""
    site, head = min(node, nodes[node].parent), max(node, nodes[node].parent)
    if site < 0 or site >= m or head <= m + 1:
        return 0, 0, 0.0
    return site, head - m - 2, nodes[node].flow


@inline
def is_crumb(instance: Instance, customer: int, flow: float) -> bool:
    return flow <= NEGLIGIBLE_QUANTITY * instance.total_demand and flow <= 1e-7 * instance.demands[customer]


@inline
def _cheapest(
    starts: Array, nearest: Array, nearest_costs: Array, offers: Array, j: int, price: float, lowest: float
) -> tuple[int, float]:
    """The lane that most undercuts `price` for customer j, or NONE, and what it asks."""
    best = NONE
    for lane in range(starts[j], starts[j + 1]):
        cost = nearest_costs[lane]
        if cost + lowest >= price:
            break
        asked = cost + offers[nearest[lane]]
        best = signed(lane) if asked < price else best
        price = min(asked, price)
    return best, price


@kernel
def _plant(instance: Instance, basis: Basis, lowest: float) -> None:
    """A first tree: each customer goes whole to the cheapest site with room, or to the artificial site."""
    nodes, offers, m = basis.nodes, basis.offers, len(instance.fixed)
    root = m + 1
    for node in range(len(nodes)):
        nodes[node].child = NONE
    nodes[root].parent, nodes[root].depth = NONE, 1
    for i in range(m + 1):
        attach(nodes, root, i, root)
        nodes[i].flow = instance.capacities[i] if i < m else 2 * instance.total_demand
    for j in range(len(instance.demands)):
        first, end = instance.starts[j], instance.starts[j + 1]
        site, cost, price = m, instance.nearest_costs[first] if first < end else 0.0, np.inf
        for k in range(first, end):
            i, lane = instance.nearest[k], instance.nearest_costs[k]
            if lane + lowest >= price:
                break
            if lane + offers[i] < price and nodes[i].flow >= instance.demands[j]:
                site, cost, price = i, lane, lane + offers[i]
        customer = nodes[root + 1 + j]
        customer.parent, customer.flow = site, instance.demands[j]
        customer.cost = cost
        nodes[site].flow -= customer.flow
    for i in range(m + 1):
        node, limited = nodes[i], i < m and instance.minimums[i] > 0
        node.leeway = max(instance.capacities[i] - instance.minimums[i], 0.0) if limited else np.inf
        node.held = node.flow >= node.leeway
        node.flow -= node.leeway if node.held else 0.0


@inline
def _least_price(basis: Basis, site: int, fine: float) -> float:
    """The site's price while its arc to the root is in the tree. `fine` is for each unit that it lacks."""
    return basis.floors[site] - (fine if basis.nodes[site].held and basis.offers[site] < np.inf else 0.0)


@inline
def _adjust_loads(basis: Basis, root: int, fine: float) -> bool:
    """Bring in the arc to the root of each site that would gain by another load. True if any would."""
    nodes, found = basis.nodes, False
    for i in range(root):
        least, floor = _least_price(basis, i, fine), basis.floors[i]
        noise = _NOISE * (nodes[i].size + floor)
        rising = nodes[i].held and nodes[i].price > floor + noise
        if rising or nodes[i].price < least - noise:
            tail, head, price = (root, i, floor) if rising else (i, root, least)
            pivot(nodes, root, tail, head, -price, basis.floors, basis.offers)
            found = True
    return found


@inline
def _lowest_offer(basis: Basis) -> float:
    lowest = np.inf
    for offer in basis.offers:
        lowest = min(lowest, offer)
    return lowest


@kernel
def _shortlist(instance: Instance, basis: Basis) -> None:
    """Where few sites are open the lists are shorter, or making them would be most of the work."""
    starts, sites, costs, offers = instance.starts, instance.nearest, instance.nearest_costs, basis.offers
    count, opened = np.uint32(0), 0
    for offer in offers:
        opened += offer < np.inf
    length = np.uint32(min(_SHORT, 2 + opened // 8))
    for j in range(len(instance.demands)):
        full = count + length
        for lane in range(starts[j], starts[j + 1]):
            basis.nearest[count], basis.nearest_costs[count] = sites[lane], costs[lane]
            count += np.uint32(offers[sites[lane]] < np.inf)
            if count == full:
                break
        basis.starts[j + 1] = count


@kernel
def _descend(
    starts: Array, nearest: Array, nearest_costs: Array, basis: Basis, lowest: float, fine: float, stop: Array
) -> bool:
    """Pivot until no arc improves. False if stopped first."""
    nodes, n, root = basis.nodes, len(starts) - 1, len(basis.floors)
    block = max(8, n // 300)  # The least number of customers that compete to enter.
    j, quiet = 0, 0  # `quiet` customers in a row have no better lane.
    moved = True  # Whether a price may be below its floor.
    while not is_raised(stop):
        if moved:
            moved = _adjust_loads(basis, root, fine)
            if quiet == n and not moved:
                return True
            lowest = _lowest_offer(basis) if fine else lowest
        quiet = 0
        most, entering, entering_lane = 0.0, NONE, 0
        while quiet < n and (entering == NONE or quiet < block):
            customer = nodes[root + 1 + j]
            home = nodes[customer.parent]
            price = customer.cost + home.price
            lane, asked = _cheapest(starts, nearest, nearest_costs, basis.offers, j, price, lowest)
            if lane != NONE:
                size = home.size + nodes[nearest[lane]].size + abs(customer.cost) + abs(asked)
                if price - asked > max(most, _NOISE * size):
                    most, entering, entering_lane = price - asked, j, lane
            quiet += 1
            j = j + 1 if j + 1 < n else 0
        moved = True
        if entering != NONE:
            site, cost, quiet = nearest[entering_lane], nearest_costs[entering_lane], 0
            moved = pivot(nodes, root, signed(site), root + 1 + entering, cost, basis.floors, basis.offers)
    return False


@kernel
def _shipping_cost(instance: Instance, basis: Basis, chosen: Array) -> float:
    """What the tree's flows cost with their tolls; infinity if flow is stranded, or a minimum unmet."""
    nodes, m, total = basis.nodes, len(instance.fixed), 0.0
    for i in range(m):
        lacking = chosen[i] and nodes[i].held and nodes[i].parent == m + 1
        if lacking and nodes[i].flow > min(
            NEGLIGIBLE_QUANTITY * instance.total_demand, 1e-8 * instance.minimums[i]
        ):
            return np.inf
    for node in range(len(nodes)):
        site, head = min(node, nodes[node].parent), max(node, nodes[node].parent)
        if head > m + 1:
            if site < m and chosen[site]:
                total += nodes[node].flow * (nodes[node].cost + basis.surcharges[site])
            elif not is_crumb(instance, head - m - 2, nodes[node].flow):
                return np.inf
    return total


@entry
def solve_transport(instance: Instance, basis: Basis, chosen: Array, stop: Array) -> float:
    """The least cost of shipping from the `chosen` sites; infinity if they cannot serve, NaN if stopped."""
    nodes, m = basis.nodes, len(instance.fixed)
    root, lowest, highest, owed = m + 1, np.inf, 0.0, 0.0
    for i in range(m + 1):
        basis.offers[i] = basis.surcharges[i] if i < m and chosen[i] else np.inf
        if basis.offers[i] < np.inf:
            lowest, highest = min(lowest, basis.surcharges[i]), max(highest, basis.surcharges[i])
            fits = instance.minimums[i] <= instance.capacities[i] * (1 + NEGLIGIBLE_QUANTITY)
            owed += instance.minimums[i] if fits else np.inf
    if owed > instance.total_demand * (1 + NEGLIGIBLE_QUANTITY):
        return np.inf
    lowest = min(lowest, highest)
    if nodes[root].depth == 0:
        _plant(instance, basis, lowest)
    _shortlist(instance, basis)
    penalty = lowest + 2 * instance.usual_spread + min(highest, 4 * lowest)
    while True:
        fine = penalty if owed else 0.0
        for i in range(m + 1):
            basis.floors[i] = basis.surcharges[i] if basis.offers[i] < np.inf else penalty
            if nodes[i].parent == root:
                nodes[i].cost = -_least_price(basis, i, fine)
        reprice(nodes, root, root, basis.floors, basis.offers)
        _descend(basis.starts, basis.nearest, basis.nearest_costs, basis, lowest, fine, stop)
        if not _descend(instance.starts, instance.nearest, instance.nearest_costs, basis, lowest, fine, stop):
            return np.nan
        cost = _shipping_cost(instance, basis, chosen)
        if cost < np.inf or penalty > (m + 2) * (instance.widest_spread + highest):
            return cost
        penalty *= 16


@inline
def plan_cost(instance: Instance, basis: Basis, chosen: Array, stop: Array) -> float:
    """Fixed and shipping cost of the `chosen` sites; infinity if they cannot serve, NaN if stopped."""
    fixed, capacity = 0.0, 0.0
    for i in range(len(chosen)):
        if chosen[i]:
            fixed += instance.fixed[i]
            capacity += instance.capacities[i]
    if capacity < instance.total_demand * (1 - NEGLIGIBLE_QUANTITY):
        return np.inf
    return fixed + solve_transport(instance, basis, chosen, stop)


class Incumbent(NamedTuple):
    """The best plan so far. Its cost is infinite until there is one."""

    cost: Array
    chosen: Array
    nodes: Records


def new_incumbent(instance: Instance) -> Incumbent:
    m, n = len(instance.fixed), len(instance.demands)
    return Incumbent(np.full(1, np.inf), np.zeros(m, np.uint8), np.zeros(m + 2 + n, NODE))


@kernel
def keep(best: Incumbent, cost: float, chosen: Array, basis: Basis) -> None:
    best.cost[0] = cost
    copy(chosen, best.chosen)
    copy(basis.nodes, best.nodes)
