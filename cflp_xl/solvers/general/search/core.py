"""The core: the promising columns of a program, scaled and packed for the primal-dual kernel.

Each column is measured as a share of its upper bound. With a the scaled matrix and s[i] the typical size of
row i's dual price, the step sizes are those of Pock and Chambolle's diagonal preconditioning:

    for column j:  1 / (the sum over rows i of |a[i,j]| s[i])
    for row i:     s[i] / (the sum over columns j of |a[i,j]|)
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csc_array

from cflp_xl.model.arrays import Bools, Floats, Ints
from cflp_xl.solvers.general.kernels import primal_dual
from cflp_xl.solvers.general.search.structure import Box, Structure

_STEP_FACTOR = 0.99  # The share of the longest steps for which the method is sure to converge.
_LEAST_WEIGHT_PER_COST, _LEAST_WEIGHT = (
    0.1,
    1e-6,
)  # These keep the step finite for a column that is in no row.
_BALANCE_SMOOTHING = 0.25  # How far, on a log scale, the balance moves towards its target in one epoch.
_MOST_BALANCE_RATIO = 10.0  # The target is taken to be within this factor of the balance.
_LEAST_BALANCE, _MOST_BALANCE = 0.2, 100.0


class Point(NamedTuple):
    """A primal and dual point of the relaxation, from which the method can go on."""

    columns: Ints  # Those that are above 0.
    shares: np.ndarray  # Their values, as shares of their upper bounds.
    prices: Floats  # The dual price of each row.
    balance: float  # The dual steps are multiplied by this, and the primal steps are divided by it.


class Epoch(NamedTuple):
    """Where a run of steps ended."""

    point: Point
    objective: float  # The cost of the point, which need not be feasible.
    violation: float  # What its breaches of the rows would cost, at the rows' typical prices.


class Core:
    """The `chosen` columns, and the switches that may open, in order of group with each switch first.

    The last group holds the columns that have no switch. The kernel needs one at the head of every group, so
    it gets a dummy column there, which is fixed at 1 and is in no row.
    """

    def __init__(self, structure: Structure, box: Box, chosen: Bools) -> None:
        matrix = structure.matrix
        self._structure, self._is_member = structure, chosen.copy()
        self._is_member[structure.switches] = box.upper[:-1] > 0
        columns = np.flatnonzero(self._is_member & (matrix.upper > 0))
        self.columns = columns[np.lexsort((~matrix.is_switch[columns], matrix.group[columns]))]
        self._dummy_position = int(np.searchsorted(matrix.group[self.columns], structure.last_group))
        self._matrix = structure.linear.constraints.matrix[:, self.columns]
        self._matrix.data *= np.repeat(matrix.upper[self.columns], np.diff(self._matrix.indptr))
        magnitudes = csc_array(
            (np.abs(self._matrix.data), self._matrix.indices, self._matrix.indptr), self._matrix.shape
        )
        self._kernel_rows = self._pack_rows(magnitudes)
        self._kernel_columns = self._pack_columns(box, magnitudes)

    def _pack_rows(self, magnitudes: csc_array) -> primal_dual.Rows:
        _, lower, upper = self._structure.linear.constraints
        weights = magnitudes @ np.ones(len(self.columns))
        steps = _STEP_FACTOR * self._structure.price_sizes / np.where(weights > 0, weights, 1.0)
        return primal_dual.Rows(lower, upper, steps)

    def _pack_columns(self, box: Box, magnitudes: csc_array) -> primal_dual.Columns:
        matrix, scaled, dummy = self._structure.matrix, self._matrix, self._dummy_position
        upper = matrix.upper[self.columns]
        costs = matrix.costs[self.columns] * upper
        least_weights = _LEAST_WEIGHT_PER_COST * np.abs(costs) + _LEAST_WEIGHT
        weights = np.maximum(magnitudes.T @ self._structure.price_sizes, least_weights)
        switch_positions = np.flatnonzero(matrix.is_switch[self.columns])
        groups = matrix.group[self.columns[switch_positions]]
        return primal_dual.Columns(
            group_starts=np.append(switch_positions, [dummy, len(self.columns) + 1]).astype(np.uint32),
            switch_lower=np.append(box.lower[groups] / upper[switch_positions], 1.0),
            switch_upper=np.append(box.upper[groups] / upper[switch_positions], 1.0),
            starts=np.insert(scaled.indptr, dummy, scaled.indptr[dummy]).astype(np.uint32),
            rows=scaled.indices.astype(np.uint32),
            values=scaled.data.astype(np.float32),
            costs=np.insert(costs, dummy, 0.0).astype(np.float32),
            steps=np.insert(1 / weights, dummy, 1.0).astype(np.float32),
        )

    def missed_gain(self, reduced_costs: Floats, box: Box) -> float:
        """How much, at most, the columns outside the core lower the bound."""
        matrix = self._structure.matrix
        missed = np.flatnonzero((reduced_costs < 0) & ~self._is_member)
        return -float(np.sum(reduced_costs[missed] * matrix.upper[missed] * box.upper[matrix.group[missed]]))

    def run(self, start: Point, step_count: int, stop: np.ndarray) -> Epoch:
        """Take an epoch of steps from a point, or fewer if the flag `stop` is raised."""
        columns, rows = self._kernel_columns, self._kernel_rows
        all_shares = np.zeros(len(self._is_member), np.float32)
        all_shares[start.columns] = start.shares
        primal = primal_dual.Iterate.at(np.insert(all_shares[self.columns], self._dummy_position, 1.0))
        dual = primal_dual.Iterate.at(start.prices)
        targets, masses = np.empty((2, int(np.diff(columns.group_starts).max())))
        workspace = primal_dual.Workspace(np.empty(len(rows.steps)), targets, masses)
        primal_dual.take_steps(columns, rows, primal, dual, start.balance, step_count, workspace, stop)

        shares = np.delete(primal.stepped, self._dummy_position)
        used = np.flatnonzero(shares)
        activity = self._matrix @ shares.astype(float)
        breaches = np.maximum(np.maximum(rows.lower - activity, activity - rows.upper), 0)
        return Epoch(
            point=Point(
                self.columns[used], shares[used], dual.stepped, self._rebalanced(start.balance, primal, dual)
            ),
            objective=self._structure.linear.offset
            + float(np.sum(columns.costs * primal.stepped, dtype=float)),
            violation=float(np.sum(breaches * self._structure.price_sizes)),
        )

    def _rebalanced(self, balance: float, primal: primal_dual.Iterate, dual: primal_dual.Iterate) -> float:
        """The balance, moved towards the ratio of how far the prices and the variables went in an epoch."""
        primal_move = np.sum(
            np.square(primal.stepped - primal.anchor) / self._kernel_columns.steps, dtype=float
        )
        dual_move = np.sum(np.square(dual.stepped - dual.anchor) / self._kernel_rows.steps)
        if primal_move > 0 and dual_move > 0:
            ratio = np.sqrt(dual_move / primal_move) / balance
            balance *= (
                float(np.clip(ratio, 1 / _MOST_BALANCE_RATIO, _MOST_BALANCE_RATIO)) ** _BALANCE_SMOOTHING
            )
        return min(max(balance, _LEAST_BALANCE), _MOST_BALANCE)
