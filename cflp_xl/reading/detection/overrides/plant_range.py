"""The `plants` range of a formula: a row for each plant, with its cost per unit to each site."""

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

_IN_ORDER = (CAPACITY, FIXED, HANDLING)


def plant_lines(patch: PointedRange, sites: Labels, customers: Labels) -> list[Line]:
    """Headers and names are optional. With no headers, the fields follow the costs.

    Headers may stand down the side instead. One that names a customer and no site is for a direct lane.
    """
    if _is_headed(patch, sites) and _headers(patch.turned, sites) > _headers(patch, sites):
        patch = patch.turned
    sheet, headed = patch.sheet, _is_headed(patch, sites)
    rows = np.array([row for row in patch.rows[int(headed) :] if sheet.kinds[row].any()], int)
    if not len(rows):
        raise InputError(f"{patch.described} has only headers. Give a row for each plant.")
    named = bool((sheet.kinds[rows, 0] == TEXT).all()) or (headed and _has_corner(patch))
    names = Labels.of(sheet, rows, 0) if named else Labels.given([f"Plant {k + 1}" for k in range(len(rows))])
    columns = [at for at in patch.columns[int(named) :] if sheet.kinds[:, at].any() or not headed]
    count = len(sites.which)
    in_order = dict(zip(columns[count:], _IN_ORDER, strict=False))
    fields, direct = _by_header(patch, columns, sites, customers) if headed else (in_order, [])
    lanes = [at for at in columns if at not in fields and at not in direct]
    if len(lanes) != count:
        raise InputError(
            f"{patch.described} has {len(lanes)} columns of costs, but there are {count} sites. "
            "Give one for each, then perhaps columns headed Capacity, Fixed cost, Unit cost and Status."
        )

    def line(own: list[int], role: str, **across: Labels) -> Line:
        return Line(sheet, rows, own, role=role, down={PLANT: names}, across=across)

    ends = Labels.of(sheet.turned, lanes, 0) if headed and sites.sheet else sites
    lines = [line([0], PLANT), line(lanes, INBOUND + COST, **{SITE: ends})]
    if direct:
        lines.append(line(direct, DIRECT + COST, **{CUSTOMER: Labels.of(sheet.turned, direct, 0)}))
    return lines + [line([at], PLANT_ROLES.get(role, role)) for at, role in fields.items()]


def _by_header(
    patch: PointedRange, columns: list[int], sites: Labels, customers: Labels
) -> tuple[dict[int, str], list[int]]:
    """The columns of fields with their roles, and those of direct lanes."""
    others = {at: text for at in columns if (text := patch.sheet.text(0, at)) not in sites.known}
    direct = [at for at, text in others.items() if sites.sheet and text in customers.known]
    return {at: role for at, text in others.items() if at not in direct and (role := _field(text))}, direct


def _is_headed(patch: PointedRange, sites: Labels) -> bool:
    """Numbers in the first row are costs, unless they stand beside a header or are the sites' names."""
    if len(patch.rows) == 1:
        return False
    in_words = TEXT in patch.kinds[0, 1:] and NUMBER not in patch.kinds[0]
    if in_words or any(_field(patch.sheet.text(0, at)) for at in patch.columns[1:]):
        return True
    return _has_corner(patch) and _headers(patch, sites) >= len(sites.names)


def _has_corner(patch: PointedRange) -> bool:
    return patch.kinds[0, 0] == BLANK or words.listed_side(patch.sheet.text(0, 0)) is not None


def _headers(patch: PointedRange, sites: Labels) -> int:
    """How many cells of the first row name a site or a field."""
    texts = (patch.sheet.text(0, at) for at in patch.columns)
    return sum(text in sites.known or _field(text) is not None for text in texts)


def _field(header: str) -> str | None:
    if (field := words.field_of(header)) in (*_IN_ORDER, *STATES):
        return field
    said = words.words(header)
    return HANDLING if words.significant(said) == (COST,) and len(said) > 1 else None
