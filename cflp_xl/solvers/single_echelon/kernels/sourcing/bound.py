"""The Lagrangian bound under single sourcing, and the subgradient steps that raise it.

It is the bound of `relaxation`, but a site earns only from whole customers (`packing`). Whole loads are
dear to find, so a site is rated by split demand until it is chosen. The steps are those of `ascent`. They
look only at each site's core, and a bound counts only after a pass over every lane of the node.
"""

from typing import NamedTuple

import numpy as np

from cflp_xl.solvers.kernels.cover import cheapest_cover
from cflp_xl.solvers.kernels.instance import Instance
from cflp_xl.solvers.kernels.jit import Array, copy, entry, fill, inline, is_raised, kernel, signed
from cflp_xl.solvers.single_echelon.kernels.bounds.cores import price_site
from cflp_xl.solvers.single_echelon.kernels.bounds.relaxation import Relaxation, arrange, live_sites
from cflp_xl.solvers.single_echelon.kernels.bounds.subgradient import Ascent, slope_of_levies, step
from cflp_xl.solvers.single_echelon.kernels.sourcing.packing import Packer, pack, sort_out_core

_OVERSHOOT = 1.2  # The target lies past the cutoff, so that the bound can cross it.
_SHORT_CORE = 32  # A site with no more lanes keeps them all.


class StoppingRule(NamedTuple):
    """An ascent ends after `patience` laps of `steps` that each close less than `progress` of the gap."""

    steps: int
    patience: int
    progress: float
    cutoff: float = np.inf
    reach: float = np.inf  # The gap is taken to be no wider.


@kernel
def _evaluate(left: Instance, relaxation: Relaxation, packer: Packer, prices: Array, proving: bool) -> float:
    """The bound at `prices`, which sets `chosen` and their loads. If `proving`, cores take in all lanes."""
    cores, chosen = relaxation.cores, relaxation.chosen
    for i in live_sites(relaxation):
        site, packer.packed[i] = cores.sites[i], False
        if proving:
            site.end = site.first + site.room
        if not chosen[i]:
            price_site(cores, prices, signed(i), left.minimums[i], left.capacities[i])
    bound = np.nan
    while True:
        changed = np.isnan(bound)
        for i in live_sites(relaxation):
            if chosen[i] and not packer.packed[i]:
                earned = cores.sites[i].earned
                pack(cores, packer, prices, signed(i), left.minimums[i], left.capacities[i])
                changed |= cores.sites[i].earned != earned
        if not changed:
            return bound
        bound, need, count = arrange(left, relaxation, prices)
        bound += cheapest_cover(relaxation.cover, count, need, -1, np.inf, chosen)


@inline
def _shorten_cores(left: Instance, relaxation: Relaxation, places: Array, prices: Array) -> None:
    for i in live_sites(relaxation):
        if relaxation.cores.sites[i].room > _SHORT_CORE:
            sort_out_core(relaxation.cores, places, prices, signed(i), left.minimums[i], left.capacities[i])


@kernel
def _take_slope(
    left: Instance, relaxation: Relaxation, packer: Packer, ascent: Ascent, weight: float
) -> None:
    """Find the slope, and add the chosen sites and lanes to their sums with this weight."""
    cores, slope = relaxation.cores, ascent.slope
    for j in range(len(left.demands)):
        slope[j] = left.demands[j] > 0
    for i in live_sites(relaxation):
        if relaxation.chosen[i]:
            ascent.openness[i] += weight
            for k in range(cores.sites[i].first, cores.sites[i].end):
                slope[cores.customers[k]] -= cores.shares[k]
                packer.usage[packer.places[k]] += weight * cores.shares[k]
    slope_of_levies(relaxation, ascent, len(left.demands))
    packer.usage[-1] += weight


@entry
def raise_bound(
    left: Instance, relaxation: Relaxation, packer: Packer, ascent: Ascent, aim: StoppingRule, stop: Array
) -> float:
    """Improve `prices`, and leave the relaxation as it is at them. Gives the proven bound.

    `openness` and `usage` sum the steps' sites and lanes by weight. The later steps weigh more.
    """
    pace, idle, steps, trial = 1.0, 0, 0, ascent.trial
    copy(ascent.prices, trial)
    proven = value = _evaluate(left, relaxation, packer, trial, True)
    while proven < aim.cutoff and idle < aim.patience and not is_raised(stop):
        gap, highest = min(aim.cutoff - proven, aim.reach), -np.inf
        for turn in range(aim.steps):
            steps += 1
            _take_slope(left, relaxation, packer, ascent, float(steps * steps))
            level = not step(
                ascent, relaxation.counts, len(left.demands), pace * (proven + _OVERSHOOT * gap - value)
            )
            if level:  # The loads make a plan, which is to outweigh all before it.
                _take_slope(left, relaxation, packer, ascent, 2 * packer.usage[-1])
                idle += 1
            if turn == 0:
                _shorten_cores(left, relaxation, packer.places, trial)
            value = _evaluate(left, relaxation, packer, trial, False)
            if value > highest:
                highest = value
                copy(trial, ascent.peak)
            if level or value >= proven + gap or is_raised(stop):
                break
        copy(ascent.peak, trial)
        value = _evaluate(left, relaxation, packer, trial, True)
        rise = (value - proven) / gap
        if rise > 0:
            proven, idle = value, idle + (rise < aim.progress)
            copy(trial, ascent.prices)
            pace = 0.6 * pace if rise < 0.02 * pace else min(2 * pace, 1.0) if rise > 0.5 * pace else pace
            continue
        idle, pace = idle + (pace < 0.2), 0.5 * pace  # At first a loss shows only too high a pace.
        if not rise > -0.5:
            copy(ascent.prices, trial)
            fill(ascent.direction, 0.0)
            value = _evaluate(left, relaxation, packer, trial, True)
    if value != proven:
        value = _evaluate(left, relaxation, packer, ascent.prices, True)
    return value
