"""Writes what the commands show for many inputs, so that two versions of the code can be compared.

A change that should alter no behaviour must leave these files as they were:

    python -m tests.snapshots before     # then make the change
    python -m tests.snapshots after
    diff -r before after

`readings` has the Reading and the answer for each shared input. `pages` has the text and every cell that
each command writes for the two sample workbooks. Name one of them after the folder to write only that.
"""

import contextlib
import csv
import io
import json
import os
import re
import shutil
import sys
import tempfile
from pathlib import Path

import openpyxl

from cflp_xl.cli import main

PROJECT = Path(__file__).parents[1]
SHARED = Path(os.environ.get("CFLP_SHARED", PROJECT.parent / "shared"))
COMMANDS = ("solve", "compare", "why", "sites", "today", "scenarios", "service", "greenfield")
TIMES = re.compile(
    r"\d{4}-\d\d-\d\d[ ,T]+\d\d:\d\d(:\d\d)?|[\d.,]+ (s|ms|seconds)\b|(?<=\"seconds\": )[\d.e-]+"
)


def run_command(*arguments):
    """The exit code and all that the command printed, with JSON on many lines."""
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        code = main(list(arguments))
    printed = out.getvalue()
    with contextlib.suppress(ValueError):
        printed = json.dumps(json.loads(printed), indent=1, ensure_ascii=False)
    return f"$ cflp {' '.join(arguments)}\nexit {code}\n{printed}\n{err.getvalue()}\n"


def cells_of(path):
    """A line for each filled cell of a workbook, with its number format. Cells of seconds are left out."""
    lines = []
    for sheet in openpyxl.load_workbook(path):
        lines.append(f"# {sheet.title}")
        for row in sheet.iter_rows():
            if any(str(cell.value).startswith("Seconds") for cell in row[:1]):
                continue
            filled = [cell for cell in row if cell.value is not None]
            lines += [f"{cell.coordinate} {cell.value!r} {cell.number_format}" for cell in filled]
    return "\n".join(lines)


def readings():
    """A name and a text for each input of the shared folders."""
    for folder in ("layouts", "field", "misreads"):
        rows = csv.DictReader((SHARED / folder / "expected.csv").read_text("utf-8").splitlines())
        for number, row in enumerate(rows):
            source = SHARED / folder / row["input"]
            copy = shutil.copyfile if source.is_file() else shutil.copytree
            name = f"{folder}-{number}-{source.name}"
            copy(source, name)
            flags = row["flags"].split("|") if row.get("flags") else []
            yield name, run_command("inspect", name, *flags) + run_command("solve", name, "--json", *flags)


def pages():
    """A name and a text for each command on each sample workbook."""
    for sample in ("CFLP.xlsm", "CFLP-network.xlsm"):
        for command in COMMANDS:
            shutil.copyfile(PROJECT / "workbook" / sample, sample)
            text = run_command(command, sample)
            yield f"{sample}-{command}", text + cells_of(sample)


def write_snapshots(folder, kinds):
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        for kind in kinds:
            for name, text in {"readings": readings, "pages": pages}[kind]():
                (folder / f"{name}.txt").write_text(TIMES.sub("(time)", text), "utf-8")


if __name__ == "__main__":
    write_snapshots(Path(sys.argv[1]).resolve(), sys.argv[2:] or ("readings", "pages"))
