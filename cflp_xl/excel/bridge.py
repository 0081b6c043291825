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
from cflp_xl.excel.protocol.drawing import for_libreoffice, hide_chart_data, known_to_format_1
from cflp_xl.model import InputError

_STDOUT, _STDERR = 1, 2


class _LibreOffice:
    """The `Host` for LibreOffice. Its cells come in the request, and drawing is collected as the reply."""

    name, how_to_stop = "LibreOffice", "Click Stop"

    def __init__(self, request: wire.Request, report: Callable[[str], bool]) -> None:
        self.request, self._report = request, report
        self.sends_corrections = not request.from_format_1_macros
        self.reply: list[str] = []

    def read(self) -> Source:
        return self.request.source()

    def report(self, text: str) -> bool:
        return self._report(text)

    def draw_page(self, page: Page, formatting: Sequence[str]) -> None:
        """Add to the reply the records that write a page's cells and then format them."""
        self.reply.append(wire.record("sheet", page.name))
        if width := max(map(len, page.rows), default=0):
            # Basic splits an empty record into no fields at all, so there are two columns at least.
            width = max(width, 2)
            first_row = [*page.rows[0], *[None] * (width - len(page.rows[0]))]
            rows = wire.rows([first_row, *page.rows[1:]])
            self.reply += [wire.record("cells", len(rows), width), *rows]
        self.draw(formatting)
        if self.request.from_format_1_macros:
            self.draw(hide_chart_data(page))

    def draw(self, commands: Sequence[str]) -> None:
        if self.request.from_format_1_macros:
            commands = [command for command in commands if known_to_format_1(command)]
        self.reply += map(for_libreoffice, commands)


def answer(text: str, report: Callable[[str], bool] = lambda text: False) -> str:
    """Carry out a request, and return the reply. protocol/wire.py defines the text of both.

    Args:
        text: The request, from a button or a formula.
        report: Shows a line of progress, and returns whether the planner has asked to stop.
    """
    request = wire.Request.parse(text)
    if request.kind == "formula":
        return wire.message(_formula_answers(request))
    from cflp_xl.excel.click import click

    host = _LibreOffice(request, report)
    if next_action := click(host):
        host.draw([wire.record("then", next_action)])
    return wire.message(host.reply)


def _formula_answers(request: wire.Request) -> list[str]:
    """Answer the requested formula and all that take the same arguments, so that they share one solve."""
    from cflp_xl.actions.formulas import FUNCTIONS, evaluate

    try:
        arguments = request.arguments()
    except InputError as error:
        return _table_records(request.name, [[str(error)]])
    signatures = {formula.name: [argument.name for argument in formula.arguments] for formula in FUNCTIONS}
    names = [name for name, signature in signatures.items() if signature == signatures.get(request.name)]
    if not names:  # `evaluate` will say that the formula is unknown.
        names = [request.name]
    return [record for name in names for record in _table_records(name, evaluate(name, arguments))]


def _table_records(name: str, table: list[list[Value]]) -> list[str]:
    """Return the records that carry one formula's answer."""
    return [wire.record("table", name, len(table), max(map(len, table))), *wire.rows(table, blank="'")]


def _through_files(folder: Path) -> None:
    """Answer the request in `folder`, and keep the file `progress` there up to date meanwhile."""

    def report(text: str) -> bool:
        with suppress(OSError):  # On Windows, while LibreOffice is reading it.
            (folder / "progress").write_text(text, "utf-8")
        with suppress(OSError):  # There is no such file until the planner asks to stop.
            (folder / "stop").unlink()
            return True
        return False

    reply = answer((folder / "request").read_bytes().decode("utf-8", "replace"), report)
    (folder / "reply").write_bytes(reply.encode("utf-8", "replace"))


def _through_pipes() -> None:
    """Answer the request on standard input, on standard output."""
    with os.fdopen(os.dup(_STDOUT), "wb") as output:
        os.dup2(_STDERR, _STDOUT)  # HiGHS can print stray lines, which must stay out of the reply.
        request = sys.stdin.buffer.read().decode("utf-8", "replace")
        output.write(answer(request).encode("utf-8", "replace"))


if __name__ == "__main__":
    gc.set_threshold(200_000)  # Importing numba makes many objects and little garbage.
    if sys.argv[1:]:
        _through_files(Path(sys.argv[1]))
    else:
        _through_pipes()
    os._exit(0)  # The spreadsheet waits for this process, and taking numba apart is slow.
