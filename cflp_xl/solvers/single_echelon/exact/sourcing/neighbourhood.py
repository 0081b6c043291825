"""Neighbourhoods of a plan: nodes in which only the customers of a few sites may move."""

import numpy as np

from cflp_xl.model.arrays import Floats
from cflp_xl.solvers.kernels.instance import Instance
from cflp_xl.solvers.single_echelon.base.lanes import lanes_of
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
    """The node that frees the customers of the `size` open sites nearest to the customer `centre`.

    If `resiting`, those sites may close and others near them may open. Otherwise the sites stay as they are.
    """
    nearest = model.sites[instance.starts[centre] : instance.starts[centre + 1]]
    region = np.zeros(len(plan.chosen), bool)
    region[nearest[np.cumsum(plan.chosen[nearest]) <= size]] = True
    free_lanes = lanes_of(instance.starts, np.flatnonzero(region[model.sites[plan.homes]]))[0]
    if not resiting:
        free_lanes = free_lanes[(region & (plan.chosen > 0))[model.sites[free_lanes]]]
    decided = np.where(region & resiting, instance.forced, plan.chosen)
    return Node(-np.inf, decided, as_bits(model, np.append(plan.homes, free_lanes)), prices)
