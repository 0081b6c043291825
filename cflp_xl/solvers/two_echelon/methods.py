"""The method `auto`, for a network that does not reduce to a single echelon."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor

from cflp_xl.model import InfeasibleError
from cflp_xl.solvers.clock import Clock, Stopped
from cflp_xl.solvers.finishing import Found
from cflp_xl.solvers.two_echelon.formulation.mixes import unmixed
from cflp_xl.solvers.two_echelon.formulation.network import Plan, TwoEchelonNetwork
from cflp_xl.solvers.two_echelon.search.branch_and_bound import TASKS_PER_ROUND, Search

_IMPATIENT_ROUNDS = 1
_ROUNDS_ON_MIXES = 2


def auto(
    network: TwoEchelonNetwork,
    clock: Clock,
    start: Sequence[int] | None,
    *,
    patient: bool,
    incumbent: Plan | None = None,
) -> Found:
    """Run the branch and bound, from the open sites in `start` or from an `incumbent` plan, if any.

    Unless `patient`, it raises `Stopped` if its first rounds find no plan.
    """
    clock.raise_if_stopped()
    with ThreadPoolExecutor(min(clock.threads, TASKS_PER_ROUND)) as pool:
        search = Search(network, clock, pool)
        if incumbent is None:
            search.begin(start)
        else:
            search.begin_with(incumbent)
        while not search.finished and not clock.is_good_enough:
            if search.best is None and not patient and search.rounds >= _IMPATIENT_ROUNDS:
                break
            search.advance()
    if search.best is None:
        raise InfeasibleError if search.is_complete else Stopped
    bound = None if search.is_complete else search.bound
    return Found(network.solution(search.best, "auto", lower_bound=bound), is_proven=search.is_complete)


def auto_from_mixes(
    mixed: TwoEchelonNetwork, clock: Clock, start: Sequence[int] | None, *, patient: bool
) -> Found:
    """Search a network of mixes briefly, and then run `auto` on the whole network from the plan found.

    If the time ends before the whole network is built, that plan is returned without a bound.
    """
    plan = _early_plan(mixed, clock, start)
    if plan:
        clock.cost = plan.cost
        if clock.is_good_enough:
            return Found(mixed.solution(plan, "auto"))
    try:
        network = TwoEchelonNetwork(mixed.problem, check_time=clock.raise_if_stopped)
        if network.is_hopeless:
            raise InfeasibleError
        incumbent = unmixed(plan, mixed, network) if plan else None
        return auto(network, clock, start, patient=patient, incumbent=incumbent)
    except Stopped:
        if plan is None:
            raise
        return Found(mixed.solution(plan, "auto"))


def _early_plan(network: TwoEchelonNetwork, clock: Clock, start: Sequence[int] | None) -> Plan | None:
    """The best plan after a fixed number of rounds. No bound is reported."""
    clock.raise_if_stopped()
    with ThreadPoolExecutor(min(clock.threads, TASKS_PER_ROUND)) as pool:
        search = Search(network, clock.unreported(), pool)
        search.begin(start, any_plan_first=True)
        while not search.finished and search.rounds < _ROUNDS_ON_MIXES:
            search.advance()
    return search.best
