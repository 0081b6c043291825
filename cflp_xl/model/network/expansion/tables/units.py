"""The units in which a row may count: plain quantity, Weight, Volume, and those of the table Units."""

from dataclasses import dataclass

import numpy as np

from cflp_xl.model.arrays import Bools, Floats, Ints
from cflp_xl.model.network import schema
from cflp_xl.model.network.expansion.axes import key_axis
from cflp_xl.model.network.expansion.context import Context
from cflp_xl.model.network.expansion.names import Labels
from cflp_xl.model.network.expansion.resolver import NO_ROW, Resolver
from cflp_xl.model.network.faults import likely_match
from cflp_xl.model.network.table import Table
from cflp_xl.model.wording import join_names

QUANTITY = 0  # The index of the unit in which each unit of any product counts 1.
_BUILT_IN = ("Quantity", "Weight", "Volume")
_WORDS_FOR_QUANTITY = ("unit", "units", "each")


@dataclass(frozen=True)
class Units:
    """`amounts[unit, facility, product]` is what one unit of the product counts at the facility."""

    names: tuple[str, ...]
    amounts: Floats
    unknown: Bools  # By unit and product: a Weight or a Volume that Products does not give.


def expand_units(context: Context) -> Units:
    """The built-in units, and then the planner's own."""
    names, table = context.names, context.tables[schema.UNITS]
    products = context.tables[schema.PRODUCTS]
    by_product = context.resolver(products, "Product")
    built_in = np.array([np.ones(len(names.products)), *map(by_product.numbers, _BUILT_IN[1:])])
    labels = Labels("unit", "Units", [*_BUILT_IN, *table["Unit"]])
    unit_axis = key_axis(table, "Unit", labels, context.faults)
    resolver = context.resolver(table, unit_axis, "Facility", "Product")
    amounts = resolver.numbers("Amount").copy()
    given = resolver.covered()[: len(_BUILT_IN)]
    amounts[: len(_BUILT_IN)] = np.where(
        given, amounts[: len(_BUILT_IN)], np.nan_to_num(built_in)[:, None, :]
    )
    unknown = np.zeros((len(labels), len(names.products)), bool)
    unknown[: len(_BUILT_IN)] = np.isnan(built_in) & ~given.any(axis=1)
    return Units(labels.names, amounts, unknown)


def unit_of_rows(context: Context, units: Units, table: Table) -> Ints:
    """The index of the unit that each row of a table names. A blank is plain quantity."""
    indices = dict.fromkeys(("", *_WORDS_FOR_QUANTITY), QUANTITY)
    indices |= {name.casefold(): index for index, name in enumerate(units.names)}
    found = np.full(len(table), QUANTITY)
    for row in np.flatnonzero(table.filled("Unit")).tolist():
        name = table["Unit"][row]
        if name.casefold() in indices:
            found[row] = indices[name.casefold()]
            continue
        match = likely_match(name, units.names)
        cure = f'Did you mean "{match}"?' if match else "Type Weight or Volume, or add it to the table Units."
        context.faults.add(f'{table.cell(row, "Unit")} holds "{name}", which is no unit. {cure}', sort="unit")
    return found


def resolve_unit(context: Context, units: Units, resolver: Resolver) -> Ints:
    """A table's column Unit, expanded to the index of a unit for each element."""
    of_rows = unit_of_rows(context, units, resolver.table)
    rows = resolver.most_specific_rows("Unit", of_rows)
    return np.broadcast_to(np.where(rows == NO_ROW, QUANTITY, np.append(of_rows, 0)[rows]), resolver.shape)


def require_amounts(context: Context, units: Units, unit: int, products: Bools, cell: str | None) -> None:
    """Add a fault if `cell` counts some of these products in a Weight or a Volume that they lack."""
    lacking = np.flatnonzero(products & units.unknown[unit])
    if len(lacking):
        names = join_names(context.names.products[product] or "the product" for product in lacking)
        context.faults.add(
            f"{cell} counts in {units.names[unit]}, but Products gives no {units.names[unit]} for {names}. "
            "Type one there.",
            sort="missing amount",
        )
