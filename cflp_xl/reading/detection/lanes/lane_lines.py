"""Turns the tables of lanes into lines of the Reading, and warns of what had to be guessed about them."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cflp_xl.model.wording import join_names
from cflp_xl.reading.detection.headers import words
from cflp_xl.reading.detection.lanes.choose_tables import EMPTY, PLAN
from cflp_xl.reading.detection.lanes.doubtful_numbers import warn_of_doubtful_numbers
from cflp_xl.reading.detection.lanes.lane_table import LaneTable
from cflp_xl.reading.detection.lanes.matrices import is_symmetric
from cflp_xl.reading.detection.lanes.permissions import permission_role
from cflp_xl.reading.detection.lists.listings import mostly_among, names_line
from cflp_xl.reading.lines import COST, CUSTOMER, DISTANCE, LANE_ROLES, LEGS, OUTBOUND, SITE, Line
from cflp_xl.reading.log import Log
from cflp_xl.reading.tables.labels import Labels
from cflp_xl.reading.tables.names import Names, likely_name, plain_name
from cflp_xl.reading.tables.sheet import NUMBER, block_index

_MOST_COMPARED = 300


def lane_lines(lanes: Sequence[LaneTable], sides: dict[str, Names], log: Log) -> list[Line]:
    """Make and claim the lines of all tables of lanes.

    `sides` has the listed names of the sites, customers and plants. A side with no list takes the names that
    the lanes have.
    """
    lines = [_unpriced_line(table) for table in lanes if not table.role]
    for table in [table for table in lanes if table.role]:
        listed_ends = [sides[side] for side in LEGS[table.leg]]
        table.line().use()
        table.orientation_assumed = (
            table.orientation_assumed
            and mostly_among(table.origins.names, table.destinations.known)
            and not is_symmetric(table)
        )
        lines += _lines_in_use(table, listed_ends, log)
        _check_guess(table, listed_ends, log)
        _check_names(table, listed_ends, log)
        warn_of_doubtful_numbers(table, log)
    return [line.use() for line in lines]


def _unpriced_line(lanes: LaneTable) -> Line:
    """The line of a table with no costs or distances. It is used only if it allows or forbids lanes."""
    line = lanes.line()
    role, values = permission_role(lanes.title), lanes.values
    is_filled = lanes.sheet.kinds[block_index(lanes.rows, lanes.columns)].any()
    if role and is_filled and np.isin(values, (0, 1)).all() and lanes.remark in ("", EMPTY, PLAN):
        line.role, line.remark = role, ""
    return line


def _lines_in_use(table: LaneTable, ends: list[Names], log: Log) -> Iterator[Line]:
    """Yield the line of the table's numbers, and lines for the names of any end that has no list.

    Distances that are given once for each pair of places yield their lines for both directions.
    """
    measure = LANE_ROLES[table.role][1]
    pairs = _check_pairs(table)
    mirrored = pairs.are_one_way and measure == DISTANCE
    if pairs.are_one_way:
        _report_one_way(table.line(), mirrored, log)
    directions = [table]
    if mirrored:
        directions.append(table.reversed())
    for direction in directions:
        part = _without_extra_places(direction, ends, mirrored)
        if part is None:
            continue
        line = part.line()
        line.mirrored, line.at_home = mirrored, pairs.lack_diagonal and measure == DISTANCE
        line.is_part = table.overridden and measure == COST
        yield line
        for side, labels, names in zip(LEGS[table.leg], part.ends, ends, strict=True):
            if not names or (table.orientation_assumed and side == SITE):
                yield replace(names_line(side, labels, direction.table, line), adds=True)


def _report_one_way(line: Line, mirrored: bool, log: Log) -> None:
    once = f"{line.described} has each pair of places once, and"
    if mirrored:
        log.note(f"{once} is read for both directions.")
    elif not line.overridden:
        log.warn(
            f'{once} the lanes the other way are barred. If they are distances, set it to "distance" '
            f"{line.correction('distance')}, and give a rate."
        )


class _Pairs(NamedTuple):
    """What a table with the same places at both ends leaves out."""

    lack_diagonal: bool = False  # No place is paired with itself.
    are_one_way: bool = False  # Each pair of places stands in one direction only.


def _check_pairs(table: LaneTable) -> _Pairs:
    """Find how a table between one set of places lists its pairs: one way only, or with no diagonal."""
    origins, destinations = table.ends
    are_numbered = all(
        labels.sheet and labels.sheet.kind(int(labels.rows[0]), labels.column) == NUMBER
        for labels in table.ends
    )
    match_by_chance = are_numbered and len(origins.names) != len(destinations.names)
    if table.leg != OUTBOUND or match_by_chance or not mostly_among(origins.names, destinations.known):
        return _Pairs()
    places = Names([*origins.names, *destinations.names])
    has_number = table.sheet.kinds[block_index(table.rows, table.columns)] == NUMBER
    starts, stops = (
        np.array([places.find(name) or 0 for name in labels.names])[cells[has_number]]
        for labels, cells in zip(table.ends, table.cell_ends(), strict=True)
    )
    apart = starts != stops
    forward = starts[apart] * len(places) + stops[apart]
    backward = stops[apart] * len(places) + starts[apart]
    return _Pairs(bool(apart.all()), len(forward) > 2 and not np.isin(forward, backward).any())


def _without_extra_places(table: LaneTable, ends: list[Names], mirrored: bool) -> LaneTable | None:
    """Drop the lanes from customers and to sites, which a table between all places has too."""
    keep = []
    for labels, listed, other_side in zip(table.ends, ends, ends[::-1], strict=True):
        has_unlisted = len(listed) and listed.count(labels.names) < len(labels.names)
        is_between_all = has_unlisted and (mirrored or labels.known.count(listed.names) == len(listed))
        keep.append(labels.among(listed) | ~labels.among(other_side) if is_between_all else None)
    return table.part(*keep)


def _check_guess(table: LaneTable, ends: list[Names], log: Log) -> None:
    """Warn if the table's orientation or its role was a guess, or if it has lanes from customers."""
    line = table.line()
    if table.orientation_assumed:
        origins = names_line(SITE, table.origins, table.table, line)
        log.warn(
            f"{line.described} has the same names on both edges, and differs from its mirror image. "
            f'It is taken to have sites in {line.sheet.turned.line}s. Type "Site" or "Customer" in its '
            f"corner to say what its rows are, or set their names to that {origins.correction(CUSTOMER)}."
        )
    if not table.overridden and not table.content and not all(map(len, ends)):
        log.warn(
            f"{line.described} is taken for the {line.role}s, though no title says so. "
            f'Confirm it as "{line.role}" {line.correction(line.role)}.'
        )
    if (
        table.role == COST
        and not table.overridden
        and len(ends[0])
        and not mostly_among(ends[0].names, ends[1])
    ):
        onward = [
            name for name in table.origins.names[:_MOST_COMPARED] if name in ends[1] and name not in ends[0]
        ]
        if onward and len(onward) < len(ends[1]):
            log.warn(
                f"{line.described} has lanes from {join_names(onward, 3)}. They are left out, since a "
                f'customer passes nothing on. To accept that, confirm it as "{COST}" {line.correction(COST)}.'
            )


def _check_names(table: LaneTable, ends: list[Names], log: Log) -> None:
    """Report a first lane that was taken for the headers, likely misspellings, and a place
    named as a total.
    """
    if (
        not table.is_matrix
        and table.header
        and all(
            table.sheet.text(table.header.row, labels.column) in names
            for labels, names in zip(table.ends, ends, strict=True)
        )
    ):
        log.fault(table.header, f"a {table.role} is wanted: a number, or a blank or x to bar the lane")
    for side, labels, names in zip(LEGS[table.leg], table.ends, ends, strict=True):
        if (
            not table.is_matrix
            and (twins := _near_twins(labels))
            and labels.column not in table.table.overridden
        ):
            column = names_line(side, labels, table.table)
            log.warn(
                f"The {side}s {join_names(twins)} in {column.address} have nearly the same name, and are "
                f'taken for two. If they are one, spell them alike. If not, confirm the column as "{side}" '
                f"{column.correction(side)}."
            )
        if names and words.is_total(name := names.names[-1]):
            log.warn(f'"{name}" is read as a {side}, since it has lanes of its own and is no sum.')


def _near_twins(labels: Labels) -> list[str]:
    """Find two names that differ only in punctuation, or by a typing error in one with far fewer lanes."""
    counts = np.bincount(labels.which)
    seen: dict[str, str] = {}
    for name in labels.known.names:
        if (other := seen.setdefault(plain_name(name), name)) != name:
            return [f'"{other}"', f'"{name}"']
    rare = np.flatnonzero((2 * counts < np.median(counts)) & (len(counts) <= _MOST_COMPARED))
    for name in (labels.names[at] for at in rare):
        others = [other for other in labels.known.names if plain_name(other) != plain_name(name)]
        if (match := likely_name(name, others, 0.8)) and not any(map(str.isdigit, name)) and len(name) > 3:
            return [f'"{match}"', f'"{name}"']
    return []
