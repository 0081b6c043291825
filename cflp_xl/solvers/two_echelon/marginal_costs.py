"""Sensitivity analysis: what the flows of given sites and plants cost with one more unit of demand or
capacity.

The linear program is built with one more unit everywhere, so that it has room for each question. Its limits
are then set back, and each answer takes a few simplex steps from the last.
"""

import numpy as np

from cflp_xl.model import NoPlanError, Problem
from cflp_xl.model.arrays import Floats, Ints
from cflp_xl.solvers.clock import Clock, Stopped
from cflp_xl.solvers.kernels.instance import CLOSED
from cflp_xl.solvers.two_echelon.formulation.flows import Flows
from cflp_xl.solvers.two_echelon.formulation.network import TwoEchelonNetwork

_FIRST_ARCS_PER_ITEM = 2  # The linear program starts with this many of each item's cheapest arcs.


class MarginalCosts:
    """Answers such questions for a problem whose rules decide every site and plant, and let demand be split.

    `units` has each customer's extra unit, by product. After `seconds`, a question raises NoPlanError.
    """

    def __init__(self, problem: Problem, units: Floats, seconds: float) -> None:
        plants = problem.plants
        enlarged = problem.replace(
            demands=problem.demands + units.reshape(problem.demands.shape),
            capacities=problem.capacities + 1,
            plants=plants and plants.replace(capacities=plants.capacities + 1),
        )
        self._network = network = TwoEchelonNetwork(enlarged, every_target=True)
        self._flows = Flows(network, network.state != CLOSED, _cheapest_arcs(network), Clock(seconds))
        is_mix = network.products < 0
        self._units = np.where(is_mix, 1.0, units[network.customers, network.products])
        self._demands = network.demands - self._units
        self._capacities = np.full(len(network.fixed), np.inf)
        self._capacities[: network.real_sites] = problem.capacities
        if plants:
            self._capacities[network.sites :][: len(plants.names)] = plants.capacities

    def cost(
        self, *, customer: int | None = None, site: int | None = None, plant: int | None = None
    ) -> float:
        """The total cost with one more unit of this customer's demand, or of this site's or plant's capacity.

        It is infinite if there is then no plan.
        """
        demands = self._demands + np.where(self._network.customers == customer, self._units, 0.0)
        capacities = self._capacities.copy()
        if site is not None:
            capacities[site] += 1
        if plant is not None:
            capacities[self._network.sites + plant] += 1
        try:
            return self._flows.cost_with(demands, capacities)
        except Stopped:
            raise NoPlanError from None


def _cheapest_arcs(network: TwoEchelonNetwork) -> Ints:
    arcs = network.arcs
    order = np.lexsort((network.landed_costs(arcs, network.inbound.min(axis=2)), arcs.items))
    items = arcs.items[order]
    return order[np.arange(len(items)) - np.searchsorted(items, items) < _FIRST_ARCS_PER_ITEM]
