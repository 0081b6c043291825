"""Makes lines of the tables of lanes, once it is known which places are sites, customers and plants."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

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
    """`sides` are the names that the lists have. A side with no list has those of the lanes."""
    lines = [_unpriced_line(one) for one in lanes if not one.role]
    for one in [one for one in lanes if one.role]:
        ends = [sides[side] for side in LEGS[one.leg]]
        one.line().use()
        one.assumed = (
            one.assumed and mostly_among(one.origins.names, one.destinations.known) and not is_symmetric(one)
        )
        lines += _lines(one, ends, log)
        _check_guess(one, ends, log)
        _check_names(one, ends, log)
        warn_of_doubtful_numbers(one, log)
    return [line.use() for line in lines]


def _unpriced_line(lanes: LaneTable) -> Line:
    """The line of a table with no costs or distances. It is used only if it allows or forbids lanes."""
    line = lanes.line()
    role, values = permission_role(lanes.title), lanes.values
    is_filled = lanes.sheet.kinds[block_index(lanes.rows, lanes.columns)].any()
    if role and is_filled and np.isin(values, (0, 1)).all() and lanes.remark in ("", EMPTY, PLAN):
        line.role, line.remark = role, ""
    return line


def _lines(one: LaneTable, ends: list[Names], log: Log) -> Iterator[Line]:
    """That of its numbers, for each direction that they serve, and those of names that no list has."""
    what, (home, one_way) = LANE_ROLES[one.role][1], _pairs(one)
    mirrored = one_way and what == DISTANCE
    if one_way:
        _say_one_way(one.line(), mirrored, log)
    for way in (one, one.reversed())[: 1 + mirrored]:
        if part := _without_spares(way, ends, mirrored):
            line = part.line()
            line.mirrored, line.at_home = mirrored, not home and what == DISTANCE
            line.is_part = one.overridden and what == COST
            yield line
            for side, labels, names in zip(LEGS[one.leg], part.ends, ends, strict=True):
                if not names or (one.assumed and side == SITE):
                    yield replace(names_line(side, labels, way.table, line), adds=True)


def _say_one_way(line: Line, mirrored: bool, log: Log) -> None:
    once = f"{line.described} has each pair of places once, and"
    if mirrored:
        log.note(f"{once} is read for both directions.")
    elif not line.overridden:
        log.warn(
            f'{once} the lanes the other way are barred. If they are distances, set it to "distance" '
            f"{line.correction('distance')}, and give a rate."
        )


def _pairs(one: LaneTable) -> tuple[bool, bool]:
    """Whether a place is ever paired with itself, and whether each pair of places stands just one way."""
    origins, destinations = one.origins, one.destinations
    numbered = all(
        labels.sheet and labels.sheet.kind(int(labels.rows[0]), labels.column) == NUMBER
        for labels in (origins, destinations)
    )
    if (
        one.leg != OUTBOUND
        or not mostly_among(origins.names, destinations.known)
        or (numbered and len(origins.names) != len(destinations.names))
    ):
        return True, False
    places = Names([*origins.names, *destinations.names])
    starts, stops = (
        np.array([places.find(name) or 0 for name in own.names])[own.which] for own in (origins, destinations)
    )
    filled = one.sheet.kinds[block_index(one.rows, one.columns)] == NUMBER
    starts, stops = (
        own[filled]
        for own in np.broadcast_arrays(starts[:, None], stops[None, :] if one.is_matrix else stops[:, None])
    )
    apart = starts != stops
    keys, back = (a[apart] * len(places) + b[apart] for a, b in ((starts, stops), (stops, starts)))
    return not apart.all(), len(keys) > 2 and not np.isin(keys, back).any()


def _without_spares(one: LaneTable, ends: list[Names], mirrored: bool) -> LaneTable | None:
    """A table between all places also has lanes from customers and to sites."""
    keep = []
    for labels, own, other in zip(one.ends, ends, ends[::-1], strict=True):
        lacking = len(own) and own.count(labels.names) < len(labels.names)
        complete = lacking and (mirrored or labels.known.count(own.names) == len(own))
        keep.append(labels.among(own) | ~labels.among(other) if complete else None)
    return one.part(*keep)


def _check_guess(one: LaneTable, ends: list[Names], log: Log) -> None:
    line = one.line()
    if one.assumed:
        origins = names_line(SITE, one.origins, one.table, line)
        log.warn(
            f"{line.described} has the same names on both edges, and differs from its mirror image. "
            f'It is taken to have sites in {line.sheet.turned.line}s. Type "Site" or "Customer" in its '
            f"corner to say what its rows are, or set their names to that {origins.correction(CUSTOMER)}."
        )
    if not one.overridden and not one.content and not all(map(len, ends)):
        log.warn(
            f"{line.described} is taken for the {line.role}s, though no title says so. "
            f'Confirm it as "{line.role}" {line.correction(line.role)}.'
        )
    if one.role == COST and not one.overridden and len(ends[0]) and not mostly_among(ends[0].names, ends[1]):
        onward = [
            name for name in one.origins.names[:_MOST_COMPARED] if name in ends[1] and name not in ends[0]
        ]
        if onward and len(onward) < len(ends[1]):
            log.warn(
                f"{line.described} has lanes from {join_names(onward, 3)}. They are left out, since a "
                "customer passes "
                f'nothing on. To accept that, confirm it as "{COST}" {line.correction(COST)}.'
            )


def _check_names(one: LaneTable, ends: list[Names], log: Log) -> None:
    if (
        not one.is_matrix
        and one.header
        and all(
            one.sheet.text(one.header.row, labels.column) in names
            for labels, names in zip(one.ends, ends, strict=True)
        )
    ):
        log.fault(one.header, f"a {one.role} is wanted: a number, or a blank or x to bar the lane")
    for side, labels, names in zip(LEGS[one.leg], one.ends, ends, strict=True):
        if not one.is_matrix and (twins := _near_twins(labels)) and labels.column not in one.table.overridden:
            column = names_line(side, labels, one.table)
            log.warn(
                f"The {side}s {join_names(twins)} in {column.address} have nearly the same name, "
                "and are taken "
                f'for two. If they are one, spell them alike. If not, confirm the column as "{side}" '
                f"{column.correction(side)}."
            )
        for name in [name for name in names.names[-1:] if words.is_total(name)]:
            log.warn(f'"{name}" is read as a {side}, since it has lanes of its own and is no sum.')


def _near_twins(labels: Labels) -> list[str]:
    """Two names that differ only in punctuation, or by a slip in one that has far fewer lanes."""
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
