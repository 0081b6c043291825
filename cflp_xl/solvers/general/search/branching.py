"""Chooses the switch to branch on, by what branching on it has gained before: its pseudo-costs."""

import numpy as np

from cflp_xl.model.arrays import Floats
from cflp_xl.solvers.general.formulation.program import Tier
from cflp_xl.solvers.general.search.structure import Box, Structure

# Before a switch has been tried, moving it down or up is expected to raise the bound by these shares of its
# cost. A depot's links are tight, so closing it only passes its customers to a neighbour.
_UPSTREAM_SHARES, _OTHER_SHARES = (1.0, 1.0), (0.05, 0.2)
_LEAST_MOVE = 0.02


class PseudoCosts:
    """The average rise of the bound for each unit that a switch was moved, down (row 0) and up (row 1)."""

    def __init__(self, structure: Structure) -> None:
        self._is_design = structure.is_design
        costs = np.append(np.abs(structure.linear.objective[structure.switches]), 0.0)
        priced = costs[self._is_design & (costs > 0)]
        costs = np.maximum(costs, 0.1 * np.median(priced) if len(priced) else 1.0)
        is_upstream = (structure.tier == Tier.UPSTREAM)[:, None]
        self._gains = costs * np.where(is_upstream, _UPSTREAM_SHARES, _OTHER_SHARES).T
        self._counts = np.ones_like(self._gains)

    def choose(self, box: Box, values: Floats) -> int | None:
        """The free switch of the design whose two sides promise most. None if the design is decided."""
        free = np.flatnonzero(box.is_free & self._is_design)
        if not len(free):
            return None
        moves = np.maximum([values[free], 1 - values[free]], 1e-4)
        down, up = moves * self._gains[:, free] / self._counts[:, free]
        return int(free[np.argmax(down * up)])

    def record(self, group: int, side: int, value: float, gain: float) -> None:
        """Note how much the bound rose when a switch was moved from `value` to `side`, which is 0 or 1."""
        move = abs(side - value)
        if move > _LEAST_MOVE and np.isfinite(gain):
            self._gains[side, group] += max(gain, 0.0) / move
            self._counts[side, group] += 1
