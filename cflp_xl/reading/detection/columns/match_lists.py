"""Matches the lists to the lanes: whose names each list holds, in which column, and in which rows.

Lists are found by their headers alone. Once the lanes are known, their names show which suppliers are plants,
whether a list goes by its codes or its names, and whether a row past a gap still belongs to it.
"""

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
    touching = [table for table in lanes if table.role and side in LEGS[table.leg]]
    return joined_names([table.ends[LEGS[table.leg].index(side)] for table in touching])


def match_lists_to_lanes(
    lists: Lists, lanes: Sequence[LaneTable], located: Sequence[Table], log: Log
) -> None:
    """Revise `lists` in place, so that they agree with the `lanes`.

    Where no lanes name a side, the `located` tables do: those that have coordinates or towns.
    """
    lane_names = {side: names_in_lanes(lanes, side) for side in FIELDS}
    _drop_margins_of_plans(lists, lanes)
    lane_lists = {found.table for found in lanes if not found.is_matrix}
    for listing in lists:
        listing.repeats = listing.table in lane_lists
    keep_own_kind(lists, log)
    lists[:] = [
        part for listing in lists if listing.fields for part in _split_by_echelon(listing, lists, lane_names)
    ]
    for side, names in lane_names.items():
        side_lists = [listing for listing in lists.of(side).keyed if not listing.given]
        if not names:
            for listing in side_lists:
                _prefer_unique_id(listing, log)
        _match_side(side_lists, names, lists.of(*FIELDS.keys() - {side}), located)
    lists.prune()


def _match_side(
    side_lists: Sequence[Listing], names: Names, other_sides: Lists, located: Sequence[Table]
) -> None:
    """Choose the name column and the rows of one side's lists, and drop those that do not fit its `names`."""
    for listing in side_lists:
        _choose_name_column(listing, names or side_lists[0].labels().known)
    related = [listing for listing in side_lists if _is_related(listing, names, located)]
    for listing in side_lists:
        if (
            related
            and listing not in related
            and not listing.overridden
            and not _link_by_alias(listing, related)
        ):
            _drop_unrelated(listing, related)
        if listing.fields and len(listing.doubtful):
            _add_doubtful_rows(listing, names, other_sides, located)


def _drop_margins_of_plans(lists: Lists, lanes: Sequence[LaneTable]) -> None:
    """Drop the fields that stand beside an old plan, if another list has them too.

    Beside the plan of a Solver model, "Capacity" is often the capacity times whether the site is open.
    """
    plan_edges = {
        ref.upright
        for plan in lanes
        for labels in plan.ends
        if plan.remark in (PLAN, EMPTY) and (ref := labels.ref(0))
    }
    margins = [
        listing
        for listing in lists
        if listing.keys
        and len(listing.rows)
        and (ref := listing.labels().ref(0))
        and ref.upright in plan_edges
    ]
    elsewhere = {field.role for listing, field in lists.fields if listing not in margins}
    for listing in margins:
        listing.drop(lambda field: field.role in elsewhere and not field.overridden)


def _split_by_echelon(listing: Listing, lists: Lists, lane_names: dict[str, Names]) -> list[Listing]:
    """A list of suppliers as a list of plants, a list of sites, or one of each."""
    if listing.side != SITE or not listing.keys or listing.given:
        return [listing]
    if (overridden := listing.table.overridden.get(listing.keys[0])) in (SITE, PLANT):
        listing.side = overridden
        return [listing]
    if len(lane_names[PLANT]):
        _choose_name_column(listing, Names([*lane_names[PLANT].names, *lane_names[SITE].names]))
    is_plant = _plant_rows(listing, lists, lane_names)
    return [
        replace(
            listing,
            side=side,
            rows=listing.rows[chosen],
            fields=list(listing.fields),
            keys=list(listing.keys),
        )
        for side, chosen in ((PLANT, is_plant), (SITE, ~is_plant))
        if chosen.any()
    ] or [listing]


def _plant_rows(listing: Listing, lists: Lists, lane_names: dict[str, Names]) -> Bools:
    """Marks the rows that are plants: by the lanes, or else by a column of kinds, or else by the heading."""
    labels = listing.labels()
    is_headed_as_plants = words.echelon(listing.heading) == PLANT
    is_plant, is_site = labels.among(lane_names[PLANT]), labels.among(lane_names[SITE])
    if (is_plant & ~is_site).any() and (is_site & ~is_plant).any():
        return is_plant & ~is_site
    if is_plant.any():  # The whole list goes with the majority, and its heading breaks a tie.
        lead = int(is_plant.sum()) - int(is_site.sum())
        return np.full(len(is_plant), lead > 0 or (lead == 0 and is_headed_as_plants))
    if (kinds := find_kinds(listing.table, lists)) and {*map(words.echelon, kinds.names)} >= {PLANT, SITE}:
        of_plant_kind = kinds.where(lambda name: words.echelon(name) == PLANT)
        return np.isin(listing.rows, kinds.rows[of_plant_kind]) & ~is_site
    # A list headed "Plant" holds the sites, unless there is another list, of sites, for its plants to feed.
    other_headings = (
        other.heading for other in lists.of(SITE).keyed if not overlap(labels.names, other.labels().known)
    )
    has_sites_to_feed = any(
        words.echelon(title) != PLANT and words.side_in(title) == SITE for title in other_headings
    )
    return np.full(len(is_site), is_headed_as_plants and has_sites_to_feed and not is_site.any())


def _choose_name_column(listing: Listing, lane_names: Names) -> None:
    """Of the list's columns of codes and names, put first the one that the lanes use."""
    fields = listing.columns
    keys = [column for column in listing.keys if column not in fields]
    if len(keys) > 1 and lane_names.count(sampled := sample(listing.labels().names)) < len(sampled):
        keys.sort(key=lambda column: -lane_names.count(listing.labels(column).names[: 50 * SAMPLE]))
    listing.keys = keys or listing.keys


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


def _is_related(listing: Listing, lane_names: Names, located: Sequence[Table]) -> bool:
    """Whether the list is about the places that the lanes name or, without lanes, that have a location."""
    if len(lane_names):
        return bool(lane_names.count(sample(listing.labels().names))) and (
            overlap(listing.labels().names, lane_names) >= 0.3
            or side_by_header(listing.table, listing.keys[0]) == listing.side
        )
    return listing.table in located or any(
        mostly_among(listing.labels().names, table.labels(column).known)
        for table in located
        for column in table.label_columns[:3]
    )


def _link_by_alias(listing: Listing, related: Sequence[Listing]) -> bool:
    """Give the list the names in use, if a related list has both those and its own. True if it did."""
    for master in related:
        if found := look_up(master, listing.table, listing.keys[0]):
            listing.rows, listing.given = found
            listing.doubtful, listing.defines = listing.doubtful[:0], False
            return True
    return False


def look_up(master: Listing, table: Table, key: int) -> tuple[np.ndarray, Labels] | None:
    """Translate the names in a table's column `key` by a `master` list that has both codes and names.

    Returns the rows of `table` that were found and the names in use for them, or None if too few were.
    """
    table_names = table.labels(key)
    if table_names.repeats:
        return None
    for alias_column in master.keys[1:]:
        aliases = master.labels(alias_column)
        if master.repeats and not _go_together(aliases, master.labels()):
            continue  # In a list of lanes, that column names the lanes' other ends.
        matches = [table_names.known.find(name) for name in aliases.names]
        places = np.array([-1 if place is None else place for place in matches])[aliases.which]
        is_found = places >= 0
        if master.table.is_worded(alias_column) and 2 * np.count_nonzero(is_found) > len(places):
            row_of = dict(zip(table_names.names, table_names.rows.tolist(), strict=True))
            rows = [row_of[table_names.known.names[place]] for place in places[is_found]]
            return np.array(rows), master.labels().take(is_found)
    return None


def _go_together(aliases: Labels, names: Labels) -> bool:
    """Whether each alias always stands with the same name."""
    return len(set(zip(aliases.which.tolist(), names.which.tolist(), strict=True))) == len(aliases.names)


def _drop_unrelated(listing: Listing, related: Sequence[Listing]) -> None:
    """Drop a list that no lane names, as being of something else, such as vehicles.

    It is kept if its header names the side, or if it lists the sizes in which every site can be built.
    """
    title = listing.title
    has_new_roles = not any(other.has(field.role) for other in related for field in listing.fields)
    if listing.side == SITE and has_new_roles and words.variant(title) == SIZE:
        listing.variants = {SIZE: listing.keys[0]}
        listing.keys = []
        listing.defines = False
        listing.doubtful = listing.doubtful[:0]
    else:
        is_headed_as_side = words.listed_side(title) == words.side_in_headers(
            listing.side
        ) and not words.variant(title)
        listing.drop(lambda field: not is_headed_as_side or field.rank < words.SURE)


def _add_doubtful_rows(
    listing: Listing, lane_names: Names, other_sides: Lists, located: Sequence[Table]
) -> None:
    """Add each doubtful row that the lanes name or, where there are no lanes, that has a location."""
    table, sheet, sure = listing.table, listing.sheet, listing.labels()
    unlisted_names = [name for name in lane_names.names if name not in sure.known][:SAMPLE]
    axes = [column for column in table.outer_columns if words.is_axis(table.title(column))]
    may_repeat = listing.repeats or sure.repeats
    located_elsewhere = [other for other in located if other is not table]

    def empty_row_belongs(row: int, name: str) -> bool:
        if name in sure.known or any(name in other.labels().known for other in other_sides):
            return False
        if lane_names:
            return name in lane_names
        return _is_placed(listing, row, axes, has_numbers=False) or (
            not axes and _is_within_list(listing, row)
        )

    def filled_row_belongs(row: int, name: str) -> bool:
        """Whether a doubtful row that holds values is an entry of the list."""
        is_claimed = sheet.used[row, listing.columns].any() and not listing.overridden
        if is_claimed or (name in sure.known and not may_repeat):
            return False
        if not lane_names:
            return _is_placed(listing, row, axes, has_numbers=True) or _is_located(name, located_elsewhere)
        # A misspelt name is kept too, so that it is reported.
        return name in lane_names or bool(
            likely_name(name, unlisted_names, 0.75) and not words.is_total(name)
        )

    kept = []
    for row in listing.doubtful.tolist():
        belongs = filled_row_belongs if sheet.kinds[row, listing.columns].any() else empty_row_belongs
        if belongs(row, sheet.text(row, listing.keys[0])):
            kept.append(row)
    listing.rows = np.sort(np.concatenate([listing.rows, np.array(kept, int)]))
    sheet.use(listing.rows, listing.columns)


def _is_placed(listing: Listing, row: int, axes: Sequence[int], has_numbers: bool) -> bool:
    """Whether the row has a coordinate in one of the columns `axes`, or a town or a postcode."""
    has_axes = any(listing.sheet.kind(row, column) == NUMBER for column in axes)
    return has_axes or is_addressed(listing.table, row, listing.keys[0], has_numbers)


def _is_within_list(listing: Listing, row: int) -> bool:
    """Whether a name with no number is one of the list, and no note under it."""
    name = listing.sheet.text(row, listing.keys[0])
    brief = len(words.words(name)) <= 3 and ":" not in name
    return (
        row in listing.table.parts[0]
        and not words.is_aside(name)
        and (brief or row < listing.rows.max(initial=0))
    )


def _is_located(name: str, located: Sequence[Table]) -> bool:
    """Whether a table with coordinates or towns has this name."""
    return any(name in table.labels(column).known for table in located for column in table.label_columns[:3])
