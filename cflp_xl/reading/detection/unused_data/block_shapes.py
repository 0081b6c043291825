"""Cuts a table's unread numbers into lines: a matrix and its margins, columns, rows or single numbers.

The cut follows the labels, so that each line of the Reading is something that a planner can give a role.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from cflp_xl.model.arrays import Bools, Ints
from cflp_xl.reading.detection.headers import words
from cflp_xl.reading.detection.lists.find_lists import heading_of
from cflp_xl.reading.detection.lists.name_columns import sample
from cflp_xl.reading.lines import Line
from cflp_xl.reading.tables.labels import SAMPLE, Labels
from cflp_xl.reading.tables.names import name_key
from cflp_xl.reading.tables.sheet import ERROR, NUMBER, TEXT, CellRef, Indices, Sheet, block_index
from cflp_xl.reading.tables.table import Table

_MOST_SEPARATE_LINES = 30  # A table with more columns, or more rows of single numbers, is cut less finely.
_MOST_TABLES, _MOST_LABELS = 400, 1000  # So many are compared, to find the labels that tables share.
_MOST_RATIO_OF_COLUMNS = 20  # The columns of one matrix hold numbers of much the same size.
_FARTHEST_LABEL = 3  # A number's label stands at most so many cells before it.


class _Block(NamedTuple):
    rows: Ints
    columns: Ints


def unread_numbers(sheet: Sheet, rows: Indices, columns: Indices) -> Bools:
    """Which cells of a block hold a number, or an error in place of one, that no line has claimed."""
    cells = block_index(rows, columns)
    kinds = sheet.kinds[cells]
    return ((kinds == NUMBER) | (kinds == ERROR)) & ~sheet.used[cells]


def column_lines(table: Table, rows: Ints, names: dict[str, Labels], also: Sequence[int] = ()) -> list[Line]:
    """Claim each column that has unread numbers in `rows`, and the columns `also`, as a line each.

    `names` label the rows, by side. Their own columns get no line.
    """
    sheet = table.sheet
    keys = {labels.column for labels in names.values() if labels.sheet is sheet}
    has_unread = unread_numbers(sheet, rows, table.columns).any(axis=0)
    columns = [column for column in np.array(table.columns)[has_unread].tolist() if column not in keys]
    if len(columns) > _MOST_SEPARATE_LINES:
        return [Line(sheet, rows, columns, _title(table), down=names).use()]
    columns += [column for column in also if column not in columns and column not in keys]
    lines = []
    for column in columns:
        _, title = heading_of(table, column)
        if not title and len(columns) == 1 and not table.head:
            title = _title(table)
        lines.append(Line(sheet, rows, [column], title, down=names, header=table.header_of(column)).use())
    return lines


def shared_labels(tables: Sequence[Table]) -> set[str]:
    """The labels that stand along the edge of more than one table. Those are names, and not headers."""
    counts: Counter[str] = Counter()
    for table in tables[:_MOST_TABLES]:
        further = [column for column in table.label_columns[1:3] if table.is_worded(column)]
        edges = (table.labels(column).names[:_MOST_LABELS] for column in (*table.label_columns[:1], *further))
        counts.update({name_key(name) for edge in edges for name in edge})
    return {name for name, count in counts.items() if count > 1 and name}


def lines_by_shape(table: Table, shared: set[str]) -> Iterator[Line]:
    """Claim the unread numbers of a table that lists none of our places. See `shared_labels` for `shared`."""
    sheet = table.sheet
    if not unread_numbers(sheet, table.parts[0], table.columns).any():
        return
    label_column = next(filter(table.is_worded, table.label_columns), table.columns[0])
    header, rows = _header_and_body(table, label_column, shared)
    if table.is_numeric(label_column) and words.is_field(table.title(label_column)):
        yield from column_lines(table, rows, {})  # The table has no labels: its first column is an input.
        return
    unread = unread_numbers(sheet, rows, table.columns)
    rows, columns = rows[unread.any(axis=1)], np.array(table.columns)[unread.any(axis=0)]
    if not len(rows):
        return
    columns = columns[columns != label_column]
    headers = Labels.of(sheet.turned, columns, max(header, 0))
    rows_are_named = _are_names(Labels.of(sheet, rows, label_column), shared)
    columns_are_named = header >= 0 and _are_names(headers, shared) and not headers.repeats

    matrix = _inside_margins(sheet, rows, columns)
    if matrix is None and rows_are_named and columns_are_named:
        matrix = _Block(rows, columns[headers.where(lambda name: name_key(name) in shared)])
    if matrix is None and _is_uniform(table, rows, columns):
        matrix = _Block(rows, columns)
    if matrix is not None:
        title = _title(table) or sheet.text(header, label_column)
        yield Line(sheet, matrix.rows, matrix.columns.tolist(), title).use()
        yield from column_lines(table, matrix.rows, {})

    are_single_numbers = len(columns) == 1 and not rows_are_named
    runs_across = matrix is not None or columns_are_named or len(rows) == 1 or are_single_numbers
    if runs_across and len(rows) <= _MOST_SEPARATE_LINES:
        yield from _row_lines(sheet, rows, columns)
    else:
        yield from column_lines(table, rows, {})


def _title(table: Table) -> str:
    """The nearest text that could say what the table holds. A header such as "Site" does not."""
    return next((cell.text for cell in table.titles if not words.listed_side(cell.text)), "")


def _are_names(labels: Labels, shared: set[str]) -> bool:
    """Whether most of the labels also stand along another table."""
    sampled = sample(labels.names[:_MOST_LABELS])
    return len(sampled) > 1 and 2 * sum(name_key(name) in shared for name in sampled) > len(sampled)


def _header_and_body(table: Table, label_column: int, shared: set[str]) -> tuple[int, Ints]:
    """The row of headers and the rows under it. Rows past a gap count only if they have names."""
    sheet, rows, before_gap = table.sheet, table.rows, len(table.parts[0])
    if len(table.parts) > 1 and not _are_names(Labels.of(sheet, rows[before_gap:], label_column), shared):
        rows = rows[:before_gap]
    is_large = len(rows) > 2 and len(table.columns) > 2
    if is_large and not table.head and sheet.kind(rows[0], label_column) != NUMBER:
        first_row = Labels.of(sheet.turned, table.columns[1:], rows[0])
        if _are_names(first_row, shared):  # Names that are numbers look like a row of the body.
            return int(rows[0]), rows[1:]
    return table.header, rows


def _inside_margins(sheet: Sheet, rows: Ints, columns: Ints) -> _Block | None:
    """The matrix inside a block, if it has margins on two sides that leave their corner empty."""
    filled = sheet.kinds[block_index(rows, columns)] > 0
    if min(filled.shape) <= 2:
        return None
    for corner_row, corner_column in ((-1, -1), (0, 0), (-1, 0), (0, -1)):
        if filled[corner_row, corner_column]:
            continue
        inner_rows, inner_columns = filled[:, corner_column], filled[corner_row]
        corner_is_empty = not filled[np.ix_(~inner_rows, ~inner_columns)].any()
        margin_is_full = filled[np.ix_(inner_rows, ~inner_columns)].all()
        if corner_is_empty and margin_is_full and min(inner_rows.sum(), inner_columns.sum()) > 1:
            return _Block(rows[inner_rows], columns[inner_columns])
    return None


def _is_uniform(table: Table, rows: Ints, columns: Ints) -> bool:
    """Whether there are many columns of numbers of one size, none of whose headers means anything to us."""
    if len(columns) <= 3 or len(rows) <= 1:
        return False
    values = table.sheet.values[block_index(rows[:SAMPLE], columns[:SAMPLE])]
    sizes = np.abs(np.nan_to_num(values)).mean(axis=0)
    are_alike = bool(sizes.max() < _MOST_RATIO_OF_COLUMNS * sizes.min())
    return are_alike and not any(words.heading(table.title(column)) for column in columns[:SAMPLE])


def _row_lines(sheet: Sheet, rows: Ints, columns: Ints) -> Iterator[Line]:
    """Claim the unread numbers of each row as a line, titled by the row's label."""
    for row in rows.tolist():
        unread = columns[unread_numbers(sheet, [row], columns)[0]]
        if len(unread):
            label = _label_of(sheet.at(row, int(unread[0])), may_be_above=len(rows) == 1)
            yield Line(sheet.turned, unread, [row], label.text, header=label).use()


def _label_of(number: CellRef, *, may_be_above: bool) -> CellRef:
    """The nearest word before a number, or else above it. Failing both, the cell before it."""
    near = [number.moved(right=-steps) for steps in range(1, _FARTHEST_LABEL + 1)]
    if may_be_above:
        near.append(number.moved(down=-1))
    return next((cell for cell in near if cell.kind == TEXT and len(cell.text) > 1), near[0])
