"""Expands Facilities and Inventory: what may open, and where stock may be held."""

from dataclasses import dataclass

import numpy as np

from cflp_xl.model.arrays import Bools, Floats, Ints
from cflp_xl.model.network import schema
from cflp_xl.model.network.expansion.axes import Axis, combinations, joint_axis
from cflp_xl.model.network.expansion.context import Context
from cflp_xl.model.network.expansion.tables.units import Units, resolve_unit
from cflp_xl.model.network.schema.shorthand import ADDRESS, CHANGES, COORDINATES
from cflp_xl.model.network.table import Table

# These belong to the facility, whatever its size. A row that fills no other only describes the facility.
_ABOUT_THE_FACILITY = {"Group", "Changes", *(column.header for column in (*COORDINATES, *ADDRESS))}


@dataclass(frozen=True)
class Options:
    """The ways in which facilities may open. An option is one facility in one size.

    Options are in the order of their facilities. Arrays are by option and period unless noted.
    """

    facility: Ints  # By option.
    size: Ints  # By option.
    open_today: Bools  # By option.
    changes: tuple[str, ...]  # By facility: "once", "never" or "any".
    must_open: Bools  # If several sizes of a facility have this, one of them must be open.
    must_close: Bools
    fixed_cost: Floats
    opening_cost: Floats
    closing_cost: Floats
    capacity: Floats
    min_throughput: Floats
    handling_cost: Floats
    storage_capacity: Floats
    unit: Ints

    def __len__(self) -> int:
        return len(self.facility)


@dataclass(frozen=True)
class Inventory:
    """Where stock may be held. Arrays are by facility, product and period unless noted."""

    allowed: Bools
    initial_stock: Floats  # By facility and product.
    holding_cost: Floats
    min_stock: Floats
    max_stock: Floats


def expand_facilities(context: Context, units: Units) -> Options:
    """Each facility in each of its sizes."""
    table = context.tables[schema.FACILITIES]
    facility_axis = context.axis(table, "Facility")
    option_axis = _option_axis(context, table, facility_axis)
    resolver = context.resolver(table, option_axis, "Period")
    words = [*CHANGES, context.settings.facility_changes]
    changes = context.resolver(table, facility_axis).words("Changes", words[:-1])
    _refuse_later_periods(context, table, "Open today")
    options = Options(
        facility=option_axis.indices("From"),
        size=option_axis.indices("Size"),
        open_today=resolver.says("Open today", "yes")[:, 0],
        changes=tuple(words[index] for index in changes.tolist()),
        must_open=resolver.says("Status", "open"),
        must_close=resolver.says("Status", "closed"),
        fixed_cost=resolver.numbers("Fixed cost"),
        opening_cost=resolver.numbers("Opening cost"),
        closing_cost=resolver.numbers("Closing cost"),
        capacity=resolver.numbers("Capacity"),
        min_throughput=resolver.numbers("Min throughput"),
        handling_cost=resolver.numbers("Handling cost"),
        storage_capacity=resolver.numbers("Storage capacity"),
        unit=resolve_unit(context, units, resolver),
    )
    _check_sizes(context, options)
    return options


def _option_axis(context: Context, table: Table, facility_axis: Axis) -> Axis:
    """The axis of facilities in their sizes.

    A row that gives only a facility's group or place does not add a blank size beside its other sizes,
    for that size would be free and unlimited.
    """
    size_axis = context.axis(table, "Size")
    about_a_size = table.filled(
        "Size", *(c.header for c in table.schema.values if c.header not in _ABOUT_THE_FACILITY)
    )
    has_a_size = np.zeros(facility_axis.size, bool)
    has_a_size[combinations([facility_axis], np.flatnonzero(about_a_size))[1]] = True
    rows, facilities = combinations([facility_axis], np.arange(len(table)))
    names_a_sizeless_facility = np.zeros(len(table), bool)
    names_a_sizeless_facility[rows[~has_a_size[facilities] & (facility_axis.counts[rows] == 1)]] = True
    return joint_axis(table, [facility_axis, size_axis], about_a_size | names_a_sizeless_facility)


def _check_sizes(context: Context, options: Options) -> None:
    """Report a facility that is open today in two sizes, and warn of a blank Size among named ones."""
    names, cell = context.names, context.sources.cell
    for facility in np.flatnonzero(np.bincount(options.facility) > 1).tolist():
        sizes = np.flatnonzero(options.facility == facility)
        today = sizes[options.open_today[sizes]].tolist()
        if len(today) > 1:
            cells = " and ".join(str(cell("Facilities", "Open today", option, 0)) for option in today[:2])
            context.faults.add(
                f"{cells} say that {names.facilities[facility]} is open today in two sizes. Keep yes for the "
                "size that it has."
            )
        blank = [option for option in sizes.tolist() if not names.sizes[options.size[option]]]
        if blank and np.isinf(options.capacity[blank]).all() and np.isfinite(options.capacity[sizes]).any():
            context.faults.warn(
                f"A row of Facilities with a blank Size covers {names.facilities[facility]}, which has "
                "sizes. A blank is a size of its own, here with no limit on capacity. To give a value to "
                "all sizes, "
                "repeat the row for each."
            )


def expand_inventory(context: Context) -> Inventory:
    """The stock that each facility may hold."""
    table = context.tables[schema.INVENTORY]
    resolver = context.resolver(table, "Facility", "Product", "Period")
    _refuse_later_periods(context, table, "Initial stock")
    return Inventory(
        allowed=resolver.covered(),
        initial_stock=resolver.numbers("Initial stock")[:, :, 0],
        holding_cost=resolver.numbers("Holding cost"),
        min_stock=resolver.numbers("Min stock"),
        max_stock=resolver.numbers("Max stock"),
    )


def _refuse_later_periods(context: Context, table: Table, header: str) -> None:
    """Add a fault where a column about the start of the plan has a value only for a later period."""
    periods, values = context.names.periods, table[header]
    other_keys = [table[column.header] for column in table.schema.keys if column.header != "Period"]
    later, at_start = [], set()
    for row in np.flatnonzero(table.filled(header)).tolist():
        selection = periods.find(table["Period"][row])
        statement = (values[row], *(cells[row].casefold() for cells in other_keys))
        if selection is None or 0 in selection.members:
            at_start.add(statement)
        elif values[row] not in (0, "no"):
            later.append((row, statement))
    for row, statement in later:
        if statement not in at_start:  # A value that is merely repeated on each period's row does no harm.
            context.faults.add(
                f"{table.cell(row, header)} gives {header} for {table['Period'][row]}, but {header} is about "
                "the time before the first period. Move it to a row with a blank Period.",
                sort=(table.schema.name, header),
            )
