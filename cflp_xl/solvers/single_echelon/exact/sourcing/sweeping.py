"""Assigning customers to a given set of open sites by beam search, for a plan and for a bound.

This prepares the input of the kernel in `beam`, a dynamic program over the sites' loads. Only the sites that
are near a limit are watched. The others act as one site without limits, which is a relaxation: if its best
plan breaks the limit of a site, that site is watched too and the search is repeated.
"""

from typing import NamedTuple

import numpy as np

from cflp_xl.model.arrays import Bools, Floats, Ints
from cflp_xl.solvers.kernels.jit import Array, Records
from cflp_xl.solvers.single_echelon.base.lanes import best_of_each
from cflp_xl.solvers.single_echelon.exact.sourcing.model import divisor
from cflp_xl.solvers.single_echelon.exact.sourcing.nodes import Relaxed
from cflp_xl.solvers.single_echelon.exact.sourcing.plans import Plan, plan_on_lanes
from cflp_xl.solvers.single_echelon.kernels.sourcing.beam import LANE, beam_search, new_beam
from cflp_xl.solvers.single_echelon.kernels.sourcing.narrowing import SourcingModel

_TABLE_CELLS_PER_STATE = 8
_MAX_WATCHED_SITES = 64
_MAX_LANES_PER_CUSTOMER = 8
_MAX_TRIES = 4  # Each watches more sites.
_PROOF_TURNS = 20  # A proof may spend all its states in so many turns.
_USED_LANE_BONUS = 1e-9  # A lane that the relaxation uses has a penalty below 0, by its share of this.


class Breadth(NamedTuple):
    """How much a sweep may try."""

    lanes: int  # Beyond one for each customer.
    states: int  # In all the steps of the beam search together.
    proving: bool  # Whether the aim is a bound rather than a plan.


class _Offer(NamedTuple):
    """The lanes that the beam search may use."""

    lanes: Ints  # By customer and then by rising cost.
    penalties: Floats  # How unlikely each is.
    bounds: Floats  # On the plans that use it.


class _Swept(NamedTuple):
    """The result of one beam search."""

    bound: float  # On the node's plans with these sites.
    homes: Ints | None = None  # Within the limits of the watched sites.
    work: int = 0


class Sweeper:
    """Runs sweeps for one model. It counts demand in whole units, so that equal loads are exactly equal."""

    def __init__(self, model: SourcingModel, stop: Array) -> None:
        self._model, self._stop = model, stop
        unit = divisor(model.demands)
        self._unit = unit or float(model.demands.sum()) / 2**50
        self._rounding_slack = 0 if unit else len(model.demands)  # What rounding to units may do to a load.
        self._demands = np.maximum(np.rint(model.demands / self._unit), 1).astype(np.int64)

    def sweep(
        self, relaxed: Relaxed, chosen: Array, cutoff: float, breadth: Breadth, seed: int
    ) -> tuple[Plan | None, float, int]:
        """Assign the node's customers to the chosen sites.

        Returns a plan if one is found, a lower bound on the node's plans with these sites, and the work done.
        """
        model, random = self._model, np.random.default_rng(seed)
        usable = chosen[model.sites[relaxed.lanes]] > 0
        lanes, usage, bounds = relaxed.lanes[usable], relaxed.usage[usable], relaxed.lane_bounds[usable]
        customers = model.customers[lanes]
        if not np.bincount(customers, minlength=len(model.demands)).all():
            return None, cutoff, 0
        shares = (usage + 1e-9) / np.bincount(customers, usage + 1e-9)[customers]
        watched = self._near_a_limit(chosen, lanes, shares, 2 * float(model.demands.mean()))
        excess = (bounds - bounds.min()) * random.uniform(0.5, 1, len(lanes))
        penalties = np.where(shares < 0.05, excess, 0.0) - _USED_LANE_BONUS * shares
        bound, work = relaxed.node.bound, 0
        for _ in range(_MAX_TRIES):
            if watched.sum() > _MAX_WATCHED_SITES:
                break
            offer = _without_dominated_lanes(model, _Offer(lanes, penalties, bounds), watched)
            offer, left_out = _likeliest(model, offer, breadth.lanes)
            swept = self._run_beam_search(
                offer, relaxed.node.prices, chosen, watched, cutoff, breadth, random
            )
            bound, work = max(bound, min(swept.bound, left_out)), work + swept.work
            if swept.homes is None:
                break
            broken = self._near_a_limit(chosen, swept.homes, shares=1.0, margin=0.0) & ~watched
            if not broken.any():
                return plan_on_lanes(model, chosen, swept.homes), bound, work
            watched |= broken
        return None, bound, work

    def _near_a_limit(self, chosen: Array, lanes: Ints, shares: Floats | float, margin: float) -> Bools:
        """The chosen sites whose load on these lanes is within `margin` of a limit, or past it."""
        model = self._model
        loads = np.bincount(model.sites[lanes], shares * model.demands[model.customers[lanes]], len(chosen))
        low = (model.minimums > 0) & (loads - margin < model.minimums)
        return (chosen > 0) & (low | (loads + margin > model.capacities))

    def _run_beam_search(
        self,
        offer: _Offer,
        prices: Floats,
        chosen: Array,
        watched: Bools,
        cutoff: float,
        breadth: Breadth,
        random: np.random.Generator,
    ) -> _Swept:
        """Search the offered lanes, within the limits of the watched sites.

        A customer with one lane is settled.
        """
        model, customers = self._model, self._model.customers[offer.lanes]
        homes, counts = offer.lanes[best_of_each(customers, -offer.penalties)], np.bincount(customers)
        has_choice, settled = counts[customers] > 1, homes[counts == 1]
        lanes, customers = offer.lanes[has_choice], customers[has_choice]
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
        lanes = lanes[_order(model, lanes, places, offer.penalties[has_choice], random)]
        customers = model.customers[lanes]
        records, cells = _records(
            places[model.sites[lanes]],
            self._demands[customers],
            minimums,
            rooms,
            _TABLE_CELLS_PER_STATE * breadth.states,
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
        """The least and the most units that each watched site may take on these lanes, beside its settled
        load.

        The arrays are indexed by `places`, where 0 stands for all the unwatched sites.
        """
        model, (loads, reached) = self._model, np.zeros((2, watched.sum() + 1), np.int64)
        for sums, these_lanes in (loads, settled), (reached, lanes):
            np.add.at(sums, places[model.sites[these_lanes]], self._demands[model.customers[these_lanes]])
        most = 2 * float(model.demands.sum())
        minimums = (
            np.ceil(np.minimum(model.minimums[watched], most) / self._unit).astype(np.int64)
            - self._rounding_slack
        )
        rooms = np.floor(model.capacities[watched] / self._unit).astype(np.int64) + self._rounding_slack
        return np.append(0, minimums - loads[1:]), np.minimum(
            np.append(reached[0], rooms - loads[1:]), reached
        )


def _without_dominated_lanes(model: SourcingModel, offer: _Offer, watched: Bools) -> _Offer:
    """Drop each customer's lanes that are dearer than its cheapest lane to an unwatched site.

    A dearer lane stays if its site may need it to reach a minimum.
    """
    sites, customers = model.sites[offer.lanes], model.customers[offer.lanes]
    places, unwatched = np.arange(len(sites)), np.flatnonzero(~watched[sites])
    cheapest_unwatched = np.full(len(model.demands), len(sites))
    np.minimum.at(cheapest_unwatched, customers[unwatched], unwatched)
    kept = (places <= cheapest_unwatched[customers]) | (watched & (model.minimums > 0))[sites]
    penalties, bounds = offer.penalties.copy(), offer.bounds.copy()
    for values in penalties, bounds:
        np.minimum.at(values, cheapest_unwatched[customers[~kept]], values[~kept])
    return _Offer(offer.lanes[kept], penalties[kept], bounds[kept])


def _likeliest(model: SourcingModel, offer: _Offer, more: int) -> tuple[_Offer, float]:
    """Keep each customer's likeliest lane and so many `more`.

    Also returns a bound on the plans that use another.
    """
    customers = model.customers[offer.lanes]
    order = np.lexsort((offer.penalties, customers))
    ranks = np.arange(len(order)) - np.searchsorted(customers, customers)
    others = order[(ranks > 0) & (ranks < _MAX_LANES_PER_CUSTOMER)]
    kept = np.zeros(len(order), bool)
    more = more + int((offer.penalties[others] < -0.1 * _USED_LANE_BONUS).sum())
    kept[order[ranks == 0]] = kept[others[np.argsort(offer.penalties[others], kind="stable")[:more]]] = True
    left_out = float(offer.bounds[~kept].min(initial=np.inf))
    return _Offer(offer.lanes[kept], offer.penalties[kept], offer.bounds[kept]), left_out


def _order(
    model: SourcingModel, lanes: Ints, places: Ints, penalties: Floats, random: np.random.Generator
) -> Ints:
    """The order in which to decide the lanes: site after site, and each site's large customers first.

    Few sites are then partly filled at any time, which keeps the number of states small.
    """
    customers = np.unique(model.customers[lanes], return_inverse=True)[1]
    scale = float(np.sort(penalties)[min(customers[-1] + 100, len(penalties) - 1)])
    likely = np.zeros((customers[-1] + 1, places.max() + 1))
    likely[customers, places[model.sites[lanes]]] = 1e-6 + np.exp(
        -np.maximum(penalties, 0) / max(scale, 1e-100)
    )
    likely = likely[:, 1:] / likely[:, 1:].max(axis=1, keepdims=True)
    ties = np.rint(255 * likely.T) @ np.rint(255 * likely)  # Whole numbers have exact sums on any threads.
    np.fill_diagonal(ties, 0)
    ranks, tied, all_ties = np.full(len(ties), -1), np.zeros(len(ties)), ties.sum(axis=0) + 1
    for rank, noise in enumerate(random.uniform(0.7, 1, ties.shape)):
        site = np.where(ranks < 0, (tied + 1) / all_ties * noise, -1).argmax()
        ranks[site], tied = rank, tied + ties[site]
    turns = np.where(likely > 0, ranks, len(ranks)).min(axis=1)
    return np.lexsort((customers, -model.demands[model.customers[lanes]], turns[customers]))


def _records(sites: Ints, demands: Ints, minimums: Ints, rooms: Ints, cells: int) -> tuple[Records, int]:
    """The lanes as the kernel reads them, without their costs, and the size of the table that they need."""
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
