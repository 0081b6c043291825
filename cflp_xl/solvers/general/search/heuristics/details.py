"""Finds good values for the details of a decided design, near those of its relaxation. It proves nothing.

Details are of two sorts. A *count*, such as a number of loads, can always be rounded up. A *choice*, such as
a customer's source, cannot. HiGHS first decides the choices of which the relaxation is unsure. The counts are
then rounded a few at a time, and after each turn the flows adapt to them.
"""

from dataclasses import replace

import numpy as np

from cflp_xl.model.arrays import Bools, Floats, Ints
from cflp_xl.solvers.general.formulation.assembly import NO_SWITCH
from cflp_xl.solvers.general.search.leaves import solve_details, solve_linear
from cflp_xl.solvers.general.search.limits import Limits
from cflp_xl.solvers.general.search.relaxation import Relaxation
from cflp_xl.solvers.general.search.with_highs import EXACT_OPTIONS, EXACT_TOLERANCE
from cflp_xl.solvers.highs.library import LoadedModel
from cflp_xl.solvers.highs.model import LinearModel, Result, Status

_FINE_TOLERANCE, _MOST_FINE_STEPS = 1e-4, 1000  # A relaxation solved so far leaves few choices fractional.
_NEARLY = 0.02  # The relaxation is sure of a choice that is this near to 0 or 1.
_FEW_SPARE_COLUMNS, _MANY_SPARE_COLUMNS = 2, 8  # Of each demand, beyond those that the relaxation uses.
_ALTERNATIVES_FOR_A_DOUBT, _LEAST_ALTERNATIVES = 5, 200  # How many unused choices a second attempt frees.
_ROUGH_GAP, _ROUGH_NODES = 1e-3, 50
_SHARE_IN_A_TURN = 0.25  # Of the fractional counts, how many are rounded at once.
_MOST_TURNS = 40
_NOISE = 1e-12  # A count below this is 0, but for rounding.
_MOST_TO_DROP = 0.2  # A count is rounded down only if its fraction is less than this.


def round_details(relaxation: Relaxation, limits: Limits, cutoff: float, *, hurried: bool = False) -> Result:
    """A good solution in the relaxation's box, whose design is decided, or a result without values.

    It gives up if the box cannot beat `cutoff`. If `hurried`, the counts are all rounded up at once.
    """
    structure = relaxation.structure
    if structure.is_choice.any():
        result = _decide_choices(relaxation, limits, cutoff)
    else:
        result = solve_linear(structure, relaxation.box, relaxation.point, limits, cutoff, rough=hurried)
    if result.values is None:
        return Result(Status.STOPPED, bound=max(result.bound, relaxation.best.bound))
    values = result.values
    if structure.is_count.any() and not hurried and result.objective < cutoff:
        values = _round_counts_in_turns(relaxation, values, limits, cutoff)
    values = np.where(structure.is_count, np.ceil(values * (1 - EXACT_TOLERANCE) - _NOISE), values)
    cost = structure.linear.offset + float(np.sum(structure.linear.objective * values))
    return Result(Status.STOPPED, values, cost)


def _decide_choices(relaxation: Relaxation, limits: Limits, cutoff: float) -> Result:
    """Let HiGHS decide the doubtful choices, while the counts may be fractional.

    At first those are the few that a finely solved relaxation leaves fractional. If they allow no solution,
    the nearest alternatives join them. All are released only while there is no plan at all.
    """
    structure, early = relaxation.structure, _values_at(relaxation)
    relaxation.solve(cutoff, _FINE_TOLERANCE, _MOST_FINE_STEPS)
    values = _values_at(relaxation)
    doubtful = structure.is_choice & (values > _NEARLY) & (values < 1 - _NEARLY)
    nearby = (values > _NEARLY) | (early > _NEARLY)
    alternative_count = _ALTERNATIVES_FOR_A_DOUBT * int(doubtful.sum()) + _LEAST_ALTERNATIVES
    nearby[relaxation.cheapest_unused(structure.is_choice, alternative_count)] = True
    attempts = [(doubtful, _FEW_SPARE_COLUMNS), (nearby, _FEW_SPARE_COLUMNS)]
    if cutoff == np.inf:
        attempts += [(structure.is_choice, _FEW_SPARE_COLUMNS), (structure.is_choice, _MANY_SPARE_COLUMNS)]
    for is_released, spare in attempts:
        if relaxation.best.bound >= cutoff or limits.stopped:
            break
        linear = _with_fixed_choices(relaxation, structure.is_choice & ~is_released, values)
        chosen = relaxation.columns_for_exact_solve(spare) | nearby
        result = solve_details(structure, linear, chosen, replace(limits, gap=_ROUGH_GAP), _ROUGH_NODES)
        if result.values is not None:
            return result
    return Result(Status.STOPPED)


def _values_at(relaxation: Relaxation) -> Floats:
    """The value of every column at the relaxation's point."""
    upper, point = relaxation.structure.linear.upper, relaxation.point
    values = np.zeros(len(upper))
    values[point.columns] = point.shares * upper[point.columns]
    return values


def _with_fixed_choices(relaxation: Relaxation, is_fixed: Bools, values: Floats) -> LinearModel:
    """The program in the relaxation's box, with some choices at their rounded values, and no whole count."""
    structure = relaxation.structure
    linear, switch = structure.within(relaxation.box), structure.model.switch
    nearest = np.clip(np.round(values), linear.lower, linear.upper)
    lower, upper = np.where(is_fixed, nearest, linear.lower), np.where(is_fixed, nearest, linear.upper)
    is_switched_off = (switch != NO_SWITCH) & (upper[switch] == 0)
    lower[is_switched_off] = upper[is_switched_off] = 0.0
    return linear._replace(lower=lower, upper=upper, integer=structure.is_whole & ~structure.is_count)


def _round_counts_in_turns(relaxation: Relaxation, values: Floats, limits: Limits, cutoff: float) -> Floats:
    """Starting from a solution with fractional counts, make them whole. Some may be left fractional.

    Each turn rounds the counts that are nearest to a whole number. The room that a raised count pays for
    draws flow away from the others. If lowering some leaves no solution, they are raised instead.
    """
    structure = relaxation.structure
    linear = _with_fixed_choices(relaxation, structure.is_choice, values)
    chosen = relaxation.columns_for_exact_solve(_FEW_SPARE_COLUMNS) | (values > 0)
    columns = np.flatnonzero(chosen & (linear.upper > 0))
    model = linear._replace(integer=None).with_columns(columns)
    counts = np.flatnonzero(structure.is_count[columns])
    loaded = LoadedModel(model, limits.seconds_left, EXACT_OPTIONS, lambda: limits.stopped)
    lower, upper, lowered = model.lower.copy(), model.upper.copy(), counts[:0]
    for _ in range(_MOST_TURNS):
        status = loaded.run()
        if status is Status.INFEASIBLE and len(lowered):
            lower[lowered], upper[lowered] = upper[lowered] + 1, model.upper[lowered]
            changed, lowered = lowered, counts[:0]
        elif status is Status.OPTIMAL and not limits.stopped:
            solution, values = loaded.values, np.zeros(len(values))
            values[columns] = solution
            changed = _nearest_to_whole(counts, solution)
            if not len(changed) or loaded.objective >= cutoff:
                break
            is_low = solution[changed] % 1 < _MOST_TO_DROP
            raised, lowered = changed[~is_low], changed[is_low]
            lower[raised], upper[lowered] = np.ceil(solution[raised]), np.floor(solution[lowered])
        else:
            break
        loaded.set_column_limits(changed, lower[changed], upper[changed])
    return values


def _nearest_to_whole(counts: Ints, solution: Floats) -> Ints:
    """The counts to round in one turn: of the fractional ones, those nearest to a whole number."""
    distances = np.abs(solution[counts] - np.round(solution[counts]))
    fractional = np.flatnonzero(distances > EXACT_TOLERANCE)
    in_order = fractional[np.argsort(distances[fractional], kind="stable")]
    return counts[in_order[: 1 + int(_SHARE_IN_A_TURN * len(fractional))]]
