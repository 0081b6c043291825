"""The layouts with plants or products. Each takes a Planner, and returns a Problem and its tables."""

from math import inf

import numpy as np

from cflp_xl.model import Plants
from tests.reading.random_layouts.planner import NamedTable


def _plants(planner, columns=(), **arguments):
    """Plants with capacities, fixed costs and inbound lanes, and the list of them with further `columns`."""
    capacities, fixed_costs = planner.amounts(3000, 9000, "plant"), planner.amounts(100, 900, "plant")
    costs = planner.lane_costs("plant", "site")
    plants = Plants(costs, capacities, fixed_costs, names=planner.names["plant"], **arguments)
    amounts = {"Capacity": capacities, planner.header["fixed cost"]: fixed_costs}
    return plants, planner.listing("Plants", "plant", amounts | dict(columns))


def _inbound_table(planner, costs):
    if planner.maybe(0.6):
        return planner.matrix(planner.choice(["Inbound cost", "Cost"]), costs, "plant", "site")
    return planner.lanes("Inbound", {planner.header["cost"]: costs}, "plant", "site")


def plants_and_sites(planner):
    """A table for each leg, or one list of all lanes, perhaps with direct ones."""
    unit_costs = planner.amounts(1, 9, "plant")
    direct = planner.lane_costs("plant", "customer") if planner.maybe() else None
    plants, listing = _plants(
        planner, {"Production cost": unit_costs}, unit_costs=unit_costs, direct_costs=direct
    )
    legs = [(plants.costs, "plant", "site"), (planner.costs, "site", "customer")]
    lanes = [_inbound_table(planner, plants.costs), planner.cost_table()]
    if direct is not None:
        legs.append((direct, "plant", "customer"))
        lanes.append(planner.matrix("Direct cost", direct, "plant", "customer"))
    if planner.maybe():
        rows = [["From", "To", planner.header["cost"]]]
        for costs, origin, destination in legs:
            rows += planner.lanes("", {"": costs}, origin, destination).cells[1:]
        lanes = [NamedTable("Lanes", rows)]
    return planner.problem(plants=plants), [listing, planner.site_list(), planner.customer_list(), *lanes]


def _demands_by_product(planner, as_matrix):
    demands = planner.amounts(10, 200, "customer", "product")
    if as_matrix:
        return demands, planner.matrix("Demand", demands, "customer", "product", needs_title=True)
    return demands, planner.records("Demand", ("customer", "product"), {planner.header["demand"]: demands})


def costs_by_product(planner):
    """A Product column in a list of lanes or beside a matrix, or a column or a matrix for each product."""
    products, costs = planner.names["product"], planner.lane_costs("site", "customer", "product")
    by_title = {f"Cost {product}": costs[..., at] for at, product in enumerate(products)}
    form = planner.choice(["list", "beside a matrix", "columns", "matrices"])
    if form == "list":
        tables = [planner.records("Lanes", ("site", "customer", "product"), {planner.header["cost"]: costs})]
    elif form == "beside a matrix":
        rows = [[planner.header["site"], planner.header["product"], *planner.names["customer"]]]
        for i, site in enumerate(planner.names["site"]):
            rows += [[site, name, *map(planner.cell, costs[i, :, at])] for at, name in enumerate(products)]
        tables = [NamedTable("Costs", rows)]
    elif form == "columns":
        tables = [planner.lanes("Lanes", by_title)]
    else:
        tables = [planner.matrix(title, values, needs_title=True) for title, values in by_title.items()]
    demands, demand_table = _demands_by_product(planner, as_matrix=planner.maybe(0.5))
    problem = planner.problem(costs=costs, demands=demands, products=products)
    return problem, [planner.site_list(), demand_table, *tables]


def _with_plants_and_products(planner, plants, tables):
    demands, demand_table = _demands_by_product(planner, as_matrix=planner.maybe(0.5))
    problem = planner.problem(demands=demands, products=planner.names["product"], plants=plants)
    lanes = [_inbound_table(planner, plants.costs), planner.cost_table()]
    return problem, [*tables, planner.site_list(), demand_table, *lanes]


def _production(planner, maker):
    """The cost and the limit for each maker and product, and a list or two matrices of them."""
    unit_costs, limits = planner.amounts(2, 9, maker, "product"), planner.amounts(900, 2000, maker, "product")
    columns = {"Production cost": unit_costs, "Production capacity": limits}
    tables = [planner.records("Production", (maker, "product"), columns)]
    if planner.maybe(0.6):
        tables = [
            planner.matrix(title, values, maker, "product", needs_title=True)
            for title, values in columns.items()
        ]
    return {"unit_costs": unit_costs, "product_capacities": limits}, tables


def production_by_product(planner):
    arguments, tables = _production(planner, "plant")
    plants, listing = _plants(planner, **arguments)
    return _with_plants_and_products(planner, plants, [listing, *tables])


def sites_that_make(planner):
    """With no plants, each site makes its own goods."""
    arguments, tables = _production(planner, "site")
    sites = planner.names["site"]
    plants = Plants(np.where(np.eye(len(sites)), 0, inf), names=sites, **arguments)
    demands, demand_table = _demands_by_product(planner, as_matrix=planner.maybe(0.5))
    problem = planner.problem(
        capacities=np.full(len(sites), inf), demands=demands, products=planner.names["product"], plants=plants
    )
    listing = planner.listing("Sites", "site", {planner.header["fixed cost"]: planner.fixed_costs})
    return problem, [listing, demand_table, planner.cost_table(), *tables]


def who_makes_what(planner):
    """A list of plants and products, a matrix of ticks, or a column Makes."""
    makes, products = planner.lane_costs("plant", "product") < inf, np.array(planner.names["product"])
    form = planner.choice(["list", "ticks", "column"])
    columns = {"Makes": ["; ".join(products[row]) for row in makes]} if form == "column" else {}
    plants, listing = _plants(planner, columns, unit_costs=np.where(makes, 0, inf))
    tables = [listing]
    if form == "list":
        pairs = [[plants.names[plant], str(products[product])] for plant, product in np.argwhere(makes)]
        tables.append(NamedTable("Makes", [[planner.header["plant"], planner.header["product"]], *pairs]))
    elif form == "ticks":
        ticks = np.where(makes, *planner.choice([("x", None), ("yes", "no"), (1, 0)])).tolist()
        tables.append(NamedTable("Makes", planner.grid(ticks, "plant", "product", planner.header["plant"])))
    return _with_plants_and_products(planner, plants, tables)


LAYOUTS = {
    "plants and sites": plants_and_sites,
    "costs by product": costs_by_product,
    "production by product": production_by_product,
    "sites that make": sites_that_make,
    "who makes what": who_makes_what,
}
