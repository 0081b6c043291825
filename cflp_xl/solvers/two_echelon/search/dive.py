"""One task of the search: down the tree from a node, costing the sets of facilities that it meets."""

import numpy as np

from cflp_xl.model.arrays import Bools, Floats
from cflp_xl.solvers.clock import Clock, Stopped
from cflp_xl.solvers.kernels.instance import CLOSED, FREE, OPEN
from cflp_xl.solvers.two_echelon.formulation.count_limits import Counts
from cflp_xl.solvers.two_echelon.formulation.flows import Flows
from cflp_xl.solvers.two_echelon.formulation.network import Plan, TwoEchelonNetwork
from cflp_xl.solvers.two_echelon.kernels.ascent import Effort
from cflp_xl.solvers.two_echelon.search.lagrangian import Node, Pricing, Relaxed

_NODE = Effort(4, 30, 0.05)
_LEAF = Effort(12, 20, 0.03)
_NODES_A_ROUNDING = 8


class SearchState:
    """What the tasks of one round have in common. Only the search changes it, and only between rounds."""

    def __init__(self, network: TwoEchelonNetwork, clock: Clock) -> None:
        self.network, self.clock = network, clock
        self.counts = Counts(network, regions=True)
        self.best: Plan | None = None
        self.least_split = np.inf  # The least cost found with split demand.
        self.tried: set[bytes] = set()
        # For each facility and set, and each way: what branching gained for a whole step, and how often.
        self.history = np.zeros((len(network.fixed) + len(self.counts.limits), 2, 2))
        dearest = np.where(network.inbound < np.inf, network.inbound, -np.inf).max(axis=2)
        most = -network.least(-network.landed(network.arcs, dearest)) @ network.demands + network.fixed.sum()
        self.reach = (most - network.trivial_bound) or abs(most) or 1.0
        self.pricing = Pricing(network, self.counts, clock, float(network.fixed.max() or 0.01 * self.reach))
        self._ceiling = most + 1e-3 * self.reach + 1e-9 * abs(most)
        self._grain = float(_has_whole_costs(network))

    def cutoff(self, best: Plan | None) -> float:
        """A bound from which on no better plan exists."""
        if best is None:
            return self._ceiling
        return best.cost - max(1e-9 * abs(best.cost), self._grain * (1 - 1e-3))


class Dive:
    """Leaves the best plan that it knows in `best`, and the nodes that are still open in `nodes`."""

    def __init__(self, shared: SearchState) -> None:
        self.shared, self._network = shared, shared.network
        self.best, self.least_split = shared.best, shared.least_split
        self.horizon = np.inf  # A task that only seeks plans may give up from this bound on.
        self.nodes: list[Node] = []
        self.tried: set[bytes] = set()
        self.learned = np.zeros_like(shared.history)

    def descend(self, node: Node, most: int) -> "Dive":
        """Depth first, for at `most` so many nodes."""
        self.nodes.append(node)
        for turn in range(most):
            while self.nodes and self.nodes[-1].bound >= self.cutoff:
                self.nodes.pop()
            if not self.nodes or self.shared.clock.stopped or (turn and self.nodes[-1].effort):
                break
            try:
                self.nodes[-1:] = self._children(self.nodes[-1], rounding=turn % _NODES_A_ROUNDING == 0)
            except Stopped:
                break
        return self

    def raised(self, node: Node, effort: Effort) -> Relaxed:
        if not self.shared.counts.may_fill(node.state == OPEN):
            return Relaxed(node._replace(bound=np.inf), node.state * 1.0, node.state)
        return self.shared.pricing.raised(node, self.cutoff, effort)

    def cost(self, is_open: Bools, near: Node) -> None:
        """Find the flows of these facilities, unless their bound from the prices of `near` rules them out."""
        shared, key = self.shared, np.packbits(is_open).tobytes()
        if key in shared.tried or key in self.tried or not shared.counts.allow(is_open):
            return
        shared.clock.raise_if_stopped()
        self.tried.add(key)
        node = self.raised(shared.pricing.leaf(is_open, near), _LEAF).node
        if node.bound < self.cutoff:
            self._settle(node, hasty=self.best is not None or self.horizon < np.inf)

    @property
    def cutoff(self) -> float:
        return min(self.shared.cutoff(self.best), self.horizon)

    def _children(self, node: Node, rounding: bool) -> list[Node]:
        relaxed = self.raised(node, _NODE if (node.state == FREE).any() else _LEAF)
        if node.branch:
            on, way, distance, before = node.branch
            self.learned[on, way] += (min(relaxed.node.bound, self.cutoff) - before) / max(distance, 0.1), 1
        node = relaxed.node._replace(branch=None)
        if node.bound >= self.cutoff:
            return []
        if not (node.state == FREE).any():
            return self._settle(node)
        if rounding:
            self.cost(self.shared.counts.rounded(relaxed.openness + 0.01 * relaxed.chosen), node)
        return self._branch(relaxed)

    def _settle(self, node: Node, hasty: bool = False) -> list[Node]:
        """Cost a node whose facilities are all decided. It stays open only if single sourcing is unproven."""
        shared, is_open = self.shared, node.state == OPEN
        if not shared.counts.allow(is_open):
            return []
        flows = Flows(
            self._network, is_open, shared.pricing.likely(node), shared.clock, cutoff=self.cutoff, hasty=hasty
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
        """On the facility, or the count of a set, whose sides promise most. The likelier comes last."""
        shared, node, facilities = self.shared, relaxed.node, len(relaxed.openness)
        counts, is_free = shared.counts, node.state == FREE
        values = np.append(relaxed.openness, counts.of(relaxed.openness))
        opened, free = counts.of(node.state == OPEN), counts.of(is_free)
        least, most = np.maximum(node.counts[:, 0], opened), np.minimum(node.counts[:, 1], opened + free)
        splits = np.append(np.zeros(facilities), np.clip(np.floor(values[facilities:]), least, most - 1))
        downs = np.clip(values - splits, 0, 1)
        gains = self._rates() * np.column_stack([downs, 1 - downs])
        scores = (gains + 1e-6 * (self.cutoff - node.bound)).prod(axis=1)
        scores[~np.append(is_free, (least < most) & (free > 1))] = -1
        if not shared.pricing.balanced and is_free[self._network.sites :].any():
            scores[: self._network.sites] = scores[facilities:] = -1
        on = int(scores.argmax())
        children = []
        for way in (CLOSED, OPEN):
            child = node._replace(branch=(on, way, abs(way - downs[on]), node.bound))
            if on < facilities:
                child = child.deciding(on, way)
            else:
                child = child._replace(counts=node.counts.copy())
                child.counts[on - facilities, 1 - way] = splits[on] + way
            children.append(child)
        return children if downs[on] > 0.5 else children[::-1]

    def _rates(self) -> Floats:
        """What a whole step has gained before. The untried are taken to gain the mean."""
        history = self.shared.history + self.learned
        gained, times = history[..., 0], history[..., 1]
        mean = gained.sum() / times.sum() if gained.any() else self.shared.reach
        return (gained + mean) / (times + 1)


def _has_whole_costs(network: TwoEchelonNetwork) -> bool:
    """Whether the best plan for any facilities costs a whole number."""
    prices = np.append(network.arcs.costs, network.inbound[network.inbound < np.inf])
    quantities = network.demands, network.capacities, network.floors, network.limits
    is_flow = network.inbound.shape[1] == 1 and not len(network.targets)
    whole_flows = is_flow and not any((array % 1).any() for array in (prices, *quantities))
    return not (network.fixed % 1).any() and (whole_flows or not prices.any())
