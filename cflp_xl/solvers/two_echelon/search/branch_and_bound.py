"""The branch and bound on a network, with searches of the best plan's neighbourhood beside it.

Like the single-echelon search, it goes in rounds of tasks that are measured in nodes and whose results are
taken in order. So the clock and the number of threads decide how far it gets, but not where it goes.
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
from cflp_xl.solvers.two_echelon.search.walk import Walk, can_walk

TASKS_PER_ROUND = 8
_FIRST_EFFORT = Effort(rounds=8, steps=15, progress=-1.0)
_ROOT_EFFORT = Effort(rounds=20, steps=20, progress=0.01)
_NODES_PER_DIVE, _NODES_PER_NEIGHBOURHOOD = 8, 20
_WIDE_GAP = 0.015  # While the best plan is this share above the bound, plunges seek others.
_FIRST_WALK_ROUND = 4
_MIN_FREE_TO_WALK = 100  # With fewer facilities undecided in its lowest node, the tree closes soon enough.
_GAPS_FOR_WALKS = 0.0005, 0.002  # One walk goes on while the gap is above each of these shares.
_TURNS_PER_WALK, _IDLE_WALK_ROUNDS = 6, 20  # After so many rounds without a gain, walks are taken seldom.
_MAX_FREED = 4  # Of the best plan's facilities, in a search around it.
_MAX_QUEUE_BYTES = 300e6  # Beyond this the nodes nearest to closing go first, which stops the queue's growth.


class Search:
    """Improves the incumbent `best` and raises `bound`.

    Call `begin` or `begin_with`, and then `advance` until it is `finished`.
    """

    def __init__(self, network: TwoEchelonNetwork, clock: Clock, pool: ThreadPoolExecutor) -> None:
        self._network, self._clock, self._pool = network, clock, pool
        self._shared = SearchState(network, clock)
        self._root = self._shared.lagrangian.root()
        self._openness: Floats = (network.state == OPEN) * 1.0
        self._random = np.random.default_rng(0)
        self._tie_breakers = count(0, -1)  # Of equal bounds, the newest node goes first.
        self._queue = [(self._root.bound, next(self._tie_breakers), self._root)]
        self._walks: list[Walk] = []
        self.rounds = self._last_gain = 0

    @property
    def best(self) -> Plan | None:
        return self._shared.best

    @property
    def bound(self) -> float:
        """A lower bound on any plan that is cheaper than `best`. It is infinite once there can be none."""
        return self._queue[0][0] if self._queue else math.inf

    @property
    def is_complete(self) -> bool:
        """Whether no node is left, which proves that `best` is optimal, or else that no plan exists."""
        return not self._queue

    @property
    def finished(self) -> bool:
        return not self._queue or self._clock.stopped

    def begin(self, start: Sequence[int] | None, *, any_plan_first: bool = False) -> None:
        """Bound the root and look for first plans, trying the open sites in `start` if they are given.

        With `any_plan_first`, a plan with spare facilities is sought before the plunge for a good one.
        """
        with suppress(Stopped):
            self._raise_root_bound(_FIRST_EFFORT)
            if start is not None:
                self._evaluate_start(start)
            self._evaluate(self._shared.counts.rounded(self._openness))
            if any_plan_first:
                self._round_root()
            self._merge(plunge(Dive(self._shared), self._root))
            self._round_root()
            if self.best is None and self._queue and not self._can_flow():
                self._queue.clear()
            for _ in range(2):
                if not self.finished:
                    self._raise_root_bound(_ROOT_EFFORT)
                    self._round_root()

    def begin_with(self, plan: Plan) -> None:
        """Take a good plan as the incumbent, bound the root, and find the best flows for its facilities."""
        self._shared.best = plan
        with suppress(Stopped):
            self._raise_root_bound(_FIRST_EFFORT)
            if not self.finished:
                self._raise_root_bound(_FIRST_EFFORT._replace(progress=_ROOT_EFFORT.progress))
                self._evaluate(plan.open | (self._network.state == OPEN))

    def advance(self) -> None:
        """Run one round: dives, and beside them whichever searches for a better plan may pay."""
        self.rounds += 1
        length, idle_rounds = min(_NODES_PER_DIVE, 2 * self.rounds), self.rounds - self._last_gain
        tasks: list[Callable[[Dive], Dive]] = []
        if idle_rounds <= _IDLE_WALK_ROUNDS or idle_rounds % 4 == 0:
            tasks += [
                partial(walk.take_turns, root=self._root, turns=_TURNS_PER_WALK) for walk in self._due_walks()
            ]
        if self.best is None or (
            self.rounds % 3 == 0 and self.best.cost - self.bound > _WIDE_GAP * abs(self.bound)
        ):
            tasks.append(partial(plunge, node=self._queue[0][2]))
        if self.best is not None and (idle_rounds <= 4 or idle_rounds % 4 == 0):
            tasks.append(
                partial(Dive.descend, node=self._neighbourhood(), max_nodes=_NODES_PER_NEIGHBOURHOOD)
            )
        heuristic_count = len(tasks)
        tasks += [
            partial(Dive.descend, node=node, max_nodes=length)
            for node in self._next_nodes(TASKS_PER_ROUND - heuristic_count)
        ]
        dives = list(self._pool.map(lambda task: task(Dive(self._shared)), tasks))
        for dive in dives[:heuristic_count]:  # Their nodes are no part of the tree.
            dive.nodes.clear()
            dive.learned[:] = 0
        self._merge(*dives)

    def _due_walks(self) -> list[Walk]:
        """The walks to go on with in this round. The wider the gap, the more of them."""
        if self.best is None or self.rounds < _FIRST_WALK_ROUND or not can_walk(self._network):
            return []
        if (self._queue[0][2].state == FREE).sum() < _MIN_FREE_TO_WALK:
            return []
        due = sum(self.best.cost - self.bound > gap * abs(self.bound) for gap in _GAPS_FOR_WALKS)
        while len(self._walks) < due:
            self._walks.append(Walk(self._network, self._openness, seed=len(self._walks)))
        return self._walks[:due]

    def _raise_root_bound(self, effort: Effort) -> None:
        self._clock.raise_if_stopped()
        relaxed = Dive(self._shared).relax(self._root, effort)
        self._root, self._openness = relaxed.node, relaxed.openness + 0.01 * relaxed.chosen
        self._queue = [(self._root.bound, next(self._tie_breakers), self._root)]
        self._merge()

    def _round_root(self) -> None:
        """Round the root's relaxation, with more and more spare capacity until that gives a plan."""
        for room in (1.0, 1.15, 1.5, 3.0, np.inf):
            if self._queue and (room == 1 or self.best is None):
                self._evaluate(self._shared.counts.rounded(self._openness, room))

    def _evaluate_start(self, start: Sequence[int]) -> None:
        """Evaluate a set like the caller's sites. If it has no plan, try again with every plant open."""
        merits, m = self._openness.copy(), self._network.real_sites
        merits[:m] = 0.4 * merits[:m] + np.isin(np.arange(m), start)
        self._evaluate(self._shared.counts.rounded(merits))
        if self.best is None:
            merits[m:] = 1
            self._evaluate(self._shared.counts.rounded(merits))

    def _evaluate(self, is_open: Bools) -> None:
        dive = Dive(self._shared)
        dive.evaluate(is_open, self._root)
        self._merge(dive)

    def _can_flow(self) -> bool:
        """Whether the demand can be met with everything open, whatever the rules on choice."""
        everything, likely = self._network.state != CLOSED, self._shared.lagrangian.likely_arcs(self._root)
        return Flows(self._network, everything, likely, self._clock, minimums=False).cost < np.inf

    def _merge(self, *dives: Dive) -> None:
        """Take the dives' better plans, pseudocosts and open nodes, and report the cost and bound."""
        shared = self._shared
        for dive in dives:
            if dive.best and (shared.best is None or dive.best.cost < shared.best.cost):
                shared.best, self._last_gain = dive.best, self.rounds
            shared.least_split = min(shared.least_split, dive.least_split)
            shared.tried |= dive.tried
            shared.history += dive.learned
            for node in dive.nodes:
                heapq.heappush(self._queue, (node.bound, next(self._tie_breakers), node))
        if self.bound >= shared.cutoff(shared.best):
            self._queue.clear()
        if shared.best:
            self._clock.cost, self._clock.bound = shared.best.cost, min(self.bound, shared.best.cost)

    def _next_nodes(self, max_nodes: int) -> list[Node]:
        """Take the open nodes with the lowest bounds; or, if the queue uses too much memory, some with high
        ones.
        """
        queue, node = self._queue, self._root
        crowded = len(queue) * (node.prices.nbytes + node.counts.nbytes + 800) > _MAX_QUEUE_BYTES
        return [
            (queue.pop() if crowded else heapq.heappop(queue))[2] for _ in range(min(max_nodes, len(queue)))
        ]

    def _neighbourhood(self) -> Node:
        """The root with the best plan's facilities fixed open, except a few that are near each other or
        fractional.
        """
        assert self.best is not None
        random, state = self._random, self._root.state.copy()
        kept = np.flatnonzero(self.best.open & (state == FREE))
        urge_to_free = np.clip(1 - self._openness[kept], 0.05, 1) * random.random(len(kept))
        if len(kept) and random.random() < 0.5:
            urge_to_free += self._shared.counts.shared_sets(random.choice(kept))[kept]
        state[kept[np.argsort(-urge_to_free, kind="stable")[random.integers(2, _MAX_FREED + 1) :]]] = OPEN
        return self._root._replace(state=state)
