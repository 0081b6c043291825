"""Sets of sites that keep the rules, chosen greedily."""

import numpy as np

from cflp_xl.model.arrays import Floats
from cflp_xl.solvers.kernels.instance import CLOSED, FREE, OPEN, Instance
from cflp_xl.solvers.kernels.jit import Array
from cflp_xl.solvers.single_echelon.base.job import in_needed_group


def select_sites(instance: Instance, merits: Floats, enough: float = np.inf) -> Array:
    """Open sites in order of falling merit, as far as the rules on sites allow.

    It stops once they have `enough` capacity and are at least the minimum number. The rules form a matroid,
    so no allowed set of the same size has more merit.
    """
    if enough == np.inf and instance.max_sites == instance.sites and instance.groups.max() < 0:
        return (instance.forced != CLOSED).astype(np.uint8)
    chosen = (instance.forced == OPEN).astype(np.uint8)
    order, groups = np.argsort(-merits, kind="stable"), instance.groups
    sizes = order[in_needed_group(instance)[order] & (instance.forced[order] == FREE)]
    chosen[sizes[np.unique(groups[sizes], return_index=True)[1]]] = OPEN
    forced = np.flatnonzero(chosen[: instance.sites])
    count = len(forced)
    capacity = instance.capacities[forced].sum()
    taken_groups = set(groups[forced].tolist()) - {-1}
    for i in order.tolist():
        if count >= instance.max_sites or (capacity >= enough and count >= instance.min_sites):
            break
        if instance.forced[i] == FREE and instance.groups[i] not in taken_groups:
            chosen[i] = OPEN
            count, capacity = count + 1, capacity + instance.capacities[i]
            if instance.groups[i] >= 0:
                taken_groups.add(instance.groups[i])
    return chosen


def capacity_for_money(instance: Instance) -> Floats:
    """A merit for each site: the less a unit of its capacity costs, the higher."""
    usable = instance.capacities > 0
    return -np.divide(instance.fixed, instance.capacities, out=np.full(len(usable), np.inf), where=usable)


def keeps_site_rules(instance: Instance, chosen: Array) -> bool:
    """Whether a set of sites keeps the rules on groups and on the number of sites."""
    groups = instance.groups[(chosen == OPEN) & (instance.groups >= 0)]
    sizes = np.bincount(groups, minlength=len(instance.needed))
    is_count_allowed = instance.min_sites <= int(chosen[: instance.sites].sum()) <= instance.max_sites
    return is_count_allowed and bool(((instance.needed <= sizes) & (sizes <= 1)).all())
