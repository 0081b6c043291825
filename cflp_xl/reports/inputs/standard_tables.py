"""Writes a network as the standard tables: a sheet for each table, with help and drop-downs, and Settings.

Everything comes from the schema, so a new column or setting appears here by itself.
"""

import math
from collections.abc import Collection
from dataclasses import replace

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
_MOST_UNUSED_ROWS = 500  # An unused column is yellow only this far, which keeps a long table's file small.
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


def table_page(table: Table, to_fill: Collection[str] = ()) -> Page:
    """Return one table's sheet.

    The columns that no row fills come last, under a paler header, unless `to_fill` has their header.
    """
    used = [column for column in table.schema.columns if _is_used(column, table) or column.header in to_fill]
    columns = [*used, *(column for column in table.schema.columns if column not in used)]
    values = [[_cell(value) for value in table[column.header].tolist()] for column in used]
    page = _titled_page(table.schema)
    page.rows += [[column.help for column in columns], [column.header for column in columns]]
    page.rows += map(list, zip(*values, strict=True))
    page.freeze = (HEADER_ROW, 1)
    page.styles.append((Box(HELP_ROW, 1, HELP_ROW, len(columns)), COLUMN_HELP))
    for number, column in enumerate(columns, 1):
        cells = values[number - 1] if column in used else []
        row_count = len(table) if column in used else min(len(table), _MOST_UNUSED_ROWS)
        body = Box(HEADER_ROW + 1, number, HEADER_ROW + row_count + _SPARE_ROWS, number)
        style = _body_style(column, cells)
        header_style = replace(HEADER if column in used else LABEL, align=style.align)
        page.styles += [(Box(HEADER_ROW, number, HEADER_ROW, number), header_style), (body, style)]
        texts = {column.header, *(cell for cell in cells if isinstance(cell, str))}
        page.widths[number] = min(_WIDEST, max(_NARROWEST, column_width(texts)))
        if name := list_name(column):
            page.drop_downs[body._replace(bottom=len(page.rows) + _SPARE_DROP_DOWN_ROWS)] = name
    help_lines = max(
        lines_needed(column.help, page.widths[number] * _SMALL_PRINT_GAIN)
        for number, column in enumerate(columns, 1)
    )
    page.heights[HELP_ROW] = _HELP_LINE_HEIGHT * help_lines + 2
    page.printed = (0, len(used))
    return page


def settings_page(network: Network) -> Page:
    """Return the sheet Settings, with a row for every setting, and the number of the workbook's format."""
    given = network.settings.given | {"Layout": "standard", "Workbook format": FORMAT}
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
    """Tell whether a column comes before the unused ones: it is filled, or it is needed to start a row."""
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


def _body_style(column: Column, cells: list[Value]) -> Style:
    if column.kind is Kind.NUMBER:
        return replace(ENTRY, align="right", number_format=_number_format(column, cells))
    return replace(ENTRY, align="center" if column.kind is Kind.CHOICE else "left")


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
