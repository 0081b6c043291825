"""The paper's methods, rated against the optimum or its bound."""

import time

from cflp_xl.model import Interrupted, NoPlanError, Problem, Reporter, Solution
from cflp_xl.solvers import check_method, check_time_limit, solve, warm_up
from cflp_xl.solvers.options import PAPER_METHODS, check_suited


def compare(
    problem: Problem, time_limit: float = 10.0, *, progress: Reporter | None = None
) -> dict[str, Solution]:
    """The plans of `method1`, `method2` and `auto`, each with its efficiency. They share the time limit."""
    return _rated(problem, ("method1", "method2"), time_limit, progress)


def solve_rated(
    problem: Problem, method: str = "auto", time_limit: float = 10.0, *, progress: Reporter | None = None
) -> Solution:
    """Like `solve`, but a plan of the paper's methods gets its lower bound and efficiency too."""
    method = check_method(method)
    if method not in PAPER_METHODS:
        return solve(problem, method, time_limit, progress=progress)
    try:
        return _rated(problem, (method,), time_limit, progress)[method]
    except ComparisonInterrupted as stop:
        raise Interrupted(stop.plans[method]) from None


class ComparisonInterrupted(Interrupted):
    """Ctrl-C came while `auto` sought the optimum, so the methods' own plans are whole."""

    def __init__(self, plans: dict[str, Solution]) -> None:
        super().__init__(plans["auto"])
        self.plans = plans


def _rated(
    problem: Problem, methods: tuple[str, ...], time_limit: float, progress: Reporter | None
) -> dict[str, Solution]:
    time_limit = check_time_limit(time_limit)
    check_suited(problem, methods[0])
    warm_up(progress)
    deadline = time.perf_counter() + time_limit

    def share(parts: int) -> float:
        return max((deadline - time.perf_counter()) / parts, 1e-3)

    plans = {}
    for done, method in enumerate(methods):
        plans[method] = solve(problem, method, share(len(methods) + 1 - done), progress=progress)
    best, interrupted = min(plans.values(), key=lambda plan: plan.cost), False
    try:
        found = solve(problem, "auto", share(1), progress=progress)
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
