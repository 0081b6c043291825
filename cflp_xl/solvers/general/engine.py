"""Solves a network with the general engine: formulate, search, check."""

from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from cflp_xl.model import InfeasibleError, InputError, Interrupted, NoPlanError
from cflp_xl.model.arrays import Floats
from cflp_xl.model.network import Network, Plan
from cflp_xl.model.wording import percent
from cflp_xl.solvers.clock import Clock, Stopped
from cflp_xl.solvers.finishing import INTERRUPTED_NOTE, out_of_time_error
from cflp_xl.solvers.general import diagnosis, search
from cflp_xl.solvers.general.finishing import OUT_OF_TIME_NOTE, checked_plan
from cflp_xl.solvers.general.formulation import Formulation
from cflp_xl.solvers.general.objectives import Minimiser, best_level
from cflp_xl.solvers.general.search.limits import Limits
from cflp_xl.solvers.general.search.with_highs import solve_with_highs
from cflp_xl.solvers.highs.model import Result, Status
from cflp_xl.solvers.memory import require_memory
from cflp_xl.solvers.options import SolveOptions

ENGINE_NAME = "general"
_BYTES_PER_FLOW = 400


class _Searched(NamedTuple):
    formulation: Formulation
    result: Result
    level_is_proven: bool = True  # For an objective other than money.


def solve_general(
    network: Network, options: SolveOptions, start: Plan | None = None, *, diagnose: bool = True
) -> Plan:
    """The best plan that the general engine finds. It tries the open facilities of `start` first.

    If there is no plan, the InfeasibleError names the cells that conflict. Turn `diagnose` off where that
    message is not shown, or where the tables do not describe the data, as after `Network.with_data`.
    """
    if options.method not in ("auto", "milp"):
        raise InputError(
            f"The method {options.method} is for simpler problems than this network. Use the method auto."
        )
    flow_count = network.data.flow_count
    require_memory(_BYTES_PER_FLOW * flow_count, f"{flow_count:,} possible flows")
    minimise: Minimiser = solve_with_highs
    if options.method == "auto":
        search.prepare(flow_count, options.progress)
        minimise = search.minimise
    clock = Clock(options.time_limit, options.progress, options.threads)
    with _being_formulated(network, clock) as formulated:
        if diagnose and diagnosis.plainly_has_no_plan(network, options):
            searched = None
        else:
            searched = _watch(
                clock, lambda: _search(network, formulated.result(), minimise, clock, options.gap, start)
            )
    if searched is None:
        raise diagnosis.explained_error(network, options)
    formulation, result, level_is_proven = searched
    if result.status is Status.INFEASIBLE and not clock.interrupted:
        raise diagnosis.explained_error(network, options) if diagnose else InfeasibleError(diagnosis.NO_PLAN)
    if result.values is None:
        raise _error_without_plan(result, clock)

    scale = formulation.scaling.cost
    bound = result.bound * scale if level_is_proven and np.isfinite(result.bound) else None
    plan = checked_plan(
        network, formulation.decisions(result.values), ENGINE_NAME, result.objective * scale, bound
    )
    prices = None if result.row_duals is None else formulation.shadow_prices(result.row_duals)
    notes = (*plan.notes, *_why_it_ended(plan, options, clock, level_is_proven))
    plan = plan.replace(shadow_prices=prices, seconds=clock.seconds, notes=notes)
    if clock.interrupted:
        raise Interrupted(plan)
    return plan


@contextmanager
def _being_formulated(network: Network, clock: Clock) -> Iterator[Future[Formulation]]:
    """Build the network's program on another thread. Leaving the context stops that, if it is not done."""
    with ThreadPoolExecutor(1) as pool:
        try:
            yield pool.submit(Formulation, network.data, clock=clock)
        finally:
            clock.stop[0] = 1


def _watch(clock: Clock, work: Callable[[], _Searched]) -> _Searched:
    """Do the work under the clock. If that stops it before there is a program, raise the reason."""
    try:
        return clock.watch(work)
    except Stopped:
        raise (KeyboardInterrupt() if clock.interrupted else out_of_time_error()) from None


def _search(
    network: Network,
    formulation: Formulation,
    minimise: Minimiser,
    clock: Clock,
    gap: float,
    start: Plan | None,
) -> _Searched:
    limits = Limits(clock, gap, cost_scale=formulation.scaling.cost)
    if network.settings.objective in ("cost", "profit"):
        return _Searched(
            formulation, minimise(formulation.model, limits, _starting_values(formulation, start))
        )
    level = best_level(formulation, minimise, limits)
    if level.found.values is None:
        return _Searched(formulation, level.found)
    result = minimise(level.model, limits, level.found.values)
    if result.values is None:  # The plan that reached the level stands.
        cost = float(level.model.linear.objective @ level.found.values)
        result = Result(Status.STOPPED, level.found.values, cost, result.bound)
    return _Searched(formulation, result, level.is_proven)


def _starting_values(formulation: Formulation, start: Plan | None) -> Floats | None:
    """The open facilities of an earlier plan, if it is for the same facilities and periods."""
    columns = formulation.variables.open
    if start is None or start.decisions.open.shape != columns.shape:
        return None
    values = np.full(len(formulation.model.linear.objective), np.nan)
    values[columns] = start.decisions.open
    return values


def _error_without_plan(result: Result, clock: Clock) -> BaseException:
    if clock.interrupted:
        return KeyboardInterrupt()
    if result.status is Status.STOPPED:
        return out_of_time_error()
    return NoPlanError(
        "The solver met numerical trouble, and found no plan. Look for a cost or a quantity that is a "
        "billion times the others, and leave such a limit blank or close such a lane instead."
    )


def _why_it_ended(plan: Plan, options: SolveOptions, clock: Clock, level_is_proven: bool) -> list[str]:
    """A note on why the search ended, unless it proved the plan optimal."""
    if clock.interrupted:
        return [INTERRUPTED_NOTE]
    if not level_is_proven:
        objective = plan.network.settings.objective
        return [f'The time ran out before "{objective}" was proven. Allow more time to be sure of it.']
    if plan.status == "optimal":
        return []
    if plan.gap is not None and plan.gap <= options.gap:
        return [f"The search ended when the plan was proven to be within {percent(options.gap)} of the best."]
    return [OUT_OF_TIME_NOTE]
