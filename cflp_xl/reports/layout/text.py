"""Writes cells and tables as plain text, for a terminal."""

import re
from collections.abc import Container, Sequence

from cflp_xl.cells.page import Value
from cflp_xl.model.wording import money

_LONGEST_UNBROKEN_HEADER = 10


def aligned(rows: Sequence[Sequence[str]], left: Container[int] = (0,)) -> str:
    """Return `rows` as lines of text in columns. Those in `left` are aligned left, and the others right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = []
    for row in rows:
        cells = [
            text.ljust(width) if column in left else text.rjust(width)
            for column, (text, width) in enumerate(zip(row, widths, strict=True))
        ]
        lines.append("  ".join(cells).rstrip())
    return "\n".join(lines)


def shown(value: Value, number_format: str | None) -> str:
    """Return the text that a spreadsheet shows for `value`. Only the formats of `formats.py` are known."""
    if value is None or isinstance(value, str):
        return value or ""
    code = number_format or "General"
    if code == "General":
        return f"{value + 0.0:.15g}"  # Adding 0.0 turns -0.0 into 0.0.
    if "E" in code:
        return money(value)
    if code.endswith("%"):  # A percent sign in quotes is mere text, and does not scale the value.
        value *= 100
    zeros = re.search(r"\.(0+)", code)
    decimals = len(zeros[1]) if zeros else 0
    separator = "," if "," in code else ""
    suffix = "%" if "%" in code else ""
    return f"{round(value, decimals) + 0.0:{separator}.{decimals}f}{suffix}"


def two_lines(header: str) -> tuple[str, str]:
    """Break `header` at the space that leaves it narrowest. A short one stays whole, on the second line."""
    breaks = [(header[:index], header[index + 1 :]) for index, letter in enumerate(header) if letter == " "]
    if len(header) <= _LONGEST_UNBROKEN_HEADER or not breaks:
        return "", header
    return min(breaks, key=lambda lines: max(map(len, lines)))
