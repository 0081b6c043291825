"""Chooses what to branch on, by pseudocosts: a site, or the number of open sites in a set.

If one site is closed, its neighbour often takes its place and the bound hardly rises. What is fractional on a
map is the number of sites in a region, say 2.66 among 26 neighbours. Then the branches are "at most 2" and
"at least 3". The choices are numbered with the sites first and the sets after them.
"""

from typing import NamedTuple

import numpy as np

from cflp_xl.solvers.kernels.counts import members
from cflp_xl.solvers.kernels.instance import FREE, OPEN
from cflp_xl.solvers.kernels.jit import Array, inline, kernel
from cflp_xl.solvers.single_echelon.kernels.bounds.relaxation import Relaxation, live_sites

DOWN, UP = 0, 1  # The two branches: fewer open sites, and more.
_SUM, _TIMES = 0, 1  # The last axis of `history`.


class Choices(NamedTuple):
    """What is known about each possible branching."""

    history: Array  # By choice and side: the sum of the rises of the bound per distance, and their number.
    merits: Array  # By set: how much it is expected to matter before it has a history. A site has 1.
    counts: Array  # By choice, at the current node: how many of its sites are open, in fractions.
    priors: Array  # By choice, at the current node: its merit, or 0 if it is not a candidate.


def new_choices(m: int, merits: Array) -> Choices:
    """Allocate the choices for `m` sites, and for sets with these `merits`."""
    size = m + len(merits)
    return Choices(np.zeros((size, 2, 2)), merits, np.zeros(size), np.zeros(size))


@inline
def learn(choices: Choices, choice: int, side: int, rise: float, distance: float) -> None:
    """Record a pseudocost: the bound rose by `rise` on a branch that moved the count by `distance`."""
    if distance > 0.05:
        choices.history[choice, side, _SUM] += max(rise, 0.0) / distance
        choices.history[choice, side, _TIMES] += 1


@inline
def distance(choices: Choices, m: int, choice: int, side: int) -> float:
    """Return how far a branch moves the choice's count of open sites."""
    count = choices.counts[choice]
    return abs(side - (count if choice < m else count - np.floor(count)))


@kernel
def list_choices(relaxation: Relaxation, choices: Choices, openness: Array, with_sets: bool) -> None:
    """Set the counts and priors of the candidates: every free site and, if `with_sets`, each fractional set.

    A site is expected to matter more, the more it earns.
    """
    m, sites, decided = len(openness), relaxation.cores.sites, relaxation.decided
    earned = opened = 0.0
    for i in live_sites(relaxation):
        if decided[i] == FREE:
            earned, opened = earned + openness[i] * abs(sites[i].earned), opened + openness[i]
    for i in range(m):
        merit = (abs(sites[i].earned) * opened / earned) ** 1.5 if earned > 0 else 1.0
        choices.counts[i], choices.priors[i] = openness[i], max(merit, 1e-9) if decided[i] == FREE else 0.0
    for k in range(len(choices.merits)):
        count, partly_open = 0.0, 0
        if with_sets:
            for i in members(relaxation.counts.sets, k):  # Adding conditions is faster than branching.
                count += openness[i] if decided[i] == FREE else decided[i] == OPEN
                partly_open += decided[i] == FREE and openness[i] > 0
        low, high = relaxation.counts.limits[k, 0], relaxation.counts.limits[k, 1]
        fractional = partly_open > 0 and low < count < high and 0.05 < count - np.floor(count) < 0.95
        choices.counts[m + k], choices.priors[m + k] = count, choices.merits[k] if fractional else 0.0


@kernel
def pick(choices: Choices, m: int, gap: float, down_weight: float, max_observations: float) -> int:
    """Return the candidate whose two branches promise the largest product of rises in the bound, or -1.

    A choice's rises so far predict its next. The rise of the DOWN branch is raised to the power
    `down_weight`. Only choices that were observed at most `max_observations` times are considered.
    """
    history, rises, seen = choices.history, 0.0, 0.0
    for choice in range(len(history)):
        rises += history[choice, DOWN, _SUM] + history[choice, UP, _SUM]
        seen += history[choice, DOWN, _TIMES] + history[choice, UP, _TIMES]
    mean_rise = rises / seen if rises > 0 else gap
    best, best_score = -1, -1.0
    for choice in range(len(history)):
        if (
            choices.priors[choice] > 0
            and history[choice, DOWN, _TIMES] + history[choice, UP, _TIMES] <= max_observations
        ):
            score = 1.0
            trust = 1.0 if down_weight > 1 else 0.01  # The prior counts as so many observations.
            for side in range(2):
                summed, times = history[choice, side, _SUM], history[choice, side, _TIMES]
                rate = (summed / mean_rise + trust * choices.priors[choice]) / (times + trust)
                rise = max(rate * distance(choices, m, choice, side), 1e-3)
                score *= rise**down_weight if side == DOWN else rise
            if not score <= best_score:  # Also true of NaN, so that some candidate is always picked.
                best, best_score = choice, score
    return best
