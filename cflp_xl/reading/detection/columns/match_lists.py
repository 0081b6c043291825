"""Settles the lists against the lanes: whose names they hold, in which column, and in which rows."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cflp_xl.model.arrays import Bools
from cflp_xl.reading.detection.columns.place_kinds import find_kinds, keep_own_kind
from cflp_xl.reading.detection.headers import words
from cflp_xl.reading.detection.lanes.choose_tables import EMPTY, PLAN
from cflp_xl.reading.detection.lanes.lane_table import LaneTable
from cflp_xl.reading.detection.lists.addresses import address_columns, is_addressed
from cflp_xl.reading.detection.lists.listings import Listing, Lists, joined_names, mostly_among, overlap
from cflp_xl.reading.detection.lists.name_columns import sample, side_by_header
from cflp_xl.reading.lines import FIELDS, LEGS, PLANT, SITE, SIZE, TOWN
from cflp_xl.reading.log import Log
from cflp_xl.reading.tables.labels import SAMPLE, Labels
from cflp_xl.reading.tables.names import Names, likely_name
from cflp_xl.reading.tables.sheet import DATE_OR_BOOLEAN, NUMBER
from cflp_xl.reading.tables.table import Table


def names_in_lanes(lanes: Sequence[LaneTable], side: str) -> Names:
    """The names that the lanes in use have for one side."""
    own = [one for one in lanes if one.role and side in LEGS[one.leg]]
    return joined_names([one.ends[LEGS[one.leg].index(side)] for one in own])


def match_lists_to_lanes(
    lists: Lists, lanes: Sequence[LaneTable], located: Sequence[Table], log: Log
) -> None:
    """Where no lanes name a side, the tables with coordinates or towns do."""
    named = {side: names_in_lanes(lanes, side) for side in FIELDS}
    _drop_margins_of_plans(lists, lanes)
    of_lanes = {one.table for one in lanes if not one.is_matrix}
    for one in lists:
        one.repeats = one.table in of_lanes
    keep_own_kind(lists, log)
    lists[:] = [part for one in lists if one.fields for part in _by_tier(one, lists, named)]
    for side, names in named.items():
        own = [one for one in lists.of(side).keyed if not one.given]
        if not names:
            for one in own:
                _prefer_unique_id(one, log)
        _settle_side(own, names, lists.of(*FIELDS.keys() - {side}), located)
    lists.prune()


def _settle_side(own: Sequence[Listing], names: Names, others: Lists, located: Sequence[Table]) -> None:
    for one in own:
        _choose_key(one, names or own[0].labels().known)
    related = [one for one in own if _is_related(one, names, located)]
    for one in own:
        if related and one not in related and not one.overridden and not _is_looked_up(one, related):
            _drop_unrelated(one, related)
        if one.fields and len(one.doubtful):
            _settle_rows(one, names, others, located)


def _drop_margins_of_plans(lists: Lists, lanes: Sequence[LaneTable]) -> None:
    """Beside a Solver model's plan, "Capacity" is often capacity times open. Prefer any other list."""
    edges = {
        ref.upright
        for one in lanes
        for labels in one.ends
        if one.remark in (PLAN, EMPTY) and (ref := labels.ref(0))
    }
    margins = [
        one
        for one in lists
        if one.keys and len(one.rows) and (ref := one.labels().ref(0)) and ref.upright in edges
    ]
    elsewhere = {field.role for one, field in lists.fields if one not in margins}
    for one in margins:
        one.drop(lambda field: field.role in elsewhere and not field.overridden)


def _by_tier(one: Listing, lists: Lists, named: dict[str, Names]) -> list[Listing]:
    """A list of suppliers holds plants, sites or both."""
    if one.side != SITE or not one.keys or one.given:
        return [one]
    if (overridden := one.table.overridden.get(one.keys[0])) in (SITE, PLANT):
        one.side = overridden
        return [one]
    if len(named[PLANT]):
        _choose_key(one, Names([*named[PLANT].names, *named[SITE].names]))
    plants = _plants_in(one, lists, named)
    return [
        replace(one, side=side, rows=one.rows[own], fields=list(one.fields), keys=list(one.keys))
        for side, own in ((PLANT, plants), (SITE, ~plants))
        if own.any()
    ] or [one]


def _plants_in(one: Listing, lists: Lists, named: dict[str, Names]) -> Bools:
    """As the lanes show, or else as its words do."""
    labels, says_plant = one.labels(), words.echelon(one.heading) == PLANT
    is_plant, is_site = labels.among(named[PLANT]), labels.among(named[SITE])
    if (is_plant & ~is_site).any() and (is_site & ~is_plant).any():
        return is_plant & ~is_site
    if is_plant.any():
        return np.full(len(is_plant), is_plant.sum() + says_plant > is_site.sum())
    if (types := find_kinds(one.table, lists)) and {*map(words.echelon, types.names)} >= {PLANT, SITE}:
        tiers = types.where(lambda name: words.echelon(name) == PLANT)
        return np.isin(one.rows, types.rows[tiers]) & ~is_site
    others = (
        other.heading for other in lists.of(SITE).keyed if not overlap(labels.names, other.labels().known)
    )
    feeds = any(words.echelon(title) != PLANT and words.side_in(title) == SITE for title in others)
    return np.full(len(is_site), says_plant and feeds and not is_site.any())


def _choose_key(one: Listing, named: Names) -> None:
    """Of codes and names, use those that the lanes use."""
    fields = one.columns
    keys = [at for at in one.keys if at not in fields]
    if len(keys) > 1 and named.count(some := sample(one.labels().names)) < len(some):
        keys.sort(key=lambda at: -named.count(one.labels(at).names[: 50 * SAMPLE]))
    one.keys = keys or one.keys


def _prefer_unique_id(listing: Listing, log: Log) -> None:
    """Go by a column of unique ids if two places share a name, and nothing else tells their rows apart."""
    table, name_column = listing.table, listing.keys[0]
    if listing.repeats or not listing.labels().repeats or name_column in table.overridden:
        return
    if any(field.adds for field in listing.fields) or _has_rows_per_place(listing):
        return
    address = address_columns(table)
    if address.get(TOWN) == name_column and len(address) > 1:
        return  # Its region tells one Portland from another.
    for column in listing.keys[1:]:
        ids = listing.labels(column)
        if words.is_id(table.title(column), listing.side) and not ids.repeats and all(ids.names):
            listing.keys.remove(column)
            listing.keys.insert(0, column)
            log.note(
                f"Some {listing.side}s in {listing.sheet.address(listing.rows, [name_column])} share a name, "
                f"so they go by their ids in {listing.sheet.address(listing.rows, [column])}."
            )
            return


def _has_rows_per_place(listing: Listing) -> bool:
    """Whether a place may rightly have several rows: one for each product, size, period or order."""
    table = listing.table
    others = [column for column in table.outer_columns if column not in listing.columns]
    return any(map(words.is_history, listing.sheet.captions)) or any(
        words.variant(table.title(column))
        or words.is_history(table.title(column))
        or table.share(column, DATE_OR_BOOLEAN) >= 0.5
        for column in others
    )


def _is_related(one: Listing, named: Names, located: Sequence[Table]) -> bool:
    if len(named):
        return bool(named.count(sample(one.labels().names))) and (
            overlap(one.labels().names, named) >= 0.3 or side_by_header(one.table, one.keys[0]) == one.side
        )
    return one.table in located or any(
        mostly_among(one.labels().names, table.labels(at).known)
        for table in located
        for at in table.label_columns[:3]
    )


def _is_looked_up(one: Listing, related: Sequence[Listing]) -> bool:
    """A list may go by names where another has both those and the codes that the lanes use."""
    for master in related:
        if found := look_up(master, one.table, one.keys[0]):
            one.rows, one.given = found
            one.doubtful, one.defines = one.doubtful[:0], False
            return True
    return False


def look_up(master: Listing, table: Table, key: int) -> tuple[np.ndarray, Labels] | None:
    """The rows of `table` that another column of `master` names, and the names in use for them."""
    theirs = table.labels(key)
    for at in master.keys[1:] if not theirs.repeats else ():
        aliases = master.labels(at)
        places = np.array([-1 if (k := theirs.known.find(name)) is None else k for name in aliases.names])
        found = places[aliases.which]
        if master.table.is_worded(at) and 2 * np.count_nonzero(found >= 0) > len(found):
            rows = dict(zip(theirs.names, theirs.rows.tolist(), strict=True))
            return np.array([rows[theirs.known.names[k]] for k in found[found >= 0]]), master.labels().take(
                found >= 0
            )
    return None


def _drop_unrelated(one: Listing, related: Sequence[Listing]) -> None:
    """A list that no lane names is of something else, such as vehicles, unless its header says not."""
    title = one.title
    missing = not any(other.has(field.role) for other in related for field in one.fields)
    if one.side == SITE and missing and words.variant(title) == SIZE:
        one.variants, one.keys, one.defines, one.doubtful = {SIZE: one.keys[0]}, [], False, one.doubtful[:0]
    else:
        says = words.listed_side(title) == words.side_in_headers(one.side) and not words.variant(title)
        one.drop(lambda field: not says or field.rank < words.SURE)


def _settle_rows(one: Listing, named: Names, others: Lists, located: Sequence[Table]) -> None:
    """A doubtful row counts if the lanes name it or, where there are none, if it says where it is."""
    sheet, sure = one.sheet, one.labels()
    spare = [name for name in named.names if name not in sure.known][:SAMPLE]
    axes = [at for at in one.table.outer_columns if words.is_axis(one.table.title(at))]
    repeats, elsewhere = one.repeats or sure.repeats, [table for table in located if table is not one.table]

    def counts(row: int) -> bool:
        name = sheet.text(row, one.keys[0])
        if not sheet.kinds[row, one.columns].any():
            if name in sure.known or any(name in other.labels().known for other in others):
                return False
            return (
                name in named
                if named
                else _is_placed(one, row, axes, False) or (not axes and _is_amid(one, row))
            )
        if (sheet.used[row, one.columns].any() and not one.overridden) or (
            name in sure.known and not repeats
        ):
            return False
        if named:
            return name in named or bool(likely_name(name, spare, 0.75) and not words.is_total(name))
        return _is_placed(one, row, axes, True) or _is_located(name, elsewhere)

    kept = np.array(list(filter(counts, one.doubtful.tolist())), int)
    one.rows = np.sort(np.concatenate([one.rows, kept]))
    sheet.use(one.rows, one.columns)


def _is_placed(one: Listing, row: int, axes: Sequence[int], filled: bool) -> bool:
    has_axes = any(one.sheet.kind(row, at) == NUMBER for at in axes)
    return has_axes or is_addressed(one.table, row, one.keys[0], filled)


def _is_amid(one: Listing, row: int) -> bool:
    """Whether a name with no number is one of the list, and no note under it."""
    name = one.sheet.text(row, one.keys[0])
    brief = len(words.words(name)) <= 3 and ":" not in name
    return row in one.table.parts[0] and not words.is_aside(name) and (brief or row < one.rows.max(initial=0))


def _is_located(name: str, located: Sequence[Table]) -> bool:
    return any(name in table.labels(at).known for table in located for at in table.label_columns[:3])
