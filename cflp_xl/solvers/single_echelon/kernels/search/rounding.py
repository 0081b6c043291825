"""Plans from the relaxation: the sites that it keeps most open."""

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
    """Where sets of sites are costed."""

    basis: Basis
    chosen: Array
    seen: Array  # Fingerprints of sets already costed. A new one may push out an old one.
    keys: Array
    items: Array


def new_trial(instance: Instance) -> Trial:
    m = len(instance.fixed)
    return Trial(
        new_basis(instance),
        np.zeros(m, np.uint8),
        np.zeros(1024, np.uint64),
        np.zeros(m),
        np.zeros(m, np.uint32),
    )


@inline
def _is_new(seen: Array, chosen: Array) -> bool:
    mark = np.uint64(1)
    for flag in chosen:
        mark = (mark + np.uint64(flag)) * np.uint64(0x9E3779B97F4A7C15)
        mark ^= mark >> np.uint64(29)
    place = mark % np.uint64(len(seen))
    new = seen[place] != mark
    seen[place] = mark
    return new


@inline
def _bound_from_rents(instance: Instance, relaxation: Relaxation, chosen: Array, offers: Array) -> float:
    """A lower bound on a set's cost, with the relaxation's rents as the prices of capacity."""
    bound, lowest = 0.0, np.inf
    for i in range(len(chosen)):
        offers[i] = relaxation.cores.sites[i].rent if chosen[i] else np.inf
        if chosen[i]:
            bound += (
                instance.fixed[i]
                - offers[i] * (instance.capacities if offers[i] > 0 else instance.minimums)[i]
            )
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
    instance: Instance, relaxation: Relaxation, trial: Trial, surely: bool, best: Incumbent, stop: Array
) -> None:
    """Make `trial.chosen` the best plan if it is cheaper. Unless `surely`, a futile set is skipped."""
    chosen = trial.chosen
    promising = (
        _is_new(trial.seen, chosen)
        and _bound_from_rents(instance, relaxation, chosen, trial.keys) < best.cost[0]
    )
    if (surely or promising) and obeys_rules(instance, chosen):
        cost = plan_cost(instance, trial.basis, chosen, stop)
        if cost < best.cost[0] - 1e-12 * abs(cost):
            keep(best, cost, chosen, trial.basis)


@kernel
def round_openness(instance: Instance, decided: Array, openness: Array, trial: Trial) -> None:
    """Put in `trial.chosen` the most open sites: all above a half, and more while they are needed."""
    free, count, held, chosen = 0, 0, 0.0, trial.chosen
    for i in range(len(decided)):
        chosen[i] = decided[i] == OPEN
        if chosen[i]:
            count, held = count + (i < instance.sites), held + instance.capacities[i]
        elif decided[i] == FREE:
            trial.keys[free], trial.items[free] = -openness[i], i
            free += 1
    sort(trial.keys, trial.items, free)
    for i in trial.items[:free]:
        if is_needed(instance, signed(i)) and not has_rival(instance, chosen, signed(i), -1):
            chosen[i], count, held = OPEN, count + 1, held + instance.capacities[i]
    for i in trial.items[:free]:
        suffices = held >= instance.total_demand * (1 - NEGLIGIBLE_QUANTITY) and count >= instance.min_sites
        if count >= instance.max_sites or (suffices and openness[i] < 0.5):
            break
        if not chosen[i] and not has_rival(instance, chosen, signed(i), -1):
            chosen[i], count, held = OPEN, count + 1, held + instance.capacities[i]


@kernel
def has_rival(instance: Instance, chosen: Array, site: int, leaving: int) -> bool:
    """Whether another size of `site` is chosen, apart from `leaving`."""
    other = other_open_size(instance, chosen, site)
    return other >= 0 and other != leaving
