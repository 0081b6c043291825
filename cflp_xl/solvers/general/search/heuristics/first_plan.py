"""A first plan, found long before the root is bounded, so that a stopped search has something to give."""

import numpy as np

from cflp_xl.model.arrays import Floats
from cflp_xl.solvers.general.search.core import Point
from cflp_xl.solvers.general.search.heuristics.details import round_details
from cflp_xl.solvers.general.search.leaves import solve_linear
from cflp_xl.solvers.general.search.limits import Limits
from cflp_xl.solvers.general.search.nodes import Outcome
from cflp_xl.solvers.general.search.relaxation import Relaxation, switch_values
from cflp_xl.solvers.general.search.structure import Box, Structure

_THRESHOLDS = 0.1, 0.0  # Switches above the first are opened. If that gives no plan, all are.
_TOLERANCE, _MOST_STEPS = 0.05, 200  # For the relaxation that picks the columns of the linear program.


def first_plan(structure: Structure, box: Box, point: Point, start: Floats | None, limits: Limits) -> Outcome:
    """A plan with the design of `start`, or else with all open that an early `point` of the root uses."""
    values = switch_values(structure, box, point)
    attempts = [(values, threshold) for threshold in _THRESHOLDS]
    if start is not None:
        given = np.append(start[structure.switches], 1.0)
        attempts.insert(0, (np.where(np.isnan(given), 0.5 + values / 2, given), 0.5))
    for ranking, threshold in attempts:
        design = _rounded(structure, box, ranking, threshold)
        if design is None or limits.stopped:
            continue
        relaxation = Relaxation(structure, design, point, limits, is_warm=False)
        relaxation.solve(np.inf, _TOLERANCE, _MOST_STEPS)
        is_last_attempt = threshold == _THRESHOLDS[-1]
        if relaxation.best.bound == np.inf or (relaxation.looks_infeasible and not is_last_attempt):
            continue
        if structure.has_details:
            result = round_details(relaxation, limits, np.inf, hurried=True)
        else:
            result = solve_linear(structure, design, relaxation.point, limits, np.inf, rough=True)
        if result.values is not None:
            limits.report(objective=result.objective)
            return Outcome(found=[(result, relaxation.point)])
    return Outcome()


def _rounded(structure: Structure, box: Box, values: Floats, threshold: float) -> Box | None:
    """The design that opens each switch whose value reaches a threshold, as far as the rows allow."""
    free = np.flatnonzero(box.is_free & structure.is_design)
    free = free[np.argsort(-values[free], kind="stable")]
    box = box.copy()
    return box if structure.fix_in_turn(box, free, values[free] >= threshold) else None
