"""Finds the best solution of a network's program, with a lower bound that is true at any moment.

A small program goes to HiGHS whole. A large one is almost all deliveries, on which a general solver's simplex
method stalls, so it gets a search of its own:

- `presolve` replaces single-sourced deliveries by the binaries that choose them.
- `structure` sees the program as groups of variables, each under a binary switch.
- `relaxation` and `core` bound a node by a first-order method, for which the links to switches are no rows.
- `tree` branches on the design (`branching`, `nodes`), while `heuristics` look for plans.
- `leaves` and `flows` solve a decided design exactly, with HiGHS.
"""

import numpy as np

from cflp_xl.model import Reporter
from cflp_xl.model.arrays import Floats
from cflp_xl.solvers.general.formulation.assembly import SwitchedModel
from cflp_xl.solvers.general.formulation.program import Tier
from cflp_xl.solvers.general.search.limits import Limits
from cflp_xl.solvers.general.search.with_highs import solve_with_highs
from cflp_xl.solvers.highs.model import Result, Status

# HiGHS's cuts make it the quicker on a program that is small, or is of middle size and much of it design.
SMALL_COLUMN_COUNT = 3_000
_MIDDLE_COLUMN_COUNT = 20_000
_FEW_COLUMNS_FOR_A_SWITCH = 50
_ROUNDS_BEFORE_HIGHS = 100


def prepare(flow_count: int, progress: Reporter | None) -> None:
    """Load the search's kernels before a clock starts, unless a network with so many flows has no need."""
    if flow_count > SMALL_COLUMN_COUNT:
        from cflp_xl.solvers.general.search.compiling import warm_up

        warm_up(progress)


def minimise(model: SwitchedModel, limits: Limits, start: Floats | None = None) -> Result:
    """Solve a program in the way that suits it. `start` has values to try first, and NaN elsewhere."""
    column_count, design_count = len(model.tier), int(np.count_nonzero(model.tier >= Tier.DESIGN))
    most_for_highs = min(
        max(_FEW_COLUMNS_FOR_A_SWITCH * design_count, SMALL_COLUMN_COUNT), _MIDDLE_COLUMN_COUNT
    )
    if column_count <= most_for_highs:
        return solve_with_highs(model, limits, start)
    return branch_and_bound(model, limits, start)


def branch_and_bound(model: SwitchedModel, limits: Limits, start: Floats | None = None) -> Result:
    """Solve a program of any size with the engine's own search.

    That search has no cuts. So HiGHS takes over if it finds no plan, or stalls on a program of middle size.
    """
    from cflp_xl.solvers.general.search.compiling import warm_up
    from cflp_xl.solvers.general.search.presolve import Presolved
    from cflp_xl.solvers.general.search.structure import Structure
    from cflp_xl.solvers.general.search.tree import Search

    with limits.clock.paused():  # In case `prepare` judged by too few flows.
        warm_up(None)
    most_rounds = _ROUNDS_BEFORE_HIGHS if len(model.tier) <= _MIDDLE_COLUMN_COUNT else np.inf
    presolved = Presolved(model)
    search = Search(Structure(presolved.model), limits)
    ours = presolved.restored(search.run(presolved.restricted(start), most_rounds))
    if ours.status in (Status.OPTIMAL, Status.INFEASIBLE):
        return ours
    if limits.stopped or limits.is_close_enough(ours.objective, ours.bound):
        return ours
    theirs = solve_with_highs(model, limits, ours.values)
    if theirs.status is Status.OPTIMAL or ours.values is None:
        return theirs._replace(bound=max(ours.bound, theirs.bound))
    better = min(ours, theirs, key=lambda result: result.objective)
    return better._replace(status=Status.STOPPED, bound=max(ours.bound, theirs.bound))
