"""Rounds the relaxation to plans, by opening the sites that it keeps most open."""

from typing import NamedTuple

import numpy as np

from cflp_xl.solvers.kernels.instance import (
    FREE,
    NEGLIGIBLE_QUANTITY,
    OPEN,
    Instance,
    is_needed,
    obeys_rules,
    other_open_size,
)
from cflp_xl.solvers.kernels.jit import Array, inline, kernel, signed, sort
from cflp_xl.solvers.single_echelon.kernels.bounds.relaxation import Relaxation
from cflp_xl.solvers.single_echelon.kernels.transport.simplex import (
    Basis,
    Incumbent,
    keep,
    new_basis,
    plan_cost,
)


class Trial(NamedTuple):
    """The arrays in which a set of sites is costed."""

    basis: Basis
    chosen: Array
    seen: Array  # Hashes of the sets already costed. A new one may push out an old one.
    keys: Array  # Scratch space, as is `items`.
    items: Array


def new_trial(instance: Instance) -> Trial:
    """Allocate a trial for the instance."""
    m = len(instance.fixed)
    return Trial(
        basis=new_basis(instance),
        chosen=np.zeros(m, np.uint8),
        seen=np.zeros(1024, np.uint64),
        keys=np.zeros(m),
        items=np.zeros(m, np.uint32),
    )


@inline
def _is_new(seen: Array, chosen: Array) -> bool:
    """Return whether this set of sites is not in the hash table `seen`, and put it there."""
    digest = np.uint64(1)
    for is_open in chosen:
        digest = (digest + np.uint64(is_open)) * np.uint64(0x9E3779B97F4A7C15)
        digest ^= digest >> np.uint64(29)
    place = digest % np.uint64(len(seen))
    new = seen[place] != digest
    seen[place] = digest
    return new


@inline
def _bound_from_rents(instance: Instance, relaxation: Relaxation, chosen: Array, offers: Array) -> float:
    """Return a lower bound on a set's cost, with the relaxation's rents as the dual prices of capacity."""
    bound, lowest = 0.0, np.inf
    for i in range(len(chosen)):
        offers[i] = relaxation.cores.sites[i].rent if chosen[i] else np.inf
        if chosen[i]:
            limit = instance.capacities[i] if offers[i] > 0 else instance.minimums[i]
            bound += instance.fixed[i] - offers[i] * limit
            lowest = min(lowest, offers[i])
    for j in range(len(instance.demands)):
        price = np.inf
        for lane in range(instance.starts[j], instance.starts[j + 1]):
            if instance.nearest_costs[lane] + lowest >= price:
                break
            price = min(price, instance.nearest_costs[lane] + offers[instance.nearest[lane]])
        bound += instance.demands[j] * price
    return bound


@inline
def try_set(
    instance: Instance, relaxation: Relaxation, trial: Trial, always: bool, best: Incumbent, stop: Array
) -> None:
    """Cost the set `trial.chosen`, and make it the incumbent if it is cheaper.

    Unless `always`, a set is skipped if it was tried before, or a bound shows that it is not cheaper.
    """
    chosen = trial.chosen
    promising = (
        _is_new(trial.seen, chosen)
        and _bound_from_rents(instance, relaxation, chosen, trial.keys) < best.cost[0]
    )
    if (always or promising) and obeys_rules(instance, chosen):
        cost = plan_cost(instance, trial.basis, chosen, stop)
        if cost < best.cost[0] - 1e-12 * abs(cost):
            keep(best, cost, chosen, trial.basis)


@kernel
def round_openness(instance: Instance, decided: Array, openness: Array, trial: Trial) -> None:
    """Put in `trial.chosen` the most open sites: all from a half up, and more while they are needed."""
    free, count, capacity, chosen = 0, 0, 0.0, trial.chosen
    for i in range(len(decided)):
        chosen[i] = decided[i] == OPEN
        if chosen[i]:
            capacity += instance.capacities[i]
            if i < instance.sites:
                count += 1
        elif decided[i] == FREE:
            trial.keys[free], trial.items[free] = -openness[i], i
            free += 1
    sort(trial.keys, trial.items, free)
    for i in trial.items[:free]:
        if is_needed(instance, signed(i)) and not has_other_size_open(
            instance, chosen, signed(i), leaving=-1
        ):
            chosen[i], count, capacity = OPEN, count + 1, capacity + instance.capacities[i]
    for i in trial.items[:free]:
        suffices = (
            capacity >= instance.total_demand * (1 - NEGLIGIBLE_QUANTITY) and count >= instance.min_sites
        )
        if count >= instance.max_sites or (suffices and openness[i] < 0.5):
            break
        if not chosen[i] and not has_other_size_open(instance, chosen, signed(i), leaving=-1):
            chosen[i], count, capacity = OPEN, count + 1, capacity + instance.capacities[i]


@kernel
def has_other_size_open(instance: Instance, chosen: Array, site: int, leaving: int) -> bool:
    """Return whether another size of `site` is chosen, apart from `leaving`."""
    other = other_open_size(instance, chosen, site)
    return other >= 0 and other != leaving
