"""Any two-echelon problem in one shape: plants supply sites, and sites deliver items over arcs.

An *item* is a customer's demand for one product, or its whole mix where that cannot or need not be split. An
*arc* joins a site to an item. Sites and plants together are *facilities*, numbered with the sites first.

A plant that ships straight to customers gets a *dock*: a free site that it alone supplies. Shortage is a free
site too. It is supplied by a *spare plant*, free and unlimited, which also stands in where there are no
plants.

Each rule on distance is a *target*: the sum of the arcs' `worth` times their flows must reach it.
"""

import math
from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from cflp_xl.model import Lanes, Problem, Solution
from cflp_xl.model.arrays import Bools, Floats, Ints, totals
from cflp_xl.model.plants import Supply, by_product
from cflp_xl.model.service import is_within
from cflp_xl.solvers.kernels.instance import CLOSED, FREE, NEGLIGIBLE_QUANTITY, OPEN


class Arcs(NamedTuple):
    """A list of arcs, by site and then by item, with each one's cost per unit and its length."""

    sites: Ints
    items: Ints
    costs: Floats
    lengths: Floats

    def where(self, keep: np.ndarray) -> "Arcs":
        return Arcs(*(column[keep] for column in self))


class Plan(NamedTuple):
    """The share of its item that each of `arcs` delivers, and the supply by site, product and plant."""

    cost: float
    open: Bools
    arcs: Ints
    shares: Floats
    inbound: Floats


class TwoEchelonNetwork:
    """The arrays of a network, after a presolve that tightens capacities and decides what needs no search.

    By item it has `demands`, `customers`, `products` (-1 for a mix) and `mixes`. By facility it has
    `capacities`, `fixed` costs and the `state` OPEN, CLOSED or FREE. By site it has `minimums`. `inbound` is
    the cost of a unit by site, product and plant, and `limits` is what each plant can make of each product.
    `is_hopeless` says that the presolve found that there is no plan.

    With `every_target`, each target is kept as it is given, and so holds for other demands too. With
    `as_mixes`, each customer's products travel together even if they need not, which leaves fewer arcs but
    only some of the plans. `check_time` is called between the long steps, and may raise to abandon them.
    """

    def __init__(
        self,
        problem: Problem,
        *,
        every_target: bool = False,
        as_mixes: bool = False,
        check_time: Callable[[], None] = lambda: None,
    ) -> None:
        self.problem, self.real_sites = problem, len(problem.sites)
        self._make_items(as_mixes or _items_are_mixes(problem))
        self._make_facilities()
        check_time()
        arcs = self._all_arcs()
        check_time()
        arcs = self._usable(arcs)
        check_time()
        self._make_targets(arcs, every_target)
        check_time()
        self._tighten()

    @property
    def sites(self) -> int:
        return len(self.inbound)

    @cached_property
    def starts(self) -> Ints:
        """Where each site's arcs begin."""
        return np.searchsorted(self.arcs.sites, np.arange(self.sites + 1))

    @cached_property
    def capacity_needs(self) -> tuple[Floats, Floats]:
        """Constraints on the open capacity: a matrix with a column for each facility, and what each row must
        reach.

        The rows are for all demand at the sites, all demand at the plants, and each product's demand at the
        plants.
        """
        sites, k = self.sites, self.mixes.shape[1]
        capacities = np.zeros((2 + k, len(self.fixed)))
        capacities[0, :sites], capacities[1, sites:] = self.capacities[:sites], self.capacities[sites:]
        capacities[2:, sites:] = np.minimum(self.limits.T, self.capacities[sites:])
        return capacities, np.array([self.total, self.total, *self.product_totals]) * (
            1 - NEGLIGIBLE_QUANTITY
        )

    @cached_property
    def item_names(self) -> list[str]:
        names, goods = self.problem.customers, self.problem.products
        items = zip(self.customers.tolist(), self.products.tolist(), strict=True)
        return [
            f"{names[j]} ({goods[product]})" if goods and product >= 0 else names[j] for j, product in items
        ]

    def landed_costs(self, arcs: Arcs, prices: Floats) -> Floats:
        """The arcs' costs per unit, including their goods bought at these `prices` by site and product."""
        if (self.products >= 0).all():
            return arcs.costs + prices[arcs.sites, self.products[arcs.items]]
        if self.sites * len(self.demands) <= 2 * len(arcs.items):  # A table by site and item is quicker.
            is_priced = np.isfinite(prices)
            table = np.einsum("ik,jk->ij", np.where(is_priced, prices, 0), self.mixes)
            for site, product in np.argwhere(~is_priced):
                table[site, self.mixes[:, product] > 0] = prices[site, product]
            return arcs.costs + table[arcs.sites, arcs.items]
        shares = self.mixes[arcs.items]
        return arcs.costs + (shares * np.where(shares > 0, prices[arcs.sites], 0)).sum(axis=1)

    def contents(self, items: Ints) -> tuple[Ints, Ints, Floats]:
        """Each product in each of these items: its item's place in the list, the product, and its share."""
        if (self.products >= 0).all():
            return np.arange(len(items)), self.products[items], np.ones(len(items))
        places, products = np.nonzero(self.mixes[items])
        return places, products, self.mixes[items[places], products]

    def min_by_item(self, values: Floats, items: Ints | None = None) -> Floats:
        """For each item, the least of its arcs' `values`."""
        found = np.full(len(self.demands), np.inf)
        np.minimum.at(found, self.arcs.items if items is None else items, values)
        return found

    @cached_property
    def trivial_bound(self) -> float:
        """A lower bound: every item takes its cheapest route, and only forced facilities are paid for."""
        cheapest = self.min_by_item(self.landed_costs(self.arcs, self.inbound.min(axis=2)))
        return float(cheapest @ self.demands + self.fixed[self.state == OPEN].sum())

    def plan(self, is_open: Bools, arcs: Ints, shares: Floats, inbound: Floats | None = None) -> Plan:
        """The plan with these flows, cleaned of rounding errors.

        Supply that `inbound` omits comes from the cheapest plant.
        """
        arcs, shares = arcs[shares > NEGLIGIBLE_QUANTITY], shares[shares > NEGLIGIBLE_QUANTITY]
        used = self.arcs.where(arcs)
        shares = shares / totals(used.items, shares, len(self.demands))[used.items]
        quantities = shares * self.demands[used.items]
        sent = np.zeros(self.inbound.shape[:2])
        places, goods, parts = self.contents(used.items)
        np.add.at(sent, (used.sites[places], goods), quantities[places] * parts)
        supply = (
            np.zeros(self.inbound.shape)
            if inbound is None
            else inbound * (inbound > NEGLIGIBLE_QUANTITY * sent[..., None])
        )
        sites, products = np.nonzero(supply.sum(axis=2) == 0)
        offers = np.where(is_open[self.sites :], self.inbound[sites, products], np.inf)
        supply[sites, products, offers.argmin(axis=1)] = 1
        supply *= (sent / supply.sum(axis=2))[..., None]
        is_open = self._without_idle(is_open, np.append(sent.any(axis=1), supply.any(axis=(0, 1))))
        cost = (
            self.fixed[is_open].sum()
            + quantities @ used.costs
            + supply[supply > 0] @ self.inbound[supply > 0]
        )
        return Plan(float(cost), is_open, arcs, shares, supply)

    def solution(self, plan: Plan, method: str, **details: Any) -> Solution:
        """The plan as a solution of the original problem. `details` are further fields of `Solution`."""
        problem, m, p = self.problem, self.real_sites, len(self.problem.plant_names)
        n, k = problem.product_demands.shape
        used = self.arcs.where(plan.arcs)
        keys, lanes = np.unique(used.sites * n + self.customers[used.items], return_inverse=True)
        quantities = np.zeros((len(keys), k))
        places, goods, parts = self.contents(used.items)
        np.add.at(
            quantities, (lanes[places], goods), (plan.shares * self.demands[used.items])[places] * parts
        )
        sites, customers = np.divmod(keys, n)
        real, docked = sites < m, (sites >= m) & (sites < m + len(self._docks))
        values = quantities[real] if problem.products else quantities[real, 0]
        if p:
            direct = np.zeros((p, n, k))
            direct[self._docks[sites[docked] - m], customers[docked]] = quantities[docked]
            is_open = plan.open[self.sites : self.sites + p].copy()
            details["supply"] = Supply(is_open, plan.inbound[:m, :, :p].transpose(2, 0, 1), direct)
        shipments = Lanes.listed((m, n), sites[real], customers[real], values)
        return Solution.of(problem, plan.open[:m].copy(), shipments, method, **details)

    def _without_idle(self, is_open: Bools, busy: Bools) -> Bools:
        """Close the facilities that ship nothing, the dearest first, unless a rule keeps them open."""
        m, is_open = self.real_sites, is_open.copy()
        idle = is_open & ~busy & ~self._must_stay_open
        is_open[m:] &= ~idle[m:]
        dearest = np.flatnonzero(idle[:m])[np.argsort(-self.fixed[:m][idle[:m]], kind="stable")]
        is_open[dearest[: max(0, int(is_open[:m].sum()) - (self.problem.rules.min_sites or 0))]] = False
        return is_open

    def _make_items(self, as_mixes: bool) -> None:
        """Set the arrays that are by item."""
        problem, demands = self.problem, self.problem.product_demands
        if as_mixes:
            self.customers = np.flatnonzero(problem.customer_demands)
            self.demands = problem.customer_demands[self.customers]
            self.products = np.full(len(self.customers), -1)
            self.mixes = demands[self.customers] / self.demands[:, None]
        else:
            self.customers, self.products = map(np.ascontiguousarray, np.nonzero(demands))
            self.demands = demands[self.customers, self.products]
            self.mixes = np.eye(demands.shape[1])[self.products]
        self.product_totals: Floats = demands.sum(axis=0)
        self.total = math.fsum(self.demands.tolist())

    def _make_facilities(self) -> None:
        """Set the arrays that are by facility, adding the docks, the site of shortage and the spare plant."""
        problem, plants, rules = self.problem, self.problem.plants, self.problem.rules
        m, k, p = self.real_sites, problem.product_count, len(problem.plant_names)
        direct = None if plants is None else plants.direct_costs
        self._docks = np.flatnonzero([] if direct is None else direct.reshape(p, -1).min(axis=1) < np.inf)
        self.may_fall_short = "shortage_costs" in rules.in_force()
        sites = m + len(self._docks) + (1 if self.may_fall_short else 0)
        spare = 1 if self.may_fall_short or not p else 0  # The number of spare plants.
        self.inbound = np.full((sites, k, p + spare), np.inf)
        self.capacities, self.fixed = np.full(sites + p + spare, np.inf), np.zeros(sites + p + spare)
        self.capacities[:m], self.fixed[:m] = problem.capacities, problem.fixed_costs
        self.limits = np.full((p + spare, k), np.inf)
        self.minimums = np.append(rules.min_throughput or np.zeros(m), np.zeros(sites - m))
        if plants:
            making = by_product(plants.unit_costs, 2, k)
            self.inbound[:m, :, :p] = (by_product(plants.costs, 3, k) + making[:, None]).transpose(1, 2, 0)
            self.inbound[m + np.arange(len(self._docks)), :, self._docks] = making[self._docks]
            self.capacities[sites : sites + p], self.fixed[sites : sites + p] = (
                plants.capacities,
                plants.fixed_costs,
            )
            self.limits[:p] = np.inf if plants.product_capacities is None else plants.product_capacities
        if spare:
            self.inbound[sites - 1 if p else slice(None), :, p] = 0
        forced = [*rules.must_open, *(sites + plant for plant in rules.must_open_plants)]
        self.state = np.full(len(self.fixed), FREE, np.uint8)
        self.state[[*rules.must_close, *(sites + plant for plant in rules.must_close_plants)]] = CLOSED
        self.state[forced] = OPEN
        self._must_stay_open = self.state == OPEN
        self._must_stay_open[[site for sizes in rules.needed().values() for site in sizes]] = True
        can_supply = (self.limits.T > 0) & (self.capacities[sites:] > 0) & (self.state[sites:] != CLOSED)
        self.inbound[~(can_supply & (self.state[:sites, None, None] != CLOSED))] = np.inf

    def _all_arcs(self) -> Arcs:
        """The arcs of the real sites, then those of the docks, then those of shortage."""
        problem, plants, m = self.problem, self.problem.plants, self.real_sites
        lanes, items = problem.lanes, np.arange(len(self.demands))
        # Take the lanes by site, and repeat each one for every item of its customer.
        by_site = np.argsort(lanes.sites.astype(np.min_scalar_type(m)), kind="stable")
        first_items = np.searchsorted(self.customers, np.arange(len(problem.customers) + 1))
        customers = lanes.customers[by_site]
        counts = np.diff(first_items)[customers]
        places = np.repeat(by_site, counts)
        arc_items = np.arange(len(places)) + np.repeat(
            first_items[customers] - np.cumsum(counts) + counts, counts
        )
        lengths = problem.distances_at(lanes.sites, lanes.customers)[places]
        parts = [(lanes.sites[places], arc_items, self._item_costs(lanes.values, places, arc_items), lengths)]
        unknown = np.full(len(items), np.inf)
        for dock, plant in enumerate(self._docks, m):
            assert plants is not None and plants.direct_costs is not None
            known = plants.direct_distances
            costs = self._item_costs(plants.direct_costs[plant], self.customers, items)
            parts.append(
                (
                    np.full(len(items), dock),
                    items,
                    costs,
                    unknown if known is None else known[plant, self.customers],
                )
            )
        if self.may_fall_short:
            costs = np.array(problem.rules.shortage_costs)[self.customers]
            parts.append((np.full(len(items), self.sites - 1), items, costs, unknown))
        if len(parts) == 1:
            return Arcs(*parts[0])
        return Arcs(*map(np.concatenate, zip(*parts, strict=True)))

    def _item_costs(self, costs: Floats, places: Ints, items: Ints) -> Floats:
        """The cost of a unit of each item, from costs that may have a column for each product."""
        if costs.ndim == 1:
            return costs[places]
        if (self.products >= 0).all():
            return costs[places, self.products[items]]
        return (self.mixes[items] * np.where(self.mixes[items] > 0, costs[places], 0)).sum(axis=1)

    def _usable(self, arcs: Arcs) -> Arcs:
        """The arcs whose site can be supplied with the item and has room for it."""
        room = self.capacities[arcs.sites]
        fits = (
            room * (1 + NEGLIGIBLE_QUANTITY) >= self.demands[arcs.items]
            if self.problem.rules.single_source
            else room > 0
        )
        keep = fits & (self.landed_costs(arcs, self.inbound.min(axis=2)) < np.inf)
        return arcs if keep.all() else arcs.where(keep)

    def _make_targets(self, arcs: Arcs, every_target: bool) -> None:
        """Set `targets`, `worth` and the final `arcs`.

        A target that every plan meets is dropped. One that only each item's best arcs can meet bars the other
        arcs instead.
        """
        rules = self.problem.rules
        rows = [
            (is_within(arcs.lengths, distance).astype(float), share * self.total)
            for distance, share in rules.service
            if share
        ]
        if (mean := rules.max_mean_distance) is not None:
            rows.append((np.where(arcs.lengths < np.inf, mean - arcs.lengths, 0) / (mean or 1), 0.0))
        keep, binding, self.is_hopeless = np.ones(len(arcs.items), bool), [], False
        for worth, target in rows:
            best = -self.min_by_item(-worth, arcs.items)
            slack = best @ self.demands - target
            self.is_hopeless |= bool(slack < -NEGLIGIBLE_QUANTITY * self.total)
            if slack <= NEGLIGIBLE_QUANTITY * self.total and not every_target:
                keep &= worth == best[arcs.items]
            elif every_target or self.min_by_item(worth, arcs.items) @ self.demands < target:
                binding.append((worth[None], target))
        self.arcs = arcs if keep.all() else arcs.where(keep)
        self.worth = np.vstack([np.zeros((0, len(keep))), *(worth for worth, _ in binding)]).compress(
            keep, axis=1
        )
        self.targets = np.array([target for _, target in binding], float)

    def _tighten(self) -> None:
        """Cut capacities to what could ever be used, and decide what needs no search."""
        sites, m, rules, state = self.sites, self.real_sites, self.problem.rules, self.state
        reach = totals(self.arcs.sites, self.demands[self.arcs.items], sites)
        self.capacities[:sites] = np.minimum(self.capacities[:sites], reach)
        linked = self.inbound < np.inf
        self.limits = np.minimum(self.limits, self.product_totals) * linked.any(axis=0).T
        self.capacities[sites:] = np.minimum(self.capacities[sites:], self.limits.sum(axis=1))
        other_plants_make = self.limits.sum(axis=0) - self.limits
        is_needed = (other_plants_make < self.product_totals * (1 - NEGLIGIBLE_QUANTITY)) & (self.limits > 0)
        state[sites:][is_needed.any(axis=1)] = OPEN
        useless = np.append(
            self.minimums > self.capacities[:sites] * (1 + NEGLIGIBLE_QUANTITY), self.capacities[sites:] == 0
        )
        self.is_hopeless |= (useless[:sites] & (state[:sites] == OPEN)).any()
        state[useless & (state == FREE)] = CLOSED
        harmless = (self.fixed == 0) & (state == FREE)
        harmless[:m] &= (self.minimums[:m] == 0) & (rules.max_sites is None)
        harmless[[site for sizes in rules.rivals().values() for site in sizes]] = False
        state[harmless] = OPEN
        capacities, needs = self.capacity_needs
        self.is_hopeless |= (capacities @ (state != CLOSED) < needs).any()
        self.is_hopeless |= not np.bincount(self.arcs.items, minlength=len(self.demands)).all()


def count_arcs(problem: Problem) -> int:
    """How many arcs lead from the problem's sites to its items. This makes none of them."""
    if _items_are_mixes(problem):
        items_by_customer = problem.customer_demands > 0
    else:
        items_by_customer = np.count_nonzero(problem.product_demands, axis=1)
    return int(np.diff(problem.lanes.starts) @ items_by_customer)


def _items_are_mixes(problem: Problem) -> bool:
    """Whether each customer's products travel together: because they must, or because all cost the same."""
    are_alike = problem.plants is None and problem.lanes.values.ndim == 1
    return bool(problem.products) and (are_alike or problem.rules.single_source)
