"""Asks HiGHS about a network in which only some of the planner's limits hold."""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np
from scipy.sparse import csc_array, hstack

from cflp_xl.model.arrays import Floats, Ints
from cflp_xl.solvers.clock import Clock
from cflp_xl.solvers.general.diagnosis.limits import (
    DEMAND,
    INITIAL_STOCK,
    SINGLE_SOURCING,
    Limit,
    add_missing_rows,
    limits_in,
)
from cflp_xl.solvers.general.diagnosis.relaxations import Relaxation
from cflp_xl.solvers.general.formulation import build_program
from cflp_xl.solvers.general.formulation.assembly import assemble, scaled
from cflp_xl.solvers.highs import library, process
from cflp_xl.solvers.highs.model import Constraints, LinearModel, Result, Status

_MOST_COLUMNS_IN_PROCESS = 3_000  # Of a mixed-integer program. HiGHS may be slow to stop on a larger one.
_SHARE_FOR_ONE_TRIAL = 0.5  # Of the time that is left.
_NEGLIGIBLE = 1e-7
_LEAST_SHORTFALL = 1e-5  # A smaller one, in the scaled program, is left for the search to judge.


class Trials:
    """The program of a relaxation, whose limits can be lifted. Building it raises `Stopped` if time is up.

    Attributes:
        limits: All the limits that it has.
    """

    def __init__(self, relaxation: Relaxation, clock: Clock) -> None:
        self.relaxation, self.clock = relaxation, clock
        variables = build_program(relaxation.data, tight=False, clock=clock)
        add_missing_rows(variables, relaxation.network)
        program = variables.program
        model, scaling = scaled(assemble(program), program)
        linear = model.with_links_as_rows(only_required=True)
        self._model = linear._replace(objective=np.zeros(len(linear.objective)), offset=0.0)
        self._row_scales = scaling.rows
        self.limits = [limit for block in program.row_blocks for limit in limits_in(block, relaxation)]
        self._rows = {limit: limit.rows for limit in self.limits}
        self._blocks = program.row_blocks

        lower, upper = linear.constraints.lower.copy(), linear.constraints.upper.copy()
        for limit in self.limits:
            if limit.kind == INITIAL_STOCK:  # Lifting it lets the stock be thrown away.
                upper[limit.rows] = 0.0
            else:
                lower[limit.rows], upper[limit.rows] = -np.inf, np.inf
        for block in program.row_blocks:
            if block.name == SINGLE_SOURCING:  # Its rows for merged customers belong to no limit.
                lower[block.span], upper[block.span] = -np.inf, np.inf
        self._lifted = lower, upper

    def conflict(self, limits: Collection[Limit], *, whole: bool) -> bool:
        """Whether no plan keeps these limits, by proof. Unless `whole`, decisions may be fractions."""
        return self._solve(self._keeping(limits, whole)).status is Status.INFEASIBLE

    def plainly_conflict(self) -> bool:
        """Whether all the limits conflict even for fractional decisions, by a proof that is checked.

        A false verdict would refuse a sound network, so it does not rest on HiGHS's presolve alone.
        """
        if not self.conflict(self.limits, whole=False):
            return False
        result, _ = self._least_shortfall(self.limits, whole=False)
        if result.status is Status.OPTIMAL:
            return result.objective > _LEAST_SHORTFALL
        model = self._keeping(self.limits, whole=False)
        checked = library.solve(model, self.clock.seconds_left, should_stop=lambda: self.clock.stopped)
        return checked.status is Status.INFEASIBLE

    def allow_a_plan(self, limits: Collection[Limit]) -> bool:
        """Whether a plan was found that keeps these limits."""
        return self._solve(self._keeping(limits, whole=True)).status is Status.OPTIMAL

    def bottleneck(self, limits: Sequence[Limit]) -> list[Limit]:
        """The limits that have a shadow price when as much demand is met as fractional decisions allow.

        By duality they alone cause the whole shortfall. If there is none, this returns all the limits.
        """
        # With a small allowance, a demand that can be met is not at its limit, and so has no price.
        result, _ = self._least_shortfall(limits, whole=False, allowance=_LEAST_SHORTFALL)
        if result.row_duals is None or result.objective <= _NEGLIGIBLE:
            return list(limits)
        has_price = np.abs(result.row_duals) > 1e-9
        return [limit for limit in limits if has_price[self._rows[limit]].any()]

    def shortfall(self, limits: Sequence[Limit]) -> float | None:
        """How much of these demands goes unmet at least, under the other limits. None if it is not found."""
        for whole in (False, True) if self.is_large else (True,):
            result, unit = self._least_shortfall(limits, whole)
            if result.status is Status.OPTIMAL and result.objective > _NEGLIGIBLE:
                return result.objective * unit
        return None

    def least_change(self, limit: Limit, limits: Sequence[Limit]) -> float | None:
        """How far the number in one cell must move for the limits to be kept. None if it is not found."""
        rows = self._rows[limit]
        scales = self._row_scales[rows]
        signs = np.where(np.isfinite(self._model.constraints.upper[rows]), -1.0, 1.0)
        model = self._keeping(limits, whole=True)
        result = self._solve(_with_slack(model, rows, 0 * rows, signs * scales.max() / scales, np.ones(1)))
        if result.status is not Status.OPTIMAL or result.objective <= _NEGLIGIBLE:
            return None
        change = result.objective * float(scales.max())
        return change if signs[0] < 0 and limit.kind != INITIAL_STOCK else -change

    def parts(self, limit: Limit) -> list[Limit]:
        """A limit for each row that one cell sets, such as each period's, with that row's names."""
        rows = self._rows[limit]
        block = next(block for block in self._blocks if block.span.start <= rows[0] < block.span.stop)
        parts = [
            replace(limit, element=(row,), subject=tuple(block.labels(row - block.span.start)))
            for row in rows.tolist()
        ]
        self._rows |= zip(parts, rows[:, None], strict=True)
        return parts

    @property
    def is_large(self) -> bool:
        """Whether trials with whole decisions are costly."""
        return len(self._model.objective) > _MOST_COLUMNS_IN_PROCESS

    def _least_shortfall(
        self, limits: Sequence[Limit], whole: bool, allowance: float = 0.0
    ) -> tuple[Result, float]:
        """The result of minimising the unmet demand, and the quantity that 1 of its objective stands for."""
        rows = self._rows_of([limit for limit in limits if limit.kind == DEMAND])
        if not len(rows):
            return Result(Status.FAILED), 1.0
        scales = self._row_scales[rows]
        model = self._keeping(limits, whole)
        model.constraints.upper[rows] += allowance
        elastic = _with_slack(model, rows, np.arange(len(rows)), -np.ones(len(rows)), scales / scales.max())
        return self._solve(elastic), float(scales.max())

    def _rows_of(self, limits: Collection[Limit]) -> Ints:
        rows = [self._rows[limit] for limit in limits if limit in self._rows]
        return np.concatenate([np.zeros(0, np.int64), *rows])

    def _keeping(self, limits: Collection[Limit], whole: bool) -> LinearModel:
        matrix, all_lower, all_upper = self._model.constraints
        rows = self._rows_of(limits)
        lower, upper = (bounds.copy() for bounds in self._lifted)
        lower[rows], upper[rows] = all_lower[rows], all_upper[rows]
        integer = self._model.integer if whole else None
        return self._model._replace(constraints=Constraints(matrix, lower, upper), integer=integer)

    def _solve(self, model: LinearModel) -> Result:
        if self.clock.stopped:
            return Result(Status.STOPPED)
        seconds = _SHARE_FOR_ONE_TRIAL * self.clock.seconds_left
        if not self.is_large:
            return library.solve(model, seconds, should_stop=lambda: self.clock.stopped)
        if model.is_mixed_integer:
            return process.solve(model, self.clock, seconds=seconds)
        # Unlike `library.solve`, this does not solve again without presolve, which takes many times as long.
        loaded = library.LoadedModel(model, seconds, should_stop=lambda: self.clock.stopped)
        loaded.run()
        return loaded.result()


def _with_slack(model: LinearModel, rows: Ints, slack: Ints, entries: Floats, costs: Floats) -> LinearModel:
    """The model with a new column for each of `costs`. Each of `rows` gets an entry in its `slack` column."""
    matrix, count = model.constraints.matrix, len(costs)
    columns = csc_array((entries, (rows, slack)), shape=(matrix.shape[0], count))
    return LinearModel(
        np.append(model.objective, costs),
        model.constraints._replace(matrix=hstack([matrix, columns], format="csc")),
        np.append(model.lower, np.zeros(count)),
        np.append(model.upper, np.full(count, np.inf)),
        None if model.integer is None else np.append(model.integer, np.zeros(count, bool)),
    )
