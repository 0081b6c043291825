"""The method `milp` for a `Problem`: it is restated as a network, whose whole program goes to HiGHS.

That shares no model and no search with the method `auto`, so it gives a second opinion on any optimum. The
fast engines are asked only for what HiGHS cannot give: a plan when time is short, and why there is none.
"""

import math
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from cflp_xl.model import InfeasibleError, Interrupted, Lanes, NoPlanError, Problem, Solution
from cflp_xl.model.network import Network, Plan
from cflp_xl.model.plants import Supply
from cflp_xl.model.rules import COST
from cflp_xl.solvers.finishing import Found, finish, surprises, unproven_objective_note
from cflp_xl.solvers.general.engine import solve_general
from cflp_xl.solvers.options import SolveOptions

_SHARE_FOR_HIGHS = 0.9  # Of the time limit. The rest is for a quick plan, in case HiGHS has no good one.


def solve_by_milp(
    problem: Problem, options: SolveOptions, fast_engine: Callable[[Problem, SolveOptions], Solution]
) -> Solution:
    """The best plan that HiGHS finds in time, or the first plan of the `fast_engine` if that is cheaper."""
    started = time.perf_counter()

    def seconds() -> float:
        return time.perf_counter() - started

    def first_plan() -> Solution:
        quick = replace(
            options, method="auto", time_limit=options.time_limit - seconds(), good_enough=math.inf
        )
        return fast_engine(problem, quick).replace(method="milp", moves=(), start_cost=None)

    network = Network.from_problem(problem)
    try:
        plan = solve_general(
            network,
            replace(options, time_limit=_SHARE_FOR_HIGHS * options.time_limit - seconds()),
            diagnose=False,
        )
    except Interrupted as stop:
        return finish(_as_found(problem, stop.solution), seconds(), interrupted=True)
    except (InfeasibleError, NoPlanError):
        return first_plan().replace(seconds=seconds())
    found = _as_found(problem, plan)
    is_settled = plan.status == "optimal" or (plan.gap is not None and plan.gap <= options.gap)
    if not is_settled and problem.rules.objective == COST:
        try:
            with suppress(NoPlanError):
                found = _better(found.plan, first_plan())
        except KeyboardInterrupt:
            return finish(found, seconds(), interrupted=True)
    return finish(found, seconds(), gap=options.gap)


def _better(plan: Solution, rival: Solution) -> Found:
    """The cheaper of two plans, with the higher of their lower bounds."""
    bounds = [bound for bound in (plan.lower_bound, rival.lower_bound) if bound is not None]
    cheaper = rival if rival.cost < plan.cost else plan
    return Found(cheaper.replace(lower_bound=max(bounds, default=None)))


def _as_found(problem: Problem, plan: Plan) -> Found:
    """A plan for `Network.from_problem(problem)` as a solution. Its places are sites, plants, customers."""
    (m, n), p, k = problem.shape, len(problem.plant_names), problem.product_count
    lanes, (lane, product, _, quantity) = plan.network.data.lanes, plan.decisions.shipments
    origin, destination = lanes.origin[lane], lanes.destination[lane]
    is_open = plan.decisions.open[:, 0]

    from_site = origin < m
    pairs, pair = np.unique(origin[from_site] * n + destination[from_site] - m - p, return_inverse=True)
    by_product = np.zeros((len(pairs), k))
    by_product[pair, product[from_site]] = quantity[from_site]
    shipments = Lanes.listed(
        (m, n), *np.divmod(pairs, n), by_product if problem.products else by_product[:, 0]
    )
    supply = None
    if problem.plants is not None:
        from_plants = np.zeros((p, m + p + n, k))
        from_plants[origin[~from_site] - m, destination[~from_site], product[~from_site]] = quantity[
            ~from_site
        ]
        supply = Supply(is_open[m:], from_plants[:, :m], from_plants[:, m + p :])

    solution = Solution.of(problem, is_open[:m], shipments, "milp", lower_bound=plan.bound, supply=supply)
    notes = surprises(solution)
    if plan.bound is None and problem.rules.objective != COST:
        notes.append(unproven_objective_note(problem))
    return Found(solution.replace(notes=tuple(notes)), is_proven=plan.gap == 0)
