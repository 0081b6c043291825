"""What every solve of a network goes through: its objective, its least cost, the reasons, the final check."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from cflp_xl.model import InfeasibleError, Interrupted, NoPlanError, Problem, Solution
from cflp_xl.model.rules import COST, FEWEST, LONGEST
from cflp_xl.solvers.check import require_sound
from cflp_xl.solvers.two_echelon import objectives
from cflp_xl.solvers.two_echelon.infeasibility import Explained, explanation, meet_targets
from cflp_xl.solvers.two_echelon.solver import Solver
from cflp_xl.solvers.two_echelon.surrogates import as_plan_of, sites_of

_STOPPED = "Stopped by Ctrl-C: this is the best plan found until then."
_UNMEASURED = "A direct delivery with no distance is not within the service distance, and is in no average."
_SHIRKED = (
    "Demand with a shortage cost may be left unserved, and this objective puts that before any cost. To have "
    "it served, remove the shortage cost or set a service level."
)


def solve(solver: Solver, problem: Problem, start: Sequence[int] | None) -> Solution:
    known: list[Solution] = []  # Plans of the problem, each better than the last.
    try:
        by_cost = problem.rules.objective == COST
        plan = _cheapest(solver, problem, start, known) if by_cost else _best(solver, problem, start, known)
    except KeyboardInterrupt:
        if not known:
            raise KeyboardInterrupt from None
        notes = tuple(dict.fromkeys([*known[-1].notes, _STOPPED]))
        raise Interrupted(_finished(solver, known[-1].replace(notes=notes))) from None
    except Explained as reason:
        raise InfeasibleError(str(reason)) from None
    except InfeasibleError:
        solver.method = "auto"
        raise explanation(solver, problem) from None
    return _finished(solver, plan)


def as_rule(solver: Solver, problem: Problem) -> tuple[Problem, bool]:
    """The problem with the best level of its objective as a rule, and whether that level is proven."""
    try:
        reached = objectives.reach(solver, problem, 1.0, None, lambda _: None)
    except Interrupted:
        raise KeyboardInterrupt from None
    except InfeasibleError:
        raise explanation(solver, problem) from None
    return objectives.held(problem, reached), reached.proven


def _cheapest(
    solver: Solver, problem: Problem, start: Sequence[int] | None, known: list[Solution]
) -> Solution:
    """Where the search finds no early plan that meets the targets, one is sought for its own sake."""
    patient = bool(known) or not problem.rules.on_distance() or solver.method == "milp"
    try:
        plan = solver.cheapest(problem, start=start, patient=patient)
    except Interrupted as stop:
        known.append(_better(stop.solution, known))
        raise
    except NoPlanError:
        if known:
            return known[-1]
        if patient or solver.left <= 0:
            raise
        known.append(meet_targets(solver, problem))
        return _cheapest(solver, problem, sites_of(known[-1]), known)
    return _better(plan, known)


def _better(plan: Solution, known: list[Solution]) -> Solution:
    if known and known[-1].cost < plan.cost and plan.status != "optimal":
        return known[-1].replace(lower_bound=plan.lower_bound)
    return plan


def _best(solver: Solver, problem: Problem, start: Sequence[int] | None, known: list[Solution]) -> Solution:
    """The cheapest of the plans that are best at the objective. Its cost has a bound only if they are."""
    try:
        reached = objectives.reach(solver, problem, 0.6, start, known.append)
    except Interrupted as stop:
        known.append(as_plan_of(problem, stop.solution))
        raise
    doubt = (
        f'The time ran out before the objective "{problem.rules.objective}" was proven: a plan may do better.'
    )

    def restored(plan: Solution) -> Solution:
        if reached.proven:
            return plan.replace(problem=problem)
        return as_plan_of(problem, plan).replace(notes=(doubt,))

    known.append(reached.plan)
    try:
        with suppress(InfeasibleError):  # The level may be out of reach by a rounding.
            known.append(_cheapest(solver, objectives.held(problem, reached), sites_of(reached.plan), known))
    finally:
        known[-1] = restored(known[-1])
    return known[-1]


def _finished(solver: Solver, plan: Solution) -> Solution:
    bound = None if plan.lower_bound is None else float(min(plan.lower_bound, plan.cost))
    unmeasured = bool(
        plan.problem.rules.on_distance() and len(plan.legs["direct"]) and np.isinf(plan.service.lengths).any()
    )
    shirked = plan.problem.rules.objective in (FEWEST, LONGEST) and bool(plan.unserved.any())
    notes = (*plan.notes, *[_UNMEASURED] * unmeasured, *[_SHIRKED] * shirked)
    return require_sound(
        plan.replace(method=solver.method, lower_bound=bound, seconds=solver.seconds, notes=notes)
    )
