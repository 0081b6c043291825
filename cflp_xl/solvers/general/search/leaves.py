"""Finds the best flows, production and stock once the design is decided: a leaf of the search."""

from dataclasses import replace

import numpy as np

from cflp_xl.model.arrays import Bools
from cflp_xl.solvers.general.search.core import Point
from cflp_xl.solvers.general.search.flows import best_of_each_row, on_all_columns, solve_flows
from cflp_xl.solvers.general.search.limits import PROOF_GAP, Limits
from cflp_xl.solvers.general.search.structure import Box, Structure
from cflp_xl.solvers.general.search.with_highs import solve_with_highs
from cflp_xl.solvers.highs.model import LinearModel, Result

_LEAST_SHARE = 0.3  # A column that the relaxation uses less than this starts outside the program.


def solve_leaf(structure: Structure, box: Box, point: Point, limits: Limits, cutoff: float) -> Result:
    """The best solution within a box whose design is decided, starting from the relaxation's `point`.

    The result's bound is true for the box. The work may end once that bound reaches `cutoff`.
    """
    if structure.has_details:
        every_column = np.ones(len(structure.is_delivery), bool)
        return solve_details(structure, structure.within(box), every_column, replace(limits, gap=PROOF_GAP))
    return solve_linear(structure, box, point, limits, cutoff)


def solve_linear(
    structure: Structure, box: Box, point: Point, limits: Limits, cutoff: float, *, rough: bool = False
) -> Result:
    """Solve the linear program of a box, in which any free variable may be fractional.

    It ends early once its bound reaches `cutoff`, and if `rough`, with the first solution.
    """
    chosen = ~structure.is_delivery
    if rough:
        chosen[best_of_each_row(structure, point.columns, -point.shares)] = True
    else:
        chosen[point.columns[point.shares > _LEAST_SHARE]] = True
    return solve_flows(structure, box, chosen, limits, cutoff, rough=rough)


def solve_details(
    structure: Structure, linear: LinearModel, chosen: Bools, limits: Limits, most_nodes: int | None = None
) -> Result:
    """Let HiGHS solve a narrowed copy of the program, `linear`, on the `chosen` columns."""
    columns = np.flatnonzero(chosen & (linear.upper > 0))
    model = replace(structure.model, linear=linear).with_columns(columns)
    result = solve_with_highs(model, replace(limits, cost_scale=0.0), most_nodes=most_nodes)
    return on_all_columns(result, columns, len(chosen))
