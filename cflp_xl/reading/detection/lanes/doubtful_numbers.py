"""Warns of costs and distances that were read, but may not mean what they seem to."""

import numpy as np

from cflp_xl.model.arrays import Bools, Floats
from cflp_xl.reading.detection.headers import words
from cflp_xl.reading.detection.lanes.lane_table import LaneTable
from cflp_xl.reading.lines import COST, DEMAND, DISTANCE, LANE_ROLES
from cflp_xl.reading.log import Log
from cflp_xl.reading.tables.names import plain_name
from cflp_xl.reading.tables.sheet import block_index

_LEAST_STEPS_FROM_ZERO = 3  # Zero is an outlier if the least number is this many usual steps above it.
_MOST_ZEROS_COMPARED = 2000


def warn_of_doubtful_numbers(lanes: LaneTable, log: Log) -> None:
    """Check a table that is in use. A role that the planner has confirmed ends these warnings."""
    if not lanes.overridden:
        _warn_of_zeros(lanes, log)
        _warn_of_shipment_lines(lanes, log)


def _warn_of_zeros(lanes: LaneTable, log: Log) -> None:
    """Warn of costs or distances of 0 that look like missing lanes.

    Planners often type 0 for "no lane", which would be read as the cheapest lane of all.
    """
    measure = LANE_ROLES[lanes.role][1]
    values = lanes.sheet.values[block_index(lanes.rows, lanes.columns)]
    if measure not in (COST, DISTANCE) or not (values == 0).any() or (values < 0).any():
        return
    zeros = _unexplained_zeros(lanes, values == 0, measure)
    are_common = 5 * len(zeros) >= values.size and len(zeros) > len(lanes.origins.names)
    if len(zeros) and (are_common or _are_far_from_zero(values[values > 0])):
        line = lanes.line()
        others = f" and {len(zeros) - 1:,} more cells hold" if len(zeros) > 1 else " holds"
        log.warn(
            f"{line.ref(zeros[0]).address}{others} 0, which is read as a lane that costs nothing. If there "
            f'is no such lane, type x. If 0 is right, confirm {line.described} as "{line.role}" '
            f"{line.correction(line.role)}."
        )


def _unexplained_zeros(lanes: LaneTable, is_zero: Bools, what: str) -> list[int]:
    """The cells of 0, counted along the rows, but for those of a dummy place or of a site's home town."""
    starts, stops = (ends.ravel() for ends in lanes.cell_ends())
    unexplained = is_zero.ravel().copy()
    for ends in (starts, stops):
        zero_counts, lane_counts = np.bincount(ends, is_zero.ravel()), np.bincount(ends)
        is_dummy = (zero_counts == lane_counts) & (lane_counts > 1)
        unexplained &= ~is_dummy[ends]
    cells = np.flatnonzero(unexplained)
    one_each = len(cells) == len(set(starts[cells])) == len(set(stops[cells]))
    if one_each and (what == DISTANCE or len(cells) == len(lanes.origins.names)):
        return []
    return [
        cell
        for cell in cells[:_MOST_ZEROS_COMPARED].tolist()
        if not _is_same_town(lanes.origins.names[starts[cell]], lanes.destinations.names[stops[cell]])
    ]


def _is_same_town(origin: str, destination: str) -> bool:
    """Whether one name is part of the other, as "Leeds" is of "Leeds DC"."""
    first, second = set(plain_name(origin).split()), set(plain_name(destination).split())
    return first <= second or second <= first


def _are_far_from_zero(positive: Floats) -> bool:
    distinct = np.unique(positive)
    if len(distinct) < 2:
        return False
    usual_step = np.median(np.diff(distinct))
    return bool(distinct[0] >= max(_LEAST_STEPS_FROM_ZERO * usual_step, 0.1 * np.median(positive)))


def _warn_of_shipment_lines(lanes: LaneTable, log: Log) -> None:
    """In a list of past shipments, the money in a row is usually for its whole quantity."""
    if lanes.is_matrix or LANE_ROLES[lanes.role][1] != COST:
        return
    if {"per", "unit", "rate"} & set(words.words(lanes.title)):
        return
    table = lanes.table
    titles = {at: table.title(at) for at in table.outer_columns if at not in lanes.columns}
    is_history = any(map(words.is_history, [*titles.values(), *lanes.sheet.captions]))
    quantities = [title for at, title in titles.items() if table.is_numeric(at) and _is_quantity(title)]
    if is_history and quantities:
        line = lanes.line()
        log.warn(
            f"{line.described} is read as a cost per unit, but its rows look like shipments, each with a "
            f'"{quantities[0]}". If it is what each shipment cost, divide it by that. If it is per unit, '
            f'confirm it as "{line.role}" {line.correction(line.role)}.'
        )


def _is_quantity(title: str) -> bool:
    heading = words.heading(title)
    could_be_demand = heading is not None and heading.field == DEMAND and heading.rank < words.SURE
    is_weight = not {"weight", "unit", "pallet", "tonne", "ton"}.isdisjoint(words.words(title))
    return could_be_demand or words.content(title) == "flow" or (is_weight and not words.content(title))
