"""Writes results, errors and progress safely, to a terminal, a pipe or a file."""

from __future__ import annotations

import argparse
import os
import re
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from time import monotonic
from typing import TYPE_CHECKING, NoReturn, TextIO

if TYPE_CHECKING:
    from cflp_xl.model import Progress, Reporter

# Control characters and changes of writing direction. In a name they could garble the terminal, or reverse
# the figures after it. Zero-width joiners are left alone, since they are part of some spellings.
_CONTROLS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")
_SECONDS_BETWEEN_REDRAWS, _SECONDS_BETWEEN_LINES = 0.1, 1.0


def accept_any_text() -> None:
    """Make a letter that the terminal's encoding lacks appear as an escape, and raise no error."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")


def say(text: str) -> None:
    """Print a result."""
    _write(sys.stdout, _CONTROLS.sub(" ", text) + "\n")


def warn(text: str) -> None:
    """Print an error, or anything else that is no part of the result."""
    _write(sys.stderr, _CONTROLS.sub(" ", text) + "\n")


class Parser(argparse.ArgumentParser):
    """An argument parser whose errors are free of control characters, which a file name could bring in."""

    def error(self, message: str) -> NoReturn:
        super().error(_CONTROLS.sub(" ", message))


def show_log() -> None:
    """Print the debug log on standard error, with control characters removed."""
    import logging

    class Handler(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            warn(self.format(record))

    logging.basicConfig(handlers=[Handler()])
    logging.getLogger("cflp_xl").setLevel(logging.DEBUG)


@contextmanager
def progress() -> Iterator[Reporter]:
    """Yield a reporter that shows progress on standard error. A solver's own output goes there too."""
    line = _ProgressLine()
    try:
        with _output_diverted():
            yield line.show
    finally:
        line.clear()


class _ProgressLine:
    """Shows progress as one line that is redrawn on a terminal, or as an occasional line in a log."""

    def __init__(self) -> None:
        self._is_terminal = sys.stderr is not None and sys.stderr.isatty()
        self._pause = _SECONDS_BETWEEN_REDRAWS if self._is_terminal else _SECONDS_BETWEEN_LINES
        self._shown_at, self._subject, self._length = monotonic(), "", 0

    def show(self, step: Progress) -> None:
        """Show a step of progress, unless the last was too recent. In a terminal it overwrites the last."""
        # A bare message may announce a long silence, such as the compilation, so it is never held back.
        announces = step.message != self._subject and str(step) == step.message
        if not announces and monotonic() - self._shown_at < self._pause:
            return
        self._shown_at, self._subject = monotonic(), step.message
        if not self._is_terminal:
            warn(str(step))
            return
        text = _CONTROLS.sub(" ", " ".join(str(step).split()))[: shutil.get_terminal_size().columns - 1]
        _write(sys.stderr, "\r" + text.ljust(self._length))
        self._length = len(text)

    def clear(self) -> None:
        if self._length:
            _write(sys.stderr, "\r" + " " * (self._length + 2) + "\r")  # Two more for an echoed ^C.


@contextmanager
def _output_diverted() -> Iterator[None]:
    """Send file descriptor 1 to standard error within the block. HiGHS writes there, past `sys.stdout`."""
    try:
        os.fstat(2)
        saved_stdout = os.dup(1)
    except OSError:  # One of the two is closed.
        yield
        return
    _write(sys.stdout, "")
    os.dup2(2, 1)
    try:
        yield
    finally:
        _flush_c_streams()
        os.dup2(saved_stdout, 1)
        os.close(saved_stdout)


def _flush_c_streams() -> None:
    """Flush what C libraries have buffered, while it still goes to standard error."""
    import ctypes

    with suppress(OSError, AttributeError):
        ctypes.CDLL("ucrtbase" if os.name == "nt" else None).fflush(None)


def _write(stream: TextIO | None, text: str) -> None:
    """Write and flush. A closed pipe is no error, but any other failure to write a result is."""
    if stream is None:
        return
    try:
        stream.write(text)
        stream.flush()
    except OSError as error:
        # Python flushes again as it ends, and would complain then.
        with open(os.devnull, "w") as nowhere:
            os.dup2(nowhere.fileno(), stream.fileno())
        if stream is sys.stdout and not isinstance(error, BrokenPipeError):  # As after `| head`.
            raise
