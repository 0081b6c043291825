"""The kinds of unused data that cannot change the plan, and so need no message."""

from collections.abc import Sequence

import numpy as np

from cflp_xl.reading.detection.headers import words
from cflp_xl.reading.detection.lanes.choose_tables import PLAN
from cflp_xl.reading.lines import LANE_ROLES, Line
from cflp_xl.reading.tables.sheet import SIGN, TEXT, block_index


def is_harmless(line: Line, lines: Sequence[Line]) -> bool:
    """Whether the cells of an unused line show it to be harmless. `lines` are all those of the Reading."""
    return (
        _holds_only_zeros(line)
        or _numbers_the_rows(line)
        or _is_side_of_constraint(line)
        or _is_copy(line, lines)
        or _sums_an_old_plan(line, lines)
    )


def _holds_only_zeros(line: Line) -> bool:
    """Whether it holds nothing but zeros, or nothing but "no". A zero among the settings may be meant."""
    if (line.sheet.kinds[block_index(line.rows, line.columns)] == TEXT).any():
        texts = (line.ref(index).text for index in range(line.size))
        return all(not text or words.yes_or_no(text) is False for text in texts)
    return bool(line.names) and not np.nan_to_num(line.values).any() and not words.heading(line.title)


def _numbers_the_rows(line: Line) -> bool:
    """Whether it counts 1, 2, 3 under no header, as the index of an exported data frame does."""
    values = line.values[:, 0]
    counts_up = len(values) > 1 and values[0] in (0, 1) and bool((np.diff(values) == 1).all())
    return counts_up and (not line.title or line.title.startswith("Unnamed"))


def _is_side_of_constraint(line: Line) -> bool:
    """Whether it stands beside a sign such as <=, as the constraints of a Solver model do."""
    return any(SIGN.fullmatch(line.first.moved(right=step).text) for step in (-1, 1))


def _is_copy(line: Line, lines: Sequence[Line]) -> bool:
    """Whether it repeats numbers that are read. A Solver model may have multiplied some of them by 0."""
    values = line.values.ravel()
    for other in lines:
        if other.size != line.size or line.size == 1 or not line.names.keys() & other.names.keys():
            continue
        if other.role in words.SIDE_OF_FIELD and ((values == other.values.ravel()) | (values == 0)).all():
            return True
        if other.role in LANE_ROLES and np.array_equal(line.values, other.values, equal_nan=True):
            return True
    return False


def _sums_an_old_plan(line: Line, lines: Sequence[Line]) -> bool:
    """Whether it holds the sums of the rows, or of the columns, of an earlier plan's shipments."""
    if words.heading(line.title):
        return False
    values = line.values.ravel()
    plans = (other for other in lines if other.remark == PLAN)
    margins = (np.nansum(plan.values, axis=axis) for plan in plans for axis in (0, 1))
    return any(len(sums) == len(values) > 1 and np.allclose(sums, values) for sums in margins)
