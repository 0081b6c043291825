"""Decides how a page is printed, and measures pages in points.

A page is scaled to be one sheet of paper wide. It is also one sheet long, unless it is a long list or would
then be too small to read.
"""

from collections.abc import Callable
from typing import NamedTuple

from cflp_xl.cells.page import Box, Page

ROW_HEIGHT = 15.0  # Excel's, in points.

LOWEST_ROW_HEIGHT = 12.8  # LibreOffice's rows can be this low, so that a chart covers more of them.
_DEFAULT_COLUMN_WIDTH = 8.43  # In characters.
_PAPER_LONG_SIDE, _PAPER_SHORT_SIDE = 710.0, 500.0  # What fits on both A4 and Letter, in points.
_LEAST_LEGIBLE_SCALE = 0.6
_LEAST_SCALE_WITH_CHART = 0.42  # Small print is better than a chart that is cut in two.


class PrintSetup(NamedTuple):
    """The print settings of one sheet."""

    area: Box | None  # The print area. None prints everything.
    header_row: int  # The row repeated on each sheet of paper, or 0.
    length: int | None  # In sheets of paper; 0 is any number. None leaves this and `upright` as they are.
    upright: bool = False  # Portrait rather than landscape.


def print_setup(page: Page) -> PrintSetup:
    """Return the print settings for `page`, in whichever orientation prints it larger."""
    area = covered(page)
    print_area = area if any(page.printed) else None
    frozen_rows = page.freeze[0]
    if frozen_rows and not page.charts:  # A plain list.
        return PrintSetup(print_area, header_row=frozen_rows, length=None)

    width, height = size(page, area)
    landscape_scale = min(_PAPER_LONG_SIDE / width, _PAPER_SHORT_SIDE / height, 1)
    portrait_scale = min(_PAPER_SHORT_SIDE / width, _PAPER_LONG_SIDE / height, 1)
    least_scale = _LEAST_SCALE_WITH_CHART if page.charts else _LEAST_LEGIBLE_SCALE
    # More sheets of paper help only if it is the height, not the width, that makes the print small.
    if max(landscape_scale, portrait_scale) < min(least_scale, _PAPER_LONG_SIDE / width):
        upright = _PAPER_SHORT_SIDE / width >= _LEAST_LEGIBLE_SCALE
        return PrintSetup(print_area, header_row=page.header_row or frozen_rows, length=0, upright=upright)
    return PrintSetup(print_area, header_row=0, length=1, upright=portrait_scale > landscape_scale)


def covered(page: Page) -> Box:
    """Return the cells to print, including those that lie under charts."""
    bottom = page.printed[0] or len(page.rows)
    right = page.printed[1] or max(page.widths, default=1)
    for chart in page.charts:
        last_row = _last_covered(
            chart.row, chart.height, lambda row: page.heights.get(row, LOWEST_ROW_HEIGHT)
        )
        last_column = _last_covered(chart.column, chart.width, lambda column: column_points(page, column))
        bottom, right = max(bottom, last_row), max(right, last_column)
    return Box(1, 1, bottom, right)


def size(page: Page, box: Box) -> tuple[float, float]:
    """Return the width and the height of `box`, in points."""
    width = sum(column_points(page, column) for column in range(box.left, box.right + 1))
    height = sum(page.heights.get(row, ROW_HEIGHT) for row in range(box.top, box.bottom + 1))
    return width, height


def column_points(page: Page, column: int) -> float:
    """Return a column's width in points. A character is 7 pixels, padding is 5, and a pixel is 0.75 pt."""
    return 0.75 * (7 * page.widths.get(column, _DEFAULT_COLUMN_WIDTH) + 5)


def _last_covered(first: int, length: float, size_of: Callable[[int], float]) -> int:
    """Return the last row or column under something that starts at `first` and is `length` points long."""
    last, reached = first, size_of(first)
    while reached < length:
        last += 1
        reached += size_of(last)
    return last
