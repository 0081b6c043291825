"""Lagrangian branch and bound with local search beside it. It runs on many threads, and yet is repeatable.

The search goes in rounds. Each round hands out a list of tasks that depends only on the rounds before, and
takes their results in the order of the list. Tasks are measured in nodes and steps, never in seconds. So the
clock and the number of threads decide how far the search gets, but not where it goes.

Nodes are bounded in one of two ways. Subgradient ascent is quick, and suits small or tightly capacitated
problems. The primal-dual method is slower but more exact, and suits customers of very different sizes.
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
from cflp_xl.solvers.single_echelon.base.job import evaluate_sites, grain
from cflp_xl.solvers.single_echelon.base.selection import select_sites
from cflp_xl.solvers.single_echelon.exact.aggregation import aggregate_customers
from cflp_xl.solvers.single_echelon.exact.districts import DistrictImprover
from cflp_xl.solvers.single_echelon.exact.regions import regions, sets_of_rules
from cflp_xl.solvers.single_echelon.exact.root import (
    first_node,
    is_scattered,
    is_small,
    is_tight,
    primal_dual_effort,
    with_site_sets,
)
from cflp_xl.solvers.single_echelon.exact.tasks import Node, Result, Tasks
from cflp_xl.solvers.single_echelon.kernels.bounds.subgradient import Effort
from cflp_xl.solvers.single_echelon.kernels.search.dive import MOST_NODES, DiveSettings
from cflp_xl.solvers.single_echelon.kernels.transport.simplex import Incumbent
from cflp_xl.solvers.warm_start import SearchHints

Task = Callable[[], Result]
Outcome = TypeVar("Outcome")

TASKS_PER_ROUND = 16  # At most. Fixed, because the course of the search must not depend on the threads.
_ASCENT_AT_THE_ROOT = Effort(primal_dual=False, steps=20, patience=10, progress=0.005)
_ASCENT_AT_A_NODE = Effort(primal_dual=False, steps=7, patience=1, progress=0.3)
_MANY_SITES = 600  # With more, plans come from plunges and districts rather than from the tree.
_DISTRICT_ROUNDS, _AGGREGATED_ROUNDS = 3, 10  # Rounds of branching in a district, and in the aggregated copy.
_WIDE_GAP = 0.1  # The root's gap is wide above this share of what the bound has gained so far.
_MAX_LAPS_AT_A_NODE = 12  # Of the primal-dual method.
_MIN_NODE_PROGRESS = 0.2  # It leaves a node once it can hope to close no more than this share of the gap.
_MAX_DIVE_NODES = 8  # In a dive by the primal-dual method.
_PROBES, _FIRST_PROBES = 1, 6  # Strong branching at a node: always, and extra in the first round.
_DIVE_CEILING = 0.4  # A dive ends this share of the gap above the lowest bound.
_TRIAL_ROUNDS, _TRIAL_GAP = 4, 0.7  # See `Search._while_closing`.
_MAX_QUEUE_BYTES = 300e6  # Beyond this the nodes nearest to closing go first, which stops the queue's growth.


class Search:
    """Improves the incumbent `best` and raises `bound`, one round at a time.

    Without a `pool` of threads it is the search of a district, and has no districts of its own. `plans` are
    further plans, of which later rounds take one each. `hints` come from the search of a similar problem.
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
        self._site_sets = sets_of_rules(instance)
        self._regions: tuple[list[Ints], list[float]] = [], []
        self._tasks = self._new_tasks()
        self._districts = DistrictImprover(instance, self._search_district, self._run_tasks, clock.stop)
        self._random = np.random.default_rng(0)
        self._root = first_node(instance, self._site_sets, best.chosen, hints)
        self._history = np.zeros((len(instance.fixed) + len(self._site_sets.limits), 2, 2))
        self._walked: Incumbent | None = None
        self._round = self._last_gain = 0  # The present round, and the last that improved the plan.
        self._waiting = 0  # Open nodes at the start of the last round.
        self._earlier_bound = -math.inf  # The bound of a tree that was given up.
        self._pace = 1.0  # A factor on the primal-dual method's step.
        self._tie_breakers = count(0, -1)  # Of equal bounds, the newest node goes first.
        self._queue: list[tuple[float, int, Node]] = []
        self._merge([Result(best, [self._root])])
        self._rounds = self._strategy()

    @property
    def bound(self) -> float:
        """A lower bound on any plan that is cheaper than `best`. It is infinite once there can be none."""
        return max(self._queue[0][0], self._earlier_bound) if self._queue else math.inf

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
        """Run a short tabu search from this set of sites, and keep its plan if that is better."""
        self._merge([self._walk(chosen, patience=1)()])

    def advance(self) -> None:
        """Run one round."""
        if self._queue:
            next(self._rounds)

    def finish(self, rounds: float = math.inf) -> "Search":
        """Run until the search is finished, or until the tree has had this many rounds."""
        while not self.finished and not self._clock.is_good_enough and self._round < rounds:
            self.advance()
        return self

    @property
    def _gap(self) -> float:
        return float(self.best.cost[0]) - self.bound

    def _strategy(self) -> Iterator[None]:
        """The whole strategy, as a generator that yields after each round: the root, first plans, and the
        tree.
        """
        instance, first_bound = self._instance, self.bound
        self._bound_root(self._primal_dual_effort(steps=5, laps=8, progress=0.0, proofs=1))
        yield
        has_many_sites = len(instance.fixed) > _MANY_SITES
        if has_many_sites or not is_tight(instance, self._root.openness):
            yield from self._raise_root_bound(first_bound)
            has_learned = yield from self._learn_from_aggregation()
            if not has_learned and not self._is_small():
                self._run_and_merge([self._plunge(seed=0), self._walk(self._next_start(), patience=1)])
                yield
            if not self._is_small():
                yield from self._raise_root_bound(first_bound)
                yield from self._slow_down(first_bound)
        if tight := is_tight(instance, self._root.openness):
            walks = [self._walk(self._rounded(noise=0), patience=2)] if self._pool else []
            self._bound_root(_ASCENT_AT_THE_ROOT, *walks)
            yield
        if has_many_sites:
            yield from self._rework_all()
        by_ascent = self._tree(_ASCENT_AT_A_NODE)
        if not tight and self._is_small():
            yield from self._while_closing(by_ascent)
        if tight or (self._pool and not has_many_sites and is_scattered(instance, self._root)):
            yield from by_ascent
        self._start_with_regions()
        yield from self._tree(
            self._primal_dual_effort(
                steps=10, laps=_MAX_LAPS_AT_A_NODE, progress=_MIN_NODE_PROGRESS, proofs=3
            )
        )

    def _is_small(self) -> bool:
        """Whether to try the tree by subgradient ascent first, which ends a small tree sooner."""
        needed_regions = self._hints and self._hints.regions
        return bool(self._pool) and not needed_regions and is_small(self._instance, self._root)

    def _while_closing(self, tree: Iterator[None]) -> Iterator[None]:
        """Run the tree's rounds for as long as they close the gap quickly.

        In the first `_TRIAL_ROUNDS`, and in each doubling of them, the gap must fall to the share
        `_TRIAL_GAP`.
        """
        before, due = self.bound, _TRIAL_ROUNDS
        for _ in tree:
            yield
            if self._round >= due:
                if self._gap > _TRIAL_GAP * (float(self.best.cost[0]) - before):
                    return
                before, due = self.bound, 2 * due

    def _primal_dual_effort(self, steps: int, laps: int, progress: float, proofs: int) -> Effort:
        effort = primal_dual_effort(self._instance, self._root, steps, laps, progress, proofs)
        return effort._replace(pace=effort.pace * self._pace)

    def _bound_root(self, effort: Effort, *beside: Task) -> None:
        """Raise the root's bound, and run the other tasks `beside` that."""
        settings = DiveSettings(effort, self._grain, nodes=0)
        dive: Task = partial(self._tasks.dive, self._root, self.best, self._history, settings)
        results = self._run_tasks([dive, *beside])
        if results[0].nodes:
            self._root = results[0].nodes[0]
        self._queue.clear()
        self._merge(results)

    def _raise_root_bound(self, first_bound: float) -> Iterator[None]:
        """Raise the root's bound by the primal-dual method for as long as that pays.

        A poor plan says little about the true gap, so the gap is capped by how far the bound has risen above
        `first_bound`.
        """
        for _ in range(12):
            before, gap = self.bound, min(self._gap, 0.02 * (self.bound - first_bound)) or self._gap
            self._bound_root(
                self._primal_dual_effort(steps=10, laps=6, progress=0.01 * gap / self._gap, proofs=2)
            )
            yield
            if self.bound - before < 0.05 * gap:
                return

    def _slow_down(self, first_bound: float) -> Iterator[None]:
        """Where many lanes tie, prices swing and leave a wide gap. Take shorter steps if they narrow it."""
        while self._pool and self._gap > _WIDE_GAP * (self.bound - first_bound) and self._pace > 0.1:
            before, gap, pace = self.bound, self._gap, self._pace
            self._pace = pace / 4
            yield from self._raise_root_bound(first_bound)
            if self.bound - before < 0.1 * gap:
                self._pace = pace
                return

    def _learn_from_aggregation(self) -> Generator[None, None, bool]:
        """Take plans and hints from a search with aggregated customers. Returns whether there was one."""
        aggregated = aggregate_customers(self._instance) if self._pool and not self._hints else None
        if (
            aggregated is None
            or not (taken := evaluate_sites(aggregated, self.best.chosen, self._clock.stop)).cost[0]
            < math.inf
        ):
            return False
        search = Search(aggregated, taken, self._clock.unreported(), self._pool)
        while not search.finished and search._round < _AGGREGATED_ROUNDS:
            search.advance()
            if search.best is not taken:
                taken = search.best
                self._merge(
                    [Result(evaluate_sites(self._instance, taken.chosen, self._clock.stop, self.best))]
                )
            yield
        self._hints = search.hints
        return True

    def _start_with_regions(self) -> None:
        """Start a new tree from the root, in which regions can be branched on as well as sites."""
        self._earlier_bound, self._round, self._last_gain = self.bound, 0, 0
        instance, hints = self._instance, self._hints
        if hints and hints.regions:
            self._regions = hints.regions, hints.merits
        else:
            self._regions = regions(instance, np.flatnonzero(self._root.decided == FREE), self._root.prices)
        self._site_sets = self._site_sets.extended(*self._regions)
        self._root, self._tasks = with_site_sets(self._root, self._site_sets), self._new_tasks()
        self._queue = [(self._root.bound, next(self._tie_breakers), self._root)]
        self._history = np.zeros((len(instance.fixed) + len(self._site_sets.limits), 2, 2))
        if hints and hints.history.shape == self._history.shape:
            self._history += hints.history

    def _tree(self, effort: Effort) -> Iterator[None]:
        """Rounds of dives. Districts are reworked between them, ever less often while that gains nothing."""
        due, wait = 3 if effort.primal_dual else 12, 1
        while True:
            self._round += 1
            self._branch(effort)
            yield
            if self._pool and self._round >= due and len(self._queue) > TASKS_PER_ROUND // 2:
                wait = 1 if self._rework(max_districts=4) else 2 * wait + 1
                due = self._round + wait
                yield

    def _branch(self, effort: Effort) -> None:
        """One round of the tree: some dives, and beside them a heuristic for as long as that pays."""
        idle_rounds = self._round - self._last_gain
        is_ending = len(self._queue) <= self._waiting < 3 * TASKS_PER_ROUND
        self._waiting = len(self._queue)
        tasks: list[Task] = []
        if (idle_rounds <= 3 or idle_rounds % 3 == 0) and (effort.primal_dual or not is_ending):
            tasks.append(self._heuristic(effort))
        if self._plans and self._round >= 8:
            tasks.append(partial(_next_plan, self._plans, self.best))
        settings = DiveSettings(effort, self._grain, nodes=min(MOST_NODES, 2 * self._round))
        if effort.primal_dual:
            has_history = self._hints and self._hints.regions
            settings = settings._replace(
                nodes=min(_MAX_DIVE_NODES, self._round),
                probes=0 if has_history else _PROBES + _FIRST_PROBES // self._round,
                ceiling=self.bound + _DIVE_CEILING * self._gap,
                rounding=0.1,
            )
        nodes = self._next_nodes(min(TASKS_PER_ROUND - len(tasks), 4 + self._round))
        dives = [partial(self._tasks.dive, node, self.best, self._history, settings) for node in nodes]
        self._run_and_merge([*tasks, *dives])

    def _rework_all(self) -> Iterator[None]:
        """Rework districts until the last three sweeps over the plan have closed little of the gap."""
        gaps = [math.inf] * 3
        while self._pool and self._gap < 0.95 * gaps[-3]:
            gaps.append(self._gap)
            for _ in range(1 + int(self.best.chosen.sum()) // (TASKS_PER_ROUND * self._districts.size)):
                self._rework(TASKS_PER_ROUND)
                yield

    def _rework(self, max_districts: int) -> bool:
        """Search some districts of the incumbent. Returns whether that gave a better plan."""
        plan = self.best
        self._merge([Result(self._districts.rework(plan, self._root.decided, max_districts))])
        return self.best is not plan

    def _search_district(self, district: Instance, first: Incumbent) -> tuple[Incumbent, bool]:
        search = Search(district, first, self._clock.unreported(), pool=None).finish(_DISTRICT_ROUNDS)
        return search.best, search.is_complete

    def _new_tasks(self) -> Tasks:
        usual_load = self._instance.total_demand / max(1, int(self.best.chosen.sum()))
        return Tasks(self._instance, self._site_sets, usual_load, self._clock.stop)

    def _run_tasks(self, tasks: Sequence[Callable[[], Outcome]]) -> list[Outcome]:
        """Run the tasks, in parallel if there is a pool, and return their results in order."""
        if self._pool and len(tasks) > 1:
            return list(self._pool.map(call, tasks))
        return [task() for task in tasks]

    def _run_and_merge(self, tasks: Sequence[Task]) -> None:
        self._merge(self._run_tasks(tasks))

    def _merge(self, results: list[Result]) -> None:
        """Take the tasks' better plans, pseudocosts and open nodes, and report the cost and bound."""
        for result in results:
            if result.best.cost[0] < self.best.cost[0] - 1e-12 * abs(self.best.cost[0]):
                self.best, self._last_gain = result.best, self._round
            self._history += result.learned
            for node in result.nodes:
                heapq.heappush(self._queue, (node.bound, next(self._tie_breakers), node))
        cost = float(self.best.cost[0])
        if self.bound >= cost:
            self._queue.clear()
        self._clock.cost, self._clock.bound = cost, min(self.bound, cost)

    def _next_nodes(self, max_nodes: int) -> list[Node]:
        """Take the open nodes with the lowest bounds; or, if the queue uses too much memory, some with high
        ones.
        """
        queue = self._queue
        crowded = len(queue) * (sum(part.nbytes for part in self._root[1:]) + 900) > _MAX_QUEUE_BYTES
        return [
            (queue.pop() if crowded else heapq.heappop(queue))[2] for _ in range(min(max_nodes, len(queue)))
        ]

    def _heuristic(self, effort: Effort) -> Task:
        """A heuristic task: a plunge if the incumbent has had its tabu search, or else a tabu search."""
        if effort.primal_dual and self.best is self._walked:
            return self._plunge(self._round)
        return self._walk(self._next_start(), 2 if effort.primal_dual else min(30, self._round))

    def _plunge(self, seed: int) -> Task:
        settings = DiveSettings(
            self._primal_dual_effort(steps=10, laps=2, progress=0.3, proofs=2),
            self._grain,
            nodes=0,
            rounding=0.1,
        )
        return partial(self._tasks.plunge, self._queue[0][2], self.best, settings, seed, self._report_cost)

    def _report_cost(self, cost: float) -> None:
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
        """The root's relaxation rounded to a set of sites, with random `noise` towards the incumbent."""
        instance, openness = self._instance, self._root.openness
        jitter = self.best.chosen * self._random.random() + self._random.random(len(openness))
        enough = max(instance.total_demand, 0.98 * float((instance.capacities * openness).sum()))
        return select_sites(instance, openness + noise * jitter, enough)


def _next_plan(plans: Iterator[Incumbent], default: Incumbent) -> Result:
    return Result(next(plans, default))
