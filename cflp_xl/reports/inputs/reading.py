"""The Reading as a sheet that the planner can correct, and as text and data."""

from dataclasses import replace
from typing import Any

from cflp_xl.cells.page import READING, Box, Page, Style
from cflp_xl.reading.dataset import HEADERS, Reading
from cflp_xl.reports.inputs.places import places_page
from cflp_xl.reports.layout.builder import Column, PageBuilder
from cflp_xl.reports.layout.styles import ENTRY, GREY, NOTE, WARNING
from cflp_xl.reports.layout.text import aligned, shown

_HOW = "What each block of cells is taken for. To correct a line, fill in its yellow cells and solve again."
_SPARE_ROWS = 3  # For ranges of the planner's own.
_USE_AS, _TIMES, _ROLES = 4, 5, 7


def reading_pages(reading: Reading) -> list[Page]:
    """The sheets that the planner can correct."""
    return [reading_page(reading), *([] if reading.places is None else [places_page(reading.places)])]


def reading_page(reading: Reading) -> Page:
    builder = PageBuilder(READING, "Reading", _HOW)
    rows = [*(entry[: len(HEADERS)] for entry in reading.entries), *[[None] * len(HEADERS)] * _SPARE_ROWS]
    body = builder.table(
        [Column(header) for header in HEADERS], ([cell or None for cell in row] for row in rows)
    ).body
    page = builder.page
    page.styles += [
        (body._replace(left=_USE_AS, right=_TIMES), replace(ENTRY, align="left")),
        (Box(body.bottom - _SPARE_ROWS + 1, 1, body.bottom, 1), ENTRY),
    ]
    for row, entry in enumerate(reading.entries, body.top):
        if entry.has_warning:
            builder.mark(row, 3, replace(WARNING, wrap=True))
    if reading.warnings:
        builder.heading("Warnings")
        builder.text(reading.warnings)
    page.printed = len(page.rows), _TIMES
    roles = Box(body.top, _ROLES, body.top + len(reading.choices) - 1, _ROLES)
    page.rows += [[] for _ in range(roles.bottom - len(page.rows))]
    for row, role in enumerate(("The roles", *reading.choices), roles.top - 1):
        page.rows[row - 1] = [*page.rows[row - 1], *[None] * (_ROLES - 1 - len(page.rows[row - 1])), role]
    page.styles += [
        (roles._replace(top=roles.top - 1, bottom=roles.top - 1), NOTE),
        (roles, Style(colour=GREY)),
    ]
    page.widths |= {_USE_AS: 22, _TIMES + 1: 3, _ROLES: 26}
    page.choices, page.freeze = [(body._replace(left=_USE_AS, right=_USE_AS), roles)], (body.top - 1, 0)
    return page


def reading_text(reading: Reading) -> str:
    """The last two columns show only where the planner has filled them in."""
    width = len(HEADERS) if any(one.use_as or one.times is not None for one in reading.entries) else 3
    rows = [[shown(cell, None) for cell in entry[:width]] for entry in reading.entries]
    return aligned([HEADERS[:width], *rows], range(width)) if rows else ""


def reading_data(reading: Reading) -> list[dict[str, Any]]:
    names = [header.lower().replace(" ", "_") for header in HEADERS]
    return [dict(zip(names, entry, strict=False)) for entry in reading.entries]
