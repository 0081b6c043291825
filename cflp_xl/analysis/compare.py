"""Runs the paper's methods, and rates their plans against the optimum or its lower bound."""

import time

from cflp_xl.model import Interrupted, NoPlanError, Problem, Reporter, Solution
from cflp_xl.solvers import check_method, check_time_limit, solve, warm_up
from cflp_xl.solvers.options import PAPER_METHODS, check_suited


def compare(
    problem: Problem, time_limit: float = 10.0, *, progress: Reporter | None = None
) -> dict[str, Solution]:
    """Solve by the paper's two methods and by `auto`, and rate each plan against the best.

    Args:
        problem: The problem to solve.
        time_limit: The most seconds for the three solves together.
        progress: Called now and then with a `Progress`.

    Returns:
        The plans under the keys "method1", "method2" and "auto", each with its efficiency.
    """
    return _solve_and_rate(problem, ("method1", "method2"), time_limit, progress)


def solve_rated(
    problem: Problem,
    method: str = "auto",
    time_limit: float = 10.0,
    *,
    progress: Reporter | None = None,
    gap: float = 0.0,
) -> Solution:
    """Solve as `solve` does, but also give a plan of the paper's methods its lower bound and efficiency.

    Those methods do not search for a proof, so `gap` does not affect them.
    """
    method = check_method(method)
    if method not in PAPER_METHODS:
        return solve(problem, method, time_limit, progress=progress, gap=gap)
    try:
        return _solve_and_rate(problem, (method,), time_limit, progress)[method]
    except ComparisonInterrupted as stop:
        raise Interrupted(stop.plans[method]) from None


class ComparisonInterrupted(Interrupted):
    """Ctrl-C came while `auto` sought the optimum. `plans` has every method's plan."""

    def __init__(self, plans: dict[str, Solution]) -> None:
        super().__init__(plans["auto"])
        self.plans = plans


def _solve_and_rate(
    problem: Problem, methods: tuple[str, ...], time_limit: float, progress: Reporter | None
) -> dict[str, Solution]:
    """Solve by each of `methods` and then by `auto`, whose lower bound rates them all."""
    time_limit = check_time_limit(time_limit)
    check_suited(problem, methods[0])
    warm_up(progress)
    deadline = time.perf_counter() + time_limit

    def equal_part(parts: int) -> float:
        return max((deadline - time.perf_counter()) / parts, 1e-3)

    plans = {}
    for done, method in enumerate(methods):
        plans[method] = solve(problem, method, equal_part(len(methods) + 1 - done), progress=progress)
    best, interrupted = min(plans.values(), key=lambda plan: plan.cost), False
    try:
        found = solve(problem, "auto", equal_part(1), progress=progress)
    except Interrupted as stop:
        found, interrupted = stop.solution, True
    except NoPlanError:
        found = best.replace(method="auto")
    if best.cost < found.cost and found.status != "optimal":  # It had too little time to repeat the methods.
        found = best.rated(found).replace(method="auto", seconds=found.seconds)
    plans = {method: plan.rated(found) for method, plan in plans.items()} | {"auto": found}
    if interrupted:
        raise ComparisonInterrupted(plans)
    return plans
