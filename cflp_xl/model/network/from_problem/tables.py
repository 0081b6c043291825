"""Writes each standard table of a problem except Lanes, as a dict of columns or a list of rows."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from cflp_xl.model.arrays import Floats
from cflp_xl.model.network.cell_values import Texts
from cflp_xl.model.network.from_problem.details import Details
from cflp_xl.model.network.from_problem.naming import PLANTS, SITES, Naming
from cflp_xl.model.plants import by_product
from cflp_xl.model.problem import Problem
from cflp_xl.model.rules import COST, COVERED
from cflp_xl.model.wording import number


def customers(naming: Naming, details: Details) -> dict[str, Any]:
    """The customers, and where they are."""
    return {"Customer": naming.customers} | _coordinates(details, "customers")


def facilities(naming: Naming, details: Details) -> list[dict[str, Any]]:
    """A row for each site or size of a site, and then one for each plant."""
    problem, rules = naming.problem, naming.problem.rules
    groups = np.full(len(naming.sites), SITES, object)
    for alternatives in naming.alternatives:
        groups[alternatives.facilities] = f"{SITES}; {alternatives.name}"
    rows = _rows(
        {
            "Facility": naming.sites[naming.facility_of_site],
            "Size": naming.sizes,
            "Group": groups[naming.facility_of_site],
            "Status": _statuses(len(problem.sites), _sites_that_must_open(naming), rules.must_close),
            "Open today": _marked(len(problem.sites), details.open_today, "yes"),
            "Fixed cost": problem.fixed_costs,
            "Capacity": _blank_if_unlimited(problem.capacities),
            "Min throughput": rules.min_throughput,
            "Handling cost": problem.included_handling,
        }
        | _coordinates(details, "sites")
    )
    if problem.plants is None:
        return rows
    count = len(naming.plants)
    return rows + _rows(
        {
            "Facility": naming.plants,
            "Group": [PLANTS] * count,
            "Status": _statuses(count, rules.must_open_plants, rules.must_close_plants),
            "Open today": _marked(count, details.plants_today, "yes"),
            "Fixed cost": problem.plants.fixed_costs,
            "Capacity": _blank_if_unlimited(problem.plants.capacities),
        }
        | _coordinates(details, "plants")
    )


def _sites_that_must_open(naming: Naming) -> list[int]:
    """The sites whose Status is open. On several sizes of one facility, it means that one of them opens."""
    rules = naming.problem.rules
    sites = set(rules.must_open)
    for members in rules.needed().values():
        if len(set(naming.facility_of_site[members])) == 1 and sites.isdisjoint(members):
            sites |= set(members) - set(rules.must_close)
    return sorted(sites)


def demand(naming: Naming) -> dict[str, Any]:
    """A row for each customer and each product that it needs, and one for a customer that needs nothing."""
    problem = naming.problem
    is_listed = problem.product_demands > 0
    is_listed[:, 0] |= ~is_listed.any(axis=1)
    customer, product = np.nonzero(is_listed)
    columns = {"Customer": naming.customers[customer], "Demand": problem.product_demands[is_listed]}
    if problem.products:
        columns["Product"] = naming.products[product]
    if problem.rules.shortage_costs is not None:
        columns["Shortage cost"] = _blank_if_unlimited(np.array(problem.rules.shortage_costs))[customer]
    return columns


def production(naming: Naming) -> dict[str, Any]:
    """A row for each plant and each product that it can make. Without plants, the sites are the sources."""
    problem, plants = naming.problem, naming.problem.plants
    if plants is None:
        return {"Facility": [SITES], "Unit cost": [0.0]}
    costs = by_product(plants.unit_costs, 2, problem.product_count)
    limits = np.inf if plants.product_capacities is None else plants.product_capacities
    can_make = costs < np.inf
    is_listed = can_make.copy()
    is_listed[:, 0] |= ~can_make.any(axis=1)  # A row with no capacity shows that it is a plant all the same.
    plant, product = np.nonzero(is_listed)
    columns = {
        "Facility": naming.plants[plant],
        "Unit cost": np.where(can_make, costs, 0.0)[is_listed],
        "Capacity": _blank_if_unlimited(np.where(can_make, limits, 0.0))[is_listed],
    }
    if problem.products:
        columns["Product"] = naming.products[product]
    return columns


def constraints(naming: Naming, measured_mode: str) -> list[dict[str, Any]]:
    """The rules on the number of sites and on service.

    `measured_mode` is the Mode of the deliveries that have a distance, or "" if all of them do.
    """
    rules = naming.problem.rules
    rows: list[dict[str, Any]] = []
    if rules.min_sites or rules.max_sites is not None:
        limits = {"Min": rules.min_sites, "Max": rules.max_sites}
        rows.append({"Name": "Number of sites", "Measure": "open", "From": SITES} | limits)
    for group in naming.alternatives:
        limits = {"Min": 1 if group.is_needed else None, "Max": 1}
        rows.append({"Name": group.name, "Measure": "open", "From": group.name} | limits)
    for position, (distance, share) in enumerate(rules.service):
        if share or (position == 0 and rules.objective == COVERED):
            row = {"Name": f"Served within {number(distance)}", "Measure": "served", "Mode": measured_mode}
            rows.append(row | {"Within distance": distance, "Min": share})
    if rules.max_mean_distance is not None:
        row = {"Name": "Average distance", "Measure": "average distance", "Mode": measured_mode}
        rows.append(row | {"Max": rules.max_mean_distance})
    return rows


def settings(problem: Problem) -> dict[str, Any]:
    """The settings that differ from their defaults."""
    rules = problem.rules
    values: dict[str, Any] = {}
    if rules.objective != COST:
        values["Objective"] = rules.objective
    if rules.single_source:
        values["Single sourcing"] = "yes"
    if rules.service:
        values["Service distance"] = rules.service[0][0]
    return values


def _coordinates(details: Details, kind: str) -> dict[str, Floats]:
    points = details.points.get(kind)
    if points is None:
        return {}
    points = np.where(np.isnan(points).any(axis=1, keepdims=True), np.nan, points)  # Half a point is none.
    return dict(zip(("Longitude", "Latitude") if details.geographic else ("X", "Y"), points.T, strict=True))


def _statuses(count: int, must_open: Sequence[int], must_close: Sequence[int]) -> Texts:
    statuses = _marked(count, must_open, "open")
    statuses[list(must_close)] = "closed"
    return statuses


def _marked(count: int, indices: Sequence[int], word: str) -> Texts:
    cells = np.full(count, "", object)
    cells[list(indices)] = word
    return cells


def _blank_if_unlimited(values: Floats) -> Floats:
    return np.where(values < np.inf, values, np.nan)


def _rows(columns: dict[str, Any]) -> list[dict[str, Any]]:
    """The rows of some columns, without the columns that are None."""
    given = {header: cells for header, cells in columns.items() if cells is not None}
    return [dict(zip(given, cells, strict=True)) for cells in zip(*given.values(), strict=True)]
