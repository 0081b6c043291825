"""The layouts with sites and customers alone. Each takes a Planner, and returns a Problem and its tables."""

from math import inf

import numpy as np

from cflp_xl.model import Rules
from tests.reading.random_layouts.planner import NamedTable


def _add_site_margins(planner, rows, columns, at):
    """Insert `columns`, each a header and a value for each site, into the rows of a matrix."""
    sites = planner.names["site"]
    for header, values in columns.items():
        rows[0].insert(at, header)
        for row in rows[1:]:
            row.insert(at, float(values[sites.index(row[0])]))


def _customer_margin(planner, rows, header, values):
    by_name = dict(zip(planner.names["customer"], map(float, values), strict=True))
    return [header, *(by_name.get(name) for name in rows[0][1:])]


def _costs_with_site_margins(planner):
    rows = planner.grid(planner.costs, "site", "customer", planner.choice([None, planner.header["cost"]]))
    margins = {
        planner.header["capacity"]: planner.capacities,
        planner.header["fixed cost"]: planner.fixed_costs,
    }
    _add_site_margins(planner, rows, margins, at=1 if planner.maybe() else len(rows[0]))
    return rows


def one_block(planner):
    rows = _costs_with_site_margins(planner)
    demands = _customer_margin(planner, rows, planner.header["demand"], planner.demands)
    rows.insert(1 if planner.maybe() else len(rows), demands)
    return planner.problem(), [NamedTable("Inputs", planner.either_way(rows, 0.5))]


def separate_tables(planner):
    costs = planner.matrix(planner.header["cost"], planner.costs)
    return planner.problem(), [planner.site_list(), planner.customer_list(), costs]


def codes_and_names(planner):
    """The list of sites has both, and the costs use the names."""
    codes = [f"D-{17 * number + 100}" for number in range(len(planner.capacities))]
    return planner.problem(), [
        planner.site_list({"Code": codes}),
        planner.customer_list(),
        planner.cost_table(),
    ]


def list_of_lanes(planner):
    columns = {planner.header["cost"]: planner.costs}
    if planner.maybe():
        columns["Distance (km)"] = planner.amounts(50, 900, "site", "customer")
    sites = [
        planner.listing("Capacities", "site", {planner.header["capacity"]: planner.capacities}),
        planner.listing("Fixed costs", "site", {planner.header["fixed cost"]: planner.fixed_costs}),
    ]
    if planner.maybe(0.6):
        sites = [planner.site_list()]
    return planner.problem(), [*sites, planner.customer_list(), planner.lanes("Lanes", columns)]


def flat_table(planner):
    columns = {
        planner.header["cost"]: planner.costs,
        planner.header["fixed cost"]: planner.fixed_costs[:, None],
        planner.header["capacity"]: planner.capacities[:, None],
        planner.header["demand"]: planner.demands,
    }
    columns = {header: np.broadcast_to(values, planner.costs.shape) for header, values in columns.items()}
    return planner.problem(), [planner.records("Network", ("site", "customer"), columns)]


def solver_model(planner):
    """The costs, a plan that adds up to the demands, and perhaps what each of its shipments cost."""
    shipped = np.zeros(planner.costs.shape)
    shipped[planner.costs.argmin(axis=0), range(len(planner.demands))] = planner.demands
    plan = planner.grid(shipped, "site", "customer", planner.choice(["Quantity shipped", "Shipments", None]))
    _add_site_margins(planner, plan, {"Total shipped": shipped.sum(axis=1)}, at=len(plan[0]))
    for header in ("Received", planner.header["demand"]):
        plan.append(_customer_margin(planner, plan, header, planner.demands))
    blocks = [_costs_with_site_margins(planner), plan]
    if planner.maybe():
        spent = np.where(shipped > 0, planner.costs, 0) * shipped
        blocks.append(planner.grid(spent, "site", "customer", planner.choice(["Cost", "Total cost"])))
    return planner.problem(), [NamedTable("Model", [row for block in blocks for row in [*block, []]])]


def net_supplies(planner):
    nodes = [["Node", "Supply/Demand"]]
    for side, amounts in (("site", planner.capacities), ("customer", -planner.demands)):
        nodes += [[planner.names[side][at], float(amounts[at])] for at in planner.order(side)]
    lanes = planner.lanes("Arcs", {planner.header["cost"]: planner.costs})
    if planner.maybe(0.6):
        arrow = planner.choice([" - ", " to ", " -> "])
        rows = [[f"{origin}{arrow}{destination}", cost] for origin, destination, cost in lanes.cells[1:]]
        lanes.cells = [["Lane", planner.header["cost"]], *rows]
    fixed = planner.listing("Fixed costs", "site", {planner.header["fixed cost"]: planner.fixed_costs})
    return planner.problem(), [NamedTable("Nodes", nodes), fixed, lanes]


def distances_and_a_rate(planner):
    distances, rate = planner.costs * 10, planner.choice([0.5, 0.25, 2.0])
    title = planner.choice(["Distance", "Distance (km)"])
    table = planner.matrix(title, distances, needs_title=True)
    if planner.maybe():
        table = planner.lanes("Lanes", {title: distances})
    settings = planner.settings({planner.choice(["Rate", "Cost per unit per km"]): rate})
    tables = [planner.site_list(), planner.customer_list(), table, settings]
    return planner.problem(costs=distances * rate), tables


def coordinates(planner):
    """With a rate, or with costs that come before the coordinates."""
    sites, customers = (
        {axis: planner.amounts(0, 500, side) for axis in "XY"} for side in ("site", "customer")
    )
    tables = [planner.site_list(sites), planner.customer_list(customers)]
    if planner.maybe(0.6):
        return planner.problem(), [*tables, planner.cost_table()]
    distances = np.hypot(*(sites[axis][:, None] - customers[axis] for axis in "XY"))
    return planner.problem(costs=distances * 0.5), [*tables, planner.settings({"Rate": 0.5})]


def whole_demand_costs(planner):
    planner.header["cost"] = planner.choice(["Cost", "Shipping cost", "Freight"])
    tables = [
        planner.site_list(),
        planner.customer_list(),
        planner.cost_table(planner.costs * planner.demands),
    ]
    return planner.problem(), [*tables, planner.settings({"Costs cover whole demand": "yes"})]


def sizes(planner):
    """A pair of columns for each size, or a row for each, or the two columns of an expansion."""
    added, extra = planner.amounts(500, 900, "site"), planner.amounts(100, 900, "site")
    capacities = np.column_stack([planner.capacities, planner.capacities + added])
    fixed_costs = np.column_stack([planner.fixed_costs, planner.fixed_costs + extra])
    names = planner.names["size"] = planner.choice(
        [["Low", "High"], ["Small", "Large"], ["as is", "expanded"]]
    )
    columns = {"Capacity": capacities, "Fixed cost": fixed_costs}
    if names[0] == "as is":
        table = planner.site_list({"Added capacity": added, "Expansion cost": extra})
    elif planner.maybe(0.5):
        table = planner.records("Sites", ("site", "size"), columns, (planner.header["site"], "Size"))
    else:
        pairs = {f"{what} {names[at]}": values[:, at] for what, values in columns.items() for at in (0, 1)}
        table = planner.listing("Sites", "site", pairs)
    problem = planner.problem(
        costs=planner.costs.repeat(2, axis=0),
        capacities=capacities.ravel(),
        fixed_costs=fixed_costs.ravel(),
        sites=[f"{site} ({size})" for site in planner.names["site"] for size in names],
    )
    return problem, [table, planner.customer_list(), planner.cost_table()]


def rules_and_settings(planner):
    count = len(planner.capacities)
    opened, closed = planner.sample(range(count), 2)

    def marked(marks):
        return [marks.get(site) for site in range(count)]

    columns = {"Status": marked({opened: "must open", closed: "closed"})}
    if planner.maybe(0.5):
        yes = planner.choice(["yes", "x", 1])
        columns = {"Must open": marked({opened: yes}), "Must close": marked({closed: yes})}
    columns["Min throughput"] = minimums = planner.amounts(10, 90, "site")
    shortage = planner.amounts(50, 90, "customer")
    rules = Rules([opened], [closed], None, count, True, minimums, shortage)
    tables = [planner.site_list(columns), planner.customer_list({"Shortage cost": shortage})]
    tables += [planner.cost_table(), planner.settings({"Max sites": float(count), "Single sourcing": "yes"})]
    return planner.problem(rules=rules), tables


def allowed_lanes(planner):
    """Every lane has a cost, and a second column or matrix says which may be used."""
    barred = planner.costs == inf
    costs = np.where(barred, planner.amounts(2, 30, "site", "customer"), planner.costs)
    title, flags = planner.choice([("Allowed", ~barred), ("Permitted", ~barred), ("Forbidden", barred)])
    yes, no = planner.choice([(1, 0), ("yes", "no"), ("Y", "N")])
    answers = np.where(flags, yes, no)
    tables = [planner.lanes("Lanes", {planner.header["cost"]: costs, title: answers})]
    if planner.maybe(0.5):
        tables = [planner.cost_table(costs), planner.matrix(title, answers, needs_title=True)]
    return planner.problem(), [planner.site_list(), planner.customer_list(), *tables]


LAYOUTS = {
    "one block": one_block,
    "separate tables": separate_tables,
    "codes and names": codes_and_names,
    "list of lanes": list_of_lanes,
    "flat table": flat_table,
    "solver model": solver_model,
    "net supplies": net_supplies,
    "distances and a rate": distances_and_a_rate,
    "coordinates": coordinates,
    "whole-demand costs": whole_demand_costs,
    "sizes": sizes,
    "rules and settings": rules_and_settings,
    "allowed lanes": allowed_lanes,
}
