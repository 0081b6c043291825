"""Finds lists of lanes: an origin, a destination and their numbers in each row."""

import re
from collections.abc import Iterator, Sequence
from itertools import permutations
from typing import TypeAlias

import numpy as np

from cflp_xl.model.arrays import Bools
from cflp_xl.reading.detection.headers import words
from cflp_xl.reading.detection.lanes.lane_table import LaneTable, title_among
from cflp_xl.reading.detection.lanes.permissions import permission_role
from cflp_xl.reading.detection.lists.listings import Lists
from cflp_xl.reading.detection.lists.name_columns import KnownNames, could_name, is_taken, side_by_header
from cflp_xl.reading.lines import CUSTOMER, PLANT, PRODUCT, SITE
from cflp_xl.reading.tables.labels import Labels
from cflp_xl.reading.tables.names import Names
from cflp_xl.reading.tables.sheet import BLANK, ERROR, MARK, NUMBER, TEXT
from cflp_xl.reading.tables.table import Table

Ends: TypeAlias = tuple[Labels, Labels]

_MOST_NAME_COLUMNS = 12
_ARROW = re.compile(r" *(?:-+>|→|=>) *| (?:[-–—]|to) ")


def find_lanes(
    table: Table, origins: KnownNames, destinations: KnownNames, lists: Lists
) -> Iterator[LaneTable]:
    """If `table` lists lanes between the known places, yield a LaneTable for each column of numbers."""
    ends = lane_ends(table, origins, destinations)
    if ends is None:
        return
    listings = lists.on(table)
    if not all(listing.labels().repeats for listing in listings) and not _is_flat_table(ends, listings):
        return  # It lists each place once, and merely names another beside it.
    name_columns = [end.column for end in ends]
    free = [at for at in table.columns[:200] if at not in name_columns and not is_taken(table, at)]
    columns = [at for at in free if _holds_lanes(table, at)]
    for column in columns:
        lanes = lanes_of(table, ends, column, origins, destinations)
        if lanes is None:
            continue
        if len(columns) == 1 and not lanes.content and not words.is_remark(lanes.title):
            table_titles = [*(ref.text for ref in table.titles[1:]), *table.sheet.captions]
            lanes.title = title_among(table_titles) or lanes.title
        yield lanes


def _is_flat_table(ends: Ends, listings: Lists) -> bool:
    """Whether each row has a lane with the amounts of both its ends, and some place has several lanes."""
    name_columns = {listing.keys[0] for listing in listings.keyed}
    are_full = not any("" in end.names for end in ends)
    return are_full and name_columns == {end.column for end in ends} and any(end.repeats for end in ends)


def lane_ends(
    table: Table, origins: KnownNames, destinations: KnownNames, overridden: bool = False
) -> Ends | None:
    """Find the column of origins and that of destinations, or return None if `table` lists no lanes.

    Headers decide where the names would fit either way. With `overridden`, the planner has said that it holds
    lanes.
    """
    columns = [
        at
        for at in table.label_columns[:_MOST_NAME_COLUMNS]
        if could_name(table, at) and not is_taken(table, at)
    ]
    columns = [
        at for at in columns if at in table.columns and _could_be_end(table, at, (origins, destinations))
    ]
    if columns and (ends := _ends_in_one_cell(table.labels(columns[0]), origins, destinations)):
        return ends
    if len(columns) < 2 or len(table.columns) < 3:
        return None
    origin_scores, destination_scores = (
        {at: score for at in columns if (score := _score(table, at, known, side, overridden)) is not None}
        for known, side in ((origins, SITE), (destinations, CUSTOMER))
    )
    pairs = [
        (start, stop)
        for start, stop in permutations(columns, 2)
        if start in origin_scores and stop in destination_scores and _are_two_ends(table, start, stop)
    ]
    best = max(
        pairs,
        key=lambda pair: (
            origin_scores[pair[0]] + destination_scores[pair[1]] + _are_plants_and_sites(table, *pair)
        ),
        default=None,
    )
    return (table.labels(best[0]), table.labels(best[1])) if best else None


def _ends_in_one_cell(labels: Labels, origins: KnownNames, destinations: KnownNames) -> Ends | None:
    """Split names such as "Leeds - Lyon" or "Leeds to Lyon" into the two ends, if they are lanes."""
    if not all(map(_ARROW.search, labels.names[:3])) or any(
        side.fits(labels.names) for side in (origins, destinations)
    ):
        return None
    parts = [[*_ARROW.split(name, maxsplit=1), ""] for name in labels.names]
    starts, stops = (labels.renamed([pair[end] for pair in parts]) for end in (0, 1))
    return (
        (starts, stops)
        if (starts.repeats or origins.fits(starts.names)) and destinations.fits(stops.names)
        else None
    )


def _could_be_end(table: Table, at: int, sides: Sequence[KnownNames]) -> bool:
    """Whether a column could name one end of the lanes.

    Text can. Numbers and marks can only under a header that is no place itself, or with no headers in the
    first two columns.
    """
    title = table.title(at)
    if permission_role(title) or _holds_answers(table, at):
        return False
    if table.share(at, TEXT, MARK) >= 0.5 and table.share(at, TEXT) > 0:
        return True
    if words.content(title) and not words.listed_side(title):
        return False
    if not table.head:
        return at <= table.columns[0] + 1 and len(table.columns) <= 4
    named = any(title in names for side in sides for names in side.spellings)
    return table.sheet.kind(table.header, at) == TEXT and not named


def _holds_answers(table: Table, at: int) -> bool:
    """Whether the column has only words for yes and no, under a header that does not say it lists places."""
    if side_by_header(table, at) or not table.share(at, TEXT):
        return False
    return all(words.yes_or_no(name) is not None for name in table.labels(at).names if name)


def _score(table: Table, at: int, known: KnownNames, side: str, overridden: bool) -> float | None:
    """Rate a column as the names of `side`, by its header and by how many are `known`. None rules it out."""
    labels, header_side = table.labels(at), side_by_header(table, at)
    header_score = 0.0
    if header_side in (SITE, CUSTOMER):
        header_score = 0.75 if header_side == side else -0.75
    if at in table.overridden:
        header_score *= 20
    names, fit = known.best(labels.names)
    least_fit = 0.5 if header_side or table.share(at, TEXT, MARK) >= 0.5 else 0.9  # Numbers fit by chance.
    if fit >= least_fit:
        covered, first_names = min(1.0, len(labels.names) / max(known.count, 1)), labels.names[:50]
        return 1 + fit + header_score + 0.5 * covered * names.count(first_names) / len(first_names)
    # The names are in no list. That is usual for plants and sites, but not for customers who have a list.
    if known.count and side != SITE:
        return None
    if known.count and table.head and table.is_numeric(at) and not header_side:
        return None  # Amounts, such as those under "Capex", are no names.
    has_costs = overridden or any(
        words.content(table.title(column)) in ("cost", "distance")
        for column in table.columns[:_MOST_NAME_COLUMNS]
    )
    names_repeat = 1 < len(labels.known) < np.count_nonzero(labels.among(labels.known))
    return header_score if header_side == side or (has_costs and names_repeat) else None


def _are_two_ends(table: Table, start: int, stop: int) -> bool:
    """Whether two columns are the ends of lanes, and not, say, a code and its name.

    They are if the headers say from and to, or if a name in one is paired with several in the other.
    """
    origins, destinations = table.labels(start).filled_down(), table.labels(stop)
    pairs = _count_pairs(origins, destinations)
    headers_say_so = (side_by_header(table, start), side_by_header(table, stop)) == (
        SITE,
        CUSTOMER,
    ) or _are_plants_and_sites(table, start, stop)
    return headers_say_so or (
        pairs > min(len(origins.names), len(destinations.names))
        and 3 * pairs > len(origins.which) / _MOST_NAME_COLUMNS
    )


def _are_plants_and_sites(table: Table, start: int, stop: int) -> bool:
    """Whether the headers are such as "Plant" and "Depot"."""
    echelons = [side_by_header(table, at) and words.echelon(table.title(at)) for at in (start, stop)]
    return echelons == [PLANT, SITE]


def _holds_lanes(table: Table, at: int) -> bool:
    """Whether a column has a value for each lane, and is no field of one end and no mere detail."""
    title = table.title(at)
    content = words.content(title)
    if words.listed_side(title) or words.variant(title) or at in table.overridden:
        return False
    if permission_role(title):
        return bool(table.sheet.kinds[table.rows, at].any())
    if content == "rule":
        return table.share(at, BLANK, NUMBER, MARK, TEXT) > 0
    if content in ("cost", "distance", "rate") and not words.is_field(title):
        return table.share(at, NUMBER, MARK, ERROR) > 0
    return table.is_numeric(at) and not words.is_field(title) and bool(content or not words.is_detail(title))


def lanes_of(table: Table, ends: Ends, column: int, *sides: KnownNames) -> LaneTable | None:
    """Read one column of a list of lanes, without totals and repeated headers. None if no row is left.

    `sides` are the known origins and destinations. Past an empty row, only lanes with a known name count.
    """
    sheet, rows = table.sheet, table.rows
    name_columns = [end.column for end in ends]
    spellings = [side.best(end.names)[0] for side, end in zip(sides, ends, strict=True)]
    origin_known, destination_known = (end.among(names) for end, names in zip(ends, spellings, strict=True))
    has_origin, has_destination = (sheet.kinds[rows, at] != BLANK for at in name_columns)
    has_value, before_gap = sheet.kinds[rows, column] != BLANK, rows < table.parts[0].stop
    keep = (has_origin & has_destination) | ((has_origin | has_destination) & has_value)
    keep &= (
        before_gap
        | (origin_known & destination_known)
        | (has_origin & has_destination & (origin_known | destination_known) & has_value)
        | (~has_origin & destination_known)
    )
    if name_columns[0] == name_columns[1]:
        # A lane whose one cell of names is blank stays, to be reported, unless it could be the sum.
        values = np.nan_to_num(sheet.values[rows, column])
        could_be_sum = (rows >= rows[keep].max(initial=0)) & (values > values[keep].max(initial=0))
        keep |= has_value & before_gap & ~could_be_sum
    for end, names in zip(ends, spellings, strict=True):
        keep &= ~_totals_and_headers(end, names, table.title(end.column))
    if not keep.any():
        return None
    origins, destinations = (end if keep.all() else end.take(keep) for end in ends)
    if name_columns[0] < name_columns[1]:
        origins = origins.filled_down()
    else:
        destinations = destinations.filled_down()
    lanes = LaneTable(
        table,
        rows[keep],
        [column],
        origins,
        destinations,
        is_matrix=False,
        title=table.title(column),
        header=table.header_of(column),
        ends_are_listed=all(map(len, spellings)),
    )
    for at in table.label_columns:
        kind = None if at in name_columns else words.lane_variant(table.title(at))
        if kind and (kind == PRODUCT or _repeats_a_lane(lanes)):
            lanes.variants[kind] = Labels.of(sheet, lanes.rows, at)
    return lanes


def _repeats_a_lane(lanes: LaneTable) -> bool:
    """Whether some lane stands twice, so that a column of periods or modes must tell its rows apart."""
    return _count_pairs(lanes.origins, lanes.destinations) < len(lanes.rows)


def _count_pairs(origins: Labels, destinations: Labels) -> int:
    """Count the distinct pairs of names. Sorting is far quicker than `np.unique`."""
    return int(
        np.count_nonzero(
            np.diff(np.sort(origins.which * len(destinations.names) + destinations.which), prepend=-1)
        )
    )


def _totals_and_headers(labels: Labels, names: Names, title: str) -> Bools:
    """The rows that are subtotals or repeat the header `title`, unless a place has that name."""

    def is_aside(name: str) -> bool:
        return bool(name) and (name == title or bool(words.may_be_total(name) and words.is_subtotal(name)))

    return labels.where(lambda name: is_aside(name) and name not in names)
