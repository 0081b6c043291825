"""A node's customers laid out for the dynamic programme of `beam`, for one set of open sites.

Only sites that are near a limit are watched. The others act as one site without limits, which is a
relaxation: if its best plan breaks a limit, that site is watched too.
"""

from typing import NamedTuple

import numpy as np

from cflp_xl.model.arrays import Bools, Floats, Ints
from cflp_xl.solvers.kernels.jit import Array, Records
from cflp_xl.solvers.single_echelon.base.lanes import best_of_each
from cflp_xl.solvers.single_echelon.exact.sourcing.model import divisor
from cflp_xl.solvers.single_echelon.exact.sourcing.nodes import Relaxed
from cflp_xl.solvers.single_echelon.exact.sourcing.plans import Plan, plan_with
from cflp_xl.solvers.single_echelon.kernels.sourcing.beam import LANE, beam_search, new_beam
from cflp_xl.solvers.single_echelon.kernels.sourcing.narrowing import SourcingModel

_CELLS_A_STATE = 8  # In the table.
_MOST_SITES = 64  # That are watched.
_LANES_A_CUSTOMER = 8
_TRIES = 4  # Each watches more sites.
_PROOF_TURNS = 20  # A proof may spend all its states in so many turns.
_USED = 1e-9  # A lane that the relaxation uses has a doubt below 0, by its share of this.


class Breadth(NamedTuple):
    lanes: int  # Beyond one for each customer.
    states: int
    proving: bool


class _Offer(NamedTuple):
    lanes: Ints  # By customer and then by rising cost.
    doubts: Floats  # How unlikely each is.
    bounds: Floats  # On the plans that use it.


class _Swept(NamedTuple):
    bound: float  # On the node's plans with these sites.
    homes: Ints | None = None  # Within the limits of the watched sites.
    work: int = 0


class Sweeper:
    def __init__(self, model: SourcingModel, stop: Array) -> None:
        self._model, self._stop = model, stop
        unit = divisor(model.demands)
        self._unit = unit or float(model.demands.sum()) / 2**50
        self._play = 0 if unit else len(model.demands)  # What rounding to units may do to a load.
        self._demands = np.maximum(np.rint(model.demands / self._unit), 1).astype(np.int64)

    def sweep(
        self, relaxed: Relaxed, chosen: Array, cutoff: float, breadth: Breadth, seed: int
    ) -> tuple[Plan | None, float, int]:
        """A plan with these sites if one is found, a bound on the node's plans with them, and the work."""
        model, random = self._model, np.random.default_rng(seed)
        usable = chosen[model.sites[relaxed.lanes]] > 0
        lanes, usage, bounds = relaxed.lanes[usable], relaxed.usage[usable], relaxed.lane_bounds[usable]
        customers = model.customers[lanes]
        if not np.bincount(customers, minlength=len(model.demands)).all():
            return None, cutoff, 0
        shares = (usage + 1e-9) / np.bincount(customers, usage + 1e-9)[customers]
        watched = self._near_a_limit(chosen, lanes, shares, 2 * float(model.demands.mean()))
        doubts = (bounds - bounds.min()) * random.uniform(0.5, 1, len(lanes)) * (
            shares < 0.05
        ) - _USED * shares
        bound, work = relaxed.node.bound, 0
        for _ in range(_TRIES):
            if watched.sum() > _MOST_SITES:
                break
            offer = _offered(model, _Offer(lanes, doubts, bounds), watched)
            offer, left_out = _likeliest(model, offer, breadth.lanes)
            swept = self._swept(offer, relaxed.node.prices, chosen, watched, cutoff, breadth, random)
            bound, work = max(bound, min(swept.bound, left_out)), work + swept.work
            if swept.homes is None:
                break
            broken = self._near_a_limit(chosen, swept.homes, 1.0, 0.0) & ~watched
            if not broken.any():
                return plan_with(model, chosen, swept.homes), bound, work
            watched |= broken
        return None, bound, work

    def _near_a_limit(self, chosen: Array, lanes: Ints, shares: Floats | float, margin: float) -> Bools:
        model = self._model
        loads = np.bincount(model.sites[lanes], shares * model.demands[model.customers[lanes]], len(chosen))
        low = (model.minimums > 0) & (loads - margin < model.minimums)
        return (chosen > 0) & (low | (loads + margin > model.capacities))

    def _swept(
        self,
        offer: _Offer,
        prices: Floats,
        chosen: Array,
        watched: Bools,
        cutoff: float,
        breadth: Breadth,
        random: np.random.Generator,
    ) -> _Swept:
        model, customers = self._model, self._model.customers[offer.lanes]
        homes, counts = offer.lanes[best_of_each(customers, -offer.doubts)], np.bincount(customers)
        loose, settled = counts[customers] > 1, homes[counts == 1]
        lanes, customers = offer.lanes[loose], customers[loose]
        places = np.where(watched, np.cumsum(watched), 0)  # The other sites have place 0.
        minimums, rooms = self._limits(watched, places, settled, lanes)
        slack = int(rooms.sum() - self._demands[counts > 1].sum())
        minimums = np.maximum(minimums, rooms - slack)
        if (rooms < np.maximum(minimums, 0)).any():
            return _Swept(cutoff)
        prices = np.where(counts > 1, prices[: len(counts)], model.costs[homes])
        np.minimum.at(prices, customers, np.where(watched[model.sites[lanes]], np.inf, model.costs[lanes]))
        paid = float((prices * model.demands).sum() + model.fixed[chosen > 0].sum())
        if not len(lanes):
            return _Swept(paid, homes)
        lanes = lanes[_order(model, lanes, places, offer.doubts[loose], random)]
        customers = model.customers[lanes]
        records, cells = _records(
            places[model.sites[lanes]],
            self._demands[customers],
            minimums,
            rooms,
            _CELLS_A_STATE * breadth.states,
        )
        records["cost"] = (model.costs[lanes] - prices[customers]) * model.demands[customers]
        starts = np.flatnonzero(np.diff(customers.astype(np.int64), prepend=-1, append=-1))
        width = 1 + breadth.states // (_PROOF_TURNS if breadth.proving else len(starts))
        beam = new_beam(starts, records, cells, width, breadth.states)
        rounding = 1e-13 * float(abs(cutoff) + np.abs(prices * model.demands).sum())
        bound = (
            paid
            - rounding
            + beam_search(beam, cutoff + 2 * rounding - paid, slack, breadth.proving, self._stop)
        )
        work = 2000 + cells // 200 + int(beam.firsts.max()) * (30 + len(rooms)) // 400
        if beam.homes[0] < 0:
            return _Swept(bound, None, work)
        homes[customers[beam.homes]] = lanes[beam.homes]
        return _Swept(bound, homes, work)

    def _limits(self, watched: Bools, places: Ints, settled: Ints, lanes: Ints) -> tuple[Ints, Ints]:
        """By place, the least and the most units that a site may take on these lanes, beside the settled."""
        model, (loads, reached) = self._model, np.zeros((2, watched.sum() + 1), np.int64)
        for sums, some in (loads, settled), (reached, lanes):
            np.add.at(sums, places[model.sites[some]], self._demands[model.customers[some]])
        most = 2 * float(model.demands.sum())
        minimums = (
            np.ceil(np.minimum(model.minimums[watched], most) / self._unit).astype(np.int64) - self._play
        )
        rooms = np.floor(model.capacities[watched] / self._unit).astype(np.int64) + self._play
        return np.append(0, minimums - loads[1:]), np.minimum(
            np.append(reached[0], rooms - loads[1:]), reached
        )


def _offered(model: SourcingModel, offer: _Offer, watched: Bools) -> _Offer:
    """A customer's cheapest lane to a site that is not watched stands in for the dearer ones.

    But a dearer lane may be needed to reach a minimum.
    """
    sites, customers = model.sites[offer.lanes], model.customers[offer.lanes]
    places, easy = np.arange(len(sites)), np.flatnonzero(~watched[sites])
    stand_ins = np.full(len(model.demands), len(sites))
    np.minimum.at(stand_ins, customers[easy], easy)
    kept = (places <= stand_ins[customers]) | (watched & (model.minimums > 0))[sites]
    doubts, bounds = offer.doubts.copy(), offer.bounds.copy()
    for values in doubts, bounds:
        np.minimum.at(values, stand_ins[customers[~kept]], values[~kept])
    return _Offer(offer.lanes[kept], doubts[kept], bounds[kept])


def _likeliest(model: SourcingModel, offer: _Offer, more: int) -> tuple[_Offer, float]:
    """Each customer's likeliest lane and so many more; and a bound on the plans that use another."""
    customers = model.customers[offer.lanes]
    order = np.lexsort((offer.doubts, customers))
    ranks = np.arange(len(order)) - np.searchsorted(customers, customers)
    others = order[(ranks > 0) & (ranks < _LANES_A_CUSTOMER)]
    kept, more = np.zeros(len(order), bool), more + int((offer.doubts[others] < -0.1 * _USED).sum())
    kept[order[ranks == 0]] = kept[others[np.argsort(offer.doubts[others], kind="stable")[:more]]] = True
    left_out = float(offer.bounds[~kept].min(initial=np.inf))
    return _Offer(offer.lanes[kept], offer.doubts[kept], offer.bounds[kept]), left_out


def _order(
    model: SourcingModel, lanes: Ints, places: Ints, doubts: Floats, random: np.random.Generator
) -> Ints:
    """Site after site, so that few are part filled at any time; and a site's large customers first."""
    customers = np.unique(model.customers[lanes], return_inverse=True)[1]
    scale = float(np.sort(doubts)[min(customers[-1] + 100, len(doubts) - 1)])
    likely = np.zeros((customers[-1] + 1, places.max() + 1))
    likely[customers, places[model.sites[lanes]]] = 1e-6 + np.exp(-np.maximum(doubts, 0) / max(scale, 1e-100))
    likely = likely[:, 1:] / likely[:, 1:].max(axis=1, keepdims=True)
    ties = np.rint(255 * likely.T) @ np.rint(255 * likely)  # Whole numbers have exact sums on any threads.
    np.fill_diagonal(ties, 0)
    ranks, tied, all_ties = np.full(len(ties), -1), np.zeros(len(ties)), ties.sum(axis=0) + 1
    for rank, luck in enumerate(random.uniform(0.7, 1, ties.shape)):
        site = np.where(ranks < 0, (tied + 1) / all_ties * luck, -1).argmax()
        ranks[site], tied = rank, tied + ties[site]
    turns = np.where(likely > 0, ranks, len(ranks)).min(axis=1)
    return np.lexsort((customers, -model.demands[model.customers[lanes]], turns[customers]))


def _records(sites: Ints, demands: Ints, minimums: Ints, rooms: Ints, cells: int) -> tuple[Records, int]:
    """The lanes as the kernel reads them, but for their costs; and the size of their table."""
    shifts = np.frexp(rooms * float(len(sites)) / cells)[1].clip(0).astype(np.int64)
    shifts[0] = 62
    lengths, counts = (rooms >> shifts) + 1, np.bincount(sites, minlength=len(rooms))
    ends, order = np.cumsum(lengths * (counts + 1)), np.argsort(sites, kind="stable")
    last, sums = np.cumsum(counts)[sites[order]] - 1, np.cumsum(demands[order])
    records = np.zeros(len(sites), LANE)
    records["later"][order] = sums[last] - sums
    records["after"][order] = ends[sites[order]] - lengths[sites[order]] * (1 + last - np.arange(len(order)))
    records["before"], records["shift"] = records["after"] - lengths[sites], shifts[sites]
    records["site"], records["demand"] = sites, demands
    records["minimum"], records["capacity"] = minimums[sites], rooms[sites]
    records["salt"] = np.random.default_rng(0).integers(2**63, size=len(rooms))[sites]
    return records, int(ends[-1])
