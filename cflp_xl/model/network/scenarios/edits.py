"""Reads the rows of one scenario. Each changes a column, a constraint, a step cost or a setting."""

import math
from typing import Any

import numpy as np

from cflp_xl.model.arrays import Bools
from cflp_xl.model.errors import InputError
from cflp_xl.model.network import schema
from cflp_xl.model.network.cell_values import parse_column
from cflp_xl.model.network.change import Change
from cflp_xl.model.network.faults import Faults, likely_match
from cflp_xl.model.network.network import Network
from cflp_xl.model.network.schema import Column, Kind, TableSchema
from cflp_xl.model.network.schema.shorthand import COORDINATES
from cflp_xl.model.network.table import Table
from cflp_xl.model.wording import join_names, number

_KEYS = ("From", "To", "Mode", "Product", "Period")
_AMOUNTS = ("Times", "Plus", "Set to")
_BY_NAME = (schema.CONSTRAINTS, schema.STEP_COSTS)  # Their rows are picked by Name, and not by keys.
_BY_KEYS = (
    *(schema.DEMAND, schema.FACILITIES, schema.LANES, schema.PRODUCTION),
    *(schema.INVENTORY, schema.BILL_OF_MATERIALS, schema.UNITS),
)
_SETTINGS = (
    *("Objective", "Discount rate", "Facility changes", "CO2 price", "Single sourcing", "Road factor"),
    "History covers",
)
_PREPOSITIONS = {"From": "from", "To": "to", "Mode": "by", "Product": "of", "Period": "in", "Name": "of"}
BLANK = "blank"  # Under Set to, this word clears a choice such as Status.


def changeable_columns(table: TableSchema) -> list[Column]:
    """The columns of a table, or the settings, that a scenario may change."""
    if table is schema.SETTINGS:
        return [table[name] for name in _SETTINGS]
    if table in _BY_NAME:
        return [column for column in table.values if column.kind is Kind.NUMBER]
    if table in _BY_KEYS:
        values = [column for column in table.values if column not in COORDINATES]
        return [column for column in values if column.kind in (Kind.NUMBER, Kind.CHOICE)]
    return []


class _RowFault(ValueError):
    """A row of Scenarios cannot be used. The message goes on from the name of its cell under `header`."""

    def __init__(self, header: str, message: str) -> None:
        super().__init__(message)
        self.header = header


class Edits:
    """Collects what the rows of one scenario change. `descriptions` has a phrase for each such row."""

    def __init__(self, network: Network, scenarios: Table, faults: Faults) -> None:
        self._network, self._scenarios, self._faults = network, scenarios, faults
        self._rows = list(scenarios)
        self._changes = list(network.changes)
        self._settings = network.settings
        self._tables = {table: getattr(network, table.argument) for table in _BY_NAME}
        self.descriptions: list[str] = []

    def arguments(self) -> dict[str, Any]:
        """The arguments of `Network.replace` that make the changes."""
        tables = {table.argument: rows for table, rows in self._tables.items()}
        return tables | {"changes": self._changes, "settings": self._settings}

    def add_row(self, row: int) -> None:
        """Take in one row of Scenarios, or add its fault."""
        cells = self._rows[row]
        if cells.keys() <= {"Scenario", "Probability"}:
            return
        try:
            table = _table_named(cells.get("Table", ""))
            column = _column_named(table, cells.get("Column", ""))
            change = self._change(row, table, column)
            if change is None:
                return
            if table in _BY_KEYS:
                _refuse(cells, ("Name",), "only Constraints and Step costs have one")
                self._changes.append(change)
            elif table in _BY_NAME:
                _refuse(cells, _KEYS, f"a row of {table.name} is picked by its Name alone")
                self._edit_rule(table, column, change, cells.get("Name", ""))
            else:
                _refuse(cells, (*_KEYS, "Name"), "a setting holds for the whole network")
                self._edit_setting(column, change)
        except _RowFault as fault:
            self._faults.add(f"{self._scenarios.cell(row, fault.header)} {fault}")
        else:
            self.descriptions.append(_described(table, change, cells.get("Name")))

    def _change(self, row: int, table: TableSchema, column: Column) -> Change | None:
        """The row as a change. None if its Set to does not suit the column, which adds a fault."""
        cells, cell = self._rows[row], self._scenarios.cell
        if column.kind is Kind.CHOICE:
            _refuse(cells, ("Times", "Plus"), f"{column.header} is no number, and takes only Set to")
        if cells.keys().isdisjoint(_AMOUNTS):
            raise _RowFault(
                "Column", f"does not say how {column.header} changes. Fill Times, Plus or Set to in its row."
            )
        set_to = cells.get("Set to")
        if column.kind is Kind.CHOICE and str(set_to).casefold() == BLANK:
            set_to = ""
        elif set_to is not None:
            of_cell = Faults()
            (set_to,) = parse_column(column, [set_to], lambda _: cell(row, "Set to"), of_cell).tolist()
            for message in of_cell.messages:
                self._faults.add(message.replace("leave it blank", f"the word {BLANK}"))
            if of_cell.messages:
                return None
        where = {key: cells[key] for key in _KEYS if key in cells}
        return Change(
            table.name,
            column.header,
            where,
            times=cells.get("Times", 1.0),
            plus=cells.get("Plus", 0.0),
            set_to=set_to,
            source=cell(row, "Column"),
            key_sources={key: cell(row, key) for key in where},
        )

    def _edit_rule(self, table: TableSchema, column: Column, change: Change, name: str) -> None:
        """Change a column of the constraint or step cost with this name, or of all if the name is blank."""
        rules = self._tables[table]
        values = np.array(rules[column.header])
        chosen = self._rules_named(table, name)
        if change.set_to is None and not (change.plus and column.default == 0):
            chosen &= ~np.isnan(values)
        if not chosen.any():
            raise _RowFault(
                "Column",
                f"changes nothing, since {name or table.name} has no {column.header}. Check its column and "
                "its Name.",
            )
        values[chosen] = [
            _changed(column, change, 0.0 if math.isnan(value) else value) for value in values[chosen].tolist()
        ]
        self._tables[table] = rules.with_column(column.header, values)

    def _rules_named(self, table: TableSchema, name: str) -> Bools:
        """Which rows of Constraints or of Step costs have this name. A blank is all of them."""
        if table is schema.CONSTRAINTS:  # One without a name has the name that the results give it.
            names = [constraint.name for constraint in self._network.data.constraints]
        else:
            names = self._tables[table]["Name"].tolist()
        chosen = np.array([not name or known.casefold() == name.casefold() for known in names], bool)
        if name and not chosen.any():
            raise _RowFault("Name", _unknown(name, f"Name in {table.name}", list(dict.fromkeys(names))))
        return chosen

    def _edit_setting(self, column: Column, change: Change) -> None:
        value = change.set_to
        if column.kind is Kind.NUMBER:
            old = self._settings.given.get(column.header, column.default)
            if change.set_to is None and not change.plus and not old:
                raise _RowFault(
                    "Times", f"changes nothing, since the setting {column.header} is 0. Use Set to instead."
                )
            value = _changed(column, change, old)
        try:
            self._settings = self._settings.replace({column.header: value})
        except InputError as error:
            raise _RowFault("Column", f"cannot be changed in that way. {error}") from None


def _table_named(name: str) -> TableSchema:
    table, allowed = schema.find_table(name), (*_BY_KEYS, *_BY_NAME, schema.SETTINGS)
    if table not in allowed:
        raise _RowFault(
            "Table", _unknown(name, "table that a scenario can change", [known.name for known in allowed])
        )
    return table


def _column_named(table: TableSchema, header: str) -> Column:
    column, allowed = table.find(header), changeable_columns(table)
    if column not in allowed:
        noun = "setting" if table is schema.SETTINGS else f"column of {table.name}"
        raise _RowFault(
            "Column", _unknown(header, f"{noun} that a scenario can change", [c.header for c in allowed])
        )
    return column


def _unknown(text: str, noun: str, known: list[str]) -> str:
    """Say that a cell holds none of the `known` words, and what to type."""
    if match := likely_match(text, known):
        cure = f'Did you mean "{match}"?'
    else:
        cure = f"Type one of {join_names(known, most=20)}." if known else "That table is empty."
    return f'holds "{text}", which is no {noun}. {cure}' if text else f"names no {noun}. {cure}"


def _refuse(cells: dict[str, Any], headers: tuple[str, ...], reason: str) -> None:
    """Raise a fault if a row fills one of these columns."""
    for header in headers:
        if header in cells:
            raise _RowFault(header, f"gives a {header}, but {reason}. Clear it.")


def _changed(column: Column, change: Change, old: float) -> float:
    """One number after a change. 0 times no limit is 0."""
    start = old if change.set_to is None else float(change.set_to)
    new = (start * change.times if change.times else 0.0) + change.plus
    if not column.lowest <= new <= column.highest:
        raise _RowFault(
            "Column",
            f"would make a {column.header} of {number(new)}, which is not allowed. Make the change smaller.",
        )
    return new


def _described(table: TableSchema, change: Change, name: str | None) -> str:
    """Say what a change does, as in "Lanes: Rate from Depots x 1.2"."""
    is_plain = table is schema.SETTINGS or table.name == change.column
    words = [change.column if is_plain else f"{table.name}: {change.column}"]
    for key, text in {**change.where, "Name": name}.items():
        if text:
            is_on_lane = table is schema.LANES or key not in ("From", "To")
            words.append(f"{_PREPOSITIONS[key] if is_on_lane else 'at'} {text}")
    if isinstance(change.set_to, str):
        words.append(f"= {change.set_to or BLANK}")
    elif change.set_to is not None:
        words.append(f"= {number(change.set_to) if math.isfinite(change.set_to) else 'unlimited'}")
    if change.times != 1 or (change.set_to is None and not change.plus):
        words.append(f"\N{MULTIPLICATION SIGN} {number(change.times)}")
    if change.plus:
        words.append(f"{'+' if change.plus > 0 else '-'} {number(abs(change.plus))}")
    return " ".join(words)
