"""The work on one node of the branch-and-bound tree. It shares nothing, so nodes can be worked on at once."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from cflp_xl.model.arrays import Floats
from cflp_xl.solvers.general.search.core import Point
from cflp_xl.solvers.general.search.leaves import solve_leaf
from cflp_xl.solvers.general.search.limits import Limits
from cflp_xl.solvers.general.search.relaxation import Relaxation
from cflp_xl.solvers.general.search.structure import Box, Structure
from cflp_xl.solvers.highs.model import Result, Status

_TOLERANCE = 1e-3  # To which a node's relaxation is solved at least, as a share of the cost.
_MOST_STEPS = 500


class Node(NamedTuple):
    """A part of the solutions that is still to be searched."""

    bound: float
    box: Box
    point: Point
    values: Floats  # Of the switches, in its relaxation.


@dataclass
class Outcome:
    """What the work on a node leaves behind."""

    nodes: list[Node] = field(default_factory=list)
    gains: list[tuple[int, int, float, float]] = field(default_factory=list)  # For `PseudoCosts.record`.
    found: list[tuple[Result, Point]] = field(default_factory=list)
    unsettled_bound: float = np.inf  # Of a leaf that could not be solved.


def node_of(relaxation: Relaxation, bound: float, cutoff: float) -> Node | None:
    """The node for a solved relaxation, whose parent had this bound. None if it cannot beat the cutoff.

    A binary switch is decided if its other side would lift the Lagrangian bound to the cutoff.
    """
    best, box = relaxation.best, relaxation.box.copy()
    if max(best.bound, bound) >= cutoff:
        return None
    decided = (box.upper - box.lower == 1) & (best.bound + np.abs(best.switch_costs) >= cutoff)
    box.upper[decided & (best.switch_costs > 0)] -= 1
    box.lower[decided & (best.switch_costs < 0)] += 1
    if not relaxation.structure.propagate(box):
        return None
    return Node(max(best.bound, bound), box, relaxation.point, np.clip(relaxation.switch_values, *box))


def branch(structure: Structure, node: Node, group: int, cutoff: float, limits: Limits) -> Outcome:
    """Split a node into the parts with a switch off and on, and bound each."""
    outcome = Outcome()
    for side in (0, 1):
        box = node.box.copy()
        box.lower[group] = box.upper[group] = side
        if not structure.propagate(box):
            continue
        relaxation = Relaxation(structure, box, node.point, limits)
        relaxation.solve(cutoff, _TOLERANCE, _MOST_STEPS)
        outcome.gains.append(
            (group, side, node.values[group], min(relaxation.best.bound, cutoff) - node.bound)
        )
        if child := node_of(relaxation, node.bound, cutoff):
            outcome.nodes.append(child)
    return outcome


def settle(structure: Structure, node: Node, cutoff: float, limits: Limits) -> Outcome:
    """Solve a node whose design is decided."""
    result = solve_leaf(structure, node.box, node.point, limits, cutoff)
    outcome = Outcome(found=[] if result.values is None else [(result, node.point)])
    if result.status not in (Status.OPTIMAL, Status.INFEASIBLE):
        outcome.unsettled_bound = max(node.bound, result.bound)
    return outcome
