"""Puts sheets and macros together into the four files. The same sources always give the same bytes."""

import io
import tempfile
import zipfile
from collections.abc import Callable
from datetime import datetime
from pathlib import Path
from typing import TypeAlias

from pyopenvba import ExcelFile
from xlsxwriter import Workbook

from workbook.buttons import HEIGHT, TOP_MARGIN, WIDTH, Place
from workbook.macros import modules
from workbook.ribbon import as_add_in
from workbook.sheets import add_network_sheets, add_sheets, add_standard_sheets

_Fill: TypeAlias = Callable[[Workbook], list[Place]]  # Adds the sheets, and says where buttons go.

_VBA_PROJECT_PART = "xl/vbaProject.bin"
_RECENT_EXCEL = 191029  # Excel recalculates, on opening, whatever an older engine has saved.


def workbook() -> bytes:
    """Return the bytes of CFLP.xlsm."""
    return _zipped(_build_parts(add_sheets))


def network_workbook() -> bytes:
    """Return the bytes of CFLP-network.xlsm."""
    return _zipped(_build_parts(add_network_sheets))


def standard_workbook() -> bytes:
    """Return the bytes of CFLP-standard.xlsm."""
    return _zipped(_build_parts(add_standard_sheets))


def add_in() -> bytes:
    """Return the bytes of CFLP.xlam."""

    def one_sheet(book: Workbook) -> list[Place]:
        book.add_worksheet("Add-in").set_vba_name("SheetAddIn")
        return []

    return _zipped(as_add_in(_build_parts(one_sheet, is_add_in=True)))


FILES = {
    "CFLP.xlsm": workbook,
    "CFLP-network.xlsm": network_workbook,
    "CFLP-standard.xlsm": standard_workbook,
    "CFLP.xlam": add_in,
}


def _build_parts(fill: _Fill, *, is_add_in: bool = False) -> dict[str, bytes]:
    """Return the parts of a workbook whose sheets `fill` adds, with its buttons and macros.

    It takes two passes: the VBA project needs a module for each sheet, and XlsxWriter needs the project.
    """
    with tempfile.TemporaryDirectory() as folder:
        draft = Path(folder, "draft.xlsm")
        content, places = _write_workbook(fill, project=None)
        draft.write_bytes(content)
        with ExcelFile(draft) as file:
            project = file.add_vba_project()
            for name, source in modules(is_add_in, places).items():
                project.add_module(name, source)
            file.save()
        content, _ = _write_workbook(fill, unzipped(draft.read_bytes())[_VBA_PROJECT_PART])
        return unzipped(content)


def _write_workbook(fill: _Fill, project: bytes | None) -> tuple[bytes, list[Place]]:
    """Write a workbook, with a compiled VBA project if one is given. Also return where its buttons are."""
    content = io.BytesIO()
    with Workbook(content, {"in_memory": True}) as book:
        book.set_properties({"title": "CFLP", "created": datetime(2026, 1, 1)})
        book.set_vba_name("ThisWorkbook")
        # Opening the workbook should not start Python for the examples.
        book.set_calc_mode("auto", _RECENT_EXCEL)
        book.calc_on_load = False
        book.set_size(width=2000, height=1200)  # Of the window, in pixels.
        places = fill(book)
        for sheet, row, column, offset, button in places:
            box = {"x_offset": offset, "y_offset": TOP_MARGIN, "width": WIDTH, "height": HEIGHT}
            labels = {"caption": button.caption, "description": button.help, "macro": button.macro}
            book.sheetnames[sheet].insert_button(row - 1, column - 1, box | labels)
        if project:
            book.add_vba_project(io.BytesIO(project), is_stream=True)
    return content.getvalue(), places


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
