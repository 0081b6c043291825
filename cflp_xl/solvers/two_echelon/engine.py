"""The steps of a two-echelon solve: reach the objective, find the least cost, or explain why there is no
plan.
"""

from collections.abc import Sequence
from contextlib import suppress

from cflp_xl.model import InfeasibleError, Interrupted, NoPlanError, Problem, Solution
from cflp_xl.model.rules import COST
from cflp_xl.solvers.finishing import Found, finish, surprises, unproven_objective_note
from cflp_xl.solvers.memory import describe_size, require_memory
from cflp_xl.solvers.options import SolveOptions
from cflp_xl.solvers.two_echelon import objectives
from cflp_xl.solvers.two_echelon.formulation.network import count_arcs
from cflp_xl.solvers.two_echelon.infeasibility import ExplainedInfeasibility, explanation, meet_targets
from cflp_xl.solvers.two_echelon.solver import Solver
from cflp_xl.solvers.two_echelon.surrogates import as_plan_of, sites_of

_BYTES_PER_ARC = 120  # At least, for the network and the working arrays of its search.
# From so many arcs the search may take seconds over its first plan, so a fallback is found before it starts.
_MANY_ARCS, _MANY_SINGLE_SOURCED_ARCS = 1_000_000, 20_000
_MAX_FALLBACK_SECONDS, _MAX_FALLBACK_SHARE = 5.0, 0.5  # The share is of the time left.
_FALLBACK_NOTE = (
    "The search ended before it had a plan of its own. This one meets the service targets, but it was chosen "
    "without regard to cost, and may cost far more than the best. Allow more time."
)


def solve_two_echelon(problem: Problem, options: SolveOptions) -> Solution:
    """The best plan that the method finds in time, for a problem with plants, products, targets or an
    objective.
    """
    solver, start = Solver(options), options.start
    arc_count = count_arcs(problem)
    require_memory(_BYTES_PER_ARC * arc_count, describe_size(problem, arc_count))
    known: list[Solution] = []  # Plans of the problem, each better than the last.
    try:
        if problem.rules.objective == COST:
            plan = _cheapest(solver, problem, start, known)
        else:
            plan = _best_at_objective(solver, problem, start, known)
    except KeyboardInterrupt:
        if not known:
            raise KeyboardInterrupt from None
        return finish(_annotated(known[-1], solver.method), solver.seconds, interrupted=True)
    except ExplainedInfeasibility as reason:
        raise InfeasibleError(str(reason)) from None
    except InfeasibleError:
        solver.method = "auto"  # Seeking the reason takes solves that other methods may not support.
        raise explanation(solver, problem) from None
    return finish(_annotated(plan, solver.method), solver.seconds, gap=options.gap)


def with_objective_as_rule(problem: Problem, options: SolveOptions) -> tuple[Problem, bool]:
    """The problem with the best level of its objective as a rule, and whether that level is proven to be the
    best.
    """
    solver = Solver(options)
    try:
        reached = objectives.best_level(solver, problem, share=1.0, start=None, keep=lambda _plan: None)
    except Interrupted:
        raise KeyboardInterrupt from None
    except InfeasibleError:
        raise explanation(solver, problem) from None
    return objectives.with_level_as_rule(problem, reached), reached.proven


def _cheapest(
    solver: Solver, problem: Problem, start: Sequence[int] | None, known: list[Solution]
) -> Solution:
    """The plan of least cost. Whatever plan would be shown after Ctrl-C is appended to `known`.

    Under service targets the search may be slow to find any plan. If its first rounds find none, one that
    just meets the targets is sought, and the search starts again from there.
    """
    if not known and problem.rules.on_distance():
        if solver.method == "auto" and _is_slow_to_start(problem):
            seconds = min(_MAX_FALLBACK_SECONDS, _MAX_FALLBACK_SHARE * solver.seconds_left)
            with suppress(NoPlanError, InfeasibleError), solver.limited_to(seconds):
                known.append(_fallback(solver, problem))
        try:
            return _search(solver, problem, start, known, patient=False)
        except NoPlanError:
            if solver.seconds_left <= 0:
                if known:
                    return known[-1]
                raise
        if not known:
            known.append(_fallback(solver, problem))
        start = sites_of(known[-1])
    try:
        return _search(solver, problem, start, known, patient=True)
    except NoPlanError:
        if known:
            return known[-1]
        raise


def _is_slow_to_start(problem: Problem) -> bool:
    return count_arcs(problem) >= (_MANY_SINGLE_SOURCED_ARCS if problem.rules.single_source else _MANY_ARCS)


def _fallback(solver: Solver, problem: Problem) -> Solution:
    """A plan that meets the service targets, at whatever cost."""
    return meet_targets(solver, problem).replace(notes=(_FALLBACK_NOTE,))


def _search(
    solver: Solver, problem: Problem, start: Sequence[int] | None, known: list[Solution], *, patient: bool
) -> Solution:
    """Search once, and return the cheaper of its plan and the last known one."""
    try:
        return _better(solver.cheapest(problem, start=start, patient=patient), known)
    except Interrupted as stop:
        known.append(_better(stop.solution, known))
        raise


def _better(plan: Solution, known: list[Solution]) -> Solution:
    """The cheaper of `plan` and the last known plan, with the lower bound of `plan`."""
    if known and known[-1].cost < plan.cost and plan.status != "optimal":
        return known[-1].replace(lower_bound=plan.lower_bound)
    return plan


def _best_at_objective(
    solver: Solver, problem: Problem, start: Sequence[int] | None, known: list[Solution]
) -> Solution:
    """First optimise the objective, and then find the cheapest plan that does as well at it.

    The cost has a lower bound only if the objective's level is proven.
    """
    try:
        reached = objectives.best_level(solver, problem, share=0.6, start=start, keep=known.append)
    except Interrupted as stop:
        known.append(as_plan_of(problem, stop.solution))
        raise

    def restored(plan: Solution) -> Solution:
        if reached.proven:
            return plan.replace(problem=problem)
        return as_plan_of(problem, plan).replace(notes=(unproven_objective_note(problem),))

    known.append(reached.plan)
    try:
        with suppress(InfeasibleError):  # The level may be out of reach by a rounding.
            known.append(
                _cheapest(
                    solver, objectives.with_level_as_rule(problem, reached), sites_of(reached.plan), known
                )
            )
    finally:
        known[-1] = restored(known[-1])
    return known[-1]


def _annotated(plan: Solution, method: str) -> Found:
    """The plan with the name of the method, and with notes on what might surprise the planner."""
    return Found(plan.replace(method=method, notes=(*plan.notes, *surprises(plan))))
