"""What the studies' searches share: a goal that comes before money, and how a search ends."""

import time
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple, TypeVar

import numpy as np

from cflp_xl.model import InfeasibleError, NoPlanError
from cflp_xl.model.arrays import Floats
from cflp_xl.model.network import Network, Plan
from cflp_xl.solvers.clock import Clock, Stopped
from cflp_xl.solvers.finishing import out_of_time_error
from cflp_xl.solvers.general import search
from cflp_xl.solvers.general.engine import ENGINE_NAME
from cflp_xl.solvers.general.finishing import checked_plan
from cflp_xl.solvers.general.formulation import Formulation
from cflp_xl.solvers.general.formulation.assembly import stacked
from cflp_xl.solvers.general.objectives import Minimiser
from cflp_xl.solvers.general.search.limits import Limits
from cflp_xl.solvers.highs.model import ConstraintBuilder, Result, Status
from cflp_xl.solvers.memory import require_memory
from cflp_xl.solvers.options import SolveOptions

Found = TypeVar("Found")

_BYTES_PER_FLOW = 600
_SHARE_OF_TIME_FOR_GOAL = 0.6
_GOAL_TOLERANCE = 1e-12  # Relative. The cheapest plan would use up any more slack than rounding needs.


class Searched(NamedTuple):
    """A program, and the best solution that was found for it."""

    formulation: Formulation
    result: Result

    def plan(self, network: Network) -> Plan:
        """The solution as a checked plan of `network`, whose data must be that of the formulation."""
        result, scale = self.result, self.formulation.scaling.cost
        assert result.values is not None
        bound = result.bound * scale if np.isfinite(result.bound) else None
        decisions = self.formulation.decisions(result.values)
        return checked_plan(network, decisions, ENGINE_NAME, result.objective * scale, bound)


def run_search(
    work: Callable[[Limits], Found], flow_count: int, options: SolveOptions
) -> tuple[Found, Clock]:
    """Run a search over so many possible flows, within the time limit and under the watch for Ctrl-C."""
    require_memory(_BYTES_PER_FLOW * flow_count, f"{flow_count:,} possible flows")
    search.prepare(flow_count, options.progress)
    clock = Clock(options.time_limit, options.progress, options.threads)
    try:
        return clock.watch(lambda: work(Limits(clock, options.gap))), clock
    except Stopped:
        raise (KeyboardInterrupt() if clock.interrupted else out_of_time_error()) from None


def goal_then_money(
    formulation: Formulation, weights: Floats, limits: Limits, minimise: Minimiser = search.minimise
) -> Result:
    """Minimise the sum of the variables by `weights`, and then the money among the plans that reach that.

    Unless the first is proven, the result has no bound.
    """
    model = formulation.model
    deadline = time.perf_counter() + _SHARE_OF_TIME_FOR_GOAL * limits.seconds_left
    goal = minimise(
        model.changed(objective=weights, offset=0.0), replace(limits, gap=0.0, deadline=deadline), None
    )
    if goal.values is None:
        return goal
    rule, columns = ConstraintBuilder(), np.flatnonzero(weights)
    rule.add(1, (0, columns, weights[columns]), upper=goal.objective + _GOAL_TOLERANCE * abs(goal.objective))
    held = model.changed(constraints=stacked(model.linear.constraints, rule.build(len(weights))))
    result = minimise(held, limits, goal.values)
    if result.values is None:  # The plan that reached the goal stands.
        money = float(model.linear.objective @ goal.values) + model.linear.offset
        return Result(Status.STOPPED, goal.values, money)
    return result if goal.status is Status.OPTIMAL else result._replace(bound=-np.inf)


def require_solution(result: Result, clock: Clock, if_infeasible: str) -> None:
    """Raise the error that says why a search has no solution, if it has none."""
    if result.values is not None:
        return
    if clock.interrupted:
        raise KeyboardInterrupt
    if result.status is Status.INFEASIBLE:
        raise InfeasibleError(if_infeasible)
    if result.status is Status.STOPPED:
        raise out_of_time_error()
    raise NoPlanError("The solver met numerical trouble, and found no plan.")
