"""Networks that are exactly the paper's problem.

Where no plant is limited or still to be chosen, a site buys each product where it is cheapest, and that is
added to its lanes. Items are then customers, and docks are sites that must open.
"""

import numpy as np

from cflp_xl.model import Lanes, Problem, Solution
from cflp_xl.solvers.engines import REDUCTION
from cflp_xl.solvers.finishing import Found
from cflp_xl.solvers.kernels.instance import FREE, NEGLIGIBLE_QUANTITY, OPEN
from cflp_xl.solvers.two_echelon.formulation.network import TwoEchelonNetwork


def obstacles(network: TwoEchelonNetwork) -> list[str]:
    """What keeps the network from being one leg, in a planner's words."""
    sites = network.sites
    most = network.wanted * (network.inbound < np.inf).any(axis=0).T * (1 - NEGLIGIBLE_QUANTITY)
    limited = (network.limits < most).any() or (network.capacities[sites:] < most.sum(axis=1)).any()
    found = {
        "plants with fixed costs": (network.state[sites:] == FREE).any(),
        "plants with limited capacity": limited,
        "a target for service that some plans miss": len(network.targets),
    }
    return REDUCTION.unsupported(network.problem) + [words for words, present in found.items() if present]


class Reduction:
    def __init__(self, network: TwoEchelonNetwork) -> None:
        self._network, whole, m = network, network.problem, network.real_sites
        sites, rules = network.sites - network.may_fall_short, whole.rules
        self._count = int(network.starts[sites])  # The arcs of shortage come after these.
        arcs, docks = network.arcs.where(np.arange(self._count)), sites - m
        n = max(1, len(network.demands))
        costs = network.landed(arcs, network.inbound.min(axis=2))
        shortage = np.full(n, np.inf)
        shortage[network.arcs.items[self._count :]] = network.arcs.costs[self._count :]
        self.problem = Problem(
            Lanes.listed((sites, n), arcs.sites, arcs.items, costs),
            np.append(whole.capacities, np.full(docks, np.inf)),
            network.demands if len(network.demands) else [0],
            network.fixed[:sites],
            sites=None if docks else whole.sites,
            customers=network.item_names if len(set(network.item_names)) == n else None,
            rules=rules.replace(
                must_open=[*rules.must_open, *range(m, sites)],
                min_sites=rules.min_sites and rules.min_sites + docks,
                max_sites=None if rules.max_sites is None else rules.max_sites + docks,
                min_throughput=rules.min_throughput and network.floors[:sites].tolist(),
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

    def restore(self, found: Solution) -> Solution:
        """The network's plan, from a plan of `problem`."""
        network, used, extra = self._network, found.shipments, self._plant_costs
        n, short = len(network.demands), np.flatnonzero(found.unserved)
        keys = np.append(used.sites * n + used.customers, (network.sites - 1) * n + short)
        arcs = np.searchsorted(network.arcs.sites * n + network.arcs.items, keys)
        shares = np.append(used.values, found.unserved[short]) / network.demands[network.arcs.items[arcs]]
        is_open = network.state == OPEN
        is_open[: len(found.open)] = found.open
        solution = network.solution(
            network.plan(is_open, arcs, shares),
            found.method,
            lower_bound=None if found.lower_bound is None else found.lower_bound + extra,
            moves=tuple(move._replace(cost=move.cost + extra) for move in found.moves),
            start_cost=None if found.start_cost is None else found.start_cost + extra,
            notes=found.notes,
        )
        return Found(solution, is_proven=found.lower_bound == found.cost).bounded()
