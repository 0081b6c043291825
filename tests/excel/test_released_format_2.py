"""The released workbooks of format 2, with their own macros, against today's Python."""

import shutil

import pytest

from tests.excel import cases
from tests.excel.cases import beside
from tests.excel.simulated.excel import Excel
from tests.released.interface import HERE

pytestmark = pytest.mark.slow


def test_the_released_macros_click_and_calculate(start, tmp_path):
    excel = start(shutil.copyfile(HERE / "format-2.xlsm", tmp_path / "Released plan.xlsm"))
    excel.click("Solve")
    assert (excel.messages, excel.book.active_sheet.name) == ([], "CFLP Results")
    assert beside(excel.rows("CFLP Results"), "Total cost") == pytest.approx(cases.sample_optimum())
    answer = excel.enter("Examples", "Z1", "=CFLP_COST(Costs,Capacities,Demands,FixedCosts)")
    assert answer == [[pytest.approx(cases.sample_optimum())]]


def test_the_released_add_in_calculates(system, monkeypatch, planners_file):
    from cflp_xl.excel.setup.install import set_up

    set_up(system.computer)
    excel = Excel(system, monkeypatch, planners_file(cases.SMALL), HERE / "format-2.xlam")
    answer = excel.enter("Bob's data", "A10", f"=CFLP_COST({cases.SMALL_ARGUMENTS})")
    assert answer == [[pytest.approx(cases.SMALL_COST)]]
