"""The cheapest set of sites that holds a given demand: a 0-1 knapsack.

The sites come sorted by cost per unit of capacity. Taking them in order until the demand is nearly
held gives the linear bound. From that set, a dynamic programme tries the sites on either side of the
break in turn, keeping the states that no other beats in both capacity and cost and that the linear
bound cannot rule out. If it runs out of room, the least bound of its states stands in for the optimum.
"""

from typing import NamedTuple

import numpy as np

from cflp_xl.solvers.kernels.jit import Array, Records, inline, kernel

_STATE = np.dtype([("spare", np.float64), ("cost", np.float64), ("flips", np.int64)])
_MOST_FLIPS = 62  # Each has a bit of `flips`.
_MOST_STATES = 200


class Cover(NamedTuple):
    sites: Array  # By rising `ratios`.
    ratios: Array
    costs: Array  # Above 0. These and `sizes` are in the order of `sites`.
    sizes: Array
    flipped: Array  # The place of the site that each bit stands for.
    states: Records


def new_cover(m: int) -> Cover:
    states = np.zeros((2, 2 * _MOST_STATES), _STATE)
    return Cover(
        np.zeros(m, np.uint32), np.zeros(m), np.zeros(m), np.zeros(m), np.zeros(64, np.int64), states
    )


@inline
def _merge(
    old: Records,
    new: Records,
    count: int,
    change: tuple[float, float, int],
    slopes: tuple[float, float],
    best: float,
) -> tuple[int, float, int, float]:
    """Merge the states with their changed copies, by falling spare capacity.

    Gives how many are kept, the best cost, its flips (-1 if it is no new one), and the least bound.
    """
    kept, plain, changed, cheapest, flips, lowest = 0, 0, 0, np.inf, -1, np.inf
    while plain < count or changed < count:
        if changed == count or (plain < count and old[plain].spare >= old[changed].spare + change[0]):
            spare, cost, bits = old[plain].spare, old[plain].cost, old[plain].flips
            plain += 1
        else:
            spare, cost = old[changed].spare + change[0], old[changed].cost + change[1]
            bits = old[changed].flips | change[2]
            changed += 1
        if cost < cheapest:
            cheapest = cost
            if spare >= 0 and cost < best:
                best, flips = cost, bits
            bound = cost - spare * (slopes[0] if spare >= 0 else slopes[1])
            if bound < best:
                new[kept].spare, new[kept].cost, new[kept].flips = spare, cost, bits
                kept, lowest = kept + 1, min(lowest, bound)
    return kept, best, flips, lowest


@inline
def cheapest_cover(cover: Cover, count: int, need: float, skip: int, enough: float, chosen: Array) -> float:
    """A lower bound, exact as a rule, on the cost of holding `need` without the site at place `skip`.

    A bound of `enough` ends the search. If `skip` is -1, the best set found is marked in `chosen`.
    """
    return bound_cover(cover, count, need, skip, enough, chosen, -np.inf)


@kernel
def bound_cover(
    cover: Cover, count: int, need: float, skip: int, enough: float, chosen: Array, hopeless: float
) -> float:
    """As `cheapest_cover`, but a set that costs less than `hopeless` ends the search too."""
    if need <= 0:
        return 0.0
    spare, cost, edge = -need, 0.0, 0
    while edge < count and (edge == skip or spare + cover.sizes[edge] < 0):
        if edge != skip:
            spare, cost = spare + cover.sizes[edge], cost + cover.costs[edge]
        edge += 1
    if edge == count:
        return np.inf
    rate = cover.ratios[edge]
    linear = lowest = cost - spare * rate
    if linear >= enough:
        return linear
    best, best_flips = min(cost + cover.costs[edge], enough), 1
    old, new = cover.states[0], cover.states[1]
    old[0].spare, old[0].cost, old[0].flips = spare, cost, 0
    states, left, right, bits = 1, edge - 1, edge, 0
    while states and (left >= 0 or right < count) and states <= _MOST_STATES and bits < _MOST_FLIPS:
        if best < hopeless:
            return min(best, lowest)
        adding = right < count and (left < 0 or right - edge < edge - left)
        place, sign = (right, 1.0) if adding else (left, -1.0)
        right, left = right + adding, left - (not adding)
        if place == skip or (bits and linear + abs(cover.costs[place] - rate * cover.sizes[place]) >= best):
            continue
        change = sign * cover.sizes[place], sign * cover.costs[place], 1 << bits
        slopes = cover.ratios[left] if left >= 0 else 0.0, cover.ratios[right] if right < count else np.inf
        states, best, flips, lowest = _merge(old, new, states, change, slopes, best)
        best_flips = flips if flips >= 0 else best_flips
        cover.flipped[bits] = place
        old, new, bits = new, old, bits + 1
    if skip < 0:
        for place in range(edge):
            chosen[cover.sites[place]] = 1
        for bit in range(bits):
            chosen[cover.sites[cover.flipped[bit]]] ^= (best_flips >> bit) & 1
    return min(best, lowest) if states and (left >= 0 or right < count) else best
