"""Finds matrices by their labels: origins along one edge, and destinations along the other."""

from collections.abc import Iterator, Sequence
from itertools import takewhile
from typing import NamedTuple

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


class _Edge(NamedTuple):
    """The places that one edge should name, and the spelling of them that fits it, if any."""

    known: KnownNames
    names: Names


def find_matrices(tables: Sequence[Table], origins: KnownNames, destinations: KnownNames) -> list[LaneTable]:
    """Find the matrices of lanes between the known places, the best fit first.

    The same cells can often be read in several ways, such as either way round. Only the best is kept.
    """
    found = [matrix for table in tables for matrix in _matrices_in(table, origins, destinations)]
    mismatches = {
        matrix: (not matrix.ends_are_listed, _count_mismatches(matrix, origins, destinations))
        for matrix in found
    }
    scores = {matrix: _orientation_score(matrix, origins, destinations) for matrix in found}
    kept: list[LaneTable] = []
    for matrix in sorted(found, key=lambda other: (mismatches[other], -scores[other], other.sheet.flipped)):
        rival = next((other for other in kept if other.area.meets(matrix.area)), None)
        if rival is None:
            give_title(matrix)
            kept.append(matrix)
        elif rival.sheet is not matrix.sheet and mismatches[rival] == mismatches[matrix]:
            rival.orientation_assumed = scores[rival] == scores[matrix]
    return kept


def _matrices_in(table: Table, origins: KnownNames, destinations: KnownNames) -> Iterator[LaneTable]:
    """Yield each way to read `table` as a matrix with a row of destinations and a column of origins."""
    sheet = table.sheet
    header_rows = []  # Each row that could name the destinations, with the rows of lanes under it.
    if table.head:
        header_rows = [(row, table.rows) for row in (*table.head, table.header - 1) if row >= 0]
    if len(table.rows) > 1:
        header_rows.append((int(table.rows[0]), table.rows[1:]))  # The names may be numbers.
    columns = np.arange(table.columns.start, table.columns.stop)
    sampled = columns[:: max(1, len(columns) // (10 * SAMPLE))]
    for header, rows in header_rows:
        labels = Labels.of(sheet.turned, sampled[sheet.kinds[header, sampled] != BLANK], header)
        destination_names, fit = destinations.best(labels.names)
        if table.beside and destination_names.count(labels.names) == len(sampled):
            fit = 1.0  # It continues the matrix to its left.
        is_first_entry = header in table.parts[0]
        too_many_repeats = 3 * len(labels.names) < 2 * len(labels.which)
        if too_many_repeats or (fit < 0.5 and (destinations.count or is_first_entry)):
            continue
        for key, origin_names in _origin_columns(table, rows, origins, int(sampled[-1])):
            corner = sheet.text(header, key)
            corner_is_origin = is_first_entry and corner in origin_names and not words.listed_side(corner)
            if corner_is_origin or (is_first_entry and _has_headers(table, sampled)):
                continue
            edges = _Edge(origins, origin_names), _Edge(destinations, destination_names)
            if matrix := _trimmed(table, header, key, rows, columns[columns != key], *edges):
                yield matrix


def _has_headers(table: Table, columns: Ints) -> bool:
    """Whether the table has headers of its own over most of `columns`."""
    return bool(
        table.head and 3 * np.count_nonzero(table.sheet.kinds[table.header, columns]) > 2 * len(columns)
    )


def _origin_columns(
    table: Table, rows: Ints, origins: KnownNames, column: int
) -> Iterator[tuple[int, Names]]:
    """Yield each column that holds known origins, with the spelling that fits it.

    If there is none, yield the likeliest column of labels, with no names.
    """
    fitting = []
    for at in table.label_columns:
        if _could_be_edge(table, at) and could_name(table, at):
            labels = Labels.of(table.sheet, rows[: 10 * SAMPLE], at)
            names, fit = origins.best(labels.names)
            is_chance_match = at not in table.columns and names.count(labels.names) < min(2, origins.count)
            are_distinct = 2 * len(labels.names) >= len(labels.which) or _variant_columns(table)
            if fit >= 0.5 and are_distinct and not is_chance_match:
                fitting.append((at, names))
    inside = [(at, names) for at, names in fitting if at in table.columns]
    yield from inside or fitting or [(at, Names()) for at in ranked_name_columns(table, SITE, column)[:1]]


def _could_be_edge(table: Table, at: int) -> bool:
    """Whether a column holds text, or numbers at the left that do not merely count the names after them."""
    before_names = at + 1 in table.columns and table.share(at + 1, TEXT) == 1
    if before_names and not table.title(at) and table.share(at, NUMBER) == 1:
        return False
    second = at == table.columns[0] + 1 and (not table.is_worded(at - 1) or side_by_header(table, at))
    return at <= table.columns[0] or bool(second) or table.share(at, TEXT, MARK) >= 0.5


def _trimmed(
    table: Table, header: int, key: int, rows: Ints, columns: Ints, origins: _Edge, destinations: _Edge
) -> LaneTable | None:
    """Cut the margins, totals and notes off a matrix whose names are in row `header` and column `key`."""
    sheet = table.sheet
    sampled = columns[:: max(1, len(columns) // (10 * SAMPLE))]
    if len(destinations.names):
        sampled = sampled[Labels.of(sheet.turned, sampled, header).among(destinations.names)]
    before_gap = rows < table.parts[0].stop
    rows = rows[_rows_of_lanes(Labels.of(sheet, rows, key), sampled, before_gap, origins, destinations.names)]
    if not len(rows):
        return None
    headers = Labels.of(sheet.turned, columns, header)
    no_gap = np.ones(len(columns), bool)
    is_lane_column = _rows_of_lanes(headers, rows[: 10 * SAMPLE], no_gap, destinations, origins.names)
    columns = columns[is_lane_column]
    kinds = sheet.kinds[block_index(rows[:SAMPLE], columns[:SAMPLE])]
    is_mostly_text = 2 * np.count_nonzero(kinds == TEXT) > kinds.size
    if not len(columns) or (is_mostly_text and not _is_titled_as_permission(table)):
        return None
    matrix = LaneTable(
        table,
        rows,
        columns.tolist(),
        Labels.of(sheet, rows, key),
        headers.take(is_lane_column),
        is_matrix=True,
        ends_are_listed=bool(origins.names and destinations.names),
    )
    if matrix.origins.repeats:
        for kind, column in _variant_columns(table).items():
            matrix.variants[kind] = Labels.of(sheet, rows, column).filled_down()
    return matrix


def _is_titled_as_permission(table: Table) -> bool:
    """Whether a title such as "Allowed" lets the cells be words: yes and no."""
    corner = table.sheet.at(table.header, table.columns[0])
    return any(map(permission_role, [*_around_corner(corner), *table.sheet.captions]))


def _around_corner(corner: CellRef) -> list[str]:
    """The texts in, above and before a corner. Unlike `titles`, these include marks such as "Forbidden"."""
    return [ref.text for ref in (corner, corner.moved(down=-1), corner.moved(right=-1))]


def _variant_columns(table: Table) -> dict[str, int]:
    """The columns of products, periods or modes, by which an origin can have several rows."""
    return {kind: at for at in table.label_columns[:4] if (kind := words.lane_variant(table.title(at)))}


def _rows_of_lanes(
    labels: Labels, columns: Ints, before_gap: Bools, edge: _Edge, other_names: Names
) -> Bools:
    """Mark which of the rows of `labels` hold lanes, going by their cells in `columns`.

    An unknown label among the known ones is kept, so that it is reported as a fault. So are the places of
    the other edge, `other_names`, which a table between all places has too. On the turned sheet, this marks
    the columns.
    """
    assert labels.sheet is not None
    sheet, count, names = labels.sheet, len(labels.rows), edge.names
    cells = block_index(labels.rows, columns)
    kinds, is_known = sheet.kinds[cells], labels.among(names)
    filled, numbers = np.count_nonzero(kinds, axis=1), np.count_nonzero(kinds == NUMBER, axis=1)
    is_free = 2 * np.count_nonzero(sheet.used[cells] & (kinds != BLANK), axis=1) <= filled
    starts_again = ~before_gap & is_known & (labels.firsts[labels.which] < np.arange(count))
    is_free &= np.cumsum(starts_again) == 0  # From there on it is another table.
    kept = is_known & is_free
    texts = [labels.names[k] for k in labels.which.tolist()]

    def is_sum(row: int) -> bool:
        return adds_up(sheet.values[cells], kept, row)

    for row in np.flatnonzero(kept).tolist():
        if words.may_be_total(texts[row]) and words.is_subtotal(texts[row]):
            kept[row] = not is_sum(row)
    finished = [row for row in np.flatnonzero(kept).tolist() if not edge.known.is_unfinished(labels.ref(row))]
    if names and not finished:
        return np.zeros(count, bool)
    first, last = (finished[0], finished[-1]) if finished else (0, count)
    kept[:first] = kept[last + 1 :] = False

    looks_like_lanes = is_free & (filled > 0) & (2 * np.count_nonzero(kinds == TEXT, axis=1) <= len(columns))
    if not names:
        looks_like_lanes &= before_gap | (5 * numbers >= 4 * len(columns))
    unknown_rows = np.flatnonzero(looks_like_lanes & ~is_known).tolist()
    missing = _unmatched_names(labels, names) if unknown_rows and kept.sum() < edge.known.count else []

    def belongs(row: int, may_be_misspelt: bool) -> bool:
        """Whether a row whose label is not a known name is still part of the matrix."""
        text, kind = texts[row], sheet.kind(int(labels.rows[row]), labels.column)
        if not names:
            return bool(text) and (len(columns) > 1 or before_gap[row])
        if text in other_names and kind != NUMBER:
            return bool(before_gap[row])
        if first < row < last:
            return bool(text) or (before_gap[row] and not is_sum(row))
        if not missing or not may_be_misspelt:
            return False
        lost_its_name = (
            kind in (BLANK, ERROR) and row in (first - 1, last + 1) and 2 * numbers[row] > len(columns)
        )
        return bool((lost_its_name and not is_sum(row)) or likely_name(text, missing))

    for turn, row in enumerate(unknown_rows):
        kept[row] = not _is_no_place(texts[row]) and belongs(row, may_be_misspelt=turn < SAMPLE)
    return kept


def _unmatched_names(labels: Labels, names: Names) -> list[str]:
    return [name for name in names.names[: 100 * SAMPLE] if name not in labels.known]


def _is_no_place(text: str) -> bool:
    return bool(text and (words.is_aside(text) or words.is_field(text) or setting_named(text)))


def _count_mismatches(matrix: LaneTable, *sides: KnownNames) -> int:
    """Count the labels that are no known place, and the known places that have no label."""
    total = 0
    for known, labels in zip(sides, matrix.ends, strict=True):
        matched = known.best(labels.names)[0].count(labels.names)
        total += (len(labels.names) - matched + max(known.count - matched, 0)) if known.count else 0
    return total


def _orientation_score(matrix: LaneTable, *sides: KnownNames) -> int:
    """Rate this way round: margins count most, then the corner, then the titles along the edges."""
    score = rows_say(matrix)
    for known, labels in zip(sides, matrix.ends, strict=True):
        first_cells = {ref.upright for at in range(len(labels.rows[:3])) if (ref := labels.ref(at))}
        if known.edges & first_cells:  # The side's list is a margin of this edge.
            score += 4
    return score


def _corner(matrix: LaneTable) -> CellRef:
    """The cell where the row of destinations meets the column of origins."""
    header = (
        matrix.destinations.column if matrix.destinations.sheet is matrix.sheet.turned else matrix.rows[0] - 1
    )
    label = matrix.origins.column if matrix.origins.sheet is matrix.sheet else matrix.columns[0] - 1
    return matrix.sheet.at(int(header), min(label, matrix.columns[0]))


def rows_say(matrix: LaneTable) -> int:
    """Rate the evidence that the rows are the origins: above 0 is for, and below 0 against.

    The planner's own role for the names counts most, then the corner, then a title along an edge.
    """
    view, corner = matrix.sheet, _corner(matrix)
    if given_role := matrix.table.overridden.get(matrix.origins.column):
        return -20 if given_role == CUSTOMER else 20
    corner_words = words.words(corner.text)
    corner_side = {"supply": SITE, "demand": CUSTOMER}.get(
        corner_words[0] if corner_words else ""
    ) or words.side_named(corner_words)
    if corner_side and len(corner_words) <= 6 and words.content(corner.text) is None:
        return 2 if (corner_side == SITE) != view.flipped else -2
    above = [view.text(corner.row - 1, at) for at in matrix.columns[:SAMPLE]]
    beside = [view.text(row, corner.column - 1) for row in matrix.rows[:SAMPLE].tolist()]
    for texts, side in ((above, CUSTOMER), (beside, SITE)):
        if sides_named := {words.listed_side(text) for text in texts} & {SITE, CUSTOMER}:
            return 1 if sides_named == {side} else -1
    return 0


def give_title(matrix: LaneTable) -> None:
    """Set the matrix's title, and the cell of it, from the texts around it and the name of its sheet.

    A remark such as "Note" comes first, then a text that says what the numbers are, then any other.
    """
    corner = _corner(matrix)
    near = [ref for ref in titles(corner, matrix.columns, matrix.rows) if not _is_setting(ref, corner)]
    near = [
        ref
        for ref in near
        if ref == corner.upright or not (words.is_field(ref.text) and ref.moved(down=1).kind == NUMBER)
    ]
    names = matrix.origins.known, matrix.destinations.known
    free_texts = [ref.text for ref in near if not (words.listed_side(ref.text) or words.is_field(ref.text))]
    free_texts = [text for text in free_texts if not any(text in edge for edge in names)]
    remarks = [text for text in free_texts[:1] if words.is_remark(text)]
    title = title_among(ref.text for ref in near) or title_among(matrix.sheet.captions)
    nearest = [*_around_corner(corner), *(ref.text for ref in near[:2])]
    title = next(filter(permission_role, nearest if title else [*nearest, *matrix.sheet.captions]), title)
    title = title_among(_lead_in(matrix.destinations.names)) or title
    matrix.title = next(iter(filter(None, [*remarks, title, *free_texts])), "")
    matrix.header = next((ref for ref in near if ref.text == matrix.title), None)


def _lead_in(names: Sequence[str]) -> list[str]:
    """What all the names begin with, as in "Cost_To_Lyon"."""
    parts = zip(*(name.split("_")[:-1] for name in names), strict=False)
    return [
        " ".join(
            parts_in_place[0]
            for parts_in_place in takewhile(lambda parts_in_place: len(set(parts_in_place)) == 1, parts)
        )
    ]


def _is_setting(ref: CellRef, corner: CellRef) -> bool:
    """Whether a text near a matrix is, or stands before, the label of a setting, and so is no title."""
    if setting_named(ref.moved(right=-1).text):
        return True
    name, valued = setting_named(ref.text), ref != corner.upright and ref.moved(right=1).kind != BLANK
    return bool(name and (valued or name not in ("rate", "distance unit")))


def is_symmetric(matrix: LaneTable) -> bool:
    """Whether the matrix equals its transpose, so that its orientation does not matter."""
    values = matrix.sheet.values[block_index(matrix.rows, matrix.columns)]
    return np.array_equal(values, values.T, equal_nan=True)
