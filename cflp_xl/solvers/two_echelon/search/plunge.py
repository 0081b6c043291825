"""The plunge: a diving heuristic that goes straight down from a node to one plan.

Facilities open one by one, and the prices follow each step. So the plan meets targets and minimums, which a
plan that is rounded all at once seldom does.
"""

from contextlib import suppress

import numpy as np

from cflp_xl.model.arrays import Bools
from cflp_xl.solvers.clock import Stopped
from cflp_xl.solvers.kernels.instance import CLOSED, FREE, OPEN
from cflp_xl.solvers.two_echelon.kernels.ascent import Effort
from cflp_xl.solvers.two_echelon.search.dive import Dive
from cflp_xl.solvers.two_echelon.search.lagrangian import Node, Relaxed

_STEP_EFFORT = Effort(rounds=4, steps=15, progress=0.002)
_TRIES = 3  # Facilities weighed for one step, and returns from an end that gave no better plan.
_INTEGRALITY_MARGIN = 0.05  # A facility within this of open or closed is not fractional.
_HORIZON = 0.2  # A bound that rises by this share is most likely on its way to no plan at all.
_NEGLIGIBLE_RISE = 3e-4  # An opening that raises the bound by a smaller share is not weighed against others.


def plunge(dive: Dive, node: Node) -> Dive:
    """Go down from the node until the dive has a better plan, backtracking from a few dead ends."""
    if dive.shared.clock.stopped:
        return dive
    before, clock, sites = dive.best, dive.shared.clock, dive.shared.network.sites
    dive.horizon = node.bound + _HORIZON * max(abs(node.bound), 0.1 * dive.shared.cost_range)
    candidates, dead_ends = [dive.relax(node, _STEP_EFFORT)], 0
    with suppress(Stopped):
        while candidates and dive.best is before and dead_ends <= _TRIES and not clock.stopped:
            relaxed = candidates.pop()
            node, fractional = relaxed.node, _fractional(dive, relaxed)
            if node.bound >= dive.cutoff:
                dead_ends += 1
            elif not fractional.any():
                dive.evaluate(dive.shared.counts.rounded(relaxed.openness + 0.01 * relaxed.chosen), node)
                dead_ends += 1
            else:
                if fractional[:sites].any():
                    relaxed = relaxed._replace(
                        node=node.with_decision(relaxed.openness > 1 - _INTEGRALITY_MARGIN, OPEN)
                    )
                if further := _next_steps(dive, relaxed):
                    candidates += further
                else:
                    dead_ends += 1
    return dive


def _fractional(dive: Dive, relaxed: Relaxed) -> Bools:
    """The facilities to decide next.

    If the plants are few they all come first, since the bound is weak until then.
    """
    free, sites = relaxed.node.state == FREE, dive.shared.network.sites
    if not dive.shared.lagrangian.balanced and free[sites:].any():
        return free & (np.arange(len(free)) >= sites)
    return free & (abs(relaxed.openness - 0.5) < 0.5 - _INTEGRALITY_MARGIN)


def _next_steps(dive: Dive, relaxed: Relaxed) -> list[Relaxed]:
    """The nodes to go on from, with the best last.

    The likeliest facility opens, or else it closes and the next is tried.
    """
    candidates: list[Relaxed] = []
    for _ in range(_TRIES):
        node, facility = (
            relaxed.node,
            int(np.where(_fractional(dive, relaxed), relaxed.openness, -1).argmax()),
        )
        candidates.append(dive.relax(node.with_decision(facility, OPEN), _STEP_EFFORT))
        least = min(candidate.node.bound for candidate in candidates)
        if least - node.bound <= _NEGLIGIBLE_RISE * abs(node.bound):
            break
        relaxed = dive.relax(node.with_decision(facility, CLOSED), _STEP_EFFORT)
        if relaxed.node.bound >= least or least >= dive.cutoff or not _fractional(dive, relaxed).any():
            candidates.append(relaxed)
            break
    return sorted(
        (candidate for candidate in candidates if candidate.node.bound < dive.cutoff),
        key=lambda candidate: -candidate.node.bound,
    )
