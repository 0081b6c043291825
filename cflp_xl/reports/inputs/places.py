"""The places that were found by name, as a sheet that the planner can correct, and as text and data."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from cflp_xl.cells.page import PLACES, Box, Page, Style
from cflp_xl.reading.dataset import CHECK, NOT_FOUND, PLACE_HEADERS, Place
from cflp_xl.reports.layout.builder import Column, PageBuilder
from cflp_xl.reports.layout.styles import ENTRY, NOTE, RED
from cflp_xl.reports.layout.text import aligned

_HOW = 'To correct a place, type a town or "latitude, longitude" in its yellow cell and solve again.'
_OK = 'Type "ok" there if a place to check is right.'
_CREDIT = "Towns: GeoNames (geonames.org), CC BY 4.0. ZIP codes: the package zipcodes."
_DEGREES = "0.0000"
_USE, _REMARK = 5, 6
_MOST_PRINTED = 200


def places_page(places: Sequence[Place]) -> Page:
    builder, places = PageBuilder(PLACES, "Places", f"{_HOW} {_OK}"), _in_order(places)
    columns = [Column(header, _DEGREES if header.endswith("tude") else None) for header in PLACE_HEADERS]
    rows = ([place.kind.capitalize(), *map(_cell, place[1 : len(columns)])] for place in places)
    body = builder.table(columns, rows).body
    page = builder.page
    builder.text([_CREDIT if places else "No place had to be found by name."], NOTE)
    page.widths[_USE], page.freeze = max(page.widths[_USE], 24), (body.top - 1, 0)
    if body.filled:
        entry = replace(ENTRY, number_format="@", align="left")
        page.styles.append((body._replace(left=_USE, right=_USE), entry))
    if has_warning := sum(_urgency(place) > 0 for place in places):
        page.styles.append(
            (Box(body.top, _REMARK, body.top + has_warning - 1, _REMARK), Style(colour=RED, wrap=True))
        )
    return page


def places_text(places: Sequence[Place]) -> str:
    rows = [
        [
            one.kind,
            one.name,
            one.given,
            one.found,
            _degrees(one.latitude),
            _degrees(one.longitude),
            one.remark,
        ]
        for one in _in_order(places)[:_MOST_PRINTED]
    ]
    headers = [*PLACE_HEADERS[: _USE - 1], *PLACE_HEADERS[_REMARK:], PLACE_HEADERS[_REMARK - 1]]
    more = len(places) - len(rows)
    rest = f"\n--json lists the other {more:,} places." if more else ""
    return aligned([headers, *rows], [0, 1, 2, 3, 6]) + rest if rows else ""


def places_data(places: Sequence[Place]) -> list[dict[str, Any]]:
    names = [header.lower().replace(" ", "_") for header in PLACE_HEADERS]
    return [dict(zip(names, place, strict=False)) for place in places]


def _in_order(places: Sequence[Place]) -> list[Place]:
    """What needs a look comes first."""
    return sorted(places, key=lambda place: -_urgency(place))


def _urgency(place: Place) -> int:
    return 2 if place.remark.startswith(NOT_FOUND) else int(place.remark.startswith(CHECK))


def _cell(value: Any) -> Any:
    return None if value == "" else value


def _degrees(value: float | None) -> str:
    return "" if value is None else f"{value:.4f}"
