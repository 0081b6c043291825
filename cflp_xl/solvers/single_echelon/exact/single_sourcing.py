"""Single sourcing: a branch and bound on sites and lanes, which takes turns with the search for split demand.

Split demand is a relaxation, so that search gives a lower bound and good sets of sites, and it is the quicker
at choosing sites. This one finds what serving each customer whole costs beyond that. It too goes in rounds of
tasks that are measured in work and whose results are taken in order, so threads do not change its course.
"""

import heapq
import math
from collections import Counter
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from itertools import count

import numpy as np

from cflp_xl.model import Problem
from cflp_xl.solvers.clock import Clock, Stopped
from cflp_xl.solvers.finishing import Found
from cflp_xl.solvers.kernels.jit import Array
from cflp_xl.solvers.single_echelon.base.job import Job
from cflp_xl.solvers.single_echelon.exact.search import Search
from cflp_xl.solvers.single_echelon.exact.sourcing.nodes import Node
from cflp_xl.solvers.single_echelon.exact.sourcing.tasks import AT_THE_ROOT, Outcome, Tasks
from cflp_xl.solvers.single_echelon.exact.tasks import Node as SplitNode
from cflp_xl.solvers.single_echelon.infeasibility import conflicting_rules_error

Task = Callable[[Outcome], None]

_DIVES_PER_ROUND, _NODES_PER_DIVE = 4, 4
_MAX_WORK, _MAX_EFFORT = 100_000, 10  # For one task. Those of the first rounds get less.
_MAX_LANES = 8_000_000  # In the working arrays of all threads together.
_MAX_QUEUE_BYTES = 150e6  # Beyond this the nodes nearest to closing go first, which stops the queue's growth.


def solve(job: Job, split: Search) -> Found:
    """Search for the best single-sourced plan. `split` is a search of the same job with split demand."""
    threads = min(job.clock.threads, 2 * _DIVES_PER_ROUND, 1 + _MAX_LANES // len(job.instance.nearest))
    with ThreadPoolExecutor(threads) as pool:
        search = _Sourcing(job, split, pool)
        with suppress(Stopped):
            while not (search.is_complete or job.clock.stopped or job.clock.is_good_enough):
                search.advance()
    plan, demands = search.found.best, job.instance.demands
    if plan is None:
        raise conflicting_rules_error(job.problem) if search.is_complete else Stopped
    sites, customers = job.instance.nearest[plan.homes].astype(np.int64), np.arange(len(demands))
    bound = None if search.is_complete else search.bound
    solution = job.solution_of(plan.chosen, sites, customers, demands, "auto", lower_bound=bound)
    return Found(solution, is_proven=search.is_complete)


def warm_up_kernels(bounding: bool) -> None:
    """Call the kernels for bounds, or else for annealing, where split demand's plan cannot be rounded."""
    job = Job(Problem([[1, 1], [2, 2]], [5, 6], [3, 3], [1, 1]), Clock(math.inf))
    tasks = Tasks(job, usual_load=3.0)
    outcome, chosen = Outcome(best=None, known=None), np.ones(2, np.uint8)
    if bounding:
        tasks.assign(outcome, chosen, work=1, seed=0)
    else:
        tasks.follow(outcome, chosen, effort=1, seed=0)


class _Tree:
    """A queue of open nodes, lowest bound first.

    Between them they hold every plan that is better than the best.
    """

    def __init__(self) -> None:
        self._queue: list[tuple[float, int, Node | SplitNode]] = []
        self._number = 0  # Falls, so that of equal bounds the newest node goes first.

    @property
    def bound(self) -> float:
        return self._queue[0][0] if self._queue else math.inf

    def put(self, nodes: Sequence[Node | SplitNode]) -> None:
        for node in nodes:
            self._number -= 1
            heapq.heappush(self._queue, (node.bound, self._number, node))

    def take(self, most: int) -> list[Node | SplitNode]:
        """Remove the nodes with the lowest bounds; or, if the queue uses too much memory, some with high
        ones.
        """
        queue = self._queue
        crowded = len(queue) * (sum(part.nbytes for part in queue[0][2][1:]) + 900) > _MAX_QUEUE_BYTES
        return [(queue.pop() if crowded else heapq.heappop(queue))[2] for _ in range(min(most, len(queue)))]


class _Sourcing:
    """The state of the search under single sourcing. `found` holds its best plan."""

    def __init__(self, job: Job, split: Search, pool: ThreadPoolExecutor) -> None:
        self._job, self._split, self._pool = job, split, pool
        self._tasks = Tasks(job, job.instance.total_demand / max(1, int(split.best.chosen.sum())))
        self.found = Outcome(best=None, known=None)
        self._followed = math.inf  # The cost of the last plan for split demand that was made whole.
        self._trees: list[_Tree] = []
        self._tries: Counter[bytes] = Counter()  # How often each set of sites has been assigned.
        self._seeds = count(1)
        self._round = self._split_rounds = self._last_gain = 0
        self._gaps = [math.inf] * 3  # After each round of dives.
        self._neighbourhood_size = 4  # Open sites in a neighbourhood whose sites may change.

    @property
    def bound(self) -> float:
        """A lower bound on any plan that is cheaper than the best. It is infinite once there can be none."""
        bound = max([self._split_bound, *(tree.bound for tree in self._trees)])
        return bound if bound < self._tasks.cutoff(self.found.cost) else math.inf

    @property
    def is_complete(self) -> bool:
        """Whether the best plan is proven optimal, or, if there is none, that no plan exists."""
        return self.bound == math.inf

    @property
    def _split_bound(self) -> float:
        return min(self._split.bound, float(self._split.best.cost[0]))

    def advance(self) -> None:
        """Run one round of whichever search has more of the gap to close.

        The gap has two parts: the split search's own gap, and the premium that single sourcing costs above
        split demand.
        """
        split, cost = self._split, float(self._split.best.cost[0])
        split_gap, premium = cost - self.bound, max(self.found.cost - cost, 0.0)
        if self._followed - cost > min(0.3 * premium, 0.02 * abs(cost)):
            self._follow(effort=0.3)
        elif not split.finished and self._split_rounds <= 12 + 4 * self._round * self._split_rounds_share(
            split_gap, premium
        ):
            self._split_rounds += 1
            split.advance()
        elif cost < self._followed:
            self._follow(effort=1)
        else:
            self._search(use_trees=split.finished or split_gap <= 0.25 * premium)
        self._job.clock.bound = min(self.bound, self.found.cost)

    def _split_rounds_share(self, split_gap: float, premium: float) -> float:
        """How many rounds the split search deserves for each of this one's.

        It grows while no better plan is found.
        """
        if not self.found.best:
            return 1.0
        split_gap *= 1 + self._round - self._last_gain
        return split_gap / premium if split_gap < 16 * premium else 16.0

    def _follow(self, effort: float) -> None:
        """Turn the split search's best plan into a single-sourced one, by annealing."""
        best = self._split.best
        self._followed = float(best.cost[0])
        self._run_tasks(
            [partial(self._tasks.follow, chosen=best.chosen, effort=effort, seed=seed) for seed in (0, 2)]
        )

    def _search(self, use_trees: bool) -> None:
        """Run one round of this search. Without `use_trees` it only looks for plans.

        The trees wait while the choice of sites is most of the gap, because the split search is better at
        that.
        """
        self._round += 1
        if use_trees and not self._trees:
            self._plant()
        elif use_trees:
            self._dive()
        else:
            self._run_tasks(self._heuristics())

    def _plant(self) -> None:
        """Start two trees.

        One bounds with whole customers throughout, and the other lists sets of sites by split demand.
        """
        root, trees = self._tasks.root(self._split.prices), [_Tree(), _Tree()]
        first = partial(self._tasks.dive, start=[root], work=1, rule=AT_THE_ROOT)
        trees[0].put(self._run_tasks([first, *self._heuristics()[:1]])[0].nodes)
        trees[1].put([self._tasks.listing_root(self._split)])
        self._trees = trees

    def _dive(self) -> None:
        """Run one round of dives. The tree with the higher bound gets all of them but one."""
        whole, listing = self._trees
        leads = whole.bound > max(listing.bound, self._split_bound)
        ahead, behind = (whole, listing) if leads else (listing, whole)
        dives_ahead = _DIVES_PER_ROUND - 1  # The tree that is behind gets one dive.
        nodes = ahead.take(dives_ahead * _NODES_PER_DIVE)
        starts = [behind.take(_NODES_PER_DIVE), *(nodes[k::dives_ahead] for k in range(dives_ahead))]
        dives = [partial(self._tasks.dive, start=start, work=self._work) for start in starts]
        tree_of_dive = [behind] + [ahead] * dives_ahead
        outcomes = self._run_tasks([*dives, *self._heuristics()])
        for tree, outcome in zip(tree_of_dive, outcomes, strict=False):
            tree.put(outcome.nodes)
        self._gaps.append(self.found.cost - self.bound)

    @property
    def _work(self) -> int:
        """The work that one task may do.

        Once there are trees, it is at least what one of their first nodes takes.
        """
        node = min(len(self._tasks.model.costs) // 2, 10 * _MAX_WORK) if self._trees else 0
        return max(min(_MAX_WORK, 10_000 * self._round), node)

    def _heuristics(self) -> list[Task]:
        """The tasks that look for plans in this round.

        Fewer run while a tree is closing the gap, or after long failure.
        """
        tasks, split, work = self._tasks, self._split, self._work
        if not self.found.best:
            effort = min(_MAX_EFFORT, self._round)
            return [partial(tasks.follow, chosen=split.best.chosen, effort=effort, seed=next(self._seeds))]
        prices = tasks.priced(split.prices)
        resite = partial(tasks.resite, prices=prices, size=self._neighbourhood_size)
        closing, idle = self._gaps[-1] < 0.7 * self._gaps[-3], self._round - self._last_gain
        if closing:
            turns = [self._round]
        elif idle > 2:
            turns = [self._round, self._round + 1]
        else:
            turns = [0, 1, 2, 3]
        heuristics: list[Callable[..., None]] = []
        for turn in turns:
            if turn % 4 == 0:
                heuristics.append(partial(tasks.assign, chosen=self._next_set()))
            elif turn % 4 == 2:
                heuristics.append(partial(tasks.polish, prices=prices))
            else:
                heuristics.append(resite)
        return [partial(heuristic, work=work, seed=next(self._seeds)) for heuristic in heuristics]

    def _next_set(self) -> Array:
        """The set of sites with the most to gain for the number of tries that it has had."""
        cost, bounds = self.found.cost, {self._split.best.chosen.tobytes(): -math.inf} | self.found.sets
        key = max(bounds, key=lambda key: (cost - bounds[key]) / (2 + self._tries[key]))
        self._tries[key] += 1
        return np.frombuffer(key, np.uint8).copy()

    def _run_tasks(self, tasks: Sequence[Task]) -> list[Outcome]:
        """Run the tasks in parallel, and take their plans and bounds in order."""
        found, start = self.found, self.found.best
        outcomes = [Outcome(found.best, found.sets) for _ in tasks]
        list(self._pool.map(_until_stopped, tasks, outcomes))
        for outcome in outcomes:
            self._tasks.take(found, start, outcome.best)
            found.sets |= outcome.sets
        if found.best is not start:
            self._last_gain = self._round
        self._neighbourhood_size = int(
            np.clip(self._neighbourhood_size + np.sign(sum(outcome.ease for outcome in outcomes)), 2, 30)
        )
        self._job.clock.cost = found.cost if found.best else None
        return outcomes


def _until_stopped(task: Task, outcome: Outcome) -> None:
    with suppress(Stopped):
        task(outcome)
