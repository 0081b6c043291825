"""The entry point for buttons in Excel. The macros call `run` through xlwings' RunPython."""

import atexit
from contextlib import suppress

from cflp_xl.excel.desktop.link import Link


def run(action: str, add_in: str = "", macros: int = 1) -> None:
    """Do an action on the calling workbook.

    Args:
        action: The action's name in the registry, such as "solve", or "check" for Check set-up.
        add_in: The name of the workbook that holds the macros, if that is not the calling one.
        macros: The version of those macros. The first release passes none.
    """
    link = Link(add_in)
    if link.on_mac:
        atexit.register(_clean_up, link)
    # Only now, so that on a Mac an installation that cannot be imported is reported too.
    from cflp_xl.excel.desktop.format_1_macros import Format1Excel
    from cflp_xl.excel.desktop.host import Excel

    host_class = Format1Excel if macros == 1 else Excel
    host_class(link, version=str(macros)).serve(action)


def _clean_up(link: Link) -> None:
    """Run xlwings' macro that shows any traceback and frees the status bar.

    This is needed on a Mac, where Excel does not wait for Python to end.
    """
    with suppress(Exception):  # Excel, or the workbook, may have been closed.
        link.run("xlwings.CleanUp")
