"""The coordinates of the facilities and customers, and the straight distances between them."""

from dataclasses import dataclass

import numpy as np

from cflp_xl.model.arrays import Floats, Ints
from cflp_xl.model.network import schema
from cflp_xl.model.network.expansion.context import Context

EARTH_RADIUS_KM = 6371.0088  # The mean radius.
KM_IN_UNIT = {"km": 1.0, "miles": 1.609344}


@dataclass(frozen=True)
class Locations:
    """`points[place]` is its longitude and latitude if `geographic`, or else its x and y. NaN if unknown."""

    points: Floats
    geographic: bool

    def straight_distances(self, origins: Ints, destinations: Ints, distance_unit: str) -> Floats:
        """The distances between places: along the great circle, or on the plane in the plane's own unit."""
        starts, ends = self.points[origins], self.points[destinations]
        if not self.geographic:
            return np.sqrt(np.square(starts - ends).sum(axis=1))
        (start_east, start_north), (end_east, end_north) = np.radians(starts).T, np.radians(ends).T
        haversine = np.sin((start_north - end_north) / 2) ** 2
        haversine += np.cos(start_north) * np.cos(end_north) * np.sin((start_east - end_east) / 2) ** 2
        return 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1))) / KM_IN_UNIT[distance_unit]


def expand_locations(context: Context) -> Locations:
    """The coordinates of all places: latitude and longitude if any place has them, or else x and y."""
    tables = {"Facility": context.tables[schema.FACILITIES], "Customer": context.tables[schema.CUSTOMERS]}
    geographic = any(table.filled("Latitude", "Longitude").any() for table in tables.values())
    headers = ("Longitude", "Latitude") if geographic else ("X", "Y")
    points = []
    for key, table in tables.items():
        resolver = context.resolver(table, key)
        pairs = np.column_stack([resolver.numbers(header) for header in headers])
        for place, missing in np.argwhere(np.isnan(pairs) & ~np.isnan(pairs[:, ::-1])).tolist():
            given = context.sources.cell(table.schema.name, headers[1 - missing], place)
            context.faults.add(
                f"{given} gives a {headers[1 - missing]}, but there is no {headers[missing]} beside it. Type "
                "both, or neither.",
                sort="half a point",
            )
        points.append(pairs)
    return Locations(np.vstack(points), geographic)
