"""Puts sheets and macros together into the three files. The same sources always give the same bytes."""

import io
import tempfile
import zipfile
from collections.abc import Callable
from datetime import datetime
from pathlib import Path

from pyopenvba import ExcelFile
from xlsxwriter import Workbook

from workbook.macros import modules
from workbook.ribbon import as_add_in
from workbook.sheets import add_network_sheets, add_sheets

_VBA_PROJECT_PART = "xl/vbaProject.bin"
_RECENT_EXCEL = 191029  # Excel recalculates, on opening, whatever an older engine has saved.


def workbook() -> bytes:
    """Return the bytes of CFLP.xlsm."""
    return _zipped(_build_parts(add_sheets, modules(add_in=False)))


def network_workbook() -> bytes:
    """Return the bytes of CFLP-network.xlsm."""
    return _zipped(_build_parts(add_network_sheets, modules(add_in=False)))


def add_in() -> bytes:
    """Return the bytes of CFLP.xlam."""

    def one_sheet(book: Workbook) -> None:
        book.add_worksheet("Add-in").set_vba_name("SheetAddIn")

    return _zipped(as_add_in(_build_parts(one_sheet, modules(add_in=True))))


FILES = {"CFLP.xlsm": workbook, "CFLP-network.xlsm": network_workbook, "CFLP.xlam": add_in}


def _build_parts(fill: Callable[[Workbook], None], sources: dict[str, str]) -> dict[str, bytes]:
    """Return the parts of a workbook whose sheets `fill` adds, with the VBA modules `sources`.

    It takes two passes: the VBA project needs a module for each sheet, and XlsxWriter needs the project.
    """
    with tempfile.TemporaryDirectory() as folder:
        draft = Path(folder, "draft.xlsm")
        draft.write_bytes(_write_workbook(fill, project=None))
        with ExcelFile(draft) as file:
            project = file.add_vba_project()
            for name, source in sources.items():
                project.add_module(name, source)
            file.save()
        return unzipped(_write_workbook(fill, unzipped(draft.read_bytes())[_VBA_PROJECT_PART]))


def _write_workbook(fill: Callable[[Workbook], None], project: bytes | None) -> bytes:
    """Write a workbook with XlsxWriter, with a compiled VBA project if one is given."""
    content = io.BytesIO()
    with Workbook(content, {"in_memory": True}) as book:
        book.set_properties({"title": "CFLP", "created": datetime(2026, 1, 1)})
        book.set_vba_name("ThisWorkbook")
        # Opening the workbook should not start Python for the examples.
        book.set_calc_mode("auto", _RECENT_EXCEL)
        book.calc_on_load = False
        fill(book)
        if project:
            book.add_vba_project(io.BytesIO(project), is_stream=True)
    return content.getvalue()


def unzipped(content: bytes) -> dict[str, bytes]:
    """Return the content of each file in a zip, by its name."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def _zipped(parts: dict[str, bytes]) -> bytes:
    """Zip the parts with no dates and no mark of this system, so that each build is the same."""
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, part in parts.items():
            entry = zipfile.ZipInfo(name)
            entry.create_system = 0
            archive.writestr(entry, part, zipfile.ZIP_DEFLATED)
    return content.getvalue()
