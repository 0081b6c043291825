"""Works out the cost per unit and the length of each lane, from what was given."""

from math import inf
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cflp_xl.cells.limits import check_lanes
from cflp_xl.model import Lanes
from cflp_xl.model.arrays import Floats, Ints
from cflp_xl.model.geometry import KM_IN_UNIT, straight
from cflp_xl.model.lanes import values_at
from cflp_xl.model.wording import counted
from cflp_xl.reading.dataset import Coordinates, LaneValues, Pricing, Tariff
from cflp_xl.reading.log import Log


class PricedLeg:
    """The cost per unit and the length of each lane of one leg.

    `starts` and `stops` index the two ends of the lanes, and broadcast to the shape of `lengths`. `costs` has
    that shape too, or a further axis of products. `inf` bars a lane.
    """

    def __init__(
        self, tariff: Tariff, pricing: Pricing, points: tuple[Floats | None, Floats | None], geographic: bool
    ) -> None:
        """Price a leg by its `tariff`, with the unit and the road factor of `pricing`.

        `points` are the coordinates of the origins and of the destinations, if known. They are degrees if
        `geographic`.
        """
        self._given = given = tariff.distances if tariff.costs is None else tariff.costs
        if isinstance(given, Lanes):
            self.starts, self.stops = given.sites, given.customers
        else:
            m, n = (
                given.shape[:2] if given is not None else (len(side) for side in points if side is not None)
            )
            check_lanes(m, n)
            self.starts, self.stops = np.arange(m)[:, None], np.arange(n)[None, :]
        self.lengths: Floats | None = None
        if tariff.distances is not None and tariff.distances is given:
            self.lengths = _numbers(tariff.distances)
        elif tariff.distances is not None:
            self.lengths = values_at(tariff.distances, *np.broadcast_arrays(self.starts, self.stops))
        elif points[0] is not None and points[1] is not None:
            unit = KM_IN_UNIT[pricing.unit or "km"] if geographic else 1
            self.lengths = straight(points[0][self.starts], points[1][self.stops], geographic) / unit
            self.lengths[np.isnan(self.lengths)] = inf
        if self.lengths is not None and pricing.road_factor != 1:
            self.lengths = self.lengths * pricing.road_factor
        if tariff.costs is not None:
            self.costs = _numbers(tariff.costs)
        else:
            assert self.lengths is not None and tariff.rate is not None
            exists = self.lengths < inf
            self.costs = np.multiply(self.lengths, tariff.rate, out=np.full(exists.shape, inf), where=exists)

    def _for_each_product(self, values: NDArray[Any]) -> NDArray[Any]:
        """`values` for each lane, made to broadcast over products too."""
        return values[..., None] if self.costs.ndim > self.starts.ndim else values

    def share_out(self, demands: Floats) -> None:
        """Turn costs that cover a customer's whole demand into costs per unit."""
        by_product = self.costs.ndim > self.starts.ndim
        units = (demands if by_product else demands.reshape(len(demands), -1).sum(axis=1))[self.stops]
        self.costs = np.divide(self.costs, units, out=np.where(self.costs == inf, inf, 0.0), where=units > 0)

    def add_handling(self, handling: Floats) -> None:
        """Add each origin's cost per unit to all its lanes."""
        self.costs = self.costs + self._for_each_product(handling[self.starts])

    def bar_beyond(self, most: float, by_start: Floats | None, by_stop: Floats | None) -> int:
        """Bar the lanes that are too long, and return how many there were.

        `most` is the limit for all lanes. `by_start` and `by_stop` may have a limit for each origin and for
        each destination.
        """
        assert self.lengths is not None
        limits = np.array(most)
        for place_limits, ends in ((by_start, self.starts), (by_stop, self.stops)):
            if place_limits is not None:
                limits = np.minimum(limits, place_limits[ends])
        too_long = self._for_each_product(self.lengths > limits * (1 + 1e-12)) & (self.costs < inf)
        self.costs = np.where(too_long, inf, self.costs)
        return int(too_long.sum())

    def table(self, values: Floats) -> LaneValues:
        """Return `values`, one for each lane, in the form that the leg was given in: dense or sparse."""
        return self._given.holding(values) if isinstance(self._given, Lanes) else values


def _numbers(table: LaneValues) -> Floats:
    return table.values if isinstance(table, Lanes) else table


def price_outbound(pricing: Pricing, coordinates: Coordinates | None, demands: Floats, log: Log) -> PricedLeg:
    """Price the lanes from sites to customers, with whole-demand costs, max distances and handling."""
    points = (coordinates.sites, coordinates.customers) if coordinates else (None, None)
    leg = PricedLeg(pricing.outbound, pricing, points, bool(coordinates and coordinates.geographic))
    if pricing.whole_demand:
        leg.share_out(demands)
    if has_max_distance(pricing):
        barred = leg.bar_beyond(
            pricing.max_distance, pricing.site_max_distances, pricing.customer_max_distances
        )
        log.note(f"The max distance bars {counted(barred, 'lane')}.")
    if pricing.handling is not None:
        leg.add_handling(pricing.handling)
        log.note("Each site's own cost per unit is added to the costs of its lanes.")
    return leg


def has_max_distance(pricing: Pricing) -> bool:
    """Whether a setting, or a column of sites or of customers, limits the length of lanes."""
    by_place = (pricing.site_max_distances, pricing.customer_max_distances)
    return pricing.max_distance < inf or any(limits is not None for limits in by_place)


def for_each_size(table: LaneValues | None, places: Ints, axis: int = 0) -> LaneValues | None:
    """Repeat each site's row of `table` for each of its sizes, or with `axis` 1 its column.

    `places` has the index of the site that each size belongs to.
    """
    if table is None or len(places) == table.shape[axis]:
        return table
    if not isinstance(table, Lanes) or axis:
        return np.take(table.dense() if isinstance(table, Lanes) else table, places, axis)
    size_counts = np.bincount(places)
    lanes = np.repeat(np.arange(len(table)), size_counts[table.sites])
    size_numbers = np.arange(len(lanes)) - np.searchsorted(lanes, lanes)
    sites = (np.cumsum(size_counts) - size_counts)[table.sites[lanes]] + size_numbers
    return Lanes.listed((len(places), table.shape[1]), sites, table.customers[lanes], table.values[lanes])
