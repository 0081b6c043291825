"""Explaining why a two-echelon network has no plan, in a planner's words and with numbers."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from functools import partial

import numpy as np

from cflp_xl.model import InfeasibleError, Interrupted, NoPlanError, Problem, Solution
from cflp_xl.model.arrays import Floats
from cflp_xl.model.rules import COST
from cflp_xl.model.wording import counted, join_names, number, percent
from cflp_xl.solvers.kernels.instance import NEGLIGIBLE_QUANTITY
from cflp_xl.solvers.two_echelon.formulation.network import TwoEchelonNetwork
from cflp_xl.solvers.two_echelon.solver import Solver
from cflp_xl.solvers.two_echelon.surrogates import (
    as_plan_of,
    coverage_surrogate,
    sites_alone,
    sites_of,
    solve_surrogate,
    some_plan,
    with_surrogate_costs,
)

_TARGET_ADVICE = "Ease the target, allow more sites, or add a site nearer to the customers."
_OUT_OF_TIME = (
    "The time ran out before a plan had {}. The best found had {}. Allow more time, or ease the target."
)
_TASK = "Seeking the best service"


class ExplainedInfeasibility(InfeasibleError):
    """An infeasibility whose message is ready for the planner, unlike those of the solves along the way."""


def meet_targets(solver: Solver, problem: Problem) -> Solution:
    """Find some plan that meets the service targets, at whatever cost, or explain which one cannot be met.

    The targets are taken in turn, each with those before it as constraints.
    """
    rules, plan = problem.rules, None
    rules_met = rules.replace(service=(), max_mean_distance=None, objective=COST)
    for distance, share in rules.service:
        if share == 0:
            continue
        surrogate = coverage_surrogate(problem.replace(rules=rules_met), distance)
        may_be_uncovered = (1 - share) * float(problem.demands.sum())
        plan = some_plan(solver, surrogate, 0.4, sites_of(plan) if plan else None, _TASK, may_be_uncovered)
        if plan.service.within(distance) < share - NEGLIGIBLE_QUANTITY <= _coverage_bound(plan):
            with suppress(NoPlanError):
                again = solve_surrogate(solver, surrogate, 0.9, sites_of(plan), _TASK, may_be_uncovered)
                plan = min(again, plan, key=lambda candidate: candidate.cost)
        if (best := plan.service.within(distance)) < share - NEGLIGIBLE_QUANTITY:
            most = _coverage_bound(plan)
            others = _other_targets_in_words(rules_met.service)
            wanted = f"{percent(share)} of demand within {number(distance)}{others}"
            if plan.status != "optimal" and most >= share - NEGLIGIBLE_QUANTITY:
                raise NoPlanError(_OUT_OF_TIME.format(wanted, percent(best)))
            found = (
                f"The most that can be is {percent(best)}"
                if plan.status == "optimal"
                else f"The best found is {percent(best)}, and none has more than {percent(most + 1e-4)}"
            )
            raise ExplainedInfeasibility(f"No plan delivers {wanted}. {found}. {_TARGET_ADVICE}")
        rules_met = rules_met.replace(service=[*rules_met.service, (distance, share)])
    if rules.max_mean_distance is not None:
        plan = _meet_mean(solver, problem.replace(rules=rules_met), rules.max_mean_distance, plan)
    assert plan is not None
    return as_plan_of(problem, plan)


def explanation(solver: Solver, problem: Problem) -> InfeasibleError:
    """The error to show for a problem that is proven to have no plan.

    Several checks are tried in turn. The first that finds a reason raises it, and if none does the rules are
    listed.
    """
    rules = problem.rules
    without_targets = with_surrogate_costs(
        problem.replace(rules=rules.replace(service=(), max_mean_distance=None, objective=COST))
    )
    steps: list[Callable[[], object]] = [
        partial(_check_supply, without_targets),
        partial(_check_sites, solver, without_targets),
        partial(_check_shortfall, solver, without_targets),
    ]
    if rules.replace(objective=COST).on_distance():
        steps.insert(2, partial(meet_targets, solver, problem))
    for step in steps:
        try:
            with suppress(NoPlanError):
                step()
        except ExplainedInfeasibility as reason:
            return InfeasibleError(str(reason))
        except InfeasibleError:
            continue
        except Interrupted:  # It holds a plan of a surrogate, which must not pass for one of the problem.
            raise KeyboardInterrupt from None
    words = [words for rule, words in rules.in_force().items() if rule not in ("shortage_costs", "objective")]
    return InfeasibleError(
        f"No plan delivers the demand of {number(problem.demands.sum())} with "
        f"{join_names([*words, 'these capacities and lanes'])}. Ease one of these, or give a shortage cost."
    )


def _coverage_bound(plan: Solution) -> float:
    """The share of demand that no plan can exceed, from a solve whose cost is the demand left uncovered."""
    return 1 - (plan.lower_bound or 0) / plan.service.demand


def _other_targets_in_words(service: Sequence[tuple[float, float]]) -> str:
    others = join_names(f"{percent(share)} within {number(distance)}" for distance, share in service)
    return f" as well as {others}" if others else ""


def _meet_mean(solver: Solver, problem: Problem, limit: float, plan: Solution | None) -> Solution:
    """Find a plan whose average distance is within `limit`, or explain how short it can be.

    This is Dinkelbach's method: an average below d exists only if the lengths less d can sum to less than 0.
    """

    def excess(mean: float, start: Solution | None, good_enough: float = -np.inf) -> Solution:
        surrogate = with_surrogate_costs(
            problem, lambda lengths: np.where(lengths < np.inf, lengths - mean, 0)
        )
        return some_plan(solver, surrogate, 0.4, sites_of(start) if start else None, _TASK, good_enough)

    first = plan = excess(limit, plan, good_enough=0.0)
    if plan.service.mean <= limit * (1 + NEGLIGIBLE_QUANTITY):
        return plan
    wanted = f"an average distance of at most {number(limit)}{_other_targets_in_words(problem.rules.service)}"
    if first.status != "optimal" and (first.lower_bound or 0) <= 0:
        raise NoPlanError(_OUT_OF_TIME.format(wanted, f"{plan.service.mean:,.6g}"))
    with suppress(NoPlanError):
        # Without shortages or direct deliveries the quantity is fixed, and the first solve was the best.
        may_improve = "shortage_costs" in problem.rules.in_force() or problem.plants is not None
        while may_improve:
            better = excess(plan.service.mean, plan)
            if better.service.mean >= plan.service.mean * (1 - 1e-9):
                break
            plan = better
    found = "The least that can be had" if plan.status == "optimal" else "The least found"
    raise ExplainedInfeasibility(
        f"No plan has {wanted}. {found} is {plan.service.mean:,.6g}. {_TARGET_ADVICE}"
    )


def _required_demand(problem: Problem) -> Floats:
    """The demand that has no shortage cost, by customer and product."""
    return problem.product_demands * np.reshape(np.isinf(problem.rules.shortage_costs or np.inf), (-1, 1))


def _check_supply(problem: Problem) -> None:
    """Raise if the plants can make too little of a product or of all together, or if no route reaches a
    customer.
    """
    if problem.plants is None:
        return
    network = TwoEchelonNetwork(problem.replace(rules=problem.rules.replace(single_source=False)))
    p, needed = len(problem.plant_names), _required_demand(problem)
    capacities = network.capacities[network.sites :][:p]
    limits = np.minimum(network.limits[:p], capacities[:, None])

    def plants(indices: Iterable[int]) -> str:
        return join_names((problem.plant_names[plant] for plant in indices), 6)

    closed_note = f" Kept closed: {plants(closed)}." if (closed := problem.rules.must_close_plants) else ""
    for product, name in enumerate(problem.products or ()):
        most, demand = limits[:, product].sum(), needed[:, product].sum()
        if most < demand * (1 - NEGLIGIBLE_QUANTITY):
            makers = plants(np.flatnonzero(limits[:, product]))
            can = (
                f"{makers} can make only {number(most)}"
                if most
                else "no plant that may open makes and ships it"
            )
            raise ExplainedInfeasibility(
                f"Demand for {name} is {number(demand)}, but {can}: {number(demand - most)} short."
                f"{closed_note} Raise a plant's limit, or let another plant make it."
            )
    if capacities.sum() < needed.sum() * (1 - NEGLIGIBLE_QUANTITY):
        raise ExplainedInfeasibility(
            f"The plants that may open can supply {number(capacities.sum())}, but demand is "
            f"{number(needed.sum())}: {number(needed.sum() - capacities.sum())} short.{closed_note} Raise a "
            "plant's capacity, or add a plant or a lane from one."
        )
    if len(
        unreachable := np.flatnonzero(np.bincount(network.arcs.items, minlength=len(network.demands)) == 0)
    ):
        partly = {
            *np.delete(network.customers, unreachable).tolist()
        }  # Only these need their products named.
        names = {
            network.item_names[item] if j in partly else problem.customers[j]: None
            for item, j in zip(unreachable.tolist(), network.customers[unreachable].tolist(), strict=True)
        }
        raise ExplainedInfeasibility(
            f"No route leads from a plant to {join_names(names, 6)}, with a demand of "
            f"{number(network.demands[unreachable].sum())}. Give a lane from a site that may open and that "
            "a plant supplies, ease any Max distance, or give a shortage cost."
        )


def _check_sites(solver: Solver, problem: Problem) -> None:
    """Raise the single-echelon engine's reason, if the sites alone cannot serve even with all products as
    one.
    """
    if problem.plants and problem.plants.direct_costs is not None:
        return
    try:
        solver.cheapest(sites_alone(problem), share=0.4, task="Seeking the reason")
    except InfeasibleError as reason:
        raise ExplainedInfeasibility(str(reason)) from None


def _check_shortfall(solver: Solver, problem: Problem) -> None:
    """If not all demand can be delivered, raise with the most that can be and who then goes without."""
    needed = _required_demand(problem).sum(axis=1)
    rules = problem.rules.replace(shortage_costs=1.0 * (needed > 0))
    plan = solver.cheapest(problem.replace(rules=rules), share=0.9, task="Seeking the reason")
    if (plan.lower_bound or 0) <= NEGLIGIBLE_QUANTITY * needed.sum():
        return
    short, products = plan.product_unserved * (needed > 0)[:, None], problem.products
    cases = (
        f"{problem.customers[j]} {number(float(f'{short[j, product]:.9g}'))} short"
        + (f" of {products[product]}" if products else "")
        for j, product in np.argwhere(short)
    )
    limit = "" if rules.max_sites is None else f" with at most {counted(rules.max_sites, 'site')}"
    most = "At most" if plan.status == "optimal" else "By the best plan found, only"
    raise ExplainedInfeasibility(
        f"{most} {needed.sum() - short.sum():,.9g} of the demand of {number(needed.sum())} can be "
        f"delivered{limit}. One such plan leaves {join_names(cases, 5)}. Raise the capacity of a plant or a "
        "site that can supply them, add a lane, or give a shortage cost."
    )
