"""Bars the lanes that a column or a matrix such as "Allowed" rules out."""

from collections.abc import Sequence
from math import inf

import numpy as np

from cflp_xl.model import Lanes
from cflp_xl.model.arrays import Bools, Ints
from cflp_xl.model.wording import counted
from cflp_xl.reading.dataset import LaneValues
from cflp_xl.reading.detection.headers import words
from cflp_xl.reading.detection.lanes.permissions import ALLOWED, FORBIDDEN
from cflp_xl.reading.lines import LEGS, Line
from cflp_xl.reading.log import Log
from cflp_xl.reading.tables.sheet import block_index, cell_text
from cflp_xl.reading.values.costs.lanes import lane_ends
from cflp_xl.reading.values.joining.sides import Side


def permission_lines(lines: Sequence[Line], leg: str) -> list[Line]:
    """The lines that say which lanes of `leg` may be used."""
    return [line for line in lines if line.role in (ALLOWED, FORBIDDEN) and line.names.keys() >= {*LEGS[leg]}]


def bar_lanes(table: LaneValues, line: Line, origins: Side, destinations: Side, log: Log) -> LaneValues:
    """Return `table`, of costs or distances, without the lanes that `line` rules out.

    Where the line has only yeses, a lane with no answer counts as no. Where it has only noes, such a lane is
    open. Where it has both, a lane with no answer is a fault.
    """
    width = len(destinations)
    starts, stops = np.broadcast_arrays(*lane_ends(line, origins, destinations))
    keys = np.where((starts >= 0) & (stops >= 0), starts * width + stops, -1).ravel()
    is_yes, is_no = _answers(line, log)
    if isinstance(table, Lanes):
        lanes, values = table.sites * width + table.customers, table.values
    else:
        lanes, values = np.arange(len(origins) * width).reshape(-1, width), table
    exists = (values < inf).reshape(*lanes.shape, -1).any(axis=-1)
    yes, no = np.isin(lanes, keys[is_yes]), np.isin(lanes, keys[is_no])

    def refuse_first(faulty: Ints, fault: str) -> None:
        if len(faulty):
            origin, destination = divmod(int(faulty[0]), width)
            lane = f"the lane from {origins.names.names[origin]} to {destinations.names.names[destination]}"
            log.refuse(f"{line.described} {fault.format(lane)}")

    refuse_first(lanes[yes & no], "has both yes and no for {}. Type x as the cost of what is barred instead.")
    if is_yes.any() and is_no.any():
        refuse_first(lanes[exists & ~yes & ~no], "has no answer for {}. Type yes or no for every lane.")
    if line.role == FORBIDDEN:
        barred = yes
    elif is_yes.any():
        barred = ~yes
    else:
        barred = no
    log.note(f"{line.described} bars {counted(int((barred & exists).sum()), 'lane')}.")
    if isinstance(table, Lanes):
        return table.where(~barred)
    values = values.copy()
    values[barred] = inf
    return values


def _answers(line: Line, log: Log) -> tuple[Bools, Bools]:
    """Which cells say yes and which say no, counted along the rows. Any other filled cell is a fault."""
    texts = np.array(
        [cell_text(cell) for cell in line.sheet.cells[block_index(line.rows, line.columns)].flat]
    )
    answers = {text: words.yes_or_no(text) for text in np.unique(texts).tolist()}
    yeses = [text for text, answer in answers.items() if answer]
    if line.role == ALLOWED and any(text.casefold() != "x" for text in yeses):
        yeses = [text for text in yeses if text.casefold() != "x"]  # Beside other yeses, x may mean barred.
    is_yes = np.isin(texts, yeses)
    is_no = np.isin(texts, [text for text, answer in answers.items() if answer is False])
    faulty = np.flatnonzero(~is_yes & ~is_no & (texts != ""))
    log.faults(faulty, lambda at: (line.ref(at), "yes or no is wanted, or 1 or 0"))
    return is_yes, is_no
