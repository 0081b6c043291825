"""The released workbook and add-in, with their old macros, against today's Python."""

import shutil

import pytest

from cflp_xl.cli import main
from tests.excel import cases
from tests.excel.cases import beside, cells
from tests.excel.simulated.excel import Excel
from tests.released.interface import WORKBOOK

FORMULA = "=CFLP_COST(Costs,Capacities,Demands,FixedCosts)"


@pytest.fixture
def workbook(tmp_path):
    return shutil.copyfile(WORKBOOK, tmp_path / "Released plan.xlsm")


@pytest.mark.slow
def test_the_old_macros_click_and_calculate(start, workbook):
    excel = start(workbook)
    for caption, sheet in {"Today's network": "CFLP Today", "Solve": "CFLP Results"}.items():
        excel.click(caption)
        assert (excel.messages, excel.book.active_sheet.name) == ([], sheet)
        assert "Not solved" not in cells(excel.rows(sheet))
    assert beside(excel.rows("CFLP Results"), "Total cost") == pytest.approx(cases.sample_optimum())
    assert excel.charts("CFLP Map")
    cases.check_paper(excel)
    assert excel.enter("Examples", "K1", FORMULA) == [[pytest.approx(cases.sample_optimum())]]


def test_the_old_add_in_calculates(system, monkeypatch, planners_file):
    from cflp_xl.excel.setup.install import set_up

    set_up(system.computer)
    excel = Excel(system, monkeypatch, planners_file(cases.SMALL), WORKBOOK.with_suffix(".xlam"))
    answer = excel.enter("Bob's data", "A10", f"=CFLP_COST({cases.SMALL_ARGUMENTS})")
    assert answer == [[pytest.approx(cases.SMALL_COST)]]


@pytest.mark.slow
def test_check_set_up_says_to_refresh_and_then_the_click_is_quick(start, workbook, system, examined):
    excel = start(workbook)
    excel.click("Check set-up")
    assert "cflp refresh" in cases.words(excel.rows("CFLP Check"))
    assert main(["refresh", str(workbook)]) == 0
    excel = start(workbook)
    excel.click("Solve")
    assert beside(excel.rows("CFLP Results"), "Total cost") == pytest.approx(cases.sample_optimum())
    assert system.calls <= 100
