"""Finds the plants' capacities and fixed costs where a flag or a name points at those of the sites."""

from collections.abc import Sequence

from cflp_xl.reading.detection.headers import words
from cflp_xl.reading.detection.lists.listings import ListColumn, Listing, Lists, mostly_among
from cflp_xl.reading.detection.lists.name_columns import is_taken, ranked_name_columns
from cflp_xl.reading.detection.overrides.pointers import Pointer
from cflp_xl.reading.lines import CAPACITY, FIXED, PLANT, SITE
from cflp_xl.reading.tables.names import Names
from cflp_xl.reading.tables.table import Table


def add_plant_amounts(
    tables: Sequence[Table], lists: Lists, pointers: Sequence[Pointer], names: dict[str, Names]
) -> None:
    """Add to `lists` the columns of plants that the search for lists has passed over.

    A pointer such as --fixed-costs rules out every other column of fixed costs. That search comes before
    plants can be told from sites, so it also leaves out those of the plants. `names` has each side's names.
    """
    roles = {pointer.role for pointer in pointers if pointer.alone} & {CAPACITY, FIXED}
    if not roles or not names[PLANT]:
        return
    for table in tables:
        for column in table.outer_columns:
            role = words.field_of(table.title(column))
            if (
                role not in roles
                or is_taken(table, column)
                or not table.sheet.kinds[table.rows, column].any()
            ):
                continue
            if listing := _list_of_plants(table, column, lists, names):
                listing.add(ListColumn(role, column, table.title(column)))


def _list_of_plants(table: Table, column: int, lists: Lists, names: dict[str, Names]) -> Listing | None:
    """The table's listing of plants, which is added to `lists` if it is new. None if it lists no plants."""
    if found := lists.on(table).of(PLANT):
        return found[0]
    for key in ranked_name_columns(table, PLANT, column)[:1]:
        row_names = table.labels(key).names
        says_plants = words.echelon(table.title(key)) == PLANT
        if mostly_among(row_names, names[PLANT]) and (
            says_plants or not mostly_among(row_names, names[SITE])
        ):
            listing = Listing(table, PLANT, [key], defines=bool(lists.of(PLANT).defining))
            listing.sort_rows([column])
            lists.append(listing)
            return listing
    return None
