"""Expands Constraints and Step costs, each of which is about a measure within a scope."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from cflp_xl.model.arrays import Floats, Ints
from cflp_xl.model.network import schema
from cflp_xl.model.network.expansion.context import Context
from cflp_xl.model.network.expansion.names import NameList, UnknownName
from cflp_xl.model.network.expansion.tables.units import Units, unit_of_rows
from cflp_xl.model.network.table import Table
from cflp_xl.model.wording import number

OUTSIDE = -1
_SCOPE_HEADERS = ("From", "To", "Mode", "Product", "Period")


@dataclass(frozen=True)
class Split:
    """How a scope divides one list of names: into one sum, or into a sum for each member."""

    part: Ints  # For each name in the list, the part that it is added to, or OUTSIDE.
    labels: tuple[str, ...]  # For each part, its member's name, or "" if the scope does not divide the list.


@dataclass(frozen=True)
class Scope:
    """What a constraint or a step cost measures. It has one total for each combination of parts."""

    measure: str
    origins: Split
    destinations: Split
    modes: Split
    products: Split
    periods: Split
    unit: int
    names_lanes: bool  # Whether a To or a Mode is given.
    within_distance: float  # Infinite if none is given.
    adds_periods: bool  # Whether Period is "all".

    @property
    def splits(self) -> tuple[Split, ...]:
        """The splits, in the order of the axes of `shape`."""
        return self.origins, self.destinations, self.modes, self.products, self.periods

    @property
    def shape(self) -> tuple[int, ...]:
        """The number of parts of each split. The totals are numbered along this grid."""
        return tuple(len(split.labels) for split in self.splits)

    @property
    def is_by_facility_and_period(self) -> bool:
        """Whether each total belongs to just one facility and one period."""
        return all(
            np.count_nonzero(split.part != OUTSIDE) == len(split.labels)
            for split in (self.origins, self.periods)
        )

    def labels(self, total: int) -> tuple[str, ...]:
        """The From, To, Mode, Product and Period of one total, with "" for those that are added up."""
        parts = np.unravel_index(total, self.shape)
        return tuple(split.labels[part] for split, part in zip(self.splits, parts, strict=True))

    def paying_periods(self) -> Ints:
        """For each total, the period in which its penalty or step cost falls."""
        periods = [0] if self.adds_periods else np.flatnonzero(self.periods.part != OUTSIDE)
        return np.broadcast_to(periods, self.shape).ravel()


@dataclass(frozen=True)
class Constraint:
    """One row of Constraints."""

    name: str
    row: int
    scope: Scope
    minimum: float  # Minus infinity if there is none.
    maximum: float
    penalty: float | None


@dataclass(frozen=True)
class StepCost:
    """The rows of Step costs that share a name. The arrays have an entry for each step."""

    name: str
    rows: tuple[int, ...]
    scope: Scope
    all_units: bool
    up_to: Floats
    unit_cost: Floats
    fixed_cost: Floats


def expand_constraints(context: Context, units: Units) -> tuple[Constraint, ...]:
    """Each row of Constraints, with its scope."""
    table = context.tables[schema.CONSTRAINTS]
    unit = unit_of_rows(context, units, table)
    constraints = []
    for row, cells in enumerate(table):
        scope = _scope(context, table, row, cells, int(unit[row]))
        minimum, maximum = cells.get("Min", -math.inf), cells.get("Max", math.inf)
        name = cells.get("Name", f"Constraint {row + 1}")
        constraints.append(Constraint(name, row, scope, minimum, maximum, cells.get("Penalty")))
        if fault := _fault_of_limits(table, row, cells, scope.measure):
            read = [table.cell(row, header) for header in ("Measure", "Min", "Max")]
            context.faults.add(fault, sort="constraint limits", rests_on=read)
    return tuple(constraints)


def _fault_of_limits(table: Table, row: int, cells: dict, measure: str) -> str | None:
    """What is wrong with a constraint's Min, Max and Penalty, if anything."""
    if "Min" not in cells and "Max" not in cells:
        return f"{table.cell(row, 'Max')} has neither a Min nor a Max. Type one, or delete the row."
    if cells.get("Min", 0) > cells.get("Max", math.inf):
        return f"{table.cell(row, 'Min')} is above the Max in {table.cell(row, 'Max')}. Change one of them."
    if measure == "lanes" and cells.get("Min", 0) > 0:
        return f"{table.cell(row, 'Min')} gives a Min, but the measure lanes takes only a Max. Clear it."
    if measure == "average distance" and "Penalty" in cells:
        return f"{table.cell(row, 'Penalty')} gives a Penalty, which average distance cannot have. Clear it."
    for header in ("Min", "Max"):
        if measure == "served" and 1 < cells.get(header, 0) < math.inf:
            return (
                f"{table.cell(row, header)} holds {number(cells[header])}, but served is a share. Type a "
                "number from 0 to 1, such as 0.9 or 90%."
            )
    return None


def expand_step_costs(context: Context, units: Units) -> tuple[StepCost, ...]:
    """Each step cost. Its scope and kind may stand in all of its rows, or in only one."""
    table = context.tables[schema.STEP_COSTS]
    unit, all_cells = unit_of_rows(context, units, table), list(table)
    rows_by_name: dict[str, list[int]] = {}
    for row, name in enumerate(table["Name"].tolist()):
        rows_by_name.setdefault(name.casefold(), []).append(row)
    step_costs = []
    for rows in rows_by_name.values():
        shared = _shared_cells(context, table, rows, all_cells)
        up_to = np.nan_to_num(table["Up to"][rows], nan=np.inf, posinf=np.inf)
        for (earlier, below), (row, top) in pairwise(zip(rows, up_to.tolist(), strict=True)):
            if top <= below:
                context.faults.add(
                    f"{table.cell(row, 'Up to')} does not rise above the step before it. List the steps of "
                    f"{table['Name'][row]} by rising Up to, and leave only the last blank.",
                    sort="steps",
                    rests_on=(table.cell(earlier, "Up to"), table.cell(row, "Up to")),
                )
        step_costs.append(
            StepCost(
                name=table["Name"][rows[0]],
                rows=tuple(rows),
                scope=_scope(context, table, rows[0], shared, int(unit[rows].max())),
                all_units=shared.get("Kind") == "all units",
                up_to=up_to,
                unit_cost=np.nan_to_num(table["Unit cost"][rows]),
                fixed_cost=np.nan_to_num(table["Fixed cost"][rows]),
            )
        )
    return tuple(step_costs)


def _shared_cells(context: Context, table: Table, rows: list[int], all_cells: list[dict]) -> dict[str, str]:
    """The cells on which all the steps of one cost must agree."""
    shared: dict[str, str] = {}
    for header in ("Measure", *_SCOPE_HEADERS, "Unit", "Kind"):
        filling = [row for row in rows if header in all_cells[row]]
        for row in filling:
            shared.setdefault(header, all_cells[row][header])
            if all_cells[row][header].casefold() != shared[header].casefold():
                context.faults.add(
                    f"{table.cell(filling[0], header)} and {table.cell(row, header)} differ, but are steps "
                    f"of one cost, {table['Name'][row]}. Make them the same, or give each cost a Name of "
                    "its own.",
                    sort="steps",
                )
    return shared


def _scope(context: Context, table: Table, row: int, cells: dict, unit: int) -> Scope:
    """Read what a row measures, and over which places, products and periods."""
    names = context.names
    measure = cells.get("Measure", "flow")
    for header in ("To", "Mode", "Product", "Unit", "Within distance"):
        if header in cells and header not in schema.MEASURE_SCOPES[measure]:
            context.faults.add(
                f"{table.cell(row, header)} gives a {header}, which the measure {measure} does not have. "
                "Clear it, or choose another Measure.",
                sort="scope",
                rests_on=[table.cell(row, "Measure")],
            )

    def split(header: str, name_list: NameList, text: str) -> Split:
        try:
            return _split(name_list, text)
        except UnknownName as error:
            context.faults.add(f"{table.cell(row, header)} {error}", sort=(table.schema.name, header))
            return _split(name_list, "")

    if measure in ("served", "average distance"):  # These are about customers, so To names no facility.
        of_customers = split("To", names.customers, cells.get("To", ""))
        part = np.append(np.full(len(names.facilities), OUTSIDE), of_customers.part)
        destinations = Split(part, of_customers.labels)
    else:
        destinations = split("To", names.places, cells.get("To", ""))
    period = cells.get("Period", "each")
    adds_periods = period.casefold() == "all" and names.periods.find(period) is None
    return Scope(
        measure=measure,
        origins=split("From", names.facilities, cells.get("From", "")),
        destinations=destinations,
        modes=split("Mode", names.modes, cells.get("Mode", "")),
        products=split("Product", names.products, cells.get("Product", "")),
        periods=split("Period", names.periods, "" if adds_periods else period),
        unit=unit,
        names_lanes="To" in cells or "Mode" in cells,
        within_distance=cells.get("Within distance", math.inf),
        adds_periods=adds_periods,
    )


def _split(names: NameList, text: str) -> Split:
    """Divide a list as a cell says: "each" and "each Depots" by member, and anything else into one sum."""
    first_word, _, rest = text.partition(" ")
    by_member = first_word.casefold() == "each" and names.find(text) is None
    selector = rest if by_member else text
    members = names.select(selector).members if selector else np.arange(len(names))
    part = np.full(len(names), OUTSIDE)
    if by_member:
        part[members] = np.arange(len(members))
        return Split(part, tuple(names[member] for member in members))
    part[members] = 0
    is_one_name = bool(selector) and len(members) == 1
    return Split(part, (names[members[0]] if is_one_name else selector,))
