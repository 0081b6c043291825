"""Notices an input that holds the standard tables, but lacks the setting that says so."""

from dataclasses import replace

from cflp_xl.cells.grid import Source
from cflp_xl.model.hints import command_line_hint
from cflp_xl.model.network import schema
from cflp_xl.reading.standard.core.finding import table_of_sheet
from cflp_xl.reading.standard.layout import excel_tables
from cflp_xl.reading.tables.sheet import Sheet

MISSING_SETTING = (
    "This input seems to hold the standard tables, but its setting Layout is missing, so its layout was "
    "guessed. On a sheet Settings, type Layout with standard beside it"
    f"{command_line_hint('--layout standard')}."
)
_ROWS_SEARCHED = 40


def holds_standard_tables(source: Source) -> bool:
    """Whether Facilities, Lanes and Production are there by name, each with a row of standard headers.

    So do Facilities and an export of Shipments, which may have columns of its own.
    """
    found = {schema.find_table(name) for name in excel_tables(source)}
    has_history = False
    for grid in source.grids:
        if table := table_of_sheet(grid):
            sheet = Sheet(replace(grid, rows=grid.rows[:_ROWS_SEARCHED]))
            for row in range(sheet.height):
                headers = [text for column in range(sheet.width) if (text := sheet.text(row, column))]
                if headers and all(table.find(header) or schema.is_note(header) for header in headers):
                    found.add(table)
                if table is schema.SHIPMENTS:
                    has_history |= {table["Date"], table["Quantity"]} <= set(map(table.find, headers))
    return schema.FACILITIES in found and ({schema.LANES, schema.PRODUCTION} <= found or has_history)
