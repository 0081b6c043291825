"""The samples' sheets against a laptop's screen and a sheet of paper."""

import pytest

from cflp_xl.actions.dispatch import run
from cflp_xl.cells.page import Box
from cflp_xl.cells.printing import covered, print_setup, size
from cflp_xl.excel.setup.templates import template
from cflp_xl.files.read import load
from tests.reports.plans import SCREEN


@pytest.mark.parametrize("name", ["CFLP.xlsm", "CFLP-network.xlsm"])
def test_results_and_the_map_fit_a_screen_and_a_page(name):
    results, the_map, *_, reading = run("solve", load(template(name))).pages
    total = next(at for at, row in enumerate(results.rows, 1) if row[:1] == ["Total"])
    for page, area in ((results, covered(results)._replace(bottom=total)), (the_map, covered(the_map))):
        width, height = size(page, area)
        assert (width <= SCREEN[0], height <= SCREEN[1], print_setup(page).length) == (True, True, 1)
    assert "The roles" not in reading.values(print_setup(reading).area)
    assert "The roles" in reading.values(Box(1, 1, 9, 9))
