"""Looks once at every coefficient of a program, to learn the sizes of its rows and where its columns compete.

With millions of columns, the same sums in NumPy would spend seconds on temporary arrays.
"""

from typing import NamedTuple

from cflp_xl.solvers.general.kernels.pricing import Matrix
from cflp_xl.solvers.kernels.jit import Array, entry


class RowTotals(NamedTuple):
    """Sums over the columns of each row."""

    entries: Array  # How many columns it has.
    activity: Array  # The sum of |coefficient| x upper bound.
    money: Array  # The sum of |cost| x upper bound.
    arrivals: Array  # How many columns enter it positively, switches apart.
    odd_entries: Array  # How many coefficients are neither 1, nor positive on a whole variable.


@entry
def add_up_rows(matrix: Matrix, is_whole: Array, most_unit_cost: float, totals: RowTotals) -> None:
    """Fill in `totals`, which start at 0. The cost of a unit of goods counts as `most_unit_cost` at most."""
    for column in range(len(matrix.costs)):
        cost, upper = abs(matrix.costs[column]), matrix.upper[column]
        if not matrix.is_switch[column] and upper != 1:
            cost = min(cost, most_unit_cost)
        for at in range(matrix.starts[column], matrix.starts[column + 1]):
            row, value = matrix.rows[at], matrix.values[at]
            totals.entries[row] += 1
            totals.activity[row] += abs(value) * upper
            totals.money[row] += cost * upper
            if value > 0 and not matrix.is_switch[column]:
                totals.arrivals[row] += 1
            if value != 1 and not (value > 0 and is_whole[column]):
                totals.odd_entries[row] += 1


@entry
def find_home_rows(matrix: Matrix, ranks: Array) -> None:
    """Fill in each column's `home_row`: of the rows that it enters positively, the one of highest rank.

    A row of rank 0 is no column's home. A switch has no home, and nor has a column that costs nothing.
    """
    for column in range(len(matrix.costs)):
        home, highest = -1, 1
        if not matrix.is_switch[column] and matrix.costs[column] * matrix.upper[column] != 0:
            for at in range(matrix.starts[column], matrix.starts[column + 1]):
                row = matrix.rows[at]
                if matrix.values[at] > 0 and ranks[row] >= highest:
                    home, highest = row, ranks[row]
        matrix.home_row[column] = home
