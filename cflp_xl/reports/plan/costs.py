"""Breaks the cost of a plan down by leg and by product, as tables and as a chart."""

from collections.abc import Sequence

import numpy as np

from cflp_xl.cells.page import Chart, Series, Value
from cflp_xl.model import Problem, Solution
from cflp_xl.model.arrays import Floats, totals
from cflp_xl.reports.layout.builder import Column, PageBuilder, Table
from cflp_xl.reports.layout.formats import SHARE, money_format, quantity_format
from cflp_xl.reports.layout.styles import BLUE, ORANGE, RED

# The label of each part of the cost, by its key in JSON.
_LABELS = {
    "plant_fixed_cost": "Plants, fixed",
    "production_cost": "Production",
    "inbound_cost": "Plants to sites",
    "site_fixed_cost": "Sites, fixed",
    "outbound_cost": "Sites to customers",
    "direct_cost": "Plants to customers",
    "shortage_cost": "Shortage",
}
_COLOURS = {"Fixed cost": BLUE, "Shortage cost": RED}
_MOST_UPRIGHT_BARS = 8  # With more, the names fit only beside horizontal bars.
MOST_CHART_HEIGHT = 4000  # In points.


def variable_cost_label(problem: Problem) -> str:
    """Return the label for a plan's `transport_cost`, which holds every cost that is paid per unit."""
    production_costs = problem.plants.unit_costs if problem.plants else np.zeros(0)
    has_production = production_costs[production_costs < np.inf].any()
    return "Transport and production" if has_production else "Transport cost"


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
    if solution.problem.plants is None:
        return {
            "Fixed": solution.fixed_cost,
            "Transport": solution.transport_cost,
            "Shortage": solution.shortage_cost,
        }
    parts = solution.cost_parts | {"shortage_cost": solution.shortage_cost}
    return {label: parts[key] for key, label in _LABELS.items()}


def product_costs(solution: Solution) -> dict[str, Floats]:
    """Return each product's part of every cost that is paid per unit, by the cost's key in JSON."""
    problem = solution.problem
    costs = {"production_cost": solution.production_costs.sum(axis=0)}
    for name, leg in solution.legs.items():
        costs[f"{name}_cost"] = totals(leg.products, leg.costs, problem.product_count)
    costs["shortage_cost"] = (solution.product_unserved * shortage_prices(solution)[:, None]).sum(axis=0)
    return costs


def shortage_prices(solution: Solution) -> Floats:
    """Return each customer's cost per unit left unserved, and 0 for a customer that is served in full."""
    return np.where(solution.unserved > 0, solution.problem.rules.shortage_costs or 0.0, 0.0)


def add_cost_breakdown(builder: PageBuilder, solution: Solution) -> None:
    """Add a table of the parts of the total cost, with the share of each."""
    costs = {label: cost for label, cost in labelled_costs(solution).items() if cost}
    builder.heading("Cost by leg")
    builder.table(
        [Column("Leg"), Column("Cost", money_format(costs.values())), Column("Share", SHARE)],
        ([label, cost, cost / solution.cost if solution.cost > 0 else None] for label, cost in costs.items()),
        total=["Total", solution.cost, None],
    )


def add_product_costs(builder: PageBuilder, solution: Solution) -> None:
    """Add a table of each product's costs. A kind of cost that no product has is left out."""
    costs = {
        _LABELS[key]: values
        for key, values in product_costs(solution).items()
        if values.any() or key == "outbound_cost"
    }
    delivered, by_product = solution.received.sum(axis=0), np.column_stack(list(costs.values()))
    amounts = money_format([*by_product.flat, *by_product.sum(axis=1)])

    def row(name: str, units: float, parts: Floats) -> list[Value]:
        return [name, units, *parts, parts.sum(), parts.sum() / units if units else None]

    builder.heading("Cost by product, without fixed costs")
    columns = [Column("Product"), Column("Delivered", quantity_format(delivered))]
    columns += [Column(header, amounts) for header in (*costs, "Cost", "Per unit")]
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
