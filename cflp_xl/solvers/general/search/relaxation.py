"""Solves the linear relaxation at a node roughly, for a true lower bound and a hint of the best decisions.

Almost all columns are deliveries that no good plan uses. So the steps are taken on a core of promising
columns, and after each epoch of steps all the columns are priced, which gives the bound and the next core.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csc_array

from cflp_xl.model.arrays import Bools, Floats, Ints
from cflp_xl.solvers.general.kernels import primal_dual
from cflp_xl.solvers.general.kernels.pricing import choose_core, price_columns
from cflp_xl.solvers.general.search.limits import Limits
from cflp_xl.solvers.general.search.structure import Box, Structure

_SPARE_COLUMNS = 2  # Of each home row, beyond those that would gain now.
_FIRST_SPARE_COLUMNS = 10  # Before there are any prices.
_STEP_FACTOR = 0.99  # Of the longest steps for which the method is sure to converge.
_MISSED_SHARE = 0.1  # The core is chosen anew once the columns outside it make this share of the error.
_SHORT_EPOCH = 50  # In steps. After four of these, epochs are twice as long.
_SHARE_OF_THE_WAY = 0.3  # A node is solved until its error is this share of its distance from the cutoff.

# The balance between the steps of the prices and of the variables follows how far each moved in an epoch.
_FIRST_BALANCE = 5.0  # Prices start from 0, and have far to go.
_NODE_BALANCE = 1.0
_LEAST_BALANCE, _MOST_BALANCE = 0.2, 100.0
_BALANCE_SMOOTHING = 0.25

_ROUNDING = 1e-11  # The relative error that a sum for a bound may have.


class Point(NamedTuple):
    """Where the method stands, from which another node can go on."""

    columns: Ints  # Those that are above 0.
    shares: np.ndarray  # Their values, as shares of their upper bounds.
    prices: Floats
    balance: float


class Priced(NamedTuple):
    """What some prices prove about a box."""

    bound: float
    switch_costs: Floats  # For each group, how the bound changes as its switch rises by one.


def price(
    structure: Structure, box: Box, prices: Floats, reduced_costs: Floats, cost_weight: float = 1.0
) -> Priced:
    """The Lagrangian bound for these prices. It also fills in the reduced costs of the columns in the box."""
    _, row_lower, row_upper = structure.linear.constraints
    switch_costs = np.empty(len(box.lower))
    price_columns(structure.matrix, prices, cost_weight, box.upper > 0, reduced_costs, switch_costs)
    of_rows = prices * np.where(prices > 0, row_lower, np.where(prices < 0, row_upper, 0.0))
    of_groups = switch_costs * np.where(switch_costs > 0, box.lower, box.upper)
    error = _ROUNDING * (np.abs(of_rows).sum() + np.abs(of_groups).sum())
    return Priced(
        cost_weight * structure.linear.offset + of_rows.sum() + of_groups.sum() - error, switch_costs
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
    is_switch = matrix.is_whole[point.columns]
    columns = point.columns[is_switch]
    values = np.zeros(len(box.lower))
    values[matrix.group[columns]] = point.shares[is_switch] * matrix.upper[columns]
    return np.clip(values, box.lower, box.upper)


class Relaxation:
    """The relaxation of one box, solved further by each `advance`.

    Attributes:
        best: The highest bound so far. It is infinite if the box is proven to hold no solution.
        objective: The cost of the current point, which need not be feasible.
        violation: What the current point's breaches of the rows would cost at their usual prices.
    """

    def __init__(
        self, structure: Structure, box: Box, start: Point | None, limits: Limits, *, is_near: bool = True
    ) -> None:
        """`is_near` says that the prices of `start` are nearly right, so that they need only short steps."""
        self.structure, self.box, self._limits = structure, box, limits
        if start is None:
            no_columns = np.zeros(0, np.int64), np.zeros(0, np.float32)
            self.point = Point(*no_columns, np.zeros(structure.row_count), _FIRST_BALANCE)
        else:
            self.point = start._replace(balance=_NODE_BALANCE) if is_near else start
        self._reduced_costs = np.zeros(len(structure.linear.objective))
        self.best = price(structure, box, self.point.prices, self._reduced_costs)
        self.objective, self.violation = np.inf, np.inf
        self._spare = _SPARE_COLUMNS if start else _FIRST_SPARE_COLUMNS
        self._core: _Core | None = None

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

    def solve(self, cutoff: float, tolerance: float, most_steps: int) -> int:
        """Go on until the bound reaches `cutoff`, or little more is to be gained. Returns the steps taken.

        Little is the `tolerance` as a share of the cost, or a part of the way to the cutoff if that is less.
        """
        steps = 0
        while steps < most_steps and self.best.bound < cutoff and not self._limits.stopped:
            epoch = _SHORT_EPOCH if steps < 4 * _SHORT_EPOCH else 2 * _SHORT_EPOCH
            self.advance(epoch)
            steps += epoch
            cost = abs(self.objective - self.structure.linear.offset)
            if self.error <= min(tolerance * cost, _SHARE_OF_THE_WAY * (cutoff - self.best.bound)):
                break
        return steps

    def advance(self, steps: int) -> None:
        """Take an epoch of steps, and price all the columns."""
        structure, before = self.structure, self.point
        if (
            self._core is None
            or self._core.missed_gain(self._reduced_costs, self.box) > _MISSED_SHARE * self.error
        ):
            chosen = promising_columns(structure, self.box, self._reduced_costs, self._spare, before.columns)
            self._core = _Core(structure, self.box, chosen)
        earlier_violation = self.violation
        self.point, self.objective, self.violation = self._core.run(before, steps, self._limits.clock.stop)
        self._spare = max(self._spare - 2, _SPARE_COLUMNS)
        if self.violation > 0.7 * earlier_violation and self._proves_infeasible(
            self.point.prices - before.prices
        ):
            self.best = Priced(np.inf, self.best.switch_costs)
            return
        priced = price(structure, self.box, self.point.prices, self._reduced_costs)
        if priced.bound > self.best.bound:
            self.best = priced

    def _proves_infeasible(self, drift: Floats) -> bool:
        """Where there is no solution the prices drift without end, in a direction that proves it (Farkas)."""
        drift = self.structure.with_allowed_signs(drift)
        return price(self.structure, self.box, drift, self._reduced_costs, cost_weight=0.0).bound > 0


class _Core:
    """Some columns in the form that the kernel takes: by group, and as shares of their upper bounds."""

    def __init__(self, structure: Structure, box: Box, chosen: Bools) -> None:
        self._structure, self._chosen = structure, chosen
        matrix, (sparse, row_lower, row_upper) = structure.matrix, structure.linear.constraints
        chosen[structure.switches] = box.upper[:-1] > 0
        columns = np.flatnonzero(chosen)
        columns = columns[matrix.upper[columns] > 0]
        self.columns = columns = columns[
            np.argsort(2 * matrix.group[columns] + ~matrix.is_whole[columns], kind="stable")
        ]
        upper, part = matrix.upper[columns], sparse[:, columns]
        part.data *= np.repeat(upper, np.diff(part.indptr))
        self._matrix = part
        sizes = csc_array((np.abs(part.data), part.indices, part.indptr), part.shape)
        costs = matrix.costs[columns] * upper
        weights = sizes.T @ structure.price_sizes
        weights = np.maximum(weights, 0.1 * np.abs(costs) + 1e-6)
        row_weights = sizes @ np.ones(len(columns))
        row_steps = _STEP_FACTOR * structure.price_sizes / np.where(row_weights > 0, row_weights, 1.0)
        self._rows = primal_dual.Rows(row_lower, row_upper, row_steps)

        # The last group gets an empty column as its switch.
        heads = np.flatnonzero(matrix.is_whole[columns])
        groups = matrix.group[columns[heads]]
        self._gap = gap = int(np.searchsorted(matrix.group[columns], len(box.lower) - 1))
        self._kernel_columns = primal_dual.Columns(
            group_starts=np.append(heads, [gap, len(columns) + 1]).astype(np.uint32),
            switch_lower=np.append(box.lower[groups] / upper[heads], 1.0),
            switch_upper=np.append(box.upper[groups] / upper[heads], 1.0),
            starts=np.insert(part.indptr, gap, part.indptr[gap]).astype(np.uint32),
            rows=part.indices.astype(np.uint32),
            values=part.data.astype(np.float32),
            costs=np.insert(costs, gap, 0.0).astype(np.float32),
            steps=np.insert(1 / weights, gap, 1.0).astype(np.float32),
        )

    def missed_gain(self, reduced_costs: Floats, box: Box) -> float:
        """How much the columns outside the core lower the bound, at most."""
        matrix = self._structure.matrix
        missed = np.flatnonzero((reduced_costs < 0) & ~self._chosen)
        return -float(np.sum(reduced_costs[missed] * matrix.upper[missed] * box.upper[matrix.group[missed]]))

    def run(self, start: Point, count: int, stop: np.ndarray) -> tuple[Point, float, float]:
        """The point after `count` steps, its cost, and the cost of its breaches of the rows."""
        structure, columns, rows = self._structure, self._kernel_columns, self._rows
        everywhere = np.zeros(len(self._chosen), np.float32)
        everywhere[start.columns] = start.shares
        anchor = np.insert(everywhere[self.columns], self._gap, 1.0)
        x = primal_dual.Iterate(anchor, anchor.copy(), anchor.copy())
        prices = primal_dual.Iterate(start.prices, start.prices.copy(), start.prices.copy())
        activity = np.empty(len(rows.steps))
        targets, masses = np.empty((2, int(np.diff(columns.group_starts).max())))
        primal_dual.take_steps(
            columns, rows, x, prices, start.balance, count, activity, targets, masses, stop
        )

        primal_move = np.sqrt(np.sum(np.square(x.stepped - anchor) / columns.steps, dtype=float))
        dual_move = np.sqrt(np.sum(np.square(prices.stepped - start.prices) / rows.steps))
        balance = start.balance
        if primal_move > 0 and dual_move > 0:
            balance *= float(np.clip(dual_move / primal_move / balance, 0.1, 10)) ** _BALANCE_SMOOTHING
        balance = min(max(balance, _LEAST_BALANCE), _MOST_BALANCE)
        shares = np.delete(x.stepped, self._gap)
        activity = self._matrix @ shares.astype(float)
        breaches = np.maximum(np.maximum(rows.lower - activity, activity - rows.upper), 0)
        objective = structure.linear.offset + float(np.sum(columns.costs * x.stepped, dtype=float))
        used = np.flatnonzero(shares)
        point = Point(self.columns[used], shares[used], prices.stepped, balance)
        return point, objective, float(np.sum(breaches * structure.price_sizes))
