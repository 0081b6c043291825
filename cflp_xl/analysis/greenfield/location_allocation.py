"""Lets centres move freely to lower the cost, with no regard to service.

Cooper's method gives each customer to its nearest centre and moves each centre towards its customers' Weber
point, in turn. The move is Weiszfeld's, but with the term of the nearest customer a kept exact: if y is the
mean of the others by their pulls w/d, and L the sum of those, the centre goes to

    a + max(0, 1 - w(a) / (L |y - a|)) (y - a).

So it can land on a customer and leave one, where the plain step creeps or sticks. Cooper's method ends in a
local optimum; `improve_by_swaps` leaves it by moving one centre elsewhere, and letting those
around it settle again.
"""

from collections.abc import Iterator

import numpy as np
from scipy.spatial import KDTree

from cflp_xl.analysis.greenfield.clock import Clock
from cflp_xl.analysis.greenfield.market import Market, weighted_sum
from cflp_xl.analysis.greenfield.space import norms
from cflp_xl.model.arrays import Floats, Ints, totals

_STEPS_PER_ROUND = 2
_NEIGHBOURS = 6  # The centres that settle again at each end of a swap.
_MAX_CELLS = 1_000_000  # Places to try, times customers.
_MIN_GAIN = 1e-6  # Of a neighbourhood's cost.
_MAX_IDLE_ROUNDS = 2


def locally_optimal(
    market: Market, centres: Floats, clock: Clock, *, tolerance: float, rounds: int = 200
) -> tuple[Floats, float]:
    """Run Cooper's method from `centres`, and return the centres that it ends with and their cost.

    It ends when a round gains less than the share `tolerance` of the cost, after `rounds` rounds, or when the
    time is up.
    """
    owners, lengths = market.nearest(centres)
    cost = float(weighted_sum(lengths, market.weights))
    if not len(centres):
        return centres, cost
    for _ in range(rounds):
        served = owners >= 0
        allocated = market if served.all() else market.part(served)
        trial = centres
        for _ in range(_STEPS_PER_ROUND):
            trial = _weiszfeld_step(allocated, owners[served], trial)
        owners, lengths = market.nearest(trial)
        gain = cost - float(weighted_sum(lengths, market.weights))
        if gain >= 0:
            centres, cost = trial, cost - gain
        if gain <= tolerance * cost or not clock.has_time:
            break
    return centres, cost


def _weiszfeld_step(market: Market, owners: Ints, centres: Floats) -> Floats:
    """Move each centre one step towards its customers' Weber point. `owners` has each customer's centre."""
    if not len(owners):
        return centres
    count, offsets = len(centres), market.space.offsets(centres[owners], market.points)
    lengths, least = norms(offsets), np.full(count, np.inf)
    np.minimum.at(least, owners, lengths)
    # A centre's anchor is its nearest customer: `a` in the formula.
    closest, anchors = np.flatnonzero(lengths == least[owners]), np.zeros(count, np.int64)
    anchors[owners[closest]] = closest
    has_customers = least < np.inf
    pulls = market.weights / np.where(lengths > 0, lengths, np.inf)
    pulls[anchors[has_customers]] = 0
    pulled = np.column_stack([totals(owners, pulls * along, count) for along in offsets.T])
    pull = totals(owners, pulls, count)
    away = pulled - pull[:, None] * offsets[anchors]
    force, hold = norms(away), market.weights[anchors]
    stretch = np.divide(force - hold, force * pull, out=np.zeros(count), where=force > hold)
    moves = offsets[anchors] + stretch[:, None] * away
    moves[~has_customers] = 0
    moved = market.space.moved(centres, moves)
    lands = has_customers & (stretch == 0)
    moved[lands] = market.points[anchors[lands]]
    return moved


def improve_by_swaps(market: Market, centres: Floats, clock: Clock) -> Iterator[Floats]:
    """Yield ever cheaper centres, until whole rounds of swaps gain nothing or the time is up."""
    random, idle_rounds = np.random.default_rng(0), 0
    while idle_rounds < _MAX_IDLE_ROUNDS and len(centres) and clock.check_in():
        centres, before = locally_optimal(market, centres, clock, tolerance=1e-7)
        if not clock.check_in():
            yield centres
            return
        owners = market.nearest(centres)[0]
        for centre, customer in _promising_swaps(market, centres, random):
            if not clock.check_in():
                return
            if (better := _try_swap(market, centres, owners, centre, customer, clock)) is not None:
                centres, owners = better, market.nearest(better)[0]
                yield centres
        idle_rounds = 0 if market.cost(centres) < before * (1 - 10 * _MIN_GAIN) else idle_rounds + 1


def _try_swap(
    market: Market, centres: Floats, owners: Ints, centre: int, customer: int, clock: Clock
) -> Floats | None:
    """Move one centre to a customer, and let those around settle. Return all centres if that is cheaper."""
    ends = np.array([centres[centre], market.points[customer]])
    moving = np.union1d(np.argsort(market.space.chords(ends, centres))[:, :_NEIGHBOURS], [centre])
    local = market.part(np.isin(owners, [-1, *moving]))
    trial = centres.copy()
    trial[centre] = market.points[customer]
    trial[moving], cost = locally_optimal(local, trial[moving], clock, tolerance=1e-4, rounds=30)
    before = local.cost(centres[moving])
    if cost < before * (1 + 5e-4):  # Near enough to be worth settling precisely.
        trial[moving], cost = locally_optimal(local, trial[moving], clock, tolerance=1e-7)
    return trial if cost < before * (1 - _MIN_GAIN) else None


def _promising_swaps(market: Market, centres: Floats, random: np.random.Generator) -> list[tuple[int, int]]:
    """Return pairs (centre, customer to move it to): the most promising, then some short random moves."""
    count = len(centres)
    owners, lengths = market.nearest(centres)
    if not (loads := market.weights * lengths).any():
        return []
    size = min(int(np.count_nonzero(loads)), max(50, _MAX_CELLS // len(market)))
    places = random.choice(len(market), size, replace=False, p=loads / loads.sum())
    changes = _swap_cost_changes(market, centres, places)
    changes[owners[places][:, None] == np.arange(count)] = np.inf  # It would only settle where it was.
    promising: dict[tuple[int, int], tuple[int, int]] = {}
    for place, centre in zip(*np.divmod(np.argsort(changes, axis=None), count), strict=True):
        if len(promising) >= 2 * count or changes[place, centre] == np.inf:
            break
        promising.setdefault((centre, owners[places[place]]), (centre, places[place]))
    chosen = random.choice(places, 10 + 2 * count)
    around = np.argsort(market.space.chords(market.points[chosen], centres))[:, :3]
    return [*promising.values(), *zip(map(random.choice, around), chosen, strict=True)]


def _swap_cost_changes(market: Market, centres: Floats, places: Ints) -> Floats:
    """Return the change in cost if a centre (a column) went to a place (a row), and no other moved."""
    owners, first, second = two_nearest(market, centres)
    reach = market.space.lengths(market.points[places], market.points)
    added = np.minimum(reach, first)
    losses = (np.minimum(reach, second) - added) * market.weights
    by_centre = np.array([totals(owners + 1, row, len(centres) + 1)[1:] for row in losses])
    return by_centre + ((added - first) @ market.weights)[:, None]


def two_nearest(market: Market, centres: Floats) -> tuple[Ints, Floats, Floats]:
    """Return each customer's centre, the length to it, and the length to the next nearest site."""
    owners, first = market.nearest(centres)
    second = market.space.arcs(KDTree(centres).query(market.points, [2])[0][:, 0])
    return owners, first, np.minimum(second, market.kept_lengths)
