"""Finds matrices by their labels: origins along one edge, and destinations along the other."""

from collections.abc import Iterator, Sequence
from itertools import takewhile

import numpy as np

from cflp_xl.model.arrays import Bools, Ints
from cflp_xl.reading.detection.headers import words
from cflp_xl.reading.detection.lanes.lane_table import LaneTable, title_among
from cflp_xl.reading.detection.lanes.permissions import permission_role
from cflp_xl.reading.detection.lists.listings import adds_up
from cflp_xl.reading.detection.lists.name_columns import (
    KnownNames,
    could_name,
    ranked_name_columns,
    side_by_header,
)
from cflp_xl.reading.detection.settings.find_settings import setting_named
from cflp_xl.reading.lines import CUSTOMER, SITE
from cflp_xl.reading.tables.labels import SAMPLE, Labels, titles
from cflp_xl.reading.tables.names import Names, likely_name
from cflp_xl.reading.tables.sheet import BLANK, ERROR, MARK, NUMBER, TEXT, CellRef, block_index
from cflp_xl.reading.tables.table import Table


def find_matrices(tables: Sequence[Table], origins: KnownNames, destinations: KnownNames) -> list[LaneTable]:
    """The best fit first. Of two that share cells, only the better is given."""
    found = [matrix for table in tables for matrix in _in_table(table, origins, destinations)]
    misfits = {matrix: (not matrix.sure, _misfit(matrix, origins, destinations)) for matrix in found}
    hints = {matrix: _hint(matrix, origins, destinations) for matrix in found}
    kept: list[LaneTable] = []
    for matrix in sorted(found, key=lambda one: (misfits[one], -hints[one], one.sheet.flipped)):
        rival = next((one for one in kept if one.area.meets(matrix.area)), None)
        if rival is None:
            give_title(matrix)
            kept.append(matrix)
        elif rival.sheet is not matrix.sheet and misfits[rival] == misfits[matrix]:
            rival.assumed = hints[rival] == hints[matrix]
    return kept


def _in_table(table: Table, origins: KnownNames, destinations: KnownNames) -> Iterator[LaneTable]:
    sheet = table.sheet
    heads = [(row, table.rows) for row in (*table.head, table.header - 1) if table.head and row >= 0]
    if len(table.rows) > 1:
        heads.append((int(table.rows[0]), table.rows[1:]))  # Its labels may be numbers.
    for header, rows in heads:
        columns = np.arange(table.columns.start, table.columns.stop)
        some = columns[:: max(1, len(columns) // (10 * SAMPLE))]
        labels = Labels.of(sheet.turned, some[sheet.kinds[header, some] != BLANK], header)
        names, fit = destinations.best(labels.names)
        fit = max(fit, float(table.beside is not None and names.count(labels.names) == len(some)))
        in_body = header in table.parts[0]
        if 3 * len(labels.names) < 2 * len(labels.which) or (fit < 0.5 and (destinations.count or in_body)):
            continue
        for key, known in _keys(table, rows, origins, int(some[-1])):
            corner = sheet.text(header, key)
            if in_body and ((corner in known and not words.listed_side(corner)) or _has_headers(table, some)):
                continue
            own = columns[columns != key]
            if matrix := _trimmed(table, header, key, rows, own, (origins, known), (destinations, names)):
                yield matrix


def _has_headers(table: Table, columns: Ints) -> bool:
    return bool(
        table.head and 3 * np.count_nonzero(table.sheet.kinds[table.header, columns]) > 2 * len(columns)
    )


def _keys(table: Table, rows: Ints, origins: KnownNames, column: int) -> Iterator[tuple[int, Names]]:
    """Each column that holds known origins, with their spelling. Failing any, the likeliest labels."""
    fitting = []
    for at in table.label_columns:
        if _is_edge(table, at) and could_name(table, at):
            labels = Labels.of(table.sheet, rows[: 10 * SAMPLE], at)
            names, fit = origins.best(labels.names)
            lone = at not in table.columns and names.count(labels.names) < min(2, origins.count)
            once = 2 * len(labels.names) >= len(labels.which) or _variants(table)
            if fit >= 0.5 and once and not lone:
                fitting.append((at, names))
    own = [(at, names) for at, names in fitting if at in table.columns]
    yield from own or fitting or [(at, Names()) for at in ranked_name_columns(table, SITE, column)[:1]]


def _is_edge(table: Table, at: int) -> bool:
    """Whether it holds text, or numbers at the left that do not merely count the names after them."""
    before_names = at + 1 in table.columns and table.share(at + 1, TEXT) == 1
    if before_names and not table.title(at) and table.share(at, NUMBER) == 1:
        return False
    second = at == table.columns[0] + 1 and (not table.is_worded(at - 1) or side_by_header(table, at))
    return at <= table.columns[0] or bool(second) or table.share(at, TEXT, MARK) >= 0.5


def _trimmed(
    table: Table, header: int, key: int, rows: Ints, columns: Ints, *sides: tuple[KnownNames, Names]
) -> LaneTable | None:
    """The matrix without its margins, totals and notes."""
    sheet, firm = table.sheet, rows < table.parts[0].stop
    some = columns[:: max(1, len(columns) // (10 * SAMPLE))]
    if len(sides[1][1]):
        some = some[Labels.of(sheet.turned, some, header).among(sides[1][1])]
    down = _members(Labels.of(sheet, rows, key), some, firm, *sides[0], sides[1][1])
    if not down.any():
        return None
    edge = Labels.of(sheet.turned, columns, header)
    across = _members(edge, rows[down][: 10 * SAMPLE], np.ones(len(columns), bool), *sides[1], sides[0][1])
    kinds = sheet.kinds[block_index(rows[down][:SAMPLE], columns[across][:SAMPLE])]
    if not across.any() or (2 * np.count_nonzero(kinds == TEXT) > kinds.size and not _is_permission(table)):
        return None
    ends = Labels.of(sheet, rows[down], key), edge.take(across)
    sure = all(len(names) for _, names in sides)
    matrix = LaneTable(table, rows[down], columns[across].tolist(), *ends, is_matrix=True, sure=sure)
    if ends[0].repeats:
        matrix.variants = {
            kind: Labels.of(sheet, rows[down], at).filled_down() for kind, at in _variants(table).items()
        }
    return matrix


def _is_permission(table: Table) -> bool:
    """Whether a title such as "Allowed" lets the cells be words: yes and no."""
    corner = table.sheet.at(table.header, table.columns[0])
    return any(map(permission_role, [*_around_corner(corner), *table.sheet.captions]))


def _around_corner(corner: CellRef) -> list[str]:
    """The texts in, above and before a corner. Unlike `titles`, these include marks such as "Forbidden"."""
    return [ref.text for ref in (corner, corner.moved(down=-1), corner.moved(right=-1))]


def _variants(table: Table) -> dict[str, int]:
    """The columns by which an origin can have several rows."""
    return {kind: at for at in table.label_columns[:4] if (kind := words.lane_variant(table.title(at)))}


def _members(
    labels: Labels, cross: Ints, firm: Bools, side: KnownNames, names: Names, others: Names
) -> Bools:
    """Which rows hold lanes. An unknown label among the known ones is kept, to be reported as a fault.

    So are the `others`, the places of the other edge, which a table between all places has too.
    """
    assert labels.sheet is not None
    sheet, count = labels.sheet, len(labels.rows)
    cells = block_index(labels.rows, cross)
    kinds, known = sheet.kinds[cells], labels.among(names)
    filled, numbers = np.count_nonzero(kinds, axis=1), np.count_nonzero(kinds == NUMBER, axis=1)
    free = 2 * np.count_nonzero(sheet.used[cells] & (kinds != BLANK), axis=1) <= filled
    again = ~firm & known & (labels.firsts[labels.which] < np.arange(count))
    free &= np.cumsum(again) == 0
    member = known & free
    texts = [labels.names[k] for k in labels.which.tolist()]
    for at in np.flatnonzero(member).tolist():
        if words.may_be_total(texts[at]) and words.is_subtotal(texts[at]):
            member[at] = not adds_up(sheet.values[cells], member, at)
    finished = [at for at in np.flatnonzero(member).tolist() if not side.is_unfinished(labels.ref(at))]
    if names and not finished:
        return np.zeros(count, bool)
    first, last = (finished[0], finished[-1]) if finished else (0, count)
    member[:first] = member[last + 1 :] = False
    lanes = free & (filled > 0) & (2 * np.count_nonzero(kinds == TEXT, axis=1) <= len(cross))
    strays = np.flatnonzero(lanes & ~known & (firm | (5 * numbers >= 4 * len(cross)) | bool(names))).tolist()
    missing = _missing(labels, names) if strays and member.sum() < side.count else []

    def is_sum(at: int) -> bool:
        return adds_up(sheet.values[cells], member, at)

    def belongs(at: int, turn: int) -> bool:
        text, kind = texts[at], sheet.kind(int(labels.rows[at]), labels.column)
        if not names:
            return bool(text) and (len(cross) > 1 or firm[at])
        if text in others and kind != NUMBER:
            return bool(firm[at])
        if first < at < last:
            return bool(text) or (firm[at] and not is_sum(at))
        unnamed = kind in (BLANK, ERROR) and at in (first - 1, last + 1) and 2 * numbers[at] > len(cross)
        return bool(
            missing and turn < SAMPLE and ((unnamed and not is_sum(at)) or likely_name(text, missing))
        )

    for turn, at in enumerate(strays):
        member[at] = not _is_no_place(texts[at]) and belongs(at, turn)
    return member


def _missing(labels: Labels, names: Names) -> list[str]:
    return [name for name in names.names[: 100 * SAMPLE] if name not in labels.known]


def _is_no_place(text: str) -> bool:
    return bool(text and (words.is_aside(text) or words.is_field(text) or setting_named(text)))


def _misfit(matrix: LaneTable, *sides: KnownNames) -> int:
    total = 0
    for known, labels in zip(sides, matrix.ends, strict=True):
        matched = known.best(labels.names)[0].count(labels.names)
        total += (len(labels.names) - matched + max(known.count - matched, 0)) if known.count else 0
    return total


def _hint(matrix: LaneTable, *sides: KnownNames) -> int:
    """What speaks for this way round, beside the names: margins, then the corner, then the edges' titles."""
    edges = matrix.ends
    firsts = [{ref.upright for at in range(len(e.rows[:3])) if (ref := e.ref(at))} for e in edges]
    return 4 * sum(bool(known.edges & first) for known, first in zip(sides, firsts, strict=True)) + rows_say(
        matrix
    )


def _corner(matrix: LaneTable) -> CellRef:
    header = (
        matrix.destinations.column if matrix.destinations.sheet is matrix.sheet.turned else matrix.rows[0] - 1
    )
    label = matrix.origins.column if matrix.origins.sheet is matrix.sheet else matrix.columns[0] - 1
    return matrix.sheet.at(int(header), min(label, matrix.columns[0]))


def rows_say(matrix: LaneTable) -> int:
    """Above 0 if the planner, the corner or a title along an edge says that the rows are the origins."""
    view, corner = matrix.sheet, _corner(matrix)
    if overridden := matrix.table.overridden.get(matrix.origins.column):
        return -20 if overridden == CUSTOMER else 20
    said = words.words(corner.text)
    named = {"supply": SITE, "demand": CUSTOMER}.get(said[0] if said else "") or words.side_named(said)
    if named and len(said) <= 6 and words.content(corner.text) is None:
        return 2 if (named == SITE) != view.flipped else -2
    above = [view.text(corner.row - 1, at) for at in matrix.columns[:SAMPLE]]
    beside = [view.text(row, corner.column - 1) for row in matrix.rows[:SAMPLE].tolist()]
    for texts, side in ((above, CUSTOMER), (beside, SITE)):
        if says := {words.listed_side(text) for text in texts} & {SITE, CUSTOMER}:
            return 1 if says == {side} else -1
    return 0


def give_title(matrix: LaneTable) -> None:
    corner = _corner(matrix)
    near = [ref for ref in titles(corner, matrix.columns, matrix.rows) if not _is_setting(ref, corner)]
    near = [
        ref
        for ref in near
        if ref == corner.upright or not (words.is_field(ref.text) and ref.moved(down=1).kind == NUMBER)
    ]
    names = matrix.origins.known, matrix.destinations.known
    plain = [ref.text for ref in near if not (words.listed_side(ref.text) or words.is_field(ref.text))]
    plain = [text for text in plain if not any(text in own for own in names)]
    notes = [text for text in plain[:1] if words.is_remark(text)]
    said = title_among(ref.text for ref in near) or title_among(matrix.sheet.captions)
    nearest = [*_around_corner(corner), *(ref.text for ref in near[:2])]
    said = next(filter(permission_role, nearest if said else [*nearest, *matrix.sheet.captions]), said)
    said = title_among(_lead_in(matrix.destinations.names)) or said
    matrix.title = next(iter(filter(None, [*notes, said, *plain])), "")
    matrix.header = next((ref for ref in near if ref.text == matrix.title), None)


def _lead_in(names: Sequence[str]) -> list[str]:
    """What all the names begin with, as in "Cost_To_Lyon"."""
    parts = zip(*(name.split("_")[:-1] for name in names), strict=False)
    return [" ".join(own[0] for own in takewhile(lambda own: len(set(own)) == 1, parts))]


def _is_setting(ref: CellRef, corner: CellRef) -> bool:
    if setting_named(ref.moved(right=-1).text):
        return True
    name, valued = setting_named(ref.text), ref != corner.upright and ref.moved(right=1).kind != BLANK
    return bool(name and (valued or name not in ("rate", "distance unit")))


def is_symmetric(matrix: LaneTable) -> bool:
    values = matrix.sheet.values[block_index(matrix.rows, matrix.columns)]
    return np.array_equal(values, values.T, equal_nan=True)
