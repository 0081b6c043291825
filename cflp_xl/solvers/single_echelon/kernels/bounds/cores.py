"""Chooses each site's core: the customers that it serves, or nearly serves, at the present prices.

Steps on the prices look only at the cores, which makes them quick.
"""

from typing import NamedTuple

import numpy as np

from cflp_xl.solvers.kernels.instance import Instance
from cflp_xl.solvers.kernels.jit import Array, Records, inline, kernel, signed, vector
from cflp_xl.solvers.kernels.knapsack import earnings, least_level, split

_MAX_LANES = 8_000_000  # In all cores together, on each thread.
_MIN_SPARE, _MAX_SPARE = 8, 20  # Spare customers in every core: in a small problem, and in a large one.
_PADDING = 8  # A core's length is a multiple of this, to suit vector instructions.
_NO_FLOOR = -1e200  # Stands for minus infinity, which vector loops must not meet.
_SITE = np.dtype(
    [
        ("net", np.float64),  # The fixed cost and the count prices, less what the site earns.
        ("earned", np.float64),
        ("rent", np.float64),
        ("share", np.float64),  # The share served of each customer whose profit equals the rent.
        ("edge", np.float64),  # The least profit in a single-sourcing core when it was chosen.
        ("first", np.uint32),  # The core is the part of the lists from `first` up to `end`.
        ("end", np.uint32),
        ("room", np.int64),  # The length that is reserved for it there.
    ]
)


class Cores(NamedTuple):
    """The cores of all sites, one after another in four parallel lists."""

    sites: Records
    customers: Array
    costs: Array
    demands: Array
    shares: Array  # How much of each customer the site serves when it is open.
    used: Array  # One element: how much of those four lists is taken.
    profits: Array  # Scratch space, as are the next two.
    amounts: Array
    kept: Array  # By customer: its share while a core is made anew. It is 0 between uses.


def new_cores(instance: Instance) -> Cores:
    """Allocate empty cores for the instance."""
    m, n = len(instance.fixed), len(instance.demands)
    size = min(5 * (len(instance.nearest) + 2 * _PADDING * m), _MAX_LANES)
    profits, amounts, kept = np.zeros((3, n + _PADDING))
    return Cores(
        sites=np.zeros(m, _SITE),
        customers=np.empty(size, np.uint32),
        costs=np.empty(size),
        demands=np.empty(size),
        shares=np.empty(size),
        used=np.zeros(1, np.int64),
        profits=profits,
        amounts=amounts,
        kept=kept,
    )


@inline
def forget_cores(cores: Cores) -> None:
    """Empty every core, so that what follows does not depend on earlier work."""
    cores.used[0] = 0
    for site in cores.sites:
        site.rent = site.edge = 0.0
        site.first = site.end = site.room = 0


@inline
def _profits_of_all(instance: Instance, site: int, prices: Array, profits: Array, demands: Array) -> int:
    """Put the profit and the demand of each of the site's lanes in those arrays. Returns their number."""
    first, end = instance.site_starts[site], instance.site_starts[site + 1]
    customers, costs = instance.site_customers[first:end], instance.site_costs[first:end]
    if len(costs) == len(instance.demands):  # Every customer has a lane, so none need be looked up.
        for j in range(len(costs)):
            profits[j], demands[j] = prices[j] - costs[j], instance.demands[j]
    else:
        for k in range(len(costs)):
            profits[k], demands[k] = prices[customers[k]] - costs[k], instance.demands[customers[k]]
    return len(costs)


@vector
def _count_at_least(profits: Array, lanes: int, level: float) -> int:
    """Return how many of the first `lanes` profits are at least `level`."""
    count = 0
    for k in range(lanes):
        count += profits[k] >= level
    return count


@inline
def _core_threshold(instance: Instance, cores: Cores, i: int, lanes: int) -> float:
    """Return the least profit that earns a place in the site's core.

    Beyond the customers that it serves, a core holds a reserve. That is a number of customers and not a
    quantity, which one city could use up. It matters because the price of a customer that is in no open
    site's core runs away.
    """
    profits, amounts, rent = cores.profits, cores.amounts, 0.0
    profitable_demand = split(profits, amounts, lanes, 0.0)[0]
    load = max(min(instance.capacities[i], profitable_demand), instance.minimums[i])
    if load != profitable_demand:
        rent = least_level(profits, amounts, lanes, load, _NO_FLOOR, cores.sites[i].rent)
    served = _count_at_least(profits, lanes, rent)
    spare = min(_MIN_SPARE + len(instance.demands) // 100, _MAX_SPARE)
    reserve = min(0.6 * served, 0.25 * served + 30) + spare
    if served + reserve >= lanes:
        return _NO_FLOOR
    low, high, jump = _NO_FLOOR, rent, instance.usual_spread * reserve / max(lanes, 1)
    for _ in range(40):  # Steps down that double until the edge is bracketed, and then bisection.
        edge = high - jump if low == _NO_FLOOR else 0.5 * (low + high)
        in_reserve = _count_at_least(profits, lanes, edge) - served
        if in_reserve >= reserve:
            low = edge
        else:
            high, jump = edge, 2 * jump
        if reserve <= in_reserve <= 1.2 * reserve:
            break
    return low


@kernel
def choose_core(instance: Instance, cores: Cores, prices: Array, i: int) -> None:
    """Make the site's core anew, from the customers that it would serve and the next most profitable ones."""
    profits, site = cores.profits, cores.sites[i]
    lanes = _profits_of_all(instance, i, prices, profits, cores.amounts)
    edge = _core_threshold(instance, cores, i, lanes)
    # The customers that stay in the core keep their shares.
    old_length, old_customers = signed(site.end - site.first), cores.amounts
    for k in range(old_length):
        old_customers[k] = j = cores.customers[site.first + k]
        cores.kept[j] += cores.shares[site.first + k]
    count = _count_at_least(profits, lanes, edge)
    room = (count + count // 4) // _PADDING * _PADDING + _PADDING
    if count > site.room and cores.used[0] + room <= len(cores.costs):
        site.first, site.room = cores.used[0], room
        cores.used[0] += room
    end, first_lane = signed(site.first), instance.site_starts[i]
    for k in range(lanes):
        if profits[k] >= edge and end < site.first + site.room:
            cores.customers[end] = j = instance.site_customers[first_lane + k]
            cores.costs[end], cores.demands[end] = instance.site_costs[first_lane + k], instance.demands[j]
            cores.shares[end] = cores.kept[j]
            end += 1
    while end % _PADDING:  # Pad with lanes that have no demand and never pay.
        cores.customers[end], cores.costs[end], cores.demands[end], cores.shares[end] = 0, 1e200, 0.0, 0.0
        end += 1
    site.end = end
    for k in range(old_length):
        cores.kept[int(old_customers[k])] = 0.0


@inline
def list_profits(cores: Cores, prices: Array, i: int) -> int:
    """Put the profit from each customer of the site's core in `cores.profits`. Returns their number."""
    site = cores.sites[i]
    customers, costs = cores.customers[site.first : site.end], cores.costs[site.first : site.end]
    for k in range(len(costs)):
        cores.profits[k] = prices[customers[k]] - costs[k]
    return len(costs)


@kernel
def price_site(cores: Cores, prices: Array, i: int, minimum: float, capacity: float) -> None:
    """Solve the site's continuous knapsack on its core, and set its earnings, rent and share."""
    site, profits, count = cores.sites[i], cores.profits, list_profits(cores, prices, i)
    demands = cores.demands[site.first : site.end]
    load, min_rent = capacity, 0.0
    if site.rent <= 0 or minimum > 0:
        surplus, demand_above, _ = earnings(profits, demands, count, 0.0)
        if minimum <= demand_above <= capacity:
            site.earned, site.rent, site.share = surplus, 0.0, 0.0
            return
        if demand_above < minimum:
            load, min_rent = minimum, _NO_FLOOR
    rent = least_level(profits, demands, count, load, min_rent, max(site.rent, min_rent))
    if rent == _NO_FLOOR:  # The site needs the whole core.
        rent = min(split(profits, demands, count, rent)[1], 0.0)
    surplus, demand_above, demand_at = earnings(profits, demands, count, rent)
    site.earned, site.rent = surplus + rent * (capacity if rent > 0 else minimum), rent
    limit_binds = rent != 0 or min_rent != 0
    site.share = min((load - demand_above) / demand_at, 1.0) if limit_binds and demand_at > 0 else 0.0
