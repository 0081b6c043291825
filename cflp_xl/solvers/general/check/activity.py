"""What a plan's decisions amount to physically: departures, arrivals, loads and emissions."""

from collections import defaultdict
from functools import cached_property

import numpy as np

from cflp_xl.model.arrays import Bools, Floats
from cflp_xl.model.network import Decisions, NetworkData

TOLERANCE = 1e-7  # The relative error that a quantity may have.


class Activity:
    """Sums over a plan. An array named for shipments has an entry for each shipment."""

    def __init__(self, data: NetworkData, decisions: Decisions) -> None:
        self.data, self.decisions = data, decisions
        lanes = data.lanes
        self.lane, self.product, self.period, self.quantity = decisions.shipments
        self.at_shipments = self.lane, self.product, self.period
        self.origin, self.destination = lanes.origin[self.lane], lanes.destination[self.lane]
        self.arrival = self.period + lanes.lead_time[self.at_shipments].astype(np.int64)
        self.distance = lanes.distance[self.at_shipments]
        amounts = data.units.amounts[lanes.unit[self.at_shipments], self.origin, self.product]
        self.in_lane_unit = self.quantity * amounts

    @cached_property
    def facility_open(self) -> Bools:
        """By facility and period."""
        is_open = np.zeros((self.data.shape[0], self.data.shape[2]), bool)
        np.logical_or.at(is_open, self.data.options.facility, self.decisions.open)
        return is_open

    @cached_property
    def open_before(self) -> Bools:
        """By option and period: whether it was open in the period before."""
        return np.column_stack([self.data.options.open_today, self.decisions.open[:, :-1]])

    @cached_property
    def opening_costs(self) -> Floats:
        """By option and period."""
        return self.data.options.opening_cost * (self.decisions.open & ~self.open_before)

    @cached_property
    def departures(self) -> Floats:
        """By facility, product and period."""
        departures = np.zeros(self.data.shape)
        np.add.at(departures, (self.origin, self.product, self.period), self.quantity)
        return departures

    @cached_property
    def arrivals(self) -> Floats:
        """By place, product and period."""
        arrivals = np.zeros((len(self.data.names.places), *self.data.shape[1:]))
        in_time = self.arrival < self.data.shape[2]
        index = self.destination[in_time], self.product[in_time], self.arrival[in_time]
        np.add.at(arrivals, index, self.quantity[in_time])
        return arrivals

    @property
    def delivered(self) -> Floats:
        """By customer, product and period."""
        return self.arrivals[self.data.shape[0] :]

    def in_option_unit(self, quantities: Floats) -> Floats:
        """By option and period: a facility's quantities, added up in the Unit of the size that is open."""
        options = self.data.options
        amounts = self.data.units.amounts[options.unit, options.facility[:, None]]
        return np.einsum("otk,okt->ot", amounts, quantities[options.facility]) * self.decisions.open

    @cached_property
    def shipment_co2(self) -> Floats:
        """The emissions of each shipment."""
        return self.data.lanes.co2[self.at_shipments] * np.nan_to_num(self.distance) * self.in_lane_unit

    @cached_property
    def production_co2(self) -> Floats:
        """By process and period."""
        return self.data.processes.co2 * self.decisions.production

    @cached_property
    def shipments_of_totals(self) -> dict[tuple[int, int, int], list[int]]:
        """The shipments under each lane, product set and period that has a limit or a charge on their sum."""
        given = self.data.lanes.totals
        shipment, product_set = np.nonzero(given.set_products[:, self.product].T)
        index = self.lane[shipment], product_set, self.period[shipment]
        matters = np.isfinite(given.max_flow[index]) | (given.load_size[index] > 0)
        for column in (given.fixed_cost, given.min_flow, given.min_if_used):
            matters |= column[index] > 0
        grouped = defaultdict(list)
        for lane, set_index, period, member in zip(
            *(part[matters].tolist() for part in (*index, shipment)), strict=True
        ):
            grouped[lane, set_index, period].append(member)
        return dict(grouped)
