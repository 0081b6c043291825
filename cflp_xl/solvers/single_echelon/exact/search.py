"""Lagrangian branch and bound with a local search beside it, on many threads and yet repeatable.

The search goes in rounds. Each round hands out a list of tasks that depends only on the rounds before,
and takes their results in the order of the list. Tasks are measured in nodes and steps, never in
seconds. So the clock and the number of threads decide how far the search gets, but not where it goes.
"""

import heapq
import math
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import count
from operator import call
from typing import TypeVar

import numpy as np

from cflp_xl.model.arrays import Floats, Ints
from cflp_xl.solvers.clock import Clock
from cflp_xl.solvers.kernels.instance import FREE, Instance
from cflp_xl.solvers.kernels.jit import Array
from cflp_xl.solvers.single_echelon.base.job import costed, grain
from cflp_xl.solvers.single_echelon.base.selection import select
from cflp_xl.solvers.single_echelon.exact.aggregation import aggregate_customers
from cflp_xl.solvers.single_echelon.exact.districts import Reworker
from cflp_xl.solvers.single_echelon.exact.regions import by_the_rules, regions
from cflp_xl.solvers.single_echelon.exact.root import (
    climbing,
    first_node,
    in_family,
    is_scattered,
    is_small,
    is_tight,
)
from cflp_xl.solvers.single_echelon.exact.tasks import Node, Result, Tasks
from cflp_xl.solvers.single_echelon.kernels.bounds.subgradient import Effort
from cflp_xl.solvers.single_echelon.kernels.search.dive import MOST_NODES, DiveSettings
from cflp_xl.solvers.single_echelon.kernels.transport.simplex import Incumbent
from cflp_xl.solvers.warm_start import SearchHints

Task = Callable[[], Result]
Outcome = TypeVar("Outcome")

TASKS_A_ROUND = 16  # At most. Fixed, because the course of the search must not depend on the threads.
_ASCENT_AT_THE_ROOT = Effort(False, steps=20, patience=10, progress=0.005)
_ASCENT_AT_A_NODE = Effort(False, steps=7, patience=1, progress=0.3)
_MANY_SITES = 600  # With more, plans come from plunges and districts rather than from the tree.
_DISTRICT_ROUNDS, _COARSE_ROUNDS = 3, 10  # Of their own trees.
_WIDE = 0.1  # A gap at the root, as a share of what climbing has gained.
_LAPS, _HOPE = 12, 0.2  # Of a climb at a node: at most, and the share of its gap to leave.
_LENGTH = 8  # Of a dive that climbs, in nodes.
_PROBES, _FIRST_PROBES = 1, 6  # Choices tried out at a node: always, and besides in the first round.
_CEILING = 0.4  # A dive ends this share of the gap above the lowest bound.
_TRIAL_ROUNDS, _TRIAL_GAP = 4, 0.7  # In these, and in each doubling of them, the gap must fall to this share.
_QUEUE_BYTES = 300e6  # Beyond this the nodes nearest to closing go first, which stops the queue's growth.


class Search:
    """Improves `best`. `bound` is always a true lower bound, and infinite once `best` is proven.

    Without a `pool` it is a district's search, and has no districts of its own. Later rounds each take one
    more plan from `plans`.
    """

    def __init__(
        self,
        instance: Instance,
        best: Incumbent,
        clock: Clock,
        pool: ThreadPoolExecutor | None,
        plans: Iterator[Incumbent] | None = None,
        hints: SearchHints | None = None,
    ) -> None:
        self.best, self._plans, self._hints = best, plans, hints
        self._instance, self._clock, self._pool, self._grain = instance, clock, pool, grain(instance)
        self._family = by_the_rules(instance)
        self._regions: tuple[list[Ints], list[float]] = [], []
        self._tasks = self._new_tasks()
        self._reworker = Reworker(instance, self._search_district, self._each, clock.stop)
        self._random = np.random.default_rng(0)
        self._root = first_node(instance, self._family, best.chosen, hints)
        self._history = np.zeros((len(instance.fixed) + len(self._family.limits), 2, 2))
        self._walked: Incumbent | None = None
        self._round = self._last_gain = self._waiting = 0
        self._shown = -math.inf  # The bound of a tree that was given up.
        self._pace = 1.0  # Of a climb, beside the usual.
        self._numbers = count(0, -1)  # Of equal bounds, the newest node goes first.
        self._queue: list[tuple[float, int, Node]] = []
        self._take_in([Result(best, [self._root])])
        self._rounds = self._course()

    @property
    def bound(self) -> float:
        return max(self._queue[0][0], self._shown) if self._queue else math.inf

    @property
    def prices(self) -> Floats:
        """The customers' prices at the root."""
        return self._root.prices[: len(self._instance.demands)]

    @property
    def hints(self) -> SearchHints:
        return SearchHints(self.prices, self._root.openness, *self._regions, self._history)

    @property
    def is_complete(self) -> bool:
        """Whether no node is left to search, which proves that `best` is optimal."""
        return not self._queue

    @property
    def finished(self) -> bool:
        return not self._queue or self._clock.stopped

    def walk_from(self, chosen: Array) -> None:
        self._take_in([self._walk(chosen, 1)()])

    def advance(self) -> None:
        """One round."""
        if self._queue:
            next(self._rounds)

    def finish(self, rounds: float = math.inf) -> "Search":
        """Go on to the end, or until the tree has had so many rounds."""
        while not self.finished and not self._clock.is_good_enough and self._round < rounds:
            self.advance()
        return self

    @property
    def _gap(self) -> float:
        return float(self.best.cost[0]) - self.bound

    def _course(self) -> Iterator[None]:
        """The rounds: the root and first plans, and then the tree."""
        instance, floor = self._instance, self.bound
        self._bound_root(self._climbing(5, 8, 0.0, 1))
        yield
        many = len(instance.fixed) > _MANY_SITES
        if many or not is_tight(instance, self._root.openness):
            yield from self._climb_root(floor)
            if not (yield from self._learn_from_coarse_copy()) and not self._is_small():
                self._perform([self._plunge(0), self._walk(self._next_start(), 1)])
                yield
            if not self._is_small():
                yield from self._climb_root(floor)
                yield from self._slow_down(floor)
        if tight := is_tight(instance, self._root.openness):
            self._bound_root(_ASCENT_AT_THE_ROOT, *([self._walk(self._rounded(0), 2)] if self._pool else []))
            yield
        if many:
            yield from self._rework_all()
        by_ascent = self._tree(_ASCENT_AT_A_NODE)
        if not tight and self._is_small():
            yield from self._while_closing(by_ascent)
        if tight or (self._pool and not many and is_scattered(instance, self._root)):
            yield from by_ascent
        self._start_with_regions()
        yield from self._tree(self._climbing(10, _LAPS, _HOPE, 3))

    def _is_small(self) -> bool:
        """Whether to try the tree by ascent first. Its nodes are quicker, so it ends a small tree sooner."""
        needed_regions = self._hints and self._hints.regions
        return bool(self._pool) and not needed_regions and is_small(self._instance, self._root)

    def _while_closing(self, tree: Iterator[None]) -> Iterator[None]:
        before, due = self.bound, _TRIAL_ROUNDS
        for _ in tree:
            yield
            if self._round >= due:
                if self._gap > _TRIAL_GAP * (float(self.best.cost[0]) - before):
                    return
                before, due = self.bound, 2 * due

    def _climbing(self, steps: int, laps: int, progress: float, proofs: int) -> Effort:
        effort = climbing(self._instance, self._root, steps, laps, progress, proofs)
        return effort._replace(pace=effort.pace * self._pace)

    def _bound_root(self, effort: Effort, *beside: Task) -> None:
        orders = DiveSettings(effort, self._grain, 0)
        dive: Task = partial(self._tasks.dive, self._root, self.best, self._history, orders)
        results = self._each([dive, *beside])
        self._root = results[0].nodes[0] if results[0].nodes else self._root
        self._queue.clear()
        self._take_in(results)

    def _climb_root(self, floor: float) -> Iterator[None]:
        """Climb while that pays. A poor plan says little of the gap, so the rise above `floor` caps it."""
        for _ in range(12):
            before, gap = self.bound, min(self._gap, 0.02 * (self.bound - floor)) or self._gap
            self._bound_root(self._climbing(10, 6, 0.01 * gap / self._gap, 2))
            yield
            if self.bound - before < 0.05 * gap:
                return

    def _slow_down(self, floor: float) -> Iterator[None]:
        """Where many lanes tie, prices swing and leave a wide gap. Take shorter steps if they narrow it."""
        while self._pool and self._gap > _WIDE * (self.bound - floor) and self._pace > 0.1:
            before, gap, pace = self.bound, self._gap, self._pace
            self._pace = pace / 4
            yield from self._climb_root(floor)
            if self.bound - before < 0.1 * gap:
                self._pace = pace
                return

    def _learn_from_coarse_copy(self) -> Generator[None, None, bool]:
        """Take plans and lessons from a coarse copy of the instance, if it has one."""
        copy = aggregate_customers(self._instance) if self._pool and not self._hints else None
        if copy is None or not (taken := costed(copy, self.best.chosen, self._clock.stop)).cost[0] < math.inf:
            return False
        search = Search(copy, taken, self._clock.unreported(), self._pool)
        while not search.finished and search._round < _COARSE_ROUNDS:
            search.advance()
            if search.best is not taken:
                taken = search.best
                self._take_in([Result(costed(self._instance, taken.chosen, self._clock.stop, self.best))])
            yield
        self._hints = search.hints
        return True

    def _start_with_regions(self) -> None:
        self._shown, self._round, self._last_gain = self.bound, 0, 0
        instance, hints = self._instance, self._hints
        if hints and hints.regions:
            self._regions = hints.regions, hints.merits
        else:
            self._regions = regions(instance, np.flatnonzero(self._root.decided == FREE), self._root.prices)
        self._family = self._family.extended(*self._regions)
        self._root, self._tasks = in_family(self._root, self._family), self._new_tasks()
        self._queue = [(self._root.bound, next(self._numbers), self._root)]
        self._history = np.zeros((len(instance.fixed) + len(self._family.limits), 2, 2))
        if hints and hints.history.shape == self._history.shape:
            self._history += hints.history

    def _tree(self, effort: Effort) -> Iterator[None]:
        """Rounds of dives. Districts are reworked between them, ever less often while that gains nothing."""
        due, wait = 3 if effort.primal_dual else 12, 1
        while True:
            self._round += 1
            self._branch(effort)
            yield
            if self._pool and self._round >= due and len(self._queue) > TASKS_A_ROUND // 2:
                wait = 1 if self._rework(4) else 2 * wait + 1
                due = self._round + wait
                yield

    def _branch(self, effort: Effort) -> None:
        """Some dives, and beside them a look for plans for as long as that pays."""
        idle = self._round - self._last_gain
        ending, self._waiting = len(self._queue) <= self._waiting < 3 * TASKS_A_ROUND, len(self._queue)
        tasks = (
            [self._look(effort)]
            if (idle <= 3 or idle % 3 == 0) and not (ending and not effort.primal_dual)
            else []
        )
        if self._plans and self._round >= 8:
            tasks.append(partial(_next_plan, self._plans, self.best))
        orders = DiveSettings(effort, self._grain, min(MOST_NODES, 2 * self._round))
        if effort.primal_dual:
            orders = orders._replace(
                nodes=min(_LENGTH, self._round),
                probes=0 if self._hints and self._hints.regions else _PROBES + _FIRST_PROBES // self._round,
                ceiling=self.bound + _CEILING * self._gap,
                rounding=0.1,
            )
        nodes = self._next_nodes(min(TASKS_A_ROUND - len(tasks), 4 + self._round))
        dives = [partial(self._tasks.dive, node, self.best, self._history, orders) for node in nodes]
        self._perform([*tasks, *dives])

    def _rework_all(self) -> Iterator[None]:
        """Rework districts until the last three sweeps over the plan have closed little of the gap."""
        gaps = [math.inf] * 3
        while self._pool and self._gap < 0.95 * gaps[-3]:
            gaps.append(self._gap)
            for _ in range(1 + int(self.best.chosen.sum()) // (TASKS_A_ROUND * self._reworker.size)):
                self._rework(TASKS_A_ROUND)
                yield

    def _rework(self, most: int) -> bool:
        """Whether that gave a better plan."""
        plan = self.best
        self._take_in([Result(self._reworker.rework(plan, self._root.decided, most))])
        return self.best is not plan

    def _search_district(self, district: Instance, first: Incumbent) -> tuple[Incumbent, bool]:
        search = Search(district, first, self._clock.unreported(), None).finish(_DISTRICT_ROUNDS)
        return search.best, search.is_complete

    def _new_tasks(self) -> Tasks:
        usual_load = self._instance.total_demand / max(1, int(self.best.chosen.sum()))
        return Tasks(self._instance, self._family, usual_load, self._clock.stop)

    def _each(self, tasks: Sequence[Callable[[], Outcome]]) -> list[Outcome]:
        if self._pool and len(tasks) > 1:
            return list(self._pool.map(call, tasks))
        return [task() for task in tasks]

    def _perform(self, tasks: Sequence[Task]) -> None:
        self._take_in(self._each(tasks))

    def _take_in(self, results: list[Result]) -> None:
        for result in results:
            if result.best.cost[0] < self.best.cost[0] - 1e-12 * abs(self.best.cost[0]):
                self.best, self._last_gain = result.best, self._round
            self._history += result.learned
            for node in result.nodes:
                heapq.heappush(self._queue, (node.bound, next(self._numbers), node))
        cost = float(self.best.cost[0])
        if self.bound >= cost:
            self._queue.clear()
        self._clock.cost, self._clock.bound = cost, min(self.bound, cost)

    def _next_nodes(self, most: int) -> list[Node]:
        queue = self._queue
        crowded = len(queue) * (sum(part.nbytes for part in self._root[1:]) + 900) > _QUEUE_BYTES
        return [(queue.pop() if crowded else heapq.heappop(queue))[2] for _ in range(min(most, len(queue)))]

    def _look(self, effort: Effort) -> Task:
        if effort.primal_dual and self.best is self._walked:
            return self._plunge(self._round)
        return self._walk(self._next_start(), 2 if effort.primal_dual else min(30, self._round))

    def _plunge(self, seed: int) -> Task:
        orders = DiveSettings(self._climbing(10, 2, 0.3, 2), self._grain, 0, rounding=0.1)
        return partial(self._tasks.plunge, self._queue[0][2], self.best, orders, seed, self._show)

    def _show(self, cost: float) -> None:
        self._clock.cost = min(cost, self._clock.cost or cost)

    def _walk(self, chosen: Array, patience: int) -> Task:
        tenures = self._random.integers(1, (7, 4), (min(400, 20 * (self._round + 1)), 2))
        return partial(self._tasks.walk, chosen, self._root.decided, self.best, tenures, patience)

    def _next_start(self) -> Array:
        """A new best plan, or else a random rounding of the root's relaxation that leans towards it."""
        if self.best is not self._walked:
            self._walked = self.best
            return self.best.chosen
        return self._rounded(min(0.3, 0.05 * (self._round - 1)))

    def _rounded(self, noise: float) -> Array:
        instance, openness = self._instance, self._root.openness
        jitter = self.best.chosen * self._random.random() + self._random.random(len(openness))
        enough = max(instance.total_demand, 0.98 * float((instance.capacities * openness).sum()))
        return select(instance, openness + noise * jitter, enough)


def _next_plan(plans: Iterator[Incumbent], default: Incumbent) -> Result:
    return Result(next(plans, default))
