"""The sheet of example formulas. It has data of its own, so that typing on Inputs starts no solve."""

from dataclasses import replace

from xlsxwriter import Workbook
from xlsxwriter.utility import xl_range

from cflp_xl.tables.formulas import FUNCTIONS, evaluate
from cflp_xl.tables.grid import Grid
from cflp_xl.tables.page import Box, Page, Style, Value
from cflp_xl.tables.reports.inputs import ENTRY, HEADER, LABEL, NOTE, TITLE
from workbook.painting import add_page, cell_format, corners, write

_NAME = "Examples"
_TOP: list[list[Value]] = [
    ["Formulas"],
    ["Change a yellow cell, and the formulas follow. In LibreOffice, enter a table with Ctrl+Shift+Enter."],
    [],
    ["Site", "Bath", "Derby", "Hull", "York", "Capacity", "Fixed cost", "My plan"],
    ["Bristol", 2, 9, 14, 13, 90, 400, 1],
    ["Leeds", 13, 5, 4, 2, 110, 520, 0],
    ["Leicester", 8, 3, 7, 8, 120, 610, 1],
    ["Demand", 50, 40, 30, 45],
    [],
    ["Max sites", 2],
]
_DATA = Box(4, 1, 7, 5), Box(5, 6, 7, 6), Box(8, 2, 8, 5), Box(5, 7, 7, 7)
_PLAN, _OPTIONS = Box(5, 8, 7, 8), Box(10, 1, 10, 2)
_MORE: dict[str, tuple[Box | str | float, ...]] = {
    "CFLP_COST": ("auto", 10, _OPTIONS),
    "CFLP_EFFICIENCY": ("method1",),
    "CFLP_TRANSPORT": (_PLAN,),
}
_RESULT = Style("#,##0", fill="F2F2F2", align="right")


def add_examples(book: Workbook) -> None:
    page = Page(_NAME, list(_TOP), widths={1: 16, **dict.fromkeys(range(2, 9), 12)}, heights={1: 30})
    page.styles = [
        (Box(1, 1, 1, 1), TITLE),
        (Box(2, 1, 2, 1), NOTE),
        (Box(4, 1, 4, 1), HEADER),
        (Box(4, 2, 4, 8), replace(HEADER, align="right")),
        *((box, LABEL) for box in (Box(5, 1, 8, 1), Box(10, 1, 10, 1))),
        *((box, ENTRY) for box in (Box(5, 2, 7, 8), _DATA[2], Box(10, 2, 10, 2))),
    ]
    examples = []
    for function in FUNCTIONS:
        arguments = (*_DATA, *_MORE.get(function.name, ()))
        formula = f"={function.name}({','.join(map(_typed, arguments))})"
        table = evaluate(function.name, [_grid(argument) for argument in arguments])
        page.rows += [[], [formula], [function.help]]
        row = len(page.rows)
        page.styles += [(Box(row - 1, 1, row - 1, 8), LABEL), (Box(row, 1, row, 1), NOTE)]
        examples.append((row, formula, table))
        page.rows += [[] for _ in table]
    sheet, look = add_page(book, page), cell_format(book, _RESULT)
    for top, formula, table in examples:
        # The answers are saved too, for whoever opens the workbook with no Python.
        saved = [[_saved(value) for value in line] for line in table]
        sheet.write_dynamic_array_formula(
            top, 0, top + len(table) - 1, len(table[0]) - 1, formula, look, saved[0][0]
        )
        for row, line in enumerate(saved, top):
            for column, value in enumerate(line):
                if (row, column) != (top, 0):
                    write(sheet, row, column, value, look)


def _typed(argument: Box | str | float) -> str:
    if isinstance(argument, Box):
        return xl_range(*corners(argument))
    return f'"{argument}"' if isinstance(argument, str) else str(argument)


def _grid(argument: Box | str | float) -> Grid:
    if not isinstance(argument, Box):
        return Grid("", [[_saved(argument)]])
    lines = _TOP[argument.top - 1 : argument.bottom]
    rows = [[_saved(value) for value in line[argument.left - 1 : argument.right]] for line in lines]
    return Grid(_NAME, rows, argument.top, argument.left)


def _saved(value: Value) -> Value:
    """Rounded, so that the build is the same on every processor."""
    return value if value is None or isinstance(value, str) else round(float(value), 6)
