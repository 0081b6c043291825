"""What the flows of given sites and plants cost with one unit more, somewhere.

The programme is made with one unit more everywhere, so that it has room for each question. Its limits are
then set back, and each answer is a few steps from the last.
"""

import numpy as np

from cflp_xl.model import NoPlanError, Problem
from cflp_xl.model.arrays import Floats, Ints
from cflp_xl.solvers.clock import Clock, Stopped
from cflp_xl.solvers.kernels.instance import CLOSED
from cflp_xl.solvers.two_echelon.formulation.flows import Flows
from cflp_xl.solvers.two_echelon.formulation.network import TwoEchelonNetwork

_LIKELY = 2  # Of each item's arcs, the cheapest so many are tried first.


class MarginalCosts:
    """The rules of `problem` must decide each site and plant, and let demand be split.

    `units` has each customer's extra unit, by product. After `seconds`, a question raises NoPlanError.
    """

    def __init__(self, problem: Problem, units: Floats, seconds: float) -> None:
        plants = problem.plants
        roomy = problem.replace(
            demands=problem.demands + units.reshape(problem.demands.shape),
            capacities=problem.capacities + 1,
            plants=plants and plants.replace(capacities=plants.capacities + 1),
        )
        self._network = network = TwoEchelonNetwork(roomy, every_target=True)
        self._flows = Flows(network, network.state != CLOSED, _cheapest(network), Clock(seconds))
        whole = network.products < 0
        self._units = np.where(whole, 1.0, units[network.customers, network.products])
        self._demands = network.demands - self._units
        self._capacities = np.full(len(network.fixed), np.inf)
        self._capacities[: network.real_sites] = problem.capacities
        if plants:
            self._capacities[network.sites :][: len(plants.names)] = plants.capacities

    def cost(
        self, *, customer: int | None = None, site: int | None = None, plant: int | None = None
    ) -> float:
        """With a unit more of this customer's demand, or of that capacity. Infinite if there is no plan."""
        demands = self._demands + self._units * (self._network.customers == customer)
        capacities = self._capacities.copy()
        if site is not None:
            capacities[site] += 1
        if plant is not None:
            capacities[self._network.sites + plant] += 1
        try:
            return self._flows.cost_with(demands, capacities)
        except Stopped:
            raise NoPlanError from None


def _cheapest(network: TwoEchelonNetwork) -> Ints:
    arcs = network.arcs
    order = np.lexsort((network.landed(arcs, network.inbound.min(axis=2)), arcs.items))
    items = arcs.items[order]
    return order[np.arange(len(items)) - np.searchsorted(items, items) < _LIKELY]
