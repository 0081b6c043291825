"""A problem prepared for the kernels, and the kernels' plans turned back into solutions.

Throughout this package `chosen` is a set of open sites, as an array of OPEN and CLOSED. A plan's flows are
held in the `nodes` of the network simplex method's spanning tree.
"""

import math
from functools import cached_property
from typing import Any

import numpy as np

from cflp_xl.model import Lanes, Problem, Solution
from cflp_xl.model.arrays import Bools, Floats, Ints
from cflp_xl.solvers.clock import Clock, Stopped
from cflp_xl.solvers.kernels.instance import CLOSED, FREE, NEGLIGIBLE_QUANTITY, OPEN, Instance
from cflp_xl.solvers.kernels.jit import Array, Records
from cflp_xl.solvers.single_echelon.base.lanes import build_instance, by_site, cheapest, lane_owners, lanes_of
from cflp_xl.solvers.single_echelon.kernels.transport.simplex import (
    Basis,
    Incumbent,
    new_basis,
    solve_transport,
)


class Job:
    """A single-echelon problem, its clock, and the `instance` of it that the kernels read.

    Customers without demand are left out of `instance`, and `served` lists the others. A site that must stay
    closed has no lanes there. Its minimum throughputs are 0 until `throughput.with_minimums` adds them.
    """

    def __init__(self, problem: Problem, clock: Clock) -> None:
        self.problem, self.clock = problem, clock
        self.served = np.flatnonzero(problem.demands > 0)
        m, rules = len(problem.sites), problem.rules
        site_count = m + 1 if "shortage_costs" in rules.in_force() else m  # Shortage is one more site.
        demands = problem.demands[self.served]
        total = math.fsum(demands.tolist())
        capacities, fixed = np.full(site_count, total), np.zeros(site_count)
        capacities[:m], fixed[:m] = np.minimum(problem.capacities, total), problem.fixed_costs
        choices = _site_rule_fields(problem, site_count)
        lanes = by_site(problem.cost_table, choices["forced"][:m] != CLOSED, problem.demands > 0)
        if site_count > m:
            lanes = lanes.with_row(np.array(rules.shortage_costs)[self.served])
        numbers = {
            "capacities": capacities,
            "minimums": np.zeros(site_count),
            "demands": demands,
            "fixed": fixed,
        }
        self.instance = build_instance(lanes, clock.threads, total_demand=total, **numbers, **choices)
        self.cheapest = cheapest(self.instance)  # Each customer's least cost per unit.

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
        return (
            lane_owners(instance.site_starts),
            instance.site_customers.astype(np.int64),
            instance.site_costs,
        )

    def rows(self, sites: Ints) -> Floats:
        """These sites' costs as a matrix, with infinity where there is no lane."""
        instance = self.instance
        lanes, places = lanes_of(instance.site_starts, np.asarray(sites, np.int64))
        matrix = np.full((len(sites), len(instance.demands)), np.inf)
        matrix[places, instance.site_customers[lanes]] = instance.site_costs[lanes]
        return matrix

    def ship(self, basis: Basis, chosen: Array) -> float:
        """The least shipping cost from the chosen sites, or infinity if they cannot serve.

        It starts from `basis`.
        """
        cost = solve_transport(self.instance, basis, chosen, self.clock.stop)
        if math.isnan(cost):
            raise Stopped
        return cost

    def evaluate_sites(self, chosen: Array) -> Incumbent:
        """The best plan for the chosen sites, from a cold start. Its cost is infinite if there is none."""
        best = evaluate_sites(self.instance, chosen, self.clock.stop)
        if math.isnan(best.cost[0]):
            raise Stopped
        return best

    def lanes(self, nodes: Records) -> tuple[Ints, Ints, Floats]:
        """The site, customer and quantity of each shipment in a spanning tree."""
        return shipments(self.instance, nodes)[:3]

    def solution(self, best: Incumbent, method: str, **details: Any) -> Solution:
        """The solution of a kernel's plan. `details` are further fields of `Solution`."""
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
        is_real_site = sites < m
        flows = Lanes.listed(
            self.problem.shape,
            sites[is_real_site],
            self.served[customers[is_real_site]],
            amounts[is_real_site],
        )
        is_open: Bools = chosen[:m] == OPEN
        idle = is_open & (instance.forced[:m] != OPEN) & ~in_needed_group(instance)[:m]
        idle[sites[is_real_site]] = False
        dearest_first = np.flatnonzero(idle)[np.argsort(-instance.fixed[:m][idle], kind="stable")]
        is_open[dearest_first[: max(0, int(is_open.sum()) - instance.min_sites)]] = False
        return Solution.of(self.problem, is_open, flows, method, **details)


def evaluate_sites(
    instance: Instance, chosen: Array, stop: Array, near: Incumbent | None = None
) -> Incumbent:
    """The best plan for the chosen sites, starting from the flows of a `near` plan if one is given.

    Its cost is infinite if the sites cannot serve, and NaN if the `stop` flag was raised first.
    """
    basis = new_basis(instance)
    if near:
        basis.nodes[:] = near.nodes
    cost = solve_transport(instance, basis, chosen, stop) + instance.fixed[chosen == OPEN].sum()
    return Incumbent(np.array([cost]), chosen.copy(), basis.nodes)


def shipments(instance: Instance, nodes: Records) -> tuple[Ints, Ints, Floats, Floats]:
    """The site, customer, quantity and unit cost of each shipment in a spanning tree.

    Demand that could not be served comes from an artificial site, which is numbered after all the others.
    """
    ends = np.arange(len(nodes)), nodes["parent"]
    sites, customers = np.minimum(*ends), np.maximum(*ends) - len(instance.fixed) - 2
    arcs = np.flatnonzero(customers >= 0)
    negligible = np.minimum(
        NEGLIGIBLE_QUANTITY * instance.total_demand, 1e-7 * instance.demands[customers[arcs]]
    )
    arcs = arcs[nodes["flow"][arcs] > negligible]
    return sites[arcs], customers[arcs], nodes["flow"][arcs], nodes["cost"][arcs]


def in_needed_group(instance: Instance) -> Bools:
    """For each site, whether it is one of the sizes of a site that must open."""
    return np.append(instance.needed, False)[instance.groups]


def trivial_bound(instance: Instance) -> float:
    """A lower bound: every customer is served by its cheapest lane, and only forced sites are paid for."""
    return float(
        (cheapest(instance) * instance.demands).sum() + instance.fixed[instance.forced == OPEN].sum()
    )


def grain(instance: Instance) -> float:
    """A sum of money that divides the difference in cost between any two sets of sites, or 0 if none is
    known.

    A node whose bound is within one grain of the best cost can be pruned. Whole quantities give whole flows,
    so the costs' decimals set the grain. If shipping is free, only the fixed costs count.
    """
    fixed, ships_free = instance.fixed[instance.forced == FREE], not instance.site_costs.any()

    def is_whole(values: Floats, digits: int) -> bool:
        parts = (values[start : start + 50_000] for start in range(0, len(values), 50_000))
        return all((np.round(part, digits) == part).all() for part in parts)

    if ships_free and len(fixed) and fixed.min() == fixed.max():
        return float(fixed[0])
    if ships_free or all(
        is_whole(amounts, 0) for amounts in (instance.demands, instance.capacities, instance.minimums)
    ):
        for digits in range(4):
            if is_whole(fixed, digits) and is_whole(instance.site_costs, digits):
                return 10.0**-digits
    return 0.0


def _site_rule_fields(problem: Problem, site_count: int) -> dict[str, Any]:
    """The fields of an instance that say which sets of sites may open."""
    m, rules = len(problem.sites), problem.rules
    rivals, needed = rules.rivals(), rules.needed()
    must_open = {*rules.must_open, *(sizes[0] for sizes in needed.values() if len(sizes) == 1)}
    forced = np.full(site_count, FREE, np.uint8)
    groups = np.full(site_count, -1, np.int64)
    siblings = np.arange(site_count)
    for group, members in enumerate(rivals.values()):
        groups[members], siblings[members] = group, members[1:] + members[:1]
        if not must_open.isdisjoint(members):
            forced[members] = CLOSED
    forced[list(rules.must_close)] = CLOSED
    forced[[*must_open, *range(m, site_count)]] = OPEN
    return {
        "forced": forced,
        "groups": groups,
        "siblings": siblings,
        "needed": np.array([label in needed for label in rivals], bool),
        "sites": m,
        "min_sites": min(rules.min_sites or 0, m + 1),
        "max_sites": m if rules.max_sites is None else min(m, rules.max_sites),
    }
