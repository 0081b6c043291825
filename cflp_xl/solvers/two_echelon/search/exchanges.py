"""Estimates what exchanging facilities of one echelon would save, without finding any flows.

Each facility charges a rent for its capacity, and each client goes wherever is cheapest with that rent. All
swaps are then valued at once, as in Whitaker's fast interchange. Where capacity is tight, few single swaps
leave enough of it, so the best are also joined in pairs: two for one, one for two, and two for two.
"""

from typing import NamedTuple

import numpy as np

from cflp_xl.model.arrays import Floats, Ints, totals

_SINGLE_MOVES, _PAIRED_MOVES = 6, 12  # Valued in full, after a first ranking.
_MOVES_TO_PAIR = 30  # In each of two rankings.


class Market(NamedTuple):
    """Facilities that compete for clients: sites for items, or plants for the sites' purchases."""

    costs: Floats  # By facility and client, for a unit, without rent.
    quantities: Floats  # By client.
    fixed: Floats  # By facility, as are the next two.
    capacities: Floats
    rents: Floats  # Only those of the open facilities are known.


class Exchange(NamedTuple):
    """The facilities that are open after an exchange, their rents, and the estimated change in cost."""

    facilities: Ints
    rents: Floats
    change: float


def best_exchanges(market: Market, opened: Ints, entrants: Ints, spare: float) -> list[Exchange]:
    """The most promising exchanges of `opened` facilities for `entrants`, with the best first.

    None gives up more than the `spare` capacity.
    """
    rents = market.rents.copy()
    paid = (market.costs[opened] + rents[opened, None]).min(axis=0)
    rents[entrants] = np.maximum(_entry_rents(market, entrants, paid), rents[opened].mean())
    # In the next arrays a last row stands for no facility, so that a swap may only open or only close.
    everyone = np.append(opened, entrants)
    costs = np.vstack([market.costs[everyone] + rents[everyone, None], np.full(len(paid), np.inf)])
    fixed = np.append((market.fixed - rents * market.capacities)[everyone], 0)
    capacities = np.append(market.capacities[everyone], 0)
    count, nobody = len(opened), len(everyone)

    changes = _swap_changes(costs[:-1], fixed[:-1], market.quantities, count).ravel()
    entering = np.repeat(np.arange(count, nobody + 1), count + 1)
    leaving = np.tile(np.append(np.arange(count), nobody), len(entrants) + 1)
    added = capacities[entering] - capacities[leaving]
    capacity_price = market.fixed[opened].sum() / market.capacities[opened].sum()
    singles = _least(np.where(added >= -spare, changes, np.inf), _SINGLE_MOVES)
    halves = np.union1d(
        _least(changes, _MOVES_TO_PAIR), _least(changes - capacity_price * added, _MOVES_TO_PAIR)
    )
    first, second = halves[:, None], halves
    can_pair = (first < second) & (added[first] + added[second] >= -spare)
    for side in (entering, leaving):
        can_pair &= (side[first] != side[second]) | (side[first] == nobody)
    pairs = _least(np.where(can_pair, changes[first] + changes[second], np.inf).ravel(), _PAIRED_MOVES)
    no_move = np.full(len(singles), len(changes) - 1)
    moves = np.column_stack(
        [np.append(singles, halves[pairs // len(halves)]), np.append(no_move, halves[pairs % len(halves)])]
    )

    stays = (np.arange(count)[:, None] != leaving[moves][:, None]).all(axis=2)
    members = np.hstack([np.where(stays, np.arange(count), nobody), entering[moves]])
    before = fixed[:count].sum() + paid @ market.quantities
    changes = (
        fixed[members].sum(axis=1) + (costs[members].min(axis=1) * market.quantities).sum(axis=1) - before
    )
    return [
        Exchange(everyone[members[move][members[move] < nobody]], rents, changes[move])
        for move in np.argsort(changes, kind="stable")
    ]


def _entry_rents(market: Market, entrants: Ints, paid: Floats) -> Floats:
    """The rent at which each entrant would win no more than it can hold, of clients who `paid` so much."""
    savings = paid - market.costs[entrants]
    rents = np.zeros(len(entrants))
    crowded = np.flatnonzero(((savings > 0) * market.quantities).sum(axis=1) > market.capacities[entrants])
    order = np.argsort(-savings[crowded], axis=1)
    is_over = market.quantities[order].cumsum(axis=1) > market.capacities[entrants[crowded], None]
    rents[crowded] = savings[crowded, order[np.arange(len(crowded)), is_over.argmax(axis=1)]]
    return rents


def _swap_changes(costs: Floats, fixed: Floats, quantities: Floats, count: int) -> Floats:
    """The change in cost if one of the later facilities replaces one of the first `count`, which are open.

    The table has a row for each that enters and a column for each that leaves, and one more of each for none.
    """
    nearest, entrants = costs[:count].argmin(axis=0), len(costs) - count
    best, second = two_least(costs[:count])
    opening = fixed[count:] - (np.maximum(best - costs[count:], 0) * quantities).sum(axis=1)
    closing = totals(nearest, (second - best) * quantities, count) - fixed[:count]
    changes = np.append(opening, 0)[:, None] + np.append(closing, 0)
    taken_over = np.maximum(second - np.maximum(costs[count:], best), 0) * quantities
    cells = np.arange(entrants)[:, None] * count + nearest
    changes[:-1, :-1] -= totals(cells.ravel(), taken_over.ravel(), entrants * count).reshape(entrants, count)
    changes[-1, -1] = np.inf
    return changes


def two_least(costs: Floats) -> tuple[Floats, Floats]:
    """The least and the second least of each column. With one row, the second is far above the first."""
    if len(costs) == 1:
        return costs[0], costs[0] + 10 * abs(costs).max()
    best = costs.argmin(axis=0), np.arange(costs.shape[1])
    others = costs.copy()
    others[best] = np.inf
    return costs[best], others.min(axis=0)


def _least(values: Floats, count: int) -> Ints:
    """Where the `count` least of the finite values are."""
    places = np.argpartition(values, min(count, len(values) - 1))[:count]
    return places[values[places] < np.inf]
