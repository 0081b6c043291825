"""Merges all the lines of one role. A value that is given twice must agree, unless the lines add up."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from cflp_xl.model.arrays import Floats, Ints
from cflp_xl.model.wording import join_names
from cflp_xl.reading.lines import CAPACITY, DISTANCE, LANE_ROLES, MODE, Line
from cflp_xl.reading.log import Log
from cflp_xl.reading.tables.sheet import CellRef

_ONE_CAPACITY = " A site has one measure of capacity; sizes each need a fixed cost of their own."
_SEVERAL = (
    '. If a column tells them apart, use it on the Reading as "product", "period" or "mode", of which the '
    "cheapest counts. If it names places on the way, give each leg a list of its own"
)


class Piece(NamedTuple):
    """One line's cells, along its rows.

    `keys` number what each cell is for, such as a site or a lane, with -1 for nothing. `values` are NaN for a
    blank.
    """

    line: Line
    keys: Ints
    values: Floats


class MergedLines:
    """The merged values of some lines, as three arrays of one length.

    `keys` has each key once, in rising order, and `values` its value. `cells` says where each came from, by
    counting the cells of all the lines in turn; `ref` turns that into an address.
    """

    def __init__(
        self, pieces: Sequence[Piece], name: Callable[[int], str], log: Log, quiet: bool = False
    ) -> None:
        """Merge the `pieces`, and log where they disagree.

        `name` says in words what a key is for. With `quiet`, names that stand twice are not reported again.
        """
        self._lines, self._name, self._log, self._quiet = [piece.line for piece in pieces], name, log, quiet
        self._starts = np.cumsum([0, *(len(piece.keys) for piece in pieces)])
        parts = []
        for piece, start in zip(pieces, self._starts, strict=False):
            kept = _cheapest(piece) if _has_modes(piece.line) else np.flatnonzero(piece.keys >= 0)
            parts.append(self._merged(piece.keys[kept], piece.values[kept], kept + start, piece.line.adds))
        if len(parts) != 1:
            empty = (np.zeros(0, int), np.zeros(0), np.zeros(0, int))
            keys, values, cells = (np.concatenate(arrays) for arrays in zip(empty, *parts, strict=True))
            parts = [self._merged(keys, values, cells, all(line.is_part for line in self._lines))]
        self.keys, self.values, self.cells = parts[0]

    def line(self, cell: int) -> Line:
        """The line that one of `cells` is in."""
        return self._lines[int(np.searchsorted(self._starts, cell, "right")) - 1]

    def ref(self, cell: int) -> CellRef:
        """The sheet's cell for one of `cells`."""
        index = int(np.searchsorted(self._starts, cell, "right")) - 1
        return self._lines[index].ref(int(cell - self._starts[index]))

    def _merged(self, keys: Ints, values: Floats, cells: Ints, add: bool) -> tuple[Ints, Floats, Ints]:
        """The arrays with each key once. Its values are summed if `add`, and must otherwise agree."""
        order = np.argsort(2 * keys + np.isnan(values), kind="stable")  # By key, and a key's blanks last.
        keys, values, cells = keys[order], values[order], cells[order]
        is_first = np.diff(keys, prepend=-1) > 0
        if is_first.all():
            return keys, values, cells
        firsts, which = np.flatnonzero(is_first), np.cumsum(is_first) - 1
        merged = values[firsts]
        if add:
            merged = np.where(
                np.isnan(merged), np.nan, np.bincount(which, np.where(np.isnan(values), 0, values))
            )
        else:
            differ = np.flatnonzero(
                ~np.isnan(values) & ~np.isclose(values, merged[which], rtol=1e-12, atol=0)
            )
            if len(differ):
                self._clash(keys[differ], cells[firsts[which[differ]]], cells[differ])
        return keys[firsts], merged, cells[firsts]

    def _clash(self, keys: Ints, firsts: Ints, seconds: Ints) -> None:
        """Report pairs of cells that differ: as two rival lines, or else cell by cell."""
        first_line, second_line = self.line(firsts[0]), self.line(seconds[0])

        def fault(index: int) -> tuple[CellRef, str]:
            where = self.ref(firsts[index]).address
            wanted = (
                f"{self._name(keys[index])} has another {first_line.role} in {where}, and can have only one"
            )
            if index == 0 and first_line.role in LANE_ROLES:
                wanted += _SEVERAL
            return self.ref(seconds[index]), wanted

        if first_line is not second_line:
            first_line.has_warning = second_line.has_warning = True
            texts = [self.ref(cells[0]).text or "none" for cells in (firsts, seconds)]
            parts = ", or both if they add up," if first_line.role.endswith(("cost", "demand")) else ""
            remark = _ONE_CAPACITY if first_line.role == CAPACITY else ""
            self._log.refuse(
                f"Both {first_line.described} and {second_line.described} could be the {first_line.role}, "
                "and they differ: "
                f"{self._name(keys[0])} has {join_names(texts)}. Mark the right one{parts} "
                f'as "{first_line.role}" {first_line.correction(first_line.role)}.{remark}'
            )
        elif not self._quiet:
            self._log.faults(np.arange(len(keys)), fault, "clash")


def _has_modes(line: Line) -> bool:
    """Whether the line's cheapest mode counts. Not for distances: the shortest may not be the cheapest."""
    return MODE in line.names and not line.role.endswith(DISTANCE)


def _cheapest(piece: Piece) -> Ints:
    """For each key, the cell with its least value."""
    order = np.lexsort((piece.values, piece.keys))
    return order[np.diff(piece.keys[order], prepend=-1) > 0]
