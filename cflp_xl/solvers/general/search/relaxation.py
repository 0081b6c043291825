"""Solves the linear relaxation at a node roughly, for a true lower bound and a hint of the best decisions.

The method is the primal-dual hybrid gradient (`kernels.primal_dual`), restarted after each *epoch* of some
dozens of its iterations, which are called *steps*. Almost all columns are deliveries that no good plan uses.
So the steps are taken on a *core* of promising columns. After each epoch the reduced costs of all the columns
are found, which gives the Lagrangian bound and the next core.

A *switch* is a whole variable, such as a depot's being open. Its *group* is the continuous variables that
must be 0 while it is 0. A *box* is the bounds of all the switches at one node. A *price* is a dual value.
"""

from typing import NamedTuple

import numpy as np

from cflp_xl.model.arrays import Bools, Floats, Ints
from cflp_xl.solvers.general.kernels.pricing import choose_core, price_columns
from cflp_xl.solvers.general.search.core import Core, Point
from cflp_xl.solvers.general.search.limits import Limits
from cflp_xl.solvers.general.search.structure import Box, Structure

# Beyond the columns that would gain now, the core has the next best few ways to meet each demand. It has more
# of them before there are any prices, and loses some with each epoch.
_SPARE_COLUMNS, _FIRST_SPARE_COLUMNS, _SPARES_LOST_IN_AN_EPOCH = 2, 10, 2
_MISSED_SHARE = 0.1  # The core is chosen anew once the columns outside it make this share of the error.
_SHORT_EPOCH, _LONG_EPOCH, _STEPS_IN_SHORT_EPOCHS = 50, 100, 200
_SHARE_OF_THE_WAY = 0.3  # A node is solved until its error is this share of its distance from the cutoff.
_STALLED_RATIO = 0.7  # If an epoch leaves this much of the violation, there may be no solution.
# A bound so many times the violation above the point's cost, and this share of that cost more, has run away.
_RUNAWAY_RATIO, _RUNAWAY_SHARE = 3.0, 0.05
_COLD_BALANCE, _WARM_BALANCE = 5.0, 1.0  # Prices that start from 0 have far to go, and need longer steps.
_ROUNDING = 1e-11  # The relative error that a sum for a bound may have.


class LagrangianBound(NamedTuple):
    """What some prices prove about a box."""

    bound: float
    switch_costs: Floats  # For each group, how the bound changes as its switch rises by one.


def lagrangian_bound(
    structure: Structure, box: Box, prices: Floats, reduced_costs: Floats, cost_weight: float = 1.0
) -> LagrangianBound:
    """The bound that these prices give. It also fills in the `reduced_costs` of the columns in the box."""
    _, row_lower, row_upper = structure.linear.constraints
    switch_costs = np.empty(len(box.lower))
    price_columns(structure.matrix, prices, cost_weight, box.upper > 0, reduced_costs, switch_costs)
    row_terms = prices * np.where(prices > 0, row_lower, np.where(prices < 0, row_upper, 0.0))
    group_terms = switch_costs * np.where(switch_costs > 0, box.lower, box.upper)
    rounding_error = _ROUNDING * (np.abs(row_terms).sum() + np.abs(group_terms).sum())
    bound = cost_weight * structure.linear.offset + row_terms.sum() + group_terms.sum() - rounding_error
    return LagrangianBound(float(bound), switch_costs)


def proves_infeasible(structure: Structure, box: Box, ray: Floats) -> bool:
    """Whether a direction of the prices raises the bound without end, which proves infeasibility."""
    workspace = np.empty(len(structure.linear.objective))
    return (
        lagrangian_bound(structure, box, structure.with_allowed_signs(ray), workspace, cost_weight=0.0).bound
        > 0
    )


def promising_columns(structure: Structure, box: Box, reduced_costs: Floats, spare: int, kept: Ints) -> Bools:
    """Which columns would gain at these reduced costs, are the next `spare` of their row, or are `kept`."""
    chosen = np.zeros(len(reduced_costs), bool)
    chosen[kept] = True
    lowest = np.full((structure.row_count, spare), np.inf)
    choose_core(structure.matrix, reduced_costs, box.upper > 0, lowest, chosen)
    return chosen


def switch_values(structure: Structure, box: Box, point: Point) -> Floats:
    """The value of each group's switch at a point."""
    matrix = structure.matrix
    is_switch = matrix.is_switch[point.columns]
    columns = point.columns[is_switch]
    values = np.zeros(len(box.lower))
    values[matrix.group[columns]] = point.shares[is_switch] * matrix.upper[columns]
    return np.clip(values, box.lower, box.upper)


class Relaxation:
    """The relaxation of one box, solved further by each `advance`.

    Args:
        start: The point to go on from, as a rule that of the parent node. None starts from 0.
        is_warm: Whether the prices of `start` are nearly right, so that they need only short steps.

    Attributes:
        best: The highest bound so far. It is infinite if the box is proven to hold no solution.
        point: Where the method stands.
        objective: The cost of that point, which need not be feasible.
        violation: What its breaches of the rows would cost, at the rows' typical prices.
    """

    def __init__(
        self, structure: Structure, box: Box, start: Point | None, limits: Limits, *, is_warm: bool = True
    ) -> None:
        self.structure, self.box, self._limits = structure, box, limits
        if start is None:
            no_columns = np.zeros(0, np.int64), np.zeros(0, np.float32)
            self.point = Point(*no_columns, np.zeros(structure.row_count), _COLD_BALANCE)
            self._spare = _FIRST_SPARE_COLUMNS
        else:
            self.point = start._replace(balance=_WARM_BALANCE) if is_warm else start
            self._spare = _SPARE_COLUMNS
        self._reduced_costs = np.zeros(len(structure.linear.objective))
        self.best = lagrangian_bound(structure, box, self.point.prices, self._reduced_costs)
        self.objective, self.violation = np.inf, np.inf
        self._core: Core | None = None

    @property
    def estimate(self) -> float:
        """A guess at the relaxation's optimum."""
        return (self.best.bound + max(self.objective, self.best.bound)) / 2

    @property
    def error(self) -> float:
        """How far the relaxation may still be from being solved, in money."""
        return abs(self.objective - self.best.bound) + self.violation

    @property
    def switch_values(self) -> Floats:
        """The current value of each group's switch."""
        return switch_values(self.structure, self.box, self.point)

    @property
    def looks_infeasible(self) -> bool:
        """Whether the prices are running away, as they do if the box holds no solution. It is no proof."""
        allowed = _RUNAWAY_RATIO * self.violation + _RUNAWAY_SHARE * abs(self.objective)
        return self.best.bound - self.objective > allowed

    def columns_for_exact_solve(self, spare: int) -> Bools:
        """The columns for an exact solve: all but the deliveries, and those that are used or nearly so."""
        kept = self.point.columns
        deliveries = promising_columns(self.structure, self.box, self._reduced_costs, spare, kept)
        return deliveries | ~self.structure.is_delivery

    def cheapest_unused(self, among: Bools, count: int) -> Ints:
        """Of some columns, the `count` in open groups that are not used and have the lowest reduced costs."""
        matrix = self.structure.matrix
        is_candidate = among & ~matrix.is_switch & (self.box.upper > 0)[matrix.group]
        is_candidate[self.point.columns] = False
        candidates = np.flatnonzero(is_candidate)
        return candidates[np.argsort(self._reduced_costs[candidates], kind="stable")[:count]]

    def solve(self, cutoff: float, tolerance: float, most_steps: int) -> int:
        """Take epochs until the bound reaches `cutoff`, or the error is small. Returns the steps taken.

        The error is small if it is at most `tolerance` as a share of the cost, and also much less than the
        distance from the bound to the cutoff.
        """
        steps = 0
        while steps < most_steps and self.best.bound < cutoff and not self._limits.stopped:
            epoch = _SHORT_EPOCH if steps < _STEPS_IN_SHORT_EPOCHS else _LONG_EPOCH
            self.advance(epoch)
            steps += epoch
            cost = abs(self.objective - self.structure.linear.offset)
            if self.error <= min(tolerance * cost, _SHARE_OF_THE_WAY * (cutoff - self.best.bound)):
                break
        return steps

    def advance(self, steps: int) -> None:
        """Take one epoch of steps, and find the bound that its prices give."""
        structure, box, before, earlier_violation = self.structure, self.box, self.point, self.violation
        if (
            self._core is None
            or self._core.missed_gain(self._reduced_costs, box) > _MISSED_SHARE * self.error
        ):
            chosen = promising_columns(structure, box, self._reduced_costs, self._spare, before.columns)
            self._core = Core(structure, box, chosen)
        self.point, self.objective, self.violation = self._core.run(before, steps, self._limits.clock.stop)
        self._spare = max(self._spare - _SPARES_LOST_IN_AN_EPOCH, _SPARE_COLUMNS)
        has_stalled = self.violation > _STALLED_RATIO * earlier_violation
        if has_stalled and proves_infeasible(structure, box, self.point.prices - before.prices):
            self.best = self.best._replace(bound=np.inf)
            return
        latest = lagrangian_bound(structure, box, self.point.prices, self._reduced_costs)
        if latest.bound > self.best.bound:
            self.best = latest
