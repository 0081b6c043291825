"""Building and reading the two lists of lanes that the kernels use: one by site, and one by customer.

Each is compressed: the lanes of owner k, a site or a customer, run from `starts[k]` to `starts[k + 1]`.
"""

from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from cflp_xl.model import Lanes
from cflp_xl.model.arrays import Bools, Floats, Ints
from cflp_xl.solvers.kernels.instance import Instance
from cflp_xl.solvers.kernels.jit import Array
from cflp_xl.solvers.single_echelon.kernels.transport.ranking import rank_lanes

_LANES_PER_SORT = 60_000  # This many fit in the processor's cache.


class BySite(NamedTuple):
    """How many lanes each site has; and their customers and costs, by site and then by customer."""

    counts: Ints
    customers: Array
    costs: Floats

    def with_row(self, costs: Floats) -> "BySite":
        """These lanes and those of one more site, given its cost to each customer. Infinity means no lane."""
        customers = np.flatnonzero(costs < np.inf)
        return BySite(
            np.append(self.counts, len(customers)),
            np.concatenate([self.customers, customers.astype(np.uint32)]),
            np.concatenate([self.costs, costs[customers]]),
        )


def by_site(table: Floats | Lanes, usable: Bools, wanted: Bools) -> BySite:
    """The lanes from the `usable` sites to the `wanted` customers, who are renumbered from 0."""
    if isinstance(table, Lanes):
        table = table.where(usable[table.sites] & wanted[table.customers])
        return by_site_from_list(
            len(usable), table.sites, (np.cumsum(wanted) - 1)[table.customers], table.values
        )
    costs = table if wanted.all() else table[:, wanted]
    m, n = costs.shape
    customers = np.broadcast_to(np.arange(n, dtype=np.uint32), (m, n))
    if usable.all() and costs.max(initial=0) < np.inf:
        return BySite(np.full(m, n), customers.flatten(), costs.ravel())
    exists = (costs < np.inf) & usable[:, None]
    return BySite(np.count_nonzero(exists, axis=1), customers[exists], costs[exists])


def by_site_from_list(m: int, sites: Array, customers: Array, costs: Floats) -> BySite:
    """The lanes of m sites, from a list that is in order of rising customer."""
    order = np.argsort(sites.astype(np.min_scalar_type(m)), kind="stable")
    return BySite(np.bincount(sites, minlength=m), customers[order].astype(np.uint32), costs[order])


def build_instance(lanes: BySite, threads: int = 1, **fields: Any) -> Instance:
    """An instance with these lanes, which it also ranks by cost. `fields` are its other fields."""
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


def lane_owners(starts: Array) -> Ints:
    """For each lane of a compressed list, the site or customer that it belongs to."""
    return np.repeat(np.arange(len(starts) - 1), np.diff(starts))


def lanes_of(starts: Array, owners: Ints, max_each: int | None = None) -> tuple[Ints, Ints]:
    """The lanes of these `owners` in a compressed list, and for each lane its owner's index in `owners`.

    With `max_each`, only the first so many lanes of each owner are taken.
    """
    first = starts[owners].astype(np.int64)
    counts = (starts[owners + 1] - first).clip(0, max_each)
    places = np.repeat(np.arange(len(owners)), counts)
    return np.arange(len(places)) + (first - np.cumsum(counts) + counts)[places], places


def best_of_each(customers: Array, merits: Floats) -> Ints:
    """In a list of lanes by customer, the index of each customer's first lane of the highest merit."""
    if not len(merits):
        return np.zeros(0, np.int64)
    starts = np.flatnonzero(np.append(True, customers[1:] != customers[:-1]))
    highest = np.repeat(np.maximum.reduceat(merits, starts), np.diff(starts, append=len(merits)))
    places = np.flatnonzero(merits == highest)
    return places[np.searchsorted(places, starts)]


def cheapest(instance: Instance) -> Floats:
    """Each customer's least cost per unit, or infinity if no lane reaches it."""
    first, least = instance.starts[:-1], np.full(len(instance.demands), np.inf)
    reached = first < instance.starts[1:]
    least[reached] = instance.nearest_costs[first[reached]]
    return least


def _starts(counts: Ints) -> Array:
    starts = np.zeros(len(counts) + 1, np.uint32)
    starts[1:] = np.cumsum(counts)
    return starts


def _rank(instance: Instance, threads: int) -> None:
    """Fill in the instance's list of lanes by customer, with each customer's cheapest first."""
    starts, n = instance.starts, len(instance.demands)

    def rank(part: tuple[int, int]) -> None:
        first, last = part
        size, bins = int(starts[last] - starts[first]), np.empty(len(instance.fixed) + 1, np.int64)
        ends = starts[first:last] - starts[first]
        rank_lanes(instance, first, last, ends, np.empty(size), np.empty(size, np.uint32), bins)

    customers_per_part = 1 + _LANES_PER_SORT * n // (1 + int(starts[-1]))
    parts = list(pairwise([*range(0, n, customers_per_part), n]))
    if len(parts) > 4 and threads > 1:
        with ThreadPoolExecutor(threads) as pool:
            list(pool.map(rank, parts))
    else:
        for part in parts:
            rank(part)


def _spreads(instance: Instance) -> dict[str, Any]:
    """The instance's fields for how much a customer's costs differ, which set the scale of tolerances.

    The usual spread is taken from a sample, and is capped so that a huge cost typed for "never" does not set
    it.
    """
    ranked, first, ends = instance.nearest_costs, instance.starts[:-1], instance.starts[1:]
    first, last = first[first < ends], ends[first < ends] - 1
    widest = float((ranked[last] - ranked[first]).max(initial=0))
    if not widest:
        scale = float(np.abs(ranked[last]).max(initial=0)) or 1.0
        return {"usual_spread": scale, "widest_spread": scale}
    sample = slice(None, None, 1 + len(first) // 16)
    steps = (
        ranked[np.minimum(first[sample, None] + np.arange(64), last[sample, None])]
        - ranked[first[sample, None]]
    )
    steps = steps[steps > 0]
    usual = min(widest, 1e5 * float(steps.min())) if len(steps) else widest
    return {"usual_spread": usual, "widest_spread": widest}
