"""A dive: branch and bound, depth first, from one node and for a set number of nodes.

A dive depends only on what it is given and never on earlier dives, so any thread may run it.
"""

from typing import NamedTuple

import numpy as np

from cflp_xl.solvers.kernels.counts import Sets
from cflp_xl.solvers.kernels.instance import FREE, Instance
from cflp_xl.solvers.kernels.jit import Array, Records, copy, entry, fill, inline, is_raised, kernel
from cflp_xl.solvers.single_echelon.kernels.bounds.cores import forget_cores
from cflp_xl.solvers.single_echelon.kernels.bounds.primal_dual import Saddle, climb, new_saddle
from cflp_xl.solvers.single_echelon.kernels.bounds.relaxation import (
    Relaxation,
    fix_sites,
    new_relaxation,
    take_decisions,
)
from cflp_xl.solvers.single_echelon.kernels.bounds.subgradient import Ascent, Effort, ascend, new_ascent
from cflp_xl.solvers.single_echelon.kernels.search.branching import (
    DOWN,
    UP,
    Choices,
    distance,
    learn,
    list_choices,
    new_choices,
    pick,
)
from cflp_xl.solvers.single_echelon.kernels.search.rounding import Trial, new_trial, round_openness, try_set
from cflp_xl.solvers.single_echelon.kernels.transport.simplex import Incumbent

MOST_NODES = 24  # In one dive.
BRANCH = np.dtype(
    [
        ("bound", np.float64),
        ("parent_level", np.float64),
        ("distance", np.float64),  # How far the branch moved its count; 0 at the root.
        ("choice", np.int64),
        ("side", np.int64),
    ]
)


class Stack(NamedTuple):
    """Nodes that wait, a row each."""

    branches: Records
    decided: Array
    limits: Array
    prices: Array
    openness: Array


class DiveSettings(NamedTuple):
    """What a dive is to do."""

    effort: Effort
    grain: float  # Costs of plans are multiples of this, if it is not 0.
    nodes: int  # With 0 the first node is bounded and not branched on.
    probes: int = 0  # At each node, so many choices without a history are tried out.
    ceiling: float = np.inf  # The dive ends at a node with a higher bound.
    rounding: float = 1.0  # A node is rounded to a plan if no more than this share of it is fractional.
    fresh_start: bool = True  # Else the diver still has the cores for this node.


class DiveWorkspace(NamedTuple):
    relaxation: Relaxation
    ascent: Ascent
    saddle: Saddle
    choices: Choices
    trial: Trial
    stack: Stack
    flipped: Array  # The bound if a site went the other way than the relaxation chose.


def new_dive_workspace(instance: Instance, sets: Sets, merits: Array, usual_load: float) -> DiveWorkspace:
    m, n, count, rows = len(instance.fixed), len(instance.demands), len(merits), MOST_NODES + 2
    stack = Stack(
        np.zeros(rows, BRANCH),
        np.zeros((rows, m), np.uint8),
        np.zeros((rows, count, 2), np.int32),
        np.zeros((rows, n + count)),
        np.zeros((rows, m)),
    )
    tools = new_ascent(instance, count, usual_load), new_saddle(instance), new_choices(m, merits)
    return DiveWorkspace(new_relaxation(instance, sets), *tools, new_trial(instance), stack, np.zeros(m))


@inline
def cutoff(best: Incumbent, grain: float) -> float:
    """A node with this bound holds no cheaper plan."""
    return best.cost[0] - max(1e-9 * abs(best.cost[0]), 0.99 * grain)


@kernel
def _child(stack: Stack, choices: Choices, parent: int, row: int, choice: int, side: int) -> None:
    """Put in `row` one branch of the node in the row `parent`."""
    m = stack.decided.shape[1]
    copy(stack.decided[parent], stack.decided[row])
    copy(stack.prices[parent], stack.prices[row])
    copy(stack.openness[parent], stack.openness[row])
    for k in range(stack.limits.shape[1]):
        stack.limits[row, k, 0], stack.limits[row, k, 1] = (
            stack.limits[parent, k, 0],
            stack.limits[parent, k, 1],
        )
    if choice < m:
        stack.decided[row, choice] = side
    else:
        stack.limits[row, choice - m, 1 - side] = int(choices.counts[choice]) + side
    branch = stack.branches[row]
    branch.bound, branch.parent_level = stack.branches[parent].bound, stack.branches[parent].parent_level
    branch.distance, branch.choice, branch.side = distance(choices, m, choice, side), choice, side


@kernel
def _bound(
    instance: Instance, diver: DiveWorkspace, row: int, limit: float, effort: Effort, stop: Array
) -> float:
    """Take up the node in `row`, raise its bound, and learn from the rise. Gives the level it reached."""
    relaxation, ascent, stack, branch = diver.relaxation, diver.ascent, diver.stack, diver.stack.branches[row]
    copy(stack.decided[row], relaxation.decided)
    copy(stack.prices[row], ascent.prices)
    for k in range(stack.limits.shape[1]):
        copy(stack.limits[row, k], relaxation.counts.limits[k])
    if not take_decisions(relaxation, ascent.prices[len(instance.demands) :]):
        branch.bound = np.inf
        return np.inf
    for i in range(len(ascent.openness)):
        ascent.openness[i] = (
            stack.openness[row, i] if relaxation.decided[i] == FREE else relaxation.decided[i]
        )
    if effort.primal_dual:
        bound, level = climb(instance, relaxation, diver.saddle, ascent, limit, effort, stop)
    else:
        bound = level = ascend(instance, relaxation, ascent, limit, effort, stop)
    branch.bound = max(branch.bound, bound)
    learn(diver.choices, branch.choice, branch.side, min(level, limit) - branch.parent_level, branch.distance)
    return min(level, limit)


@inline
def _fractional(openness: Array) -> float:
    """The share of the open sites that rounding would have to move."""
    moved, opened = 0.0, 1e-9
    for value in openness:
        moved, opened = moved + min(value, 1 - value), opened + value
    return moved / opened


@inline
def _conclude(
    instance: Instance, diver: DiveWorkspace, row: int, best: Incumbent, orders: DiveSettings, stop: Array
) -> bool:
    """Fix sites at the node just bounded, round it, and put it back in `row`. False if that closes it."""
    relaxation, ascent, stack = diver.relaxation, diver.ascent, diver.stack
    free = fix_sites(instance, relaxation, ascent.prices, cutoff(best, orders.grain), diver.flipped)
    if free == 0 or _fractional(ascent.openness) <= orders.rounding:
        round_openness(instance, relaxation.decided, ascent.openness, diver.trial)
        try_set(instance, relaxation, diver.trial, free == 0, best, stop)
    copy(relaxation.decided, stack.decided[row])
    copy(ascent.prices, stack.prices[row])
    copy(ascent.openness, stack.openness[row])
    if free == 0:  # The rounded set was the node's only one.
        return is_raised(stop)
    return stack.branches[row].bound < cutoff(best, orders.grain)


@entry
def dive(instance: Instance, diver: DiveWorkspace, best: Incumbent, orders: DiveSettings, stop: Array) -> int:
    """Search from the node in row 0 of the stack. Gives the number of nodes left on the stack."""
    stack, choices, m, climbs = diver.stack, diver.choices, len(instance.fixed), orders.effort.primal_dual
    if orders.fresh_start:
        copy(best.nodes, diver.trial.basis.nodes)
        fill(diver.trial.seen, 0)
        forget_cores(diver.relaxation.cores)
    top = 0
    for visit in range(max(orders.nodes, 1)):
        while top >= 0 and stack.branches[top].bound >= cutoff(best, orders.grain):
            top -= 1
        if top < 0 or is_raised(stop) or (visit and stack.branches[top].bound > orders.ceiling):
            break
        branch = stack.branches[top]
        level = _bound(instance, diver, top, cutoff(best, orders.grain), orders.effort, stop)
        if branch.bound >= cutoff(best, orders.grain) or not _conclude(
            instance, diver, top, best, orders, stop
        ):
            top -= 1
            continue
        if not orders.nodes or is_raised(stop):
            break
        branch.parent_level, limit = level, cutoff(best, orders.grain)
        list_choices(diver.relaxation, choices, stack.openness[top], climbs)
        for _ in range(orders.probes):
            choice = pick(choices, m, limit - branch.bound, 1.0, 0.0)
            if choice < 0 or not 0.1 < distance(choices, m, choice, UP) < 0.9:
                break
            for side in DOWN, UP:
                _child(stack, choices, top, top + 1, choice, side)
                _bound(instance, diver, top + 1, limit, orders.effort, stop)
        # The closed side weighs more, which made the smallest trees on the published instances.
        choice = pick(choices, m, limit - branch.bound, 1.0 if climbs else 1.5, np.inf)
        likely = UP if distance(choices, m, choice, UP) <= (0.5 if climbs else 0.3) else DOWN
        for row, side in (top + 1, likely), (top, 1 - likely):
            _child(stack, choices, top, row, choice, side)
            if not climbs and side != diver.relaxation.chosen[choice]:
                stack.branches[row].bound = max(stack.branches[row].bound, diver.flipped[choice])
        top += 1
    return top + 1
