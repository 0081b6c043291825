"""The cost of a set of sites that the planner has chosen."""

from cflp_xl.model import InfeasibleError, Problem, Solution
from cflp_xl.model.rules import COST
from cflp_xl.model.wording import number
from cflp_xl.solvers.check import broken_rules
from cflp_xl.solvers.kernels.instance import NEGLIGIBLE_QUANTITY
from cflp_xl.solvers.options import SolveOptions
from cflp_xl.solvers.routing import route

_UNPROVEN_NOTE = "A cheaper way to assign the customers to these sites may exist."


def cost_sites(problem: Problem, sites: tuple[int, ...], time_limit: float) -> Solution:
    """Find the cheapest plan with exactly these sites open, by solving with rules that decide every site."""
    _check_choice(problem, sites)
    closed_sites = sorted(set(range(len(problem.sites))) - set(sites))
    rules = problem.rules.replace(
        must_open=sites, must_close=closed_sites, min_sites=None, max_sites=None, must_open_groups=()
    )
    plants = problem.plants
    needs_search = rules.single_source or rules.objective != COST or (plants and plants.fixed_costs.any())
    plan = route(
        problem.replace(rules=rules), SolveOptions("transport", time_limit if needs_search else float("inf"))
    )
    notes = () if plan.status == "optimal" else (_UNPROVEN_NOTE,)
    # Its bound holds for these sites alone, and must not pass for a bound on the whole problem.
    return plan.replace(problem=problem, lower_bound=None, notes=notes)


def _check_choice(problem: Problem, sites: tuple[int, ...]) -> None:
    """Raise an InfeasibleError if the sites break a rule, or if together they cannot hold the demand."""
    if broken := "; ".join(broken_rules(problem, sites)):
        raise InfeasibleError(
            f"This choice of sites breaks the rules: {broken}. Change the choice or the rules."
        )
    capacity, demand = problem.capacities[list(sites)].sum(), problem.demands.sum()
    if problem.needs_sites_for_all and capacity < demand * (1 - NEGLIGIBLE_QUANTITY):
        raise InfeasibleError(
            f"The open sites have a capacity of {number(capacity)}, but total demand is {number(demand)}: "
            f"{number(demand - capacity)} short. Open more sites."
        )
