"""A table on a sheet, and how a sheet is cut into tables by their shape alone.

Everything is said of a table that runs down. One that runs across is the same table on the turned sheet, so
each cell lies in two tables, and `detection` chooses between them.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice, pairwise

import numpy as np

from cflp_xl.cells.grid import Area
from cflp_xl.model.arrays import Ints
from cflp_xl.reading.tables.header_rows import first_headers, is_header, later_headers
from cflp_xl.reading.tables.labels import SAMPLE, Labels, titles
from cflp_xl.reading.tables.numbers import CODE
from cflp_xl.reading.tables.regions import Region, regions
from cflp_xl.reading.tables.sheet import (
    BLANK,
    ERROR,
    MARK,
    NUMBER,
    TEXT,
    CellRef,
    Sheet,
    block_index,
)

_MOST_BLOCKS = 50_000
_NAME_HEADER = re.compile(r"(?:\b|_)(?i:name|id|code)$|[a-z](?:Name|ID|Id|Code)$")
_EDGE_COLUMNS = 60  # Headers and labels are sought among so many columns from each end.


@dataclass(eq=False)
class Table:
    """A rectangle of entries, perhaps under headers.

    `head` has the row of headers and any row of units under it. `parts` are the rows of entries, as empty
    rows divide them. Parts after the first have no headers of their own, and may belong to something else.
    """

    sheet: Sheet
    head: list[int]
    parts: list[range]
    columns: range
    beside: "Table | None" = None  # The table before it, across a gap, whose labels it may share.
    overridden: dict[int, str] = field(default_factory=dict)  # The roles that the planner gave to columns.
    _titles: dict[int, str] = field(default_factory=dict)
    _labels: dict[int, Labels] = field(default_factory=dict)

    @cached_property
    def rows(self) -> Ints:
        """The rows of all parts."""
        return np.concatenate([np.arange(part.start, part.stop) for part in self.parts])

    @cached_property
    def sample(self) -> Ints:
        """The first rows, which show what each column holds."""
        if len(self.parts[0]) > 1:
            return self.rows[: min(SAMPLE, len(self.parts[0]))]
        return self.rows[:SAMPLE]

    @property
    def header(self) -> int:
        """The row of headers, or the row above the entries if there is none."""
        return self.head[0] if self.head else self.parts[0].start - 1

    @property
    def area(self) -> Area:
        return self.sheet.area(self.rows, self.columns)

    @property
    def is_spent(self) -> bool:
        """Whether nothing is left to find: all its numbers are claimed, and 95% of its cells."""
        cells = np.s_[self.parts[0].start : self.parts[-1].stop, self.columns.start : self.columns.stop]
        unclaimed = self.sheet.kinds[cells][~self.sheet.used[cells]]
        return 20 * len(unclaimed) < len(self.rows) * len(self.columns) and NUMBER not in unclaimed

    @cached_property
    def outer_columns(self) -> list[int]:
        """The columns near either end, where names and fields stand even beside a wide matrix."""
        return [*self.columns[:_EDGE_COLUMNS], *self.columns[_EDGE_COLUMNS:][-_EDGE_COLUMNS:]]

    def title(self, column: int) -> str:
        """The header of a column, or the role that the planner gave it. A header may stand a row too high."""
        if column not in self.columns and self.beside:
            return self.beside.title(column)
        if column not in self._titles:
            text = " ".join(filter(None, (self.sheet.text(row, column) for row in self.head)))
            above = self.sheet.at(self.header - 1, column)
            raised = not text and self.head and above.kind == TEXT and column > self.columns[0]
            self._titles[column] = above.text if raised else text
        return self.overridden.get(column) or self._titles[column]

    def upper(self, column: int) -> str:
        """The text above a column's header, which may span it from the left, or ""."""
        if not self.head:
            return ""
        row = self.header - 1
        for at in range(column, max(self.columns[0], column - SAMPLE), -1):
            if kind := self.sheet.kind(row, at):
                return self.sheet.text(row, at) if kind == TEXT else ""
        return ""

    def share(self, column: int, *kinds: int) -> float:
        """The share, from 0 to 1, of the column's first filled cells that are of these kinds."""
        first_part = self.parts[0]
        cells = self.sheet.kinds[
            slice(first_part.start, first_part.stop) if len(first_part) > 1 else self.rows, column
        ]
        cells = cells[cells != BLANK][:SAMPLE].tolist()
        return sum(map(cells.count, kinds)) / max(len(cells), 1)

    def is_worded(self, column: int) -> bool:
        """Whether the column holds mostly text."""
        return self.share(column, TEXT) >= 0.5

    def is_numeric(self, column: int) -> bool:
        """Whether the column holds mostly numbers. Marks such as x count, if any number stands among them."""
        return self.share(column, NUMBER, MARK) >= 0.5 and self.share(column, NUMBER) > 0

    def header_of(self, column: int) -> CellRef | None:
        return self.sheet.at(self.header, column) if self.head else None

    def labels(self, column: int) -> Labels:
        """The cells of a column, read as names."""
        if column not in self._labels:
            self._labels[column] = Labels.of(self.sheet, self.rows, column)
        return self._labels[column]

    def rename(self, column: int, labels: Labels) -> None:
        """Have the rows go by other names than those that the column holds."""
        self._labels[column] = labels

    @cached_property
    def label_columns(self) -> list[int]:
        """The columns that could name the rows: text, whole numbers, and codes.

        A table with no column of text may borrow the labels of the table `beside` it.
        """
        columns = [at for at in self.outer_columns if self._could_label(at)]
        if not self.beside or any(self.is_worded(at) and self._is_full(at) for at in columns):
            return columns
        borrowed = self.beside.label_columns
        if self._is_numbered:
            borrowed = [at for at in borrowed if self.is_worded(at)]
        return [at for at in borrowed if self._is_full(at)][:4] + columns

    @property
    def _is_numbered(self) -> bool:
        """Whether the first column counts 1, 2, 3 and so on."""
        values = self.sheet.values[self.sample, self.columns[0]]
        return len(values) > 1 and np.array_equal(values, 1 + np.arange(len(values)))

    def _is_full(self, column: int) -> bool:
        """Whether at least half of the column's first cells are filled."""
        kinds = self.sheet.kinds[self.sample, column]
        return 2 * int(np.count_nonzero(kinds)) >= len(kinds)

    def _could_label(self, column: int) -> bool:
        """Whether the column could hold names. Fractions can only at the left edge, or as codes."""
        rows = self.sample
        kinds = self.sheet.kinds[rows, column]
        if not (self._is_full(column) or (kinds[0] and self.title(column))):
            return False
        if MARK in kinds and NUMBER in kinds and TEXT not in kinds:
            return False  # Amounts, with marks such as x among them.
        if self.share(column, TEXT, MARK) >= 0.5:
            return any(letter.isalnum() for row in rows.tolist() for letter in self.sheet.text(row, column))
        numbered = rows[kinds == NUMBER]
        has_codes = any(CODE.match(self.sheet.text(row, column)) for row in numbered.tolist())
        if has_codes or (len(numbered) and _NAME_HEADER.search(self.title(column))):
            return True
        values = self.sheet.values[numbered, column]
        return bool(len(values)) and (
            column <= self.columns[0] + 1 or bool((values == np.round(values)).all())
        )

    @cached_property
    def titles(self) -> list[CellRef]:
        """The texts around the table that may say what it holds, the nearest first."""
        return titles(
            self.sheet.at(self.header, self.columns[0]), self.columns[1:] or self.columns, self.parts[0]
        )


def find_tables(sheet: Sheet) -> list[Table]:
    """Find the tables of a sheet: those that run down, and then those that run across."""
    blocks = list(islice(regions(sheet.filled), _MOST_BLOCKS))
    tables = []
    for view, view_blocks in ((sheet, blocks), (sheet.turned, [block.turned for block in blocks])):
        tables += _join_pieces([piece for block in view_blocks for piece in _split(view, block)])
    return tables


def _split(view: Sheet, region: Region) -> Iterator[Table]:
    """Cut a block above each row of headers. Titles and notes come out as tables with no head."""
    rows, columns = region
    kinds = view.kinds[rows.start : rows.stop, columns.start : columns.stop]
    filled = view.filled[rows.start : rows.stop, columns.start : columns.stop]
    first_column = kinds[:, 0]
    if len(rows) > 1 and len(columns) > 2 and first_column[first_column != BLANK].tolist() == [TEXT]:
        for down, across in regions(filled[:, 1:]):  # Without the title that stands before it.
            yield from _split(view, Region(_shifted(down, rows.start), _shifted(across, columns.start + 1)))
        return
    valued = (kinds == NUMBER) | (kinds == ERROR)
    head = first_headers(view, region, valued)
    start = head[0] if head else int(valued.any(axis=1).argmax())
    cuts = [at for at in (start, *later_headers(view, region, valued, head)) if at > 0]
    if cuts:
        for top, bottom in pairwise([0, *cuts, len(rows)]):
            for down, across in regions(filled[top:bottom]):
                part = Region(_shifted(down, rows.start + top), _shifted(across, columns.start))
                yield from _split(view, part)
    elif not head and len(rows) > 2 and is_header(view, region, valued, len(rows) - 1, len(rows) - 2):
        yield Table(view, [rows[-1]], [rows[:-1]], columns)  # Written from right to left.
    else:
        yield Table(view, [rows.start + at for at in head], [rows[len(head) :]], columns)


def _shifted(span: range, by: int) -> range:
    return range(span.start + by, span.stop + by)


def _join_pieces(pieces: list[Table]) -> list[Table]:
    """Append each piece with no headers to the table above it, if it fits there. Text alone is no table."""
    pieces.sort(
        key=lambda piece: (piece.head[0] if piece.head else piece.parts[0].start, piece.columns.start)
    )
    lowest_table: dict[int, Table] = {}  # For each column, so far.
    for piece in pieces:
        body, columns = piece.parts[0], piece.columns[:_EDGE_COLUMNS]
        has_numbers = (piece.sheet.kinds[block_index(body[:SAMPLE], columns)] == NUMBER).any()
        is_note = len(piece.columns) == 1 and not has_numbers
        above = next((lowest_table[at] for at in columns if at in lowest_table), None)
        if above and body and not piece.head and not is_note and _continues(above, piece):
            if not above.parts[-1]:  # So far it had only headers.
                above.parts.pop()
                above.columns = range(min(above.columns.start, piece.columns.start), above.columns.stop)
            if not above.parts or body.start >= above.parts[-1].stop:
                above.parts.append(body)
        elif not (is_note and above and above.parts[0]):
            lowest_table.update(dict.fromkeys(columns, piece))
    tables = [piece for piece in pieces if piece.parts[0]]
    _link_neighbours(tables)
    return tables


def _link_neighbours(tables: list[Table]) -> None:
    """Tell each table of the one to its left, whose labels it may share."""
    last_labelled: dict[int, Table] = {}  # For each row, so far.
    for table in sorted(tables, key=lambda table: table.columns.start):
        rows = table.parts[0][:SAMPLE]
        table.beside = next((last_labelled[row] for row in rows if row in last_labelled), None)
        if not table.beside or any(table.is_worded(at) for at in table.columns[:3]):
            last_labelled.update(dict.fromkeys([*table.head, *table.rows[: 5 * SAMPLE].tolist()], table))


def _continues(table: Table, piece: Table) -> bool:
    """Whether `piece` could be further rows of `table`.

    It must have numbers only where the table has columns, and no text where the table has numbers.
    """
    sheet, rows = piece.sheet, piece.parts[0][:SAMPLE]
    if len(table.columns) == 1:
        return len(piece.columns) == 1
    has_own_title = sheet.kind(rows[0] - 1, piece.columns[0]) == TEXT and rows[0] - 1 not in table.head
    if has_own_title and len(piece.columns) == 2 < len(table.columns) - 1:
        return False  # Labels and values under a title, as settings are.
    kinds = sheet.kinds[block_index(rows, piece.columns[:_EDGE_COLUMNS])]
    numeric = np.array(piece.columns[:_EDGE_COLUMNS])[(kinds == NUMBER).any(axis=0)]
    leftmost = table.columns.start if table.parts[0] else table.columns.start - 1
    if len(numeric) and (numeric[0] < leftmost or numeric[-1] >= table.columns.stop):
        return False
    worded = [at for at in table.columns[:_EDGE_COLUMNS] if sheet.kind(rows[0], at) == TEXT]
    return not table.parts[0] or not any(
        (sheet.kinds[table.parts[0][:SAMPLE], at] == NUMBER).all() for at in worded
    )
