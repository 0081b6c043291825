"""Road distances for the standard tables: what `cflp roads` is to measure, and the use of what it saved.

A lane goes by road if no row of Lanes gives its Distance. The road factor does not apply to it.
"""

import numpy as np

from cflp_xl.cells.grid import Grid
from cflp_xl.cells.limits import check_lanes
from cflp_xl.model import InputError
from cflp_xl.model.arrays import Floats, Ints
from cflp_xl.model.geometry import KM_IN_UNIT
from cflp_xl.model.network import Network
from cflp_xl.model.network.expansion.resolver import NO_ROW, compact
from cflp_xl.model.wording import counted, join_names
from cflp_xl.reading.detection.overrides.road_tables import find_road_tables, is_road_table
from cflp_xl.reading.lines import ROADS, Line
from cflp_xl.reading.log import Log
from cflp_xl.reading.standard.core.mappings import whole
from cflp_xl.reading.standard.core.state import State
from cflp_xl.reading.values.costs.road_distances import ON_GLOBE, spot_positions, spots_of
from cflp_xl.reading.values.joining.cells import CellReader
from cflp_xl.reading.values.joining.settings import unit_of
from cflp_xl.reading.values.road_request import RoadRequest


def road_grids(state: State) -> list[Grid]:
    """The sheets that `cflp roads` has saved, unless they are ignored. They are shown on the Reading."""
    grids = [
        grid
        for grid in state.source.grids
        if not grid.is_result
        and is_road_table(grid)
        and not any(m.ignores for m in state.mappings_on(grid.sheet))
    ]
    for grid in grids:
        state.show(whole(grid.sheet), ROADS)
    if len(grids) > 1:
        state.faults.add(f"Both {grids[0].sheet} and {grids[1].sheet} hold road distances. Delete one.")
    return grids


def _lanes_by_road(network: Network) -> Ints:
    """The lanes that carry something, have no Distance of their own, and have both ends on the globe."""
    data, lanes = network.data, network.data.lanes
    if not data.locations.geographic:
        raise InputError(f"{ON_GLOBE} Fill in Latitude and Longitude, or City, in Facilities and Customers.")
    has_distance = (compact(data.sources.rows["Lanes", "Distance"][1]) != NO_ROW).any(axis=(1, 2))
    is_placed = ~np.isnan(data.locations.points[:, 0])
    carries = compact(lanes.priced).any(axis=(1, 2))
    return np.flatnonzero(carries & ~has_distance & is_placed[lanes.origin] & is_placed[lanes.destination])


def road_request(network: Network) -> RoadRequest:
    """What to ask the server: from the facilities to the customers, and to the facilities that they feed."""
    data, lanes = network.data, _lanes_by_road(network)
    if not len(lanes):
        raise InputError(
            "No lane is left to measure: each has a Distance in Lanes, or an end with no coordinates."
        )
    origins, destinations = data.lanes.origin[lanes], data.lanes.destination[lanes]
    is_delivery = destinations >= len(data.names.facilities)
    places: dict[str, Ints] = {}
    legs = []
    for leg, of_leg in (
        (("site", "customer"), is_delivery),
        (("sending site", "receiving site"), ~is_delivery),
    ):
        if of_leg.any():
            legs.append(leg)
            places[leg[0]], places[leg[1]] = np.unique(origins[of_leg]), np.unique(destinations[of_leg])
            check_lanes(len(places[leg[0]]), len(places[leg[1]]))
    return RoadRequest(
        legs,
        {kind: [data.names.places[place] for place in members] for kind, members in places.items()},
        {kind: spots_of(data.locations.points[members]) for kind, members in places.items()},
        network.settings.distance_unit,
        costs="",
    )


def with_road_distances(network: Network, grid: Grid, log: Log, state: State) -> Network:
    """A copy with a row of Lanes for each lane by road: its Distance, or closed if there is no route."""
    (line,) = find_road_tables([state.sheet(grid.sheet)], [], log)
    line.use()
    lanes, data = _lanes_by_road(network), network.data
    origins, destinations = data.lanes.origin[lanes], data.lanes.destination[lanes]
    distances = _distances(line, network, origins, destinations, log)
    log.check()
    names = data.names
    ends = {place: names.places.key_cell(place) for place in np.unique(destinations).tolist()}
    rows = [
        {"From": names.facilities[origin], "To": ends[destination], "Mode": names.modes[mode]}
        | ({"Distance": distance} if distance < np.inf else {"Status": "closed"})
        for origin, destination, mode, distance in zip(
            origins.tolist(),
            destinations.tolist(),
            data.lanes.mode[lanes].tolist(),
            distances.tolist(),
            strict=True,
        )
    ]
    log.note(f"The distances of {counted(len(rows), 'lane')} are by road, with no road factor: {grid.sheet}.")
    if closed := [f"{row['From']} to {row['To']}" for row in rows if "Status" in row]:
        log.note(
            f"{counted(len(closed), 'lane')} with no route by road, and so closed: {join_names(closed, 4)}."
        )
    return network.replace(lanes=network.lanes.with_rows(rows, grid.sheet))


def _distances(line: Line, network: Network, origins: Ints, destinations: Ints, log: Log) -> Floats:
    """The saved distance of each lane in the network's unit, with `inf` where there is no route."""
    spots, names, sheet = spots_of(network.data.locations.points), network.data.names.places, line.sheet
    starts, stops = spot_positions(line)
    columns = np.array([starts.get(spot, -1) for spot in spots])[origins]
    rows = np.array([stops.get(spot, -1) for spot in spots])[destinations]
    if lacking := [names[place] for place in np.unique([*origins[columns < 0], *destinations[rows < 0]])]:
        raise InputError(
            f"The road distances in {sheet.name} lack {counted(len(lacking), 'place')}, added or moved since "
            f"they were saved: {join_names(lacking, 6)}. Run cflp roads again, or delete them."
        )
    wanted = "a distance of 0 or more is wanted, or x for no route. Type it, or run cflp roads again"
    (all_rows, row_of_lane), (all_columns, column_of_lane) = (
        np.unique(at, return_inverse=True) for at in (rows, columns)
    )
    table = CellReader(log).numbers(Line(sheet, all_rows, all_columns.tolist()), wanted)
    distances = table[row_of_lane, column_of_lane]
    log.faults(
        np.flatnonzero(np.isnan(distances)), lambda lane: (sheet.at(rows[lane], columns[lane]), wanted)
    )
    return distances * KM_IN_UNIT[unit_of(line) or "km"] / KM_IN_UNIT[network.settings.distance_unit]
