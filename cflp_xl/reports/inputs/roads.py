"""The table that `cflp roads` saves, and what it says. `reading.values.by_road` reads the table again."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from cflp_xl.cells.address import LAST_COLUMN, LAST_ROW
from cflp_xl.cells.page import Box, Outcome, Page, Value
from cflp_xl.model.arrays import Floats
from cflp_xl.model.wording import counted, join_names
from cflp_xl.places.globe import Spot
from cflp_xl.reading.detection.overrides.road_tables import CORNERS
from cflp_xl.reading.values.geography.distances import KM
from cflp_xl.reading.values.road_request import RoadRequest
from cflp_xl.reports.inputs.fields import width
from cflp_xl.reports.layout.builder import now
from cflp_xl.reports.layout.styles import ENTRY, HEADER, NOTE, TITLE

SHEET = "Road distances"
HEADER_ROW, LEFT_COLUMNS = 6, 3
_MOST_NAMED = 12


def outcome(request: RoadRequest, kilometres: Sequence[Floats], warnings: Sequence[str]) -> Outcome:
    """`kilometres` has a matrix for each leg."""
    lacking = [
        {"from": request.names[start][i], "to": request.names[stop][j]}
        for (start, stop), table in zip(request.legs, kilometres, strict=True)
        for i, j in np.argwhere(table == np.inf).tolist()
    ]
    warnings = list(warnings)
    if lacking:
        named = "; ".join(f"{pair['from']} to {pair['to']}" for pair in lacking[:_MOST_NAMED])
        more = f"; and {len(lacking) - _MOST_NAMED:,} more" * (len(lacking) > _MOST_NAMED)
        warnings.append(
            f"There is no route for {counted(len(lacking), 'lane')}: {named}{more}. Each has an x in the "
            "table, and no distance. Where there is a way, such as a ferry, type its length over the x."
        )
    lanes = sum(table.size for table in kilometres)
    legs = join_names(
        " to ".join(counted(len(request.names[kind]), kind) for kind in ends) for ends in request.legs
    )
    summary = f"Measured {counted(lanes, 'lane')} by road, in {request.unit}: {legs}."
    data = {"lanes": lanes, "distance_unit": request.unit, "no_route": lacking, "warnings": warnings}
    priced = f"The costs in {request.costs} stay as they are. To go by distance, ignore them and give a rate."
    text = "\n".join(
        [summary, *[priced] * bool(request.costs), *(f"Warning: {warning}" for warning in warnings)]
    )
    return Outcome([_page(request, kilometres)], summary, text, data)


def fits_a_sheet(request: RoadRequest) -> bool:
    starts, stops = _ends(request)
    return LEFT_COLUMNS + len(starts) <= LAST_COLUMN and HEADER_ROW + len(stops) <= LAST_ROW


def _page(request: RoadRequest, kilometres: Sequence[Floats]) -> Page:
    """A column for each spot where a lane starts, and a row for each where one ends."""
    starts, stops = _ends(request)
    columns, rows = ({spot: at for at, spot in enumerate(spots)} for spots in (starts, stops))
    table = np.full((len(rows), len(columns)), np.nan)
    for (start, stop), own in zip(request.legs, kilometres, strict=True):
        cells = np.ix_(
            [rows[spot] for spot in request.spots[stop]], [columns[spot] for spot in request.spots[start]]
        )
        table[cells] = (own.T / KM[request.unit]).round(4)
    body = table.astype(object)
    body[np.isnan(table)], body[table == np.inf] = None, "x"
    lines: list[list[Value]] = [
        [SHEET],
        [f"From each column to each row. An x is no route. Saved by cflp roads, {now()}."],
        [],
        [None, None, "Latitude", *(north for north, _ in starts)],
        [None, None, "Longitude", *(east for _, east in starts)],
        [CORNERS[request.unit], "Latitude", "Longitude", *starts.values()],
    ]
    for (spot, name), distances in zip(stops.items(), body.tolist(), strict=True):
        lines.append([name, *spot, *distances])
    return _styled(Page(SHEET, lines, freeze=(HEADER_ROW, LEFT_COLUMNS), heights={1: 30}))


def _ends(request: RoadRequest) -> list[dict[Spot, str]]:
    return [_named(request, kinds) for kinds in zip(*request.legs, strict=True)]


def _named(request: RoadRequest, kinds: Iterable[str]) -> dict[Spot, str]:
    """Places that share a spot share their distances."""
    names: dict[Spot, list[str]] = {}
    for kind in dict.fromkeys(kinds):
        for name, spot in zip(request.names[kind], request.spots[kind], strict=True):
            names.setdefault(spot, []).append(name)
    return {spot: join_names(dict.fromkeys(own), 2) for spot, own in names.items()}


def _styled(page: Page) -> Page:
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
    page.widths = {at: width([str(title)], 11) for at, title in enumerate(titles, 1)}
    page.widths[1] = width([str(row[0]) for row in page.rows[HEADER_ROW - 1 : 1000]], 28)
    return page
