"""Finds the fewest candidate places that reach enough demand: a covering problem, for the exact solver.

Customers' own places are poor candidates for this, since one site half-way between two towns may reach both.
Any site can slide, losing no customer, until two customers stand on the rim of its circle (Church, 1984). So
such points are candidates too, as many as there is room for.

Only two targets are honoured: the shortest radius that must hold all demand, and the first that must hold a
share. Dropping targets never needs more sites, so the lower bound holds under the others too.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from cflp_xl.analysis.greenfield.clock import Clock
from cflp_xl.analysis.greenfield.market import Market, Target, cluster, within
from cflp_xl.analysis.greenfield.space import norms
from cflp_xl.model import InfeasibleError, Interrupted, Lanes, NoPlanError, Problem, Rules
from cflp_xl.model.arrays import Bools, Floats, Ints

_MAX_CUSTOMER_CANDIDATES = 1500
_MAX_RIM_CELLS = 4_000_000  # Points on rims, times customers.
_MAX_CELLS = 15_000_000
_MAX_LANES = 1_000_000
_BLOCK_SIZE = 512
_SLACK = 1e-9  # Keeps a customer on the rim within it, however that is rounded.


class Cover(NamedTuple):
    """The fewest `centres` found. It is proven that fewer than `least` of the `candidates` will not do."""

    centres: Floats
    candidates: int
    least: int


def fewest(
    market: Market, start: Floats, enough: int, clock: Clock, on_better: Callable[[Floats], object]
) -> Cover:
    """Find the fewest centres that give the service.

    Args:
        market: The customers, with their service targets.
        start: Centres that give the service.
        enough: The search ends once this many centres will do.
        clock: The time allowed.
        on_better: Called with the best centres after each solve, and after Ctrl-C.
    """
    if all((market.kept_lengths <= target.edge).all() for target in market.targets):
        return Cover(start, 0, 0)
    if not clock.check_in():
        return Cover(start, 0, 0)
    table = _CoverageTable(market, start, clock)
    best, least, too_few = start, 0, enough - 1
    while len(best) > too_few + 1 and clock.check_in():
        if table.allowed_miss:  # Search on the number of centres, a quarter of the way down at a time.
            most, share = max(too_few + 1, (too_few + 3 * len(best)) // 4), 0.5
        else:  # Set covering minimises that number in one solve.
            most, share = len(best), 1.0
        try:
            plan = clock.share(share).solve(table.problem(most))
        except Interrupted as stop:
            on_better(table.places[stop.solution.open])
            raise
        except (InfeasibleError, NoPlanError) as error:
            too_few = most
            if isinstance(error, InfeasibleError):
                least = most + 1
            continue
        found, bound = table.places[plan.open], plan.lower_bound or 0.0
        if not table.allowed_miss:
            best, least, too_few = min(found, best, key=len), int(np.ceil(bound - 1e-6)), most
        elif plan.cost <= table.allowed_miss:
            best = found
        else:
            too_few = most
            if bound > table.allowed_miss:
                least = most + 1
        on_better(best)
    return Cover(best, table.considered, least)


class _CoverageTable:
    """Which candidates cover which of the customers that the kept sites leave uncovered.

    Attributes:
        places: The candidates.
        allowed_miss: The demand that may be beyond the radius. 0 makes it a set covering problem.
        considered: How many candidates a proof speaks for, those dropped as dominated included.
    """

    def __init__(self, market: Market, start: Floats, clock: Clock) -> None:
        for_all = min((target for target in market.targets if target.share == 1), default=Target(np.inf, 1))
        partial_targets = (
            target for target in market.targets if target.share < 1 and target.radius < for_all.radius
        )
        for_share = next(
            (target for target in partial_targets if (market.kept_lengths > target.edge).any()), for_all
        )
        self.allowed_miss = float(market.allowances[1 + market.targets.index(for_share)])
        self._uncovered = uncovered = market.part(market.kept_lengths > for_share.edge)
        self._shortage = np.where(uncovered.kept_lengths <= for_all.edge, 1.0, np.inf)
        targets = [target for target in dict.fromkeys([for_share, for_all]) if target.radius < np.inf]
        rims = [
            _rim_candidates(uncovered, target.radius, _MAX_RIM_CELLS // len(targets)) for target in targets
        ]
        places = np.vstack([start, _customer_candidates(uncovered), *rims])
        reaches = [within(market.space, places, uncovered.points, target.edge) for target in targets]
        useful = _undominated(np.hstack(reaches), clock) if any(map(len, rims)) else np.arange(len(places))
        taken = _within_lane_limit(useful, reaches[-1], len(start))
        self.considered = len(places) if len(taken) >= len(useful) else len(taken)
        self.places, self._near, self._allowed = places[taken], reaches[0][taken], reaches[-1][taken]

    def problem(self, most: int) -> Problem:
        """State the choice of at most `most` candidates as a Problem.

        Its cost is the demand beyond the radius or, if none may be missed, the number of sites.
        """
        (m, n), (sites, customers) = self._near.shape, np.nonzero(self._allowed)
        costs = Lanes.listed((m, n), sites, customers, ~self._near[sites, customers])
        if not self.allowed_miss:
            return Problem(costs, np.full(m, np.inf), np.ones(n), np.ones(m))
        rules = Rules(max_sites=most, shortage_costs=self._shortage.tolist())
        return Problem(costs, np.full(m, np.inf), self._uncovered.weights, np.zeros(m), rules=rules)


def _customer_candidates(market: Market) -> Floats:
    """Return the customers' own places, or an evenly spread sample if there are too many."""
    room = min(_MAX_CUSTOMER_CANDIDATES, max(_MAX_CELLS // max(len(market), 1), 100))
    if len(market) <= room:
        return market.points
    return market.points[cluster(market.points, np.ones(len(market)), room)[0]]


def _rim_candidates(market: Market, radius: float, cells: int) -> Floats:
    """For pairs of customers, return the point left of their line that has both at the `radius`.

    The pairs are sampled, so that candidates times customers stays within `cells`.
    """
    space = market.space
    if not 1 < len(market) <= _MAX_CUSTOMER_CANDIDATES:
        return market.points[:0]
    pairs = KDTree(market.points).query_pairs(space.chord(2 * radius * (1 + _SLACK)), output_type="ndarray")
    pairs = pairs[np.random.default_rng(0).permutation(len(pairs))[: cells // len(market)]]
    first_points, second_points = market.points[pairs[:, 0]], market.points[pairs[:, 1]]
    middles = space.moved(first_points, space.offsets(first_points, second_points) / 2)
    ahead = space.offsets(middles, second_points)
    halves = np.maximum(norms(ahead), 1e-300)
    heights = space.other_leg(radius * (1 - _SLACK), halves)
    return space.moved(middles, space.turned(middles, ahead / halves[:, None]) * heights[:, None])


def _undominated(reaches: Bools, clock: Clock) -> Ints:
    """Return the candidates whose customers no other candidate all reaches.

    If the time runs out, those not yet examined are returned too.
    """
    sizes = reaches.sum(axis=1)
    order, kept = np.argsort(-sizes, kind="stable"), np.zeros(0, np.int64)
    for first in range(0, len(order), _BLOCK_SIZE):
        if not clock.check_in():
            return np.append(kept, order[first:])
        block = order[first : first + _BLOCK_SIZE]
        rivals = np.append(kept, block)
        shared = reaches[block].astype(np.float32) @ reaches[rivals].T.astype(np.float32)
        first_as_good = (shared == sizes[block, None]).argmax(axis=1)
        kept = np.append(kept, block[rivals[first_as_good] == block])
    return kept


def _within_lane_limit(useful: Ints, allowed: Bools, start_count: int) -> Ints:
    """Return `useful` or, if that makes too many lanes, a sample of it.

    A sample includes the first `start_count` candidates, which are known to give the service.
    """
    sizes = allowed[useful].sum(axis=1)
    if sizes.sum() <= _MAX_LANES:
        return useful
    order = np.random.default_rng(0).permutation(len(useful))
    return np.union1d(np.arange(start_count), useful[order[np.cumsum(sizes[order]) <= _MAX_LANES]])
