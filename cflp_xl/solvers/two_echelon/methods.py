"""The method `auto`, for a network that does not reduce to a single echelon."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor

from cflp_xl.model import InfeasibleError
from cflp_xl.solvers.clock import Clock, Stopped
from cflp_xl.solvers.finishing import Found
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
