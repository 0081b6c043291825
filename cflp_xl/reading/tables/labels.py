"""The names along one edge of some numbers, and the titles above them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from cflp_xl.model.arrays import Bools, Ints
from cflp_xl.reading.tables.names import Names
from cflp_xl.reading.tables.sheet import BLANK, NUMBER, TEXT, CellRef, Indices, Sheet, cell_text

SAMPLE = 40  # So many rows show what a column holds.


@dataclass(frozen=True, eq=False)
class Labels:
    """A name for each row: `names` has each different one once, and `which` says whose it is.

    They stand in `column` of `sheet`, unless they were made up.
    """

    names: list[str]
    which: Ints
    rows: Ints
    sheet: Sheet | None = None
    column: int = 0

    @classmethod
    def of(cls, sheet: Sheet, rows: Indices, column: int) -> "Labels":
        rows = np.asarray(rows, int)
        codes, values = sheet.codes[rows, column], sheet.values[rows, column]
        kinds = sheet.kinds[rows, column]
        keys = np.where(codes >= 0, codes, np.where(kinds == BLANK, -1, -2 - rows))
        numeric = (codes < 0) & (kinds == NUMBER)
        keys[numeric] = -2 - sheet.height - np.unique(values[numeric], return_inverse=True)[1]
        firsts, which = _in_order(keys)
        return cls(
            [cell_text(cell) for cell in sheet.cells[rows[firsts], column]], which, rows, sheet, column
        )

    @classmethod
    def given(cls, names: Sequence[str]) -> "Labels":
        places = {name: place for place, name in enumerate(dict.fromkeys(names))}
        return cls(list(places), np.array([places[name] for name in names], int), np.arange(len(names)))

    @cached_property
    def known(self) -> Names:
        return Names(self.names)

    @cached_property
    def firsts(self) -> Ints:
        """For each name, the first of its rows, counted from 0."""
        return np.unique(self.which, return_index=True)[1]

    @property
    def repeats(self) -> bool:
        return len(self.names) < len(self.which)

    def ref(self, at: int) -> CellRef | None:
        return self.sheet.at(int(self.rows[at]), self.column) if self.sheet else None

    def among(self, names: Names) -> Bools:
        """The rows that have one of `names`."""
        return self.where(names.__contains__)

    def where(self, test: Callable[[str], object]) -> Bools:
        """The rows whose name passes `test`."""
        return np.array([bool(test(name)) for name in self.names], bool)[self.which]

    def take(self, chosen: Ints | Bools) -> "Labels":
        old = self.which[chosen]
        firsts, which = _in_order(old)
        return replace(self, names=[self.names[k] for k in old[firsts]], which=which, rows=self.rows[chosen])

    def renamed(self, names: Sequence[str]) -> "Labels":
        """With another name for each of its own. Several may get the same."""
        other = Labels.given(names)
        return replace(self, names=other.names, which=other.which[self.which])

    def filled_down(self) -> "Labels":
        """A blank is the name above it, as in a pivot table, if no name is typed twice."""
        if "" not in self.names[1:]:
            return self
        blank = self.which == self.names.index("")
        if np.count_nonzero(~blank) >= len(self.names):
            return self
        return self.take(np.maximum.accumulate(np.where(blank, 0, np.arange(len(blank)))))

    def use(self) -> None:
        if self.sheet:
            self.sheet.use(self.rows, [self.column])


def _in_order(keys: Ints) -> tuple[Ints, Ints]:
    """Where each different key first stands, in rising order, and for each key which of those it equals."""
    _, firsts, which = np.unique(keys, return_index=True, return_inverse=True)
    order = np.argsort(firsts)
    return firsts[order], np.argsort(order)[which]


def titles(corner: CellRef, columns: Indices, rows: Indices) -> list[CellRef]:
    """Text that may say what a table holds, the nearest first: its corner, what is above, what is before."""
    found = [corner, corner.moved(right=-1), corner.moved(down=-1)]
    edges = [(corner, columns), (corner.turned, rows)]
    for start, along in edges[::-1] if corner.sheet.flipped else edges:
        sheet, first = start.sheet, int(along[0])
        shared = sheet.kinds[max(start.row, 0), max(start.column + 1, 0) : first].any()  # With a margin.
        own = range(first - 1 if shared else start.column, min(int(along[-1]), first + SAMPLE) + 1)
        for row in range(start.row - 1, start.row - (2 if sheet.flipped else 5), -1):
            line = [
                sheet.at(row, at) for at in (*own, *range(start.column - 1, own.start)) if sheet.kind(row, at)
            ]
            if any(ref.kind == NUMBER for ref in line) or len(line) > 3:
                break
            found += line
    return list(dict.fromkeys(ref.upright for ref in found if ref.kind == TEXT))
