"""What VBA asks of Windows or macOS: files, the shell, AppleScript and xlwings' DLL.

Each system has a home folder in which the real `cflp setup` has put its files.
"""

import csv
import os
import re
import shlex
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path
from unittest.mock import patch

from pyopenvba.interpreter._objects import VBAObject, method
from pyopenvba.interpreter._values import EMPTY, VBAInt, error

from cflp_xl.excel.setup.computer import Computer
from tests.excel.simulated import apple_script
from tests.excel.simulated.apple_events import start_mac
from tests.excel.simulated.com import CALLS, from_vba, start_windows, to_vba
from tests.excel.simulated.process import process, seek_licence

# pyOpenVBA has no file statements and calls no DLL, so each becomes a call of a method below. Kill only
# deletes xlwings' log, and the static check reads the declarations.
_REWRITES = {
    r"Open (\w+) For Input As #?(\w+)": r"OpenFile \1",
    r"Line Input #\w+, (\w+)": r"\1 = NextLine()",
    r"Input #\w+, (\w+), (\w+)": r"Call NextRecord(): \1 = Field(0): \2 = Field(1)",
    r"Close #\w+": "",
    r"Kill (\w+)": "",
    r"(Private )?Declare .*": "",
    r"If 0 <> XLPyDLLActivateAuto\(XLPy, (\w+), 1\).*": r"Set XLPy = StartServer(\1)",
}


def rewritten(source):
    for pattern, replacement in _REWRITES.items():
        source = re.sub(rf"(?m)^ *{pattern}\r?$", replacement, source)
    return source


class System:
    def __init__(self, folder):
        self.folder, self.commands, self.popups, self.crashes = folder, [], [], False
        self.programs, self.calls = [], 0  # What xlwings ran, and how often the last Python called Excel.
        self._lines, self._fields = [], []

    def functions(self):
        """VBA's name for each, and what it does."""
        return {
            "environ": lambda name: self.environment.get(name.upper(), ""),
            "freefile": lambda: VBAInt(1, "Integer"),
            "openfile": self._open,
            "eof": lambda _: not self._lines,
            "nextline": lambda: self._lines.pop(0),
            "nextrecord": lambda: setattr(self, "_fields", next(csv.reader([self._lines.pop(0)]))),
            "field": lambda index: self._fields[int(index)],
        }

    def _open(self, path):
        if not self.local(path).is_file():
            raise error(53)
        self._lines = self.read(self.local(path)).splitlines()

    def run_python(self, arguments):
        """`python ... -c CODE ARGUMENTS`, in this process, where the imitated Excel is."""
        at = arguments.index("-c")
        with patch.object(sys, "argv", ["-c", *arguments[at + 2 :]]), patch.object(sys, "path", sys.path[:]):
            before, code = sys.path[:], arguments[at + 1].strip()
            CALLS.clear()
            with patch("xlwings.main.sys", _Sys(self.computer.platform)), process(self.armed):
                if code.startswith("import xlwings"):
                    seek_licence()
                exec(code, {})
            self.calls = CALLS[self.channel]
            assert sys.path == before, "a workbook's folder must not go into sys.path"


class _Sys:
    def __init__(self, platform):
        self.platform = platform

    def __getattr__(self, name):
        return getattr(sys, name)


class Windows(System):
    constants, path, channel = {}, r"C:\Office", "COM"
    guarded = False  # By Defender's rule against Office's child processes.
    environment = {"USERPROFILE": "C:\\Users\\Zoë B", "TEMP": r"C:\Temp"}  # noqa: RUF012

    def __init__(self, folder):
        super().__init__(folder)
        home = self.local(self.environment["USERPROFILE"])
        python = home / "my env/Scripts/python.exe"
        python.parent.mkdir(parents=True)
        # Where pip puts them in a virtual environment.
        self.dlls = [python.parents[1] / f"xlwings{bits}-{version('xlwings')}.dll" for bits in (32, 64)]
        for file in (python, *self.dlls):
            file.touch()
        self.computer = Computer("win32", home, python, home / "AppData/Roaming", "cp1252")

    def start(self, monkeypatch, application):
        self.xlwings = start_windows(monkeypatch, application, self.programs)
        self.armed = self.xlwings.armed

    def local(self, path):
        return self.folder / path.removeprefix("C:\\").replace("\\", "/")

    def read(self, path):
        """In the code page, as VBA does, and with our folder as drive C."""
        text = path.read_text("cp1252")
        return re.sub(
            f'"{re.escape(str(self.folder))}(.*)', lambda found: '"C:' + found[1].replace("/", "\\"), text
        )

    def functions(self):
        return super().functions() | {
            "getattr": self._attributes,
            "createobject": lambda name: {"WScript.Shell": _Shell(self)}[name],
            "loadlibrary": lambda path: VBAInt(int(self.local(path).is_file()), "Long"),
            "startserver": lambda command: _Server(self, command),
        }

    def _attributes(self, path):
        if not self.local(path).exists():
            raise error(53)
        return VBAInt(16 * self.local(path).is_dir(), "Long")


class _Shell(VBAObject):
    def __init__(self, system):
        self.system = system

    @method
    def ExpandEnvironmentStrings(self, text):
        return re.sub(r"%(\w+)%", lambda found: self.system.environment.get(found[1].upper(), found[0]), text)

    @method
    def Popup(self, text, seconds, title, style):
        self.system.popups.append(text)
        return EMPTY

    @method
    def Run(self, command, style, wait):
        if self.system.guarded:
            raise error(70)
        self.system.commands.append(command)
        line, log = re.fullmatch(r'cmd\.exe /C C: & cd "[^"]+" & (.*) 2> "(.+)" ', command).groups()
        assert not re.search(r"[&|<>^]", re.sub(r'"[^"]*"', "", line)), "cmd would cut this command"
        # As Windows' C library parts a command line: a backslash is special only before a quote.
        words = re.findall(r'(?:"(?:\\"|[^"])*"|[^\s"])+', line)
        arguments = [re.sub(r'(\\?)"', lambda found: '"' * len(found[1]), word) for word in words]
        assert self.system.local(arguments[0]) == self.system.computer.python
        if self.system.crashes:
            self.system.local(log).parent.mkdir(exist_ok=True)
            self.system.local(log).write_text("ModuleNotFoundError: No module named 'cflp_xl'")
            return VBAInt(1, "Long")
        self.system.run_python(arguments)
        return VBAInt(0, "Long")


class _Server(VBAObject):
    def __init__(self, system, command):
        self.system = system
        system.commands.append(command)
        if system.crashes:
            raise error(1000, "Could not activate Python COM server, hr = -2147221164")

    @method
    def CallUDF(self, module, name, arguments, book, caller):
        """Each call has a server of its own, which then ends as it does when Excel closes."""
        self.system.xlwings.udfs.udf_modules.clear()
        with process(self.system.armed):
            server = self.system.xlwings.server.XLPython()
            return to_vba(server.CallUDF(module, name, *map(from_vba, (arguments, book, caller))))


class Mac(System):
    constants = {"Mac": True, "Win32": False, "Win64": False, "MAC_OFFICE_VERSION": 16}  # noqa: RUF012
    path, channel = "/Applications/Microsoft Excel.app", "events"
    longest_command = 100_000  # A Mac takes about ten times as much, but Linux does not.

    def __init__(self, folder):
        super().__init__(folder)
        # An interpreter whose path has a space, which xlwings' AppleScript does not quote.
        python = folder / "my env/python"
        python.parent.mkdir(parents=True)
        python.write_text(f'#!/bin/sh\nexec {shlex.quote(sys.executable)} "$@"\n')
        python.chmod(0o755)
        self.computer = Computer("darwin", folder, python, folder)
        self.environment = {"HOME": str(folder / "Library/Containers/com.microsoft.Excel/Data")}
        self.scripts = folder / "Library/Application Scripts/com.microsoft.Excel"
        self.background = []  # Excel takes no Apple event until the macro has ended.

    def start(self, monkeypatch, application):
        self.armed = start_mac(monkeypatch, application)

    def local(self, path):
        """Excel's sandbox sees only its own folder."""
        return Path(path) if path.startswith(self.environment["HOME"]) else self.folder / "hidden"

    def read(self, path):
        return path.read_text("mac_roman")

    def functions(self):
        return super().functions() | {
            "dir": lambda path, _: Path(path).name if self.local(path).exists() else "",
            "macscript": self._script,
            "applescripttask": self._task,
        }

    def _script(self, script):
        return self.environment["HOME"] + "/" if "path to home folder" in script else script.split('"')[1]

    def _shell(self, command):
        if len(command.encode()) > self.longest_command:
            raise error(5)
        own = os.environ | {"HOME": str(self.folder), "TMPDIR": str(self.folder)}
        ended = subprocess.run(["sh", "-c", command], env=own, capture_output=True)
        if ended.returncode:
            raise error(5)
        return ended.stdout.decode().removesuffix("\n")

    def _task(self, file, handler, argument):
        if not (self.scripts / file).is_file():
            raise error(5)
        script = (self.scripts / file).read_text("utf-8")
        assert f"on {handler}(" in script
        if handler == "Exchange":
            self.commands.append(handler)
            return apple_script.call(script, handler, argument, self._shell)
        path, python, code, book, app, _ = argument.split("|")
        # The script's other flags only quieten Python, and its redirections only keep the log.
        setup = f"import xlwings.utils;xlwings.utils.prepare_sys_path('{path}');"
        self.commands.append(f'{python} -B -c "{setup}{code} " "--wb={book}" "--from_xl=1" "--app={app}"')
        arguments = shlex.split(self.commands[-1])
        if (
            subprocess.run([arguments[0], "-S", "-c", ""], capture_output=True).returncode == 0
            and not self.crashes
        ):
            self.background.append(arguments)
        return ""
