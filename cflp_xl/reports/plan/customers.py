"""What a plan does for each customer, and what it costs to serve."""

import math
from typing import Any, NamedTuple

import numpy as np

from cflp_xl.cells.address import LAST_ROW
from cflp_xl.cells.page import PREFIX, Page, Value
from cflp_xl.model import Solution
from cflp_xl.model.arrays import Floats, totals
from cflp_xl.model.wording import join_names, money
from cflp_xl.reports.layout.builder import Column, PageBuilder
from cflp_xl.reports.layout.formats import SHARE, money_format, quantity_format
from cflp_xl.reports.layout.styles import NOTE
from cflp_xl.reports.plan.distances import distance_format, with_unit

CUSTOMERS = f"{PREFIX}Customers"

_MOST_SITES = 6


class Served(NamedTuple):
    """A figure for each customer."""

    delivered: Floats
    distance: Floats  # The average over the units delivered. NaN where it is not known.
    transport: Floats  # Every leg, and production. They add up to the plan's transport cost.
    fixed: Floats
    shortage: Floats


def served(solution: Solution) -> Served:
    """Each site and plant spreads its costs evenly over the units that it ships."""
    problem, (m, n), k = solution.problem, solution.problem.shape, solution.problem.product_count
    inbound, out, direct = (solution.legs[leg] for leg in ("inbound", "outbound", "direct"))
    making = _each(solution.production_costs, solution.made)
    plant_fixed = (
        _each(problem.plants.fixed_costs, solution.made.sum(axis=1)) if problem.plants else np.zeros(0)
    )

    def by_site(per_unit: Floats) -> Floats:
        """What a unit of each product has cost, by the time that it is at each site."""
        cells = inbound.ends * k + inbound.products
        paid, units = (totals(cells, inbound.quantities * each, m * k) for each in (per_unit, 1.0))
        return _each(paid, units).reshape(m, k)

    def by_customer(through_sites: Floats, straight: Floats) -> Floats:
        return totals(out.ends, out.quantities * through_sites, n) + totals(
            direct.ends, direct.quantities * straight, n
        )

    supply = by_site(inbound.unit_costs + making[inbound.origins, inbound.products])
    fixed = by_site(plant_fixed[inbound.origins]) + _each(problem.fixed_costs, solution.loads)[:, None]
    prices = np.zeros(n) if problem.rules.shortage_costs is None else np.array(problem.rules.shortage_costs)
    return Served(
        solution.received.sum(axis=1),
        _distances(solution),
        by_customer(
            out.unit_costs + supply[out.origins, out.products],
            direct.unit_costs + making[direct.origins, direct.products],
        ),
        by_customer(fixed[out.origins, out.products], plant_fixed[direct.origins]),
        solution.unserved * np.where(solution.unserved > 0, prices, 0.0),
    )


def suppliers(solution: Solution) -> list[dict[str, float]]:
    """What each customer gets from each of its sites, and then from each plant, by name."""
    problem, used = solution.problem, solution.shipments
    found: list[dict[str, float]] = [{} for _ in problem.customers]
    for site, customer, units in zip(
        used.sites.tolist(), used.customers.tolist(), used.values.tolist(), strict=True
    ):
        found[customer][problem.sites[site]] = units
    direct = solution.direct
    for plant, customer in np.argwhere(direct).tolist():
        found[customer][f"{problem.plant_names[plant]} (direct)"] = float(direct[plant, customer])
    return found


def customers_page(solution: Solution, subtitle: str, unit: str | None = None, name: str = CUSTOMERS) -> Page:
    problem, builder = solution.problem, PageBuilder(name, "Customers", subtitle, fold_headers=True)
    if len(problem.customers) > LAST_ROW - 10:
        builder.text(["There are more customers than a sheet holds. Use cflp solve --json."])
        return builder.page
    each, demands = served(solution), problem.customer_demands

    def with_total(values: Floats) -> Floats:
        return np.append(values, values.sum())

    wanted, delivered, transport, fixed = map(
        with_total, (demands, each.delivered, each.transport, each.fixed)
    )
    costs = transport + fixed
    per_unit, sums = _each(costs, delivered, np.nan), money_format(costs[:-1].tolist())
    figures = {
        Column("Demand", quantity_format(demands.tolist())): wanted,
        Column("Demand met", SHARE): _shares(delivered, wanted),
    }
    if problem.distances is not None:
        average = solution.service.mean if np.isfinite(each.distance).any() else np.nan
        figures[Column(with_unit("Distance", unit), distance_format(solution))] = np.append(
            each.distance, average
        )
    figures |= {
        Column("Transport cost", sums): transport,
        Column("Share of fixed cost", sums): fixed,
        Column("Cost to serve", sums): costs,
        Column("Per unit", money_format(per_unit.tolist())): per_unit,
    }
    if each.shortage.any():
        figures[Column("Shortage cost", sums)] = with_total(each.shortage)
    *lines, total = np.column_stack(list(figures.values())).tolist()
    rows: list[list[Value]] = [
        [customer, _described(sites), *line]
        for customer, sites, line in zip(problem.customers, suppliers(solution), lines, strict=True)
    ]
    table = builder.table([Column("Customer"), Column("Served by"), *figures], rows, ["Total", None, *total])
    builder.page.freeze = (table.header_row, 1)
    builder.text(_remarks(solution, each), NOTE)
    return builder.page


def customers_data(solution: Solution) -> list[dict[str, Any]]:
    problem, each = solution.problem, served(solution)
    figures = {
        "demand": problem.customer_demands,
        "share_met": _shares(each.delivered, problem.customer_demands),
        "distance": each.distance,
        "transport_cost": each.transport,
        "fixed_cost": each.fixed,
        "cost_to_serve": each.transport + each.fixed,
        "shortage_cost": each.shortage,
    }
    table = np.column_stack(list(figures.values()))
    lines = np.where(np.isfinite(table), table, np.array(None)).tolist()
    return [
        {"customer": customer, "served_by": list(sites), **dict(zip(figures, line, strict=True))}
        for customer, sites, line in zip(problem.customers, suppliers(solution), lines, strict=True)
    ]


def _each(amounts: Floats, units: Floats, otherwise: float = 0.0) -> Floats:
    return np.divide(amounts, units, out=np.full(np.shape(amounts), otherwise), where=units > 0)


def _shares(delivered: Floats, demands: Floats) -> Floats:
    """Rounded, so that a filter for less than 100% finds only those who are short."""
    return _each(delivered, demands, np.nan).round(9)


def _distances(solution: Solution) -> Floats:
    service, n = solution.service, len(solution.problem.customers)
    known = service.lengths < np.inf
    customers = np.append(solution.legs["outbound"].ends, solution.legs["direct"].ends)[known]
    units = service.quantities[known]
    return _each(totals(customers, units * service.lengths[known], n), totals(customers, units, n), np.nan)


def _described(sites: dict[str, float]) -> str | None:
    """A lone site is its bare name, which a filter or a formula can match."""
    if len(sites) < 2:
        return next(iter(sites), None)
    whole, largest = sum(sites.values()), sorted(sites, key=sites.__getitem__, reverse=True)
    shares = (f"{site} ({sites[site] / whole:.0%})".replace(" (0%)", " (<1%)") for site in largest)
    return join_names(shares, _MOST_SITES)


def _remarks(solution: Solution, each: Served) -> list[str]:
    remarks = ["A fixed cost is shared out by the units shipped. Losing a customer would not save its share."]
    if solution.problem.plants:
        remarks.append("Transport includes production and supply, at each site's average for the product.")
    if solution.problem.distances is not None:
        remarks.append("A distance is the average over the units delivered.")
    if not math.isclose(each.fixed.sum(), solution.fixed_cost, rel_tol=1e-9):
        idle = money(solution.fixed_cost - each.fixed.sum())
        remarks.append(f"Fixed costs of {idle} are no customer's, since what they keep open ships nothing.")
    return remarks
