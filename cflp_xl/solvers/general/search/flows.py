"""Solves the linear program that is left when every whole variable is decided, by column generation.

It starts from the few deliveries that the relaxation uses, and prices the others in until none would gain.
Dear artificial columns stand in for those that are left out, so that there are always prices.
"""

import numpy as np
from scipy.sparse import csc_array, hstack

from cflp_xl.model.arrays import Bools, Floats, Ints
from cflp_xl.solvers.general.search.limits import Limits
from cflp_xl.solvers.general.search.relaxation import lagrangian_bound, proves_infeasible
from cflp_xl.solvers.general.search.structure import Box, Structure
from cflp_xl.solvers.general.search.with_highs import EXACT_OPTIONS, EXACT_TOLERANCE, run_highs
from cflp_xl.solvers.highs.library import LoadedModel
from cflp_xl.solvers.highs.model import LinearModel, Result, Status

_ARTIFICIAL_COST_RATIO = 100.0  # To the usual price of the row.
_DEARER = 1e4  # What their costs are multiplied by, once, if they stay in use.


def solve_flows(
    structure: Structure, box: Box, chosen: Bools, limits: Limits, cutoff: float, *, rough: bool
) -> Result:
    """The best solution in a box that decides every switch, starting from the `chosen` columns.

    It ends early once its bound reaches `cutoff`, and if `rough`, with the first solution.
    """
    linear = _without_implied_bounds(structure, structure.within(box)._replace(integer=None))
    columns, outside = np.flatnonzero(chosen & (linear.upper > 0)), ~chosen & (linear.upper > 0)
    if not outside.any():
        return _solve_whole(linear, limits)
    artificial_rows = np.flatnonzero(
        (linear.constraints.matrix @ outside > 0) & (linear.constraints.lower > 0)
    )
    first_model = _with_artificials(structure, linear.with_columns(columns), artificial_rows)
    artificial_count = len(artificial_rows)
    # Asking whether to stop slows each pivot. A first plan heeds only the deadline: Ctrl-C needs it too.
    should_stop = None if rough else lambda: limits.stopped
    loaded = LoadedModel(first_model, limits.seconds_left, EXACT_OPTIONS, should_stop)
    result, reduced_costs = Result(Status.STOPPED), np.zeros(len(chosen))
    were_made_dearer = False
    while loaded.run() is Status.OPTIMAL:
        artificials, solution = np.split(loaded.values, [artificial_count])
        duals = structure.with_allowed_signs(loaded.row_duals)
        result = result._replace(
            bound=max(lagrangian_bound(structure, box, duals, reduced_costs).bound, result.bound)
        )
        gaining = np.flatnonzero(outside & (reduced_costs < -EXACT_TOLERANCE))
        if artificials.max(initial=0) <= EXACT_TOLERANCE:
            result = on_all_columns(
                result._replace(values=solution, objective=loaded.objective), columns, len(chosen)
            )
            if not len(gaining):
                return result._replace(status=Status.OPTIMAL, bound=result.objective, row_duals=duals)
        if (rough and result.values is not None) or result.bound >= cutoff or limits.stopped:
            return result
        if not len(gaining):  # Either there is no solution, or the artificial columns are too cheap.
            if proves_infeasible(structure, box, duals):
                return Result(Status.INFEASIBLE)
            if were_made_dearer:
                break
            loaded.set_costs(np.arange(artificial_count), _DEARER * first_model.objective[:artificial_count])
            were_made_dearer = True
            continue
        if rough:  # Only the demands that are not yet met matter.
            unmet_rows = artificial_rows[artificials > EXACT_TOLERANCE]
            if len(helpful := gaining[np.isin(structure.matrix.home_row[gaining], unmet_rows)]):
                gaining = helpful
        gaining = best_of_each_row(structure, gaining, reduced_costs[gaining])
        loaded.add_columns(linear.with_columns(gaining))
        columns, outside[gaining] = np.append(columns, gaining), False
    return result if loaded.status is Status.STOPPED else _solve_whole(linear, limits)


def _without_implied_bounds(structure: Structure, linear: LinearModel) -> LinearModel:
    """The program without the bounds on deliveries that their demands imply. They would blur the prices."""
    demands = np.append(linear.constraints.upper, 0.0)[structure.matrix.home_row]
    is_implied = structure.is_delivery & ~structure.is_whole & (linear.upper >= demands)
    return linear._replace(upper=np.where(is_implied, np.inf, linear.upper))


def _with_artificials(structure: Structure, linear: LinearModel, rows: Ints) -> LinearModel:
    """The program with a dear column for each of these rows, before its own columns."""
    count = len(rows)
    artificials = csc_array((np.ones(count), rows, np.arange(count + 1)), (structure.row_count, count))
    return linear._replace(
        objective=np.append(_ARTIFICIAL_COST_RATIO * structure.price_sizes[rows], linear.objective),
        constraints=linear.constraints._replace(
            matrix=hstack([artificials, linear.constraints.matrix], "csc")
        ),
        lower=np.append(np.zeros(count), linear.lower),
        upper=np.append(np.full(count, np.inf), linear.upper),
    )


def best_of_each_row(structure: Structure, columns: Ints, scores: Floats) -> Ints:
    """Of some columns, each with a score, the one with the lowest score in each home row."""
    columns = columns[np.argsort(scores, kind="stable")]
    return columns[np.unique(structure.matrix.home_row[columns], return_index=True)[1]]


def _solve_whole(linear: LinearModel, limits: Limits) -> Result:
    """Solve a linear program on all of its columns."""
    columns = np.flatnonzero(linear.upper > 0)
    result = run_highs(linear.with_columns(columns), limits, options=EXACT_OPTIONS)
    return on_all_columns(result, columns, len(linear.upper))


def on_all_columns(result: Result, columns: Ints, count: int) -> Result:
    """A result for some columns, with 0 for all the others."""
    if result.values is None:
        return result
    values = np.zeros(count)
    values[columns] = result.values
    return result._replace(values=values)
