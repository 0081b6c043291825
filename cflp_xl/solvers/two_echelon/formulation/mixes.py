"""A smaller copy of a network with many products, in which each customer's products travel together.

The copy has one item for each customer, but the same plants, products and rules. So each of its plans is a
plan of the whole network, and seldom a much dearer one. Its bounds say nothing about the whole network.
"""

import numpy as np

from cflp_xl.model import Problem
from cflp_xl.solvers.two_echelon.formulation.network import Plan, TwoEchelonNetwork, count_arcs

_MANY_ARCS = 1_500_000  # A smaller network finds its own first plan soon enough.
_MIN_SHRINKAGE = 5  # The copy must have so many times fewer arcs.


def network_of_mixes(problem: Problem) -> TwoEchelonNetwork | None:
    """The copy, or None if it would save little or is seen to have no plan."""
    if count_arcs(problem) < max(_MANY_ARCS, _MIN_SHRINKAGE * problem.lane_count):
        return None
    mixed = TwoEchelonNetwork(problem, as_mixes=True)
    return None if mixed.is_hopeless else mixed


def unmixed(plan: Plan, mixed: TwoEchelonNetwork, network: TwoEchelonNetwork) -> Plan:
    """The plan of the copy `mixed`, on the arcs of the whole `network`."""
    used, k, n = mixed.arcs.where(plan.arcs), network.mixes.shape[1], len(network.demands)
    places, products, _ = mixed.contents(used.items)
    customers = mixed.customers[used.items[places]]
    items = np.searchsorted(network.customers * k + network.products, customers * k + products)
    arcs = np.searchsorted(network.arcs.sites * n + network.arcs.items, used.sites[places] * n + items)
    return plan._replace(arcs=arcs, shares=plan.shares[places])
