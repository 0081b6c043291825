"""Finds the best flows, production and stock once the design is decided: a leaf of the search."""

from dataclasses import replace

import numpy as np
from scipy.sparse import csc_array, hstack

from cflp_xl.model.arrays import Bools, Floats, Ints
from cflp_xl.solvers.general.search.limits import PROOF_GAP, Limits
from cflp_xl.solvers.general.search.relaxation import Point, price, promising_columns
from cflp_xl.solvers.general.search.structure import Box, Structure
from cflp_xl.solvers.general.search.with_highs import EXACT_OPTIONS, solve_with_highs
from cflp_xl.solvers.highs import process
from cflp_xl.solvers.highs.library import LoadedModel
from cflp_xl.solvers.highs.model import Constraints, LinearModel, Result, Status

_LEAST_SHARE = 0.05  # A column that the relaxation uses less than this starts outside the linear program.
_ARTIFICIAL_COST_RATIO = 100.0  # To the usual price of the row.
_SPARE_COLUMNS_FOR_DETAILS = (2, 8)  # Of each demand, at the first try and the second.
_ROUGH_GAP = 1e-3  # To which details, such as single sourcing, are solved where no proof is asked for.
_ROUGH_NODES = 50


def solve_leaf(
    structure: Structure,
    box: Box,
    point: Point,
    limits: Limits,
    *,
    cutoff: float = np.inf,
    rough: bool = False,
) -> Result:
    """The best solution within a box whose design is decided, starting from the relaxation's `point`.

    The result's bound is true for the box. The work ends early if that bound reaches `cutoff`, and if
    `rough`, with the first good solution.
    """
    linear = _within(structure, box)
    reduced_costs = np.zeros(len(linear.objective))
    price(structure, box, point.prices, reduced_costs)
    has_details = box.is_free.any()
    allowed = linear.upper > 0
    if has_details and not rough:
        return _solve_details(structure, linear, allowed, limits, rough=False)
    used = point.columns[point.shares > _LEAST_SHARE]
    if not has_details:
        chosen = ~structure.is_delivery
        chosen[used] = True
        return _solve_flows(structure, box, linear, chosen & allowed, limits, cutoff, rough)
    for spare in _SPARE_COLUMNS_FOR_DETAILS:
        chosen = promising_columns(structure, box, reduced_costs, spare, used) | ~structure.is_delivery
        result = _solve_details(structure, linear, chosen & allowed, limits, rough=True)
        if result.status is not Status.INFEASIBLE:
            break
    return result._replace(status=Status.STOPPED, bound=-np.inf)


def _within(structure: Structure, box: Box) -> LinearModel:
    """The program with the box's bounds, in which the members of a closed group are 0."""
    linear = structure.linear
    lower, upper = linear.lower.copy(), linear.upper * (box.upper > 0)[structure.matrix.group]
    lower[structure.switches], upper[structure.switches] = box.lower[:-1], box.upper[:-1]
    return linear._replace(lower=lower, upper=upper)


def _solve_flows(
    structure: Structure,
    box: Box,
    linear: LinearModel,
    chosen: Bools,
    limits: Limits,
    cutoff: float,
    rough: bool,
) -> Result:
    """Solve a linear program on the chosen columns, and price the others in until none would gain.

    Dear artificial columns stand in for the deliveries that are left out, so that there are always prices.
    If they are still in use at the end, the whole program is solved without them.
    """
    demands = np.append(linear.constraints.upper, 0.0)[structure.matrix.home_row]
    is_implied = structure.is_delivery & (linear.upper >= demands)  # Such a bound would only blur the prices.
    linear = linear._replace(integer=None, upper=np.where(is_implied, np.inf, linear.upper))
    columns, outside = np.flatnonzero(chosen), (linear.upper > 0) & ~chosen
    artificials = _artificial_columns(structure, np.unique(structure.matrix.home_row[outside]))
    count = len(artificials.objective)
    first_model = _side_by_side(artificials, linear.with_columns(columns))
    loaded = LoadedModel(first_model, limits.seconds_left, EXACT_OPTIONS, lambda: limits.stopped)
    result, reduced_costs = Result(Status.STOPPED), np.zeros(len(chosen))
    while loaded.run() is Status.OPTIMAL:
        solution, duals = loaded.values, structure.with_allowed_signs(loaded.row_duals)
        result = result._replace(bound=max(price(structure, box, duals, reduced_costs).bound, result.bound))
        gaining = np.flatnonzero(outside & (reduced_costs < -EXACT_OPTIONS["dual_feasibility_tolerance"]))
        is_feasible = solution[:count].max(initial=0) <= EXACT_OPTIONS["primal_feasibility_tolerance"]
        if is_feasible:
            values = np.zeros(len(chosen))
            values[columns] = solution[count:]
            if not len(gaining):
                return Result(Status.OPTIMAL, values, loaded.objective, loaded.objective, duals)
            result = result._replace(values=values, objective=loaded.objective)
        if (rough and is_feasible) or result.bound >= cutoff or limits.stopped:
            return result
        if not len(gaining):
            break
        gaining = _best_of_each_row(structure, gaining, reduced_costs)
        loaded.add_columns(linear.with_columns(gaining))
        columns, outside[gaining] = np.append(columns, gaining), False
    if loaded.status is Status.STOPPED:
        return result
    return _solve_whole(linear, limits)


def _artificial_columns(structure: Structure, rows: Ints) -> LinearModel:
    """A column for each of these rows, which meets the row's demand from nowhere at a high cost."""
    count, (_, row_lower, row_upper) = len(rows), structure.linear.constraints
    matrix = csc_array((np.ones(count), rows, np.arange(count + 1)), (structure.row_count, count))
    costs = _ARTIFICIAL_COST_RATIO * structure.price_sizes[rows]
    return LinearModel(
        costs, Constraints(matrix, row_lower, row_upper), np.zeros(count), np.full(count, np.inf)
    )


def _side_by_side(first: LinearModel, second: LinearModel) -> LinearModel:
    """The columns of two linear programs with the same rows, and the constant cost of the second."""
    matrix = hstack([first.constraints.matrix, second.constraints.matrix], format="csc")
    return second._replace(
        objective=np.append(first.objective, second.objective),
        constraints=second.constraints._replace(matrix=matrix),
        lower=np.append(first.lower, second.lower),
        upper=np.append(first.upper, second.upper),
    )


def _best_of_each_row(structure: Structure, columns: Ints, reduced_costs: Floats) -> Ints:
    """Of some columns, the one with the lowest reduced cost in each home row."""
    columns = columns[np.argsort(reduced_costs[columns], kind="stable")]
    return columns[np.unique(structure.matrix.home_row[columns], return_index=True)[1]]


def _solve_whole(linear: LinearModel, limits: Limits) -> Result:
    """Solve a linear program on all of its columns. Only this can show that it has no solution."""
    columns = np.flatnonzero(linear.upper > 0)
    result = process.solve(linear.with_columns(columns), limits.clock, seconds=limits.seconds_left)
    return _on_all_columns(result, columns, len(linear.upper))


def _solve_details(
    structure: Structure, linear: LinearModel, chosen: Bools, limits: Limits, *, rough: bool
) -> Result:
    """Let HiGHS decide the whole variables that are left, on the chosen columns."""
    columns = np.flatnonzero(chosen)
    model = replace(structure.model, linear=linear).with_columns(columns)
    limits = replace(limits, gap=_ROUGH_GAP if rough else PROOF_GAP, cost_scale=0.0)
    result = solve_with_highs(model, limits, most_nodes=_ROUGH_NODES if rough else None)
    return _on_all_columns(result._replace(row_duals=None) if rough else result, columns, len(chosen))


def _on_all_columns(result: Result, columns: Ints, count: int) -> Result:
    """A result for some columns, with 0 for all the others."""
    if result.values is None:
        return result
    values = np.zeros(count)
    values[columns] = result.values
    return result._replace(values=values)
