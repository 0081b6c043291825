"""Limits on how many sites of a set may open, and their Lagrange multipliers.

The rules give the first sets: all sites, and each site's sizes. Regions follow, which have no limits until
the search branches on them. A set whose limits could be broken has a multiplier, its count price, which each
of its open sites pays. It is above 0 while the upper limit binds, and below 0 while the lower one does.
"""

from typing import NamedTuple

import numpy as np

from cflp_xl.solvers.kernels.instance import CLOSED, FREE, OPEN
from cflp_xl.solvers.kernels.jit import Array, Records, inline, kernel, signed, view

_ROW = np.dtype([(name, np.int64) for name in ("set", "first", "end", "low", "high")])
_MAX_NEWTON_STEPS = 12


class Sets(NamedTuple):
    """Sets of sites, in compressed rows."""

    starts: Array  # The sites of set k are members[starts[k] : starts[k + 1]].
    members: Array


class Counts(NamedTuple):
    """The limits at one node of the search, and the constraints (rows) that they put on its free sites."""

    sets: Sets
    limits: Array  # For each set, the fewest and the most open sites, at the current node.
    rows: Records  # The sets that have a count price, with the limits on their free sites.
    sites: Array  # The free sites of the rows: those of a row are sites[row.first : row.end].
    length: Array  # One element: the number of rows in force.


def new_counts(sets: Sets) -> Counts:
    """Allocate the limits and rows for these sets."""
    count = len(sets.starts) - 1
    limits, rows = np.zeros((count, 2), np.int32), np.zeros(count, _ROW)
    return Counts(sets, limits, rows, np.zeros(len(sets.members), np.uint32), np.zeros(1, np.int64))


@view
def members(sets: Sets, k: int) -> Array:
    """Return the sites of set `k`."""
    return sets.members[sets.starts[k] : sets.starts[k + 1]]


@view
def rows_in_force(counts: Counts) -> Records:
    """Return the rows that `settle` last listed."""
    return counts.rows[: counts.length[0]]


@kernel
def settle(counts: Counts, decided: Array, count_prices: Array) -> bool:
    """Open or close the sites about which the limits leave no choice, and list the rows that remain.

    Each count price is also given a sign that its row allows. Returns False if a limit cannot be kept.
    """
    changed = True
    while changed:
        changed, length, first = False, 0, 0
        for k in range(len(counts.limits)):
            sites = members(counts.sets, k)
            low, high = signed(counts.limits[k, 0]), signed(counts.limits[k, 1])
            free = 0
            if low > 0 or high < len(sites):
                for i in sites:
                    # Without branches: this runs over every set at every node.
                    counts.sites[first + free] = i
                    free += decided[i] == FREE
                    low, high = low - (decided[i] == OPEN), high - (decided[i] == OPEN)
            if high < 0 or low > min(free, high):
                return False
            if free and (high == 0 or low == free):
                for i in counts.sites[first : first + free]:
                    decided[i] = OPEN if high else CLOSED
                changed = True
            if high >= free:  # The upper limit cannot be broken, so it has no price.
                count_prices[k] = min(count_prices[k], 0.0)
            if low <= 0:
                count_prices[k] = max(count_prices[k], 0.0)
            if low > 0 or high < free:
                row = counts.rows[length]
                row.set, row.first, row.end, row.low, row.high = k, first, first + free, low, high
                length, first = length + 1, first + free
        counts.length[0] = length
    return True


@inline
def _count_after(sites: Array, aims: Array, gains: Array, change: float) -> tuple[float, float]:
    """Return how many sites are open if their count price rises by `change`, and how fast that then falls."""
    count = slope = 0.0
    for i in sites:
        aim = aims[i] - gains[i] * change
        count += min(max(aim, 0.0), 1.0)
        slope += gains[i] if 0 < aim < 1 else 0.0
    return count, slope


@inline
def _step_to_first_change(sites: Array, aims: Array, gains: Array, change: float, excess: float) -> float:
    """Return the least further change of price at which one site alone would make up `excess`.

    This replaces Newton's step when no site is partly open, so that the count has no slope.
    """
    least = np.inf
    for i in sites:
        aim = aims[i] - gains[i] * change
        beyond = aim - 1 if excess > 0 else -aim
        if beyond >= 0:
            least = min(least, (beyond + min(abs(excess), 1.0)) / gains[i])
    return least if excess > 0 else -least


@kernel
def keep_limits(counts: Counts, count_prices: Array, aims: Array, gains: Array) -> None:
    """Set each count price in turn so that the `aims`, clipped to [0, 1], keep that row's limits.

    The aims are the sites' next openness. Each falls by the site's gain for each unit of count price. The
    price is found by Newton's method, kept within a bracket.
    """
    for row in rows_in_force(counts):
        sites, price = counts.sites[row.first : row.end], count_prices[row.set]
        count, slope = _count_after(sites, aims, gains, 0.0)
        if price == 0 and row.low <= count <= row.high:
            continue
        upper_binds = price > 0 or (price == 0 and count > row.high)
        change, below, above = 0.0, -np.inf, np.inf
        for _ in range(_MAX_NEWTON_STEPS):
            excess = count - (row.high if upper_binds else row.low)
            if abs(excess) < 1e-12:
                break
            if excess > 0:
                below = change
            else:
                above = change
            guess = change + (
                excess / slope if slope else _step_to_first_change(sites, aims, gains, change, excess)
            )
            if row.low < row.high:
                guess = max(guess, -price) if upper_binds else min(guess, -price)
            if guess == change or not abs(guess) < np.inf:
                break
            change = guess if below < guess < above else 0.5 * (below + above)
            if slope and abs(excess) < 0.02:
                break
            count, slope = _count_after(sites, aims, gains, change)
        count_prices[row.set] += change
        for i in sites:
            aims[i] -= gains[i] * change
