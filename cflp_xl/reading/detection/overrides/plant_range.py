"""Reads the `plants` range of a formula: a row for each plant, with its cost per unit to each site."""

import numpy as np

from cflp_xl.model import InputError
from cflp_xl.reading.detection.headers import words
from cflp_xl.reading.detection.overrides.pointed_ranges import PointedRange
from cflp_xl.reading.lines import (
    CAPACITY,
    COST,
    CUSTOMER,
    DIRECT,
    FIXED,
    HANDLING,
    INBOUND,
    PLANT,
    PLANT_ROLES,
    SITE,
    STATES,
    Line,
)
from cflp_xl.reading.tables.labels import Labels
from cflp_xl.reading.tables.sheet import BLANK, NUMBER, TEXT

_FIELDS_IN_ORDER = (CAPACITY, FIXED, HANDLING)


def plant_lines(pointed: PointedRange, sites: Labels, customers: Labels) -> list[Line]:
    """Make the lines of the plants' names, lanes and fields, given the formula's `sites` and `customers`.

    Headers and names are optional. With no headers, the costs are followed by the capacity, the fixed cost
    and the unit cost. Headers may also stand down the side. A header that names a customer and no site is for
    a direct lane.
    """
    if _is_headed(pointed, sites) and _count_headers(pointed.turned, sites) > _count_headers(pointed, sites):
        pointed = pointed.turned
    sheet, has_headers = pointed.sheet, _is_headed(pointed, sites)
    entries = pointed.rows[1:] if has_headers else pointed.rows
    rows = np.array([row for row in entries if sheet.kinds[row].any()], int)
    if not len(rows):
        raise InputError(f"{pointed.described} has only headers. Give a row for each plant.")
    has_names = bool((sheet.kinds[rows, 0] == TEXT).all()) or (has_headers and _has_corner(pointed))
    names = (
        Labels.of(sheet, rows, 0) if has_names else Labels.given([f"Plant {k + 1}" for k in range(len(rows))])
    )
    columns = pointed.columns[1:] if has_names else pointed.columns
    columns = [at for at in columns if sheet.kinds[:, at].any() or not has_headers]
    site_count = len(sites.which)
    in_order = dict(zip(columns[site_count:], _FIELDS_IN_ORDER, strict=False))
    fields, direct = _columns_by_header(pointed, columns, sites, customers) if has_headers else (in_order, [])
    lanes = [at for at in columns if at not in fields and at not in direct]
    if len(lanes) != site_count:
        raise InputError(
            f"{pointed.described} has {len(lanes)} columns of costs, but there are {site_count} sites. "
            "Give one for each, then perhaps columns headed Capacity, Fixed cost, Unit cost and Status."
        )

    def line(line_columns: list[int], role: str, **across: Labels) -> Line:
        return Line(sheet, rows, line_columns, role=role, down={PLANT: names}, across=across)

    ends = Labels.of(sheet.turned, lanes, 0) if has_headers and sites.sheet else sites
    lines = [line([0], PLANT), line(lanes, INBOUND + COST, **{SITE: ends})]
    if direct:
        lines.append(line(direct, DIRECT + COST, **{CUSTOMER: Labels.of(sheet.turned, direct, 0)}))
    return lines + [line([at], PLANT_ROLES.get(role, role)) for at, role in fields.items()]


def _columns_by_header(
    pointed: PointedRange, columns: list[int], sites: Labels, customers: Labels
) -> tuple[dict[int, str], list[int]]:
    """The columns of fields with their roles, and those of direct lanes."""
    others = {at: text for at in columns if (text := pointed.sheet.text(0, at)) not in sites.known}
    direct = [at for at, text in others.items() if sites.sheet and text in customers.known]
    return {at: role for at, text in others.items() if at not in direct and (role := _field_of(text))}, direct


def _is_headed(pointed: PointedRange, sites: Labels) -> bool:
    """Whether the first row holds headers. Numbers there are costs, unless they are the sites' names."""
    if len(pointed.rows) == 1:
        return False
    in_words = TEXT in pointed.kinds[0, 1:] and NUMBER not in pointed.kinds[0]
    if in_words or any(_field_of(pointed.sheet.text(0, at)) for at in pointed.columns[1:]):
        return True
    return _has_corner(pointed) and _count_headers(pointed, sites) >= len(sites.names)


def _has_corner(pointed: PointedRange) -> bool:
    """Whether the first cell is blank, or heads a column of names."""
    return pointed.kinds[0, 0] == BLANK or words.listed_side(pointed.sheet.text(0, 0)) is not None


def _count_headers(pointed: PointedRange, sites: Labels) -> int:
    """How many cells of the first row name a site or a field."""
    texts = (pointed.sheet.text(0, at) for at in pointed.columns)
    return sum(text in sites.known or _field_of(text) is not None for text in texts)


def _field_of(header: str) -> str | None:
    """The field of a plant that a header names, if any. A qualified "cost" is the cost of making a unit."""
    if (field := words.field_of(header)) in (*_FIELDS_IN_ORDER, *STATES):
        return field
    header_words = words.words(header)
    return HANDLING if words.significant(header_words) == (COST,) and len(header_words) > 1 else None
