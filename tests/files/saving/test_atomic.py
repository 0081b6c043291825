import os
import subprocess
import sys

import pytest

from cflp_xl.files.saving.atomic import WriteError, replace_file

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals, limits or links")

# The system refuses to let a file grow past 100 bytes, as a full disk would.
LIMITED = """
import resource, signal, sys
from pathlib import Path
from cflp_xl.files.saving.atomic import replace_file
signal.signal(signal.SIGXFSZ, getattr(signal, sys.argv[2]))
resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))
replace_file(Path(sys.argv[1]), bytes(1000))
"""


@pytest.fixture
def path(tmp_path):
    (tmp_path / "plan.xlsx").write_bytes(b"old")
    return tmp_path / "plan.xlsx"


@pytest.mark.parametrize(
    ("lock", "program"), [("~$plan.xlsx", "Excel"), (".~lock.plan.xlsx#", "LibreOffice")]
)
def test_a_file_open_in_a_spreadsheet_stays_whole(path, lock, program):
    path.with_name(lock).touch()
    with pytest.raises(WriteError, match=f"open in {program}.*Close it"):
        replace_file(path, b"new")
    assert path.read_bytes() == b"old"


def test_a_read_only_file_stays_whole(path):
    path.chmod(0o444)
    with pytest.raises(WriteError, match="read-only"):
        replace_file(path, b"new")
    assert path.read_bytes() == b"old"


def test_a_rename_that_windows_refuses_leaves_the_file_and_no_draft(path, monkeypatch):
    def refuse(*paths):
        raise PermissionError(13, "Access is denied")

    monkeypatch.setattr(os, "replace", refuse)
    with pytest.raises(WriteError, match="open in Excel"):
        replace_file(path, b"new")
    assert (path.read_bytes(), list(path.parent.iterdir())) == (b"old", [path])


@posix
def test_a_full_disk_leaves_the_file_and_no_draft(path):
    run = subprocess.run([sys.executable, "-c", LIMITED, path, "SIG_IGN"], capture_output=True, text=True)
    assert "The disk is full" in run.stderr
    assert (path.read_bytes(), list(path.parent.iterdir())) == (b"old", [path])


@posix
def test_a_kill_in_the_middle_of_the_write_leaves_the_file(path):
    run = subprocess.run([sys.executable, "-c", LIMITED, path, "SIG_DFL"])
    assert run.returncode < 0
    assert sorted(file.stat().st_size for file in path.parent.iterdir()) == [3, 100]
    assert path.read_bytes() == b"old"


@posix
def test_links_and_permissions_are_kept(path):
    path.chmod(0o640)
    link = path.with_name("link.xlsx")
    link.symlink_to(path)
    replace_file(link, b"new")
    assert (link.is_symlink(), path.read_bytes(), path.stat().st_mode & 0o777) == (True, b"new", 0o640)
