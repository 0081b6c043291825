"""What a reader knows about a problem beyond its numbers, and which the standard tables can keep."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from cflp_xl.model.arrays import Floats
from cflp_xl.model.lanes import Lanes


class LegPricing(NamedTuple):
    """How the costs of one leg's lanes came about.

    Attributes:
        lengths: The length of each lane, with the road factor applied and `inf` where it is unknown.
        from_coordinates: Whether the coordinates give those lengths, so that they need not be written.
        rate: The cost per unit and distance, if one rate prices the whole leg.
        has_lane_rates: Whether each lane's cost is its length times a rate of its own.
    """

    lengths: Floats | Lanes | None = None
    from_coordinates: bool = False
    rate: float | None = None
    has_lane_rates: bool = False


@dataclass(frozen=True)
class Details:
    """None of this changes the optimum.

    Attributes:
        points: For "sites", "plants" and "customers", a row of x and y for each, with NaN where unknown.
        geographic: Whether x and y are the longitude and the latitude.
        legs: The pricing of "outbound", "inbound" and "direct". Without it, a leg is written as unit costs.
        open_today, plants_today: The indices of the sites and of the plants that are open today.
    """

    points: Mapping[str, Floats] = field(default_factory=dict)
    geographic: bool = False
    legs: Mapping[str, LegPricing] = field(default_factory=dict)
    open_today: Sequence[int] = ()
    plants_today: Sequence[int] = ()
