"""The arcs of the network in time, and an upper bound on every quantity."""

from dataclasses import dataclass, fields
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from cflp_xl.model.arrays import Floats, totals
from cflp_xl.model.network import NetworkData
from cflp_xl.model.network.expansion.resolver import compact
from cflp_xl.model.network.expansion.tables.rules import OUTSIDE
from cflp_xl.solvers.general.formulation.volumes import product_volumes

Indices: TypeAlias = NDArray[np.int32]  # Half the usual size, since there may be millions of arcs.

_LOOSENESS = 1e-4
_TIGHTENING_ROUNDS = 3  # Each carries the limits one echelon further, both upstream and downstream.


@dataclass(frozen=True)
class Arcs:
    """The ways to ship: one product on one lane, departing in one period. Arrays have an entry for each."""

    lane: Indices
    product: Indices
    period: Indices
    arrival: Indices  # The period in which it arrives.
    origin: Indices
    destination: Indices  # A place.
    upper: Floats

    def __len__(self) -> int:
        return len(self.lane)

    def take(self, chosen: np.ndarray) -> "Arcs":
        """The arcs at these indices, or within this mask. A mask of all the arcs copies nothing."""
        if chosen.dtype == bool and chosen.all():
            return self
        return Arcs(*(getattr(self, field.name)[chosen] for field in fields(self)))

    def at(self, column: np.ndarray) -> np.ndarray:
        """Each arc's value of a column of Lanes. It is a view of one number if all arcs have the same."""
        stored = compact(column)
        indices = zip((self.lane, self.product, self.period), stored.shape, strict=True)
        return np.broadcast_to(stored[tuple(index if size != 1 else 0 for index, size in indices)], len(self))

    def amounts(self, data: NetworkData) -> Floats:
        """What a unit shipped on each arc counts in its lane's unit."""
        if not compact(data.lanes.unit).any():
            return np.broadcast_to(1.0, len(self))
        return data.units.amounts[self.at(data.lanes.unit), self.origin, self.product]


class Bounds(NamedTuple):
    """Upper bounds that some optimal plan obeys."""

    arcs: Arcs  # Only those that can carry anything.
    throughput: Floats  # By option, product and period.
    stock: Floats  # By option, product and period.
    production: Floats  # By process and period.


def quantity_bounds(data: NetworkData, *, tight: bool) -> Bounds:
    """Bound every quantity. Unless `tight`, the bounds use none of the planner's limits."""
    options, processes = data.options, data.processes
    volumes = product_volumes(data)
    arcs = _open_arcs(data, volumes)
    throughput = np.broadcast_to(volumes, (len(options), *volumes.shape))
    stock = throughput * data.inventory.allowed[options.facility]
    production = volumes[processes.product] * processes.available
    bounds = Bounds(arcs, throughput, stock, production)
    if tight:
        bounds = _tightened(data, _within_limits(data, bounds))
    return bounds._replace(arcs=bounds.arcs.take(bounds.arcs.upper > 0))


def _open_arcs(data: NetworkData, volumes: Floats) -> Arcs:
    """The arcs that arrive in time, bounded by the product's volume or by the customer's demand."""
    lanes = data.lanes
    facility_count, _, period_count = data.shape
    lane, product, period = (index.astype(np.int32) for index in np.nonzero(lanes.carries))
    origin, destination = lanes.origin.astype(np.int32)[lane], lanes.destination.astype(np.int32)[lane]
    arrival = period
    if compact(lanes.lead_time).any():
        arrival = period + np.minimum(lanes.lead_time[lane, product, period], period_count).astype(np.int32)
    wanted = np.zeros((len(data.names.places), len(volumes), 2 * period_count))  # Nothing after the end.
    wanted[:facility_count, :, :period_count] = volumes
    wanted[facility_count:, :, :period_count] = data.demand.quantity
    return Arcs(lane, product, period, arrival, origin, destination, wanted[destination, product, arrival])


def _most(limit: Floats, amounts: Floats) -> Floats:
    """The quantity that a limit allows, if each unit counts `amounts` towards it."""
    return np.where(amounts > 0, limit / np.where(amounts > 0, amounts, 1.0), np.inf)


def _within_limits(data: NetworkData, bounds: Bounds) -> Bounds:
    """Cut each bound down to the planner's own limits on that quantity."""
    options, arcs, lane_totals = data.options, bounds.arcs, data.lanes.totals
    amounts = data.units.amounts[options.unit, options.facility[:, None]].transpose(0, 2, 1)
    may_open = ~options.must_close[:, None, :]
    throughput = np.minimum(bounds.throughput, _most(options.capacity[:, None, :], amounts))
    stock = np.minimum(bounds.stock, data.inventory.max_stock[options.facility])
    stock = np.minimum(stock, _most(options.storage_capacity[:, None, :], amounts))
    throughput, stock = np.where(may_open, throughput, 0.0), np.where(may_open, stock, 0.0)
    if np.isfinite(compact(lane_totals.max_flow)).any():
        max_flow = np.full(data.lanes.carries.shape, np.inf)
        for product_set, products in enumerate(lane_totals.set_products):
            max_flow[:, products] = np.minimum(max_flow[:, products], lane_totals.max_flow[:, [product_set]])
        np.minimum(arcs.upper, _most(arcs.at(max_flow), arcs.amounts(data)), out=arcs.upper)
    processes = data.processes
    production = np.minimum(bounds.production, processes.capacity)
    return Bounds(
        arcs,
        np.minimum(throughput, _most_by_constraints(data, "flow")[options.facility]),
        np.minimum(stock, _most_by_constraints(data, "stock")[options.facility]),
        np.minimum(
            production, _most_by_constraints(data, "production")[processes.facility, processes.product]
        ),
    )


def _most_by_constraints(data: NetworkData, measure: str) -> Floats:
    """By facility, product and period: the most that the hard constraints on a measure allow.

    A bound that could bind would take over its constraint's shadow price, so each is left a little loose.
    """
    most = np.full(data.shape, np.inf)
    for constraint in data.constraints:
        scope = constraint.scope
        if scope.measure == measure and constraint.penalty is None and not scope.names_lanes:
            splits = scope.origins, scope.products, scope.periods
            facility, product, period = np.ix_(*(np.flatnonzero(split.part != OUTSIDE) for split in splits))
            limit = np.asarray(constraint.maximum * (1 + _LOOSENESS))
            allowed = _most(limit, data.units.amounts[scope.unit, facility, product])
            most[facility, product, period] = np.minimum(most[facility, product, period], allowed)
    return most


def _tightened(data: NetworkData, bounds: Bounds) -> Bounds:
    """Pass the bounds through the balances: no more can leave a facility than can come, nor the reverse."""
    options, processes, components = data.options, data.processes, data.components
    arcs, production = bounds.arcs, bounds.production
    node_count = int(np.prod(data.shape))  # A node is a facility, a product and a period.
    tails = np.ravel_multi_index((arcs.origin, arcs.product, arcs.period), data.shape)
    is_transfer = (arcs.destination < data.shape[0]) & (arcs.upper > 0)
    transfers = arcs.take(is_transfer)
    transfer_tails, transfer_upper = tails[is_transfer], transfers.upper
    heads = np.ravel_multi_index((transfers.destination, transfers.product, transfers.arrival), data.shape)
    deliverable = totals(tails, np.where(is_transfer, 0.0, arcs.upper), node_count)

    departures, stock = np.zeros(data.shape), np.zeros(data.shape)
    np.maximum.at(departures, options.facility, bounds.throughput)
    np.maximum.at(stock, options.facility, bounds.stock)
    for _ in range(_TIGHTENING_ROUNDS):
        outflow = deliverable + totals(transfer_tails, transfer_upper, node_count)
        departures = np.minimum(departures, outflow.reshape(data.shape))
        absorbed = departures + stock
        used = components.quantity[:, None] * production[components.process]
        np.add.at(absorbed, (processes.facility[components.process], components.component), used)
        production = np.minimum(production, absorbed[processes.facility, processes.product])
        transfer_upper = np.minimum(transfer_upper, absorbed.ravel()[heads])
        transfer_upper = np.minimum(transfer_upper, departures.ravel()[transfer_tails])

        supplied = totals(heads, transfer_upper, node_count).reshape(data.shape)
        np.add.at(supplied, (processes.facility, processes.product), production)
        earlier_stock = data.inventory.initial_stock
        for period in range(data.shape[2]):
            supplied[:, :, period] += earlier_stock
            earlier_stock = stock[:, :, period] = np.minimum(stock[:, :, period], supplied[:, :, period])
        departures = np.minimum(departures, supplied)

    arcs.upper[is_transfer] = transfer_upper
    np.minimum(arcs.upper, departures.ravel()[tails], out=arcs.upper)
    return Bounds(
        arcs,
        np.minimum(bounds.throughput, departures[options.facility]),
        np.minimum(bounds.stock, stock[options.facility]),
        production,
    )
