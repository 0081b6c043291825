import re
from xml.etree import ElementTree

import openpyxl
import pytest
from pyopenvba import ExcelFile
from pyvbaanalysis import ConditionalCompilationEnvironment, DiagnosticSeverity, analyze_workbook

from cflp_xl.cells.template import DETECTED_FORMAT, FORMAT_NAME
from cflp_xl.excel.setup.doctor import XLWINGS
from cflp_xl.excel.setup.templates import template
from cflp_xl.registry import ACTIONS
from cflp_xl.solvers import METHODS
from tests.excel.cases import buttons
from tests.files.package.books import faults
from workbook import build, macros, xlwings_module
from workbook.build import FILES
from workbook.buttons import GROUPS

PLATFORMS = {
    "64-bit Windows": {"Mac": False, "Win64": True, "VBA7": True, "MAC_OFFICE_VERSION": 0},
    "32-bit Windows": {"Mac": False, "Win64": False, "VBA7": True, "MAC_OFFICE_VERSION": 0},
    "macOS": {"Mac": True, "Win64": False, "VBA7": True, "MAC_OFFICE_VERSION": 16},
}


def errors(path, constants):
    found = analyze_workbook(path, conditional_compilation=ConditionalCompilationEnvironment(constants))
    serious = DiagnosticSeverity.ERROR
    told = [f"{name}: {one.message}" for name in found for one in found[name] if one.severity is serious]
    # Only Excel for Mac has this function, and the checker does not know it.
    return [line for line in told if not (constants["Mac"] and "'AppleScriptTask'" in line)]


@pytest.mark.parametrize("name", FILES)
def test_the_committed_file_is_not_stale(name):
    # Part by part, since zlib's versions pack differently.
    committed, fresh = build.unzipped(template(name).read_bytes()), build.unzipped(FILES[name]())
    changed = [part for part in {*committed, *fresh} if committed.get(part) != fresh.get(part)]
    assert changed == [], "Run: python -m workbook"


@pytest.mark.slow
def test_two_builds_give_the_same_bytes():
    assert build.workbook() == build.workbook()


@pytest.mark.parametrize("name", ["CFLP.xlsm", "CFLP-network.xlsm", "CFLP-standard.xlsm"])
def test_the_workbook_follows_the_open_xml_schemas(name):
    assert faults(template(name)) == set()


@pytest.mark.slow
@pytest.mark.parametrize("platform", PLATFORMS)
def test_the_vba_compiles(platform):
    # The add-in has every module that the workbook has.
    assert macros.modules(add_in=False).items() < macros.modules(add_in=True).items()
    assert errors(template("CFLP.xlam"), PLATFORMS[platform]) == []


@pytest.mark.slow
def test_the_static_check_finds_a_planted_slip(tmp_path):
    path = tmp_path / "slip.xlsm"
    with ExcelFile(template("CFLP.xlsm")) as book:
        book.set_module(
            "CflpButtons", book.get_module("CflpButtons").replace('RunAction "why"', 'RunActoin "why"')
        )
        book.save(path)
    assert "RunActoin" in errors(path, PLATFORMS["macOS"])[0]


def test_every_button_and_ribbon_entry_has_its_macro():
    parts = build.unzipped(template("CFLP.xlam").read_bytes())
    ribbon = list(ElementTree.fromstring(parts["customUI/customUI.xml"]).iterfind(".//{*}button"))
    defined = set(re.findall(r"Public Sub (\w+)", "".join(macros.modules(add_in=True).values())))
    wanted = {button.macro for group in GROUPS.values() for button in group}
    assert wanted == {
        "CflpStop",
        "CflpCheck",
        *(action.button.macro for action in ACTIONS.values() if action.button),
    }
    on_sheets = {macro for name in FILES for macro in buttons(template(name)).values()}
    assert on_sheets == {entry.get("id") for entry in ribbon} == wanted
    assert wanted | {entry.get("onAction") for entry in ribbon} <= defined
    assert b"application/vnd.ms-excel.addin.macroEnabled.main+xml" in parts["[Content_Types].xml"]
    assert b'Target="customUI/customUI.xml"' in parts["_rels/.rels"]


def test_xlwings_module_keeps_its_notice_and_uses_nothing_paid():
    source = xlwings_module.xlwings_module()
    assert "Copyright (C) 2014-present, Zoomer Analytics LLC" in source
    assert f'XLWINGS_VERSION As String = "{XLWINGS}"' in source
    assert "xlwings.pro" not in source


def test_an_edit_that_no_longer_applies_stops_the_build(monkeypatch):
    monkeypatch.setattr(xlwings_module, "_EDITS", [("gone from xlwings", "", 1)])
    with pytest.raises(ValueError, match="has changed"):
        xlwings_module.xlwings_module()


def test_the_sheets_have_their_stamp_drop_down_and_answers():
    book = openpyxl.load_workbook(template("CFLP.xlsm"), data_only=True)
    ((sheet, cell),) = book.defined_names[FORMAT_NAME].destinations
    assert book[sheet][cell].value == DETECTED_FORMAT
    lists = {str(rule.sqref): rule.formula1 for rule in book["Settings"].data_validations.dataValidation}
    assert lists["B5"].strip('"').split(",") == list(METHODS)
    assert book["Inputs"].freeze_panes == "B5"
    firsts = [row[0] for row in book["Examples"].values]
    answers = {
        text.split("(")[0]: firsts[at + 2] for at, text in enumerate(firsts) if str(text).startswith("=")
    }
    # Bristol serves Bath and 5 of Derby, and Leeds the rest. The typed plan has Leicester for Leeds.
    assert answers["=CFLP_COST"] == 400 + 520 + 50 * 2 + 5 * 9 + 35 * 5 + 30 * 4 + 45 * 2
    assert answers["=CFLP_TRANSPORT"] == 400 + 610 + 50 * 2 + 40 * 3 + 30 * 7 + 45 * 8
    assert not any(str(answer).startswith("CFLP:") for answer in answers.values())
