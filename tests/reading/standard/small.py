"""A small network as sheets of cells, and ways to read variations of it."""

import pytest

from cflp_xl.cells.grid import Grid, Source
from cflp_xl.reading.dataset import ReadingError
from cflp_xl.reading.layouts import read_source
from cflp_xl.reading.options import ReadOptions
from cflp_xl.reports.inputs.reading import reading_pages

SHEETS = {
    "Settings": [["Setting", "Value"], ["Layout", "standard"]],
    "Facilities": [["Facility", "Fixed cost"], ["Leeds", 100], ["York", 80]],
    "Production": [["Facility", "Unit cost"], ["Leeds", 2], ["York", 3]],
    "Demand": [["Customer", "Demand"], ["Hull", 30], ["Ripon", 20], ["Selby", 10]],
    "Lanes": [["From", "To", "Unit cost"], ["Leeds", "Customers", 4], ["York", "Customers", 5]],
}


def source_of(sheets, names=None):
    """The small network with some sheets replaced, added or, for None, removed. A name.csv is a text file."""
    grids = [
        Grid(name, rows, separator=";" * name.endswith(".csv"))
        for name, rows in (SHEETS | sheets).items()
        if rows is not None
    ]
    return Source(grids, names or {})


def read(sheets, names=None, **options):
    return read_source(source_of(sheets, names), ReadOptions(**options))


def failure(sheets, **options):
    with pytest.raises(ReadingError) as caught:
        read(sheets, **options)
    return caught.value


def rows(table):
    return [tuple(row.values()) for row in table]


def corrected(reading, corrections=(), spare=()):
    """The sheets of a Reading, with a role typed for each Where in `corrections`, and `spare` rows."""
    sheets = {page.name: [list(row) for row in page.rows] for page in reading_pages(reading)}
    left = dict(corrections)
    for row in sheets["CFLP Reading"]:
        if row and row[0] in left:
            row[3] = left.pop(row[0])
    assert not left
    sheets["CFLP Reading"] += [[where, None, None, role] for where, role in spare]
    return sheets
