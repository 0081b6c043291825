import shutil

import openpyxl
import pytest

from cflp_xl.excel.setup import doctor
from cflp_xl.excel.setup.computer import Computer
from cflp_xl.excel.setup.templates import template
from cflp_xl.solvers import warm_up
from tests.excel.simulated.excel import Excel
from tests.excel.simulated.systems import Mac, Windows
from tests.released.interface import WORKBOOK


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    """No test may touch the real home folder."""
    folder = tmp_path / "home"
    folder.mkdir()
    for name in ("HOME", "USERPROFILE", "APPDATA"):
        monkeypatch.setenv(name, str(folder))
    for name in ("XDG_CACHE_HOME", "LOCALAPPDATA"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setattr(
        "cflp_xl.excel.setup.install.gazetteer", lambda: None
    )  # It would take ten seconds in each.
    return folder


@pytest.fixture(scope="session", autouse=True)
def compiled():
    warm_up()


@pytest.fixture
def workbook(tmp_path):
    return shutil.copyfile(template("CFLP.xlsm"), tmp_path / "Zoë's plan & co.xlsm")


@pytest.fixture(params=[Windows, Mac])
def system(request, tmp_path_factory):
    return request.param(tmp_path_factory.mktemp("computer"))


@pytest.fixture
def start(system, monkeypatch):
    """Opens a workbook in the imitated Excel, after `cflp setup`. The installed add-in serves an .xlsx."""
    from cflp_xl.excel.setup.install import set_up

    def opened(path, add_in=None):
        installed = next(file.path for file in set_up(system.computer) if file.role == "Add-in")
        return Excel(system, monkeypatch, path, (add_in or installed) if path.suffix == ".xlsx" else None)

    return opened


@pytest.fixture(params=["today's macros", "released macros"])
def either(request, start, tmp_path):
    """Opens a planner's file under either add-in."""
    released = shutil.copyfile(WORKBOOK.with_suffix(".xlam"), tmp_path / "CFLP.xlam")
    return lambda path: start(path, released if request.param == "released macros" else None)


@pytest.fixture
def examined(system, monkeypatch):
    """Points the doctor at the imitated computer, which has no Python to start and no native packages."""
    monkeypatch.setattr(Computer, "this", lambda: system.computer)
    monkeypatch.setattr(
        doctor, "_trial_solve", lambda _: doctor.Finding("Trial solve", "Tested with the doctor")
    )
    monkeypatch.setattr(doctor, "_NATIVE_PACKAGES", {})


@pytest.fixture
def planners_file(tmp_path):
    """Makes a workbook of a planner's own, from its rows."""

    def made(rows, name="network.xlsx", formats=None):
        book = openpyxl.Workbook()
        book.active.title = "Bob's data"
        for row in rows:
            book.active.append(row)
        for row in book.active:
            for cell in row:
                if cell.value == "=1+1":
                    cell.data_type = "s"
        for address, number_format in (formats or {}).items():
            book.active[address].number_format = number_format
        book.save(tmp_path / name)
        return tmp_path / name

    return made
