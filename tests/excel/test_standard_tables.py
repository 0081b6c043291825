"""Clicks on the standard tables in the imitated Excel."""

import shutil

import pytest

from cflp_xl.excel.setup.templates import template
from cflp_xl.files.write import new_workbook
from cflp_xl.reports.inputs.standard_tables import standard_pages
from tests.excel import cases
from tests.excel.cases import beside, cells
from tests.excel.simulated.systems import Windows
from tests.reports.test_standard_tables import NETWORK

pytestmark = pytest.mark.slow
only_windows = pytest.mark.parametrize("system", [Windows], indirect=True)
RESULTS = "CFLP Results"


@pytest.fixture
def standard(tmp_path):
    return shutil.copyfile(template("CFLP-standard.xlsm"), tmp_path / "network.xlsm")


@only_windows
def test_the_sample_is_solved_by_its_button(start, standard):
    excel = start(standard)
    excel.click("Solve", "Facilities")
    assert (excel.messages, excel.book.active_sheet.name) == ([], RESULTS)
    assert beside(excel.rows(RESULTS), "Total cost") == pytest.approx(cases.STANDARD_OPTIMUM)


@only_windows
def test_new_problem_draws_the_tables_with_their_drop_downs(start, standard):
    excel = start(standard)
    excel.app.answer_dialogs("2 x 3", 6)
    excel.click("New problem")
    assert len(excel.messages) == 2  # The two questions, and no fault in drawing.
    assert cells(excel.rows("Facilities")[4:]) == ["Site 1", "Site 2"]
    assert excel.sheet("Lanes").Range("A5").Validation.Formula1 == "=CFLP_List_Facilities"


def test_either_add_in_solves_the_tables_and_renews_the_lists(either, tmp_path):
    new_workbook(tmp_path / "tables.xlsx", standard_pages(NETWORK))
    excel = either(tmp_path / "tables.xlsx")
    excel.sheet("Facilities").Range("A8").Value = "Hull"
    excel.run("CflpSolve")
    assert excel.messages == []
    # 60 units, and a tenth more in the second year. Each is made for 2, and sent for 1/3.
    assert beside(excel.rows(RESULTS), "Total cost") == pytest.approx((60 + 66 / 1.08) * (2 + 1 / 3))
    assert "Hull" in cells(excel.rows("CFLP Lists"))


def test_excel_tables_that_share_a_sheet_are_read_by_a_click(start, planners_file):
    path = planners_file([])
    optimum = cases.add_excel_tables(path)
    excel = start(path)
    excel.run("CflpSolve")
    assert beside(excel.rows(RESULTS), "Total cost") == optimum
