"""The sheets that list a plan lane by lane: Flows to customers, Inbound from plants, and Shortfalls."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from cflp_xl.cells.address import LAST_ROW
from cflp_xl.cells.page import PREFIX, Page, Value
from cflp_xl.model import Solution
from cflp_xl.model.arrays import Ints
from cflp_xl.reports.layout.builder import FIRST_ROW, Column, PageBuilder
from cflp_xl.reports.layout.formats import SHARE, distance_format, money_format, quantity_format, with_unit
from cflp_xl.reports.plan.costs import has_handling, outbound_handling, shortage_prices

FLOWS = f"{PREFIX}Flows"
INBOUND = f"{PREFIX}Inbound"
SHORTFALLS = f"{PREFIX}Shortfalls"

_MOST_LANES = LAST_ROW - FIRST_ROW - 1  # The last row is for the total.
_TOO_MANY = (
    "{:,} lanes are in use, which is more than a sheet holds. The command cflp solve --json lists them."
)
_PRODUCT = Column("Product", "General")


class Shipment(NamedTuple):
    """What a plan ships of one product on one lane."""

    origin: str
    destination: str
    product: str | None  # None if the problem has no products.
    quantity: float
    unit_cost: float


def shipments(solution: Solution, leg: str) -> Iterator[Shipment]:
    """Yield the shipments of one `leg`, which is "inbound", "outbound" or "direct"."""
    problem, used = solution.problem, solution.legs[leg]
    origins = problem.sites if leg == "outbound" else problem.plant_names
    destinations = problem.sites if leg == "inbound" else problem.customers
    products = problem.products or (None,)
    columns = used.origins, used.ends, used.products, used.quantities, used.unit_costs
    for origin, end, product, quantity, unit_cost in zip(
        *(column.tolist() for column in columns), strict=True
    ):
        yield Shipment(origins[origin], destinations[end], products[product], quantity, unit_cost)


def flows_page(solution: Solution, subtitle: str, unit: str | None) -> Page:
    """Return the sheet of shipments from sites to customers. `unit` is that of distances, if known."""
    problem, used = solution.problem, solution.legs["outbound"]
    builder = PageBuilder(FLOWS, "Flows", subtitle)
    if len(used) > _MOST_LANES:
        builder.text([_TOO_MANY.format(len(used))])
        return builder.page
    shares = used.quantities / problem.product_demands[used.ends, used.products]
    columns: dict[Column, Iterable[Value]] = {
        Column("Site"): _names(problem.sites, used.origins),
        Column("Customer"): _names(problem.customers, used.ends),
        Column("Quantity", quantity_format(used.quantities)): used.quantities.tolist(),
        Column("Share of demand", SHARE): shares.tolist(),
        Column("Unit cost", money_format(used.unit_costs)): used.unit_costs.tolist(),
        Column("Cost", money_format(used.costs)): used.costs.tolist(),
    }
    if problem.products:
        columns[_PRODUCT] = _names(problem.products, used.products)
    if problem.distances is not None:
        distance = Column(with_unit("Distance", unit), distance_format(solution.service.longest))
        columns[distance] = problem.distances_at(used.origins, used.ends).tolist()
    total: list[Value] = [
        "Total",
        None,
        used.quantities.sum(),
        None,
        None,
        solution.cost_parts["outbound_cost"],
    ]
    if has_handling(problem):
        total += [None] * (len(columns) - len(total))
        total.append(solution.handling_cost)
        columns[Column("Handling within the cost", money_format(used.costs))] = outbound_handling(
            solution
        ).tolist()
    table = builder.table_by_columns(columns, total)
    builder.page.freeze = (table.header_row, 0)
    return builder.page


def inbound_page(solution: Solution, subtitle: str) -> Page:
    """Return the sheet of shipments from plants, both to sites and directly to customers."""
    builder = PageBuilder(INBOUND, "From the plants", subtitle)
    if solution.problem.plants is None:
        return builder.nothing_to_show("There are no plants.")
    inbound, direct = solution.legs["inbound"], solution.legs["direct"]
    quantities = np.append(inbound.quantities, direct.quantities)
    unit_costs = np.append(inbound.unit_costs, direct.unit_costs)
    if len(quantities) > _MOST_LANES:
        builder.text([_TOO_MANY.format(len(quantities))])
        return builder.page
    shipped = [*shipments(solution, "inbound"), *shipments(solution, "direct")]
    columns: dict[Column, Iterable[Value]] = {
        Column("Plant"): [shipment.origin for shipment in shipped],
        Column("To"): [shipment.destination for shipment in shipped],
        Column("Quantity", quantity_format(quantities)): quantities,
        Column("Unit cost", money_format(unit_costs)): unit_costs,
        Column("Cost", money_format(quantities * unit_costs)): quantities * unit_costs,
        Column("Leg", "General"): ["inbound"] * len(inbound) + ["direct"] * len(direct),
    }
    if solution.problem.products:
        columns[_PRODUCT] = [shipment.product for shipment in shipped]
    total: list[Value] = ["Total", None, quantities.sum(), None, float(quantities @ unit_costs)]
    table = builder.table_by_columns(columns, total)
    builder.page.freeze = (table.header_row, 0)
    return builder.page


def shortfalls_page(solution: Solution, subtitle: str) -> Page:
    """Return the sheet of demand that is left unserved, with a row for each customer and product."""
    problem = solution.problem
    builder = PageBuilder(SHORTFALLS, "Shortfalls", subtitle)
    customers, products = np.nonzero(solution.product_unserved)
    if not len(customers):
        return builder.nothing_to_show("All demand is met.")
    demands = problem.product_demands[customers, products]
    unserved = solution.product_unserved[customers, products]
    served, prices = demands - unserved, shortage_prices(solution)[customers]
    units = quantity_format([*demands, *unserved])
    columns: dict[Column, Iterable[Value]] = {
        Column("Customer"): _names(problem.customers, customers),
        Column("Demand", units): demands,
        Column("Served", units): served,
        Column("Unserved", units): unserved,
        Column("Cost per unit", money_format(prices)): prices,
        Column("Shortage cost", money_format(prices * unserved)): prices * unserved,
    }
    if problem.products:
        columns[_PRODUCT] = _names(problem.products, products)
    total: list[Value] = ["Total", demands.sum(), served.sum(), unserved.sum(), None, solution.shortage_cost]
    table = builder.table_by_columns(columns, total)
    builder.page.freeze = (table.header_row, 0)
    return builder.page


def _names(names: Sequence[str], indices: Ints) -> list[str]:
    return [names[index] for index in indices.tolist()]
