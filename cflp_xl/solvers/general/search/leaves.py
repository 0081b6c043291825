"""Finds the best flows, production and stock once the design is decided: a leaf of the search."""

from dataclasses import replace

import numpy as np

from cflp_xl.model.arrays import Bools
from cflp_xl.solvers.general.search.core import Point
from cflp_xl.solvers.general.search.flows import on_all_columns, solve_flows
from cflp_xl.solvers.general.search.limits import PROOF_GAP, Limits
from cflp_xl.solvers.general.search.relaxation import lagrangian_bound, promising_columns, switch_values
from cflp_xl.solvers.general.search.structure import Box, Structure
from cflp_xl.solvers.general.search.with_highs import solve_with_highs
from cflp_xl.solvers.highs.model import Result, Status

_LEAST_SHARE = 0.3  # A column that the relaxation uses less than this starts outside the program.
_NEARLY = 0.02  # A whole variable this near to a whole number is first tried at that number.
_SPARE_COLUMNS = 2, 8  # Of each demand, for a rough solution of the details, and for its last try.
_ROUGH_GAP, _ROUGH_NODES = 1e-3, 50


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

    The result's bound is true for the box. The work may end once that bound reaches `cutoff`, and if
    `rough`, with the first good solution.
    """
    if not box.is_free.any():
        chosen = ~structure.is_delivery
        chosen[point.columns[point.shares > _LEAST_SHARE]] = True
        return solve_flows(structure, box, chosen, limits, cutoff, rough=rough)
    if rough:
        return _round_details(structure, box, point, limits)
    return _solve_details(structure, box, np.ones(len(structure.is_delivery), bool), limits, rough=False)


def _round_details(structure: Structure, box: Box, point: Point, limits: Limits) -> Result:
    """Find good values for the details, such as each customer's source, near those of the relaxation.

    At first each may only be rounded up or down. If that leaves no solution, they get more and more room.
    """
    reduced_costs = np.zeros(len(structure.is_delivery))
    lagrangian_bound(structure, box, point.prices, reduced_costs)
    values = switch_values(structure, box, point)
    rounded = Box(np.floor(values + _NEARLY), np.ceil(values - _NEARLY))
    few, many = _SPARE_COLUMNS
    for narrowed, spare in (rounded, few), (box, few), (box, many):
        chosen = (
            promising_columns(structure, box, reduced_costs, spare, point.columns) | ~structure.is_delivery
        )
        result = _solve_details(structure, narrowed, chosen, limits, rough=True)
        if result.values is not None or limits.stopped:
            break
    return result._replace(status=Status.STOPPED, bound=-np.inf, row_duals=None)


def _solve_details(structure: Structure, box: Box, chosen: Bools, limits: Limits, *, rough: bool) -> Result:
    """Let HiGHS decide the whole variables that are left, on the chosen columns."""
    linear = structure.within(box)
    columns = np.flatnonzero(chosen & (linear.upper > 0))
    model = replace(structure.model, linear=linear).with_columns(columns)
    limits = replace(limits, gap=_ROUGH_GAP if rough else PROOF_GAP, cost_scale=0.0)
    result = solve_with_highs(model, limits, most_nodes=_ROUGH_NODES if rough else None)
    return on_all_columns(result, columns, len(chosen))
