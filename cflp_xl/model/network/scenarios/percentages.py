"""Restates scenarios that are given in percent as rows of the table Scenarios."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from cflp_xl.model.network import schema
from cflp_xl.model.network.network import Network
from cflp_xl.model.scenario import Scenario

# The columns that each percentage of a Scenario changes. A load is freight, but a lane's fixed cost is not.
_COLUMNS = {
    "demand": [(schema.DEMAND, "Demand")],
    "transport": [
        (schema.LANES, header)
        for header in ("Unit cost", "Rate", "Cost per load", "Rate per load", "Min charge")
    ],
    "fixed_cost": [(schema.FACILITIES, "Fixed cost")],
    "capacity": [(schema.FACILITIES, "Capacity"), (schema.PRODUCTION, "Capacity")],
}


def scenario_rows(network: Network, scenarios: Iterable[Scenario]) -> list[dict[str, Any]]:
    """The rows of Scenarios for these scenarios, whose `closed` are positions among the facilities."""
    return [
        {"Scenario": scenario.name} | change
        for scenario in scenarios
        for change in list(_changes(network, scenario)) or [{}]
    ]


def _changes(network: Network, scenario: Scenario) -> Iterator[dict[str, Any]]:
    """Yield a row for each column that changes. One that is blank throughout has nothing to change."""
    for attribute, columns in _COLUMNS.items():
        percent = getattr(scenario, attribute)
        for table, header in columns:
            row = {"Table": table.name, "Column": header}
            # Demand may come from Shipments, and not from its own column.
            is_filled = table is schema.DEMAND or np.isfinite(getattr(network, table.argument)[header]).any()
            if (table, header, percent) == (schema.FACILITIES, "Capacity", -100):
                yield row | {"Set to": 0}  # Even an unlimited capacity is lost.
            elif percent and is_filled:
                yield row | {"Times": (100 + percent) / 100}
    for facility in dict.fromkeys(scenario.closed):
        name = network.data.names.facilities[facility]
        yield {"Table": "Facilities", "Column": "Status", "From": name, "Set to": "closed"}
