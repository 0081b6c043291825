"""Single sourcing: a branch and bound on sites and lanes, in turns with the search for split demand.

That search gives a bound and sets of sites, and is the quicker at choosing sites. This one is for what
whole customers cost beyond that. It too goes in rounds of tasks that are measured in work, and whose
results are taken in order, so threads do not change its course.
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

_DIVES, _NODES_A_DIVE = 4, 4  # In a round.
_MOST_WORK, _MOST_EFFORT = 100_000, 10  # Of a task. The first rounds are shorter.
_MOST_LANES = 8_000_000  # In the working arrays of all threads together.
_QUEUE_BYTES = 150e6  # Beyond this the nodes nearest to closing go first, which stops the queue's growth.


def solve(job: Job, split: Search) -> Found:
    threads = min(job.clock.threads, 2 * _DIVES, 1 + _MOST_LANES // len(job.instance.nearest))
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
    tasks = Tasks(job, 3.0)
    (tasks.assign if bounding else tasks.follow)(Outcome(None, None), np.ones(2, np.uint8), 1, 0)


class _Tree:
    """The nodes that wait. Between them they hold every plan that is better than the best."""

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
        queue = self._queue
        crowded = len(queue) * (sum(part.nbytes for part in queue[0][2][1:]) + 900) > _QUEUE_BYTES
        return [(queue.pop() if crowded else heapq.heappop(queue))[2] for _ in range(min(most, len(queue)))]


class _Sourcing:
    def __init__(self, job: Job, split: Search, pool: ThreadPoolExecutor) -> None:
        self._job, self._split, self._pool = job, split, pool
        self._tasks = Tasks(job, job.instance.total_demand / max(1, int(split.best.chosen.sum())))
        self.found = Outcome(None, None)
        self._followed = math.inf  # The cost of the last plan for split demand that was made whole.
        self._trees: list[_Tree] = []
        self._tries: Counter[bytes] = Counter()  # For each set of sites.
        self._seeds = count(1)
        self._round = self._split_rounds = self._last_gain = 0
        self._gaps = [math.inf] * 3  # After each round of dives.
        self._size = 4  # Of a neighbourhood whose sites may change.

    @property
    def bound(self) -> float:
        """A true lower bound; infinite once no plan can be cheaper than the best."""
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
        """One round. The two searches share the rounds by their parts of the gap."""
        split, cost = self._split, float(self._split.best.cost[0])
        doubt, premium = cost - self.bound, max(self.found.cost - cost, 0.0)
        if self._followed - cost > min(0.3 * premium, 0.02 * abs(cost)):
            self._follow(0.3)
        elif not split.finished and self._split_rounds <= 12 + 4 * self._round * self._share(doubt, premium):
            self._split_rounds += 1
            split.advance()
        elif cost < self._followed:
            self._follow(1)
        else:
            self._search(split.finished or doubt <= 0.25 * premium)
        self._job.clock.bound = min(self.bound, self.found.cost)

    def _share(self, doubt: float, premium: float) -> float:
        """Of the search for split demand, beside this one's. It grows while no better plan is found."""
        if not self.found.best:
            return 1.0
        doubt *= 1 + self._round - self._last_gain
        return doubt / premium if doubt < 16 * premium else 16.0

    def _follow(self, effort: float) -> None:
        best = self._split.best
        self._followed = float(best.cost[0])
        self._run(
            [partial(self._tasks.follow, chosen=best.chosen, effort=effort, seed=seed) for seed in (0, 2)]
        )

    def _search(self, timely: bool) -> None:
        """The trees wait while the choice of sites is most of the gap: the other search is better at that."""
        self._round += 1
        if timely and not self._trees:
            self._plant()
        elif timely:
            self._dive()
        else:
            self._run(self._helpers())

    def _plant(self) -> None:
        """One tree bounds by whole customers throughout. The other lists sets of sites by split demand."""
        root, trees = self._tasks.root(self._split.prices), [_Tree(), _Tree()]
        first = partial(self._tasks.dive, start=[root], work=1, aim=AT_THE_ROOT)
        trees[0].put(self._run([first, *self._helpers()[:1]])[0].nodes)
        trees[1].put([self._tasks.listing_root(self._split)])
        self._trees = trees

    def _dive(self) -> None:
        """The listing has all dives but one, unless whole customers give the highest bound."""
        whole, listing = self._trees
        leads = whole.bound > max(listing.bound, self._split_bound)
        ahead, behind = (whole, listing) if leads else (listing, whole)
        nodes, most = ahead.take((_DIVES - 1) * _NODES_A_DIVE), _DIVES - 1
        starts = [behind.take(_NODES_A_DIVE), *(nodes[k::most] for k in range(most))]
        dives = [partial(self._tasks.dive, start=start, work=self._work) for start in starts]
        for tree, outcome in zip(
            [behind, *[ahead] * most], self._run([*dives, *self._helpers()]), strict=False
        ):
            tree.put(outcome.nodes)
        self._gaps.append(self.found.cost - self.bound)

    @property
    def _work(self) -> int:
        """Of a task. Beside the trees it is as much as one of their first nodes takes."""
        node = min(len(self._tasks.model.costs) // 2, 10 * _MOST_WORK) if self._trees else 0
        return max(min(_MOST_WORK, 10_000 * self._round), node)

    def _helpers(self) -> list[Task]:
        """Looks for plans. They take turns while a tree is closing the gap, or when they have long failed."""
        tasks, split, work = self._tasks, self._split, self._work
        if not self.found.best:
            effort = min(_MOST_EFFORT, self._round)
            return [partial(tasks.follow, chosen=split.best.chosen, effort=effort, seed=next(self._seeds))]
        prices = tasks.priced(split.prices)
        resite = partial(tasks.resite, prices=prices, size=self._size)
        closing, idle = self._gaps[-1] < 0.7 * self._gaps[-3], self._round - self._last_gain
        turns = [self._round] if closing else [self._round, self._round + 1] if idle > 2 else range(4)
        helpers = [
            (resite, partial(tasks.polish, prices=prices), resite)[turn % 4 - 1]
            if turn % 4
            else partial(tasks.assign, chosen=self._next_set())
            for turn in turns
        ]
        return [partial(helper, work=work, seed=next(self._seeds)) for helper in helpers]

    def _next_set(self) -> Array:
        """The set of sites with most to gain for the tries that it has had."""
        cost, bounds = self.found.cost, {self._split.best.chosen.tobytes(): -math.inf} | self.found.sets
        key = max(bounds, key=lambda key: (cost - bounds[key]) / (2 + self._tries[key]))
        self._tries[key] += 1
        return np.frombuffer(key, np.uint8).copy()

    def _run(self, tasks: Sequence[Task]) -> list[Outcome]:
        found, start = self.found, self.found.best
        outcomes = [Outcome(found.best, found.sets) for _ in tasks]
        list(self._pool.map(_until_stopped, tasks, outcomes))
        for outcome in outcomes:
            self._tasks.take(found, start, outcome.best)
            found.sets |= outcome.sets
        self._last_gain = self._last_gain if found.best is start else self._round
        self._size = int(np.clip(self._size + np.sign(sum(outcome.ease for outcome in outcomes)), 2, 30))
        self._job.clock.cost = found.cost if found.best else None
        return outcomes


def _until_stopped(task: Task, outcome: Outcome) -> None:
    with suppress(Stopped):
        task(outcome)
