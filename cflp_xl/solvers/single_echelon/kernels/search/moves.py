"""Phase 2 of the paper's methods: the best drop, add or interchange, judged on the present flows.

A drop sends a site's flows, customer by customer, to the cheapest open sites with room. An add fills
a closed site from the arcs that it would serve more cheaply: Method 2 takes them by falling saving,
Method 1 by falling present cost. An interchange is a drop with the new site available, and then an
add of what is left of it. Of equal moves the first wins: drops, adds, interchanges, by rising index.

Most interchanges are never worked out, because a bound shows that they cannot beat the best so far.
"""

from typing import NamedTuple

import numpy as np

from cflp_xl.solvers.kernels.instance import FREE, NEGLIGIBLE_QUANTITY, Instance, fixed_cost, lane_cost
from cflp_xl.solvers.kernels.jit import Array, Records, entry, fill, inline, is_raised, kernel, signed, sort
from cflp_xl.solvers.single_echelon.kernels.transport.simplex import (
    Basis,
    Incumbent,
    arc,
    is_crumb,
    keep,
    solve_transport,
)
from cflp_xl.solvers.single_echelon.kernels.transport.spanning_tree import NONE

_NOISE = 1e-12  # Of the sum of all |costs| in the plan.
_ARC = np.dtype(
    [
        ("site", np.int64),
        ("customer", np.int64),
        ("flow", np.float64),
        ("cost", np.float64),
        ("other", np.int64),  # The customer's nearest other site with room, or NONE.
        ("other_cost", np.float64),
        ("cheaper", np.int64),  # How many of the customer's lanes cost less.
    ]
)
MOVE = np.dtype([("dropped", np.int64), ("added", np.int64), ("cost", np.float64)])


class Network(NamedTuple):
    """The present plan, arranged for judging moves."""

    chosen: Array
    arcs: Records  # By site, then by customer.
    starts: Array  # Site i's arcs run from starts[i] to starts[i + 1].
    room: Array
    left: Array  # `room` while a drop is tried.
    wanted: Array  # For each site, the arcs that it would serve more cheaply.
    wanted_starts: Array
    ordered: Array  # Whether a site's wanted arcs are in the method's order yet.
    add_bounds: Array  # The most that adding each site could gain, after its fixed cost.
    relief: Array  # The most that each closed site could save on the drop in hand.
    keys: Array
    items: Array


def new_move_workspace(instance: Instance) -> Network:
    m, n = len(instance.fixed), len(instance.demands)
    most_wanted = len(instance.nearest) + m * int(np.diff(instance.starts).max())
    return Network(
        chosen=np.zeros(m, np.uint8),
        arcs=np.zeros(m + n, _ARC),
        starts=np.zeros(m + 2, np.int64),
        room=np.zeros(m),
        left=np.zeros(m),
        wanted=np.empty(most_wanted, np.uint32),
        wanted_starts=np.zeros(m + 2, np.int64),
        ordered=np.zeros(m, np.uint8),
        add_bounds=np.zeros(m),
        relief=np.zeros(m),
        keys=np.zeros(m + n),
        items=np.zeros(m + n, np.uint32),
    )


@kernel
def _read_plan(instance: Instance, basis: Basis, net: Network) -> tuple[float, float]:
    """List the basis's flows and close the sites that ship nothing. Gives the cost and its noise."""
    m, starts, arcs = len(net.chosen), net.starts, net.arcs
    fill(starts, 0)
    for node in range(len(basis.nodes)):
        i, j, flow = arc(basis.nodes, m, node)
        if net.chosen[i] and not is_crumb(instance, j, flow):
            starts[i + 2] += 1
    for i in range(m):
        starts[i + 2] += starts[i + 1]
        net.room[i] = instance.capacities[i]
    cost = size = 0.0
    for node in range(len(basis.nodes)):
        i, j, flow = arc(basis.nodes, m, node)
        if net.chosen[i] and not is_crumb(instance, j, flow):
            this = arcs[starts[i + 1]]
            this.site, this.customer, this.flow, this.cost = i, j, flow, basis.nodes[node].cost
            starts[i + 1] += 1
            net.room[i] -= flow
            cost += flow * this.cost
            size += flow * abs(this.cost)
    for i in range(m):
        _order_by_customer(arcs, starts[i], starts[i + 1])
        if starts[i] == starts[i + 1] and instance.forced[i] == FREE:
            net.chosen[i] = False
        if not net.chosen[i] or net.room[i] <= NEGLIGIBLE_QUANTITY * instance.capacities[i]:
            net.room[i] = 0.0
        net.left[i] = net.room[i]
    fixed = fixed_cost(instance, net.chosen)
    return cost + fixed, _NOISE * (size + fixed)


@inline
def _order_by_customer(arcs: Records, start: int, end: int) -> None:
    for place in range(start + 1, end):
        while place > start and arcs[place - 1].customer > arcs[place].customer:
            one, other = arcs[place - 1], arcs[place]
            one.customer, other.customer = other.customer, one.customer
            one.flow, other.flow = other.flow, one.flow
            one.cost, other.cost = other.cost, one.cost
            place -= 1


@kernel
def _survey(instance: Instance, net: Network) -> None:
    """Find each arc's nearest site with room, and list the arcs that each closed site wants."""
    m, sites, costs, starts = len(net.chosen), instance.nearest, instance.nearest_costs, net.wanted_starts
    counts, places = starts[2:], starts[1:]
    fill(starts, 0)
    for this in net.arcs[: net.starts[m]]:
        site, cost, other, other_cost, cheaper = this.site, this.cost, NONE, np.inf, 0
        for lane in range(instance.starts[this.customer], instance.starts[this.customer + 1]):
            i = sites[lane]
            if costs[lane] < cost:
                counts[i] += 1
                cheaper += 1
            elif other != NONE:
                break
            if net.room[i] != 0 and signed(i) != site and other == NONE:
                other, other_cost = signed(i), costs[lane]
        this.other, this.other_cost, this.cheaper = other, other_cost, cheaper
    for i in range(m):
        starts[i + 2] += starts[i + 1]
    for index in range(net.starts[m]):
        this = net.arcs[index]
        for i in sites[instance.starts[this.customer] :][: this.cheaper]:
            net.wanted[places[i]] = index
            places[i] += 1


@kernel
def _order_wanted(instance: Instance, net: Network, site: int, by_saving: bool) -> None:
    first, end = net.wanted_starts[site], net.wanted_starts[site + 1]
    wanted = net.wanted[first:end]
    for place in range(len(wanted)):
        this = net.arcs[wanted[place]]
        net.keys[place] = lane_cost(instance, site, this.customer) - this.cost if by_saving else -this.cost
    sort(net.keys, wanted, len(wanted))
    net.ordered[site] = True


@inline
def _whole_saving(instance: Instance, net: Network, site: int) -> float:
    """What the site saves on all its wanted arcs, in any order; infinity if they do not fit."""
    saving = load = 0.0
    for place in range(net.wanted_starts[site], net.wanted_starts[site + 1]):
        this = net.arcs[net.wanted[place]]
        saving += this.flow * (this.cost - lane_cost(instance, site, this.customer))
        load += this.flow
        if load > instance.capacities[site]:
            return np.inf
    return saving


@inline
def _add_saving(instance: Instance, net: Network, site: int, room: float, dropped: int) -> float:
    saving = 0.0
    for place in range(net.wanted_starts[site], net.wanted_starts[site + 1]):
        if room <= 0:
            break
        this = net.arcs[net.wanted[place]]
        if this.site != dropped:
            moved = min(this.flow, room)
            saving += moved * (this.cost - lane_cost(instance, site, this.customer))
            room -= moved
    return saving


@inline
def _next_with_room(instance: Instance, net: Network, customer: int, dropped: int) -> tuple[int, float]:
    for lane in range(instance.starts[customer], instance.starts[customer + 1]):
        site = signed(instance.nearest[lane])
        if net.left[site] > 0 and site != dropped:
            return site, instance.nearest_costs[lane]
    return NONE, np.inf


@inline
def _drop_cost(
    instance: Instance, net: Network, dropped: int, added: int, slack: float
) -> tuple[float, float]:
    """The extra shipping cost without `dropped`, and the room that is then left at `added`, if any.

    The cost is infinite once it is `slack` above what it would be with unlimited room.
    """
    left, extra, touched = net.left, 0.0, 0
    new_room = instance.capacities[added] if added != NONE else 0.0
    for index in range(net.starts[dropped], net.starts[dropped + 1]):
        this = net.arcs[index]
        new_cost = lane_cost(instance, added, this.customer) if added != NONE else np.inf
        wanted, site, cost = this.flow, this.other, this.other_cost
        while slack > 0 and wanted > NEGLIGIBLE_QUANTITY * this.flow:
            if site != NONE and left[site] <= 0:
                site, cost = _next_with_room(instance, net, this.customer, dropped)
            if new_room > 0 and (new_cost < cost or (new_cost == cost and added < site)):
                moved, paid = min(wanted, new_room), new_cost
                new_room -= moved
            elif site != NONE:
                moved, paid = min(wanted, left[site]), cost
                left[site] -= moved
                net.items[touched] = site
                touched += 1
            else:
                slack = 0.0
                break
            extra += moved * (paid - this.cost)
            slack -= moved * (paid - min(new_cost, this.other_cost))
            wanted -= moved
        if slack <= 0:
            extra = np.inf
            break
    for place in range(touched):
        left[net.items[place]] = net.room[net.items[place]]
    return extra, new_room


@inline
def _drop_bound(instance: Instance, net: Network, dropped: int) -> float:
    """The most that a drop could gain with unlimited room. Fills in `relief`."""
    gain, sites, costs = instance.fixed[dropped], instance.nearest, instance.nearest_costs
    fill(net.relief, 0.0)
    for index in range(net.starts[dropped], net.starts[dropped + 1]):
        this = net.arcs[index]
        if this.other_cost > this.cost + 1e3 * instance.usual_spread:
            return np.inf  # With no alternative, or a huge one, the sums would lose their digits.
        flow, other_cost = this.flow, this.other_cost
        gain -= flow * (other_cost - this.cost)
        for lane in range(instance.starts[this.customer], instance.starts[this.customer + 1]):
            if costs[lane] >= other_cost:
                break
            net.relief[sites[lane]] += flow * (other_cost - costs[lane])
    return gain


@kernel
def _best_move(
    instance: Instance, net: Network, by_saving: bool, noise: float, stop: Array
) -> tuple[int, int]:
    """The sites to drop and to add. Both are NONE if no move gains more than `noise`."""
    m, fixed = len(net.chosen), instance.fixed
    best, move, spare = 0.0, (NONE, NONE), 0.0
    for i in range(m):
        spare += net.room[i]
        if net.chosen[i] and instance.forced[i] == FREE:
            gain = fixed[i] - _drop_cost(instance, net, i, NONE, np.inf)[0]
            if gain > best + noise:
                best, move = gain, (i, NONE)
    for i in range(m):
        may_open = not net.chosen[i] and instance.forced[i] == FREE and not is_raised(stop)
        net.add_bounds[i] = _whole_saving(instance, net, i) - fixed[i] if may_open else -np.inf
        net.ordered[i] = False
        if net.add_bounds[i] > best:
            _order_wanted(instance, net, i, True)
            gain = net.add_bounds[i] = _add_saving(instance, net, i, instance.capacities[i], NONE) - fixed[i]
            if not by_saving:
                _order_wanted(instance, net, i, False)
                gain = _add_saving(instance, net, i, instance.capacities[i], NONE) - fixed[i]
            if gain > best + noise:
                best, move = gain, (NONE, i)
    for k in range(m):
        if not net.chosen[k] or instance.forced[k] != FREE or is_raised(stop):
            continue
        bound = _drop_bound(instance, net, k)
        needed = instance.capacities[k] - spare - m * NEGLIGIBLE_QUANTITY * instance.total_demand
        for i in range(m):
            slack = bound + net.relief[i] + net.add_bounds[i] - best
            if slack > 0 and instance.capacities[i] >= needed:
                extra, room = _drop_cost(instance, net, k, i, slack)
                if extra == np.inf:
                    continue
                if not net.ordered[i]:
                    _order_wanted(instance, net, i, by_saving)
                gain = fixed[k] - extra - fixed[i] + _add_saving(instance, net, i, room, k)
                if gain > best + noise:
                    best, move = gain, (k, i)
    return move


@entry
def improve(
    instance: Instance,
    basis: Basis,
    net: Network,
    by_saving: bool,
    best: Incumbent,
    moves: Records,
    stop: Array,
) -> int:
    """Make moves from the flows in `basis` until none gains, `moves` is full, or `stop` is raised.

    Gives the number of moves made. `moves[0]` gets the cost at the start, and the moves follow it.
    """
    cost, noise = _read_plan(instance, basis, net)
    moves[0].cost = cost
    keep(best, cost, net.chosen, basis)
    for made in range(1, len(moves)):
        _survey(instance, net)
        dropped, added = _best_move(instance, net, by_saving, noise, stop)
        if dropped != NONE:
            net.chosen[dropped] = False
        if added != NONE:
            net.chosen[added] = True
        if dropped == added or not solve_transport(instance, basis, net.chosen, stop) < np.inf:
            return made - 1
        cost, noise = _read_plan(instance, basis, net)
        if cost >= best.cost[0]:  # The gain was rounding after all.
            return made - 1
        keep(best, cost, net.chosen, basis)
        moves[made].dropped, moves[made].added, moves[made].cost = dropped, added, cost
    return len(moves) - 1
