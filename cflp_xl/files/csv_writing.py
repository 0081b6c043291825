"""Writes rows as a CSV file that both our reader and a spreadsheet read as it is meant."""

import csv
from collections.abc import Sequence
from io import StringIO
from pathlib import Path

from cflp_xl.cells.page import Value
from cflp_xl.files.saving.atomic import check_writable, replace_file
from cflp_xl.model import InputError


def check_target(path: Path) -> None:
    """Raise the error that saving to `path` would raise, so that a long run need not be wasted."""
    if not path.parent.is_dir():
        raise InputError(f"There is no folder {path.parent}. Make it, or choose another.")
    check_writable(path)


def write_rows(path: Path, rows: Sequence[Sequence[Value]]) -> None:
    """Save `rows` at `path`, in UTF-8 with the byte order mark by which Excel recognises that encoding."""
    text, width = StringIO(), max(map(len, rows))
    writer = csv.writer(text)
    for row in rows:
        padding = [""] * (width - len(row))
        writer.writerow([*map(_field, row), *padding])
    replace_file(path, text.getvalue().encode("utf-8-sig"))


def _field(value: Value) -> str:
    """Return a value as the text of one field."""
    if isinstance(value, str):
        # An apostrophe keeps a spreadsheet from taking a name for a formula.
        return f"'{value}" if value.startswith(("=", "+", "-", "@")) else value
    text = "" if value is None else repr(value).removesuffix(".0")
    decimals = text.partition(".")[2]
    if len(decimals) == 3 and "e" not in text:
        return f"{text}0"  # 48.125 could be read as 48125 with a thousands separator, but 48.1250 cannot.
    return text
