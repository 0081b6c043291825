"""Answers one request from LibreOffice, or from a formula on a Mac.

`python -m cflp_xl.excel.bridge FOLDER` reads the file `request` there and writes `reply`. A file `stop` asks
a solve to end early. Without a folder it uses standard input and output.
"""

import gc
import os
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path

from cflp_xl.cells.grid import Source
from cflp_xl.cells.page import Page, Value
from cflp_xl.excel.protocol import wire
from cflp_xl.excel.protocol.drawing import in_first_macros, instead_of_paper
from cflp_xl.model import InputError


class _Calc:
    """A host whose cells come in a request, and whose drawing goes back as a reply."""

    name, how_to_stop = "LibreOffice", "Click Stop"

    def __init__(self, request: wire.Request, report: Callable[[str], bool]) -> None:
        self.request, self._report = request, report
        self.sees_corrections = not request.from_first_macros
        self.reply: list[str] = []

    def read(self) -> Source:
        return self.request.source()

    def report(self, text: str) -> bool:
        return self._report(text)

    def draw_page(self, page: Page, looks: Sequence[str]) -> None:
        self.reply.append(wire.record("sheet", page.name))
        if width := max(map(len, page.rows), default=0):
            # Basic splits an empty record into no fields at all, so there are two columns at least.
            rows = wire.rows([[*page.rows[0], *[None] * (2 - len(page.rows[0]))], *page.rows[1:]])
            self.reply += [wire.record("cells", len(rows), max(width, 2)), *rows]
        self.draw([*looks, *(instead_of_paper(page) if self.request.from_first_macros else ())])

    def draw(self, commands: Sequence[str]) -> None:
        self.reply += filter(in_first_macros, commands) if self.request.from_first_macros else commands


def answer(text: str, report: Callable[[str], bool] = lambda text: False) -> str:
    request = wire.Request.parse(text)
    if request.kind == "formula":
        return wire.message(_tables(request))
    from cflp_xl.excel.click import click

    host = _Calc(request, report)
    if following := click(host):
        host.draw([wire.record("then", following)])
    return wire.message(host.reply)


def _tables(request: wire.Request) -> list[str]:
    """The formula's answer, and that of each one with the same arguments: they then share this solve."""
    from cflp_xl.actions.formulas import FUNCTIONS, evaluate

    try:
        arguments = request.arguments()
    except InputError as error:
        return _table(request.name, [[str(error)]])
    takes = {function.name: [argument.name for argument in function.arguments] for function in FUNCTIONS}
    names = [name for name in takes if takes[name] == takes.get(request.name)] or [request.name]
    return [record for name in names for record in _table(name, evaluate(name, arguments))]


def _table(name: str, table: list[list[Value]]) -> list[str]:
    return [wire.record("table", name, len(table), max(map(len, table))), *wire.rows(table, blank="'")]


def _through_files(folder: Path) -> None:
    def report(text: str) -> bool:
        with suppress(OSError):  # On Windows, while LibreOffice is reading it.
            (folder / "progress").write_text(text, "utf-8")
        with suppress(OSError):
            (folder / "stop").unlink()
            return True
        return False

    reply = answer((folder / "request").read_bytes().decode("utf-8", "replace"), report)
    (folder / "reply").write_bytes(reply.encode("utf-8", "replace"))


def _through_pipes() -> None:
    with os.fdopen(os.dup(1), "wb") as output:
        os.dup2(2, 1)  # HiGHS can print stray lines.
        output.write(answer(sys.stdin.buffer.read().decode("utf-8", "replace")).encode("utf-8", "replace"))


if __name__ == "__main__":
    gc.set_threshold(200_000)  # Importing numba makes many objects and little garbage.
    if sys.argv[1:]:
        _through_files(Path(sys.argv[1]))
    else:
        _through_pipes()
    os._exit(0)  # The spreadsheet waits for this process, and taking numba apart is slow.
