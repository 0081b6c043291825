"""Reports on the facilities of a plan. Sites and plants are two kinds of facility, shown in the same way."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cflp_xl.cells.page import Value
from cflp_xl.model import Solution
from cflp_xl.model.arrays import Bools, Floats, Ints, totals
from cflp_xl.reports.layout.builder import Column, PageBuilder, Table
from cflp_xl.reports.layout.formats import COUNT, SHARE, capacity_cell, quantity_format, rounded_money_format
from cflp_xl.reports.plan.costs import has_handling


@dataclass(frozen=True)
class Facilities:
    """All the sites, or all the plants, of one plan. Each array has an entry for each, open or not."""

    kind: str  # "site" or "plant".
    names: tuple[str, ...]
    is_open: Bools
    is_open_today: Bools  # All false if the inputs do not say.
    capacities: Floats
    loads: Floats  # The units that each ships.
    fixed_costs: Floats
    variable_costs: dict[str, Floats]  # By the header under which a table shows them.
    serves: str  # What this kind ships to: "Customers" or "Sites".
    served_counts: Ints  # How many of those each one ships to.
    served_in_all: int  # How many of those are shipped to at all.

    @property
    def costs(self) -> dict[str, Floats]:
        """Every kind of cost, by its header."""
        return {"Fixed cost": self.fixed_costs, **self.variable_costs}

    @property
    def closing(self) -> Bools:
        """Which facilities are open today, but not in the plan."""
        return self.is_open_today & ~self.is_open

    @property
    def not_opened(self) -> Bools:
        """Which facilities are candidates that the plan does not choose."""
        return ~self.is_open_today & ~self.is_open

    def names_of(self, chosen: Bools) -> list[str]:
        """Return the names of the facilities for which `chosen` is true."""
        return [self.names[index] for index in np.flatnonzero(chosen)]


def facilities_of(
    solution: Solution, sites_today: Sequence[int] = (), plants_today: Sequence[int] = ()
) -> list[Facilities]:
    """Return the plan's sites, and then its plants if the problem has any.

    `sites_today` and `plants_today` are the indices of those that are open today.
    """
    problem, shipments = solution.problem, solution.shipments
    site_costs = {"Transport cost": solution.site_transport_costs - solution.site_handling_costs}
    if has_handling(problem):
        site_costs = {"Handling": solution.site_handling_costs, **site_costs}
    sites = Facilities(
        kind="site",
        names=problem.sites,
        is_open=solution.open,
        is_open_today=np.isin(np.arange(len(problem.sites)), sites_today),
        capacities=problem.capacities,
        loads=solution.loads,
        fixed_costs=problem.fixed_costs,
        variable_costs=site_costs,
        serves="Customers",
        served_counts=np.bincount(shipments.sites, minlength=len(problem.sites)),
        served_in_all=int(np.count_nonzero(np.diff(shipments.starts))),
    )
    if problem.plants is None:
        return [sites]
    inbound, direct, count = solution.legs["inbound"], solution.legs["direct"], len(problem.plant_names)
    transport = totals(inbound.origins, inbound.costs, count) + totals(direct.origins, direct.costs, count)
    plants = Facilities(
        kind="plant",
        names=problem.plant_names,
        is_open=solution.supplied.open,
        is_open_today=np.isin(np.arange(count), plants_today),
        capacities=problem.plants.capacities,
        loads=solution.made.sum(axis=1),
        fixed_costs=problem.plants.fixed_costs,
        variable_costs={"Production": solution.production_costs.sum(axis=1), "Transport cost": transport},
        serves="Sites",
        served_counts=np.count_nonzero(solution.inbound, axis=1),
        served_in_all=int(solution.inbound.any(axis=0).sum()),
    )
    return [sites, plants]


def utilisation(load: float, capacity: float) -> float | None:
    """Return the share of a capacity that is used, or None if the capacity is zero or unlimited."""
    return load / capacity if 0 < capacity < math.inf else None


def add_open_facilities(builder: PageBuilder, facilities: Facilities) -> Table | None:
    """Add a heading and a table of the open facilities, and return the table. None if none is open."""
    builder.heading(f"Open {facilities.kind}s")
    is_open = facilities.is_open
    if not is_open.any():
        builder.text([f"No {facilities.kind} opens."])
        return None
    loads, capacities = facilities.loads[is_open], facilities.capacities[is_open]
    costs = np.column_stack(list(facilities.costs.values()))[is_open]
    units, amounts = quantity_format([*loads, *capacities]), rounded_money_format(costs.flat)
    title = facilities.kind.capitalize()
    columns = [
        Column(title),
        Column(facilities.serves, COUNT),
        Column("Load", units),
        Column("Capacity", units),
        Column("Utilisation", SHARE),
        *(Column(header, amounts) for header in (*facilities.costs, f"{title} cost")),
    ]
    rows = map(
        _row, facilities.names_of(is_open), facilities.served_counts[is_open], loads, capacities, costs
    )
    total = _row("Total", facilities.served_in_all, loads.sum(), capacities.sum(), costs.sum(axis=0))
    return builder.table(columns, rows, total)


def _row(name: str, served: int, load: float, capacity: float, costs: Floats) -> list[Value]:
    return [name, served, load, capacity_cell(capacity), utilisation(load, capacity), *costs, costs.sum()]
