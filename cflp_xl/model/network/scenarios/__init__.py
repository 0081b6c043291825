"""Turns the table Scenarios into a network for each scenario.

A network is valid whatever that table holds. Its faults are raised here, when the scenarios are asked for.
"""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

from cflp_xl.model.errors import InputError
from cflp_xl.model.hints import command_line_hint
from cflp_xl.model.network.faults import Faults
from cflp_xl.model.network.network import Network
from cflp_xl.model.network.scenarios.edits import Edits
from cflp_xl.model.network.table import Table
from cflp_xl.model.wording import join_names, number

NO_CHANGE = "nothing"  # The description of a scenario that is the base case.
_NO_SCENARIOS = (
    'There are no scenarios. Add a sheet Scenarios with the headers "Scenario", "Table", "Column", "From", '
    f'"To" and "Times", and a row for each change{command_line_hint("--scenario NAME CHANGE ...")}.'
)
_PROBABILITY_ROUNDING = 0.0101  # Three scenarios of 33% each are taken for thirds.


@dataclass(frozen=True)
class NetworkScenario:
    """One scenario of a network.

    Attributes:
        name: What the results call it.
        network: The network with the scenario's changes. If there are none, it is the base network itself.
        description: The changes, in words.
        probability: As it was typed, or None if it is blank.
        probability_cell: Where it was typed, or would be.
    """

    name: str
    network: Network
    description: str = NO_CHANGE
    probability: float | None = None
    probability_cell: str = ""


def scenarios_of(network: Network, table: Table | None = None) -> tuple[NetworkScenario, ...]:
    """The scenarios in `table`, which by default is the network's own, in the order of their first rows.

    Raises:
        InputError: With every fault of every scenario, each with its cell.
    """
    table = network.scenarios if table is None else table
    faults = Faults(list(table.faults))
    if not len(table) and not faults.messages:
        raise InputError(_NO_SCENARIOS)
    rows_by_name: dict[str, list[int]] = {}
    for row, name in enumerate(table["Scenario"].tolist()):
        rows_by_name.setdefault(name.casefold(), []).append(row)
    scenarios = tuple(_scenario(network, table, rows, faults) for rows in rows_by_name.values())
    faults.raise_any()
    return scenarios


def _scenario(network: Network, table: Table, rows: list[int], faults: Faults) -> NetworkScenario:
    """The scenario that some rows of the table state. After a fault, it has the base network."""
    name, edits = table["Scenario"][rows[0]], Edits(network, table, faults)
    for row in rows:
        edits.add_row(row)
    changed, of_changed = network, Faults()
    if edits.descriptions:
        with suppress(InputError):
            changed = network.replace(**edits.arguments(), faults=of_changed)
    own_cells = tuple(table.cell(row, column.header) for row in rows for column in table.schema.columns)
    for message in of_changed.messages:
        faults.add(message if message.startswith(own_cells) else f"In the scenario {name}: {message}")

    first, *others = [row for row in rows if not math.isnan(table["Probability"][row])] or [rows[0]]
    probability, cell = float(table["Probability"][first]), table.cell(first, "Probability")
    for row in others:
        if table["Probability"][row] != probability:
            faults.add(
                f"{cell} and {table.cell(row, 'Probability')} give {name} two probabilities. Type it in only "
                "one row, or the same in all."
            )
    description = "; ".join(edits.descriptions) or NO_CHANGE
    return NetworkScenario(name, changed, description, None if math.isnan(probability) else probability, cell)


def probabilities(scenarios: Sequence[NetworkScenario]) -> list[float]:
    """The probability of each scenario. Those that are blank share equally what the others leave of 1.

    Raises:
        InputError: They cannot add up to 1.
    """
    given = [scenario for scenario in scenarios if scenario.probability is not None]
    blank = [scenario for scenario in scenarios if scenario.probability is None]
    total = math.fsum(scenario.probability or 0.0 for scenario in given)
    cells = join_names((scenario.probability_cell for scenario in given), most=6)
    adds_up = f"The probabilities in {cells} add up to {number(round(total, 9))}"
    if blank and total > 1 - 1e-9:
        raise InputError(
            f"{adds_up}, which leaves nothing for {blank[0].name}. Type its probability in "
            f"{blank[0].probability_cell}, so that all add up to 1."
        )
    if blank:
        rest = (1 - total) / len(blank)
        return [rest if scenario.probability is None else scenario.probability for scenario in scenarios]
    if total > 1 + _PROBABILITY_ROUNDING:
        raise InputError(f"{adds_up}. Lower some, so that they add up to 1.")
    if total < 1 - _PROBABILITY_ROUNDING:
        raise InputError(
            f"{adds_up}, and not to 1. If nothing changes in the other {number(round(1 - total, 9))}, add a "
            'row with only a name, such as "As forecast".'
        )
    return [(scenario.probability or 0.0) / total for scenario in scenarios]
