"""Writes the table of road distances that `cflp roads` saves, and the command's summary.

The table is keyed by coordinates, not by names. `reading/values/costs/road_distances.py` reads it back.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from cflp_xl.cells.address import LAST_COLUMN, LAST_ROW
from cflp_xl.cells.page import Box, Outcome, Page, Value
from cflp_xl.model.arrays import Floats
from cflp_xl.model.geometry import KM_IN_UNIT
from cflp_xl.model.wording import counted, join_names
from cflp_xl.places.globe import Spot
from cflp_xl.reading.detection.overrides.road_tables import CORNERS
from cflp_xl.reading.values.road_request import RoadRequest
from cflp_xl.reports.inputs.columns import entry_width
from cflp_xl.reports.layout.builder import now
from cflp_xl.reports.layout.styles import ENTRY, HEADER, INPUT_TAB, NOTE, TITLE

SHEET = "Road distances"
HEADER_ROW, LEFT_COLUMNS = 6, 3
_MOST_LANES_NAMED = 12  # In the warning about lanes without a route.


def outcome(request: RoadRequest, kilometres: Sequence[Floats], warnings: Sequence[str]) -> Outcome:
    """Return the sheet of road distances, with a summary and JSON.

    `kilometres` has a matrix of origins by destinations for each of the request's legs. It is infinite where
    there is no route.
    """
    no_route = [
        {"from": request.names[start][i], "to": request.names[stop][j]}
        for (start, stop), table in zip(request.legs, kilometres, strict=True)
        for i, j in np.argwhere(table == np.inf).tolist()
    ]
    warnings = list(warnings)
    if no_route:
        named = "; ".join(f"{pair['from']} to {pair['to']}" for pair in no_route[:_MOST_LANES_NAMED])
        if len(no_route) > _MOST_LANES_NAMED:
            named += f"; and {len(no_route) - _MOST_LANES_NAMED:,} more"
        warnings.append(
            f"There is no route for {counted(len(no_route), 'lane')}: {named}. Each has an x in the "
            "table, and no distance. Where there is a way, such as a ferry, type its length over the x."
        )
    lanes = sum(table.size for table in kilometres)
    legs = join_names(
        " to ".join(counted(len(request.names[kind]), kind) for kind in ends) for ends in request.legs
    )
    summary = f"Measured {counted(lanes, 'lane')} by road, in {request.unit}: {legs}."
    data = {"lanes": lanes, "distance_unit": request.unit, "no_route": no_route, "warnings": warnings}
    lines = [summary]
    if request.costs:
        lines.append(
            f"The costs in {request.costs} stay as they are. To go by distance, ignore them and give a rate."
        )
    text = "\n".join([*lines, *(f"Warning: {warning}" for warning in warnings)])
    return Outcome([_page(request, kilometres)], summary, text, data)


def fits_a_sheet(request: RoadRequest) -> bool:
    """Return whether a sheet has enough rows and columns for the requested table."""
    origins, destinations = _origins_and_destinations(request)
    return LEFT_COLUMNS + len(origins) <= LAST_COLUMN and HEADER_ROW + len(destinations) <= LAST_ROW


def _page(request: RoadRequest, kilometres: Sequence[Floats]) -> Page:
    """Return the sheet, with a column for each origin's location and a row for each destination's."""
    origins, destinations = _origins_and_destinations(request)
    columns, rows = ({spot: index for index, spot in enumerate(spots)} for spots in (origins, destinations))
    table = np.full((len(rows), len(columns)), np.nan)
    for (start, stop), leg_kilometres in zip(request.legs, kilometres, strict=True):
        cells = np.ix_(
            [rows[spot] for spot in request.spots[stop]], [columns[spot] for spot in request.spots[start]]
        )
        table[cells] = (leg_kilometres.T / KM_IN_UNIT[request.unit]).round(4)
    body = table.astype(object)
    body[np.isnan(table)] = None  # No lane joins these two.
    body[table == np.inf] = "x"
    lines: list[list[Value]] = [
        [SHEET],
        [f"From each column to each row. An x is no route. Saved by cflp roads, {now()}."],
        [],
        [None, None, "Latitude", *(latitude for latitude, _ in origins)],
        [None, None, "Longitude", *(longitude for _, longitude in origins)],
        [CORNERS[request.unit], "Latitude", "Longitude", *origins.values()],
    ]
    for (spot, name), distances in zip(destinations.items(), body.tolist(), strict=True):
        lines.append([name, *spot, *distances])
    return _styled(
        Page(SHEET, lines, freeze=(HEADER_ROW, LEFT_COLUMNS), heights={1: 30}, tab_colour=INPUT_TAB)
    )


def _origins_and_destinations(request: RoadRequest) -> list[dict[Spot, str]]:
    """Return the named locations at which lanes start, and then those at which they end."""
    return [_named_locations(request, kinds) for kinds in zip(*request.legs, strict=True)]


def _named_locations(request: RoadRequest, kinds: Iterable[str]) -> dict[Spot, str]:
    """Return the locations of these kinds of place. Places with the same coordinates share one."""
    names: dict[Spot, list[str]] = {}
    for kind in dict.fromkeys(kinds):
        for name, spot in zip(request.names[kind], request.spots[kind], strict=True):
            names.setdefault(spot, []).append(name)
    return {spot: join_names(dict.fromkeys(sharing), most=2) for spot, sharing in names.items()}


def _styled(page: Page) -> Page:
    """Give the page of road distances its styles and column widths."""
    titles = page.rows[HEADER_ROW - 1]
    bottom, right = len(page.rows), len(titles)
    degrees = replace(NOTE, number_format="0.0000", align="right")
    page.styles = [
        (Box(1, 1, 1, 1), TITLE),
        (Box(2, 1, 2, 1), NOTE),
        (Box(HEADER_ROW - 2, LEFT_COLUMNS, HEADER_ROW - 1, right), degrees),
        (Box(HEADER_ROW, 1, HEADER_ROW, 1), HEADER),
        (Box(HEADER_ROW, 2, HEADER_ROW, right), replace(HEADER, align="right")),
        (Box(HEADER_ROW + 1, 2, bottom, LEFT_COLUMNS), degrees),
        (
            Box(HEADER_ROW + 1, LEFT_COLUMNS + 1, bottom, right),
            replace(ENTRY, number_format="#,##0.0", align="right"),
        ),
    ]
    page.widths = {column: entry_width([str(title)], least=11) for column, title in enumerate(titles, 1)}
    page.widths[1] = entry_width([str(row[0]) for row in page.rows[HEADER_ROW - 1 : 1000]], least=28)
    return page
