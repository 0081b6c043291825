"""The tasks of the search. Each depends on its arguments alone, whichever thread runs it."""

import threading
from collections.abc import Container, Sequence
from dataclasses import dataclass, field

import numpy as np

from cflp_xl.model.arrays import Floats
from cflp_xl.solvers.kernels.instance import FREE
from cflp_xl.solvers.kernels.jit import Array
from cflp_xl.solvers.single_echelon.base.job import Job
from cflp_xl.solvers.single_echelon.base.lanes import best_of_each
from cflp_xl.solvers.single_echelon.base.selection import allowed
from cflp_xl.solvers.single_echelon.exact.regions import by_the_rules
from cflp_xl.solvers.single_echelon.exact.search import Search
from cflp_xl.solvers.single_echelon.exact.sourcing.listing import Lister
from cflp_xl.solvers.single_echelon.exact.sourcing.model import ceiling_of, grain_of, model_of
from cflp_xl.solvers.single_echelon.exact.sourcing.neighbourhood import neighbourhood
from cflp_xl.solvers.single_echelon.exact.sourcing.nodes import Node, Relaxed, Relaxer, as_bits, children
from cflp_xl.solvers.single_echelon.exact.sourcing.plans import Plan, combined, near, plan_with
from cflp_xl.solvers.single_echelon.exact.sourcing.sweeping import Breadth, Sweeper
from cflp_xl.solvers.single_echelon.exact.tasks import Node as SplitNode
from cflp_xl.solvers.single_echelon.kernels.sourcing.bound import StoppingRule
from cflp_xl.solvers.single_echelon.kernels.transport.simplex import Incumbent

AT_THE_ROOT = StoppingRule(steps=20, patience=6, progress=0.01)
_FOR_A_PLAN = Breadth(lanes=150, states=100_000, proving=False)
_NEARBY = Breadth(lanes=200, states=50_000, proving=False)
_FOR_A_PROOF = Breadth(lanes=3000, states=300_000, proving=True)
_AT_A_NODE = StoppingRule(steps=10, patience=1, progress=0.15)
_DEPTH = 0.15  # A dive turns back when its bound has risen by this share of the gap.
_MOST_POLISHED = 24  # Sites at a time.
_LOYALTY = 0.2  # Added to the use of a plan's own lanes, so that a sweep is offered them.
_WORK_A_NEIGHBOURHOOD = 40_000


@dataclass
class Outcome:
    """What a task starts from, and adds to."""

    best: Plan | None
    known: Container[bytes] | None  # Sets of sites that have been bounded. None in a neighbourhood.
    sets: dict[bytes, float] = field(default_factory=dict)  # The bounds of more sets.
    nodes: list[Node | SplitNode] = field(default_factory=list)  # Still to be searched.
    ease: int = 0  # Neighbourhoods searched to the end, less those that were not.

    @property
    def cost(self) -> float:
        return self.best.cost if self.best else np.inf

    def keep(self, plan: Plan | None) -> None:
        if plan and plan.cost + 1e-12 * abs(plan.cost) < self.cost:
            self.best = plan


class Tasks:
    def __init__(self, job: Job, usual_load: float) -> None:
        self._job, self._usual_load = job, usual_load
        self.model, self._family = model_of(job.instance), by_the_rules(job.instance)
        self._grain, self._ceiling = grain_of(self.model), ceiling_of(job.instance)
        self._sweeper, self._local = Sweeper(self.model, job.clock.stop), threading.local()

    def cutoff(self, cost: float) -> float:
        """A node with this bound holds no plan below `cost`."""
        return self._ceiling if cost == np.inf else cost - max(1e-9 * abs(cost), 0.99 * self._grain)

    def priced(self, prices: Floats) -> Floats:
        """The customers' prices, and no levies."""
        return np.append(prices, np.zeros(len(self._family.limits)))

    def root(self, prices: Floats) -> Node:
        lanes = np.packbits(np.ones(len(self.model.costs), bool))
        return Node(-np.inf, self._job.instance.forced, lanes, self.priced(prices))

    def listing_root(self, split: Search) -> SplitNode:
        """A root that leaves the choice of sites to the bounds for split demand."""
        self._lister = Lister(self._job, split, self._usual_load)
        return self._lister.root

    def assign(self, outcome: Outcome, chosen: Array, work: int, seed: int) -> None:
        """Look for a better plan at or near these sites: by a sweep, or else by annealing; and polish it."""
        node, plan = self._settle(outcome, self._job.costed(chosen), seed)
        if node and (plan := plan or near(self._job, self.model, chosen, self.cutoff(outcome.cost), 2, seed)):
            self.polish(part := Outcome(plan, None), node.prices, work, seed)
            outcome.keep(part.best)

    def follow(self, outcome: Outcome, chosen: Array, effort: float, seed: int) -> None:
        """Look for a plan near these sites, by annealing alone."""
        outcome.keep(near(self._job, self.model, chosen, self.cutoff(outcome.cost), effort, seed))

    def take(self, found: Outcome, start: Plan | None, plan: Plan | None) -> None:
        """Keep a task's plan; or better, its changes to `start` beside those of the tasks before it."""
        both = None
        if start and plan and found.best and plan is not start and found.best is not start:
            both = combined(self.model, start, found.best, plan)
        found.keep(plan)
        found.keep(both if both and allowed(self._job.instance, both.chosen) else None)

    def dive(
        self, outcome: Outcome, start: Sequence[Node | SplitNode], work: int, aim: StoppingRule = _AT_A_NODE
    ) -> None:
        """Search these nodes for about so much work, in dives from the lowest bound."""
        relaxer, nodes, depth = self._relaxer(), outcome.nodes, -np.inf
        nodes += start
        work += relaxer.work
        while nodes and relaxer.work < work and not self._job.clock.stopped:
            cutoff = self.cutoff(outcome.cost)
            if depth == -np.inf or depth < nodes[-1].bound < cutoff:
                nodes.sort(key=lambda node: -node.bound)
                depth = (1 - _DEPTH) * nodes[-1].bound + _DEPTH * cutoff
            if nodes[-1].bound >= cutoff:
                nodes.pop()
            elif isinstance(nodes[-1], Node):
                nodes[-1:] = self._branch(outcome, nodes[-1], aim._replace(cutoff=cutoff))
            else:
                nodes[-1:] = self._list_sets(outcome, nodes[-1])

    def polish(self, outcome: Outcome, prices: Floats, work: int, seed: int) -> None:
        """Sweep neighbourhoods of the best plan in turn, with its sites as they are."""
        relaxer, random = self._relaxer(), np.random.default_rng(seed)
        work += relaxer.work
        while outcome.best and relaxer.work < work and not self._job.clock.stopped:
            plan, size = outcome.best, int(random.integers(3, _MOST_POLISHED + 1))
            node = self._neighbourhood(plan, prices, size, False, random)
            if relaxed := relaxer.relax(node, _AT_A_NODE._replace(cutoff=self.cutoff(plan.cost))):
                usage = relaxed.usage + _LOYALTY * (
                    relaxed.lanes == plan.homes[self.model.customers[relaxed.lanes]]
                )
                self._sweep(outcome, relaxed._replace(usage=usage), _NEARBY, int(random.integers(2**32)))

    def resite(self, outcome: Outcome, prices: Floats, size: int, work: int, seed: int) -> None:
        """Search neighbourhoods of the best plan in turn. In each, `size` open sites may be replaced."""
        relaxer, random = self._relaxer(), np.random.default_rng(seed)
        work += relaxer.work
        while outcome.best and relaxer.work < work and not self._job.clock.stopped:
            part = Outcome(outcome.best, None)
            self.dive(
                part, [self._neighbourhood(outcome.best, prices, size, True, random)], _WORK_A_NEIGHBOURHOOD
            )
            outcome.best, outcome.ease = part.best, outcome.ease + (-1 if part.nodes else 1)

    def _neighbourhood(
        self, plan: Plan, prices: Floats, size: int, resiting: bool, random: np.random.Generator
    ) -> Node:
        centre = int(random.integers(len(plan.homes)))
        return neighbourhood(self._job.instance, self.model, plan, prices, centre, size, resiting)

    def _branch(self, outcome: Outcome, node: Node, aim: StoppingRule) -> list[Node]:
        relaxed = self._relaxer().relax(node, aim)
        if relaxed and relaxed.sites_settled:
            self._round(outcome, relaxed)
        if relaxed and FREE not in relaxed.node.decided:
            relaxed = self._sweep(outcome, relaxed, _NEARBY if outcome.known is None else _FOR_A_PROOF, 0)[0]
        return children(self.model, relaxed) if relaxed else []

    def _list_sets(self, outcome: Outcome, node: SplitNode) -> Sequence[Node | SplitNode]:
        nodes, guide = self._lister.expand(node, min(outcome.cost, self._ceiling), self._grain)
        self._relaxer().work += 1000 + len(self.model.costs) // 50
        settled = self._settle(outcome, guide, 0)[0] if guide else None
        return [*nodes, settled] if settled else nodes

    def _settle(self, outcome: Outcome, guide: Incumbent, seed: int) -> tuple[Node | None, Plan | None]:
        """Bound and sweep the sites of a plan for split demand. Gives their node, unless that is closed."""
        model, chosen, cutoff, plan = self.model, guide.chosen, self.cutoff(outcome.cost), None
        relaxed = None
        if guide.cost[0] < cutoff:
            lanes = np.flatnonzero(chosen[model.sites])
            asked = model.costs[lanes] + guide.nodes["price"][model.sites[lanes]]
            prices = self.priced(asked[best_of_each(model.customers[lanes], -asked)])
            node = Node(float(guide.cost[0]), chosen, as_bits(model, lanes), prices)
            relaxed = self._relaxer().relax(node, AT_THE_ROOT._replace(cutoff=cutoff))
        if relaxed:
            relaxed, plan = self._sweep(outcome, relaxed, _FOR_A_PLAN, seed)
        outcome.sets[chosen.tobytes()] = relaxed.node.bound if relaxed else np.inf
        return relaxed.node if relaxed else None, plan

    def _sweep(
        self, outcome: Outcome, relaxed: Relaxed, breadth: Breadth, seed: int
    ) -> tuple[Relaxed | None, Plan | None]:
        """The node, whose sites are all decided, with the sweep's bound unless that closes it; and a plan."""
        node = relaxed.node
        plan, bound, work = self._sweeper.sweep(
            relaxed, node.decided, self.cutoff(outcome.cost), breadth, seed
        )
        self._relaxer().work += work
        outcome.keep(plan if plan and allowed(self._job.instance, plan.chosen) else None)
        closed = bound >= self.cutoff(outcome.cost)
        return None if closed else relaxed._replace(node=node._replace(bound=bound)), plan

    def _round(self, outcome: Outcome, relaxed: Relaxed) -> None:
        """Try each customer's most used lane; and a sweep, if the sites are new."""
        decided, lanes = relaxed.node.decided, relaxed.lanes
        chosen = np.where(decided == FREE, relaxed.openness > 0.5, decided).astype(np.uint8)
        if not allowed(self._job.instance, chosen):
            return
        outcome.keep(
            plan_with(self.model, chosen, lanes[best_of_each(self.model.customers[lanes], relaxed.usage)])
        )
        key = chosen.tobytes()
        if outcome.known is not None and key not in outcome.known and key not in outcome.sets:
            self._settle(outcome, self._job.costed(chosen), 0)

    def _relaxer(self) -> Relaxer:
        if not hasattr(self._local, "relaxer"):
            self._local.relaxer = Relaxer(self._job, self.model, self._family, self._usual_load)
        relaxer: Relaxer = self._local.relaxer
        return relaxer
