import shutil

import pytest
from pyopenvba import ExcelFile

from cflp_xl.cli import main
from cflp_xl.excel.setup.doctor import XLWINGS, examine_workbook
from cflp_xl.excel.setup.templates import template
from tests.released.interface import HERE
from workbook.build import unzipped

OWN = 'Sub Mine()\r\n    MsgBox "mine"\r\nEnd Sub\r\n'


@pytest.fixture
def older(workbook):
    with ExcelFile(workbook) as book:
        book.set_module("xlwings", book.get_module("xlwings").replace(XLWINGS, "0.30.0"))
        book.vba_project().delete_module("CflpPlaces")
        book.vba_project().add_module("Mine", OWN)
        book.save()
    return workbook


def test_refresh_renews_our_macros_and_nothing_else(older):
    assert main(["solve", str(older)]) == 0
    before = unzipped(older.read_bytes())
    assert "cflp refresh" in examine_workbook(older).cure

    assert main(["refresh", str(older)]) == 0

    after = unzipped(older.read_bytes())
    assert [name for name in {*before, *after} if before.get(name) != after.get(name)] == [
        "xl/vbaProject.bin"
    ]
    assert not examine_workbook(older).cure
    with ExcelFile(older) as book:
        assert OWN in book.get_module("Mine")
        assert "0.30.0" not in book.get_module("xlwings")
        assert book.validate() == []


@pytest.mark.parametrize("original", [HERE / "format-2.xlsm", template("CFLP-standard.xlsm")])
def test_a_workbook_keeps_the_places_of_its_own_buttons(original, tmp_path):
    """LibreOffice makes the buttons again from that module, and they must stand beside their help."""
    path = shutil.copyfile(original, tmp_path / "plan.xlsm")
    assert main(["refresh", str(path)]) == 0
    assert not examine_workbook(path).cure
    with ExcelFile(original) as before, ExcelFile(path) as after:
        assert after.get_module("CflpPlaces") == before.get_module("CflpPlaces")


def test_an_open_workbook_stays_whole(older, capsys):
    before = older.read_bytes()
    older.with_name(f"~${older.name}").touch()
    assert main(["refresh", str(older)]) != 0
    told = capsys.readouterr().err
    assert "open in Excel" in told
    assert " -o " not in told
    assert older.read_bytes() == before


def test_other_files_are_refused(tmp_path, planners_file, workbook, capsys):
    cut = tmp_path / "cut.xlsm"
    cut.write_bytes(workbook.read_bytes()[:9000])
    for path, told in [
        (tmp_path / "none.xlsm", "There is no file"),
        (cut, "cannot be read"),
        (planners_file([[1]]), ".xlsm"),
        (planners_file([[1]], "plain.xlsm"), "has no CFLP macros"),
    ]:
        assert main(["refresh", str(path)]) == 2
        assert told in capsys.readouterr().err
