"""Says where things belong on this computer, and which files "cflp setup" puts there."""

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
class SetupFile:
    """A file that set-up writes.

    Attributes:
        role: What it is for, as the doctor names it.
        path: Where it belongs.
        content: What it must hold.
        executable: Whether it is a script to be run.
        shared: Whether xlwings installs the same file, so that it may be there already and must then stay.
    """

    role: str
    path: Path
    content: bytes
    executable: bool = False
    shared: bool = False


@dataclass(frozen=True)
class Computer:
    """The facts about a computer that set-up depends on. Tests make one for each system.

    Attributes:
        platform: The system, as `sys.platform`.
        home: The user's home folder.
        python: The interpreter that the spreadsheets are to start.
        app_data: The folder %APPDATA%, on Windows.
        code_page: The encoding in which VBA reads a text file, on Windows.
        build: The processor that this Python is for, as `sysconfig.get_platform`.
    """

    platform: str
    home: Path
    python: Path
    app_data: Path
    code_page: str = "mbcs"
    build: str = ""

    @classmethod
    def this(cls) -> "Computer":
        """Describe the computer and the Python that are running now."""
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

    def setup_files(self) -> list[SetupFile]:
        """List the files that set-up must write on this computer."""
        if self.platform == "win32":
            return self._windows_files()
        if self.platform == "darwin":
            return self._mac_files()
        return [SetupFile("Settings", self.settings, self._settings_content({}, "ascii"))]

    def dlls(self) -> list[Path | None]:
        """Find xlwings' DLLs for 32-bit and 64-bit Excel where its macros look. A missing one is None."""
        names = [f"xlwings{bits}-{version('xlwings')}.dll" for bits in (32, 64)]
        folders = self.python.parents[:2]
        return [
            next((folder / name for folder in folders if (folder / name).is_file()), None) for name in names
        ]

    def cure_for_refusal(self, path: Path, error: OSError) -> str:
        """Say what to do when one of set-up's files cannot be read, written or deleted."""
        if self.platform == "darwin" and error.errno == errno.EPERM and self.home / "Library" in path.parents:
            return (
                "macOS guards Excel's folders. Run the command again, and click Allow when Terminal would "
                "like to access data from other apps. If it does not ask, give Terminal Full Disk "
                "Access under System Settings > Privacy & Security."
            )
        return "Close Excel, check that you may write to that folder, and run the command again."

    def _windows_files(self) -> list[SetupFile]:
        settings = self._settings_content(
            {"INTERPRETER_WIN": self._python_path_in_code_page()}, self.code_page
        )
        return [
            SetupFile("Settings", self.settings, settings),
            self._add_in(self.app_data / "Microsoft/Excel/XLSTART"),
        ]

    def _mac_files(self) -> list[SetupFile]:
        """The files that Excel for Mac needs in order to start this Python."""
        library = self.home / "Library"
        scripts = library / "Application Scripts/com.microsoft.Excel"
        script = f"xlwings-{version('xlwings')}.applescript"
        # xlwings puts the interpreter's path into a shell command unquoted, so it gets a plain one.
        launcher = self.folder / "python"
        if shlex.quote(str(launcher)) != str(launcher):
            raise InputError(
                f"Excel cannot start Python from {self.home}: the path has a space or an accent."
            )
        settings = self._settings_content({"INTERPRETER_MAC": str(launcher)}, "ascii")
        launcher_text = _LAUNCHER.format(python=shlex.quote(str(self.python)))
        xlwings_script = Path(str(distribution("xlwings").locate_file(f"xlwings/{script}")))
        return [
            SetupFile("Settings", self.settings, settings),
            SetupFile("Launcher", launcher, launcher_text.encode(), executable=True),
            SetupFile("Excel's settings", self.excel_sandbox / "cflp.conf", settings),
            SetupFile("AppleScript for buttons", scripts / script, xlwings_script.read_bytes(), shared=True),
            SetupFile("AppleScript for formulas", scripts / "cflp.applescript", BRIDGE_SCRIPT.encode()),
            self._add_in(
                library / "Group Containers/UBF8T346G9.Office/User Content.localized/Startup.localized/Excel"
            ),
        ]

    def _add_in(self, folder: Path) -> SetupFile:
        return SetupFile("Add-in", folder / "CFLP.xlam", template("CFLP.xlam").read_bytes())

    def _settings_content(self, for_excel: dict[str, str], encoding: str) -> bytes:
        """Return the settings file, in the form that VBA's `Input #` reads.

        `for_excel` holds the entries that only Excel needs. LibreOffice's are ASCII, whatever the encoding.
        """
        windowless = self.python.with_name("pythonw.exe")
        settings = {
            "XLWINGS_VERSION": version("xlwings"),
            "BRIDGE_PYTHON": (windowless if windowless.is_file() else self.python).as_uri(),
            **for_excel,
        }
        line_end = "\r\n" if self.platform == "win32" else "\n"
        return "".join(f'"{key}","{value}"{line_end}' for key, value in settings.items()).encode(encoding)

    def _python_path_in_code_page(self) -> str:
        """Return the interpreter's path in letters of the code page. VBA and xlwings can use no others."""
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
    """Return Windows' short 8.3 form of a path, where it keeps one."""
    if sys.platform != "win32":
        return str(path)
    import win32api

    return win32api.GetShortPathName(str(path))
