"""Fits a pointed matrix of lanes to the lists of places.

An edge of the range is matched to a list by label where both have labels, and otherwise by position.
Throughout, `end` is 0 for the origins and 1 for the destinations.
"""

from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np

from cflp_xl.model import InputError
from cflp_xl.model.arrays import Bools, Ints
from cflp_xl.model.wording import counted
from cflp_xl.model.wording import join_names as listed
from cflp_xl.reading.detection.headers import words
from cflp_xl.reading.detection.lanes.lane_table import LaneTable
from cflp_xl.reading.detection.lanes.matrices import give_title, is_symmetric, rows_say
from cflp_xl.reading.detection.lists.listings import (
    Listing,
    adds_up,
    known_names,
    mostly_among,
)
from cflp_xl.reading.detection.lists.name_columns import name_columns_for_range
from cflp_xl.reading.detection.overrides.pointed_ranges import PointedRange
from cflp_xl.reading.lines import (
    CUSTOMER,
    FIXED,
    PLANT,
    SITE,
)
from cflp_xl.reading.log import Log
from cflp_xl.reading.tables.labels import Labels
from cflp_xl.reading.tables.sheet import BLANK, NUMBER, TEXT, Sheet, any_in_columns, any_in_rows, block_index
from cflp_xl.reading.tables.table import Table

# How surely a list belongs to an edge: it is as long, it has the same names, or it stands in the same rows.
_BY_LENGTH, _BY_LABEL, _IN_LINE = 1, 3, 4

ListsAtEnds = tuple[Sequence[Listing], Sequence[Listing]]


def fit_matrix(
    pointed: PointedRange, sides: ListsAtEnds, tables: Sequence[Table], strict: bool, log: Log
) -> LaneTable:
    """Read the range as a matrix, whichever way round fits best. With `strict`, it must fit the lists."""
    fitting = list(_readings(pointed, sides, tables, strict)) or list(
        _readings(_cropped(pointed, sides), sides, tables, strict)
    )
    if not fitting:
        raise _size_error(pointed, [*sides[0], *sides[1]])
    matrix = _likeliest(fitting, sides)
    matrix.orientation_assumed &= bool(tables and any(sides))
    for end, listings in enumerate(sides):
        if not strict and matrix.ends[end].sheet:  # Only plants can take the names of these lanes.
            listings = [
                listing
                for listing in listings
                if listing.side == PLANT and _fit(matrix, end, listing) == _BY_LENGTH
            ]
        matrix = _matched_at_end(matrix, end, listings, bool(tables), log)
    if tables:
        give_title(matrix)
    return matrix


def _cropped(pointed: PointedRange, sides: ListsAtEnds) -> PointedRange:
    """Cut the empty ends off the range and the lists, since named ranges may leave room for more."""
    for listing in (*sides[0], *sides[1]):
        listing.rows = listing.rows[: _length_without_empty_end(_filled_rows(listing))]
    rows = _length_without_empty_end(any_in_rows(pointed.kinds))
    columns = _length_without_empty_end(any_in_columns(pointed.kinds))
    return pointed._replace(rows=pointed.rows[:rows], columns=pointed.columns[:columns])


def _filled_rows(listing: Listing) -> Bools:
    return np.asarray(listing.sheet.kinds[listing.rows, listing.columns[0]] != BLANK)


def _size_error(pointed: PointedRange, lists: Sequence[Listing]) -> InputError:
    """The error for a matrix whose shape does not fit the lengths of the lists."""
    sizes = listed(
        f"{listing.sheet.address(listing.rows, listing.columns[:1])} are {len(listing.rows)}"
        for listing in lists
    )
    return InputError(
        f"The sizes do not agree: {pointed.described} has {counted(len(pointed.rows), 'row')} and "
        f"{counted(len(pointed.columns), 'column')}, but {sizes}. Give a capacity and a fixed cost for "
        "each site, and a demand for each customer."
    )


def _likeliest(fitting: Sequence[tuple[int, LaneTable]], sides: ListsAtEnds) -> LaneTable:
    """Choose the best scored reading. Ties go by the corner, then by the way that the lists run."""
    best = max(score for score, _ in fitting)
    equals = [matrix for score, matrix in fitting if score == best]
    matrix = max(
        equals, key=lambda other: (rows_say(other), _runs_along(other, sides), not other.sheet.flipped)
    )
    either_way = any(other.sheet is not matrix.sheet for other in equals)
    matrix.orientation_assumed = either_way and not rows_say(matrix) and not is_symmetric(matrix)
    return matrix


def _length_without_empty_end(flags: Bools) -> int:
    """The length of `flags` up to the last that is true, or all of it if none is."""
    return int(np.flatnonzero(flags)[-1]) + 1 if flags.any() else len(flags)


def _readings(
    pointed: PointedRange, sides: ListsAtEnds, tables: Sequence[Table], strict: bool
) -> Iterator[tuple[int, LaneTable]]:
    """Yield each way to read the range as a matrix that the lists fit, with a score for how well.

    The range may run either way, and may or may not include a row and a column of labels.
    """
    for view in (pointed, pointed.turned):
        for top, left in product(_label_widths(view.turned), _label_widths(view)):
            body = view._replace(rows=view.rows[top:], columns=view.columns[left:])
            if (
                not body.rows
                or not body.columns
                or (top != left and _has_labels_without_text(view, top, left))
            ):
                continue
            origins = _row_labels(body, view.columns[0] if left else None, SITE, sides[0], tables)
            destinations = _row_labels(body.turned, view.rows[0] if top else None, CUSTOMER, sides[1], tables)
            matrix = LaneTable(
                body.table(tables), np.array(body.rows), body.columns, origins, destinations, True
            )
            scores = [[_fit(matrix, end, listing) for listing in sides[end]] for end in (0, 1)]
            unnamed = [
                score
                for end in (0, 1)
                for listing, score in zip(sides[end], scores[end], strict=True)
                if not listing.keys
            ]
            if not strict or (all(unnamed) and all(any(end_scores) for end_scores in scores if end_scores)):
                yield 2 * sum(map(sum, scores)) - _has_labels_without_text(view, top, left), matrix


def _label_widths(pointed: PointedRange) -> tuple[int, ...]:
    """How many columns of labels the range may begin with: 0, 1, or either if names could be numbers."""
    first = pointed.sheet.kinds[pointed.rows, pointed.columns[0]]
    rest = first[1:] if len(first) > 1 else first
    if 2 * np.count_nonzero(rest == TEXT) > np.count_nonzero(rest):
        return (1,) if len(rest) > 1 else (1, 0)
    if first[0] == NUMBER:
        return (0,)
    texts = [pointed.sheet.text(row, pointed.columns[0]) for row in pointed.rows[1:]]
    return (
        (0, 1)
        if texts and all(text and "." not in text for text in texts) and len(set(texts)) == len(texts)
        else (0,)
    )


def _has_labels_without_text(pointed: PointedRange, top: int, left: int) -> bool:
    """Whether the `top` row or the `left` column, each 1 if it is taken for labels, has no text."""
    kinds = pointed.sheet.kinds
    if top and TEXT not in kinds[pointed.rows[0], pointed.columns[left:]]:
        return True
    return bool(left) and TEXT not in kinds[pointed.rows[top:], pointed.columns[0]]


def _row_labels(
    body: PointedRange, key: int | None, side: str, lists: Sequence[Listing], tables: Sequence[Table]
) -> Labels:
    """The names of the rows: in the column `key` of the range, or beside the range, or else numbered."""
    if key is None and tables:
        table = body.table(tables)
        keys = [
            at
            for at in name_columns_for_range(table, side, body.columns[0], body.rows)
            if at not in body.columns
        ]
        names = known_names(lists)
        key = max(keys, key=lambda at: names.fits(table.labels(at).names), default=None)
    if key is None:
        return Labels.given([f"{side.capitalize()} {k + 1}" for k in range(len(body.rows))])
    return Labels.of(body.sheet, body.rows, key)


def _edge(matrix: LaneTable, end: int) -> tuple[Sheet, Ints, Labels]:
    """One edge of the matrix: the view in which it runs down, its rows there, and its labels."""
    if end:
        return matrix.sheet.turned, np.array(matrix.columns), matrix.destinations
    return matrix.sheet, matrix.rows, matrix.origins


def _fit(matrix: LaneTable, end: int, listing: Listing) -> int:
    """Rate how surely the list belongs to one edge of the matrix. 0 means that it cannot."""
    view, lines, labels = _edge(matrix, end)
    has_other_names = listing.keys and labels.sheet and labels.column not in listing.keys
    if listing.sheet is view and np.array_equal(listing.rows, lines) and not has_other_names:
        return _IN_LINE
    if labels.sheet:
        for key in listing.keys:
            if mostly_among(names := listing.labels(key).names, labels.known):
                is_exact = len(names) == len(labels.names) == labels.known.count(names)
                return _BY_LABEL + 1 if is_exact else _BY_LABEL
    return _BY_LENGTH if len(listing.rows) == len(lines) else 0


def _runs_along(matrix: LaneTable, sides: ListsAtEnds) -> bool:
    """Whether capacities and demands each run the way that their side of the matrix does."""
    return all(
        listing.sheet.flipped == _edge(matrix, end)[0].flipped
        for end in (0, 1)
        for listing in sides[end]
        if not listing.has(FIXED)
    )


def _matched_at_end(
    matrix: LaneTable, end: int, lists: Sequence[Listing], anywhere: bool, log: Log
) -> LaneTable:
    """Match one edge of the matrix to its lists, and give names to whichever has none.

    Empty rows are dropped from both: at the end, or with `anywhere` in the middle too.
    """
    labels = matrix.ends[end]
    fits = {listing: _fit(matrix, end, listing) for listing in lists}
    in_line = [
        listing for listing in lists if fits[listing] == _IN_LINE and not (listing.keys and labels.sheet)
    ]
    by_position = [listing for listing in lists if fits[listing] == _BY_LENGTH] + in_line
    keep = _lines_to_keep(matrix, end, by_position, anywhere)
    matrix = (matrix.part(None, keep) if end else matrix.part(keep)) or matrix
    for listing in lists:
        named = listing.sheet.kinds[listing.rows, listing.keys[0]] != BLANK if listing.keys else False
        listing.rows = listing.rows[keep if listing in by_position else named | _filled_rows(listing)]
    _share_names(
        matrix,
        end,
        by_position,
        next((listing for listing in (*in_line, *by_position) if listing.keys), None),
        log,
    )
    return matrix


def _lines_to_keep(matrix: LaneTable, end: int, by_position: Sequence[Listing], anywhere: bool) -> Bools:
    """The lines that are neither empty, here and in the lists that go by position, nor a total."""
    view, lines, labels = _edge(matrix, end)
    cells = block_index(lines, _edge(matrix, 1 - end)[1])
    named = view.kinds[lines, labels.column] != BLANK if labels.sheet else False
    filled = np.any([any_in_rows(view.kinds[cells]) | named, *map(_filled_rows, by_position)], axis=0)
    keep = (
        filled.copy()
        if anywhere and filled.any()
        else np.arange(len(filled)) < _length_without_empty_end(filled)
    )
    for name, at in zip(labels.names, labels.firsts, strict=True):
        if anywhere and words.may_be_total(name) and words.is_total(name):
            keep[at] &= not adds_up(view.values[cells], filled, at)
    return keep


def _share_names(
    matrix: LaneTable, end: int, by_position: Sequence[Listing], source: Listing | None, log: Log
) -> None:
    """Give the matrix's names to the lists that go by position. With none, it takes those of `source`."""
    if source and not matrix.ends[end].sheet:
        labels = source.labels()
        if end:
            matrix.destinations = labels
        else:
            matrix.origins = labels
        by_position = [
            listing
            for listing in by_position
            if not listing.keys or not mostly_among(listing.labels().names, labels.known)
        ]
    for listing in by_position:
        if listing.keys:
            where = listing.sheet.address(listing.rows, listing.columns[:1])
            log.warn(f"{where} has other names than the costs, and is matched by position.")
        listing.given = matrix.ends[end]
