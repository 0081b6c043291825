"""A tabu search over drops, adds and swaps of sites, each costed exactly by the transport solver.

The dual prices of the present plan give a lower bound on what every move would change. Moves are
costed in the order of that bound, until it shows that none of the rest can be better, or a few have
been tried. A site that has just moved is tabu for some steps, unless moving it gives a new best plan.
"""

from typing import NamedTuple

import numpy as np

from cflp_xl.solvers.kernels.instance import FREE, NEGLIGIBLE_QUANTITY, Instance, is_needed
from cflp_xl.solvers.kernels.jit import Array, Records, copy, entry, fill, inline, is_raised, kernel
from cflp_xl.solvers.kernels.knapsack import earnings, least_level
from cflp_xl.solvers.single_echelon.kernels.search.rounding import has_other_size_open
from cflp_xl.solvers.single_echelon.kernels.transport.simplex import (
    Basis,
    Incumbent,
    keep,
    new_basis,
    new_incumbent,
    plan_cost,
)
from cflp_xl.solvers.single_echelon.kernels.transport.spanning_tree import NONE

_MAX_CANDIDATES = 8  # The most moves that are costed exactly in one step.
_CANDIDATE = np.dtype([("bound", np.float64), ("dropped", np.int64), ("added", np.int64)])
_SITE = np.dtype(
    [
        ("rent", np.float64),  # A closed site's, at the current plan's dual prices, as is `net`.
        ("net", np.float64),
        ("first", np.int64),  # An open site's first customer, in the list that `following` links.
        ("tabu_until", np.int64),  # The step until which the site is tabu: it may not move.
    ]
)


class TabuWorkspace(NamedTuple):
    """All the arrays that one thread needs for a tabu search."""

    basis: Basis
    current: Incumbent  # The plan that the search is at.
    step: Incumbent  # The plan after the best move of this step.
    sites: Records
    prices: Array  # By customer: its dual price.
    second_prices: Array  # By customer: its price without its own site.
    following: Array  # By customer: the next customer of the same site, or NONE.
    profits: Array  # Scratch space, as is `amounts`.
    amounts: Array
    relief: Array  # By site: see `_drop_bound`.
    candidates: Records  # The moves to cost, in ascending order of their bounds.


def new_tabu_workspace(instance: Instance) -> TabuWorkspace:
    """Allocate a workspace for the instance."""
    m, n = len(instance.fixed), len(instance.demands)
    prices, second_prices, profits = np.zeros((3, n))
    return TabuWorkspace(
        basis=new_basis(instance),
        current=new_incumbent(instance),
        step=new_incumbent(instance),
        sites=np.zeros(m, _SITE),
        prices=prices,
        second_prices=second_prices,
        following=np.zeros(n, np.int64),
        profits=profits,
        amounts=np.zeros(n),
        relief=np.zeros(m),
        candidates=np.zeros(_MAX_CANDIDATES, _CANDIDATE),
    )


@inline
def _list_profits(instance: Instance, workspace: TabuWorkspace, site: int) -> int:
    """List the profits above 0 on a site's lanes, with their demands. Returns their number."""
    count = 0
    for lane in range(instance.site_starts[site], instance.site_starts[site + 1]):
        j = instance.site_customers[lane]
        profit = workspace.prices[j] - instance.site_costs[lane]
        workspace.profits[count], workspace.amounts[count] = profit, instance.demands[j]
        count += profit > 0  # Without a branch, which would be mispredicted.
    return count


@kernel
def _read_prices(instance: Instance, workspace: TabuWorkspace, movable: Array) -> None:
    """Set the customers' dual prices from the current plan, and each closed site's net cost at them."""
    nodes, chosen, sites, n = (
        workspace.current.nodes,
        workspace.current.chosen,
        workspace.sites,
        len(instance.demands),
    )
    offers = workspace.relief
    for i in range(len(chosen)):
        sites[i].first, offers[i] = NONE, nodes[i].price if chosen[i] else np.inf
    for j in range(n):
        owner, first, second = 0, np.inf, np.inf
        for lane in range(instance.starts[j], instance.starts[j + 1]):
            if instance.nearest_costs[lane] >= second:
                break
            asked = instance.nearest_costs[lane] + offers[instance.nearest[lane]]
            owner = instance.nearest[lane] if asked < first else owner
            first, second = min(first, asked), min(second, max(first, asked))
        workspace.prices[j], workspace.second_prices[j] = first, min(second, first + instance.usual_spread)
        workspace.following[j], sites[owner].first = sites[owner].first, j
    for i in range(len(chosen)):
        if movable[i] == FREE and not chosen[i]:
            site, capacity = sites[i], instance.capacities[i]
            lanes = _list_profits(instance, workspace, i)
            site.rent = least_level(workspace.profits, workspace.amounts, lanes, capacity, 0.0, site.rent)
            site.net = (
                instance.fixed[i]
                - site.rent * capacity
                - earnings(workspace.profits, workspace.amounts, lanes, site.rent)[0]
            )


@inline
def _drop_bound(instance: Instance, workspace: TabuWorkspace, dropped: int) -> float:
    """Return a lower bound on the change in cost if a site is dropped.

    `relief` gets the most that each closed site could gain, beyond its net cost, from the dropped site's
    customers.
    """
    fill(workspace.relief, 0.0)
    change = workspace.current.nodes[dropped].price * instance.capacities[dropped] - instance.fixed[dropped]
    j = workspace.sites[dropped].first
    while j != NONE:
        rise = workspace.second_prices[j] - workspace.prices[j]
        change += instance.demands[j] * rise
        for lane in range(instance.starts[j], instance.starts[j + 1]):
            i, margin = instance.nearest[lane], workspace.second_prices[j] - instance.nearest_costs[lane]
            if margin <= 0:
                break
            workspace.relief[i] += instance.demands[j] * min(max(margin - workspace.sites[i].rent, 0.0), rise)
        j = workspace.following[j]
    return change


@kernel
def _add_candidate(
    instance: Instance, workspace: TabuWorkspace, bound: float, dropped: int, added: int
) -> None:
    """Insert a move among the candidates in order of its bound, unless it breaks a rule on groups."""
    if added != NONE and has_other_size_open(instance, workspace.current.chosen, added, dropped):
        return
    if (
        dropped != NONE
        and is_needed(instance, dropped)
        and (added == NONE or instance.groups[added] != instance.groups[dropped])
    ):
        return
    candidates, place = workspace.candidates, _MAX_CANDIDATES - 1
    while place and candidates[place - 1].bound > bound:
        candidates[place] = candidates[place - 1]
        place -= 1
    candidates[place].bound, candidates[place].dropped, candidates[place].added = bound, dropped, added


@kernel
def _list_moves(
    instance: Instance, workspace: TabuWorkspace, movable: Array, now: int, record: float
) -> None:
    """List the moves with the lowest bounds. A tabu site may move only with a bound below `record`.

    `record` is the change in cost that would give a new best plan: the aspiration level.
    """
    chosen, sites, worst = (
        workspace.current.chosen,
        workspace.sites,
        workspace.candidates[_MAX_CANDIDATES - 1],
    )
    spare, count = -instance.total_demand * (1 - NEGLIGIBLE_QUANTITY), 0
    for i in range(len(chosen)):
        if chosen[i]:
            spare += instance.capacities[i]
            if i < instance.sites:
                count += 1
    for place in range(_MAX_CANDIDATES):
        workspace.candidates[place].bound = np.inf
    for k in range(len(chosen)):
        if movable[k] != FREE:
            continue
        allowed = record if sites[k].tabu_until > now else np.inf
        if not chosen[k]:
            if count < instance.max_sites and sites[k].net < min(allowed, worst.bound):
                _add_candidate(instance, workspace, sites[k].net, NONE, k)
            continue
        change = _drop_bound(instance, workspace, k)
        if (
            count > instance.min_sites
            and instance.capacities[k] <= spare
            and change < min(allowed, worst.bound)
        ):
            _add_candidate(instance, workspace, change, k, NONE)
        for i in range(len(chosen)):
            if (
                movable[i] == FREE
                and not chosen[i]
                and instance.capacities[k] - instance.capacities[i] <= spare
            ):
                bound = change + sites[i].net - workspace.relief[i]
                if bound < min(allowed, worst.bound) and (sites[i].tabu_until <= now or bound < record):
                    _add_candidate(instance, workspace, bound, k, i)


@inline
def _flip(chosen: Array, move: Records) -> None:
    """Make the move in `chosen`, or take it back."""
    for site in move.dropped, move.added:
        if site != NONE:
            chosen[site] ^= 1


@kernel
def _best_move(instance: Instance, workspace: TabuWorkspace, now: int, record: float, stop: Array) -> int:
    """Cost the candidates exactly. Returns the place of the cheapest, whose plan is in `step`, or NONE."""
    current, basis, found = workspace.current, workspace.basis, NONE
    workspace.step.cost[0] = np.inf
    for place in range(_MAX_CANDIDATES):
        move = workspace.candidates[place]
        if current.cost[0] + move.bound >= workspace.step.cost[0]:
            break
        copy(current.nodes, basis.nodes)
        _flip(current.chosen, move)
        cost = plan_cost(instance, basis, current.chosen, stop)
        is_tabu = (move.dropped != NONE and workspace.sites[move.dropped].tabu_until > now) or (
            move.added != NONE and workspace.sites[move.added].tabu_until > now
        )
        if cost < workspace.step.cost[0] and (not is_tabu or cost - current.cost[0] < record):
            keep(workspace.step, cost, current.chosen, basis)
            found = place
        _flip(current.chosen, move)
    return found


@entry
def tabu_search(
    instance: Instance,
    workspace: TabuWorkspace,
    movable: Array,
    best: Incumbent,
    tenures: Array,
    patience: int,
    stop: Array,
) -> None:
    """Search from the set `workspace.current.chosen`, improving `best`, until `patience` steps in a row fail.

    A step fails if it beats no earlier one. Only sites that are FREE in `movable` move. Each row of `tenures`
    says, for one step, how long the dropped and the added site are then tabu.
    """
    current, step = workspace.current, workspace.step
    copy(best.nodes, workspace.basis.nodes)
    keep(current, plan_cost(instance, workspace.basis, current.chosen, stop), current.chosen, workspace.basis)
    for i in range(len(workspace.sites)):
        workspace.sites[i].rent, workspace.sites[i].tabu_until = 0.0, 0
    lowest, last_gain = np.inf, 0
    for now in range(len(tenures)):
        if not current.cost[0] < np.inf:
            return
        noise = 1e-12 * abs(current.cost[0])
        if current.cost[0] < lowest - noise:
            lowest, last_gain = current.cost[0], now
        if current.cost[0] < best.cost[0] - noise:
            best.cost[0] = current.cost[0]
            copy(current.chosen, best.chosen)
            copy(current.nodes, best.nodes)
        if now - last_gain >= patience or is_raised(stop):
            return
        record = lowest - current.cost[0] - noise
        _read_prices(instance, workspace, movable)
        _list_moves(instance, workspace, movable, now, record)
        place = _best_move(instance, workspace, now, record, stop)
        if place == NONE:
            return
        move = workspace.candidates[place]
        for side, site in enumerate((move.dropped, move.added)):
            if site != NONE:
                workspace.sites[site].tabu_until = now + 1 + tenures[now, side]
        current.cost[0] = step.cost[0]
        copy(step.chosen, current.chosen)
        copy(step.nodes, current.nodes)
