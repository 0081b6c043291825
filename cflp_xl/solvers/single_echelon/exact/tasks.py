"""The tasks that the search hands to its threads. Each depends on its arguments alone."""

import queue
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple, TypeVar

import numpy as np

from cflp_xl.model.arrays import Floats
from cflp_xl.solvers.kernels.instance import FREE, OPEN, Instance
from cflp_xl.solvers.kernels.jit import Array
from cflp_xl.solvers.single_echelon.exact.regions import SiteSets
from cflp_xl.solvers.single_echelon.kernels.search.dive import (
    DiveSettings,
    DiveWorkspace,
    dive,
    new_dive_workspace,
)
from cflp_xl.solvers.single_echelon.kernels.search.tabu import TabuWorkspace, new_tabu_workspace, tabu_search
from cflp_xl.solvers.single_echelon.kernels.transport.simplex import Incumbent

Workspace = TypeVar("Workspace")

_PLUNGE_SHARE = 0.15  # Of the sites that are open in fractions, this share is opened at each turn.


class Node(NamedTuple):
    """An open node of the tree, laid out as one row of a dive's stack."""

    branch: tuple[Any, ...]  # The fields of a BRANCH, its bound first.
    decided: Array  # For each site: OPEN, CLOSED or FREE.
    limits: Array  # For each set of sites, the least and the most that may open.
    prices: Floats  # Of the customers, and then of the sets.
    openness: Floats

    @property
    def bound(self) -> float:
        return self.branch[0]


class Result(NamedTuple):
    """What a task returns: its best plan, and the nodes that it left open."""

    best: Incumbent
    nodes: Sequence[Node] = ()
    learned: Floats | float = 0.0  # To add to the history of branching.


class Tasks:
    """Runs the kernels of the search, lending each task a workspace that no other task is using."""

    def __init__(self, instance: Instance, site_sets: SiteSets, usual_load: float, stop: Array) -> None:
        self._instance, self._site_sets, self._usual_load, self._stop = instance, site_sets, usual_load, stop
        self._idle_dive_workspaces: queue.SimpleQueue[DiveWorkspace] = queue.SimpleQueue()
        self._idle_tabu_workspaces: queue.SimpleQueue[TabuWorkspace] = queue.SimpleQueue()

    def dive(self, node: Node, best: Incumbent, history: Floats | float, settings: DiveSettings) -> Result:
        """Search depth first from a node, for as many nodes as the settings allow."""
        if self._stop[0]:
            return Result(best, [node])
        with self._dive_workspace(node) as workspace:
            workspace.choices.history[:], best = history, _copied(best)
            open_count = dive(self._instance, workspace, best, settings, self._stop)
            branches = workspace.stack.branches[:open_count].tolist()
            nodes = [
                Node(branches[row], *(part[row].copy() for part in workspace.stack[1:]))
                for row in range(open_count)
            ]
            return Result(best, nodes, workspace.choices.history - history)

    def plunge(
        self,
        node: Node,
        best: Incumbent,
        settings: DiveSettings,
        seed: int,
        report_cost: Callable[[float], None],
    ) -> Result:
        """Look for a plan: open the fractional sites that are most open, bound again, and repeat.

        That may take long, so each cost is reported at once. A `seed` other than 0 makes the order partly
        random.
        """
        best, random = _copied(best), np.random.default_rng(seed)
        with self._dive_workspace(node) as workspace:
            decided, openness = workspace.stack.decided[0], workspace.stack.openness[0]
            workspace.stack.branches["distance"][0] = 0.0
            while not self._stop[0]:
                fractional = np.flatnonzero((decided == FREE) & (openness > 0.02) & (openness < 0.98))
                merits = openness[fractional] * (1 + (0.5 if seed else 0.0) * random.random(len(fractional)))
                count = 1 + int(_PLUNGE_SHARE * openness[fractional].sum())
                decided[fractional[np.argsort(-merits, kind="stable")[:count]]] = OPEN
                if not len(fractional):
                    settings = settings._replace(rounding=1.0)
                if not dive(self._instance, workspace, best, settings, self._stop) or not len(fractional):
                    break
                report_cost(float(best.cost[0]))
                settings = settings._replace(fresh_start=False)
        return Result(best)

    def walk(self, chosen: Array, movable: Array, best: Incumbent, tenures: Array, patience: int) -> Result:
        """Run a tabu search from the `chosen` sites.

        Those that are open, or FREE in `movable`, may change.
        """
        with _borrowed(self._idle_tabu_workspaces, lambda: new_tabu_workspace(self._instance)) as workspace:
            workspace.current.chosen[:], best = chosen, _copied(best)
            movable = np.where((chosen == OPEN) & (self._instance.forced == FREE), FREE, movable)
            tabu_search(
                self._instance, workspace, movable.astype(np.uint8), best, tenures, patience, self._stop
            )
        return Result(best)

    @contextmanager
    def _dive_workspace(self, node: Node) -> Iterator[DiveWorkspace]:
        """Borrow a workspace for a dive, with the node at the bottom of its stack."""
        sets, _, merits = self._site_sets
        with _borrowed(
            self._idle_dive_workspaces,
            lambda: new_dive_workspace(self._instance, sets, merits, self._usual_load),
        ) as workspace:
            for part, value in zip(workspace.stack, node, strict=True):
                part[0] = value
            yield workspace


@contextmanager
def _borrowed(idle: "queue.SimpleQueue[Workspace]", make: Callable[[], Workspace]) -> Iterator[Workspace]:
    """Take an idle workspace, or make one, and put it back afterwards."""
    try:
        workspace = idle.get_nowait()
    except queue.Empty:
        workspace = make()
    yield workspace
    idle.put(workspace)


def _copied(best: Incumbent) -> Incumbent:
    return Incumbent(*(array.copy() for array in best))
