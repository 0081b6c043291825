"""Turns a page into commands for the macros that draw it.

Those are CflpExcel.bas in Excel, and CflpCalcDraw.bas in LibreOffice. Each command is a record of wire.py.
Saved workbooks carry those macros, so a field is never moved, and new ones go last. Sizes are in points.
The macros of format 1 know none of the commands below the gap.

    sheet, name                 empty that sheet, or add it; what follows is drawn there
    cells, rows, columns        followed by the rows, from A1 (in Excel, Python writes them)
    style, range, number format, bold, italic, size, colour, fill, align, wrap, border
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
    paper, range, header row, length, upright       the print set-up: see cells/printing.py
    title, sheet, text, colour  put this in A1 of that sheet
    then, action                in LibreOffice, send this request next
    end                         in Excel, the last of each batch

The macros of format 2 pass over these:

    list, range, sheet, name    a drop-down on that sheet, which offers the cells of a defined name
"""

from collections.abc import Iterator

from cflp_xl.cells.address import cell_name
from cflp_xl.cells.page import Box, Chart, Page, Style, axis_formats, has_legend
from cflp_xl.cells.printing import print_setup
from cflp_xl.cells.runs import equal_runs
from cflp_xl.excel.protocol.wire import FIELD, record
from cflp_xl.model.hints import without_hints

_LEAST_HEIGHT = 0.05  # LibreOffice ignores a height of 0.
_BLANK_FORMAT = '""'  # The macros of format 1 cannot hide an axis, but this hides its numbers.
_SERIES_NAME = 2  # The position of that field in the command "series".
_SEPARATOR_LOOK_ALIKES = str.maketrans(",;", "\N{SINGLE LOW-9 QUOTATION MARK}\N{GREEK QUESTION MARK}")


def dialog(message: str) -> str:
    """Return the command that shows a message in a dialog, without its hints for the command line."""
    return record("tell", without_hints(message))


def known_to_format_1(command: str) -> bool:
    """Tell whether the macros of format 1 can carry out a command."""
    return command.partition(FIELD)[0] not in ("choices", "list", "paper", "title", "then", "end")


def for_libreoffice(command: str) -> str:
    """Return a command with look-alikes for any comma and semicolon in the name of a series.

    LibreOffice cuts such a name at its list separator, even inside quotes, and then refuses the series.
    """
    fields = command.split(FIELD, _SERIES_NAME + 1)
    if fields[0] != "series":
        return command
    fields[_SERIES_NAME] = fields[_SERIES_NAME].translate(_SEPARATOR_LOOK_ALIKES)
    return FIELD.join(fields)


def hide_chart_data(page: Page) -> list[str]:
    """Return commands that hide the rows which only feed a chart, so that they are not printed.

    This is for the macros of format 1 in LibreOffice, which cannot set a print area.
    """
    last_printed = page.printed[0]
    has_data_below = any(series.y.top > last_printed for chart in page.charts for series in chart.series)
    if not last_printed or not has_data_below:
        return []
    rows = Box(last_printed + 1, 1, len(page.rows), max(page.widths))
    return [style_command(rows, Style(colour="FFFFFF")), record("height", _address(rows), _LEAST_HEIGHT)]


def formatting_commands(page: Page) -> Iterator[str]:
    """Yield the commands for all of a page but its values: sizes, styles, names, charts and printing."""
    for first, last, width in equal_runs(page.widths):
        yield record("width", _address(Box(1, first, 1, last)), width)
    yield from (style_command(box, style) for box, style in page.styles if box.filled)
    for first, last, height in equal_runs(page.heights):
        yield record("height", _address(Box(first, 1, last, 1)), height)
    for name, box in page.names.items():
        yield record("name", _address(box), name)
    for place, items in page.choices:
        if place.filled and items.filled:
            yield record("choices", _address(place), _address(items))
    yield record("freeze", *page.freeze, page.tab_colour)
    for chart in page.charts:
        yield from _chart_commands(chart, page)
    area, *set_up = print_setup(page)
    yield record("paper", _address(area) if area else None, *set_up)


def drop_down_commands(page: Page) -> list[str]:
    """Return the commands for the drop-downs of a page that offer a defined name.

    They are sent after all pages are drawn, since a program refuses a name that is not yet defined.
    """
    return [record("list", _address(place), page.name, name) for place, name in page.drop_downs.items()]


def style_command(box: Box, style: Style) -> str:
    """Return the command that gives a box of cells a style."""
    font = style.bold, style.italic, style.size, style.colour
    cell = style.fill, style.align, style.wrap, style.border
    return record("style", _address(box), style.number_format, *font, *cell)


def _chart_commands(chart: Chart, page: Page) -> Iterator[str]:
    """Yield the commands for one chart: "chart", a "series" for each series, and "axes"."""
    yield record(
        "chart", cell_name(chart.row, chart.column), chart.width, chart.height, chart.kind, chart.stacked
    )
    for series in chart.series:
        data = series.name, _address(series.x), _address(series.y)
        appearance = series.colour, series.line_width, series.marker, series.marker_size
        labels = _address(series.labels) if series.labels else None
        yield record("series", chart.kind, *data, *appearance, labels, chart.stacked, series.bold)
    x = chart.x_title, *(chart.x_range or (None, None))
    y = chart.y_title, *(chart.y_range or (None, None))
    plot: tuple[float | None, ...] = (None, None, None, None)
    if chart.plot_area:
        left, top, width, height = chart.plot_area
        plot = left * chart.width, top * chart.height, width * chart.width, height * chart.height
    formats = axis_formats(chart, page) if chart.axes else (_BLANK_FORMAT, _BLANK_FORMAT)
    marks = *formats, chart.axes, chart.step
    yield record("axes", chart.kind, chart.title, has_legend(chart), *x, *y, *plot, *marks)


def _address(box: Box) -> str:
    return f"{cell_name(box.top, box.left)}:{cell_name(box.bottom, box.right)}"
