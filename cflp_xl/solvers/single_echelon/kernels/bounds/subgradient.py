"""Raises the Lagrangian bound L by a deflected subgradient method.

Each step goes along a running blend of the subgradients, or slopes. Its length is that which would reach the
target if L were linear (Polyak's rule), times a factor, the pace, that falls when steps stop paying. A like
blend of the chosen sets estimates how far each site is open in the relaxation, which guides branching and
rounding.

A lap is a series of steps on the cores, after which the bound is proven on every lane.
"""

from typing import NamedTuple

import numpy as np

from cflp_xl.solvers.kernels.counts import Counts, rows_in_force
from cflp_xl.solvers.kernels.instance import Instance
from cflp_xl.solvers.kernels.jit import Array, copy, fill, inline, is_raised, kernel, vector
from cflp_xl.solvers.single_echelon.kernels.bounds.relaxation import Relaxation, evaluate, live_sites

_DEFLECTION = 0.7  # The weight of the last direction in the next one.
OVERSHOOT = 1.2  # The target lies past the cutoff, so that the bound can cross it.


class Ascent(NamedTuple):
    """The state of the method. All but the last two fields are by price: the customers', then the sets'."""

    prices: Array  # The prices with the best proven bound.
    trial: Array  # The prices of the current step.
    peak: Array  # The prices with the best bound on the cores in this lap.
    slope: Array  # The latest subgradient.
    direction: Array  # The running blend of the slopes.
    weights: Array  # A price moves by its slope over its weight.
    openness: Array  # By site.
    usual_load: float  # The throughput of a typical open site.


class Effort(NamedTuple):
    """How long to work on the bound of a node, in laps of `steps` steps.

    The subgradient method ends after `patience` laps that each close less than the share `progress` of the
    gap. The primal-dual method ends after `patience` laps in all, or when it can hope to close no more than
    that share.
    """

    primal_dual: bool  # Whether to use the primal-dual method instead of subgradients.
    steps: int
    patience: int
    progress: float
    proofs: int = 1  # The primal-dual method proves its bound after every so many laps.
    pace: float = 0.0  # Its step on a price, as a share of the premium.
    premium: float = 0.0  # How far a typical customer's price is above its cheapest lane.


def new_ascent(instance: Instance, sets: int, usual_load: float) -> Ascent:
    """Allocate the state for the instance's customers and so many `sets` of sites."""
    n = len(instance.demands)
    weights = np.full(n + sets, 1 / usual_load)
    weights[:n] = instance.demands
    weights[n] *= 3  # The count price of all sites acts on every site at once.
    prices, trial, peak, slope, direction = np.zeros((5, n + sets))
    return Ascent(prices, trial, peak, slope, direction, weights, np.zeros(len(instance.fixed)), usual_load)


@kernel
def _set_subgradient(instance: Instance, relaxation: Relaxation, ascent: Ascent) -> None:
    """Set the slope of L at the prices last evaluated, divided by `weights`.

    For a customer, this is the share of its demand that the relaxation leaves unserved.
    """
    n, cores, prices, slope = len(instance.demands), relaxation.cores, ascent.trial, ascent.slope
    fill(slope[:n], 1.0)
    for i in live_sites(relaxation):
        if relaxation.chosen[i]:
            rent, share = cores.sites[i].rent, cores.sites[i].share
            for k in range(cores.sites[i].first, cores.sites[i].end):
                profit = prices[cores.customers[k]] - cores.costs[k]
                # Without branches, which would be mispredicted in this innermost loop.
                slope[cores.customers[k]] -= (profit > rent) + share * (profit == rent)
    set_count_slopes(relaxation, ascent, n)


@kernel
def set_count_slopes(relaxation: Relaxation, ascent: Ascent, n: int) -> None:
    """Set the slope in each count price: by how many sites its limit is broken, over its weight."""
    prices, slope = ascent.trial, ascent.slope
    fill(slope[n:], 0.0)
    for row in rows_in_force(relaxation.counts):
        count, price = 0, prices[n + row.set]
        for i in relaxation.counts.sites[row.first : row.end]:
            count += relaxation.chosen[i]
        if price > 0:
            limit = row.high
        elif price < 0:
            limit = row.low
        else:
            limit = min(max(count, row.low), row.high)
        slope[n + row.set] = (count - limit) / ascent.weights[n + row.set]


@vector
def _weighted_square(weights: Array, values: Array) -> float:
    total = 0.0
    for k in range(len(weights)):
        total += weights[k] * values[k] * values[k]
    return total


@inline
def step(ascent: Ascent, counts: Counts, n: int, rise: float) -> bool:
    """Move `trial` so far that a linear L would gain `rise`. Returns False if the slope is 0."""
    slope, direction, trial = ascent.slope, ascent.direction, ascent.trial
    squared_slope = _weighted_square(ascent.weights, slope)
    if squared_slope > 0:
        for k in range(len(slope)):
            direction[k] = slope[k] + _DEFLECTION * direction[k]
        length = rise / max(_weighted_square(ascent.weights, direction), 0.01 * squared_slope)
        for k in range(len(slope)):
            trial[k] += length * direction[k]
        for row in rows_in_force(counts):  # A count price rests at 0 before it turns to the other limit.
            k = n + row.set
            before = trial[k] - length * direction[k]
            turned = trial[k] * (before if abs(before) > 1e-12 * abs(trial[k]) else slope[k]) <= 0
            if turned and row.low < row.high:
                trial[k] = direction[k] = 0.0
    return squared_slope > 0


@inline
def _attainable_rise(instance: Instance, prices: Array) -> float:
    """Return a rise of the bound to aim for when the cutoff is far off, in proportion to the prices."""
    premium = 0.0
    for j in range(len(instance.demands)):
        premium += instance.demands[j] * abs(prices[j] - instance.nearest_costs[instance.starts[j]])
    return max(0.2 * premium, 1e-3 * instance.total_demand * instance.usual_spread)


@inline
def next_pace(pace: float, rise: float) -> float:
    """Return the pace for the next lap, after one that closed the share `rise` of the gap."""
    if rise < 0.02 * pace:
        return 0.6 * pace
    if rise > 0.5 * pace:
        return min(2 * pace, 1.0)
    return pace


@kernel
def ascend(
    instance: Instance, relaxation: Relaxation, ascent: Ascent, cutoff: float, effort: Effort, stop: Array
) -> float:
    """Improve `ascent.prices` until the bound reaches `cutoff` or stalls. Returns the proven bound.

    The relaxation is left at its solution for those prices.
    """
    pace, proven, value = 1.0, -np.inf, -np.inf
    idle_laps = failures = steps = 0
    fill(ascent.openness, 0.0)
    while True:
        if value == -np.inf:  # Start, or start again, from the best prices.
            copy(ascent.prices, ascent.trial)
            fill(ascent.direction, 0.0)
            value = proven = evaluate(instance, relaxation, ascent.prices, proving=True)
            if proven >= cutoff or idle_laps >= effort.patience or is_raised(stop):
                return proven
        gap = min(cutoff - proven, _attainable_rise(instance, ascent.prices))
        highest = -np.inf
        for _ in range(effort.steps):
            steps += 1
            blend = max(1 / steps, 0.7 / effort.steps)
            for i in live_sites(relaxation):
                ascent.openness[i] += blend * (relaxation.chosen[i] - ascent.openness[i])
            _set_subgradient(instance, relaxation, ascent)
            step(ascent, relaxation.counts, len(instance.demands), pace * (proven + OVERSHOOT * gap - value))
            value = evaluate(instance, relaxation, ascent.trial, proving=False)
            if value > highest:
                highest = value
                copy(ascent.trial, ascent.peak)
            if value >= proven + gap or is_raised(stop):
                break
        if highest > proven:
            value = highest = evaluate(instance, relaxation, ascent.peak, proving=True)
            copy(ascent.peak, ascent.trial)
        rise = (highest - proven) / gap
        if rise > 0:
            proven, failures = highest, 0
            copy(ascent.peak, ascent.prices)
            if rise < effort.progress:
                idle_laps += 1
            pace = next_pace(pace, rise)
        else:
            if pace < 0.2:  # Until then, a lap without gain shows only that the pace was too high.
                idle_laps += 1
            pace, failures = 0.4 * pace, failures + 1
        finished = proven >= cutoff or idle_laps >= effort.patience or is_raised(stop)
        if rise > 0 and finished:
            return proven
        if finished or failures > 1 or not rise > -0.5:
            value = -np.inf
