"""The buttons in Excel. The macros call `run` through xlwings' RunPython."""

import atexit
from contextlib import suppress

from cflp_xl.excel.desktop.link import Link


def run(action: str, add_in: str = "", macros: int = 1) -> None:
    """Do `action` on the calling workbook.

    `add_in` names the workbook with the macros, if another, and `macros` is their version.
    """
    link = Link(add_in)
    if link.on_mac:
        atexit.register(_clean_up, link)
    # Only now, so that on a Mac an installation that cannot be imported is reported too.
    from cflp_xl.excel.desktop.format_1_macros import FirstExcel
    from cflp_xl.excel.desktop.host import Excel

    (FirstExcel if macros == 1 else Excel)(link, str(macros)).serve(action)


def _clean_up(link: Link) -> None:
    """Excel for Mac does not wait for Python. This macro shows any traceback, and frees the status bar."""
    with suppress(Exception):  # Excel, or the workbook, may have been closed.
        link.run("xlwings.CleanUp")
