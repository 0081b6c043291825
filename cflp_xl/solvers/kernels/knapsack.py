"""Solves one site's continuous knapsack: which customers it would serve at given prices.

With p[j] the profit per unit from customer j, the most that a site of capacity S can earn is

    min over rent r >= 0 of   r S + sum d[j] max(p[j] - r, 0)

A site with a minimum L may also have a rent below 0, with L in the place of S: it takes losses to reach L.
Any rent gives an upper bound, and the least rent at which the demand above it fits gives the value.
Nothing is sorted: every step is a pass that runs in vector instructions, and last time's rent is near.
"""

from typing import Any

import numpy as np

from cflp_xl.solvers.kernels.jit import Array, inline, kernel, vector

_INFINITY_BITS = int(np.float64(np.inf).view(np.int64))


@inline
def _sortable_bits(bits: Any) -> Any:
    """Turn a float's bits into an integer of the same order, or back again.

    The compiler vectorises the minimum of integers, but not that of floats.
    """
    return bits ^ ((bits >> 63) & 0x7FFFFFFFFFFFFFFF)


@vector
def split(profits: Array, demands: Array, count: int, level: float) -> tuple[float, float, float]:
    """Return the demand with a profit above `level`, the least such profit, and the highest other one."""
    load, above, below = 0.0, _INFINITY_BITS, ~_INFINITY_BITS
    for k in range(count):
        profit, demand = profits[k], demands[k]
        rank = _sortable_bits(np.float64(profit).view(np.int64))
        load += demand if profit > level else 0.0
        above = min(above, rank if profit > level else _INFINITY_BITS)
        below = max(below, ~_INFINITY_BITS if profit > level else rank)
    return (
        load,
        np.int64(_sortable_bits(above)).view(np.float64),
        np.int64(_sortable_bits(below)).view(np.float64),
    )


@kernel
def least_level(
    profits: Array, demands: Array, count: int, capacity: float, floor: float, guess: float
) -> float:
    """Return the least level, from `floor` up, at which the demand with a higher profit fits in `capacity`.

    This is the optimal rent. The search starts at `guess`, and narrows a bracket from `low` to `high`.
    """
    low, high, level, passes = floor, np.inf, guess, 0
    while True:
        load, above, below = split(profits, demands, count, level)
        # At first the level moves from one profit to the next, and then by steps that double.
        jump = abs(level - guess) if passes > 1 else 0.0
        if load > capacity:
            low = above
            level = low + jump
        else:
            high = max(below, floor)
            level = high - max(jump, 3e-16 * abs(high) + 1e-300)
        if low >= high:
            return high
        if not low <= level < high:
            middle = 0.5 * low + 0.5 * high
            level = middle if floor < low and middle < high else low
        passes += 1


@vector
def earnings(profits: Array, demands: Array, count: int, rent: float) -> tuple[float, float, float]:
    """Return what the customers pay beyond `rent`, the demand above the rent, and the demand at it."""
    surplus = demand_above = demand_at = 0.0
    for k in range(count):
        profit, demand = profits[k], demands[k]
        surplus += demand * (profit - rent if profit > rent else 0.0)
        demand_above += demand if profit > rent else 0.0
        demand_at += demand if profit == rent else 0.0
    return surplus, demand_above, demand_at


@vector
def surplus_of_all(prices: Array, customers: Array, costs: Array, demands: Array, rent: float) -> float:
    """Return what the customers on all of a site's lanes would pay beyond their lane's cost and `rent`."""
    surplus = 0.0
    if len(costs) == len(demands):  # Every customer has a lane, so none need be looked up.
        for j in range(len(costs)):
            profit = prices[j] - costs[j]
            surplus += demands[j] * (profit - rent if profit > rent else 0.0)
    else:
        for k in range(len(costs)):
            profit = prices[customers[k]] - costs[k]
            surplus += demands[customers[k]] * (profit - rent if profit > rent else 0.0)
    return surplus
