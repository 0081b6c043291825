"""Rows into a CSV file that our reader and a spreadsheet both take as they are meant."""

import csv
from collections.abc import Sequence
from io import StringIO
from pathlib import Path

from cflp_xl.cells.page import Value
from cflp_xl.files.saving.atomic import check_writable, replace_file
from cflp_xl.model import InputError


def check_target(path: Path) -> None:
    """Raise now, before a long run, what saving would raise after it."""
    if not path.parent.is_dir():
        raise InputError(f"There is no folder {path.parent}. Make it, or choose another.")
    check_writable(path)


def write_rows(path: Path, rows: Sequence[Sequence[Value]]) -> None:
    text, width = StringIO(), max(map(len, rows))
    csv.writer(text).writerows([*map(_field, row), *[""] * (width - len(row))] for row in rows)
    replace_file(path, text.getvalue().encode("utf-8-sig"))


def _field(value: Value) -> str:
    """A spreadsheet must take no name for a formula, and the reader no 48.125 for a whole number."""
    if isinstance(value, str):
        return f"'{value}" if value.startswith(("=", "+", "-", "@")) else value
    text = "" if value is None else repr(value).removesuffix(".0")
    return f"{text}0" if len(text.partition(".")[2]) == 3 and "e" not in text else text
