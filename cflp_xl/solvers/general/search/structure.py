"""What the search needs to know about a program: its groups, its logic, and the sizes of its numbers."""

from typing import NamedTuple

import numpy as np

from cflp_xl.model.arrays import Bools, Floats, Ints
from cflp_xl.solvers.general.formulation.assembly import NO_SWITCH, SwitchedModel
from cflp_xl.solvers.general.formulation.program import Tier
from cflp_xl.solvers.general.kernels import propagation
from cflp_xl.solvers.general.kernels.pricing import Matrix
from cflp_xl.solvers.highs.model import LinearModel

_LEAST_RIVALS = 6  # In a row with fewer columns than this, all of them are always worked on.
_MOST_COST_RATIO = 10.0  # A penalty far above the other costs says little about the usual size of a price.
_LEAST_PRICE_RATIO = 0.1


class Box(NamedTuple):
    """The bounds of each group's switch at one node of the search."""

    lower: Floats
    upper: Floats

    def copy(self) -> "Box":
        """A box that may be narrowed without changing this one."""
        return Box(self.lower.copy(), self.upper.copy())

    @property
    def is_free(self) -> Bools:
        """Which switches are not yet decided."""
        return self.lower < self.upper


class Structure:
    """A program, with each whole variable as the switch of a group. The last group has no variable.

    That last group is always on, and holds the continuous variables that have no switch.

    Attributes:
        switches: The column of each group's switch.
        tier: The `Tier` of each group.
        is_design: Which groups the tree branches on. HiGHS decides the others, in the leaves.
        is_leader: Which of those depend on no other: a facility, but not its operating levels or its lanes.
        is_delivery: Which columns are one of many ways to meet a demand.
        price_sizes: For each row, a rough guess at the size of its price.
    """

    def __init__(self, model: SwitchedModel) -> None:
        self.model, self.linear = model, model.linear
        is_switch = model.tier != Tier.CONTINUOUS
        self.switches = np.flatnonzero(is_switch)
        self.tier = np.append(model.tier[self.switches], Tier.CONTINUOUS)
        self.is_design = self.tier >= Tier.DESIGN
        group = np.full(len(is_switch), len(self.switches), np.int32)
        group[self.switches] = np.arange(len(self.switches))
        has_switch = model.switch != NO_SWITCH
        group[has_switch] = group[model.switch[has_switch]]
        sparse = self.linear.constraints.matrix
        starts, rows = sparse.indptr.astype(np.uint32), sparse.indices.astype(np.uint32)
        costs, upper = self.linear.objective, self.linear.upper
        self.matrix = Matrix(
            starts, rows, sparse.data, costs, upper, group, is_switch, self._home_rows(is_switch)
        )
        self.is_delivery = np.append(self._demand_rows(), False)[self.matrix.home_row]
        self.price_sizes = self._price_sizes(is_switch)
        self._logic = self._logic_rows()
        self.is_leader = self.is_design & ~self._followers()

    @property
    def row_count(self) -> int:
        """The number of rows, without the links."""
        return len(self.linear.constraints.lower)

    @property
    def last_group(self) -> int:
        """The group that has no switch."""
        return len(self.switches)

    def root_box(self) -> Box:
        """The program's own bounds, with every switch on that costs nothing and stands in nothing's way."""
        box = Box(*(np.append(bound[self.switches], 1.0) for bound in (self.linear.lower, self.linear.upper)))
        sparse, row_lower, row_upper = self.linear.constraints
        entries = sparse[:, self.switches].tocoo()
        row, group = entries.coords
        may_break_row = np.isfinite(np.where(entries.data > 0, row_upper[row], row_lower[row]))
        entry_counts = np.bincount(sparse.indices, minlength=self.row_count)
        activity = np.bincount(row, entries.data, self.row_count)
        holds_with_all_on = (row_lower <= activity) & (activity <= row_upper)
        harmless = (self.linear.objective[self.switches] <= 0) & self.is_design[:-1] & (box.upper[:-1] == 1)
        while True:
            is_safe = holds_with_all_on & (np.bincount(row, harmless[group], self.row_count) == entry_counts)
            harmful = group[harmless[group] & may_break_row & ~is_safe[row]]
            if not len(harmful):
                box.lower[:-1][harmless] = 1.0
                return box
            harmless[harmful] = False

    def within(self, box: Box) -> LinearModel:
        """The program with a box's bounds, in which the members of a closed group are 0."""
        lower, upper = self.linear.lower.copy(), self.linear.upper * (box.upper > 0)[self.matrix.group]
        lower[self.switches], upper[self.switches] = box.lower[:-1], box.upper[:-1]
        return self.linear._replace(lower=lower, upper=upper)

    def with_allowed_signs(self, prices: Floats) -> Floats:
        """The prices, with 0 for any that would press on a limit which its row does not have."""
        _, row_lower, row_upper = self.linear.constraints
        return np.where(np.isfinite(np.where(prices > 0, row_lower, row_upper)), prices, 0.0)

    def propagate(self, box: Box) -> bool:
        """Narrow a box by the rows on whole variables. Returns False if it holds no solution."""
        return bool((box.lower <= box.upper).all()) and propagation.propagate(
            self._logic, self._queue(), *box
        )

    def fix_in_turn(self, box: Box, groups: Ints, wishes: np.ndarray) -> bool:
        """Fix binary switches one by one, each at its wish if the rows allow. Returns False at a dead end."""
        saved = np.empty((2, len(box.lower)))
        arguments = groups.astype(np.int64), wishes.astype(float), saved
        return propagation.fix_in_turn(self._logic, self._queue(), box.lower, box.upper, *arguments)

    def _queue(self) -> propagation.Queue:
        count = len(self._logic.row_lower)
        return propagation.Queue(np.zeros(count, np.int64), np.zeros(count, bool))

    def _demand_rows(self) -> Bools:
        """Which rows say that a plain sum of variables equals a positive amount."""
        sparse, row_lower, row_upper = self.linear.constraints
        is_demand = (row_lower > 0) & (row_lower == row_upper)
        is_demand[sparse.indices[sparse.data != 1]] = False
        return is_demand

    def _home_rows(self, is_switch: Bools) -> np.ndarray:
        """For each column, the row in which it competes with its like: for a delivery, its demand.

        That is a row with a positive lower limit if it has one, or else one in which it enters positively and
        others leave, as an arrival does in a balance.
        """
        sparse, row_lower, row_upper = self.linear.constraints
        home = np.full(len(is_switch), -1, np.int32)
        column = np.repeat(np.arange(len(home), dtype=np.int32), np.diff(sparse.indptr))
        enters = (sparse.data > 0) & ~is_switch[column] & (row_lower == row_upper)[sparse.indices]
        rivals = np.bincount(sparse.indices[enters], minlength=self.row_count)
        eligible = enters & (rivals >= _LEAST_RIVALS)[sparse.indices]
        for is_preferred in (eligible, eligible & (row_lower > 0)[sparse.indices]):
            home[column[is_preferred]] = sparse.indices[is_preferred]
        home[self.linear.objective * self.linear.upper == 0] = -1
        return home

    def _price_sizes(self, is_switch: Bools) -> Floats:
        """The money that passes through each row, for each unit of its activity."""
        upper, sparse = self.linear.upper, self.linear.constraints.matrix
        costs = np.abs(self.linear.objective)
        is_quantity = ~is_switch & (upper != 1)
        priced = costs[is_quantity & (costs > 0)]
        typical = float(np.median(priced[:: 1 + len(priced) // 10_000])) if len(priced) else 1.0
        costs[is_quantity] = np.minimum(costs[is_quantity], _MOST_COST_RATIO * typical)
        sizes = sparse.copy()
        sizes.data = np.abs(sizes.data)
        activity = sizes @ upper
        sizes.data[:] = 1.0
        money = sizes @ (costs * upper)
        return np.maximum(money / np.where(activity > 0, activity, 1.0), _LEAST_PRICE_RATIO * typical)

    def _followers(self) -> Bools:
        """Which switches some row allows to be on only if another is."""
        logic = self._logic
        row = np.repeat(np.arange(len(logic.row_lower)), np.diff(logic.row_starts))
        needs_another = np.where(logic.row_values > 0, logic.row_upper[row], logic.row_lower[row]) == 0
        return np.bincount(logic.row_variables, needs_another, len(self.tier)) > 0

    def _logic_rows(self) -> propagation.Logic:
        sparse, row_lower, row_upper = self.linear.constraints
        on_switches = sparse[:, self.switches].tocsr()
        is_logic = np.diff(on_switches.indptr) == np.bincount(sparse.indices, minlength=self.row_count)
        by_row = on_switches[is_logic]
        by_variable = by_row.tocsc()
        return propagation.Logic(
            row_starts=by_row.indptr.astype(np.int64),
            row_variables=by_row.indices.astype(np.int64),
            row_values=by_row.data,
            row_lower=row_lower[is_logic],
            row_upper=row_upper[is_logic],
            variable_starts=by_variable.indptr.astype(np.int64),
            variable_rows=by_variable.indices.astype(np.int64),
        )
