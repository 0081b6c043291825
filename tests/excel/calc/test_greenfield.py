"""From a list of towns to a plan, by real clicks in LibreOffice."""

import pytest

from tests.excel.cases import beside, cells, words

TOWNS = [["Town", "Demand"], ["Hamburg", 80], ["Bremen", 22], ["München", 90], ["Augsburg", 10]]


def test_towns_become_sites_that_solve_takes(calc):
    def setting(label, value):
        row = next(row for row, own in enumerate(calc.values("Settings"), 1) if own[0] == label)
        calc.put("Settings", f"B{row}", [[value]])

    calc.delete_sheet("Inputs")
    calc.add_sheet("Sheet1")
    calc.put("Sheet1", "A1:B5", TOWNS)
    setting("Greenfield sites", 2)
    assert (calc.click("Greenfield"), calc.active()) == ([], "CFLP Greenfield")
    answer = calc.values("CFLP Greenfield")
    assert {"Hamburg", "Munich"} < {str(cell).split(",")[0] for cell in cells(answer)}, words(answer)
    assert "Munich, Bavaria" in words(answer)
    assert "Warning" not in words(answer)
    assert len(calc.charts("CFLP Greenfield map")) == 1

    calc.rename_sheet("CFLP New sites", "Sites")
    calc.put("Sites", "B5:B6", [[100], [100]])
    setting("Cost per unit per km", 2)
    calc.click("Solve")
    assert beside(calc.values("CFLP Results"), "Total cost") == pytest.approx(
        200 + 2 * beside(answer, "Demand times distance")
    )
