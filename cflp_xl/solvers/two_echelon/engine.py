"""What every solve of a network goes through: its objective, its least cost, the reasons, the final check."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from cflp_xl.model import InfeasibleError, Interrupted, NoPlanError, Problem, Solution
from cflp_xl.model.rules import COST, FEWEST, LONGEST
from cflp_xl.solvers.finishing import Found, finish
from cflp_xl.solvers.options import SolveOptions
from cflp_xl.solvers.two_echelon import objectives
from cflp_xl.solvers.two_echelon.infeasibility import Explained, explanation, meet_targets
from cflp_xl.solvers.two_echelon.solver import Solver
from cflp_xl.solvers.two_echelon.surrogates import as_plan_of, sites_of

_DIRECT_WITHOUT_DISTANCE_NOTE = (
    "A direct delivery with no distance is not within the service distance, and is in no average."
)
_UNSERVED_DEMAND_NOTE = (
    "Demand with a shortage cost may be left unserved, and this objective puts that before any cost. To have "
    "it served, remove the shortage cost or set a service level."
)


def solve_two_echelon(problem: Problem, options: SolveOptions) -> Solution:
    solver, start = Solver(options), options.start
    known: list[Solution] = []  # Plans of the problem, each better than the last.
    try:
        by_cost = problem.rules.objective == COST
        plan = _cheapest(solver, problem, start, known) if by_cost else _best(solver, problem, start, known)
    except KeyboardInterrupt:
        if not known:
            raise KeyboardInterrupt from None
        return finish(_annotated(known[-1], solver.method), solver.seconds, interrupted=True)
    except Explained as reason:
        raise InfeasibleError(str(reason)) from None
    except InfeasibleError:
        solver.method = "auto"
        raise explanation(solver, problem) from None
    return finish(_annotated(plan, solver.method), solver.seconds)


def with_objective_as_rule(problem: Problem, options: SolveOptions) -> tuple[Problem, bool]:
    """The problem with the best level of its objective as a rule, and whether that level is proven."""
    solver = Solver(options)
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


def _annotated(plan: Solution, method: str) -> Found:
    """The plan with the name of the method, and with notes on what might surprise the planner."""
    rules, notes = plan.problem.rules, list(plan.notes)
    if rules.on_distance() and len(plan.legs["direct"]) and np.isinf(plan.service.lengths).any():
        notes.append(_DIRECT_WITHOUT_DISTANCE_NOTE)
    if rules.objective in (FEWEST, LONGEST) and plan.unserved.any():
        notes.append(_UNSERVED_DEMAND_NOTE)
    return Found(plan.replace(method=method, notes=tuple(notes)))
