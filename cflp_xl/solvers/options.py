"""The options of a solve, and the checks on them. Each check raises an InputError that says the cure."""

import os
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

from cflp_xl.model import InputError, Problem, Reporter
from cflp_xl.model.rules import whole_number
from cflp_xl.model.wording import join_names
from cflp_xl.solvers.engines import EXHAUSTIVE, PAPER, Support

METHODS = ("auto", "method1", "method2", "both", "exhaustive", "milp")
PAPER_METHODS = ("method1", "method2", "both")
MAX_EXHAUSTIVE_SITES = 20
MAX_HIGHS_LANES = 1_000_000  # Beyond this HiGHS needs gigabytes, and minutes for its first bound.


@dataclass(frozen=True)
class SolveOptions:
    """How to solve a problem. These are the arguments of `solve`, already checked."""

    method: str = "auto"
    time_limit: float = float("inf")
    progress: Reporter | None = None
    threads: int = 1
    start: Sequence[int] | None = None  # Open sites to try first.
    good_enough: float = -float("inf")  # The method auto ends once it has a plan that costs no more.
    gap: float = 0.0  # The search ends once its plan is proven to be within this share of the best.
    names_conflicts: bool = True  # Whether a network without a plan is diagnosed, which takes extra seconds.


def check_method(name: object) -> str:
    """Return the method's standard name. Case and spaces do not matter, so "Method 1" is `method1`."""
    normalised = re.sub(r"[\s_-]", "", name).lower() if isinstance(name, str) else None
    if normalised not in METHODS:
        raise InputError(f"There is no method {name!r}. Choose one of {', '.join(METHODS)}.")
    return normalised


def check_time_limit(value: Any) -> float:
    """Return the time limit in seconds. None and infinity both mean no limit."""
    if value is None:
        return float("inf")
    if isinstance(value, bool) or not isinstance(value, Real) or not float(value) > 0:
        raise InputError(f"The time limit must be a number of seconds above 0, not {value!r}.")
    return float(value)


def check_gap(value: Any) -> float:
    """Return the optimality gap at which to end a search, as a share. None asks for a proof."""
    if value is None:
        return 0.0
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 <= float(value) <= 1:
        raise InputError(f"The gap must be a share from 0 to 1, such as 0.01, not {value!r}.")
    return float(value)


def check_threads(threads: Any) -> int:
    """Return the number of threads. None means one for each core that this process may use."""
    if threads is None:
        return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    if whole_number(threads, "threads") == 0:
        raise InputError("threads must be 1 or more.")
    return int(threads)


def check_sites(problem: Problem, sites: Any, name: str, kind: str = "site") -> tuple[int, ...]:
    """Return `sites` as distinct indices in rising order.

    `name` is the argument's name, for messages. With the `kind` "plant", the indices are those of plants.
    """
    if isinstance(sites, str) or not isinstance(sites, Iterable):
        raise InputError(f"{name} must be a list of {kind} indices, not {sites!r}.")
    indices = tuple(sorted({whole_number(site, f"Each {kind} index in {name}") for site in sites}))
    count = len(problem.sites if kind == "site" else problem.plant_names)
    if indices and indices[-1] >= count:
        known = f"{kind} indices run from 0 to {count - 1}" if count else f"there are no {kind}s"
        raise InputError(f"{name} holds {indices[-1]}, but {known}.")
    return indices


def check_suited(problem: Problem, method: str) -> None:
    """Refuse a problem that the method cannot honour in full, or that is too large for it."""
    if method in PAPER_METHODS:
        _require_support(problem, PAPER, "The paper's methods")
    elif method == "exhaustive":
        _require_support(problem, EXHAUSTIVE, "The method exhaustive")
    undecided = len(problem.sites) - len(problem.rules.must_open) - len(problem.rules.must_close)
    if method == "exhaustive" and undecided > MAX_EXHAUSTIVE_SITES:
        raise InputError(
            f"The method exhaustive takes at most {MAX_EXHAUSTIVE_SITES} sites, and this problem has "
            f"{undecided}. Use the method auto, which also proves the optimum."
        )
    if method == "milp" and problem.lane_count > MAX_HIGHS_LANES:
        raise InputError(
            f"The method milp takes at most {MAX_HIGHS_LANES:,} lanes, and this problem has "
            f"{problem.lane_count:,}. Use the method auto."
        )


def _require_support(problem: Problem, support: Support, method_name: str) -> None:
    if refused := support.unsupported(problem):
        raise InputError(
            f"{method_name} cannot honour {join_names(refused)}. Use the method auto, or remove the rule."
        )
