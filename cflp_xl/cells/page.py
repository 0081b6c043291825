"""The output that cflp hands to a host: whole sheets, described as plain data.

A report describes a sheet once, as a `Page`. Excel, LibreOffice and the writer of files each draw it.

Rows and columns count from 1. A `str` is always text, never a formula, whatever it looks like.
"""

from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, TypeAlias

Value: TypeAlias = float | str | None  # Never NaN or infinite.
Marker: TypeAlias = Literal["circle", "square", "diamond"]

PREFIX = "CFLP "  # Begins the name of every result sheet.
READING = f"{PREFIX}Reading"  # Shows how each block of cells was interpreted.
PLACES = f"{PREFIX}Places"  # Shows the towns that were looked up by name.
CHECK = f"{PREFIX}Check"  # The report of Check set-up.
LISTS = f"{PREFIX}Lists"  # Holds the items of the drop-downs on the standard tables.
CORRECTABLE_SHEETS = (READING, PLACES)  # Result sheets that are read too, for corrections.


class Box(NamedTuple):
    """A rectangle of a page, both ends included."""

    top: int
    left: int
    bottom: int
    right: int

    @property
    def filled(self) -> bool:
        """Whether it has a cell. The body of an empty table has none."""
        return self.top <= self.bottom and self.left <= self.right


@dataclass(frozen=True)
class Style:
    """The whole look of a cell. Colours are RRGGBB, and number formats are in Excel's en-US codes."""

    number_format: str = "General"
    bold: bool = False
    italic: bool = False
    size: float = 11
    colour: str | None = None
    fill: str | None = None
    align: Literal["left", "center", "right"] | None = None
    wrap: bool = False
    border: str | None = None  # The colour of a thin line around each cell.


@dataclass(frozen=True)
class Series:
    """One series of a chart, over cells of the chart's own page. A blank row breaks a line."""

    name: str
    x: Box  # The categories, in a column or bar chart.
    y: Box
    colour: str
    line_width: float = 0  # In points; 0 draws no line. For scatter charts, as are markers.
    marker: Marker | None = None
    marker_size: int = 7
    labels: Box | None = None  # Text shown above each point.
    bold: bool = False  # Whether the labels are bold, on white.


@dataclass(frozen=True)
class Chart:
    """A native chart with its top left corner at a cell. Sizes are in points."""

    kind: Literal["column", "bar", "scatter"]
    title: str
    series: tuple[Series, ...]
    row: int
    column: int
    width: float = 480
    height: float = 280
    stacked: bool = False
    x_title: str = ""
    y_title: str = ""
    x_range: tuple[float, float] | None = None
    y_range: tuple[float, float] | None = None
    # The inner plot area as fractions of the chart (left, top, width, height): keeps a map in proportion.
    plot_area: tuple[float, float, float, float] | None = None
    legend: bool = True  # A chart with a single series never has a legend.
    axes: bool = True
    step: float | None = None  # The distance between tick marks, on each axis that has a range.


@dataclass
class Page:
    """A whole sheet, from A1. It replaces the contents of the sheet of that name, or adds one."""

    name: str
    rows: list[list[Value]] = field(default_factory=list)  # May be ragged.
    styles: list[tuple[Box, Style]] = field(default_factory=list)  # Where boxes overlap, the last wins.
    widths: dict[int, float] = field(default_factory=dict)  # In characters, by column.
    heights: dict[int, float] = field(default_factory=dict)  # In points, by row.
    freeze: tuple[int, int] = (0, 0)  # How many rows and columns stay in view.
    charts: list[Chart] = field(default_factory=list)
    names: dict[str, Box] = field(default_factory=dict)  # Workbook names to define on this page.
    choices: list[tuple[Box, Box]] = field(default_factory=list)  # Drop-downs: their cells, their items.
    # Drop-downs whose items are on any sheet: their cells, and the defined name of their items.
    drop_downs: dict[Box, str] = field(default_factory=dict)
    # A page with nothing to show is drawn only if its sheet exists, to wipe out an earlier result.
    if_present: bool = False
    header_row: int = 0  # The row to repeat on each printed page. If 0, the last frozen row.
    printed: tuple[int, int] = (0, 0)  # The last row and column to print, besides charts. 0 is no limit.
    tab_colour: str | None = None  # RRGGBB. None leaves the sheet's tab as it is.

    def values(self, box: Box) -> list[Value]:
        """Return the values of the cells in `box`, row by row, with None for blanks."""
        rows = (self.rows[row] if row < len(self.rows) else [] for row in range(box.top - 1, box.bottom))
        return [row[at] if at < len(row) else None for row in rows for at in range(box.left - 1, box.right)]


def has_legend(chart: Chart) -> bool:
    """Return whether a legend is drawn for `chart`."""
    return chart.legend and len(chart.series) > 1


def axis_formats(chart: Chart, page: Page) -> tuple[str, str]:
    """Return the number formats of the x axis and the y axis of a chart on `page`."""
    x_cells = [series.x for series in chart.series]
    y_cells = [series.y for series in chart.series]
    return (
        _axis_format(page, x_cells, abbreviate=False),
        _axis_format(page, y_cells, abbreviate=chart.kind == "bar"),  # Horizontal bars leave little room.
    )


def _axis_format(page: Page, boxes: list[Box], *, abbreviate: bool) -> str:
    """Return a format in percent if the cells have one, or with separators if the marks will be large.

    With `abbreviate`, large marks are written as 50k or 20M.
    """
    if boxes and _is_share(page, boxes[0]):
        return "0.0%"
    numbers = [value for box in boxes for value in page.values(box) if isinstance(value, int | float)]
    largest = max(map(abs, numbers), default=0)
    if not 1000 <= largest < 1e15:
        return "General"
    if 0 < max(numbers) - min(numbers) < 20:  # So narrow a range may get marks with decimals.
        return "General"
    if abbreviate and largest >= 2e4:
        code = r"#,##0,,\M" if largest >= 2e7 else r"#,##0,\k"
        return f"{code};-{code};0"
    return "#,##0"


def _is_share(page: Page, box: Box) -> bool:
    """Return whether the first cell of `box` is a fraction that is shown in percent."""
    for styled, style in reversed(page.styles):
        if styled.top <= box.top <= styled.bottom and styled.left <= box.left <= styled.right:
            return style.number_format.endswith("%")
    return False


@dataclass(frozen=True)
class Outcome:
    """The result of a button or command, in every form. The host brings the first of `pages` into view."""

    pages: list[Page]
    summary: str  # One line, for a status bar.
    text: str = ""  # For a terminal.
    data: dict[str, Any] = field(default_factory=dict)  # For --json.
    inputs: str = ""  # A digest of the inputs, by which older result sheets are marked as out of date.
