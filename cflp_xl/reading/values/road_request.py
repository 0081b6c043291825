"""Reads which lanes `cflp roads` is to measure, and where their ends are. It needs no cost and no rate."""

from collections.abc import Sequence
from typing import NamedTuple

from cflp_xl.cells.limits import check_lanes
from cflp_xl.model import InputError
from cflp_xl.model.wording import join_names
from cflp_xl.places.globe import Spot
from cflp_xl.reading.lines import COST, CUSTOMER, DISTANCE, IGNORE, LEGS, OUTBOUND, PLANT, SITE, Line
from cflp_xl.reading.log import Log
from cflp_xl.reading.options import ReadOptions
from cflp_xl.reading.values import assemble
from cflp_xl.reading.values.costs.lanes import lines_of
from cflp_xl.reading.values.costs.road_distances import ON_GLOBE, road_legs, spots_of
from cflp_xl.reading.values.costs.tariffs import legs_of
from cflp_xl.reading.values.geography.distances import distance_unit, read_points
from cflp_xl.reading.values.joining.sides import Side


class RoadRequest(NamedTuple):
    """The lanes to measure by road: the sides at the ends of each leg, and each side's names and spots."""

    legs: list[tuple[str, str]]
    names: dict[str, Sequence[str]]
    spots: dict[str, list[Spot]]
    unit: str
    costs: str  # Where the costs of the deliveries are given, if they are.


def read_request(all_lines: Sequence[Line], options: ReadOptions, log: Log) -> RoadRequest:
    """The lanes to measure, from the lines of the Reading. Raises an InputError for all the faults."""
    lines = [line for line in all_lines if line.role not in ("", IGNORE)]
    settings = assemble.read_settings(lines, options, log)
    sides = {kind: Side.listed(kind, lines, log) for kind in (SITE, CUSTOMER, PLANT)}
    if not len(sides[CUSTOMER]):
        log.refuse(assemble.no_demands(all_lines))
    elif not len(sides[SITE]):
        log.refuse('No sites were found. List them under the header "Site", with their coordinates or towns.')
    if distances := lines_of(lines, OUTBOUND, DISTANCE):
        line = distances[0]
        log.refuse(
            f"{line.described} already gives the distances. To have them by road, delete it, or set it to "
            f'"ignore" {line.correction("ignore")}.'
        )
    log.check()
    legs = legs_of(lines, sides, settings)
    needed = {kind for leg in road_legs(lines, legs, {}) for kind in LEGS[leg]}
    points, geographic = read_points(sides, lines, needed, settings.reader, sorted(needed)) or ({}, False)
    unit = distance_unit(settings, geographic)
    log.check()
    if not geographic or unit is None:
        raise InputError(f'{ON_GLOBE} Give them columns headed "Latitude" and "Longitude", or "Town".')
    ends = [LEGS[leg] for leg in road_legs(lines, legs, points)]
    for start, stop in ends:
        check_lanes(len(sides[start]), len(sides[stop]))
    kinds = dict.fromkeys(kind for pair in ends for kind in pair)
    names: dict[str, Sequence[str]] = {kind: sides[kind].names.names for kind in kinds}
    costs = join_names((line.address for line in lines_of(lines, OUTBOUND, COST)), 3)
    return RoadRequest(ends, names, {kind: spots_of(points[kind]) for kind in kinds}, unit, costs)
