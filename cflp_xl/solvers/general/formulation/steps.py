"""A step cost as straight pieces, and the step costs that make operating levels of a facility."""

from typing import NamedTuple

import numpy as np

from cflp_xl.model.arrays import Floats, Ints
from cflp_xl.model.network import NetworkData
from cflp_xl.model.network.expansion.tables.rules import OUTSIDE, StepCost

NO_STEP = -1


class Pieces(NamedTuple):
    """In each step, a quantity x from `start` to `end` costs `intercept` + `slope` x."""

    start: Floats
    end: Floats
    slope: Floats
    intercept: Floats

    @classmethod
    def of(cls, step_cost: StepCost) -> "Pieces":
        """The pieces of a step cost."""
        start, slope = np.append(0.0, step_cost.up_to[:-1]), step_cost.unit_cost
        intercept = step_cost.fixed_cost
        if not step_cost.all_units:
            cost_at_start = np.append(0.0, np.cumsum(slope[:-1] * np.diff(start)))
            intercept = intercept + cost_at_start - slope * start
        return cls(start, step_cost.up_to, slope, intercept)


def is_convex(step_cost: StepCost) -> bool:
    """Whether each further unit costs at least as much as the last, so that no binary variable is needed."""
    rising = bool((np.diff(step_cost.unit_cost) >= 0).all())
    incremental = not step_cost.all_units or len(step_cost.up_to) == 1
    return rising and incremental and not step_cost.fixed_cost.any()


def is_concave(step_cost: StepCost) -> bool:
    """Whether no step's piece, carried on below its start, is cheaper than the true cost there."""
    falling = bool((np.diff(step_cost.unit_cost) <= 0).all())
    return falling and not step_cost.all_units and bool((np.diff(step_cost.fixed_cost) >= 0).all())


def level_costs(data: NetworkData) -> Ints:
    """By facility and period: the step cost whose steps are its operating levels, or NO_STEP.

    That is the first step cost which is not convex and is on just the facility's whole throughput. Giving
    each of its steps flows of its own makes the relaxation much tighter than a curve over their total.
    """
    facility_count, _, period_count = data.shape
    chosen = np.full((facility_count, period_count), NO_STEP)
    for index, step_cost in enumerate(data.step_costs):
        scope = step_cost.scope
        facilities, periods = scope.origins.part != OUTSIDE, scope.periods.part != OUTSIDE
        on_whole_throughput = (
            scope.measure == "flow" and not scope.names_lanes and not scope.products.part.any()
        )
        covered = facilities[:, None] & periods
        if (
            on_whole_throughput
            and scope.is_by_facility_and_period
            and not is_convex(step_cost)
            and (chosen[covered] == NO_STEP).all()
        ):
            chosen[covered] = index
    return chosen
