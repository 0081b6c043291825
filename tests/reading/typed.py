"""Sheets typed as text, and one small problem that many of them hold."""

import textwrap

import numpy as np
import pytest

from cflp_xl.cells.address import parse_area
from cflp_xl.cells.grid import CellError, Grid, Source
from cflp_xl.cells.page import READING
from cflp_xl.model import InputError
from cflp_xl.reading.dataset import ReadingError
from cflp_xl.reading.options import ReadOptions
from cflp_xl.reading.pipeline import read_tables
from cflp_xl.reports.inputs.reading import reading_page

SITES = """
    Plant | Fixed cost | Capacity
    Leeds | 100 | 50
    Lyon  | 200 | 60
    Porto | 300 | 70
"""
CUSTOMERS = """
    Market | Demand
    North | 10
    South | 20
    East  | 30
    West  | 45
"""
COSTS = """
          | North | South | East | West
    Leeds | 1.5 | 2 | 3 | 4
    Lyon  | 5 | 6.5 | 7 | 8
    Porto | 9 | 10 | 11.5 | 12
"""
BLOCK = """
          | North | South | East | West | Fixed cost | Capacity
    Leeds | 1.5 | 2 | 3 | 4 | 100 | 50
    Lyon  | 5 | 6.5 | 7 | 8 | 200 | 60
    Porto | 9 | 10 | 11.5 | 12 | 300 | 70
    Demand | 10 | 20 | 30 | 45
"""
MATRIX = [[1.5, 2, 3, 4], [5, 6.5, 7, 8], [9, 10, 11.5, 12]]


def cell(text):
    """As a spreadsheet takes what is typed: an apostrophe keeps text as it is."""
    text = text.strip()
    if text.startswith("'"):
        return text[1:]
    if text in ("#N/A", "#REF!", "#DIV/0!"):
        return CellError(text)
    try:
        return float(text) if text[-1:].isdigit() else text or None
    except ValueError:
        return text


def grid(text, sheet="Sheet1", top=1, left=1):
    lines = textwrap.dedent(text).strip("\n").rstrip().split("\n")
    return Grid(sheet, [[cell(part) for part in line.split("|")] for line in lines], top, left)


def read(data=None, /, names=None, options=None, **sheets):
    """`data` is the sheet Sheet1. `names` are workbook names with their ranges."""
    sheets = ({"Sheet1": data} if data else {}) | sheets
    areas = {name: parse_area(text) for name, text in (names or {}).items()}
    source = Source([grid(text, name) for name, text in sheets.items()], areas)
    return read_tables(source, ReadOptions(**options or {}))


def refusal(*arguments, **keywords):
    with pytest.raises(InputError) as caught:
        read(*arguments, **keywords)
    return str(caught.value)


def notes(dataset):
    return "\n".join((*dataset.warnings, *dataset.notes))


def with_column(table, *cells):
    """`table` with one more column, the header first."""
    lines = table.strip("\n").rstrip().split("\n")
    return (
        "\n".join(f"{line} | {value}" for line, value in zip(lines, cells, strict=False))
        + "\n"
        + "\n".join(lines[len(cells) :])
    )


def assert_usual(dataset):
    """That the dataset is the problem above, whatever its names."""
    problem = dataset.problem
    np.testing.assert_array_equal(problem.costs, MATRIX)
    assert problem.capacities.tolist() == [50, 60, 70]
    assert problem.fixed_costs.tolist() == [100, 200, 300]
    assert problem.demands.tolist() == [10, 20, 30, 45]
    assert not problem.rules.in_force()


class Book:
    """A workbook that keeps its Reading from one run to the next, as a planner's does."""

    def __init__(self, **sheets):
        self.sheets, self.reading = sheets, []

    def read(self):
        grids = [grid(text, name) for name, text in self.sheets.items()]
        try:
            dataset = read_tables(Source([*grids, Grid(READING, self.reading)]))
        except ReadingError as error:
            self.reading = reading_page(error.reading).rows if error.reading.entries else self.reading
            raise
        self.reading = reading_page(dataset.reading).rows
        return dataset

    def refusal(self):
        with pytest.raises(InputError) as caught:
            self.read()
        return str(caught.value)

    def line(self, start):
        """The row of the Reading whose range is `start`, or whose cells begin with it."""
        rows = [row for row in self.reading if len(row) > 4 and "!" in str(row[0])]
        found = [row for row in rows if row[0] == start or str(row[1]).startswith(start)]
        assert len(found) == 1, (start, [row[:5] for row in rows])
        return found[0]

    def correct(self, start, use_as=None, times=None):
        self.line(start)[3:5] = use_as, times

    def add(self, where, use_as):
        spare = next(row for row in self.reading[4:] if len(row) > 4 and not any(row[:5]))
        spare[0], spare[3] = where, use_as
