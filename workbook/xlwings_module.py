"""Takes xlwings' VBA module from the installed package, with its licence, and cuts it down.

Every edit states how often it must apply, so that a new xlwings stops the build instead of slipping past.
"""

import re
from importlib.metadata import distribution
from pathlib import Path

# The other procedures import formulas, write settings, or find settings that come with a workbook. Some
# have two headings under #If, which LibreOffice cannot compile: it then disables every macro, silently.
_KEPT_PROCEDURES = (
    "RunPython ExecuteMac ExecuteWindows CleanUp XLPyCommand XLPyLoadDLL XLPy GetConfigFilePath GetConfig "
    "GetConfigFromFile WScript FileExists FileExistsOnWindows FileOrFolderExistsOnMac ParentFolder "
    "KillFileOnMac ToMacPath GetMacDir ToPosixPath ShowError ExpandEnvironmentStrings ReadFile SheetExists "
    "CreateGUID CheckConda"
)
_NOTICE = "'Cut down and edited for cflp_xl by workbook/xlwings_module.py.\nOption Private Module\n"
# Each edit is a pattern, its replacement, and how many times it must match.
_EDITS = [
    # Our own settings file, so that those of a user's xlwings are neither read nor changed.
    (r'(PROJECT_NAME As String = )"myaddin"', r'\1"cflp"', 1),
    (r'Attribute VB_Name = "xlwings"\n(#Const App = "Microsoft Excel").*?\n', rf"{_NOTICE}\1\n", 1),
    # Only the user's own file chooses the interpreter: never a sheet, or a file beside a workbook.
    (r"    ' Sheet\n.*?(    ' User Config\n)", r"\1", 1),
    # On Windows, xlwings is first imported by the module that makes it harmless.
    ("import xlwings.utils;", r"import cflp_xl.excel.engine;\g<0>", 2),
    # With /K the shell outlives a Python that fails to start, and Excel waits two minutes for it.
    (" /K ", " /C ", 2),
    # No sheet is taken for Python code, and no workbook's folder goes on the command line or into
    # sys.path. xlwings would fail on a OneDrive address, and on several signs in a folder's name.
    (
        r"    ' Check for embedded Python code\n.*?(\n    OPTIMIZED_CONNECTION =)",
        r'    PYTHONPATH = "false"\n\1',
        1,
    ),
    (r"    ' PythonCommand with embedded code\n.*?(    ' Call Python platform)", r"\1", 1),
    (
        r"    ' TODO: Doesn't automatically check.*?(\n    ' Escaping back)",
        r'    PYTHONPATH = "false"\n\1',
        1,
    ),
]


def xlwings_module() -> str:
    """Return the source of the edited module.

    It starts from the variant for add-ins, which works on the active workbook and so serves a workbook too.
    """
    path = Path(str(distribution("xlwings").locate_file("xlwings/xlwings_custom_addin.bas")))
    original = path.read_text("cp1252")
    head = original[: original.index("Public Function RunPython")]
    source = head + "\n".join(_procedure(original, name) for name in _KEPT_PROCEDURES.split())
    for pattern, replacement, expected in _EDITS:
        source, count = re.subn(pattern, replacement, source, flags=re.DOTALL)
        if count != expected:
            raise ValueError(
                f"xlwings' module has changed: {pattern!r} matches {count} times, not {expected}"
            )
    # The module has no Option Explicit, so VBA would take a lost function for an empty variable.
    all_procedures = set(re.findall(r"^(?:\w+ )?(?:Sub|Function) (\w+)", original, re.MULTILINE))
    dropped = all_procedures - set(_KEPT_PROCEDURES.split())
    without_comments = re.sub(r"(?m)^ *'.*", "", source)
    if lost := dropped & set(re.findall(r"\w+", without_comments)):
        raise ValueError(f"xlwings' module has changed: it now needs {', '.join(sorted(lost))}")
    return source


def _procedure(source: str, name: str) -> str:
    """Return the source of one Sub or Function."""
    pattern = rf"^(?:Public |Private )?(Sub|Function) {name}\(.*?^End \1\n"
    (found,) = re.finditer(pattern, source, re.DOTALL | re.MULTILINE)
    return found[0]
