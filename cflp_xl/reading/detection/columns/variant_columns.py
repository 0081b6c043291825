"""Decides what several columns of one field mean: sizes, products, periods, or parts that add up.

"Capacity (small)" and "Capacity (large)" are sizes if the fixed costs pair up with them. "Demand Tea" and
"Demand Jam" are products if something else names those. Columns that are not explained must agree.
"""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cflp_xl.model.wording import join_names
from cflp_xl.reading.detection.headers import words
from cflp_xl.reading.detection.headers.unsupported import SEVERAL_PERIODS_OFFER
from cflp_xl.reading.detection.lists.listings import ListColumn, Listing, Lists, mostly_among
from cflp_xl.reading.lines import (
    CAPACITY,
    FIXED,
    HANDLING,
    PERIOD,
    PRODUCT,
    SITE,
    SIZE,
    Line,
)
from cflp_xl.reading.log import Log
from cflp_xl.reading.tables.names import Names
from cflp_xl.reading.tables.table import Table

# Pairs of columns that differ by these words are other times or cases, and not sizes to choose from.
_NO_SIZES = words.word_set(
    "last next previous prior actual budget plan planned old best worst case scenario q fy"
)
# Columns that differ by these words are not for different products.
CASE_WORDS = _NO_SIZES | words.word_set("low high base min max")
ONE_PERIOD = "and only one period can be solved at a time"
SAME_SPAN = "Capacities and fixed costs must then cover the same time: Times scales them"
Column = tuple[Listing, ListColumn]


def rival_columns(lists: Lists, role: str) -> list[Column]:
    """The columns of one role that are for the same places, and have no variant yet."""
    columns = [
        (listing, field) for listing, field in lists.fields if field.role == role and not field.variant
    ]
    if len(columns) < 2:
        return columns
    names = columns[0][0].labels()
    return [
        (listing, field)
        for listing, field in columns
        if listing is columns[0][0] or mostly_among(listing.labels().names, names.known)
    ]


def _update_field(column: Column, **changes: object) -> None:
    """Replace a list's field by a copy with some attributes changed."""
    listing, field = column
    listing.fields[listing.fields.index(field)] = field._replace(**changes)  # type: ignore[arg-type]


def name_sizes(lists: Lists) -> None:
    """Give each column its size, if capacities and fixed costs pair up."""
    capacities, fixed = rival_columns(lists, CAPACITY), rival_columns(lists, FIXED)
    if not 1 < len(capacities) == len(fixed):
        return
    sizes = _size_names(capacities, fixed)
    of_capacities, of_fixed_costs = ({size.casefold() for size in names} for names in sizes)
    are_other_times = _NO_SIZES & words.word_set(" ".join(of_fixed_costs)) or any(
        map(words.is_period, of_fixed_costs)
    )
    if (
        of_capacities == of_fixed_costs
        and len(of_capacities) == len(fixed)
        and (capacities[0][1].overridden or not are_other_times)
    ):
        for column, size in zip((*capacities, *fixed), (*sizes[0], *sizes[1]), strict=True):
            _update_field(column, variant=(SIZE, size or "standard"))


def _size_names(capacities: Sequence[Column], fixed: Sequence[Column]) -> tuple[list[str], list[str]]:
    """The size that each capacity and each fixed cost is for, by their headers.

    Columns whose role the planner gave pair up in their order, whatever their headers say.
    """
    of_capacities, of_fixed_costs = (
        [_size_in_header(*column) for column in columns] for columns in (capacities, fixed)
    )
    owners, fields = zip(*capacities, *fixed, strict=True)
    if all(field.overridden for field in fields) and sorted(of_capacities) != sorted(of_fixed_costs):
        titles = [field.title for field in fields[: len(of_capacities)]]
        of_capacities = of_fixed_costs = (
            titles
            if len(set(titles)) == len(titles)
            else [f"size {index + 1}" for index in range(len(titles))]
        )
    if len(set(owners)) == 1:  # "Fixed cost", "Low capacity", "Fixed cost", "High capacity".
        of_capacities = of_fixed_costs if len(set(of_capacities)) == 1 else of_capacities
        of_fixed_costs = of_capacities if len(set(of_fixed_costs)) == 1 else of_fixed_costs
    return of_capacities, of_fixed_costs


def _size_in_header(listing: Listing, field: ListColumn) -> str:
    """The words of the header that are not those of its field, or else the title that spans it."""
    header = listing.table.title(field.at)
    heading = words.heading(header)
    if heading is None:
        return header
    parts = re.findall(r"[^\W_]+", header)
    size_words = [part for part in parts if set(words.words(part)) <= set(heading.tag) or words.is_year(part)]
    upper = listing.table.upper(field.at)
    return " ".join(size_words) or " ".join(heading.tag) or (upper if len(words.words(upper)) <= 3 else "")


def resolve_columns(columns: list[Column], products: Names, tables: Sequence[Table], log: Log) -> None:
    """Decide whether several columns of one role are products, parts that add up, or periods.

    If they are none of these, they stay rivals, which must agree.
    """
    if len(columns) < 2:
        return
    (listing, first), (owners, fields) = columns[0], zip(*columns, strict=True)
    text_above = f"{listing.title} {listing.table.upper(first.at)}"
    names = _products_of_columns(columns, text_above, products, tables)
    if first.role != FIXED and len(set(names)) == len(columns):
        for column, name in zip(columns, names, strict=True):
            _update_field(column, variant=(PRODUCT, name))
        return
    lines = [replace(owner, fields=[field], defines=False).lines()[0] for owner, field in columns]
    if all(field.overridden for field in fields) or (first.role == HANDLING and len(set(owners)) == 1):
        log.note(f"{join_names(line.described for line in lines)} are added up.")
    elif not _refuse_periods(lines, text_above, log):
        return
    for column in columns:
        _update_field(column, is_part=True)


def _products_of_columns(
    columns: list[Column], text_above: str, products: Names, tables: Sequence[Table]
) -> list[str]:
    """The product that each column is for, or nothing unless each is for one."""
    tags = [product_in_header(*column) for column in columns]
    if columns[0][0].side == SITE:  # Sites seldom differ by product, so the products must be known.
        return tags if all(tag in products for tag in tags) else []
    if all(tag in products or words.mentions(f"{text_above} {tag}", PRODUCT) for tag in tags):
        return tags
    catalogue = [*products.names, *_catalogued_products(tables)]
    named = [_product_named_in(owner.table.title(field.at), catalogue) for owner, field in columns]
    return named if all(named) else []


def _catalogued_products(tables: Sequence[Table]) -> list[str]:
    """The codes and names in any list of products, which is known by a header or by its sheet's name."""
    names: list[str] = []
    for table in tables:
        is_captioned = not table.sheet.flipped and words.variant(table.sheet.captions[0]) == PRODUCT
        columns = [column for column in table.label_columns[:3] if column in table.columns]
        if is_captioned or any(words.variant(table.title(column)) == PRODUCT for column in columns[:1]):
            for column in columns:
                title = table.title(column)
                if not title or words.variant(title) == PRODUCT or words.listed_side(title) == "name":
                    names += table.labels(column).names
    return names


def _product_named_in(header: str, products: Sequence[str]) -> str:
    """The longest of `products` that a header such as "Demand of Jam (kg)" names, or "" if there is none."""
    header_words = words.words(header)
    named = [
        name
        for name in products
        if words.words(name) and words.without(words.words(name), header_words) is not None
    ]
    return max(named, key=len, default="")


def _refuse_periods(lines: Sequence[Line], text_above: str, log: Log) -> bool:
    """Log a fault if the lines are periods with different numbers. Returns whether it did."""
    same = all(
        np.array_equal(_sorted_values(lines[0]), _sorted_values(line), equal_nan=True) for line in lines
    )
    if same or not (words.mentions(text_above, PERIOD) or all(words.is_period(line.title) for line in lines)):
        return False
    log.refuse(
        f"{join_names((line.described for line in lines), 3)} are periods, {ONE_PERIOD}. Mark one as "
        f'"{lines[0].role}", or each for their sum, {lines[0].correction(lines[0].role)}. {SAME_SPAN}. '
        f"{SEVERAL_PERIODS_OFFER}."
    )
    return True


def product_in_header(listing: Listing, field: ListColumn) -> str:
    """The header without the words of its field: "Jam" for "Demand Jam"."""
    header = listing.table.title(field.at)
    parts = [
        part for part in re.findall(r"[^\W_]+", header) if not words.is_field(part) and part.lower() != "cost"
    ]
    return " ".join(parts) if words.heading(header) else header


def _sorted_values(line: Line) -> np.ndarray:
    return np.sort(line.values.ravel())
