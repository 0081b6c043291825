"""Writes a problem's data as sheets, for a new workbook in which it can be changed and solved again.

The data keeps the form in which it was given. Rates are not multiplied out into costs, and a list of lanes
stays a list.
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
from cflp_xl.reports.inputs.columns import (
    InputColumn,
    amount_column,
    customer_columns,
    entry_width,
    finite_cells,
    plant_columns,
    site_columns,
    with_addresses,
)
from cflp_xl.reports.inputs.simple_layout import HEADER_ROW, input_page, settings_page
from cflp_xl.reports.layout.styles import ENTRY, HEADER, INPUT_TAB, NOTE, TITLE

_MOST_ROWS = LAST_ROW - HEADER_ROW
_MOST_COLUMNS = LAST_COLUMN - 20  # Leaves room for the columns that describe the sites.
_ROWS_MEASURED = 1000  # A column's width is judged from this many rows.


class _LaneEnds(NamedTuple):
    """The places at one end of a set of lanes: the plants, the sites or the customers."""

    label: str
    names: Sequence[str]
    distinct: Ints  # The first index of each name. A site with several sizes has its lanes written once.

    @classmethod
    def of(cls, label: str, names: Sequence[str]) -> "_LaneEnds":
        first_index: dict[str, int] = {}
        for index, name in enumerate(names):
            first_index.setdefault(name, index)
        return cls(label, names, np.array(list(first_index.values())))

    def column(self, indices: Ints) -> InputColumn:
        """Return a column with the names of the places at these indices."""
        return InputColumn(self.label, [self.names[index] for index in indices.tolist()])


def data_pages(dataset: Dataset, found: Sequence[Place] = ()) -> list[Page]:
    """Return the sheets that hold all of `dataset`.

    A simple problem gets the one sheet Inputs, and any other a sheet for each table. The places in `found`
    were looked up by name, and are written by name again instead of by their coordinates.
    """
    problem = dataset.problem
    pricing = dataset.pricing or Pricing(Tariff(problem.cost_table))
    site_label = "Depot" if problem.plants else "Site"  # Beside plants, "Site" could mean either.
    sites = _LaneEnds.of(site_label, [place for place, _ in dataset.sizes] or problem.sites)
    customers = _LaneEnds.of("Customer", problem.customers)
    plants = _LaneEnds.of("Plant", problem.plant_names)
    products = problem.products or ()

    outbound = pricing.outbound
    is_simple = not (dataset.sizes or problem.plants or products or found)
    if is_simple and isinstance(outbound.costs, np.ndarray) and len(customers.names) <= _MOST_COLUMNS:
        pages = [input_page(problem, dataset.coordinates, dataset.open_today, pricing=pricing)]
        outbound = outbound._replace(costs=None)  # They are on Inputs, so only distances remain.
    else:
        pages = [_sites_page(dataset, pricing, sites, found), *_customer_pages(dataset, pricing, found)]
        if problem.plants:
            pages += _plant_pages(problem.plants, dataset, found)

    pages += _lane_pages("outbound", outbound, sites, customers, products, whole_demand=pricing.whole_demand)
    if pricing.inbound:
        pages += _lane_pages("inbound", pricing.inbound, plants, sites, products)
    if pricing.direct:
        pages += _lane_pages("direct", pricing.direct, plants, customers, products)
    gap: list[Value] = [
        "Gap",
        dataset.gap,
        "Solve ends when its plan is proven within this share of the best.",
    ]
    more = [gap] if dataset.gap else []
    pages.append(settings_page(problem.rules, dataset.method, dataset.time_limit, pricing, more))
    if dataset.scenarios:
        pages.append(_scenarios_page(dataset.scenarios, problem))
    elif dataset.scenario_cells:
        names, *others = (
            InputColumn(header, [None if cell == "" else cell for cell in cells])
            for header, cells in dataset.scenario_cells.columns.items()
        )
        pages.append(list_page("Scenarios", "A row for each change.", [names], others))
    return pages


def list_page(title: str, note: str, names: Sequence[InputColumn], data: Sequence[InputColumn]) -> Page:
    """Return an input sheet with one table.

    Args:
        title: The sheet's name, which is also shown in A1.
        note: A line of explanation, for A2.
        names: The columns that say what each row is about. They come first, and stay in view.
        data: The columns of numbers and constraints.
    """
    columns = [*names, *data]
    page = Page(title, freeze=(HEADER_ROW, len(names)), heights={1: 30}, tab_colour=INPUT_TAB)
    page.rows = [[title], [note], [], [column.label for column in columns]]
    page.rows += map(list, zip(*(column.values for column in columns), strict=True))
    header = Box(HEADER_ROW, 1, HEADER_ROW, len(columns))
    body = header._replace(top=HEADER_ROW + 1, bottom=max(len(page.rows), HEADER_ROW + 1))
    page.styles = [
        (Box(1, 1, 1, 1), TITLE),
        (Box(2, 1, 2, 1), NOTE),
        (header, replace(HEADER, align="right")),
        (header._replace(right=len(names)), HEADER),
    ]
    for number, column in enumerate(columns, 1):
        if column.style.align == "left":
            page.styles.append((header._replace(left=number, right=number), HEADER))
        texts = (value for value in column.values[:_ROWS_MEASURED] if isinstance(value, str))
        page.widths[number] = entry_width([column.label, *texts], least=16 if number <= len(names) else 11)
    page.styles.append((body._replace(right=len(names)), replace(ENTRY, bold=True)))
    # Neighbouring columns of one style share a box, as a matrix may have thousands.
    left = len(names) + 1
    for style, run in groupby(column.style for column in data):
        right = left + len(list(run)) - 1
        page.styles.append((body._replace(left=left, right=right), style))
        left = right + 1
    return page


def _sites_page(dataset: Dataset, pricing: Pricing, sites: _LaneEnds, found: Sequence[Place]) -> Page:
    names, note = [InputColumn(sites.label, sites.names)], "A row for each site."
    columns = site_columns(dataset.problem, dataset.coordinates, dataset.open_today or (), pricing)
    if dataset.sizes:
        names.append(InputColumn("Size", [size or None for _, size in dataset.sizes]))
        columns = [column for column in columns if not _only_groups_sizes(column, sites.names)]
        note = "A row for each size of a site. At most one of them opens."
    return list_page(f"{sites.label}s", note, names, with_addresses(sites.names, columns, found))


def _only_groups_sizes(column: InputColumn, site_names: Sequence[str]) -> bool:
    """Return whether this is a Group column that says only that one size of each site may open."""
    if column.label != "Group":
        return False
    return all(group in (None, site) for group, site in zip(column.values, site_names, strict=True))


def _customer_pages(dataset: Dataset, pricing: Pricing, found: Sequence[Place]) -> Iterator[Page]:
    """Yield the sheet Customers, and the sheet Demand if there are products."""
    problem = dataset.problem
    names = InputColumn("Customer", problem.customers)
    if columns := customer_columns(problem, dataset.coordinates, pricing):
        columns = with_addresses(problem.customers, columns, found)
        yield list_page("Customers", "A row for each customer.", [names], columns)
    if problem.products:
        demands = amount_column("Demand", problem.demands.ravel())
        yield _page_by_product("Demand", names, problem.products, [demands])


def _plant_pages(plants: Plants, dataset: Dataset, found: Sequence[Place]) -> Iterator[Page]:
    """Yield the sheet Plants, and the sheet Production if costs or capacities differ by product."""
    problem, names = dataset.problem, InputColumn("Plant", plants.names)
    columns = plant_columns(plants, problem.rules, dataset.coordinates, dataset.plants_today or ())
    columns = with_addresses(plants.names, columns, found)
    yield list_page("Plants", "A row for each plant that supplies the sites.", [names], columns)
    by_product = []
    if plants.unit_costs.ndim == 2:
        by_product.append(amount_column("Production cost", plants.unit_costs.ravel()))
    if plants.product_capacities is not None:
        by_product.append(amount_column("Capacity", plants.product_capacities.ravel(), infinite="unlimited"))
    if by_product and problem.products:
        yield _page_by_product("Production", names, problem.products, by_product)


def _page_by_product(
    title: str, places: InputColumn, products: Sequence[str], data: list[InputColumn]
) -> Page:
    """Return a sheet with a row for each place and product."""
    names = [
        places._replace(values=[place for place in places.values for _ in products]),
        InputColumn("Product", list(products) * len(places.values)),
    ]
    return list_page(title, f"A row for each {places.label.lower()} and product.", names, data)


def _lane_pages(
    leg: str,
    tariff: Tariff,
    origins: _LaneEnds,
    destinations: _LaneEnds,
    products: Sequence[str],
    *,
    whole_demand: bool = False,
) -> Iterator[Page]:
    """Yield the sheets of costs and of distances that were given for the outbound, inbound or direct leg."""
    cost_header = "Cost of the whole demand" if whole_demand else "Cost per unit"
    tables = (("costs", cost_header, tariff.costs), ("distances", "Distance", tariff.distances))
    for subject, header, table in tables:
        title = (subject if leg == "outbound" else f"{leg} {subject}").capitalize()
        if leg == "outbound" and isinstance(table, np.ndarray) and table.ndim == 2:
            yield _matrix_page(title, header, table, origins, destinations)
        elif table is not None:
            yield from _lane_list_pages(title, header, table, origins, destinations, products)


def _matrix_page(title: str, header: str, table: Floats, down: _LaneEnds, across: _LaneEnds) -> Page:
    """Return a sheet with a value for each lane as a matrix, transposed if it would be too wide."""
    note = f"{header} from each {down.label.lower()} to each {across.label.lower()}. A blank is no lane."
    if len(across.distinct) > _MOST_COLUMNS:
        table, down, across = table.T, across, down
    cells = table[np.ix_(down.distinct, across.distinct)].T.tolist()
    columns = [
        InputColumn(across.names[index], finite_cells(values), "#,##0.00")
        for index, values in zip(across.distinct.tolist(), cells, strict=True)
    ]
    return list_page(title, note, [down.column(down.distinct)], columns)


def _lane_list_pages(
    title: str,
    header: str,
    table: LaneValues,
    origins: _LaneEnds,
    destinations: _LaneEnds,
    products: Sequence[str],
) -> Iterator[Page]:
    """Yield a sheet with a row for each lane and product. A list too long for one continues on the next."""
    lanes = table if isinstance(table, Lanes) else Lanes.of(table)
    lanes = lanes.where(
        np.isin(lanes.sites, origins.distinct) & np.isin(lanes.customers, destinations.distinct)
    )
    by_origin = np.argsort(lanes.sites, kind="stable")
    has_products = lanes.values.ndim == 2
    values = lanes.values[by_origin] if has_products else lanes.values[by_origin, None]
    all_lanes, all_products = np.nonzero(values < np.inf)
    for sheet, start in enumerate(range(0, max(len(all_lanes), 1), _MOST_ROWS), 1):
        lane = all_lanes[start : start + _MOST_ROWS]
        product = all_products[start : start + _MOST_ROWS]
        names = [
            origins.column(lanes.sites[by_origin[lane]]),
            destinations.column(lanes.customers[by_origin[lane]]),
        ]
        if has_products:
            names.append(InputColumn("Product", [products[index] for index in product.tolist()]))
        name = title if sheet == 1 else f"{title} {sheet}"
        data = [amount_column(header, values[lane, product])]
        yield list_page(name, "A row for each lane that exists.", names, data)


def _scenarios_page(scenarios: Sequence[Scenario], problem: Problem) -> Page:
    """The input sheet Scenarios, with a row for each scenario."""

    def closed_cell(names: Sequence[str], closed: Sequence[int]) -> Value:
        return "; ".join(names[index] for index in closed) or None

    columns = [
        InputColumn("Demand %", [_percent_cell(scenario.demand) for scenario in scenarios]),
        InputColumn("Transport %", [_percent_cell(scenario.transport) for scenario in scenarios]),
        InputColumn("Fixed cost %", [_percent_cell(scenario.fixed_cost) for scenario in scenarios]),
        InputColumn("Capacity %", [_percent_cell(scenario.capacity) for scenario in scenarios]),
        InputColumn("Closed sites", [closed_cell(problem.sites, scenario.closed) for scenario in scenarios]),
    ]
    if problem.plants:
        closed_plants = [closed_cell(problem.plant_names, scenario.closed_plants) for scenario in scenarios]
        columns.append(InputColumn("Closed plants", closed_plants))
    note = "A row is a set of changes: 10 is a tenth more, -10 a tenth less. Put ; between closed sites."
    names = InputColumn("Scenario", [scenario.name for scenario in scenarios])
    return list_page("Scenarios", note, [names], columns)


def _percent_cell(change: float) -> Value:
    """Return a change in percent as a cell. A small one is text, as a bare 0.5 could be read as 50%."""
    if 0 < abs(change) < 2:
        return f"{change:+.12f}".rstrip("0").rstrip(".") + "%"
    return change or None
