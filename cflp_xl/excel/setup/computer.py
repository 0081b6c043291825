"""Where things belong on this computer, and what "cflp setup" puts there."""

import errno
import os
import shlex
import sys
import sysconfig
from dataclasses import dataclass
from importlib.metadata import distribution, version
from pathlib import Path

from cflp_xl.excel.setup.mac_script import BRIDGE_SCRIPT
from cflp_xl.excel.setup.templates import template
from cflp_xl.model import InputError

INSTALL_CPP_RUNTIME = (
    "Install the Microsoft Visual C++ Redistributable for x64 from "
    "https://aka.ms/vs/17/release/vc_redist.x64.exe, which may need an administrator. "
    "Then run: cflp setup"
)
_LAUNCHER = """\
#!/bin/sh
python={python}
[ -x "$python" ] && exec "$python" "$@"
echo 'Python has been moved or removed. Run "cflp setup" in a terminal, then try again.' >&2
exit 1
"""


@dataclass(frozen=True)
class Piece:
    """A file that set-up writes."""

    role: str
    path: Path
    content: bytes
    executable: bool = False
    shared: bool = False  # Users of xlwings may have it already.


@dataclass(frozen=True)
class Computer:
    platform: str  # As `sys.platform`.
    home: Path
    python: Path
    app_data: Path  # On Windows.
    code_page: str = "mbcs"  # In which VBA reads a text file on Windows.
    build: str = ""  # Which processor this Python is for, as `sysconfig.get_platform`.

    @classmethod
    def this(cls) -> "Computer":
        home = Path.home()
        app_data = Path(os.environ.get("APPDATA", home / "AppData" / "Roaming"))
        python = Path(sys.executable).absolute()  # Not resolved: a link is what makes a virtual environment.
        if python.name == "pythonw.exe":
            python = python.with_name("python.exe")
        return cls(sys.platform, home, python, app_data, build=sysconfig.get_platform())

    @property
    def folder(self) -> Path:
        return self.home / ".cflp"

    @property
    def settings(self) -> Path:
        return self.folder / "cflp.conf"

    @property
    def excel_sandbox(self) -> Path:
        """The only folder that Excel for Mac may read and write without asking."""
        return self.home / "Library/Containers/com.microsoft.Excel/Data"

    def lacks_cpp_runtime(self, error_message: str) -> bool:
        """Tell whether a failed import points to a missing Visual C++ runtime, which numba needs."""
        return self.platform == "win32" and "DLL load failed" in error_message

    def pieces(self) -> list[Piece]:
        if self.platform == "win32":
            return self._windows_pieces()
        if self.platform == "darwin":
            return self._mac_pieces()
        return [Piece("Settings", self.settings, self._settings({}, "ascii"))]

    def dlls(self) -> list[Path | None]:
        """xlwings' DLLs for 32- and 64-bit Excel, in the two folders where its macros look for them."""
        names = [f"xlwings{bits}-{version('xlwings')}.dll" for bits in (32, 64)]
        folders = self.python.parents[:2]
        return [
            next((folder / name for folder in folders if (folder / name).is_file()), None) for name in names
        ]

    def cure_for_refusal(self, path: Path, error: OSError) -> str:
        """What to do when one of set-up's files cannot be read, written or deleted."""
        if self.platform == "darwin" and error.errno == errno.EPERM and self.home / "Library" in path.parents:
            return (
                "macOS guards Excel's folders. Run the command again, and click Allow when Terminal would "
                "like to access data from other apps. If it does not ask, give Terminal Full Disk "
                "Access under System Settings > Privacy & Security."
            )
        return "Close Excel, check that you may write to that folder, and run the command again."

    def _windows_pieces(self) -> list[Piece]:
        settings = self._settings({"INTERPRETER_WIN": self._narrow_path()}, self.code_page)
        return [
            Piece("Settings", self.settings, settings),
            self._add_in(self.app_data / "Microsoft/Excel/XLSTART"),
        ]

    def _mac_pieces(self) -> list[Piece]:
        library = self.home / "Library"
        scripts = library / "Application Scripts/com.microsoft.Excel"
        script = f"xlwings-{version('xlwings')}.applescript"
        # xlwings puts the interpreter's path into a shell command unquoted, so it gets a plain one.
        launcher = self.folder / "python"
        if shlex.quote(str(launcher)) != str(launcher):
            raise InputError(
                f"Excel cannot start Python from {self.home}: the path has a space or an accent."
            )
        settings = self._settings({"INTERPRETER_MAC": str(launcher)}, "ascii")
        start = _LAUNCHER.format(python=shlex.quote(str(self.python)))
        runner = Path(str(distribution("xlwings").locate_file(f"xlwings/{script}")))
        return [
            Piece("Settings", self.settings, settings),
            Piece("Launcher", launcher, start.encode(), executable=True),
            Piece("Excel's settings", self.excel_sandbox / "cflp.conf", settings),
            Piece("AppleScript for buttons", scripts / script, runner.read_bytes(), shared=True),
            Piece("AppleScript for formulas", scripts / "cflp.applescript", BRIDGE_SCRIPT.encode()),
            self._add_in(
                library / "Group Containers/UBF8T346G9.Office/User Content.localized/Startup.localized/Excel"
            ),
        ]

    def _add_in(self, folder: Path) -> Piece:
        return Piece("Add-in", folder / "CFLP.xlam", template("CFLP.xlam").read_bytes())

    def _settings(self, for_excel: dict[str, str], encoding: str) -> bytes:
        """In the form that VBA's `Input #` reads. LibreOffice's entries are ASCII, whatever the encoding."""
        windowless = self.python.with_name("pythonw.exe")
        settings = {
            "XLWINGS_VERSION": version("xlwings"),
            "BRIDGE_PYTHON": (windowless if windowless.is_file() else self.python).as_uri(),
            **for_excel,
        }
        ending = "\r\n" if self.platform == "win32" else "\n"
        return "".join(f'"{key}","{value}"{ending}' for key, value in settings.items()).encode(encoding)

    def _narrow_path(self) -> str:
        """The interpreter's path in letters of the code page: VBA and xlwings' DLL can use no others."""
        if self._fits_code_page(str(self.python)):
            return str(self.python)
        if self._fits_code_page(short := _short_path(self.python)):
            return short
        raise InputError(
            f"Excel cannot start Python from {self.python}: the path has letters outside this computer's "
            "language. Install cflp_xl in a folder such as C:\\cflp, and run cflp setup from there. The "
            "install script takes its folder from the variable CFLP_APP."
        )

    def _fits_code_page(self, text: str) -> bool:
        return text.encode(self.code_page, "replace").decode(self.code_page) == text


def _short_path(path: Path) -> str:
    """Windows' 8.3 form of a path, where it keeps one."""
    if sys.platform != "win32":
        return str(path)
    import win32api

    return win32api.GetShortPathName(str(path))
