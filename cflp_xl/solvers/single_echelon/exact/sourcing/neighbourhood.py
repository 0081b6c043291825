"""Neighbourhoods of a plan: nodes in which only the customers of a few sites may move."""

import numpy as np

from cflp_xl.model.arrays import Floats
from cflp_xl.solvers.kernels.instance import Instance
from cflp_xl.solvers.single_echelon.base.lanes import spans
from cflp_xl.solvers.single_echelon.exact.sourcing.nodes import Node, as_bits
from cflp_xl.solvers.single_echelon.exact.sourcing.plans import Plan
from cflp_xl.solvers.single_echelon.kernels.sourcing.narrowing import SourcingModel


def neighbourhood(
    instance: Instance,
    model: SourcingModel,
    plan: Plan,
    prices: Floats,
    centre: int,
    size: int,
    resiting: bool,
) -> Node:
    """For the `size` open sites nearest to a customer. If `resiting`, others there may replace them."""
    nearest = model.sites[instance.starts[centre] : instance.starts[centre + 1]]
    region = np.zeros(len(plan.chosen), bool)
    region[nearest[np.cumsum(plan.chosen[nearest]) <= size]] = True
    loose = spans(instance.starts, np.flatnonzero(region[model.sites[plan.homes]]))[0]
    if not resiting:
        loose = loose[(region & (plan.chosen > 0))[model.sites[loose]]]
    decided = np.where(region & resiting, instance.forced, plan.chosen)
    return Node(-np.inf, decided, as_bits(model, np.append(plan.homes, loose)), prices)
