"""Real clicks in LibreOffice, on the workbook of the standard tables."""

import shutil

import openpyxl
import pytest

from cflp_xl.cli import main
from cflp_xl.excel.setup.templates import template
from cflp_xl.files.write import write_pages
from cflp_xl.registry import ACTIONS, WHAT_IF
from cflp_xl.reports.inputs.standard_tables import standard_pages
from tests.excel import cases
from tests.excel.cases import beside, cells
from workbook.standard_sample import standard_sample

RESULTS = "CFLP Results"


@pytest.fixture
def workbook(tmp_path):
    return shutil.copyfile(template("CFLP-standard.xlsm"), tmp_path / "network.xlsm")


def linked(calc):
    """The result sheets that Start links to."""
    return {f"CFLP {name}" for name in cells(calc.values("Start", "H8:J50"))}


def test_every_what_if_shows_its_sheet(calc, workbook, tmp_path):
    """On the sample's last year alone, which is quick."""
    sample = standard_sample()
    demand = [row for row in sample.demand if row.get("Period", "2031") == "2031"]
    one_year = sample.replace(periods=[2031], demand=demand, constraints=None)
    write_pages(workbook, standard_pages(one_year), tmp_path / "one year.xlsm")
    calc.open(tmp_path / "one year.xlsm")
    inputs = set(calc.sheets())
    for action in ACTIONS.values():
        if action.button and action.button.group == WHAT_IF:
            assert (calc.click(action.button.caption), calc.active()) == ([], action.sheets[0])
            assert "Not solved" not in cells(calc.values(action.sheets[0]))
    assert len(linked(calc)) > 8
    assert linked(calc) == set(calc.sheets()) - inputs


def test_the_sample_is_solved_and_start_links_to_the_sheets_that_exist(calc):
    inputs = set(calc.sheets())
    assert linked(calc) == set()
    assert (calc.click("Solve"), calc.active()) == ([], RESULTS)
    assert beside(calc.values(RESULTS), "Total cost") == pytest.approx(cases.STANDARD_OPTIMUM)
    assert linked(calc) == set(calc.sheets()) - inputs
    calc.delete_sheet("CFLP Map")
    calc.put("Settings", "D1", [[""]])  # Any entry has the formulas calculated.
    assert linked(calc) == set(calc.sheets()) - inputs


def test_start_links_to_the_sheets_of_a_headless_solve_without_macros(calc, workbook, tmp_path):
    inputs = set(calc.sheets())
    assert main(["solve", str(workbook), "-o", str(tmp_path / "solved.xlsm")]) == 0
    calc.open(tmp_path / "solved.xlsm", macros=False)
    assert RESULTS in linked(calc)
    assert linked(calc) == set(calc.sheets()) - inputs


def test_a_new_problem_is_filled_in_saved_and_solved_and_its_drop_downs_grow(calc, tmp_path):
    assert "Depots" in calc.offered("Lanes", "A5")
    calc.press("New problem")
    calc.reply("2 x 3")
    (question,) = calc.wait(answer="Yes")
    assert "2 x 3" in question
    assert calc.offered("Lanes", "A5") == ["Facilities", "Site 1", "Site 2"]
    calc.put("Facilities", "A5:C7", [["Site 1", 100, 50], ["Site 2", 120, 60], ["Dear", 999, 1]])
    calc.put("Demand", "D5:D7", [[30], [20], [25]])
    calc.put("Lanes", "C5:C10", [[1], [6], [9], [8], [3], [2]])
    calc.save(tmp_path / "saved.xlsm")
    calc.open(tmp_path / "saved.xlsm")
    assert calc.click("Solve", "Lanes") == []
    assert beside(calc.values(RESULTS), "Total cost") == 100 + 120 + 30 * 1 + 20 * 3 + 25 * 2
    assert calc.offered("Lanes", "A300") == ["Facilities", "Site 1", "Site 2", "Dear"]
    assert not calc.drop_down("Lanes", "A300")[1]  # Other names may be typed.


def test_excel_tables_that_share_a_sheet_are_read_by_a_click(calc, tmp_path):
    path = shutil.copyfile(template("CFLP.xlsm"), tmp_path / "tables.xlsm")
    book = openpyxl.load_workbook(path, keep_vba=True)
    for name in ("Inputs", "Settings", "Scenarios"):
        del book[name]
    book.save(path)
    optimum = cases.add_excel_tables(path)
    calc.open(path)
    assert calc.click("Solve") == []
    assert beside(calc.values(RESULTS), "Total cost") == optimum
