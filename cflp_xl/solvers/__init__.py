"""The public entry to the solvers: `solve` and `transport`.

Importing this package is quick, because numba is not loaded until the first solve.
"""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, overload

from cflp_xl.model import InputError, Problem, Reporter, Solution
from cflp_xl.solvers.compiling import is_compiled, warm_up
from cflp_xl.solvers.cpp_runtime import load_cpp_runtime
from cflp_xl.solvers.options import (
    METHODS,
    SolveOptions,
    check_gap,
    check_method,
    check_sites,
    check_suited,
    check_threads,
    check_time_limit,
)

if TYPE_CHECKING:
    from cflp_xl.model.network import Network, Plan

__all__ = [
    "METHODS",
    "check_method",
    "check_time_limit",
    "is_compiled",
    "solve",
    "transport",
    "warm_up",
    "warm_up_every_engine",
]

load_cpp_runtime()  # On Windows, before anything imports numba.


class _DefaultMethod(str):
    """The default of an argument, which a network's own setting replaces."""


class _DefaultSeconds(float):
    """The default of an argument, which a network's own setting replaces."""


_AUTO, _TEN_SECONDS = _DefaultMethod("auto"), _DefaultSeconds(10.0)


@overload
def solve(
    problem: Problem,
    method: str = ...,
    time_limit: float = ...,
    *,
    progress: Reporter | None = ...,
    threads: int | None = ...,
    start: Iterable[int] | None = ...,
    gap: float | None = ...,
) -> Solution: ...


@overload
def solve(
    problem: "Network",
    method: str = ...,
    time_limit: float = ...,
    *,
    progress: Reporter | None = ...,
    threads: int | None = ...,
    start: "Plan | None" = ...,
    gap: float | None = ...,
) -> "Plan": ...


def solve(
    problem: "Problem | Network",
    method: str = _AUTO,
    time_limit: float = _TEN_SECONDS,
    *,
    progress: Reporter | None = None,
    threads: int | None = None,
    start: Any = None,
    gap: float | None = None,
) -> "Solution | Plan":
    """Find the best plan that `method` can within `time_limit` seconds.

    Args:
        problem: A `Problem`, which gives a `Solution`, or a `Network`, which gives a `Plan`. A network's
            settings Method, Time limit and Gap hold unless these arguments are given.
        method: One of `METHODS`. "auto" searches for a proven optimum.
        time_limit: In seconds. Compiling the solver, on its first use, does not count.
        progress: Called about twice a second with the best cost and the lower bound.
        threads: How many threads "auto" searches on. The default is one for each core.
        start: What "auto" tries first: the indices of open sites, or for a network an earlier `Plan`.
        gap: Ends the search once the plan is proven to be within this share of the best, such as 0.01.

    Raises:
        InfeasibleError: No plan exists. The message says why.
        NoPlanError: No plan was found in time.
        Interrupted: Ctrl-C was pressed. It holds the best plan so far.
    """
    if not isinstance(problem, Problem):
        return _solve_network(problem, method, time_limit, progress, threads, start, gap)
    method, time_limit, threads = check_method(method), check_time_limit(time_limit), check_threads(threads)
    sites = None if start is None else check_sites(problem, start, "start")
    check_suited(problem, method)
    from cflp_xl.solvers.routing import route

    return route(problem, SolveOptions(method, time_limit, progress, threads, sites, gap=check_gap(gap)))


def _solve_network(
    network: Any,
    method: str,
    time_limit: float,
    progress: Reporter | None,
    threads: int | None,
    start: Any,
    gap: float | None,
) -> "Plan":
    """Check the arguments of `solve` for a network, with its settings for those that were not given."""
    from cflp_xl.model.network import Network, Plan
    from cflp_xl.solvers.network_routing import route_network

    if not isinstance(network, Network):
        raise InputError(f"solve takes a Problem or a Network, not {network!r}.")
    if not isinstance(start, Plan | None):
        raise InputError(f"For a network, start must be an earlier Plan, not {start!r}.")
    network.require_complete()
    settings = network.settings
    options = SolveOptions(
        method=check_method(settings.method if method is _AUTO else method),
        time_limit=check_time_limit(settings.time_limit if time_limit is _TEN_SECONDS else time_limit),
        progress=progress,
        threads=check_threads(threads),
        gap=check_gap(settings.gap if gap is None else gap),
    )
    return route_network(network, options, start)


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


def warm_up_every_engine(progress: Reporter | None = None) -> None:
    """Compile the kernels of all three engines, so that no later solve waits. `progress` is told of each."""
    from cflp_xl.solvers.general.search import compiling as general
    from cflp_xl.solvers.two_echelon import compiling as two_echelon

    warm_up(progress)
    two_echelon.warm_up(progress)
    general.warm_up(progress)
