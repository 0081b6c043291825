"""What a greenfield study is asked."""

from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cflp_xl.model import InputError, Rules
from cflp_xl.model.arrays import LARGEST, Floats, amounts, distinct_names, floats, require
from cflp_xl.model.rules import whole_number

UNITS = ("km", "miles")
_BOUNDS = {"x": LARGEST, "y": LARGEST, "longitude": 180.0, "latitude": 90.0}


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Points:
    """Named places, on a plane or on the globe.

    `coordinates` has a row for each place: x then y or, if `geographic`, longitude then latitude.

    Args:
        names: The names of the places. By default "Place 1", "Place 2" and so on.
        x: With `y`, the coordinates on a plane.
        y: See `x`.
        latitude: With `longitude`, the coordinates on the globe, in degrees.
        longitude: See `latitude`.
    """

    names: tuple[str, ...]
    coordinates: Floats
    geographic: bool

    def __init__(
        self,
        names: Iterable[object] | None = None,
        *,
        x: ArrayLike | None = None,
        y: ArrayLike | None = None,
        latitude: ArrayLike | None = None,
        longitude: ArrayLike | None = None,
    ) -> None:
        arguments = zip(_BOUNDS, (x, y, longitude, latitude), strict=True)
        axes = {axis: _axis(values, axis) for axis, values in arguments if values is not None}
        if list(axes) not in (["x", "y"], ["longitude", "latitude"]):
            raise InputError("Give x and y, or else latitude and longitude.")
        first, second = axes.values()
        labels = distinct_names(names, "Place", len(first))
        if not len(labels) == len(first) == len(second):
            raise InputError("Give one name and two coordinates for each place.")
        object.__setattr__(self, "names", labels)
        object.__setattr__(self, "coordinates", floats(np.column_stack([first, second]), "coordinates", 2))
        object.__setattr__(self, "geographic", "latitude" in axes)

    @classmethod
    def of(cls, names: Iterable[object], coordinates: Floats, geographic: bool) -> "Points":
        """Make points from rows of x and y or, if `geographic`, of longitude and latitude."""
        first, second = coordinates.reshape(-1, 2).T
        return cls(names, longitude=first, latitude=second) if geographic else cls(names, x=first, y=second)

    def take(self, indices: Sequence[int]) -> "Points":
        """Return the points with these indices."""
        names = [self.names[index] for index in indices]
        return Points.of(names, self.coordinates[list(indices)], self.geographic)

    def __len__(self) -> int:
        return len(self.names)

    def __repr__(self) -> str:
        return f"Points({len(self)} by {'latitude and longitude' if self.geographic else 'x and y'})"


@dataclass(frozen=True, eq=False)
class Greenfield:
    """A greenfield question: the customers, and either a number of sites or a service to give.

    Attributes:
        customers: Where the customers are.
        demands: What each customer needs.
        sites: The number of sites, kept ones included. By default, the fewest that give the service.
        service: Pairs (distance, share), as in `Rules`.
        max_mean_distance: The limit on the average distance, weighted by demand.
        min_sites: The fewest sites that the answer may have.
        max_sites: The most sites that the answer may have.
        keep: Existing sites, which stay where they are.
        rate: The cost per unit and per unit of distance. Without it, the cost is demand times distance.
        road_factor: A distance is the straight line times this.
        unit: The unit of distance on the globe: "km", the default, or "miles".
    """

    customers: Points
    demands: Floats
    sites: int | None = None
    _: KW_ONLY
    service: Sequence[tuple[float, float]] = ()
    max_mean_distance: float | None = None
    min_sites: int | None = None
    max_sites: int | None = None
    keep: Points | None = None
    rate: float | None = None
    road_factor: float = 1.0
    unit: str | None = None

    def __post_init__(self) -> None:
        """Check the arguments, and store each in its standard form."""
        self._check_places()
        rules = Rules(
            min_sites=self.min_sites,
            max_sites=self.max_sites,
            service=self.service,
            max_mean_distance=self.max_mean_distance,
        )
        clean = {
            **{
                name: getattr(rules, name)
                for name in ("service", "max_mean_distance", "min_sites", "max_sites")
            },
            "demands": amounts(self.demands, "demands"),
            "sites": None if self.sites is None else whole_number(self.sites, "The number of sites"),
            "rate": None if self.rate is None else float(amounts([self.rate], "rate")[0]),
            "road_factor": float(amounts([self.road_factor], "road_factor")[0]),
            "unit": self.unit or (UNITS[0] if self.customers.geographic else None),
        }
        for name, value in clean.items():
            object.__setattr__(self, name, value)
        if len(self.demands) != len(self.customers):
            raise InputError(f"There are {len(self.customers)} customers, but {len(self.demands)} demands.")
        if not self.demands.any():
            raise InputError("No customer has a demand above 0, so there is nothing to place sites by.")
        if not self.road_factor:
            raise InputError("road_factor must be above 0.")
        if self.unit not in (None, *UNITS):
            raise InputError(f'unit must be "km" or "miles", not {self.unit!r}.')

    def _check_places(self) -> None:
        if not isinstance(self.customers, Points) or not isinstance(self.keep, Points | None):
            raise InputError("customers and keep must be Points, such as Points(x=[0, 3], y=[1, 2]).")
        if self.keep and self.keep.geographic != self.customers.geographic:
            raise InputError(
                "The kept sites and the customers both need latitude and longitude, or both x and y."
            )

    @property
    def kept(self) -> Points:
        """The sites to keep. Unlike `keep`, it is empty and not None if there are none."""
        return self.keep or self.customers.take([])

    @property
    def asks_service(self) -> bool:
        """Whether there is a service target that a plan could miss."""
        return self.max_mean_distance is not None or any(share for _, share in self.service)

    def replace(self, **changes: Any) -> "Greenfield":
        """Return a validated copy, with the fields in `changes` in place of the present ones."""
        return replace(self, **changes)


def _axis(values: ArrayLike, name: str) -> Floats:
    """Validate the coordinates along the axis `name`."""
    numbers, bound = floats(values, name, 1), _BOUNDS[name]
    require(numbers, np.abs(numbers) <= bound, name, f"a number from -{bound:g} to {bound:g}")
    return numbers
