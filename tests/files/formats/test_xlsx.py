import re
import zipfile
from datetime import datetime

import pytest
import xlsxwriter
from openpyxl import Workbook, load_workbook
from openpyxl.workbook.defined_name import DefinedName
from openpyxl.worksheet.table import Table

from cflp_xl.cells.grid import UNCALCULATED, Area, CellError
from cflp_xl.files.read import load, read_dataset
from cflp_xl.model import InputError
from tests.reading.typed import BLOCK, COSTS, CUSTOMERS, SITES, assert_usual, grid


def book_of(**sheets):
    book = Workbook()
    book.remove(book.active)
    for name, text in sheets.items():
        sheet = book.create_sheet(name)
        for row in grid(text).rows:
            sheet.append(row)
    return book


@pytest.fixture
def path(tmp_path):
    return tmp_path / "plan.xlsx"


def rewrite(path, change):
    """Pass each part's name and bytes through `change`."""
    with zipfile.ZipFile(path) as archive:
        parts = {name: change(name, archive.read(name)) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)


@pytest.mark.parametrize("inline", [False, True])
def test_values_agree_with_openpyxl(path, inline):
    with xlsxwriter.Workbook(path, {"constant_memory": inline}) as book:
        sheet = book.add_worksheet("A & 'B' c")
        sheet.write_row(1, 1, [1.5, -2e-9, "<b>& é", " padded ", True, None, "007", 1e15])
        sheet.write_rich_string(2, 0, "Kö", book.add_format({"bold": True}), "ln")
        sheet.write_datetime(2, 1, datetime(2027, 5, 3), book.add_format({"num_format": "d. mmm"}))
        sheet.write_number(2, 2, 3.5, book.add_format({"num_format": '[Red]0.00" days"'}))
        sheet.write_formula(2, 3, '="a"', None, "a")
        sheet.write_formula(2, 4, "=1+1", None, 2)
    (ours,) = load(path).grids
    theirs = load_workbook(path, data_only=True).active
    assert ours.sheet == theirs.title
    assert {
        (r, c): v for r, row in enumerate(ours.rows, 1) for c, v in enumerate(row, 1) if v is not None
    } == {(cell.row, cell.column): cell.value for row in theirs for cell in row if cell.value is not None}


def test_an_error_cell_and_a_formula_without_a_value_are_not_blanks(path):
    book = book_of(Data=BLOCK)
    book.active["B2"], book.active["C2"] = "#N/A", "=1+1"
    book.save(path)
    assert load(path).grids[0].rows[1][1:3] == [CellError("#N/A"), UNCALCULATED]
    with pytest.raises(InputError, match=r"(?s)Data!C2: formulas were saved without.*Data!B2"):
        read_dataset(path)


def test_a_formula_without_a_value_outside_the_data_does_no_harm(path):
    book = book_of(Data=BLOCK)
    book.active["A5"].offset(0, 6).value = book.active["B9"] = "=SUM(G2:G4)"
    book.save(path)
    assert_usual(read_dataset(path))


@pytest.mark.parametrize(("value", "message"), [(0, "without their values"), (1.5, None)])
def test_the_zeros_that_xlsxwriter_saves_for_formulas_are_not_costs(path, value, message):
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(grid(BLOCK).rows):
            sheet.write_row(number, 0, row)
        sheet.write_formula("B2", "=3/2", None, value)
    if message:
        with pytest.raises(InputError, match=message):
            read_dataset(path)
    else:
        assert_usual(read_dataset(path))


def test_a_cost_that_became_a_date_is_a_fault(path):
    book = book_of(Data=BLOCK)
    book.active["C3"] = datetime(2027, 5, 6)
    book.save(path)
    with pytest.raises(InputError, match="Data!C3 holds the date or time 2027-05-06"):
        read_dataset(path)


def test_names_may_point_into_excel_tables(path):
    book = book_of(Sites=SITES.replace("Capacity", "u"), Markets=CUSTOMERS, Matrix=COSTS)
    book["Sites"].add_table(Table(displayName="Plants", ref="A1:C4"))
    names = {
        "Capacities": "Plants[u]",
        "Both": "Plants[[Fixed cost]:[u]]",
        "Moving": "OFFSET(Sites!$A$1,0,0,2,2)",
    }
    for name, text in names.items():
        book.defined_names[name] = DefinedName(name, attr_text=text)
    book["Markets"].defined_names["Demands"] = DefinedName("Demands", attr_text="Markets!$B$2:$B$5")
    book.save(path)
    names = load(path).names
    assert (names["Both"], names["Moving"]) == (Area("Sites", 2, 2, 4, 3), None)
    assert names["Demands"] == Area("Markets", 2, 2, 5, 2)
    assert_usual(read_dataset(path))


def test_prefixed_tags_and_cells_without_addresses_are_read(path):
    def change(name, content):
        if "worksheets/" not in name:
            return content
        content = re.sub(rb"<(/?)(?=[a-z])", rb"<\1x:", content).replace(b"xmlns=", b"xmlns:x=")
        return re.sub(rb' r="\w+"', b"", content)

    book_of(Data="Site" + BLOCK.lstrip()).save(path)
    rewrite(path, change)
    assert_usual(read_dataset(path))


def test_a_formatted_cell_in_the_far_corner_adds_nothing(path):
    book = book_of(Data=BLOCK)
    book.active["XFD1048576"].number_format = "0.00"
    book.save(path)
    assert len(load(path).grids[0].rows) == 5


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda content: content[:-40], "damaged"),
        (lambda content: content.replace(b'r="B2"', b'r="ZZZZ2"'), "damaged"),
        (lambda content: b'<!DOCTYPE a [<!ENTITY b "c">]>' + content, "damaged"),
        (lambda content: content + b" " * 30_000_000, "too large"),
    ],
)
def test_a_damaged_or_absurd_sheet_is_refused(path, change, message):
    book_of(Data=BLOCK).save(path)
    rewrite(path, lambda name, content: change(content) if "worksheets/" in name else content)
    with pytest.raises(InputError, match=message):
        load(path)


def test_more_cells_or_lanes_than_the_limits_are_refused(path, monkeypatch):
    book_of(Data=BLOCK).save(path)
    monkeypatch.setattr("cflp_xl.cells.limits.MOST_LANES", 11)
    with pytest.raises(InputError, match="limit of 11 lanes"):
        read_dataset(path)
    monkeypatch.setattr("cflp_xl.cells.limits.MOST_CELLS", 20)
    with pytest.raises(InputError, match="limits are 20 cells"):
        read_dataset(path)


def test_a_matrix_of_too_many_lanes_is_refused_before_it_is_parsed(path, monkeypatch):
    book_of(Data="\n".join([" | ".join("1" * 30)] * 3)).save(path)
    rewrite(path, lambda name, content: content.replace(b"<v>1<", b"<v>no number<"))
    monkeypatch.setattr("cflp_xl.cells.limits._MOST_MATRIX_CELLS", 50)
    monkeypatch.setattr("cflp_xl.files.formats.xlsx._LARGE_SHEET_BYTES", 0)
    with pytest.raises(InputError, match="90 cells"):
        load(path)
