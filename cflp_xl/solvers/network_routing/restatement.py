"""Restates a network of one period and at most two echelons as a `Problem`, and maps its solution back.

If no lane joins two facilities, every facility is a site that makes its own goods. Otherwise the facilities
that make goods are the plants, and the others are the sites. Each size of a facility is a site of its own.
"""

from typing import Any

import numpy as np

from cflp_xl.model import InputError, Lanes, Plants, Problem, Rules, Solution
from cflp_xl.model.arrays import Bools, Floats, Ints
from cflp_xl.model.network import Decisions, NetworkData, Plan, Shipments
from cflp_xl.model.network.expansion.resolver import compact
from cflp_xl.model.rules import FEWEST
from cflp_xl.solvers.network_routing.rules import service_rules, site_rules
from cflp_xl.solvers.network_routing.support import Unsupported

_DENSE_SHARE = 0.5  # If more of the possible lanes exist, a matrix is quicker to build than a list.


class Restatement:
    """The `problem` that a network is. Raises `Unsupported` if it is none.

    The network must use only the columns that `support` lists. A pair is the lanes of all modes between two
    places, of which each product takes the cheapest.
    """

    def __init__(self, data: NetworkData) -> None:
        self._data, self._facility_count = data, data.shape[0]
        if data.shape[2] > 1:
            raise Unsupported("several periods")
        if data.settings.objective == "profit":
            raise Unsupported("the objective profit")
        self._is_plant = self._find_plants()
        by_plant = self._is_plant[data.options.facility]
        self._site_options, self._plant_options = np.flatnonzero(~by_plant), np.flatnonzero(by_plant)
        self._has_products = data.shape[1] > 1
        self._read_production()
        self._read_lanes()
        try:
            self.problem = self._build()
        except InputError as error:  # Such as rules that contradict each other.
            raise Unsupported("rules that the simpler model cannot state") from error

    def open_sites(self, plan: Plan | None) -> list[int] | None:
        """The problem's sites that an earlier plan opens, if it is for the same facilities."""
        if plan is None or plan.decisions.open.shape != (len(self._data.options), 1):
            return None
        return np.flatnonzero(plan.decisions.open[self._site_options, 0]).tolist()

    def decisions(self, solution: Solution) -> Decisions:
        """What a solution of the problem decides, in the network's terms."""
        data, legs = self._data, solution.legs
        sites, plants = data.options.facility[self._site_options], data.options.facility[self._plant_options]
        inbound, outbound, direct = legs["inbound"], legs["outbound"], legs["direct"]
        origin = np.concatenate([plants[inbound.origins], sites[outbound.origins], plants[direct.origins]])
        customer_places = self._facility_count + np.append(outbound.ends, direct.ends)
        destination = np.append(sites[inbound.ends], customer_places)
        product = np.concatenate([inbound.products, outbound.products, direct.products])
        quantity = np.concatenate([inbound.quantities, outbound.quantities, direct.quantities])
        lane = self._cheapest_lanes(origin, destination, product)
        order = np.lexsort((product, lane))

        is_open = np.zeros((len(data.options), 1), bool)
        is_open[self._site_options, 0] = solution.open
        is_open[self._plant_options, 0] = solution.supplied.open
        departures = np.zeros(data.shape[:2])
        np.add.at(departures, (origin, product), quantity)
        return Decisions(
            open=is_open,
            shipments=Shipments(lane[order], product[order], np.zeros_like(lane), quantity[order]),
            production=departures[data.processes.facility, data.processes.product, None],
            stock=np.zeros(data.shape),
        )

    def _find_plants(self) -> Bools:
        """Which facilities are plants."""
        data, lanes = self._data, self._data.lanes
        makes = np.zeros(self._facility_count, bool)
        transfers = np.flatnonzero(lanes.destination < self._facility_count)
        if not len(transfers):
            return makes
        makes[data.processes.facility] = True
        transfers = transfers[lanes.carries[transfers].any(axis=(1, 2))]
        if not makes[lanes.origin[transfers]].all() or makes[lanes.destination[transfers]].any():
            raise Unsupported("more than two echelons, or transfers within one")
        if makes.all():
            return ~makes
        options = data.options
        if np.bincount(options.facility)[makes].max(initial=0) > 1:
            raise Unsupported("a plant with several sizes")
        if options.min_throughput[makes[options.facility]].any():
            raise Unsupported("a Min throughput for a plant")
        return makes

    def _read_production(self) -> None:
        """Set the cost of making each product at each facility (`inf` if it cannot), and the limit."""
        processes, shape = self._data.processes, self._data.shape[:2]
        index = processes.facility, processes.product
        if len(np.unique(np.ravel_multi_index(index, shape))) < len(processes):
            raise Unsupported("several recipes for one product")
        self._making_costs, self._making_limits = np.full(shape, np.inf), np.full(shape, np.inf)
        self._making_costs[index] = np.where(processes.available, processes.unit_cost, np.inf)[:, 0]
        self._making_limits[index] = processes.capacity[:, 0]

    def _read_lanes(self) -> None:
        """Set the cost of a unit on each lane and on each pair, with a column for each product or for all."""
        lanes = self._data.lanes
        costs = compact(lanes.unit_cost)
        if compact(lanes.rate).any():
            costs = costs + compact(lanes.rate) * np.nan_to_num(compact(lanes.distance))
        costs = np.where(compact(lanes.carries), costs, np.inf)[:, :, 0]
        self._lane_costs = np.broadcast_to(costs, (len(lanes), costs.shape[1]))
        self._lane_keys = self._key(lanes.origin, lanes.destination)
        self._first_lanes = np.flatnonzero(np.diff(self._lane_keys, prepend=-1))  # One for each pair.
        self._pair_costs = self._least_of_pairs(self._lane_costs)

    def _key(self, origin: Ints, destination: Ints) -> Ints:
        """A number for each pair, which rises in the order of the lanes."""
        return origin * len(self._data.names.places) + destination

    def _least_of_pairs(self, values: Floats) -> Floats:
        has_modes = len(self._first_lanes) < len(values)
        return np.minimum.reduceat(values, self._first_lanes) if has_modes else values

    def _cheapest_lanes(self, origin: Ints, destination: Ints, product: Ints) -> Ints:
        """The lane that each shipment takes."""
        keys = self._key(origin, destination)
        first, stop = (np.searchsorted(self._lane_keys, keys, side) for side in ("left", "right"))
        costs = np.broadcast_to(self._lane_costs, (len(self._lane_keys), self._data.shape[1]))
        best = first
        for offset in range(1, (stop - first).max(initial=0)):
            rival = np.minimum(first + offset, stop - 1)
            best = np.where(costs[rival, product] < costs[best, product], rival, best)
        return best

    def _build(self) -> Problem:
        """State the network as a `Problem`, which the specialised engines can solve."""
        data, options, chosen = self._data, self._data.options, self._site_options
        sites, customers = options.facility[chosen], np.arange(self._facility_count, len(data.names.places))
        if data.settings.objective == FEWEST:
            self._require_that_all_sites_count()
        service, measured = service_rules(data)
        lengths = None if measured is None else self._pair_lengths(measured)
        capacities, extra_costs = options.capacity[chosen, 0], options.handling_cost[chosen]
        if not self._is_plant.any():
            capacities = np.minimum(capacities, self._limit_of_own_production(sites))
            making = self._making_costs[sites]
            extra_costs = extra_costs + (making[:, :1] if (making == making[:, :1]).all() else making)
        costs = self._table(self._pair_costs, sites, customers, extra_costs)
        rules = site_rules(data, chosen) | service | self._plant_statuses()
        demands = data.demand.quantity[:, :, 0]
        return Problem(
            costs,
            capacities,
            demands if self._has_products else demands[:, 0],
            self._fixed_costs(chosen),
            sites=_distinct_or_none(self._option_names(chosen)),
            customers=data.names.customers.names,
            rules=Rules(
                **rules,
                single_source=data.settings.single_sourcing,
                min_throughput=options.min_throughput[chosen, 0].tolist(),
                shortage_costs=self._shortage_costs(),
                objective=data.settings.objective,
            ),
            plants=self._plants(sites, customers, lengths) if self._is_plant.any() else None,
            products=data.names.products.names if self._has_products else None,
            distances=None if lengths is None else self._table(lengths, sites, customers),
        )

    def _plants(self, sites: Ints, customers: Ints, lengths: Floats | None) -> Plants:
        """State the network's plants, with their lanes to `sites` and straight to `customers`."""
        options, chosen = self._data.options, self._plant_options
        plants, limits = options.facility[chosen], self._making_limits[options.facility[chosen]]
        direct = self._table(self._pair_costs, plants, customers)
        has_direct = bool(len(direct)) if isinstance(direct, Lanes) else True
        return Plants(
            self._table(self._pair_costs, plants, sites),
            options.capacity[chosen, 0],
            self._fixed_costs(chosen),
            names=self._option_names(chosen, with_sizes=False),
            unit_costs=self._making_costs[plants] + options.handling_cost[chosen],
            product_capacities=limits if np.isfinite(limits).any() else None,
            direct_costs=direct if has_direct else None,
            direct_distances=self._table(lengths, plants, customers)
            if has_direct and lengths is not None
            else None,
        )

    def _table(
        self, values: Floats, origins: Ints, ends: Ints, extra: Floats | None = None
    ) -> Floats | Lanes:
        """The pairs' `values` from some places to others, plus an `extra` for each of those origins.

        A facility stands in `origins` or `ends` once for each of its sizes. `inf` means that there is none.
        """
        lanes, place_count = self._data.lanes, len(self._data.names.places)
        pair = np.flatnonzero(values.min(axis=1) < np.inf)
        first = self._first_lanes[pair]
        kept, row = _positions(lanes.origin[first], origins, place_count)
        kept_again, column = _positions(lanes.destination[first[kept]], ends, place_count)
        row, entries = row[kept_again], values[pair[kept[kept_again]]]
        if extra is not None and extra.any():
            entries = entries + extra[row]
        if entries.shape[1] == 1:
            entries = entries[:, 0]
        shape = len(origins), len(ends)
        if len(row) < _DENSE_SHARE * shape[0] * shape[1]:
            return Lanes.listed(shape, row, column, entries)
        matrix = np.full(shape + entries.shape[1:], np.inf)
        matrix[row, column] = entries
        return matrix

    def _pair_lengths(self, measured: Bools) -> Floats:
        """The one length of each pair that delivers, with `inf` for the lanes that are not `measured`."""
        lanes = self._data.lanes
        delivers = (self._lane_costs < np.inf) & (lanes.destination >= self._facility_count)[:, None]
        lengths = np.where(measured[:, None], compact(lanes.distance)[:, :, 0], np.inf)
        lengths = np.where(np.isnan(lengths), np.inf, lengths)  # Only lanes that nothing needs lack one.
        shortest = self._least_of_pairs(np.where(delivers, lengths, np.inf).min(axis=1))
        longest = -self._least_of_pairs(np.where(delivers, -lengths, np.inf).min(axis=1))
        if (longest > shortest).any():
            raise Unsupported("a rule on distance, and distances that differ by mode or by product")
        return shortest[:, None]

    def _limit_of_own_production(self, sites: Ints) -> Floats:
        limits = self._making_limits[sites]
        if self._has_products and np.isfinite(limits).any():
            raise Unsupported("a Capacity for one product at a facility that delivers its own goods")
        return limits[:, 0]

    def _require_that_all_sites_count(self) -> None:
        from cflp_xl.solvers.general.objectives import sites_of

        if not np.array_equal(sites_of(self._data), ~self._is_plant):
            raise Unsupported('a facility that "fewest sites" does not count')

    def _fixed_costs(self, chosen: Ints) -> Floats:
        options = self._data.options
        return (options.fixed_cost + np.where(options.open_today[:, None], 0.0, options.opening_cost))[
            chosen, 0
        ]

    def _shortage_costs(self) -> list[float] | None:
        """Each customer's one shortage cost, which is `inf` if it must be served."""
        demand = self._data.demand
        if not compact(demand.may_go_short).any():
            return None
        costs = np.where(demand.may_go_short, demand.shortage_cost, np.inf)[:, :, 0]
        is_wanted = demand.quantity[:, :, 0] > 0
        lowest = costs.min(axis=1, where=is_wanted, initial=np.inf)
        if (is_wanted & (costs != lowest[:, None])).any():
            raise Unsupported("a customer whose Shortage cost differs by product")
        return lowest.tolist()

    def _plant_statuses(self) -> dict[str, Any]:
        options, chosen = self._data.options, self._plant_options
        return {
            "must_open_plants": np.flatnonzero(options.must_open[chosen, 0]).tolist(),
            "must_close_plants": np.flatnonzero(options.must_close[chosen, 0]).tolist(),
        }

    def _option_names(self, chosen: Ints, *, with_sizes: bool = True) -> list[str]:
        names, options = self._data.names, self._data.options
        pairs = [
            (names.facilities[options.facility[option]], names.sizes[options.size[option]])
            for option in chosen
        ]
        return [f"{facility} ({size})" if size and with_sizes else facility for facility, size in pairs]


def _positions(places: Ints, listed: Ints, place_count: int) -> tuple[Ints, Ints]:
    """Each index into `places` with each position of that place in `listed`, which is sorted."""
    counts_of_places = np.bincount(listed, minlength=place_count)
    counts, first = counts_of_places[places], np.cumsum(counts_of_places) - counts_of_places
    if counts_of_places.max(initial=0) <= 1:
        index = np.flatnonzero(counts)
        return index, first[places[index]]
    index = np.repeat(np.arange(len(places)), counts)
    return index, first[places[index]] + np.arange(len(index)) - (np.cumsum(counts) - counts)[index]


def _distinct_or_none(names: list[str]) -> list[str] | None:
    """The names, unless a facility is named like another one's size. They serve only for messages."""
    return names if len(set(names)) == len(names) else None
