"""A supply network, stated in the standard tables."""

import math
from collections.abc import Iterable, Mapping
from copy import copy
from dataclasses import dataclass, field
from typing import Any

from cflp_xl.model.errors import InputError
from cflp_xl.model.hints import command_line_hint
from cflp_xl.model.network import schema
from cflp_xl.model.network.change import Change
from cflp_xl.model.network.expansion.completeness import check_completeness
from cflp_xl.model.network.expansion.context import Context
from cflp_xl.model.network.expansion.data import NetworkData, expand
from cflp_xl.model.network.faults import Faults
from cflp_xl.model.network.from_problem import Details, Naming, network_arguments
from cflp_xl.model.network.schema import TableSchema
from cflp_xl.model.network.settings import Settings, make_settings
from cflp_xl.model.network.table import Table, make_scenarios_table, make_table
from cflp_xl.model.problem import Problem
from cflp_xl.model.wording import counted


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Network:
    """A supply network with any number of echelons, products and periods. It is immutable.

    Each table is a list of dicts, a dict of columns or a DataFrame, with the headers of the standard
    tables. Letter case, spaces and underscores in a header do not matter.

        Network(
            facilities=[{"Facility": "Leeds", "Fixed cost": 100}, {"Facility": "York", "Fixed cost": 80}],
            production=[{"Unit cost": 2}],
            lanes=[{"From": "Facilities", "To": "Customers", "Unit cost": 1}],
            demand={"Customer": ["Hull", "Ripon"], "Demand": [30, 20]},
        )

    A network with shipments may still lack its lanes and its production. Freight rates can then be fitted to
    its invoices, but it cannot be solved.

    Args:
        facilities: The suppliers, plants, hubs and depots. It is required.
        lanes: Where goods may travel, and at what cost. It is required.
        production: What each facility can make or buy. It is required unless there is initial stock.
        demand: What each customer needs. It is required unless there are shipments.
        periods, products, customers: The lists of names. By default, they are those in `demand`.
        bill_of_materials, inventory, units, constraints, step_costs, scenarios, shipments: The other tables.
        settings: A dict such as `{"Objective": "profit", "Discount rate": 0.08}`.
        changes: Changes to the values, such as a scenario makes, applied in order.
        faults: What a reader has already found, to be reported together with what is found here.

    Attributes:
        data: The tables with their groups and blanks expanded, and the changes applied.
        warnings: What is allowed, but is probably not what was meant.
        notes: What was done to the data, such as leaving out returns.

    Raises:
        InputError: With every fault of the tables, each with its cell and the cure.
    """

    periods: Table
    products: Table
    customers: Table
    facilities: Table
    demand: Table
    production: Table
    bill_of_materials: Table
    lanes: Table
    inventory: Table
    units: Table
    constraints: Table
    step_costs: Table
    scenarios: Table
    shipments: Table
    settings: Settings
    changes: tuple[Change, ...]
    data: NetworkData = field(init=False)
    warnings: tuple[str, ...] = field(init=False)
    notes: tuple[str, ...] = field(init=False)

    def __init__(
        self,
        *,
        facilities: Any = None,
        lanes: Any = None,
        production: Any = None,
        demand: Any = None,
        periods: Any = None,
        products: Any = None,
        customers: Any = None,
        bill_of_materials: Any = None,
        inventory: Any = None,
        units: Any = None,
        constraints: Any = None,
        step_costs: Any = None,
        scenarios: Any = None,
        shipments: Any = None,
        settings: Any = None,
        changes: Iterable[Change] = (),
        faults: Faults | None = None,
    ) -> None:
        arguments = dict(locals())
        faults = faults or Faults()
        arguments["scenarios"] = make_scenarios_table(scenarios)
        if scenario_faults := arguments["scenarios"].faults:
            faults.notes.append(f"The scenarios cannot be used. {scenario_faults[0]}")
        tables = {table: make_table(table, arguments[table.argument], faults) for table in schema.TABLES}
        context = Context(tables, make_settings(settings, faults), tuple(changes), faults)
        _require_tables(context)
        try:
            data = expand(context)
        except InputError as too_large:
            faults.add(str(too_large))
        else:
            if len(tables[schema.LANES]):
                check_completeness(context, data)
            _require_changes_applied(context)
        faults.raise_any()
        values: dict[str, Any] = {table.argument: tables[table] for table in schema.TABLES}
        values |= {"settings": context.settings, "changes": context.changes, "data": data}
        values |= {"warnings": tuple(faults.warnings), "notes": tuple(faults.notes)}
        for name, value in values.items():
            object.__setattr__(self, name, value)

    @classmethod
    def from_problem(cls, problem: Problem) -> "Network":
        """The network that states a `Problem`, and has the same optimum.

        The sites become the first facilities, in the group Sites, and any plants follow in the group Plants.
        A name changes only where the standard tables could not tell it from another.
        """
        if not isinstance(problem, Problem):
            raise InputError(f"from_problem takes a Problem, not {problem!r}.")
        return cls(**network_arguments(Naming(problem), Details()))

    @property
    def tables(self) -> dict[TableSchema, Table]:
        """The tables that have rows, in the schema's order."""
        return {
            table: getattr(self, table.argument)
            for table in schema.TABLES
            if len(getattr(self, table.argument))
        }

    @property
    def missing_tables(self) -> list[TableSchema]:
        """The tables that it needs before it can be solved. Only a network with shipments can lack any."""
        return _missing_tables({table: getattr(self, table.argument) for table in schema.TABLES})

    def require_complete(self) -> None:
        """Raise an InputError if a table that solving needs is missing."""
        messages = [_missing_table_message(table) for table in self.missing_tables]
        if schema.LANES in self.missing_tables:
            hint = command_line_hint("cflp baseline INPUT")
            messages.append(f"To fit rows of Lanes to the invoices in Shipments, click Baseline{hint}.")
        if messages:
            raise InputError("\n".join(messages))

    def with_data(self, data: NetworkData) -> "Network":
        """A copy with other expanded values, for a study that the tables cannot state.

        Nothing is validated, and its tables no longer describe it. So only the general engine may solve it.
        """
        altered = copy(self)
        object.__setattr__(altered, "data", data)
        return altered

    def replace(self, **arguments: Any) -> "Network":
        """A validated copy with some arguments replaced."""
        current: dict[str, Any] = {table.argument: rows for table, rows in self.tables.items()}
        current |= {"scenarios": self.scenarios, "settings": self.settings, "changes": self.changes}
        return Network(**current | arguments)

    def with_settings(self, settings: Mapping[str, Any]) -> "Network":
        """A copy with some settings changed, such as `{"Objective": "profit"}`."""
        return self.replace(settings=self.settings.replace(settings))

    def with_changes(self, *changes: Change) -> "Network":
        """A copy with more changes, which apply after those that it has."""
        return self.replace(changes=(*self.changes, *changes))

    @property
    def service_distance(self) -> float | None:
        """What counts as nearby: the setting Service distance, or else the first in Constraints, or None."""
        within = (constraint.scope.within_distance for constraint in self.data.constraints)
        return next(filter(math.isfinite, (self.settings.service_distance, *within)), None)

    @property
    def size(self) -> str:
        """The numbers of facilities, customers, products and periods, in words."""
        names = self.data.names
        facilities = "1 facility" if len(names.facilities) == 1 else f"{len(names.facilities):,} facilities"
        counts = {"customer": names.customers, "product": names.products, "period": names.periods}
        return ", ".join([facilities, *(counted(len(of), noun) for noun, of in counts.items())])

    def __repr__(self) -> str:
        return f"Network({self.size})"


def _missing_tables(tables: Mapping[TableSchema, Table]) -> list[TableSchema]:
    """The required tables that are empty, and for which nothing else stands in."""
    stand_ins = {
        schema.DEMAND: len(tables[schema.SHIPMENTS]) > 0,
        schema.PRODUCTION: bool(tables[schema.INVENTORY].filled("Initial stock").any()),
    }
    return [
        table for table in tables if table.required and not len(tables[table]) and not stand_ins.get(table)
    ]


def _missing_table_message(table: TableSchema) -> str:
    return f"The table {table.name} is missing or empty. Add it, with at least one row. ({table.help})"


def _require_tables(context: Context) -> None:
    """Stop at once if a needed table is missing, since every name in the others would then be a fault."""
    tables, faults = context.tables, context.faults
    has_history = len(tables[schema.SHIPMENTS]) > 0
    may_wait = (schema.LANES, schema.PRODUCTION) if has_history else ()
    missing = [table for table in _missing_tables(tables) if table not in may_wait]
    for table in missing:
        faults.add(_missing_table_message(table))
    for names, table in (
        (context.names.facilities, schema.FACILITIES),
        (context.names.customers, schema.DEMAND),
    ):
        if not len(names) and table not in missing:
            missing.append(table)
            faults.add(f"{table.name} names no {names.noun}. Type a name in its column {names.noun.title()}.")
    if missing:
        faults.raise_any()
    if not tables[schema.DEMAND].filled("Demand").any() and not has_history:
        faults.add(
            "Demand gives no quantity. Add the column Demand to it, and type what each customer needs."
        )


def _require_changes_applied(context: Context) -> None:
    """A change to a column that is not expanded, such as a key or an address, must not vanish."""
    applied = {change for records in context.sources.changed.values() for change, _ in records}
    if not context.faults.messages:
        for change in context.changes:
            if change not in applied:
                context.faults.add(
                    f"{change.source} asks to change {change.column} in {change.table}, which cannot be "
                    "changed. Choose a column of costs, quantities, limits or Status."
                )
