"""The mark on result sheets that were made from other inputs, in saved files."""

import openpyxl
import pytest

from cflp_xl.cells.page import READING, Box, Page
from cflp_xl.cells.stamp import CHANGED, UNREAD
from cflp_xl.files.write import new_workbook, write_pages
from cflp_xl.reports.layout.styles import TITLE
from tests.files.package.books import faults


def result(name):
    return Page(f"CFLP {name}", [[name], ["Made today."], [], ["Total cost", 5]], [(Box(1, 1, 1, 1), TITLE)])


def titles(path):
    return [sheet["A1"].value for sheet in openpyxl.load_workbook(path)]


@pytest.fixture(params=["as written", "with shared strings"])
def path(request, tmp_path):
    path = tmp_path / "book.xlsx"
    new_workbook(path, [result("Why"), result("Reading"), Page("Mine", [["Mine"], ["[inputs 0]"]])], "aaaa")
    if request.param == "with shared strings":
        openpyxl.load_workbook(path).save(path)
    return path


def test_a_sheet_is_marked_for_as_long_as_the_inputs_differ(path):
    before = faults(path)  # openpyxl has some of its own.
    for inputs, mark in [("aaaa", ""), ("bbbb", CHANGED), ("cccc", CHANGED), ("", CHANGED), ("aaaa", "")]:
        write_pages(path, [result("Results")], inputs=inputs)
        assert titles(path) == [f"{mark}Why", "Reading", "Mine", "Results"]
        why = openpyxl.load_workbook(path)["CFLP Why"]
        assert (why["B4"].value, why["A1"].font.color.rgb) == (5, "FFC00000" if mark else "FF1F3864")
    assert faults(path) <= before
    assert openpyxl.load_workbook(path)[READING]["A2"].value == "Made today."


def test_a_failure_with_nothing_to_withdraw_still_marks(path):
    before = path.read_bytes()
    assert write_pages(path, [], inputs="aaaa") == []
    assert path.read_bytes() == before
    assert write_pages(path, [], inputs=UNREAD) == []
    assert titles(path)[0] == f"{CHANGED}Why"
