"""Guesses the role of each block of cells. This is the order of detection's steps.

1. Ranges to which the planner has given a role are claimed.
2. Lists are found by their capacities, fixed costs and demands.
3. Lanes are found by the names in the lists. They settle which lists are of sites and which of plants.
4. The optional columns and the settings are added.
5. Whatever is left gets a line with no role, so that it can be accounted for.
"""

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
from cflp_xl.reading.detection.lanes.product_matrices import without_products_in_rows
from cflp_xl.reading.detection.lists.addresses import address_lines, has_address, name_namesakes
from cflp_xl.reading.detection.lists.find_lists import find_lists
from cflp_xl.reading.detection.lists.listings import Listing, Lists
from cflp_xl.reading.detection.lists.net_supplies import find_net_supplies
from cflp_xl.reading.detection.overrides.claim_ranges import Overrides, claim_ranges
from cflp_xl.reading.detection.overrides.fit_lanes import fit_lane_range
from cflp_xl.reading.detection.overrides.plant_amounts import add_plant_amounts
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
from cflp_xl.reading.detection.unrelated_sheets import unrelated_sheets
from cflp_xl.reading.detection.unused_data.our_places import OurPlaces
from cflp_xl.reading.detection.unused_data.ragged_lines import check_text_lines
from cflp_xl.reading.detection.unused_data.unread_blocks import check_bare_headers, find_unread_numbers
from cflp_xl.reading.detection.unused_data.unread_text import find_unread_text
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
    """The lines of the Reading, before the unused ones are judged."""

    lines: list[Line]
    patches: list[PointedRange]  # The ranges to which the planner has given a role.
    log: Log
    rivals: RivalSheets


def guess(sheets: Sequence[Sheet], pointers: Sequence[Pointer], given: Sequence[str] = ()) -> Guess:
    """Give every block of `sheets` a line, and a role where one can be found.

    Args:
        sheets: The sheets that may hold inputs.
        pointers: The ranges that the planner has given a role. They overrule the guess.
        given: Roles that the caller supplies. A loose header, such as "Limit", is then not taken for one.
    """
    log = Log()
    whole_sheets, sheets, pointers = _set_sheets_aside(sheets, pointers, log)
    tables = [table for sheet in sheets for table in find_tables(sheet)]
    overrides = claim_ranges(pointers, sheets, tables)
    lines = [*overrides.lines, *find_scenarios(sheets)]
    tables = [table for table in tables if not _is_claimed(table, lines)]
    tables = without_products_in_rows(tables)

    lists = Lists([*overrides.lists, *find_net_supplies(tables)])
    find_lists(tables, lists, given, [pointer.role for pointer in pointers if pointer.alone])
    lists.sort(key=lambda listing: _reading_order(listing, sheets))
    lanes = _find_lanes(sheets, tables, lists, overrides, log)

    listed = {side: lists.names(side) for side in FIELDS}
    names = {side: listed[side] or names_in_lanes(lanes, side) for side in FIELDS}
    add_plant_amounts(tables, lists, pointers, names)
    unrelated = unrelated_sheets(sheets, lists, _names_in(lanes))
    related = [table for table in tables if table.sheet.name not in unrelated]
    find_production(tables, lists, names, offered_products(lists, lanes), log)
    refuse_further_legs(related, lanes, lists, log)
    add_optional_columns(tables, lists, lanes)
    lists.use()  # Claimed first, so that none of their cells is taken for a setting.
    settings = find_settings(sheets)
    period = overrides.period or _chosen_period(settings)
    lines += settings + resolve_variants(tables, lists, lanes, period, log)
    lines += lists.use() + lane_lines(lanes, listed, log)

    for sheet in sheets:
        if sheet.separator:
            check_text_lines(sheet, log)
        check_bare_headers(sheet, log)
    overrides.check_read(lines, log)
    names_and_products = names | {PRODUCT: find_products(lists, lanes)}
    if products := names_and_products[PRODUCT].names:
        unrelated = unrelated_sheets(sheets, lists, [*_names_in(lanes), *products])
    leftovers = find_unread_numbers(sheets, tables, lists, names_and_products, unrelated)
    lines += address_lines(tables, lists, names, leftovers) + leftovers
    related_sheets = [sheet for sheet in sheets if sheet.name not in unrelated]
    lines += find_unread_text(related_sheets, tables, lists, lines, OurPlaces(names, lists))
    return Guess(lines + whole_sheets, overrides.patches, log, find_rival_sheets(lines))


def _set_sheets_aside(
    sheets: Sequence[Sheet], pointers: Sequence[Pointer], log: Log
) -> tuple[list[Line], list[Sheet], list[Pointer]]:
    """Take out the sheets that are not searched. Gives their lines, and the sheets and pointers left."""
    roads = find_road_tables(sheets, pointers, log)
    taken = {line.sheet.name for line in roads}
    pointers = [pointer for pointer in pointers if pointer.area.sheet not in taken]
    aside = sheets_set_aside([sheet for sheet in sheets if sheet.name not in taken], pointers) + roads
    taken = {line.sheet.name for line in aside}
    left = [narrow_to_chosen_ranges(sheet, pointers, log) for sheet in sheets if sheet.name not in taken]
    return aside, left, [pointer for pointer in pointers if pointer.role != ONLY]


def _reading_order(listing: Listing, sheets: Sequence[Sheet]) -> tuple[int, int, int]:
    """A key that sorts lists by sheet, then from top to bottom, then from left to right."""
    area = listing.sheet.area(listing.table.rows, listing.columns[:1])
    return sheets.index(listing.sheet.upright), area.top, area.left


def _find_lanes(
    sheets: Sequence[Sheet], tables: Sequence[Table], lists: Lists, overrides: Overrides, log: Log
) -> list[LaneTable]:
    """Find the tables of lanes, and settle by them which lists are of sites, customers and plants."""
    lanes: list[LaneTable] = []
    counts = Counter(role for _, role in overrides.lanes)
    outbound_first = sorted(overrides.lanes, key=lambda pointed: LANE_ROLES[pointed[1]][0] != OUTBOUND)
    for block, role in outbound_first:
        lanes.append(fit_lane_range(block, role, lists, tables, log, lanes, alone=counts[role] == 1))
    located = list(filter(is_located, tables))
    unrelated = unrelated_sheets(sheets, lists, _names_in(lanes))
    lanes = find_legs(
        [table for table in tables if table.sheet.name not in unrelated], lists, lanes, len(located) > 1
    )
    on_the_map = [table for table in tables if table in located or has_address(table)]
    match_lists_to_lanes(lists, lanes, on_the_map, log)
    if not any(table.role for table in lanes):
        name_namesakes(lists)
    find_bare_sites(tables, lists, lanes, located, log)
    return lanes


def _names_in(lanes: Sequence[LaneTable]) -> list[str]:
    """The names at both ends of the lanes. Some may be of places that no list has."""
    return [name for table in lanes for labels in table.ends for name in labels.names]


def _is_claimed(table: Table, lines: Sequence[Line]) -> bool:
    """Whether all of a table is scenarios, or is to be ignored."""
    cells = block_index(table.parts[0][:SAMPLE], table.columns[:SAMPLE])
    claims = any(line.role in (SCENARIOS, IGNORE) and line.sheet.name == table.sheet.name for line in lines)
    return claims and bool(table.sheet.used[cells].all())


def _chosen_period(settings: Sequence[Line]) -> str | None:
    """The period that the setting "Period" chooses, if there is such a setting."""
    text = next((line.first.text for line in settings if line.role == PERIOD), None)
    return ALL_PERIODS if text and text.casefold().startswith(("sum", "all")) else text
