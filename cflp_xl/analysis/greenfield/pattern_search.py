"""Moves centres with regard to service: first towards meeting it, and then to lower the cost while it holds.

A share within a distance has no slope to follow. So one centre at a time tries a ring of points around
itself, goes to the best, and narrows the ring when none is better.
"""

from collections.abc import Iterator

import numpy as np

from cflp_xl.analysis.greenfield.clock import Clock
from cflp_xl.analysis.greenfield.location_allocation import locally_optimal, two_nearest
from cflp_xl.analysis.greenfield.market import Market
from cflp_xl.model.arrays import Floats, Ints

_POINTS_PER_RING = 24
_GOLDEN_ANGLE = np.pi * (3 - 5**0.5)  # Each ring is turned by it, so that no direction is missed for long.
_MAX_RINGS = 60  # For one centre in one sweep.
_TRIES = 8  # Customers that are tried for each centre that is added.


def improve_by_pattern_search(
    market: Market, centres: Floats, clock: Clock, *, fineness: float = 1e-5
) -> Iterator[Floats]:
    """Move each centre in turn, and yield all of them after each such sweep.

    It ends when a sweep gains next to nothing, or the time is up. `fineness` is the smallest step, and the
    smallest gain, as a share.
    """
    centres = centres.copy()
    excess, cost = _excess_and_cost(market, centres)
    while len(centres) and clock.check_in():
        for centre in range(len(centres)):
            if clock.check_in():
                centres[centre] = _best_spot(market, centres, centre, fineness)
        yield centres.copy()
        new_excess, new_cost = _excess_and_cost(market, centres)
        is_nearer_service = new_excess < excess * 0.98
        is_served_for_less = not new_excess and new_cost < cost * (1 - fineness)
        if not (is_nearer_service or is_served_for_less):
            return
        excess, cost = new_excess, new_cost


def repair_service(market: Market, centres: Floats, clock: Clock) -> Floats:
    """Move the centres until they give the service. If small moves cannot do that, return the last try."""
    if not market.targets:
        return locally_optimal(market, centres, clock, tolerance=1e-6)[0]
    sweeps = improve_by_pattern_search(market.tightened(0.99), centres, clock, fineness=1e-2)
    while not market.is_served(centres) and (swept := next(sweeps, None)) is not None:
        centres = swept
    return centres


def _excess_and_cost(market: Market, centres: Floats) -> tuple[float, float]:
    tallies = market.tallies(market.nearest(centres)[1])
    return float(market.excess(tallies)), float(tallies[0])


def _best_spot(market: Market, centres: Floats, centre: int, fineness: float) -> Floats:
    """Return the best place found for one centre, by ever narrower rings, while the others stay."""
    space, spot = market.space, centres[centre : centre + 1]
    to_others = market.nearest(np.delete(centres, centre, axis=0))[1]
    to_spot = space.lengths(spot, market.points)[0]
    widest = float(to_spot[to_spot <= to_others].max(initial=0) or to_spot.max()) / 2
    step, turn = widest, 0.0
    for _ in range(_MAX_RINGS):
        if step <= widest * fineness:
            break
        turn += _GOLDEN_ANGLE
        spots = np.vstack([spot, _ring(market, spot, step, turn)])
        near = to_spot - step <= to_others
        lengths = np.minimum(space.lengths(spots, market.points[near]), to_others[near])
        tallies = market.tallies(lengths, near) + market.tallies(to_others[~near], ~near)
        best = _best_row(market, tallies)
        if best > 0:  # Row 0 is the present spot.
            spot = spots[best : best + 1]
            to_spot = space.lengths(spot, market.points)[0]
        else:
            step /= 2
    return spot[0]


def _ring(market: Market, spot: Floats, radius: float, turn: float) -> Floats:
    """Return evenly spaced points at `radius` around `spot`, beginning at the angle `turn`."""
    angles = (turn + np.arange(_POINTS_PER_RING) * 2 * np.pi / _POINTS_PER_RING)[:, None]
    ahead = market.space.heading(spot)
    offsets = np.cos(angles) * ahead + np.sin(angles) * market.space.turned(spot, ahead)
    return market.space.moved(spot, radius * offsets)


def _best_row(market: Market, tallies: Floats) -> int:
    """Return the row of `tallies` that is nearest to giving the service, and of equals the cheapest."""
    return int(np.lexsort((tallies[:, 0], market.excess(tallies)))[0])


def add_centres(
    market: Market, centres: Floats, count: int, clock: Clock, *, until_served: bool = False
) -> Floats:
    """Add centres at badly served customers, until there are `count` and, if asked, the service is given.

    Each new centre is the best of a few random customers. A plan is needed whatever the time, so once
    `clock` has run out it goes on, but takes the first customer drawn.
    """
    random, lengths, added = np.random.default_rng(0), market.nearest(centres)[1], [centres]
    tallies = market.tallies(lengths)
    for number in range(len(centres), len(centres) + len(market)):
        is_served = np.isfinite(lengths).all() and not market.excess(tallies)
        if number >= count and (is_served or not until_served):
            break
        needs = _needs(market, lengths, tallies)
        if not needs.any():
            break
        tried: Ints = random.choice(len(market), _TRIES if clock.has_time else 1, p=needs / needs.sum())
        trials = [market.lengths_with(market.points[customer], lengths) for customer in tried]
        trial_tallies = np.array([market.tallies(trial) for trial in trials])
        best = _best_row(market, trial_tallies)
        lengths, tallies = trials[best], trial_tallies[best]
        added.append(market.points[tried[best : best + 1]])
    return np.vstack(added)


def _needs(market: Market, lengths: Floats, tallies: Floats) -> Floats:
    """Return weights by which to draw the customer for a new centre.

    If a target is missed, only the customers beyond it count. Otherwise each counts by what it costs.
    """
    if not np.isfinite(lengths).all():
        return market.weights
    missed = tallies[1:] > market.allowances[1:]
    for target, is_missed in zip(market.targets, missed, strict=True):
        if is_missed:
            return np.where(lengths > target.edge, market.weights if target.share < 1 else 1.0, 0.0)
    return market.weights * lengths


def least_needed(market: Market, centres: Floats) -> Ints:
    """Return the indices of the centres, beginning with the one whose loss harms the service least."""
    owners, first, second = two_nearest(market, centres)
    whole = market.tallies(first)
    owned = (np.flatnonzero(owners == centre) for centre in range(len(centres)))
    without_each = np.array(
        [
            whole + market.tallies(second[members], members) - market.tallies(first[members], members)
            for members in owned
        ]
    )
    return np.lexsort((without_each[:, 0], market.excess(without_each)))
