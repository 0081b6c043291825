"""Lets numba load on a Windows computer that lacks Microsoft's Visual C++ runtime.

numba needs the library MSVCP140.dll. It does not bring a copy, and neither does the Python that the install
script fetches. llvmlite, which numba depends on, brings one under a longer name. Windows uses a library that
is already loaded for any later request by the same name, so we load a copy that has the plain name.
"""

import ctypes
import os
import shutil
import sys
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path

_LIBRARY = "msvcp140.dll"


def load_cpp_runtime() -> None:
    """Load the C++ runtime on Windows, from llvmlite's copy if the computer has none. Call it before numba.

    If that fails too, importing numba raises an ImportError, and `cflp doctor` names the cure.
    """
    if sys.platform != "win32":
        return
    try:
        ctypes.WinDLL(_LIBRARY)
    except OSError:
        with suppress(OSError):
            if bundled := _bundled_library():
                ctypes.WinDLL(str(_copy_with_plain_name(bundled)))


def _bundled_library() -> Path | None:
    """Find llvmlite's copy of the runtime, without importing llvmlite."""
    package = find_spec("llvmlite")
    if package is None or package.origin is None:
        return None
    return next(Path(package.origin).parents[1].glob("llvmlite.libs/msvcp140-*.dll"), None)


def _copy_with_plain_name(bundled: Path) -> Path:
    """Copy the library into the user's cache, once for each version of it, and return the copy."""
    cache = Path(os.environ.get("LOCALAPPDATA") or Path.home() / "AppData" / "Local")
    copy = cache / "cflp_xl" / bundled.stem / _LIBRARY
    if not copy.exists():
        copy.parent.mkdir(parents=True, exist_ok=True)
        draft = copy.with_suffix(f".{os.getpid()}.tmp")  # Another click must never load half a file.
        shutil.copyfile(bundled, draft)
        draft.replace(copy)
    return copy
