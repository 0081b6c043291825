"""A network made ready for the kernels of its bound."""

import threading
from typing import NamedTuple

import numpy as np

from cflp_xl.model.arrays import Bools, Floats, Ints
from cflp_xl.solvers.clock import Clock
from cflp_xl.solvers.kernels.counts import Sets, new_counts
from cflp_xl.solvers.kernels.cover import new_cover
from cflp_xl.solvers.kernels.instance import FREE
from cflp_xl.solvers.two_echelon.formulation.count_limits import Counts
from cflp_xl.solvers.two_echelon.formulation.network import TwoEchelonNetwork
from cflp_xl.solvers.two_echelon.kernels.ascent import Effort, ascend
from cflp_xl.solvers.two_echelon.kernels.bundle import Bundle, new_bundle
from cflp_xl.solvers.two_echelon.kernels.relaxation import BALANCES, PLANTS, NetworkData, Workspace

_FEW_PLANTS = 8  # Up to so many undecided plants are branched on first. More are priced as the sites are.


class Node(NamedTuple):
    """The plans that agree with `state` and with the limits `counts`. None costs less than `bound`."""

    bound: float
    state: np.ndarray
    counts: np.ndarray
    prices: Floats
    pace: tuple[float, float] = (np.inf, 0.0)
    branch: tuple[int, int, float, float] | None = None  # On what, which way, how far, and from what bound.
    effort: int = 0  # Spent so far on single sourcing for its facilities, once all are decided.

    def deciding(self, facilities: int | Bools, way: int) -> "Node":
        state = self.state.copy()
        state[facilities] = way
        return self._replace(state=state)


class Relaxed(NamedTuple):
    """A node after its ascent: how open each facility is, and the last choice."""

    node: Node
    openness: Floats
    chosen: np.ndarray


class Pricing:
    def __init__(self, network: TwoEchelonNetwork, counts: Counts, clock: Clock, unit: float) -> None:
        self._network, self._counts, self._clock, self._own = network, counts, clock, threading.local()
        self.balanced = bool((network.state[network.sites :] == FREE).sum() > _FEW_PLANTS)
        weights = self._weigh()
        self._weights = np.concatenate(weights)
        self._data = NetworkData(
            network.demands,
            network.products,
            network.mixes,
            network.starts,
            network.arcs.items.astype(np.uint32),
            network.arcs.costs,
            network.worth,
            network.targets,
            network.inbound,
            network.capacities,
            network.fixed,
            network.floors,
            np.ascontiguousarray(network.limits),
            np.cumsum([len(part) for part in weights[:-1]]),
            float(network.needs[1][0]),
            unit,
            self.balanced,
        )

    def root(self) -> Node:
        """Its prices are each item's cheapest. Where the covers decide, they need hardly rise from there."""
        network, data = self._network, self._data
        buying = network.inbound.min(axis=2)
        prices = np.zeros(len(self._weights))
        prices[: data.offsets[BALANCES]] = network.least(network.landed(network.arcs, buying))
        if self.balanced:
            prices[data.offsets[BALANCES] : data.offsets[PLANTS]] = np.minimum(
                buying, buying[buying < np.inf].max()
            ).flat
        return Node(network.trivial_bound, network.state, self._counts.limits, prices)

    def leaf(self, is_open: Bools, near: Node) -> Node:
        """The node of just these facilities, with the prices of `near`."""
        return Node(-np.inf, is_open.astype(np.uint8), self._counts.limits, near.prices, near.pace)

    def raised(self, node: Node, cutoff: float, effort: Effort) -> Relaxed:
        work, bundle = self._arrays()
        work.counts.limits[:] = node.counts
        state, prices = node.state.copy(), node.prices.copy()
        bound, margin, stride = ascend(
            self._data, work, bundle, state, prices, node.pace, cutoff, effort, self._clock.stop
        )
        node = node._replace(bound=max(bound, node.bound), state=state, prices=prices, pace=(margin, stride))
        return Relaxed(
            node, np.where(state == FREE, work.openness, state), np.where(state == FREE, work.chosen, state)
        )

    def likely(self, node: Node) -> Ints:
        """The arcs that pay, or nearly, at the node's prices."""
        self.raised(node, np.inf, Effort(0, 0, 0.0, 0.5))
        work = self._arrays()[0]
        return work.arcs[: work.starts[self._network.sites]]

    def _weigh(self) -> list[Floats]:
        """A price moves by its row's shortfall as a share of the row's usual quantity. Slack rows stay."""
        network, (m, k, _) = self._network, self._network.inbound.shape
        sites, plants = network.capacities[:m], network.capacities[m:]
        intake = np.minimum(sites[:, None], network.wanted)
        limited = network.limits < np.minimum(plants[:, None], network.wanted)
        limited |= (network.state[m:, None] == FREE) & (k > 1)
        loads = np.minimum(network.capacities, network.total / np.sqrt(network.real_sites))
        mean_loads = self._counts.of(loads) / np.diff(self._counts.starts)
        return [
            1 / network.demands,
            _inverse(intake).ravel() if self.balanced else np.zeros(0),
            _inverse(plants) * (not self.balanced),
            (_inverse(network.limits) * limited).ravel(),
            _inverse(network.floors),
            1 / network.total / np.maximum(np.minimum(network.worth**2, 4).mean(axis=1), 0.1),
            np.repeat(mean_loads, 2),
        ]

    def _arrays(self) -> tuple[Workspace, Bundle]:
        if not hasattr(self._own, "arrays"):
            (m, k, p), counts = self._network.inbound.shape, self._counts
            arcs = len(self._data.items) + m * p
            work = Workspace(
                np.zeros(m + p + 1, np.int64),
                np.zeros(arcs, np.int64),
                np.zeros(arcs, np.uint32),
                np.zeros(arcs),
                np.zeros((len(self._data.targets), arcs)),
                np.zeros(arcs),
                np.zeros(arcs),
                np.zeros((m, k)),
                np.zeros((m, k), np.int64),
                np.zeros(m + p),
                np.zeros(m + p),
                np.zeros(m + p),
                np.zeros(m + p, np.uint8),
                np.zeros(m + p),
                np.zeros(m + p),
                new_cover(m + p),
                new_counts(Sets(counts.starts.astype(np.uint32), counts.members.astype(np.uint32))),
                np.zeros(len(counts.limits)),
            )
            self._own.arrays = work, new_bundle(self._weights, int(self._data.offsets[PLANTS]), m + p)
        return self._own.arrays


def _inverse(values: Floats) -> Floats:
    return np.divide(1, values, out=np.zeros(values.shape), where=values > 0)
