"""The cheapest flows for a given set of open facilities, by linear programming with column generation.

With products or service targets the flows are not a network flow problem, so HiGHS finds them. It starts with
the arcs that look likely, and is given others only if their reduced cost is negative.
"""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csc_array

from cflp_xl.model.arrays import Bools, Floats, Ints
from cflp_xl.solvers.clock import Clock, Stopped
from cflp_xl.solvers.highs.library import LoadedModel
from cflp_xl.solvers.highs.model import Constraints, LinearModel, Status
from cflp_xl.solvers.two_echelon.formulation.linear_program import NetworkProgram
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
_OVERRUN_COST = 1e6  # For passing a limit by its own size: several times the cost of an ordinary plan.
_FIRST_SPARE_ARCS, _FIRST_NODES = 100, 20  # For single sourcing, at an effort of 0.


class Assignment(NamedTuple):
    """The best single-sourced plan found, if any, and a lower bound on the plans that were not searched.

    The bound is infinite if none is left.
    """

    plan: Plan | None
    bound: float


class Flows:
    """The linear program of a set of open facilities. Each solve starts from the basis of the last.

    `likely` are the arcs to start with. Without `minimums`, minimum throughputs are ignored. A solve may give
    up once it shows that the cost reaches `cutoff`. With `gives_up_early`, the facilities are taken to have
    no plan where proving that would need every arc.
    """

    def __init__(
        self,
        network: TwoEchelonNetwork,
        is_open: Bools,
        likely: Ints,
        clock: Clock,
        *,
        minimums: bool = True,
        cutoff: float = np.inf,
        gives_up_early: bool = False,
    ) -> None:
        self._clock, self._cutoff, self._gives_up_early = clock, cutoff, gives_up_early
        clock.raise_if_stopped()
        self._program = program = NetworkProgram(network, is_open.astype(bool), minimums=minimums)
        _, self._low, self._high = program.model.constraints
        self._offset = program.offset
        clock.raise_if_stopped()
        first = np.isin(program.arcs, likely, kind="table")
        first |= np.bincount(program.items[first], minlength=len(network.demands))[program.items] == 0
        self._is_loaded = np.ones(len(program.objective), bool)
        self._is_loaded[program.deliveries] = first
        self._columns = np.flatnonzero(self._is_loaded)
        self._model = self._load(self._columns)

    @cached_property
    def cost(self) -> float:
        """The least cost with split demand.

        It is infinite if there is no plan, and may be if none is below `cutoff`.
        """
        return self._solve()

    def cost_with(self, demands: Floats, capacities: Floats) -> float:
        """The least cost with other demands and capacities, which must not exceed the network's own."""
        low, high, self._offset = self._program.limits_for(demands, capacities)
        for row in np.flatnonzero((low != self._low) | (high != self._high)).tolist():
            self._model.set_row_limits(row, low[row], high[row])
        self._low, self._high = low, high
        return self._solve()

    @property
    def plan(self) -> Plan:
        return self._program.plan(self._values)

    def assign(self, cutoff: float, effort: int) -> Assignment:
        """Look for a plan below `cutoff` that serves each item whole.

        More `effort` tries more arcs and more nodes.
        """
        program, arcs = self._program, self._program.deliveries
        if abs(self._values[arcs] - np.rint(self._values[arcs])).max() < 1e-9:
            return Assignment(self.plan, np.inf)
        # A plan costs at least `cost` and the reduced costs of its arcs.
        extra = np.where(self._values[arcs] > 0, 0, np.maximum(self._reduced_costs[arcs], 0)) * program.unit
        order = np.argsort(extra, kind="stable")
        order = order[extra[order] < cutoff - self.cost]
        count = len(program.network.demands) + _FIRST_SPARE_ARCS * 4**effort
        is_kept = np.ones(len(program.objective), bool)
        is_kept[arcs] = np.isin(np.arange(len(extra)), order[:count])
        columns = np.flatnonzero(is_kept)
        integer = (arcs.start <= columns) & (columns < arcs.stop)
        assignment = self._load(columns, integer=integer)
        assignment.set_options(
            mip_max_nodes=min(_FIRST_NODES * 10**effort, 2**31 - 1),
            objective_bound=(cutoff - program.offset) / program.unit,
        )
        assignment.run()
        plan, result = None, assignment.result()
        if result.values is not None:
            values = np.zeros(len(is_kept))
            values[columns] = np.where(integer, np.rint(result.values), result.values)
            plan = program.plan(values)
        if result.status in (Status.OPTIMAL, Status.INFEASIBLE):
            bound = np.inf
        else:
            bound = max(self.cost, program.offset + program.unit * result.bound)
        return Assignment(plan, min(bound, self.cost + extra[order[count:]].min(initial=np.inf)))

    def _solve(self) -> float:
        if not self._generate_columns() and not self._is_loaded.all():
            if self._elastic_bound() >= self._cutoff:
                return np.inf
            if not self._generate_columns() and not self._gives_up_early:
                self._add_columns(np.flatnonzero(~self._is_loaded))
                self._generate_columns()
        if self._model.status is not Status.OPTIMAL:
            return np.inf
        self._values = np.zeros(len(self._is_loaded))
        self._values[self._columns] = self._model.values
        return self._objective()

    def _objective(self) -> float:
        return self._offset + self._program.unit * self._model.objective

    def _generate_columns(self) -> bool:
        """Add each item's arc of least reduced cost, until none is negative.

        False if the loaded arcs have no plan.
        """
        program, arcs = self._program, self._program.deliveries
        while self._is_feasible():
            duals = self._model.row_duals
            self._reduced_costs: Floats = program.objective - program.model.constraints.matrix.T @ duals
            reduced = np.where(self._is_loaded[arcs], 0, self._reduced_costs[arcs])
            best = reduced == program.network.min_by_item(reduced, program.items)[program.items]
            if not len(new := np.flatnonzero(best & (reduced < -1e-7))):
                return True
            self._add_columns(arcs.start + new)
        return False

    def _elastic_bound(self) -> float:
        """A lower bound, from the program in which each limit may be passed at a high price.

        The arcs that this draws in stay loaded, and often make the true program feasible.
        """
        rows = np.flatnonzero(self._low < self._high)
        count, first = len(rows), len(self._columns)
        signs = np.where(self._high[rows] < np.inf, -1.0, 1.0)
        matrix = csc_array((signs, rows, np.arange(count + 1)), (len(self._low), count))
        constraints = Constraints(matrix, self._low, self._high)
        self._model.add_columns(
            LinearModel(np.full(count, _OVERRUN_COST), constraints, np.zeros(count), np.full(count, np.inf))
        )
        least = self._objective() if self._generate_columns() else -np.inf
        self._model.delete_columns(np.arange(first, first + count))
        return least

    def _add_columns(self, new: Ints) -> None:
        self._is_loaded[new], self._columns = True, np.append(self._columns, new)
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
