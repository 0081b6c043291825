"""Which columns and settings of the standard tables the fast engines can honour.

Support is an allow-list: a network that uses a column which is not listed as supported goes to the general
engine. A supported column may still be declined for its values, by `restatement` or `rules`.

To add a column or a setting to the schema, list it below as supported or declined. A test fails until then.
"""

import numpy as np

from cflp_xl.model.network import Network, schema
from cflp_xl.model.network.schema import Column, Kind
from cflp_xl.model.network.schema.shorthand import ADDRESS, COORDINATES


class Unsupported(Exception):
    """No fast engine supports the network. The message completes "This network has ..."."""


def _all_of(table: schema.TableSchema) -> tuple[str, ...]:
    return tuple(column.header for column in table.columns)


_WHERE_IT_IS = tuple(column.header for column in (*COORDINATES, *ADDRESS))

SUPPORTED = {
    "Periods": ("Period",),
    "Products": ("Product", "Group", "Weight", "Volume"),
    "Customers": ("Customer", "Group", *_WHERE_IT_IS),
    "Facilities": (
        *("Facility", "Size", "Period", "Group", *_WHERE_IT_IS, "Status", "Open today", "Changes"),
        *("Fixed cost", "Opening cost", "Capacity", "Min throughput", "Handling cost"),
        "Storage capacity",  # Without Inventory, nothing is stored.
    ),
    "Demand": ("Customer", "Product", "Period", "Demand", "Factor", "Price", "Shortage cost"),
    "Production": ("Facility", "Product", "Recipe", "Period", "Unit cost", "Capacity", "CO2"),
    "Lanes": ("From", "To", "Mode", "Product", "Period", "Status", "Unit cost", "Rate", "Distance", "CO2"),
    "Constraints": (
        "Name",
        "Measure",
        "From",
        "To",
        "Mode",
        "Product",
        "Period",
        "Within distance",
        "Min",
        "Max",
    ),
    # These two are no part of the model that a solve sees, except as demand.
    "Scenarios": _all_of(schema.SCENARIOS),
    "Shipments": _all_of(schema.SHIPMENTS),
    "Settings": (
        *("Layout", "Objective", "Single sourcing", "Road factor", "Distance unit", "History covers"),
        *("Method", "Time limit", "Gap", "Currency", "Service distance", "Decimal mark", "Map period"),
        *("Sites to count", "Workbook format", "Greenfield sites", "Keep sites"),
        *("Discount rate", "Facility changes"),  # With one period, they change nothing.
    ),
}
DECLINED = {
    "Facilities": ("Closing cost", "Unit"),
    "Demand": ("Min fill",),
    "Production": ("Setup cost", "Min if used"),
    "Bill of materials": _all_of(schema.BILL_OF_MATERIALS),
    "Lanes": ("Lead time", "Unit", *(column.header for column in schema.LANE_TOTALS)),
    "Inventory": _all_of(schema.INVENTORY),
    "Units": _all_of(schema.UNITS),
    "Constraints": ("Unit", "Penalty"),
    "Step costs": _all_of(schema.STEP_COSTS),
    "Settings": ("CO2 price",),
}


def require_supported_columns(network: Network) -> None:
    """Raise `Unsupported` if the network's tables, settings or changes use a column that is not supported."""
    used = [(change.table, change.column) for change in network.changes]
    for table in (*network.tables.values(), network.settings.table):
        used += [
            (table.schema.name, header)
            for header, values in table.columns.items()
            if not _is_idle(table.schema[header], values)
        ]
    for table_name, header in used:
        if table_name not in SUPPORTED:
            raise Unsupported(f"the table {table_name}")
        if header not in SUPPORTED[table_name]:
            raise Unsupported(f"{header} in {table_name}")


def _is_idle(column: Column, values: np.ndarray) -> bool:
    """Whether a column holds only blanks and its own default, such as a Lead time of 0."""
    return column.kind is Kind.NUMBER and bool((np.isnan(values) | (values == column.default)).all())
