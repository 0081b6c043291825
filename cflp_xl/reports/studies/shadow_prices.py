"""The Marginals sheet: the shadow prices of capacity and of demand, with the open facilities held fixed.

A shadow price is the change in total cost for one more unit. It is a rate where the flows are a linear
programme. Where they are not, as under single sourcing, it is found by solving again with a whole unit more.
"""

import math
from collections.abc import Iterable
from typing import Any

from cflp_xl.analysis.what_ifs import Explanation, Marginal
from cflp_xl.analysis.what_ifs.marginals import has_rates
from cflp_xl.cells.page import Value
from cflp_xl.model import Solution
from cflp_xl.model.arrays import Floats, totals
from cflp_xl.registry import PAGES
from cflp_xl.reports.layout.builder import Column, PageBuilder, solved_subtitle
from cflp_xl.reports.layout.formats import MONEY, capacity_cell, finite_or_none, money_format, quantity_format
from cflp_xl.reports.layout.styles import NOTE
from cflp_xl.reports.plan.costs import shortage_prices
from cflp_xl.reports.plan.facilities import Facilities, facilities_of
from cflp_xl.reports.studies.cases import STATUS_COLUMN, STATUS_WORDS, study_builder, style_statuses

_, MARGINALS = PAGES["why"]
_JSON_KEYS = {"site": "capacity_values", "plant": "plant_capacity_values"}


def shadow_price_sheet(result: Explanation) -> PageBuilder:
    """Return a builder that holds the whole sheet: a table for each kind of facility, and the customers."""
    plan, problem, marginals = result.plan, result.plan.problem, result.marginals
    are_rates = has_rates(problem)
    builder = study_builder(MARGINALS, "Shadow prices", solved_subtitle(problem))
    _add_guide(builder, plan, are_rates)
    prices = _price_format(
        [*marginals.capacity.values(), *marginals.plant_capacity.values(), *marginals.demand]
    )
    units = quantity_format([*plan.loads, *problem.customer_demands, *problem.capacities])

    def add_table(columns: list[Column], rows: Iterable[list[Value]]) -> None:
        if are_rates:
            builder.table([*columns, Column("Holds for at least (units)", units)], rows)
        else:
            style_statuses(builder, builder.table([*columns, STATUS_COLUMN], rows).column("Status"))

    builder.heading("Shadow prices of capacity: the value of one more unit")
    for facilities in facilities_of(plan):
        columns = [Column(f"Open {facilities.kind}"), Column("Capacity", units), Column("Load", units)]
        rows = [
            [
                facilities.names[index],
                capacity_cell(facilities.capacities[index]),
                facilities.loads[index],
                *_price_cells(marginal, are_rates),
            ]
            for index, marginal in _capacity_marginals(result, facilities).items()
        ]
        add_table([*columns, Column("Saving per extra unit", prices)], rows)

    builder.heading("Shadow prices of demand: the marginal cost of each customer")
    average = "Average delivery cost per unit" if problem.plants else "Average cost per unit"
    columns = [Column("Customer"), Column("Demand", units), Column(average, prices)]
    customers = zip(
        problem.customers,
        problem.customer_demands.tolist(),
        _delivery_costs(plan).tolist(),
        marginals.demand,
        strict=True,
    )
    rows = [
        [name, demand, cost / demand if demand else None, *_price_cells(marginal, are_rates)]
        for name, demand, cost, marginal in customers
    ]
    add_table([*columns, Column("Cost per extra unit", prices)], rows)
    return builder


def shadow_price_data(result: Explanation) -> dict[str, Any]:
    """Return the keys of JSON that hold the shadow prices."""
    data = {}
    for facilities in facilities_of(result.plan):
        data[_JSON_KEYS[facilities.kind]] = [
            {facilities.kind: facilities.names[index], **_marginal_data(marginal)}
            for index, marginal in _capacity_marginals(result, facilities).items()
        ]
    customers = zip(result.plan.problem.customers, result.marginals.demand, strict=True)
    data["customer_costs"] = [{"customer": name, **_marginal_data(marginal)} for name, marginal in customers]
    return data


def _add_guide(builder: PageBuilder, plan: Solution, are_rates: bool) -> None:
    """Add the lines that say under what conditions the prices hold."""
    facilities = "sites and plants" if plan.problem.plants else "sites"
    if are_rates:
        method = "Each is the rate for an increase; a decrease may have another."
    else:
        method = "Each is found by solving again with one whole unit more."
    builder.text([f"These hold while the same {facilities} stay open.", method], NOTE)
    if plan.status != "optimal":
        builder.text(["The sites are those of the best plan found, which is not proven optimal."], NOTE)


def _capacity_marginals(result: Explanation, facilities: Facilities) -> dict[int, Marginal]:
    return result.marginals.capacity if facilities.kind == "site" else result.marginals.plant_capacity


def _price_format(marginals: Iterable[Marginal]) -> str:
    """Return the number format for these prices. If all are under 10, it has four decimals or more."""
    prices = [abs(finite_or_none(marginal.value) or 0.0) for marginal in marginals]
    number_format = money_format(prices)
    return MONEY + "00" if number_format == MONEY and max(prices) < 10 else number_format


def _price_cells(marginal: Marginal, is_rate: bool) -> list[Value]:
    """Return two cells: the price, and then a rate's range of validity or a re-solve's status."""
    is_impossible = marginal.value == math.inf
    price = "cannot be served" if is_impossible else marginal.value
    if is_rate:
        return [price, None if is_impossible else finite_or_none(marginal.units) or "any amount"]
    if marginal.proven:
        return [price, "proven"]
    return [price, STATUS_WORDS["unsolved" if price is None else "feasible"]]


def _delivery_costs(plan: Solution) -> Floats:
    """Return each customer's delivery and shortage cost, without fixed, production or inbound costs."""
    outbound, direct, count = plan.legs["outbound"], plan.legs["direct"], len(plan.problem.customers)
    delivery = totals(outbound.ends, outbound.costs, count) + totals(direct.ends, direct.costs, count)
    return delivery + plan.unserved * shortage_prices(plan)


def _marginal_data(marginal: Marginal) -> dict[str, Any]:
    return {
        "value": finite_or_none(marginal.value),
        "possible": marginal.value != math.inf,
        "units": finite_or_none(marginal.units),
        "proven": marginal.proven,
    }
