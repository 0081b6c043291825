"""What a map is drawn from: plain places and flows, which know nothing of the model behind them."""

from copy import copy
from dataclasses import dataclass

import numpy as np

from cflp_xl.model.arrays import Bools, Floats, Ints, totals
from cflp_xl.reports.map.frame import unwrapped_longitudes

SITE, CUSTOMER, PLANT = range(3)  # The kinds of place.
NO_SITE = -1

_MOST_IN_SMALL_NETWORK = 60  # Places.


@dataclass(frozen=True)
class Places:
    """Sites, customers and plants in one list, in any order. Each array has an entry for each place."""

    names: tuple[str, ...]
    kinds: Ints  # SITE, CUSTOMER or PLANT.
    points: Floats  # Rows of x and y, or of longitude and latitude. NaN where the location is not known.
    geographic: bool  # Whether the points are longitudes and latitudes.
    is_open: Bools  # False for customers.
    demands: Floats  # 0 for facilities.
    unserved: Floats  # The part of the demand that is not delivered.
    closing: Bools | None = None  # The facilities that were open before, and no longer are.


@dataclass(frozen=True)
class Flows:
    """Shipments between places, which are given by index. A lane may recur, such as once for each product."""

    origins: Ints
    destinations: Ints
    quantities: Floats


class Scene:
    """The places and flows of one map, with all that drawing derives from them.

    Attributes:
        points: The places' coordinates. Longitudes may pass 180, to keep the network in one piece.
        shown: Which places are drawn.
        delivery_lanes: The lanes from sites to customers that can be drawn, each a row of its two ends.
        supply_lanes: Likewise all other lanes: those from plants, and those between facilities.
        delivered: What each site ships to customers.
        open_sites: The indices of the open sites, the busiest first.
        main_sites: For each customer, the site that ships it the most, or NO_SITE.
        supplier_counts: For each customer, how many sites ship to it.
        receives: Which places are shipped anything.
        is_small: Whether there are so few places that all are named, and drawn larger.
    """

    def __init__(self, places: Places, flows: Flows) -> None:
        count = len(places.names)
        self.places = places
        self.customers = np.flatnonzero(places.kinds == CUSTOMER)
        self.is_small = count <= _MOST_IN_SMALL_NETWORK

        lanes, quantities = _used_lanes(flows, count)
        origins, destinations = lanes.T
        is_delivery = (places.kinds[origins] == SITE) & (places.kinds[destinations] == CUSTOMER)
        self.receives = np.bincount(destinations, minlength=count) > 0
        self.supplier_counts = np.bincount(destinations[is_delivery], minlength=count)
        self.main_sites = _main_sites(lanes[is_delivery], quantities[is_delivery], count)
        self.delivered = totals(origins[is_delivery], quantities[is_delivery], count)
        open_sites = np.flatnonzero((places.kinds == SITE) & places.is_open)
        self.open_sites = open_sites[np.argsort(-self.delivered[open_sites], kind="stable")]

        self.shown = np.asarray(np.isfinite(places.points).all(axis=1))
        self.points = np.where(self.shown[:, None], places.points, np.nan)
        is_drawable = self.shown[origins] & self.shown[destinations]
        self.delivery_lanes = lanes[is_drawable & is_delivery]
        self.supply_lanes = lanes[is_drawable & ~is_delivery]
        if places.geographic and self.shown.any():
            self.points[:, 0] = unwrapped_longitudes(self.points[:, 0], lanes[is_drawable])

    def only(self, wanted: Bools) -> "Scene":
        """Return a copy that shows only the `wanted` places, and the lanes that start or end at one."""
        part = copy(self)
        part.shown = self.shown & wanted
        part.delivery_lanes = self.delivery_lanes[wanted[self.delivery_lanes].any(axis=1)]
        part.supply_lanes = self.supply_lanes[wanted[self.supply_lanes].any(axis=1)]
        return part


def _used_lanes(flows: Flows, place_count: int) -> tuple[Ints, Floats]:
    """Return each lane that carries anything once, as a row of its two ends, and the quantity on each."""
    is_used = flows.quantities > 0
    keys = flows.origins[is_used].astype(np.int64) * place_count + flows.destinations[is_used]
    distinct_keys, lane_of_flow = np.unique(keys, return_inverse=True)
    lanes = np.column_stack(np.divmod(distinct_keys, place_count))
    return lanes, totals(lane_of_flow, flows.quantities[is_used], len(lanes))


def _main_sites(lanes: Ints, quantities: Floats, place_count: int) -> Ints:
    """Return, for each place, the origin of the largest of `lanes` into it, or NO_SITE if there is none."""
    largest_first = lanes[np.argsort(quantities, kind="stable")[::-1]]
    customers, first_lanes = np.unique(largest_first[:, 1], return_index=True)
    sites = np.full(place_count, NO_SITE)
    sites[customers] = largest_first[first_lanes, 0]
    return sites
