"""Finds the plan that delivers the most demand from nearby."""

from cflp_xl.model import Interrupted
from cflp_xl.model.network import Network, Plan
from cflp_xl.solvers.general.formulation import Formulation
from cflp_xl.solvers.general.objectives import coverage_weights
from cflp_xl.solvers.general.search.limits import Limits
from cflp_xl.solvers.general.studies.searching import Searched, goal_then_money, require_solution, run_search
from cflp_xl.solvers.options import SolveOptions


def solve_most_served(network: Network, options: SolveOptions) -> Plan:
    """The best plan among those in which the network's last constraint, on `served`, is highest.

    Unlike the objective "most covered", it leaves profit as the measure of the best, if the network has that.
    """

    def search(limits: Limits) -> Searched:
        formulation = Formulation(network.data, clock=limits.clock)
        weights = coverage_weights(formulation, network.data.constraints[-1].scope)
        return Searched(formulation, goal_then_money(formulation, weights, limits))

    searched, clock = run_search(search, network.data.flow_count, options)
    require_solution(searched.result, clock, "No plan can meet the demand within the limits of the tables.")
    plan = searched.plan(network).replace(seconds=clock.seconds)
    if clock.interrupted:
        raise Interrupted(plan)
    return plan
