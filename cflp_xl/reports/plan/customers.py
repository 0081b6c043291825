"""Works out what it costs to serve each customer, and shows that on the Customers sheet and in JSON."""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from cflp_xl.cells.address import LAST_ROW
from cflp_xl.cells.page import PREFIX, Page, Value
from cflp_xl.model import Solution
from cflp_xl.model.arrays import Floats, totals
from cflp_xl.model.wording import join_names, money
from cflp_xl.reports.layout.builder import Column, PageBuilder
from cflp_xl.reports.layout.formats import SHARE, distance_format, money_format, quantity_format, with_unit
from cflp_xl.reports.layout.styles import NOTE
from cflp_xl.reports.plan.costs import shortage_prices, variable_cost_label

CUSTOMERS = f"{PREFIX}Customers"

_MOST_CUSTOMERS = LAST_ROW - 10  # Leaves rows for the title, the total and the remarks.
_MOST_SUPPLIERS_NAMED = 6


class CostToServe(NamedTuple):
    """What a plan delivers to each customer, and the customer's share of each cost."""

    delivered: Floats
    distance: Floats  # The average over the units delivered. NaN where it is not known.
    variable: Floats  # Every cost that is paid per unit. These add up to the plan's `transport_cost`.
    fixed: Floats
    shortage: Floats


def cost_to_serve(solution: Solution) -> CostToServe:
    """Allocate the plan's costs to its customers.

    Each plant and each site spreads its costs evenly over the units that it ships. A unit carries the costs
    of its plant to a site, where they are averaged by product, and from there to the customer.
    """
    problem = solution.problem
    (site_count, customer_count), product_count = problem.shape, problem.product_count
    inbound, outbound, direct = solution.legs["inbound"], solution.legs["outbound"], solution.legs["direct"]

    def average_at_sites(inbound_unit_costs: Floats) -> Floats:
        """Average a cost per unit of each inbound shipment, by site and product."""
        groups, group_count = inbound.ends * product_count + inbound.products, site_count * product_count
        paid = totals(groups, inbound.quantities * inbound_unit_costs, group_count)
        received = totals(groups, inbound.quantities, group_count)
        return _per_unit(paid, received).reshape(site_count, product_count)

    def sum_by_customer(outbound_unit_costs: Floats, direct_unit_costs: Floats) -> Floats:
        """Add up a cost per unit of each outbound and each direct shipment, by customer."""
        from_sites = totals(outbound.ends, outbound.quantities * outbound_unit_costs, customer_count)
        return from_sites + totals(direct.ends, direct.quantities * direct_unit_costs, customer_count)

    production = _per_unit(solution.production_costs, solution.made)  # By plant and product.
    variable_at_sites = average_at_sites(inbound.unit_costs + production[inbound.origins, inbound.products])
    variable = sum_by_customer(
        outbound.unit_costs + variable_at_sites[outbound.origins, outbound.products],
        direct.unit_costs + production[direct.origins, direct.products],
    )

    plant_fixed = (
        _per_unit(problem.plants.fixed_costs, solution.made.sum(axis=1)) if problem.plants else np.zeros(0)
    )
    site_fixed = _per_unit(problem.fixed_costs, solution.loads)
    fixed_at_sites = average_at_sites(plant_fixed[inbound.origins]) + site_fixed[:, None]
    fixed = sum_by_customer(fixed_at_sites[outbound.origins, outbound.products], plant_fixed[direct.origins])

    return CostToServe(
        delivered=solution.received.sum(axis=1),
        distance=_average_distances(solution),
        variable=variable,
        fixed=fixed,
        shortage=solution.unserved * shortage_prices(solution),
    )


def suppliers(solution: Solution) -> list[dict[str, float]]:
    """Return, for each customer, the quantity from each of its sites and then from each plant, by name."""
    problem, used, direct = solution.problem, solution.shipments, solution.direct
    quantities: list[dict[str, float]] = [{} for _ in problem.customers]
    lanes = zip(used.sites.tolist(), used.customers.tolist(), used.values.tolist(), strict=True)
    for site, customer, quantity in lanes:
        quantities[customer][problem.sites[site]] = quantity
    for plant, customer in np.argwhere(direct).tolist():
        quantities[customer][f"{problem.plant_names[plant]} (direct)"] = float(direct[plant, customer])
    return quantities


def customers_page(solution: Solution, subtitle: str, unit: str | None = None) -> Page:
    """Return the sheet with a row for each customer. `unit` is that of distances, if it is known."""
    problem = solution.problem
    builder = PageBuilder(CUSTOMERS, "Customers", subtitle, fold_headers=True)
    if len(problem.customers) > _MOST_CUSTOMERS:
        builder.text(
            ["There are more customers than a sheet holds. The command cflp solve --json lists them."]
        )
        return builder.page
    served = cost_to_serve(solution)

    # From here on, each array has a last entry for the row of totals.
    demands, delivered = _with_total(problem.customer_demands), _with_total(served.delivered)
    variable, fixed = _with_total(served.variable), _with_total(served.fixed)
    costs = variable + fixed
    unit_costs = _per_unit(costs, delivered, otherwise=np.nan)
    amounts = money_format(costs[:-1].tolist())
    figures = {
        Column("Demand", quantity_format(demands[:-1].tolist())): demands,
        Column("Demand met", SHARE): _shares_met(delivered, demands),
    }
    if problem.distances is not None:
        average = solution.service.mean if np.isfinite(served.distance).any() else np.nan
        distance = Column(with_unit("Distance", unit), distance_format(solution.service.longest))
        figures[distance] = np.append(served.distance, average)
    figures |= {
        Column(variable_cost_label(problem), amounts): variable,
        Column("Share of fixed cost", amounts): fixed,
        Column("Cost to serve", amounts): costs,
        Column("Per unit", money_format(unit_costs.tolist())): unit_costs,
    }
    if served.shortage.any():
        figures[Column("Shortage cost", amounts)] = _with_total(served.shortage)

    columns: dict[Column, Iterable[Value]] = {
        Column("Customer"): problem.customers,
        Column("Served by"): map(_suppliers_cell, suppliers(solution)),
        **{column: values[:-1].tolist() for column, values in figures.items()},
    }
    table = builder.table_by_columns(
        columns, total=["Total", None, *(values[-1] for values in figures.values())]
    )
    builder.page.freeze = (table.header_row, 1)
    builder.text(_remarks(solution, served), NOTE)
    return builder.page


def customers_data(solution: Solution) -> list[dict[str, Any]]:
    """Return an object for each customer, for JSON. A figure that is not known is None."""
    problem, served = solution.problem, cost_to_serve(solution)
    figures = {
        "demand": problem.customer_demands,
        "share_met": _shares_met(served.delivered, problem.customer_demands),
        "distance": served.distance,
        "transport_cost": served.variable,
        "fixed_cost": served.fixed,
        "cost_to_serve": served.variable + served.fixed,
        "shortage_cost": served.shortage,
    }
    table = np.column_stack(list(figures.values()))
    rows = np.where(np.isfinite(table), table, np.array(None)).tolist()
    return [
        {"customer": customer, "served_by": list(names), **dict(zip(figures, row, strict=True))}
        for customer, names, row in zip(problem.customers, suppliers(solution), rows, strict=True)
    ]


def _with_total(values: Floats) -> Floats:
    return np.append(values, values.sum())


def _per_unit(amounts: Floats, units: Floats, otherwise: float = 0.0) -> Floats:
    """Divide `amounts` by `units`, giving `otherwise` where there are no units."""
    return np.divide(amounts, units, out=np.full(np.shape(amounts), otherwise), where=units > 0)


def _shares_met(delivered: Floats, demands: Floats) -> Floats:
    """Return the shares of demand met, rounded so that a filter for under 100% finds only real shortfalls."""
    return _per_unit(delivered, demands, otherwise=np.nan).round(9)


def _average_distances(solution: Solution) -> Floats:
    """Return how far the average unit travels to each customer, over the lanes whose length is known."""
    service, count = solution.service, len(solution.problem.customers)
    is_known = service.lengths < np.inf
    customers = np.append(solution.legs["outbound"].ends, solution.legs["direct"].ends)[is_known]
    quantities = service.quantities[is_known]
    travelled = totals(customers, quantities * service.lengths[is_known], count)
    return _per_unit(travelled, totals(customers, quantities, count), otherwise=np.nan)


def _suppliers_cell(quantities: dict[str, float]) -> str | None:
    """Name a customer's suppliers with their shares. A sole one is its bare name, for filters to match."""
    if len(quantities) < 2:
        return next(iter(quantities), None)
    total, described = sum(quantities.values()), []
    for name in sorted(quantities, key=quantities.__getitem__, reverse=True):
        share = f"{quantities[name] / total:.0%}"
        described.append(f"{name} ({'<1%' if share == '0%' else share})")
    return join_names(described, _MOST_SUPPLIERS_NAMED)


def _remarks(solution: Solution, served: CostToServe) -> list[str]:
    """The notes that say how the cost to serve was worked out."""
    remarks = ["A fixed cost is shared out by the units shipped. Losing a customer would not save its share."]
    if solution.problem.plants:
        remarks.append("Production and inbound transport are charged at each site's average for the product.")
    if solution.problem.distances is not None:
        remarks.append("A distance is the average over the units delivered.")
    if not math.isclose(served.fixed.sum(), solution.fixed_cost, rel_tol=1e-9):
        idle = money(solution.fixed_cost - served.fixed.sum())
        remarks.append(f"Fixed costs of {idle} are no customer's, since what they keep open ships nothing.")
    return remarks
