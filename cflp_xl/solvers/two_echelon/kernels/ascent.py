"""Raises the Lagrangian bound of one node, and decides the facilities that the bound settles.

The prices move by a proximal bundle method. Its mean of the relaxation's choices says how open each facility
is. The steps look only at a core of promising arcs, which is made afresh for each round.
"""

from typing import NamedTuple

import numpy as np

from cflp_xl.solvers.kernels.counts import settle
from cflp_xl.solvers.kernels.cover import SKIP_NONE, cheapest_cover
from cflp_xl.solvers.kernels.instance import CLOSED, FREE, OPEN
from cflp_xl.solvers.kernels.jit import Array, copy, entry, fill, inline, is_raised, kernel
from cflp_xl.solvers.two_echelon.kernels.bundle import (
    PLANES,
    Bundle,
    add_multiple,
    add_plane,
    make_room,
    propose,
)
from cflp_xl.solvers.two_echelon.kernels.relaxation import (
    NetworkData,
    Workspace,
    make_core,
    prepare_cover,
    relax,
)


class Effort(NamedTuple):
    """How long to work on the bound of a node."""

    rounds: int  # The most rounds. Each makes a new core and proves a bound.
    steps: int  # Bundle steps in a round.
    progress: float  # It stops after a round that closes less than this share of the gap.
    width: float = 2.3  # The core keeps the arcs whose profit is within so many margins of the rent.


@kernel
def _fix_facilities(data: NetworkData, work: Workspace, state: Array, gap: float) -> None:
    """Fix each facility whose other choice would add at least `gap` to the bound (reduced-cost fixing)."""
    m, cover, flip_costs = len(data.floors), work.cover, work.flip_costs
    for first, last in ((0, m), (m, len(state))):
        _, need, count = prepare_cover(data, work, state, first, last)
        cover_cost = cheapest_cover(cover, count, need, SKIP_NONE, np.inf, work.chosen)
        for f in range(first, last):
            flip_costs[f] = net = abs(work.nets[f])
            if state[f] == FREE and work.nets[f] <= 0 and net < gap:
                larger_need = need + data.capacities[f]
                flip_costs[f] += (
                    cheapest_cover(cover, count, larger_need, count, 2 * gap + cover_cost - net, work.chosen)
                    - cover_cost
                )
        for place in range(count):
            f = cover.sites[place]
            if work.chosen[f]:  # The others must hold the demand without it.
                change, rest = 0.0, need
            else:
                change, rest = cover.costs[place], need - cover.sizes[place]
            flip_costs[f] = (
                change
                - cover_cost
                + cheapest_cover(cover, count, rest, place, 2 * gap + cover_cost - change, work.chosen)
            )
    for f in range(len(state)):
        if state[f] == FREE and flip_costs[f] >= gap:
            state[f] = OPEN if work.chosen[f] else CLOSED


@inline
def _mean_excess(data: NetworkData, work: Workspace, state: Array) -> float:
    """Return the mean amount by which the profit of the arcs in use exceeds their site's rent."""
    excess = count = 0.0
    for i in range(len(data.floors)):
        if state[i] != CLOSED:
            for a in range(work.starts[i], work.starts[i + 1]):
                if work.profits[a] > work.rents[i]:
                    excess, count = excess + work.profits[a] - work.rents[i], count + 1
    return excess / count if count else np.inf


@kernel
def _evaluate(data: NetworkData, work: Workspace, bundle: Bundle, state: Array) -> tuple[float, int]:
    """Return the bound at the trial prices, and the place in the bundle where its plane is put."""
    place = make_room(bundle)
    value = relax(data, work, state, bundle.trial, bundle.slopes[place])
    for f in range(len(state)):
        bundle.choices[place, f] = work.chosen[f]
    return value, place


@inline
def _squared_norm(bundle: Bundle, slopes: Array) -> float:
    """Return the weighted squared length of a subgradient, over the prices that are free to move along it."""
    total = 0.0
    for r in range(len(slopes)):
        if r < bundle.first_nonnegative or slopes[r] > 0 or bundle.centre[r] > 0:
            total += bundle.weights[r] * slopes[r] ** 2
    return total


@inline
def _drop_stale_planes(bundle: Bundle, state: Array, newest: int) -> None:
    """Drop the planes that chose otherwise than is now decided. If none has a share, use the `newest`."""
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
def _take_steps(
    data: NetworkData,
    work: Workspace,
    bundle: Bundle,
    state: Array,
    height: float,
    cutoff: float,
    stride: float,
    min_stride: float,
    steps: int,
    stop: Array,
) -> tuple[float, float]:
    """Take bundle steps on one core. Returns the bound at the centre, and the stride to go on with.

    `height` is the bound at the centre to begin with. It holds for the core only.
    """
    stride = max(stride, min_stride)
    for _ in range(steps):
        if height >= cutoff or is_raised(stop):
            break
        promise = propose(bundle, stride)
        value, place = _evaluate(data, work, bundle, state)
        gain, noise = value - height, 1e-14 * (abs(height) + data.unit)
        add_plane(bundle, place, gain, gain > noise)
        if gain > noise:
            height = value
            if gain > 0.5 * promise:
                stride *= 2.0
            elif gain > 0.1 * promise:
                stride *= 1.2
        elif -gain > promise > noise:
            stride = max(stride / 2, min_stride)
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
    """Raise the bound of the node `state` until it reaches `cutoff`, or the `effort` is spent.

    `state` and `prices` are improved in place, and `work.openness` is set. `pace` is the core's margin and
    the stride that an earlier call ended with.

    Returns a valid bound, which is infinite if the node has no plan, and the new margin and stride.
    """
    margin, stride = pace
    fill(work.rents, 0.0)
    fill(bundle.errors, np.inf)
    fill(bundle.shares, 0.0)
    copy(prices, bundle.centre)
    copy(prices, bundle.trial)
    bound, height, width, rounds_done = -np.inf, 0.0, effort.width, 0
    while settle(work.counts, state, work.count_prices):
        make_core(data, work, state, bundle.trial, width * margin)
        value, place = _evaluate(data, work, bundle, state)
        add_plane(bundle, place, value - height, is_serious=True)
        _drop_stale_planes(bundle, state, place)
        height, rounds_done = value, rounds_done + 1
        if value < bound - 1e-12 * abs(bound) and rounds_done <= effort.rounds + 1:
            # The core was too narrow and misled the steps. Go back to the last prices, with a wider one.
            bound, width = -np.inf, 3 * width
            copy(prices, bundle.trial)
            continue
        gap = min(cutoff - value, abs(value) + data.unit)
        has_stalled = value - bound < effort.progress * gap and width == effort.width
        bound, margin = value, _mean_excess(data, work, state)
        copy(bundle.centre, prices)
        if bound >= cutoff:
            return bound, margin, stride
        _fix_facilities(data, work, state, cutoff - bound)
        if has_stalled or rounds_done > effort.rounds or is_raised(stop):
            fill(work.openness, 0.0)
            for b in range(PLANES):
                add_multiple(work.openness, bundle.shares[b], bundle.choices[b])
            is_feasible = settle(work.counts, state, work.count_prices)
            return bound if is_feasible else np.inf, margin, stride
        # No stride need be shorter than Polyak's, with which one slope alone would close the gap.
        min_stride = min(gap, data.unit) / (_squared_norm(bundle, bundle.slopes[place]) or data.need)
        height, stride = _take_steps(
            data, work, bundle, state, height, cutoff, stride, min_stride, effort.steps, stop
        )
    return np.inf, margin, stride
