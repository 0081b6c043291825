"""A problem's sheets as it was given, for a new workbook in which it can be changed and solved again.

Nothing is worked out: rates, limits and distances stay what they were, and a list of lanes stays a list.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

import numpy as np

from cflp_xl.cells.address import LAST_COLUMN, LAST_ROW
from cflp_xl.cells.page import Box, Page, Value
from cflp_xl.model import Lanes, Plants, Problem
from cflp_xl.model.arrays import Floats, Ints
from cflp_xl.model.scenario import Scenario
from cflp_xl.reading.dataset import Dataset, LaneValues, Place, Pricing, Tariff
from cflp_xl.reports.inputs.fields import (
    Field,
    amounts,
    by_name,
    customer_fields,
    finite,
    plant_fields,
    site_fields,
    width,
)
from cflp_xl.reports.inputs.simple_layout import HEADER_ROW, input_page, settings_page
from cflp_xl.reports.layout.styles import ENTRY, HEADER, NOTE, TITLE

_MOST_ROWS = LAST_ROW - HEADER_ROW
_MOST_COLUMNS = LAST_COLUMN - 20  # Beside the sites' own.


class _End(NamedTuple):
    """One end of a leg. `rows` are those of its tables: a site with sizes has its lanes once."""

    label: str
    names: Sequence[str]
    rows: Ints

    @classmethod
    def of(cls, label: str, names: Sequence[str]) -> "_End":
        first = {name: row for row, name in reversed(list(enumerate(names)))}
        return cls(label, names, np.array(sorted(first.values())))

    def column(self, rows: Ints) -> Field:
        return Field(self.label, [self.names[row] for row in rows.tolist()])


def data_pages(dataset: Dataset, found: Sequence[Place] = ()) -> list[Page]:
    """The places that were `found` by name are given by name again."""
    problem = dataset.problem
    pricing = dataset.pricing or Pricing(Tariff(problem.cost_table))
    label = "Depot" if problem.plants else "Site"  # A plant is a site too.
    sites = _End.of(label, [place for place, _ in dataset.sizes] or problem.sites)
    customers, plants = _End.of("Customer", problem.customers), _End.of("Plant", problem.plant_names)
    outbound = pricing.outbound
    simple = not (dataset.sizes or problem.plants or problem.products or found)
    if simple and isinstance(outbound.costs, np.ndarray) and len(customers.names) <= _MOST_COLUMNS:
        pages = [input_page(problem, dataset.coordinates, dataset.open_today, pricing=pricing)]
        outbound = outbound._replace(costs=None)
    else:
        pages = list(_lists(dataset, pricing, sites, found))
    for leg, tariff, ends in (
        ("", outbound, (sites, customers)),
        ("inbound ", pricing.inbound, (plants, sites)),
        ("direct ", pricing.direct, (plants, customers)),
    ):
        if tariff:
            pages += _leg(leg, tariff, ends, problem.products or (), pricing.whole_demand and not leg)
    pages.append(settings_page(problem.rules, dataset.method, dataset.time_limit, pricing))
    return pages + ([_scenarios(dataset.scenarios, problem)] if dataset.scenarios else [])


def _lists(dataset: Dataset, pricing: Pricing, sites: _End, found: Sequence[Place]) -> Iterator[Page]:
    problem, places = dataset.problem, dataset.coordinates
    names, note = [Field(sites.label, sites.names)], "A row for each site."
    fields = site_fields(problem, places, dataset.open_today or (), pricing)
    if dataset.sizes:
        names.append(Field("Size", [size or None for _, size in dataset.sizes]))
        fields = [own for own in fields if own.label != "Group" or not _are_sizes(own.values, sites.names)]
        note = "A row for each size of a site. At most one of them opens."
    yield list_page(f"{sites.label}s", note, names, by_name(sites.names, fields, found))
    customers = Field("Customer", problem.customers)
    if fields := customer_fields(problem, places, pricing):
        yield list_page(
            "Customers", "A row for each customer.", [customers], by_name(problem.customers, fields, found)
        )
    if problem.products:
        yield _for_products(
            "Demand", customers, problem.products, [amounts("Demand", problem.demands.ravel())]
        )
    if problem.plants:
        yield from _plants(problem.plants, problem, dataset, found)


def _are_sizes(groups: Sequence[Value], places: Sequence[str]) -> bool:
    """Whether the groups say no more than that the sizes of one site are rivals."""
    return all(group in (None, place) for group, place in zip(groups, places, strict=True))


def _plants(plants: Plants, problem: Problem, dataset: Dataset, found: Sequence[Place]) -> Iterator[Page]:
    names = Field("Plant", plants.names)
    fields = plant_fields(plants, problem.rules, dataset.coordinates, dataset.plants_today or ())
    yield list_page(
        "Plants",
        "A row for each plant that supplies the sites.",
        [names],
        by_name(plants.names, fields, found),
    )
    fields = []
    if plants.unit_costs.ndim == 2:
        fields.append(amounts("Production cost", plants.unit_costs.ravel()))
    if plants.product_capacities is not None:
        fields.append(amounts("Capacity", plants.product_capacities.ravel(), infinite="unlimited"))
    if fields and problem.products:
        yield _for_products("Production", names, problem.products, fields)


def _for_products(title: str, places: Field, products: Sequence[str], fields: list[Field]) -> Page:
    names = [
        places._replace(values=[place for place in places.values for _ in products]),
        Field("Product", list(products) * len(places.values)),
    ]
    return list_page(title, f"A row for each {places.label.lower()} and product.", names, fields)


def _leg(
    leg: str, tariff: Tariff, ends: tuple[_End, _End], products: Sequence[str], whole: bool
) -> Iterator[Page]:
    cost = "Cost of the whole demand" if whole else "Cost per unit"
    for what, header, table in (("costs", cost, tariff.costs), ("distances", "Distance", tariff.distances)):
        title = f"{leg}{what}".capitalize()
        if isinstance(table, np.ndarray) and table.ndim == 2 and not leg:
            yield _matrix(title, header, table, *ends)
        elif table is not None:
            yield from _lane_lists(title, header, table, ends, products)


def _matrix(title: str, header: str, table: Floats, down: _End, across: _End) -> Page:
    note = f"{header} from each {down.label.lower()} to each {across.label.lower()}. A blank is no lane."
    if len(across.rows) > _MOST_COLUMNS:
        table, down, across = table.T, across, down
    cells = table[np.ix_(down.rows, across.rows)].T.tolist()
    names = across.column(across.rows).values
    columns = [Field(str(name), finite(own), "#,##0.00") for name, own in zip(names, cells, strict=True)]
    return list_page(title, note, [down.column(down.rows)], columns)


def _lane_lists(
    title: str, header: str, table: LaneValues, ends: tuple[_End, _End], products: Sequence[str]
) -> Iterator[Page]:
    """A list that is too long for one sheet goes on in the next."""
    lanes = table if isinstance(table, Lanes) else Lanes.of(table)
    lanes = lanes.where(np.isin(lanes.sites, ends[0].rows) & np.isin(lanes.customers, ends[1].rows))
    order = np.argsort(lanes.sites, kind="stable")
    values = lanes.values[order].reshape(len(lanes), lanes.values[:1].size or 1)
    rows, goods = np.nonzero(values < np.inf)
    for turn, start in enumerate(range(0, max(len(rows), 1), _MOST_ROWS), 1):
        own, kinds = rows[start : start + _MOST_ROWS], goods[start : start + _MOST_ROWS]
        names = [ends[0].column(lanes.sites[order[own]]), ends[1].column(lanes.customers[order[own]])]
        if lanes.values.ndim == 2:
            names.append(Field("Product", [products[kind] for kind in kinds.tolist()]))
        name = title if turn == 1 else f"{title} {turn}"
        yield list_page(
            name, "A row for each lane that exists.", names, [amounts(header, values[own, kinds])]
        )


def _percent(change: float) -> Value:
    """A small one is text, since a bare 0.5 would be taken for a cell that shows 50%."""
    if 0 < abs(change) < 2:
        return f"{change:+.12f}".rstrip("0").rstrip(".") + "%"
    return change or None


def _scenarios(scenarios: Sequence[Scenario], problem: Problem) -> Page:
    sites, plants = problem.sites, problem.plant_names
    changes = {
        "Demand": "demand",
        "Transport": "transport",
        "Fixed cost": "fixed_cost",
        "Capacity": "capacity",
    }
    fields = [
        *(
            Field(f"{label} %", [_percent(getattr(one, key)) for one in scenarios])
            for label, key in changes.items()
        ),
        Field("Closed sites", ["; ".join(sites[site] for site in one.closed) or None for one in scenarios]),
    ]
    if plants:
        shut = ["; ".join(plants[plant] for plant in one.closed_plants) or None for one in scenarios]
        fields.append(Field("Closed plants", shut))
    note = "A row is a set of changes: 10 is a tenth more, -10 a tenth less. Put ; between closed sites."
    return list_page("Scenarios", note, [Field("Scenario", [one.name for one in scenarios])], fields)


def list_page(title: str, note: str, names: Sequence[Field], fields: Sequence[Field]) -> Page:
    """Columns of names, then those of numbers and rules."""
    columns = [*names, *fields]
    page = Page(title, freeze=(HEADER_ROW, len(names)), heights={1: 30})
    page.rows = [[title], [note], [], [column.label for column in columns]]
    page.rows += map(list, zip(*(column.values for column in columns), strict=True))
    head = Box(HEADER_ROW, 1, HEADER_ROW, len(columns))
    body = head._replace(top=HEADER_ROW + 1, bottom=max(len(page.rows), HEADER_ROW + 1))
    page.styles = [
        (Box(1, 1, 1, 1), TITLE),
        (Box(2, 1, 2, 1), NOTE),
        (head, replace(HEADER, align="right")),
        (head._replace(right=len(names)), HEADER),
        *(
            (head._replace(left=at, right=at), HEADER)
            for at, one in enumerate(columns, 1)
            if one.style.align == "left"
        ),
        (body._replace(right=len(names)), replace(ENTRY, bold=True)),
    ]
    for style, alike in groupby(enumerate(fields, len(names) + 1), lambda pair: pair[1].style):
        places = [at for at, _ in alike]
        page.styles.append((body._replace(left=places[0], right=places[-1]), style))
    for at, column in enumerate(columns, 1):
        texts = (value for value in column.values[:1000] if isinstance(value, str))
        page.widths[at] = width([column.label, *texts], 16 if at <= len(names) else 11)
    return page
