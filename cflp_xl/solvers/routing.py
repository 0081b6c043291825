"""The dispatcher: it gives a problem to the first engine that supports all of its features.

Each engine is imported only when it is needed, so that a single-echelon problem never loads the other.
"""

from cflp_xl.model import Problem, Reporter, Solution
from cflp_xl.solvers.compiling import uncompiled_if_small, warm_up
from cflp_xl.solvers.engines import SINGLE_ECHELON, engine_for
from cflp_xl.solvers.options import SolveOptions, check_threads


def route(problem: Problem, options: SolveOptions) -> Solution:
    """Solve the problem with the engine that suits it. A small one does not wait for compilation."""
    if options.method == "milp":
        from cflp_xl.solvers.milp import solve_by_milp

        engine_for(problem)  # It refuses a feature that no engine knows.
        return solve_by_milp(problem, options, fast_engine=route)
    return uncompiled_if_small(lambda: _solve(problem, options), problem.lane_count, options.time_limit)


def _solve(problem: Problem, options: SolveOptions) -> Solution:
    if engine_for(problem) is SINGLE_ECHELON:
        warm_up(options.progress)
        from cflp_xl.solvers.single_echelon.engine import solve_single_echelon

        return solve_single_echelon(problem, options)
    from cflp_xl.solvers.two_echelon.engine import solve_two_echelon

    return solve_two_echelon(problem, options)


def prepare(problem: Problem, progress: Reporter | None, *, with_service_target: bool = False) -> None:
    """Compile what altered copies of `problem` may need, before a clock starts that several solves share.

    `with_service_target` says that the copies will have a target for service, even if `problem` has none.
    """
    warm_up(progress)
    if with_service_target or problem.plants or problem.rules.on_distance():
        from cflp_xl.solvers.two_echelon import compiling

        compiling.warm_up(progress)


def objective_as_rule(problem: Problem, time_limit: float, progress: Reporter | None) -> tuple[Problem, bool]:
    """Find the best level of an objective other than cost, such as the fewest sites, and make it a rule.

    Returns the problem of least cost under that rule, and whether the level is proven to be the best.
    """
    from cflp_xl.solvers.two_echelon.engine import with_objective_as_rule

    return with_objective_as_rule(problem, SolveOptions("auto", time_limit, progress, check_threads(None)))
