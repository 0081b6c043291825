"""The sheet that says what Convert made, and where it was saved."""

from collections.abc import Sequence
from pathlib import Path

from cflp_xl.cells.page import Page
from cflp_xl.model.network import Network
from cflp_xl.registry import PAGES
from cflp_xl.reports.layout.builder import FIRST_ROW, Column, PageBuilder, now
from cflp_xl.reports.layout.formats import COUNT

_NEXT_STEPS = (
    "Open that workbook and click Solve. It has the same optimum. There you can add periods, stock, recipes "
    "and more echelons.",
    "Your own sheets here are unchanged. The new workbook holds their values, and not their formulas.",
)


def conversion_page(network: Network, notes: Sequence[str]) -> Page:
    """Return the sheet, on which `show_where_saved` has yet to write the path."""
    builder = PageBuilder(PAGES["convert"][0], "Convert", f"{network.size}. Converted {now()}.")
    builder.heading("The standard tables are saved in a new workbook")
    builder.text(["(not saved yet)"])
    builder.text(_NEXT_STEPS)
    rows = [(table.name, len(table_rows)) for table, table_rows in network.tables.items()]
    builder.table([Column("Table"), Column("Rows", COUNT)], rows)
    builder.notes(notes)
    return builder.page


def show_where_saved(page: Page, path: Path) -> None:
    """Write the new workbook's path under the first heading."""
    page.rows[FIRST_ROW] = [str(path)]
