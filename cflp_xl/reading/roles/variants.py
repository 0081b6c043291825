"""What tells apart several numbers for one name: sizes, products, periods, or loads that add up."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cflp_xl.model.wording import listing as listed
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
from cflp_xl.reading.roles import words
from cflp_xl.reading.roles.keys import depends
from cflp_xl.reading.roles.lane_table import LaneTable
from cflp_xl.reading.roles.listings import Field, Listing, names_line, overlap
from cflp_xl.reading.tables.labels import SAMPLE, Labels
from cflp_xl.reading.tables.names import Names
from cflp_xl.reading.tables.sheet import ODD, TEXT

# Pairs of columns that differ by these words are other times or cases, and not sizes to choose from.
_NO_SIZES = words.bag("last next previous prior actual budget plan planned old best worst case scenario q fy")
_CASES = _NO_SIZES | words.bag("low high base min max")
_ONE_PERIOD = "and only one period can be solved at a time"
_SAME_SPAN = "Capacities and fixed costs must then cover the same time: Times scales them"

Column = tuple[Listing, Field]


def tell_apart(lists: list[Listing], lanes: list[LaneTable], period: str | None, log: Log) -> list[Line]:
    """`period` is the one chosen, or ALL_PERIODS. Gives the lines of the columns of periods and modes."""
    offered = find_products(lists, lanes, offered=True)
    lines = [line for one in lists if one.keys for line in _by_row(one, offered, period, log)]
    for at, table in enumerate(lanes):
        if table.role and (periods := table.variants.pop(PERIOD, None)):
            lines.append(line := names_line(PERIOD, periods, table.table))
            rows = _rows_of(period, line, log)
            lanes[at] = (rows is not None and table.part(rows)) or table
    lines += [_modes(table, log) for table in lanes if table.role and MODE in table.variants]
    products = find_products(lists, lanes)
    priced = [name for table in lanes if table.role for name in _named_in(table, offered)]
    products.extend(priced if len(set(priced)) > 1 else ())
    _name_sizes([one for one in lists if one.side == SITE])
    for side, role in (
        (CUSTOMER, DEMAND),
        (SITE, CAPACITY),
        (SITE, FIXED),
        (SITE, HANDLING),
        (PLANT, CAPACITY),
        (PLANT, HANDLING),
        (PLANT, FIXED),
    ):
        _by_column(_rivals([one for one in lists if one.side == side], role), products, log)
    for table in lanes:
        named = _named_in(table, products)
        if table.role and len(named) == 1 and PRODUCT not in table.variants:
            table.variants[PRODUCT] = Labels.given(named * len(table.rows))
    return lines


def _modes(table: LaneTable, log: Log) -> Line:
    line = names_line(MODE, table.variants[MODE], table.table)
    said = f"Of the modes in {line.described}, each lane takes its cheapest, in any amount."
    if line.told:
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


def find_products(lists: Sequence[Listing], lanes: Sequence[LaneTable], offered: bool = False) -> Names:
    """With `offered`, also the words that tell columns of demand apart, which may or may not be products."""
    products = Names(name for one in lanes if PRODUCT in one.variants for name in one.variants[PRODUCT].names)
    for one in lists:
        if (one.side == CUSTOMER or not offered) and (at := _kinds(one).get(PRODUCT)) is not None:
            products.extend(
                Labels.of(one.sheet, one.rows, at).names if offered or PRODUCT in one.variants else ()
            )
        products.extend(
            field.variant[1] for field in one.fields if field.variant and field.variant[0] == PRODUCT
        )
    demands = _rivals([one for one in lists if one.side == CUSTOMER], DEMAND) if offered else []
    tags = [_product(*column) for column in demands if len(demands) > 1]
    return products.extend(tag for tag in tags if not (words.is_period(tag) or _CASES & words.bag(tag)))


def _kinds(one: Listing) -> dict[str, int]:
    """The columns of a list that could tell its rows apart, by what they hold."""
    table, taken = one.table, {*one.keys[:1], *(field.at for field in one.fields)}
    return {
        kind: at
        for at in reversed(table.outer_columns)
        if at not in taken and (kind := table.told.get(at) or words.variant(table.title(at)))
    }


def _by_row(one: Listing, products: Names, period: str | None, log: Log) -> list[Line]:
    table, key = one.table, one.keys[0]
    fields = {field.at for field in one.fields}
    kinds = _kinds(one)
    repeats = table.labels(key).take(np.isin(table.rows, one.rows)).filled_down().repeats
    varies = repeats and not all(depends(table, key, at) for at in fields)
    if (
        PRODUCT in kinds
        and one.sheet.used[one.rows[:1], kinds[PRODUCT]].all()
        and one.side != CUSTOMER
        and not repeats
    ):
        del kinds[PRODUCT]  # It lists all that a plant makes.
    if PRODUCT in kinds and (one.side == PLANT or repeats or table.share(kinds[PRODUCT], TEXT) == 1):
        differs = varies or (not one.repeats and products.count(table.labels(kinds[PRODUCT]).names[:SAMPLE]))
        if one.side != SITE or (differs and (one.has(CAPACITY) or one.has(HANDLING))):
            one.variants[PRODUCT] = kinds[PRODUCT]
        else:
            one.repeats = one.repeats or repeats
    if not repeats:
        return []
    if one.side == SITE and SIZE in kinds and (varies or not one.repeats):
        one.variants[SIZE] = kinds[SIZE]
    if (
        PERIOD in kinds
        and (varies or not one.repeats)
        and len(Labels.of(one.sheet, one.rows, kinds[PERIOD]).names) > 1
    ) and not (one.has(DEMAND) and _is_history(one, dated=False)):
        line = names_line(PERIOD, Labels.of(one.sheet, one.rows, kinds[PERIOD]), table).use()
        rows = _rows_of(period, line, log)
        one.fields = [field._replace(adds=field.role in words.OWNER and rows is None) for field in one.fields]
        one.rows, one.repeats = one.rows if rows is None else one.rows[rows], True
        return [line]
    if one.has(DEMAND) and _is_history(one, dated=True) and (varies or not one.repeats):
        one.fields = [field._replace(adds=field.role == DEMAND) for field in one.fields]
        log.note(f"The rows of each customer in {one.sheet.address(one.rows, [key])} are added up.")
    return []


def _is_history(one: Listing, dated: bool) -> bool:
    """Whether its rows are orders or shipments: by its headers or, if `dated`, by its dates or caption."""
    table = one.table
    titles = [table.title(at) for at in table.outer_columns if at not in {field.at for field in one.fields}]
    dates = any(table.share(at, ODD) >= 0.5 for at in table.outer_columns)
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
    line.doubted, first = True, f"{PERIOD} {labels.names[0]}"
    log.refuse(
        f"{line.described} has the periods {listed(labels.names, 4)}, {_ONE_PERIOD}. Choose one, as "
        f'"{first}", or "{ALL_PERIODS}", {line.correction(first)}. {_SAME_SPAN}.'
    )
    return labels.which == 0


def _rivals(lists: Sequence[Listing], role: str) -> list[Column]:
    """The columns of one role that are for the same names, and have no size."""
    columns = [
        (one, field) for one in lists for field in one.fields if field.role == role and not field.variant
    ]
    if len(columns) < 2:
        return columns
    names = columns[0][0].labels()
    return [
        (one, field)
        for one, field in columns
        if one is columns[0][0] or overlap(one.labels().names, names.known) >= 0.5
    ]


def _change(column: Column, **changes: object) -> None:
    one, field = column
    one.fields[one.fields.index(field)] = field._replace(**changes)  # type: ignore[arg-type]


def _name_sizes(lists: Sequence[Listing]) -> None:
    """Give each column its size, if capacities and fixed costs pair up."""
    columns = {role: _rivals(lists, role) for role in (CAPACITY, FIXED)}
    count = len(columns[CAPACITY])
    if count < 2 or len(columns[FIXED]) != count:
        return
    sizes = {role: [_tag(*column) for column in columns[role]] for role in columns}
    every = [*columns[CAPACITY], *columns[FIXED]]
    if all(field.told for _, field in every) and sorted(sizes[CAPACITY]) != sorted(sizes[FIXED]):
        titles = [field.title for _, field in columns[CAPACITY]]
        sizes = dict.fromkeys(
            sizes, titles if len(set(titles)) == count else [f"size {k + 1}" for k in range(count)]
        )
    for role, other in ((CAPACITY, FIXED), (FIXED, CAPACITY)):
        if len(set(sizes[role])) == 1 and len({one for one, _ in every}) == 1:
            sizes[role] = sizes[other]  # "Fixed cost", "Low capacity", "Fixed cost", "High capacity".
    capacities, fixed = ({size.casefold() for size in sizes[role]} for role in (CAPACITY, FIXED))
    other_times = _NO_SIZES & words.bag(" ".join(fixed)) or any(map(words.is_period, fixed))
    if capacities == fixed and len(fixed) == count and not (other_times and not every[0][1].told):
        for role in columns:
            for column, size in zip(columns[role], sizes[role], strict=True):
                _change(column, variant=(SIZE, size or "standard"))


def _tag(one: Listing, field: Field) -> str:
    """The words of the header that are not those of its field, or else the title that spans it."""
    header = one.table.title(field.at)
    heading = words.heading(header)
    if heading is None:
        return header
    parts = re.findall(r"[^\W_]+", header)
    own = [part for part in parts if set(words.words(part)) <= set(heading.tag) or words.is_year(part)]
    upper = one.table.upper(field.at)
    return " ".join(own) or " ".join(heading.tag) or (upper if len(words.words(upper)) <= 3 else "")


def _by_column(columns: list[Column], products: Names, log: Log) -> None:
    """Several columns of one role are products, parts that add up, periods, or rivals that must agree."""
    if len(columns) < 2:
        return
    (one, first), tags = columns[0], [_product(*column) for column in columns]
    lines = [replace(one, fields=[field], defines=False).lines()[0] for one, field in columns]
    differ = any(not np.array_equal(_values(lines[0]), _values(line), equal_nan=True) for line in lines)
    over = f"{one.table.title(one.keys[0]) if one.keys else ''} {one.table.upper(first.at)}"
    are_products = all(tag in products or words.mentions(f"{over} {tag}", PRODUCT) for tag in tags)
    if one.side != SITE and first.role != FIXED and are_products and len(set(tags)) == len(tags):
        for column, tag in zip(columns, tags, strict=True):
            _change(column, variant=(PRODUCT, tag))
    elif all(field.told for _, field in columns) or (
        first.role == HANDLING and len({one for one, _ in columns}) == 1
    ):
        for column in columns:
            _change(column, is_part=True)
        log.note(f"{listed(line.described for line in lines)} are added up.")
    elif differ and (words.mentions(over, PERIOD) or all(words.is_period(line.title) for line in lines)):
        log.refuse(
            f"{listed((line.described for line in lines), 3)} are periods, {_ONE_PERIOD}. Mark one as "
            f'"{lines[0].role}", or each for their sum, {lines[0].correction(lines[0].role)}. {_SAME_SPAN}.'
        )
        for column in columns:
            _change(column, is_part=True)


def _product(one: Listing, field: Field) -> str:
    """The header without the words of its field."""
    header = one.table.title(field.at)
    parts = [
        part for part in re.findall(r"[^\W_]+", header) if not words.is_field(part) and part.lower() != "cost"
    ]
    return " ".join(parts) if words.heading(header) else header


def _values(line: Line) -> np.ndarray:
    return np.sort(line.values.ravel())
