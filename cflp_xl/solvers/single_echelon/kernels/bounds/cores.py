"""Each site's core: the customers that it serves or nearly serves at the present prices.

Steps on the prices look only at the cores, which makes them quick.
"""

from typing import NamedTuple

import numpy as np

from cflp_xl.solvers.kernels.instance import Instance
from cflp_xl.solvers.kernels.jit import Array, Records, inline, kernel, signed, vector
from cflp_xl.solvers.kernels.knapsack import earnings, least_level, split

_MOST_LANES = 8_000_000  # In all cores together, on each thread.
_RESERVE = 8, 20  # Customers that every core has to spare: where they are few, and many.
_PADDING = 8  # Cores are whole vectors long.
_NO_FLOOR = -1e200
_SITE = np.dtype(
    [
        ("net", np.float64),  # The fixed cost and the levies, less what the site earns.
        ("earned", np.float64),
        ("rent", np.float64),
        ("share", np.float64),  # Served of each customer whose profit equals the rent.
        ("edge", np.float64),  # The least profit in a single-sourcing core when it was chosen.
        ("first", np.uint32),  # The core's place in the lists.
        ("end", np.uint32),
        ("room", np.int64),
    ]
)


class Cores(NamedTuple):
    sites: Records
    customers: Array
    costs: Array
    demands: Array
    shares: Array  # How much of each customer the site serves when it is open.
    used: Array  # Of those four lists.
    profits: Array  # Room to work in, as are the next two.
    amounts: Array
    kept: Array  # By customer; 0 between uses.


def new_cores(instance: Instance) -> Cores:
    m, n = len(instance.fixed), len(instance.demands)
    size = min(5 * (len(instance.nearest) + 2 * _PADDING * m), _MOST_LANES)
    lists = np.empty(size, np.uint32), np.empty(size), np.empty(size), np.empty(size)
    return Cores(np.zeros(m, _SITE), *lists, np.zeros(1, np.int64), *np.zeros((3, n + _PADDING)))


@inline
def forget_cores(cores: Cores) -> None:
    cores.used[0] = 0
    for site in cores.sites:
        site.rent = site.edge = 0.0
        site.first = site.end = site.room = 0


@inline
def _profits_of_all(instance: Instance, site: int, prices: Array, profits: Array, demands: Array) -> int:
    """Put the profit and the demand on each of the site's lanes in those arrays. Gives their number."""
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
def _count_from(profits: Array, lanes: int, level: float) -> int:
    count = 0
    for k in range(lanes):
        count += profits[k] >= level
    return count


@inline
def _edge(instance: Instance, cores: Cores, i: int, lanes: int) -> float:
    """The least profit that earns a place in the core.

    The reserve is a number of customers. Were it a quantity, one city would use it up; and the price of a
    customer that is in no open site's core runs away.
    """
    profits, amounts, rent = cores.profits, cores.amounts, 0.0
    above = split(profits, amounts, lanes, 0.0)[0]
    load = max(min(instance.capacities[i], above), instance.minimums[i])
    if load != above:
        rent = least_level(profits, amounts, lanes, load, _NO_FLOOR, cores.sites[i].rent)
    served = _count_from(profits, lanes, rent)
    spare = min(_RESERVE[0] + len(instance.demands) // 100, _RESERVE[1])
    reserve = min(0.6 * served, 0.25 * served + 30) + spare
    low, high, reach = _NO_FLOOR, rent, instance.usual_spread * reserve / max(lanes, 1)
    for _ in range(40 if served + reserve < lanes else 0):
        edge = high - reach if low == _NO_FLOOR else 0.5 * (low + high)
        more = _count_from(profits, lanes, edge) - served
        low, high, reach = (edge, high, reach) if more >= reserve else (low, edge, 2 * reach)
        if reserve <= more <= 1.2 * reserve:
            break
    return low


@kernel
def choose_core(instance: Instance, cores: Cores, prices: Array, i: int) -> None:
    """Keep the most profitable customers: those the site would serve, and more in reserve."""
    profits, site = cores.profits, cores.sites[i]
    lanes = _profits_of_all(instance, i, prices, profits, cores.amounts)
    edge, had, former = _edge(instance, cores, i, lanes), signed(site.end - site.first), cores.amounts
    for k in range(had):
        former[k] = j = cores.customers[site.first + k]
        cores.kept[j] += cores.shares[site.first + k]
    count = _count_from(profits, lanes, edge)
    room = (count + count // 4) // _PADDING * _PADDING + _PADDING
    if count > site.room and cores.used[0] + room <= len(cores.costs):
        site.first, site.room = cores.used[0], room
        cores.used[0] += room
    end, first_lane = site.first + 0, instance.site_starts[i]
    for k in range(lanes):
        if profits[k] >= edge and end < site.first + site.room:
            cores.customers[end] = j = instance.site_customers[first_lane + k]
            cores.costs[end], cores.demands[end] = instance.site_costs[first_lane + k], instance.demands[j]
            cores.shares[end] = cores.kept[j]
            end += 1
    while end % _PADDING:
        cores.customers[end], cores.costs[end], cores.demands[end], cores.shares[end] = 0, 1e200, 0.0, 0.0
        end += 1
    site.end = end
    for k in range(had):
        cores.kept[int(former[k])] = 0.0


@inline
def list_profits(cores: Cores, prices: Array, i: int) -> int:
    """Put the profit from each customer of the site's core in `profits`. Gives their number."""
    site = cores.sites[i]
    customers, costs = cores.customers[site.first : site.end], cores.costs[site.first : site.end]
    for k in range(len(costs)):
        cores.profits[k] = prices[customers[k]] - costs[k]
    return len(costs)


@kernel
def price_site(cores: Cores, prices: Array, i: int, minimum: float, capacity: float) -> None:
    """Solve the site's knapsack on its core."""
    site, profits, count = cores.sites[i], cores.profits, list_profits(cores, prices, i)
    demands = cores.demands[site.first : site.end]
    load, lowest = capacity, 0.0
    if site.rent <= 0 or minimum > 0:
        surplus, above, _ = earnings(profits, demands, count, 0.0)
        if minimum <= above <= capacity:
            site.earned, site.rent, site.share = surplus, 0.0, 0.0
            return
        if above < minimum:
            load, lowest = minimum, _NO_FLOOR
    rent = least_level(profits, demands, count, load, lowest, max(site.rent, lowest))
    if rent == _NO_FLOOR:  # The site needs the whole core.
        rent = min(split(profits, demands, count, rent)[1], 0.0)
    surplus, above, level = earnings(profits, demands, count, rent)
    site.earned, site.rent = surplus + rent * (capacity if rent > 0 else minimum), rent
    site.share = min((load - above) / level, 1.0) if (rent or lowest) and level > 0 else 0.0
