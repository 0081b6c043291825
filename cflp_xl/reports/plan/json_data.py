"""Writes a plan as data for JSON. Released keys keep their names and their meanings."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from cflp_xl.model import Solution
from cflp_xl.model.rules import COST
from cflp_xl.reports.layout.formats import finite_or_none
from cflp_xl.reports.plan.costs import product_costs
from cflp_xl.reports.plan.customers import customers_data
from cflp_xl.reports.plan.distances import bands
from cflp_xl.reports.plan.flows import shipments
from cflp_xl.solvers.engines import engine_name


def solution_data(solution: Solution, notes: Sequence[str], unit: str | None = None) -> dict[str, Any]:
    """Return the object that `cflp solve --json` prints. It holds no NaN or infinity, which JSON lacks.

    The keys about plants, products, distances and the objective appear only if the problem has those.
    """
    problem = solution.problem

    def site_name(site: int | None) -> str | None:
        return None if site is None else problem.sites[site]

    data = {
        "status": solution.status,
        "method": solution.method,
        "engine": engine_name(problem, solution.method),
        "cost": solution.cost,
        "fixed_cost": solution.fixed_cost,
        "transport_cost": solution.transport_cost,
        "handling_cost": solution.handling_cost,  # It is also part of transport_cost.
        "shortage_cost": solution.shortage_cost,
        "lower_bound": finite_or_none(solution.lower_bound),
        "efficiency": finite_or_none(solution.efficiency),
        "efficiency_text": solution.efficiency_text,
        "open_sites": list(solution.open_sites),
        "flows": _lanes(solution, "outbound", "site", "customer"),
        "shortfalls": [
            {"customer": problem.customers[customer], "quantity": float(solution.unserved[customer])}
            for customer in np.flatnonzero(solution.unserved)
        ],
        "moves": [
            {
                "kind": move.kind,
                "dropped": site_name(move.dropped),
                "added": site_name(move.added),
                "cost": float(move.cost),
            }
            for move in solution.moves
        ],
        "customers": customers_data(solution),
    }
    if problem.plants:
        data |= solution.cost_parts
        data["open_plants"] = list(solution.open_plants)
        data["inbound"] = _lanes(solution, "inbound", "plant", "site")
        data["direct"] = _lanes(solution, "direct", "plant", "customer")
    if problem.products:
        data["products"] = _products(solution, problem.products)
    if problem.distances is not None:
        data |= _distances(solution, unit)
    if problem.rules.objective != COST:
        data["objective"] = problem.rules.objective
    return data | {"notes": list(notes), "seconds": solution.seconds}


def service_data(solution: Solution) -> list[dict[str, float]]:
    """Return an object for each service distance, with its target and the share of demand within it."""
    return [
        {"distance": distance, "target": target, "share": solution.service.within(distance)}
        for distance, target in solution.problem.rules.service
    ]


def _lanes(solution: Solution, leg: str, origin_key: str, destination_key: str) -> list[dict[str, Any]]:
    """Return an object for each lane of `leg` that is used, with its quantity in all and by product."""
    lanes: dict[tuple[str, str], dict[str, Any]] = {}
    for origin, destination, product, quantity, _ in shipments(solution, leg):
        empty_lane = {origin_key: origin, destination_key: destination, "quantity": 0.0}
        lane = lanes.setdefault((origin, destination), empty_lane)
        lane["quantity"] += quantity
        if product is not None:
            lane.setdefault("products", {})[product] = quantity
    return list(lanes.values())


def _products(solution: Solution, names: Sequence[str]) -> list[dict[str, Any]]:
    figures = {"delivered": solution.received.sum(axis=0), **product_costs(solution)}
    return [
        {"product": name, **{key: float(values[product]) for key, values in figures.items()}}
        for product, name in enumerate(names)
    ]


def _distances(solution: Solution, unit: str | None) -> dict[str, Any]:
    """Return the keys about distances. Every share in them is a share of all demand."""
    service = solution.service
    return {
        "service": service_data(solution),
        "mean_distance": service.mean,
        "longest_lane": service.longest,
        "distance_unit": unit,
        "distance_bands": [
            {**band._asdict(), "share": band.quantity / service.demand} for band in bands(solution)
        ],
    }
