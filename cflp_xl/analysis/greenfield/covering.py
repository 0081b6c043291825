"""The fewest candidate places that reach enough demand, by our exact solver.

Customers' own places are poor candidates for this: one site half-way between two towns may reach both. Any
site can slide, losing no customer, until two stand on its rim (Church, 1984). So such points are candidates
too, as many as there is room for.

It honours the shortest radius that must hold all, and the first that must hold a share. Fewer rules need no
more sites, so what it proves holds under the others too.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from cflp_xl.analysis.greenfield.clock import Clock
from cflp_xl.analysis.greenfield.market import Market, Target, gather, within
from cflp_xl.analysis.greenfield.space import norms
from cflp_xl.model import InfeasibleError, Interrupted, Lanes, NoPlanError, Problem, Rules, Solution
from cflp_xl.model.arrays import Bools, Floats, Ints

_MOST_PLACES = 1500
_MOST_RIM_CELLS = 4_000_000  # Points on rims, times customers.
_MOST_CELLS = 15_000_000
_MOST_LANES = 1_000_000
_BLOCK = 512
_SLACK = 1e-9  # Keeps a customer on the rim within it, however that is rounded.


class Cover(NamedTuple):
    """Fewer than `least` of the `candidates` cannot give the service."""

    centres: Floats
    candidates: int
    least: int


def fewest(
    market: Market, start: Floats, enough: int, clock: Clock, keep: Callable[[Floats], object]
) -> Cover:
    """`start` gives the service. It ends once `enough` centres do, and `keep` is shown each better set."""
    if all((market.ceilings <= one.edge).all() for one in market.targets):
        return Cover(start, 0, 0)
    if not clock.runs():
        return Cover(start, 0, 0)
    table = _Table(market, start, clock)
    best, least, failed = start, 0, enough - 1
    while len(best) > failed + 1 and clock.runs():
        most = max(failed + 1, (failed + 3 * len(best)) // 4) if table.spare else len(best)
        try:
            plan = clock.share(0.5 if table.spare else 1).solve(table.problem(most))
        except Interrupted as stop:
            keep(table.places[stop.solution.open])
            raise
        except (InfeasibleError, NoPlanError) as error:
            failed, least = most, most + 1 if isinstance(error, InfeasibleError) else least
            continue
        best, least, failed = _learnt(table, plan, most, best, least, failed)
        keep(best)
    return Cover(best, table.considered, least)


def _learnt(
    table: "_Table", plan: Solution, most: int, best: Floats, least: int, failed: int
) -> tuple[Floats, int, int]:
    found, bound = table.places[plan.open], plan.lower_bound or 0.0
    if not table.spare:
        return min(found, best, key=len), int(np.ceil(bound - 1e-6)), most
    if plan.cost <= table.spare:
        return found, least, failed
    return best, most + 1 if bound > table.spare else least, most


class _Table:
    """Which candidates are `near` to each customer that kept sites leave, and which may serve it at all."""

    def __init__(self, market: Market, start: Floats, clock: Clock) -> None:
        whole = min((one for one in market.targets if one.share == 1), default=Target(np.inf, 1))
        shares = (one for one in market.targets if one.share < 1 and one.radius < whole.radius)
        share = next((one for one in shares if (market.ceilings > one.edge).any()), whole)
        self.spare = float(market.allowances[1 + market.targets.index(share)])
        self._left = left = market.part(market.ceilings > share.edge)
        self._shortage = np.where(left.ceilings <= whole.edge, 1.0, np.inf)
        targets = [one for one in dict.fromkeys([share, whole]) if one.radius < np.inf]
        rims = [_on_rims(left, one.radius, _MOST_RIM_CELLS // len(targets)) for one in targets]
        places = np.vstack([start, _spread(left), *rims])
        reaches = [within(market.space, places, left.points, one.edge) for one in targets]
        useful = _maximal(np.hstack(reaches), clock) if any(map(len, rims)) else np.arange(len(places))
        taken = _affordable(useful, reaches[-1], len(start))
        self.considered = len(places) if len(taken) >= len(useful) else len(taken)
        self.places, self._near, self._allowed = places[taken], reaches[0][taken], reaches[-1][taken]

    def problem(self, most: int) -> Problem:
        """The cost is the demand that is not near or, with none to `spare`, the number of sites."""
        (m, n), (sites, customers) = self._near.shape, np.nonzero(self._allowed)
        costs = Lanes.listed((m, n), sites, customers, ~self._near[sites, customers])
        if not self.spare:
            return Problem(costs, np.full(m, np.inf), np.ones(n), np.ones(m))
        rules = Rules(max_sites=most, shortage_costs=self._shortage.tolist())
        return Problem(costs, np.full(m, np.inf), self._left.weights, np.zeros(m), rules=rules)


def _spread(market: Market) -> Floats:
    """The customers' own places, or as many as there is room for, evenly."""
    room = min(_MOST_PLACES, max(_MOST_CELLS // max(len(market), 1), 100))
    if len(market) <= room:
        return market.points
    return market.points[gather(market.points, np.ones(len(market)), room)[0]]


def _on_rims(market: Market, radius: float, cells: int) -> Floats:
    """For each two customers, the point to the left of their line that has both at the `radius`."""
    space = market.space
    if not 1 < len(market) <= _MOST_PLACES:
        return market.points[:0]
    pairs = KDTree(market.points).query_pairs(space.chord(2 * radius * (1 + _SLACK)), output_type="ndarray")
    pairs = pairs[np.random.default_rng(0).permutation(len(pairs))[: cells // len(market)]]
    ones, others = market.points[pairs[:, 0]], market.points[pairs[:, 1]]
    middles = space.moved(ones, space.offsets(ones, others) / 2)
    ahead = space.offsets(middles, others)
    halves = np.maximum(norms(ahead), 1e-300)
    heights = space.other_leg(radius * (1 - _SLACK), halves)
    return space.moved(middles, space.turned(middles, ahead / halves[:, None]) * heights[:, None])


def _maximal(reaches: Bools, clock: Clock) -> Ints:
    """The candidates that reach customers whom no one other reaches all of."""
    sizes = reaches.sum(axis=1)
    order, kept = np.argsort(-sizes, kind="stable"), np.zeros(0, np.int64)
    for first in range(0, len(order), _BLOCK):
        if not clock.runs():
            return np.append(kept, order[first:])
        block = order[first : first + _BLOCK]
        rivals = np.append(kept, block)
        shared = reaches[block].astype(np.float32) @ reaches[rivals].T.astype(np.float32)
        first_as_good = (shared == sizes[block, None]).argmax(axis=1)
        kept = np.append(kept, block[rivals[first_as_good] == block])
    return kept


def _affordable(useful: Ints, allowed: Bools, firsts: int) -> Ints:
    """All of them, or else a sample with few enough lanes, and the first candidates, which make a plan."""
    sizes = allowed[useful].sum(axis=1)
    if sizes.sum() <= _MOST_LANES:
        return useful
    order = np.random.default_rng(0).permutation(len(useful))
    return np.union1d(np.arange(firsts), useful[order[np.cumsum(sizes[order]) <= _MOST_LANES]])
