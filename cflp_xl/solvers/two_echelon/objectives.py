"""The objectives other than cost: the fewest sites, the most demand covered, and the shortest longest lane.

Each is optimised through a surrogate problem with other costs. The value that the objective reaches is its
"level": a number of sites, a share of demand or a length. That level then becomes a constraint, under which
the cheapest plan is sought.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from cflp_xl.model import InfeasibleError, NoPlanError, Problem, Solution
from cflp_xl.model.arrays import Floats
from cflp_xl.model.rules import COST, COVERED, FEWEST, LONGEST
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

_PROBES_SHARING_THE_TIME = (
    3  # A probe of the bisection gets a third of the time, unless fewer lengths remain.
)


class ObjectiveLevel(NamedTuple):
    """The best level found for an objective.

    Attributes:
        plan: A plan that reaches the level, which is `plan.reached`. It need not be the cheapest that does.
        proven: Whether it is proven that no plan reaches a better level.
    """

    plan: Solution
    proven: bool


def best_level(
    solver: Solver,
    problem: Problem,
    share: float,
    start: Sequence[int] | None,
    keep: Callable[[Solution], None],
) -> ObjectiveLevel:
    """Optimise the problem's objective, which is not cost, with no regard to cost.

    Args:
        solver: Solves each surrogate, and keeps the time.
        problem: Its rules name the objective.
        share: The share of the solver's remaining time to spend, from 0 to 1.
        start: The open sites of a plan to start from, if one is known.
        keep: Is given the incumbent before each step of a bisection, so that an interruption loses no plan.
    """
    rules = problem.rules
    if rules.objective == LONGEST:
        return _minimise_longest_lane(solver, problem, share, start, keep)
    if rules.objective == COVERED:
        distance, _ = rules.service[0]  # Coverage is measured at the first service target's distance.
        surrogate = coverage_surrogate(problem, distance)
    else:
        surrogate = with_surrogate_costs(problem, fixed=1)  # Each site costs 1, so the cost counts the sites.
    found = some_plan(solver, surrogate, share, start, f"Seeking the {rules.objective}")
    return ObjectiveLevel(as_plan_of(problem, found), proven=found.status == "optimal")


def with_level_as_rule(problem: Problem, reached: ObjectiveLevel) -> Problem:
    """Return the problem of minimising cost among the plans whose level is as good as the one `reached`."""
    level = reached.plan.reached or 0.0
    rules = problem.rules.replace(objective=COST)
    if problem.rules.objective == FEWEST:
        min_sites = int(level) if reached.proven else rules.min_sites
        return problem.replace(rules=rules.replace(min_sites=min_sites, max_sites=int(level)))
    if problem.rules.objective == COVERED:
        (distance, _), *other_targets = rules.service
        return problem.replace(rules=rules.replace(service=[(distance, level), *other_targets]))
    return no_longer_than(problem.replace(rules=rules), level)


def _minimise_longest_lane(
    solver: Solver,
    problem: Problem,
    share: float,
    start: Sequence[int] | None,
    keep: Callable[[Solution], None],
) -> ObjectiveLevel:
    """Minimise the longest lane in use, by bisection on the lanes' lengths.

    Each probe asks whether any plan exists with no lane longer than a limit. A limit that is not settled in
    time is passed over. The result is then not proven, unless a higher limit turns out to be infeasible.
    """
    task = "Seeking the shortest longest lane"
    costless = with_surrogate_costs(problem)  # Any feasible plan is optimal for it.
    reserved_seconds = solver.seconds_left * (1 - share) if solver.seconds_left < np.inf else 0.0
    best = as_plan_of(problem, some_plan(solver, costless, share, start, task))
    proven = True
    limits = _distinct_lane_lengths(problem)
    limits = limits[limits < best.service.longest]
    while len(limits):
        keep(best)
        if solver.seconds_left <= reserved_seconds:
            return ObjectiveLevel(best, proven=False)
        limit = limits[len(limits) // 2]
        usable_share = 1 - reserved_seconds / solver.seconds_left
        probe_share = usable_share / min(_PROBES_SHARING_THE_TIME, len(limits))
        try:
            found = solve_surrogate(
                solver, no_longer_than(costless, limit), probe_share, sites_of(best), task
            )
        except (InfeasibleError, NoPlanError) as error:
            # An infeasible limit also settles every lower one that was passed over.
            proven = isinstance(error, InfeasibleError)
            limits = limits[limits > limit]
        else:
            best = as_plan_of(problem, found)
            limits = limits[limits < best.service.longest]
    return ObjectiveLevel(best, proven)


def _distinct_lane_lengths(problem: Problem) -> Floats:
    """Return 0 and the lengths of the lanes to customers, from sites or plants, in ascending order."""
    lengths = [np.zeros(1), problem.distances_at(problem.lanes.sites, problem.lanes.customers)]
    if problem.plants and problem.plants.direct_distances is not None:
        lengths.append(problem.plants.direct_distances.ravel())
    return np.unique(np.concatenate(lengths))
