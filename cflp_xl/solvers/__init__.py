"""The public entry to the solvers: `solve` and `transport`.

Importing this package is quick, because numba is not loaded until the first solve.
"""

from collections.abc import Iterable

from cflp_xl.model import Problem, Reporter, Solution
from cflp_xl.solvers.compiling import is_compiled, warm_up
from cflp_xl.solvers.cpp_runtime import load_cpp_runtime
from cflp_xl.solvers.options import (
    METHODS,
    SolveOptions,
    check_method,
    check_sites,
    check_suited,
    check_threads,
    check_time_limit,
)

__all__ = ["METHODS", "check_method", "check_time_limit", "is_compiled", "solve", "transport", "warm_up"]

load_cpp_runtime()  # On Windows, before anything imports numba.


def solve(
    problem: Problem,
    method: str = "auto",
    time_limit: float = 10.0,
    *,
    progress: Reporter | None = None,
    threads: int | None = None,
    start: Iterable[int] | None = None,
) -> Solution:
    """Find the best plan that `method` can within `time_limit` seconds.

    Args:
        problem: The sites, customers, costs and rules.
        method: One of `METHODS`. "auto" searches for a proven optimum.
        time_limit: In seconds. Compiling the solver, on its first use, does not count.
        progress: Called about twice a second with the best cost and the lower bound.
        threads: How many threads "auto" searches on. The default is one for each core.
        start: The indices of open sites that "auto" tries first.

    Raises:
        InfeasibleError: No plan exists. The message says why.
        NoPlanError: No plan was found in time.
        Interrupted: Ctrl-C was pressed. It holds the best plan so far.
    """
    method, time_limit, threads = check_method(method), check_time_limit(time_limit), check_threads(threads)
    sites = None if start is None else check_sites(problem, start, "start")
    check_suited(problem, method)
    from cflp_xl.solvers.routing import route

    return route(problem, SolveOptions(method, time_limit, progress, threads, sites))


def transport(problem: Problem, open_sites: Iterable[int], *, time_limit: float = 10.0) -> Solution:
    """Find the cheapest plan that opens exactly these sites, and pays for each whether it ships or not.

    Args:
        problem: The sites, customers, costs and rules.
        open_sites: The indices of the sites to open.
        time_limit: In seconds. It applies only where the flows need a search: under single sourcing, with
            plants that have fixed costs, or with an objective other than cost.

    Raises:
        InfeasibleError: The sites cannot serve the demand, or they break a rule. The message says which.
    """
    sites, time_limit = check_sites(problem, open_sites, "open_sites"), check_time_limit(time_limit)
    from cflp_xl.solvers.given_sites import cost_sites

    return cost_sites(problem, sites, time_limit)
