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

That network cannot express single sourcing, plants, products or service targets. A problem with any of
them is instead solved again for each place, with one whole unit more. A `Case` is the outcome of one such
solve, and the `Budget` is the time that they share.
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
    `proven` is False if a solve behind it was stopped short of the optimum.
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
    """For each node, the length of the best path known and the most that it can carry (its width)."""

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
    problem, rules, loads = plan.problem, plan.problem.rules, plan.loads
    no_limits = np.full(len(problem.customers), np.inf)
    spare_capacity = np.where(plan.open, _zero_if_rounding(problem.capacities - loads, loads), 0)
    above_minimum = _zero_if_rounding(loads - np.array(rules.min_throughput or 0.0), loads)
    shortage_costs = np.array(rules.shortage_costs or no_limits)  # Infinite where demand must be met.
    unserved = _zero_if_rounding(plan.unserved, problem.demands)

    lanes = problem.lanes.where(plan.open[problem.lanes.sites])
    ship = _Arcs(lanes.sites, lanes.customers, length=lanes.values, width=np.full(len(lanes), np.inf))
    flows = plan.shipments
    flows = flows.where(flows.values > _FLOW_TOLERANCE * problem.demands[flows.customers])
    refunds = -problem.costs_at(flows.sites, flows.customers)
    take_back = _Arcs(flows.sites, flows.customers, length=refunds, width=flows.values)

    _, source_to_customer = _shortest_paths(
        sites=_single_arcs(0.0, spare_capacity),
        customers=_Paths(shortage_costs, no_limits),
        forward=ship,
        backward=take_back,
    )
    # Paths that end at the source are found by starting there, with every arc reversed.
    site_to_source, _ = _shortest_paths(
        sites=_single_arcs(0.0, above_minimum),
        customers=_single_arcs(-shortage_costs, unserved),
        forward=take_back,
        backward=ship,
    )

    capacity = {}
    for site in np.flatnonzero(plan.open).tolist():
        saving = -float(site_to_source.length[site])
        if saving > 0 and spare_capacity[site] == 0:
            capacity[site] = Marginal(saving, units=float(site_to_source.width[site]))
        else:
            capacity[site] = Marginal(0.0)
    demand = map(Marginal, source_to_customer.length.tolist(), source_to_customer.width.tolist())
    return Marginals(capacity, tuple(demand))


def _zero_if_rounding(amounts: Floats, scale: Floats) -> Floats:
    """Return `amounts`, with 0 for each that is negative or only a rounding error of `scale`."""
    return np.where(amounts > _FLOW_TOLERANCE * scale, amounts, 0.0)


def _single_arcs(length: Floats | float, width: Floats) -> _Paths:
    """Return paths of one arc each, to or from the source. An arc with no room does not exist."""
    return _Paths(np.where(width > 0, length, np.inf), np.where(width > 0, width, np.inf))


def _shortest_paths(
    sites: _Paths, customers: _Paths, forward: _Arcs, backward: _Arcs
) -> tuple[_Paths, _Paths]:
    """Find the shortest paths to all sites and customers by Bellman-Ford, from the paths known.

    Both lists of arcs are given from sites to customers. Those of `backward` are travelled in reverse.
    """
    backward = backward._replace(tails=backward.heads, heads=backward.tails)
    # A path alternates between sites and customers, so the smaller side limits the rounds that it needs.
    for _ in range(min(len(sites.length), len(customers.length)) + 2):
        customers = _extend_paths(sites, forward, customers)
        previous_lengths = sites.length
        sites = _extend_paths(customers, backward, sites)
        if np.array_equal(previous_lengths, sites.length):
            break
    return sites, customers


def _extend_paths(tails: _Paths, arcs: _Arcs, heads: _Paths) -> _Paths:
    """Return `heads`, improved wherever a path to one of `tails` and then one of `arcs` is shorter."""
    # Choose one best arc into each head that can be improved.
    lengths = tails.length[arcs.tails] + arcs.length
    least = heads.length.copy()
    np.minimum.at(least, arcs.heads, lengths)
    improving = np.flatnonzero((lengths == least[arcs.heads]) & (lengths < heads.length[arcs.heads]))
    reached, first = np.unique(arcs.heads[improving], return_index=True)
    best = improving[first]

    # Accept it only if it gains more than rounding error.
    noise = _LENGTH_TOLERANCE * (abs(tails.length[arcs.tails[best]]) + abs(arcs.length[best]))
    new_lengths = np.where(abs(lengths[best]) <= noise, 0.0, lengths[best])
    new_widths = np.minimum(tails.width[arcs.tails[best]], arcs.width[best])
    is_shorter = new_lengths + noise < heads.length[reached]
    improved = _Paths(heads.length.copy(), heads.width.copy())
    improved.length[reached[is_shorter]] = new_lengths[is_shorter]
    improved.width[reached[is_shorter]] = new_widths[is_shorter]
    return improved


def _by_whole_units(plan: Solution, budget: Budget) -> Marginals:
    """Find marginal values by solving again with one whole unit more, for each facility and customer."""
    base, problem = Case.of(plan), _with_facilities_fixed(plan)
    increases = [_Increase(site=site) for site in base.open]
    increases += [_Increase(plant=plant) for plant in base.open_plants]
    increases += [_Increase(customer=j) for j in range(len(problem.customers))]
    solve_increases = _by_new_solves if problem.rules.single_source else _by_linear_program
    base, cases = solve_increases(problem, base, increases, budget)
    found = {
        increase: _marginal(increase, case, base) for increase, case in zip(increases, cases, strict=True)
    }
    return Marginals(
        {site: found[_Increase(site=site)] for site in np.flatnonzero(plan.open).tolist()},
        tuple(found[_Increase(customer=j)] for j in range(len(problem.customers))),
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
    extra_cost = case.above(base)
    is_capacity = increase.customer is None
    value = max(0.0, -extra_cost) if is_capacity and extra_cost is not None else extra_cost
    return Marginal(value, units=1.0, proven=case.proven and base.proven)


def _by_new_solves(
    problem: Problem, base: Case, increases: list[_Increase], budget: Budget
) -> tuple[Case, list[Case]]:
    """Return the base case and a case for each increase, each by a solve of its own."""
    jobs = [Job(partial(_one_more, problem, increase), base.open) for increase in increases]
    if not base.proven:  # The best flows may be within reach though the best sites are not.
        [solved_again] = budget.run(_TASK, [Job(lambda: problem, base.open)], share=0.2)
        base = base.merged(solved_again)
    return base, budget.run(_TASK, jobs)


def _by_linear_program(
    problem: Problem, base: Case, increases: list[_Increase], budget: Budget
) -> tuple[Case, list[Case]]:
    """Return the base case and a case for each increase, from one LP whose bounds alone change."""
    from cflp_xl.solvers.two_echelon.marginal_costs import MarginalCosts

    no_increase = _Increase()  # It gives the base case.
    costs: list[float] = []
    try:
        if budget.left > 0:
            program = MarginalCosts(problem, _unit_mixes(problem), budget.left)
            for increase in (no_increase, *increases):
                if budget.left <= 0:
                    break
                budget.report(Progress(_TASK, done=len(costs), total=len(increases) + 1))
                costs.append(program.cost(**increase._asdict()))
    except NoPlanError:
        pass  # The time ran out within a solve.
    except KeyboardInterrupt:
        budget.stopped = True
    cases = [Case(cost, lower_bound=cost) if cost < math.inf else Case(infeasible=True) for cost in costs]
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
