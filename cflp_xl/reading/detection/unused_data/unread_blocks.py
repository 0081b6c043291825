"""A line for each block of numbers that nothing has read."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np

from cflp_xl.model.arrays import Bools, Ints
from cflp_xl.reading.detection.headers import words
from cflp_xl.reading.detection.lists.find_lists import heading_of, holds_earlier_results
from cflp_xl.reading.detection.lists.listings import Listing, Lists, overlap
from cflp_xl.reading.detection.lists.name_columns import could_name, sample
from cflp_xl.reading.lines import PRODUCT, Line
from cflp_xl.reading.log import Log
from cflp_xl.reading.tables.labels import SAMPLE, Labels
from cflp_xl.reading.tables.names import Names, name_key
from cflp_xl.reading.tables.regions import regions
from cflp_xl.reading.tables.sheet import (
    ERROR,
    NUMBER,
    TEXT,
    CellRef,
    Indices,
    Sheet,
    any_in_columns,
    block_index,
)
from cflp_xl.reading.tables.table import Table

OLD_RUN, PAST_THE_END = "an earlier run", "past the end of its list"
_MOST_APART = 30  # More columns, or more single numbers, of one table make one line.
_MOST_BLOCKS = 200


def find_leftovers(
    sheets: Sequence[Sheet], tables: Sequence[Table], lists: Lists, sides: dict[str, Names]
) -> list[Line]:
    """Those that stand beside our sites, customers or plants come with their names."""
    lines = []
    for one in lists:
        if one.defines and len(one.rows):
            lines += _columns(one.table, one.rows, {one.side: one.labels()}, rules=True)
    for one in lists:
        lines += _other_rows(one) if one.keys and one.fields else []
    unread = [table for table in tables if _unread(table.sheet, table.parts[0], table.columns).any()]
    shared = _shared_labels(tables) if unread else set()
    for table in unread:
        lines += _beside_names(table, sides)
    for table in unread:
        lines += [] if table.sheet.flipped else _by_shape(table, shared)
    for sheet in sheets:
        for rows, columns in islice(regions((sheet.kinds == NUMBER) & ~sheet.used), _MOST_BLOCKS):
            lines.append(Line(sheet, np.array(rows), list(columns)).use())
    return lines


def check_bare_headers(sheet: Sheet, log: Log) -> None:
    """A list that has lost its rows."""
    for ref in sheet.find(lambda text: words.field_of(text) in words.SIDE_OF_FIELD):
        first = ref.moved(right=-1)
        if (
            words.listed_side(first.text)
            and not sheet.kinds[ref.row + 1 :, first.column : ref.column + 1].any()
        ):
            log.warn(f'"{first.text}" and "{ref.text}" in {ref.address} head a list that has no rows.')


def _other_rows(one: Listing) -> Iterator[Line]:
    """A list's totals, and the rows that were left out of it."""
    sheet, columns = one.sheet, one.columns
    for row in np.setdiff1d(one.table.rows, one.rows, assume_unique=True)[:_MOST_BLOCKS].tolist():
        name = sheet.text(row, one.keys[0])
        if words.is_subtotal(name) and _unread(sheet, [row], columns).any():
            yield Line(sheet.turned, np.array(columns), [row], name, remark="a total").use()
    left = np.setdiff1d(one.doubtful, one.rows, assume_unique=True)[:_MOST_BLOCKS]
    if rows := [row for row in left.tolist() if _is_entry(one, row, columns)]:
        yield Line(
            sheet, np.array(rows), columns, sheet.text(rows[0], one.keys[0]), remark=PAST_THE_END
        ).use()


def _unread(sheet: Sheet, rows: Indices, columns: Indices) -> Bools:
    cells = block_index(rows, columns)
    kinds = sheet.kinds[cells]
    return ((kinds == NUMBER) | (kinds == ERROR)) & ~sheet.used[cells]


def _is_entry(one: Listing, row: int, columns: list[int]) -> bool:
    """Whether a row that was left out of a list looks just like those in it."""
    name, span = one.sheet.text(row, one.keys[0]), slice(one.table.columns.start, one.table.columns.stop)
    alike = len(one.rows) and np.array_equal(one.sheet.kinds[row, span], one.sheet.kinds[one.rows[-1], span])
    meant = words.is_detail(name) or words.content(name) or words.heading(name)
    return bool(alike and not meant and _unread(one.sheet, [row], columns).all())


def _columns(table: Table, rows: Ints, names: dict[str, Labels], rules: bool = False) -> list[Line]:
    """A line for each column with unread numbers. With `rules`, also for text that reads like a rule."""
    sheet = table.sheet
    keys = {labels.column for labels in names.values() if labels.sheet is sheet}
    unread = any_in_columns(_unread(sheet, rows, table.columns))
    columns = [at for at, left in zip(table.columns, unread.tolist(), strict=True) if left and at not in keys]
    if len(columns) > _MOST_APART:
        return [Line(sheet, rows, columns, _title(table), down=names).use()]
    if rules:
        columns += [
            at for at in table.outer_columns if at not in (*columns, *keys) and _is_ruling(table, rows, at)
        ]
    lines = []
    for at in columns:
        header = table.header_of(at)
        title = heading_of(table, at)[1] or (_title(table) if len(columns) == 1 and not table.head else "")
        lines.append(Line(sheet, rows, [at], title, down=names, header=header).use())
    return lines


def _is_ruling(table: Table, rows: Ints, at: int) -> bool:
    sheet, title = table.sheet, table.title(at)
    if sheet.used[rows, at].any() or not sheet.kinds[rows, at].any():
        return False
    if words.is_rule(title) or words.is_field(title):
        return all(len(sheet.text(row, at)) < 20 for row in rows[:SAMPLE].tolist())
    return any(words.is_open_or_close_rule(sheet.text(row, at)) for row in rows[: 25 * SAMPLE].tolist())


def _title(table: Table) -> str:
    return next((ref.text for ref in table.titles if not words.listed_side(ref.text)), "")


def _beside_names(table: Table, sides: dict[str, Names]) -> list[Line]:
    """The columns of a table that names the places of one side."""
    for at in table.label_columns:
        labels = table.labels(at)
        worded = table.is_worded(at)
        free = could_name(table, at) or (
            words.variant(table.title(at)) == PRODUCT and len(sides.get(PRODUCT, ()))
        )
        if free and (worded or at == table.columns[0] or words.listed_side(table.title(at))):
            side = max(sides, key=lambda side: overlap(labels.names, sides[side]))
            own = labels.among(sides[side])
            listed = labels.repeats and 2 * own.sum() < len(own)  # A list of something else that names a few.
            if (
                not listed
                and overlap(labels.names, sides[side]) >= (0.5 if worded else 0.9)
                and own.sum() >= min(2, len(sides[side]))
            ):
                lines = _columns(table, table.rows[own], {side: labels.take(own)})
                for line in lines:
                    line.remark = OLD_RUN if holds_earlier_results(table) else ""
                return lines
    return []


def _shared_labels(tables: Sequence[Table]) -> set[str]:
    """The labels that stand along more than one edge. They are names, and not headers."""
    counts: Counter[str] = Counter()
    for table in tables[: 2 * _MOST_BLOCKS]:
        worded = [at for at in table.label_columns[1:3] if table.is_worded(at)]
        edges = (table.labels(at).names[:1000] for at in (*table.label_columns[:1], *worded))
        counts.update({name_key(name) for names in edges for name in names})
    return {name for name, count in counts.items() if count > 1 and name}


def _are_names(labels: Labels, shared: set[str]) -> bool:
    some = sample(labels.names[:1000])
    return len(some) > 1 and 2 * sum(name_key(name) in shared for name in some) > len(some)


def _by_shape(table: Table, shared: set[str]) -> Iterator[Line]:
    """A matrix and its margins, columns, rows, or single numbers: whichever the labels suggest."""
    sheet = table.sheet
    if not _unread(sheet, table.parts[0], table.columns).any():
        return
    label = next(filter(table.is_worded, table.label_columns), table.columns[0])
    header, rows = _body(table, label, shared)
    if table.is_numeric(label) and words.is_field(table.title(label)):
        yield from _columns(table, rows, {})
        return
    unread = _unread(sheet, rows, table.columns)
    rows, columns = rows[unread.any(axis=1)], np.array(table.columns)[unread.any(axis=0)]
    if not len(rows):
        return
    columns = columns[columns != label]
    edge = Labels.of(sheet.turned, columns, max(header, 0))
    down = _are_names(Labels.of(sheet, rows, label), shared)
    across = header >= 0 and _are_names(edge, shared) and not edge.repeats
    inner = _matrix(sheet, rows, columns, edge if down and across else None, shared)
    if inner := inner or _unknown_matrix(table, rows, columns):
        yield Line(sheet, inner[0], inner[1].tolist(), _title(table) or sheet.text(header, label)).use()
        yield from _columns(table, inner[0], {})
    by_rows = inner or across or len(rows) == 1 or (len(columns) == 1 and not down)
    yield from (
        _rows(sheet, rows, columns) if by_rows and len(rows) <= _MOST_APART else _columns(table, rows, {})
    )


def _body(table: Table, label: int, shared: set[str]) -> tuple[int, Ints]:
    """The row of headers and those under it. Past a gap, and without a head, names show how far they go."""
    sheet, rows, firm = table.sheet, table.rows, len(table.parts[0])
    if len(table.parts) > 1 and not _are_names(Labels.of(sheet, rows[firm:], label), shared):
        rows = rows[:firm]
    headless = not table.head and len(rows) > 2 < len(table.columns) and sheet.kind(rows[0], label) != NUMBER
    if headless and _are_names(Labels.of(sheet.turned, table.columns[1:], rows[0]), shared):
        return int(rows[0]), rows[1:]
    return table.header, rows


def _rows(sheet: Sheet, rows: Ints, columns: Ints) -> Iterator[Line]:
    for row in rows.tolist():
        if len(own := columns[_unread(sheet, [row], columns)[0]]):
            name = _label_of(sheet, row, int(own[0]), len(rows) == 1)
            yield Line(sheet.turned, own, [row], name.text, header=name).use()


def _unknown_matrix(table: Table, rows: Ints, columns: Ints) -> tuple[Ints, Ints] | None:
    """Many columns of numbers of one size, none of whose headers means anything to us."""
    values = np.abs(np.nan_to_num(table.sheet.values[block_index(rows[:SAMPLE], columns[:SAMPLE])])).mean(
        axis=0
    )
    alike = len(values) > 3 and len(rows) > 1 and values.max() < 20 * values.min()
    return (
        (rows, columns)
        if alike and not any(words.heading(table.title(at)) for at in columns[:SAMPLE])
        else None
    )


def _label_of(sheet: Sheet, row: int, column: int, alone: bool) -> CellRef:
    """The text before a row's first number, or else above it."""
    before = [sheet.at(row, at) for at in range(column - 1, max(column - 4, -1), -1)]
    above = [sheet.at(row - 1, column)] * alone
    return next(
        (ref for ref in (*before, *above) if ref.kind == TEXT and len(ref.text) > 1),
        sheet.at(row, column - 1),
    )


def _matrix(
    sheet: Sheet, rows: Ints, columns: Ints, edge: Labels | None, shared: set[str]
) -> tuple[Ints, Ints] | None:
    """The cells between names on both edges, or those inside margins that leave an empty corner."""
    filled = sheet.kinds[block_index(rows, columns)] > 0
    if min(filled.shape) > 2:
        for row, column in ((-1, -1), (0, 0), (-1, 0), (0, -1)):
            inner = filled[row], filled[:, column]
            corner = filled[block_index(np.flatnonzero(~inner[1]), np.flatnonzero(~inner[0]))]
            margins = corner.size and not corner.any() and min(inner[0].sum(), inner[1].sum()) > 1
            if (
                margins
                and not filled[row, column]
                and filled[block_index(np.flatnonzero(inner[1]), np.flatnonzero(~inner[0]))].all()
            ):
                return rows[inner[1]], columns[inner[0]]
    if edge is None:
        return None
    return rows, columns[edge.where(lambda name: name_key(name) in shared)]
