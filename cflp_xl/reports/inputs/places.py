"""Shows the places that were looked up by name: as a sheet that the planner can correct, text and JSON."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from cflp_xl.cells.page import PLACES, Box, Page, Style, Value
from cflp_xl.reading.dataset import CHECK, NOT_FOUND, PLACE_HEADERS, Place
from cflp_xl.reports.layout.builder import Column, PageBuilder
from cflp_xl.reports.layout.formats import DEGREES
from cflp_xl.reports.layout.styles import ENTRY, NOTE, RED
from cflp_xl.reports.layout.text import aligned, shown

_INSTRUCTIONS = (
    'To correct a place, type a town or "latitude, longitude" in its yellow cell and solve again. '
    'Type "ok" there if a place to check is right.'
)
_CREDIT = "Towns: GeoNames (geonames.org), CC BY 4.0. ZIP codes: the package zipcodes."
_USE_INSTEAD_COLUMN, _REMARK_COLUMN = 5, 6
_MOST_TERMINAL_ROWS = 200


def places_page(places: Sequence[Place]) -> Page:
    """Return the Places sheet. The places that need the planner's attention come first, in red."""
    builder = PageBuilder(PLACES, "Places", _INSTRUCTIONS)
    columns = [
        Column(header, DEGREES if header in ("Latitude", "Longitude") else None) for header in PLACE_HEADERS
    ]
    table = builder.table(columns, map(_sheet_row, _most_urgent_first(places)))
    builder.text([_CREDIT if places else "No place had to be found by name."], NOTE)
    page, body = builder.page, table.body
    page.widths[_USE_INSTEAD_COLUMN] = max(page.widths[_USE_INSTEAD_COLUMN], 24)
    page.freeze = (table.header_row, 0)
    if body.filled:
        corrections = body._replace(left=_USE_INSTEAD_COLUMN, right=_USE_INSTEAD_COLUMN)
        page.styles.append((corrections, replace(ENTRY, number_format="@", align="left")))
    doubtful_count = sum(_urgency(place) > 0 for place in places)
    if doubtful_count:
        remarks = Box(body.top, _REMARK_COLUMN, body.top + doubtful_count - 1, _REMARK_COLUMN)
        page.styles.append((remarks, Style(colour=RED, wrap=True)))
    return page


def places_text(places: Sequence[Place]) -> str:
    """Return the places as a table for a terminal, or "" if there are none."""
    if not places:
        return ""
    rows = [["Kind", "Name", "Given", "Found", "Latitude", "Longitude", "Remark"]]
    for place in _most_urgent_first(places)[:_MOST_TERMINAL_ROWS]:
        degrees = shown(place.latitude, DEGREES), shown(place.longitude, DEGREES)
        rows.append([place.kind, place.name, place.given, place.found, *degrees, place.remark])
    text = aligned(rows, left=[0, 1, 2, 3, 6])
    if len(places) > _MOST_TERMINAL_ROWS:
        text += f"\n--json lists the other {len(places) - _MOST_TERMINAL_ROWS:,} places."
    return text


def places_data(places: Sequence[Place]) -> list[dict[str, Any]]:
    """Return the places for JSON: an object for each, keyed by the sheet's headers."""
    keys = [header.lower().replace(" ", "_") for header in PLACE_HEADERS]
    return [dict(zip(keys, place, strict=False)) for place in places]


def _sheet_row(place: Place) -> list[Value]:
    texts = place.kind.capitalize(), place.name, place.given, place.found, place.use, place.remark
    return [*(text or None for text in texts), place.latitude, place.longitude]


def _most_urgent_first(places: Sequence[Place]) -> list[Place]:
    return sorted(places, key=_urgency, reverse=True)


def _urgency(place: Place) -> int:
    """Return 2 for a place that was not found, 1 for one to check, and 0 for any other."""
    if place.remark.startswith(NOT_FOUND):
        return 2
    return 1 if place.remark.startswith(CHECK) else 0
