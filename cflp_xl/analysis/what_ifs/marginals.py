"""Marginal values (shadow prices): what one more unit of capacity saves, and one more of demand costs.

The same sites stay open throughout.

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
from cflp_xl.solvers.engines import SINGLE_ECHELON

_TASK = "Marginal values"
_FLOW_TOLERANCE = 1e-11  # A smaller share of a demand or a capacity is rounding error.
_LENGTH_TOLERANCE = 1e-13  # A path must be shorter by this share, or rounding could cycle for ever.


class Marginal(NamedTuple):
    """A marginal value: the money for each extra unit, which holds for at least `units` of them.

    `value` is `inf` where the open sites cannot deliver more, and None where the time ran out.
    """

    value: float | None
    units: float = math.inf
    proven: bool = True


@dataclass(frozen=True)
class Marginals:
    """The marginal values of a plan.

    Attributes:
        capacity: What one more unit of capacity saves at each open site, by index.
        demand: What one more unit of demand costs at each customer.
        plant_capacity: What one more unit of capacity saves at each open plant, by index.
    """

    capacity: dict[int, Marginal]
    demand: tuple[Marginal, ...]
    plant_capacity: dict[int, Marginal] = field(default_factory=dict)

    @property
    def proven(self) -> bool:
        everything = *self.capacity.values(), *self.demand, *self.plant_capacity.values()
        return all(marginal.proven for marginal in everything)


class _Increase(NamedTuple):
    """Where there is one unit more: of a customer's demand, or of the capacity of a site or a plant."""

    customer: int | None = None
    site: int | None = None
    plant: int | None = None


class _Paths(NamedTuple):
    """For each node, the length of the best path known and the most that it can carry."""

    length: Floats
    width: Floats


class _Arcs(NamedTuple):
    """Arcs of the residual network, each with its cost per unit (`length`) and its room (`width`)."""

    tails: Ints
    heads: Ints
    length: Floats
    width: Floats


def has_rates(problem: Problem) -> bool:
    """Return whether the marginal values of `problem` are exact rates, found by shortest paths."""
    return SINGLE_ECHELON.supports(problem) and not problem.rules.single_source


def marginals(plan: Solution, budget: Budget) -> Marginals:
    """Find the marginal values of `plan`. Any solves that this takes are paid from `budget`."""
    if not has_rates(plan.problem):
        return _by_whole_units(plan, budget)
    if plan.status != "optimal":  # Its flows need not be the best for its sites.
        plan = transport(plan.problem, np.flatnonzero(plan.open).tolist())
    return _by_shortest_paths(plan)


def _by_shortest_paths(plan: Solution) -> Marginals:
    """Find exact rates in the residual network that the module's docstring describes."""
    problem, used = plan.problem, plan.shipments
    n, rules, loads = len(problem.customers), problem.rules, plan.loads
    room = np.where(plan.open, _zero_if_rounding(problem.capacities - loads, loads), 0)
    above_minimum = _zero_if_rounding(loads - np.array(rules.min_throughput or 0.0), loads)
    shortage = np.array(rules.shortage_costs or np.full(n, np.inf))
    unserved = _zero_if_rounding(plan.unserved, problem.demands)
    lanes = problem.lanes.where(plan.open[problem.lanes.sites])
    used = used.where(used.values > _FLOW_TOLERANCE * problem.demands[used.customers])

    ship = _Arcs(lanes.sites, lanes.customers, lanes.values, np.full(len(lanes), np.inf))
    take_back = _Arcs(used.sites, used.customers, -problem.costs_at(used.sites, used.customers), used.values)
    _, to_customer = _shortest_paths(
        _single_arcs(0.0, room), _Paths(shortage, np.full(n, np.inf)), ship, take_back
    )
    from_site, _ = _shortest_paths(
        _single_arcs(0.0, above_minimum), _single_arcs(-shortage, unserved), take_back, ship
    )
    savings = zip(room, from_site.length.tolist(), from_site.width.tolist(), strict=True)
    capacity = {
        site: Marginal(-length, width) if length < 0 and not spare else Marginal(0.0)
        for site, (spare, length, width) in enumerate(savings)
        if plan.open[site]
    }
    return Marginals(capacity, tuple(map(Marginal, to_customer.length.tolist(), to_customer.width.tolist())))


def _zero_if_rounding(amounts: Floats, scale: Floats) -> Floats:
    return np.where(amounts > _FLOW_TOLERANCE * scale, amounts, 0.0)


def _single_arcs(length: Floats | float, width: Floats) -> _Paths:
    """Return paths of one arc each, to or from the source. An arc with no room does not exist."""
    return _Paths(np.where(width > 0, length, np.inf), np.where(width > 0, width, np.inf))


def _shortest_paths(sites: _Paths, customers: _Paths, out: _Arcs, back: _Arcs) -> tuple[_Paths, _Paths]:
    """Find the shortest paths to all sites and customers by Bellman-Ford, from the paths known.

    Both lists of arcs are given from sites to customers. Those of `back` are travelled in reverse.
    """
    back = back._replace(tails=back.heads, heads=back.tails)
    for _ in range(min(len(sites.length), len(customers.length)) + 2):
        customers = _relaxed(sites, out, customers)
        before, sites = sites, _relaxed(customers, back, sites)
        if np.array_equal(before.length, sites.length):
            break
    return sites, customers


def _relaxed(tails: _Paths, arcs: _Arcs, heads: _Paths) -> _Paths:
    """Return `heads`, improved wherever a path to one of `tails` and then one of `arcs` is shorter."""
    lengths, least = tails.length[arcs.tails] + arcs.length, heads.length.copy()
    np.minimum.at(least, arcs.heads, lengths)
    best = np.flatnonzero((lengths == least[arcs.heads]) & (lengths < heads.length[arcs.heads]))
    reached, first = np.unique(arcs.heads[best], return_index=True)
    best = best[first]
    noise = _LENGTH_TOLERANCE * (abs(tails.length[arcs.tails[best]]) + abs(arcs.length[best]))
    length = np.where(abs(lengths[best]) <= noise, 0.0, lengths[best])
    shorter = length + noise < heads.length[reached]
    found = _Paths(heads.length.copy(), heads.width.copy())
    found.length[reached[shorter]] = length[shorter]
    found.width[reached[shorter]] = np.minimum(tails.width[arcs.tails[best]], arcs.width[best])[shorter]
    return found


def _by_whole_units(plan: Solution, budget: Budget) -> Marginals:
    """Find marginal values by solving again with one whole unit more, for each place in turn."""
    base, fixed = Case.of(plan), _with_facilities_fixed(plan)
    increases = [_Increase(site=site) for site in base.open] + [
        _Increase(plant=plant) for plant in base.open_plants
    ]
    increases += [_Increase(customer=j) for j in range(len(fixed.customers))]
    solve_increases = _by_new_solves if fixed.rules.single_source else _by_linear_program
    base, cases = solve_increases(fixed, base, increases, budget)
    found = {
        increase: _marginal(increase, case, base) for increase, case in zip(increases, cases, strict=True)
    }
    return Marginals(
        {site: found[_Increase(site=site)] for site in np.flatnonzero(plan.open).tolist()},
        tuple(found[_Increase(customer=j)] for j in range(len(fixed.customers))),
        {plant: found[_Increase(plant=plant)] for plant in np.flatnonzero(plan.supplied.open).tolist()},
    )


def _with_facilities_fixed(plan: Solution) -> Problem:
    """Return the plan's problem with just the plan's sites and plants open.

    A closed plant with no fixed cost is only idle, so it may start.
    """
    problem = with_only(plan.problem, np.flatnonzero(plan.open).tolist())
    if problem.plants is None:
        return problem
    is_open = plan.supplied.open
    closed = np.flatnonzero(~is_open & (problem.plants.fixed_costs > 0))
    return forced_plants(problem, opened=np.flatnonzero(is_open).tolist(), closed=closed.tolist())


def _marginal(increase: _Increase, case: Case, base: Case) -> Marginal:
    """Turn the cost with one unit more into a marginal value: a cost for demand, a saving for capacity."""
    if case.infeasible:
        return Marginal(math.inf)
    value = case.above(base)
    if value is not None and increase.customer is None:
        value = max(0.0, -value)
    return Marginal(value, 1.0, case.proven and base.proven)


def _by_new_solves(
    fixed: Problem, base: Case, increases: list[_Increase], budget: Budget
) -> tuple[Case, list[Case]]:
    """Return the base case and a case for each increase, each by a solve of its own."""
    jobs = [Job(partial(_one_more, fixed, increase), base.open) for increase in increases]
    if not base.proven:  # The best flows may be within reach though the best sites are not.
        base = base.merged(budget.run(_TASK, [Job(lambda: fixed, base.open)], share=0.2)[0])
    return base, budget.run(_TASK, jobs)


def _by_linear_program(
    fixed: Problem, base: Case, increases: list[_Increase], budget: Budget
) -> tuple[Case, list[Case]]:
    """Return the base case and a case for each increase, from one LP whose bounds alone change."""
    from cflp_xl.solvers.two_echelon.marginal_costs import MarginalCosts

    costs: list[float] = []
    try:
        if budget.left > 0:
            margins = MarginalCosts(fixed, _unit_mixes(fixed), budget.left)
            for increase in (_Increase(), *increases):
                if budget.left <= 0:
                    break
                budget.report(Progress(_TASK, done=len(costs), total=len(increases) + 1))
                costs.append(margins.cost(**increase._asdict()))
    except NoPlanError:
        pass  # The time ran out within a solve.
    except KeyboardInterrupt:
        budget.stopped = True
    cases = [Case(cost, cost) if cost < math.inf else Case(infeasible=True) for cost in costs]
    cases += [budget.unsolved] * (len(increases) + 1 - len(cases))
    return cases[0], cases[1:]


def _unit_mixes(problem: Problem) -> Floats:
    """Return the products in each customer's extra unit: its own mix or, with no demand, the overall mix."""
    demands = problem.product_demands
    usual = demands.sum(axis=0) if demands.any() else np.ones(problem.product_count)
    mixes = np.where(demands.any(axis=1, keepdims=True), demands, usual)
    return mixes / mixes.sum(axis=1, keepdims=True)


def _one_more(problem: Problem, increase: _Increase) -> Problem:
    """Return `problem` with one more unit of demand or of capacity."""
    if increase.customer is not None:
        demands = problem.product_demands.copy()
        demands[increase.customer] += _unit_mixes(problem)[increase.customer]
        return problem.replace(demands=demands.reshape(problem.demands.shape))
    if increase.site is not None:
        return problem.replace(capacities=_plus_one(problem.capacities, increase.site))
    plants = problem.plants
    assert plants is not None and increase.plant is not None
    return problem.replace(plants=plants.replace(capacities=_plus_one(plants.capacities, increase.plant)))


def _plus_one(values: Floats, index: int) -> Floats:
    increased = values.copy()
    increased[index] += 1
    return increased
