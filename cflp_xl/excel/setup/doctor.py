"""Checks all that a button or a formula depends on, and names the cure for each fault."""

import subprocess
import sys
from collections.abc import Callable, Iterator
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import NamedTuple

from cflp_xl import __version__
from cflp_xl.excel.protocol import wire
from cflp_xl.excel.setup.computer import INSTALL_CPP_RUNTIME, Computer, SetupFile
from cflp_xl.model import InputError, Progress, Reporter
from cflp_xl.model.wording import join_names

XLWINGS = "0.37.8"  # The version whose macros the workbooks carry.
_SET_UP = "Run: cflp setup"
_REINSTALL = "Run the install script again, or install in a new virtual environment and run: cflp setup"
_NATIVE_PACKAGES = {"win32": ["pywin32"], "darwin": ["appscript", "psutil"]}  # What xlwings needs there.
_DEFENDER_RULES = {  # Microsoft Defender's rules of attack surface reduction, by their ids.
    "d4f940ab-401b-4efc-aadc-ad5f3c50688a": "Block all Office applications from creating child processes",
    "92e97fa1-2edf-4476-bdd6-9dd0b4dddc7b": "Block Win32 API calls from Office macros",
}
_ENFORCED = ("1", "6")  # Block and warn. The others are off and audit.
_LIST_DEFENDER_RULES = (
    "$p = Get-MpPreference -ErrorAction Stop; "
    "$p.AttackSurfaceReductionRules_Ids; '/'; $p.AttackSurfaceReductionRules_Actions"
)
_AUTOMATION_REFUSED = "-1743"  # macOS's number for an Apple event that the user has not allowed.
_ALLOW_AUTOMATION = (
    "In System Settings > Privacy & Security > Automation, allow Excel to be controlled. Then click again."
)
_LOG_LINES_SHOWN = 4  # An error from an Apple event takes that many.
_TRIAL_SECONDS = 300  # Time enough to compile.
# Costs, capacities, demands and fixed costs.
# Two sites, of which the dearer to open is the cheaper in all: 30 + 4 x 1 against 10 + 4 x 9.
_TRIAL_ARGUMENTS = [[[9.0], [1.0]], [[5.0], [5.0]], [[4.0]], [[10.0], [30.0]]]
_TRIAL_COST = 34.0


class Finding(NamedTuple):
    """The result of one check. `cure` says what to do about a fault, and is empty if all is well."""

    subject: str
    detail: str
    cure: str = ""


def examine(computer: Computer, progress: Reporter | None = None) -> Iterator[Finding]:
    """Run every check of the installation, and yield the findings.

    Args:
        computer: The computer to examine.
        progress: Is told before the trial solve, which can take a minute.
    """
    yield Finding("Python", f"{sys.version.split()[0]} at {computer.python}, with cflp_xl {__version__}")
    yield _check_packages(computer)
    yield from _guarded("Settings", lambda: [_check_file(computer, file) for file in computer.setup_files()])
    yield from windows_obstacles(computer)
    if computer.platform == "darwin":
        yield from _last_click_on_mac(computer)
    yield from _guarded("Compiled solver", lambda: [_check_compiled()])
    if progress:
        progress(Progress("Trying a small solve, which first compiles the solver if need be"))
    yield from _guarded("Trial solve", lambda: [_trial_solve(computer)])


def windows_obstacles(computer: Computer) -> list[Finding]:
    """Check what can stop Excel on Windows even after a set-up that went well."""
    if computer.platform != "win32":
        return []
    return [
        _check_dlls(computer),
        *_guarded("Add-in", lambda: _check_redirection(computer)),
        _check_defender(),
    ]


def examine_workbook(path: Path) -> Finding:
    """Check that a saved workbook has this version's macros."""
    from cflp_xl.excel.setup.refresh import stale_modules

    if stale_modules(path):
        return Finding(
            "Macros", f"Those of {path.name} are not this version's", f'Run: cflp refresh "{path}"'
        )
    return Finding("Macros", f"Those of {path.name} are up to date")


def _guarded(subject: str, check: Callable[[], list[Finding]]) -> list[Finding]:
    """Run a check, and turn any error that it raises into a finding about `subject`."""
    try:
        return check()
    except InputError as error:
        return [Finding(subject, "Cannot be set up", str(error))]
    except Exception as error:  # A broken installation can fail in any way, and this is where to say so.
        return [Finding(subject, f"{type(error).__name__}: {error}", _REINSTALL)]


def _check_packages(computer: Computer) -> Finding:
    """Check that the main packages are installed, and that xlwings is the macros' version."""
    native = _NATIVE_PACKAGES.get(computer.platform, [])
    try:
        versions = {
            name: version(name) for name in ["xlwings", "numba", "numpy", "scipy", "openpyxl", *native]
        }
    except PackageNotFoundError as error:
        return Finding("Packages", f"{error.name} is missing", _REINSTALL)
    if versions["xlwings"] != XLWINGS:
        pip = f'"{computer.python}" -m pip install xlwings=={XLWINGS}'
        cure = f"Run the install script again. Or run: {pip}, and then: cflp setup"
        return Finding("Packages", f"xlwings is {versions['xlwings']}, but the macros need {XLWINGS}", cure)
    return Finding("Packages", ", ".join(f"{name} {number}" for name, number in versions.items()))


def _check_file(computer: Computer, file: SetupFile) -> Finding:
    """Check that one of set-up's files is there, with the right content."""
    try:
        content = file.path.read_bytes()
    except (FileNotFoundError, NotADirectoryError):
        return Finding(file.role, f"{file.path} is missing", _SET_UP)
    except OSError as error:
        cure = computer.cure_for_refusal(file.path, error)
        return Finding(file.role, f"{file.path} cannot be read: {error.strerror}", cure)
    if content != file.content:
        return Finding(file.role, f"{file.path} is for another Python or another version", _SET_UP)
    return Finding(file.role, str(file.path))


def _check_dlls(computer: Computer) -> Finding:
    """Check that the DLLs through which formulas reach Python are where the macros look."""
    if all(dlls := computer.dlls()):
        return Finding("DLL for formulas", str(dlls[-1]))
    if computer.build == "win-arm64":
        cure = "Run install-windows.cmd, which fetches the x64 Python. Windows on ARM runs that too."
        return Finding("DLL for formulas", "xlwings has no DLLs for an ARM Python", cure)
    # "pip install --user" puts them in a folder where xlwings' macros do not look.
    return Finding(
        "DLL for formulas", f"xlwings' DLLs are not in {computer.python.parent} or above it", _REINSTALL
    )


def _check_redirection(computer: Computer) -> list[Finding]:
    """Find files that Excel cannot see, because the Microsoft Store's Python wrote them.

    Windows keeps what that Python writes under AppData in a private copy, which `resolve` shows.
    """
    cure = "Run install-windows.cmd, which fetches a Python that is not the Microsoft Store's."
    return [
        Finding(file.role, f"Windows put it in {file.path.resolve()}, where Excel does not look", cure)
        for file in computer.setup_files()
        if "LocalCache" in file.path.resolve().parts
    ]


def _check_defender() -> Finding:
    """Ask Microsoft Defender whether one of its rules keeps Excel from starting Python."""
    try:
        answer = subprocess.run(
            ["powershell", "-NoProfile", "-NonInteractive", "-Command", _LIST_DEFENDER_RULES],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            check=True,
            timeout=30,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        ).stdout.decode(errors="replace")
    except (OSError, subprocess.SubprocessError):
        return Finding(
            "Defender", 'Not checked. If a click says "Permission denied", see docs/how-to/troubleshooting.md'
        )
    rules, _, actions = answer.lower().partition("/")
    enforced = {
        rule for rule, action in zip(rules.split(), actions.split(), strict=False) if action in _ENFORCED
    }
    if names := [f'"{name}"' for rule, name in _DEFENDER_RULES.items() if rule in enforced]:
        cure = (
            "Ask your IT department for an exception. Until then, close the workbook and run: cflp solve FILE"
        )
        return Finding(
            "Defender", f"Excel may be unable to start Python, by the rule {join_names(names)}", cure
        )
    return Finding("Defender", "No rule keeps Excel from starting Python")


def _last_click_on_mac(computer: Computer) -> list[Finding]:
    """Report the error in xlwings' log, which is left behind only when Python could not reach Excel."""
    log = computer.excel_sandbox / "xlwings.log"
    try:
        text = log.read_text("utf-8", "replace")
    except OSError:
        return []
    if "Traceback" not in text:
        return []
    error = " ".join(line.strip() for line in text.strip().splitlines()[-_LOG_LINES_SHOWN:])
    cure = _ALLOW_AUTOMATION if _AUTOMATION_REFUSED in text else f"Click again. The whole error is in {log}"
    return [Finding("Last click", f"Python failed before it reached Excel: {error}", cure)]


def _check_compiled() -> Finding:
    from cflp_xl.solvers import is_compiled

    if is_compiled():
        return Finding("Compiled solver", "Ready")
    return Finding("Compiled solver", "Not compiled yet, so the first solve is slow", _SET_UP)


def _trial_solve(computer: Computer) -> Finding:
    """Solve a small problem in a new Python, started as a spreadsheet starts it."""
    request = [wire.record(wire.VERSION, "formula", "CFLP_COST")]
    for rows in _TRIAL_ARGUMENTS:
        request += [wire.record("grid", "", 1, 1, len(rows)), *wire.rows(rows)]
    process = subprocess.run(
        [computer.python, "-E", "-P", "-m", "cflp_xl.excel.bridge"],
        input=wire.message(request).encode(),
        capture_output=True,
        timeout=_TRIAL_SECONDS,
    )
    reply = process.stdout.decode().split(wire.RECORD)
    heading = wire.record("table", "CFLP_COST", 1, 1)
    if heading not in reply:
        error_lines = process.stderr.decode(errors="replace").strip().splitlines()
        cause = error_lines[-1] if error_lines else f"exit code {process.returncode}"
        return _failed_trial(computer, f"A new Python gave no answer: {cause}")
    cost = reply[reply.index(heading) + 1].lstrip("'")
    if cost != repr(_TRIAL_COST):
        return _failed_trial(computer, f"Gave {cost}, not {_TRIAL_COST:g}")
    return Finding("Trial solve", "Gave the known optimum")


def _failed_trial(computer: Computer, detail: str) -> Finding:
    cure = INSTALL_CPP_RUNTIME if computer.lacks_cpp_runtime(detail) else _REINSTALL
    return Finding("Trial solve", detail, cure)
