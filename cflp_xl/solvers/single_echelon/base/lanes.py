"""From a table of costs to the two lists of lanes that the kernels read."""

from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from cflp_xl.model import Lanes
from cflp_xl.model.arrays import Bools, Floats, Ints
from cflp_xl.solvers.kernels.instance import Instance
from cflp_xl.solvers.kernels.jit import Array
from cflp_xl.solvers.single_echelon.kernels.transport.ranking import rank_lanes

_LANES_A_SORT = 60_000  # So many stay in the processor's cache.


class BySite(NamedTuple):
    """How many lanes each site has; and their customers and costs, by site and then by customer."""

    counts: Ints
    customers: Array
    costs: Floats

    def with_row(self, costs: Floats) -> "BySite":
        """With one more site, whose infinite costs are no lanes."""
        customers = np.flatnonzero(costs < np.inf)
        return BySite(
            np.append(self.counts, len(customers)),
            np.concatenate([self.customers, customers.astype(np.uint32)]),
            np.concatenate([self.costs, costs[customers]]),
        )


def by_site(table: Floats | Lanes, usable: Bools, wanted: Bools) -> BySite:
    """The lanes from the `usable` sites to the `wanted` customers, who are numbered afresh."""
    if isinstance(table, Lanes):
        table = table.where(usable[table.sites] & wanted[table.customers])
        return listed(len(usable), table.sites, (np.cumsum(wanted) - 1)[table.customers], table.values)
    costs = table if wanted.all() else table[:, wanted]
    m, n = costs.shape
    customers = np.broadcast_to(np.arange(n, dtype=np.uint32), (m, n))
    if usable.all() and costs.max(initial=0) < np.inf:
        return BySite(np.full(m, n), customers.flatten(), costs.ravel())
    exists = (costs < np.inf) & usable[:, None]
    return BySite(np.count_nonzero(exists, axis=1), customers[exists], costs[exists])


def listed(m: int, sites: Array, customers: Array, costs: Floats) -> BySite:
    """From a list of lanes by rising customer."""
    order = np.argsort(sites.astype(np.min_scalar_type(m)), kind="stable")
    return BySite(np.bincount(sites, minlength=m), customers[order].astype(np.uint32), costs[order])


def with_lanes(lanes: BySite, threads: int = 1, **fields: Any) -> Instance:
    """The instance with these lanes, and the other `fields`."""
    m, n, size = len(lanes.counts), len(fields["demands"]), len(lanes.costs)
    counts = np.full(n, m) if size == m * n else np.bincount(lanes.customers, minlength=n)
    costs = lanes.costs.view()
    costs.flags.writeable = False  # To numba, a writeable array is another type.
    fields |= {
        "starts": _starts(counts),
        "nearest": np.empty(size, np.uint32),
        "nearest_costs": np.empty(size),
        "site_starts": _starts(lanes.counts),
        "site_customers": lanes.customers,
        "site_costs": costs,
        "usual_spread": 1.0,
        "widest_spread": 1.0,
    }
    instance = Instance(**fields)
    _rank(instance, threads)
    return instance._replace(**_spreads(instance))


def owners(starts: Array) -> Ints:
    """For each lane, whose list it is on."""
    return np.repeat(np.arange(len(starts) - 1), np.diff(starts))


def spans(starts: Array, which: Ints, most: int | None = None) -> tuple[Ints, Ints]:
    """The lanes, or the first `most`, on the lists of `which`; and for each its owner's place in `which`."""
    first = starts[which].astype(np.int64)
    counts = (starts[which + 1] - first).clip(0, most)
    places = np.repeat(np.arange(len(which)), counts)
    return np.arange(len(places)) + (first - np.cumsum(counts) + counts)[places], places


def best_of_each(customers: Array, merits: Floats) -> Ints:
    """In a list of lanes by customer, the place of each customer's first lane of the highest merit."""
    if not len(merits):
        return np.zeros(0, np.int64)
    starts = np.flatnonzero(np.append(True, customers[1:] != customers[:-1]))
    highest = np.repeat(np.maximum.reduceat(merits, starts), np.diff(starts, append=len(merits)))
    places = np.flatnonzero(merits == highest)
    return places[np.searchsorted(places, starts)]


def cheapest(instance: Instance) -> Floats:
    """Each customer's least cost, or infinity."""
    first, least = instance.starts[:-1], np.full(len(instance.demands), np.inf)
    reached = first < instance.starts[1:]
    least[reached] = instance.nearest_costs[first[reached]]
    return least


def _starts(counts: Ints) -> Array:
    starts = np.zeros(len(counts) + 1, np.uint32)
    starts[1:] = np.cumsum(counts)
    return starts


def _rank(instance: Instance, threads: int) -> None:
    starts, n = instance.starts, len(instance.demands)

    def rank(part: tuple[int, int]) -> None:
        first, last = part
        size, bins = int(starts[last] - starts[first]), np.empty(len(instance.fixed) + 1, np.int64)
        ends = starts[first:last] - starts[first]
        rank_lanes(instance, first, last, ends, np.empty(size), np.empty(size, np.uint32), bins)

    parts = list(pairwise([*range(0, n, 1 + _LANES_A_SORT * n // (1 + int(starts[-1]))), n]))
    if len(parts) > 4 and threads > 1:
        with ThreadPoolExecutor(threads) as pool:
            list(pool.map(rank, parts))
    else:
        list(map(rank, parts))


def _spreads(instance: Instance) -> dict[str, Any]:
    ranked, first, ends = instance.nearest_costs, instance.starts[:-1], instance.starts[1:]
    first, last = first[first < ends], ends[first < ends] - 1
    widest = float((ranked[last] - ranked[first]).max(initial=0))
    if not widest:
        scale = float(np.abs(ranked[last]).max(initial=0)) or 1.0
        return {"usual_spread": scale, "widest_spread": scale}
    some = slice(None, None, 1 + len(first) // 16)
    steps = (
        ranked[np.minimum(first[some, None] + np.arange(64), last[some, None])] - ranked[first[some, None]]
    )
    steps = steps[steps > 0]
    usual = min(widest, 1e5 * float(steps.min())) if len(steps) else widest
    return {"usual_spread": usual, "widest_spread": widest}
