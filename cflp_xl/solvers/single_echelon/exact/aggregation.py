"""A coarse copy of an instance with many customers, on which to find plans and learn how to branch.

Customers with the same two nearest sites become one, at their mean cost. Where lanes are barred, the most
remote customers stay as they are: sites that reach those reach all. The copy gives no bound.
"""

import numpy as np

from cflp_xl.model.arrays import Ints
from cflp_xl.solvers.kernels.instance import Instance
from cflp_xl.solvers.single_echelon.base.lanes import BySite, owners, with_lanes
from cflp_xl.solvers.single_echelon.exact.covering import MOST_CELLS, not_implied

_LEAST_CUSTOMERS = 3000
_LEAST_GAIN = 3  # The copy must have so many times fewer.


def aggregate_customers(whole: Instance) -> Instance | None:
    m, n = len(whole.fixed), len(whole.demands)
    if n < _LEAST_CUSTOMERS:
        return None
    first, second = whole.starts[:-1], np.minimum(whole.starts[:-1] + 1, whole.starts[1:] - 1)
    pairs = whole.nearest[first].astype(np.int64) * m + whole.nearest[second]
    if _LEAST_GAIN * len(np.unique(pairs)) > n:
        return None
    remote = _most_remote(whole)
    pairs[remote] = -1 - remote
    _, cells, sizes = np.unique(pairs, return_inverse=True, return_counts=True)
    if _LEAST_GAIN * len(sizes) > n:
        return None
    demands, customers, costs = np.bincount(cells, whole.demands), [], []
    for site in range(m):
        lanes = slice(whole.site_starts[site], whole.site_starts[site + 1])
        own = whole.site_customers[lanes].astype(np.int64)
        served = np.bincount(cells[own], whole.demands[own], len(sizes))
        reached = np.flatnonzero(served)
        paid = np.bincount(cells[own], whole.demands[own] * whole.site_costs[lanes], len(sizes))
        customers.append(reached.astype(np.uint32))
        costs.append(paid[reached] / served[reached])
    lanes_by_site = BySite(np.array([*map(len, costs)]), np.concatenate(customers), np.concatenate(costs))
    return with_lanes(lanes_by_site, **whole._replace(demands=demands)._asdict())


def _most_remote(whole: Instance) -> Ints:
    """The customers whose sites do not include all those of another."""
    m, n = len(whole.fixed), len(whole.demands)
    if len(whole.nearest) == m * n or m * n > MOST_CELLS:
        return np.zeros(0, np.int64)
    covers = np.zeros((n, m), bool)
    covers[owners(whole.starts), whole.nearest] = True
    _, firsts = np.unique(np.packbits(covers, axis=1), axis=0, return_index=True)
    return firsts[not_implied(covers[firsts], np.ones(len(firsts), bool))]
