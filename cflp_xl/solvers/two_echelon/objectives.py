"""The objectives other than cost: the fewest sites, the most demand covered, and the shortest longest lane.

Each is optimised through a surrogate problem with other costs. The level reached then becomes a rule, under
which the cheapest plan is sought.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from cflp_xl.model import InfeasibleError, NoPlanError, Problem, Solution
from cflp_xl.model.rules import COST, COVERED, FEWEST
from cflp_xl.solvers.two_echelon.solver import Solver
from cflp_xl.solvers.two_echelon.surrogates import (
    as_plan_of,
    coverage_surrogate,
    no_longer_than,
    sites_of,
    solve_surrogate,
    some_plan,
    with_surrogate_costs,
)


class ObjectiveLevel(NamedTuple):
    """A plan of the problem, at whatever cost, and whether no plan does better at the objective."""

    plan: Solution
    proven: bool


def best_level(
    solver: Solver,
    problem: Problem,
    share: float,
    start: Sequence[int] | None,
    keep: Callable[[Solution], None],
) -> ObjectiveLevel:
    """Optimise the problem's objective in `share` of the time left.

    `keep` is called with each better plan.
    """
    rules = problem.rules
    if rules.objective not in (FEWEST, COVERED):
        return _shortest_longest(solver, problem, share, start, keep)
    if rules.objective == COVERED:
        surrogate = coverage_surrogate(problem, rules.service[0][0])
    else:
        surrogate = with_surrogate_costs(problem, fixed=1)
    found = some_plan(solver, surrogate, share, start, f"Seeking the {rules.objective}")
    return ObjectiveLevel(as_plan_of(problem, found), found.status == "optimal")


def with_level_as_rule(problem: Problem, reached: ObjectiveLevel) -> Problem:
    """The problem of least cost among the plans that do as well at the objective as the one `reached`."""
    rules, level = problem.rules.replace(objective=COST), reached.plan.reached or 0.0
    if problem.rules.objective == FEWEST:
        min_sites = int(level) if reached.proven else rules.min_sites
        return problem.replace(rules=rules.replace(min_sites=min_sites, max_sites=int(level)))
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
) -> ObjectiveLevel:
    """Minimise the longest lane in use, by bisection on the lanes' lengths.

    A length that is not settled in time is passed over, and the result is then not proven.
    """
    costless, task = with_surrogate_costs(problem), "Seeking the shortest longest lane"
    seconds_to_keep = solver.seconds_left * (1 - share) if solver.seconds_left < np.inf else 0.0
    best, proven = as_plan_of(problem, some_plan(solver, costless, share, start, task)), True
    direct = problem.plants.direct_distances if problem.plants else None
    lengths = problem.distances_at(problem.lanes.sites, problem.lanes.customers)
    lengths = np.unique(np.concatenate([[0], lengths, [] if direct is None else direct.ravel()]))
    while len(lengths := lengths[lengths < best.service.longest]):
        keep(best)
        if solver.seconds_left <= seconds_to_keep:
            return ObjectiveLevel(best, False)
        middle, probe_share = (
            lengths[len(lengths) // 2],
            (1 - seconds_to_keep / solver.seconds_left) / min(3, len(lengths)),
        )
        try:
            found = solve_surrogate(
                solver, no_longer_than(costless, middle), probe_share, sites_of(best), task
            )
            best = as_plan_of(problem, found)
        except (InfeasibleError, NoPlanError) as error:
            lengths, proven = lengths[lengths > middle], isinstance(error, InfeasibleError)
    return ObjectiveLevel(best, proven)
