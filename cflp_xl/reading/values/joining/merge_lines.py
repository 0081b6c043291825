"""Brings together all the lines of one role: what stands twice must agree, or adds up."""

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
    """A line's cells along its rows: what each is for (-1 for nothing), and its value (NaN for a blank)."""

    line: Line
    keys: Ints
    values: Floats


class MergedLines:
    """Each of the `keys` once and rising, with its value."""

    def __init__(
        self, pieces: Sequence[Piece], name: Callable[[int], str], log: Log, quiet: bool = False
    ) -> None:
        """`name` says what a key is for. With `quiet`, the names that stand twice are a fault already."""
        self._lines, self._name, self._log, self._quiet = [piece.line for piece in pieces], name, log, quiet
        self._starts = np.cumsum([0, *(len(piece.keys) for piece in pieces)])
        parts = []
        for piece, start in zip(pieces, self._starts, strict=False):
            own = _cheapest(piece) if _has_modes(piece.line) else np.flatnonzero(piece.keys >= 0)
            parts.append(self._merged(piece.keys[own], piece.values[own], own + start, piece.line.adds))
        if len(parts) != 1:
            empty = (np.zeros(0, int), np.zeros(0), np.zeros(0, int))
            keys, values, cells = (np.concatenate(own) for own in zip(empty, *parts, strict=True))
            parts = [self._merged(keys, values, cells, all(line.is_part for line in self._lines))]
        self.keys, self.values, self.cells = parts[0]

    def line(self, cell: int) -> Line:
        return self._lines[int(np.searchsorted(self._starts, cell, "right")) - 1]

    def ref(self, cell: int) -> CellRef:
        """One of `cells`."""
        at = int(np.searchsorted(self._starts, cell, "right")) - 1
        return self._lines[at].ref(int(cell - self._starts[at]))

    def _merged(self, keys: Ints, values: Floats, cells: Ints, add: bool) -> tuple[Ints, Floats, Ints]:
        order = np.argsort(2 * keys + np.isnan(values), kind="stable")
        keys, values, cells = keys[order], values[order], cells[order]
        leads = np.diff(keys, prepend=-1) > 0
        if leads.all():
            return keys, values, cells
        firsts, which = np.flatnonzero(leads), np.cumsum(leads) - 1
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
        one, other = self.line(firsts[0]), self.line(seconds[0])

        def fault(at: int) -> tuple[CellRef, str]:
            where = self.ref(firsts[at]).address
            wanted = f"{self._name(keys[at])} has another {one.role} in {where}, and can have only one"
            return self.ref(seconds[at]), wanted + _SEVERAL * (at == 0 and one.role in LANE_ROLES)

        if one is not other:
            one.has_warning = other.has_warning = True
            texts = [self.ref(cells[0]).text or "none" for cells in (firsts, seconds)]
            parts = ", or both if they add up," if one.role.endswith(("cost", "demand")) else ""
            self._log.refuse(
                f"Both {one.described} and {other.described} could be the {one.role}, and they differ: "
                f"{self._name(keys[0])} has {join_names(texts)}. Mark the right one{parts} "
                f'as "{one.role}" {one.correction(one.role)}.{_ONE_CAPACITY * (one.role == CAPACITY)}'
            )
        elif not self._quiet:
            self._log.faults(np.arange(len(keys)), fault, "clash")


def _has_modes(line: Line) -> bool:
    """Distances must agree even so: the shortest need not be that of the cheapest mode."""
    return MODE in line.names and not line.role.endswith(DISTANCE)


def _cheapest(piece: Piece) -> Ints:
    """For each key, the cell with its least value."""
    order = np.lexsort((piece.values, piece.keys))
    return order[np.diff(piece.keys[order], prepend=-1) > 0]
