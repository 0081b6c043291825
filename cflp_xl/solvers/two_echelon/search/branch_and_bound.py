"""Branch and bound on a network, with searches around the best plan beside it.

Like the search on one leg, it goes in rounds of tasks that are measured in nodes and taken in order. So the
clock and the number of threads decide how far it gets, but not where it goes.
"""

import heapq
import math
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from itertools import count

import numpy as np

from cflp_xl.model.arrays import Bools, Floats
from cflp_xl.solvers.clock import Clock, Stopped
from cflp_xl.solvers.kernels.instance import CLOSED, FREE, OPEN
from cflp_xl.solvers.two_echelon.formulation.flows import Flows
from cflp_xl.solvers.two_echelon.formulation.network import Plan, TwoEchelonNetwork
from cflp_xl.solvers.two_echelon.kernels.ascent import Effort
from cflp_xl.solvers.two_echelon.search.dive import Dive, SearchState
from cflp_xl.solvers.two_echelon.search.lagrangian import Node
from cflp_xl.solvers.two_echelon.search.plunge import plunge

TASKS_A_ROUND = 8
_FIRST = Effort(8, 15, -1.0)
_ROOT = Effort(20, 20, 0.01)
_NODES_A_DIVE, _NODES_AROUND = 8, 20
_FAR = 0.015  # While the best plan is this share above the bound, plunges seek others.
_MOST_FREED = 4  # Of the best plan's facilities, in a search around it.
_QUEUE_BYTES = 300e6  # Beyond this the nodes nearest to closing go first, which stops the queue's growth.


class Search:
    """`bound` is always a true lower bound. It is infinite once `best` is proven, or that no plan exists."""

    def __init__(self, network: TwoEchelonNetwork, clock: Clock, pool: ThreadPoolExecutor) -> None:
        self._network, self._clock, self._pool = network, clock, pool
        self._shared = SearchState(network, clock)
        self._root = self._shared.pricing.root()
        self._openness: Floats = (network.state == OPEN) * 1.0
        self._random = np.random.default_rng(0)
        self._numbers = count(0, -1)  # Of equal bounds, the newest node goes first.
        self._queue = [(self._root.bound, next(self._numbers), self._root)]
        self.rounds = self._last_gain = 0

    @property
    def best(self) -> Plan | None:
        return self._shared.best

    @property
    def bound(self) -> float:
        return self._queue[0][0] if self._queue else math.inf

    @property
    def is_complete(self) -> bool:
        """Whether no node is left, which proves that `best` is optimal, or else that no plan exists."""
        return not self._queue

    @property
    def finished(self) -> bool:
        return not self._queue or self._clock.stopped

    def begin(self, start: Sequence[int] | None) -> None:
        """The root's bound and the first plans."""
        with suppress(Stopped):
            self._climb(_FIRST)
            if start is not None:
                self._cost_start(start)
            self._cost(self._shared.counts.rounded(self._openness))
            self._take_in(plunge(Dive(self._shared), self._root))
            self._round_root()
            if self.best is None and self._queue and not self._can_flow():
                self._queue.clear()
            for _ in range(2):
                if not self.finished:
                    self._climb(_ROOT)
                    self._round_root()

    def advance(self) -> None:
        self.rounds += 1
        length, idle = min(_NODES_A_DIVE, 2 * self.rounds), self.rounds - self._last_gain
        tasks: list[Callable[[Dive], Dive]] = []
        if self.best is None or (
            self.rounds % 3 == 0 and self.best.cost - self.bound > _FAR * abs(self.bound)
        ):
            tasks.append(partial(plunge, node=self._queue[0][2]))
        if self.best is not None and (idle <= 4 or idle % 4 == 0):
            tasks.append(partial(Dive.descend, node=self._neighbourhood(), most=_NODES_AROUND))
        around = len(tasks)
        tasks += [
            partial(Dive.descend, node=node, most=length) for node in self._next_nodes(TASKS_A_ROUND - around)
        ]
        dives = list(self._pool.map(lambda task: task(Dive(self._shared)), tasks))
        for dive in dives[:around]:
            dive.nodes.clear()
            dive.learned[:] = 0
        self._take_in(*dives)

    def _climb(self, effort: Effort) -> None:
        self._clock.raise_if_stopped()
        relaxed = Dive(self._shared).raised(self._root, effort)
        self._root, self._openness = relaxed.node, relaxed.openness + 0.01 * relaxed.chosen
        self._queue = [(self._root.bound, next(self._numbers), self._root)]
        self._take_in()

    def _round_root(self) -> None:
        for room in (1.0, 1.15, 1.5, 3.0, np.inf):
            if self._queue and (room == 1 or self.best is None):
                self._cost(self._shared.counts.rounded(self._openness, room))

    def _cost_start(self, start: Sequence[int]) -> None:
        merits, m = self._openness.copy(), self._network.real_sites
        merits[:m] = 0.4 * merits[:m] + np.isin(np.arange(m), start)
        self._cost(self._shared.counts.rounded(merits))
        if self.best is None:
            merits[m:] = 1
            self._cost(self._shared.counts.rounded(merits))

    def _cost(self, is_open: Bools) -> None:
        dive = Dive(self._shared)
        dive.cost(is_open, self._root)
        self._take_in(dive)

    def _can_flow(self) -> bool:
        """Whether the demand can be met with everything open, whatever the rules on choice."""
        everything, likely = self._network.state != CLOSED, self._shared.pricing.likely(self._root)
        return Flows(self._network, everything, likely, self._clock, floors=False).cost < np.inf

    def _take_in(self, *dives: Dive) -> None:
        shared = self._shared
        for dive in dives:
            if dive.best and (shared.best is None or dive.best.cost < shared.best.cost):
                shared.best, self._last_gain = dive.best, self.rounds
            shared.least_split = min(shared.least_split, dive.least_split)
            shared.tried |= dive.tried
            shared.history += dive.learned
            for node in dive.nodes:
                heapq.heappush(self._queue, (node.bound, next(self._numbers), node))
        if self.bound >= shared.cutoff(shared.best):
            self._queue.clear()
        if shared.best:
            self._clock.cost, self._clock.bound = shared.best.cost, min(self.bound, shared.best.cost)

    def _next_nodes(self, most: int) -> list[Node]:
        queue, node = self._queue, self._root
        crowded = len(queue) * (node.prices.nbytes + node.counts.nbytes + 800) > _QUEUE_BYTES
        return [(queue.pop() if crowded else heapq.heappop(queue))[2] for _ in range(min(most, len(queue)))]

    def _neighbourhood(self) -> Node:
        """The root, with the best plan's facilities kept open but for a few that are near or in doubt."""
        assert self.best is not None
        random, state = self._random, self._root.state.copy()
        kept = np.flatnonzero(self.best.open & (state == FREE))
        doubts = np.clip(1 - self._openness[kept], 0.05, 1) * random.random(len(kept))
        if len(kept) and random.random() < 0.5:
            doubts += self._shared.counts.together(random.choice(kept))[kept]
        state[kept[np.argsort(-doubts, kind="stable")[random.integers(2, _MOST_FREED + 1) :]]] = OPEN
        return self._root._replace(state=state)
