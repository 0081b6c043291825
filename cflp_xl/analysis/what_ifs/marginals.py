"""What one more unit of capacity saves, and one more unit of demand costs, while the same sites stay open.

A transport problem is often degenerate: it has many dual solutions, and most of them misprice an
increase. The true rates are shortest paths in the residual network of the optimal flows:

    source -> site       0         while the site has room
    site -> source       0         while it ships more than its minimum throughput
    site -> customer     c[i, j]
    customer -> site     -c[i, j]  while the lane carries flow
    source -> customer   the shortage cost
    customer -> source   minus the shortage cost, while some demand is unserved

A unit of demand costs the distance from the source to the customer. A unit of capacity saves minus
the distance from the site to the source. The narrowest arc of a path says how long its rate holds.
Single sourcing has no rates, and plants, products and service targets are not in this network. There the
problem is solved again with one whole unit more.
"""

import math
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

import numpy as np

from cflp_xl.analysis.what_ifs.budget import Budget, Job
from cflp_xl.analysis.what_ifs.case import Case, forced_plants, with_only
from cflp_xl.model import NoPlanError, Problem, Progress, Solution
from cflp_xl.model.arrays import Floats, Ints
from cflp_xl.solvers import transport

_TASK = "Marginal values"
_DUST = 1e-11  # A smaller share of a demand or a capacity is rounding, not flow or room.
_NOISE = 1e-13  # A path must be shorter by this share of its terms, or rounding could circle for ever.


class Marginal(NamedTuple):
    """Money for each extra unit, which holds for at least `units` of them.

    `value` is `inf` where the open sites cannot deliver more, and None where the time ran out.
    """

    value: float | None
    units: float = math.inf
    proven: bool = True


@dataclass(frozen=True)
class Marginals:
    """`capacity` has the saving at each open site, by index, and `plant_capacity` at each open plant.

    `demand` has the cost of each customer.
    """

    capacity: dict[int, Marginal]
    demand: tuple[Marginal, ...]
    plant_capacity: dict[int, Marginal] = field(default_factory=dict)

    @property
    def proven(self) -> bool:
        everything = *self.capacity.values(), *self.demand, *self.plant_capacity.values()
        return all(marginal.proven for marginal in everything)


class _Place(NamedTuple):
    """Where there is one unit more: of a customer's demand, or of the capacity of a site or a plant."""

    customer: int | None = None
    site: int | None = None
    plant: int | None = None


class _Paths(NamedTuple):
    """For each node, the length of the best path known and the most that it can carry."""

    length: Floats
    width: Floats


class _Arcs(NamedTuple):
    tails: Ints
    heads: Ints
    length: Floats
    width: Floats


def has_rates(problem: Problem) -> bool:
    return problem.is_plain and not problem.rules.single_source


def marginals(plan: Solution, budget: Budget) -> Marginals:
    if not has_rates(plan.problem):
        return _by_whole_units(plan, budget)
    if plan.status != "optimal":  # Its flows need not be the best for its sites.
        plan = transport(plan.problem, np.flatnonzero(plan.open).tolist())
    return _by_paths(plan)


def _by_paths(plan: Solution) -> Marginals:
    problem, used = plan.problem, plan.shipments
    n, rules, loads = len(problem.customers), problem.rules, plan.loads
    room = np.where(plan.open, _without_dust(problem.capacities - loads, loads), 0)
    above_least = _without_dust(loads - np.array(rules.min_throughput or 0.0), loads)
    shortage = np.array(rules.shortage_costs or np.full(n, np.inf))
    unserved = _without_dust(plan.unserved, problem.demands)
    lanes = problem.lanes.where(plan.open[problem.lanes.sites])
    used = used.where(used.values > _DUST * problem.demands[used.customers])

    ship = _Arcs(lanes.sites, lanes.customers, lanes.values, np.full(len(lanes), np.inf))
    take_back = _Arcs(used.sites, used.customers, -problem.costs_at(used.sites, used.customers), used.values)
    _, to_customer = _shortest(_arcs(0.0, room), _Paths(shortage, np.full(n, np.inf)), ship, take_back)
    from_site, _ = _shortest(_arcs(0.0, above_least), _arcs(-shortage, unserved), take_back, ship)
    savings = zip(room, from_site.length.tolist(), from_site.width.tolist(), strict=True)
    capacity = {
        site: Marginal(-length, width) if length < 0 and not spare else Marginal(0.0)
        for site, (spare, length, width) in enumerate(savings)
        if plan.open[site]
    }
    return Marginals(capacity, tuple(map(Marginal, to_customer.length.tolist(), to_customer.width.tolist())))


def _without_dust(amounts: Floats, scale: Floats) -> Floats:
    return np.where(amounts > _DUST * scale, amounts, 0.0)


def _arcs(length: Floats | float, width: Floats) -> _Paths:
    return _Paths(np.where(width > 0, length, np.inf), np.where(width > 0, width, np.inf))


def _shortest(sites: _Paths, customers: _Paths, out: _Arcs, back: _Arcs) -> tuple[_Paths, _Paths]:
    """Bellman and Ford's method. Both lists of arcs run from sites to customers, and `back` is reversed."""
    back = back._replace(tails=back.heads, heads=back.tails)
    for _ in range(min(len(sites.length), len(customers.length)) + 2):
        customers = _extended(sites, out, customers)
        before, sites = sites, _extended(customers, back, sites)
        if np.array_equal(before.length, sites.length):
            break
    return sites, customers


def _extended(tails: _Paths, arcs: _Arcs, heads: _Paths) -> _Paths:
    """`heads`, improved by the paths to `tails` with one arc more."""
    lengths, least = tails.length[arcs.tails] + arcs.length, heads.length.copy()
    np.minimum.at(least, arcs.heads, lengths)
    best = np.flatnonzero((lengths == least[arcs.heads]) & (lengths < heads.length[arcs.heads]))
    reached, first = np.unique(arcs.heads[best], return_index=True)
    best = best[first]
    noise = _NOISE * (abs(tails.length[arcs.tails[best]]) + abs(arcs.length[best]))
    length = np.where(abs(lengths[best]) <= noise, 0.0, lengths[best])
    shorter = length + noise < heads.length[reached]
    found = _Paths(heads.length.copy(), heads.width.copy())
    found.length[reached[shorter]] = length[shorter]
    found.width[reached[shorter]] = np.minimum(tails.width[arcs.tails[best]], arcs.width[best])[shorter]
    return found


def _by_whole_units(plan: Solution, budget: Budget) -> Marginals:
    base, fixed = Case.of(plan), _held(plan)
    places = [_Place(site=site) for site in base.open] + [_Place(plant=one) for one in base.open_plants]
    places += [_Place(customer=j) for j in range(len(fixed.customers))]
    by = _solved_anew if fixed.rules.single_source else _by_flows
    base, cases = by(fixed, base, places, budget)
    found = {place: _marginal(place, case, base) for place, case in zip(places, cases, strict=True)}
    return Marginals(
        {site: found[_Place(site=site)] for site in np.flatnonzero(plan.open).tolist()},
        tuple(found[_Place(customer=j)] for j in range(len(fixed.customers))),
        {one: found[_Place(plant=one)] for one in np.flatnonzero(plan.supplied.open).tolist()},
    )


def _held(plan: Solution) -> Problem:
    """With just the plan's sites and plants. A plant with no fixed cost is only idle, and may start."""
    problem = with_only(plan.problem, np.flatnonzero(plan.open).tolist())
    if problem.plants is None:
        return problem
    is_open = plan.supplied.open
    closed = np.flatnonzero(~is_open & (problem.plants.fixed_costs > 0))
    return forced_plants(problem, opened=np.flatnonzero(is_open).tolist(), closed=closed.tolist())


def _marginal(place: _Place, case: Case, base: Case) -> Marginal:
    if case.infeasible:
        return Marginal(math.inf)
    value = case.above(base)
    if value is not None and place.customer is None:
        value = max(0.0, -value)
    return Marginal(value, 1.0, case.proven and base.proven)


def _solved_anew(fixed: Problem, base: Case, places: list[_Place], budget: Budget) -> tuple[Case, list[Case]]:
    jobs = [Job(partial(_one_more, fixed, place), base.open) for place in places]
    if not base.proven:  # The best flows may be within reach though the best sites are not.
        base = base.merged(budget.run(_TASK, [Job(lambda: fixed, base.open)], 0.2)[0])
    return base, budget.run(_TASK, jobs)


def _by_flows(fixed: Problem, base: Case, places: list[_Place], budget: Budget) -> tuple[Case, list[Case]]:
    """Split demand makes it one linear programme, whose limits alone change."""
    from cflp_xl.solvers.two_echelon.marginal_costs import MarginalCosts

    costs: list[float] = []
    try:
        if budget.left > 0:
            margins = MarginalCosts(fixed, _units(fixed), budget.left)
            for place in (_Place(), *places):
                if budget.left <= 0:
                    break
                budget.report(Progress(_TASK, done=len(costs), total=len(places) + 1))
                costs.append(margins.cost(**place._asdict()))
    except NoPlanError:
        pass  # The time ran out within a solve.
    except KeyboardInterrupt:
        budget.stopped = True
    cases = [Case(cost, cost) if cost < math.inf else Case(infeasible=True) for cost in costs]
    cases += [budget.unsolved] * (len(places) + 1 - len(cases))
    return cases[0], cases[1:]


def _units(problem: Problem) -> Floats:
    """A customer's extra unit is of its own mix of products, or with no demand of everyone's."""
    demands = problem.product_demands
    usual = demands.sum(axis=0) if demands.any() else np.ones(problem.product_count)
    mixes = np.where(demands.any(axis=1, keepdims=True), demands, usual)
    return mixes / mixes.sum(axis=1, keepdims=True)


def _one_more(problem: Problem, place: _Place) -> Problem:
    if place.customer is not None:
        demands = problem.product_demands.copy()
        demands[place.customer] += _units(problem)[place.customer]
        return problem.replace(demands=demands.reshape(problem.demands.shape))
    if place.site is not None:
        return problem.replace(capacities=problem.capacities + (np.arange(len(problem.sites)) == place.site))
    plants = problem.plants
    assert plants is not None
    more = np.arange(len(plants.names)) == place.plant
    return problem.replace(plants=plants.replace(capacities=plants.capacities + more))
