"""Connects to the Excel that started this Python: its macros, its sheets and its keyboard."""

import sys
from typing import Any

from cflp_xl.excel.engine import xw

_ESCAPE_KEY, _KEY_IS_DOWN = 0x1B, 0x8000


class Link:
    """The connection to the calling workbook.

    Each use is one COM call or Apple event, where xlwings' own objects would make several.
    """

    def __init__(self, add_in: str) -> None:
        """Find the caller. `add_in` names the workbook with the macros, if that is another."""
        self.book = xw.Book.caller()
        self.book_name: str = self.book.name
        self.app = self.book.app
        self.on_mac = type(self.book.impl).__module__ == "xlwings._xlmac"
        self._macro_prefix = "'{}'!".format((add_in or self.book_name).replace("'", "''"))

    def run(self, macro: str, *arguments: str | float) -> Any:
        """Run one of our macros, and return its result."""
        if not self.on_mac:
            return self.app.api.Run(self._macro_prefix + macro, *arguments)
        # With no time limit, since a message may stay open for longer than AppleScript's minute.
        named = {f"arg{number}": argument for number, argument in enumerate(arguments, 1)}
        return self.app.api.run_VB_macro(self._macro_prefix + macro, **named, timeout=-1)

    def sheet(self, name: str) -> Any:
        """Return a worksheet as an object of pywin32 or appscript."""
        return self.book.api.worksheets[name] if self.on_mac else self.book.api.Worksheets(name)

    def escape_is_held(self) -> bool:
        """Tell whether Esc is held down while this Excel is in front.

        That is how to stop on Windows, where a macro waits for Python and Excel may take no click meanwhile.
        """
        if self.on_mac:
            return False
        windows = sys.modules["xlwings._xlwindows"]
        if not windows.win32api.GetAsyncKeyState(_ESCAPE_KEY) & _KEY_IS_DOWN:
            return False
        _, foreground_process = windows.win32process.GetWindowThreadProcessId(
            windows.win32gui.GetForegroundWindow()
        )
        return bool(foreground_process == self.app.pid)
