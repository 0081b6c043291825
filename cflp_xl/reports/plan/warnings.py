"""Puts the reader's warnings beside the total, in every kind of display."""

from collections.abc import Sequence
from dataclasses import replace

from cflp_xl.cells.page import READING, Box, Outcome, Page
from cflp_xl.model.wording import counted
from cflp_xl.reports.layout.styles import WARNING

_TOTAL_ROW, _GAP_ROW = 4, 3
_LONGEST = 70  # So much fits a screen beside the total.


def with_warnings(outcome: Outcome, warnings: Sequence[str]) -> Outcome:
    if not warnings:
        return outcome
    count = counted(len(warnings), "warning")
    first = warnings[0] if len(warnings[0]) <= _LONGEST else f"{warnings[0][:_LONGEST].rpartition(' ')[0]}..."
    _mark(outcome.pages[0], f"Warning: {first} See {READING} ({count}).")
    total, _, rest = outcome.text.partition("\n")
    text = "\n".join([total, *(f"Warning: {warning}" for warning in warnings), rest])
    return replace(outcome, summary=f"{outcome.summary} {count}: see {READING}.", text=text)


def _mark(page: Page, text: str) -> None:
    """In C4 where B4 is the total, and else in the empty row under the title."""
    has_total = page.rows[_TOTAL_ROW - 1][:1] == ["Total cost"]
    row, column = (_TOTAL_ROW, 3) if has_total else (_GAP_ROW, 1)
    cells = page.rows[row - 1]
    page.rows[row - 1] = [*cells[: column - 1], f"  {text}" if has_total else text, *cells[column:]]
    page.styles.append((Box(row, column, row, column), WARNING))
