"""`cflp setup` and `cflp doctor`."""

import sys
from dataclasses import replace

import pytest

from cflp_xl.cli import main
from cflp_xl.excel import doctor, install
from cflp_xl.excel.computer import Computer
from cflp_xl.model import InputError
from tests.excel.simulated.systems import Mac, Windows

only_windows = pytest.mark.parametrize("system", [Windows], indirect=True)
only_mac = pytest.mark.parametrize("system", [Mac], indirect=True)


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def faults(computer, monkeypatch):
    monkeypatch.setattr(doctor, "_NATIVE", {})
    monkeypatch.setattr(doctor, "_trial", lambda _: doctor.Finding("Trial solve", "Tested apart"))
    return {finding.subject: finding.cure for finding in doctor.examine(computer) if finding.cure}


def test_remove_takes_back_all_that_setup_did(system):
    before = contents(system.folder)
    for _ in range(2):
        pieces = install.set_up(system.computer)
    assert {"Settings", "Add-in"} <= {piece.role for piece in pieces if piece.path.is_file()}
    install.remove(system.computer)
    assert contents(system.folder) == before


@only_mac
def test_remove_leaves_what_was_there_before_and_what_came_since(system):
    (script,) = [piece for piece in system.computer.pieces() if piece.shared]
    script.path.parent.mkdir(parents=True)
    script.path.write_bytes(script.content)
    add_in = install.set_up(system.computer)[-1].path
    add_in.with_name("Other.xlam").touch()
    install.remove(system.computer)
    assert script.path.exists()
    assert [path.name for path in add_in.parent.iterdir()] == ["Other.xlam"]


def test_remove_takes_back_the_compiled_solver_only_if_setup_made_it(home, tmp_path, monkeypatch):
    cache = tmp_path / "package/__pycache__"
    cache.mkdir(parents=True)
    (cache / "old.nbi").touch()
    monkeypatch.setattr(install, "_PACKAGE", cache.parent)
    monkeypatch.setattr("cflp_xl.solvers.warm_up", lambda _: (cache / "new.nbi").touch())
    assert main(["setup"]) == main(["setup", "--remove"]) == 0
    assert [path.name for path in cache.iterdir()] == ["old.nbi"]


@only_windows
def test_a_path_outside_the_code_page_gets_its_cure(system):
    with pytest.raises(InputError, match=r"C:\\cflp"):
        install.set_up(replace(system.computer, python=system.folder / "東京/python.exe"))


def test_a_place_that_cannot_be_written_is_named(home, capsys):
    (home / ".cflp").write_text("a file, where the folder belongs")
    assert main(["setup"]) == 2
    assert "cflp.conf cannot be written" in capsys.readouterr().err


def test_the_doctor_names_each_missing_or_outdated_file(system, monkeypatch):
    for piece in install.set_up(system.computer):
        assert faults(system.computer, monkeypatch) == {}
        piece.path.write_text("older")
        assert faults(system.computer, monkeypatch) == {piece.role: "Run: cflp setup"}
        piece.path.unlink()
        assert faults(system.computer, monkeypatch) == {piece.role: "Run: cflp setup"}
        install.set_up(system.computer)


@only_windows
def test_the_doctor_finds_a_missing_dll_another_xlwings_and_a_cold_cache(system, monkeypatch):
    install.set_up(system.computer)
    system.dlls[1].unlink()
    monkeypatch.setattr(doctor, "XLWINGS", "0.1.0")
    monkeypatch.setattr("cflp_xl.solvers.is_compiled", lambda: False)
    found = faults(system.computer, monkeypatch)
    assert set(found) == {"DLL for formulas", "Packages", "Compiled solver"}
    assert "xlwings==0.1.0" in found["Packages"]


def test_a_python_that_cannot_solve_fails_the_trial(home, tmp_path):
    broken = tmp_path / "python"
    broken.write_text("#!/bin/sh\necho 'No module named numba' >&2\nexit 1\n")
    broken.chmod(0o755)
    trial = list(doctor.examine(Computer("linux", home, broken, home)))[-1]
    assert "No module named numba" in trial.detail
    assert trial.cure


def test_from_the_command_line(home, workbook, capsys):
    assert main(["doctor"]) == 1
    assert "Run: cflp setup" in capsys.readouterr().out
    assert main(["setup"]) == 0
    assert sys.executable in capsys.readouterr().out
    assert main(["doctor", str(workbook)]) == 0
    assert "FAULT" not in capsys.readouterr().out
    assert main(["setup", "--remove"]) == 0
    assert list(home.iterdir()) == []
    assert main(["setup", "--remove"]) == 0
    assert "Nothing was set up" in capsys.readouterr().out
