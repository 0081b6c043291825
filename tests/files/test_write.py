import re
from dataclasses import replace
from zipfile import ZipFile

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lxml import etree
from openpyxl.utils.escape import unescape
from openpyxl.worksheet.table import Table

from cflp_xl.cells.page import Box, Chart, Page, Series
from cflp_xl.files.write import check_target, new_workbook, write_pages
from cflp_xl.model import InputError
from tests.files.package.books import (
    LISTS,
    by_openpyxl,
    by_xlsxwriter,
    faults,
    page,
    parts,
    rewrite,
    through_libreoffice,
)

pytestmark = pytest.mark.filterwarnings("ignore:Sparkline")

NAMES = ["=1+1", "007", "<b>&", "3-4", "'quoted", " padded ", "TRUE", "#N/A", "Győr 北京 😀", 'a"b\nc']


@pytest.fixture(scope="module")
def calc(tmp_path_factory):
    return tmp_path_factory.mktemp("calc")


@pytest.fixture(scope="module")
def saved_by_libreoffice(calc, tmp_path_factory):
    return through_libreoffice(calc, by_xlsxwriter(tmp_path_factory.mktemp("in") / "theirs.xlsx"))[
        0
    ].read_bytes()


@pytest.fixture(params=["openpyxl", "xlsxwriter", "macros", "libreoffice"])
def stranger(request, tmp_path):
    path = tmp_path / ("book.xlsm" if request.param == "macros" else "book.xlsx")
    if request.param == "libreoffice":
        path.write_bytes(request.getfixturevalue("saved_by_libreoffice"))
        return path
    return by_openpyxl(path) if request.param == "openpyxl" else by_xlsxwriter(path)


def values(path, sheet="CFLP Results"):
    return [list(row) for row in openpyxl.load_workbook(path, data_only=True)[sheet].values]


def entries(content, name):
    found = etree.fromstring(content).find(f"{{*}}{name}")
    return [] if found is None else [etree.tostring(entry, method="c14n") for entry in found]


def test_a_strangers_parts_survive_byte_for_byte_and_the_package_stays_valid(stranger):
    before, their_faults = parts(stranger), faults(stranger)
    assert write_pages(stranger, [page(), page(name="CFLP Flows")]) == ["CFLP Results", "CFLP Flows"]
    after = parts(stranger)
    assert {name for name in before if after[name] != before[name]} == LISTS
    for part, groups in {
        "xl/styles.xml": ("numFmts", "fonts", "fills", "borders", "cellXfs", "dxfs"),
        "xl/workbook.xml": ("sheets", "definedNames", "bookViews"),
    }.items():
        for group in groups:
            theirs = entries(before[part], group)
            assert entries(after[part], group)[: len(theirs)] == theirs
    assert faults(stranger) <= their_faults
    sheet = openpyxl.load_workbook(stranger)["CFLP Results"]
    assert (sheet["B2"].value, sheet["B2"].number_format, sheet["B2"].font.b) == (11, "0.0000", True)
    assert (len(sheet._charts), sheet.freeze_panes) == (1, "A2")


def test_writing_the_same_again_changes_nothing(stranger):
    write_pages(stranger, [page()])
    write_pages(stranger, [page()])
    twice = parts(stranger)
    write_pages(stranger, [page()])
    assert parts(stranger) == twice


def test_a_smaller_result_leaves_no_cell_or_chart_of_a_larger_one(stranger):
    theirs, their_faults = set(parts(stranger)), faults(stranger)
    write_pages(stranger, [page(50)])
    write_pages(stranger, [page(1, chart=False)])
    assert values(stranger) == [["row 0", 10]]
    assert not [name for name in set(parts(stranger)) - theirs if "chart" in name or "drawing" in name]
    assert faults(stranger) <= their_faults


@pytest.mark.slow
def test_libreoffice_reopens_it_with_text_as_text_and_formulas_on_the_new_results(calc, tmp_path):
    path = tmp_path / "pointing.xlsx"
    new_workbook(path, [page()])
    book = openpyxl.load_workbook(path)
    book.create_sheet("Mine").append(["='CFLP Results'!B1*2", "=A1+1", "=6*7"])
    book.save(path)
    path.write_bytes(through_libreoffice(calc, path)[0].read_bytes())
    assert values(path, "Mine") == [[20, 21, 42]]
    write_pages(path, [page(first=100), Page("CFLP Names", [[name] for name in NAMES])])
    assert values(path, "Mine") == [[None, None, 42]]
    (reopened,) = through_libreoffice(calc, path)
    assert values(reopened, "Mine") == [[200, 201, 42]]
    book = openpyxl.load_workbook(reopened)
    assert [(cell.value, cell.data_type) for (cell,) in book["CFLP Names"]] == [(name, "s") for name in NAMES]
    assert len(book["CFLP Results"]._charts) == 1


def test_a_replaced_input_sheet_keeps_its_buttons_shapes_and_vba_name_but_no_stale_drop_down(tmp_path):
    path = by_xlsxwriter(tmp_path / "book.xlsm", "Inputs")
    before, their_faults = parts(path), faults(path)
    write_pages(
        path, [replace(page(name="inputs"), names={"total": Box(1, 2, 3, 2), "Costs": Box(1, 1, 1, 1)})]
    )
    after, book = parts(path), openpyxl.load_workbook(path)
    for name in ("xl/vbaProject.bin", "xl/drawings/vmlDrawing1.vml", "xl/media/image1.png"):
        assert after[name] == before[name]
    assert b"a text box" in after["xl/drawings/drawing1.xml"]
    assert b"<legacyDrawing " in after["xl/worksheets/sheet1.xml"]
    sheet = book["Inputs"]
    assert (book.sheetnames, sheet.sheet_properties.codeName) == (["Inputs"], "Data")
    assert (sheet.data_validations.count, [chart.tagname for chart in sheet._charts]) == (0, ["barChart"])
    assert {name: entry.attr_text for name, entry in book.defined_names.items()} == {
        "Total": "inputs!$B$1:$B$3",
        "Costs": "inputs!$A$1",
    }
    assert faults(path) <= their_faults


def test_a_table_on_our_sheet_that_a_formula_uses_is_not_cleared_away(tmp_path):
    path = tmp_path / "book.xlsx"
    book = openpyxl.Workbook()
    book.active["A1"] = "=SUM(Lanes[Cost])"
    ours = book.create_sheet("CFLP Results")
    ours.append(["Cost"])
    ours.add_table(Table(displayName="Lanes", ref="A1:A2"))
    book.save(path)
    before = path.read_bytes()
    with pytest.raises(InputError, match=r"Table Lanes.*Convert to Range"):
        write_pages(path, [page()])
    assert path.read_bytes() == before


def test_prefixed_xml_and_a_calculation_chain_are_handled(tmp_path):
    path = by_xlsxwriter(tmp_path / "book.xlsx", "CFLP Results")

    def as_other_tools_write(content):
        for name in ("xl/workbook.xml", "xl/styles.xml", "xl/worksheets/sheet1.xml"):
            content[name] = re.sub(rb"<(/?)(\w+[ />])", rb"<\1m:\2", content[name]).replace(
                b"xmlns=", b"xmlns:m="
            )
        chain = b'<Relationship Id="c" Type="http://x/calcChain" Target="/xl/calcChain.xml"/></Relationships>'
        links = content["xl/_rels/workbook.xml.rels"].replace(b"</Relationships>", chain)
        return {**content, "xl/_rels/workbook.xml.rels": links, "xl/calcChain.xml": b"<calcChain/>"}

    rewrite(path, as_other_tools_write)
    write_pages(path, [page(1), page(name="CFLP Flows")])
    assert values(path) == [["row 0", 10], [None, None]]  # The comment on A2 stays.
    assert "xl/calcChain.xml" not in parts(path)
    assert openpyxl.load_workbook(path).calculation.fullCalcOnLoad
    assert not faults(path)


def test_every_kind_of_chart_is_valid(tmp_path):
    names, numbers = Box(1, 1, 3, 1), Box(1, 2, 3, 2)
    bars = (Series("<a&b>", names, numbers, "112233", labels=names),) * 2
    points = (Series("p", numbers, numbers, "112233", 1, "diamond", labels=names),)
    charts = [
        Chart("bar", "", bars, 1, 4, stacked=True),
        Chart("column", "\x07", bars, 1, 4, x_title="x", y_title="y", y_range=(0, 20)),
        Chart("scatter", "s", points, 1, 4, x_range=(0, 1), y_range=(0, 1), plot_area=(0.1, 0.1, 0.8, 0.8)),
    ]
    new_workbook(tmp_path / "new.xlsx", [replace(page(), charts=charts, freeze=(2, 1), heights={9: 30})])
    assert not faults(tmp_path / "new.xlsx")
    drawn = openpyxl.load_workbook(tmp_path / "new.xlsx").active._charts
    assert [chart.series[0].tx.v for chart in drawn] == ["<a&b>", "<a&b>", "p"]
    assert drawn[0].series[0].val.numRef.f == "'CFLP Results'!$B$1:$B$3"


def test_the_checks_notice_a_broken_package(tmp_path):
    path, sheet = tmp_path / "new.xlsx", "xl/worksheets/sheet1.xml"
    new_workbook(path, [page()])
    rewrite(
        path,
        lambda old: {**old, sheet: old[sheet].replace(b' s="', b' s="9').replace(b"<cols>", b"<x/><cols>")},
    )
    found = " ".join(faults(path))
    assert "missing style" in found
    assert "Unexpected element" in found


_TEXT = st.text(st.characters(), min_size=1) | st.sampled_from([*NAMES, "_x0041_", "_x005F_", "a\rb", "\x00"])


@settings(max_examples=40)
@given(st.lists(_TEXT | st.floats(allow_nan=False, allow_infinity=False), min_size=1))
def test_any_value_comes_back_the_same(tmp_path_factory, row):
    path = tmp_path_factory.getbasetemp() / "values.xlsx"
    new_workbook(path, [Page("CFLP Results", [row])])
    # openpyxl leaves the format's _x0007_ escapes to its caller.
    assert [unescape(cell) if isinstance(cell, str) else float(cell) for cell in values(path)[0]] == row


def test_a_copy_leaves_the_original_and_matches_its_ending(tmp_path):
    path = by_xlsxwriter(tmp_path / "book.xlsm")
    before = path.read_bytes()
    for name, macros in (("copy.xlsm", True), ("copy.xlsx", False)):
        write_pages(path, [page()], tmp_path / name)
        content = parts(tmp_path / name)
        assert ("xl/vbaProject.bin" in content) == macros
        assert (b"macroEnabled" in content["[Content_Types].xml"]) == macros
        assert (b"vbaProject" in content["[Content_Types].xml"]) == macros
    assert path.read_bytes() == before
    assert not faults(tmp_path / "copy.xlsx")


def test_a_page_that_only_wipes_adds_no_sheet(tmp_path):
    path = by_openpyxl(tmp_path / "book.xlsx")
    before, wipe = path.read_bytes(), Page("CFLP Results", [["gone"]], if_present=True)
    assert (write_pages(path, [wipe]), path.read_bytes()) == ([], before)
    write_pages(path, [page()])
    assert (write_pages(path, [wipe]), values(path)) == (["CFLP Results"], [["gone"]])


@pytest.mark.parametrize(
    ("part", "old", "new", "cure"),
    [
        ("xl/styles.xml", b"</fonts>", b"", "damaged"),
        ("xl/workbook.xml", b"schemas.openxmlformats.org/spreadsheetml", b"purl.oclc.org/ooxml", "Strict"),
    ],
)
def test_a_workbook_that_cannot_be_edited_is_refused_and_left_whole(tmp_path, part, old, new, cure):
    path = by_openpyxl(tmp_path / "book.xlsx")
    rewrite(path, lambda content: {**content, part: content[part].replace(old, new)})
    before = path.read_bytes()
    with pytest.raises(InputError, match=cure):
        write_pages(path, [page()])
    assert path.read_bytes() == before


def test_a_page_wider_than_a_sheet_is_refused(tmp_path):
    with pytest.raises(InputError, match="16,385 columns"):
        new_workbook(tmp_path / "new.xlsx", [Page("Inputs", [[1.0] * 16_385])])
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("name", "cure"), [("a.csv", "a.xlsx"), ("no/a.xlsx", "no folder"), ("", "is a folder")]
)
def test_an_impossible_target_is_named_with_its_cure(tmp_path, name, cure):
    with pytest.raises(InputError, match=cure):
        check_target(tmp_path / name)


def test_a_new_workbook_opens_on_its_first_page_alone(tmp_path):
    new_workbook(tmp_path / "new.xlsx", [page(), page(name="CFLP Flows")])
    book = openpyxl.load_workbook(tmp_path / "new.xlsx")
    assert [sheet.sheet_view.tabSelected for sheet in book] == [True, False]
    assert ZipFile(tmp_path / "new.xlsx").namelist()[0] == "[Content_Types].xml"


def test_drop_downs_are_drawn_and_a_redraw_leaves_none_behind(tmp_path):
    def drop_downs():
        rules = openpyxl.load_workbook(path)["CFLP Reading"].data_validations.dataValidation
        return [(str(rule.sqref), rule.formula1, rule.showErrorMessage) for rule in rules]

    def listing(*choices):
        return Page("CFLP Reading", [["capacity"], ["demand"], ["ignore"]], choices=list(choices))

    path = tmp_path / "book.xlsx"
    new_workbook(path, [listing((Box(1, 3, 9, 3), Box(1, 1, 3, 1)))])
    write_pages(path, [listing((Box(2, 4, 5, 4), Box(1, 1, 2, 1)), (Box(7, 4, 6, 4), Box(1, 1, 2, 1)))])
    assert (drop_downs(), faults(path)) == ([("D2:D5", "$A$1:$A$2", False)], set())
    write_pages(path, [listing()])
    assert (drop_downs(), faults(path)) == ([], set())
