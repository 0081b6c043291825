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
from cflp_xl.solvers.general.search.dives import (
    CAREFUL,
    FOR_ROUNDING_DETAILS,
    QUICK,
    Diver,
    neighbourhood,
    rounded_up,
)
from cflp_xl.solvers.general.search.leaves import solve_leaf
from cflp_xl.solvers.general.search.limits import PROOF_GAP, Limits
from cflp_xl.solvers.general.search.nodes import Node, Outcome, branch, node_of, settle
from cflp_xl.solvers.general.search.relaxation import Point, Relaxation
from cflp_xl.solvers.general.search.structure import Box, Structure
from cflp_xl.solvers.highs.model import Result, Status

_JOBS_IN_A_ROUND = 4
_DIVE_STEPS_IN_A_ROUND = 800
_ROOT_TOLERANCE, _MOST_ROOT_STEPS = 1e-3, 2000
_FIRST_PLAN_STEPS = 50
_FIRST_PLAN_TOLERANCE = 0.05
_FIRST_PLAN_LEAST_VALUES = (0.1, 0.0)  # Switches above the first are opened. If that fails, all are.
_MOST_ROUNDS_WITHOUT_A_PLAN = 30
_PATIENCE = 4  # After so many dives without a better plan, dives get half as many rounds.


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
        """Bound the whole program, and meanwhile find a first plan."""
        box = self._structure.root_box()
        if not self._structure.propagate(box):
            return None
        relaxation = Relaxation(self._structure, box, None, self._limits)
        relaxation.advance(_FIRST_PLAN_STEPS)
        first_plan = self._pool.submit(
            self._first_plan, box, relaxation.point, relaxation.switch_values, start
        )
        self._pool.submit(relaxation.solve, np.inf, _ROOT_TOLERANCE, _MOST_ROOT_STEPS).result()
        self._absorb(first_plan.result())
        root = node_of(relaxation, -np.inf, self._cutoff)
        self._absorb(Outcome(nodes=[root] if root else []))
        return root

    def _first_plan(self, box: Box, point: Point, values: Floats, start: Floats | None) -> Outcome:
        """A plan from the starting values, or else from opening most things. It comes early, and is poor."""
        wishes = [(values, least) for least in _FIRST_PLAN_LEAST_VALUES]
        if start is not None:
            given = np.append(start[self._structure.switches], 1.0)
            wishes.insert(0, (np.where(np.isnan(given), 0.5 + values / 2, given), 0.5))
        for ranking, least in wishes:
            design = rounded_up(self._structure, box, ranking, least)
            if design is not None and not self._limits.stopped:
                relaxation = Relaxation(self._structure, design, point, self._limits, is_near=False)
                relaxation.solve(np.inf, _FIRST_PLAN_TOLERANCE, 4 * _FIRST_PLAN_STEPS)
                if design.is_free.any():
                    relaxation.solve(np.inf, *FOR_ROUNDING_DETAILS)
                if relaxation.best.bound == np.inf:
                    continue
                point = relaxation.point
                result = solve_leaf(self._structure, design, point, self._limits, rough=True)
                if result.values is not None:
                    self._limits.report(objective=result.objective)
                    return Outcome(found=[(result, point)])
        return Outcome()

    def _run_round(self, root: Node, round_number: int) -> None:
        jobs: list[Callable[[], Outcome]] = []
        halvings = self._fruitless_dives // _PATIENCE
        for number, diver in enumerate(self._divers):
            if (2 * round_number + number) % min(2**halvings, 32) == 0:
                jobs.append(partial(self._dive_on, diver))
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
        """Start the dives in turn from the most promising node, and from around the incumbent."""
        self._dive_count += 1
        self._fruitless_dives += 1
        values, point = self._incumbent.values, self._incumbent_point
        if self._dive_count > 2 and self._dive_count % 2 == 0 and values is not None and point is not None:
            design = np.append(values[self._structure.switches], 1.0)
            if box := neighbourhood(self._structure, root.box, design, self._random):
                diver.begin(box, point, CAREFUL)
                return
        node = self._open_nodes[0][-1]
        diver.begin(node.box, node.point, CAREFUL if self._dive_count > 1 else QUICK)

    @staticmethod
    def _dive_on(diver: Diver) -> Outcome:
        diver.work(_DIVE_STEPS_IN_A_ROUND)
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
            heapq.heappush(self._open_nodes, (node.bound, next(self._serial_numbers), node))
        for gain in outcome.gains:
            self._pseudo_costs.record(*gain)
        self._unsettled_bound = min(self._unsettled_bound, outcome.unsettled_bound)
