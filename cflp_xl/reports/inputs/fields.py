"""What is said of each site, customer and plant, under the headers by which the reader knows it."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from math import inf, isfinite
from typing import NamedTuple

from cflp_xl.cells.page import Style, Value
from cflp_xl.model import Plants, Problem, Rules
from cflp_xl.model.arrays import Floats
from cflp_xl.reading.dataset import Coordinates, Place, Pricing
from cflp_xl.reports.layout.styles import ENTRY


class Field(NamedTuple):
    """A column of a table, or a row of one that runs across."""

    label: str
    values: Sequence[Value]
    number_format: str = "General"

    @property
    def style(self) -> Style:
        return replace(
            ENTRY, number_format=self.number_format, align="left" if self.number_format == "@" else "right"
        )


def site_fields(
    problem: Problem,
    coordinates: Coordinates | None,
    open_today: Sequence[int],
    pricing: Pricing | None,
    every_rule: bool = False,
) -> list[Field]:
    rules, m = problem.rules, len(problem.sites)
    in_any_size = [site for sizes in rules.needed().values() for site in sizes]
    fields = [
        amounts("Fixed cost", problem.fixed_costs),
        amounts("Capacity", problem.capacities, infinite="unlimited"),
        _status(m, [*rules.must_open, *in_any_size], rules.must_close),
        _today(m, open_today),
    ]
    if rules.min_throughput is not None:
        fields.append(amounts("Min throughput", rules.min_throughput))
    elif every_rule:
        fields.append(Field("Min throughput", [None] * m, "#,##0"))
    if rules.groups is not None or every_rule:
        labels = rules.groups or [None] * m
        fields.append(Field("Group", [None if label is None else str(label) for label in labels]))
    if pricing:
        fields += _optional("Handling cost", pricing.handling)
        fields += _optional("Max distance", pricing.site_max_distances)
    return fields + (place_fields(coordinates.sites, coordinates.geographic) if coordinates else [])


def customer_fields(
    problem: Problem, coordinates: Coordinates | None, pricing: Pricing | None
) -> list[Field]:
    """The demands for products are not among them."""
    fields = [] if problem.products else [amounts("Demand", problem.demands)]
    if shared_shortage_cost(problem.rules) is None:
        fields += _optional("Shortage cost", problem.rules.shortage_costs)
    fields += _optional("Max distance", pricing.customer_max_distances if pricing else None)
    return fields + (place_fields(coordinates.customers, coordinates.geographic) if coordinates else [])


def plant_fields(
    plants: Plants, rules: Rules, coordinates: Coordinates | None, open_today: Sequence[int]
) -> list[Field]:
    """What differs by product is not among them."""
    fields = [
        amounts("Fixed cost", plants.fixed_costs),
        amounts("Capacity", plants.capacities, infinite="unlimited"),
        *_optional("Production cost", plants.unit_costs if plants.unit_costs.ndim == 1 else None),
        _status(len(plants.names), rules.must_open_plants, rules.must_close_plants),
        _today(len(plants.names), open_today),
    ]
    if coordinates and coordinates.plants is not None:
        fields += place_fields(coordinates.plants, coordinates.geographic)
    return fields


def shared_shortage_cost(rules: Rules) -> float | None:
    """The cost that every customer has, which is then a setting."""
    costs = set(rules.shortage_costs or ())
    return min(costs) if len(costs) == 1 and inf not in costs else None


def amounts(label: str, given: Sequence[float] | Floats, infinite: str | None = None) -> Field:
    values = list(map(float, given))
    whole = all(value.is_integer() for value in values if isfinite(value))
    return Field(label, finite(values, infinite), "#,##0" if whole else "#,##0.00")


def finite(values: Iterable[float], otherwise: str | None = None) -> list[Value]:
    return [value if isfinite(value) else otherwise for value in values]


def width(texts: Iterable[str], least: int) -> float:
    return min(40, max(least, *(len(text) + 2 for text in texts)))


def _optional(label: str, values: Sequence[float] | Floats | None) -> list[Field]:
    return [] if values is None else [amounts(label, values)]


def _today(count: int, open_today: Sequence[int]) -> Field:
    marks = dict.fromkeys(open_today, "yes")
    return Field("Open today", [marks.get(index) for index in range(count)])


def _status(count: int, must_open: Sequence[int], must_close: Sequence[int]) -> Field:
    status = dict.fromkeys(must_open, "must open") | dict.fromkeys(must_close, "closed")
    return Field("Status", [status.get(index) for index in range(count)])


def place_fields(points: Floats, geographic: bool) -> list[Field]:
    x, y = map(finite, points.T.tolist())
    if geographic:
        return [Field("Latitude", y, "0.00"), Field("Longitude", x, "0.00")]
    return [Field("X", x), Field("Y", y)]


def by_name(names: Sequence[str], fields: list[Field], places: Sequence[Place]) -> list[Field]:
    """With addresses in place of the coordinates that they led to, so that these can still be corrected."""
    axes = [field for field in fields if field.label in ("Latitude", "Longitude")]
    if not (axes and places):
        return fields
    known: dict[object, dict[str, str]] = {
        (place.name, place.latitude, place.longitude): dict(place.parts) for place in places
    }
    rows = [known.get(key) for key in zip(names, axes[0].values, axes[1].values, strict=True)]
    labels = dict.fromkeys(label for place in places[:1] for label, _ in place.parts)
    columns = [Field(label, [row[label] or None if row else None for row in rows], "@") for label in labels]
    columns += [
        axis._replace(values=[None if row else value for row, value in zip(rows, axis.values, strict=True)])
        for axis in axes
    ]
    filled = [field for field in columns if any(value is not None for value in field.values)]
    return [*(field for field in fields if field not in axes), *filled]
