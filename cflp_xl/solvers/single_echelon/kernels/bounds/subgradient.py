"""Raising the Lagrangian bound by a deflected subgradient.

Each step goes along a running blend of the slopes, as far as would reach the target if L were linear
(Polyak's rule), times a pace that falls when steps stop paying. The same blend of the chosen sets
estimates how far each site is open in the relaxation, which guides branching and rounding.
"""

from typing import NamedTuple

import numpy as np

from cflp_xl.solvers.kernels.counts import Counts, rows_in_force
from cflp_xl.solvers.kernels.instance import Instance
from cflp_xl.solvers.kernels.jit import Array, copy, fill, inline, is_raised, kernel, vector
from cflp_xl.solvers.single_echelon.kernels.bounds.relaxation import Relaxation, evaluate, live_sites

_MEMORY = 0.7  # Of the last direction, in the next one.
_OVERSHOOT = 1.2  # The target lies past the cutoff, so that the bound can cross it.


class Ascent(NamedTuple):
    prices: Array  # The best that have been proven.
    trial: Array
    peak: Array  # The best on the cores in this lap.
    slope: Array
    direction: Array
    weights: Array  # A price moves by its slope over its weight.
    openness: Array
    usual_load: float  # Of an open site.


class Effort(NamedTuple):
    """How a node is bounded, in laps of `steps`.

    `ascend` ends after `patience` laps that each close less than `progress` of the gap. `climb` ends after
    `patience` laps in all, or when it can hope to close no more than `progress` of the gap.
    """

    primal_dual: bool
    steps: int
    patience: int
    progress: float
    proofs: int = 1  # `climb` looks at every lane after so many laps.
    pace: float = 0.0  # Its step on a price, as a share of the premium.
    premium: float = 0.0  # What is usual for a customer's price above its cheapest lane.


def new_ascent(instance: Instance, sets: int, usual_load: float) -> Ascent:
    n = len(instance.demands)
    weights = np.full(n + sets, 1 / usual_load)
    weights[:n] = instance.demands
    weights[n] *= 3  # The levy on all sites acts on every site at once.
    prices, trial, peak, slope, direction = np.zeros((5, n + sets))
    return Ascent(prices, trial, peak, slope, direction, weights, np.zeros(len(instance.fixed)), usual_load)


@kernel
def _subgradient(instance: Instance, relaxation: Relaxation, ascent: Ascent) -> None:
    """The slope of L at the prices last evaluated, over `weights`: for a customer, its unserved share."""
    n, cores, prices, slope = len(instance.demands), relaxation.cores, ascent.trial, ascent.slope
    fill(slope[:n], 1.0)
    for i in live_sites(relaxation):
        if relaxation.chosen[i]:
            rent, share = cores.sites[i].rent, cores.sites[i].share
            for k in range(cores.sites[i].first, cores.sites[i].end):
                profit = prices[cores.customers[k]] - cores.costs[k]
                slope[cores.customers[k]] -= (profit > rent) + share * (profit == rent)
    slope_of_levies(relaxation, ascent, n)


@kernel
def slope_of_levies(relaxation: Relaxation, ascent: Ascent, n: int) -> None:
    prices, slope = ascent.trial, ascent.slope
    fill(slope[n:], 0.0)
    for row in rows_in_force(relaxation.counts):
        count, levy = 0, prices[n + row.set]
        for i in relaxation.counts.sites[row.first : row.end]:
            count += relaxation.chosen[i]
        limit = row.high if levy > 0 else row.low if levy < 0 else min(max(count, row.low), row.high)
        slope[n + row.set] = (count - limit) / ascent.weights[n + row.set]


@vector
def _weighted_square(weights: Array, values: Array) -> float:
    total = 0.0
    for k in range(len(weights)):
        total += weights[k] * values[k] * values[k]
    return total


@inline
def step(ascent: Ascent, counts: Counts, n: int, rise: float) -> bool:
    """Move `trial` so that a linear L would gain `rise`. False if L is level there."""
    slope, direction, trial = ascent.slope, ascent.direction, ascent.trial
    steepness = _weighted_square(ascent.weights, slope)
    if steepness > 0:
        for k in range(len(slope)):
            direction[k] = slope[k] + _MEMORY * direction[k]
        stride = rise / max(_weighted_square(ascent.weights, direction), 0.01 * steepness)
        for k in range(len(slope)):
            trial[k] += stride * direction[k]
        for row in rows_in_force(counts):  # A levy rests at 0 before it turns to the other limit.
            k = n + row.set
            before = trial[k] - stride * direction[k]
            turned = trial[k] * (before if abs(before) > 1e-12 * abs(trial[k]) else slope[k]) <= 0
            if turned and row.low < row.high:
                trial[k] = direction[k] = 0.0
    return steepness > 0


@inline
def _reach(instance: Instance, prices: Array) -> float:
    """A rise in the bound that is in proportion to the prices, for when the best plan is far off."""
    premium = 0.0
    for j in range(len(instance.demands)):
        premium += instance.demands[j] * abs(prices[j] - instance.nearest_costs[instance.starts[j]])
    return max(0.2 * premium, 1e-3 * instance.total_demand * instance.usual_spread)


@kernel
def ascend(
    instance: Instance, relaxation: Relaxation, ascent: Ascent, cutoff: float, effort: Effort, stop: Array
) -> float:
    """Improve `prices` until the bound reaches `cutoff` or stalls. Gives the proven bound at them.

    The relaxation is left as it is at those prices.
    """
    pace, idle, failures, steps, proven, value = 1.0, 0, 0, 0, -np.inf, -np.inf
    fill(ascent.openness, 0.0)
    while True:
        if value == -np.inf:  # Start, or start again, from the best prices.
            copy(ascent.prices, ascent.trial)
            fill(ascent.direction, 0.0)
            value = proven = evaluate(instance, relaxation, ascent.prices, True)
            if proven >= cutoff or idle >= effort.patience or is_raised(stop):
                return proven
        gap = min(cutoff - proven, _reach(instance, ascent.prices))
        highest = -np.inf
        for _ in range(effort.steps):
            steps += 1
            blend = max(1 / steps, 0.7 / effort.steps)
            for i in live_sites(relaxation):
                ascent.openness[i] += blend * (relaxation.chosen[i] - ascent.openness[i])
            _subgradient(instance, relaxation, ascent)
            step(ascent, relaxation.counts, len(instance.demands), pace * (proven + _OVERSHOOT * gap - value))
            value = evaluate(instance, relaxation, ascent.trial, False)
            if value > highest:
                highest = value
                copy(ascent.trial, ascent.peak)
            if value >= proven + gap or is_raised(stop):
                break
        if highest > proven:
            value = highest = evaluate(instance, relaxation, ascent.peak, True)
            copy(ascent.peak, ascent.trial)
        rise = (highest - proven) / gap
        if rise > 0:
            proven, failures = highest, 0
            copy(ascent.peak, ascent.prices)
            idle += rise < effort.progress
            pace = 0.6 * pace if rise < 0.02 * pace else min(2 * pace, 1.0) if rise > 0.5 * pace else pace
        else:
            idle += pace < 0.2  # Until then, a lap without gain shows only that the pace was too high.
            pace, failures = 0.4 * pace, failures + 1
        finished = proven >= cutoff or idle >= effort.patience or is_raised(stop)
        if rise > 0 and finished:
            return proven
        if finished or failures > 1 or not rise > -0.5:
            value = -np.inf
