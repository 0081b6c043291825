"""Works out the cost per unit and the length of each lane, from what was given."""

from math import inf
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cflp_xl.cells.limits import check_lanes
from cflp_xl.model import Lanes
from cflp_xl.model.arrays import Floats, Ints
from cflp_xl.model.lanes import values_at
from cflp_xl.model.wording import counted
from cflp_xl.reading.dataset import Coordinates, LaneValues, Pricing, Tariff
from cflp_xl.reading.log import Log
from cflp_xl.reading.values.geography.distances import KM, straight


class PricedLeg:
    """One leg. `starts` and `stops` are the ends of its lanes, and broadcast to the shape of `lengths`."""

    def __init__(
        self, tariff: Tariff, pricing: Pricing, points: tuple[Floats | None, Floats | None], geographic: bool
    ) -> None:
        self._form = form = tariff.distances if tariff.costs is None else tariff.costs
        if isinstance(form, Lanes):
            self.starts, self.stops = form.sites, form.customers
        else:
            m, n = form.shape[:2] if form is not None else (len(own) for own in points if own is not None)
            check_lanes(m, n)
            self.starts, self.stops = np.arange(m)[:, None], np.arange(n)[None, :]
        self.lengths: Floats | None = None
        if tariff.distances is not None:
            own = tariff.distances
            self.lengths = (
                _numbers(own)
                if own is form
                else values_at(own, *np.broadcast_arrays(self.starts, self.stops))
            )
        elif points[0] is not None and points[1] is not None:
            unit = KM[pricing.unit or "km"] if geographic else 1
            self.lengths = straight(points[0][self.starts], points[1][self.stops], geographic) / unit
            self.lengths[np.isnan(self.lengths)] = inf
        if self.lengths is not None and pricing.road_factor != 1:
            self.lengths = self.lengths * pricing.road_factor
        if tariff.costs is not None:
            self.costs = _numbers(tariff.costs)
        else:
            assert self.lengths is not None and tariff.rate is not None
            self.costs = np.where(
                self.lengths < inf, np.where(self.lengths < inf, self.lengths, 0) * tariff.rate, inf
            )

    def _each(self, values: NDArray[Any]) -> NDArray[Any]:
        """`values` for each lane, made to broadcast over products too."""
        return values[..., None] if self.costs.ndim > self.starts.ndim else values

    def share_out(self, demands: Floats) -> None:
        """From costs that cover each customer's whole demand."""
        by_product = self.costs.ndim > self.starts.ndim
        units = (demands if by_product else demands.reshape(len(demands), -1).sum(axis=1))[self.stops]
        self.costs = np.divide(self.costs, units, out=np.where(self.costs == inf, inf, 0.0), where=units > 0)

    def add(self, handling: Floats) -> None:
        self.costs = self.costs + self._each(handling[self.starts])

    def bar_beyond(self, most: float, by_start: Floats | None, by_stop: Floats | None) -> int:
        """Bar the lanes that are longer than the setting, or than the limit of either end, and count them."""
        assert self.lengths is not None
        limits = np.array(most)
        for own, ends in ((by_start, self.starts), (by_stop, self.stops)):
            limits = limits if own is None else np.minimum(limits, own[ends])
        too_long = self._each(self.lengths > limits * (1 + 1e-12)) & (self.costs < inf)
        self.costs = np.where(too_long, inf, self.costs)
        return int(too_long.sum())

    def table(self, values: Floats) -> LaneValues:
        return self._form.holding(values) if isinstance(self._form, Lanes) else values


def _numbers(table: LaneValues) -> Floats:
    return table.values if isinstance(table, Lanes) else table


def price_outbound(pricing: Pricing, coordinates: Coordinates | None, demands: Floats, log: Log) -> PricedLeg:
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
        leg.add(pricing.handling)
        log.note("Each site's own cost per unit is added to the costs of its lanes.")
    return leg


def has_max_distance(pricing: Pricing) -> bool:
    own = (pricing.site_max_distances, pricing.customer_max_distances)
    return pricing.max_distance < inf or any(limits is not None for limits in own)


def for_each_size(table: LaneValues | None, places: Ints, axis: int = 0) -> LaneValues | None:
    """The table with a row, or along `axis` a column, for each size of each site."""
    if table is None or len(places) == table.shape[axis]:
        return table
    if not isinstance(table, Lanes) or axis:
        return np.take(table.dense() if isinstance(table, Lanes) else table, places, axis)
    counts = np.bincount(places)
    lanes = np.repeat(np.arange(len(table)), counts[table.sites])
    turns = np.arange(len(lanes)) - np.searchsorted(lanes, lanes)
    sites = (np.cumsum(counts) - counts)[table.sites[lanes]] + turns
    return Lanes.listed((len(places), table.shape[1]), sites, table.customers[lanes], table.values[lanes])
