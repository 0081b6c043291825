"""A district of a plan, as an instance of its own: some neighbouring open sites and what they ship.

The closed sites near by may take their places, and the open sites around them offer their spare room.
Districts that do not overlap are searched side by side, and the changes that pay are made together.
"""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from cflp_xl.model.arrays import Bools, Floats, Ints
from cflp_xl.solvers.kernels.instance import FREE, OPEN, Instance
from cflp_xl.solvers.kernels.jit import Array
from cflp_xl.solvers.single_echelon.base.job import costed, in_needed_group, shipments
from cflp_xl.solvers.single_echelon.base.lanes import BySite, listed, spans, with_lanes
from cflp_xl.solvers.single_echelon.base.selection import allowed
from cflp_xl.solvers.single_echelon.kernels.transport.simplex import Incumbent

_SIZE = 6  # Open sites in a district, at first.
_CANDIDATES = 12  # Closed sites, for each open one.
_SAMPLE = 200  # Of the customers, to find a district's neighbours by.


class District(NamedTuple):
    instance: Instance
    sites: Ints  # Their numbers in the whole instance.
    chosen: Array  # In the plan.
    cost: float  # Likewise.


class Saving(NamedTuple):
    money: float
    flips: Ints  # The sites that must open or close for it.
    proven: bool  # That the district can save no more.


class Reworker:
    """`search` gives a better plan for a district, and whether it is the best. `each` runs tasks."""

    def __init__(
        self,
        instance: Instance,
        search: Callable[[Instance, Incumbent], tuple[Incumbent, bool]],
        each: Callable[[list[Callable[[], Saving]]], list[Saving]],
        stop: Array,
    ) -> None:
        self._instance, self._search, self._each, self._stop = instance, search, each, stop
        self._random, self.size = np.random.default_rng(0), _SIZE

    def rework(self, plan: Incumbent, movable: Array, most: int) -> Incumbent:
        """The plan after searching up to `most` districts. If none can save, the next ones are larger."""
        size, atlas = min(self.size, int(plan.chosen.sum()) // 2), _Map(self._instance, plan, movable)
        cuts = list(islice(atlas.cut(size, self._random), most)) if size > 2 else []
        found = self._each([partial(self._saving, atlas, inside, len(cuts)) for inside in cuts])
        savings = sorted((each for each in found if each.money > 0), key=lambda each: -each.money)
        if found and not savings:
            self.size = size + 2 if all(each.proven for each in found) else max(_SIZE, size - 1)
        while savings:  # Two districts may have counted on the same spare room.
            changed = np.zeros(len(plan.chosen), bool)
            for saving in savings:
                changed[saving.flips] |= not changed[saving.flips].any()
            if allowed(self._instance, plan.chosen ^ changed):
                better = costed(self._instance, plan.chosen ^ changed, self._stop, plan)
                if better.cost[0] < plan.cost[0]:
                    return better
            savings = savings[: len(savings) // 2]
        return plan

    def _saving(self, atlas: "_Map", inside: Bools, parts: int) -> Saving:
        district = None if self._stop[0] else atlas.district(inside, parts)
        first = district and costed(district.instance, district.chosen, self._stop)
        if not (district and first and first.cost[0] < np.inf):
            return Saving(0.0, np.zeros(0, np.int64), False)
        best, proven = self._search(district.instance, first)
        money = district.cost - float(best.cost[0]) - 1e-9 * abs(district.cost)
        return Saving(money, district.sites[best.chosen != district.chosen], proven)


class _Map:
    """A plan, to be cut into districts. Only sites that are FREE in `movable` may open."""

    def __init__(self, instance: Instance, plan: Incumbent, movable: Array) -> None:
        self._instance, self._open = instance, plan.chosen == OPEN
        self._sites, self._customers, self._amounts, self._costs = shipments(instance, plan.nodes)
        self._room = instance.capacities - np.bincount(self._sites, self._amounts, len(self._open))
        self._closed = (movable == FREE) & ~self._open
        self._depth = max(48, 6 * len(self._open) // max(1, int(self._open.sum())))  # Lanes of a customer.

    def cut(self, size: int, random: np.random.Generator) -> Iterator[Bools]:
        """Sets of up to `size` neighbouring open sites, which do not overlap."""
        left = self._open & (self._instance.forced == FREE)
        for seed in random.permutation(np.flatnonzero(left)):
            inside = np.arange(len(left)) == seed
            while left[seed] and (count := int(inside.sum())) < size:
                customers = self._customers[inside[self._sites]]
                ties = self._ties(customers[:: 1 + len(customers) // _SAMPLE])
                ties = ties * (left & ~inside) * random.uniform(0.5, 1, len(left))
                if not ties.any():
                    break
                inside[_largest(ties, min(count, size - count))] = True
            if left[seed] and 2 * inside.sum() >= size:
                left &= ~inside
                yield inside

    def district(self, inside: Bools, parts: int) -> District | None:
        """The district of these sites. It may use one of `parts` shares of the leeway in their number."""
        whole, own = self._instance, inside[self._sites]
        customers, places = np.unique(self._customers[own], return_inverse=True)
        if not len(customers):
            return None
        taken = np.isin(whole.groups, whole.groups[self._open & ~inside & (whole.groups >= 0)])
        ties = self._ties(customers)
        around = self._open & ~inside & (self._room > 1e-9 * whole.total_demand) & (ties > 0)
        free = inside.copy()
        free[_largest(ties * (self._closed & ~taken), _CANDIDATES * int(inside.sum()))] = True
        sites = np.flatnonzero(free | around)
        demands = np.bincount(places, self._amounts[own])
        total, opened = float(demands.sum()), int(self._open[: whole.sites].sum())
        count = int((inside | around).sum())
        instance = with_lanes(
            self._lanes(sites, customers),
            capacities=np.minimum(np.where(free, whole.capacities, self._room)[sites], total),
            minimums=(whole.minimums * free)[sites],
            demands=demands,
            fixed=(whole.fixed * free)[sites],
            forced=np.where(free[sites], FREE, OPEN).astype(np.uint8),
            **_groups(np.where(free, whole.groups, -1)[sites], in_needed_group(whole)[sites]),
            sites=len(sites),
            min_sites=max(0, count - (opened - whole.min_sites) // parts),
            max_sites=min(len(sites), count + (whole.max_sites - opened) // parts),
            total_demand=total,
        )
        cost = whole.fixed[inside].sum() + (self._amounts[own] * self._costs[own]).sum()
        return District(instance, sites, self._open[sites].astype(np.uint8), float(cost))

    def _ties(self, customers: Ints) -> Floats:
        """How near each site is to these customers."""
        whole = self._instance
        lanes, places = spans(whole.starts, customers, self._depth)
        ranks = lanes - whole.starts[customers][places]
        return np.bincount(whole.nearest[lanes], 1 / (ranks + 2), len(self._open)).astype(np.float64)

    def _lanes(self, sites: Ints, customers: Ints) -> BySite:
        whole, numbers = self._instance, np.full(len(self._open), -1)
        numbers[sites] = np.arange(len(sites))
        lanes, places = spans(whole.starts, customers, 2 * self._depth)
        kept = numbers[whole.nearest[lanes]] >= 0
        lanes, places = lanes[kept], places[kept]
        return listed(len(sites), numbers[whole.nearest[lanes]], places, whole.nearest_costs[lanes])


def _largest(values: Floats, count: int) -> Ints:
    """The places of up to `count` values above 0."""
    places = np.flatnonzero(values > 0)
    return places[np.argsort(-values[places], kind="stable")[:count]]


def _groups(groups: Ints, needed: Bools) -> dict[str, Any]:
    """The fields for these groups, numbered afresh."""
    numbers, siblings, needs = np.full(len(groups), -1), np.arange(len(groups)), []
    for number, group in enumerate(np.unique(groups[groups >= 0])):
        members = np.flatnonzero(groups == group)
        numbers[members], siblings[members] = number, np.roll(members, -1)
        needs.append(needed[members[0]])
    return {"groups": numbers, "siblings": siblings, "needed": np.array(needs, bool)}
