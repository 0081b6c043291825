"""From a problem to a plan. Importing this is quick: numba loads with the first solve."""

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
    """The best plan that `method` finds within `time_limit` seconds.

    `progress` is called about twice a second. `auto` searches on `threads` threads, by default one a
    core, and tries the open sites in `start` first. Ctrl-C raises `Interrupted`, which holds the best
    plan so far. `InfeasibleError` says why no plan exists, and `NoPlanError` that none was found in time.
    """
    method, time_limit, threads = check_method(method), check_time_limit(time_limit), check_threads(threads)
    sites = None if start is None else check_sites(problem, start, "start")
    check_suited(problem, method)
    from cflp_xl.solvers.routing import route

    return route(problem, SolveOptions(method, time_limit, progress, threads, sites))


def transport(problem: Problem, open_sites: Iterable[int], *, time_limit: float = 10.0) -> Solution:
    """The cheapest plan that opens exactly these sites, and pays for each whether it ships or not.

    `InfeasibleError` says why they cannot serve, or which rule they break. Only single sourcing, plants
    with fixed costs and other objectives make this a search, and only then does `time_limit` apply.
    """
    sites, time_limit = check_sites(problem, open_sites, "open_sites"), check_time_limit(time_limit)
    from cflp_xl.solvers.given_sites import cost_sites

    return cost_sites(problem, sites, time_limit)
