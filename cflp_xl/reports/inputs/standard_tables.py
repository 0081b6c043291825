"""Writes a network as the standard tables: a sheet for each table, with help and drop-downs, and Settings.

Everything comes from the schema, so a new column or setting appears here by itself.
"""

import math
from collections.abc import Collection
from dataclasses import replace
from typing import Any, Literal

from cflp_xl.cells.page import Box, Page, Style, Value
from cflp_xl.cells.template import FORMAT, FORMAT_NAME
from cflp_xl.model.network import Network, schema
from cflp_xl.model.network.schema import Column, Kind, TableSchema
from cflp_xl.model.network.table import Table
from cflp_xl.reports.inputs.standard_lists import list_name, lists_page
from cflp_xl.reports.layout.formats import COUNT, SHARE
from cflp_xl.reports.layout.styles import COLUMN_HELP, ENTRY, HEADER, INPUT_TAB, LABEL, NOTE, TITLE
from cflp_xl.reports.layout.text_width import column_width, lines_needed

HELP_ROW, HEADER_ROW = 3, 4

_SPARE_ROWS = 10  # The yellow cells reach this far below the last row.
_SPARE_DROP_DOWN_ROWS = 500
_MOST_COLUMNS_ON_SCREEN = 13
_MOST_BLANK_ROWS = 500  # A blank column is yellow only this far, which keeps a long table's file small.
_NARROWEST, _WIDEST = 14, 40  # Columns, in characters.
_HELP_LINE_HEIGHT = 12.5  # In points.
_SMALL_PRINT_GAIN = 1.3  # So much more help fits in a line than text of the usual size.


def standard_pages(network: Network, *, every_table: bool = True) -> list[Page]:
    """Return the input sheets that state `network`: its tables, Settings, and the lists for drop-downs.

    Args:
        network: It must have no `changes`, which no table holds.
        every_table: Whether the tables without rows get a sheet too, ready to be filled.
    """
    if network.changes:
        raise ValueError("the tables of a network do not hold its changes")
    tables: list[Table] = [getattr(network, table.argument) for table in schema.TABLES]
    pages = [table_page(table) for table in tables if every_table or len(table)]
    return [*pages, settings_page(network), lists_page(network)]


def plain_tables(network: Network) -> dict[str, list[list[Value]]]:
    """Return the header and the rows of Settings and of each table that has rows, as CSV files hold them."""
    settings = network.settings.given | {"Layout": "standard"}
    tables: dict[str, list[list[Value]]] = {
        schema.SETTINGS.name: [
            ["Setting", "Value"],
            *([name, _cell(value)] for name, value in settings.items()),
        ]
    }
    for table in network.tables.values():
        columns = ([header, *map(_cell, values.tolist())] for header, values in table.columns.items())
        tables[table.schema.name] = list(map(list, zip(*columns, strict=True)))
        if len(table.columns) == 1:  # Without a comma in the header, a ; in a name would part the columns.
            tables[table.schema.name][0].append("Note")
    return tables


def table_page(table: Table, to_fill: Collection[str] = ()) -> Page:
    """Return one table's sheet, with all the columns of its schema.

    A column that no row fills has a paler header, unless that header is in `to_fill`. In a table that is
    wider than a screen, such columns come last.
    """
    columns = list(table.schema.columns)
    used = [column for column in columns if _is_used(column, table) or column.header in to_fill]
    if len(columns) > _MOST_COLUMNS_ON_SCREEN:
        columns.sort(key=lambda column: column not in used)
    last_used = columns.index(used[-1]) + 1
    values = {
        column: [_cell(value) for value in table[column.header].tolist()] for column in columns[:last_used]
    }
    page = _titled_page(table.schema)
    page.rows += [[column.help for column in columns], [column.header for column in columns]]
    page.rows += map(list, zip(*values.values(), strict=True))
    page.freeze, page.printed = (HEADER_ROW, 1), (0, last_used)
    for number, column in enumerate(columns, 1):
        follows_numbers = number > 1 and columns[number - 2].kind is Kind.NUMBER
        align = _alignment(column, follows_numbers=follows_numbers)
        header_style = replace(HEADER if column in used else LABEL, align=align)
        _style_column(page, number, column, values.get(column, []), header_style)
    help_lines = max(
        lines_needed(column.help, page.widths[number] * _SMALL_PRINT_GAIN)
        for number, column in enumerate(columns, 1)
    )
    page.heights[HELP_ROW] = _HELP_LINE_HEIGHT * help_lines + 2
    return page


def _style_column(page: Page, number: int, column: Column, cells: list[Value], header_style: Style) -> None:
    """Give one column of a table its styles, its width and any drop-down. `cells` is empty if it is blank."""
    last_row = len(page.rows)
    body = Box(HEADER_ROW + 1, number, last_row, number)
    last_yellow = last_row if cells else min(last_row, _MOST_BLANK_ROWS)
    entry = replace(ENTRY, align=header_style.align)
    page.styles += [
        (Box(HELP_ROW, number, HELP_ROW, number), COLUMN_HELP),
        (Box(HEADER_ROW, number, HEADER_ROW, number), header_style),
        (body._replace(bottom=last_yellow + _SPARE_ROWS), entry),
    ]
    if (number_format := _number_format(column, cells)) != entry.number_format:
        page.styles.append((body, replace(entry, number_format=number_format)))
    texts = {column.header, *(cell for cell in cells if isinstance(cell, str))}
    page.widths[number] = min(_WIDEST, max(_NARROWEST, column_width(texts)))
    if name := list_name(column):
        page.drop_downs[body._replace(bottom=last_row + _SPARE_DROP_DOWN_ROWS)] = name


def settings_page(network: Network) -> Page:
    """Return the sheet Settings, with a row for every setting, and the number of the workbook's format."""
    given: dict[str, Any] = {**network.settings.given, "Layout": "standard", "Workbook format": FORMAT}
    page = _titled_page(schema.SETTINGS)
    page.rows += [[], ["Setting", "Value", "What it does"]]
    page.styles.append((Box(HEADER_ROW, 1, HEADER_ROW, 3), HEADER))
    for row, setting in enumerate(schema.SETTINGS.columns, HEADER_ROW + 1):
        value, value_cell = _cell(given.get(setting.header, "")), Box(row, 2, row, 2)
        page.rows.append([setting.header, value, setting.help])
        page.styles += [
            (Box(row, 1, row, 1), LABEL),
            (value_cell, replace(ENTRY, align="left", number_format=_number_format(setting, [value]))),
            (Box(row, 3, row, 3), NOTE),
        ]
        if name := list_name(setting):
            page.drop_downs[value_cell] = name
        if setting.header == "Workbook format":
            page.names[FORMAT_NAME] = value_cell
    page.widths = {1: 20, 2: 20, 3: 76}
    return page


def _titled_page(table: TableSchema) -> Page:
    styles = [(Box(1, 1, 1, 1), TITLE), (Box(2, 1, 2, 1), NOTE)]
    return Page(table.name, [[table.name], [table.help]], styles, heights={1: 30}, tab_colour=INPUT_TAB)


def _is_used(column: Column, table: Table) -> bool:
    """Tell whether a column is filled, or is needed to start a row."""
    if column.required or column.header in table.columns:
        return True
    keys = table.schema.keys
    return column in (keys[:1] if len(table) else keys)


def _cell(value: str | float) -> Value:
    """Return a value of a `Table` as a cell holds it."""
    if isinstance(value, str):
        return value or None
    if math.isnan(value):
        return None
    return value if math.isfinite(value) else "unlimited"


def _alignment(column: Column, *, follows_numbers: bool) -> Literal["left", "center", "right"]:
    """Return a column's alignment. Text is centred where it would touch the numbers to its left."""
    if column.kind is Kind.NUMBER:
        return "right"
    return "center" if follows_numbers else "left"


def _number_format(column: Column, cells: list[Value]) -> str:
    """Return a format that hides no digit of these cells: percent or thousands where it can, else General."""
    numbers = [cell for cell in cells if isinstance(cell, int | float)]
    if not numbers:
        return "General"
    if column.highest == 1 and all(round(number, 3) == number for number in numbers):
        return SHARE
    if 1000 <= max(numbers) < 1e11 and all(round(number) == number for number in numbers):
        return COUNT
    return "General"
