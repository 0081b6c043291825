"""The objectives other than cost. Each is first a problem with other costs, and then a rule."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from cflp_xl.model import InfeasibleError, NoPlanError, Problem, Solution
from cflp_xl.model.rules import COST, COVERED, FEWEST
from cflp_xl.solvers.two_echelon.solver import Solver
from cflp_xl.solvers.two_echelon.surrogates import (
    as_plan_of,
    no_longer_than,
    recosted,
    sites_of,
    solve_surrogate,
    some_plan,
    uncovered,
)


class Reached(NamedTuple):
    """A plan of the problem, at whatever cost, and whether no plan does better at the objective."""

    plan: Solution
    proven: bool


def reach(
    solver: Solver,
    problem: Problem,
    share: float,
    start: Sequence[int] | None,
    keep: Callable[[Solution], None],
) -> Reached:
    """The best at the problem's objective, in `share` of the time left. `keep` is shown each better plan."""
    rules = problem.rules
    if rules.objective not in (FEWEST, COVERED):
        return _shortest_longest(solver, problem, share, start, keep)
    surrogate = (
        uncovered(problem, rules.service[0][0]) if rules.objective == COVERED else recosted(problem, fixed=1)
    )
    found = some_plan(solver, surrogate, share, start, f"Seeking the {rules.objective}")
    return Reached(as_plan_of(problem, found), found.status == "optimal")


def held(problem: Problem, reached: Reached) -> Problem:
    """The problem of least cost among the plans that do as well at the objective."""
    rules, level = problem.rules.replace(objective=COST), reached.plan.reached or 0.0
    if problem.rules.objective == FEWEST:
        least = int(level) if reached.proven else rules.min_sites
        return problem.replace(rules=rules.replace(min_sites=least, max_sites=int(level)))
    if problem.rules.objective == COVERED:
        return problem.replace(
            rules=rules.replace(service=[(rules.service[0][0], level), *rules.service[1:]])
        )
    return no_longer_than(problem.replace(rules=rules), level)


def _shortest_longest(
    solver: Solver,
    problem: Problem,
    share: float,
    start: Sequence[int] | None,
    keep: Callable[[Solution], None],
) -> Reached:
    """Bisect the lanes' lengths. One that time leaves open is passed over, and spoils the proof."""
    free, task = recosted(problem), "Seeking the shortest longest lane"
    until = solver.seconds_left * (1 - share) if solver.seconds_left < np.inf else 0.0
    best, proven = as_plan_of(problem, some_plan(solver, free, share, start, task)), True
    direct = problem.plants.direct_distances if problem.plants else None
    lengths = problem.distances_at(problem.lanes.sites, problem.lanes.customers)
    lengths = np.unique(np.concatenate([[0], lengths, [] if direct is None else direct.ravel()]))
    while len(lengths := lengths[lengths < best.service.longest]):
        keep(best)
        if solver.seconds_left <= until:
            return Reached(best, False)
        middle, part = lengths[len(lengths) // 2], (1 - until / solver.seconds_left) / min(3, len(lengths))
        try:
            found = solve_surrogate(solver, no_longer_than(free, middle), part, sites_of(best), task)
            best = as_plan_of(problem, found)
        except (InfeasibleError, NoPlanError) as error:
            lengths, proven = lengths[lengths > middle], isinstance(error, InfeasibleError)
    return Reached(best, proven)
