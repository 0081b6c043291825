"""Runs the bridge for LibreOffice, and tells it if that dies. Basic cannot see a process end.

    python -m cflp_xl.excel.watcher watch FOLDER_URL    returns when the bridge has ended
    python -m cflp_xl.excel.watcher start FOLDER_URL    returns at once, and leaves `watch` running

The file `pulse` changes for as long as the watcher lives. `done` appears last: it is empty if `reply`
is whole, and otherwise holds a message. This module imports nothing heavy, so that it starts at once.
"""

import os
import subprocess
import sys
from contextlib import suppress
from itertools import count
from pathlib import Path
from threading import Thread
from urllib.parse import unquote, urlsplit

_PYTHON = [sys.executable, "-E", "-P", "-m"]  # Neither the environment nor the current folder adds modules.
_PULSE_SECONDS = 0.2


def start(url: str) -> None:
    """Start a watcher in the background, and write the first pulse to show that Python works."""
    nowhere = subprocess.DEVNULL
    subprocess.Popen(
        [*_PYTHON, "cflp_xl.excel.watcher", "watch", url], stdin=nowhere, stdout=nowhere, stderr=nowhere
    )
    _write_pulse(_folder_from_url(url), beat=0)


def watch(url: str) -> None:
    """Run the bridge on the folder at `url`, keep the pulse going until it ends, and then write `done`."""
    folder = _folder_from_url(url)
    _write_pulse(folder, beat=1)
    with (folder / "errors").open("wb") as errors:
        command = [*_PYTHON, "cflp_xl.excel.bridge", str(folder)]
        bridge = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, stderr=errors)
    waiting = Thread(target=bridge.wait)
    waiting.start()
    for beat in count(2):
        waiting.join(_PULSE_SECONDS)
        if not folder.is_dir():  # LibreOffice has closed, or given up.
            bridge.kill()
            return
        if not waiting.is_alive():
            break
        _write_pulse(folder, beat)
    # Written under another name first, so that LibreOffice never reads half of it.
    (folder / "ending").write_text(_failure_message(bridge.returncode, folder), "utf-8")
    (folder / "ending").replace(folder / "done")


def _failure_message(code: int, folder: Path) -> str:
    """Say why the bridge ended with no reply, given its exit code. Return "" if it did reply."""
    if code == 0 and (folder / "reply").exists():
        return ""
    lines = (folder / "errors").read_text("utf-8", "replace").strip().splitlines()
    cause = lines[-1][:150] if lines else f"exit code {code}"
    return f'Python stopped before it had an answer ({cause}). Run "cflp doctor" in a terminal.'


def _write_pulse(folder: Path, beat: int) -> None:
    with suppress(OSError):  # On Windows, while LibreOffice is reading it.
        (folder / "pulse").write_text(str(beat))


def _folder_from_url(url: str) -> Path:
    """Turn a file URL from LibreOffice into a path."""
    path = unquote(urlsplit(url).path)
    return Path(path.lstrip("/") if os.name == "nt" else path)


if __name__ == "__main__":
    {"start": start, "watch": watch}[sys.argv[1]](sys.argv[2])
