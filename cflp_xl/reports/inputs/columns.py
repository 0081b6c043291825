"""The columns of input sheets for sites, customers and plants, under headers that the reader recognises."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from math import inf, isfinite
from typing import NamedTuple

from cflp_xl.cells.page import Style, Value
from cflp_xl.model import Plants, Problem, Rules
from cflp_xl.model.arrays import Floats
from cflp_xl.reading.dataset import Coordinates, Place, Pricing
from cflp_xl.reports.layout.styles import ENTRY


class InputColumn(NamedTuple):
    """A column of an input table. On the Inputs sheet, where customers run across, it may be a row."""

    label: str
    values: Sequence[Value]
    number_format: str = "General"

    @property
    def style(self) -> Style:
        """The style of the cells under the header."""
        is_text = self.number_format == "@"
        return replace(ENTRY, number_format=self.number_format, align="left" if is_text else "right")


def site_columns(
    problem: Problem,
    coordinates: Coordinates | None,
    open_today: Sequence[int],
    pricing: Pricing | None,
    every_rule: bool = False,
) -> list[InputColumn]:
    """Return the columns that describe the sites, other than their names.

    `open_today` has the indices of today's sites. `every_rule` adds blank columns for the minimum throughput
    and the group where the problem does not use them, so that the planner can fill them in.
    """
    rules, count = problem.rules, len(problem.sites)
    must_open_in_some_size = [site for sizes in rules.needed().values() for site in sizes]
    columns = [
        amount_column("Fixed cost", problem.fixed_costs),
        amount_column("Capacity", problem.capacities, infinite="unlimited"),
        _status_column(count, [*rules.must_open, *must_open_in_some_size], rules.must_close),
        _open_today_column(count, open_today),
    ]
    if rules.min_throughput is not None:
        columns.append(amount_column("Min throughput", rules.min_throughput))
    elif every_rule:
        columns.append(InputColumn("Min throughput", [None] * count, "#,##0"))
    if rules.groups is not None or every_rule:
        groups = rules.groups or [None] * count
        columns.append(InputColumn("Group", [None if group is None else str(group) for group in groups]))
    if pricing and pricing.handling is not None:
        columns.append(amount_column("Handling cost", pricing.handling))
    if pricing and pricing.site_max_distances is not None:
        columns.append(amount_column("Max distance", pricing.site_max_distances))
    if coordinates:
        columns += place_columns(coordinates.sites, coordinates.geographic)
    return columns


def customer_columns(
    problem: Problem, coordinates: Coordinates | None, pricing: Pricing | None
) -> list[InputColumn]:
    """Return the columns that describe the customers. Demand by product is left to a sheet of its own."""
    columns = []
    if not problem.products:
        columns.append(amount_column("Demand", problem.demands))
    if problem.rules.shortage_costs is not None and shared_shortage_cost(problem.rules) is None:
        columns.append(amount_column("Shortage cost", problem.rules.shortage_costs))
    if pricing and pricing.customer_max_distances is not None:
        columns.append(amount_column("Max distance", pricing.customer_max_distances))
    if coordinates:
        columns += place_columns(coordinates.customers, coordinates.geographic)
    return columns


def plant_columns(
    plants: Plants, rules: Rules, coordinates: Coordinates | None, open_today: Sequence[int]
) -> list[InputColumn]:
    """Return the columns that describe the plants. What differs by product is left to a sheet of its own."""
    columns = [
        amount_column("Fixed cost", plants.fixed_costs),
        amount_column("Capacity", plants.capacities, infinite="unlimited"),
    ]
    if plants.unit_costs.ndim == 1:
        columns.append(amount_column("Production cost", plants.unit_costs))
    columns.append(_status_column(len(plants.names), rules.must_open_plants, rules.must_close_plants))
    columns.append(_open_today_column(len(plants.names), open_today))
    if coordinates and coordinates.plants is not None:
        columns += place_columns(coordinates.plants, coordinates.geographic)
    return columns


def place_columns(points: Floats, geographic: bool) -> list[InputColumn]:
    """Return the two columns of coordinates. Each row of `points` is x and y, or longitude and latitude."""
    x, y = map(finite_cells, points.T.tolist())
    if geographic:
        return [InputColumn("Latitude", y, "0.00"), InputColumn("Longitude", x, "0.00")]
    return [InputColumn("X", x), InputColumn("Y", y)]


def with_addresses(
    names: Sequence[str], columns: list[InputColumn], places: Sequence[Place]
) -> list[InputColumn]:
    """Return `columns` with addresses in place of the coordinates that were looked up from them.

    The planner can then still correct an address in the new workbook. `names` are those of the table's rows,
    and `places` are the look-ups. A row whose coordinates were typed keeps them.
    """
    axes = [column for column in columns if column.label in ("Latitude", "Longitude")]
    if not (axes and places):
        return columns
    latitudes, longitudes = axes
    address_of: dict[object, dict[str, str]] = {
        (place.name, place.latitude, place.longitude): dict(place.parts) for place in places
    }
    addresses = [address_of.get(key) for key in zip(names, latitudes.values, longitudes.values, strict=True)]
    location_columns = []
    for label in dict(places[0].parts):
        parts = [(address[label] or None) if address else None for address in addresses]
        location_columns.append(InputColumn(label, parts, "@"))
    for axis in axes:
        typed = [None if address else value for address, value in zip(addresses, axis.values, strict=True)]
        location_columns.append(axis._replace(values=typed))
    filled = [column for column in location_columns if any(value is not None for value in column.values)]
    return [*(column for column in columns if column not in axes), *filled]


def shared_shortage_cost(rules: Rules) -> float | None:
    """Return the shortage cost if all customers have the same, which is then a setting and not a column."""
    costs = set(rules.shortage_costs or ())
    return min(costs) if len(costs) == 1 and inf not in costs else None


def amount_column(label: str, amounts: Sequence[float] | Floats, infinite: str | None = None) -> InputColumn:
    """Return a column of numbers, with decimals only if some need them. Infinity is written as `infinite`."""
    values = list(map(float, amounts))
    whole = all(value.is_integer() for value in values if isfinite(value))
    return InputColumn(label, finite_cells(values, infinite), "#,##0" if whole else "#,##0.00")


def finite_cells(values: Iterable[float], otherwise: str | None = None) -> list[Value]:
    """Return `values` as cells, with `otherwise` in place of NaN and infinity."""
    return [value if isfinite(value) else otherwise for value in values]


def entry_width(texts: Iterable[str], least: int) -> float:
    """Return the width of an input column that holds `texts`: at least `least`, and at most 40."""
    return min(40, max(least, *(len(text) + 2 for text in texts)))


def _open_today_column(count: int, open_today: Sequence[int]) -> InputColumn:
    marks = dict.fromkeys(open_today, "yes")
    return InputColumn("Open today", [marks.get(index) for index in range(count)])


def _status_column(count: int, must_open: Sequence[int], must_close: Sequence[int]) -> InputColumn:
    status = dict.fromkeys(must_open, "must open") | dict.fromkeys(must_close, "closed")
    return InputColumn("Status", [status.get(index) for index in range(count)])
