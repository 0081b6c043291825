"""Builds the sheet Start: the first steps, help beside each button, and links to the other sheets."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

from xlsxwriter import Workbook
from xlsxwriter.worksheet import Worksheet

from cflp_xl.cells.address import cell_name, quoted, range_name
from cflp_xl.cells.page import CHECK, CORRECTABLE_SHEETS, PREFIX, Box, Page, Style
from cflp_xl.cells.template import DETECTED_FORMAT, FORMAT_NAME
from cflp_xl.registry import PAGES, PAPER_METHODS, PAPER_STUDY
from cflp_xl.reports.layout import styles
from cflp_xl.reports.layout.styles import HEADER, LABEL, NOTE, SMALL_PRINT, TITLE
from cflp_xl.reports.layout.tabs import tab_colour
from workbook.buttons import FIRST_HEADING_ROW, LEFT_COLUMN, RIGHT_COLUMN, Place
from workbook.painting import add_page, cell_format

_THE_PAPER = (
    '"The paper" is Pritibhushan Sinha, Modification of a Heuristic Method for the Capacitated Facility '
    "Location Problem: A Note. Its methods are quick, but may miss the best plan."
)
_MACROS_BLOCKED = "If a button does nothing, macros are blocked: enable them, and open the file again."

_END_OF_PURPOSE = re.compile(
    r"\.|, such as|, both"
)  # Start has room for only the beginning of a table's help.

_MESSAGE_ROW = FIRST_HEADING_ROW - 1
_ROW_HEIGHT = 22.5  # In points: room for a button.
_LINK = Style(colour="0563C1")
# The columns of links to result sheets: the colour of their tabs, and their heading.
_LINK_GROUPS = {styles.PLAN_TAB: "The plan", styles.STUDY_TAB: "Studies", styles.DIAGNOSTIC_TAB: "Checks"}
_FIRST_LINK_COLUMN = RIGHT_COLUMN + 3
_FIRST_HIDDEN_COLUMN = _FIRST_LINK_COLUMN + len(_LINK_GROUPS) + 1
_WIDTHS: dict[int, float] = {
    1: 2,
    LEFT_COLUMN: 20,
    3: 42,
    4: 1,
    RIGHT_COLUMN: 20,
    6: 42,
    7: 1,
    8: 16,
    9: 18,
    10: 14,
}


def add_start(
    book: Workbook, steps: Sequence[str], places: Sequence[Place], tables: Sequence[Page] = ()
) -> None:
    """Add the sheet Start.

    Args:
        book: The workbook.
        steps: What to do first, in at most three lines.
        places: Where its buttons will stand.
        tables: The sheets of the standard tables, to link to. They hold the format's number themselves.
    """
    page = Page("Start", widths=_WIDTHS, heights={1: 36, 2: 8, _MESSAGE_ROW: 24}, tab_colour=styles.NAVY)
    _put(page, 1, LEFT_COLUMN, "Which sites to open, and who ships to whom", replace(TITLE, size=20))
    for row, step in enumerate(steps, 3):
        _put(page, row, LEFT_COLUMN, step, Style(size=12))
    _put(page, _MESSAGE_ROW, LEFT_COLUMN, None, styles.WARNING)
    page.names["CFLP_Message"] = Box(_MESSAGE_ROW, LEFT_COLUMN, _MESSAGE_ROW, LEFT_COLUMN)
    _put_help(page, places)
    table_links = _put_tables(page, tables)
    page.heights |= dict.fromkeys(range(FIRST_HEADING_ROW, len(page.rows) + 1), _ROW_HEIGHT)
    _put_footer(page, has_paper=any(place.button.group == PAPER_METHODS for place in places))
    if not tables:
        row, small = len(page.rows) + 1, replace(SMALL_PRINT, align="left")
        _put(page, row, LEFT_COLUMN, "Workbook format", small)
        _put(page, row, LEFT_COLUMN + 1, DETECTED_FORMAT, small)
        page.names[FORMAT_NAME] = Box(row, LEFT_COLUMN + 1, row, LEFT_COLUMN + 1)
    _put(page, _MESSAGE_ROW - 1, _FIRST_LINK_COLUMN, "Links to the results appear here.", NOTE)
    for column, (colour, heading) in enumerate(_LINK_GROUPS.items(), _FIRST_LINK_COLUMN):
        _put(page, FIRST_HEADING_ROW, column, heading, replace(HEADER, fill=colour))
    sheet = add_page(book, page)
    # This formula shows nothing. It restores the buttons in LibreOffice: see vba/CflpCalcButtons.bas.
    sheet.write_formula("A2", '=IFERROR(CflpKeepButtons(),"")', None, "")
    for cell, name in table_links.items():
        sheet.write_url(cell, f"internal:{quoted(name)}!A1", cell_format(book, _LINK), name)
    _add_result_links(book, sheet)


def _put(page: Page, row: int, column: int, value: str | float | None, style: Style) -> None:
    page.rows += [[None] * max(_WIDTHS) for _ in range(row - len(page.rows))]
    page.rows[row - 1][column - 1] = value
    page.styles.append((Box(row, column, row, column), style))


def _put_heading(page: Page, row: int, column: int, text: str, style: Style) -> None:
    """Put a heading over a column of buttons or links, and over the help beside them."""
    _put(page, row, column, text, style)
    _put(page, row, column + 1, None, style)


def _put_help(page: Page, places: Sequence[Place]) -> None:
    """Put a heading above each group of buttons, and a line of help beside each button."""
    for group, members in groupby(places, lambda place: place.button.group):
        in_group = list(members)
        style = LABEL if group in (PAPER_METHODS, PAPER_STUDY) else HEADER
        _put_heading(page, in_group[0].row - 1, in_group[0].column, group, style)
        for place in in_group:
            _put(page, place.row, place.column + 1, place.button.help, NOTE)


def _put_tables(page: Page, tables: Sequence[Page]) -> dict[str, str]:
    """List the input sheets in two columns, each with its help. Return the sheet that each cell links to."""
    if not tables:
        return {}
    heading_row, half = len(page.rows) + 2, (len(tables) + 1) // 2
    style, links = Style(bold=True, fill=styles.INPUT_TAB), {}
    for column, heading, listed in (LEFT_COLUMN, "Tables", tables[:half]), (RIGHT_COLUMN, "", tables[half:]):
        _put_heading(page, heading_row, column, heading, style)
        for row, table in enumerate(listed, heading_row + 1):
            links[cell_name(row, column)] = table.name
            purpose = _END_OF_PURPOSE.split(str(table.rows[1][0]))[0]
            _put(page, row, column + 1, f"{purpose}.", replace(NOTE, size=10))
    return links


def _put_footer(page: Page, *, has_paper: bool) -> None:
    lines = [_THE_PAPER, _MACROS_BLOCKED] if has_paper else [_MACROS_BLOCKED]
    for row, line in enumerate(lines, len(page.rows) + 2):
        _put(page, row, LEFT_COLUMN, line, SMALL_PRINT)


def _add_result_links(book: Workbook, sheet: Worksheet) -> None:
    """Write formulas that link to the result sheets which the workbook has, in a column for each colour.

    Being formulas, they need no macro, and stay right when the planner deletes a sheet. For each colour, one
    hidden column names every possible sheet, and the next counts those so far that exist. The link number k
    goes to the first sheet at which that count is k.
    """
    possible = dict.fromkeys(
        [*(name for names in PAGES.values() for name in names), *CORRECTABLE_SHEETS, CHECK]
    )
    link_format, top = cell_format(book, _LINK), FIRST_HEADING_ROW + 1
    for position, colour in enumerate(_LINK_GROUPS):
        names = [name for name in possible if tab_colour(name) == colour]
        name_column = _FIRST_HIDDEN_COLUMN + 2 * position
        count_column, bottom = name_column + 1, top + len(names) - 1
        all_names = range_name(top, name_column, bottom, name_column, absolute=True)
        all_counts = range_name(top, count_column, bottom, count_column, absolute=True)
        sheet.set_column(name_column - 1, count_column - 1, options={"hidden": True})
        for row, name in enumerate(names, top):
            name_cell, count_above = cell_name(row, name_column), cell_name(row - 1, count_column)
            sheet.write_string(name_cell, name.removeprefix(PREFIX))
            exists = f'ISREF(INDIRECT("\'{PREFIX}"&{name_cell}&"\'!A1"))'
            sheet.write_formula(cell_name(row, count_column), f"={count_above}+IF({exists},1,0)", None, 0)
            found = f"INDEX({all_names},MATCH({row - top + 1},{all_counts},0))"
            link = f'=IFERROR(HYPERLINK("#\'{PREFIX}"&{found}&"\'!A1",{found}),"")'
            sheet.write_formula(cell_name(row, _FIRST_LINK_COLUMN + position), link, link_format, "")
