"""The public interface as plain data, which is pinned for each release in a file named for its commit.

To pin a release, copy its workbooks here, add them to STUDIES, and run this file with the release's code:

    PYTHONPATH=RELEASE python tests/released/interface.py tests/released/COMMIT.json
"""

import argparse
import contextlib
import inspect
import io
import json
import re
import runpy
import shutil
import sys
import tempfile
from functools import cache
from pathlib import Path

import openpyxl
from pyopenvba import ExcelFile

import cflp_xl
from cflp_xl import cli

HERE = Path(__file__).parent
WORKBOOK = HERE / "format-1.xlsm"
BUILT = Path(cflp_xl.__file__).parents[1] / "workbook"

# The commands whose JSON is pinned, for each released workbook. Solve comes last, and leaves its sheets.
STUDIES = {
    "format-1.xlsm": ("compare", "why", "sites", "today", "scenarios", "solve"),
    "format-2.xlsm": (
        "inspect",
        "compare",
        "why",
        "sites",
        "today",
        "scenarios",
        "service",
        "greenfield",
        "solve",
    ),
    "format-2-network.xlsm": ("inspect", "why", "today", "scenarios", "solve"),
}
_FLAGS = {"greenfield": ["--sites", "2", "--distance", "300"], "service": ["--distance", "300"]}

_SMALL_STUDY = [
    "--small-instances",
    "2",
    "--small-sites",
    "5",
    "--large-instances",
    "1",
    "--large-sites",
    "6",
]
_CALLED_BY_MACROS = {"cflp_xl.excel.macros": "run", "cflp_xl.excel.udfs": "CFLP_"}


def parameters(function):
    """Each parameter's name, kind and default. A default that is an object is known by its class."""

    def default(value):
        plain = isinstance(value, str | int | float | tuple | None)
        return "required" if value is inspect.Parameter.empty else repr(value) if plain else "optional"

    try:
        found = inspect.signature(function).parameters.values()
    except ValueError:
        return []
    return [[one.name, one.kind.name, default(one.default)] for one in found]


@cache
def callables():
    found = {name: getattr(cflp_xl, name) for name in cflp_xl.__all__}
    for name, kind in list(found.items()):
        if inspect.isclass(kind):
            own = {label: one for label, one in vars(kind).items() if not label.startswith("_")}
            found |= {f"{name}.{label}": one for label, one in own.items() if inspect.isfunction(one)}
    for module, prefix in _CALLED_BY_MACROS.items():
        own = runpy.run_module(module).items()  # Not imported: the imitated Windows must be first to do that.
        found |= {f"{module}.{name}": one for name, one in own if name.startswith(prefix)}
    return {name: parameters(one) for name, one in found.items()}


def members():
    def names(kind):
        declared = (name for base in kind.__mro__ for name in getattr(base, "__annotations__", ()))
        bases = (f"is {base.__name__}" for base in kind.__mro__)
        return sorted({*bases, *(name for name in (*vars(kind), *declared) if not name.startswith("_"))})

    return {name: names(kind) for name in cflp_xl.__all__ if inspect.isclass(kind := getattr(cflp_xl, name))}


def flags():
    (commands,) = (one for one in cli._parser()._actions if isinstance(one, argparse._SubParsersAction))
    return {
        name: sorted(flag for action in parser._actions for flag in action.option_strings)
        for name, parser in commands.choices.items()
    }


def keys(data, path=""):
    """Every path of keys in some JSON."""
    if isinstance(data, list):
        return {key for item in data for key in keys(item, path)}
    if not isinstance(data, dict):
        return set()
    return {key for name, item in data.items() for key in (f"{path}/{name}", *keys(item, f"{path}/{name}"))}


def macros():
    """What a button, a cell or a planner's own VBA may call in each workbook, with its arguments."""
    declared = re.compile(
        r"^(?:Public )?(?:Sub (Cflp\w+)\(\)|Function (CFLP_\w+)\((.*?)\)(?: As \w+)?\s*$)", re.M
    )
    found = {}
    for name in ("CFLP.xlsm", "CFLP.xlam"):
        with ExcelFile(BUILT / name) as book:
            code = re.sub(r" _\r?\n\s*", " ", "\n".join(map(book.get_module, book.module_names())))
        found[name] = []
        for macro, formula, arguments in declared.findall(code):
            names = [re.sub(r"Optional |ByVal | As \w+", "", part).strip() for part in arguments.split(",")]
            found[name] += (
                [macro] if macro else [f"{formula} {at} {name}" for at, name in enumerate(names, 1)]
            )
    return found


def _json_keys(*command):
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        assert cli.main([*command, "--json"]) == 0
    return sorted(keys(json.loads(printed.getvalue())))


def outputs(folder, workbook=WORKBOOK.name):
    """The JSON keys of each command on a released workbook, its fixed result cells, and its names."""
    book = shutil.copyfile(HERE / workbook, folder / "plan.xlsm")
    found = {name: _json_keys(name, str(book), *_FLAGS.get(name, ())) for name in STUDIES[workbook]}
    if workbook == WORKBOOK.name:
        found["experiment"] = _json_keys("experiment", *_SMALL_STUDY, "-o", str(folder / "study.xlsx"))
    saved = openpyxl.load_workbook(book)
    labels = (row[0] for row in saved["CFLP Results"]["A4:A12"])
    found["result cells"] = [f"{cell.coordinate} {cell.value}" for cell in labels if cell.value]
    found["names"] = sorted(f"{name} {target.attr_text}" for name, target in saved.defined_names.items())
    return found


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        pinned = {
            "callables": callables(),
            "members": members(),
            "flags": flags(),
            "macros": macros(),
        }
        pinned |= {workbook: outputs(Path(scratch), workbook) for workbook in STUDIES}
    parts = (
        f' "{part}": {{\n' + ",\n".join(f'  "{k}": {json.dumps(v)}' for k, v in items.items()) + "\n }"
        for part, items in pinned.items()
    )
    Path(sys.argv[1]).write_text("{\n" + ",\n".join(parts) + "\n}\n")
