"""Straight down from a node to one plan.

Facilities open one by one, and the prices follow each step. So the plan meets targets and minimums, as one
that is rounded all at once seldom does.
"""

from contextlib import suppress

import numpy as np

from cflp_xl.model.arrays import Bools
from cflp_xl.solvers.clock import Stopped
from cflp_xl.solvers.kernels.instance import CLOSED, FREE, OPEN
from cflp_xl.solvers.two_echelon.kernels.ascent import Effort
from cflp_xl.solvers.two_echelon.search.dive import Dive
from cflp_xl.solvers.two_echelon.search.lagrangian import Node, Relaxed

_STEP = Effort(4, 15, 0.002)
_TRIES = 3  # Facilities weighed for one step, and returns from an end that gave no better plan.
_SURE = 0.05  # A facility that is within this of open or closed is not in doubt.
_HORIZON = 0.2  # A bound that rises by this share is most likely on its way to no plan at all.
_CHEAP = 3e-4  # An opening that raises the bound by a smaller share is not weighed against others.


def plunge(dive: Dive, node: Node) -> Dive:
    if dive.shared.clock.stopped:
        return dive
    before, clock, sites = dive.best, dive.shared.clock, dive.shared.network.sites
    dive.horizon = node.bound + _HORIZON * max(abs(node.bound), 0.1 * dive.shared.reach)
    ways, ends = [dive.raised(node, _STEP)], 0
    with suppress(Stopped):
        while ways and dive.best is before and ends <= _TRIES and not clock.stopped:
            relaxed = ways.pop()
            node, doubtful = relaxed.node, _doubtful(dive, relaxed)
            if node.bound >= dive.cutoff:
                ends += 1
            elif not doubtful.any():
                dive.cost(dive.shared.counts.rounded(relaxed.openness + 0.01 * relaxed.chosen), node)
                ends += 1
            else:
                if doubtful[:sites].any():
                    relaxed = relaxed._replace(node=node.deciding(relaxed.openness > 1 - _SURE, OPEN))
                ways += (further := _ways_on(dive, relaxed))
                ends += not further
    return dive


def _doubtful(dive: Dive, relaxed: Relaxed) -> Bools:
    """A few plants are decided first, and all of them, since the bound is weak until then."""
    free, sites = relaxed.node.state == FREE, dive.shared.network.sites
    if not dive.shared.pricing.balanced and free[sites:].any():
        return free & (np.arange(len(free)) >= sites)
    return free & (abs(relaxed.openness - 0.5) < 0.5 - _SURE)


def _ways_on(dive: Dive, relaxed: Relaxed) -> list[Relaxed]:
    """The likeliest facility opens, or else it closes and the next is tried. The best way comes last."""
    ways: list[Relaxed] = []
    for _ in range(_TRIES):
        node, on = relaxed.node, int(np.where(_doubtful(dive, relaxed), relaxed.openness, -1).argmax())
        ways.append(dive.raised(node.deciding(on, OPEN), _STEP))
        least = min(way.node.bound for way in ways)
        if least - node.bound <= _CHEAP * abs(node.bound):
            break
        relaxed = dive.raised(node.deciding(on, CLOSED), _STEP)
        if relaxed.node.bound >= least or least >= dive.cutoff or not _doubtful(dive, relaxed).any():
            ways.append(relaxed)
            break
    return sorted((way for way in ways if way.node.bound < dive.cutoff), key=lambda way: -way.node.bound)
