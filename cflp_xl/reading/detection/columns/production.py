"""Tables of plants and products: which plant makes which, at what cost, and up to what limit."""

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
    """Adds to `lists`. What is said of sites by product is found too, so that it is never dropped."""
    for table in tables if len(products) else ():
        headed = [at for at in table.outer_columns if _header(table, at) in products]
        fields = [*_by_product(table, headed), *_listed(table, lists, products)]
        if fields and not holds_earlier_results(table) and (one := _of_places(table, sides, fields)):
            lists.append(one)
            for field in fields:
                one.add(field)
            if not fields[0].role:
                line = one.lines()[0]
                role = PLANT_ROLES[HANDLING] if one.side == PLANT else HANDLING
                log.refuse(
                    f"{table.sheet.address(one.rows, headed)} has a number for each {one.side} and product, "
                    f'and no title says what they are. Set each {table.sheet.line} to "{role}", '
                    f'"{PLANT_ROLES[CAPACITY]}", "{MAKES}" or "ignore" {line.correction()}.'
                )
                one.drop()


def _header(table: Table, at: int) -> str:
    return table.sheet.text(table.header, at) if table.head else ""


def _by_product(table: Table, headed: Sequence[int]) -> Iterator[ListColumn]:
    """The columns that a product heads. Their title says what they hold, unless they are only ticked."""
    free = [at for at in headed if not is_taken(table, at) and not table.sheet.used[table.rows[0], at]]
    if not free:
        return
    texts = [table.upper(free[0]), *(ref.text for ref in table.titles[:3]), *table.sheet.captions]
    title = next((text for text in texts if _role(text)), "")
    cells = [table.sheet.at(row, at) for row in table.rows[:SAMPLE].tolist() for at in free]
    ticked = all(not ref.text or words.yes_or_no(ref.text) is not None for ref in cells)
    role = MAKES if ticked and not (title and any(ref.kind == NUMBER for ref in cells)) else _role(title)
    for at in free if any(ref.text for ref in cells) and (role or not any(map(_is_plan, texts))) else ():
        overridden, product = table.overridden.get(at) == MAKES, _header(table, at)
        yield ListColumn(
            MAKES if overridden else role,
            at,
            f"{title} {product}".strip(),
            overridden=overridden,
            variant=(PRODUCT, product),
        )


def _role(title: str) -> str:
    if words.field_of(title) == CAPACITY:
        return CAPACITY
    return HANDLING if words.content(title) == COST and words.field_of(title) in (None, HANDLING) else ""


def _is_plan(title: str) -> bool:
    return words.content(title) == "flow" or words.is_remark(title)


def _listed(table: Table, lists: Lists, products: Names) -> Iterator[ListColumn]:
    """A column whose cells name products, one or several, where no numbers are for those alone."""
    for at in table.label_columns if table.head else ():
        title = table.title(at)
        if at in table.overridden:
            if title == MAKES and _header(table, at) not in products:
                yield ListColumn(MAKES, at, _header(table, at), overridden=True)
        elif words.variant(title) == PRODUCT or words.is_making(title):
            most = max(
                products.count(split_names(name, products)) for name in table.labels(at).names[:SAMPLE]
            )
            if most > 1 or (most and (words.is_making(title) or _has_no_amounts(table, lists.on(table)))):
                yield ListColumn(MAKES, at, title)


def _has_no_amounts(table: Table, own: Lists) -> bool:
    """Whether none of its numbers could be for one product."""
    if any(words.field_of(table.title(at)) == HANDLING for at in table.outer_columns):
        return False
    if own:
        return not (own.of(CUSTOMER) or own.has(CAPACITY) or any(one.repeats for one in own))
    return not any(map(table.is_numeric, table.columns[1:SAMPLE]))


def _of_places(table: Table, sides: dict[str, Names], fields: Sequence[ListColumn]) -> Listing | None:
    """The table as further columns of the plants, or else of the sites."""
    keys = free_keys(table, fields)
    for side in sorted(
        (PLANT, SITE), key=lambda side: any(is_other_tier(table, at, side) for at in keys[:1])
    ):
        for key in keys[:3]:
            labels = table.labels(key).filled_down()
            if mostly_among(labels.names, sides[side]) and not (labels.repeats and fields[0].variant):
                firm = (table.rows < table.parts[0].stop) & ~labels.where(words.is_total)
                rows = table.rows[firm | labels.among(sides[side])]
                return Listing(table, side, [key], rows=rows, repeats=True, defines=False)
    return None
