"""The methods for a network that is not one leg: our search, and HiGHS on the whole programme."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import numpy as np

from cflp_xl.model import InfeasibleError, Solution
from cflp_xl.solvers.clock import Clock, Stopped
from cflp_xl.solvers.highs import process
from cflp_xl.solvers.two_echelon.formulation.flows import Flows
from cflp_xl.solvers.two_echelon.formulation.linear_program import Program
from cflp_xl.solvers.two_echelon.formulation.network import TwoEchelonNetwork
from cflp_xl.solvers.two_echelon.search.branch_and_bound import TASKS_A_ROUND, Search

_ROUNDS_TO_A_PLAN = 1


def auto(network: TwoEchelonNetwork, clock: Clock, start: Sequence[int] | None, patient: bool) -> Solution:
    """Unless `patient`, it stops if the first rounds find no plan."""
    with ThreadPoolExecutor(min(clock.threads, TASKS_A_ROUND)) as pool:
        search = Search(network, clock, pool)
        search.begin(start)
        while not search.finished and (search.best or patient or search.rounds < _ROUNDS_TO_A_PLAN):
            search.advance()
    if search.best is None:
        raise InfeasibleError if search.bound == np.inf else Stopped
    return network.solution(search.best, "auto", lower_bound=search.bound)


def milp(network: TwoEchelonNetwork, clock: Clock) -> Solution:
    program, single = Program(network, network.state), network.problem.rules.single_source
    whole = np.arange(len(program.objective)) < (program.deliveries.stop if single else len(network.state))
    entries, bounds = program.rows.matrix.tocoo(), (program.lower, np.minimum(program.upper, 1))
    posed = process.Program(
        program.objective,
        entries.row,
        entries.col,
        entries.data,
        *program.rows[1:],
        *bounds,
        whole.astype(np.uint8),
    )
    # HiGHS is told of an earlier deadline, so that its plan arrives before ours.
    highs = process.Highs.begin(posed, 0.9 * clock.seconds_left - 0.05 - 2e-6 * len(whole))
    answer = highs.answer(lambda: clock.stopped)
    if answer.x is None:
        raise InfeasibleError if answer.infeasible else Stopped
    plan = program.plan(np.where(whole, np.rint(answer.x), answer.x))
    if not single:  # Its tolerances are wider than ours, so its sites are costed again.
        with suppress(Stopped):
            flows = Flows(network, plan.open | (answer.x[: len(plan.open)] > 0.5), plan.arcs, clock)
            plan = flows.plan if flows.cost < np.inf else plan
    bound = program.offset + program.unit * answer.bound
    reached = answer.optimal and plan.cost - bound <= 1e-7 * program.unit + 1e-8 * abs(
        plan.cost - program.offset
    )
    return network.solution(
        plan, "milp", lower_bound=np.inf if reached else max(bound, network.trivial_bound)
    )
