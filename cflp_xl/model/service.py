"""How far a plan's deliveries travel."""

from typing import NamedTuple

import numpy as np

from cflp_xl.model.arrays import Bools, Floats


def is_within(lengths: Floats, distance: float) -> Bools:
    """Return which `lengths` are at most `distance`, allowing for rounding in their computation."""
    return lengths <= distance * (1 + 1e-12)


class Service(NamedTuple):
    """The length and quantity of each delivery of a plan, and the total `demand`.

    A delivery of unknown length (`inf`) counts in none of the figures.
    """

    lengths: Floats
    quantities: Floats
    demand: float

    def within(self, distance: float) -> float:
        """Return the share of all demand that is delivered over at most `distance`."""
        near = self.quantities[is_within(self.lengths, distance)].sum()
        return min(float(near / self.demand), 1.0) if self.demand else 1.0

    @property
    def mean(self) -> float:
        """The average distance of the units delivered."""
        known = self.lengths < np.inf
        return float(np.average(self.lengths[known], weights=self.quantities[known])) if known.any() else 0.0

    @property
    def longest(self) -> float:
        """The length of the longest lane in use."""
        return float(self.lengths[self.lengths < np.inf].max(initial=0))
