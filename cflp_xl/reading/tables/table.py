"""Tables, found by their shape alone.

All is said of a table that runs down. One that runs across is the same table on the turned sheet, so each
cell lies in two tables, and `detection` chooses between them.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice, pairwise

import numpy as np

from cflp_xl.cells.grid import Area
from cflp_xl.model.arrays import Bools, Ints
from cflp_xl.reading.tables.labels import SAMPLE, Labels, titles
from cflp_xl.reading.tables.numbers import CODE, PENDING
from cflp_xl.reading.tables.regions import Region, regions
from cflp_xl.reading.tables.sheet import (
    BLANK,
    ERROR,
    MARK,
    NUMBER,
    TEXT,
    CellRef,
    Sheet,
    any_in_columns,
    any_in_rows,
    block_index,
)

_MOST_BLOCKS, _MOST_CUTS = 50_000, 1000
_NAME_HEADER = re.compile(r"(?:\b|_)(?i:name|id|code)$|[a-z](?:Name|ID|Id|Code)$")
_WIDE = 60  # Headers and labels are sought among so many columns from each end.


@dataclass(eq=False)
class Table:
    """`head` has the row of headers and any under it. `parts` are the rows, as empty lines divide them.

    Parts after the first have no headers of their own, and may belong to something else.
    """

    sheet: Sheet
    head: list[int]
    parts: list[range]
    columns: range
    beside: "Table | None" = None  # The table before it, across a gap, whose labels it may share.
    overridden: dict[int, str] = field(default_factory=dict)  # What the planner calls a column.
    _titles: dict[int, str] = field(default_factory=dict)
    _labels: dict[int, Labels] = field(default_factory=dict)

    @cached_property
    def rows(self) -> Ints:
        return np.concatenate([np.arange(part.start, part.stop) for part in self.parts])

    @cached_property
    def sample(self) -> Ints:
        """The first rows, which show what each column holds."""
        return self.rows[: min(SAMPLE, len(self.parts[0])) if len(self.parts[0]) > 1 else SAMPLE]

    @property
    def header(self) -> int:
        return self.head[0] if self.head else self.parts[0].start - 1

    @property
    def area(self) -> Area:
        return self.sheet.area(self.rows, self.columns)

    @property
    def is_spent(self) -> bool:
        """Whether all its numbers are claimed, and nearly all its other cells."""
        cells = np.s_[self.parts[0].start : self.parts[-1].stop, self.columns.start : self.columns.stop]
        left = self.sheet.kinds[cells][~self.sheet.used[cells]]
        return 20 * len(left) < len(self.rows) * len(self.columns) and NUMBER not in left

    @cached_property
    def outer_columns(self) -> list[int]:
        return [*self.columns[:_WIDE], *self.columns[_WIDE:][-_WIDE:]]

    def title(self, column: int) -> str:
        """The header of a column. Where that is blank, it may stand a row higher."""
        if column not in self.columns and self.beside:
            return self.beside.title(column)
        if column not in self._titles:
            text = " ".join(filter(None, (self.sheet.text(row, column) for row in self.head)))
            above = self.sheet.at(self.header - 1, column)
            raised = not text and self.head and above.kind == TEXT and column > self.columns[0]
            self._titles[column] = above.text if raised else text
        return self.overridden.get(column) or self._titles[column]

    def upper(self, column: int) -> str:
        """The text over a column's header, which may span it from the left."""
        row = self.header - 1
        for at in range(column, max(self.columns[0], column - SAMPLE), -1) if self.head else ():
            if kind := self.sheet.kind(row, at):
                return self.sheet.text(row, at) if kind == TEXT else ""
        return ""

    def share(self, column: int, *kinds: int) -> float:
        """How many of the column's first filled cells are of these kinds, from 0 to 1."""
        firm = self.parts[0]
        cells = self.sheet.kinds[slice(firm.start, firm.stop) if len(firm) > 1 else self.rows, column]
        cells = cells[cells != BLANK][:SAMPLE].tolist()
        return sum(map(cells.count, kinds)) / max(len(cells), 1)

    def is_worded(self, column: int) -> bool:
        return self.share(column, TEXT) >= 0.5

    def is_numeric(self, column: int) -> bool:
        return self.share(column, NUMBER) >= 0.5

    def header_of(self, column: int) -> CellRef | None:
        return self.sheet.at(self.header, column) if self.head else None

    def labels(self, column: int) -> Labels:
        if column not in self._labels:
            self._labels[column] = Labels.of(self.sheet, self.rows, column)
        return self._labels[column]

    def rename(self, column: int, labels: Labels) -> None:
        """Have the rows go by other names than those that the column holds."""
        self._labels[column] = labels

    @cached_property
    def label_columns(self) -> list[int]:
        """The columns that could name the rows: text, whole numbers, and codes at the left edge."""
        own = [at for at in self.outer_columns if self._could_label(at)]
        worded = any(self.is_worded(at) and self._is_full(at) for at in own)
        lent = self.beside.label_columns if self.beside and not worded else []
        if lent and self._is_numbered:
            lent = [at for at in lent if self.is_worded(at)]
        return [at for at in lent if self._is_full(at)][:4] + own

    @property
    def _is_numbered(self) -> bool:
        values = self.sheet.values[self.sample, self.columns[0]]
        return len(values) > 1 and np.array_equal(values, 1 + np.arange(len(values)))

    def _is_full(self, column: int) -> bool:
        kinds = self.sheet.kinds[self.sample, column]
        return 2 * int(np.count_nonzero(kinds)) >= len(kinds)

    def _could_label(self, column: int) -> bool:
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
        return titles(
            self.sheet.at(self.header, self.columns[0]), self.columns[1:] or self.columns, self.parts[0]
        )


def find_tables(sheet: Sheet) -> list[Table]:
    """The tables that run down, and then those that run across."""
    blocks = list(islice(regions(sheet.filled), _MOST_BLOCKS))
    views = ((sheet, blocks), (sheet.turned, [one.turned for one in blocks]))
    return [table for view, own in views for table in _joined([t for one in own for t in _split(view, one)])]


def _split(view: Sheet, region: Region) -> Iterator[Table]:
    """Cut a block above each row of headers. Titles and notes come out as tables with no head."""
    rows, columns = region
    kinds = view.kinds[rows.start : rows.stop, columns.start : columns.stop]
    filled = view.filled[rows.start : rows.stop, columns.start : columns.stop]
    valued = (kinds == NUMBER) | (kinds == ERROR)
    head = _head(view, region, valued)
    if (
        len(rows) > 1
        and len(columns) > 2
        and np.count_nonzero(kinds[:, 0]) == np.sum(kinds[:, 0] == TEXT) == 1
    ):
        for down, across in regions(filled[:, 1:]):  # Without the title that stands before it.
            yield from _split(view, Region(_shifted(down, rows.start), _shifted(across, columns.start + 1)))
        return
    top = head[0] if head else int(valued.any(axis=1).argmax())
    cuts = [at for at in (top, *_later_headers(view, region, valued, head)) if at > 0]
    if not cuts:
        body = range(rows.start + len(head), rows.stop)
        if not head and len(rows) > 2 and _is_header(view, region, valued, len(rows) - 1, len(rows) - 2):
            yield Table(view, [rows[-1]], [body[:-1]], columns)  # Written from right to left.
        else:
            yield Table(view, [rows.start + at for at in head], [body], columns)
        return
    for top, bottom in pairwise([0, *cuts, len(rows)]):
        for down, across in regions(filled[top:bottom]):
            yield from _split(view, Region(_shifted(down, rows.start + top), _shifted(across, columns.start)))


def _shifted(span: range, by: int) -> range:
    return range(span.start + by, span.stop + by)


def _head(view: Sheet, region: Region, valued: Bools) -> list[int]:
    """The rows of headers, counted from the top of the block: the fullest, and any of units under it."""
    rows, columns = region
    kinds = view.kinds[rows.start : rows.stop, columns.start : columns.stop][: 2 * SAMPLE]
    valued = valued[: len(kinds)]
    has_values = valued.any(axis=1)
    first = int(has_values.argmax()) if has_values.any() else min(len(kinds), 3)
    if has_values.any():
        numeric = 2 * valued[first + 1 :].sum(axis=0) > np.count_nonzero(kinds[first + 1 :], axis=0)
        bare = ~kinds[:first].any(axis=0)
        values = view.values[rows.start + first : rows.start + first + 2, columns.start : columns.stop]
        years = ((values > 2010) & (values < 2050) & (values == np.round(values)))[:, valued[first]].all(
            axis=1
        )
        cornered = (
            kinds[first, 0] == BLANK and len(kinds) > first + 1 and kinds[first + 1 : first + 3, 0].all()
        )
        worded = (numeric & (kinds[first] == TEXT)).any()
        if (worded or cornered or years.tolist() == [True, False]) and (valued[first] & bare).any():
            first += 1  # Headers, some of which are numbers.
    wanted = any_in_columns(valued[first:]) if has_values.any() else np.ones(len(columns), bool)
    first = _first_barred_entry(kinds[:first], wanted) or first
    counts = np.count_nonzero(kinds[:first], axis=1)
    covers = [
        at
        for at in range(first)
        if counts[at] >= min(2, len(columns))
        or (kinds[at, 1:] != BLANK)[wanted[1:]].sum() == wanted.sum() == 1
    ]
    if not covers:
        return []
    if (
        len(covers) > 1
        and counts[covers[-2]] >= counts[covers[-1]]
        and _is_entry(view, region, covers[-1], wanted)
    ):
        covers.pop()
    if not has_values.any() and kinds[covers[0], 0] == BLANK and counts[covers[0]] == len(columns) - 1 > 1:
        return covers[:1]  # A matrix of words, with a blank corner.
    main = max(covers, key=lambda at: (counts[at], _is_varied(view, region, at), at * has_values.any()))
    head = [main]
    while head[-1] + 1 < first and has_values.any() and not kinds[head[-1] + 1, ~wanted].any():
        head.append(head[-1] + 1)
    return head


def _first_barred_entry(kinds: Ints, numeric: Bools) -> int | None:
    """Of the rows above the first number, the first entry that has only marks such as x for its numbers."""
    is_headed = False
    for row, cells in enumerate(kinds):
        amounts = cells[numeric]
        if is_headed and MARK in amounts and TEXT not in amounts and cells[~numeric].any():
            return row
        is_headed = is_headed or bool(amounts.all())
    return None


def _is_entry(view: Sheet, region: Region, at: int, numeric: Bools) -> bool:
    """Whether a row with no number is an entry with a slip: by its labels, which come again, or its case."""
    rows, columns = region
    labels, values = ([columns[k] for k in np.flatnonzero(own)[:SAMPLE]] for own in (~numeric, numeric))
    if not labels or not values or not view.kinds[rows[at], labels].all():
        return False
    below = view.codes[block_index(rows[at + 1 : at + 50 * SAMPLE], labels)]
    label, value = (view.text(rows[at], own[0]) for own in (labels, values))
    return bool((below == view.codes[rows[at], labels]).any()) or (
        len(values) == 1 and label[:1].isupper() and _is_slip(value)
    )


def _is_slip(text: str) -> bool:
    """Whether text that stands over a number is less like a header than like a stand-in for one more."""
    return text[:1].islower() or not text[:1].isalpha() or text.casefold() in PENDING


def _is_varied(view: Sheet, region: Region, at: int) -> bool:
    """Whether a row's texts differ, as headers do and a row of "tbd" does not."""
    codes = view.codes[region.rows[at], region.columns.start : region.columns.stop][: 2 * SAMPLE]
    texts = codes[codes >= 0].tolist()
    return 4 * len(set(texts)) > 3 * len(texts)


def _is_header(view: Sheet, region: Region, valued: Bools, at: int, body: int) -> bool:
    """Whether a row has a word for each number of the row `body`."""
    kinds = view.kinds[region.rows[at], region.columns.start : region.columns.stop]
    over = kinds[valued[body]]
    worded = np.count_nonzero(over == TEXT)
    covered = 2 * worded > len(over) == worded + np.count_nonzero(over == MARK)
    return bool(covered) and not valued[at].any() and _is_varied(view, region, at)


def _later_headers(view: Sheet, region: Region, valued: Bools, head: list[int]) -> Iterator[int]:
    """Where another table begins with no gap: at its headers, or at a title after which the labels repeat."""
    has_values, (rows, columns) = any_in_rows(valued), region
    seen = np.cumsum(has_values)
    if head:
        seen[: head[-1] + 1] = 0
    codes = view.codes[rows.start : rows.stop, columns.start]
    before_numbers = np.flatnonzero(~has_values[:-1] & has_values[1:] & (seen[:-1] > 0))
    for at in before_numbers[:_MOST_CUTS].tolist():
        if _is_header(view, region, valued, at, at + 1):
            if np.count_nonzero(valued[at + 1]) > 1 or codes[at] < 0 or not _is_stray(view, region, at):
                yield at
        elif len(columns) == 2 and codes[at + 1] >= 0 and codes[at + 1] in codes[:at]:
            yield at


def _is_stray(view: Sheet, region: Region, at: int) -> bool:
    """Whether the row is an entry with a slip for its one number: its label also stands in another table."""
    if len(region.columns) < 2:
        return False
    code = view.codes[region.rows[at], region.columns.start]
    text = view.codes[region.rows[at], region.columns.start + 1 : region.columns.stop].max()
    return int(np.count_nonzero(view.codes == code)) > 1 or _is_slip(view.texts[text])


def _joined(pieces: list[Table]) -> list[Table]:
    """Give each table the headless pieces under it, and the table before it. Text alone is no table."""
    pieces.sort(key=lambda one: (one.head[0] if one.head else one.parts[0].start, one.columns.start))
    above: dict[int, Table] = {}
    for piece in pieces:
        sheet, (body, *_), edge = piece.sheet, piece.parts, piece.columns[:_WIDE]
        has_values = (sheet.kinds[block_index(body[:SAMPLE], edge)] == NUMBER).any()
        root = next((above[at] for at in edge if at in above), None)
        lone = len(piece.columns) == 1 and not has_values
        if root and body and not piece.head and not lone and _continues(root, piece):
            if not root.parts[-1]:
                root.parts.pop()
                root.columns = range(min(root.columns.start, piece.columns.start), root.columns.stop)
            if body.start >= (root.parts[-1].stop if root.parts else 0):
                root.parts.append(body)
        elif not (lone and root and root.parts[0]):
            above.update(dict.fromkeys(edge, piece))
    tables = [piece for piece in pieces if piece.parts[0]]
    before: dict[int, Table] = {}
    for table in sorted(tables, key=lambda one: one.columns.start):
        rows = table.parts[0][:SAMPLE]
        table.beside = next((before[row] for row in rows if row in before), None)
        if not table.beside or any(table.is_worded(at) for at in table.columns[:3]):
            before.update(dict.fromkeys([*table.head, *table.rows[: 5 * SAMPLE].tolist()], table))
    return tables


def _continues(root: Table, piece: Table) -> bool:
    """Whether the piece has numbers only where the table has columns, and no text where that has numbers."""
    sheet, rows = piece.sheet, piece.parts[0][:SAMPLE]
    if len(root.columns) == 1:
        return len(piece.columns) == 1
    has_own_title = sheet.kind(rows[0] - 1, piece.columns[0]) == TEXT and rows[0] - 1 not in root.head
    if has_own_title and len(piece.columns) == 2 < len(root.columns) - 1:
        return False  # Labels and values under a title, as settings are.
    kinds = sheet.kinds[block_index(rows, piece.columns[:_WIDE])]
    numeric = np.array(piece.columns[:_WIDE])[(kinds == NUMBER).any(axis=0)]
    if len(numeric) and (
        numeric[0] < root.columns.start - (not root.parts[0]) or numeric[-1] >= root.columns.stop
    ):
        return False
    worded = [at for at in root.columns[:_WIDE] if sheet.kind(rows[0], at) == TEXT]
    return not root.parts[0] or not any(
        (sheet.kinds[root.parts[0][:SAMPLE], at] == NUMBER).all() for at in worded
    )
