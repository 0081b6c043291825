"""Fits a told range of lanes to the lists: by label where both have labels, and otherwise by position."""

from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np

from cflp_xl.model import InputError
from cflp_xl.model.arrays import Bools, Ints
from cflp_xl.model.wording import counted
from cflp_xl.model.wording import join_names as listed
from cflp_xl.reading.detection.headers import words
from cflp_xl.reading.detection.lanes.lane_lists import lane_ends, lanes_of
from cflp_xl.reading.detection.lanes.lane_table import LaneTable
from cflp_xl.reading.detection.lanes.matrices import give_title, is_symmetric, rows_say
from cflp_xl.reading.detection.lists.listings import (
    Listing,
    Lists,
    adds_up,
    joined_names,
    known_names,
    mostly_among,
)
from cflp_xl.reading.detection.lists.name_columns import name_columns_for_range
from cflp_xl.reading.detection.overrides.pointed_ranges import PointedRange
from cflp_xl.reading.lines import (
    COST,
    CUSTOMER,
    DISTANCE,
    FIXED,
    LANE_ROLES,
    LEGS,
    OUTBOUND,
    PLANT,
    SITE,
)
from cflp_xl.reading.log import Log
from cflp_xl.reading.tables.labels import Labels
from cflp_xl.reading.tables.sheet import BLANK, NUMBER, TEXT, Sheet, any_in_columns, any_in_rows, block_index
from cflp_xl.reading.tables.table import Table

_BY_LENGTH, _BY_LABEL, _IN_LINE = 1, 3, 4

Sides = tuple[Sequence[Listing], Sequence[Listing]]


def fit_lane_range(
    patch: PointedRange,
    role: str,
    lists: Lists,
    tables: Sequence[Table],
    log: Log,
    earlier: Sequence[LaneTable] = (),
    alone: bool = False,
) -> LaneTable:
    """With no `tables`, as in a formula, nothing around the range can be seen.

    A range that is `alone` in its role may be one column of the origins' list.
    """
    if not tables:
        _warn_of_swapped_ranges(lists, log)
    leg, what = LANE_ROLES[role]
    sides = _sides(patch, leg, lists, tables, [one for one in earlier if one.leg == OUTBOUND])
    lanes = _as_list(patch, sides, tables)
    if not lanes and alone and (leg, what) != (OUTBOUND, COST) and what != DISTANCE:
        lanes = _as_column(patch, sides, log)
    lanes = lanes or _as_matrix(patch, sides, tables, leg == OUTBOUND, log)
    lanes.role, lanes.leg, lanes.overridden = role, leg, True
    lanes.line().use()
    return lanes


def _warn_of_swapped_ranges(lists: Lists, log: Log) -> None:
    """A formula's arguments go by position, so a header of another field betrays a wrong order."""
    for listing, column in lists.fields:
        heading = words.heading(column.title)
        if heading and heading.field != column.role and heading.field in words.SIDE_OF_FIELD:
            where = listing.sheet.address(listing.rows, [column.at])
            log.warn(
                f'{where} is headed "{column.title}", but is given as the {column.role}. The order of the '
                "arguments is: costs, capacities, demands, fixed costs."
            )


def _sides(
    patch: PointedRange, leg: str, lists: Lists, tables: Sequence[Table], outbound: Sequence[LaneTable]
) -> Sides:
    """The lists that could name each end of the leg."""

    def are_plants(one: Listing) -> bool:
        says = one.keys and words.echelon(one.heading) == PLANT
        return one.side == PLANT or bool(says and (leg != OUTBOUND or _feed_others(one, patch, tables)))

    plants = list(filter(are_plants, lists.of(SITE, PLANT)))
    sites = [one for one in lists.of(SITE) if one not in plants]
    plants = plants or [one for one in sites if not _are_depots(one, outbound)]
    ends = {PLANT: plants, SITE: sites, CUSTOMER: lists.of(CUSTOMER)}
    return ends[LEGS[leg][0]], ends[LEGS[leg][1]]


def _are_depots(one: Listing, outbound: Sequence[LaneTable]) -> bool:
    shipping = any(mostly_among(one.labels().names, lanes.origins.known) for lanes in outbound)
    return shipping or words.echelon(one.heading) == SITE


def _feed_others(one: Listing, patch: PointedRange, tables: Sequence[Table]) -> bool:
    """Whether some plants feed the sites: other lanes have their names, and these do not."""
    naming = [
        table
        for table in tables
        if not table.area.meets(one.sheet.area(one.rows, one.table.columns))
        and any(mostly_among(table.labels(at).names, one.labels().known) for at in table.label_columns[:2])
    ]
    area = patch.sheet.area(patch.rows, patch.columns)
    around = (table.area for table in (*naming, one.table))
    return bool(naming) and not any(map(area.meets, around))


def _as_list(patch: PointedRange, sides: Sides, tables: Sequence[Table]) -> LaneTable | None:
    for view in (patch, patch.turned) if tables else ():
        table, names = view.table(tables), [known_names(own) for own in sides]
        columns = [at for at in view.columns if at not in table.label_columns or not table.is_worded(at)]
        ends = (
            lane_ends(table, names[0], names[1], overridden=True)
            if len(columns) == 1 < len(view.rows)
            else None
        )
        if ends and (lanes := lanes_of(table, ends, columns[0], *names)):
            return lanes.part(np.isin(lanes.rows, view.rows))
    return None


def _as_column(patch: PointedRange, sides: Sides, log: Log) -> LaneTable | None:
    """One number for each origin, which holds for all its lanes."""
    ends = joined_names([one.labels() for one in sides[1]])
    for view, own in product((patch, patch.turned), sides[0]):
        at, rows = view.columns[0], np.intersect1d(own.rows, view.rows)
        beside = (
            own.sheet is view.sheet and own.keys and at in own.table.columns and len(rows) == len(own.rows)
        )
        if beside and len(view.columns) == 1 < len(ends) and (title := own.table.title(at)) not in ends:
            everywhere = [at] * len(ends), own.labels(), Labels.given(ends.names)
            lanes = LaneTable(own.table, rows, *everywhere, is_matrix=True, title=title)
            log.note(f"Each number in {lanes.line().described} holds for all lanes from its place.")
            return lanes
    return None


def _as_matrix(
    patch: PointedRange, sides: Sides, tables: Sequence[Table], strict: bool, log: Log
) -> LaneTable:
    fitting = list(_readings(patch, sides, tables, strict)) or list(
        _readings(_cropped(patch, sides), sides, tables, strict)
    )
    if not fitting:
        raise _misfit(patch, [*sides[0], *sides[1]])
    matrix = _likeliest(fitting, sides)
    matrix.assumed &= bool(tables and any(sides))
    for end, own in enumerate(sides):
        if not strict and matrix.ends[end].sheet:  # Only plants can take the names of these lanes.
            own = [one for one in own if one.side == PLANT and _fit(matrix, end, one) == _BY_LENGTH]
        matrix = _settled(matrix, end, own, bool(tables), log)
    if tables:
        give_title(matrix)
    return matrix


def _cropped(patch: PointedRange, sides: Sides) -> PointedRange:
    """Ranges may leave room for more: the patch and the lists lose their empty ends."""
    for one in (*sides[0], *sides[1]):
        one.rows = one.rows[: _filled(_given(one))]
    rows, columns = _filled(any_in_rows(patch.kinds)), _filled(any_in_columns(patch.kinds))
    return patch._replace(rows=patch.rows[:rows], columns=patch.columns[:columns])


def _given(one: Listing) -> Bools:
    return np.asarray(one.sheet.kinds[one.rows, one.columns[0]] != BLANK)


def _misfit(patch: PointedRange, lists: Sequence[Listing]) -> InputError:
    sizes = listed(f"{one.sheet.address(one.rows, one.columns[:1])} are {len(one.rows)}" for one in lists)
    return InputError(
        f"The sizes do not agree: {patch.described} has {counted(len(patch.rows), 'row')} and "
        f"{counted(len(patch.columns), 'column')}, but {sizes}. Give a capacity and a fixed cost for "
        "each site, and a demand for each customer."
    )


def _likeliest(fitting: Sequence[tuple[int, LaneTable]], sides: Sides) -> LaneTable:
    best = max(score for score, _ in fitting)
    equals = [matrix for score, matrix in fitting if score == best]
    matrix = max(equals, key=lambda one: (rows_say(one), _runs_along(one, sides), not one.sheet.flipped))
    either_way = any(one.sheet is not matrix.sheet for one in equals)
    matrix.assumed = either_way and not rows_say(matrix) and not is_symmetric(matrix)
    return matrix


def _filled(flags: Bools) -> int:
    """How many there are, up to the last that is filled."""
    return int(np.flatnonzero(flags)[-1]) + 1 if flags.any() else len(flags)


def _readings(
    patch: PointedRange, sides: Sides, tables: Sequence[Table], strict: bool
) -> Iterator[tuple[int, LaneTable]]:
    """Each way to read `patch` that the lists fit, and how well they do."""
    for view in (patch, patch.turned):
        for top, left in product(_label_lines(view.turned), _label_lines(view)):
            body = view._replace(rows=view.rows[top:], columns=view.columns[left:])
            if not body.rows or not body.columns or (top != left and _is_numeric(view, top, left)):
                continue
            origins = _labels(body, view.columns[0] if left else None, SITE, sides[0], tables)
            destinations = _labels(body.turned, view.rows[0] if top else None, CUSTOMER, sides[1], tables)
            matrix = LaneTable(
                body.table(tables), np.array(body.rows), body.columns, origins, destinations, True
            )
            scores = [[_fit(matrix, end, one) for one in sides[end]] for end in (0, 1)]
            unnamed = [
                score
                for end in (0, 1)
                for one, score in zip(sides[end], scores[end], strict=True)
                if not one.keys
            ]
            if not strict or (all(unnamed) and all(any(own) for own in scores if own)):
                yield 2 * sum(map(sum, scores)) - _is_numeric(view, top, left), matrix


def _label_lines(patch: PointedRange) -> tuple[int, ...]:
    """Whether the first column is one of labels: 1 or 0, or both if it could be numbers for names."""
    first = patch.sheet.kinds[patch.rows, patch.columns[0]]
    rest = first[1:] if len(first) > 1 else first
    if 2 * np.count_nonzero(rest == TEXT) > np.count_nonzero(rest):
        return (1,) if len(rest) > 1 else (1, 0)
    if first[0] == NUMBER:
        return (0,)
    texts = [patch.sheet.text(row, patch.columns[0]) for row in patch.rows[1:]]
    return (
        (0, 1)
        if texts and all(text and "." not in text for text in texts) and len(set(texts)) == len(texts)
        else (0,)
    )


def _is_numeric(patch: PointedRange, top: int, left: int) -> bool:
    """Whether a line that is taken for labels has no text."""
    kinds = patch.sheet.kinds
    lines = [kinds[patch.rows[0], patch.columns[left:]]] * top + [
        kinds[patch.rows[top:], patch.columns[0]]
    ] * left
    return any(not (line == TEXT).any() for line in lines)


def _labels(
    body: PointedRange, inner: int | None, side: str, lists: Sequence[Listing], tables: Sequence[Table]
) -> Labels:
    """The names of the rows: inside the range, beside it, or else numbered."""
    if inner is None and tables:
        table = body.table(tables)
        keys = [
            at
            for at in name_columns_for_range(table, side, body.columns[0], body.rows)
            if at not in body.columns
        ]
        names = known_names(lists)
        inner = max(keys, key=lambda at: names.fits(table.labels(at).names), default=None)
    if inner is None:
        return Labels.given([f"{side.capitalize()} {k + 1}" for k in range(len(body.rows))])
    return Labels.of(body.sheet, body.rows, inner)


def _edge(matrix: LaneTable, end: int) -> tuple[Sheet, Ints, Labels]:
    if end:
        return matrix.sheet.turned, np.array(matrix.columns), matrix.destinations
    return matrix.sheet, matrix.rows, matrix.origins


def _fit(matrix: LaneTable, end: int, listing: Listing) -> int:
    """0 if the list cannot belong to the matrix this way round, and higher the more surely it does."""
    view, lines, labels = _edge(matrix, end)
    own_names = listing.keys and labels.sheet and labels.column not in listing.keys
    if listing.sheet is view and np.array_equal(listing.rows, lines) and not own_names:
        return _IN_LINE
    for at in listing.keys if labels.sheet else ():
        if mostly_among(names := listing.labels(at).names, labels.known):
            return _BY_LABEL + (len(names) == len(labels.names) == labels.known.count(names))
    return _BY_LENGTH * (len(listing.rows) == len(lines))


def _runs_along(matrix: LaneTable, sides: Sides) -> bool:
    """Whether capacities and demands each run the way that their side of the matrix does."""
    return all(
        one.sheet.flipped == _edge(matrix, end)[0].flipped
        for end in (0, 1)
        for one in sides[end]
        if not one.has(FIXED)
    )


def _settled(matrix: LaneTable, end: int, lists: Sequence[Listing], inner: bool, log: Log) -> LaneTable:
    """Drop empty lines, at the end or with `inner` anywhere, and give names to whatever has none."""
    labels = matrix.ends[end]
    fits = {one: _fit(matrix, end, one) for one in lists}
    in_line = [one for one in lists if fits[one] == _IN_LINE and not (one.keys and labels.sheet)]
    placed = [one for one in lists if fits[one] == _BY_LENGTH] + in_line
    keep = _kept(matrix, end, placed, inner)
    matrix = (matrix.part(None, keep) if end else matrix.part(keep)) or matrix
    for one in lists:
        named = one.sheet.kinds[one.rows, one.keys[0]] != BLANK if one.keys else False
        one.rows = one.rows[keep if one in placed else named | _given(one)]
    _share_names(matrix, end, placed, next((one for one in (*in_line, *placed) if one.keys), None), log)
    return matrix


def _kept(matrix: LaneTable, end: int, placed: Sequence[Listing], inner: bool) -> Bools:
    """The lines that are neither empty, here and in the lists that go by position, nor a total."""
    view, lines, labels = _edge(matrix, end)
    cells = block_index(lines, _edge(matrix, 1 - end)[1])
    named = view.kinds[lines, labels.column] != BLANK if labels.sheet else False
    filled = np.any([any_in_rows(view.kinds[cells]) | named, *map(_given, placed)], axis=0)
    keep = filled.copy() if inner and filled.any() else np.arange(len(filled)) < _filled(filled)
    for name, at in zip(labels.names, labels.firsts, strict=True):
        if inner and words.may_be_total(name) and words.is_total(name):
            keep[at] &= not adds_up(view.values[cells], filled, at)
    return keep


def _share_names(
    matrix: LaneTable, end: int, placed: Sequence[Listing], source: Listing | None, log: Log
) -> None:
    """The lists that go by position take the names of the matrix, which may first take those of `source`."""
    if source and not matrix.ends[end].sheet:
        setattr(matrix, "destinations" if end else "origins", labels := source.labels())
        placed = [one for one in placed if not one.keys or not mostly_among(one.labels().names, labels.known)]
    for one in placed:
        if one.keys:
            where = one.sheet.address(one.rows, one.columns[:1])
            log.warn(f"{where} has other names than the costs, and is matched by position.")
        one.given = matrix.ends[end]
