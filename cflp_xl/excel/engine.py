"""Imports xlwings, with its harmful side effects switched off. All our code gets xlwings from here.

At exit on Windows, xlwings kills each Excel that has no workbook window, such as Protected View's. On a Mac
it runs any macro named CleanUp, in every Excel. On import, its paid part asks the calling workbook three
times for a licence key, and with one it would run code from that workbook's sheets. It also loads each
package of `_UNWANTED` that is installed, which costs a click seconds, and stops it if one is broken.
"""

import atexit
import sys

_UNWANTED = ("matplotlib", "pandas", "PIL", "plotly", "polars")

# A None in sys.modules makes an import of that name fail, so xlwings takes the package for missing.
_hidden = [name for name in _UNWANTED if name not in sys.modules]
sys.modules.update(dict.fromkeys(_hidden))  # type: ignore[arg-type]
sys.modules.setdefault("xlwings.pro", None)  # type: ignore[arg-type]
# On Windows xlwings imports a generated module of 2.5 MB, and starts Python with -B, which saves no bytecode.
_bytecode_was_off, sys.dont_write_bytecode = sys.dont_write_bytecode, False
try:
    import xlwings as xw
finally:
    sys.dont_write_bytecode = _bytecode_was_off
    for _name in _hidden:
        del sys.modules[_name]

__all__ = ["xw"]

# Cancel what xlwings would do at exit.
for _name in ("xlwings._xlwindows", "xlwings._xlmac"):
    if _platform := sys.modules.get(_name):
        atexit.unregister(_platform.cleanup)
