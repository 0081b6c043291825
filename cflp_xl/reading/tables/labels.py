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
    """A name for each of some rows, stored like a categorical column.

    `names` has each distinct name once, and row k has the name `names[which[k]]`. The names stand in `column`
    of `sheet`, at `rows`. Names that were made up, such as "Site 1", have no sheet.
    """

    names: list[str]
    which: Ints
    rows: Ints
    sheet: Sheet | None = None
    column: int = 0

    @classmethod
    def of(cls, sheet: Sheet, rows: Indices, column: int) -> "Labels":
        """Read the labels that stand in `column` of `sheet`, at `rows`."""
        rows = np.asarray(rows, int)
        codes, values = sheet.codes[rows, column], sheet.values[rows, column]
        kinds = sheet.kinds[rows, column]
        # Equal cells get equal keys: a text its code, a blank -1, and any other cell a lower key.
        keys = np.where(codes >= 0, codes, np.where(kinds == BLANK, -1, -2 - rows))
        is_number = (codes < 0) & (kinds == NUMBER)
        keys[is_number] = -2 - sheet.height - np.unique(values[is_number], return_inverse=True)[1]
        firsts, which = _distinct_in_order(keys)
        names = [cell_text(cell) for cell in sheet.cells[rows[firsts], column]]
        return cls(names, which, rows, sheet, column)

    @classmethod
    def given(cls, names: Sequence[str]) -> "Labels":
        """Make labels that stand on no sheet, from a name for each row."""
        places = {name: place for place, name in enumerate(dict.fromkeys(names))}
        return cls(list(places), np.array([places[name] for name in names], int), np.arange(len(names)))

    @cached_property
    def known(self) -> Names:
        """The distinct names, indexed for looking up other spellings."""
        return Names(self.names)

    @cached_property
    def firsts(self) -> Ints:
        """For each name, the first of its rows, counted from 0."""
        return np.unique(self.which, return_index=True)[1]

    @property
    def repeats(self) -> bool:
        """Whether some name stands in more than one row."""
        return len(self.names) < len(self.which)

    def ref(self, at: int) -> CellRef | None:
        """The cell of row `at`, counted from 0, or None if the names were made up."""
        return self.sheet.at(int(self.rows[at]), self.column) if self.sheet else None

    def among(self, names: Names) -> Bools:
        """The rows that have one of `names`."""
        return self.where(names.__contains__)

    def where(self, test: Callable[[str], object]) -> Bools:
        """The rows whose name passes `test`."""
        return np.array([bool(test(name)) for name in self.names], bool)[self.which]

    def take(self, chosen: Ints | Bools) -> "Labels":
        """The labels of some rows, which are `chosen` by index or by a mask."""
        kept = self.which[chosen]
        firsts, which = _distinct_in_order(kept)
        return replace(self, names=[self.names[k] for k in kept[firsts]], which=which, rows=self.rows[chosen])

    def renamed(self, names: Sequence[str]) -> "Labels":
        """Return labels with `names[k]` in place of the k-th distinct name. Several may get the same."""
        other = Labels.given(names)
        return replace(self, names=other.names, which=other.which[self.which])

    def filled_down(self) -> "Labels":
        """Return labels in which each blank takes the name above it, as in a pivot table.

        If any name is typed twice, the column is not of that kind, and its blanks stay.
        """
        if "" not in self.names[1:]:
            return self
        blank = self.which == self.names.index("")
        if np.count_nonzero(~blank) >= len(self.names):
            return self
        return self.take(np.maximum.accumulate(np.where(blank, 0, np.arange(len(blank)))))

    def use(self) -> None:
        """Mark the cells of these labels as read."""
        if self.sheet:
            self.sheet.use(self.rows, [self.column])


def _distinct_in_order(keys: Ints) -> tuple[Ints, Ints]:
    """Like `np.unique` with indices and inverse, but in the order of first appearance."""
    _, firsts, which = np.unique(keys, return_index=True, return_inverse=True)
    order = np.argsort(firsts)
    return firsts[order], np.argsort(order)[which]


def titles(corner: CellRef, columns: Indices, rows: Indices) -> list[CellRef]:
    """Find the texts that may say what a table holds, the nearest first.

    They are its `corner`, what stands above its `columns`, and what stands before its `rows`.
    """
    found = [corner, corner.moved(right=-1), corner.moved(down=-1)]
    edges = [(corner, columns), (corner.turned, rows)]
    if corner.sheet.flipped:
        edges.reverse()  # What the planner sees above the table comes first.
    for start, along in edges:
        found += _cells_above(start, along)
    return list(dict.fromkeys(ref.upright for ref in found if ref.kind == TEXT))


def _cells_above(corner: CellRef, columns: Indices) -> list[CellRef]:
    """The filled cells in the few rows above a table, up to a row that looks like part of another table."""
    sheet, first = corner.sheet, int(columns[0])
    has_margin = sheet.kinds[max(corner.row, 0), max(corner.column + 1, 0) : first].any()
    over_table = range(first - 1 if has_margin else corner.column, min(int(columns[-1]), first + SAMPLE) + 1)
    searched = (*over_table, *range(corner.column - 1, over_table.start))
    rows_searched = 1 if sheet.flipped else 4
    found = []
    for row in range(corner.row - 1, corner.row - 1 - rows_searched, -1):
        cells = [sheet.at(row, column) for column in searched if sheet.kind(row, column) != BLANK]
        if len(cells) > 3 or any(ref.kind == NUMBER for ref in cells):
            break
        found += cells
    return found
