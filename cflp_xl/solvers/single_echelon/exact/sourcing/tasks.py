"""The tasks that the single-sourcing search hands to its threads. Each depends on its arguments alone."""

import threading
from collections.abc import Container, Sequence
from dataclasses import dataclass, field

import numpy as np

from cflp_xl.model.arrays import Floats
from cflp_xl.solvers.kernels.instance import FREE
from cflp_xl.solvers.kernels.jit import Array
from cflp_xl.solvers.single_echelon.base.job import Job
from cflp_xl.solvers.single_echelon.base.lanes import best_of_each
from cflp_xl.solvers.single_echelon.base.selection import keeps_site_rules
from cflp_xl.solvers.single_echelon.exact.regions import sets_of_rules
from cflp_xl.solvers.single_echelon.exact.search import Search
from cflp_xl.solvers.single_echelon.exact.sourcing.listing import Lister
from cflp_xl.solvers.single_echelon.exact.sourcing.model import ceiling_of, grain_of, sourcing_model
from cflp_xl.solvers.single_echelon.exact.sourcing.neighbourhood import neighbourhood
from cflp_xl.solvers.single_echelon.exact.sourcing.nodes import Node, Relaxed, Relaxer, as_bits, children
from cflp_xl.solvers.single_echelon.exact.sourcing.plans import Plan, combined, plan_near, plan_on_lanes
from cflp_xl.solvers.single_echelon.exact.sourcing.sweeping import Breadth, Sweeper
from cflp_xl.solvers.single_echelon.exact.tasks import Node as SplitNode
from cflp_xl.solvers.single_echelon.kernels.sourcing.bound import StoppingRule
from cflp_xl.solvers.single_echelon.kernels.transport.simplex import Incumbent

AT_THE_ROOT = StoppingRule(steps=20, patience=6, progress=0.01)
_FOR_A_PLAN = Breadth(lanes=150, states=100_000, proving=False)
_NEARBY = Breadth(lanes=200, states=50_000, proving=False)
_FOR_A_PROOF = Breadth(lanes=3000, states=300_000, proving=True)
_AT_A_NODE = StoppingRule(steps=10, patience=1, progress=0.15)
_DIVE_DEPTH = 0.15  # A dive turns back when its bound has risen by this share of the gap.
_MAX_POLISHED_SITES = 24
_CURRENT_LANE_BONUS = 0.2  # Added to the use of a plan's own lanes, so that a sweep is offered them.
_WORK_PER_NEIGHBOURHOOD = 40_000


@dataclass
class Outcome:
    """The best plan that a task starts from, and all that the task adds to it."""

    best: Plan | None
    known: Container[bytes] | None  # Sets of sites that have been bounded. None in a neighbourhood.
    sets: dict[bytes, float] = field(default_factory=dict)  # The bounds of more sets.
    nodes: list[Node | SplitNode] = field(default_factory=list)  # Still to be searched.
    ease: int = 0  # Neighbourhoods searched to the end, less those that were not.

    @property
    def cost(self) -> float:
        return self.best.cost if self.best else np.inf

    def keep(self, plan: Plan | None) -> None:
        """Make this the best plan if it is cheaper."""
        if plan and plan.cost + 1e-12 * abs(plan.cost) < self.cost:
            self.best = plan


class Tasks:
    """The tasks for one job. Each writes its findings into the `Outcome` that it is given."""

    def __init__(self, job: Job, usual_load: float) -> None:
        self._job, self._usual_load = job, usual_load
        self.model, self._site_sets = sourcing_model(job.instance), sets_of_rules(job.instance)
        self._grain, self._ceiling = grain_of(self.model), ceiling_of(job.instance)
        self._sweeper, self._local = Sweeper(self.model, job.clock.stop), threading.local()

    def cutoff(self, cost: float) -> float:
        """The bound from which a node can hold no plan that is cheaper than `cost`."""
        return self._ceiling if cost == np.inf else cost - max(1e-9 * abs(cost), 0.99 * self._grain)

    def priced(self, prices: Floats) -> Floats:
        """A node's full list of prices: these for the customers, and 0 for each set of sites."""
        return np.append(prices, np.zeros(len(self._site_sets.limits)))

    def root(self, prices: Floats) -> Node:
        """The root of the tree that bounds with whole customers. It allows every lane."""
        lanes = np.packbits(np.ones(len(self.model.costs), bool))
        return Node(-np.inf, self._job.instance.forced, lanes, self.priced(prices))

    def listing_root(self, split: Search) -> SplitNode:
        """The root of the tree that lists sets of sites by their bounds for split demand."""
        self._lister = Lister(self._job, split, self._usual_load)
        return self._lister.root

    def assign(self, outcome: Outcome, chosen: Array, work: int, seed: int) -> None:
        """Look for a better plan at or near these sites, by a sweep or by annealing, and polish it."""
        node, plan = self._settle(outcome, self._job.evaluate_sites(chosen), seed)
        if node is None:
            return
        if plan is None:
            plan = plan_near(self._job, self.model, chosen, self.cutoff(outcome.cost), effort=2, seed=seed)
        if plan:
            polished = Outcome(plan, known=None)
            self.polish(polished, node.prices, work, seed)
            outcome.keep(polished.best)

    def follow(self, outcome: Outcome, chosen: Array, effort: float, seed: int) -> None:
        """Look for a plan near these sites, by annealing alone."""
        outcome.keep(plan_near(self._job, self.model, chosen, self.cutoff(outcome.cost), effort, seed))

    def take(self, found: Outcome, start: Plan | None, plan: Plan | None) -> None:
        """Keep a task's plan in `found`.

        If other tasks also improved `start`, try all their changes together.
        """
        merged = None
        if start and plan and found.best and plan is not start and found.best is not start:
            merged = combined(self.model, start, found.best, plan)
        found.keep(plan)
        found.keep(merged if merged and keeps_site_rules(self._job.instance, merged.chosen) else None)

    def dive(
        self, outcome: Outcome, start: Sequence[Node | SplitNode], work: int, rule: StoppingRule = _AT_A_NODE
    ) -> None:
        """Search these nodes for about so much work, in dives from the lowest bound."""
        relaxer, nodes, turn_back_at = self._relaxer(), outcome.nodes, -np.inf
        nodes += start
        work_limit = relaxer.work + work
        while nodes and relaxer.work < work_limit and not self._job.clock.stopped:
            cutoff = self.cutoff(outcome.cost)
            if turn_back_at == -np.inf or turn_back_at < nodes[-1].bound < cutoff:
                nodes.sort(key=lambda node: -node.bound)
                turn_back_at = (1 - _DIVE_DEPTH) * nodes[-1].bound + _DIVE_DEPTH * cutoff
            if nodes[-1].bound >= cutoff:
                nodes.pop()
            elif isinstance(nodes[-1], Node):
                nodes[-1:] = self._branch(outcome, nodes[-1], rule._replace(cutoff=cutoff))
            else:
                nodes[-1:] = self._list_sets(outcome, nodes[-1])

    def polish(self, outcome: Outcome, prices: Floats, work: int, seed: int) -> None:
        """Sweep neighbourhoods of the best plan in turn, with its sites as they are."""
        relaxer, random = self._relaxer(), np.random.default_rng(seed)
        work_limit = relaxer.work + work
        while outcome.best and relaxer.work < work_limit and not self._job.clock.stopped:
            plan, size = outcome.best, int(random.integers(3, _MAX_POLISHED_SITES + 1))
            node = self._neighbourhood(plan, prices, size, random, resiting=False)
            if relaxed := relaxer.relax(node, _AT_A_NODE._replace(cutoff=self.cutoff(plan.cost))):
                is_current = relaxed.lanes == plan.homes[self.model.customers[relaxed.lanes]]
                usage = relaxed.usage + np.where(is_current, _CURRENT_LANE_BONUS, 0.0)
                self._sweep(outcome, relaxed._replace(usage=usage), _NEARBY, int(random.integers(2**32)))

    def resite(self, outcome: Outcome, prices: Floats, size: int, work: int, seed: int) -> None:
        """Search neighbourhoods of the best plan in turn. In each, `size` open sites may be replaced."""
        relaxer, random = self._relaxer(), np.random.default_rng(seed)
        work_limit = relaxer.work + work
        while outcome.best and relaxer.work < work_limit and not self._job.clock.stopped:
            part = Outcome(outcome.best, known=None)
            self.dive(
                part,
                [self._neighbourhood(outcome.best, prices, size, random, resiting=True)],
                _WORK_PER_NEIGHBOURHOOD,
            )
            outcome.best, outcome.ease = part.best, outcome.ease + (-1 if part.nodes else 1)

    def _neighbourhood(
        self, plan: Plan, prices: Floats, size: int, random: np.random.Generator, *, resiting: bool
    ) -> Node:
        centre = int(random.integers(len(plan.homes)))
        return neighbourhood(self._job.instance, self.model, plan, prices, centre, size, resiting)

    def _branch(self, outcome: Outcome, node: Node, rule: StoppingRule) -> list[Node]:
        """Bound a node, look for plans in it, and return its children."""
        relaxed = self._relaxer().relax(node, rule)
        if relaxed and relaxed.sites_settled:
            self._round(outcome, relaxed)
        if relaxed and FREE not in relaxed.node.decided:
            relaxed = self._sweep(
                outcome, relaxed, _NEARBY if outcome.known is None else _FOR_A_PROOF, seed=0
            )[0]
        return children(self.model, relaxed) if relaxed else []

    def _list_sets(self, outcome: Outcome, node: SplitNode) -> Sequence[Node | SplitNode]:
        """Expand a node of the listing tree.

        A set of sites that it reaches becomes a node with whole customers.
        """
        nodes, guide = self._lister.expand(node, min(outcome.cost, self._ceiling), self._grain)
        self._relaxer().work += 1000 + len(self.model.costs) // 50
        settled = self._settle(outcome, guide, seed=0)[0] if guide else None
        return [*nodes, settled] if settled else nodes

    def _settle(self, outcome: Outcome, guide: Incumbent, seed: int) -> tuple[Node | None, Plan | None]:
        """Bound and sweep the sites of a plan for split demand.

        Returns their node, unless it is pruned, and any plan.
        """
        model, chosen, cutoff, plan = self.model, guide.chosen, self.cutoff(outcome.cost), None
        relaxed = None
        if guide.cost[0] < cutoff:
            lanes = np.flatnonzero(chosen[model.sites])
            priced_costs = model.costs[lanes] + guide.nodes["price"][model.sites[lanes]]
            prices = self.priced(priced_costs[best_of_each(model.customers[lanes], -priced_costs)])
            node = Node(float(guide.cost[0]), chosen, as_bits(model, lanes), prices)
            relaxed = self._relaxer().relax(node, AT_THE_ROOT._replace(cutoff=cutoff))
        if relaxed:
            relaxed, plan = self._sweep(outcome, relaxed, _FOR_A_PLAN, seed)
        outcome.sets[chosen.tobytes()] = relaxed.node.bound if relaxed else np.inf
        return relaxed.node if relaxed else None, plan

    def _sweep(
        self, outcome: Outcome, relaxed: Relaxed, breadth: Breadth, seed: int
    ) -> tuple[Relaxed | None, Plan | None]:
        """Sweep a node whose sites are all decided.

        Returns it with its new bound, unless it is pruned, and any plan.
        """
        node = relaxed.node
        plan, bound, work = self._sweeper.sweep(
            relaxed, node.decided, self.cutoff(outcome.cost), breadth, seed
        )
        self._relaxer().work += work
        outcome.keep(plan if plan and keeps_site_rules(self._job.instance, plan.chosen) else None)
        closed = bound >= self.cutoff(outcome.cost)
        return None if closed else relaxed._replace(node=node._replace(bound=bound)), plan

    def _round(self, outcome: Outcome, relaxed: Relaxed) -> None:
        """Round the relaxation to a plan by each customer's most used lane.

        Sweep its sites too, if they are new.
        """
        decided, lanes = relaxed.node.decided, relaxed.lanes
        chosen = np.where(decided == FREE, relaxed.openness > 0.5, decided).astype(np.uint8)
        if not keeps_site_rules(self._job.instance, chosen):
            return
        outcome.keep(
            plan_on_lanes(self.model, chosen, lanes[best_of_each(self.model.customers[lanes], relaxed.usage)])
        )
        key = chosen.tobytes()
        if outcome.known is not None and key not in outcome.known and key not in outcome.sets:
            self._settle(outcome, self._job.evaluate_sites(chosen), seed=0)

    def _relaxer(self) -> Relaxer:
        """This thread's own relaxer."""
        if not hasattr(self._local, "relaxer"):
            self._local.relaxer = Relaxer(self._job, self.model, self._site_sets, self._usual_load)
        relaxer: Relaxer = self._local.relaxer
        return relaxer
