"""The guess, step by step: what is told, lists, lanes, optional columns, settings, and the rest."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from cflp_xl.reading.detection.columns.bare_sites import find_bare_sites
from cflp_xl.reading.detection.columns.match_lists import match_lists_to_lanes, names_in_lanes
from cflp_xl.reading.detection.columns.optional_columns import add_optional_columns, is_located
from cflp_xl.reading.detection.columns.production import find_production
from cflp_xl.reading.detection.columns.variants import find_products, offered_products, resolve_variants
from cflp_xl.reading.detection.lanes.assign_legs import find_legs, refuse_further_legs
from cflp_xl.reading.detection.lanes.lane_lines import lane_lines
from cflp_xl.reading.detection.lanes.lane_table import LaneTable
from cflp_xl.reading.detection.lists.addresses import address_lines, has_address, name_namesakes
from cflp_xl.reading.detection.lists.find_lists import find_lists
from cflp_xl.reading.detection.lists.listings import Lists
from cflp_xl.reading.detection.lists.net_supplies import find_net_supplies
from cflp_xl.reading.detection.overrides.claim_ranges import Overrides, claim_ranges
from cflp_xl.reading.detection.overrides.fit_lanes import fit_lane_range
from cflp_xl.reading.detection.overrides.pointed_ranges import PointedRange
from cflp_xl.reading.detection.overrides.pointers import Pointer
from cflp_xl.reading.detection.overrides.road_tables import find_road_tables
from cflp_xl.reading.detection.overrides.whole_sheets import (
    RivalSheets,
    find_rival_sheets,
    narrow_to_chosen_ranges,
    sheets_set_aside,
)
from cflp_xl.reading.detection.settings.find_scenarios import find_scenarios
from cflp_xl.reading.detection.settings.find_settings import find_settings
from cflp_xl.reading.detection.unused_data.ragged_lines import check_text_lines
from cflp_xl.reading.detection.unused_data.unread_blocks import check_bare_headers, find_leftovers
from cflp_xl.reading.lines import (
    ALL_PERIODS,
    FIELDS,
    IGNORE,
    LANE_ROLES,
    ONLY,
    OUTBOUND,
    PERIOD,
    PRODUCT,
    SCENARIOS,
    Line,
)
from cflp_xl.reading.log import Log
from cflp_xl.reading.tables.labels import SAMPLE
from cflp_xl.reading.tables.sheet import Sheet, block_index
from cflp_xl.reading.tables.table import Table, find_tables


class Guess(NamedTuple):
    lines: list[Line]
    patches: list[PointedRange]  # The ranges that were told.
    log: Log
    rivals: RivalSheets


def guess(sheets: Sequence[Sheet], pointers: Sequence[Pointer], given: Sequence[str] = ()) -> Guess:
    """`given` are roles that the caller supplies, so that looser headers are not taken for them."""
    log = Log()
    aside, sheets, pointers = _searched(sheets, pointers, log)
    tables = [table for sheet in sheets for table in find_tables(sheet)]
    overridden = claim_ranges(pointers, sheets, tables)
    lines = [*overridden.lines, *find_scenarios(sheets)]
    tables = [table for table in tables if not _is_claimed(table, lines)]

    lists = Lists([*overridden.lists, *find_net_supplies(tables)])
    find_lists(tables, lists, given, [pointer.role for pointer in pointers if pointer.alone])
    lists.sort(
        key=lambda one: (
            sheets.index(one.sheet.upright),
            one.sheet.area(one.table.rows, one.columns[:1])[1:3],
        )
    )
    lanes = _lanes(tables, lists, overridden, log)

    sides = {side: lists.names(side) for side in FIELDS}
    named = {side: names or names_in_lanes(lanes, side) for side, names in sides.items()}
    find_production(tables, lists, named, offered_products(lists, lanes), log)
    refuse_further_legs(tables, lanes, lists, log)
    add_optional_columns(tables, lists, lanes)
    lists.use()  # What they claim is no setting.
    settings = find_settings(sheets)
    lines += settings + resolve_variants(tables, lists, lanes, overridden.period or _period(settings), log)
    lines += lists.use() + lane_lines(lanes, sides, log)

    for sheet in sheets:
        if sheet.separator:
            check_text_lines(sheet, log)
        check_bare_headers(sheet, log)
    overridden.check_read(lines, log)
    leftovers = find_leftovers(sheets, tables, lists, named | {PRODUCT: find_products(lists, lanes)})
    lines += address_lines(tables, lists, named, leftovers) + leftovers
    return Guess(lines + aside, overridden.patches, log, find_rival_sheets(lines))


def _searched(
    sheets: Sequence[Sheet], pointers: Sequence[Pointer], log: Log
) -> tuple[list[Line], list[Sheet], list[Pointer]]:
    """The lines that each stand for a whole sheet, and the sheets and pointers that are left."""
    roads = find_road_tables(sheets, pointers, log)
    taken = {line.sheet.name for line in roads}
    pointers = [one for one in pointers if one.area.sheet not in taken]
    aside = sheets_set_aside([sheet for sheet in sheets if sheet.name not in taken], pointers) + roads
    taken = {line.sheet.name for line in aside}
    left = [narrow_to_chosen_ranges(sheet, pointers, log) for sheet in sheets if sheet.name not in taken]
    return aside, left, [one for one in pointers if one.role != ONLY]


def _lanes(tables: Sequence[Table], lists: Lists, overridden: Overrides, log: Log) -> list[LaneTable]:
    """Finding them settles which lists are of sites, of customers and of plants."""
    lanes: list[LaneTable] = []
    counts = Counter(role for _, role in overridden.lanes)
    for patch, role in sorted(overridden.lanes, key=lambda one: LANE_ROLES[one[1]][0] != OUTBOUND):
        lanes.append(fit_lane_range(patch, role, lists, tables, log, lanes, alone=counts[role] == 1))
    located = list(filter(is_located, tables))
    lanes = find_legs(tables, lists, lanes, len(located) > 1)
    match_lists_to_lanes(
        lists, lanes, [table for table in tables if table in located or has_address(table)], log
    )
    if not any(one.role for one in lanes):
        name_namesakes(lists)
    find_bare_sites(tables, lists, lanes, located, log)
    return lanes


def _is_claimed(table: Table, lines: Sequence[Line]) -> bool:
    """Whether all of it is scenarios, or is to be ignored."""
    cells = block_index(table.parts[0][:SAMPLE], table.columns[:SAMPLE])
    claims = any(line.role in (SCENARIOS, IGNORE) and line.sheet.name == table.sheet.name for line in lines)
    return claims and bool(table.sheet.used[cells].all())


def _period(settings: Sequence[Line]) -> str | None:
    text = next((line.first.text for line in settings if line.role == PERIOD), None)
    return ALL_PERIODS if text and text.casefold().startswith(("sum", "all")) else text
