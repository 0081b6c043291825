"""A dive: one task of the search.

It goes down the tree from a node, and evaluates the facility sets it meets.
"""

import numpy as np

from cflp_xl.model.arrays import Bools, Floats
from cflp_xl.solvers.clock import Clock, Stopped
from cflp_xl.solvers.kernels.instance import CLOSED, FREE, OPEN
from cflp_xl.solvers.two_echelon.formulation.count_limits import CountLimits
from cflp_xl.solvers.two_echelon.formulation.flows import Flows
from cflp_xl.solvers.two_echelon.formulation.network import Plan, TwoEchelonNetwork
from cflp_xl.solvers.two_echelon.kernels.ascent import Effort
from cflp_xl.solvers.two_echelon.search.lagrangian import LagrangianBound, Node, Relaxed

_NODE_EFFORT = Effort(rounds=4, steps=30, progress=0.05)
_LEAF_EFFORT = Effort(rounds=12, steps=20, progress=0.03)
_NODES_PER_ROUNDING = 8


class SearchState:
    """What the tasks of one round have in common. Only the search changes it, and only between rounds."""

    def __init__(self, network: TwoEchelonNetwork, clock: Clock) -> None:
        self.network, self.clock = network, clock
        self.counts = CountLimits(network, regions=True)
        self.best: Plan | None = None
        self.least_split = np.inf  # The least cost found with split demand.
        self.tried: set[bytes] = set()  # The sets of facilities that have been evaluated.
        # Pseudocosts. For each facility and set, and each side: the total gain per unit, and a count.
        self.history = np.zeros((len(network.fixed) + len(self.counts.limits), 2, 2))
        dearest = np.where(network.inbound < np.inf, network.inbound, -np.inf).max(axis=2)
        max_cost = (
            -network.min_by_item(-network.landed_costs(network.arcs, dearest)) @ network.demands
            + network.fixed.sum()
        )
        self.cost_range = (max_cost - network.trivial_bound) or abs(max_cost) or 1.0
        self.lagrangian = LagrangianBound(
            network, self.counts, clock, float(network.fixed.max() or 0.01 * self.cost_range)
        )
        self._ceiling = max_cost + 1e-3 * self.cost_range + 1e-9 * abs(max_cost)
        self._grain = 1.0 if _has_whole_costs(network) else 0.0  # Any two costs differ by at least this.

    def cutoff(self, best: Plan | None) -> float:
        """The bound from which a node can hold no plan that is cheaper than `best`."""
        if best is None:
            return self._ceiling
        return best.cost - max(1e-9 * abs(best.cost), self._grain * (1 - 1e-3))


class Dive:
    """One task's own view of the search. It leaves its best plan in `best`, and its open nodes in `nodes`."""

    def __init__(self, shared: SearchState) -> None:
        self.shared, self._network = shared, shared.network
        self.best, self.least_split = shared.best, shared.least_split
        self.horizon = np.inf  # A task that only seeks plans may give up from this bound on.
        self.nodes: list[Node] = []
        self.tried: set[bytes] = set()
        self.learned = np.zeros_like(shared.history)

    def descend(self, node: Node, max_nodes: int) -> "Dive":
        """Search depth first from a node, for at most `max_nodes` nodes."""
        self.nodes.append(node)
        for turn in range(max_nodes):
            while self.nodes and self.nodes[-1].bound >= self.cutoff:
                self.nodes.pop()
            if not self.nodes or self.shared.clock.stopped or (turn and self.nodes[-1].effort):
                break
            try:
                self.nodes[-1:] = self._children(self.nodes[-1], rounding=turn % _NODES_PER_ROUNDING == 0)
            except Stopped:
                break
        return self

    def relax(self, node: Node, effort: Effort) -> Relaxed:
        """Raise the node's lower bound, with this much effort."""
        if not self.shared.counts.may_fill(node.state == OPEN):
            return Relaxed(node._replace(bound=np.inf), node.state * 1.0, node.state)
        return self.shared.lagrangian.relax(node, self.cutoff, effort)

    def evaluate(self, is_open: Bools, near: Node) -> None:
        """Find the flows of these facilities and keep the plan if it is better.

        That is skipped if their bound, from the prices of the node `near`, already rules them out.
        """
        shared, key = self.shared, np.packbits(is_open).tobytes()
        if key in shared.tried or key in self.tried or not shared.counts.allow(is_open):
            return
        shared.clock.raise_if_stopped()
        self.tried.add(key)
        node = self.relax(shared.lagrangian.leaf(is_open, near), _LEAF_EFFORT).node
        if node.bound < self.cutoff:
            self._settle(node, gives_up_early=self.best is not None or self.horizon < np.inf)

    @property
    def cutoff(self) -> float:
        return min(self.shared.cutoff(self.best), self.horizon)

    def _children(self, node: Node, rounding: bool) -> list[Node]:
        """Bound a node and branch on it. With `rounding`, also round its relaxation to a plan."""
        relaxed = self.relax(node, _NODE_EFFORT if (node.state == FREE).any() else _LEAF_EFFORT)
        if node.branch:
            choice, side, distance, before = node.branch
            self.learned[choice, side] += (
                (min(relaxed.node.bound, self.cutoff) - before) / max(distance, 0.1),
                1,
            )
        node = relaxed.node._replace(branch=None)
        if node.bound >= self.cutoff:
            return []
        if not (node.state == FREE).any():
            return self._settle(node)
        if rounding:
            self.evaluate(self.shared.counts.rounded(relaxed.openness + 0.01 * relaxed.chosen), node)
        return self._branch(relaxed)

    def _settle(self, node: Node, gives_up_early: bool = False) -> list[Node]:
        """Solve a leaf, whose facilities are all decided.

        It stays open only while its single sourcing is unproven.
        """
        shared, is_open = self.shared, node.state == OPEN
        if not shared.counts.allow(is_open):
            return []
        flows = Flows(
            self._network,
            is_open,
            shared.lagrangian.likely_arcs(node),
            shared.clock,
            cutoff=self.cutoff,
            gives_up_early=gives_up_early,
        )
        if flows.cost >= self.cutoff:
            return []
        plan, bound = None, flows.cost
        if not self._network.problem.rules.single_source:
            plan, bound = flows.plan, np.inf
        elif node.effort or self.best is None or flows.cost < self.least_split:  # The others wait their turn.
            plan, bound = flows.assign(self.cutoff, max(node.effort - 1, 0))
        self.least_split = min(self.least_split, flows.cost)
        if plan and (self.best is None or plan.cost < self.best.cost):
            self.best = plan
        again = node._replace(bound=max(bound, node.bound), effort=node.effort + 1)
        return [again] if bound < self.cutoff else []

    def _branch(self, relaxed: Relaxed) -> list[Node]:
        """Branch on the facility, or on the count of a set, with the best pseudocosts.

        The likelier child comes last.
        """
        shared, node, facilities = self.shared, relaxed.node, len(relaxed.openness)
        counts, is_free = shared.counts, node.state == FREE
        values = np.append(relaxed.openness, counts.count_open(relaxed.openness))
        opened, free = counts.count_open(node.state == OPEN), counts.count_open(is_free)
        least, most = np.maximum(node.counts[:, 0], opened), np.minimum(node.counts[:, 1], opened + free)
        splits = np.append(np.zeros(facilities), np.clip(np.floor(values[facilities:]), least, most - 1))
        fractions = np.clip(values - splits, 0, 1)
        gains = self._pseudocosts() * np.column_stack([fractions, 1 - fractions])
        scores = (gains + 1e-6 * (self.cutoff - node.bound)).prod(axis=1)
        scores[~np.append(is_free, (least < most) & (free > 1))] = -1
        if not shared.lagrangian.balanced and is_free[self._network.sites :].any():
            scores[: self._network.sites] = scores[facilities:] = -1
        choice = int(scores.argmax())
        children = []
        for side in (CLOSED, OPEN):
            child = node._replace(branch=(choice, side, abs(side - fractions[choice]), node.bound))
            if choice < facilities:
                child = child.with_decision(choice, side)
            else:
                child = child._replace(counts=node.counts.copy())
                child.counts[choice - facilities, 1 - side] = splits[choice] + side
            children.append(child)
        return children if fractions[choice] > 0.5 else children[::-1]

    def _pseudocosts(self) -> Floats:
        """What a whole step down or up has gained before, for each choice.

        Untried ones are taken to gain the mean.
        """
        history = self.shared.history + self.learned
        gained, times = history[..., 0], history[..., 1]
        mean = gained.sum() / times.sum() if gained.any() else self.shared.cost_range
        return (gained + mean) / (times + 1)


def _has_whole_costs(network: TwoEchelonNetwork) -> bool:
    """Whether the best plan for any facilities costs a whole number."""
    prices = np.append(network.arcs.costs, network.inbound[network.inbound < np.inf])
    quantities = network.demands, network.capacities, network.minimums, network.limits
    is_flow = network.inbound.shape[1] == 1 and not len(network.targets)
    whole_flows = is_flow and not any((array % 1).any() for array in (prices, *quantities))
    return not (network.fixed % 1).any() and (whole_flows or not prices.any())
