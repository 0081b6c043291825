"""Restates a `Problem` as the standard tables, with the same optimum.

    sites and plants   Facilities, in the groups Sites and Plants
    what plants make   Production. Without plants, every site makes all products at no cost.
    the three legs     Lanes
    Rules              Status, Min throughput, Shortage cost, Constraints and Settings

Facilities keep the order of the problem's sites, and the plants follow them.
"""

from dataclasses import fields
from typing import Any

from cflp_xl.model.network.from_problem import tables
from cflp_xl.model.network.from_problem.details import Details, LegPricing
from cflp_xl.model.network.from_problem.lanes import lanes_table
from cflp_xl.model.network.from_problem.naming import Naming
from cflp_xl.model.plants import Plants
from cflp_xl.model.problem import Problem
from cflp_xl.model.rules import Rules

__all__ = ["Details", "LegPricing", "Naming", "network_arguments", "unconverted_fields"]

# To add a field to one of these classes, write it into the tables and then list it here.
_CONVERTED = {
    Problem: (
        *("costs", "capacities", "demands", "fixed_costs", "sites", "customers", "rules", "plants"),
        *("products", "distances", "included_handling"),
    ),
    Plants: (
        *("costs", "capacities", "fixed_costs", "names", "unit_costs", "product_capacities"),
        *("direct_costs", "direct_distances"),
    ),
    Rules: (
        *("must_open", "must_close", "min_sites", "max_sites", "single_source", "min_throughput"),
        *("shortage_costs", "groups", "must_open_groups", "must_open_plants", "must_close_plants"),
        *("service", "max_mean_distance", "objective"),
    ),
}


def unconverted_fields() -> list[str]:
    """The fields of the fast engines' model that the conversion would drop. There must be none."""
    return [
        f"{model.__name__}.{field.name}"
        for model, converted in _CONVERTED.items()
        for field in fields(model)
        if field.name not in converted
    ]


def network_arguments(naming: Naming, details: Details) -> dict[str, Any]:
    """The arguments of the `Network` that states the problem of `naming`."""
    lanes, measured_mode = lanes_table(naming, details)
    return {
        "products": naming.products.tolist(),
        "customers": tables.customers(naming, details),
        "facilities": tables.facilities(naming, details),
        "demand": tables.demand(naming),
        "production": tables.production(naming),
        "lanes": lanes,
        "constraints": tables.constraints(naming, measured_mode),
        "settings": tables.settings(naming.problem),
    }
