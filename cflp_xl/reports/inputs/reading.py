"""Shows the Reading, which says how each block of cells was interpreted, as a sheet, as text and as JSON."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from cflp_xl.cells.page import READING, Box, Page, Style
from cflp_xl.reading.dataset import HEADERS, Reading
from cflp_xl.reports.inputs.places import places_page
from cflp_xl.reports.layout.builder import Column, PageBuilder
from cflp_xl.reports.layout.styles import ENTRY, GREY, NOTE, WARNING
from cflp_xl.reports.layout.text import aligned, shown

_INSTRUCTIONS = (
    "How each block of cells was interpreted. To correct a row, fill in its yellow cells and solve again."
)
_SPARE_ROWS = 3  # Blank rows in which the planner can name further ranges.
_ROLE_COLUMN, _USE_AS_COLUMN, _TIMES_COLUMN = 3, 4, 5
_CHOICES_COLUMN = 7  # Holds the items of the drop-down in "Use as".


def reading_pages(reading: Reading) -> list[Page]:
    """Return the sheets that the planner can correct: Reading, and Places if any place was looked up."""
    pages = [reading_page(reading)]
    if reading.places is not None:
        pages.append(places_page(reading.places))
    return pages


def reading_page(reading: Reading) -> Page:
    """Return the Reading sheet: a row for each block of cells, with yellow cells for corrections."""
    builder = PageBuilder(READING, "Reading", _INSTRUCTIONS)
    rows = [[cell or None for cell in entry[: len(HEADERS)]] for entry in reading.entries]
    spare_rows = [[None] * len(HEADERS)] * _SPARE_ROWS
    table = builder.table([Column(header) for header in HEADERS], [*rows, *spare_rows])
    page, body = builder.page, table.body
    page.styles += [
        (body._replace(left=_USE_AS_COLUMN, right=_TIMES_COLUMN), replace(ENTRY, align="left")),
        (Box(body.bottom - _SPARE_ROWS + 1, 1, body.bottom, 1), ENTRY),
    ]
    for row, entry in enumerate(reading.entries, body.top):
        if entry.has_warning:
            builder.style_cell(row, _ROLE_COLUMN, replace(WARNING, wrap=True))
    if reading.warnings:
        builder.heading("Warnings")
        builder.text(reading.warnings)
    page.printed = len(page.rows), _TIMES_COLUMN
    page.freeze = (table.header_row, 0)
    _add_drop_down(builder, body, reading.choices)
    return page


def _add_drop_down(builder: PageBuilder, body: Box, roles: Sequence[str]) -> None:
    """List the `roles` to the right of the table, and offer them in its column "Use as"."""
    page = builder.page
    for row, role in enumerate(("The roles", *roles), body.top - 1):
        builder.append_to_row(row, _CHOICES_COLUMN, [role])
    items = Box(body.top, _CHOICES_COLUMN, body.top + len(roles) - 1, _CHOICES_COLUMN)
    builder.style_cell(body.top - 1, _CHOICES_COLUMN, NOTE)
    page.styles.append((items, Style(colour=GREY)))
    page.widths |= {_USE_AS_COLUMN: 22, _TIMES_COLUMN + 1: 3, _CHOICES_COLUMN: 26}
    page.choices = [(body._replace(left=_USE_AS_COLUMN, right=_USE_AS_COLUMN), items)]


def reading_text(reading: Reading) -> str:
    """Return the Reading for a terminal. The columns for corrections show only if there are any."""
    has_corrections = any(entry.use_as or entry.times is not None for entry in reading.entries)
    columns = len(HEADERS) if has_corrections else _ROLE_COLUMN
    rows = [[shown(cell, None) for cell in entry[:columns]] for entry in reading.entries]
    return aligned([HEADERS[:columns], *rows], left=range(columns)) if rows else ""


def reading_data(reading: Reading) -> list[dict[str, Any]]:
    """Return the Reading for JSON: an object for each row, keyed by the sheet's headers."""
    keys = [header.lower().replace(" ", "_") for header in HEADERS]
    return [dict(zip(keys, entry, strict=False)) for entry in reading.entries]
