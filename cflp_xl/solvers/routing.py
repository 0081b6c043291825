"""Which solver takes a problem. The paper's own problem never loads the network's."""

from collections.abc import Sequence

from cflp_xl.model import Problem, Reporter, Solution
from cflp_xl.solvers.compiling import warm_up
from cflp_xl.solvers.options import check_threads


def route(
    problem: Problem,
    method: str,
    time_limit: float,
    progress: Reporter | None,
    threads: int,
    start: Sequence[int] | None,
) -> Solution:
    if problem.is_plain:
        warm_up(progress)
        from cflp_xl.solvers.single_echelon.dispatch import run_method

        return run_method(problem, method, time_limit, progress, threads, start)
    from cflp_xl.solvers.two_echelon import dispatch, solver

    return dispatch.solve(solver.Solver(method, time_limit, progress, threads), problem, start)


def prepare(problem: Problem, progress: Reporter | None, *, with_service_target: bool = False) -> None:
    """Compile what altered copies of `problem` may need, before a clock starts that several solves share."""
    warm_up(progress)
    if with_service_target or problem.plants or problem.rules.on_distance():
        from cflp_xl.solvers.two_echelon import compiling

        compiling.warm_up(progress)


def objective_as_rule(problem: Problem, time_limit: float, progress: Reporter | None) -> tuple[Problem, bool]:
    """The problem of least cost at the best level of its objective, and whether that level is proven."""
    from cflp_xl.solvers.two_echelon import dispatch, solver

    return dispatch.as_rule(solver.Solver("auto", time_limit, progress, check_threads(None)), problem)
