"""What the search needs to know about a program: its groups, its logic, and the sizes of its numbers."""

from typing import NamedTuple

import numpy as np

from cflp_xl.model.arrays import Bools, Floats, Ints
from cflp_xl.solvers.general.formulation.assembly import NO_SWITCH, SwitchedModel
from cflp_xl.solvers.general.formulation.program import Tier
from cflp_xl.solvers.general.kernels import propagation, survey
from cflp_xl.solvers.general.kernels.pricing import Matrix
from cflp_xl.solvers.highs.model import LinearModel

_LEAST_RIVALS = 6  # In a row with fewer columns than this, all of them are always worked on.
_MOST_COST_RATIO = 10.0  # A penalty far above the other costs says little about the usual size of a price.
_LEAST_PRICE_RATIO = 0.1
_SAMPLE_SIZE = 10_000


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
    """A program, with its variables in groups, each under a whole variable as its switch.

    The last group has no switch. It is always on, and holds the variables that depend on none.

    Attributes:
        switches: The column of each group's switch.
        tier: The `Tier` of each group.
        is_design: Which groups the tree branches on. HiGHS decides the others, in the leaves.
        is_leader: Which of those depend on no other: a facility, but not its operating levels or its lanes.
        is_whole: Which columns must be whole: the switches, and the members that `presolve` made.
        is_count: Which columns are details that may rise without breaking any row, as a number of loads may.
        is_choice: Which columns are the other details, such as a customer's source.
        has_details: Whether any whole variable is left once the design is decided.
        is_delivery: Which columns are one of many ways to meet a demand.
        price_sizes: For each row, a rough guess at the size of its price.
    """

    def __init__(self, model: SwitchedModel) -> None:
        self.model, self.linear = model, model.linear
        is_switch = model.tier != Tier.CONTINUOUS
        assert self.linear.integer is not None
        self.is_whole, self.switches = self.linear.integer, np.flatnonzero(is_switch)
        self.tier = np.append(model.tier[self.switches], Tier.CONTINUOUS)
        self.is_design = self.tier >= Tier.DESIGN
        group = np.full(len(is_switch), len(self.switches), np.int32)
        group[self.switches] = np.arange(len(self.switches))
        has_switch = model.switch != NO_SWITCH
        group[has_switch] = group[model.switch[has_switch]]
        sparse = self.linear.constraints.matrix
        starts, rows = (_unsigned(indices) for indices in (sparse.indptr, sparse.indices))
        costs, upper, home_rows = self.linear.objective, self.linear.upper, np.empty(len(group), np.int32)
        self.matrix = Matrix(starts, rows, sparse.data, costs, upper, group, is_switch, home_rows)
        self._survey_rows()
        self._logic = self._logic_rows()
        self.is_count = self._counts()
        self.is_choice = self.is_whole & (model.tier < Tier.DESIGN) & ~self.is_count
        self.has_details = bool((self.is_count | self.is_choice).any())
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
        _, row_lower, row_upper = self.linear.constraints
        row, group, values, may_break_row = self._switch_entries()
        activity = np.bincount(row, values, self.row_count)
        holds_with_all_on = (row_lower <= activity) & (activity <= row_upper)
        harmless = (self.linear.objective[self.switches] <= 0) & self.is_design[:-1] & (box.upper[:-1] == 1)
        while True:
            is_safe = holds_with_all_on & (
                np.bincount(row, harmless[group], self.row_count) == self._entry_counts
            )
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

    def _survey_rows(self) -> None:
        """Find the sizes of the rows' prices, each column's home row, and which columns are deliveries.

        A column's home row is where it competes with its like. That is a row with a positive lower limit if
        it has one, as a delivery has its demand, or else one that it enters as an arrival enters a balance.
        """
        _, row_lower, row_upper = self.linear.constraints
        typical_cost, totals = self._typical_unit_cost(), survey.RowTotals(*np.zeros((5, self.row_count)))
        survey.add_up_rows(self.matrix, self.is_whole, _MOST_COST_RATIO * typical_cost, totals)
        self._entry_counts = totals.entries
        money_for_a_unit = totals.money / np.where(totals.activity > 0, totals.activity, 1.0)
        self.price_sizes = np.maximum(money_for_a_unit, _LEAST_PRICE_RATIO * typical_cost)

        is_equation = row_lower == row_upper
        may_be_home = is_equation & (totals.arrivals >= _LEAST_RIVALS)
        survey.find_home_rows(self.matrix, np.where(may_be_home, np.where(row_lower > 0, 2, 1), 0))
        is_demand = is_equation & (row_lower > 0) & (totals.odd_entries == 0)
        self.is_delivery = np.append(is_demand, False)[self.matrix.home_row]

    def _typical_unit_cost(self) -> float:
        """The median cost of a unit of goods, from a sample of the columns that have one."""
        costs = self.linear.objective
        priced = np.flatnonzero(~self.matrix.is_switch & (self.linear.upper != 1) & (costs != 0))
        sample = priced[:: 1 + len(priced) // _SAMPLE_SIZE]
        return float(np.median(np.abs(costs[sample]))) if len(sample) else 1.0

    def _switch_entries(self) -> tuple[Ints, Ints, Floats, Bools]:
        """The row, the group and the value of each switch's coefficients, and which may break their row.

        One may do so if its switch's rising moves the row towards a limit.
        """
        sparse, row_lower, row_upper = self.linear.constraints
        entries = sparse[:, self.switches].tocoo()
        row, group = entries.coords
        limits = np.where(entries.data > 0, row_upper[row], row_lower[row])
        return row, group, entries.data, np.isfinite(limits)

    def _counts(self) -> Bools:
        """Which columns are details that switch nothing on, and whose rising can break no row."""
        _, group, _, may_break_row = self._switch_entries()
        is_count = self.model.tier == Tier.DETAIL
        is_count[self.switches[group[may_break_row]]] = False
        if is_count.any():
            is_count[self.model.switch[self.model.switch != NO_SWITCH]] = False
        return is_count

    def _followers(self) -> Bools:
        """Which switches some row allows to be on only if another is."""
        logic = self._logic
        row = np.repeat(np.arange(len(logic.row_lower)), np.diff(logic.row_starts))
        needs_another = np.where(logic.row_values > 0, logic.row_upper[row], logic.row_lower[row]) == 0
        return np.bincount(logic.row_variables, needs_another, len(self.tier)) > 0

    def _logic_rows(self) -> propagation.Logic:
        sparse, row_lower, row_upper = self.linear.constraints
        on_switches = sparse[:, self.switches].tocsr()
        is_logic = np.diff(on_switches.indptr) == self._entry_counts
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


def _unsigned(indices: np.ndarray) -> np.ndarray:
    """The indices as the kernels take them, without a copy if they have 32 bits already."""
    return indices.astype(np.int32, copy=False).view(np.uint32)
