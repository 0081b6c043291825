"""Recognising a covering problem, and shrinking it by merging and by dominance.

In a covering problem all that matters is which sites cover a customer. That is so if each customer pays the
same on all its lanes. Where capacity is no limit, it is also so if each pays one price to near sites and
another to all the rest.

Customers that the same sites cover are merged. Where capacity is no limit, a site is dropped if one that is
no dearer covers all that it does, and so is a customer that is covered whenever another is.
"""

from typing import NamedTuple

import numpy as np

from cflp_xl.model.arrays import Bools, Floats, Ints
from cflp_xl.solvers.kernels.instance import CLOSED, FREE, OPEN, Instance
from cflp_xl.solvers.kernels.jit import Array
from cflp_xl.solvers.single_echelon.base.lanes import build_instance, by_site_from_list, cheapest, lane_owners

MAX_CELLS = 50_000_000  # Sites times customers.
_BLOCK = 512  # Rows compared at a time, to limit the memory used.


class Covering(NamedTuple):
    """The smaller instance. Its sites are those of the whole one, and one more that stands for shortage.

    The fixed cost of that last site is what every plan pays for shipping.
    """

    instance: Instance
    replacements: Ints  # For each real site, itself or the one that makes it needless.

    def chosen(self, chosen: Array) -> Array:
        """A set of sites that is at least as good here as `chosen` is in the whole instance."""
        smaller = (self.instance.forced == OPEN).astype(np.uint8)
        smaller[self.replacements[chosen[: self.instance.sites] == OPEN]] = OPEN
        return smaller


class _Table(NamedTuple):
    """Which sites cover each customer, and what it costs to leave that customer uncovered."""

    covers: Bools  # By customer and site.
    penalties: Floats  # For each unit that is not covered.
    demands: Floats


def is_uncapacitated(instance: Instance) -> bool:
    """Whether every site can hold all the demand that it can reach."""
    limited = np.flatnonzero(instance.capacities < instance.total_demand)
    lanes = (instance.site_customers[instance.site_starts[i] : instance.site_starts[i + 1]] for i in limited)
    return all(
        instance.demands[customers].sum() <= instance.capacities[i]
        for i, customers in zip(limited, lanes, strict=True)
    )


def as_covering(instance: Instance) -> Covering | None:
    """The instance as a smaller covering problem, or None if its costs do not have that shape."""
    n, m = len(instance.demands), instance.sites
    sample = (
        instance.nearest_costs[instance.starts[j] : instance.starts[j + 1]] for j in range(0, n, 1 + n // 8)
    )
    if (
        m * n > MAX_CELLS
        or instance.minimums.any()
        or any(np.count_nonzero(np.diff(costs)) > 2 for costs in sample)
    ):
        return None
    uncapacitated = is_uncapacitated(instance)
    if not (found := _coverage_table(instance, uncapacitated)):
        return None
    table, min_sites = found
    replacements, forced = np.arange(m), np.append(instance.forced[:m], np.uint8(OPEN))
    table = _merged(table)
    while uncapacitated and len(table.demands):
        table = _without_implied(table)
        better = _dominating_sites(instance, table.covers, forced[:m]) if min_sites <= 1 else np.arange(m)
        if (needless := better != np.arange(m)).sum() == 0:
            break
        table.covers[:, needless], forced[:m][needless], replacements = False, CLOSED, better[replacements]
        table = _merged(table)
    if not len(table.demands):
        return None
    return Covering(_covering_instance(instance, table, uncapacitated, forced, min_sites), replacements)


def _coverage_table(instance: Instance, uncapacitated: bool) -> tuple[_Table, int] | None:
    """The coverage table and the minimum number of sites, or None if the costs have no such shape."""
    n, m, costs = len(instance.demands), instance.sites, instance.site_costs
    real, lowest = instance.site_starts[m], cheapest(instance)
    sites, customers = lane_owners(instance.site_starts[: m + 1]), instance.site_customers[:real]
    near, covers = costs[:real] == lowest[customers], np.zeros((n, m), bool)
    covers[customers[near], sites[near]] = True
    penalties = np.full(n, np.inf)
    penalties[instance.site_customers[real:]] = costs[real:]
    far = ~near & (costs[:real] < penalties[customers] if uncapacitated else True)
    if far.any():  # Then the dearer price is a shortage cost, so long as some site opens to charge it.
        penalties[customers[far]] = costs[:real][far]
        everywhere = np.diff(instance.starts)[customers[far]] == np.count_nonzero(instance.forced != CLOSED)
        if not (
            uncapacitated
            and len(instance.fixed) == m
            and everywhere.all()
            and (penalties[customers[far]] == costs[:real][far]).all()
        ):
            return None
    kept = penalties > lowest
    demands = np.where(penalties < np.inf, instance.demands, 1.0) if uncapacitated else instance.demands
    return _Table(covers[kept], (penalties - lowest)[kept], demands[kept]), max(
        instance.min_sites, int(far.any())
    )


def _merged(table: _Table) -> _Table:
    """The table with customers merged where they have the same sites and the same penalty."""
    keys = np.hstack([np.packbits(table.covers, axis=1), table.penalties[:, None].view(np.uint8)])
    keys = np.ascontiguousarray(keys).view(f"V{keys.shape[1]}").ravel()
    _, first, places = np.unique(keys, return_index=True, return_inverse=True)
    return _Table(
        table.covers[first],
        table.penalties[first],
        np.bincount(places, table.demands, len(first)).astype(np.float64),
    )


def _without_implied(table: _Table) -> _Table:
    """The table without the customers that are covered whenever a required one is."""
    is_required = table.penalties == np.inf
    kept = not_implied(table.covers, is_required)
    return _Table(table.covers[kept], table.penalties[kept], np.where(is_required, 1.0, table.demands)[kept])


def not_implied(covers: Bools, is_required: Bools) -> Bools:
    """For each customer, False if its sites include all those of another customer that `is_required`."""
    sizes = covers.sum(axis=1)
    order, kept = np.argsort(sizes, kind="stable"), np.ones(len(sizes), bool)
    for start in range(0, len(order), _BLOCK):
        block, earlier = order[start : start + _BLOCK], order[: start + _BLOCK]
        earlier = earlier[kept[earlier] & is_required[earlier]]
        shared = covers[block].astype(np.float32) @ covers[earlier].T.astype(np.float32)
        kept[block] = ~((shared == sizes[earlier]) & (block[:, None] != earlier)).any(axis=1)
    return kept


def _dominating_sites(instance: Instance, covers: Bools, forced: Array) -> Ints:
    """For each site, the best one that is no dearer and covers all that it does, which may be the site
    itself.
    """
    sites = np.flatnonzero((forced == FREE) & (instance.groups[: len(forced)] < 0))
    sites = sites[np.lexsort((instance.fixed[sites], -covers[:, sites].sum(axis=0)))]
    columns = covers[:, sites].astype(np.float32)
    fixed = instance.fixed[sites]
    better = np.arange(len(forced))
    for start in range(0, len(sites), _BLOCK):
        block = slice(start, start + _BLOCK)
        includes = columns[:, block].T @ columns == columns[:, block].sum(axis=0)[:, None]
        better[sites[block]] = sites[(includes & (fixed <= fixed[block, None])).argmax(axis=1)]
    return better


def _covering_instance(
    whole: Instance, table: _Table, uncapacitated: bool, forced: Array, min_sites: int
) -> Instance:
    """The instance of a coverage table. Covering a customer is free, and shortage costs its penalty."""
    m, total = whole.sites, float(table.demands.sum())
    short = table.demands[table.penalties < np.inf].sum()
    customers, sites = np.nonzero(table.covers)
    lanes = by_site_from_list(m, sites, customers, np.zeros(len(sites))).with_row(table.penalties)
    return build_instance(
        lanes,
        capacities=np.append(
            np.full(m, total) if uncapacitated else np.minimum(whole.capacities[:m], total), short
        ),
        minimums=np.zeros(m + 1),
        demands=table.demands,
        fixed=np.append(whole.fixed[:m], (cheapest(whole) * whole.demands).sum()),
        forced=forced,
        groups=np.append(whole.groups[:m], -1),
        siblings=np.append(whole.siblings[:m], m),
        needed=whole.needed,
        sites=m,
        min_sites=min_sites,
        max_sites=whole.max_sites,
        total_demand=total,
    )
