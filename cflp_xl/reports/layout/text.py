"""Cells and tables as plain text, for a terminal."""

import re
from collections.abc import Container, Sequence

from cflp_xl.cells.page import Value
from cflp_xl.model.wording import money


def aligned(rows: Sequence[Sequence[str]], left: Container[int] = (0,)) -> str:
    """Rows as lines: the columns in `left` set to the left, and the others to the right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join(
        "  ".join(
            text.ljust(width) if at in left else text.rjust(width)
            for at, (text, width) in enumerate(zip(row, widths, strict=True))
        ).rstrip()
        for row in rows
    )


def shown(value: Value, number_format: str | None) -> str:
    """A cell as a sheet would show it, for the number formats that our pages use."""
    if value is None or isinstance(value, str):
        return value or ""
    code = number_format or "General"
    if code == "General":
        return f"{value + 0.0:.15g}"
    if "E" in code:
        return money(value)
    decimals = len(match[1]) if (match := re.search(r"\.(0+)", code)) else 0
    figure = round(value * (100 if code.endswith("%") else 1), decimals) + 0.0
    return f"{figure:{',' * (',' in code)}.{decimals}f}{'%' * ('%' in code)}"


def two_lines(header: str) -> tuple[str, str]:
    """`header`, broken at the space that leaves it narrowest. A short one stays on the second line."""
    breaks = [(header[:at], header[at + 1 :]) for at, letter in enumerate(header) if letter == " "]
    if len(header) <= 10 or not breaks:
        return "", header
    return min(breaks, key=lambda lines: max(map(len, lines)))
