import numpy as np
import openpyxl
import pytest

from cflp_xl.actions.dispatch import failure
from cflp_xl.files.write import new_workbook, write_pages
from cflp_xl.model import InputError
from cflp_xl.reading.dataset import Coordinates
from cflp_xl.reports.plan.results import result_pages
from tests.files.package.books import faults
from tests.reports.plans import nearest_plan


def pages(m, every=3):
    places = np.random.default_rng(0).uniform(0, 100, (m + 200, 2))
    sites, customers = places[:m], places[m:]
    return result_pages(nearest_plan(sites, customers, every), (), Coordinates(sites, customers, False))


def set_up(path, name):
    sheet = openpyxl.load_workbook(path)[f"CFLP {name}"]
    assert sheet.sheet_properties.pageSetUpPr.fitToPage
    return sheet.page_setup.fitToHeight, sheet.page_setup.orientation, sheet.print_title_rows


@pytest.mark.parametrize(
    ("m", "every", "expected"),
    [(50, 3, (1, "landscape", None)), (70, 1, (1, "portrait", None)), (200, 1, (0, "landscape", "$15:$15"))],
)
def test_results_is_one_page_while_that_is_legible(tmp_path, m, every, expected):
    new_workbook(path := tmp_path / "plan.xlsx", pages(m, every)[:1])
    assert set_up(path, "Results") == expected


def test_each_run_sets_the_area_and_headers_anew_and_keeps_the_planners_paper(tmp_path):
    book = openpyxl.Workbook()
    book.active.print_area = "A1:B2"
    flows = book.create_sheet("CFLP Flows")
    flows.page_setup.orientation, flows.page_setup.paperSize = "portrait", 8
    book.save(path := tmp_path / "plan.xlsx")
    for _ in range(2):
        write_pages(path, pages(9))
    book = openpyxl.load_workbook(path)
    assert set_up(path, "Map") == (1, "landscape", None)
    assert book["CFLP Map"].print_area.startswith("'CFLP Map'!$A$1:")
    assert book["CFLP Customers"].print_title_rows == book["CFLP Flows"].print_title_rows == "$4:$4"
    assert (book["CFLP Flows"].page_setup.orientation, book["CFLP Flows"].page_setup.paperSize) == (
        "portrait",
        8,
    )

    write_pages(path, failure("solve", InputError("No.")).pages)
    book = openpyxl.load_workbook(path)
    assert not book["CFLP Map"].print_area
    assert not book["CFLP Flows"].print_title_rows
    assert book["Sheet"].print_area == "'Sheet'!$A$1:$B$2"


def test_the_result_sheets_obey_the_schemas_and_their_axes_have_round_marks(tmp_path):
    new_workbook(path := tmp_path / "plan.xlsx", pages(9))
    assert not faults(path)
    book = openpyxl.load_workbook(path)
    (bars,), (the_map,) = (book[name]._charts for name in ("CFLP Results", "CFLP Map"))
    for axis in (bars.y_axis, the_map.x_axis, the_map.y_axis):
        assert axis.scaling.min % axis.majorUnit == axis.scaling.max % axis.majorUnit == 0
