"""Hands a whole program to HiGHS, and cleans up the solution that comes back."""

from typing import Any

import numpy as np

from cflp_xl.model.arrays import Floats
from cflp_xl.solvers.general.formulation.assembly import NO_SWITCH, SwitchedModel
from cflp_xl.solvers.general.search.limits import PROOF_GAP, Limits
from cflp_xl.solvers.highs import library, process
from cflp_xl.solvers.highs.model import LinearModel, Result, Status

EXACT_TOLERANCE = 1e-9
EXACT_OPTIONS = dict.fromkeys(("primal_feasibility_tolerance", "dual_feasibility_tolerance"), EXACT_TOLERANCE)
_MOST_COLUMNS_IN_PROCESS = 3_000  # HiGHS heeds a request to stop promptly on a program this small.
_ROUNDING = 1e-11  # A value this near to its bound, or to a whole number, is exact.
_GRACE_SECONDS = 0.25  # For finding shadow prices after the time is up.
_MOST_OPTIONAL_LINKS = 100_000  # With more, the simplex method needs minutes for the root.


def solve_with_highs(
    model: SwitchedModel, limits: Limits, start: Floats | None = None, *, most_nodes: int | None = None
) -> Result:
    """Solve a program with HiGHS's own branch and cut. `start` may have NaN for values that are not known."""
    linear = model.with_links_as_rows(only_required=model.linked().sum() > _MOST_OPTIONAL_LINKS)
    options = {"mip_rel_gap": max(limits.gap, PROOF_GAP), "mip_abs_gap": 0.0}
    if most_nodes is not None:
        options["mip_max_nodes"] = most_nodes

    def on_incumbent(objective: float, values: Floats) -> None:
        limits.report(objective=objective)

    def on_bound(bound: float) -> None:
        limits.report(bound=bound)

    result = run_highs(
        linear, limits, start=start, options=options, on_incumbent=on_incumbent, on_bound=on_bound
    )
    if result.status is Status.OPTIMAL and limits.gap <= PROOF_GAP:
        result = result._replace(bound=result.objective)
    return result if result.values is None else _polished(model, result, limits)


def run_highs(linear: LinearModel, limits: Limits, **arguments: Any) -> Result:
    """Run HiGHS within the limits: on a large program, in a process that can be ended at any moment."""
    if len(linear.objective) > _MOST_COLUMNS_IN_PROCESS:
        return process.solve(linear, limits.clock, seconds=limits.seconds_left, **arguments)
    return library.solve(linear, limits.seconds_left, should_stop=lambda: limits.stopped, **arguments)


def _polished(model: SwitchedModel, result: Result, limits: Limits) -> Result:
    """The result with its whole numbers made exact, and its quantities solved again for them.

    HiGHS takes 1e-8 for 0, which can let a trickle pass through a closed facility. The linear program also
    gives the shadow prices. Those alone are not worth overrunning the time limit for.
    """
    assert result.values is not None and model.linear.integer is not None
    linear, whole = model.linear, np.round(result.values)
    lower = np.where(model.linear.integer, whole, linear.lower)
    upper = np.where(model.linear.integer, whole, linear.upper)
    upper[(model.switch != NO_SWITCH) & (whole[model.switch] == 0)] = 0.0
    columns = np.flatnonzero(upper > 0)
    flows = linear._replace(lower=lower, upper=upper, integer=None).with_columns(columns)
    clipped = np.clip(result.values, lower, upper)
    is_exact_already = np.abs(clipped - result.values).max(initial=0) <= _ROUNDING
    seconds = _GRACE_SECONDS if is_exact_already and limits.stopped else np.inf
    for options in (EXACT_OPTIONS, {}):
        exact = library.solve(flows, seconds, options=options)
        if exact.status is Status.STOPPED:
            break
        if exact.status is Status.OPTIMAL:
            values = np.zeros(len(upper))
            values[columns] = exact.values
            return result._replace(values=values, objective=exact.objective, row_duals=exact.row_duals)
    return result._replace(values=clipped, row_duals=None)
