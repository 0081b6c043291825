"""Tightens the bounds of whole variables by the rows that hold only whole variables.

If a row's greatest activity is only `room` above its lower limit, no variable can fall by more than `room`
divided by its coefficient; and likewise for the least activity and the upper limit.
"""

import math
from typing import NamedTuple

from cflp_xl.solvers.kernels.jit import Array, copy, entry, kernel

_TOLERANCE = 1e-7


class Logic(NamedTuple):
    """The rows on whole variables alone, both by row and by variable."""

    row_starts: Array
    row_variables: Array
    row_values: Array
    row_lower: Array
    row_upper: Array
    variable_starts: Array
    variable_rows: Array


class Queue(NamedTuple):
    """Workspace: a stack of the rows to look at, and whether each row is on it."""

    rows: Array
    is_waiting: Array


@kernel
def _push_rows_of(logic: Logic, queue: Queue, size: int, variable: int) -> int:
    for at in range(logic.variable_starts[variable], logic.variable_starts[variable + 1]):
        row = logic.variable_rows[at]
        if not queue.is_waiting[row]:
            queue.rows[size], queue.is_waiting[row] = row, True
            size += 1
    return size


@kernel
def _work_off(logic: Logic, queue: Queue, size: int, lower: Array, upper: Array) -> bool:
    """Empty the queue, tightening bounds as it goes. Returns whether all the rows can still hold."""
    is_feasible = True
    while size:
        size -= 1
        row = queue.rows[size]
        queue.is_waiting[row] = False
        if not is_feasible:
            continue
        least = greatest = 0.0
        for at in range(logic.row_starts[row], logic.row_starts[row + 1]):
            value, variable = logic.row_values[at], logic.row_variables[at]
            least += value * (lower[variable] if value > 0 else upper[variable])
            greatest += value * (upper[variable] if value > 0 else lower[variable])
        room_up, room_down = (
            logic.row_upper[row] - least + _TOLERANCE,
            greatest - logic.row_lower[row] + _TOLERANCE,
        )
        if room_up < 0 or room_down < 0:
            is_feasible = False
            continue
        for at in range(logic.row_starts[row], logic.row_starts[row + 1]):
            value, variable = logic.row_values[at], logic.row_variables[at]
            rise = (room_up if value > 0 else room_down) / abs(value)
            fall = (room_down if value > 0 else room_up) / abs(value)
            low, high = lower[variable], upper[variable]
            if rise < high - low:
                upper[variable] = low + math.floor(rise)
            if fall < high - low:
                lower[variable] = high - math.floor(fall)
            if lower[variable] > upper[variable]:
                is_feasible = False
            elif min(rise, fall) < high - low:
                size = _push_rows_of(logic, queue, size, variable)
    return is_feasible


@entry
def propagate(logic: Logic, queue: Queue, lower: Array, upper: Array) -> bool:
    """Tighten the bounds by all the rows. Returns False if that shows that no solution lies within them."""
    for row in range(len(logic.row_lower)):
        queue.rows[row], queue.is_waiting[row] = row, True
    return _work_off(logic, queue, len(logic.row_lower), lower, upper)


@entry
def fix_in_turn(
    logic: Logic, queue: Queue, lower: Array, upper: Array, variables: Array, wishes: Array, saved: Array
) -> bool:
    """Fix each of some binary `variables` at its wish, or else at the other value, and propagate each time.

    Returns False if one can take neither value. `saved` is workspace with two rows as long as the bounds.
    """
    for turn in range(len(variables)):
        variable = variables[turn]
        if lower[variable] == upper[variable]:
            continue
        copy(lower, saved[0])
        copy(upper, saved[1])
        lower[variable] = upper[variable] = wishes[turn]
        if not _work_off(logic, queue, _push_rows_of(logic, queue, 0, variable), lower, upper):
            copy(saved[0], lower)
            copy(saved[1], upper)
            lower[variable] = upper[variable] = 1 - wishes[turn]
            if not _work_off(logic, queue, _push_rows_of(logic, queue, 0, variable), lower, upper):
                return False
    return True
