"""Branch and bound on a network's design, with dives for plans beside it.

The work goes in rounds of a few jobs. A job's size is counted in steps and never in seconds, and results are
taken in a fixed order. So a proven plan is the same on any number of threads, and with any time limit.
"""

import heapq
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import count

import numpy as np

from cflp_xl.model.arrays import Floats
from cflp_xl.solvers.general.search.branching import PseudoCosts
from cflp_xl.solvers.general.search.core import Point
from cflp_xl.solvers.general.search.heuristics.dives import CAREFUL, QUICK, Diver
from cflp_xl.solvers.general.search.heuristics.first_plan import first_plan
from cflp_xl.solvers.general.search.heuristics.neighbourhoods import neighbourhood
from cflp_xl.solvers.general.search.limits import PROOF_GAP, Limits
from cflp_xl.solvers.general.search.nodes import Node, Outcome, branch, node_of, settle
from cflp_xl.solvers.general.search.relaxation import Relaxation
from cflp_xl.solvers.general.search.structure import Structure
from cflp_xl.solvers.highs.model import Result, Status

_JOBS_IN_A_ROUND = 4
_DIVE_STEPS_IN_A_ROUND = 800
_STEPS_BEFORE_A_FIRST_PLAN = 50
_EARLY_TOLERANCE, _MOST_EARLY_STEPS = 0.02, 400  # For the root, before the first dive sets out.
_ROOT_TOLERANCE, _MOST_ROOT_STEPS = 1e-3, 1500
_MOST_ROUNDS_WITHOUT_A_PLAN = 30
_LEAST_WANTED = 0.05
_PATIENCE = 6  # After so many dives without a better plan, dives get half as many rounds.


class Search:
    """One search. `run` gives its best solution, with a bound that is true whenever it ends."""

    def __init__(self, structure: Structure, limits: Limits) -> None:
        self._structure, self._limits = structure, limits
        self._incumbent = Result(Status.STOPPED)
        self._incumbent_point: Point | None = None
        self._open_nodes: list[tuple[float, int, Node]] = []  # A heap.
        self._serial_numbers = count()
        self._unsettled_bound = np.inf
        self._pseudo_costs = PseudoCosts(structure)
        self._divers = [Diver(structure, limits), Diver(structure, limits)]
        self._dive_count = self._fruitless_dives = 0
        self._wanted = np.zeros(len(structure.tier), bool)  # Which switches some node has had partly on.
        self._random = np.random.default_rng(0)
        self._pool = ThreadPoolExecutor(min(limits.clock.threads, _JOBS_IN_A_ROUND))

    def run(self, start: Floats | None = None, most_rounds: float = np.inf) -> Result:
        """Search until the gap is closed, the limits stop it, or it gives up.

        It gives up after `most_rounds`, and sooner if it finds no plan. `start` has values to try first.
        """
        with self._pool:
            root = self._solve_root(start)
            for round_number in count():
                is_barren = self._incumbent.values is None and round_number >= _MOST_ROUNDS_WITHOUT_A_PLAN
                if root is None or self._is_finished() or is_barren or round_number >= most_rounds:
                    break
                self._run_round(root, round_number)
        incumbent, bound = self._incumbent, self._bound
        if bound < self._cutoff:
            status = Status.STOPPED if self._open_nodes or self._limits.stopped else Status.FAILED
            return incumbent._replace(status=status, bound=bound)
        if incumbent.values is None:
            return Result(Status.INFEASIBLE)
        return incumbent._replace(status=Status.OPTIMAL, bound=incumbent.objective)

    @property
    def _cutoff(self) -> float:
        """A node whose bound reaches this holds nothing better than the incumbent."""
        objective = self._incumbent.objective
        return objective - PROOF_GAP * abs(objective) if np.isfinite(objective) else np.inf

    @property
    def _bound(self) -> float:
        lowest_open = self._open_nodes[0][0] if self._open_nodes else np.inf
        return min(lowest_open, self._unsettled_bound, self._incumbent.objective)

    def _is_finished(self) -> bool:
        self._limits.report(bound=self._bound if np.isfinite(self._bound) else None)
        if not self._open_nodes or self._open_nodes[0][0] >= self._cutoff:
            return True
        return self._limits.stopped or self._limits.is_close_enough(self._incumbent.objective, self._bound)

    def _solve_root(self, start: Floats | None) -> Node | None:
        """Find a first plan. Then bound the whole program, while a quick dive looks for a better plan."""
        structure, limits, box = self._structure, self._limits, self._structure.root_box()
        if not structure.propagate(box):
            return None
        relaxation = Relaxation(structure, box, None, limits)
        relaxation.advance(_STEPS_BEFORE_A_FIRST_PLAN)
        # Beside the root's own steps, which keep the memory busy, this would take up to twice as long.
        self._absorb(first_plan(structure, box, relaxation.point, start, limits))
        relaxation.solve(self._cutoff, _EARLY_TOLERANCE, _MOST_EARLY_STEPS)
        if relaxation.best.bound < self._cutoff:
            diver = self._divers[0]
            diver.cutoff = self._cutoff
            diver.begin(box, relaxation.point, QUICK)
            plan = self._pool.submit(self._dive_on, diver, _MOST_ROOT_STEPS)
            self._pool.submit(relaxation.solve, self._cutoff, _ROOT_TOLERANCE, _MOST_ROOT_STEPS).result()
            self._absorb(plan.result())
        root = node_of(relaxation, -np.inf, self._cutoff)
        self._absorb(Outcome(nodes=[root] if root else []))
        return root

    def _run_round(self, root: Node, round_number: int) -> None:
        jobs: list[Callable[[], Outcome]] = []
        halvings = self._fruitless_dives // _PATIENCE
        for number, diver in enumerate(self._divers):
            if (2 * round_number + number) % min(2**halvings, 32) == 0:
                jobs.append(partial(self._dive_on, diver, _DIVE_STEPS_IN_A_ROUND))
                diver.cutoff = self._cutoff
                if diver.is_idle:
                    self._begin_dive(diver, root)
        while len(jobs) < _JOBS_IN_A_ROUND and self._open_nodes and self._open_nodes[0][0] < self._cutoff:
            node = heapq.heappop(self._open_nodes)[-1]
            group = self._pseudo_costs.choose(node.box, node.values)
            if group is None:
                jobs.append(partial(settle, self._structure, node, self._cutoff, self._limits))
            else:
                jobs.append(partial(branch, self._structure, node, group, self._cutoff, self._limits))
        for future in [self._pool.submit(job) for job in jobs]:
            self._absorb(future.result())

    def _begin_dive(self, diver: Diver, root: Node) -> None:
        """Start one dive in three from the most promising node, and the others from around the incumbent."""
        self._dive_count += 1
        self._fruitless_dives += 1
        values, point = self._incumbent.values, self._incumbent_point
        if self._dive_count % 3 != 1 and values is not None and point is not None:
            design = np.append(values[self._structure.switches], 1.0)
            if box := neighbourhood(self._structure, root.box, design, self._wanted, self._random):
                diver.begin(box, point, CAREFUL)
                return
        node = self._open_nodes[0][-1]
        diver.begin(node.box, node.point, CAREFUL)

    @staticmethod
    def _dive_on(diver: Diver, steps: int) -> Outcome:
        diver.work(steps)
        found, diver.found = diver.found, []
        return Outcome(found=found)

    def _absorb(self, outcome: Outcome) -> None:
        for result, point in outcome.found:
            is_better = result.objective < self._cutoff
            adds_prices = self._incumbent.row_duals is None and result.objective <= self._incumbent.objective
            if is_better or adds_prices:
                self._incumbent, self._incumbent_point = result, point
                self._fruitless_dives = 0
                self._limits.report(objective=result.objective)
        for node in outcome.nodes:
            self._wanted |= node.values > _LEAST_WANTED
            heapq.heappush(self._open_nodes, (node.bound, next(self._serial_numbers), node))
        for gain in outcome.gains:
            self._pseudo_costs.record(*gain)
        self._unsettled_bound = min(self._unsettled_bound, outcome.unsettled_bound)
