"""Finds the workbooks and the add-in that come with the package, and gives the user a copy."""

import ctypes
import os
import subprocess
import sys
from pathlib import Path

from cflp_xl.model import InputError

_CSIDL_PERSONAL = 5  # Windows' number for the Documents folder.
_MAX_PATH = 260


def template(name: str) -> Path:
    """Return the path of a file such as CFLP.xlsm, in the installed package or in a checkout."""
    here = Path(__file__).parents[1]
    installed = here / "workbooks" / name
    return installed if installed.is_file() else here.parents[1] / "workbook" / name


def workbook_name(*, standard: bool) -> str:
    """Return the name of the template with the standard tables, or else of that with one matrix of costs."""
    return "CFLP-standard.xlsm" if standard else "CFLP.xlsm"


def copy_workbook(path: Path, name: str = "CFLP.xlsm") -> Path:
    """Make a fresh copy of a template, and return its path. Nothing is overwritten.

    Args:
        path: The new file, which gets the ending .xlsm if it lacks it, or the folder to put it in.
        name: The template's name.
    """
    if path.suffix.lower() in {".xlsx", ".xls", ".xlsb", ".xlam", ".ods", ".csv"}:
        raise InputError(
            f'A workbook with buttons must end in .xlsm. Run: cflp new "{path.with_suffix(".xlsm")}"'
        )
    if path.is_dir():
        path = path / name
    if path.suffix.lower() != ".xlsm":
        path = path.with_name(path.name + ".xlsm")
    content = template(name).read_bytes()
    try:
        file = path.open("xb")
    except FileExistsError:
        raise InputError(f"{path} already exists, and was left as it is. Choose another name.") from None
    except OSError as error:
        raise InputError(f"{path} cannot be made: {error.strerror}. Choose another folder.") from None
    try:
        with file:
            file.write(content)
    except OSError as error:
        path.unlink()
        raise InputError(f"{path} cannot be written: {error.strerror}.") from None
    return path


def make_workbook(
    path: str | os.PathLike[str], *, size: tuple[int, int] | None = None, standard: bool = False
) -> Path:
    """Make a workbook with buttons, and return its path. Nothing is overwritten.

    Args:
        path: The new file, which gets the ending .xlsm if it lacks it, or the folder to put it in.
        size: The numbers of sites and of customers, for an empty problem. By default it holds a sample.
        standard: Whether it has the standard tables, rather than one matrix of costs.
    """
    name = workbook_name(standard=standard)
    if size is None:
        return copy_workbook(Path(path), name)
    from cflp_xl.actions.new_problem import empty_problem
    from cflp_xl.files.write import write_pages

    pages = empty_problem(*size, standard=standard).pages
    made = copy_workbook(Path(path), name)
    try:
        write_pages(made, pages)
    except BaseException:
        made.unlink()  # It still holds the sample.
        raise
    return made


def documents_folder() -> Path:
    """Return the user's Documents folder, or the home folder if there is none."""
    folder = Path.home() / "Documents"
    if sys.platform == "win32":  # OneDrive often moves it, so Windows is asked.
        answer = ctypes.create_unicode_buffer(_MAX_PATH)
        if ctypes.windll.shell32.SHGetFolderPathW(None, _CSIDL_PERSONAL, None, 0, answer) == 0:
            folder = Path(answer.value)
    return folder if folder.is_dir() else Path.home()


def open_in_spreadsheet(path: Path) -> None:
    """Open a workbook as a double-click would. Raise an OSError if no program can be started."""
    if sys.platform == "win32":
        os.startfile(path)
    else:
        opener = "open" if sys.platform == "darwin" else "xdg-open"
        subprocess.Popen([opener, path.absolute()], stdin=subprocess.DEVNULL, start_new_session=True)
