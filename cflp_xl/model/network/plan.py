"""A plan for a network: what opens, what is made, shipped and held, and what it costs."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np

from cflp_xl.model.arrays import Bools, Floats, Ints
from cflp_xl.model.network.network import Network
from cflp_xl.model.service import Service
from cflp_xl.model.solution import OPTIMALITY_GAP
from cflp_xl.model.wording import join_names, money

Rows: TypeAlias = list[dict[str, Any]]

# Each kind of cost, by its JSON key, with the name that the results give it.
COST_KINDS = {
    "fixed_cost": "Fixed cost",
    "opening_cost": "Opening cost",
    "closing_cost": "Closing cost",
    "handling_cost": "Handling cost",
    "production_cost": "Production cost",
    "setup_cost": "Setup cost",
    "transport_cost": "Transport cost",
    "lane_fixed_cost": "Lane fixed cost",
    "holding_cost": "Holding cost",
    "step_cost": "Step costs",
    "shortage_cost": "Shortage cost",
    "penalty_cost": "Penalties",
    "co2_cost": "CO2 cost",
}


class Shipments(NamedTuple):
    """The flows of a plan that are above 0. Each array has an entry for each of them."""

    lane: Ints
    product: Ints
    period: Ints  # Of departure.
    quantity: Floats


class Decisions(NamedTuple):
    """All that a plan decides, by the positions of `Network.data`."""

    open: Bools  # By option and period.
    shipments: Shipments
    production: Floats  # By process and period.
    stock: Floats  # The closing stock, by facility, product and period.


@dataclass(frozen=True, eq=False)
class Accounts:
    """What a plan's decisions come to, as the check works it out. No money here is discounted."""

    costs: Mapping[str, Floats]  # For each of COST_KINDS, by period.
    revenue: Floats  # By period.
    co2: Floats  # By period.
    discount: Floats  # What money in each period is multiplied by.
    freight: Floats  # For each shipment: its transport cost, with its share of its loads.
    lane_fixed_costs: Floats  # For each shipment: its share of its lane's fixed costs.
    shortfalls: Floats  # By customer, product and period.
    measures: tuple[Floats, ...]  # For each constraint, each of its totals. NaN where it does not apply.
    step_costs: tuple[Floats, ...]  # For each step cost, the cost of each of its totals.


@dataclass(frozen=True, eq=False, repr=False)
class Plan:
    """A checked plan for a `Network`. Its tables are lists of dicts, as in the JSON of `cflp solve`.

    Attributes:
        network: The network that it is for.
        decisions: The plan as arrays.
        accounts: Its costs and measures as arrays.
        engine: The name of the engine that found it.
        bound: No plan has a lower cost, or under the objective profit a higher profit. None if unknown.
        seconds: How long the search took.
        shadow_prices: For each constraint and each of its totals, how much the cost (or the profit) rises
            when its limit rises by one, with all yes-or-no decisions kept. None if they were not found.
        warnings: What is probably not as the planner meant, in the tables or in the plan.
        notes: Other remarks, such as why the search ended.
        broken_limits: The limits that it does not keep. Only a what-if with given facilities has any.
    """

    network: Network
    decisions: Decisions
    accounts: Accounts
    engine: str
    bound: float | None = None
    seconds: float = 0.0
    shadow_prices: tuple[Floats, ...] | None = None
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    broken_limits: tuple[str, ...] = ()

    def replace(self, **changes: Any) -> "Plan":
        """A copy with some attributes changed."""
        return replace(self, **changes)

    @cached_property
    def cost_parts(self) -> dict[str, float]:
        """The discounted cost of each kind. They add up to `cost`."""
        accounts = self.accounts
        return {kind: math.fsum(accounts.costs[kind] * accounts.discount) for kind in COST_KINDS}

    @property
    def cost(self) -> float:
        """The discounted total cost."""
        return math.fsum(self.cost_parts.values())

    @property
    def revenue(self) -> float:
        """The discounted revenue."""
        return math.fsum(self.accounts.revenue * self.accounts.discount)

    @property
    def profit(self) -> float:
        """The revenue less the cost."""
        return self.revenue - self.cost

    @property
    def co2(self) -> float:
        """The emissions of all lanes and production, over all periods."""
        return math.fsum(self.accounts.co2)

    @property
    def maximises_profit(self) -> bool:
        """Whether the objective is the profit, and not the cost."""
        return self.network.settings.objective == "profit"

    @property
    def objective(self) -> float:
        """The profit if that is the objective, or else the cost."""
        return self.profit if self.maximises_profit else self.cost

    @property
    def gap(self) -> float | None:
        """The optimality gap: how far the bound is from the objective, as a share of the objective."""
        if self.bound is None:
            return None
        distance = abs(self.objective - self.bound)
        if distance <= 1e-12 * max(self.cost, self.revenue, 1.0):  # Rounding, where the two nearly cancel.
            return 0.0
        return distance / abs(self.objective) if self.objective else None

    @property
    def status(self) -> Literal["optimal", "feasible"]:
        """The word "optimal" if the bound proves that no plan is better, or else "feasible"."""
        return "optimal" if self.gap is not None and self.gap <= OPTIMALITY_GAP else "feasible"

    @cached_property
    def facility_open(self) -> Bools:
        """Whether each facility is open in each period, in any size."""
        data = self.network.data
        is_open = np.zeros((len(data.names.facilities), len(data.names.periods)), bool)
        np.logical_or.at(is_open, data.options.facility, self.decisions.open)
        return is_open

    @property
    def needed_facilities(self) -> Bools:
        """Whether each facility ever makes, holds or ships anything, is open today, or must open."""
        data, decisions = self.network.data, self.decisions
        needed = decisions.stock.sum(axis=(1, 2)) > 0
        needed[data.lanes.origin[decisions.shipments.lane]] = True
        needed[data.processes.facility[decisions.production.any(axis=1)]] = True
        needed[data.options.facility[data.options.open_today | data.options.must_open.any(axis=1)]] = True
        return needed

    @cached_property
    def service(self) -> Service:
        """How far the deliveries to customers travel, over all periods."""
        data, (lane, product, period, quantity) = self.network.data, self.decisions.shipments
        delivers = data.lanes.destination[lane] >= len(data.names.facilities)
        lengths = np.nan_to_num(data.lanes.distance[lane, product, period][delivers], nan=np.inf)
        return Service(lengths, quantity[delivers], float(data.demand.quantity.sum()))

    @cached_property
    def open(self) -> Rows:
        """A row for each facility and period in which it is open: facility, size, period."""
        return open_rows(self.network, self.decisions.open)

    @cached_property
    def flows(self) -> Rows:
        """A row for each shipment, in the order of `decisions`: from, to, mode, product, period, quantity."""
        names, lanes, shipments = self.network.data.names, self.network.data.lanes, self.decisions.shipments
        return _rows(
            **{"from": _named(names.facilities.names, lanes.origin[shipments.lane])},
            to=_named(names.places.names, lanes.destination[shipments.lane]),
            mode=_named(names.modes.names, lanes.mode[shipments.lane]),
            product=_named(names.products.names, shipments.product),
            period=_named(names.periods.names, shipments.period),
            quantity=shipments.quantity.tolist(),
        )

    @cached_property
    def production(self) -> Rows:
        """A row for all that is made: facility, product, recipe, period, quantity."""
        names, processes = self.network.data.names, self.network.data.processes
        period, process = np.nonzero(self.decisions.production.T)
        return _rows(
            facility=_named(names.facilities.names, processes.facility[process]),
            product=_named(names.products.names, processes.product[process]),
            recipe=_named(names.recipes.names, processes.recipe[process]),
            period=_named(names.periods.names, period),
            quantity=self.decisions.production[process, period].tolist(),
        )

    @cached_property
    def stock(self) -> Rows:
        """A row for each closing stock: facility, product, period, quantity."""
        return self._by_product("facility", self.network.data.names.facilities.names, self.decisions.stock)

    @cached_property
    def shortfalls(self) -> Rows:
        """A row for all demand that goes unserved: customer, product, period, quantity."""
        return self._by_product("customer", self.network.data.names.customers.names, self.accounts.shortfalls)

    @property
    def unserved(self) -> float:
        """The total quantity of demand that goes unserved."""
        return float(self.accounts.shortfalls.sum())

    def _by_product(self, key: str, places: tuple[str, ...], quantities: Floats) -> Rows:
        names = self.network.data.names
        period, place, product = np.nonzero(quantities.transpose(2, 0, 1))
        return _rows(
            **{key: _named(places, place)},
            product=_named(names.products.names, product),
            period=_named(names.periods.names, period),
            quantity=quantities[place, product, period].tolist(),
        )

    def __repr__(self) -> str:
        return f"Plan({self.status}, {'profit' if self.maximises_profit else 'cost'} {money(self.objective)})"

    def __str__(self) -> str:
        lines = [f"Total cost  {money(self.cost)}"]
        if self.revenue:
            lines += [f"Revenue     {money(self.revenue)}", f"Profit      {money(self.profit)}"]
        lines.append(f"Status      {self.status} ({self.engine} engine, {self.seconds:.3g} s)")
        if self.status != "optimal" and self.bound is not None and self.gap is not None:
            lines.append(f"Gap         {self.gap:.2%} (bound {money(self.bound)})")
        names = self.network.data.names
        open_at_end = [names.facilities[facility] for facility in np.flatnonzero(self.facility_open[:, -1])]
        when = f" in {names.periods[-1]}" if len(names.periods) > 1 else ""
        lines.append(
            f"Open{when}: {len(open_at_end)} of {len(names.facilities)}: {join_names(open_at_end, 30)}"
        )
        return "\n".join([*lines, *self.warnings, *self.notes])


def open_rows(network: Network, is_open: Bools) -> Rows:
    """A row for each option and period in which it `is_open`: facility, size, period."""
    names, options = network.data.names, network.data.options
    period, option = np.nonzero(is_open.T)
    return _rows(
        facility=_named(names.facilities.names, options.facility[option]),
        size=_named(names.sizes.names, options.size[option]),
        period=_named(names.periods.names, period),
    )


def _named(names: tuple[str, ...], indices: Ints) -> list[str | None]:
    """The names at these indices, with None for a blank."""
    return [names[index] or None for index in indices.tolist()]


def _rows(**columns: list[Any]) -> Rows:
    return [dict(zip(columns, values, strict=True)) for values in zip(*columns.values(), strict=True)]
