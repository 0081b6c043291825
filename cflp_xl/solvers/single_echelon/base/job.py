"""A problem made ready for the kernels, and their plans turned back into solutions."""

import math
from functools import cached_property
from typing import Any

import numpy as np

from cflp_xl.model import Lanes, Problem, Solution
from cflp_xl.model.arrays import Bools, Floats, Ints
from cflp_xl.solvers.clock import Clock, Stopped
from cflp_xl.solvers.kernels.instance import CLOSED, FREE, NEGLIGIBLE_QUANTITY, OPEN, Instance
from cflp_xl.solvers.kernels.jit import Array, Records
from cflp_xl.solvers.single_echelon.base.lanes import by_site, cheapest, owners, spans, with_lanes
from cflp_xl.solvers.single_echelon.kernels.transport.simplex import (
    Basis,
    Incumbent,
    new_basis,
    solve_transport,
)


class Job:
    """Customers without demand are left out of `instance`: `served` lists the others.

    A site that must stay closed has no lanes there. Its `minimums` are 0: see `throughput.with_minimums`.
    """

    def __init__(self, problem: Problem, clock: Clock) -> None:
        self.problem, self.clock = problem, clock
        self.served = np.flatnonzero(problem.demands > 0)
        m, rules = len(problem.sites), problem.rules
        rows = m + ("shortage_costs" in rules.in_force())
        demands = problem.demands[self.served]
        total = math.fsum(demands.tolist())
        capacities, fixed = np.full(rows, total), np.zeros(rows)
        capacities[:m], fixed[:m] = np.minimum(problem.capacities, total), problem.fixed_costs
        choices = _choices(problem, rows)
        lanes = by_site(problem.cost_table, choices["forced"][:m] != CLOSED, problem.demands > 0)
        if rows > m:
            lanes = lanes.with_row(np.array(rules.shortage_costs)[self.served])
        numbers = {"capacities": capacities, "minimums": np.zeros(rows), "demands": demands, "fixed": fixed}
        self.instance = with_lanes(lanes, clock.threads, total_demand=total, **numbers, **choices)
        self.cheapest = cheapest(self.instance)  # For each customer.

    @property
    def trivial_bound(self) -> float:
        return trivial_bound(self.instance)

    @cached_property
    def grain(self) -> float:
        """A sum of money that divides the cost of every set of sites, or 0."""
        return grain(self.instance)

    def all_lanes(self) -> tuple[Ints, Ints, Floats]:
        """The site, customer and cost of every lane, by site and then by customer."""
        instance = self.instance
        return owners(instance.site_starts), instance.site_customers.astype(np.int64), instance.site_costs

    def rows(self, sites: Ints) -> Floats:
        """These sites' costs as a matrix, with infinity where there is no lane."""
        instance = self.instance
        lanes, places = spans(instance.site_starts, np.asarray(sites, np.int64))
        matrix = np.full((len(sites), len(instance.demands)), np.inf)
        matrix[places, instance.site_customers[lanes]] = instance.site_costs[lanes]
        return matrix

    def ship(self, basis: Basis, chosen: Array) -> float:
        """The least shipping cost from the chosen sites, or infinity if they cannot serve."""
        cost = solve_transport(self.instance, basis, chosen, self.clock.stop)
        if math.isnan(cost):
            raise Stopped
        return cost

    def costed(self, chosen: Array) -> Incumbent:
        """The best plan for the chosen sites, from a cold start. Its cost is infinite if there is none."""
        best = costed(self.instance, chosen, self.clock.stop)
        if math.isnan(best.cost[0]):
            raise Stopped
        return best

    def lanes(self, nodes: Records) -> tuple[Ints, Ints, Floats]:
        """The sites, customers and flows of a tree."""
        return shipments(self.instance, nodes)[:3]

    def chosen_in(self, solution: Solution) -> Array:
        chosen = (self.instance.forced == OPEN).astype(np.uint8)
        chosen[: self.instance.sites] = solution.open
        return chosen

    def solution(self, best: Incumbent, method: str, **details: Any) -> Solution:
        return self.solution_of(best.chosen, *self.lanes(best.nodes), method, **details)

    def solution_of(
        self, chosen: Array, sites: Ints, customers: Ints, amounts: Floats, method: str, **details: Any
    ) -> Solution:
        """The solution with these flows. Sites that ship nothing close, unless a rule keeps them open."""
        instance, m = self.instance, self.instance.sites
        # What rounding took from a customer goes back in proportion.
        received = np.bincount(customers, amounts, len(self.served))[customers]
        amounts = np.where(
            received == instance.demands[customers], amounts, amounts / received * instance.demands[customers]
        )
        real = sites < m
        flows = Lanes.listed(self.problem.shape, sites[real], self.served[customers[real]], amounts[real])
        is_open: Bools = chosen[:m] == OPEN
        idle = is_open & (instance.forced[:m] != OPEN) & ~in_needed_group(instance)[:m]
        idle[sites[real]] = False
        dearest_first = np.flatnonzero(idle)[np.argsort(-instance.fixed[:m][idle], kind="stable")]
        is_open[dearest_first[: max(0, int(is_open.sum()) - instance.min_sites)]] = False
        return Solution.of(self.problem, is_open, flows, method, **details)


def costed(instance: Instance, chosen: Array, stop: Array, near: Incumbent | None = None) -> Incumbent:
    """The best plan for the chosen sites. Its cost is infinite if there is none, and NaN if stopped."""
    basis = new_basis(instance)
    if near:
        basis.nodes[:] = near.nodes
    cost = solve_transport(instance, basis, chosen, stop) + instance.fixed[chosen == OPEN].sum()
    return Incumbent(np.array([cost]), chosen.copy(), basis.nodes)


def shipments(instance: Instance, nodes: Records) -> tuple[Ints, Ints, Floats, Floats]:
    """The sites, customers, flows and costs of a tree. The artificial site comes after all the others."""
    ends = np.arange(len(nodes)), nodes["parent"]
    sites, customers = np.minimum(*ends), np.maximum(*ends) - len(instance.fixed) - 2
    arcs = np.flatnonzero(customers >= 0)
    crumbs = np.minimum(NEGLIGIBLE_QUANTITY * instance.total_demand, 1e-7 * instance.demands[customers[arcs]])
    arcs = arcs[nodes["flow"][arcs] > crumbs]
    return sites[arcs], customers[arcs], nodes["flow"][arcs], nodes["cost"][arcs]


def in_needed_group(instance: Instance) -> Bools:
    """For each site, whether it is a size of one that must open."""
    return np.append(instance.needed, False)[instance.groups]


def trivial_bound(instance: Instance) -> float:
    """No plan costs less: every customer at its cheapest, and the sites that must open."""
    return float(
        (cheapest(instance) * instance.demands).sum() + instance.fixed[instance.forced == OPEN].sum()
    )


def grain(instance: Instance) -> float:
    """A sum of money that divides the difference between any two sets of sites, or 0.

    Whole data has whole flows; and if shipping is free, only the fixed costs count.
    """
    fixed, free = instance.fixed[instance.forced == FREE], not instance.site_costs.any()

    def whole(values: Floats, digits: int) -> bool:
        parts = (values[start : start + 50_000] for start in range(0, len(values), 50_000))
        return all((np.round(part, digits) == part).all() for part in parts)

    if free and len(fixed) and fixed.min() == fixed.max():
        return float(fixed[0])
    if free or all(
        whole(amounts, 0) for amounts in (instance.demands, instance.capacities, instance.minimums)
    ):
        for digits in range(4):
            if whole(fixed, digits) and whole(instance.site_costs, digits):
                return 10.0**-digits
    return 0.0


def _choices(problem: Problem, rows: int) -> dict[str, Any]:
    """The fields of an instance that say which sets of sites may open."""
    m, rules = len(problem.sites), problem.rules
    rivals, needed = rules.rivals(), rules.needed()
    opened = {*rules.must_open, *(sizes[0] for sizes in needed.values() if len(sizes) == 1)}
    forced, groups, siblings = np.full(rows, FREE, np.uint8), np.full(rows, -1, np.int64), np.arange(rows)
    for number, members in enumerate(rivals.values()):
        groups[members], siblings[members] = number, members[1:] + members[:1]
        if not opened.isdisjoint(members):
            forced[members] = CLOSED
    forced[list(rules.must_close)] = CLOSED
    forced[[*opened, *range(m, rows)]] = OPEN
    return {
        "forced": forced,
        "groups": groups,
        "siblings": siblings,
        "needed": np.array([label in needed for label in rivals], bool),
        "sites": m,
        "min_sites": min(rules.min_sites or 0, m + 1),
        "max_sites": m if rules.max_sites is None else min(m, rules.max_sites),
    }
