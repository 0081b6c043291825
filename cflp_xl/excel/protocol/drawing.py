"""A page as commands for the macros that draw it: CflpExcel.bas in Excel, CflpCalcDraw.bas in LibreOffice.

Saved workbooks carry those macros, so a field is never moved, and new ones go last. Sizes are in points.
The macros of release 1.0 know none of the commands below the gap.

    sheet, name                 empty that sheet, or add it; what follows is drawn there
    cells, rows, columns        followed by the rows, from A1 (in Excel, Python writes them)
    style, range, number format, bold, italic, size, colour, fill, align, wrap
    width, range, characters
    height, range, points
    name, range, name
    formula, cell, formula
    freeze, rows, columns, colour of the sheet's tab
    chart, cell, width, height, kind, stacked
    series, kind, name, x, y, colour, line width, marker, marker size, labels, stacked, bold
    axes, kind, title, legend, x title, least, most, y title, least, most, plot left, top, width, height,
          x number format, y number format, axes shown, step
    show, name
    tell, message
    earlier                     mark every result sheet as from an earlier run
    finished                    in Excel, take back the mark that says a click is under way

    choices, range, items       a drop-down that refuses nothing
    paper, range, header row, length, upright       the print set-up: see cells/paper.py
    title, sheet, text, colour  put this in A1 of that sheet
    then, action                in LibreOffice, send this request next
    end                         in Excel, the last of each batch
"""

from collections.abc import Iterator
from itertools import groupby

from cflp_xl.cells.address import cell_name
from cflp_xl.cells.page import Box, Chart, Page, Style, axis_formats, has_legend
from cflp_xl.cells.printing import print_setup
from cflp_xl.excel.protocol.wire import FIELD, record
from cflp_xl.model.hints import without_hints

_LEAST_HEIGHT = 0.05  # LibreOffice ignores a height of 0.
_BLANK = '""'  # A number format. The first macros cannot hide an axis, but so they hide its numbers.


def dialog(message: str) -> str:
    """Return the command that shows a message in a dialog, without its hints for the command line."""
    return record("tell", without_hints(message))


def in_first_macros(command: str) -> bool:
    return command.partition(FIELD)[0] not in ("choices", "paper", "title", "then", "end")


def instead_of_paper(page: Page) -> list[str]:
    """The first macros in LibreOffice can set no print area. So rows that only feed a chart are put away."""
    last = page.printed[0]
    if not last or not any(series.y.top > last for chart in page.charts for series in chart.series):
        return []
    rows = Box(last + 1, 1, len(page.rows), max(page.widths))
    return [_style(rows, Style(colour="FFFFFF")), record("height", _range(rows), _LEAST_HEIGHT)]


def looks(page: Page) -> Iterator[str]:
    """All of a page but its values."""
    for first, last, width in _runs(page.widths):
        yield record("width", _range(Box(1, first, 1, last)), width)
    yield from (_style(box, style) for box, style in page.styles if box.filled)
    for first, last, height in _runs(page.heights):
        yield record("height", _range(Box(first, 1, last, 1)), height)
    for name, box in page.names.items():
        yield record("name", _range(box), name)
    for place, items in page.choices:
        if place.filled and items.filled:
            yield record("choices", _range(place), _range(items))
    yield record("freeze", *page.freeze, page.tab_colour)
    for chart in page.charts:
        yield from _chart(chart, page)
    area, *set_up = print_setup(page)
    yield record("paper", area and _range(area), *set_up)


def _style(box: Box, style: Style) -> str:
    font = style.bold, style.italic, style.size, style.colour
    return record("style", _range(box), style.number_format, *font, style.fill, style.align, style.wrap)


def _chart(chart: Chart, page: Page) -> Iterator[str]:
    yield record(
        "chart", cell_name(chart.row, chart.column), chart.width, chart.height, chart.kind, chart.stacked
    )
    for series in chart.series:
        data = series.name, _range(series.x), _range(series.y)
        look = series.colour, series.line_width, series.marker, series.marker_size
        labels = series.labels and _range(series.labels)
        yield record("series", chart.kind, *data, *look, labels, chart.stacked, series.bold)
    x = chart.x_title, *(chart.x_range or (None, None))
    y = chart.y_title, *(chart.y_range or (None, None))
    plot: list[float | None] = [None] * 4
    if chart.plot_area:
        plot = [
            part * whole for part, whole in zip(chart.plot_area, (chart.width, chart.height) * 2, strict=True)
        ]
    marks = *(axis_formats(chart, page) if chart.axes else (_BLANK, _BLANK)), chart.axes, chart.step
    yield record("axes", chart.kind, chart.title, has_legend(chart), *x, *y, *plot, *marks)


def _runs(sizes: dict[int, float]) -> Iterator[tuple[int, int, float]]:
    """Neighbouring rows or columns of one size, as (first, last, size)."""
    for (_, size), run in groupby(enumerate(sorted(sizes)), lambda pair: (pair[1] - pair[0], sizes[pair[1]])):
        numbers = [number for _, number in run]
        yield numbers[0], numbers[-1], size


def _range(box: Box) -> str:
    return f"{cell_name(box.top, box.left)}:{cell_name(box.bottom, box.right)}"
