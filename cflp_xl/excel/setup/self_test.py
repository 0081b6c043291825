"""Check set-up's test of the live spreadsheet: cells of our own are drawn, read back and solved.

They stand for a moment on the sheet that the findings then replace. No other sheet is read.
"""

from collections.abc import Callable, Sequence
from datetime import date

from cflp_xl.actions import dispatch
from cflp_xl.cells.grid import Cell, CellError, Grid, Source
from cflp_xl.cells.page import Box, Chart, Page, Series, Style, Value
from cflp_xl.excel.protocol import wire
from cflp_xl.excel.setup.check_page import CHECK
from cflp_xl.excel.setup.doctor import Finding

_REPORT = "Send us the report below. Until then, save the workbook and run: cflp solve FILE"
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
FORMULAS = {"B9": "=NA()", "A10": "=CFLP_COST(2,10,5,7)"}


def scratch_page() -> Page:
    rows: list[list[Value]] = [
        ["Testing this spreadsheet..."],
        *_PROBLEM,
        _TEXTS,
        [_DATE, _MONEY],
        [1, None, 3],
    ]
    styles = [(Box(8, 1, 8, 1), Style("yyyy-mm-dd")), (Box(8, 2, 8, 2), Style('"$"#,##0.00'))]
    series = Series("Fixed cost", Box(3, 1, 5, 1), Box(3, 2, 5, 2), "2F6FB5")
    return Page(CHECK, rows, styles, {1: 14}, charts=[Chart("column", "Test", (series,), 12, 1)])


def findings(request: wire.Request, read: Callable[[], Source]) -> list[Finding]:
    if request.from_first_macros:
        cure = "Close the workbook, and run: cflp refresh FILE"
        return [Finding("Macros", "From an earlier version, with no self-test", cure)]
    try:
        (grid,) = read().grids
    except Exception as error:
        return [Finding("Reading cells", dispatch.message(error), _REPORT)]
    rows = [[*row, *[None] * 6][:6] for row in [*grid.rows, *[[]] * 10][:10]]
    (when, money, *_), (before, missing, after, *_) = rows[7:9]
    ((series, refusal),) = request.records("drawn")
    return [
        _compared("Text stays text", rows[6], _TEXTS),
        _compared("An error cell", [before, type(missing), after], [1, CellError, 3]),
        _compared("A date", "a date" if isinstance(when, date) else when, "a date"),
        _compared("A currency", money, _MONEY),
        _compared("A chart", refusal or f"{series} series", "1 series"),
        _compared("A formula", rows[9][0], 17),
        _compared("A known answer", _solved(rows[1:6]), _COST),
    ]


def _compared(subject: str, found: object, expected: object) -> Finding:
    if found == expected:
        return Finding(subject, "As it should be")
    return Finding(subject, f"Gave {found!r}, not {expected!r}", _REPORT)


def _solved(rows: Sequence[Sequence[Cell]]) -> float | str:
    try:
        return round(float(dispatch.run("solve", Source([Grid("Test", rows)])).data["cost"]), 6)
    except Exception as error:
        return dispatch.message(error)
