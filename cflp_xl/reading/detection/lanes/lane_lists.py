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

_MOST_ENDS = 12
_ARROW = re.compile(r" *(?:-+>|→|=>) *| (?:[-–—]|to) ")


def find_lanes(
    table: Table, origins: KnownNames, destinations: KnownNames, lists: Lists
) -> Iterator[LaneTable]:
    """Each column of numbers, if the table is a list of lanes."""
    ends = lane_ends(table, origins, destinations)
    own = lists.on(table)
    if ends is None or (any(not one.labels().repeats for one in own) and not _is_flat_table(ends, own)):
        return
    free = [
        at for at in table.columns[:200] if all(at != end.column for end in ends) and not is_taken(table, at)
    ]
    numeric = [at for at in free if _holds_lanes(table, at)]
    for at in numeric:
        lanes = lanes_of(table, ends, at, origins, destinations)
        if lanes and len(numeric) == 1 and not lanes.content and not words.is_remark(lanes.title):
            lanes.title = (
                title_among([*(ref.text for ref in table.titles[1:]), *table.sheet.captions]) or lanes.title
            )
        if lanes:
            yield lanes


def _is_flat_table(ends: Ends, listings: Lists) -> bool:
    """Whether each row has a lane with the amounts of both its ends, and some place has several lanes."""
    name_columns = {listing.keys[0] for listing in listings.keyed}
    are_full = not any("" in end.names for end in ends)
    return are_full and name_columns == {end.column for end in ends} and any(end.repeats for end in ends)


def lane_ends(
    table: Table, origins: KnownNames, destinations: KnownNames, overridden: bool = False
) -> Ends | None:
    """The origins and the destinations. Headers decide where the names would fit either way."""
    columns = [
        at for at in table.label_columns[:_MOST_ENDS] if could_name(table, at) and not is_taken(table, at)
    ]
    columns = [at for at in columns if at in table.columns and _is_end(table, at, (origins, destinations))]
    if columns and (ends := _in_one_cell(table.labels(columns[0]), origins, destinations)):
        return ends
    if len(columns) < 2 or len(table.columns) < 3:
        return None
    starts, stops = (
        {at: score for at in columns if (score := _score(table, at, known, side, overridden)) is not None}
        for known, side in ((origins, SITE), (destinations, CUSTOMER))
    )
    pairs = [
        (a, b) for a, b in permutations(columns, 2) if a in starts and b in stops and _are_ends(table, a, b)
    ]
    best = max(
        pairs, key=lambda pair: starts[pair[0]] + stops[pair[1]] + _are_tiers(table, *pair), default=None
    )
    return (table.labels(best[0]), table.labels(best[1])) if best else None


def _in_one_cell(labels: Labels, origins: KnownNames, destinations: KnownNames) -> Ends | None:
    """As in "Leeds - Lyon" or "Leeds to Lyon"."""
    if not all(map(_ARROW.search, labels.names[:3])) or any(
        side.fits(labels.names) for side in (origins, destinations)
    ):
        return None
    parts = [[*_ARROW.split(name, maxsplit=1), ""] for name in labels.names]
    starts, stops = (labels.renamed([own[end] for own in parts]) for end in (0, 1))
    return (
        (starts, stops)
        if (starts.repeats or origins.fits(starts.names)) and destinations.fits(stops.names)
        else None
    )


def _is_end(table: Table, at: int, sides: Sequence[KnownNames]) -> bool:
    """Numbers are names only under a header that is no name itself, or in the first columns."""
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
    labels, says = table.labels(at), side_by_header(table, at)
    word = (
        0.75
        * ((says == side) - (says in (SITE, CUSTOMER) and says != side))
        * (20 if at in table.overridden else 1)
    )
    names, fit = known.best(labels.names)
    if fit >= (0.5 if says or table.share(at, TEXT, MARK) >= 0.5 else 0.9):
        covered = min(1.0, len(labels.names) / max(known.count, 1))
        return 1 + fit + word + 0.5 * covered * names.count(labels.names[:50]) / len(labels.names[:50])
    if known.count and table.head and table.is_numeric(at) and not says:
        return None  # Amounts, such as those under "Capex", are no names of unlisted places.
    unlisted = side == SITE or not known.count
    titled = overridden or any(
        words.content(table.title(k)) in ("cost", "distance") for k in table.columns[:_MOST_ENDS]
    )
    return (
        word
        if unlisted
        and (
            says == side or (titled and 1 < len(labels.known) < np.count_nonzero(labels.among(labels.known)))
        )
        else None
    )


def _are_ends(table: Table, a: int, b: int) -> bool:
    """Whether one of the two comes again with another name in the other, or the headers say from and to."""
    one, other = table.labels(a).filled_down(), table.labels(b)
    pairs = _count_pairs(one, other)
    worded = (side_by_header(table, a), side_by_header(table, b)) == (SITE, CUSTOMER) or _are_tiers(
        table, a, b
    )
    return worded or (
        pairs > min(len(one.names), len(other.names)) and 3 * pairs > len(one.which) / _MOST_ENDS
    )


def _are_tiers(table: Table, a: int, b: int) -> bool:
    """Whether the headers are such as "Plant" and "Depot"."""
    tiers = [side_by_header(table, at) and words.echelon(table.title(at)) for at in (a, b)]
    return tiers == [PLANT, SITE]


def _holds_lanes(table: Table, at: int) -> bool:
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


def lanes_of(table: Table, labels: Ends, column: int, *sides: KnownNames) -> LaneTable | None:
    """The lanes of one column, without totals and repeated headers. Past a gap, only those of known names."""
    sheet, rows = table.sheet, table.rows
    ends = [one.column for one in labels]
    spellings = [side.best(one.names)[0] for side, one in zip(sides, labels, strict=True)]
    known = [one.among(names) for one, names in zip(labels, spellings, strict=True)]
    named = [sheet.kinds[rows, at] != BLANK for at in ends]
    valued, firm = sheet.kinds[rows, column] != BLANK, rows < table.parts[0].stop
    keep = (named[0] & named[1]) | ((named[0] | named[1]) & valued)
    keep &= (
        firm
        | (known[0] & known[1])
        | (named[0] & named[1] & (known[0] | known[1]) & valued)
        | (~named[0] & known[1])
    )
    if ends[0] == ends[1]:  # A lane may have lost its one name. A sum stands last, and is the largest.
        values = np.nan_to_num(sheet.values[rows, column])
        keep |= valued & firm & ((rows < rows[keep].max(initial=0)) | (values <= values[keep].max(initial=0)))
    for one, names, at in zip(labels, spellings, ends, strict=True):
        keep &= ~_asides(one, names, table.title(at))
    if not keep.any():
        return None
    origins, destinations = (one if keep.all() else one.take(keep) for one in labels)
    origins, destinations = (
        (origins.filled_down(), destinations) if ends[0] < ends[1] else (origins, destinations.filled_down())
    )
    header = table.header_of(column)
    lanes = LaneTable(table, rows[keep], [column], origins, destinations, False, table.title(column), header)
    lanes.sure = all(map(len, spellings))
    for at in table.label_columns:
        kind = None if at in ends else words.lane_variant(table.title(at))
        if kind and (kind == PRODUCT or _tells_apart(lanes)):
            lanes.variants[kind] = Labels.of(sheet, lanes.rows, at)
    return lanes


def _tells_apart(lanes: LaneTable) -> bool:
    """Whether a further column is needed, since some lane stands twice."""
    return _count_pairs(lanes.origins, lanes.destinations) < len(lanes.rows)


def _count_pairs(one: Labels, other: Labels) -> int:
    """How many different ones there are. Sorting is far quicker than `np.unique`."""
    return int(np.count_nonzero(np.diff(np.sort(one.which * len(other.names) + other.which), prepend=-1)))


def _asides(labels: Labels, names: Names, title: str) -> Bools:
    def is_aside(name: str) -> bool:
        return bool(name) and (name == title or bool(words.may_be_total(name) and words.is_subtotal(name)))

    return labels.where(lambda name: is_aside(name) and name not in names)
