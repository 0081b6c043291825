"""A problem as the kernels see it. The lanes that exist are listed once by customer and once by site."""

from typing import NamedTuple

import numpy as np

from cflp_xl.solvers.kernels.jit import Array, entry, inline, kernel, signed

CLOSED, OPEN, FREE = 0, 1, 2  # What is decided about a site.
NEGLIGIBLE_QUANTITY = 1e-11  # A quantity below this share of total demand may be rounding alone.


class Instance(NamedTuple):
    """Every demand is above 0. Shortage is one more site, after the real ones: free, open and unlimited."""

    capacities: Array  # None is above total demand.
    minimums: Array  # The least that a site ships if it is open.
    demands: Array
    fixed: Array
    starts: Array  # Customer j's lanes run from starts[j] to starts[j + 1], by rising cost and then site.
    nearest: Array
    nearest_costs: Array
    site_starts: Array  # Site i's lanes, likewise, by rising customer.
    site_customers: Array
    site_costs: Array
    forced: Array  # CLOSED, OPEN or FREE.
    groups: Array  # Of the sites that share a number from 0, at most one opens. The others have -1.
    siblings: Array  # The next site of the same group, in a ring.
    needed: Array  # For each group, whether one of its sites must open.
    sites: int  # How many real sites there are: only they count towards the limits.
    min_sites: int
    max_sites: int
    total_demand: float
    usual_spread: float  # Between a customer's costs, leaving out a huge number typed for "never".
    widest_spread: float


@inline
def first_lane_from(instance: Instance, site: int, customer: int) -> int:
    """The place of the site's first lane to this customer or a later one."""
    low, high = signed(instance.site_starts[site]), signed(instance.site_starts[site + 1])
    if high - low == len(instance.demands):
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
    """Infinity if there is no such lane."""
    if len(instance.site_costs) == len(instance.fixed) * len(instance.demands):
        return instance.site_costs[site * len(instance.demands) + customer]
    lane = first_lane_from(instance, site, customer)
    exists = lane < instance.site_starts[site + 1] and instance.site_customers[lane] == customer
    return instance.site_costs[lane] if exists else np.inf


@inline
def other_open_size(instance: Instance, chosen: Array, site: int) -> int:
    """Another size of `site` that is OPEN in `chosen`, or -1."""
    other = instance.siblings[site]
    while other != site and chosen[other] != OPEN:
        other = instance.siblings[other]
    return other if other != site else -1


@inline
def is_needed(instance: Instance, site: int) -> bool:
    return instance.groups[site] >= 0 and instance.needed[instance.groups[site]]


@kernel
def obeys_rules(instance: Instance, chosen: Array) -> bool:
    """Whether a set of sites keeps the rules on forced sites, groups and the number of sites."""
    count = 0
    for i in range(instance.sites):
        if instance.forced[i] != FREE and instance.forced[i] != chosen[i]:
            return False
        alone = other_open_size(instance, chosen, i) < 0
        if not alone if chosen[i] else alone and is_needed(instance, i):
            return False
        count += chosen[i]
    return instance.min_sites <= count <= instance.max_sites


@kernel
def fixed_cost(instance: Instance, chosen: Array) -> float:
    total = 0.0
    for i in range(len(chosen)):
        if chosen[i]:
            total += instance.fixed[i]
    return total


@entry
def ship_greedily(instance: Instance, room: Array, lanes: Array, amounts: Array) -> int:
    """Serve each customer in turn from the cheapest sites with room.

    Gives the number of shipments, which are put in `lanes` and `amounts`; or -1 if a customer is left short.
    """
    count = 0
    for j in range(len(instance.demands)):
        wanted = instance.demands[j]
        for lane in range(instance.starts[j], instance.starts[j + 1]):
            site = instance.nearest[lane]
            if room[site] > 0:
                lanes[count], amounts[count] = lane, min(wanted, room[site])
                wanted -= amounts[count]
                room[site] -= amounts[count]
                count += 1
                if wanted <= NEGLIGIBLE_QUANTITY * instance.demands[j]:
                    break
        else:
            return -1
    return count
