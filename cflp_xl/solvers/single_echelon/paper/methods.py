"""The paper's two methods: one algorithm with two switches.

Phase 1 ships from all sites, with each fixed cost spread over the site's capacity; Method 2 spreads it
over total demand where that is less. Phase 2 is in `kernels.moves`.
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

_MOVES_A_CALL = 64


class Trace(NamedTuple):
    """Where a method ended, and how it got there."""

    best: Incumbent
    start_cost: float
    moves: tuple[Move, ...]


def phase_one(job: Job, capacities: Floats) -> tuple[float, Basis, Array]:
    """Ship from every usable site, its fixed cost spread over `capacities`: the cost, basis and sites."""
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
    for result in traces(job, method, _MOVES_A_CALL):
        job.clock.cost = float(result.best.cost[0])
    return result


def traces(job: Job, method: str, stride: int) -> Iterator[Trace]:
    """Where the method is after each `stride` moves, and at its end."""
    instance, second = job.instance, method == "method2"
    network, best = new_move_workspace(instance), new_incumbent(instance)
    _, basis, usable = phase_one(job, instance.capacities if second else job.problem.capacities)
    network.chosen[:] = usable
    basis.surcharges[:] = 0
    record, start_cost = np.zeros(1 + stride, MOVE), None
    moves: list[Move] = []
    while True:
        made = improve(instance, basis, network, second, best, record, job.clock.stop)
        start_cost = float(record["cost"][0]) if start_cost is None else start_cost
        for dropped, added, cost in record[1 : 1 + made].tolist():
            moves.append(Move(dropped if dropped >= 0 else None, added if added >= 0 else None, cost))
        yield Trace(best, start_cost, tuple(moves))
        if made < stride:
            return


def better(first: Trace, second: Trace) -> Trace:
    """The cheaper of Method 1's and Method 2's plans. A tie goes to Method 2."""
    return first if first.best.cost[0] < second.best.cost[0] - 1e-12 * abs(second.best.cost[0]) else second


def solve(job: Job, method: str) -> Solution:
    result = trace(job, "method2" if method == "both" else method)
    if method == "both":
        with suppress(Stopped):
            result = better(trace(job, "method1"), result)
    notes = ("The method was stopped before its last move.",) if job.clock.stopped else ()
    return job.solution(result.best, method, moves=result.moves, start_cost=result.start_cost, notes=notes)
