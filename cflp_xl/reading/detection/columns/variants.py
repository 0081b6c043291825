"""What tells apart several numbers for one name: sizes, products, periods, or loads that add up."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from cflp_xl.model.wording import join_names as listed
from cflp_xl.reading.detection.headers import words
from cflp_xl.reading.detection.lanes.lane_table import LaneTable
from cflp_xl.reading.detection.lists.listings import ListColumn, Listing, Lists, mostly_among, names_line
from cflp_xl.reading.detection.lists.name_columns import is_constant_per_name
from cflp_xl.reading.lines import (
    ALL_PERIODS,
    CAPACITY,
    CUSTOMER,
    DEMAND,
    FIXED,
    HANDLING,
    MODE,
    PERIOD,
    PLANT,
    PRODUCT,
    SITE,
    SIZE,
    Line,
)  # fmt: skip
from cflp_xl.reading.log import Log
from cflp_xl.reading.tables.labels import SAMPLE, Labels
from cflp_xl.reading.tables.names import Names
from cflp_xl.reading.tables.sheet import DATE_OR_BOOLEAN, TEXT
from cflp_xl.reading.tables.table import Table

# Pairs of columns that differ by these words are other times or cases, and not sizes to choose from.
_NO_SIZES = words.word_set(
    "last next previous prior actual budget plan planned old best worst case scenario q fy"
)
_CASES = _NO_SIZES | words.word_set("low high base min max")
_ONE_PERIOD = "and only one period can be solved at a time"
_SAME_SPAN = "Capacities and fixed costs must then cover the same time: Times scales them"

_AMOUNTS = (
    (CUSTOMER, DEMAND),
    *product((SITE,), (CAPACITY, FIXED, HANDLING)),
    *product((PLANT,), (CAPACITY, HANDLING, FIXED)),
)

Column = tuple[Listing, ListColumn]


def resolve_variants(
    tables: Sequence[Table], lists: Lists, lanes: list[LaneTable], period: str | None, log: Log
) -> list[Line]:
    """`period` is the one chosen, or ALL_PERIODS. Gives the lines of the columns of periods and modes."""
    offered = offered_products(lists, lanes)
    lines = [line for one in lists.keyed for line in _by_row(one, offered, period, log)]
    lines += _of_lanes(lanes, period, log)
    in_use = [one for one in lanes if one.role]
    products = find_products(lists, lanes)
    priced = [name for one in in_use for name in _named_in(one, offered)]
    products.extend(priced if len(set(priced)) > 1 else ())
    _name_sizes(lists.of(SITE))
    for side, role in _AMOUNTS:
        _by_column(_rivals(lists.of(side), role), products, tables, log)
    for one in in_use:
        if len(named := _named_in(one, products)) == 1:
            one.variants.setdefault(PRODUCT, Labels.given(named * len(one.rows)))
    return lines


def _of_lanes(lanes: list[LaneTable], period: str | None, log: Log) -> list[Line]:
    """Keeps the lanes of the chosen period."""
    lines = []
    for at, one in enumerate(lanes):
        if one.role and (periods := one.variants.pop(PERIOD, None)):
            lines.append(line := names_line(PERIOD, periods, one.table))
            lanes[at] = one.part(_rows_of(period, line, log)) or one
    return lines + [_modes(one, log) for one in lanes if one.role and MODE in one.variants]


def _modes(table: LaneTable, log: Log) -> Line:
    line = names_line(MODE, table.variants[MODE], table.table)
    said = f"Of the modes in {line.described}, each lane takes its cheapest, in any amount."
    if line.overridden:
        log.note(said)
    else:
        log.warn(f'{said} To accept that, confirm it as "{MODE}" {line.correction(MODE)}.')
    return line.use()


def _named_in(table: LaneTable, products: Names) -> list[str]:
    """The products that the title of some lanes names."""
    said = words.words(f"{table.title} {table.sheet.captions[0]}")
    return [
        name
        for name in products.names
        if words.words(name) and words.without(words.words(name), said) is not None
    ]


def find_products(lists: Lists, lanes: Sequence[LaneTable]) -> Names:
    """Those that tell rows or columns apart."""
    return _products(lists, lanes, [one for one in lists if PRODUCT in one.variants])


def offered_products(lists: Lists, lanes: Sequence[LaneTable]) -> Names:
    """Before that is settled: all that the demands name, and the words that tell their columns apart."""
    demands = _rivals(lists.of(CUSTOMER), DEMAND)
    tags = [_product(*column) for column in demands if len(demands) > 1]
    found = _products(lists, lanes, lists.of(CUSTOMER))
    return found.extend(tag for tag in tags if not (words.is_period(tag) or _CASES & words.word_set(tag)))


def _products(lists: Lists, lanes: Sequence[LaneTable], by_row: Sequence[Listing]) -> Names:
    products = Names(name for one in lanes if PRODUCT in one.variants for name in one.variants[PRODUCT].names)
    for one in lists:
        if one in by_row and (at := _kinds(one).get(PRODUCT)) is not None:
            products.extend(Labels.of(one.sheet, one.rows, at).names)
        products.extend(
            name for kind, name in filter(None, (k.variant for k in one.fields)) if kind == PRODUCT
        )
    return products


def _kinds(one: Listing) -> dict[str, int]:
    """The columns of a list that could tell its rows apart, by what they hold."""
    table, taken = one.table, {*one.keys[:1], *(field.at for field in one.fields)}
    return {
        kind: at
        for at in reversed(table.outer_columns)
        if at not in taken and (kind := table.overridden.get(at) or words.variant(table.title(at)))
    }


def _by_row(one: Listing, products: Names, period: str | None, log: Log) -> list[Line]:
    table, key, kinds = one.table, one.keys[0], _kinds(one)
    repeats = table.labels(key).take(np.isin(table.rows, one.rows)).filled_down().repeats
    varies = repeats and not all(is_constant_per_name(table, key, at) for at in one.columns)
    if PRODUCT in kinds:
        _by_product(one, kinds[PRODUCT], products, repeats, varies)
    if not repeats or (one.repeats and not varies):
        return []
    if one.side == SITE and SIZE in kinds:
        one.variants[SIZE] = kinds[SIZE]
    if PERIOD in kinds and (lines := _by_period(one, kinds[PERIOD], period, log)):
        return lines
    if _is_history(one, dated=True):
        one.fields = [field._replace(adds=field.role == DEMAND) for field in one.fields]
        log.note(f"The rows of each customer in {one.sheet.address(one.rows, [key])} are added up.")
    return []


def _by_product(one: Listing, at: int, products: Names, repeats: bool, varies: bool) -> None:
    """The names may stand several times, and their numbers may then vary."""
    # A column that is claimed lists all that a plant makes.
    makes = one.side != CUSTOMER and one.sheet.used[one.rows[:1], at].all()
    if not repeats and (makes or (one.side != PLANT and one.table.share(at, TEXT) < 1)):
        return
    differs = varies or (not one.repeats and products.count(one.table.labels(at).names[:SAMPLE]))
    if one.side != SITE or (differs and (one.has(CAPACITY) or one.has(HANDLING))):
        one.variants[PRODUCT] = at
    else:
        one.repeats |= repeats


def _by_period(one: Listing, at: int, period: str | None, log: Log) -> list[Line]:
    """Keeps the rows of the chosen period, or has them all add up."""
    periods = Labels.of(one.sheet, one.rows, at)
    if len(periods.names) < 2 or _is_history(one, dated=False):
        return []
    line = names_line(PERIOD, periods, one.table).use()
    rows = _rows_of(period, line, log)
    one.fields = [
        field._replace(adds=field.role in words.SIDE_OF_FIELD and rows is None) for field in one.fields
    ]
    one.rows, one.repeats = one.rows if rows is None else one.rows[rows], True
    return [line]


def _is_history(one: Listing, dated: bool) -> bool:
    """Whether its rows are orders or shipments: by its headers or, if `dated`, by its dates or caption."""
    if not one.has(DEMAND):
        return False
    table = one.table
    titles = [table.title(at) for at in table.outer_columns if at not in one.columns]
    dates = any(table.share(at, DATE_OR_BOOLEAN) >= 0.5 for at in table.outer_columns)
    captioned = any(map(words.is_history, one.sheet.captions)) and PRODUCT not in one.variants
    return any(map(words.is_history, titles)) or (dated and (dates or captioned))


def _rows_of(period: str | None, line: Line, log: Log) -> np.ndarray | None:
    """The rows of the chosen period, or None for all of them."""
    labels = line.down[PERIOD]
    line.remark = period or ""
    if period == ALL_PERIODS:
        log.note(f"The periods in {line.address} are added up. {_SAME_SPAN}.")
        return None
    if period and (rows := labels.among(Names([period]))).any():
        log.note(f"Only period {period} of {line.address} is read.")
        return rows
    line.has_warning, first = True, f"{PERIOD} {labels.names[0]}"
    log.refuse(
        f"{line.described} has the periods {listed(labels.names, 4)}, {_ONE_PERIOD}. Choose one, as "
        f'"{first}", or "{ALL_PERIODS}", {line.correction(first)}. {_SAME_SPAN}.'
    )
    return labels.which == 0


def _rivals(lists: Lists, role: str) -> list[Column]:
    """The columns of one role that are for the same names, and have no size."""
    columns = [(one, field) for one, field in lists.fields if field.role == role and not field.variant]
    if len(columns) < 2:
        return columns
    names = columns[0][0].labels()
    return [
        (one, field)
        for one, field in columns
        if one is columns[0][0] or mostly_among(one.labels().names, names.known)
    ]


def _change(column: Column, **changes: object) -> None:
    one, field = column
    one.fields[one.fields.index(field)] = field._replace(**changes)  # type: ignore[arg-type]


def _name_sizes(lists: Lists) -> None:
    """Give each column its size, if capacities and fixed costs pair up."""
    capacities, fixed = _rivals(lists, CAPACITY), _rivals(lists, FIXED)
    if not 1 < len(capacities) == len(fixed):
        return
    sizes = _sizes(capacities, fixed)
    first, second = ({size.casefold() for size in own} for own in sizes)
    other_times = _NO_SIZES & words.word_set(" ".join(second)) or any(map(words.is_period, second))
    if first == second and len(first) == len(fixed) and (capacities[0][1].overridden or not other_times):
        for column, size in zip((*capacities, *fixed), (*sizes[0], *sizes[1]), strict=True):
            _change(column, variant=(SIZE, size or "standard"))


def _sizes(capacities: Sequence[Column], fixed: Sequence[Column]) -> tuple[list[str], list[str]]:
    """By their headers. Columns that were told pair up in their order, whatever those say."""
    first, second = ([_tag(*column) for column in own] for own in (capacities, fixed))
    owners, fields = zip(*capacities, *fixed, strict=True)
    if all(field.overridden for field in fields) and sorted(first) != sorted(second):
        titles = [field.title for field in fields[: len(first)]]
        first = second = (
            titles if len(set(titles)) == len(titles) else [f"size {k + 1}" for k in range(len(titles))]
        )
    if len(set(owners)) == 1:  # "Fixed cost", "Low capacity", "Fixed cost", "High capacity".
        first = second if len(set(first)) == 1 else first
        second = first if len(set(second)) == 1 else second
    return first, second


def _tag(one: Listing, field: ListColumn) -> str:
    """The words of the header that are not those of its field, or else the title that spans it."""
    header = one.table.title(field.at)
    heading = words.heading(header)
    if heading is None:
        return header
    parts = re.findall(r"[^\W_]+", header)
    own = [part for part in parts if set(words.words(part)) <= set(heading.tag) or words.is_year(part)]
    upper = one.table.upper(field.at)
    return " ".join(own) or " ".join(heading.tag) or (upper if len(words.words(upper)) <= 3 else "")


def _by_column(columns: list[Column], products: Names, tables: Sequence[Table], log: Log) -> None:
    """Several columns of one role are products, parts that add up, periods, or rivals that must agree."""
    if len(columns) < 2:
        return
    (one, first), (owners, fields) = columns[0], zip(*columns, strict=True)
    over, tags = f"{one.title} {one.table.upper(first.at)}", [_product(*column) for column in columns]
    are_products = all(tag in products or words.mentions(f"{over} {tag}", PRODUCT) for tag in tags)
    if not are_products and one.side != SITE:
        catalogue = [*products.names, *_catalogued_products(tables)]
        named = [_product_named_in(own.table.title(field.at), catalogue) for own, field in columns]
        if all(named):
            tags, are_products = named, True
    if one.side != SITE and first.role != FIXED and are_products and len(set(tags)) == len(tags):
        for column, tag in zip(columns, tags, strict=True):
            _change(column, variant=(PRODUCT, tag))
        return
    lines = [replace(own, fields=[field], defines=False).lines()[0] for own, field in columns]
    if all(field.overridden for field in fields) or (first.role == HANDLING and len(set(owners)) == 1):
        log.note(f"{listed(line.described for line in lines)} are added up.")
    elif not _refuse_periods(lines, over, log):
        return
    for column in columns:
        _change(column, is_part=True)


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


def _refuse_periods(lines: Sequence[Line], over: str, log: Log) -> bool:
    """Whether they are periods that differ. `over` is the text above them."""
    same = all(np.array_equal(_values(lines[0]), _values(line), equal_nan=True) for line in lines)
    if same or not (words.mentions(over, PERIOD) or all(words.is_period(line.title) for line in lines)):
        return False
    log.refuse(
        f"{listed((line.described for line in lines), 3)} are periods, {_ONE_PERIOD}. Mark one as "
        f'"{lines[0].role}", or each for their sum, {lines[0].correction(lines[0].role)}. {_SAME_SPAN}.'
    )
    return True


def _product(one: Listing, field: ListColumn) -> str:
    """The header without the words of its field."""
    header = one.table.title(field.at)
    parts = [
        part for part in re.findall(r"[^\W_]+", header) if not words.is_field(part) and part.lower() != "cost"
    ]
    return " ".join(parts) if words.heading(header) else header


def _values(line: Line) -> np.ndarray:
    return np.sort(line.values.ravel())
