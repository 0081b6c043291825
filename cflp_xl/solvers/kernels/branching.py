"""A dive: branch and bound, depth first, from one node and for a set number of nodes.

A dive depends only on what it is given and never on earlier dives, so any thread may run it.
"""

from typing import NamedTuple

import numpy as np

from cflp_xl.solvers.kernels.ascent import Ascent, Effort, ascend, new_ascent
from cflp_xl.solvers.kernels.cover import cheapest_cover
from cflp_xl.solvers.kernels.instance import CLOSED, FREE, OPEN, Instance
from cflp_xl.solvers.kernels.jit import Array, Records, copy, entry, fill, inline, kernel, raised
from cflp_xl.solvers.kernels.relaxation import (
    Relaxation,
    arrange,
    choose_core,
    list_live,
    new_relaxation,
    price_count,
    settle,
)
from cflp_xl.solvers.kernels.rounding import Trial, new_trial, round_openness, try_set
from cflp_xl.solvers.kernels.simplex import Best

MOST_NODES = 24  # In one dive.
BRANCH = np.dtype(
    [
        ("bound", np.float64),
        ("parent_bound", np.float64),
        ("distance", np.float64),  # How far the branch moved its site's openness.
        ("site", np.int64),  # -1 at the root.
    ]
)


class Stack(NamedTuple):
    """Nodes that wait, a row each."""

    branches: Records
    decided: Array
    prices: Array


class Diver(NamedTuple):
    relaxation: Relaxation
    ascent: Ascent
    trial: Trial
    stack: Stack
    flipped: Array  # The bound if a site went the other way than the relaxation chose.
    history: Array  # By site and side: the summed rise of the bound per distance, and the number of rises.


def new_diver(instance: Instance, usual_load: float) -> Diver:
    m, rows = len(instance.fixed), MOST_NODES + 2
    stack = Stack(
        np.zeros(rows, BRANCH), np.zeros((rows, m), np.uint8), np.zeros((rows, price_count(instance)))
    )
    ascent = new_ascent(instance, usual_load)
    return Diver(
        new_relaxation(instance), ascent, new_trial(instance), stack, np.zeros(m), np.zeros((m, 2, 2))
    )


@inline
def cutoff(best: Best, grain: float) -> float:
    """A node with this bound holds no cheaper plan. Costs of plans are multiples of `grain`, if not 0."""
    return best.cost[0] - max(1e-9 * abs(best.cost[0]), 0.99 * grain)


@kernel
def _fix_sites(instance: Instance, diver: Diver, limit: float) -> int:
    """Decide each site whose other way would lift the bound to `limit`. Gives the number still free."""
    relaxation, flipped, cover = diver.relaxation, diver.flipped, diver.relaxation.cover
    chosen = relaxation.chosen
    base, need, count = arrange(instance, relaxation, diver.ascent.prices)
    bound = base + cheapest_cover(cover, count, need, -1, np.inf, chosen)
    for i in relaxation.live[: relaxation.live[-1]]:
        net = relaxation.sites[i].net
        flipped[i] = bound + abs(net)
        if relaxation.decided[i] == FREE and net <= 0 and flipped[i] < limit:
            rest = base - net
            flipped[i] = rest + cheapest_cover(
                cover, count, need + instance.capacities[i], count, limit - rest, chosen
            )
    for place in range(count):
        i = cover.sites[place]
        rest = base if chosen[i] else base + cover.costs[place]
        left = need if chosen[i] else need - cover.sizes[place]
        least = cheapest_cover(cover, count, left, place, limit - rest, chosen)
        flipped[i] = rest + least if least < limit - rest else np.inf
    free = 0
    for i in relaxation.live[: relaxation.live[-1]]:
        if relaxation.decided[i] == FREE and flipped[i] >= limit:
            relaxation.decided[i] = chosen[i]
        free += relaxation.decided[i] == FREE
    return free


@kernel
def _pick_site(instance: Instance, diver: Diver, gap: float) -> int:
    """The free site whose two branches promise the largest product of rises in the bound.

    A site's rises so far predict its next. A site with few is expected to matter as much as it earns.
    The closed side weighs more, which made the smallest trees on the paper's and Cornuéjols' instances.
    """
    relaxation, history = diver.relaxation, diver.history
    rises = seen = 0.0
    for i in range(len(history)):
        rises += history[i, 0, 0] + history[i, 1, 0]
        seen += history[i, 0, 1] + history[i, 1, 1]
    usual = rises / seen if rises > 0 else gap
    earned = count = 0.0
    for i in relaxation.live[: relaxation.live[-1]]:
        if relaxation.decided[i] == FREE:
            earned += diver.ascent.openness[i] * relaxation.sites[i].earned
            count += diver.ascent.openness[i]
    best, most = -1, -1.0
    for i in relaxation.live[: relaxation.live[-1]]:
        if relaxation.decided[i] == FREE:
            score = 1.0
            prior = usual * (relaxation.sites[i].earned * count / earned if earned > 0 else 1.0) ** 1.5
            for side in range(2):
                rate = (history[i, side, 0] + prior) / (history[i, side, 1] + 1)
                rise = rate * abs(side - diver.ascent.openness[i])
                score *= (max(rise, 1e-3 * usual) / usual) ** (1.5 if side == CLOSED else 1.0)
            if not score <= most:
                best, most = i, score
    return best


@kernel
def _push_children(diver: Diver, top: int, site: int, bound: float) -> None:
    """Replace the node at `top` by its two children, the likelier one uppermost."""
    stack, openness = diver.stack, diver.ascent.openness[site]
    likely = OPEN if openness >= 0.7 else CLOSED
    for row, side in (top, 1 - likely), (top + 1, likely):
        copy(diver.relaxation.decided, stack.decided[row])
        copy(diver.ascent.prices, stack.prices[row])
        stack.decided[row, site] = side
        branch = stack.branches[row]
        branch.bound = bound if side == diver.relaxation.chosen[site] else max(bound, diver.flipped[site])
        branch.parent_bound, branch.distance, branch.site = bound, abs(side - openness), site


@kernel
def _visit(
    instance: Instance, diver: Diver, top: int, best: Best, grain: float, effort: Effort, stop: Array
) -> int:
    """Close the node at `top` or branch on it. Gives the number of nodes that then stand in its place."""
    relaxation, ascent, trial, branch = diver.relaxation, diver.ascent, diver.trial, diver.stack.branches[top]
    copy(diver.stack.decided[top], relaxation.decided)
    copy(diver.stack.prices[top], ascent.prices)
    if branch.bound >= cutoff(best, grain) or not settle(instance, relaxation.decided):
        return 0
    list_live(relaxation)
    bound = ascend(instance, relaxation, ascent, cutoff(best, grain), effort, stop)
    branch.bound = max(branch.bound, bound)
    if branch.site >= 0 and branch.distance > 0.05:
        record = diver.history[branch.site, relaxation.decided[branch.site]]
        record[0] += max(min(bound, cutoff(best, grain)) - branch.parent_bound, 0.0) / branch.distance
        record[1] += 1
    if bound < cutoff(best, grain):
        free = _fix_sites(instance, diver, cutoff(best, grain))
        round_openness(instance, relaxation.decided, ascent.openness, trial)
        try_set(instance, relaxation, trial, free == 0, best, stop)
        if free == 0:  # The rounded set was the node's only one.
            return 1 if raised(stop) else 0
    if bound >= cutoff(best, grain):
        return 0
    _push_children(diver, top, _pick_site(instance, diver, cutoff(best, grain) - bound), branch.bound)
    return 2


@entry
def dive(
    instance: Instance, diver: Diver, best: Best, grain: float, effort: Effort, nodes: int, stop: Array
) -> int:
    """Search from the node in row 0 of the stack. Gives the number of nodes left on the stack."""
    relaxation, stack = diver.relaxation, diver.stack
    copy(best.nodes, diver.trial.basis.nodes)
    fill(diver.trial.seen, 0)
    for i in range(len(instance.fixed)):
        relaxation.sites[i].rent = relaxation.sites[i].edge = 0.0
        if stack.decided[0, i] != CLOSED and not raised(stop):
            choose_core(instance, relaxation, stack.prices[0], i)
    size = 1
    for _ in range(nodes):
        if size == 0 or raised(stop):
            break
        size += _visit(instance, diver, size - 1, best, grain, effort, stop) - 1
    return size
