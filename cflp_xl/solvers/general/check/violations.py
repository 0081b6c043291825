"""Finds every way in which a plan breaks the tables."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np

from cflp_xl.model.arrays import Floats
from cflp_xl.model.network import Accounts, Decisions, NetworkData
from cflp_xl.model.wording import number, percent
from cflp_xl.solvers.general.check.activity import TOLERANCE, Activity
from cflp_xl.solvers.general.check.measures import measure

_MOST_OF_ONE_KIND = 20


def find_violations(data: NetworkData, decisions: Decisions, accounts: Accounts) -> list[str]:
    """A sentence for each limit that the decisions break, with its cell. A sound plan has none."""
    inspector = _Inspector(Activity(data, decisions), accounts)
    kinds = (
        inspector.facilities,
        inspector.throughput,
        inspector.balance,
        inspector.production,
        inspector.stock,
        inspector.lanes,
        inspector.demand,
        inspector.single_sourcing,
        inspector.rules,
    )
    return [sentence for kind in kinds for sentence in islice(kind(), _MOST_OF_ONE_KIND)]


def _to_seven_digits(value: float) -> str:
    return number(float(f"{value:.7g}"))


class _Inspector:
    """Has a method for each kind of rule, which yields a sentence for each breach."""

    def __init__(self, activity: Activity, accounts: Accounts) -> None:
        self.activity, self.accounts = activity, accounts
        self.data, self.decisions, self.names = activity.data, activity.decisions, activity.data.names
        self._noise = 1e-10 * max(activity.quantity.max(initial=0), self.data.demand.quantity.max(initial=0))

    def _exceeds(self, values: Floats | float, limits: Floats | float) -> Any:
        return values - limits > TOLERANCE * np.maximum(np.abs(values), np.abs(limits)) + self._noise

    def _when(self, period: int) -> str:
        return f" in {self.names.periods[period]}" if self.names.periods[period] else ""

    def _goods(self, quantity: float, product: int) -> str:
        of_product = f" of {self.names.products[product]}" if self.names.products[product] else ""
        return f"{number(quantity)}{of_product}"

    def _limit(self, table: str, header: str, value: float, *index: int) -> str:
        return f"the {header} of {number(value)} in {self.data.sources.cell(table, header, *index)}"

    def facilities(self) -> Iterator[str]:
        options, is_open, facility_open = self.data.options, self.decisions.open, self.activity.facility_open
        for facility, name in enumerate(self.names.facilities.names):
            sizes = options.facility == facility
            if (is_open[sizes].sum(axis=0) > 1).any():
                yield f"{name} is open in two sizes at once."
            forced = options.must_open[sizes]
            for period in np.flatnonzero(
                forced.any(axis=0) & ~(forced & is_open[sizes]).any(axis=0)
            ).tolist():
                yield f"{name} is not open{self._when(period)}, though its Status is open."
            for period in np.flatnonzero((options.must_close[sizes] & is_open[sizes]).any(axis=0)).tolist():
                yield f"{name} is open{self._when(period)}, though its Status is closed."
            moves = np.diff(facility_open[facility].astype(int))
            barred_move = 1 if options.open_today[sizes].any() else -1
            if options.changes[facility] == "once" and barred_move in moves:
                yield f"{name} both opens and closes, though it may change only once."
            if options.changes[facility] == "never" and (is_open[sizes] != is_open[sizes][:, :1]).any():
                yield f"{name} changes, though it may never do so."

    def throughput(self) -> Iterator[str]:
        options, activity = self.data.options, self.activity
        busy = (activity.departures + self.decisions.stock).sum(axis=1)
        np.add.at(busy, self.data.processes.facility, self.decisions.production)
        for facility, period in np.argwhere((busy > 0) & ~activity.facility_open).tolist():
            yield f"{self.names.facilities[facility]} handles goods{self._when(period)}, though it is closed."
        shipped, held = (
            activity.in_option_unit(activity.departures),
            activity.in_option_unit(self.decisions.stock),
        )
        minimum = options.min_throughput * self.decisions.open
        for header, verb, values, limits, broken in (
            ("Capacity", "ships", shipped, options.capacity, self._exceeds(shipped, options.capacity)),
            ("Min throughput", "ships", shipped, minimum, self._exceeds(minimum, shipped)),
            (
                "Storage capacity",
                "holds",
                held,
                options.storage_capacity,
                self._exceeds(held, options.storage_capacity),
            ),
        ):
            for option, period in np.argwhere(broken).tolist():
                limit = self._limit("Facilities", header, limits[option, period], option, period)
                name = self.names.facilities[options.facility[option]]
                yield f"{name} {verb} {number(values[option, period])}{self._when(period)}, against {limit}."

    def balance(self) -> Iterator[str]:
        data, stock, made = self.data, self.decisions.stock, self.decisions.production
        processes, components = data.processes, data.components
        earlier_stock = np.concatenate([data.inventory.initial_stock[:, :, None], stock[:, :, :-1]], axis=2)
        incoming = earlier_stock + self.activity.arrivals[: data.shape[0]]
        np.add.at(incoming, (processes.facility, processes.product), made)
        outgoing = self.activity.departures + stock
        used = made[components.process] * components.quantity[:, None]
        np.add.at(outgoing, (processes.facility[components.process], components.component), used)
        unequal = self._exceeds(incoming, outgoing) | self._exceeds(outgoing, incoming)
        for facility, product, period in np.argwhere(unequal).tolist():
            yield (
                f"{self.names.facilities[facility]} gets "
                f"{self._goods(incoming[facility, product, period], product)}{self._when(period)}, but "
                f"ships, uses or keeps {number(outgoing[facility, product, period])}."
            )
        if min(stock.min(initial=0), made.min(initial=0), self.activity.quantity.min(initial=0)) < 0:
            yield "A quantity is negative."

    def production(self) -> Iterator[str]:
        processes, made = self.data.processes, self.decisions.production

        def making(process: int, period: int) -> str:
            goods = self._goods(made[process, period], processes.product[process])
            return f"{self.names.facilities[processes.facility[process]]} makes {goods}{self._when(period)}"

        for process, period in np.argwhere((made > 0) & ~processes.available).tolist():
            yield f"{making(process, period)}, which no row of Production allows."
        for header, limits, broken in (
            ("Capacity", processes.capacity, self._exceeds(made, processes.capacity)),
            ("Min if used", processes.min_if_used, (made > 0) & self._exceeds(processes.min_if_used, made)),
        ):
            for index in np.argwhere(broken).tolist():
                limit = self._limit("Production", header, limits[*index], *index)
                yield f"{making(*index)}, against {limit}."

    def stock(self) -> Iterator[str]:
        inventory, stock = self.data.inventory, self.decisions.stock

        def holding(facility: int, product: int, period: int) -> str:
            goods = self._goods(stock[facility, product, period], product)
            return f"{self.names.facilities[facility]} holds {goods}{self._when(period)}"

        for index in np.argwhere((stock > 0) & ~inventory.allowed).tolist():
            yield f"{holding(*index)}, which no row of Inventory allows."
        minimum = inventory.min_stock * self.activity.facility_open[:, None, :]
        for header, limits, broken in (
            ("Max stock", inventory.max_stock, self._exceeds(stock, inventory.max_stock)),
            ("Min stock", minimum, self._exceeds(minimum, stock)),
        ):
            for index in np.argwhere(broken).tolist():
                limit = self._limit("Inventory", header, limits[*index], *index)
                yield f"{holding(*index)}, against {limit}."

    def lanes(self) -> Iterator[str]:
        lanes, given, activity = self.data.lanes, self.data.lanes.totals, self.activity

        def carrying(lane: int, goods: str, period: int) -> str:
            ends = f"{self.names.places[lanes.origin[lane]]} to {self.names.places[lanes.destination[lane]]}"
            return f"The lane from {ends} carries {goods}{self._when(period)}"

        too_late = activity.arrival >= self.data.shape[2]
        for shipment in np.flatnonzero(~lanes.carries[activity.at_shipments] | too_late).tolist():
            goods = self._goods(activity.quantity[shipment], activity.product[shipment])
            reason = (
                "which would arrive after the last period"
                if too_late[shipment]
                else "which Lanes does not allow"
            )
            yield f"{carrying(activity.lane[shipment], goods, activity.period[shipment])}, {reason}."
        sums = dict.fromkeys(map(tuple, np.argwhere(given.min_flow > 0).tolist()), 0.0)
        sums |= {
            index: activity.in_lane_unit[members].sum()
            for index, members in activity.shipments_of_totals.items()
        }
        for index, total in sums.items():
            is_used = index in activity.shipments_of_totals
            for header, limit, broken in (
                ("Max flow", given.max_flow[index], self._exceeds(total, given.max_flow[index])),
                ("Min flow", given.min_flow[index], self._exceeds(given.min_flow[index], total)),
                (
                    "Min if used",
                    given.min_if_used[index],
                    is_used and self._exceeds(given.min_if_used[index], total),
                ),
            ):
                if broken:
                    against = self._limit("Lanes", header, limit, *index)
                    yield f"{carrying(index[0], number(total), index[2])}, against {against}."

    def demand(self) -> Iterator[str]:
        demand, delivered = self.data.demand, self.activity.delivered
        least = demand.quantity * np.where(demand.may_go_short, demand.min_fill, 1.0)
        wrong = self._exceeds(delivered, demand.quantity) | self._exceeds(least, delivered)
        for customer, product, period in np.argwhere(wrong).tolist():
            yield (
                f"{self.names.customers[customer]} gets "
                f"{self._goods(delivered[customer, product, period], product)}{self._when(period)}, against "
                f"a demand of {number(demand.quantity[customer, product, period])}."
            )

    def single_sourcing(self) -> Iterator[str]:
        if not self.data.settings.single_sourcing:
            return
        activity, facility_count = self.activity, self.data.shape[0]
        sources: dict[tuple[int, int], set[int]] = {}
        columns = activity.origin, activity.destination, activity.arrival
        for origin, place, period in zip(*(column.tolist() for column in columns), strict=True):
            if place >= facility_count and period < self.data.shape[2]:
                sources.setdefault((place - facility_count, period), set()).add(origin)
        in_part = self._exceeds(self.data.demand.quantity, activity.delivered).any(axis=1)
        for (customer, period), origins in sources.items():
            if len(origins) > 1 or in_part[customer, period]:
                name = self.names.customers[customer]
                yield f"{name} is not served whole from one facility{self._when(period)}."

    def rules(self) -> Iterator[str]:
        for constraint, values in zip(self.data.constraints, self.accounts.measures, strict=True):
            if constraint.penalty is not None:
                continue
            slack = TOLERANCE * np.abs(values)
            if constraint.scope.measure in ("flow", "production", "stock", "co2"):
                slack += self._noise
            outside = (values + slack < constraint.minimum) | (values - slack > constraint.maximum)
            for total in np.flatnonzero(outside).tolist():
                where = ", ".join(filter(None, constraint.scope.labels(total)))
                limit = constraint.minimum if values[total] < constraint.minimum else constraint.maximum
                shown = percent if constraint.scope.measure == "served" else _to_seven_digits
                yield (
                    f"The constraint {constraint.name}{f' ({where})' if where else ''} comes to "
                    f"{shown(values[total])}, against its limit of {shown(limit)}."
                )
        for step_cost in self.data.step_costs:
            if self._exceeds(measure(self.activity, step_cost.scope), step_cost.up_to[-1]).any():
                yield f"{step_cost.name} goes beyond its last step, {number(step_cost.up_to[-1])}."
