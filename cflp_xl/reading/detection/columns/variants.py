"""Decides what it means when one place has several numbers for one field.

They are for different sizes, products or periods, which are called variants, or they are orders that add up.
Numbers that are none of these must agree. This module handles several rows, and `variant_columns` several
columns.
"""

from collections.abc import Sequence
from itertools import product

import numpy as np

from cflp_xl.model.wording import join_names
from cflp_xl.reading.detection.columns.variant_columns import (
    CASE_WORDS,
    ONE_PERIOD,
    SAME_SPAN,
    name_sizes,
    product_in_header,
    resolve_columns,
    rival_columns,
)
from cflp_xl.reading.detection.headers import words
from cflp_xl.reading.detection.headers.unsupported import SEVERAL_PERIODS_OFFER
from cflp_xl.reading.detection.lanes.lane_table import LaneTable
from cflp_xl.reading.detection.lists.listings import Listing, Lists, names_line
from cflp_xl.reading.detection.lists.name_columns import is_constant_per_name
from cflp_xl.reading.lines import (
    ALL_PERIODS,
    CAPACITY,
    CUSTOMER,
    DEMAND,
    FIXED,
    HANDLING,
    MAKES,
    MODE,
    ORDERS,
    PERIOD,
    PLANT,
    PRODUCT,
    SITE,
    SIZE,
    Line,
)  # fmt: skip
from cflp_xl.reading.log import Log
from cflp_xl.reading.tables.labels import SAMPLE, Labels
from cflp_xl.reading.tables.names import Names, split_names
from cflp_xl.reading.tables.sheet import DATE_OR_BOOLEAN, TEXT
from cflp_xl.reading.tables.table import Table

_FIELDS_WITH_VARIANTS = (
    (CUSTOMER, DEMAND),
    *product((SITE,), (CAPACITY, FIXED, HANDLING)),
    *product((PLANT,), (CAPACITY, HANDLING, FIXED)),
)


def resolve_variants(
    tables: Sequence[Table], lists: Lists, lanes: list[LaneTable], period: str | None, log: Log
) -> list[Line]:
    """Mark the variants in `lists` and `lanes`, and return the lines for the columns of periods and modes.

    `period` is the one that the planner has chosen, or ALL_PERIODS, or None. Any list of products is
    sought among the `tables`.
    """
    offered = offered_products(lists, lanes)
    lines = [line for listing in lists.keyed for line in _resolve_rows(listing, offered, period, log)]
    lines += _resolve_lane_variants(lanes, period, log)
    in_use = [table for table in lanes if table.role]
    products = find_products(lists, lanes)
    in_titles = [name for table in in_use for name in _products_in_title(table, offered)]
    if len(set(in_titles)) > 1:
        products.extend(in_titles)
    products.extend(_products_made(lists, offered))
    name_sizes(lists.of(SITE))
    for side, role in _FIELDS_WITH_VARIANTS:
        resolve_columns(rival_columns(lists.of(side), role), products, tables, log)
    for table in in_use:
        if len(named := _products_in_title(table, products)) == 1:
            table.variants.setdefault(PRODUCT, Labels.given(named * len(table.rows)))
    return lines


def _resolve_lane_variants(lanes: list[LaneTable], period: str | None, log: Log) -> list[Line]:
    """Keep only the lanes of the chosen period, and return the lines for columns of periods and modes."""
    lines = []
    for position, table in enumerate(lanes):
        if table.role and (periods := table.variants.pop(PERIOD, None)):
            lines.append(line := names_line(PERIOD, periods, table.table))
            lanes[position] = table.part(_rows_of_period(period, line, log)) or table
    return lines + [_mode_line(table, log) for table in lanes if table.role and MODE in table.variants]


def _mode_line(table: LaneTable, log: Log) -> Line:
    """The line for a column of transport modes, with a warning that each lane takes its cheapest."""
    line = names_line(MODE, table.variants[MODE], table.table)
    message = f"Of the modes in {line.described}, each lane takes its cheapest, in any amount."
    if line.overridden:
        log.note(message)
    else:
        log.warn(f'{message} To accept that, confirm it as "{MODE}" {line.correction(MODE)}.')
    return line.use()


def _products_in_title(table: LaneTable, products: Names) -> list[str]:
    """The products that the title of some lanes names."""
    title_words = words.words(f"{table.title} {table.sheet.captions[0]}")
    return [
        name
        for name in products.names
        if words.words(name) and words.without(words.words(name), title_words) is not None
    ]


def find_products(lists: Lists, lanes: Sequence[LaneTable]) -> Names:
    """The products that tell rows or columns apart."""
    return _named_products(lists, lanes, [listing for listing in lists if PRODUCT in listing.variants])


def offered_products(lists: Lists, lanes: Sequence[LaneTable]) -> Names:
    """The names that could be products: those that the demands name, in rows or in headers."""
    demands = rival_columns(lists.of(CUSTOMER), DEMAND)
    tags = [product_in_header(*column) for column in demands if len(demands) > 1]
    found = _named_products(lists, lanes, lists.of(CUSTOMER))
    return found.extend(tag for tag in tags if not (words.is_period(tag) or CASE_WORDS & words.word_set(tag)))


def _named_products(lists: Lists, lanes: Sequence[LaneTable], by_row: Sequence[Listing]) -> Names:
    """The products of the lanes, of the lists' columns, and of the rows of the lists `by_row`."""
    products = Names(
        name for table in lanes if PRODUCT in table.variants for name in table.variants[PRODUCT].names
    )
    for listing in lists:
        if listing in by_row and (column := _variant_columns(listing).get(PRODUCT)) is not None:
            products.extend(Labels.of(listing.sheet, listing.rows, column).names)
        products.extend(
            name
            for kind, name in filter(None, (field.variant for field in listing.fields))
            if kind == PRODUCT
        )
    return products


def _products_made(lists: Lists, offered: Names) -> list[str]:
    """Those of the `offered` products that a column such as "Makes" lists."""
    cells = [
        text
        for listing, field in lists.fields
        if field.role == MAKES and not field.variant
        for text in listing.table.labels(field.at).names
    ]
    return [name for text in cells for name in split_names(text, offered) if name in offered]


def _variant_columns(listing: Listing) -> dict[str, int]:
    """The columns of a list that could tell its rows apart, by what they hold."""
    table = listing.table
    taken = {*listing.keys[:1], *(field.at for field in listing.fields)}
    return {
        kind: column
        for column in reversed(table.outer_columns)
        if column not in taken
        and (kind := table.overridden.get(column) or words.variant(table.title(column)))
    }


def _resolve_rows(listing: Listing, products: Names, period: str | None, log: Log) -> list[Line]:
    """Decide why a name has several rows in a list. Returns the line for its column of periods, if any."""
    table, key, kinds = listing.table, listing.keys[0], _variant_columns(listing)
    repeats = table.labels(key).take(np.isin(table.rows, listing.rows)).filled_down().repeats
    varies = repeats and not all(is_constant_per_name(table, key, column) for column in listing.columns)
    if PRODUCT in kinds:
        _resolve_product_rows(listing, kinds[PRODUCT], products, repeats, varies)
    if not repeats:
        return []
    if listing.repeats and not varies:  # A list of lanes, which gives a customer one number on each lane.
        _add_up_equal_shipments(listing, log)
        return []
    if listing.side == SITE and SIZE in kinds:
        listing.variants[SIZE] = kinds[SIZE]
    if PERIOD in kinds and (lines := _resolve_period_rows(listing, kinds[PERIOD], period, log)):
        return lines
    if _is_history(listing, dated=True):
        listing.fields = [field._replace(adds=field.role == DEMAND) for field in listing.fields]
        log.note(f"The rows of each customer in {listing.sheet.address(listing.rows, [key])} are added up.")
    return []


def _add_up_equal_shipments(listing: Listing, log: Log) -> None:
    """Add up a customer's equal quantities, with a warning, if the rows are dated or numbered shipments.

    Under a plain header "Demand", they are its one demand, repeated on each of its lanes.
    """
    table = listing.table
    is_loose = all(field.role == DEMAND and field.rank == words.POSSIBLE for field in listing.fields)
    transactions = [column for column in table.outer_columns if words.is_transaction_id(table.title(column))]
    if is_loose and listing.fields and any(len(table.labels(column).names) > 1 for column in transactions):
        listing.fields = [field._replace(adds=True) for field in listing.fields]
        line = listing.lines()[-1]
        log.warn(
            f"{line.described} is read as shipments, which add up for each customer. Confirm it as "
            f'"{ORDERS}" {line.correction(ORDERS)}. If each row repeats the whole demand, choose "{DEMAND}".'
        )


def _resolve_product_rows(
    listing: Listing, column: int, products: Names, repeats: bool, varies: bool
) -> None:
    """Make a column of products a variant of the list, if its numbers are for those products.

    `repeats` says that a name stands in several rows, and `varies` that its numbers differ between them.
    """
    # A column that is claimed lists all that a plant makes.
    lists_what_is_made = listing.side != CUSTOMER and listing.sheet.used[listing.rows[:1], column].all()
    if not repeats and (
        lists_what_is_made or (listing.side != PLANT and listing.table.share(column, TEXT) < 1)
    ):
        return
    differs = varies or (not listing.repeats and products.count(listing.table.labels(column).names[:SAMPLE]))
    if listing.side != SITE or (differs and (listing.has(CAPACITY) or listing.has(HANDLING))):
        listing.variants[PRODUCT] = column
    else:
        listing.repeats |= repeats


def _resolve_period_rows(listing: Listing, column: int, period: str | None, log: Log) -> list[Line]:
    """Keep the rows of the chosen period, or have all periods add up. Returns their column's line."""
    periods = Labels.of(listing.sheet, listing.rows, column)
    if len(periods.names) < 2 or _is_history(listing, dated=False):
        return []
    line = names_line(PERIOD, periods, listing.table).use()
    rows = _rows_of_period(period, line, log)
    listing.fields = [
        field._replace(adds=field.role in words.SIDE_OF_FIELD and rows is None) for field in listing.fields
    ]
    listing.rows, listing.repeats = listing.rows if rows is None else listing.rows[rows], True
    return [line]


def _is_history(listing: Listing, dated: bool) -> bool:
    """Whether the rows are orders or shipments: by the headers or, if `dated`, by dates or the caption."""
    if not listing.has(DEMAND):
        return False
    table = listing.table
    titles = [table.title(column) for column in table.outer_columns if column not in listing.columns]
    dates = any(table.share(column, DATE_OR_BOOLEAN) >= 0.5 for column in table.outer_columns)
    captioned = any(map(words.is_history, listing.sheet.captions)) and PRODUCT not in listing.variants
    return any(map(words.is_history, titles)) or (dated and (dates or captioned))


def _rows_of_period(period: str | None, line: Line, log: Log) -> np.ndarray | None:
    """Marks the rows of the chosen period, or returns None for all. If none is chosen, that is a fault."""
    labels = line.down[PERIOD]
    line.remark = period or ""
    if period == ALL_PERIODS:
        log.note(f"The periods in {line.address} are added up. {SAME_SPAN}.")
        return None
    if period and (rows := labels.among(Names([period]))).any():
        log.note(f"Only period {period} of {line.address} is read.")
        return rows
    line.has_warning, first = True, f"{PERIOD} {labels.names[0]}"
    log.refuse(
        f"{line.described} has the periods {join_names(labels.names, 4)}, {ONE_PERIOD}. Choose one, as "
        f'"{first}", or "{ALL_PERIODS}", {line.correction(first)}. {SAME_SPAN}. '
        f"{SEVERAL_PERIODS_OFFER}."
    )
    return labels.which == 0
