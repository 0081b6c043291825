"""Runs a dive: a depth-first branch and bound from one node, for a set number of nodes.

A dive depends only on what it is given and never on earlier dives, so any thread may run it.
"""

from typing import NamedTuple

import numpy as np

from cflp_xl.solvers.kernels.counts import Sets
from cflp_xl.solvers.kernels.instance import CLOSED, FREE, OPEN, Instance
from cflp_xl.solvers.kernels.jit import Array, Records, copy, entry, fill, inline, is_raised, kernel
from cflp_xl.solvers.single_echelon.kernels.bounds.cores import forget_cores
from cflp_xl.solvers.single_echelon.kernels.bounds.primal_dual import (
    PrimalDual,
    ascend_primal_dual,
    new_primal_dual,
)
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

MOST_NODES = 24  # The most nodes in one dive.
BRANCH = np.dtype(
    [
        ("bound", np.float64),
        ("parent_level", np.float64),  # The estimate of the parent's relaxation, to measure the rise from.
        ("distance", np.float64),  # How far the branch moved its count; 0 at the root.
        ("choice", np.int64),
        ("side", np.int64),
    ]
)


class Stack(NamedTuple):
    """The nodes that wait to be searched, one in each row of these arrays."""

    branches: Records
    decided: Array
    limits: Array
    prices: Array
    openness: Array


class DiveSettings(NamedTuple):
    """What a dive is to do."""

    effort: Effort
    grain: float  # If this is not 0, the cost of every plan is a multiple of it.
    nodes: int  # The most nodes. With 0, the first node is bounded but not branched on.
    probes: int = 0  # At each node, up to so many choices without a history are tried out.
    ceiling: float = np.inf  # The dive ends at a node with a higher bound.
    rounding: float = 1.0  # A node is rounded to a plan if no more than this share of it is fractional.
    fresh_start: bool = True  # If False, the workspace still has the cores for this node.


class DiveWorkspace(NamedTuple):
    """All the arrays that one thread needs for a dive."""

    relaxation: Relaxation
    ascent: Ascent
    primal_dual: PrimalDual
    choices: Choices
    trial: Trial
    stack: Stack
    flipped: Array  # For each site, the bound if it went the other way than the relaxation chose.


def new_dive_workspace(instance: Instance, sets: Sets, merits: Array, usual_load: float) -> DiveWorkspace:
    """Allocate a workspace.

    Args:
        instance: The problem.
        sets: The sets of sites whose numbers may be limited or branched on.
        merits: For each set, how much branching on it is expected to matter.
        usual_load: The throughput of a typical open site.
    """
    m, n, count, rows = len(instance.fixed), len(instance.demands), len(merits), MOST_NODES + 2
    stack = Stack(
        np.zeros(rows, BRANCH),
        np.zeros((rows, m), np.uint8),
        np.zeros((rows, count, 2), np.int32),
        np.zeros((rows, n + count)),
        np.zeros((rows, m)),
    )
    return DiveWorkspace(
        relaxation=new_relaxation(instance, sets),
        ascent=new_ascent(instance, count, usual_load),
        primal_dual=new_primal_dual(instance),
        choices=new_choices(m, merits),
        trial=new_trial(instance),
        stack=stack,
        flipped=np.zeros(m),
    )


@inline
def cutoff(best: Incumbent, grain: float) -> float:
    """Return the bound at which a node can hold no plan cheaper than the incumbent."""
    return best.cost[0] - max(1e-9 * abs(best.cost[0]), 0.99 * grain)


@kernel
def _make_child(stack: Stack, choices: Choices, parent: int, row: int, choice: int, side: int) -> None:
    """Put in `row` one child of the node in the row `parent`."""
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
        stack.decided[row, choice] = OPEN if side == UP else CLOSED
    else:
        rounded_down = int(choices.counts[choice])
        if side == DOWN:
            stack.limits[row, choice - m, 1] = rounded_down
        else:
            stack.limits[row, choice - m, 0] = rounded_down + 1
    branch = stack.branches[row]
    branch.bound, branch.parent_level = stack.branches[parent].bound, stack.branches[parent].parent_level
    branch.distance, branch.choice, branch.side = distance(choices, m, choice, side), choice, side


@kernel
def _bound_node(
    instance: Instance, workspace: DiveWorkspace, row: int, limit: float, effort: Effort, stop: Array
) -> float:
    """Load the node in `row`, raise its bound, and record the rise as a pseudocost.

    Returns the estimated value of its relaxation, up to the cutoff `limit`.
    """
    relaxation, ascent, stack, branch = (
        workspace.relaxation,
        workspace.ascent,
        workspace.stack,
        workspace.stack.branches[row],
    )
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
        bound, level = ascend_primal_dual(
            instance, relaxation, workspace.primal_dual, ascent, limit, effort, stop
        )
    else:
        bound = level = ascend(instance, relaxation, ascent, limit, effort, stop)
    branch.bound = max(branch.bound, bound)
    learn(
        workspace.choices,
        branch.choice,
        branch.side,
        min(level, limit) - branch.parent_level,
        branch.distance,
    )
    return min(level, limit)


@inline
def _fractional_share(openness: Array) -> float:
    """Return the share of the open sites that rounding would have to move."""
    moved, opened = 0.0, 1e-9
    for value in openness:
        moved, opened = moved + min(value, 1 - value), opened + value
    return moved / opened


@inline
def _fix_and_round(
    instance: Instance,
    workspace: DiveWorkspace,
    row: int,
    best: Incumbent,
    settings: DiveSettings,
    stop: Array,
) -> bool:
    """Fix sites at the node just bounded, round it to a plan, and put it back in `row`.

    Returns whether the node must still be searched.
    """
    relaxation, ascent, stack = workspace.relaxation, workspace.ascent, workspace.stack
    free = fix_sites(instance, relaxation, ascent.prices, cutoff(best, settings.grain), workspace.flipped)
    if free == 0 or _fractional_share(ascent.openness) <= settings.rounding:
        round_openness(instance, relaxation.decided, ascent.openness, workspace.trial)
        try_set(instance, relaxation, workspace.trial, free == 0, best, stop)
    copy(relaxation.decided, stack.decided[row])
    copy(ascent.prices, stack.prices[row])
    copy(ascent.openness, stack.openness[row])
    if free == 0:  # The rounded set was the node's only one.
        return is_raised(stop)
    return stack.branches[row].bound < cutoff(best, settings.grain)


@entry
def dive(
    instance: Instance, workspace: DiveWorkspace, best: Incumbent, settings: DiveSettings, stop: Array
) -> int:
    """Search from the node in row 0 of the stack, improving `best`. Returns how many nodes are left."""
    stack, choices, m, is_primal_dual = (
        workspace.stack,
        workspace.choices,
        len(instance.fixed),
        settings.effort.primal_dual,
    )
    if settings.fresh_start:
        copy(best.nodes, workspace.trial.basis.nodes)
        fill(workspace.trial.seen, 0)
        forget_cores(workspace.relaxation.cores)
    top = 0
    for visit in range(max(settings.nodes, 1)):
        while top >= 0 and stack.branches[top].bound >= cutoff(best, settings.grain):
            top -= 1
        if top < 0 or is_raised(stop) or (visit and stack.branches[top].bound > settings.ceiling):
            break
        branch = stack.branches[top]
        level = _bound_node(instance, workspace, top, cutoff(best, settings.grain), settings.effort, stop)
        if branch.bound >= cutoff(best, settings.grain) or not _fix_and_round(
            instance, workspace, top, best, settings, stop
        ):
            top -= 1
            continue
        if not settings.nodes or is_raised(stop):
            break
        branch.parent_level, limit = level, cutoff(best, settings.grain)
        list_choices(workspace.relaxation, choices, stack.openness[top], is_primal_dual)
        for _ in range(settings.probes):  # Strong branching, to give new choices a history.
            choice = pick(choices, m, limit - branch.bound, down_weight=1.0, max_observations=0.0)
            if choice < 0 or not 0.1 < distance(choices, m, choice, UP) < 0.9:
                break
            for side in DOWN, UP:
                _make_child(stack, choices, top, top + 1, choice, side)
                _bound_node(instance, workspace, top + 1, limit, settings.effort, stop)
        # The closed side weighs more, which made the smallest trees on the published instances.
        down_weight = 1.0 if is_primal_dual else 1.5
        choice = pick(choices, m, limit - branch.bound, down_weight, max_observations=np.inf)
        likely = UP if distance(choices, m, choice, UP) <= (0.5 if is_primal_dual else 0.3) else DOWN
        # The likely child goes on top, and the other takes its parent's row.
        for row, side in (top + 1, likely), (top, 1 - likely):
            _make_child(stack, choices, top, row, choice, side)
            if not is_primal_dual and side != workspace.relaxation.chosen[choice]:
                stack.branches[row].bound = max(stack.branches[row].bound, workspace.flipped[choice])
        top += 1
    return top + 1
