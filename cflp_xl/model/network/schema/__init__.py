"""The schema of the standard tables: each table, column and setting, described once.

Validation, the template, its drop-downs, conversion and the manual's reference all read this. It holds
neither the mathematics, which is in `solvers.general`, nor the check of a plan.
"""

from cflp_xl.model.network.schema.columns import Column, Kind, TableSchema, is_note, spelling
from cflp_xl.model.network.schema.rules import (
    CONSTRAINTS,
    MEASURE_SCOPES,
    SCENARIOS,
    SETTINGS,
    SHIPMENTS,
    STEP_COSTS,
)
from cflp_xl.model.network.schema.tables import (
    BILL_OF_MATERIALS,
    CUSTOMERS,
    DEMAND,
    FACILITIES,
    INVENTORY,
    LANE_TOTALS,
    LANES,
    PERIODS,
    PRODUCTION,
    PRODUCTS,
    UNITS,
)

TABLES = (
    PERIODS,
    PRODUCTS,
    CUSTOMERS,
    FACILITIES,
    DEMAND,
    PRODUCTION,
    BILL_OF_MATERIALS,
    LANES,
    INVENTORY,
    UNITS,
    CONSTRAINTS,
    STEP_COSTS,
    SCENARIOS,
    SHIPMENTS,
)


def find_table(name: str) -> TableSchema | None:
    """The table, or the settings, that a planner's name for a sheet or a file means."""
    for table in (*TABLES, SETTINGS):
        if spelling(name) in map(spelling, (table.name, *table.synonyms)):
            return table
    return None


__all__ = [
    "BILL_OF_MATERIALS",
    "CONSTRAINTS",
    "CUSTOMERS",
    "DEMAND",
    "FACILITIES",
    "INVENTORY",
    "LANES",
    "LANE_TOTALS",
    "MEASURE_SCOPES",
    "PERIODS",
    "PRODUCTION",
    "PRODUCTS",
    "SCENARIOS",
    "SETTINGS",
    "SHIPMENTS",
    "STEP_COSTS",
    "TABLES",
    "UNITS",
    "Column",
    "Kind",
    "TableSchema",
    "find_table",
    "is_note",
    "spelling",
]
