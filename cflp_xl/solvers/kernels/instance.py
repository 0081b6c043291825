"""A single-echelon problem as the kernels see it, and simple questions about it."""

from typing import NamedTuple

import numpy as np

from cflp_xl.solvers.kernels.jit import Array, entry, inline, kernel, signed

CLOSED, OPEN, FREE = 0, 1, 2  # What is decided about a site.
NEGLIGIBLE_QUANTITY = 1e-11  # A quantity below this share of total demand may be rounding alone.


class Instance(NamedTuple):
    """A problem in arrays. The lanes that exist are listed twice: by customer, and by site.

    Every demand is above 0. Shortage is one more site, after the real ones: it is open, unlimited, and has no
    fixed cost. A site with several sizes is a group of sites.
    """

    capacities: Array  # None is above total demand.
    minimums: Array  # Minimum throughputs: the least that a site ships if it is open.
    demands: Array
    fixed: Array  # Fixed costs.
    starts: Array  # Customer j's lanes run from starts[j] to starts[j + 1], by ascending cost, then site.
    nearest: Array  # The site of each of those lanes.
    nearest_costs: Array  # The cost per unit of each of those lanes.
    site_starts: Array  # Site i's lanes run from site_starts[i] to site_starts[i + 1], by customer.
    site_customers: Array  # The customer of each of those lanes.
    site_costs: Array  # The cost per unit of each of those lanes.
    forced: Array  # For each site: CLOSED, OPEN or FREE, according to the rules.
    groups: Array  # Of the sites that share a number from 0, at most one opens. The others have -1.
    siblings: Array  # The next site of the same group, in a ring.
    needed: Array  # For each group, whether one of its sites must open.
    sites: int  # The number of real sites. Only they count towards `min_sites` and `max_sites`.
    min_sites: int
    max_sites: int
    total_demand: float
    usual_spread: float  # The usual range of a customer's costs, without a huge number typed for "never".
    widest_spread: float  # The widest such range, with every cost counted.


@inline
def first_lane_from(instance: Instance, site: int, customer: int) -> int:
    """Return where, in the lists by site, the site's first lane to this customer or a later one is."""
    low, high = signed(instance.site_starts[site]), signed(instance.site_starts[site + 1])
    if high - low == len(instance.demands):  # The site has a lane to every customer.
        return low + customer
    while low < high:
        middle = (low + high) >> 1
        if instance.site_customers[middle] < customer:
            low = middle + 1
        else:
            high = middle
    return low


@inline
def lane_cost(instance: Instance, site: int, customer: int) -> float:
    """Return the cost per unit from the site to the customer, or infinity if there is no such lane."""
    if len(instance.site_costs) == len(instance.fixed) * len(instance.demands):
        return instance.site_costs[site * len(instance.demands) + customer]
    lane = first_lane_from(instance, site, customer)
    exists = lane < instance.site_starts[site + 1] and instance.site_customers[lane] == customer
    return instance.site_costs[lane] if exists else np.inf


@inline
def other_open_size(instance: Instance, chosen: Array, site: int) -> int:
    """Return another site of the same group that is OPEN in `chosen`, or -1 if there is none."""
    other = instance.siblings[site]
    while other != site and chosen[other] != OPEN:
        other = instance.siblings[other]
    return other if other != site else -1


@inline
def is_needed(instance: Instance, site: int) -> bool:
    """Return whether the site is in a group of which one site must open."""
    return instance.groups[site] >= 0 and instance.needed[instance.groups[site]]


@kernel
def obeys_rules(instance: Instance, chosen: Array) -> bool:
    """Return whether a set of sites keeps the rules on forced sites, groups and the number of sites."""
    count = 0
    for i in range(instance.sites):
        if instance.forced[i] != FREE and instance.forced[i] != chosen[i]:
            return False
        if other_open_size(instance, chosen, i) >= 0:
            if chosen[i]:
                return False
        elif not chosen[i] and is_needed(instance, i):
            return False
        count += chosen[i]
    return instance.min_sites <= count <= instance.max_sites


@kernel
def fixed_cost(instance: Instance, chosen: Array) -> float:
    """Return the total fixed cost of the `chosen` sites."""
    total = 0.0
    for i in range(len(chosen)):
        if chosen[i]:
            total += instance.fixed[i]
    return total


@entry
def ship_greedily(instance: Instance, room: Array, lanes: Array, amounts: Array) -> int:
    """Serve each customer in turn from the cheapest sites that have `room`, which is used up.

    The shipments are put in `lanes` and `amounts`. Returns their number, or -1 if a customer is left short.
    """
    count = 0
    for j in range(len(instance.demands)):
        unserved = instance.demands[j]
        for lane in range(instance.starts[j], instance.starts[j + 1]):
            site = instance.nearest[lane]
            if room[site] > 0:
                lanes[count], amounts[count] = lane, min(unserved, room[site])
                unserved -= amounts[count]
                room[site] -= amounts[count]
                count += 1
                if unserved <= NEGLIGIBLE_QUANTITY * instance.demands[j]:
                    break
        else:
            return -1
    return count
