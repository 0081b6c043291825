"""The way to the Excel that called: its macros, and its keyboard."""

import sys
from typing import Any

from cflp_xl.excel.engine import xw

_ESCAPE, _HELD = 0x1B, 0x8000


class Link:
    """Each use is one COM call or Apple event. xlwings' own objects would make several."""

    def __init__(self, add_in: str) -> None:
        """`add_in` names the workbook with the macros, if that is not the caller."""
        self.book = xw.Book.caller()
        self.book_name: str = self.book.name
        self.app = self.book.app
        self.on_mac = type(self.book.impl).__module__ == "xlwings._xlmac"
        self._macros = "'{}'!".format((add_in or self.book_name).replace("'", "''"))

    def run(self, macro: str, *arguments: str | float) -> Any:
        if not self.on_mac:
            return self.app.api.Run(self._macros + macro, *arguments)
        # With no time limit, since a message may stay open for longer than AppleScript's minute.
        named = {f"arg{number}": argument for number, argument in enumerate(arguments, 1)}
        return self.app.api.run_VB_macro(self._macros + macro, **named, timeout=-1)

    def sheet(self, name: str) -> Any:
        return self.book.api.worksheets[name] if self.on_mac else self.book.api.Worksheets(name)

    def escape_is_held(self) -> bool:
        """In this Excel. On Windows a macro waits for Python, and Excel may take no click meanwhile."""
        if self.on_mac:
            return False
        windows = sys.modules["xlwings._xlwindows"]
        if not windows.win32api.GetAsyncKeyState(_ESCAPE) & _HELD:
            return False
        _, in_front = windows.win32process.GetWindowThreadProcessId(windows.win32gui.GetForegroundWindow())
        return bool(in_front == self.app.pid)
