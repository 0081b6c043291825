"""The Lagrangian bound of a switched program, and the choice of the columns that are worth working on.

For any prices p of the rows, with reduced costs d = c - A'p, no solution costs less than

    the sum over rows of p x (the row's lower limit if p > 0, or else its upper limit)
    + the sum over switches of the least, within the switch's bounds, of y x D
    where D = d[y] + the sum over its members of min(d[j], 0) x (the upper bound of j)

A variable without a switch belongs to a group whose switch is always 1. The bound is true for any prices,
because every variable has an upper bound.
"""

from typing import NamedTuple

from cflp_xl.solvers.kernels.jit import Array, entry


class Matrix(NamedTuple):
    """All the columns of a program."""

    starts: Array  # With `rows` and `values`, the matrix in compressed columns.
    rows: Array
    values: Array
    costs: Array
    upper: Array
    group: Array  # For a whole variable its own group, and for any other the group of its switch.
    is_switch: Array
    home_row: Array  # The row in which a column competes with its like, or -1 if it is always worked on.


@entry
def price_columns(
    matrix: Matrix,
    prices: Array,
    cost_weight: float,
    may_open: Array,
    reduced_costs: Array,
    switch_costs: Array,
) -> None:
    """Fill in the reduced cost of each column and the D of each group, for the groups that `may_open`.

    The costs count `cost_weight` times. With 0, a positive bound proves that there is no solution.
    """
    for group in range(len(switch_costs)):
        switch_costs[group] = 0.0
    for column in range(len(matrix.costs)):
        group = matrix.group[column]
        if not may_open[group]:
            continue
        reduced_cost = cost_weight * matrix.costs[column]
        for at in range(matrix.starts[column], matrix.starts[column + 1]):
            reduced_cost -= matrix.values[at] * prices[matrix.rows[at]]
        reduced_costs[column] = reduced_cost
        if matrix.is_switch[column]:
            switch_costs[group] += reduced_cost
        elif reduced_cost < 0:
            switch_costs[group] += reduced_cost * matrix.upper[column]


@entry
def choose_core(matrix: Matrix, reduced_costs: Array, may_open: Array, lowest: Array, chosen: Array) -> None:
    """Mark as `chosen` the columns with a negative reduced cost, and the next best few of each home row.

    `lowest` is workspace of infinities, with a row for each row of the program and a column for each of
    those few. Columns that are marked already stay so, unless their group must stay closed.
    """
    last = lowest.shape[1] - 1
    for column in range(len(matrix.costs)):
        row, reduced_cost = matrix.home_row[column], reduced_costs[column]
        if row >= 0 and may_open[matrix.group[column]] and 0 <= reduced_cost < lowest[row, last]:
            place = last
            while place > 0 and lowest[row, place - 1] > reduced_cost:
                lowest[row, place] = lowest[row, place - 1]
                place -= 1
            lowest[row, place] = reduced_cost
    for column in range(len(matrix.costs)):
        row = matrix.home_row[column]
        is_promising = row < 0 or reduced_costs[column] <= lowest[row, last]
        chosen[column] = may_open[matrix.group[column]] and (chosen[column] or is_promising)
