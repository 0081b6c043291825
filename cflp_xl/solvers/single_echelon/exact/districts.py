"""Large-neighbourhood search by districts: a few neighbouring open sites and their customers, solved alone.

The closed sites near by may take the open ones' places, and the open sites around them offer their spare
capacity. Districts that do not overlap are searched side by side, and the changes that pay are made together.
"""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from cflp_xl.model.arrays import Bools, Floats, Ints
from cflp_xl.solvers.kernels.instance import FREE, OPEN, Instance
from cflp_xl.solvers.kernels.jit import Array
from cflp_xl.solvers.single_echelon.base.job import evaluate_sites, in_needed_group, shipments
from cflp_xl.solvers.single_echelon.base.lanes import BySite, build_instance, by_site_from_list, lanes_of
from cflp_xl.solvers.single_echelon.base.selection import keeps_site_rules
from cflp_xl.solvers.single_echelon.kernels.transport.simplex import Incumbent

_FIRST_SIZE = 6  # Open sites in a district, at first.
_CANDIDATES_PER_OPEN_SITE = 12  # Closed sites that may replace it.
_SAMPLED_CUSTOMERS = 200  # For finding a district's neighbours.


class District(NamedTuple):
    """A part of a plan, as an instance of its own."""

    instance: Instance
    sites: Ints  # Their numbers in the whole instance.
    chosen: Array  # Which of them are open in the plan.
    cost: float  # What the district costs in the plan.


class Saving(NamedTuple):
    """What the search of one district found."""

    money: float
    flips: Ints  # The sites that must open or close for it.
    proven: bool  # That the district can save no more.


class DistrictImprover:
    """Improves plans by searching their districts.

    `search` returns a district's best plan found, and whether that is proven. `run_tasks` runs a list of
    tasks, perhaps in parallel.
    """

    def __init__(
        self,
        instance: Instance,
        search: Callable[[Instance, Incumbent], tuple[Incumbent, bool]],
        run_tasks: Callable[[list[Callable[[], Saving]]], list[Saving]],
        stop: Array,
    ) -> None:
        self._instance, self._search, self._run_tasks, self._stop = instance, search, run_tasks, stop
        self._random, self.size = np.random.default_rng(0), _FIRST_SIZE

    def rework(self, plan: Incumbent, movable: Array, max_districts: int) -> Incumbent:
        """The plan after searching up to `max_districts` of its districts.

        If they are all proven to save nothing, the next districts are made larger.
        """
        size, plan_map = min(self.size, int(plan.chosen.sum()) // 2), _PlanMap(self._instance, plan, movable)
        cuts = list(islice(plan_map.cut(size, self._random), max_districts)) if size > 2 else []
        found = self._run_tasks([partial(self._saving, plan_map, inside, len(cuts)) for inside in cuts])
        savings = sorted((saving for saving in found if saving.money > 0), key=lambda saving: -saving.money)
        if found and not savings:
            self.size = size + 2 if all(saving.proven for saving in found) else max(_FIRST_SIZE, size - 1)
        while savings:  # Two districts may have counted on the same spare room.
            changed = np.zeros(len(plan.chosen), bool)
            for saving in savings:
                if not changed[saving.flips].any():
                    changed[saving.flips] = True
            if keeps_site_rules(self._instance, plan.chosen ^ changed):
                better = evaluate_sites(self._instance, plan.chosen ^ changed, self._stop, plan)
                if better.cost[0] < plan.cost[0]:
                    return better
            savings = savings[: len(savings) // 2]
        return plan

    def _saving(self, plan_map: "_PlanMap", inside: Bools, parts: int) -> Saving:
        """Search the district of the sites `inside`, which is one of so many `parts`."""
        nothing = Saving(money=0.0, flips=np.zeros(0, np.int64), proven=False)
        district = None if self._stop[0] else plan_map.district(inside, parts)
        if district is None:
            return nothing
        first = evaluate_sites(district.instance, district.chosen, self._stop)
        if not first.cost[0] < np.inf:  # It is NaN if the solve was stopped.
            return nothing
        best, proven = self._search(district.instance, first)
        money = district.cost - float(best.cost[0]) - 1e-9 * abs(district.cost)
        return Saving(money, district.sites[best.chosen != district.chosen], proven)


class _PlanMap:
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
                nearness = self._nearness(customers[:: 1 + len(customers) // _SAMPLED_CUSTOMERS])
                nearness = nearness * (left & ~inside) * random.uniform(0.5, 1, len(left))
                if not nearness.any():
                    break
                inside[_largest(nearness, min(count, size - count))] = True
            if left[seed] and 2 * inside.sum() >= size:
                left &= ~inside
                yield inside

    def district(self, inside: Bools, parts: int) -> District | None:
        """The district of these sites. It may use one of `parts` shares of the leeway in their number."""
        whole, from_inside = self._instance, inside[self._sites]
        customers, places = np.unique(self._customers[from_inside], return_inverse=True)
        if not len(customers):
            return None
        taken = np.isin(whole.groups, whole.groups[self._open & ~inside & (whole.groups >= 0)])
        nearness = self._nearness(customers)
        around = self._open & ~inside & (self._room > 1e-9 * whole.total_demand) & (nearness > 0)
        free = inside.copy()
        free[_largest(nearness * (self._closed & ~taken), _CANDIDATES_PER_OPEN_SITE * int(inside.sum()))] = (
            True
        )
        sites = np.flatnonzero(free | around)
        demands = np.bincount(places, self._amounts[from_inside])
        total, opened = float(demands.sum()), int(self._open[: whole.sites].sum())
        count = int((inside | around).sum())
        instance = build_instance(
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
        cost = whole.fixed[inside].sum() + (self._amounts[from_inside] * self._costs[from_inside]).sum()
        return District(instance, sites, self._open[sites].astype(np.uint8), float(cost))

    def _nearness(self, customers: Ints) -> Floats:
        """How near each site is to these customers."""
        whole = self._instance
        lanes, places = lanes_of(whole.starts, customers, self._depth)
        ranks = lanes - whole.starts[customers][places]
        return np.bincount(whole.nearest[lanes], 1 / (ranks + 2), len(self._open)).astype(np.float64)

    def _lanes(self, sites: Ints, customers: Ints) -> BySite:
        """The cheaper lanes between these sites and customers, both renumbered from 0."""
        whole, numbers = self._instance, np.full(len(self._open), -1)
        numbers[sites] = np.arange(len(sites))
        lanes, places = lanes_of(whole.starts, customers, 2 * self._depth)
        kept = numbers[whole.nearest[lanes]] >= 0
        lanes, places = lanes[kept], places[kept]
        return by_site_from_list(
            len(sites), numbers[whole.nearest[lanes]], places, whole.nearest_costs[lanes]
        )


def _largest(values: Floats, count: int) -> Ints:
    """The indices of the largest values above 0, at most `count` of them."""
    places = np.flatnonzero(values > 0)
    return places[np.argsort(-values[places], kind="stable")[:count]]


def _groups(groups: Ints, needed: Bools) -> dict[str, Any]:
    """The fields of an instance that describe these groups of sizes, renumbered from 0."""
    numbers, siblings, needs = np.full(len(groups), -1), np.arange(len(groups)), []
    for number, group in enumerate(np.unique(groups[groups >= 0])):
        members = np.flatnonzero(groups == group)
        numbers[members], siblings[members] = number, np.roll(members, -1)
        needs.append(needed[members[0]])
    return {"groups": numbers, "siblings": siblings, "needed": np.array(needs, bool)}
