"""Reads the table of distances that `cflp roads` has saved.

The names below and beside the table's corner are only for people. A place is found by its latitude and
longitude, which stand in the two columns after the corner and in the two rows above it. So a place may be
renamed or removed, and one that has moved is never given its old distances.
"""

from collections.abc import Sequence

import numpy as np

from cflp_xl.model.arrays import Floats, Ints
from cflp_xl.model.wording import counted, join_names
from cflp_xl.places.globe import Spot
from cflp_xl.reading.lines import COST, DIRECT, DISTANCE, LEGS, OUTBOUND, PLANT, ROADS, Line
from cflp_xl.reading.log import Log
from cflp_xl.reading.values.costs.lanes import lines_of
from cflp_xl.reading.values.geography.distances import per
from cflp_xl.reading.values.joining.cells import CellReader
from cflp_xl.reading.values.joining.settings import unit_of
from cflp_xl.reading.values.joining.sides import Side

DECIMALS = 6  # Of a degree, as OSRM has them.
ON_GLOBE = "Road distances need the latitude and longitude of each place, or its town."


def spots_of(points: Floats) -> list[Spot]:
    """Turn rows of longitude and latitude into the rounded pairs by which places are looked up."""
    return [(round(north, DECIMALS), round(east, DECIMALS)) for east, north in points.tolist()]


def road_line(lines: Sequence[Line], log: Log) -> Line | None:
    """Return the line of the saved road distances, if any. A second source of distances is refused."""
    roads = [line for line in lines if line.role == ROADS]
    if not roads:
        return None
    if rivals := roads[1:] + lines_of(lines, OUTBOUND, DISTANCE):
        log.refuse(
            f"Both {roads[0].described} and {rivals[0].described} give the distances. Delete one, or set it "
            f'to "ignore" {rivals[0].correction("ignore")}.'
        )
    return roads[0]


def road_legs(lines: Sequence[Line], legs: Sequence[str], points: dict[str, Floats]) -> list[str]:
    """Return those of `legs` that need road distances.

    They have no distances of their own, and their lengths either make their costs or count for the service.
    `points` has the coordinates of each side.
    """
    delivering = (OUTBOUND, DIRECT) if PLANT in points and not np.isnan(points[PLANT]).any() else (OUTBOUND,)
    return [
        leg
        for leg in legs
        if not lines_of(lines, leg, DISTANCE) and (leg in delivering or not lines_of(lines, leg, COST))
    ]


class RoadTable:
    """The saved table, with origins in its columns and destinations in its rows."""

    def __init__(self, line: Line, sides: dict[str, Side], points: dict[str, Floats], log: Log) -> None:
        self._line, self._sides, self._points, self._log = line, sides, points, log
        self._starts, self._stops = spot_positions(line)

    def distances(self, leg: str, unit: str | None) -> Floats:
        """The length of each lane of `leg` in `unit`, with `inf` where there is no route.

        The numbers are sound only if no fault was logged.
        """
        (start, stop), line = LEGS[leg], self._line
        columns, rows = self._find(start, self._starts), self._find(stop, self._stops)
        if min(columns.min(), rows.min()) < 0:
            return np.zeros((len(columns), len(rows)))
        cells = Line(line.sheet, rows, columns.tolist(), times=line.times)
        wanted = "a distance of 0 or more is wanted, or x for no route. Type it, or run cflp roads again"
        table = CellReader(self._log).numbers(cells, wanted)
        self._log.faults(np.flatnonzero(np.isnan(table)), lambda at: (cells.ref(at), wanted))
        self._log.note(f"{f'{leg}distances'.capitalize()} are by road: {line.address}.")
        if len(barred := np.argwhere(np.inf == table.T)):
            starts, stops = (self._sides[kind].names.names for kind in LEGS[leg])
            named = "; ".join(f"{starts[i]} to {stops[j]}" for i, j in barred[:4].tolist())
            self._log.note(f"No route by road for {counted(len(barred), 'lane')}, such as: {named}.")
        return np.ascontiguousarray(table.T) * per(unit_of(line), unit)

    def _find(self, kind: str, among: dict[Spot, int]) -> Ints:
        """The row or column of each place of a side. One that the table lacks is -1, and is refused."""
        places = np.array([among.get(spot, -1) for spot in spots_of(self._points[kind])])
        if lacking := [self._sides[kind].names.names[at] for at in np.flatnonzero(places < 0).tolist()]:
            self._log.refuse(
                f"The road distances in {self._line.address} lack {counted(len(lacking), kind)}, added or "
                f"moved since they were saved: {join_names(lacking, 6)}. Run cflp roads again, or "
                "delete them."
            )
        return places


def spot_positions(line: Line) -> tuple[dict[Spot, int], dict[Spot, int]]:
    """The column of each origin in the saved table, and the row of each destination."""
    assert line.header is not None
    row, values = line.header.row, line.sheet.values
    starts = _numbered(values[[row - 1, row - 2], 3:].T, 3)
    return starts, _numbered(values[row + 1 :, 1:3][:, ::-1], row + 1) if line.sheet.width > 3 else {}


def _numbered(points: Floats, first: int) -> dict[Spot, int]:
    """The row or column of each spot along an edge of the table, counted from `first`."""
    return {spot: at for at, spot in enumerate(spots_of(points), first)}
