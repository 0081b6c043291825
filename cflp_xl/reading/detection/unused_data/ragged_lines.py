"""Finds lines of a text file that are longer or shorter than the rest of their table."""

from itertools import islice

import numpy as np

from cflp_xl.reading.log import Log
from cflp_xl.reading.tables.regions import Region, regions
from cflp_xl.reading.tables.sheet import NUMBER, Sheet

_MOST_TABLES, _MOST_FAULTS = 50, 20


def check_text_lines(sheet: Sheet, log: Log) -> None:
    """Record a fault for each line of a table in use whose cells seem to have shifted or been lost."""
    for table in islice(regions(sheet.used), _MOST_TABLES):
        if sheet.separator == ",":
            _check_long_lines(sheet, table, log)
        _check_last_line(sheet, table, log)


def _check_long_lines(sheet: Sheet, table: Region, log: Log) -> None:
    """Find numbers past the last header. An unquoted 1,200 is two cells, and shifts the rest of its line."""
    rows, columns = table
    ends_with_header = sheet.lengths[rows[0]] == sheet.columns[columns[-1]]
    if not ends_with_header or columns.stop >= sheet.width:
        return
    spills_over = (sheet.kinds[:, columns.stop] == NUMBER) & sheet.used[:, columns[-1]]
    for row in np.flatnonzero(spills_over[rows.start : rows.stop])[:_MOST_FAULTS].tolist():
        log.fault(
            sheet.at(rows.start + row, columns.stop),
            "this line has more cells than its header. Put quotes around any number with a comma in it",
        )


def _check_last_line(sheet: Sheet, table: Region, log: Log) -> None:
    """Find a file that ends in mid-line. Its missing costs would be blanks, which bar their lanes."""
    rows, columns = table
    width, last_row = sheet.columns[columns[-1]], rows[-1]
    last_cell = sheet.at(last_row, columns[-1])
    ends_the_file = not sheet.kinds[last_row + 1 :].any()
    others_are_whole = (sheet.lengths[rows.start : last_row] >= width).all()
    if ends_the_file and sheet.lengths[last_row] < width and others_are_whole and last_cell.used:
        log.fault(last_cell, "the file's last line is cut short. If these lanes are barred, type x for each")
