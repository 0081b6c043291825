"""The cost of a set of sites that the planner has chosen."""

from dataclasses import replace

from cflp_xl.model import InfeasibleError, Problem, Solution
from cflp_xl.model.wording import counted, listing, number
from cflp_xl.solvers.dispatch import run_method
from cflp_xl.solvers.kernels.instance import CRUMB


def cost_sites(problem: Problem, sites: tuple[int, ...], time_limit: float) -> Solution:
    _check_choice(problem, set(sites))
    others = sorted(set(range(len(problem.sites))) - set(sites))
    rules = problem.rules.replace(must_open=sites, must_close=others, min_sites=None, max_sites=None)
    limit = time_limit if rules.single_source else float("inf")
    plan = run_method(problem.replace(rules=rules), "transport", limit, None, 1, None)
    notes = ("A cheaper way to assign the customers to these sites may exist.",) * (plan.status != "optimal")
    # Its bound holds for these sites alone, and must not pass for a bound on the whole problem.
    return replace(plan, problem=problem, lower_bound=None, notes=notes)


def _check_choice(problem: Problem, sites: set[int]) -> None:
    rules = problem.rules

    def names(indices: set[int]) -> str:
        return listing(problem.sites[i] for i in sorted(indices))

    broken = []
    if missing := set(rules.must_open) - sites:
        broken.append(f"{names(missing)} must open")
    if extra := set(rules.must_close) & sites:
        broken.append(f"{names(extra)} must stay closed")
    if len(sites) < (rules.min_sites or 0):
        broken.append(f"at least {rules.min_sites} must open")
    if rules.max_sites is not None and len(sites) > rules.max_sites:
        broken.append(f"at most {rules.max_sites} may open")
    for members in rules.rivals().values():
        if len(rivals := sites.intersection(members)) > 1:
            broken.append(f"only one of {names(rivals)} may open")
    if broken:
        raise InfeasibleError(
            f"This choice of {counted(len(sites), 'site')} breaks the rules: {'; '.join(broken)}. Change the "
            "choice or the rules."
        )
    capacity, demand = problem.capacities[sorted(sites)].sum(), problem.demands.sum()
    if "shortage_costs" not in rules.in_force() and capacity < demand * (1 - CRUMB):
        raise InfeasibleError(
            f"The open sites have a capacity of {number(capacity)}, but total demand is {number(demand)}: "
            f"{number(demand - capacity)} short. Open more sites."
        )
