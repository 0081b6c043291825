"""The best flows for a given set of facilities.

With products or targets they are no network, so HiGHS finds them. It sets out from the arcs that look
likely, and is given others only if their reduced cost is negative.
"""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csc_array

from cflp_xl.model.arrays import Bools, Floats, Ints
from cflp_xl.solvers.clock import Clock, Stopped
from cflp_xl.solvers.highs.library import LoadedModel
from cflp_xl.solvers.highs.model import Constraints, LinearModel, Status
from cflp_xl.solvers.two_echelon.formulation.linear_program import Program
from cflp_xl.solvers.two_echelon.formulation.network import Plan, TwoEchelonNetwork

_OPTIONS = {
    "simplex_dual_edge_weight_strategy": 1,
    "simplex_scale_strategy": 0,
    "small_matrix_value": 1e-12,
    "primal_feasibility_tolerance": 1e-9,
    "mip_feasibility_tolerance": 1e-9,
    "mip_abs_gap": 0.0,
}
_ATTEMPTS: tuple[dict[str, Any], ...] = (
    {"presolve": "on"},
    {"simplex_scale_strategy": 2},
    {"presolve": "off"},
    {"solver": "ipm"},
)
_OVERRUN = 1e6  # For passing a limit by its own size: several times the cost of an ordinary plan.
_SPARE_ARCS, _NODES = 100, 20  # What single sourcing is given at the least effort.


class Assignment(NamedTuple):
    """Under single sourcing: the best plan found, and a bound that is infinite if no better one exists."""

    plan: Plan | None
    bound: float


class Flows:
    """The programme of these facilities. Each solve sets out from the last.

    If `hasty`, they are taken to have no plan where proving that would need every arc.
    """

    def __init__(
        self,
        network: TwoEchelonNetwork,
        is_open: Bools,
        likely: Ints,
        clock: Clock,
        *,
        floors: bool = True,
        cutoff: float = np.inf,
        hasty: bool = False,
    ) -> None:
        self._clock, self._cutoff, self._hasty = clock, cutoff, hasty
        clock.raise_if_stopped()
        self._program = program = Program(network, is_open.astype(np.uint8), floors=floors)
        _, self._low, self._high = program.model.constraints
        self._offset = program.offset
        clock.raise_if_stopped()
        first = np.isin(program.arcs, likely, kind="table")
        first |= np.bincount(program.items[first], minlength=len(network.demands))[program.items] == 0
        self._given = np.ones(len(program.objective), bool)
        self._given[program.deliveries] = first
        self._columns = np.flatnonzero(self._given)
        self._model = self._load(self._columns)

    @cached_property
    def cost(self) -> float:
        """The least with split demand. Infinite if there is none, and perhaps if none is below `cutoff`."""
        return self._solve()

    def cost_with(self, demands: Floats, capacities: Floats) -> float:
        """Likewise with these in place of the network's, which they must not exceed where they matter."""
        low, high, self._offset = self._program.limits_for(demands, capacities)
        for row in np.flatnonzero((low != self._low) | (high != self._high)).tolist():
            self._model.set_row_limits(row, low[row], high[row])
        self._low, self._high = low, high
        return self._solve()

    @property
    def plan(self) -> Plan:
        return self._program.plan(self._values)

    def assign(self, cutoff: float, effort: int) -> Assignment:
        """Serve each item whole, for less than `cutoff`. More `effort` tries more arcs, and for longer."""
        program, arcs = self._program, self._program.deliveries
        if abs(self._values[arcs] - np.rint(self._values[arcs])).max() < 1e-9:
            return Assignment(self.plan, np.inf)
        # A plan costs at least `cost` and the reduced costs of its arcs.
        extra = np.where(self._values[arcs] > 0, 0, np.maximum(self._reduced[arcs], 0)) * program.unit
        order = np.argsort(extra, kind="stable")
        order = order[extra[order] < cutoff - self.cost]
        count = len(program.network.demands) + _SPARE_ARCS * 4**effort
        given = np.ones(len(program.objective), bool)
        given[arcs] = np.isin(np.arange(len(extra)), order[:count])
        columns = np.flatnonzero(given)
        whole = (arcs.start <= columns) & (columns < arcs.stop)
        assignment = self._load(columns, integer=whole)
        assignment.set_options(
            mip_max_nodes=min(_NODES * 10**effort, 2**31 - 1),
            objective_bound=(cutoff - program.offset) / program.unit,
        )
        assignment.run()
        plan, result = None, assignment.result()
        if result.values is not None:
            values = np.zeros(len(given))
            values[columns] = np.where(whole, np.rint(result.values), result.values)
            plan = program.plan(values)
        if result.status in (Status.OPTIMAL, Status.INFEASIBLE):
            bound = np.inf
        else:
            bound = max(self.cost, program.offset + program.unit * result.bound)
        return Assignment(plan, min(bound, self.cost + extra[order[count:]].min(initial=np.inf)))

    def _solve(self) -> float:
        if not self._is_priced_out() and not self._given.all():
            if self._least_with_overruns() >= self._cutoff:
                return np.inf
            if not self._is_priced_out() and not self._hasty:
                self._give(np.flatnonzero(~self._given))
                self._is_priced_out()
        if self._model.status is not Status.OPTIMAL:
            return np.inf
        self._values = np.zeros(len(self._given))
        self._values[self._columns] = self._model.values
        return self._objective()

    def _objective(self) -> float:
        return self._offset + self._program.unit * self._model.objective

    def _is_priced_out(self) -> bool:
        """Give each item its best arc until none would lower the cost. False if those given have no plan."""
        program, arcs = self._program, self._program.deliveries
        while self._is_feasible():
            duals = self._model.row_duals
            self._reduced: Floats = program.objective - program.model.constraints.matrix.T @ duals
            reduced = np.where(self._given[arcs], 0, self._reduced[arcs])
            best = reduced == program.network.least(reduced, program.items)[program.items]
            if not len(new := np.flatnonzero(best & (reduced < -1e-7))):
                return True
            self._give(arcs.start + new)
        return False

    def _least_with_overruns(self) -> float:
        """A bound, where each limit may be passed at a high price. The arcs that this draws in are kept."""
        rows = np.flatnonzero(self._low < self._high)
        count, first = len(rows), len(self._columns)
        signs = np.where(self._high[rows] < np.inf, -1.0, 1.0)
        matrix = csc_array((signs, rows, np.arange(count + 1)), (len(self._low), count))
        constraints = Constraints(matrix, self._low, self._high)
        self._model.add_columns(
            LinearModel(np.full(count, _OVERRUN), constraints, np.zeros(count), np.full(count, np.inf))
        )
        least = self._objective() if self._is_priced_out() else -np.inf
        self._model.delete_columns(np.arange(first, first + count))
        return least

    def _give(self, new: Ints) -> None:
        self._given[new], self._columns = True, np.append(self._columns, new)
        self._model.add_columns(self._program.model.with_columns(new))

    def _is_feasible(self) -> bool:
        """Solve with the columns given so far. After numerical trouble, start again with other options."""
        for options in _ATTEMPTS:
            self._clock.raise_if_stopped()
            self._model.set_options(**options)
            status = self._model.run()
            if status in (Status.OPTIMAL, Status.INFEASIBLE):
                return status is Status.OPTIMAL
            if status is Status.STOPPED:
                raise Stopped
            self._model.forget_basis()
        raise RuntimeError("HiGHS could not find the flows of a set of sites, because of numerical trouble.")

    def _load(self, columns: Ints, integer: Bools | None = None) -> LoadedModel:
        """Hand HiGHS the program with only these columns."""
        model, clock = self._program.model.with_columns(columns)._replace(integer=integer), self._clock
        return LoadedModel(model, clock.seconds_left, _OPTIONS, should_stop=lambda: clock.stopped)
