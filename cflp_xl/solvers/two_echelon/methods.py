"""The methods `auto` and `milp`, for a network that does not reduce to a single echelon."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import numpy as np

from cflp_xl.model import InfeasibleError
from cflp_xl.solvers.clock import Clock, Stopped
from cflp_xl.solvers.finishing import Found
from cflp_xl.solvers.highs import process
from cflp_xl.solvers.highs.model import Status
from cflp_xl.solvers.two_echelon.formulation.flows import Flows
from cflp_xl.solvers.two_echelon.formulation.linear_program import NetworkProgram
from cflp_xl.solvers.two_echelon.formulation.network import TwoEchelonNetwork
from cflp_xl.solvers.two_echelon.search.branch_and_bound import TASKS_PER_ROUND, Search

_IMPATIENT_ROUNDS = 1


def auto(network: TwoEchelonNetwork, clock: Clock, start: Sequence[int] | None, *, patient: bool) -> Found:
    """Run the branch and bound. Unless `patient`, it raises `Stopped` if its first rounds find no plan."""
    clock.raise_if_stopped()
    with ThreadPoolExecutor(min(clock.threads, TASKS_PER_ROUND)) as pool:
        search = Search(network, clock, pool)
        search.begin(start)
        while not search.finished and not clock.is_good_enough:
            if search.best is None and not patient and search.rounds >= _IMPATIENT_ROUNDS:
                break
            search.advance()
    if search.best is None:
        raise InfeasibleError if search.is_complete else Stopped
    bound = None if search.is_complete else search.bound
    return Found(network.solution(search.best, "auto", lower_bound=bound), is_proven=search.is_complete)


def milp(network: TwoEchelonNetwork, clock: Clock) -> Found:
    """Hand the whole mixed-integer program to HiGHS."""
    clock.raise_if_stopped()
    program, single_source = NetworkProgram(network, network.state), network.problem.rules.single_source
    integer_count = program.deliveries.stop if single_source else len(network.state)
    integer = np.arange(len(program.objective)) < integer_count
    model = program.model._replace(upper=np.minimum(program.model.upper, 1), integer=integer)
    result = process.solve(model, clock, seconds=0.9 * clock.seconds_left)  # The rest is for the flows.
    if result.values is None:
        raise InfeasibleError if result.status is Status.INFEASIBLE else Stopped
    plan = program.plan(np.where(integer, np.rint(result.values), result.values))
    if (
        not single_source
    ):  # HiGHS's tolerances are wider than ours, so the flows of its sites are found again.
        with suppress(Stopped):
            flows = Flows(network, plan.open | (result.values[: len(plan.open)] > 0.5), plan.arcs, clock)
            if flows.cost < np.inf:
                plan = flows.plan
    bound = program.offset + program.unit * result.bound
    tolerance = 1e-7 * program.unit + 1e-8 * abs(plan.cost - program.offset)
    solution = network.solution(plan, "milp", lower_bound=max(bound, network.trivial_bound))
    return Found(solution, is_proven=result.status is Status.OPTIMAL and plan.cost - bound <= tolerance)
