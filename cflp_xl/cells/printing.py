"""How a page is printed: one sheet of paper wide, and one long unless it is a list or would be illegible."""

from collections.abc import Callable
from typing import NamedTuple

from cflp_xl.cells.page import Box, Page

ROW_HEIGHT = 15.0  # Excel's, in points.

_LOWEST_ROW = 12.8  # LibreOffice's rows can be as low, so that a chart covers more of them.
_PLAIN_WIDTH = 8.43
_LONG, _SHORT = 710.0, 500.0  # What both A4 and Letter hold within their margins, in points.
_LEAST_SCALE, _LEAST_WITH_CHART = 0.6, 0.42  # A chart would be cut in two.


class PrintSetup(NamedTuple):
    area: Box | None  # None prints all.
    header_row: int  # Repeated on each sheet of paper. 0 is none.
    length: int | None  # In sheets of paper; 0 is any number. None leaves this and `upright` as they are.
    upright: bool = False


def print_setup(page: Page) -> PrintSetup:
    area = covered(page)
    printed = area if any(page.printed) else None
    if page.freeze[0] and not page.charts:
        return PrintSetup(printed, page.freeze[0], None)
    width, height = size(page, area)
    lying, upright = min(_LONG / width, _SHORT / height, 1), min(_SHORT / width, _LONG / height, 1)
    least = _LEAST_WITH_CHART if page.charts else _LEAST_SCALE
    if max(lying, upright) < min(least, _LONG / width):
        return PrintSetup(printed, page.header_row or page.freeze[0], 0, _SHORT / width >= _LEAST_SCALE)
    return PrintSetup(printed, 0, 1, upright > lying)


def covered(page: Page) -> Box:
    """The cells to print, with those under the charts."""
    bottom, right = page.printed[0] or len(page.rows), page.printed[1] or max(page.widths, default=1)
    for chart in page.charts:
        bottom = max(bottom, _reach(chart.row, chart.height, lambda row: page.heights.get(row, _LOWEST_ROW)))
        right = max(right, _reach(chart.column, chart.width, lambda column: column_points(page, column)))
    return Box(1, 1, bottom, right)


def size(page: Page, box: Box) -> tuple[float, float]:
    """Width and height, in points."""
    width = sum(column_points(page, column) for column in range(box.left, box.right + 1))
    return width, sum(page.heights.get(row, ROW_HEIGHT) for row in range(box.top, box.bottom + 1))


def column_points(page: Page, column: int) -> float:
    """A character is 7 pixels wide, a column has 5 more, and a pixel is 0.75 points."""
    return 0.75 * (7 * page.widths.get(column, _PLAIN_WIDTH) + 5)


def _reach(first: int, length: float, size_of: Callable[[int], float]) -> int:
    """The last row or column under something of this length."""
    last = first
    while (length := length - size_of(last)) > 0:
        last += 1
    return last
