"""The exact reduction of a two-echelon network to a single echelon, where one exists.

If no plant is limited or still to be chosen, each site buys each product where it is cheapest, and that price
is added to its lanes. The network's items then become customers, and its docks become sites that must open.
"""

import numpy as np

from cflp_xl.model import Lanes, Problem, Solution
from cflp_xl.solvers.engines import REDUCTION
from cflp_xl.solvers.finishing import Found
from cflp_xl.solvers.kernels.instance import FREE, NEGLIGIBLE_QUANTITY, OPEN
from cflp_xl.solvers.two_echelon.formulation.network import TwoEchelonNetwork


def obstacles(network: TwoEchelonNetwork) -> list[str]:
    """What keeps the network from being reduced, in a planner's words. The list is empty if it can be."""
    sites = network.sites
    possible_output = (
        network.product_totals * (network.inbound < np.inf).any(axis=0).T * (1 - NEGLIGIBLE_QUANTITY)
    )
    is_limited = (network.limits < possible_output).any() or (
        network.capacities[sites:] < possible_output.sum(axis=1)
    ).any()
    found = {
        "plants with fixed costs": (network.state[sites:] == FREE).any(),
        "plants with limited capacity": is_limited,
        "a target for service that some plans miss": len(network.targets),
    }
    return REDUCTION.unsupported(network.problem) + [words for words, present in found.items() if present]


class Reduction:
    """Holds the single-echelon `problem` of a network that has no `obstacles`."""

    def __init__(self, network: TwoEchelonNetwork) -> None:
        self._network, original, m = network, network.problem, network.real_sites
        sites = network.sites - 1 if network.may_fall_short else network.sites  # Without that of shortage.
        rules = original.rules
        self._first_shortage_arc = int(network.starts[sites])
        arcs, docks = network.arcs.where(np.arange(self._first_shortage_arc)), sites - m
        n = max(1, len(network.demands))
        costs = network.landed_costs(arcs, network.inbound.min(axis=2))
        shortage = np.full(n, np.inf)
        shortage[network.arcs.items[self._first_shortage_arc :]] = network.arcs.costs[
            self._first_shortage_arc :
        ]
        self.problem = Problem(
            Lanes.listed((sites, n), arcs.sites, arcs.items, costs),
            np.append(original.capacities, np.full(docks, np.inf)),
            network.demands if len(network.demands) else [0],
            network.fixed[:sites],
            sites=None if docks else original.sites,
            customers=network.item_names if len(set(network.item_names)) == n else None,
            rules=rules.replace(
                must_open=[*rules.must_open, *range(m, sites)],
                min_sites=rules.min_sites and rules.min_sites + docks,
                max_sites=None if rules.max_sites is None else rules.max_sites + docks,
                min_throughput=rules.min_throughput and network.minimums[:sites].tolist(),
                shortage_costs=rules.shortage_costs and shortage.tolist(),
                groups=rules.groups and [*rules.groups, *[None] * docks],
                # The network's costs and arcs already take account of these:
                must_open_plants=(),
                must_close_plants=(),
                service=(),
                max_mean_distance=None,
            ),
        )
        self._plant_costs = float(network.fixed[network.sites :] @ (network.state[network.sites :] == OPEN))

    def restore(self, plan: Solution) -> Solution:
        """The network's plan and lower bound, from a plan of the reduced `problem`."""
        network, used, plant_costs = self._network, plan.shipments, self._plant_costs
        n, short = len(network.demands), np.flatnonzero(plan.unserved)
        keys = np.append(used.sites * n + used.customers, (network.sites - 1) * n + short)
        arcs = np.searchsorted(network.arcs.sites * n + network.arcs.items, keys)
        shares = np.append(used.values, plan.unserved[short]) / network.demands[network.arcs.items[arcs]]
        is_open = network.state == OPEN
        is_open[: len(plan.open)] = plan.open
        solution = network.solution(
            network.plan(is_open, arcs, shares),
            plan.method,
            lower_bound=None if plan.lower_bound is None else plan.lower_bound + plant_costs,
            moves=tuple(move._replace(cost=move.cost + plant_costs) for move in plan.moves),
            start_cost=None if plan.start_cost is None else plan.start_cost + plant_costs,
            notes=plan.notes,
        )
        return Found(solution, is_proven=plan.lower_bound == plan.cost).bounded()
