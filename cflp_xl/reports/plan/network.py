"""What plants, products and service add to the results of a plan."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from cflp_xl.cells.address import LAST_ROW
from cflp_xl.cells.page import PREFIX, Page, Value
from cflp_xl.model import Problem, Solution
from cflp_xl.model.arrays import totals
from cflp_xl.model.rules import COST, COVERED, FEWEST
from cflp_xl.model.wording import join_names, number, percent
from cflp_xl.reports.layout.builder import Column, Fact, PageBuilder
from cflp_xl.reports.layout.formats import COUNT, SHARE, money_format, quantity_format

INBOUND = f"{PREFIX}Inbound"
DISTANCE, LEVEL = "#,##0.0", "0.00%"

_PARTS = {
    "plant_fixed_cost": "Plants, fixed",
    "production_cost": "Production",
    "inbound_cost": "Plants to sites",
    "site_fixed_cost": "Sites, fixed",
    "outbound_cost": "Sites to customers",
    "direct_cost": "Plants to customers",
}


def facts(solution: Solution) -> list[Fact]:
    """To stand below the totals. Nothing, for a plain problem without distances."""
    problem, rules, found = solution.problem, solution.problem.rules, []
    if rules.objective != COST:
        found.append(Fact("Objective", rules.objective, remark="Of the plans that reach it, the cheapest."))
    if problem.plants:
        found.append(
            Fact("Plants open", len(solution.open_plants), COUNT, f"Out of {len(problem.plant_names):,}.")
        )
    if problem.distances is None:
        return found
    for distance, share in rules.service:
        target = f"Of all demand. The target is {percent(share)}." if share else "Of all demand."
        found.append(Fact(f"Within {number(distance)}", solution.service.within(distance), LEVEL, target))
    limit = "" if rules.max_mean_distance is None else f" The limit is {number(rules.max_mean_distance)}."
    return [
        *found,
        Fact("Average distance", solution.service.mean, DISTANCE, f"Over the units delivered.{limit}"),
        Fact("Longest lane", solution.service.longest, DISTANCE, "To a customer."),
    ]


def transport_name(problem: Problem) -> str:
    """What to call a plan's `transport_cost`, which is all that goes by the unit delivered."""
    making = problem.plants.unit_costs if problem.plants else np.zeros(0)
    return "Transport and production" if making[making < np.inf].any() else "Transport cost"


def leg_costs(solution: Solution) -> dict[str, float]:
    """The parts of the total, by their labels."""
    parts = {label: solution.cost_parts[part] for part, label in _PARTS.items()}
    if solution.problem.plants is None:
        parts = {"Fixed": solution.fixed_cost, "Transport": solution.transport_cost}
    return parts | {"Shortage": solution.shortage_cost}


def objective_column(problem: Problem) -> Column | None:
    """For a table of plans: the figure of the objective, where the table would not show it anyway."""
    rules = problem.rules
    if rules.objective in (COST, FEWEST):
        return None
    if rules.objective == COVERED:
        return Column(f"Within {number(rules.service[0][0])}", LEVEL)
    return Column("Longest lane", DISTANCE)


def add_tables(builder: PageBuilder, solution: Solution, aside: PageBuilder | None = None) -> None:
    """The plants, and the cost by leg and by product, where there are any. The narrow one may go `aside`."""
    if solution.problem.plants:
        _plants(builder, solution)
        _legs(aside or builder, solution)
    if solution.problem.products:
        _products(builder, solution)


def inbound_page(solution: Solution, subtitle: str) -> Page:
    builder = PageBuilder(INBOUND, "From the plants", subtitle)
    problem = solution.problem
    if problem.plants is None:
        builder.text(["There are no plants."])
        builder.page.if_present = True
        return builder.page
    legs = solution.legs["inbound"], solution.legs["direct"]
    quantities, prices = np.concatenate([(leg.quantities, leg.unit_costs) for leg in legs], axis=1)
    if len(quantities) > LAST_ROW - 5:
        builder.text(
            [f"{len(quantities):,} lanes are in use, more than a sheet holds. Use cflp solve --json."]
        )
        return builder.page
    columns = [
        Column("Plant"),
        Column("To"),
        Column("Quantity", quantity_format(quantities)),
        Column("Unit cost", money_format(prices)),
        Column("Cost", money_format(quantities * prices)),
        Column("Leg", "General"),
        *[Column("Product", "General")] * bool(problem.products),
    ]
    rows: list[list[Value]] = [
        [plant, end, quantity, price, quantity * price, leg, *[product] * bool(problem.products)]
        for leg in ("inbound", "direct")
        for plant, end, product, quantity, price in shipments(solution, leg)
    ]
    table = builder.table(columns, rows, ["Total", None, quantities.sum(), None, quantities @ prices])
    builder.page.freeze = (table.header_row, 0)
    return builder.page


def shipments(solution: Solution, leg: str) -> Iterator[tuple[str, str, str | None, float, float]]:
    """From where, to where, which product, how much, and at what cost a unit."""
    problem, used = solution.problem, solution.legs[leg]
    origins = problem.sites if leg == "outbound" else problem.plant_names
    ends = problem.sites if leg == "inbound" else problem.customers
    products = problem.products or (None,)
    columns = used.origins, used.ends, used.products, used.quantities, used.unit_costs
    for origin, end, product, quantity, price in zip(*(column.tolist() for column in columns), strict=True):
        yield origins[origin], ends[end], products[product], quantity, price


def product_costs(solution: Solution) -> dict[str, list[float]]:
    """Each kind of cost that goes by the unit, for each product."""
    problem, k = solution.problem, solution.problem.product_count
    prices = np.nan_to_num(np.array(problem.rules.shortage_costs or 0.0), posinf=0).reshape(-1, 1)
    costs = {"production_cost": solution.production_costs.sum(axis=0)}
    costs |= {f"{name}_cost": totals(leg.products, leg.costs, k) for name, leg in solution.legs.items()}
    costs["shortage_cost"] = (solution.product_unserved * prices).sum(axis=0)
    return {part: values.tolist() for part, values in costs.items()}


def data(solution: Solution) -> dict[str, Any]:
    """The keys that JSON gains. Shipments have an entry for each lane, with all products together."""
    problem, rules = solution.problem, solution.problem.rules
    found: dict[str, Any] = {}
    if problem.plants:
        found |= {
            **solution.cost_parts,
            "open_plants": list(solution.open_plants),
            "inbound": lane_data(solution, "inbound", ("plant", "site")),
            "direct": lane_data(solution, "direct", ("plant", "customer")),
        }
    if problem.products:
        costs, delivered = product_costs(solution), solution.received.sum(axis=0).tolist()
        found["products"] = [
            {"product": name, "delivered": delivered[at], **{part: costs[part][at] for part in costs}}
            for at, name in enumerate(problem.products)
        ]
    if problem.distances is not None:
        service = solution.service
        levels = [
            {"distance": far, "target": share, "share": service.within(far)} for far, share in rules.service
        ]
        found |= {"service": levels, "mean_distance": service.mean, "longest_lane": service.longest}
    return found if rules.objective == COST else found | {"objective": rules.objective}


def lane_data(solution: Solution, leg: str, keys: tuple[str, str]) -> list[dict[str, Any]]:
    lanes: dict[tuple[str, str], dict[str, Any]] = {}
    for origin, end, product, quantity, _ in shipments(solution, leg):
        lane = lanes.setdefault((origin, end), {keys[0]: origin, keys[1]: end, "quantity": 0.0})
        lane["quantity"] += quantity
        if product is not None:
            lane.setdefault("products", {})[product] = quantity
    return list(lanes.values())


def usage(load: float, capacity: float) -> list[Value]:
    """The cells for a load, a capacity and the utilisation."""
    return [
        load,
        "unlimited" if math.isinf(capacity) else capacity,
        load / capacity if 0 < capacity < math.inf else None,
    ]


def _plants(builder: PageBuilder, solution: Solution) -> None:
    plants, is_open = solution.problem.plants, solution.supplied.open
    assert plants is not None
    legs, p = (solution.legs["inbound"], solution.legs["direct"]), len(is_open)
    shipping = sum(totals(leg.origins, leg.costs, p) for leg in legs)
    ends = np.count_nonzero(solution.inbound, axis=1)
    figures = np.column_stack(
        [
            solution.made.sum(axis=1),
            plants.capacities,
            plants.fixed_costs,
            solution.production_costs.sum(axis=1),
            shipping,
        ]
    )[is_open]
    units, sums = quantity_format(figures[:, :2].flat), money_format(figures[:, 2:].flat)

    def row(name: str, sites: int, line: Sequence[float]) -> list[Value]:
        return [name, sites, *usage(*line[:2]), *line[2:], sum(line[2:])]

    builder.heading("Open plants")
    columns = [
        Column("Plant"),
        Column("Sites", COUNT),
        Column("Made", units),
        Column("Capacity", units),
        Column("Utilisation", SHARE),
    ]
    columns += [
        Column(header, sums) for header in ("Fixed cost", "Production", "Transport cost", "Plant cost")
    ]
    total = row("Total", int(solution.inbound.any(axis=0).sum()), figures.sum(axis=0).tolist())
    builder.table(columns, map(row, solution.open_plants, ends[is_open], figures.tolist()), total)
    if not is_open.all():
        builder.text(
            [f"Closed: {join_names((plants.names[plant] for plant in np.flatnonzero(~is_open)), 60)}."]
        )


def _legs(builder: PageBuilder, solution: Solution) -> None:
    costs = leg_costs(solution)
    builder.heading("Cost by leg")
    builder.table(
        [Column("Leg"), Column("Cost", money_format(costs.values())), Column("Share", SHARE)],
        (
            [label, cost, cost / solution.cost if solution.cost > 0 else None]
            for label, cost in costs.items()
            if cost
        ),
        ["Total", solution.cost, None],
    )


def _products(builder: PageBuilder, solution: Solution) -> None:
    labels = _PARTS | {"shortage_cost": "Shortage"}
    costs = {
        part: values
        for part, values in product_costs(solution).items()
        if any(values) or part == "outbound_cost"
    }
    figures = np.column_stack(
        [solution.received.sum(axis=0), *costs.values(), np.sum([*costs.values()], axis=0)]
    )
    sums = money_format(figures[:, 1:].flat)

    def row(name: str, line: Sequence[float]) -> list[Value]:
        return [name, *line, line[-1] / line[0] if line[0] else None]

    builder.heading("Cost by product, without fixed costs")
    columns = [Column("Product"), Column("Delivered", quantity_format(figures[:, 0]))]
    columns += [Column(header, sums) for header in (*(labels[part] for part in costs), "Cost", "Per unit")]
    rows = map(row, solution.problem.products or (), figures.tolist())
    builder.table(columns, rows, row("Total", figures.sum(axis=0).tolist()))
