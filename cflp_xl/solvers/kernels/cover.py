"""Finds the cheapest set of sites that holds a given demand: a 0-1 covering knapsack.

The sites come sorted by cost per unit of capacity. Taking them in order until the demand is nearly
held gives the linear bound. From that set, a dynamic programme tries the sites on either side of the
break item in turn. It keeps the states that no other beats in both capacity and cost, and that the linear
bound cannot rule out. If it runs out of room, the least bound of its states stands in for the optimum.
"""

from typing import NamedTuple

import numpy as np

from cflp_xl.solvers.kernels.jit import Array, Records, inline, kernel

SKIP_NONE = -1

# A state is a set of sites: its capacity beyond the need, its cost, and how it differs from the first set.
_STATE = np.dtype([("spare", np.float64), ("cost", np.float64), ("flips", np.int64)])
_MAX_FLIPS = 62  # Each has a bit of `flips`.
_MAX_STATES = 200


class Cover(NamedTuple):
    """The items of a covering knapsack, and room to solve it. A site's place is its position in `sites`."""

    sites: Array  # In ascending order of `ratios`.
    ratios: Array  # Cost per unit of capacity.
    costs: Array  # Above 0. These and `sizes` are in the order of `sites`.
    sizes: Array  # Capacities.
    flipped: Array  # The place of the site that each bit stands for.
    states: Records  # Two layers: the states before and after a site is tried.


def new_cover(m: int) -> Cover:
    """Allocate a knapsack for up to `m` items."""
    states = np.zeros((2, 2 * _MAX_STATES), _STATE)
    return Cover(
        np.zeros(m, np.uint32), np.zeros(m), np.zeros(m), np.zeros(m), np.zeros(64, np.int64), states
    )


@inline
def _merge(
    old: Records,
    new: Records,
    count: int,
    flip: tuple[float, float, int],
    slopes: tuple[float, float],
    best: float,
) -> tuple[int, float, int, float]:
    """Merge the `count` old states with their copies in which one more site is flipped, into `new`.

    `flip` is that site's change in capacity and cost, and its bit. `slopes` are the cost ratios of the next
    sites to remove and to add, which give a state's linear bound. States stay in descending order of spare
    capacity.

    Returns the number kept, the best cost, its flips (-1 if the best is not new), and the least bound.
    """
    (size_change, cost_change, bit), (removing_rate, adding_rate) = flip, slopes
    kept = next_plain = next_flipped = 0
    cheapest, flips, lowest = np.inf, -1, np.inf
    while next_plain < count or next_flipped < count:
        if next_flipped == count or (
            next_plain < count and old[next_plain].spare >= old[next_flipped].spare + size_change
        ):
            spare, cost, bits = old[next_plain].spare, old[next_plain].cost, old[next_plain].flips
            next_plain += 1
        else:
            spare, cost = old[next_flipped].spare + size_change, old[next_flipped].cost + cost_change
            bits = old[next_flipped].flips | bit
            next_flipped += 1
        if cost < cheapest:
            cheapest = cost
            if spare >= 0 and cost < best:
                best, flips = cost, bits
            bound = cost - spare * (removing_rate if spare >= 0 else adding_rate)
            if bound < best:
                new[kept].spare, new[kept].cost, new[kept].flips = spare, cost, bits
                kept, lowest = kept + 1, min(lowest, bound)
    return kept, best, flips, lowest


@inline
def cheapest_cover(cover: Cover, count: int, need: float, skip: int, enough: float, chosen: Array) -> float:
    """Return a lower bound, as a rule exact, on the cost of holding `need` with the first `count` sites.

    The site at place `skip` may not be used. The search ends once the bound reaches `enough`. With
    `SKIP_NONE`, the best set found is marked in `chosen`; with a `skip` of `count` or more, no site is
    skipped or marked.
    """
    return bound_cover(cover, count, need, skip, enough, chosen, hopeless=-np.inf)


@kernel
def bound_cover(
    cover: Cover, count: int, need: float, skip: int, enough: float, chosen: Array, hopeless: float
) -> float:
    """Return what `cheapest_cover` does, but end the search too at a set that costs less than `hopeless`.

    Once there is such a set, there is no hope of proving a bound of `hopeless`.
    """
    if need <= 0:
        return 0.0
    spare, cost, break_place = -need, 0.0, 0
    while break_place < count and (break_place == skip or spare + cover.sizes[break_place] < 0):
        if break_place != skip:
            spare, cost = spare + cover.sizes[break_place], cost + cover.costs[break_place]
        break_place += 1
    if break_place == count:
        return np.inf
    rate = cover.ratios[break_place]
    linear_bound = lowest = cost - spare * rate
    if linear_bound >= enough:
        return linear_bound
    best, best_flips = min(cost + cover.costs[break_place], enough), 1
    old, new = cover.states[0], cover.states[1]
    old[0].spare, old[0].cost, old[0].flips = spare, cost, 0
    states, left, right, bits = 1, break_place - 1, break_place, 0
    while states and (left >= 0 or right < count) and states <= _MAX_STATES and bits < _MAX_FLIPS:
        if best < hopeless:
            return min(best, lowest)
        adding = right < count and (left < 0 or right - break_place < break_place - left)
        if adding:
            place, sign, right = right, 1.0, right + 1
        else:
            place, sign, left = left, -1.0, left - 1
        if place == skip or (
            bits and linear_bound + abs(cover.costs[place] - rate * cover.sizes[place]) >= best
        ):
            continue
        flip = sign * cover.sizes[place], sign * cover.costs[place], 1 << bits
        slopes = cover.ratios[left] if left >= 0 else 0.0, cover.ratios[right] if right < count else np.inf
        states, best, flips, lowest = _merge(old, new, states, flip, slopes, best)
        if flips >= 0:
            best_flips = flips
        cover.flipped[bits] = place
        old, new, bits = new, old, bits + 1
    if skip < 0:
        for place in range(break_place):
            chosen[cover.sites[place]] = 1
        for bit in range(bits):
            chosen[cover.sites[cover.flipped[bit]]] ^= (best_flips >> bit) & 1
    return min(best, lowest) if states and (left >= 0 or right < count) else best
