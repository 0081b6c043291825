"""Explains a failed reading whose list of lanes has no costs in it."""

from collections.abc import Sequence
from itertools import permutations

from cflp_xl.reading.detection.headers import words
from cflp_xl.reading.detection.lanes.choose_tables import EMPTY
from cflp_xl.reading.detection.lists.listings import joined_names, mostly_among
from cflp_xl.reading.lines import COST, CUSTOMER, LANE_ROLES, SITE, Line
from cflp_xl.reading.tables.names import Names
from cflp_xl.reading.tables.sheet import NUMBER, Sheet
from cflp_xl.reading.tables.table import Table, find_tables

_MOST_NAME_COLUMNS = 6


def explain_missing_costs(lines: Sequence[Line], sheets: Sequence[Sheet]) -> list[str]:
    """Return a sentence about an empty or missing column of costs, if nothing else prices the lanes.

    `lines` are all lines of the Reading, and `sheets` are the sheets that were searched.
    """
    if any(line.role in LANE_ROLES or line.role == "rate" for line in lines):
        return []
    for line in lines:
        if line.remark == EMPTY and line.across and words.content(line.title) == COST:
            return [f"The matrix of costs {line.described} is empty. Type the cost of each lane into it."]
    sites, customers = (
        joined_names([line.names[side] for line in lines if line.role == side]) for side in (SITE, CUSTOMER)
    )
    for sheet in sheets:
        for table in find_tables(sheet):
            if table.head and _lists_lanes(table, sites, customers) and (cause := _cause(table)):
                return [cause]
    return []


def _lists_lanes(table: Table, sites: Names, customers: Names) -> bool:
    """Whether one column names sites and another names customers, some of them more than once."""
    columns = [table.labels(at) for at in table.label_columns[:_MOST_NAME_COLUMNS] if table.is_worded(at)]
    return any(
        mostly_among(origins.names, sites) and mostly_among(ends.names, customers) and ends.repeats
        for origins, ends in permutations(columns, 2)
    )


def _cause(table: Table) -> str | None:
    """Say that the list of lanes lacks a column of costs, or that the column is empty, if either is so."""
    sheet = table.sheet
    cost_columns = [at for at in table.outer_columns if words.content(table.title(at)) == COST]
    if not cost_columns:
        return (
            f"The list of lanes in {sheet.address(table.rows, table.columns)} has no {sheet.line} of costs. "
            'Add one, headed "Cost per unit".'
        )
    for column in cost_columns:
        if NUMBER not in sheet.kinds[table.rows, column]:
            return (
                f'The {sheet.line} "{table.title(column)}" in {sheet.address(table.rows, [column])} is empty '
                "of numbers, so no lane has a cost. Type the cost of each lane into it."
            )
    return None
