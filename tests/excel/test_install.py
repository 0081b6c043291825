"""`cflp setup` and `cflp doctor`."""

import ctypes
import errno
import os
import re
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import pytest

from cflp_xl.cli import main
from cflp_xl.excel.setup import doctor, install, templates
from cflp_xl.excel.setup.computer import Computer
from cflp_xl.model import InputError
from tests.excel.simulated.systems import Mac, Windows

PROJECT = Path(__file__).parents[2]
only_windows = pytest.mark.parametrize("system", [Windows], indirect=True)
only_mac = pytest.mark.parametrize("system", [Mac], indirect=True)


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def program(path, commands):
    path.write_text(f"#!/bin/sh\n{commands}\n")
    path.chmod(0o755)
    return path


def faults(computer, monkeypatch):
    monkeypatch.setattr(doctor, "_NATIVE_PACKAGES", {})
    monkeypatch.setattr(doctor, "_trial_solve", lambda _: doctor.Finding("Trial solve", "Tested apart"))
    return {finding.subject: finding.cure for finding in doctor.examine(computer) if finding.cure}


def test_remove_takes_back_all_that_setup_did(system):
    before = contents(system.folder)
    for _ in range(2):
        setup_files = install.set_up(system.computer)
    assert {"Settings", "Add-in"} <= {file.role for file in setup_files if file.path.is_file()}
    install.remove(system.computer)
    assert contents(system.folder) == before


@only_mac
def test_remove_leaves_what_was_there_before_and_what_came_since(system):
    (script,) = [file for file in system.computer.setup_files() if file.shared]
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
    monkeypatch.setattr("cflp_xl.solvers.warm_up_every_engine", lambda _: (cache / "new.nbi").touch())
    assert main(["setup"]) == main(["setup", "--remove"]) == 0
    assert [path.name for path in cache.iterdir()] == ["old.nbi"]


def test_setup_indexes_the_towns_once_and_remove_takes_that_back(home, monkeypatch):
    def index():
        install.index_file().parent.mkdir(parents=True)
        install.index_file().touch()

    monkeypatch.setattr(install, "gazetteer", index)
    assert main(["setup"]) == main(["setup"]) == 0
    assert install.index_file().is_relative_to(home) and install.index_file().exists()
    assert main(["setup", "--remove"]) == 0
    assert contents(home) == {}


@only_windows
def test_a_path_outside_the_code_page_gets_its_cure(system):
    with pytest.raises(InputError, match=r"C:\\cflp"):
        install.set_up(replace(system.computer, python=system.folder / "東京/python.exe"))


def test_a_place_that_cannot_be_written_is_named(home, capsys):
    (home / ".cflp").write_text("a file, where the folder belongs")
    assert main(["setup"]) == 2
    assert "cflp.conf cannot be written" in capsys.readouterr().err


def test_the_doctor_names_each_missing_or_outdated_file(system, monkeypatch):
    for file in install.set_up(system.computer):
        assert faults(system.computer, monkeypatch) == {}
        file.path.write_text("older")
        assert faults(system.computer, monkeypatch) == {file.role: "Run: cflp setup"}
        file.path.unlink()
        assert faults(system.computer, monkeypatch) == {file.role: "Run: cflp setup"}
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


@only_windows
def test_an_arm_python_is_told_to_be_x64(system, monkeypatch):
    install.set_up(system.computer)
    system.dlls[1].unlink()
    assert "x64" in faults(replace(system.computer, build="win-arm64"), monkeypatch)["DLL for formulas"]


@only_windows
def test_an_add_in_that_the_stores_python_hid_is_a_fault(system, monkeypatch):
    private = system.folder / "Packages/PythonSoftwareFoundation.Python.3.13/LocalCache/Roaming"
    private.mkdir(parents=True)
    (system.folder / "Seen").symlink_to(private)
    computer = replace(system.computer, app_data=system.folder / "Seen")
    install.set_up(computer)
    assert "Microsoft Store" in faults(computer, monkeypatch)["Add-in"]


@only_windows
@pytest.mark.parametrize(("actions", "blocked"), [("2 1", True), ("0 6", True), ("1 2", False), ("", False)])
def test_defenders_rule_against_child_processes_is_named(system, tmp_path, monkeypatch, actions, blocked):
    rules = "3b576869-a4ec-4529-8536-b80a7769e899 D4F940AB-401B-4EFC-AADC-AD5F3C50688A"
    program(tmp_path / "powershell", f"printf '%s\\r\\n' {rules} / {actions}")
    monkeypatch.setenv("PATH", str(tmp_path))
    finding = doctor.windows_obstacles(system.computer)[-1]
    assert ("child processes" in finding.detail, "cflp solve" in finding.cure) == (blocked, blocked)


@only_mac
def test_a_refused_permission_on_a_mac_is_named(system, monkeypatch):
    install.set_up(system.computer)
    opened = Path.open

    def guarded(path, *arguments, **options):
        if "Containers" in path.parts:
            raise PermissionError(errno.EPERM, "Operation not permitted")
        return opened(path, *arguments, **options)

    monkeypatch.setattr(Path, "open", guarded)
    with pytest.raises(InputError, match="access data from other apps"):
        install.set_up(system.computer)
    assert "access data from other apps" in faults(system.computer, monkeypatch)["Excel's settings"]


@pytest.fixture
def run_script(home, tmp_path):
    """Runs an install script from a folder that uv cannot name. A false uv and cflp log their calls."""
    download = tmp_path / "C# tools; a"
    download.mkdir()
    for script in ("install.sh", "install-mac.command"):
        shutil.copy(PROJECT / script, download)
    program(tmp_path / "cflp", 'echo "cflp $*" >> "$HOME/log"; [ "$1" != new ]')
    note = 'for last; do :; done; echo "${PWD##*/}: $last" >> "$HOME/log"'
    copy = f'mkdir -p "$UV_TOOL_BIN_DIR"; cp "{tmp_path}/cflp" "$UV_TOOL_BIN_DIR"'
    program(tmp_path / "uv", f'[ "$2" = install ] || exit 1; {note}; {copy}')
    environment = os.environ | {"PATH": f"{tmp_path}:{os.environ['PATH']}", "CFLP_APP": "app"}

    def run(script, *url):
        options = {"env": environment, "cwd": home, "stdin": subprocess.DEVNULL, "text": True}
        return subprocess.check_output([download / script, *url], **options)

    return run


def test_the_script_installs_from_any_folder_and_survives_a_refused_workbook(run_script, home):
    said = run_script("install.sh")
    assert ("It downloads" in said, "CFLP is installed" in said, "cflp new plan.xlsm" in said) == (True,) * 3
    run_script("install-mac.command", "git+file:///a b")
    steps = ["cflp setup", "cflp new --in-documents"]
    assert (home / "log").read_text().splitlines() == [
        "C# tools; a: .",
        *steps,
        "home: git+file:///a b",
        *steps,
    ]
    assert (home / "app/bin/cflp").exists()


@pytest.mark.parametrize("kernel", ["Darwin", "Linux"])
def test_only_a_mac_is_warned_of_the_developer_tools(run_script, tmp_path, kernel):
    program(tmp_path / "uname", f"echo {kernel}")
    assert ("click Cancel" in run_script("install.sh")) == (kernel == "Darwin")


def test_the_windows_script_has_windows_line_ends_and_each_label_that_it_goes_to():
    script = (PROJECT / "install-windows.cmd").read_bytes().decode("ascii")
    assert script.count("\n") == script.count("\r\n")
    assert set(re.findall(r"goto (\w+)", script)) == set(re.findall(r"(?m)^:(\w+)", script))


def test_the_first_workbook_goes_where_windows_keeps_documents_and_is_kept(home, monkeypatch):
    moved, opened = home / "OneDrive - Société/Documents", []
    moved.mkdir(parents=True)
    (home / "Documents").mkdir()

    def folder_path(window, number, token, flags, answer):
        answer.value = str(moved)
        return 0

    shell = SimpleNamespace(shell32=SimpleNamespace(SHGetFolderPathW=folder_path))
    monkeypatch.setattr(templates, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr(ctypes, "windll", shell, raising=False)
    monkeypatch.setattr(os, "startfile", opened.append, raising=False)
    assert main(["new", "--in-documents", "--open"]) == 0
    assert opened == list(moved.iterdir()) == [moved / "CFLP.xlsm"]
    opened[0].write_text("mine")
    assert main(["new", "--in-documents"]) == 0
    assert opened[0].read_text() == "mine"


@only_windows
def test_set_up_and_the_doctor_name_a_missing_cpp_runtime(system, tmp_path, monkeypatch):
    error = "DLL load failed while importing _typeconv: The specified module could not be found."

    def warm_up(_):
        raise ImportError(error)

    monkeypatch.setattr("cflp_xl.solvers.warm_up_every_engine", warm_up)
    with pytest.raises(InputError, match=r"Visual C\+\+"):
        install.set_up(system.computer)
    broken = program(tmp_path / "python", f"echo 'ImportError: {error}' >&2; exit 1")
    assert "Visual C++" in list(doctor.examine(replace(system.computer, python=broken)))[-1].cure


def test_a_python_that_cannot_solve_fails_the_trial(home, tmp_path):
    broken = program(tmp_path / "python", "echo 'No module named numba' >&2; exit 1")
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
