"""An iterated local search on the open sites and plants, for networks whose tree is slow to close.

Each turn swaps a few facilities at random, and then makes exchanges for as long as they pay. An exchange is
first estimated from the prices, then bounded by a short ascent, and only for a possible record are its flows
found.
"""

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from cflp_xl.model.arrays import Bools, Floats, Ints, totals
from cflp_xl.solvers.clock import Stopped
from cflp_xl.solvers.kernels.instance import CLOSED, FREE, OPEN
from cflp_xl.solvers.two_echelon.formulation.network import TwoEchelonNetwork
from cflp_xl.solvers.two_echelon.kernels.ascent import Effort
from cflp_xl.solvers.two_echelon.search.dive import Dive
from cflp_xl.solvers.two_echelon.search.exchanges import Market, best_exchanges, two_least
from cflp_xl.solvers.two_echelon.search.lagrangian import Charges, Node

# A bound stands for a cost here, so it must be close. The cores keep every arc, as a narrow one misleads.
_EXCHANGE_EFFORT = Effort(rounds=3, steps=25, progress=0.1, width=np.inf)
_KICK_EFFORT = Effort(rounds=1, steps=50, progress=-1.0, width=np.inf)
_FINAL_EFFORT = Effort(rounds=1, steps=120, progress=-1.0, width=np.inf)
_MAX_TABLE_CELLS = 250_000  # Of sites by items. With more, a turn takes longer than it is worth.
_MAX_KICKS = 3  # Random swaps at the start of a turn.
_TRIES = 3  # Exchanges that are bounded before an echelon is taken to have none that pays.
_ENTRANTS_PER_OPEN, _MIN_ENTRANTS, _MAX_ENTRANTS = 6, 30, 70
_TOLERANCE = 0.1  # A dearer set is typically accepted if it loses this share of the root's gap.
_LEAST_GAIN = 0.005  # An exchange must promise this share of the root's gap.


def can_walk(network: TwoEchelonNetwork) -> bool:
    """Whether prices say enough about this network's exchanges, and cheaply enough."""
    is_small = network.sites * len(network.demands) <= _MAX_TABLE_CELLS
    return is_small and not network.problem.rules.single_source and not network.minimums.any()


class _Place(NamedTuple):
    """A set of open facilities as a leaf, whose bound stands for its cost."""

    leaf: Node
    charges: Charges

    @property
    def is_open(self) -> Bools:
        return self.leaf.state == OPEN


class Walk:
    """One such search. It keeps its place between calls of `take_turns`.

    Its random swaps favour the facilities that the root's `openness` favours.
    """

    def __init__(self, network: TwoEchelonNetwork, openness: Floats, seed: int) -> None:
        self._openness = np.clip(openness, 0, 1)
        self._network, self._random = network, np.random.default_rng(seed)
        self._place: _Place | None = None
        arcs, shape = network.arcs, (network.sites, len(network.demands))
        supplies = network.inbound[network.inbound < np.inf]
        self._barred = 100 * float(abs(arcs.costs).max() + abs(supplies).max())  # Stands for infinity.
        self._costs, self._worth = np.full(shape, self._barred), np.zeros((len(network.targets), *shape))
        self._costs[arcs.sites, arcs.items], self._worth[:, arcs.sites, arcs.items] = (
            arcs.costs,
            network.worth,
        )
        self._inbound = np.minimum(network.inbound, self._barred)
        is_site = np.arange(len(network.fixed)) < network.sites
        self._echelons = [is_site, ~is_site]

    def take_turns(self, dive: Dive, root: Node, turns: int) -> Dive:
        """Walk on, or start from the dive's best plan if that is much better. Records go to the dive."""
        assert dive.best is not None
        self._dive, self._gap = dive, dive.best.cost - root.bound
        self._may_enter, self._may_leave = root.state != CLOSED, root.state != OPEN
        self._root_nets = dive.shared.lagrangian.charges(root).nets
        with suppress(Stopped):
            if self._place is None or self._place.leaf.bound > dive.best.cost + 3 * _TOLERANCE * self._gap:
                is_open = dive.best.open | (self._network.state == OPEN)
                self._place = self._bounded(dive.shared.lagrangian.leaf(is_open, root), np.inf, _FINAL_EFFORT)
            for _ in range(turns):
                if self._place is not None:
                    self._place = self._turn(self._place)
        return dive

    def _turn(self, start: _Place) -> _Place:
        """Kick and descend. Returns the place to go on from."""
        is_open = self._kicked(start.is_open)
        rents = np.where(start.is_open, start.charges.rents, 0)
        place = self._moved(start, is_open, rents, np.inf, _KICK_EFFORT)
        if place is None:
            return start
        place = self._descend(place, may_enter=self._may_enter & ~(start.is_open & ~is_open))
        if place.leaf.bound < self._dive.cutoff + _TOLERANCE * self._gap:
            place = self._descend(place, may_enter=self._may_enter)
        if (place.is_open == start.is_open).all():
            return start
        acceptable = start.leaf.bound + _TOLERANCE * self._gap * self._random.exponential()
        place = self._bounded(place.leaf, max(acceptable, self._dive.cutoff), _FINAL_EFFORT)
        if place is None:
            return start
        if place.leaf.bound < self._dive.cutoff:
            self._dive.evaluate(place.is_open, place.leaf)
        return place

    def _kicked(self, is_open: Bools) -> Bools:
        """The set after a few random swaps that leave enough capacity."""
        capacities, random, is_open = self._network.capacities, self._random, is_open.copy()
        for _ in range(random.integers(1, _MAX_KICKS + 1)):
            if not len(movable := np.flatnonzero(is_open & self._may_leave)):
                break
            leaving = self._draw(movable, weights=1.1 - self._openness)
            echelon = next(echelon for echelon in self._echelons if echelon[leaving])
            is_large_enough = capacities >= capacities[leaving] - self._spare(is_open & echelon)
            entrants = self._entrants(is_open & echelon, self._may_enter & echelon & is_large_enough)
            if len(entrants):
                is_open[leaving], is_open[self._draw(entrants, weights=self._openness + 0.01)] = False, True
        return is_open

    def _draw(self, facilities: Ints, weights: Floats) -> int:
        return int(self._random.choice(facilities, p=weights[facilities] / weights[facilities].sum()))

    def _descend(self, place: _Place, may_enter: Bools) -> _Place:
        """Make exchanges of sites and then of plants, in turn, until neither has one that pays."""
        side = failures = 0
        while failures < 2:
            better = self._improved(place, self._echelons[side], may_enter)
            if better is None:
                side, failures = 1 - side, failures + 1
            else:
                place, failures = better, 0
        return place

    def _improved(self, place: _Place, echelon: Bools, may_enter: Bools) -> _Place | None:
        """A cheaper place that is one exchange away in this echelon, if one is found."""
        opened, first = place.is_open & echelon, int(echelon.argmax())
        if not (self._network.state[echelon] == FREE).any():
            return None
        entrants = self._entrants(opened, may_enter & echelon)
        market = self._site_market(place) if first == 0 else self._plant_market(place)
        exchanges = best_exchanges(
            market, np.flatnonzero(opened) - first, entrants - first, self._spare(opened)
        )
        least_gain = _LEAST_GAIN * self._gap
        for exchange in exchanges[:_TRIES]:
            if exchange.change > -least_gain:
                break
            is_open, rents = place.is_open & ~echelon, place.charges.rents.copy()
            is_open[first + exchange.facilities], rents[echelon] = True, exchange.rents
            if better := self._moved(place, is_open, rents, place.leaf.bound - least_gain, _EXCHANGE_EFFORT):
                return better
        return None

    def _moved(
        self, place: _Place, is_open: Bools, rents: Floats, cutoff: float, effort: Effort
    ) -> _Place | None:
        """The place of other facilities, unless it breaks a rule or its bound reaches `cutoff`.

        Its ascent starts from the `rents`, with each item's price a little above that of its cheapest site.
        """
        shared, m = self._dive.shared, self._network.sites
        if not shared.counts.allow(is_open) or not is_open[self._network.state == OPEN].all():
            return None
        charges, sites = place.charges._replace(rents=rents), np.flatnonzero(is_open[:m])
        buying = self._buying(is_open, charges)
        best, second = two_least(self._landed_costs(sites, buying, charges) + rents[sites, None])
        if best.max() >= self._barred / 2:
            return None
        prices = best + np.minimum(second - best, 2 * np.median(second - best)) / 2
        leaf = shared.lagrangian.leaf(is_open, place.leaf)
        return self._bounded(shared.lagrangian.repriced(leaf, prices, buying), cutoff, effort)

    def _bounded(self, leaf: Node, cutoff: float, effort: Effort) -> _Place | None:
        shared = self._dive.shared
        shared.clock.raise_if_stopped()
        leaf = shared.lagrangian.relax(leaf, cutoff, effort).node
        return _Place(leaf, shared.lagrangian.charges(leaf)) if leaf.bound < cutoff else None

    def _entrants(self, opened: Bools, allowed: Bools) -> Ints:
        """The closed facilities among those `allowed` that the root's prices favour, with the best first."""
        closed = np.flatnonzero(allowed & ~opened & (self._network.capacities > 0))
        count = min(max(_ENTRANTS_PER_OPEN * int(opened.sum()), _MIN_ENTRANTS), _MAX_ENTRANTS)
        ratios = self._root_nets[closed] / self._network.capacities[closed]
        return closed[np.argsort(ratios, kind="stable")[:count]]

    def _spare(self, opened: Bools) -> float:
        return float(self._network.capacities[opened].sum() - self._network.total)

    def _buying(self, is_open: Bools, charges: Charges) -> Floats:
        """The least price of each product at each site, with the plants' charges."""
        m = self._network.sites
        plants = np.flatnonzero(is_open[m:])
        return (self._inbound[:, :, plants] + charges.products[plants].T + charges.rents[m + plants]).min(
            axis=2
        )

    def _landed_costs(self, sites: Ints | slice, buying: Floats, charges: Charges) -> Floats:
        """The cost of a unit of each item from each of these sites, with all charges but the site's rent."""
        costs = self._costs[sites] + np.einsum("ik,jk->ij", buying[sites], self._network.mixes)
        for price, worth in zip(charges.targets, self._worth, strict=True):
            costs -= price * worth[sites]
        return costs

    def _site_market(self, place: _Place) -> Market:
        network, m = self._network, self._network.sites
        costs = self._landed_costs(slice(None), self._buying(place.is_open, place.charges), place.charges)
        return Market(
            costs, network.demands, network.fixed[:m], network.capacities[:m], place.charges.rents[:m]
        )

    def _plant_market(self, place: _Place) -> Market:
        """The plants' clients are the open sites' purchases of each product, taken as they now are."""
        network, m, charges = self._network, self._network.sites, place.charges
        sites, k = np.flatnonzero(place.is_open[:m]), network.mixes.shape[1]
        costs = self._landed_costs(sites, self._buying(place.is_open, charges), charges)
        nearest = (costs + charges.rents[sites, None]).argmin(axis=0)
        items, products, parts = network.contents(np.arange(len(nearest)))
        bought = totals(nearest[items] * k + products, network.demands[items] * parts, len(sites) * k)
        offers = (self._inbound[sites] + charges.products.T).reshape(len(bought), -1).T
        return Market(offers, bought, network.fixed[m:], network.capacities[m:], charges.rents[m:])
