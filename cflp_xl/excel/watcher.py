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

_PYTHON = [sys.executable, "-E", "-P", "-m"]
_PULSE_SECONDS = 0.2


def start(url: str) -> None:
    quiet = subprocess.DEVNULL
    subprocess.Popen(
        [*_PYTHON, "cflp_xl.excel.watcher", "watch", url], stdin=quiet, stdout=quiet, stderr=quiet
    )
    _pulse(_folder(url), 0)


def watch(url: str) -> None:
    folder = _folder(url)
    _pulse(folder, 1)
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
        _pulse(folder, beat)
    (folder / "ending").write_text(_fault(bridge.returncode, folder), "utf-8")
    (folder / "ending").replace(folder / "done")


def _fault(code: int, folder: Path) -> str:
    if code == 0 and (folder / "reply").exists():
        return ""
    lines = (folder / "errors").read_text("utf-8", "replace").strip().splitlines()
    cause = lines[-1][:150] if lines else f"exit code {code}"
    return f'Python stopped before it had an answer ({cause}). Run "cflp doctor" in a terminal.'


def _pulse(folder: Path, beat: int) -> None:
    with suppress(OSError):  # On Windows, while LibreOffice is reading it.
        (folder / "pulse").write_text(str(beat))


def _folder(url: str) -> Path:
    path = unquote(urlsplit(url).path)
    return Path(path.lstrip("/") if os.name == "nt" else path)


if __name__ == "__main__":
    {"start": start, "watch": watch}[sys.argv[1]](sys.argv[2])
