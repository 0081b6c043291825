"""A tabu search over drops, adds and swaps of sites, each costed exactly by the transport solver.

The dual prices of the present plan give a lower bound on what every move would change. Moves are
costed in the order of that bound, until it shows that none of the rest can be better, or a few have
been tried. A site that has just moved stays put for some steps, unless moving it gives a new best plan.
"""

from typing import NamedTuple

import numpy as np

from cflp_xl.solvers.kernels.instance import FREE, NEGLIGIBLE_QUANTITY, Instance, is_needed
from cflp_xl.solvers.kernels.jit import Array, Records, copy, entry, fill, inline, is_raised, kernel
from cflp_xl.solvers.kernels.knapsack import earnings, least_level
from cflp_xl.solvers.single_echelon.kernels.search.rounding import has_rival
from cflp_xl.solvers.single_echelon.kernels.transport.simplex import (
    Basis,
    Incumbent,
    keep,
    new_basis,
    new_incumbent,
    plan_cost,
)
from cflp_xl.solvers.single_echelon.kernels.transport.spanning_tree import NONE

_TRIES = 8
_CANDIDATE = np.dtype([("bound", np.float64), ("dropped", np.int64), ("added", np.int64)])
_SITE = np.dtype(
    [
        ("rent", np.float64),  # Of a closed site's knapsack, as is `net`.
        ("net", np.float64),
        ("first", np.int64),  # The first of an open site's customers.
        ("frozen", np.int64),  # The step until which the site stays put.
    ]
)


class TabuWorkspace(NamedTuple):
    basis: Basis
    current: Incumbent
    step: Incumbent  # The best move of this step.
    sites: Records
    prices: Array  # Each customer's price, its price without its own site, and that site's next customer.
    seconds: Array
    following: Array
    profits: Array
    amounts: Array
    relief: Array
    candidates: Records


def new_tabu_workspace(instance: Instance) -> TabuWorkspace:
    m, n = len(instance.fixed), len(instance.demands)
    prices, seconds, profits = np.zeros((3, n))
    return TabuWorkspace(
        new_basis(instance),
        new_incumbent(instance),
        new_incumbent(instance),
        np.zeros(m, _SITE),
        prices,
        seconds,
        np.zeros(n, np.int64),
        profits,
        np.zeros(n),
        np.zeros(m),
        np.zeros(_TRIES, _CANDIDATE),
    )


@inline
def _list_profits(instance: Instance, walker: TabuWorkspace, site: int) -> int:
    """The profits above 0 on a site's lanes, with their demands. Gives their number."""
    count = 0
    for lane in range(instance.site_starts[site], instance.site_starts[site + 1]):
        j = instance.site_customers[lane]
        profit = walker.prices[j] - instance.site_costs[lane]
        walker.profits[count], walker.amounts[count] = profit, instance.demands[j]
        count += profit > 0
    return count


@kernel
def _read_prices(instance: Instance, walker: TabuWorkspace, movable: Array) -> None:
    nodes, chosen, sites, n = walker.current.nodes, walker.current.chosen, walker.sites, len(instance.demands)
    offers = walker.relief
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
        walker.prices[j], walker.seconds[j] = first, min(second, first + instance.usual_spread)
        walker.following[j], sites[owner].first = sites[owner].first, j
    for i in range(len(chosen)):
        if movable[i] == FREE and not chosen[i]:
            site, capacity = sites[i], instance.capacities[i]
            lanes = _list_profits(instance, walker, i)
            site.rent = least_level(walker.profits, walker.amounts, lanes, capacity, 0.0, site.rent)
            site.net = (
                instance.fixed[i]
                - site.rent * capacity
                - earnings(walker.profits, walker.amounts, lanes, site.rent)[0]
            )


@inline
def _drop_bound(instance: Instance, walker: TabuWorkspace, dropped: int) -> float:
    """The least that a drop changes. `relief` gets the most that each closed site could then gain besides."""
    fill(walker.relief, 0.0)
    change = walker.current.nodes[dropped].price * instance.capacities[dropped] - instance.fixed[dropped]
    j = walker.sites[dropped].first
    while j != NONE:
        rise = walker.seconds[j] - walker.prices[j]
        change += instance.demands[j] * rise
        for lane in range(instance.starts[j], instance.starts[j + 1]):
            i, margin = instance.nearest[lane], walker.seconds[j] - instance.nearest_costs[lane]
            if margin <= 0:
                break
            walker.relief[i] += instance.demands[j] * min(max(margin - walker.sites[i].rent, 0.0), rise)
        j = walker.following[j]
    return change


@kernel
def _offer(instance: Instance, walker: TabuWorkspace, bound: float, dropped: int, added: int) -> None:
    """Put a move in its place among the candidates, unless it opens a second size of a site."""
    if added != NONE and has_rival(instance, walker.current.chosen, added, dropped):
        return
    if (
        dropped != NONE
        and is_needed(instance, dropped)
        and (added == NONE or instance.groups[added] != instance.groups[dropped])
    ):
        return
    candidates, place = walker.candidates, _TRIES - 1
    while place and candidates[place - 1].bound > bound:
        candidates[place] = candidates[place - 1]
        place -= 1
    candidates[place].bound, candidates[place].dropped, candidates[place].added = bound, dropped, added


@kernel
def _list_moves(instance: Instance, walker: TabuWorkspace, movable: Array, now: int, record: float) -> None:
    """The moves with the lowest bounds. A frozen site may move only with a bound below `record`."""
    chosen, sites, last = walker.current.chosen, walker.sites, walker.candidates[_TRIES - 1]
    spare, count = -instance.total_demand * (1 - NEGLIGIBLE_QUANTITY), 0
    for i in range(len(chosen)):
        spare += instance.capacities[i] * chosen[i]
        count += chosen[i] and i < instance.sites
    for place in range(_TRIES):
        walker.candidates[place].bound = np.inf
    for k in range(len(chosen)):
        if movable[k] != FREE:
            continue
        bar = record if sites[k].frozen > now else np.inf
        if not chosen[k]:
            if count < instance.max_sites and sites[k].net < min(bar, last.bound):
                _offer(instance, walker, sites[k].net, NONE, k)
            continue
        change = _drop_bound(instance, walker, k)
        if count > instance.min_sites and instance.capacities[k] <= spare and change < min(bar, last.bound):
            _offer(instance, walker, change, k, NONE)
        for i in range(len(chosen)):
            if (
                movable[i] == FREE
                and not chosen[i]
                and instance.capacities[k] - instance.capacities[i] <= spare
            ):
                bound = change + sites[i].net - walker.relief[i]
                if bound < min(bar, last.bound) and (sites[i].frozen <= now or bound < record):
                    _offer(instance, walker, bound, k, i)


@inline
def _flip(chosen: Array, move: Records) -> None:
    for site in move.dropped, move.added:
        if site != NONE:
            chosen[site] ^= 1


@kernel
def _best_move(instance: Instance, walker: TabuWorkspace, now: int, record: float, stop: Array) -> int:
    """The place of the candidate that truly costs least, with its plan in `step`; or NONE."""
    here, basis, found = walker.current, walker.basis, NONE
    walker.step.cost[0] = np.inf
    for place in range(_TRIES):
        move = walker.candidates[place]
        if here.cost[0] + move.bound >= walker.step.cost[0]:
            break
        copy(here.nodes, basis.nodes)
        _flip(here.chosen, move)
        cost = plan_cost(instance, basis, here.chosen, stop)
        frozen = (move.dropped != NONE and walker.sites[move.dropped].frozen > now) or (
            move.added != NONE and walker.sites[move.added].frozen > now
        )
        if cost < walker.step.cost[0] and (not frozen or cost - here.cost[0] < record):
            keep(walker.step, cost, here.chosen, basis)
            found = place
        _flip(here.chosen, move)
    return found


@entry
def tabu_search(
    instance: Instance,
    walker: TabuWorkspace,
    movable: Array,
    best: Incumbent,
    tenures: Array,
    patience: int,
    stop: Array,
) -> None:
    """Walk from the set in `walker.current.chosen`, until `patience` steps in a row gain nothing.

    Only sites that are FREE in `movable` move. Each row of `tenures` holds, for one step, how long the
    dropped and the added site then stay put.
    """
    here, step = walker.current, walker.step
    copy(best.nodes, walker.basis.nodes)
    keep(here, plan_cost(instance, walker.basis, here.chosen, stop), here.chosen, walker.basis)
    for i in range(len(walker.sites)):
        walker.sites[i].rent, walker.sites[i].frozen = 0.0, 0
    lowest, last_gain = np.inf, 0
    for now in range(len(tenures)):
        if not here.cost[0] < np.inf:
            return
        noise = 1e-12 * abs(here.cost[0])
        if here.cost[0] < lowest - noise:
            lowest, last_gain = here.cost[0], now
        if here.cost[0] < best.cost[0] - noise:
            best.cost[0] = here.cost[0]
            copy(here.chosen, best.chosen)
            copy(here.nodes, best.nodes)
        if now - last_gain >= patience or is_raised(stop):
            return
        record = lowest - here.cost[0] - noise
        _read_prices(instance, walker, movable)
        _list_moves(instance, walker, movable, now, record)
        place = _best_move(instance, walker, now, record, stop)
        if place == NONE:
            return
        move = walker.candidates[place]
        for side, site in enumerate((move.dropped, move.added)):
            if site != NONE:
                walker.sites[site].frozen = now + 1 + tenures[now, side]
        here.cost[0] = step.cost[0]
        copy(step.chosen, here.chosen)
        copy(step.nodes, here.nodes)
