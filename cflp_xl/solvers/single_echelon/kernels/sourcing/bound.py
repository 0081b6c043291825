"""Computes the Lagrangian bound under single sourcing, and raises it by subgradient steps.

It is the bound of `relaxation`, but a site earns only from whole customers (`packing`). That knapsack is
slow, so a site is rated as if demand could be split until the relaxation chooses it. The steps are those of
`subgradient`. They look only at each site's core, and a bound is proven only by a pass over every lane of the
node. `residual` is the problem that `narrowing` leaves.
"""

from typing import NamedTuple

import numpy as np

from cflp_xl.solvers.kernels.cover import SKIP_NONE, cheapest_cover
from cflp_xl.solvers.kernels.instance import Instance
from cflp_xl.solvers.kernels.jit import Array, copy, entry, fill, inline, is_raised, kernel, signed
from cflp_xl.solvers.single_echelon.kernels.bounds.cores import price_site
from cflp_xl.solvers.single_echelon.kernels.bounds.relaxation import Relaxation, live_sites, prepare_cover
from cflp_xl.solvers.single_echelon.kernels.bounds.subgradient import (
    OVERSHOOT,
    Ascent,
    next_pace,
    set_count_slopes,
    step,
)
from cflp_xl.solvers.single_echelon.kernels.sourcing.packing import Packer, pack, shorten_core

_SHORT_CORE = 32  # A site with no more lanes keeps them all.


class StoppingRule(NamedTuple):
    """The ascent ends after `patience` laps of `steps` that each close less than `progress` of the gap."""

    steps: int
    patience: int
    progress: float
    cutoff: float = np.inf  # It also ends when the bound reaches this.
    reach: float = np.inf  # The gap is taken to be no wider than this.


@kernel
def _evaluate(
    residual: Instance, relaxation: Relaxation, packer: Packer, prices: Array, proving: bool
) -> float:
    """Return the bound at `prices`, and set `chosen` and their loads. If `proving`, on all lanes."""
    cores, chosen = relaxation.cores, relaxation.chosen
    for i in live_sites(relaxation):
        site, packer.packed[i] = cores.sites[i], False
        if proving:
            site.end = site.first + site.room
        if not chosen[i]:
            price_site(cores, prices, signed(i), residual.minimums[i], residual.capacities[i])
    bound = np.nan
    while True:  # Packing a chosen site can lower its earnings, and then others may be chosen.
        changed = np.isnan(bound)
        for i in live_sites(relaxation):
            if chosen[i] and not packer.packed[i]:
                earned = cores.sites[i].earned
                pack(cores, packer, prices, signed(i), residual.minimums[i], residual.capacities[i])
                changed |= cores.sites[i].earned != earned
        if not changed:
            return bound
        bound, need, count = prepare_cover(residual, relaxation, prices)
        bound += cheapest_cover(relaxation.cover, count, need, SKIP_NONE, np.inf, chosen)


@inline
def _shorten_cores(residual: Instance, relaxation: Relaxation, places: Array, prices: Array) -> None:
    """Cut each long core down to its most profitable lanes."""
    for i in live_sites(relaxation):
        if relaxation.cores.sites[i].room > _SHORT_CORE:
            shorten_core(
                relaxation.cores, places, prices, signed(i), residual.minimums[i], residual.capacities[i]
            )


@kernel
def _set_subgradient(
    residual: Instance, relaxation: Relaxation, packer: Packer, ascent: Ascent, weight: float
) -> None:
    """Set the subgradient, and add the chosen sites and lanes to their running sums with this weight."""
    cores, slope = relaxation.cores, ascent.slope
    for j in range(len(residual.demands)):
        slope[j] = residual.demands[j] > 0
    for i in live_sites(relaxation):
        if relaxation.chosen[i]:
            ascent.openness[i] += weight
            for k in range(cores.sites[i].first, cores.sites[i].end):
                slope[cores.customers[k]] -= cores.shares[k]
                packer.usage[packer.places[k]] += weight * cores.shares[k]
    set_count_slopes(relaxation, ascent, len(residual.demands))
    packer.usage[-1] += weight


@entry
def raise_bound(
    residual: Instance,
    relaxation: Relaxation,
    packer: Packer,
    ascent: Ascent,
    rule: StoppingRule,
    stop: Array,
) -> float:
    """Improve `ascent.prices`, and return the proven bound. The relaxation is left at its solution for them.

    `ascent.openness` and `packer.usage` get weighted sums of the steps' sites and lanes. Later steps weigh
    more.
    """
    pace, idle_laps, steps, trial = 1.0, 0, 0, ascent.trial
    copy(ascent.prices, trial)
    proven = value = _evaluate(residual, relaxation, packer, trial, proving=True)
    while proven < rule.cutoff and idle_laps < rule.patience and not is_raised(stop):
        gap, highest = min(rule.cutoff - proven, rule.reach), -np.inf
        for turn in range(rule.steps):
            steps += 1
            _set_subgradient(residual, relaxation, packer, ascent, float(steps * steps))
            is_flat = not step(
                ascent, relaxation.counts, len(residual.demands), pace * (proven + OVERSHOOT * gap - value)
            )
            if is_flat:  # The loads are a feasible plan, which should outweigh all earlier steps.
                _set_subgradient(residual, relaxation, packer, ascent, 2 * packer.usage[-1])
                idle_laps += 1
            if turn == 0:
                _shorten_cores(residual, relaxation, packer.places, trial)
            value = _evaluate(residual, relaxation, packer, trial, proving=False)
            if value > highest:
                highest = value
                copy(trial, ascent.peak)
            if is_flat or value >= proven + gap or is_raised(stop):
                break
        copy(ascent.peak, trial)
        value = _evaluate(residual, relaxation, packer, trial, proving=True)
        rise = (value - proven) / gap
        if rise > 0:
            proven = value
            if rise < rule.progress:
                idle_laps += 1
            copy(trial, ascent.prices)
            pace = next_pace(pace, rise)
            continue
        if pace < 0.2:  # Until then, a lap without gain shows only that the pace was too high.
            idle_laps += 1
        pace *= 0.5
        if not rise > -0.5:
            copy(ascent.prices, trial)
            fill(ascent.direction, 0.0)
            value = _evaluate(residual, relaxation, packer, trial, proving=True)
    if value != proven:
        value = _evaluate(residual, relaxation, packer, ascent.prices, proving=True)
    return value
