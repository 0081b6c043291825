"""The best flows for a given set of facilities.

With products or targets they are no network, so HiGHS finds them. It sets out from the arcs that look
likely, and is given others only if their reduced cost is negative.
"""

from functools import cached_property
from typing import Any, NamedTuple

import highspy
import numpy as np

from cflp_xl.model.arrays import Bools, Floats, Ints
from cflp_xl.solvers.clock import Clock, Stopped
from cflp_xl.solvers.two_echelon.formulation.linear_program import Program
from cflp_xl.solvers.two_echelon.formulation.network import Plan, TwoEchelonNetwork

_Status = highspy.HighsModelStatus
_OPTIONS = {
    "output_flag": False,
    "threads": 1,
    "simplex_dual_edge_weight_strategy": 1,
    "simplex_scale_strategy": 0,
    "small_matrix_value": 1e-12,
    "primal_feasibility_tolerance": 1e-9,
    "mip_feasibility_tolerance": 1e-9,
    "mip_rel_gap": 1e-9,
    "mip_abs_gap": 0.0,
}
_WATCHED = 20_000  # Columns. A smaller programme ends before Ctrl-C would be missed.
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
        self._program = program = Program(network, is_open.astype(np.uint8), floors=floors)
        self._low, self._high, self._offset = program.rows.low, program.rows.high, program.offset
        first = np.isin(program.arcs, likely, kind="table")
        first |= np.bincount(program.items[first], minlength=len(network.demands))[program.items] == 0
        self._given = np.ones(len(program.objective), bool)
        self._given[program.deliveries] = first
        self._columns = np.flatnonzero(self._given)
        self._model = self._highs(self._columns)

    @cached_property
    def cost(self) -> float:
        """The least with split demand. Infinite if there is none, and perhaps if none is below `cutoff`."""
        return self._solve()

    def cost_with(self, demands: Floats, capacities: Floats) -> float:
        """Likewise with these in place of the network's, which they must not exceed where they matter."""
        low, high, self._offset = self._program.limits_for(demands, capacities)
        for row in np.flatnonzero((low != self._low) | (high != self._high)).tolist():
            self._model.changeRowBounds(row, low[row], high[row])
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
        highs = self._highs(columns, whole)
        highs.setOptionValue("mip_max_nodes", min(_NODES * 10**effort, 2**31 - 1))
        highs.setOptionValue("objective_bound", (cutoff - program.offset) / program.unit)
        highs.run()
        plan, info = None, highs.getInfo()
        if info.primal_solution_status == highspy.kSolutionStatusFeasible:
            values, found = np.zeros(len(given)), np.array(highs.getSolution().col_value)
            values[columns] = np.where(whole, np.rint(found), found)
            plan = program.plan(values)
        ended = highs.getModelStatus() in (_Status.kOptimal, _Status.kInfeasible)
        bound = np.inf if ended else max(self.cost, program.offset + program.unit * info.mip_dual_bound)
        return Assignment(plan, min(bound, self.cost + extra[order[count:]].min(initial=np.inf)))

    def _solve(self) -> float:
        if not self._is_priced_out() and not self._given.all():
            if self._least_with_overruns() >= self._cutoff:
                return np.inf
            if not self._is_priced_out() and not self._hasty:
                self._give(np.flatnonzero(~self._given))
                self._is_priced_out()
        if self._model.getModelStatus() != _Status.kOptimal:
            return np.inf
        self._values = np.zeros(len(self._given))
        self._values[self._columns] = self._model.getSolution().col_value
        return self._objective()

    def _objective(self) -> float:
        return self._offset + self._program.unit * float(self._model.getObjectiveValue())

    def _is_priced_out(self) -> bool:
        """Give each item its best arc until none would lower the cost. False if those given have no plan."""
        program, arcs = self._program, self._program.deliveries
        while self._is_feasible(self._model):
            duals = np.array(self._model.getSolution().row_dual)
            self._reduced: Floats = program.objective - program.rows.matrix.T @ duals
            reduced = np.where(self._given[arcs], 0, self._reduced[arcs])
            best = reduced == program.network.least(reduced, program.items)[program.items]
            if not len(new := np.flatnonzero(best & (reduced < -1e-7))):
                return True
            self._give(arcs.start + new)
        return False

    def _least_with_overruns(self) -> float:
        """A bound, where each limit may be passed at a high price. The arcs that this draws in are kept."""
        rows = np.flatnonzero(self._low < self._high).astype(np.int32)
        count, first = len(rows), len(self._columns)
        bounds = np.full(count, _OVERRUN), np.zeros(count), np.full(count, np.inf)
        signs = np.where(self._high[rows] < np.inf, -1.0, 1.0)
        self._model.addCols(count, *bounds, count, np.arange(count, dtype=np.int32), rows, signs)
        least = self._objective() if self._is_priced_out() else -np.inf
        self._model.deleteCols(count, np.arange(first, first + count, dtype=np.int32))
        return least

    def _give(self, new: Ints) -> None:
        program, part = self._program, self._program.rows.matrix[:, new]
        self._given[new], self._columns = True, np.append(self._columns, new)
        bounds = program.objective[new], program.lower[new], program.upper[new]
        self._model.addCols(len(new), *bounds, part.nnz, part.indptr[:-1], part.indices, part.data)

    def _is_feasible(self, highs: highspy.Highs) -> bool:
        """A programme that ends in doubt is solved afresh in another way."""
        for option, value in (
            ("presolve", "on"),
            ("simplex_scale_strategy", 2),
            ("presolve", "off"),
            ("solver", "ipm"),
        ):
            highs.setOptionValue(option, value)
            highs.run()
            status = highs.getModelStatus()
            if status in (_Status.kOptimal, _Status.kInfeasible):
                return status == _Status.kOptimal
            if status in (_Status.kInterrupt, _Status.kTimeLimit):
                raise Stopped
            highs.clearSolver()
        raise RuntimeError(f"HiGHS could not find the flows ({highs.modelStatusToString(status)}).")

    def _highs(self, columns: Ints, whole: Bools | None = None) -> highspy.Highs:
        program, clock, highs = self._program, self._clock, highspy.Highs()
        for option, value in _OPTIONS.items():
            highs.setOptionValue(option, value)
        highs.setOptionValue("time_limit", max(clock.seconds_left, 1e-3))
        part = program.rows.matrix[:, columns]
        model = (
            len(columns),
            part.shape[0],
            part.nnz,
            highspy.MatrixFormat.kColwise,
            highspy.ObjSense.kMinimize,
            0.0,
        )
        bounds = program.lower[columns], program.upper[columns], program.rows.low, program.rows.high
        kinds = np.zeros(len(columns), np.int32) if whole is None else whole.astype(np.int32)
        arguments: list[Any] = [
            *model,
            program.objective[columns],
            *bounds,
            part.indptr[:-1],
            part.indices,
            part.data,
            kinds,
        ]
        highs.passModel(*arguments)
        if whole is not None or len(columns) > _WATCHED:
            event = highs.cbSimplexInterrupt if whole is None else highs.cbMipInterrupt
            event.subscribe(lambda call: call.interrupt(clock.stopped))
        return highs
