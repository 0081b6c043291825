"""A problem as the kernels see it."""

from typing import NamedTuple

import numpy as np

from cflp_xl.solvers.kernels.jit import Array, entry, kernel

CLOSED, OPEN, FREE = 0, 1, 2  # What is decided about a site.
CRUMB = 1e-11  # A quantity below this share of total demand may be rounding alone.


class Instance(NamedTuple):
    """Every demand is above 0. Shortage is one more site, after the real ones: free, open and unlimited."""

    costs: Array
    capacities: Array  # None is above total demand.
    demands: Array
    fixed: Array
    nearest: Array  # For each customer, the sites by rising cost and then by index.
    nearest_costs: Array
    forced: Array  # CLOSED, OPEN or FREE.
    groups: Array  # Of the sites that share a number from 0, at most one opens. The others have -1.
    sites: int  # How many real sites there are: only they count towards `least` and `most`.
    least: int
    most: int
    total: float  # Of demand.
    usual_spread: float  # Between a customer's costs, leaving out a huge number typed for "never".
    widest_spread: float


@kernel
def obeys_rules(instance: Instance, chosen: Array) -> bool:
    """Whether a set of sites keeps the rules on forced sites, groups and the number of sites."""
    count = 0
    for i in range(instance.sites):
        if instance.forced[i] != FREE and instance.forced[i] != chosen[i]:
            return False
        if chosen[i]:
            count += 1
            if instance.groups[i] >= 0:
                for other in range(i):
                    if chosen[other] and instance.groups[other] == instance.groups[i]:
                        return False
    return instance.least <= count <= instance.most


@kernel
def fixed_cost(instance: Instance, chosen: Array) -> float:
    total = 0.0
    for i in range(len(chosen)):
        if chosen[i]:
            total += instance.fixed[i]
    return total


@entry
def ship_greedily(instance: Instance, sites: Array, room: Array, flows: Array) -> bool:
    """Serve each customer in turn from the cheapest of `sites` with room. False if one is left short."""
    for j in range(len(instance.demands)):
        wanted = instance.demands[j]
        while wanted > CRUMB * instance.demands[j]:
            best, least = -1, np.inf
            for i in sites:
                if room[i] > 0 and instance.costs[i, j] < least:
                    best, least = i, instance.costs[i, j]
            if best < 0:
                return False
            flows[best, j] = min(wanted, room[best])
            wanted -= flows[best, j]
            room[best] -= flows[best, j]
    return True
