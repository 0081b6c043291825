"""The kinds of task in the search. Each depends on its arguments alone, whichever thread runs it."""

import queue
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple, TypeVar

import numpy as np

from cflp_xl.model.arrays import Floats
from cflp_xl.solvers.kernels.instance import FREE, OPEN, Instance
from cflp_xl.solvers.kernels.jit import Array
from cflp_xl.solvers.single_echelon.exact.regions import Family
from cflp_xl.solvers.single_echelon.kernels.search.dive import (
    DiveSettings,
    DiveWorkspace,
    dive,
    new_dive_workspace,
)
from cflp_xl.solvers.single_echelon.kernels.search.tabu import TabuWorkspace, new_tabu_workspace, tabu_search
from cflp_xl.solvers.single_echelon.kernels.transport.simplex import Incumbent

Tools = TypeVar("Tools")

_PLUNGE = 0.15  # Of the sites that are open in fractions, this share is opened at each turn.


class Node(NamedTuple):
    """A row of a diver's stack."""

    branch: tuple[Any, ...]  # The fields of a BRANCH, its bound first.
    decided: Array
    limits: Array
    prices: Floats
    openness: Floats

    @property
    def bound(self) -> float:
        return self.branch[0]


class Result(NamedTuple):
    best: Incumbent
    nodes: Sequence[Node] = ()
    learned: Floats | float = 0.0  # To add to the history of branching.


class Tasks:
    """Lends each task a set of working arrays that no other task is using."""

    def __init__(self, instance: Instance, family: Family, usual_load: float, stop: Array) -> None:
        self._instance, self._family, self._usual_load, self._stop = instance, family, usual_load, stop
        self._divers: queue.SimpleQueue[DiveWorkspace] = queue.SimpleQueue()
        self._walkers: queue.SimpleQueue[TabuWorkspace] = queue.SimpleQueue()

    def dive(self, node: Node, best: Incumbent, history: Floats | float, orders: DiveSettings) -> Result:
        if self._stop[0]:
            return Result(best, [node])
        with self._diver(node) as diver:
            diver.choices.history[:], best = history, _copied(best)
            left = dive(self._instance, diver, best, orders, self._stop)
            branches = diver.stack.branches[:left].tolist()
            nodes = [
                Node(branches[row], *(part[row].copy() for part in diver.stack[1:])) for row in range(left)
            ]
            return Result(best, nodes, diver.choices.history - history)

    def plunge(
        self, node: Node, best: Incumbent, orders: DiveSettings, seed: int, show: Callable[[float], None]
    ) -> Result:
        """Look for a plan: open the sites that are most open, bound again, and so on. That may take long, so
        it has each cost shown at once.
        """
        best, random = _copied(best), np.random.default_rng(seed)
        with self._diver(node) as diver:
            decided, openness = diver.stack.decided[0], diver.stack.openness[0]
            diver.stack.branches["distance"][0] = 0.0
            while not self._stop[0]:
                partly = np.flatnonzero((decided == FREE) & (openness > 0.02) & (openness < 0.98))
                merits = openness[partly] * (1 + (0.5 if seed else 0.0) * random.random(len(partly)))
                count = 1 + int(_PLUNGE * openness[partly].sum())
                decided[partly[np.argsort(-merits, kind="stable")[:count]]] = OPEN
                orders = orders if len(partly) else orders._replace(rounding=1.0)
                if not dive(self._instance, diver, best, orders, self._stop) or not len(partly):
                    break
                show(float(best.cost[0]))
                orders = orders._replace(fresh_start=False)
        return Result(best)

    def walk(self, chosen: Array, movable: Array, best: Incumbent, tenures: Array, patience: int) -> Result:
        with _lent(self._walkers, lambda: new_tabu_workspace(self._instance)) as walker:
            walker.current.chosen[:], best = chosen, _copied(best)
            movable = np.where((chosen == OPEN) & (self._instance.forced == FREE), FREE, movable)
            tabu_search(self._instance, walker, movable.astype(np.uint8), best, tenures, patience, self._stop)
        return Result(best)

    @contextmanager
    def _diver(self, node: Node) -> Iterator[DiveWorkspace]:
        sets, _, merits = self._family
        with _lent(
            self._divers, lambda: new_dive_workspace(self._instance, sets, merits, self._usual_load)
        ) as diver:
            for part, value in zip(diver.stack, node, strict=True):
                part[0] = value
            yield diver


@contextmanager
def _lent(shelf: "queue.SimpleQueue[Tools]", make: Callable[[], Tools]) -> Iterator[Tools]:
    try:
        tools = shelf.get_nowait()
    except queue.Empty:
        tools = make()
    yield tools
    shelf.put(tools)


def _copied(best: Incumbent) -> Incumbent:
    return Incumbent(*(array.copy() for array in best))
