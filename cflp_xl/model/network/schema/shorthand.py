"""Short ways to describe the sorts of column that recur in the standard tables."""

import math
from collections.abc import Mapping
from dataclasses import replace

from cflp_xl.model.arrays import LARGEST
from cflp_xl.model.network.schema.columns import Column, Kind

YES_OR_NO = {"yes": ("y", "true", "1", "x"), "no": ("n", "false", "0")}
OPEN_OR_CLOSED = {"open": ("must open", "opened"), "closed": ("close", "must close", "barred")}
CHANGES = {"once": (), "never": (), "any": ()}


def key(header: str, lists: tuple[str, ...], help: str, *synonyms: str) -> Column:
    """A column of names or groups from the tables in `lists`."""
    return Column(header, Kind.KEY, help, synonyms, lists=lists)


def label(header: str, help: str, *synonyms: str) -> Column:
    """A column of the planner's own labels, in which a blank is a label too."""
    return Column(header, Kind.LABEL, help, synonyms)


def text(header: str, help: str, *synonyms: str) -> Column:
    """A column of free text."""
    return Column(header, Kind.TEXT, help, synonyms)


def choice(header: str, choices: Mapping[str, tuple[str, ...]], help: str, *synonyms: str) -> Column:
    """A column that holds one of a few words."""
    return Column(header, Kind.CHOICE, help, synonyms, choices=choices)


def amount(header: str, help: str, *synonyms: str, default: float = 0.0) -> Column:
    """A cost or a quantity, which is 0 or more."""
    return Column(header, Kind.NUMBER, help, synonyms, default=default)


def optional_amount(header: str, help: str, *synonyms: str) -> Column:
    """An amount for which a blank does not mean 0."""
    return amount(header, help, *synonyms, default=math.nan)


def limit(header: str, help: str, *synonyms: str) -> Column:
    """An upper limit, which a blank or the word "unlimited" lifts."""
    return Column(header, Kind.NUMBER, help, synonyms, default=math.inf, highest=math.inf)


def share(header: str, help: str, *synonyms: str, default: float = 0.0) -> Column:
    """A number from 0 to 1."""
    return Column(header, Kind.NUMBER, help, synonyms, default=default, highest=1.0)


def signed(column: Column) -> Column:
    """The same column, with negative numbers allowed."""
    return replace(column, lowest=-LARGEST)


def required(column: Column) -> Column:
    """The same column, which every row must fill."""
    return replace(column, required=True)


def unit(help: str) -> Column:
    """The column that names the unit in which a row counts."""
    return Column("Unit", Kind.TEXT, help, ("Unit of measure", "UOM"), lists=("Units",))


def _degrees(header: str, most: float, *synonyms: str) -> Column:
    help = f"The {header.lower()} in decimal degrees. It gives distances and the map."
    return Column(header, Kind.NUMBER, help, synonyms, lowest=-most, highest=most)


COORDINATES = (
    _degrees("Latitude", 90, "Lat"),
    _degrees("Longitude", 180, "Lon", "Long", "Lng"),
    signed(optional_amount("X", "With Y, a position on a plane, instead of latitude and longitude.")),
    signed(optional_amount("Y", "With X, a position on a plane, instead of latitude and longitude.")),
)
ADDRESS = (
    text("City", "The town, which is looked up if the coordinates are blank.", "Town"),
    text("State", "The state, province or region of the town.", "Province", "Region", "County"),
    text("Postcode", "The postal code.", "Postal code", "ZIP", "ZIP code", "Post code"),
    text("Country", "The country, by name or code.", "Country code"),
    text("Address", "The whole address in one cell, instead of its parts."),
)
GROUP = text("Group", "The groups that it belongs to, with ; between several.", "Groups")
FACILITY = key(
    "Facility",
    ("Facilities",),
    "A facility, a group of them, or blank for all.",
    *("Site", "Plant", "Warehouse", "Depot", "Location", "Facility name", "Site name"),
)
CUSTOMER = key(
    "Customer", ("Customers",), "A customer, a group of them, or blank for all.", "Client", "Customer name"
)
PRODUCT = key(
    "Product",
    ("Products",),
    "A product, a group of them, or blank for all.",
    *("Item", "SKU", "Commodity", "Product name"),
)
PERIOD = key(
    "Period", ("Periods",), "A period, or blank for all.", "Year", "Quarter", "Month", "Week", "Time period"
)
