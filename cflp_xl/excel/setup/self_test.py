"""Tests the spreadsheet program for Check set-up: cells of our own are drawn, read back and solved.

They stand for a moment on the sheet that the findings then replace. No other sheet is read.
"""

from collections.abc import Callable, Sequence
from datetime import date

from cflp_xl.actions import dispatch
from cflp_xl.cells.grid import Cell, CellError, Grid, Source
from cflp_xl.cells.page import CHECK, Box, Chart, Page, Series, Style, Value
from cflp_xl.excel.protocol import wire
from cflp_xl.excel.setup.check_page import FORMULA, FORMULA_ANSWER
from cflp_xl.excel.setup.doctor import Finding

_CURE = "Send us the report below. Until then, save the workbook and run: cflp solve FILE"
_TEXTS: list[Value] = ["=1+1", "007", "3-4", "TRUE", "'quoted", "Łódź 東京"]
_DATE, _MONEY = 46085.0, 1.123456
# Both cheap sites are needed: 220 to open them, and 30 x 1 + 20 x 3 + 25 x 2 to ship.
_PROBLEM: list[list[Value]] = [
    ["Site", "Fixed cost", "Capacity", "Bath", "Derby", "Hull"],
    ["Bristol", 100, 50, 1, 6, 9],
    ["Leeds", 120, 60, 8, 3, 2],
    ["Luton", 500, 90, 4, 4, 4],
    ["Demand", None, None, 30, 20, 25],
]
_COST = 360.0
# The rows that can hold errors come last: from the first such row on, a Mac sends cells in another way.
FORMULAS = {"B9": "=NA()", "A10": FORMULA}
_ROWS, _COLUMNS = 10, 6  # Of the scratch page, with those formulas.


def scratch_page() -> Page:
    """Return the page to draw: a small problem, awkward texts, a date, a currency and a chart."""
    rows: list[list[Value]] = [
        ["Testing this spreadsheet..."],
        *_PROBLEM,
        _TEXTS,
        [_DATE, _MONEY],
        [1, None, 3],
    ]
    styles = [(Box(8, 1, 8, 1), Style("yyyy-mm-dd")), (Box(8, 2, 8, 2), Style('"$"#,##0.00'))]
    series = Series("Fixed cost", Box(3, 1, 5, 1), Box(3, 2, 5, 2), "2F6FB5")
    return Page(
        CHECK, rows, styles, widths={1: 14}, charts=[Chart("column", "Test", (series,), row=12, column=1)]
    )


def findings(request: wire.Request, read: Callable[[], Source]) -> list[Finding]:
    """Compare what the spreadsheet gives back with what the scratch page held.

    Args:
        request: The macros' second request, which says how the chart fared.
        read: Reads the scratch sheet.
    """
    if request.from_format_1_macros:
        cure = "Close the workbook, and run: cflp refresh FILE"
        return [Finding("Macros", "From an earlier version, with no self-test", cure)]
    try:
        (grid,) = read().grids
    except Exception as error:
        return [Finding("Reading cells", dispatch.message(error), _CURE)]
    rows = _padded(grid.rows)
    _title, *problem, texts, formatted, around_error, formula = rows
    date_cell, money = formatted[:2]
    before, error_cell, after = around_error[:3]
    ((series, refusal),) = request.records("drawn")
    return [
        _compare("Text stays text", texts, _TEXTS),
        _compare("An error cell", [before, type(error_cell), after], [1, CellError, 3]),
        _compare("A date", "a date" if isinstance(date_cell, date) else date_cell, "a date"),
        _compare("A currency", money, _MONEY),
        _compare("A chart", refusal or f"{series} series", "1 series"),
        _compare("A formula", formula[0], FORMULA_ANSWER),
        _compare("A known answer", _solve(problem), _COST),
    ]


def _padded(rows: Sequence[Sequence[Cell]]) -> list[list[Cell]]:
    """Cut or fill the rows to the scratch page's size, so that a lost cell gives a finding, not an error."""
    padded: list[list[Cell]] = [[None] * _COLUMNS for _ in range(_ROWS)]
    for target, row in zip(padded, rows, strict=False):
        cells = row[:_COLUMNS]
        target[: len(cells)] = cells
    return padded


def _compare(subject: str, found: object, expected: object) -> Finding:
    if found == expected:
        return Finding(subject, "As it should be")
    return Finding(subject, f"Gave {found!r}, not {expected!r}", _CURE)


def _solve(rows: Sequence[Sequence[Cell]]) -> float | str:
    """Solve the problem as it was read back. Return its cost, or the message of a failure."""
    try:
        return round(float(dispatch.run("solve", Source([Grid("Test", rows)])).data["cost"]), 6)
    except Exception as error:
        return dispatch.message(error)
