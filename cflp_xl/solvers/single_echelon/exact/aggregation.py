"""Customer aggregation: a smaller copy of an instance, on which to find plans and learn how to branch.

Customers with the same two nearest sites become one, at their mean cost. Where lanes are barred, the most
remote customers stay as they are, because sites that reach those reach all. The copy gives no lower bound.
"""

import numpy as np

from cflp_xl.model.arrays import Ints
from cflp_xl.solvers.kernels.instance import Instance
from cflp_xl.solvers.single_echelon.base.lanes import BySite, build_instance, lane_owners
from cflp_xl.solvers.single_echelon.exact.covering import MAX_CELLS, not_implied

_MIN_CUSTOMERS = 3000
_MIN_SHRINKAGE = 3  # The copy must have this many times fewer customers.


def aggregate_customers(whole: Instance) -> Instance | None:
    """The aggregated copy of an instance, or None if it has few customers or would not shrink enough."""
    m, n = len(whole.fixed), len(whole.demands)
    if n < _MIN_CUSTOMERS:
        return None
    first, second = whole.starts[:-1], np.minimum(whole.starts[:-1] + 1, whole.starts[1:] - 1)
    pairs = whole.nearest[first].astype(np.int64) * m + whole.nearest[second]
    if _MIN_SHRINKAGE * len(np.unique(pairs)) > n:
        return None
    remote = _most_remote(whole)
    pairs[remote] = -1 - remote
    _, clusters, sizes = np.unique(pairs, return_inverse=True, return_counts=True)
    if _MIN_SHRINKAGE * len(sizes) > n:
        return None
    demands, customers, costs = np.bincount(clusters, whole.demands), [], []
    for site in range(m):
        lanes = slice(whole.site_starts[site], whole.site_starts[site + 1])
        site_customers = whole.site_customers[lanes].astype(np.int64)
        served = np.bincount(clusters[site_customers], whole.demands[site_customers], len(sizes))
        reached = np.flatnonzero(served)
        paid = np.bincount(
            clusters[site_customers], whole.demands[site_customers] * whole.site_costs[lanes], len(sizes)
        )
        customers.append(reached.astype(np.uint32))
        costs.append(paid[reached] / served[reached])
    lanes_by_site = BySite(np.array([*map(len, costs)]), np.concatenate(customers), np.concatenate(costs))
    return build_instance(lanes_by_site, **whole._replace(demands=demands)._asdict())


def _most_remote(whole: Instance) -> Ints:
    """The customers whose sites do not include all those of another."""
    m, n = len(whole.fixed), len(whole.demands)
    if len(whole.nearest) == m * n or m * n > MAX_CELLS:
        return np.zeros(0, np.int64)
    covers = np.zeros((n, m), bool)
    covers[lane_owners(whole.starts), whole.nearest] = True
    _, firsts = np.unique(np.packbits(covers, axis=1), axis=0, return_index=True)
    return firsts[not_implied(covers[firsts], np.ones(len(firsts), bool))]
