"""The Lagrangian bound of a node: this prepares a network for the kernels in `two_echelon.kernels`, and calls
them.
"""

import threading
from typing import NamedTuple

import numpy as np

from cflp_xl.model.arrays import Bools, Floats, Ints
from cflp_xl.solvers.clock import Clock
from cflp_xl.solvers.kernels.counts import Sets, new_counts
from cflp_xl.solvers.kernels.cover import new_cover
from cflp_xl.solvers.kernels.instance import CLOSED, FREE
from cflp_xl.solvers.two_echelon.formulation.count_limits import CountLimits
from cflp_xl.solvers.two_echelon.formulation.network import TwoEchelonNetwork
from cflp_xl.solvers.two_echelon.kernels.ascent import Effort, ascend
from cflp_xl.solvers.two_echelon.kernels.bundle import Bundle, new_bundle
from cflp_xl.solvers.two_echelon.kernels.relaxation import (
    BALANCES,
    COUNTS,
    FLOORS,
    PLANTS,
    PRODUCTS,
    TARGETS,
    NetworkData,
    Workspace,
)

_FEW_PLANTS = 8  # Up to so many undecided plants are branched on first. More are priced as the sites are.


class Node(NamedTuple):
    """The plans that agree with `state` and with the limits `counts`. None costs less than `bound`."""

    bound: float
    state: np.ndarray
    counts: np.ndarray
    prices: Floats
    pace: tuple[float, float] = (np.inf, 0.0)  # The margin and the stride that the last ascent ended with.
    branch: tuple[int, int, float, float] | None = None  # Choice, side, distance moved, parent's bound.
    effort: int = 0  # Spent so far on single sourcing for its facilities, once all are decided.

    def with_decision(self, facilities: int | Bools, side: int) -> "Node":
        state = self.state.copy()
        state[facilities] = side
        return self._replace(state=state)


class Relaxed(NamedTuple):
    """A node after bounding, with how far each facility is open and whether the last relaxation chose it."""

    node: Node
    openness: Floats
    chosen: np.ndarray


class Charges(NamedTuple):
    """What a node's prices say that a unit is worth at each place. Those of closed facilities are 0."""

    rents: Floats  # By facility: for its capacity.
    products: Floats  # By plant and product: for the plant's limit on that product.
    targets: Floats  # By target.
    nets: Floats  # By facility: its fixed cost, less all that it could earn at these prices.


class LagrangianBound:
    """Bounds nodes, with working arrays for each thread. `unit` is a sum of money that sets the tolerances.

    If it is `balanced`, the sites' flow balances are priced. Otherwise the plants' capacities are.
    """

    def __init__(self, network: TwoEchelonNetwork, counts: CountLimits, clock: Clock, unit: float) -> None:
        self._network, self._counts, self._clock, self._thread_local = (
            network,
            counts,
            clock,
            threading.local(),
        )
        self.balanced = bool((network.state[network.sites :] == FREE).sum() > _FEW_PLANTS)
        weights = self._step_weights()
        self._weights = np.concatenate(weights)
        self._data = NetworkData(
            demands=network.demands,
            products=network.products,
            mixes=network.mixes,
            starts=network.starts,
            items=network.arcs.items.astype(np.uint32),
            costs=network.arcs.costs,
            worth=network.worth,
            targets=network.targets,
            inbound=network.inbound,
            capacities=network.capacities,
            fixed=network.fixed,
            floors=network.minimums,
            limits=np.ascontiguousarray(network.limits),
            offsets=np.cumsum([len(part) for part in weights[:-1]]),
            need=float(network.capacity_needs[1][0]),
            unit=unit,
            balanced=self.balanced,
        )

    def root(self) -> Node:
        """The root node. Each item's price starts at the cost of its cheapest route."""
        network, data = self._network, self._data
        buying = network.inbound.min(axis=2)
        prices = np.zeros(len(self._weights))
        prices[: data.offsets[BALANCES]] = network.min_by_item(network.landed_costs(network.arcs, buying))
        if self.balanced:
            prices[data.offsets[BALANCES] : data.offsets[PLANTS]] = np.minimum(
                buying, buying[buying < np.inf].max()
            ).flat
        return Node(network.trivial_bound, network.state, self._counts.limits, prices)

    def leaf(self, is_open: Bools, near: Node) -> Node:
        """The node of just these facilities, with the prices of `near`."""
        return Node(-np.inf, is_open.astype(np.uint8), self._counts.limits, near.prices, near.pace)

    def relax(self, node: Node, cutoff: float, effort: Effort) -> Relaxed:
        """Raise the node's bound towards `cutoff` by the bundle method.

        Facilities that it rules out become decided.
        """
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

    def likely_arcs(self, node: Node) -> Ints:
        """The arcs that are profitable at the node's prices, or nearly so."""
        self.relax(node, np.inf, Effort(rounds=0, steps=0, progress=0.0, width=0.5))
        work = self._arrays()[0]
        return work.arcs[: work.starts[self._network.sites]]

    def charges(self, node: Node) -> Charges:
        """The node's prices, as charges for capacity. They mean the same whether or not it is `balanced`."""
        self.relax(node, np.inf, Effort(rounds=0, steps=0, progress=0.0))
        network, work, at = self._network, self._arrays()[0], self._data.offsets
        m, may_open = network.sites, node.state != CLOSED
        rents = work.rents.copy()
        rents[m:] += node.prices[at[PLANTS] : at[PRODUCTS]]
        products = node.prices[at[PRODUCTS] : at[FLOORS]].reshape(network.limits.shape)
        if self.balanced:  # A site's rent may then be hidden in the price at which it buys.
            offers = np.where(may_open[m:], network.inbound + products.T + rents[m:], np.inf).min(axis=2)
            rents[:m] = np.maximum(rents[:m] + (work.buying - offers).max(axis=1), 0)
        targets = node.prices[at[TARGETS] : at[COUNTS]]
        return Charges(rents * may_open, products * may_open[m:, None], targets, work.nets * may_open)

    def repriced(self, node: Node, items: Floats, buying: Floats) -> Node:
        """The node with other prices for the items, and for what each site buys."""
        prices, at = node.prices.copy(), self._data.offsets
        prices[: at[BALANCES]] = items
        if self.balanced:
            prices[at[BALANCES] : at[PLANTS]] = buying.flat
        return node._replace(prices=prices)

    def _step_weights(self) -> list[Floats]:
        """The weight of each price in a step, for each kind of price in turn.

        A price moves by its row's shortfall as a share of the row's usual quantity. That of a row which
        cannot bind stays at 0.
        """
        network, (m, k, _) = self._network, self._network.inbound.shape
        sites, plants = network.capacities[:m], network.capacities[m:]
        intake = np.minimum(sites[:, None], network.product_totals)
        limited = network.limits < np.minimum(plants[:, None], network.product_totals)
        limited |= (network.state[m:, None] == FREE) & (k > 1)
        loads = np.minimum(network.capacities, network.total / np.sqrt(network.real_sites))
        mean_loads = self._counts.count_open(loads) / np.diff(self._counts.starts)
        return [
            1 / network.demands,
            _inverse(intake).ravel() if self.balanced else np.zeros(0),
            _inverse(plants) * (not self.balanced),
            (_inverse(network.limits) * limited).ravel(),
            _inverse(network.minimums),
            1 / network.total / np.maximum(np.minimum(network.worth**2, 4).mean(axis=1), 0.1),
            np.repeat(mean_loads, 2),
        ]

    def _arrays(self) -> tuple[Workspace, Bundle]:
        """This thread's working arrays, which are made on first use."""
        if not hasattr(self._thread_local, "arrays"):
            (m, k, p), counts = self._network.inbound.shape, self._counts
            arcs = len(self._data.items) + m * p
            work = Workspace(
                starts=np.zeros(m + p + 1, np.int64),
                arcs=np.zeros(arcs, np.int64),
                items=np.zeros(arcs, np.uint32),
                costs=np.zeros(arcs),
                worth=np.zeros((len(self._data.targets), arcs)),
                amounts=np.zeros(arcs),
                profits=np.zeros(arcs),
                buying=np.zeros((m, k)),
                sources=np.zeros((m, k), np.int64),
                purchases=np.zeros(k),
                rents=np.zeros(m + p),
                ties=np.zeros(m + p),
                nets=np.zeros(m + p),
                chosen=np.zeros(m + p, np.uint8),
                openness=np.zeros(m + p),
                flip_costs=np.zeros(m + p),
                cover=new_cover(m + p),
                counts=new_counts(Sets(counts.starts.astype(np.uint32), counts.members.astype(np.uint32))),
                count_prices=np.zeros(len(counts.limits)),
            )
            self._thread_local.arrays = (
                work,
                new_bundle(self._weights, int(self._data.offsets[PLANTS]), m + p),
            )
        return self._thread_local.arrays


def _inverse(values: Floats) -> Floats:
    return np.divide(1, values, out=np.zeros(values.shape), where=values > 0)
