"""Phase 2 of the paper's methods: makes the best drop, add or interchange, judged on the present flows.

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
    is_negligible_flow,
    keep,
    solve_transport,
)
from cflp_xl.solvers.single_echelon.kernels.transport.spanning_tree import NONE

_NOISE = 1e-12  # A gain below this share of the sum of all |costs| in the plan may be rounding alone.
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


class MoveWorkspace(NamedTuple):
    """The present plan, arranged for judging moves. An arc is a lane that carries flow."""

    chosen: Array  # The open sites.
    arcs: Records  # By site, then by customer.
    starts: Array  # Site i's arcs run from starts[i] to starts[i + 1].
    room: Array  # Each open site's spare capacity.
    left: Array  # What is left of `room` while a drop is tried.
    wanted: Array  # For each site, the arcs that it would serve more cheaply.
    wanted_starts: Array  # Site i's wanted arcs run from wanted_starts[i] to wanted_starts[i + 1].
    ordered: Array  # Whether a site's wanted arcs are in the method's order yet.
    add_bounds: Array  # The most that adding each site could gain, after its fixed cost.
    relief: Array  # The most that each closed site could save on the drop that is being tried.
    keys: Array  # Scratch space, as is `items`.
    items: Array


def new_move_workspace(instance: Instance) -> MoveWorkspace:
    """Allocate the arrays that `improve` works in."""
    m, n = len(instance.fixed), len(instance.demands)
    most_wanted = len(instance.nearest) + m * int(np.diff(instance.starts).max())
    return MoveWorkspace(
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
def _read_plan(instance: Instance, basis: Basis, plan: MoveWorkspace) -> tuple[float, float]:
    """List the basis's flows by site, and close the sites that ship nothing.

    Returns the plan's cost, and how much of that may be rounding error.
    """
    m, starts, arcs = len(plan.chosen), plan.starts, plan.arcs
    fill(starts, 0)
    # A counting sort by site: count each site's arcs, and then put each arc in its place.
    for node in range(len(basis.nodes)):
        i, j, flow = arc(basis.nodes, m, node)
        if plan.chosen[i] and not is_negligible_flow(instance, j, flow):
            starts[i + 2] += 1
    for i in range(m):
        starts[i + 2] += starts[i + 1]
        plan.room[i] = instance.capacities[i]
    cost = magnitude = 0.0
    for node in range(len(basis.nodes)):
        i, j, flow = arc(basis.nodes, m, node)
        if plan.chosen[i] and not is_negligible_flow(instance, j, flow):
            link = arcs[starts[i + 1]]
            link.site, link.customer, link.flow, link.cost = i, j, flow, basis.nodes[node].cost
            starts[i + 1] += 1
            plan.room[i] -= flow
            cost += flow * link.cost
            magnitude += flow * abs(link.cost)
    for i in range(m):
        _order_by_customer(arcs, starts[i], starts[i + 1])
        if starts[i] == starts[i + 1] and instance.forced[i] == FREE:
            plan.chosen[i] = False
        if not plan.chosen[i] or plan.room[i] <= NEGLIGIBLE_QUANTITY * instance.capacities[i]:
            plan.room[i] = 0.0
        plan.left[i] = plan.room[i]
    fixed = fixed_cost(instance, plan.chosen)
    return cost + fixed, _NOISE * (magnitude + fixed)


@inline
def _order_by_customer(arcs: Records, start: int, end: int) -> None:
    """Sort one site's arcs by customer, by insertion."""
    for place in range(start + 1, end):
        while place > start and arcs[place - 1].customer > arcs[place].customer:
            earlier, later = arcs[place - 1], arcs[place]
            earlier.customer, later.customer = later.customer, earlier.customer
            earlier.flow, later.flow = later.flow, earlier.flow
            earlier.cost, later.cost = later.cost, earlier.cost
            place -= 1


@kernel
def _find_alternatives(instance: Instance, plan: MoveWorkspace) -> None:
    """Find each arc's cheapest other site with room, and the arcs that each site would serve for less."""
    m, sites, costs, starts = len(plan.chosen), instance.nearest, instance.nearest_costs, plan.wanted_starts
    counts, places = starts[2:], starts[1:]
    fill(starts, 0)
    for link in plan.arcs[: plan.starts[m]]:
        site, cost, other, other_cost, cheaper = link.site, link.cost, NONE, np.inf, 0
        for lane in range(instance.starts[link.customer], instance.starts[link.customer + 1]):
            i = sites[lane]
            if costs[lane] < cost:
                counts[i] += 1
                cheaper += 1
            elif other != NONE:
                break
            if plan.room[i] != 0 and signed(i) != site and other == NONE:
                other, other_cost = signed(i), costs[lane]
        link.other, link.other_cost, link.cheaper = other, other_cost, cheaper
    for i in range(m):
        starts[i + 2] += starts[i + 1]
    for index in range(plan.starts[m]):
        link = plan.arcs[index]
        first = instance.starts[link.customer]
        for i in sites[first : first + link.cheaper]:
            plan.wanted[places[i]] = index
            places[i] += 1


@kernel
def _order_wanted(instance: Instance, plan: MoveWorkspace, site: int, by_saving: bool) -> None:
    """Sort the arcs that the site would serve for less: by descending saving, or else by descending cost."""
    first, end = plan.wanted_starts[site], plan.wanted_starts[site + 1]
    wanted = plan.wanted[first:end]
    for place in range(len(wanted)):
        link = plan.arcs[wanted[place]]
        plan.keys[place] = lane_cost(instance, site, link.customer) - link.cost if by_saving else -link.cost
    sort(plan.keys, wanted, len(wanted))
    plan.ordered[site] = True


@inline
def _whole_saving(instance: Instance, plan: MoveWorkspace, site: int) -> float:
    """Return what the site saves by taking all its wanted arcs, or infinity if they do not all fit."""
    saving = load = 0.0
    for place in range(plan.wanted_starts[site], plan.wanted_starts[site + 1]):
        link = plan.arcs[plan.wanted[place]]
        saving += link.flow * (link.cost - lane_cost(instance, site, link.customer))
        load += link.flow
        if load > instance.capacities[site]:
            return np.inf
    return saving


@inline
def _add_saving(instance: Instance, plan: MoveWorkspace, site: int, room: float, dropped: int) -> float:
    """Return what the site saves by filling `room` from its wanted arcs in order, but not `dropped`'s."""
    saving = 0.0
    for place in range(plan.wanted_starts[site], plan.wanted_starts[site + 1]):
        if room <= 0:
            break
        link = plan.arcs[plan.wanted[place]]
        if link.site != dropped:
            moved = min(link.flow, room)
            saving += moved * (link.cost - lane_cost(instance, site, link.customer))
            room -= moved
    return saving


@inline
def _next_with_room(
    instance: Instance, plan: MoveWorkspace, customer: int, dropped: int
) -> tuple[int, float]:
    """Return the customer's cheapest site that has room left, other than `dropped`, and its cost per unit."""
    for lane in range(instance.starts[customer], instance.starts[customer + 1]):
        site = signed(instance.nearest[lane])
        if plan.left[site] > 0 and site != dropped:
            return site, instance.nearest_costs[lane]
    return NONE, np.inf


@inline
def _drop_cost(
    instance: Instance, plan: MoveWorkspace, dropped: int, added: int, slack: float
) -> tuple[float, float]:
    """Return the extra shipping cost without `dropped`, and the room that is then left at `added`, if any.

    The cost is given as infinite once it is `slack` above what it would be with unlimited room.
    """
    left, extra, touched = plan.left, 0.0, 0
    new_room = instance.capacities[added] if added != NONE else 0.0
    for index in range(plan.starts[dropped], plan.starts[dropped + 1]):
        link = plan.arcs[index]
        new_cost = lane_cost(instance, added, link.customer) if added != NONE else np.inf
        unplaced, site, cost = link.flow, link.other, link.other_cost
        while slack > 0 and unplaced > NEGLIGIBLE_QUANTITY * link.flow:
            if site != NONE and left[site] <= 0:
                site, cost = _next_with_room(instance, plan, link.customer, dropped)
            if new_room > 0 and (new_cost < cost or (new_cost == cost and added < site)):
                moved, paid = min(unplaced, new_room), new_cost
                new_room -= moved
            elif site != NONE:
                moved, paid = min(unplaced, left[site]), cost
                left[site] -= moved
                plan.items[touched] = site
                touched += 1
            else:
                slack = 0.0
                break
            extra += moved * (paid - link.cost)
            slack -= moved * (paid - min(new_cost, link.other_cost))
            unplaced -= moved
        if slack <= 0:
            extra = np.inf
            break
    for place in range(touched):
        left[plan.items[place]] = plan.room[plan.items[place]]
    return extra, new_room


@inline
def _drop_bound(instance: Instance, plan: MoveWorkspace, dropped: int) -> float:
    """Return the most that a drop could gain if the other sites had unlimited room, and set `relief`."""
    gain, sites, costs = instance.fixed[dropped], instance.nearest, instance.nearest_costs
    fill(plan.relief, 0.0)
    for index in range(plan.starts[dropped], plan.starts[dropped + 1]):
        link = plan.arcs[index]
        if link.other_cost > link.cost + 1e3 * instance.usual_spread:
            return np.inf  # With no alternative, or a huge one, the sums would lose their digits.
        flow, other_cost = link.flow, link.other_cost
        gain -= flow * (other_cost - link.cost)
        for lane in range(instance.starts[link.customer], instance.starts[link.customer + 1]):
            if costs[lane] >= other_cost:
                break
            plan.relief[sites[lane]] += flow * (other_cost - costs[lane])
    return gain


@kernel
def _best_move(
    instance: Instance, plan: MoveWorkspace, by_saving: bool, noise: float, stop: Array
) -> tuple[int, int]:
    """Return the site to drop and the site to add. Both are NONE if no move gains more than `noise`."""
    m, fixed = len(plan.chosen), instance.fixed
    best, move, spare = 0.0, (NONE, NONE), 0.0
    for i in range(m):  # Drops.
        spare += plan.room[i]
        if plan.chosen[i] and instance.forced[i] == FREE:
            gain = fixed[i] - _drop_cost(instance, plan, i, added=NONE, slack=np.inf)[0]
            if gain > best + noise:
                best, move = gain, (i, NONE)
    for i in range(m):  # Adds.
        may_open = not plan.chosen[i] and instance.forced[i] == FREE and not is_raised(stop)
        plan.add_bounds[i] = _whole_saving(instance, plan, i) - fixed[i] if may_open else -np.inf
        plan.ordered[i] = False
        if plan.add_bounds[i] > best:
            _order_wanted(instance, plan, i, by_saving=True)
            gain = plan.add_bounds[i] = (
                _add_saving(instance, plan, i, instance.capacities[i], NONE) - fixed[i]
            )
            if not by_saving:
                _order_wanted(instance, plan, i, by_saving=False)
                gain = _add_saving(instance, plan, i, instance.capacities[i], NONE) - fixed[i]
            if gain > best + noise:
                best, move = gain, (NONE, i)
    for k in range(m):  # Interchanges.
        if not plan.chosen[k] or instance.forced[k] != FREE or is_raised(stop):
            continue
        bound = _drop_bound(instance, plan, k)
        needed = instance.capacities[k] - spare - m * NEGLIGIBLE_QUANTITY * instance.total_demand
        for i in range(m):
            slack = bound + plan.relief[i] + plan.add_bounds[i] - best
            if slack > 0 and instance.capacities[i] >= needed:
                extra, room = _drop_cost(instance, plan, k, i, slack)
                if extra == np.inf:
                    continue
                if not plan.ordered[i]:
                    _order_wanted(instance, plan, i, by_saving)
                gain = fixed[k] - extra - fixed[i] + _add_saving(instance, plan, i, room, k)
                if gain > best + noise:
                    best, move = gain, (k, i)
    return move


@entry
def improve(
    instance: Instance,
    basis: Basis,
    plan: MoveWorkspace,
    by_saving: bool,
    best: Incumbent,
    moves: Records,
    stop: Array,
) -> int:
    """Make the best move again and again, until none gains, `moves` is full, or `stop` is raised.

    It starts from the flows in `basis`, and keeps the plan in `best`. `by_saving` chooses Method 2 over
    Method 1. `moves[0]` gets the cost at the start, and the moves follow it. Returns the number of moves
    made.
    """
    cost, noise = _read_plan(instance, basis, plan)
    moves[0].cost = cost
    keep(best, cost, plan.chosen, basis)
    for made in range(1, len(moves)):
        _find_alternatives(instance, plan)
        dropped, added = _best_move(instance, plan, by_saving, noise, stop)
        if dropped != NONE:
            plan.chosen[dropped] = False
        if added != NONE:
            plan.chosen[added] = True
        has_no_move = dropped == NONE and added == NONE
        if has_no_move or not solve_transport(instance, basis, plan.chosen, stop) < np.inf:
            return made - 1
        cost, noise = _read_plan(instance, basis, plan)
        if cost >= best.cost[0]:  # The gain was rounding after all.
            return made - 1
        keep(best, cost, plan.chosen, basis)
        moves[made].dropped, moves[made].added, moves[made].cost = dropped, added, cost
    return len(moves) - 1
