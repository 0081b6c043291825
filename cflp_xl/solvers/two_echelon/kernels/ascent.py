"""Raising the bound of one node, and deciding the facilities that it settles.

The prices move by a proximal bundle method. Its mean of the choices says how open each facility is in the
relaxation. The steps look only at a core of arcs, which is made afresh for each round.
"""

from typing import NamedTuple

import numpy as np

from cflp_xl.solvers.kernels.counts import settle
from cflp_xl.solvers.kernels.cover import cheapest_cover
from cflp_xl.solvers.kernels.instance import CLOSED, FREE, OPEN
from cflp_xl.solvers.kernels.jit import Array, copy, entry, fill, inline, is_raised, kernel
from cflp_xl.solvers.two_echelon.kernels.bundle import PLANES, Bundle, add, propose, take_in, vacate
from cflp_xl.solvers.two_echelon.kernels.relaxation import NetworkData, Workspace, line_up, make_core, relax


class Effort(NamedTuple):
    """Up to `rounds` of so many `steps`, while each closes the share `progress` of the gap."""

    rounds: int
    steps: int
    progress: float
    width: float = 2.3  # Of the core, in margins.


@kernel
def _fix(data: NetworkData, work: Workspace, state: Array, room: float) -> None:
    """Decide each facility whose other choice would add `room` to the bound."""
    m, cover, flips = len(data.floors), work.cover, work.flips
    for first, last in ((0, m), (m, len(state))):
        _, need, count = line_up(data, work, state, first, last)
        now = cheapest_cover(cover, count, need, -1, np.inf, work.chosen)
        for f in range(first, last):
            flips[f] = net = abs(work.nets[f])
            if state[f] == FREE and work.nets[f] <= 0 and net < room:
                more = need + data.capacities[f]
                flips[f] += cheapest_cover(cover, count, more, count, 2 * room + now - net, work.chosen) - now
        for place in range(count):
            f = cover.sites[place]
            change, rest = (0.0, need) if work.chosen[f] else (cover.costs[place], need - cover.sizes[place])
            flips[f] = (
                change - now + cheapest_cover(cover, count, rest, place, 2 * room + now - change, work.chosen)
            )
    for f in range(len(state)):
        if state[f] == FREE and flips[f] >= room:
            state[f] = OPEN if work.chosen[f] else CLOSED


@inline
def _mean_excess(data: NetworkData, work: Workspace, state: Array) -> float:
    """By how much the arcs that are taken pay more than their site's rent."""
    excess = count = 0.0
    for i in range(len(data.floors)):
        if state[i] != CLOSED:
            for a in range(work.starts[i], work.starts[i + 1]):
                if work.profits[a] > work.rents[i]:
                    excess, count = excess + work.profits[a] - work.rents[i], count + 1
    return excess / count if count else np.inf


@kernel
def _evaluate(data: NetworkData, work: Workspace, bundle: Bundle, state: Array) -> tuple[float, int]:
    """The bound at the trial prices, and the place of its plane."""
    place = vacate(bundle)
    value = relax(data, work, state, bundle.trial, bundle.slopes[place])
    for f in range(len(state)):
        bundle.choices[place, f] = work.chosen[f]
    return value, place


@inline
def _steepness(bundle: Bundle, slopes: Array) -> float:
    total = 0.0
    for r in range(len(slopes)):
        if r < bundle.signed or slopes[r] > 0 or bundle.centre[r] > 0:
            total += bundle.weights[r] * slopes[r] ** 2
    return total


@inline
def _prune(bundle: Bundle, state: Array, newest: int) -> None:
    """Drop the planes that chose otherwise than is now decided. Begin afresh if none has a share."""
    total = 0.0
    for b in range(PLANES):
        for f in range(len(state)):
            if b != newest and state[f] != FREE and abs(bundle.choices[b, f] - state[f]) > 0.01:
                bundle.errors[b], bundle.shares[b] = np.inf, 0.0
        total += bundle.shares[b]
    if total == 0:
        bundle.shares[newest] = 1.0
        copy(bundle.slopes[newest], bundle.mean)


@inline
def _climb(
    data: NetworkData,
    work: Workspace,
    bundle: Bundle,
    state: Array,
    height: float,
    cutoff: float,
    strides: tuple[float, float],
    steps: int,
    stop: Array,
) -> tuple[float, float]:
    """Steps on one core. Gives the height of the centre, and the stride, which stays above its least."""
    stride, least = max(strides[0], strides[1]), strides[1]
    for _ in range(steps):
        if height >= cutoff or is_raised(stop):
            break
        promise = propose(bundle, stride)
        value, place = _evaluate(data, work, bundle, state)
        gain, noise = value - height, 1e-14 * (abs(height) + data.unit)
        take_in(bundle, place, gain, gain > noise)
        if gain > noise:
            height = value
            stride *= 2.0 if gain > 0.5 * promise else 1.2 if gain > 0.1 * promise else 1.0
        elif -gain > promise > noise:
            stride = max(stride / 2, least)
    copy(bundle.centre, bundle.trial)
    return height, stride


@entry
def ascend(
    data: NetworkData,
    work: Workspace,
    bundle: Bundle,
    state: Array,
    prices: Array,
    pace: tuple[float, float],
    cutoff: float,
    effort: Effort,
    stop: Array,
) -> tuple[float, float, float]:
    """A true bound, and the `pace` to go on with: the core's margin, and the stride.

    `state` and `prices` are improved in place, and `work.openness` is set.
    """
    margin, stride = pace
    fill(work.rents, 0.0)
    fill(bundle.errors, np.inf)
    fill(bundle.shares, 0.0)
    copy(prices, bundle.centre)
    copy(prices, bundle.trial)
    bound, height, width, turn = -np.inf, 0.0, effort.width, 0
    while settle(work.counts, state, work.levies):
        make_core(data, work, state, bundle.trial, width * margin)
        value, place = _evaluate(data, work, bundle, state)
        take_in(bundle, place, value - height, True)
        _prune(bundle, state, place)
        height, turn = value, turn + 1
        if value < bound - 1e-12 * abs(bound) and turn <= effort.rounds + 1:  # The core misled: go back.
            bound, width = -np.inf, 3 * width
            copy(prices, bundle.trial)
            continue
        gap = min(cutoff - value, abs(value) + data.unit)
        slow = value - bound < effort.progress * gap and width == effort.width
        bound, margin = value, _mean_excess(data, work, state)
        copy(bundle.centre, prices)
        if bound >= cutoff:
            return bound, margin, stride
        _fix(data, work, state, cutoff - bound)
        if slow or turn > effort.rounds or is_raised(stop):
            fill(work.openness, 0.0)
            for b in range(PLANES):
                add(work.openness, bundle.shares[b], bundle.choices[b])
            return bound if settle(work.counts, state, work.levies) else np.inf, margin, stride
        # No stride need be shorter than Polyak's, with which one slope alone would close the gap.
        least = min(gap, data.unit) / (_steepness(bundle, bundle.slopes[place]) or data.need)
        height, stride = _climb(
            data, work, bundle, state, height, cutoff, (stride, least), effort.steps, stop
        )
    return np.inf, margin, stride
