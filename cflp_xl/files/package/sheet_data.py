"""Writes a page's values, styles and sizes as the XML elements of a worksheet."""

import math
import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import zip_longest

import numpy as np

from cflp_xl.cells.address import cell_name, column_name, range_name
from cflp_xl.cells.page import Page, Style
from cflp_xl.cells.runs import equal_runs
from cflp_xl.files.package.markup import escape_cell_text
from cflp_xl.files.package.styles import Styles

_PADDING = 0.7109375  # A stored width is the width in characters, and five pixels.
_WIDEST_COLUMN = 255
# Text that Excel would turn into a formula, a number or a date if its cell were edited.
_NOT_TEXT_IF_TYPED = re.compile(r"\s*([-=+@'#(.$€£\d]|(true|false)\s*$)", re.IGNORECASE)


def extent(page: Page) -> tuple[int, int]:
    """Return the last row and the last column that have a value or a style."""
    bottom = max([1, len(page.rows), *page.heights, *(box.bottom for box, _ in page.styles)])
    right = max([1, *map(len, page.rows), *(box.right for box, _ in page.styles)])
    return bottom, right


def layout_elements(page: Page, selected: bool) -> list[str]:
    """Return the elements that come before the cells: the used range, frozen panes and column widths.

    `selected` says whether the sheet's tab is selected when the workbook opens.
    """
    elements = [
        f'<dimension ref="{range_name(1, 1, *extent(page))}"/>',
        f'<sheetViews><sheetView showGridLines="0" tabSelected="{selected:d}" workbookViewId="0">'
        f"{_frozen_pane(*page.freeze)}</sheetView></sheetViews>",
        '<sheetFormatPr defaultRowHeight="15"/>',
    ]
    if page.widths:
        elements.append(f"<cols>{''.join(_column_elements(page.widths))}</cols>")
    return elements


def row_elements(page: Page, styles: Styles) -> Iterator[bytes]:
    """Yield the XML of each row that is not empty, and add the styles that it uses to `styles`.

    Text is stored in its cell, so that the workbook's shared strings need no change. The XML is built from
    strings, since a page may have a million cells.
    """
    page_styles = [Style(), *(style for _, style in page.styles)]
    style_grid = np.zeros(extent(page), np.int32)  # Each cell's index in `page_styles`.
    for index, (box, _) in enumerate(page.styles, 1):
        style_grid[box.top - 1 : box.bottom, box.left - 1 : box.right] = index
    style_attributes = ["", *(f' s="{styles.number(style)}"' for style in page_styles[1:])]
    columns = [column_name(column) for column in range(1, style_grid.shape[1] + 1)]
    for row_number, (row_styles, values) in enumerate(zip_longest(style_grid, page.rows, fillvalue=()), 1):
        row, cells = str(row_number), []
        for column, index, value in zip_longest(columns, np.asarray(row_styles).tolist(), values):
            attribute = style_attributes[index]
            if value is None or value == "":
                if page_styles[index].fill:
                    cells.append(f'<c r="{column}{row}"{attribute}/>')
            elif isinstance(value, str):
                needs_quote_prefix, text = _inline_string(value)
                if needs_quote_prefix:
                    attribute = f' s="{styles.number(page_styles[index], quote_prefix=True)}"'
                cells.append(f'<c r="{column}{row}"{attribute} t="inlineStr">{text}</c>')
            elif math.isfinite(value):
                digits = repr(float(value)).removesuffix(".0")
                cells.append(f'<c r="{column}{row}"{attribute}><v>{digits}</v></c>')
            else:
                raise ValueError(f"{page.name}!{column}{row} is {value}")
        height = f' ht="{page.heights[row_number]:g}" customHeight="1"' if row_number in page.heights else ""
        if cells or height:
            yield f'<row r="{row}"{height}>{"".join(cells)}</row>'.encode()


@lru_cache(1 << 16)  # A list of lanes repeats each name many times.
def _inline_string(text: str) -> tuple[bool, str]:
    """Return whether the text needs a quote prefix to stay text, and its XML."""
    needs_quote_prefix = bool(_NOT_TEXT_IF_TYPED.match(text))
    space = ' xml:space="preserve"' if text != text.strip() or "\n" in text else ""
    return needs_quote_prefix, f"<is><t{space}>{escape_cell_text(text)}</t></is>"


def _frozen_pane(rows: int, columns: int) -> str:
    """Return the XML that keeps so many rows and columns in view."""
    if not rows and not columns:
        return ""
    splits = (f'xSplit="{columns}" ' if columns else "") + (f'ySplit="{rows}" ' if rows else "")
    active = ("bottom" if rows else "top") + ("Right" if columns else "Left")
    corner = cell_name(rows + 1, columns + 1)
    return (
        f'<pane {splits}topLeftCell="{corner}" activePane="{active}" state="frozen"/>'
        f'<selection pane="{active}" activeCell="{corner}" sqref="{corner}"/>'
    )


def _column_elements(widths: dict[int, float]) -> Iterator[str]:
    for first, last, width in equal_runs(widths):
        stored = min(_WIDEST_COLUMN, width + _PADDING)
        yield f'<col min="{first}" max="{last}" width="{stored}" customWidth="1"/>'
