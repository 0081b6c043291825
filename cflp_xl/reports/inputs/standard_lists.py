"""Writes the sheet that holds the items of the standard tables' drop-downs.

Each list has a defined name, and a drop-down offers whatever that name points at. So when a click redraws
this sheet, every drop-down gains the names and groups that the planner has added.
"""

from collections.abc import Iterable
from itertools import zip_longest

from cflp_xl.cells.page import LISTS, Box, Page, Value
from cflp_xl.model.network import Network, schema
from cflp_xl.model.network.expansion.names import NameList, distinct
from cflp_xl.model.network.scenarios.edits import changeable_columns
from cflp_xl.model.network.schema import Column
from cflp_xl.reports.layout.styles import DIAGNOSTIC_TAB, HEADER, NOTE, TITLE
from cflp_xl.reports.layout.text_width import column_width

_HEADER_ROW = 4
_NOTE = (
    "What the drop-downs offer. Solve adds the names that you have typed. There is nothing to change here."
)

# The columns of text whose lists the schema does not state, with the title of each one's list.
_TEXT_LISTS = {
    schema.SCENARIOS["Table"]: "Tables",
    schema.SCENARIOS["Column"]: "Columns",
    schema.SETTINGS["Map period"]: "Periods",
}


def list_name(column: Column) -> str | None:
    """Return the defined name of the list that a column's drop-down offers, or None if it has none."""
    title = _list_title(column)
    return _defined_name(title) if title else None


def lists_page(network: Network) -> Page:
    """Return the sheet of lists, one in each column."""
    lists = _lists(network)
    page = Page(LISTS, freeze=(_HEADER_ROW, 0), heights={1: 30}, tab_colour=DIAGNOSTIC_TAB)
    items: Iterable[list[Value]] = map(list, zip_longest(*lists.values()))
    page.rows = [["Lists"], [_NOTE], [], list(lists), *items]
    page.styles = [
        (Box(1, 1, 1, 1), TITLE),
        (Box(2, 1, 2, 1), NOTE),
        (Box(_HEADER_ROW, 1, _HEADER_ROW, len(lists)), HEADER),
    ]
    for number, (title, names) in enumerate(lists.items(), 1):
        page.widths[number] = min(40, column_width([title, *names]))
        last_row = _HEADER_ROW + max(len(names), 1)  # An empty list is one blank cell.
        page.names[_defined_name(title)] = Box(_HEADER_ROW + 1, number, last_row, number)
    return page


def _list_title(column: Column) -> str | None:
    """Return the header of a column's list, such as "Facilities and Customers" or "yes, no"."""
    if column.lists:
        return " and ".join(column.lists)
    if column.choices:
        return ", ".join(column.choices) if len(column.choices) <= 3 else f"{column.header}s"
    return _TEXT_LISTS.get(column)


def _defined_name(title: str) -> str:
    return "CFLP_List_" + "_".join(title.replace(",", "").split())


def _lists(network: Network) -> dict[str, list[str]]:
    """Return the items of each list, by its title."""
    names = network.data.names
    places = [names.places.key_cell(place) for place in range(len(names.places))]
    changeable = [table for table in (*schema.TABLES, schema.SETTINGS) if changeable_columns(table)]
    lists = {
        "Periods": _groups_and_names(names.periods),
        "Products": _groups_and_names(names.products),
        "Facilities": _groups_and_names(names.facilities),
        "Customers": _groups_and_names(names.customers),
        "Facilities and Customers": [*names.places.groups, *places],
        "Units": distinct(["Weight", "Volume", *network.units["Unit"]]),
        "Tables": [table.name for table in changeable],
        "Columns": sorted({column.header for table in changeable for column in changeable_columns(table)}),
    }
    for table in (*schema.TABLES, schema.SETTINGS):
        for column in table.columns:
            if column.choices and (title := _list_title(column)):
                lists[title] = list(column.choices)
    return lists


def _groups_and_names(names: NameList) -> list[str]:
    return [name for name in (*names.groups, *names.names) if name]
