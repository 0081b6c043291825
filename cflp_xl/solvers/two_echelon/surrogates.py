"""Surrogate problems: they have the same feasible plans as a network, but other costs.

They answer questions that are not about money, such as how much demand can be covered within a distance.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial

import numpy as np

from cflp_xl.model import Interrupted, NoPlanError, Problem, Rules, Solution
from cflp_xl.model.arrays import Floats, totals
from cflp_xl.model.plants import Supply
from cflp_xl.model.rules import COST
from cflp_xl.model.service import is_within
from cflp_xl.solvers.two_echelon.solver import Solver


def solve_surrogate(
    solver: Solver,
    surrogate: Problem,
    share: float,
    start: Sequence[int] | None,
    task: str,
    good_enough: float = -np.inf,
) -> Solution:
    """The cheapest plan of a surrogate. The arguments are those of `Solver.cheapest`.

    If any plant can supply any site, the two echelons do not affect each other, and are solved apart.
    """
    cheapest = partial(solver.cheapest, share=share, start=start, task=task, good_enough=good_enough)
    plants, rules = surrogate.plants, surrogate.rules
    sites_take_all_alike = surrogate.needs_sites_for_all and surrogate.lanes.values.ndim == 1
    if plants is None or not sites_take_all_alike or np.isinf(plants.costs).any():
        return cheapest(surrogate)
    pooled = Problem(  # The plants alone, with all demand at one site.
        costs=[[0]],
        capacities=[np.inf],
        demands=surrogate.demands.sum(axis=0, keepdims=True),
        fixed_costs=[0],
        rules=Rules(must_open_plants=rules.must_open_plants, must_close_plants=rules.must_close_plants),
        plants=plants.replace(costs=np.zeros((len(plants.names), 1)), direct_distances=None),
        products=surrogate.products,
    )
    try:
        production = solver.cheapest(pooled, task=task)
    except Interrupted:
        raise KeyboardInterrupt from None
    try:
        return _supplied(surrogate, cheapest(sites_alone(surrogate)), production)
    except Interrupted as stop:
        raise Interrupted(_supplied(surrogate, stop.solution, production)) from None


def some_plan(
    solver: Solver,
    surrogate: Problem,
    share: float,
    start: Sequence[int] | None,
    task: str,
    good_enough: float = -np.inf,
) -> Solution:
    """Solve a surrogate in `share` of the time left, and in most of the rest only if that finds no plan."""
    with suppress(NoPlanError):
        return solve_surrogate(solver, surrogate, share, start, task, good_enough)
    return solve_surrogate(solver, surrogate, 0.9, start, task, good_enough)


def sites_alone(problem: Problem) -> Problem:
    """The problem without its plants, and with all products as one, at the least of their costs."""
    lanes, rules = problem.lanes, problem.rules.replace(must_open_plants=(), must_close_plants=())
    costs = lanes if lanes.values.ndim == 1 else lanes.holding(lanes.values.min(axis=1))
    return problem.replace(
        costs=costs, demands=problem.customer_demands, rules=rules, plants=None, products=None
    )


def _supplied(problem: Problem, plan: Solution, plant_plan: Solution) -> Solution:
    """Join a plan for the sites alone and one for the plants alone into a plan of the whole problem.

    Each lane carries its customer's mix of products, and each site draws on the plants in the same
    proportions.
    """
    used, (m, n), wanted = plan.shipments, problem.shape, problem.product_demands.sum(axis=0)
    quantities = (
        problem.product_demands[used.customers]
        * (used.values / problem.customer_demands[used.customers])[:, None]
    )
    sent = np.column_stack([totals(used.sites, column, m) for column in quantities.T])
    shares = plant_plan.made / np.where(wanted > 0, wanted, 1)
    supply = Supply(plant_plan.supplied.open, shares[:, None] * sent, np.zeros((len(shares), n, len(wanted))))
    shipments = used.holding(quantities) if problem.products else used
    return Solution.of(
        problem, plan.open, shipments, plan.method, lower_bound=plan.lower_bound, supply=supply
    )


def as_plan_of(problem: Problem, plan: Solution) -> Solution:
    """The same flows as a plan of another problem, with no lower bound or notes."""
    return plan.replace(problem=problem, lower_bound=None, moves=(), start_cost=None, notes=())


def sites_of(plan: Solution) -> list[int]:
    return np.flatnonzero(plan.open).tolist()


def coverage_surrogate(problem: Problem, distance: float) -> Problem:
    """The surrogate whose cost is the demand that is not delivered within `distance`."""
    return with_surrogate_costs(
        problem, lambda lengths: np.where(is_within(lengths, distance), 0.0, 1.0), shortage=1
    )


def with_surrogate_costs(
    problem: Problem,
    by_length: Callable[[Floats], Floats] = np.zeros_like,
    *,
    fixed: float = 0,
    shortage: float = 0,
) -> Problem:
    """A surrogate in which everything is free but for three things.

    A unit delivered costs `by_length` of its lane's length, an open site costs `fixed`, and a unit of demand
    that may go unserved costs `shortage` if it does.
    """

    def priced(costs: Floats, lengths: Floats) -> Floats:
        return np.where(np.inf > costs.T, by_length(lengths).T, np.inf).T

    rules, plants = problem.rules, problem.plants
    if plants:
        costs, unit_costs = (
            np.where(array < np.inf, 0, np.inf) for array in (plants.costs, plants.unit_costs)
        )
        plants = plants.replace(costs=costs, unit_costs=unit_costs, fixed_costs=None)
    prices = rules.shortage_costs and [shortage if cost < np.inf else cost for cost in rules.shortage_costs]
    return _with_deliveries(
        problem.replace(
            fixed_costs=np.full(len(problem.sites), fixed),
            plants=plants,
            rules=rules.replace(objective=COST, shortage_costs=prices),
        ),
        priced,
    )


def no_longer_than(problem: Problem, distance: float) -> Problem:
    """The problem with every lane to a customer barred if it is longer than `distance`."""

    def barred(costs: Floats, lengths: Floats) -> Floats:
        return np.where(((lengths > distance) & (lengths < np.inf)).T, np.inf, costs.T).T

    return _with_deliveries(problem, barred).replace(included_handling=problem.included_handling)


def _with_deliveries(problem: Problem, change: Callable[[Floats, Floats], Floats]) -> Problem:
    """Change the cost of every lane to a customer, given that cost and the lane's length."""
    lanes, plants = problem.lanes, problem.plants
    costs = change(lanes.values, problem.distances_at(lanes.sites, lanes.customers))
    if costs.ndim == 2 and (costs == costs[:, :1]).all():
        costs = costs[:, 0]
    if plants and plants.direct_costs is not None:
        known = plants.direct_distances
        lengths = np.full(plants.direct_costs.shape[:2], np.inf) if known is None else known
        plants = plants.replace(direct_costs=change(plants.direct_costs, lengths))
    return problem.replace(costs=lanes.holding(costs), plants=plants)
