"""An empty problem of a given size: by the button in the imitated Excel, by command, and from Python."""

import json

import openpyxl
import pytest

from cflp_xl import InputError, make_workbook, read, solve
from cflp_xl.cli import main
from cflp_xl.model.network import schema
from tests.excel import cases
from tests.excel.cases import beside, cells
from tests.excel.simulated.systems import Windows

YES, NO = 6, 7
only_windows = pytest.mark.parametrize("system", [Windows], indirect=True)


def filled_in(path, typed):
    """Type rows of values from each (sheet, row, column), and return the saved copy."""
    book = openpyxl.load_workbook(path)
    for (sheet, top, left), rows in typed.items():
        for row, values in enumerate(rows, top):
            for column, value in enumerate(values, left):
                book[sheet].cell(row, column, value)
    book.save(path.with_suffix(".xlsx"))
    return path.with_suffix(".xlsx")


def test_the_command_makes_a_matrix_that_solves_once_it_is_filled_in(tmp_path, capsys):
    path = tmp_path / "mine.xlsm"
    assert main(["new", str(path), "--size", "3", "3", "--json"]) == 0
    assert json.loads(capsys.readouterr().out) == {
        "file": str(path),
        "made": True,
        "sites": 3,
        "customers": 3,
    }
    assert not openpyxl.load_workbook(path)["Inputs"].data_validations.dataValidation  # The sample's hints.
    with pytest.raises(InputError, match="No costs were found"):
        read(path)
    _, *sites, demands = cases.SMALL
    typed = {
        ("Inputs", 5, 6): [demands[3:]],
        ("Inputs", 6, 2): [site[1:3] for site in sites],
        ("Inputs", 6, 6): [site[3:] for site in sites],
    }
    problem = read(filled_in(path, typed), strict=True)
    assert (problem.shape, solve(problem).cost) == ((3, 3), pytest.approx(cases.SMALL_COST))


def test_empty_standard_tables_solve_once_they_are_filled_in(tmp_path):
    path = make_workbook(tmp_path / "mine", size=(3, 3), standard=True)
    assert "Toledo" not in [
        cell.value for sheet in openpyxl.load_workbook(path) for row in sheet for cell in row
    ]
    with pytest.raises(InputError, match="no quantity"):
        read(path)
    _, *sites, demands = cases.SMALL
    typed = {
        ("Facilities", 5, 2): [site[1:3] for site in sites],
        ("Demand", 5, 4): [[demand] for demand in demands[3:]],
        ("Lanes", 5, 3): [[cost] for site in sites for cost in site[3:]],
    }
    assert solve(read(filled_in(path, typed), strict=True)).cost == pytest.approx(cases.SMALL_COST)


def test_standard_tables_of_no_size_have_only_the_row_of_production(tmp_path):
    book = openpyxl.load_workbook(make_workbook(tmp_path / "mine", size=(0, 0), standard=True))
    below_headers = [cells(list(book[table.name].values)[4:]) for table in schema.TABLES]
    assert cells(below_headers) == ["Facilities", 0]


@pytest.mark.parametrize("size", [["0", "0"], ["0", "5"], ["4", "-1"], ["1000", "1000"], ["1", "20000"]])
def test_a_size_that_cannot_be_made_leaves_no_file(tmp_path, size):
    assert main(["new", str(tmp_path / "mine.xlsm"), "--size", *size]) == 2
    assert not (tmp_path / "mine.xlsm").exists()


@pytest.mark.slow
def test_the_button_asks_first_and_leaves_nothing_of_the_sample(start, workbook):
    excel = start(workbook)
    before = excel.rows("Inputs")
    excel.app.answer_dialogs("", "4 x 5", NO, "four'); x", YES)
    for _ in range(3):
        excel.click("New problem")
    assert "two numbers" in excel.messages[-1]
    assert excel.rows("Inputs") == before
    excel.app.answer_dialogs("2 sites by 3 customers", YES)
    excel.click("New problem")
    assert cells(excel.rows("Inputs")[3:]) == [
        *("Site", "Fixed cost", "Capacity", "Status", "Open today", "Customer 1", "Customer 2", "Customer 3"),
        *("Demand", "Site 1", "Site 2"),
    ]
    assert excel.sheet("Inputs").Range("G6").Borders.Color == 0xE3E3E3  # Empty cells can be told apart.
    excel.sheet("Inputs").Range("B6:C7").Value = [[100, 50], [120, 60]]
    excel.sheet("Inputs").Range("F5:H7").Value = [[30, 20, 25], [1, 6, 9], [8, 3, 2]]
    excel.click("Solve")
    assert beside(excel.rows("CFLP Results"), "Total cost") == 100 + 120 + 30 * 1 + 20 * 3 + 25 * 2


@only_windows
def test_the_add_in_leaves_a_planners_own_sheets_alone(start, planners_file):
    excel = start(planners_file(cases.SMALL))
    excel.app.answer_dialogs("4 x 5", YES)
    excel.run("CflpNew")
    assert "has data on Bob's data" in excel.messages[-1]
    assert excel.sheet_names() == ["Bob's data"]
