"""HiGHS in this process, through highspy.

This suits a small model, and a linear program that is changed and solved again many times. HiGHS can be
interrupted here, but only where it calls back: not in presolve, and seldom at the root of a large
mixed-integer program. Use `process.solve` where a time limit must hold for a large model.
"""

import time
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import highspy
import numpy as np

from cflp_xl.model.arrays import Floats, Ints
from cflp_xl.solvers.highs.model import LinearModel, OnBound, OnIncumbent, Result, Status

_DEFAULT_OPTIONS = {
    "output_flag": False,
    "threads": 1,
    "mip_rel_gap": 1e-9,
    "mip_feasibility_tolerance": 1e-8,
}
_MIN_SECONDS = 1e-3
_LARGE_COLUMN_COUNT = 20_000  # A smaller linear program ends before anyone would wait for it to stop.
_STATUSES = {
    highspy.HighsModelStatus.kOptimal: Status.OPTIMAL,
    highspy.HighsModelStatus.kInfeasible: Status.INFEASIBLE,
    highspy.HighsModelStatus.kUnbounded: Status.UNBOUNDED,
    highspy.HighsModelStatus.kInterrupt: Status.STOPPED,
    highspy.HighsModelStatus.kTimeLimit: Status.STOPPED,
    highspy.HighsModelStatus.kIterationLimit: Status.STOPPED,
    highspy.HighsModelStatus.kSolutionLimit: Status.STOPPED,
}


class LoadedModel:
    """A model inside HiGHS. Each `run` of a linear program starts from the basis of the last.

    Args:
        model: The program to load.
        seconds: The time limit for all runs together.
        options: HiGHS's own options, by name.
        should_stop: Asked during a run, which is interrupted once it returns True.
    """

    def __init__(
        self,
        model: LinearModel,
        seconds: float = np.inf,
        options: Mapping[str, Any] | None = None,
        should_stop: Callable[[], bool] | None = None,
    ) -> None:
        self._is_mixed_integer = model.is_mixed_integer
        self.highs = highspy.Highs()  # For what this class does not wrap.
        self.set_options(**{**_DEFAULT_OPTIONS, **(options or {})}, time_limit=max(seconds, _MIN_SECONDS))
        self._pass(model)
        if should_stop and self._is_mixed_integer:
            self.highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(should_stop()))
        elif should_stop and len(model.objective) > _LARGE_COLUMN_COUNT:
            for callback in (self.highs.cbSimplexInterrupt, self.highs.cbIpmInterrupt):
                callback.subscribe(lambda event: event.interrupt(should_stop()))

    def set_options(self, **options: Any) -> None:
        for name, value in options.items():
            if self.highs.setOptionValue(name, value) == highspy.HighsStatus.kError:
                raise ValueError(f"HiGHS does not accept the option {name} = {value!r}.")

    def set_start(self, values: Floats) -> None:
        """Offer a solution to start from. HiGHS tries to fill in the columns whose value is NaN."""
        known = np.flatnonzero(~np.isnan(values)).astype(np.int32)
        self.highs.setSolution(len(known), known, np.asarray(values[known], float))

    def set_row_limits(self, row: int, lower: float, upper: float) -> None:
        self.highs.changeRowBounds(row, lower, upper)

    def set_column_limits(self, columns: Ints, lower: Floats, upper: Floats) -> None:
        """Change the bounds of some columns."""
        self.highs.changeColsBounds(len(columns), columns.astype(np.int32), lower, upper)

    def set_costs(self, columns: Ints, costs: Floats) -> None:
        """Change the costs of some columns."""
        self.highs.changeColsCost(len(columns), columns.astype(np.int32), costs)

    def add_columns(self, columns: LinearModel) -> None:
        """Append the continuous columns of a model that has the same rows."""
        matrix = columns.constraints.matrix
        entries = matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data
        self.highs.addCols(len(columns.objective), columns.objective, columns.lower, columns.upper, *entries)

    def delete_columns(self, columns: Ints) -> None:
        self.highs.deleteCols(len(columns), columns.astype(np.int32))

    def forget_basis(self) -> None:
        """Make the next run start from nothing."""
        self.highs.clearSolver()

    def report_to(self, on_incumbent: OnIncumbent | None, on_bound: OnBound | None) -> None:
        """Have each better solution and each higher bound of a mixed-integer program reported as it comes."""
        highest = -np.inf

        def report_incumbent(event: Any) -> None:
            assert on_incumbent is not None
            on_incumbent(event.data_out.objective_function_value, np.array(event.data_out.mip_solution))

        def report_bound(event: Any) -> None:
            nonlocal highest
            assert on_bound is not None
            bound = min(event.data_out.mip_dual_bound, event.data_out.mip_primal_bound)
            if highest < bound < np.inf:
                highest = bound
                on_bound(bound)

        if on_incumbent:
            self.highs.cbMipImprovingSolution.subscribe(report_incumbent)
        if on_bound:
            self.highs.cbMipInterrupt.subscribe(report_bound)

    def run(self) -> Status:
        """Solve the model as it now stands."""
        refused = self.highs.run() == highspy.HighsStatus.kError
        if refused and self.highs.getModelStatus() == highspy.HighsModelStatus.kNotset:
            # The caller's own use of highspy has fixed another number of threads. 0 accepts any.
            self.set_options(threads=0)
            self.highs.run()
        return self.status

    @property
    def status(self) -> Status:
        return _STATUSES.get(self.highs.getModelStatus(), Status.FAILED)

    @property
    def objective(self) -> float:
        return float(self.highs.getObjectiveValue())

    @property
    def values(self) -> Floats:
        return np.array(self.highs.getSolution().col_value)

    @property
    def row_duals(self) -> Floats:
        return np.array(self.highs.getSolution().row_dual)

    def result(self) -> Result:
        """All that the last run found."""
        result, info = Result(self.status), self.highs.getInfo()
        if result.status is Status.OPTIMAL or (
            result.status is Status.STOPPED and info.primal_solution_status == highspy.kSolutionStatusFeasible
        ):
            result = result._replace(values=self.values, objective=self.objective)
        if self._is_mixed_integer and result.status in (Status.OPTIMAL, Status.STOPPED):
            # A run that stopped before its search began has counted no nodes, and its bound is not set.
            return result._replace(bound=info.mip_dual_bound if info.mip_node_count >= 0 else -np.inf)
        if result.status is Status.OPTIMAL:
            reduced_costs = np.array(self.highs.getSolution().col_dual)
            return result._replace(
                bound=result.objective, row_duals=self.row_duals, reduced_costs=reduced_costs
            )
        return result

    def _pass(self, model: LinearModel) -> None:
        """Load `model` into HiGHS."""
        matrix, row_lower, row_upper = model.constraints
        row_count, column_count = matrix.shape
        integer = np.zeros(column_count, bool) if model.integer is None else model.integer
        arguments: list[Any] = [
            *(column_count, row_count, matrix.nnz),
            *(highspy.MatrixFormat.kColwise, highspy.ObjSense.kMinimize, model.offset),
            *(model.objective, model.lower, model.upper, row_lower, row_upper),
            *(matrix.indptr[:-1], matrix.indices, matrix.data, integer.astype(np.int32)),
        ]
        self.highs.passModel(*arguments)


def solve(
    model: LinearModel,
    seconds: float = np.inf,
    *,
    start: Floats | None = None,
    options: Mapping[str, Any] | None = None,
    on_incumbent: OnIncumbent | None = None,
    on_bound: OnBound | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> Result:
    """Solve a model once. The arguments are those of `process.solve` and of `LoadedModel`.

    Presolve has been known to call a feasible model infeasible, so any such verdict is checked without it.
    """
    if not len(model.objective):
        return _solve_empty(model)
    deadline = time.perf_counter() + seconds
    for overrides in ({}, {"presolve": "off"}):
        loaded = LoadedModel(
            model, deadline - time.perf_counter(), {**(options or {}), **overrides}, should_stop
        )
        if start is not None:
            loaded.set_start(start)
        loaded.report_to(on_incumbent, on_bound)
        if loaded.run() in (Status.OPTIMAL, Status.STOPPED):
            break
    return loaded.result()


def write_model(
    model: LinearModel,
    path: Path,
    column_names: Sequence[str],
    row_names: Sequence[str],
    *,
    negated: bool = False,
) -> None:
    """Save a model in the format that the ending of `path` names, .lp or .mps.

    If `negated`, the file maximises the negative of the model's objective.
    """
    if negated:
        model = model._replace(objective=-model.objective, offset=-model.offset)
    highs = LoadedModel(model, options={"small_matrix_value": 1e-12}).highs
    named = highs.getLp()
    named.col_names_, named.row_names_ = list(column_names), list(row_names)
    named.sense_ = highspy.ObjSense.kMaximize if negated else highspy.ObjSense.kMinimize
    if (named.num_col_, named.num_row_) != (len(column_names), len(row_names)):
        raise RuntimeError("HiGHS did not accept the model.")
    if highspy.HighsStatus.kError in (highs.passModel(named), highs.writeModel(str(path))):
        raise OSError(f"HiGHS could not write the model to {path}.")


def _solve_empty(model: LinearModel) -> Result:
    """The result for a model without columns, whose rows HiGHS would not look at."""
    _, lower, upper = model.constraints
    if (lower > 0).any() or (upper < 0).any():
        return Result(Status.INFEASIBLE)
    return Result(Status.OPTIMAL, np.zeros(0), model.offset, model.offset, np.zeros(len(lower)), np.zeros(0))
