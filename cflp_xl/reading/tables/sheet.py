"""Holds a grid of cells as arrays, which can be searched quickly and transposed at no cost.

A Sheet is a view: either upright, or turned so that its rows are the planner's columns. Code that handles
tables that run down therefore also handles those that run across.

Rows and columns here count from 0, and each run of empty ones shrinks to one, so that a stray cell far away
costs nothing. `CellRef.address` gives a cell's true place.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from copy import copy
from datetime import date, datetime, time
from functools import cached_property
from itertools import chain, compress, count, repeat
from pathlib import PurePath
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from cflp_xl.cells.address import area_name
from cflp_xl.cells.grid import Area, Cell, CellError, Grid
from cflp_xl.cells.limits import check_cells
from cflp_xl.model.arrays import Bools, Ints
from cflp_xl.reading.tables import numbers

# The kinds of cell. A MARK is a word that stands for a number, such as "x" or "unlimited". BLANK is 0, so an
# array of kinds is true where cells are filled.
BLANK, NUMBER, MARK, TEXT, DATE_OR_BOOLEAN, ERROR = range(6)

Indices: TypeAlias = Sequence[int] | Ints

SIGN = re.compile(" ?'?[<>=≤≥]+ ?")  # Between the two sides of a constraint in a Solver model.

_MOST_REPEATS, _MOST_FOUND = 200, 5000
_KINDS: dict[type, int] = {type(None): BLANK, str: TEXT, CellError: ERROR}
_KINDS |= dict.fromkeys((float, int, np.float64), NUMBER)


class Sheet:
    """The cells of one sheet or text file, as arrays of one shape.

    `cells` are as given, `kinds` says what each is, and `values` has the numbers, with NaN elsewhere. For a
    text, `codes` has its index in `texts`, and otherwise -1. `used` marks the cells that have been claimed.
    `rows` and `columns` give the true number of each row and column, and `flipped` is true for the turned
    view.
    """

    def __init__(self, grid: Grid, keep: Iterable[Area] = (), *, whole: bool = False) -> None:
        """Classify the cells of `grid`. Empty rows and columns inside `keep` do not shrink; with `whole`,
        none do.
        """
        self.name, self.separator, self.flipped = grid.sheet, grid.separator, False
        self.tab = grid.tab
        self.file = grid.file
        lengths = np.fromiter(map(len, grid.rows), np.int64, len(grid.rows))
        check_cells(self.name, total := int(lengths.sum()))
        flat = np.fromiter(chain.from_iterable(grid.rows), object, total)
        kinds, values, codes = self._classify(flat)
        width = int(lengths.max(initial=0))
        filled = kinds != BLANK
        cell_rows = np.repeat(np.arange(len(lengths), dtype=np.int32), lengths)[filled]
        cell_columns = (
            np.flatnonzero(filled).astype(np.int32)
            - (np.cumsum(lengths) - lengths).astype(np.int32)[cell_rows]
        )
        areas = [area for area in keep if area.sheet == self.name]
        spans = [(area.top - grid.top, area.bottom - grid.top) for area in areas]
        rows, cell_rows = _shrink_empty_runs(cell_rows, len(lengths), spans, whole)
        spans = [(area.left - grid.left, area.right - grid.left) for area in areas]
        columns, cell_columns = _shrink_empty_runs(cell_columns, width, spans, whole)
        check_cells(self.name, len(rows) * len(columns))
        self.rows, self.columns = rows + grid.top, columns + grid.left
        self.lengths = lengths[rows]  # Of the lines of a text file. Not turned.

        def spread(source: NDArray[Any], blank: object) -> NDArray[Any]:
            table = np.full((len(rows), len(columns)), blank, source.dtype)
            table[cell_rows, cell_columns] = source[filled]
            return table

        self.cells, self.kinds = spread(flat, None), spread(kinds, BLANK)
        self.values, self.codes = spread(values, np.nan), spread(codes, -1)
        self.used = np.zeros(self.kinds.shape, bool)  # What a line of the Reading has claimed.

    def _classify(self, flat: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any], NDArray[Any]]:
        """Return the kind, value and code of each cell, and note the decimal marks that the texts show.

        Each distinct text is parsed once. Those such as "1.200", which depend on the decimal mark, become
        `doubtful`.
        """
        kinds = np.fromiter(map(_KINDS.get, map(type, flat), repeat(DATE_OR_BOOLEAN)), np.uint8, len(flat))
        values, codes = np.full(len(flat), np.nan), np.full(len(flat), -1, np.int32)
        numeric, textual = kinds == NUMBER, kinds == TEXT
        values[numeric] = flat[numeric]
        code_of_text: defaultdict[str, int] = defaultdict(count().__next__)
        codes[textual] = text_codes = np.fromiter(map(code_of_text.__getitem__, flat[textual]), np.int32)
        self.texts = list(code_of_text)
        is_decimal = np.fromiter(map(bool, map(numbers.DECIMAL.fullmatch, self.texts)), bool)
        text_values = np.full(len(is_decimal), np.nan)
        text_values[is_decimal] = np.fromiter(map(float, compress(self.texts, is_decimal)), float)
        text_kinds = np.full(len(is_decimal), NUMBER, np.uint8)
        self.decimal_marks = {numbers.POINT} if is_decimal.any() else set()
        self.doubtful = np.zeros(len(is_decimal) + 1, bool)  # By code.
        self._sign_codes: list[int] = []
        for code in np.flatnonzero(~is_decimal).tolist():
            if (parsed := numbers.parse(self.texts[code])) is None:
                text_kinds[code] = _word_kind(self.texts[code])
                if SIGN.fullmatch(self.texts[code]):
                    self._sign_codes.append(code)
                continue
            text_values[code] = parsed.value
            if parsed.mark == numbers.EITHER:
                self.doubtful[code] = True
            elif parsed.mark and not numbers.CODE.match(self.texts[code]):
                self.decimal_marks.add(parsed.mark)
        kinds[textual], values[textual] = text_kinds[text_codes], text_values[text_codes]
        return kinds, values, codes

    @cached_property
    def filled(self) -> Bools:
        """The cells that hold a table together.

        An empty row right after a table's first entry counts as filled, and the signs of Solver's constraints
        do not.
        """
        filled = self.kinds != BLANK
        for row in np.flatnonzero(~any_in_rows(filled[2:-1]))[:_MOST_REPEATS] + 2:
            head, first, second = self.kinds[[row - 2, row - 1, row + 1]]
            alike = np.array_equal(first, second) and NUMBER in first and TEXT in first
            if alike and NUMBER not in head and head[first == NUMBER].all():
                filled[row] = filled[row - 1]  # A gap after a table's first entry.
        return filled & ~np.isin(self.codes, self._sign_codes) if self._sign_codes else filled

    @cached_property
    def turned(self) -> Sheet:
        """The same cells with rows and columns exchanged."""
        other = copy(self)
        for name in ("cells", "kinds", "values", "codes", "used", "filled"):
            setattr(other, name, getattr(self, name).T)
        other.rows, other.columns, other.flipped = self.columns, self.rows, not self.flipped
        other.__dict__["turned"] = self
        return other

    def keeping(self, kept: Bools) -> Sheet:
        """Return a copy in which all cells but those `kept` are blank, and none is claimed."""
        other = copy(self)
        for cached in ("turned", "filled"):
            other.__dict__.pop(cached, None)
        for name, blank in (("cells", None), ("kinds", BLANK), ("values", np.nan), ("codes", -1)):
            array = getattr(self, name).copy()
            array[~kept] = blank
            setattr(other, name, array)
        other.used = np.zeros(kept.shape, bool)
        return other

    @property
    def height(self) -> int:
        return len(self.rows)

    @property
    def width(self) -> int:
        return len(self.columns)

    @property
    def upright(self) -> Sheet:
        """The view that the planner sees."""
        return self.turned if self.flipped else self

    @property
    def captions(self) -> list[str]:
        """The names that may say what the sheet holds: its tab, and among several workbooks its file."""
        if self.separator:
            return [PurePath(self.tab).stem]
        if self.tab != self.name:
            return [self.tab, PurePath(self.file).stem]
        return [self.tab]

    @property
    def line(self) -> str:
        """What a user calls a column of this view."""
        return "row" if self.flipped else "column"

    def at(self, row: int, column: int) -> CellRef:
        return CellRef(self, row, column)

    def kind(self, row: int, column: int) -> int:
        """The kind of a cell, which is BLANK beyond the edges."""
        inside = 0 <= row < len(self.rows) and 0 <= column < len(self.columns)
        return self.kinds.item(row, column) if inside else BLANK

    def text(self, row: int, column: int) -> str:
        """The cell as a user would quote it, without padding. "" beyond the edges."""
        return cell_text(self.cells[row, column]) if self.kind(row, column) != BLANK else ""

    def find(self, test: Callable[[str], object]) -> list[CellRef]:
        """Find the unclaimed texts that pass `test`, row by row. Very frequent ones are no labels."""
        rows, columns = np.nonzero(((self.kinds == TEXT) | (self.kinds == MARK)) & ~self.used)
        codes, which, counts = np.unique(self.codes[rows, columns], return_inverse=True, return_counts=True)
        passed = np.array([bool(test(numbers.tidy(self.texts[code]))) for code in codes.tolist()], bool)
        found = np.flatnonzero((passed & (counts <= _MOST_REPEATS))[which])[:_MOST_FOUND]
        return [
            CellRef(self, *place) for place in zip(rows[found].tolist(), columns[found].tolist(), strict=True)
        ]

    def area(self, rows: Indices, columns: Indices) -> Area:
        """The true rectangle around some rows and columns, each in ascending order."""
        down = self.rows[[rows[0], rows[-1]]].tolist()
        across = self.columns[[columns[0], columns[-1]]].tolist()
        if self.flipped:
            down, across = across, down
        return Area(self.name, down[0], across[0], down[1], across[1])

    def address(self, rows: Indices, columns: Indices) -> str:
        """The address that the planner knows the rectangle by, such as Sites!B2:C9."""
        return area_name(self.area(rows, columns))

    def inside(self, area: Area) -> tuple[list[int], list[int]]:
        """The rows and columns of this view that lie in `area`."""
        spans = [(area.top, area.bottom), (area.left, area.right)]
        (top, bottom), (left, right) = spans[::-1] if self.flipped else spans
        rows = np.flatnonzero((self.rows >= top) & (self.rows <= bottom))
        return rows.tolist(), np.flatnonzero((self.columns >= left) & (self.columns <= right)).tolist()

    def use(self, rows: Indices, columns: Indices) -> None:
        """Claim the cells where `rows` cross `columns`."""
        self.used[block_index(rows, columns)] = True


class CellRef(NamedTuple):
    """One cell of a view of a sheet. It may lie beyond the edges, and is then blank."""

    sheet: Sheet
    row: int
    column: int

    @property
    def cell(self) -> Cell:
        return self.sheet.cells[self.row, self.column] if self.kind != BLANK else None

    @property
    def kind(self) -> int:
        return self.sheet.kind(self.row, self.column)

    @property
    def text(self) -> str:
        return self.sheet.text(self.row, self.column)

    @property
    def value(self) -> float:
        """The cell's number, or NaN. Text such as "1.200" has a decimal point here; CellReader decides."""
        return self.sheet.values.item(self.row, self.column) if self.kind == NUMBER else np.nan

    @property
    def address(self) -> str:
        return self.sheet.address([self.row], [self.column])

    @property
    def turned(self) -> CellRef:
        return CellRef(self.sheet.turned, self.column, self.row)

    @property
    def upright(self) -> CellRef:
        """The same cell in the view that is not on its side, so that two references can be compared."""
        return self.turned if self.sheet.flipped else self

    @property
    def used(self) -> bool:
        return bool(self.sheet.used[self.row : self.row + 1, self.column : self.column + 1].any())

    def use(self) -> None:
        """Claim the cell, unless it is blank."""
        if self.kind != BLANK:
            self.sheet.used[self.row, self.column] = True

    def moved(self, down: int = 0, right: int = 0) -> CellRef:
        return CellRef(self.sheet, self.row + down, self.column + right)


def block_index(rows: Indices, columns: Indices) -> tuple[Any, ...]:
    """The index of the cells where `rows` cross `columns`."""
    return np.ix_(np.asarray(rows, int), np.asarray(columns, int))


def any_in_rows(flags: NDArray[Any]) -> Bools:
    return np.asarray(flags.any(axis=1))


def any_in_columns(flags: NDArray[Any]) -> Bools:
    return np.asarray(flags.any(axis=0))


def cell_text(cell: Cell) -> str:
    """Return a cell as the planner would quote it. The number 7.0 is "7"."""
    if cell is None:
        return ""
    if isinstance(cell, str):
        return numbers.tidy(cell)
    if isinstance(cell, CellError):
        return cell.code
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, datetime) and cell.time() == time():
        return cell.date().isoformat()
    if isinstance(cell, date):
        return cell.isoformat()
    return f"{cell:.15g}" if isinstance(cell, int | float) else str(cell)


def _word_kind(text: str) -> int:
    """The kind of a text that spells no number."""
    if text[-1:].isdigit():  # No mark ends so, and an export has very many such codes.
        return TEXT
    word = numbers.tidy(text).casefold()
    if not word:
        return BLANK
    return MARK if word in numbers.BARRED or word in numbers.ENDLESS else TEXT


def _shrink_empty_runs(
    places: NDArray[Any], size: int, spans: list[tuple[int, int]], whole: bool
) -> tuple[NDArray[Any], NDArray[Any]]:
    """Choose which of `size` rows (or columns) to keep, and renumber the filled cells' `places`.

    Kept are the filled rows, one empty row after each, and those within `spans`. With `whole`, all are kept.
    """
    kept = np.full(size, whole)
    kept[places] = True
    kept[1:] |= kept[:-1].copy()
    for first, last in spans:
        kept[max(first, 0) : max(last + 1, 0)] = True
    return np.flatnonzero(kept), (np.cumsum(kept, dtype=np.int32) - 1)[places]
