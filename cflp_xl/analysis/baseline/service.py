"""How far a plan's deliveries travel in one period, and how much of the demand it serves."""

from dataclasses import dataclass

import numpy as np

from cflp_xl.model.arrays import Floats
from cflp_xl.model.network import Plan
from cflp_xl.solvers.general.check.activity import Activity


@dataclass(frozen=True, eq=False)
class Deliveries:
    """The quantity and distance of each delivery that arrives in a period, and that period's total demand."""

    quantities: Floats
    distances: Floats
    demand: float

    @classmethod
    def of(cls, plan: Plan, period: int) -> "Deliveries":
        """The deliveries of a plan in one period."""
        data = plan.network.data
        activity = Activity(data, plan.decisions)
        arrives = (activity.destination >= len(data.names.facilities)) & (activity.arrival == period)
        demand = float(data.demand.quantity[:, :, period].sum())
        return cls(activity.quantity[arrives], activity.distance[arrives], demand)

    @property
    def have_distances(self) -> bool:
        """Whether there are deliveries, and the distance of each is known."""
        return len(self.distances) > 0 and not np.isnan(self.distances).any()

    @property
    def average_distance(self) -> float:
        """The distance that the average unit travels on its last leg."""
        return float(np.average(self.distances, weights=self.quantities))

    @property
    def served(self) -> float:
        """The share of the demand that is delivered."""
        return float(self.quantities.sum() / self.demand) if self.demand else 1.0

    def within(self, distance: float) -> float:
        """The share of the demand that is delivered over at most this distance."""
        return float(self.quantities[self.distances <= distance].sum() / self.demand)
