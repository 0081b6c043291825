"""Reads the table of scenarios: each row's name, its changes in percent, and the places that it closes."""

from collections.abc import Sequence
from itertools import filterfalse
from math import inf, nan
from typing import Protocol

import numpy as np

from cflp_xl.model.scenario import Scenario
from cflp_xl.model.wording import counted
from cflp_xl.reading.dataset import ScenarioCells
from cflp_xl.reading.detection.headers import words
from cflp_xl.reading.detection.settings.find_scenarios import lists_changes
from cflp_xl.reading.lines import CUSTOMER, PLANT, Line
from cflp_xl.reading.log import Log
from cflp_xl.reading.tables import numbers
from cflp_xl.reading.tables.labels import Labels
from cflp_xl.reading.tables.names import name_key
from cflp_xl.reading.tables.sheet import BLANK, ERROR, MARK, NUMBER, TEXT, CellRef
from cflp_xl.reading.values.joining.cells import CellReader
from cflp_xl.reading.values.sites import Sites

_FACTORS = words.word_set("factor multiplier multiple x")
_LEGS = words.word_set("inbound outbound primary secondary trunk direct")
_AMOUNT_HEADERS = {name_key(header) for header in ("Probability", "Times", "Plus", "Set to")}
_TO_HEADERS = {name_key(header) for header in ("To", "Customer", "Destination")}
_CHANGE = 'a change in percent is wanted, such as 10 or "-5%", and not below -100'


class Closable(Protocol):
    """The places that a scenario may close."""

    def __len__(self) -> int: ...

    def named_in(self, ref: CellRef, log: Log, plants: Sequence[str] = ()) -> list[int]:
        """The places that a cell lists. `plants` are numbered on from these places."""


def read_scenarios(
    tables: Sequence[Line], sites: Closable, plants: Sites | None, reader: CellReader
) -> tuple[Scenario, ...]:
    """The scenarios in those of `tables` that hold percentages. Faults go to the log of `reader`."""
    scenarios: list[Scenario] = []
    log = reader.log
    seen: dict[str, CellRef] = {}
    for table in filterfalse(_has_a_row_for_each_change, tables):
        assert table.header is not None
        sheet, header_row = table.sheet, table.header.row
        fields = _columns_by_field(table, header_row, plants is not None, log)
        closed = {field: fields.pop(field) for field in ("closed", "closed_plants") if field in fields}
        factor_columns = {
            column for column in fields.values() if _FACTORS & {*words.words(sheet.text(header_row, column))}
        }
        percent_cells = [
            sheet.at(row, column)
            for row in table.rows.tolist()
            for column in fields.values()
            if column not in factor_columns
        ]
        scale = _percent_scale([ref for ref in percent_cells if ref.kind == NUMBER and ref.value], log)
        for row in table.rows.tolist():
            name = sheet.at(row, table.columns[0])
            if name.kind == BLANK or seen.setdefault(name_key(name.text), name) != name:
                log.fault(name, "each scenario wants a name of its own")
            changes = {
                field: _percent(sheet.at(row, column), scale, column in factor_columns, reader)
                for field, column in fields.items()
            }
            shut = _closed_places(
                {field: sheet.at(row, column) for field, column in closed.items()}, sites, plants, log
            )
            scenarios.append(Scenario(name.text, closed=shut[0], closed_plants=shut[1], **changes))
        log.note(f"{counted(len(table.rows), 'scenario')}: {table.address}.")
    return tuple(scenarios)


def read_scenario_cells(
    tables: Sequence[Line], lines: Sequence[Line], customers: Sequence[str], reader: CellReader
) -> ScenarioCells | None:
    """The cells of the standard table Scenarios, if that is among `tables`. `lines` are all that are used."""
    table = next(filter(_has_a_row_for_each_change, tables), None)
    if table is None:
        return None
    assert table.header is not None
    for other in tables:
        if other is not table:
            reader.log.refuse(
                f"{table.address} and {other.address} both hold scenarios. Put all of them in the first."
            )
    columns, addresses = {}, {}
    for column in table.columns:
        header = "Scenario" if column == table.columns[0] else table.sheet.text(table.header.row, column)
        refs = [table.sheet.at(row, column) for row in table.rows.tolist()]
        holds_amounts = name_key(header) in _AMOUNT_HEADERS
        columns[header] = [_amount(ref, reader) if holds_amounts else ref.text for ref in refs]
        addresses[header] = [ref.address for ref in refs]
    destinations = {
        str(cell) for header, cells in columns.items() if name_key(header) in _TO_HEADERS for cell in cells
    }
    reader.log.note(f"Scenarios, with a row for each change: {table.address}.")
    return ScenarioCells(columns, addresses, _customer_groups(destinations - {""}, lines, customers))


def _has_a_row_for_each_change(table: Line) -> bool:
    header = table.header
    return header is not None and lists_changes([table.sheet.text(header.row, at) for at in table.columns])


def _amount(ref: CellRef, reader: CellReader) -> float | str:
    """A cell's number, with the right decimal mark, or else its text."""
    if ref.kind in (NUMBER, ERROR):
        return reader.number(ref, "a number is wanted", least=-inf)
    return ref.text


def _customer_groups(
    texts: set[str], lines: Sequence[Line], customers: Sequence[str]
) -> dict[str, list[int]]:
    """The customers of each of `texts` that is no customer's name, but stands beside some, as a region does.

    A text must stand in just one column of the customers' list.
    """
    positions = {name_key(name): index for index, name in enumerate(customers)}
    wanted = {name_key(text): text for text in texts if name_key(text) not in positions}
    members: dict[str, dict[tuple[str, int], set[int]]] = {}
    for line in lines if wanted else ():
        if line.sides != [CUSTOMER] or CUSTOMER not in line.down:
            continue
        labels = line.down[CUSTOMER]
        if labels.sheet is not line.sheet:
            continue
        columns = _columns_of_list(line, labels)
        for row, which in zip(labels.rows.tolist(), labels.which.tolist(), strict=True):
            customer = positions.get(name_key(labels.names[which]))
            for column in columns:
                text = wanted.get(name_key(line.sheet.text(row, column)))
                if text and customer is not None:
                    members.setdefault(text, {}).setdefault((line.sheet.name, column), set()).add(customer)
    return {text: sorted(*by_column.values()) for text, by_column in members.items() if len(by_column) == 1}


def _columns_of_list(line: Line, labels: Labels) -> range:
    """The columns of the list that a line is in. They reach to an empty column on either side."""
    is_empty = np.count_nonzero(line.sheet.kinds[labels.rows], axis=0) == 0
    empty = [-1, *np.flatnonzero(is_empty).tolist(), len(is_empty)]
    return range(
        max(column for column in empty if column < labels.column) + 1,
        min(column for column in empty if column > labels.column),
    )


def _closed_places(
    cells: dict[str, CellRef], sites: Closable, plants: Sites | None, log: Log
) -> list[tuple[int, ...]]:
    """The indices of the closed sites, and those of the closed plants.

    The cell of closed sites may also name a plant, if no site has that name.
    """
    found, site_count = set(), len(sites)
    if "closed" in cells:
        found = {*sites.named_in(cells["closed"], log, plants.names.names if plants else ())}
    if plants and "closed_plants" in cells:
        found |= {site_count + plant for plant in plants.named_in(cells["closed_plants"], log)}
    return [
        tuple(index for index in sorted(found) if index < site_count),
        tuple(index - site_count for index in sorted(found) if index >= site_count),
    ]


def _columns_by_field(table: Line, header_row: int, has_plants: bool, log: Log) -> dict[str, int]:
    """The column for each field of `Scenario`. A header that is not understood is a fault."""
    sheet = table.sheet
    fields: dict[str, int] = {}
    for column in table.columns[1:]:
        header = sheet.at(header_row, column)
        field = words.scenario_field(header.text)
        if words.is_remark(header.text) or "description" in words.words(header.text):
            continue
        echelon = words.echelon(header.text) if has_plants else None
        if field == "closed" and echelon == PLANT:
            field = "closed_plants"
        of_one_leg = has_plants and (echelon or _LEGS & {*words.words(header.text)})
        if field and not field.startswith("closed") and of_one_leg:
            log.fault(
                header,
                "a percentage changes plants and sites, and every leg, alike. Name neither in the header",
            )
        elif field and field not in fields:
            fields[field] = column
        elif sheet.kinds[table.rows, column].any():
            log.fault(
                header,
                "a scenario can change Demand, Transport, Fixed cost and Capacity, and list Closed sites, "
                'each once. Remove this one, or begin its header with "Note"',
            )
    return fields


def _percent_scale(cells: list[CellRef], log: Log) -> float:
    """What to multiply the cells by to get percent: 1 if 10 means a tenth more, and 100 if 0.1 does.

    Cells that are formatted as percentages hold 0.1. A mix of the two is a fault.
    """
    sizes = [abs(ref.value) for ref in cells]
    if not cells or (min(sizes) >= 1 and max(sizes) >= 2):
        return 1
    if min(sizes) < 1 and max(sizes) < 2:
        log.note(f"In the scenarios, {cells[0].text} in {cells[0].address} is read as {cells[0].value:+.0%}.")
        return 100
    for ref in cells:
        if abs(ref.value) < 2:
            both = f"{ref.value:g}% or {100 * ref.value:g}%"
            log.fault(
                ref, f"that could be {both}. Type it as text, with an apostrophe first: '{ref.value:g}%"
            )
    return 1


def _percent(ref: CellRef, scale: float, is_factor: bool, reader: CellReader) -> float:
    """A cell's change in percent. In a column that `is_factor`, 1.1 and 110% both mean a tenth more."""
    if ref.kind == BLANK or (ref.kind == MARK and ref.text.casefold() not in numbers.ENDLESS):
        return 0.0
    if ref.kind == TEXT and ref.text.endswith("%") and (parsed := numbers.parse(ref.text[:-1])):
        value = parsed.value - 100 if is_factor else parsed.value
    else:
        value = reader.number(ref, _CHANGE, least=-100)
        value = 100 * (value - 1) if is_factor else scale * value
    if value < -100:
        reader.log.fault(ref, _CHANGE)
        return nan
    return round(value, 10)
