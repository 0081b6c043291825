"""The paper's two methods: one algorithm with two switches.

Phase 1 ships from all sites, with each fixed cost spread over the site's capacity; Method 2 spreads it
over total demand where that is less. Phase 2 drops, adds and interchanges sites while that
lowers the cost; it is in `kernels.search.moves`.
"""

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from cflp_xl.model import Move, Solution
from cflp_xl.model.arrays import Floats
from cflp_xl.solvers.clock import Stopped
from cflp_xl.solvers.kernels.instance import FREE, OPEN
from cflp_xl.solvers.kernels.jit import Array
from cflp_xl.solvers.single_echelon.base.job import Job
from cflp_xl.solvers.single_echelon.infeasibility import unreachable_demand_error
from cflp_xl.solvers.single_echelon.kernels.search.moves import MOVE, improve, new_move_workspace
from cflp_xl.solvers.single_echelon.kernels.transport.simplex import (
    Basis,
    Incumbent,
    new_basis,
    new_incumbent,
)

_MOVES_PER_CALL = 64


class Trace(NamedTuple):
    """Where a method ended, and how it got there."""

    best: Incumbent
    start_cost: float
    moves: tuple[Move, ...]


def phase_one(job: Job, capacities: Floats) -> tuple[float, Basis, Array]:
    """Ship from every usable site, with its fixed cost spread over `capacities` as a cost per unit.

    Returns the shipping cost, the basis that holds the flows, and the usable sites.
    """
    instance, basis = job.instance, new_basis(job.instance)
    spreading = np.flatnonzero((instance.forced == FREE) & (instance.capacities > 0))
    basis.surcharges[spreading] = instance.fixed[spreading] / capacities[spreading]
    usable = (instance.forced == OPEN).astype(np.uint8)
    usable[spreading] = OPEN
    cost = job.ship(basis, usable)
    if cost == np.inf:
        raise unreachable_demand_error(job, basis.nodes, usable)
    return cost, basis, usable


def trace(job: Job, method: str) -> Trace:
    """Run "method1" or "method2" to its end, showing its cost on the clock as it goes."""
    for result in traces(job, method, _MOVES_PER_CALL):
        job.clock.cost = float(result.best.cost[0])
    return result


def traces(job: Job, method: str, moves_per_step: int) -> Iterator[Trace]:
    """Run a method, yielding its state after every `moves_per_step` moves and at its end."""
    instance, is_method2 = job.instance, method == "method2"
    workspace, best = new_move_workspace(instance), new_incumbent(instance)
    _, basis, usable = phase_one(job, instance.capacities if is_method2 else job.problem.capacities)
    workspace.chosen[:] = usable
    basis.surcharges[:] = 0
    record, start_cost = np.zeros(1 + moves_per_step, MOVE), None
    moves: list[Move] = []
    while True:
        move_count = improve(instance, basis, workspace, is_method2, best, record, job.clock.stop)
        if start_cost is None:
            start_cost = float(record["cost"][0])
        for dropped, added, cost in record[1 : 1 + move_count].tolist():
            moves.append(Move(dropped if dropped >= 0 else None, added if added >= 0 else None, cost))
        yield Trace(best, start_cost, tuple(moves))
        if move_count < moves_per_step:
            return


def better(first: Trace, second: Trace) -> Trace:
    """The cheaper of Method 1's and Method 2's plans. A tie goes to Method 2."""
    return first if first.best.cost[0] < second.best.cost[0] - 1e-12 * abs(second.best.cost[0]) else second


def solve(job: Job, method: str) -> Solution:
    """The plan of "method1" or "method2", or for "both" the cheaper of the two."""
    result = trace(job, "method2" if method == "both" else method)
    if method == "both":
        with suppress(Stopped):
            result = better(trace(job, "method1"), result)
    notes = ("The method was stopped before its last move.",) if job.clock.stopped else ()
    return job.solution(result.best, method, moves=result.moves, start_cost=result.start_cost, notes=notes)
