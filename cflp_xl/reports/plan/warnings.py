"""Shows the warnings about a problem's inputs where they cannot be missed: beside the total cost."""

from collections.abc import Sequence
from dataclasses import replace

from cflp_xl.cells.page import READING, Box, Outcome, Page
from cflp_xl.model.hints import without_hints
from cflp_xl.model.wording import counted
from cflp_xl.reports.layout.builder import FIRST_ROW
from cflp_xl.reports.layout.styles import WARNING

_MOST_CHARACTERS = 70  # This much of a warning fits a screen beside the total.


def with_warnings(outcome: Outcome, warnings: Sequence[str]) -> Outcome:
    """Return `outcome` with `warnings` added to its summary and its text.

    Its first page is changed in place, to show the first warning and point to the Reading for the rest.
    """
    if not warnings:
        return outcome
    count = counted(len(warnings), "warning")
    first = _shortened(without_hints(warnings[0]))
    _write_on_page(outcome.pages[0], f"Warning: {first} See {READING} ({count}).")
    first_line, _, other_lines = outcome.text.partition("\n")
    text = "\n".join([first_line, *(f"Warning: {warning}" for warning in warnings), other_lines])
    return replace(outcome, summary=f"{outcome.summary} {count}: see {READING}.", text=text)


def _shortened(warning: str) -> str:
    if len(warning) <= _MOST_CHARACTERS:
        return warning
    whole_words, _, _ = warning[:_MOST_CHARACTERS].rpartition(" ")
    return f"{whole_words}..."


def _write_on_page(page: Page, text: str) -> None:
    """Write `text` in C4 if B4 is the total cost, and otherwise in the blank row under the subtitle."""
    if page.rows[FIRST_ROW - 1][:1] == ["Total cost"]:
        row, column, text = FIRST_ROW, 3, f"  {text}"
    else:
        row, column = FIRST_ROW - 1, 1
    cells = page.rows[row - 1]
    page.rows[row - 1] = [*cells[: column - 1], text, *cells[column:]]
    page.styles.append((Box(row, column, row, column), WARNING))
