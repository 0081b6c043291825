"""The sheets that we lay out ourselves."""

from math import inf

import numpy as np
import pytest

from cflp_xl.cells.grid import Area, Grid, Source
from cflp_xl.cells.template import FORMAT, FORMAT_NAME
from cflp_xl.model import InputError, Problem, Rules
from cflp_xl.reading.dataset import Coordinates, Dataset
from cflp_xl.reading.pipeline import read_tables
from cflp_xl.reports.inputs.input_sheets import data_pages
from cflp_xl.reports.inputs.read_back import read_back
from cflp_xl.reports.inputs.simple_layout import input_page, settings_page
from tests.reading.layouts import by_name
from tests.reading.typed import (
    BLOCK,
    assert_usual,
    notes,
    read,
    refusal,
)


def template(problem, **extras):
    pages = [input_page(problem, **extras), settings_page(problem.rules, "method2", 3)]
    grids = [Grid(page.name, page.rows) for page in pages]
    return Source(grids, {name: Area("Inputs", *box) for name, box in pages[0].names.items()})


@pytest.mark.parametrize("names", [["Leeds", "=1+1", "007"], ["1", "2", "3"], ["Total", "Capacity", "x"]])
def test_our_own_sheets_read_back(names):
    rules = Rules([0], [1], 1, 2, True, [0, 5, 0], [inf, 9, 8], ["g", None, "g"])
    costs = [[1, inf, 3], [4, 5, -6], [7, 8, 9]]
    problem = Problem(
        costs, [5, inf, 7], [1, 0, 3], [9, 0, 7], sites=names, customers=names[::-1], rules=rules
    )
    places = Coordinates(np.arange(6.0).reshape(3, 2), -np.arange(6.0).reshape(3, 2), geographic=True)
    dataset = read_tables(template(problem, coordinates=places, open_today=[2]))
    assert by_name(dataset.problem) == by_name(problem)
    assert (dataset.problem.sites, dataset.problem.rules) == (problem.sites, rules)
    assert (dataset.method, dataset.time_limit, dataset.open_today) == ("method2", 3, (2,))
    np.testing.assert_array_equal(dataset.coordinates.customers, places.customers)


def test_a_site_and_a_customer_typed_past_our_names_are_included():
    places = Coordinates(np.ones((3, 2)), np.ones((4, 2)), geographic=True)
    source = template(read(BLOCK).problem, coordinates=places)
    rows = source.grids[0].rows
    for row, cell in zip(rows[3:], ["Alps", 5, None, None, 1, 2, 3], strict=True):
        row.append(cell)
    rows.append(["Köln", 400, 80, *[None] * (len(rows[-1]) - 8), 4, 3, 2, 1, None])
    dataset = read_tables(source)
    assert dataset.problem.costs[:, -1].tolist() == [1, 2, 3, inf]
    assert (dataset.problem.sites[-1], dataset.problem.demands[-1]) == ("Köln", 5)
    assert "no map" in notes(dataset)


def test_a_half_typed_site_or_customer_in_our_sheet_is_a_fault():
    source = template(read(BLOCK).problem)
    rows = source.grids[0].rows
    for row, cell in zip(rows[3:], ["Alps", None, 1, 2, 3], strict=True):
        row.append(cell)
    rows.append(["Köln", *[None] * (len(rows[-1]) - 6), 4, 3, 2, 1])
    with pytest.raises(InputError) as caught:
        read_tables(source)
    assert all(f"{cell} is blank" in str(caught.value) for cell in ("B9", "C9", "5"))


def test_result_sheets_and_the_templates_own_are_not_read():
    other = BLOCK.replace("11.5", "99")
    sheets = {"CFLP Flows": other, "Examples": other, "Start": str(FORMAT), "Study": "Max sites | 1"}
    assert_usual(read(BLOCK, names={FORMAT_NAME: "Start!A1"}, **sheets))


def test_a_newer_workbook_format_is_refused():
    assert "newer" in refusal(BLOCK, names={FORMAT_NAME: "Start!A1"}, Start=str(FORMAT + 1))


@pytest.mark.parametrize("costs", [[[1], [2]], [[1, 2]], [[1]]])
def test_our_sheet_reads_back_with_one_site_or_one_customer(costs):
    m, n = len(costs), len(costs[0])
    problem = read_back(data_pages(Dataset(Problem(costs, [5] * m, [2] * n, [1] * m)))).problem
    assert (problem.costs.tolist(), problem.demands.tolist()) == (costs, [2] * n)
