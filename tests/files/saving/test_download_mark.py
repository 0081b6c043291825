"""A save must not unblock the macros of a mailed workbook. Windows and macOS are imitated."""

import ctypes
import errno
import os
import shutil
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from cflp_xl.cells.page import Page
from cflp_xl.excel.setup.refresh import refresh
from cflp_xl.excel.setup.templates import template
from cflp_xl.files.saving import atomic, attributes, windows
from cflp_xl.files.saving.atomic import WriteError, replace_file
from cflp_xl.files.write import write_pages
from tests.released.interface import WORKBOOK

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the imitations are built on Linux")
ORIGIN, ZONE = "user.xdg.origin.url", b"[ZoneTransfer]\r\nZoneId=3\r\n"
PAGES = [Page("CFLP Results", [["Results"]])]


@pytest.fixture
def mailed(tmp_path):
    path = shutil.copyfile(template("CFLP.xlsm"), tmp_path / "mailed.xlsm")
    try:
        os.setxattr(path, ORIGIN, b"mail")
    except OSError:
        pytest.skip("this drive has no extended attributes")
    os.setxattr(path, "user.tag", b"red")
    return path


def extended(path):
    return {name: os.getxattr(path, name) for name in os.listxattr(path) if name.startswith("user.")}


def pretend(monkeypatch, platform):
    for module in (atomic, attributes):
        monkeypatch.setattr(module, "sys", SimpleNamespace(platform=platform))


def test_a_save_keeps_every_attribute_and_a_copy_gets_the_mark(mailed):
    copy = mailed.with_name("copy.xlsm")
    write_pages(mailed, PAGES)
    write_pages(mailed, PAGES, copy)
    assert extended(mailed) == {ORIGIN: b"mail", "user.tag": b"red"}
    assert extended(copy) == {ORIGIN: b"mail"}


def test_a_refresh_keeps_the_mark(mailed):
    mailed.write_bytes(WORKBOOK.read_bytes())
    assert refresh(mailed)
    assert extended(mailed)[ORIGIN] == b"mail"


def test_macros_are_not_copied_to_a_drive_that_would_lose_the_mark(mailed, monkeypatch):
    def unsupported(*_):
        raise OSError(errno.ENOTSUP, "Operation not supported")

    monkeypatch.setattr(os, "setxattr", unsupported)
    with pytest.raises(WriteError, match="cannot keep the mark"):
        write_pages(mailed, PAGES, mailed.with_name("copy.xlsm"))
    write_pages(mailed, PAGES, mailed.with_name("copy.xlsx"))
    assert sorted(path.name for path in mailed.parent.iterdir()) == ["copy.xlsx", "mailed.xlsm"]


def test_a_mac_keeps_the_quarantine(mailed, monkeypatch):
    """macOS's calls take two more arguments than Linux's, on which they are played here."""
    linux, name = ctypes.CDLL(None), "user.com.apple.quarantine"
    library = SimpleNamespace(
        copyfile=lambda old, new, state, flags: -1,
        getxattr=lambda path, key, value, size, at, flags: linux.getxattr(path, b"user." + key, value, size),
        setxattr=lambda path, key, value, size, at, flags: linux.setxattr(
            path, b"user." + key, value, size, 0
        ),
    )
    pretend(monkeypatch, "darwin")
    monkeypatch.setattr(attributes, "_mac_library", lambda: library)
    replace_file(mailed, b"unmarked")
    assert extended(mailed) == {}
    os.setxattr(mailed, name, b"0083;Mail")
    replace_file(mailed, b"new")
    replace_file(mailed.with_name("copy.xlsm"), b"new", copy_of=mailed)
    assert extended(mailed) == extended(mailed.with_name("copy.xlsm")) == {name: b"0083;Mail"}


@pytest.fixture
def on_windows(tmp_path, monkeypatch):
    """A marked file, and a list of errors for ReplaceFileW to give first. A stream is a file here."""
    errors, rename = [], os.replace

    def move(source, target):
        for stream in ("", ":Zone.Identifier"):
            Path(f"{target}{stream}").unlink(missing_ok=True)
            if os.path.exists(f"{source}{stream}"):
                rename(f"{source}{stream}", f"{target}{stream}")

    def replace_file_w(target, draft, backup):
        code = errors.pop(0) if errors else 0
        if code in (0, 1177):  # After 1177, the old file is left under the backup's name.
            move(target, backup)
        if code == 0:
            move(draft, target)
        return code

    pretend(monkeypatch, "win32")
    monkeypatch.setattr(os, "replace", move)
    monkeypatch.setattr(windows, "_replace_file_w", replace_file_w)
    monkeypatch.setattr(windows, "_PAUSES", (0, 0, 0))
    (tmp_path / "plan.xlsm").write_bytes(b"old")
    (tmp_path / "plan.xlsm:Zone.Identifier").write_bytes(ZONE)
    return tmp_path / "plan.xlsm", errors


def files(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if ":" not in path.name}


@pytest.mark.parametrize("refusals", [[], [32, 1175], [1177, 5], [50]])
def test_windows_keeps_the_mark_and_waits_for_a_virus_scanner(on_windows, refusals):
    path, errors = on_windows
    errors += refusals
    replace_file(path, b"new")
    replace_file(path.with_name("copy.xlsm"), b"copy", copy_of=path)
    assert files(path.parent) == {"plan.xlsm": b"new", "copy.xlsm": b"copy"}
    assert [path.with_name(f"{name}:Zone.Identifier").read_bytes() for name in files(path.parent)] == [
        ZONE
    ] * 2


@pytest.mark.parametrize("code", [32, 1176, 1177])
def test_a_lasting_refusal_on_windows_leaves_the_old_file(on_windows, code):
    path, errors = on_windows
    errors += [code] * 9
    with pytest.raises(WriteError, match="virus scanner"):
        replace_file(path, b"new")
    assert files(path.parent) == {"plan.xlsm": b"old"}


def test_a_file_that_cannot_be_moved_back_is_kept_and_named(on_windows, monkeypatch):
    def refuse(*_):
        raise PermissionError

    path, errors = on_windows
    errors.append(1177)
    monkeypatch.setattr(os, "replace", refuse)
    with pytest.raises(WriteError, match=r"Rename it to plan\.xlsm") as caught:
        replace_file(path, b"new")
    ((name, content),) = files(path.parent).items()
    assert (name in str(caught.value), content) == (True, b"old")
