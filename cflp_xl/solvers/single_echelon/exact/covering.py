"""A far smaller instance, where all that matters is which sites cover a customer.

That is so if each customer pays the same on all its lanes; or, where capacity is no limit, one price to
the sites that are near and another to all the rest. Customers that the same sites cover then merge. Where
capacity is no limit, a site is not needed if one that is no dearer covers all that it does, and nor is a
customer that is covered whenever another is.
"""

from typing import NamedTuple

import numpy as np

from cflp_xl.model.arrays import Bools, Floats, Ints
from cflp_xl.solvers.kernels.instance import CLOSED, FREE, OPEN, Instance
from cflp_xl.solvers.kernels.jit import Array
from cflp_xl.solvers.single_echelon.base.lanes import cheapest, listed, owners, with_lanes

MOST_CELLS = 50_000_000  # Sites times customers.
_BLOCK = 512


class Covering(NamedTuple):
    """The sites are as before, and the last is shortage. Its fixed cost is what every plan pays to ship."""

    instance: Instance
    stand_ins: Ints  # For each real site, itself or the one that makes it needless.

    def chosen(self, chosen: Array) -> Array:
        """A set of sites that is at least as good here as `chosen` is in the whole instance."""
        smaller = (self.instance.forced == OPEN).astype(np.uint8)
        smaller[self.stand_ins[chosen[: self.instance.sites] == OPEN]] = OPEN
        return smaller


class _Table(NamedTuple):
    covers: Bools  # A row a customer.
    penalties: Floats  # For each unit that is not covered.
    demands: Floats


def is_roomy(instance: Instance) -> bool:
    """Whether every site can hold all the demand that it can reach."""
    limited = np.flatnonzero(instance.capacities < instance.total_demand)
    lanes = (instance.site_customers[instance.site_starts[i] : instance.site_starts[i + 1]] for i in limited)
    return all(
        instance.demands[own].sum() <= instance.capacities[i] for i, own in zip(limited, lanes, strict=True)
    )


def as_covering(instance: Instance) -> Covering | None:
    n, m = len(instance.demands), instance.sites
    some = (
        instance.nearest_costs[instance.starts[j] : instance.starts[j + 1]] for j in range(0, n, 1 + n // 8)
    )
    if (
        m * n > MOST_CELLS
        or instance.minimums.any()
        or any(np.count_nonzero(np.diff(own)) > 2 for own in some)
    ):
        return None
    roomy = is_roomy(instance)
    if not (found := _tabled(instance, roomy)):
        return None
    (table, least), stand_ins, forced = found, np.arange(m), np.append(instance.forced[:m], np.uint8(OPEN))
    table = _merged(table)
    while roomy and len(table.demands):
        table = _without_implied(table)
        better = _better_sites(instance, table.covers, forced[:m]) if least <= 1 else np.arange(m)
        if (needless := better != np.arange(m)).sum() == 0:
            break
        table.covers[:, needless], forced[:m][needless], stand_ins = False, CLOSED, better[stand_ins]
        table = _merged(table)
    if not len(table.demands):
        return None
    return Covering(_instance(instance, table, roomy, forced, least), stand_ins)


def _tabled(instance: Instance, roomy: bool) -> tuple[_Table, int] | None:
    """Who covers whom, and the least number of sites; if the costs have that shape."""
    n, m, costs = len(instance.demands), instance.sites, instance.site_costs
    real, lowest = instance.site_starts[m], cheapest(instance)
    sites, customers = owners(instance.site_starts[: m + 1]), instance.site_customers[:real]
    near, covers = costs[:real] == lowest[customers], np.zeros((n, m), bool)
    covers[customers[near], sites[near]] = True
    others = np.full(n, np.inf)
    others[instance.site_customers[real:]] = costs[real:]
    far = ~near & (costs[:real] < others[customers] if roomy else True)
    if far.any():  # Then the dearer price is a shortage cost, so long as some site opens to charge it.
        others[customers[far]] = costs[:real][far]
        everywhere = np.diff(instance.starts)[customers[far]] == np.count_nonzero(instance.forced != CLOSED)
        if not (
            roomy
            and len(instance.fixed) == m
            and everywhere.all()
            and (others[customers[far]] == costs[:real][far]).all()
        ):
            return None
    kept = others > lowest
    demands = np.where(others < np.inf, instance.demands, 1.0) if roomy else instance.demands
    return _Table(covers[kept], (others - lowest)[kept], demands[kept]), max(
        instance.min_sites, int(far.any())
    )


def _merged(table: _Table) -> _Table:
    keys = np.hstack([np.packbits(table.covers, axis=1), table.penalties[:, None].view(np.uint8)])
    keys = np.ascontiguousarray(keys).view(f"V{keys.shape[1]}").ravel()
    _, first, places = np.unique(keys, return_index=True, return_inverse=True)
    return _Table(
        table.covers[first],
        table.penalties[first],
        np.bincount(places, table.demands, len(first)).astype(np.float64),
    )


def _without_implied(table: _Table) -> _Table:
    must = table.penalties == np.inf
    kept = not_implied(table.covers, must)
    return _Table(table.covers[kept], table.penalties[kept], np.where(must, 1.0, table.demands)[kept])


def not_implied(covers: Bools, must: Bools) -> Bools:
    """False for each customer whose sites include all those of another that `must` be served."""
    sizes = covers.sum(axis=1)
    order, kept = np.argsort(sizes, kind="stable"), np.ones(len(sizes), bool)
    for start in range(0, len(order), _BLOCK):
        block, earlier = order[start : start + _BLOCK], order[: start + _BLOCK]
        earlier = earlier[kept[earlier] & must[earlier]]
        shared = covers[block].astype(np.float32) @ covers[earlier].T.astype(np.float32)
        kept[block] = ~((shared == sizes[earlier]) & (block[:, None] != earlier)).any(axis=1)
    return kept


def _better_sites(instance: Instance, covers: Bools, forced: Array) -> Ints:
    """For each site, the best that is no dearer and covers all that it does. That may be the site itself."""
    sites = np.flatnonzero((forced == FREE) & (instance.groups[: len(forced)] < 0))
    sites = sites[np.lexsort((instance.fixed[sites], -covers[:, sites].sum(axis=0)))]
    columns, fixed, better = (
        covers[:, sites].astype(np.float32),
        instance.fixed[sites],
        np.arange(len(forced)),
    )
    for start in range(0, len(sites), _BLOCK):
        block = slice(start, start + _BLOCK)
        includes = columns[:, block].T @ columns == columns[:, block].sum(axis=0)[:, None]
        better[sites[block]] = sites[(includes & (fixed <= fixed[block, None])).argmax(axis=1)]
    return better


def _instance(whole: Instance, table: _Table, roomy: bool, forced: Array, least: int) -> Instance:
    m, total = whole.sites, float(table.demands.sum())
    short = table.demands[table.penalties < np.inf].sum()
    customers, sites = np.nonzero(table.covers)
    lanes = listed(m, sites, customers, np.zeros(len(sites))).with_row(table.penalties)
    return with_lanes(
        lanes,
        capacities=np.append(np.full(m, total) if roomy else np.minimum(whole.capacities[:m], total), short),
        minimums=np.zeros(m + 1),
        demands=table.demands,
        fixed=np.append(whole.fixed[:m], (cheapest(whole) * whole.demands).sum()),
        forced=forced,
        groups=np.append(whole.groups[:m], -1),
        siblings=np.append(whole.siblings[:m], m),
        needed=whole.needed,
        sites=m,
        min_sites=least,
        max_sites=whole.max_sites,
        total_demand=total,
    )
