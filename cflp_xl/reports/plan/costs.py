"""Breaks the cost of a plan down by kind and by product, as tables and as a chart."""

from collections.abc import Sequence

import numpy as np

from cflp_xl.cells.page import Chart, Series, Value
from cflp_xl.model import Problem, Solution
from cflp_xl.model.arrays import Floats, totals
from cflp_xl.model.wording import join_names, money
from cflp_xl.reports.layout.builder import Column, PageBuilder, Table
from cflp_xl.reports.layout.formats import SHARE, money_format, quantity_format, rounded_money_format
from cflp_xl.reports.layout.styles import BLUE, GREEN, ORANGE, RED

# The label of each part of the cost, by its key in JSON.
_LABELS = {
    "plant_fixed_cost": "Plants, fixed",
    "production_cost": "Production",
    "inbound_cost": "Plants to sites",
    "site_fixed_cost": "Sites, fixed",
    "handling_cost": "Handling",
    "outbound_cost": "Sites to customers",
    "direct_cost": "Plants to customers",
    "shortage_cost": "Shortage",
}
_COLOURS = {"Fixed cost": BLUE, "Handling": GREEN, "Shortage cost": RED}
_MOST_UPRIGHT_BARS = 8  # With more, the names fit only beside horizontal bars.
MOST_CHART_HEIGHT = 4000  # In points.


def has_handling(problem: Problem) -> bool:
    """Return whether any site has a handling cost."""
    return problem.included_handling is not None and bool(problem.included_handling.any())


def variable_cost_label(problem: Problem) -> str:
    """Return the label for a plan's `transport_cost`, which holds every cost that is paid per unit."""
    production_costs = problem.plants.unit_costs if problem.plants else np.zeros(0)
    has_production = production_costs[production_costs < np.inf].any()
    if has_handling(problem):
        return "Variable cost" if has_production else "Transport and handling"
    return "Transport and production" if has_production else "Transport cost"


def variable_cost_parts(solution: Solution) -> str | None:
    """Split a plan's `transport_cost` into words, as in "transport 60.00 and production 90.00".

    Return None if all of it is transport.
    """
    breakdown = solution.cost_breakdown
    others = {"handling": breakdown.handling, "production": breakdown.production}
    parts = [f"{kind} {money(cost)}" for kind, cost in others.items() if cost]
    return join_names([f"transport {money(breakdown.freight)}", *parts]) if parts else None


def cost_attributes(problem: Problem, *, with_shortage: bool) -> dict[str, str]:
    """Return the headers of a plan's main costs, each with its attribute in a Solution or a Case."""
    attributes = {"Fixed cost": "fixed_cost", variable_cost_label(problem): "transport_cost"}
    if with_shortage:
        attributes["Shortage cost"] = "shortage_cost"
    return attributes


def cost_colour(header: str) -> str:
    """Return the colour in which charts show the cost with this header."""
    return _COLOURS.get(header, ORANGE)


def labelled_costs(solution: Solution) -> dict[str, float]:
    """Return the parts that add up to the total cost, by their labels. Some may be zero."""
    breakdown = solution.cost_breakdown
    if solution.problem.plants is None:
        return {
            "Fixed": breakdown.site_fixed,
            "Handling": breakdown.handling,
            "Transport": breakdown.freight,
            "Shortage": breakdown.shortage,
        }
    parts = solution.cost_parts | {
        "handling_cost": breakdown.handling,
        "outbound_cost": breakdown.outbound_freight,
        "shortage_cost": breakdown.shortage,
    }
    return {label: parts[key] for key, label in _LABELS.items()}


def product_costs(solution: Solution) -> dict[str, Floats]:
    """Return each product's part of every cost that is paid per unit, by the cost's key in JSON.

    As in JSON, the outbound cost includes the handling cost.
    """
    problem, outbound = solution.problem, solution.legs["outbound"]
    costs = {"production_cost": solution.production_costs.sum(axis=0)}
    for name, leg in solution.legs.items():
        costs[f"{name}_cost"] = totals(leg.products, leg.costs, problem.product_count)
    costs["handling_cost"] = totals(outbound.products, outbound_handling(solution), problem.product_count)
    costs["shortage_cost"] = (solution.product_unserved * shortage_prices(solution)[:, None]).sum(axis=0)
    return costs


def outbound_handling(solution: Solution) -> Floats:
    """Return the handling that is part of the cost of each shipment from a site to a customer."""
    outbound, rates = solution.legs["outbound"], solution.problem.included_handling
    return np.zeros(len(outbound)) if rates is None else outbound.quantities * rates[outbound.origins]


def shortage_prices(solution: Solution) -> Floats:
    """Return each customer's cost per unit left unserved, and 0 for a customer that is served in full."""
    return np.where(solution.unserved > 0, solution.problem.rules.shortage_costs or 0.0, 0.0)


def add_cost_breakdown(builder: PageBuilder, solution: Solution) -> None:
    """Add a table of the parts of the total cost, if it has more parts than the totals already show."""
    if not (solution.problem.plants or has_handling(solution.problem)):
        return
    costs = {label: cost for label, cost in labelled_costs(solution).items() if cost}
    builder.heading("Cost by kind")
    builder.table(
        [Column("Kind"), Column("Cost", rounded_money_format(costs.values())), Column("Share", SHARE)],
        ([label, cost, cost / solution.cost if solution.cost > 0 else None] for label, cost in costs.items()),
        total=["Total", solution.cost, None],
    )


def add_product_costs(builder: PageBuilder, solution: Solution) -> None:
    """Add a table of each product's costs. A kind of cost that no product has is left out."""
    parts = product_costs(solution)
    parts["outbound_cost"] = parts["outbound_cost"] - parts["handling_cost"]
    costs = {_LABELS[key]: values for key, values in parts.items() if values.any() or key == "outbound_cost"}
    delivered, by_product = solution.received.sum(axis=0), np.column_stack(list(costs.values()))
    amounts = rounded_money_format([*by_product.flat, *by_product.sum(axis=1)])

    def row(name: str, units: float, parts: Floats) -> list[Value]:
        return [name, units, *parts, parts.sum(), parts.sum() / units if units else None]

    builder.heading("Cost by product, without fixed costs")
    columns = [Column("Product"), Column("Delivered", quantity_format(delivered))]
    columns += [Column(header, amounts) for header in (*costs, "Cost")]
    unit_costs = by_product.sum(axis=1)[delivered > 0] / delivered[delivered > 0]
    columns.append(Column("Per unit", money_format(unit_costs)))
    rows = map(row, solution.problem.products or (), delivered, by_product)
    builder.table(columns, rows, total=row("Total", delivered.sum(), by_product.sum(axis=0)))


def cost_chart(title: str, table: Table, headers: Sequence[str], row: int, column: int) -> Chart:
    """Return a chart, at `row` and `column`, that stacks the columns `headers` for each row of `table`."""
    series = tuple(
        Series(header, table.column(0), table.column(header), cost_colour(header)) for header in headers
    )
    bars = table.row_count
    if bars <= _MOST_UPRIGHT_BARS:
        return Chart(
            "column", title, series, row, column, width=max(380, 110 + 55 * bars), height=250, stacked=True
        )
    height = min(120 + 16 * bars, MOST_CHART_HEIGHT)
    return Chart("bar", title, series, row, column, width=640, height=height, stacked=True)
