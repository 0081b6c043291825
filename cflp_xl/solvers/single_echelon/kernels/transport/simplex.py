"""Solves the transport problem for a set of open sites, by a primal network simplex.

    minimise    sum (c[i, j] + surcharge[i]) x[i, j]
    subject to  sum over i of x[i, j] = d[j],   L[i] <= sum over j of x[i, j] <= S[i],   x >= 0

At the optimum a site's price w[i] is above its surcharge only if the site is full, and below it only if it
is at its minimum L[i]. A customer's price is the least c[i, j] + w[i]. These are the dual prices.

Any basis is a warm start for any set of sites. A closed site stays in the tree under a penalty surcharge,
and no arc of it enters, so its flow drains away. The penalty starts small, to keep the prices exact,
and grows only while flow is stranded. Flow that the largest penalty cannot move has nowhere to go.
An open site pays the same penalty for what it lacks of its minimum.
"""

from typing import NamedTuple

import numpy as np

from cflp_xl.solvers.kernels.instance import NEGLIGIBLE_QUANTITY, Instance
from cflp_xl.solvers.kernels.jit import Array, Records, copy, entry, inline, is_raised, kernel, signed
from cflp_xl.solvers.single_echelon.kernels.transport.spanning_tree import NODE, NONE, attach, pivot, reprice

_NOISE = 1e-13  # A reduced cost below this share of the prices' magnitudes may be rounding alone.
_SHORT_LIST = 8  # The most open sites on a customer's short list, where most pivots are found.


class Basis(NamedTuple):
    """A spanning tree of the network simplex, and the arrays that its pivots work in."""

    nodes: Records  # All that a warm start needs. A root of depth 0 marks a tree not yet built.
    surcharges: Array  # An extra cost per unit for each site. It is 0 unless the caller sets it.
    floors: Array  # The surcharge in force, which for a closed site is the penalty.
    offers: Array  # An open site's price, and infinity for a closed one.
    starts: Array  # The short lists: as in the instance, but only each customer's first few open sites.
    nearest: Array
    nearest_costs: Array


def new_basis(instance: Instance) -> Basis:
    """Allocate a basis for the instance. Its tree is built by the first solve."""
    m, n = len(instance.fixed), len(instance.demands)
    return Basis(
        nodes=np.zeros(m + 2 + n, NODE),
        surcharges=np.zeros(m),
        floors=np.zeros(m + 1),
        offers=np.zeros(m + 1),
        starts=np.zeros(n + 1, np.uint32),
        nearest=np.empty(n * _SHORT_LIST, np.uint32),
        nearest_costs=np.empty(n * _SHORT_LIST),
    )


@inline
def arc(nodes: Records, m: int, node: int) -> tuple[int, int, float]:
    """Return the site, customer and flow of a node's tree arc. The flow is 0 if the arc is not a lane."""
    site, head = min(node, nodes[node].parent), max(node, nodes[node].parent)
    if site < 0 or site >= m or head <= m + 1:
        return 0, 0, 0.0
    return site, head - m - 2, nodes[node].flow


@inline
def is_negligible_flow(instance: Instance, customer: int, flow: float) -> bool:
    """Return whether a flow to the customer is so small that it may be rounding alone."""
    return flow <= NEGLIGIBLE_QUANTITY * instance.total_demand and flow <= 1e-7 * instance.demands[customer]


@inline
def _cheapest_lane(
    starts: Array, nearest: Array, nearest_costs: Array, offers: Array, j: int, price: float, lowest: float
) -> tuple[int, float]:
    """Return the lane that most undercuts `price` for customer j, or NONE, and that lane's price.

    `lowest` is the least of the `offers`, so no lane can win once its cost plus that reaches the price.
    """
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
def _build_first_tree(instance: Instance, basis: Basis, lowest: float) -> None:
    """Build a first tree. Each customer goes whole to the cheapest site with room, or the artificial one."""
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
            i, lane_cost = instance.nearest[k], instance.nearest_costs[k]
            if lane_cost + lowest >= price:
                break
            if lane_cost + offers[i] < price and nodes[i].flow >= instance.demands[j]:
                site, cost, price = i, lane_cost, lane_cost + offers[i]
        customer = nodes[root + 1 + j]
        customer.parent, customer.flow = site, instance.demands[j]
        customer.cost = cost
        nodes[site].flow -= customer.flow
    for i in range(m + 1):
        node, limited = nodes[i], i < m and instance.minimums[i] > 0
        node.leeway = max(instance.capacities[i] - instance.minimums[i], 0.0) if limited else np.inf
        node.held = node.flow >= node.leeway
        if node.held:
            node.flow -= node.leeway


@inline
def _least_price(basis: Basis, site: int, shortfall_penalty: float) -> float:
    """Return the site's price while its arc to the root is in the tree.

    `shortfall_penalty` is the penalty for each unit that an open site lacks of its minimum.
    """
    return basis.floors[site] - (
        shortfall_penalty if basis.nodes[site].held and basis.offers[site] < np.inf else 0.0
    )


@inline
def _adjust_loads(basis: Basis, root: int, shortfall_penalty: float) -> bool:
    """Pivot in the arc to the root of each site that would gain by another load. Returns whether any did."""
    nodes, found = basis.nodes, False
    for i in range(root):
        least, floor = _least_price(basis, i, shortfall_penalty), basis.floors[i]
        noise = _NOISE * (nodes[i].magnitude + floor)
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
    """List each customer's few cheapest open sites.

    Where few sites are open the lists are shorter, since making them would otherwise be most of the work.
    """
    starts, sites, costs, offers = instance.starts, instance.nearest, instance.nearest_costs, basis.offers
    count, opened = np.uint32(0), 0
    for offer in offers:
        opened += offer < np.inf
    length = np.uint32(min(_SHORT_LIST, 2 + opened // 8))
    for j in range(len(instance.demands)):
        full = count + length
        for lane in range(starts[j], starts[j + 1]):
            basis.nearest[count], basis.nearest_costs[count] = sites[lane], costs[lane]
            count += np.uint32(offers[sites[lane]] < np.inf)  # A branch would be mispredicted.
            if count == full:
                break
        basis.starts[j + 1] = count


@kernel
def _pivot_to_optimum(
    starts: Array,
    nearest: Array,
    nearest_costs: Array,
    basis: Basis,
    lowest: float,
    shortfall_penalty: float,
    stop: Array,
) -> bool:
    """Pivot until none of these lanes improves the plan. Returns False if it was stopped first."""
    nodes, n, root = basis.nodes, len(starts) - 1, len(basis.floors)
    block = max(8, n // 300)  # The least number of customers that compete to enter.
    j, quiet = 0, 0  # `quiet` counts the customers looked at since the last pivot.
    moved = True  # Whether a price may be below its floor.
    while not is_raised(stop):
        if moved:
            moved = _adjust_loads(basis, root, shortfall_penalty)
            if quiet == n and not moved:
                return True
            if shortfall_penalty:
                lowest = _lowest_offer(basis)
        quiet = 0
        best_saving, entering, entering_lane = 0.0, NONE, 0
        while quiet < n and (entering == NONE or quiet < block):
            customer = nodes[root + 1 + j]
            home = nodes[customer.parent]
            price = customer.cost + home.price
            lane, asked = _cheapest_lane(starts, nearest, nearest_costs, basis.offers, j, price, lowest)
            if lane != NONE:
                magnitude = home.magnitude + nodes[nearest[lane]].magnitude + abs(customer.cost) + abs(asked)
                if price - asked > max(best_saving, _NOISE * magnitude):
                    best_saving, entering, entering_lane = price - asked, j, lane
            quiet += 1
            j = j + 1 if j + 1 < n else 0
        moved = True
        if entering != NONE:
            site, cost, quiet = nearest[entering_lane], nearest_costs[entering_lane], 0
            moved = pivot(nodes, root, signed(site), root + 1 + entering, cost, basis.floors, basis.offers)
    return False


@kernel
def _shipping_cost(instance: Instance, basis: Basis, chosen: Array) -> float:
    """Return the cost of the tree's flows with surcharges, or infinity if they are not a feasible plan.

    They are not if flow is stranded at a closed site, or an open site lacks some of its minimum.
    """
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
            elif not is_negligible_flow(instance, head - m - 2, nodes[node].flow):
                return np.inf
    return total


@entry
def solve_transport(instance: Instance, basis: Basis, chosen: Array, stop: Array) -> float:
    """Return the least cost of shipping from the `chosen` sites, and leave the flows in `basis`.

    The cost is infinite if these sites cannot serve the demand, and NaN if `stop` was raised.
    """
    nodes, m = basis.nodes, len(instance.fixed)
    root, lowest, highest, total_minimum = m + 1, np.inf, 0.0, 0.0
    for i in range(m + 1):
        basis.offers[i] = basis.surcharges[i] if i < m and chosen[i] else np.inf
        if basis.offers[i] < np.inf:
            lowest, highest = min(lowest, basis.surcharges[i]), max(highest, basis.surcharges[i])
            fits = instance.minimums[i] <= instance.capacities[i] * (1 + NEGLIGIBLE_QUANTITY)
            total_minimum += instance.minimums[i] if fits else np.inf
    if total_minimum > instance.total_demand * (1 + NEGLIGIBLE_QUANTITY):
        return np.inf
    lowest = min(lowest, highest)
    if nodes[root].depth == 0:
        _build_first_tree(instance, basis, lowest)
    _shortlist(instance, basis)
    penalty = lowest + 2 * instance.usual_spread + min(highest, 4 * lowest)
    while True:
        shortfall_penalty = penalty if total_minimum else 0.0
        for i in range(m + 1):
            basis.floors[i] = basis.surcharges[i] if basis.offers[i] < np.inf else penalty
            if nodes[i].parent == root:
                nodes[i].cost = -_least_price(basis, i, shortfall_penalty)
        reprice(nodes, root, root, basis.floors, basis.offers)
        # First on the short lists, and then on all lanes.
        _pivot_to_optimum(
            basis.starts, basis.nearest, basis.nearest_costs, basis, lowest, shortfall_penalty, stop
        )
        if not _pivot_to_optimum(
            instance.starts, instance.nearest, instance.nearest_costs, basis, lowest, shortfall_penalty, stop
        ):
            return np.nan
        cost = _shipping_cost(instance, basis, chosen)
        if cost < np.inf or penalty > (m + 2) * (instance.widest_spread + highest):
            return cost
        penalty *= 16


@inline
def plan_cost(instance: Instance, basis: Basis, chosen: Array, stop: Array) -> float:
    """Return the fixed plus shipping cost of the `chosen` sites: infinity if infeasible, NaN if stopped."""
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

    cost: Array  # One element, so that a kernel can change it.
    chosen: Array  # The open sites.
    nodes: Records  # The spanning tree, which holds the flows.


def new_incumbent(instance: Instance) -> Incumbent:
    """Allocate an incumbent that holds no plan yet."""
    m, n = len(instance.fixed), len(instance.demands)
    return Incumbent(np.full(1, np.inf), np.zeros(m, np.uint8), np.zeros(m + 2 + n, NODE))


@kernel
def keep(best: Incumbent, cost: float, chosen: Array, basis: Basis) -> None:
    """Copy this plan into `best`."""
    best.cost[0] = cost
    copy(chosen, best.chosen)
    copy(basis.nodes, best.nodes)
