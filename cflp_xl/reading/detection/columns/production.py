"""Finds the tables of plants and products: which plant makes which, at what cost, and up to what limit."""

from collections.abc import Iterator, Sequence

from cflp_xl.reading.detection.columns.optional_columns import free_keys
from cflp_xl.reading.detection.headers import words
from cflp_xl.reading.detection.lists.find_lists import holds_earlier_results
from cflp_xl.reading.detection.lists.listings import ListColumn, Listing, Lists, mostly_among
from cflp_xl.reading.detection.lists.name_columns import is_other_tier, is_taken
from cflp_xl.reading.lines import CAPACITY, COST, CUSTOMER, HANDLING, MAKES, PLANT, PLANT_ROLES, PRODUCT, SITE
from cflp_xl.reading.log import Log
from cflp_xl.reading.tables.labels import SAMPLE
from cflp_xl.reading.tables.names import Names, split_names
from cflp_xl.reading.tables.sheet import NUMBER
from cflp_xl.reading.tables.table import Table


def find_production(
    tables: Sequence[Table], lists: Lists, sides: dict[str, Names], products: Names, log: Log
) -> None:
    """Add the tables about production to `lists`.

    `sides` are the names of each side. What a table says of sites by product is found too, so that it is
    never dropped in silence.
    """
    if not len(products):
        return
    for table in tables:
        product_columns = [column for column in table.outer_columns if _header(table, column) in products]
        fields = [
            *_columns_by_product(table, product_columns),
            *_columns_listing_products(table, lists, products),
        ]
        if (
            fields
            and not holds_earlier_results(table)
            and (listing := _as_list_of_makers(table, sides, fields))
        ):
            lists.append(listing)
            for field in fields:
                listing.add(field)
            if not fields[0].role:
                line = listing.lines()[0]
                role = PLANT_ROLES[HANDLING] if listing.side == PLANT else HANDLING
                log.refuse(
                    f"{table.sheet.address(listing.rows, product_columns)} has a number for each "
                    f"{listing.side} and product, "
                    f'and no title says what they are. Set each {table.sheet.line} to "{role}", '
                    f'"{PLANT_ROLES[CAPACITY]}", "{MAKES}" or "ignore" {line.correction()}.'
                )
                listing.drop()


def _header(table: Table, column: int) -> str:
    return table.sheet.text(table.header, column) if table.head else ""


def _columns_by_product(table: Table, product_columns: Sequence[int]) -> Iterator[ListColumn]:
    """The columns that a product heads. The table's title gives their role, unless they hold only ticks."""
    free = [
        column
        for column in product_columns
        if not is_taken(table, column) and not table.sheet.used[table.rows[0], column]
    ]
    if not free:
        return
    texts = [table.upper(free[0]), *(ref.text for ref in table.titles[:3]), *table.sheet.captions]
    title = next((text for text in texts if _role_in_title(text)), "")
    cells = [table.sheet.at(row, column) for row in table.rows[:SAMPLE].tolist() for column in free]
    ticked = all(not ref.text or words.yes_or_no(ref.text) is not None for ref in cells)
    role = (
        MAKES
        if ticked and not (title and any(ref.kind == NUMBER for ref in cells))
        else _role_in_title(title)
    )
    if not any(ref.text for ref in cells) or (not role and any(map(_is_plan, texts))):
        return
    for column in free:
        overridden, product = table.overridden.get(column) == MAKES, _header(table, column)
        yield ListColumn(
            MAKES if overridden else role,
            column,
            f"{title} {product}".strip(),
            overridden=overridden,
            variant=(PRODUCT, product),
        )


def _role_in_title(title: str) -> str:
    """CAPACITY or HANDLING, as the title of a table of plants and products says, or "" if it says neither."""
    if words.field_of(title) == CAPACITY:
        return CAPACITY
    return HANDLING if words.content(title) == COST and words.field_of(title) in (None, HANDLING) else ""


def _is_plan(title: str) -> bool:
    """Whether the title is that of quantities made, or of a note, and so of no input."""
    return words.content(title) == "flow" or words.is_remark(title)


def _columns_listing_products(table: Table, lists: Lists, products: Names) -> Iterator[ListColumn]:
    """The columns whose cells list what each plant makes, as "Bolt; Nut" does.

    A column with one product in each cell counts only if no numbers beside it are for that product.
    """
    if not table.head:
        return
    for column in table.label_columns:
        title = table.title(column)
        if column in table.overridden:
            if title == MAKES and _header(table, column) not in products:
                yield ListColumn(MAKES, column, _header(table, column), overridden=True)
        elif words.variant(title) == PRODUCT or words.is_making(title):
            most_in_a_cell = max(
                products.count(split_names(name, products)) for name in table.labels(column).names[:SAMPLE]
            )
            if most_in_a_cell > 1 or (
                most_in_a_cell and (words.is_making(title) or _has_no_amounts(table, lists.on(table)))
            ):
                yield ListColumn(MAKES, column, title)


def _has_no_amounts(table: Table, table_lists: Lists) -> bool:
    """Whether none of the table's numbers could be for one product."""
    if any(words.field_of(table.title(column)) == HANDLING for column in table.outer_columns):
        return False
    if table_lists:
        return not (
            table_lists.of(CUSTOMER)
            or table_lists.has(CAPACITY)
            or any(listing.repeats for listing in table_lists)
        )
    return not any(map(table.is_numeric, table.columns[1:SAMPLE]))


def _as_list_of_makers(table: Table, sides: dict[str, Names], fields: Sequence[ListColumn]) -> Listing | None:
    """The table as further columns of the plants, or else of the sites."""
    keys = free_keys(table, fields)
    for side in sorted(
        (PLANT, SITE), key=lambda side: any(is_other_tier(table, column, side) for column in keys[:1])
    ):
        for key in keys[:3]:
            labels = table.labels(key).filled_down()
            if mostly_among(labels.names, sides[side]) and not (labels.repeats and fields[0].variant):
                is_entry = (table.rows < table.parts[0].stop) & ~labels.where(words.is_total)
                rows = table.rows[is_entry | labels.among(sides[side])]
                return Listing(table, side, [key], rows=rows, repeats=True, defines=False)
    return None
