"""Writes a page's values and styles with XlsxWriter."""

from xlsxwriter import Workbook
from xlsxwriter.format import Format
from xlsxwriter.utility import xl_range_abs
from xlsxwriter.worksheet import Worksheet

from cflp_xl.cells.address import quoted
from cflp_xl.cells.page import Box, Page, Style, Value


def add_page(book: Workbook, page: Page) -> Worksheet:
    """Add a page to the workbook as a new sheet, and return the sheet. Charts are not drawn."""
    sheet = book.add_worksheet(page.name)
    sheet.set_vba_name("Sheet" + page.name.title().replace(" ", ""))
    sheet.hide_gridlines(2)
    if page.tab_colour:
        sheet.set_tab_color(f"#{page.tab_colour}")
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    if any(page.freeze):
        sheet.freeze_panes(*page.freeze)
    for column, width in page.widths.items():
        sheet.set_column(column - 1, column - 1, width)
    for row, height in page.heights.items():
        sheet.set_row(row - 1, height)
    for name, box in page.names.items():
        book.define_name(name, f"={quoted(page.name)}!{xl_range_abs(*zero_based(box))}")
    for box, name in page.drop_downs.items():
        sheet.data_validation(
            *zero_based(box), {"validate": "list", "source": f"={name}", "show_error": False}
        )
    if any(isinstance(value, str) and value.isdecimal() for row in page.rows for value in row):
        sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})  # A period such as 2027 is a name.
    formats: dict[tuple[int, int], Format] = {}
    for box, style in page.styles:
        top, left, bottom, right = zero_based(box)
        places = ((row, column) for row in range(top, bottom + 1) for column in range(left, right + 1))
        formats |= dict.fromkeys(places, cell_format(book, style))
    values = {(row, column): value for row, line in enumerate(page.rows) for column, value in enumerate(line)}
    for row, column in sorted({*formats, *values}):
        write(sheet, row, column, values.get((row, column)), formats.get((row, column)))
    return sheet


def write(sheet: Worksheet, row: int, column: int, value: Value, style_format: Format | None) -> None:
    """Write one cell, counted from 0. Text stays text, even if it looks like a formula."""
    if isinstance(value, str):
        sheet.write_string(row, column, value, style_format)
    else:
        sheet.write(row, column, value, style_format)


def zero_based(box: Box) -> tuple[int, int, int, int]:
    """Return a box's top, left, bottom and right as XlsxWriter counts them, from 0."""
    return box.top - 1, box.left - 1, box.bottom - 1, box.right - 1


def cell_format(book: Workbook, style: Style) -> Format:
    """Add a style to the workbook as a format of XlsxWriter."""
    properties = {
        "num_format": style.number_format,
        "bold": style.bold,
        "italic": style.italic,
        "font_size": style.size,
        "font_color": f"#{style.colour}" if style.colour else None,
        "bg_color": f"#{style.fill}" if style.fill else None,
        "align": style.align,
        "valign": "top" if style.wrap else "vcenter",
        "text_wrap": style.wrap,
    }
    if style.border:
        properties |= {"border": 1, "border_color": f"#{style.border}"}
    return book.add_format({key: value for key, value in properties.items() if value})
