"""Gives a saved workbook this version's macros. Its sheets, and any macros of the user's own, stay."""

import shutil
import tempfile
import zipfile
from pathlib import Path

from pyopenvba import ExcelFile, VBAModuleKind
from pyopenvba.exceptions import PyOpenVBAError

from cflp_xl.excel.setup.templates import template
from cflp_xl.files.saving.atomic import replace_file
from cflp_xl.model import InputError

# This module says where a workbook's buttons stand. So it belongs to the sheets, and stays with them.
_BUTTON_PLACES = "CflpPlaces"


def stale_modules(path: Path) -> dict[str, str]:
    """Return the current source of each of our VBA modules that is missing or different in the workbook."""
    present = _read_modules(path)
    if "CflpHost" not in present:
        raise InputError(
            f"{path} has no CFLP macros. Run cflp new for a workbook with buttons, or use the add-in."
        )
    current = _read_modules(template("CFLP.xlsm"))
    if _BUTTON_PLACES in present:
        del current[_BUTTON_PLACES]
    return {
        name: source
        for name, source in current.items()
        if _normalised(present.get(name, "")) != _normalised(source)
    }


def refresh(path: Path) -> bool:
    """Bring the macros of the workbook at `path` up to date. Return whether anything had to change."""
    if not (stale := stale_modules(path)):
        return False
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(shutil.copyfile(path, Path(folder, "copy.xlsm")))
        try:
            _put_modules(stale, copy)
        except PyOpenVBAError as error:
            raise InputError(f"The macros of {path} cannot be changed: {error}") from None
        replace_file(path, copy.read_bytes(), alternative="refresh a copy of it")
    return True


def _put_modules(modules: dict[str, str], path: Path) -> None:
    """Replace or add VBA modules in a workbook, given their sources by name."""
    with ExcelFile(path) as book:
        present = set(book.module_names())
        for name, source in modules.items():
            if name in present:
                book.set_module(name, source)
            else:
                book.vba_project().add_module(name, source)
        book.save()


def _read_modules(path: Path) -> dict[str, str]:
    """Return the source of each standard VBA module of a workbook, by its name."""
    if not path.is_file():
        raise InputError(f"There is no file {path}.")
    try:
        with ExcelFile(path) as book:
            modules = book.vba_project().modules if book.has_vba_project() else []
            return {module.name: module.source for module in modules if module.kind is VBAModuleKind.standard}
    except (PyOpenVBAError, zipfile.BadZipFile, OSError):
        raise InputError(f"{path} cannot be read as a workbook with macros (.xlsm).") from None


def _normalised(source: str) -> list[str]:
    """Return VBA source without what saving may change: letter case, spacing and attribute lines."""
    lines = (
        "".join(line.lower().split()) for line in source.splitlines() if not line.startswith("Attribute ")
    )
    return [line for line in lines if line]
