"""Moves centres with regard to service: first towards meeting it, and then to lower the cost while it holds.

A share within a distance has no slope to follow. So one centre at a time tries a ring of points around
itself, goes to the best, and narrows the ring when none is better.
"""

from collections.abc import Iterator

import numpy as np

from cflp_xl.analysis.greenfield.clock import Clock
from cflp_xl.analysis.greenfield.market import Market
from cflp_xl.analysis.greenfield.moving import settled, two_nearest
from cflp_xl.model.arrays import Floats, Ints

_RING = 24
_GOLDEN = np.pi * (3 - 5**0.5)  # Each ring is turned by this angle, so that no direction is missed for long.
_MOST_RINGS = 60  # For one centre in one sweep.
_TRIES = 8  # Customers that are tried for each centre that is added.


def nudged(market: Market, centres: Floats, clock: Clock, fineness: float = 1e-5) -> Iterator[Floats]:
    """The centres after each sweep, until one gains next to nothing or the time is up."""
    centres, before = centres.copy(), _standing(market, centres)
    while len(centres) and clock.runs():
        for centre in range(len(centres)):
            if clock.runs():
                centres[centre] = _best_spot(market, centres, centre, fineness)
        yield centres.copy()
        after = _standing(market, centres)
        if after[0] >= before[0] * 0.98 and (after[0] or after[1] >= before[1] * (1 - fineness)):
            return
        before = after


def mended(market: Market, centres: Floats, clock: Clock) -> Floats:
    """Centres that give the service, if small moves lead to any."""
    if not market.targets:
        return settled(market, centres, clock, tolerance=1e-6)[0]
    sweeps = nudged(market.tightened(0.99), centres, clock, 1e-2)
    while not market.is_served(centres) and (swept := next(sweeps, None)) is not None:
        centres = swept
    return centres


def _standing(market: Market, centres: Floats) -> tuple[float, float]:
    tallies = market.tallies(market.nearest(centres)[1])
    return float(market.excess(tallies)), float(tallies[0])


def _best_spot(market: Market, centres: Floats, centre: int, fineness: float) -> Floats:
    space, spot = market.space, centres[centre : centre + 1]
    others = market.nearest(np.delete(centres, centre, axis=0))[1]
    own = space.lengths(spot, market.points)[0]
    widest = float(own[own <= others].max(initial=0) or own.max()) / 2
    step, turn = widest, 0.0
    for _ in range(_MOST_RINGS):
        if step <= widest * fineness:
            break
        turn += _GOLDEN
        spots = np.vstack([spot, _ring(market, spot, step, turn)])
        near = own - step <= others
        lengths = np.minimum(space.lengths(spots, market.points[near]), others[near])
        tallies = market.tallies(lengths, near) + market.tallies(others[~near], ~near)
        if best := _best(market, tallies):
            spot = spots[best : best + 1]
            own = space.lengths(spot, market.points)[0]
        else:
            step /= 2
    return spot[0]


def _ring(market: Market, spot: Floats, radius: float, turn: float) -> Floats:
    angles = (turn + np.arange(_RING) * 2 * np.pi / _RING)[:, None]
    ahead = market.space.heading(spot)
    offsets = np.cos(angles) * ahead + np.sin(angles) * market.space.turned(spot, ahead)
    return market.space.moved(spot, radius * offsets)


def _best(market: Market, tallies: Floats) -> int:
    """The row nearest to the service, and of those the cheapest."""
    return int(np.lexsort((tallies[:, 0], market.excess(tallies)))[0])


def filled(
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
        best = _best(market, trial_tallies)
        lengths, tallies = trials[best], trial_tallies[best]
        added.append(market.points[tried[best : best + 1]])
    return np.vstack(added)


def _needs(market: Market, lengths: Floats, tallies: Floats) -> Floats:
    """How much each customer wants a centre: those beyond a target that is missed, or else all."""
    if not np.isfinite(lengths).all():
        return market.weights
    missed = tallies[1:] > market.allowances[1:]
    for target in (one for one, is_missed in zip(market.targets, missed, strict=True) if is_missed):
        return np.where(lengths > target.edge, market.weights if target.share < 1 else 1.0, 0.0)
    return market.weights * lengths


def least_needed(market: Market, centres: Floats) -> Ints:
    """The centres, from the one whose loss would harm the service least."""
    owners, first, second = two_nearest(market, centres)
    whole = market.tallies(first)
    owned = (np.flatnonzero(owners == centre) for centre in range(len(centres)))
    left = np.array(
        [whole + market.tallies(second[own], own) - market.tallies(first[own], own) for own in owned]
    )
    return np.lexsort((left[:, 0], market.excess(left)))
