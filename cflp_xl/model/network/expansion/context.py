"""What every step of the expansion needs: the tables, the lists of names, and where faults go."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from cflp_xl.model.network import schema
from cflp_xl.model.network.change import Change
from cflp_xl.model.network.expansion.axes import Axis, key_axis
from cflp_xl.model.network.expansion.names import Labels, NameList, Places, distinct, listed_names
from cflp_xl.model.network.expansion.resolver import Resolver, Sources
from cflp_xl.model.network.faults import Faults
from cflp_xl.model.network.schema import TableSchema
from cflp_xl.model.network.settings import Settings
from cflp_xl.model.network.table import Table


@dataclass(frozen=True)
class Names:
    """All the lists of names. The arrays of a network are indexed by positions in these."""

    periods: NameList
    products: NameList
    facilities: NameList
    customers: NameList
    places: Places  # The facilities, and then the customers.
    sizes: Labels
    modes: Labels
    recipes: Labels


class Context:
    """The state of one expansion."""

    def __init__(
        self,
        tables: Mapping[TableSchema, Table],
        settings: Settings,
        changes: Sequence[Change],
        faults: Faults,
    ) -> None:
        self.tables, self.settings, self.changes, self.faults = tables, settings, changes, faults
        self.sources = Sources()
        self.names = _collect_names(tables, faults)

    def axis(self, table: Table, header: str) -> Axis:
        """The axis of a key column."""
        names = self.names
        # For each header, its list and the word by which a change selects from it.
        lists: dict[str, tuple[NameList, str]] = {
            "Period": (names.periods, "Period"),
            "Product": (names.products, "Product"),
            "Component": (names.products, "Component"),
            "Facility": (names.facilities, "From"),
            "From": (names.facilities, "From"),
            "Customer": (names.customers, "To"),
            "To": (names.places, "To"),
            "Size": (names.sizes, "Size"),
            "Mode": (names.modes, "Mode"),
            "Recipe": (names.recipes, "Recipe"),
        }
        name_list, key = lists[header]
        return key_axis(table, header, name_list, self.faults, key)

    def resolver(self, table: Table, *axes: Axis | str) -> Resolver:
        """A resolver of a table's columns over these axes. A string is the header of a key column."""
        built = [self.axis(table, axis) if isinstance(axis, str) else axis for axis in axes]
        return Resolver(table, built, self.faults, self.changes, self.sources)


def _collect_names(tables: Mapping[TableSchema, Table], faults: Faults) -> Names:
    """The lists of names. Without their own tables, they are those in Demand and Shipments."""
    demand, shipments = tables[schema.DEMAND], tables[schema.SHIPMENTS]
    facilities = listed_names(tables[schema.FACILITIES], "Facility", faults, everyone="Facilities")
    unlisted_customers, unlisted_products = [], []
    if not len(tables[schema.CUSTOMERS]):
        shipped_to = [name for name in distinct(shipments["To"]) if facilities.find(name) is None]
        unlisted_customers = [*demand["Customer"], *shipped_to]
    if not len(tables[schema.PRODUCTS]):
        unlisted_products = [*demand["Product"], *shipments["Product"]]
    customers = listed_names(
        tables[schema.CUSTOMERS], "Customer", faults, everyone="Customers", more=unlisted_customers
    )
    products = listed_names(tables[schema.PRODUCTS], "Product", faults, more=unlisted_products)
    if not len(tables[schema.CUSTOMERS]):
        customers.home = "Demand"
    if not len(products):
        products = NameList("product", "Products", [""])
    if not len(tables[schema.PRODUCTS]):
        products.home = "a table Products that lists them all"
    recipes = [*tables[schema.PRODUCTION]["Recipe"], *tables[schema.BILL_OF_MATERIALS]["Recipe"]]
    return Names(
        periods=_periods(tables[schema.PERIODS], demand, faults),
        products=products,
        facilities=facilities,
        customers=customers,
        places=Places(facilities, customers),
        sizes=Labels("size", "Facilities", tables[schema.FACILITIES]["Size"]),
        modes=Labels("mode", "Lanes", tables[schema.LANES]["Mode"]),
        recipes=Labels("recipe", "Production", recipes),
    )


def _periods(periods: Table, demand: Table, faults: Faults) -> NameList:
    """The periods in order: those of the table Periods or, without it, those that Demand names."""
    if not len(periods):
        names = [name for name in distinct(demand["Period"]) if name]
        _warn_if_out_of_order(names, faults)
        return NameList("period", "a table Periods that lists them all in order", names or [""])
    seen: dict[str, int] = {}
    for row, name in enumerate(periods["Period"].tolist()):
        first = seen.setdefault(name.casefold(), row)
        if first != row:
            faults.add(
                f'{periods.cell(row, "Period")} repeats "{name}" from {periods.cell(first, "Period")}. Give '
                "each period a name of its own."
            )
    return NameList("period", "Periods", distinct(periods["Period"]))


def _warn_if_out_of_order(periods: list[str], faults: Faults) -> None:
    """Periods come in the order of Demand's rows, which for numbered ones is suspect unless it rises."""
    prefixes = {name.rstrip("0123456789") for name in periods}
    if len(prefixes) == 1 and all(name[-1].isdigit() for name in periods):
        prefix = prefixes.pop()
        if (np.diff([int(name.removeprefix(prefix)) for name in periods]) < 0).any():
            faults.warn(
                f"The periods are taken in the order in which Demand first names them: {', '.join(periods)}. "
                "For another order, add a table Periods."
            )
