"""What to branch on: a site, or the number of open sites in a set.

Close one site, and its neighbour takes its place. What is fractional on a map is the number in a region,
say 2.66 among 26 neighbours, and then the branches are "at most 2" and "at least 3". Choices are numbered
with the sites first and the sets after them.
"""

from typing import NamedTuple

import numpy as np

from cflp_xl.solvers.kernels.counts import members
from cflp_xl.solvers.kernels.instance import FREE, OPEN
from cflp_xl.solvers.kernels.jit import Array, inline, kernel
from cflp_xl.solvers.single_echelon.kernels.bounds.relaxation import Relaxation, live_sites

DOWN, UP = 0, 1


class Choices(NamedTuple):
    history: Array  # By choice and side: the summed rise of the bound per distance, and the number of rises.
    merits: Array  # By set: how much it is expected to matter before it has a history, beside a site.
    counts: Array  # By choice, at the node in hand: how many of its sites are open, in fractions.
    priors: Array  # Likewise, its merit; 0 if it is no candidate.


def new_choices(m: int, merits: Array) -> Choices:
    size = m + len(merits)
    return Choices(np.zeros((size, 2, 2)), merits, np.zeros(size), np.zeros(size))


@inline
def learn(choices: Choices, choice: int, side: int, rise: float, distance: float) -> None:
    if distance > 0.05:
        choices.history[choice, side, 0] += max(rise, 0.0) / distance
        choices.history[choice, side, 1] += 1


@inline
def distance(choices: Choices, m: int, choice: int, side: int) -> float:
    """How far a branch moves the count."""
    count = choices.counts[choice]
    return abs(side - (count if choice < m else count - np.floor(count)))


@kernel
def list_choices(relaxation: Relaxation, choices: Choices, openness: Array, with_sets: bool) -> None:
    """Every free site, which is expected to matter as much as it earns; and each fractional set."""
    m, sites, decided = len(openness), relaxation.cores.sites, relaxation.decided
    earned = opened = 0.0
    for i in live_sites(relaxation):
        if decided[i] == FREE:
            earned, opened = earned + openness[i] * abs(sites[i].earned), opened + openness[i]
    for i in range(m):
        merit = (abs(sites[i].earned) * opened / earned) ** 1.5 if earned > 0 else 1.0
        choices.counts[i], choices.priors[i] = openness[i], max(merit, 1e-9) if decided[i] == FREE else 0.0
    for k in range(len(choices.merits)):
        count, partly = 0.0, 0
        for i in members(relaxation.counts.sets, k)[: m if with_sets else 0]:
            count += openness[i] if decided[i] == FREE else decided[i] == OPEN
            partly += decided[i] == FREE and openness[i] > 0
        low, high = relaxation.counts.limits[k, 0], relaxation.counts.limits[k, 1]
        fractional = partly > 0 and low < count < high and 0.05 < count - np.floor(count) < 0.95
        choices.counts[m + k], choices.priors[m + k] = count, choices.merits[k] if fractional else 0.0


@kernel
def pick(choices: Choices, m: int, gap: float, down_weight: float, most_seen: float) -> int:
    """The candidate whose two branches promise the largest product of rises in the bound, or -1.

    A choice's rises so far predict its next. Only those with up to `most_seen` rises are considered.
    """
    history, rises, seen = choices.history, 0.0, 0.0
    for choice in range(len(history)):
        rises += history[choice, DOWN, 0] + history[choice, UP, 0]
        seen += history[choice, DOWN, 1] + history[choice, UP, 1]
    usual = rises / seen if rises > 0 else gap
    best, most = -1, -1.0
    for choice in range(len(history)):
        if choices.priors[choice] > 0 and history[choice, DOWN, 1] + history[choice, UP, 1] <= most_seen:
            score, trust = 1.0, 1.0 if down_weight > 1 else 0.01
            for side in range(2):
                summed, times = history[choice, side, 0], history[choice, side, 1]
                rate = (summed / usual + trust * choices.priors[choice]) / (times + trust)
                rise = max(rate * distance(choices, m, choice, side), 1e-3)
                score *= rise**down_weight if side == DOWN else rise
            if not score <= most:
                best, most = choice, score
    return best
