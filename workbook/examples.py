"""Builds the sheet of example formulas. It has its own data, so typing on Inputs starts no solve."""

from dataclasses import replace

from xlsxwriter import Workbook
from xlsxwriter.utility import xl_range

from cflp_xl.actions.formulas import FUNCTIONS, evaluate
from cflp_xl.cells.grid import Grid
from cflp_xl.cells.page import Box, Page, Style, Value
from cflp_xl.reports.layout.styles import DIAGNOSTIC_TAB, ENTRY, HEADER, LABEL, NOTE, TITLE
from workbook.painting import add_page, cell_format, write, zero_based

_SHEET = "Examples"
_DATA_ROWS: list[list[Value]] = [
    ["Formulas"],
    ["Change a yellow cell, and the formulas update. In LibreOffice, enter a table with Ctrl+Shift+Enter."],
    ["If they show #VALUE! or #NAME?, macros are blocked: enable them, and open the file again."],
    ["Site", "Bath", "Derby", "Hull", "York", "Capacity", "Fixed cost", "My plan"],
    ["Bristol", 2, 9, 14, 13, 90, 400, 1],
    ["Leeds", 13, 5, 4, 2, 110, 520, 0],
    ["Leicester", 8, 3, 7, 8, 120, 610, 1],
    ["Demand", 50, 40, 30, 45],
    [],
    ["Method", "auto"],
    ["Time limit", 10],
    ["Max sites", 2],
]
_COSTS, _CAPACITIES, _DEMANDS = Box(4, 1, 7, 5), Box(5, 6, 7, 6), Box(8, 2, 8, 5)
_FIXED_COSTS = Box(5, 7, 7, 7)
# Formulas with the same arguments share one solve.
_OTHER_ARGUMENTS = {
    "method": Box(10, 2, 10, 2),
    "time_limit": Box(11, 2, 11, 2),
    "options": Box(12, 1, 12, 2),
    "open": Box(5, 8, 7, 8),
}
_LONGEST_VALUE = 16  # Any longer text in an answer is a remark.
_RESULT = Style("#,##0", fill="F2F2F2", align="right")


def add_examples(book: Workbook) -> None:
    """Add the sheet Examples: a small problem, and below it each formula with its help and its answer."""
    page = Page(_SHEET, list(_DATA_ROWS), widths={1: 16, **dict.fromkeys(range(2, 9), 12)}, heights={1: 30})
    page.tab_colour = DIAGNOSTIC_TAB
    page.styles = [
        (Box(1, 1, 1, 1), TITLE),
        (Box(2, 1, 3, 1), NOTE),
        (Box(4, 1, 4, 1), HEADER),
        (Box(4, 2, 4, 8), replace(HEADER, align="right")),
        *((box, LABEL) for box in (Box(5, 1, 8, 1), Box(10, 1, 12, 1))),
        *((box, replace(ENTRY, align="right")) for box in (Box(5, 2, 7, 8), _DEMANDS, Box(10, 2, 12, 2))),
    ]
    examples = []
    for function in FUNCTIONS:
        arguments = [_COSTS, _CAPACITIES, _DEMANDS, _FIXED_COSTS]
        for argument in function.arguments:
            if argument.name in _OTHER_ARGUMENTS:
                arguments.append(_OTHER_ARGUMENTS[argument.name])
        formula = f"={function.name}({','.join(xl_range(*zero_based(box)) for box in arguments)})"
        table = evaluate(function.name, [_grid(box) for box in arguments])
        page.rows += [[], [formula], [function.help]]
        row = len(page.rows)
        page.styles += [(Box(row - 1, 1, row - 1, 8), LABEL), (Box(row, 1, row, 1), NOTE)]
        examples.append((row, formula, table))
        page.rows += [[] for _ in table]
    sheet, style_format = add_page(book, page), cell_format(book, _RESULT)
    remark = cell_format(book, replace(NOTE, fill=_RESULT.fill))
    for top, formula, table in examples:
        # The answers are saved too, for whoever opens the workbook with no Python.
        saved = [[_rounded(value) for value in line] for line in table]
        sheet.write_dynamic_array_formula(
            top, 0, top + len(table) - 1, len(table[0]) - 1, formula, style_format, saved[0][0]
        )
        for row, line in enumerate(saved, top):
            for column, value in enumerate(line):
                if (row, column) != (top, 0):
                    write(
                        sheet,
                        row,
                        column,
                        value,
                        remark if len(str(value)) > _LONGEST_VALUE else style_format,
                    )


def _grid(argument: Box) -> Grid:
    """Return the cells of one argument, as a spreadsheet would hand them over."""
    lines = _DATA_ROWS[argument.top - 1 : argument.bottom]
    rows = [[_rounded(value) for value in line[argument.left - 1 : argument.right]] for line in lines]
    return Grid(_SHEET, rows, argument.top, argument.left)


def _rounded(value: Value) -> Value:
    """Round a number, so that the build is the same on every processor."""
    return value if value is None or isinstance(value, str) else round(float(value), 6)
