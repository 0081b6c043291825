"""Explaining why a single-echelon problem has no plan, in a planner's words and with numbers."""

from collections.abc import Iterable

import numpy as np

from cflp_xl.model import InfeasibleError, Problem
from cflp_xl.model.arrays import Bools
from cflp_xl.model.wording import counted, join_names, number
from cflp_xl.solvers.kernels.instance import CLOSED, NEGLIGIBLE_QUANTITY, OPEN
from cflp_xl.solvers.kernels.jit import Array, Records
from cflp_xl.solvers.single_echelon.base.job import Job
from cflp_xl.solvers.single_echelon.base.lanes import lanes_of
from cflp_xl.solvers.single_echelon.base.selection import select_sites


def check_evident(job: Job) -> None:
    """Raise an InfeasibleError if counting and adding show that no plan exists."""
    _check_site_rules(job)
    instance, m = job.instance, job.instance.sites
    needed = np.ones(len(job.served), bool)
    needed[instance.site_customers[instance.site_starts[m] :]] = False
    may_open = instance.forced[:m] != CLOSED
    _check_capacity(job, float(instance.demands[needed].sum()))
    if (unreachable := job.cheapest == np.inf).any():
        raise InfeasibleError(
            f"No site {'' if may_open.all() else 'that may open '}can reach "
            f"{_customer_names(job, unreachable)}: every lane is barred or too long. Give a cost for one of "
            "the lanes, allow a longer distance, or give a shortage cost."
        )
    if job.problem.rules.single_source and needed.any():
        _check_single_source(job, needed)
    if "min_throughput" in job.problem.rules.in_force():
        _check_throughput(job)


def bottleneck(job: Job, nodes: Records, chosen: Array) -> tuple[Bools, Bools]:
    """After a failed transport solve, find a set of customers whose demand exceeds the capacity that reaches
    them.

    Returns those customers and the chosen sites that reach them. This is the minimum cut of the flow problem.
    """
    instance, m = job.instance, job.instance.sites
    sites, customers, _ = job.lanes(nodes)
    is_open = np.append(chosen == OPEN, False)
    short, suppliers = np.zeros(len(job.served), bool), np.zeros(len(is_open), bool)
    new = np.unique(customers[~is_open[sites]])
    while len(new):  # The sites that reach a short customer are full, so their customers compete with it.
        short[new] = True
        suppliers[instance.nearest[lanes_of(instance.starts, new)[0]]] = True
        suppliers[:m] &= is_open[:m]
        suppliers[m:] = False
        new = np.unique(customers[suppliers[sites] & ~short[customers]])
    return short, suppliers[:m]


def unreachable_demand_error(job: Job, nodes: Records, chosen: Array) -> InfeasibleError:
    """The error that names the customers whom the chosen sites leave short."""
    short, suppliers = bottleneck(job, nodes, chosen)
    demand, capacity = job.instance.demands[short].sum(), job.problem.capacities[suppliers].sum()
    is_one = short.sum() == 1
    return InfeasibleError(
        f"{_customer_names(job, short)} need{'s' if is_one else ''} {number(demand)}, but only "
        f"{_site_names(job.problem, np.flatnonzero(suppliers))} can reach {'it' if is_one else 'them'}, "
        f"with a capacity of {number(capacity)}: {number(demand - capacity)} short. Allow more lanes, or "
        "raise that capacity."
    )


def conflicting_rules_error(problem: Problem) -> InfeasibleError:
    """The error for rules that a search has proven cannot all be kept."""
    rules, words = problem.rules, problem.rules.in_force()
    words.pop("shortage_costs", None)
    if "max_sites" in words:
        words["max_sites"] = f"at most {counted(rules.max_sites or 0, 'site')}"
    if "min_sites" in words:
        words["min_sites"] = f"at least {counted(rules.min_sites or 0, 'site')}"
    barred = problem.shape[0] * problem.shape[1] - problem.lane_count
    parts = [*words.values(), *([f"{counted(barred, 'lane')} barred or too long"] if barred else [])]
    return InfeasibleError(
        f"No choice of sites can deliver the demand of {number(problem.demands.sum())} with "
        f"{join_names(parts)}. Ease one of these, raise a capacity, or give a shortage cost."
    )


def _check_site_rules(job: Job) -> None:
    """Raise if the rules on forced sites, sizes and the number of sites contradict each other."""
    problem, rules = job.problem, job.problem.rules
    for label, members in rules.rivals().items():
        if len(forced := sorted(set(members) & set(rules.must_open))) > 1:
            raise InfeasibleError(
                f"{_site_names(problem, forced)} must open, but they are sizes of one site ({label}), of "
                "which at most one is built. Force only one of them."
            )
    unsized = [
        str(label) for label, sizes in rules.needed().items() if set(sizes).isdisjoint(rules.must_open)
    ]
    names = [*(problem.sites[site] for site in rules.must_open), *unsized]
    if len(names) > job.instance.max_sites:
        raise InfeasibleError(
            f"{counted(len(names), 'site')} must open ({join_names(names)}), "
            f"but at most {rules.max_sites} may. Raise that limit, or force fewer sites."
        )
    if rules.min_sites:
        possible = int(select_sites(job.instance, job.instance.capacities)[: job.instance.sites].sum())
        if possible < rules.min_sites:
            raise InfeasibleError(
                f"At least {counted(rules.min_sites, 'site')} must open, but only {possible} can. Lower that "
                "number, or allow more sites."
            )


def _check_capacity(job: Job, demand: float) -> None:
    """Raise if the most capacity that the rules allow is less than the `demand` that must be served."""
    problem, instance, m = job.problem, job.instance, job.instance.sites
    largest = np.flatnonzero(select_sites(instance, instance.capacities)[:m])
    capacity = float(problem.capacities[largest].sum())
    if capacity >= demand * (1 - NEGLIGIBLE_QUANTITY):
        return
    wanted = "total demand" if len(instance.fixed) == m else "the demand that has no shortage cost"
    against = f"but {wanted} is {number(demand)}: {number(demand - capacity)} short"
    if len(largest) == m:
        raise InfeasibleError(
            f"Total capacity is {number(capacity)}, {against}. Raise a capacity or add a site."
        )
    if len(largest) == problem.rules.max_sites:
        names = f" ({_site_names(problem, largest)})" if len(largest) else ""
        raise InfeasibleError(
            f"The most that {counted(len(largest), 'site')} can hold is {number(capacity)}{names}, "
            f"{against}. Allow more sites, or raise a capacity."
        )
    raise InfeasibleError(
        f"The sites that may open together hold at most {number(capacity)}, {against}. Allow more sites, or "
        "raise a capacity."
    )


def _check_single_source(job: Job, needed: Bools) -> None:
    """Raise if a customer that must be served is too large for every site that reaches it."""
    instance = job.instance
    largest = np.maximum.reduceat(
        instance.capacities[instance.nearest], instance.starts[:-1].astype(np.int64)
    )
    if len(too_big := np.flatnonzero(needed & (instance.demands > largest * (1 + NEGLIGIBLE_QUANTITY)))):
        cases = (
            f"{job.problem.customers[job.served[j]]} needs {number(instance.demands[j])} while the largest "
            f"site that can serve it holds {number(largest[j])}"
            for j in too_big
        )
        raise InfeasibleError(
            f"Under single sourcing one site delivers all that a customer gets, but {join_names(cases, 5)}. "
            "Raise a capacity, split the customer in two, or turn single sourcing off."
        )


def _check_throughput(job: Job) -> None:
    """Raise if the sites that must open cannot all ship their minimums."""
    problem, instance = job.problem, job.instance
    minimums = np.array(problem.rules.min_throughput)
    for i in problem.rules.must_open:
        possible_load = min(
            problem.capacities[i], instance.demands[job.rows(np.array([i]))[0] < np.inf].sum()
        )
        if minimums[i] > possible_load * (1 + NEGLIGIBLE_QUANTITY):
            raise InfeasibleError(
                f"{problem.sites[i]} must open and ship at least {number(minimums[i])}, but its capacity and "
                f"the customers it can reach allow only {number(possible_load)}. Lower its minimum "
                "throughput."
            )
    padded = np.append(minimums, np.zeros(len(instance.fixed) - instance.sites))
    fewest = np.flatnonzero(select_sites(instance, -padded, 0.0)[: instance.sites])
    if minimums[fewest].sum() > instance.total_demand * (1 + NEGLIGIBLE_QUANTITY):
        raise InfeasibleError(
            f"The {counted(len(fewest), 'site')} that the rules ask for must ship at least "
            f"{number(minimums[fewest].sum())} ({_site_names(problem, fewest)}), but total demand is only "
            f"{number(instance.total_demand)}. Lower a minimum throughput, or ask for fewer sites."
        )


def _site_names(problem: Problem, indices: Iterable[int]) -> str:
    return join_names(problem.sites[i] for i in indices)


def _customer_names(job: Job, marked: Bools) -> str:
    return join_names(job.problem.customers[j] for j in job.served[marked])
