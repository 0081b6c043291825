"""The coordinates of the facilities and customers, and the straight distances between them."""

from dataclasses import dataclass

import numpy as np

from cflp_xl.model.arrays import Floats, Ints
from cflp_xl.model.geometry import KM_IN_UNIT, straight
from cflp_xl.model.network import schema
from cflp_xl.model.network.expansion.context import Context


@dataclass(frozen=True)
class Locations:
    """`points[place]` is its longitude and latitude if `geographic`, or else its x and y. NaN if unknown."""

    points: Floats
    geographic: bool

    def straight_distances(self, origins: Ints, destinations: Ints, distance_unit: str) -> Floats:
        """The distances between places: along the great circle, or on the plane in the plane's own unit."""
        distances = straight(self.points[origins], self.points[destinations], self.geographic)
        return distances / KM_IN_UNIT[distance_unit] if self.geographic else distances


def expand_locations(context: Context) -> Locations:
    """The coordinates of all places: latitude and longitude if any place has them, or else x and y."""
    tables = {"Facility": context.tables[schema.FACILITIES], "Customer": context.tables[schema.CUSTOMERS]}
    geographic = any(table.filled("Latitude", "Longitude").any() for table in tables.values())
    headers = ("Longitude", "Latitude") if geographic else ("X", "Y")
    points = []
    for key, table in tables.items():
        if geographic and (on_a_plane := table.filled("X", "Y")).any():
            context.faults.warn(
                f"The X and Y in the row of {table.first_cells(on_a_plane, key)} are not used, because some "
                "places have a latitude and a longitude, or an address. Locate all places in the same way."
            )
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
