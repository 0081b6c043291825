"""Unused numbers that plainly cannot change the plan."""

from collections.abc import Sequence

import numpy as np

from cflp_xl.reading.detection.headers import words
from cflp_xl.reading.detection.lanes.choose_tables import PLAN
from cflp_xl.reading.lines import LANE_ROLES, Line
from cflp_xl.reading.tables.sheet import SIGN, TEXT, block_index


def is_harmless(line: Line, lines: Sequence[Line]) -> bool:
    return (
        _is_idle(line)
        or _is_count(line)
        or _is_side(line)
        or _is_copy(line, lines)
        or _sums_a_plan(line, lines)
    )


def _is_idle(line: Line) -> bool:
    """Whether it holds nothing but zeros and noes. A zero among the settings may well be meant."""
    if (line.sheet.kinds[block_index(line.rows, line.columns)] == TEXT).any():
        texts = (line.ref(at).text for at in range(line.size))
        return all(not text or words.yes_or_no(text) is False for text in texts)
    return bool(line.names) and not np.nan_to_num(line.values).any() and not words.heading(line.title)


def _is_count(line: Line) -> bool:
    """Whether it only numbers the rows."""
    values = line.values[:, 0]
    numbered = len(values) > 1 and values[0] in (0, 1) and bool((np.diff(values) == 1).all())
    return numbered and (not line.title or line.title.startswith("Unnamed"))


def _is_side(line: Line) -> bool:
    """Whether it is one side of a Solver model's constraint."""
    return any(SIGN.fullmatch(line.first.moved(right=step).text) for step in (-1, 1))


def _is_copy(line: Line, lines: Sequence[Line]) -> bool:
    """Whether it repeats numbers that are read, as a Solver model's constraints do, perhaps times 0."""
    own = line.values.ravel()
    alike = [one for one in lines if one.size == len(own) > 1 and line.names.keys() & one.names.keys()]
    fields = (one.values.ravel() for one in alike if one.role in words.SIDE_OF_FIELD)
    lanes = (one.values for one in alike if one.role in LANE_ROLES)
    return any(((own == values) | (own == 0)).all() for values in fields) or any(
        np.array_equal(line.values, values, equal_nan=True) for values in lanes
    )


def _sums_a_plan(line: Line, lines: Sequence[Line]) -> bool:
    own = line.values.ravel()
    sums = (np.nansum(one.values, axis=axis) for one in lines if one.remark == PLAN for axis in (0, 1))
    return not words.heading(line.title) and any(
        len(one) == len(own) > 1 and np.allclose(one, own) for one in sums
    )
