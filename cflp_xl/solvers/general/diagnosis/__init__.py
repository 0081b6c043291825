"""Says why a network has no plan, by naming a few cells that conflict.

- `relaxations` makes simpler copies of the network, whose conflicts are true of the network too.
- `limits` ties each of the planner's cells to its rows of the program.
- `trials` solves the program with only some of those limits.
- `conflict` lifts limits for as long as the rest still conflict, and measures the amounts.
- `wording` writes the message.
"""

from collections.abc import Callable
from typing import TypeVar

from cflp_xl.model import InfeasibleError
from cflp_xl.model.network import Network
from cflp_xl.solvers.clock import Clock, Stopped
from cflp_xl.solvers.general.diagnosis.conflict import Conflict, find_conflict
from cflp_xl.solvers.general.diagnosis.relaxations import with_customers_merged, without_costs
from cflp_xl.solvers.general.diagnosis.trials import Trials
from cflp_xl.solvers.general.diagnosis.wording import describe
from cflp_xl.solvers.options import SolveOptions

NO_PLAN = "There is no plan that meets all the demand within the limits of the tables."
_FEWEST_SECONDS, _MOST_SECONDS = 2.0, 10.0  # Between these, a diagnosis may take as long as the time limit.
_MOST_FLOWS = 300_000  # With more, not even one trial would end in time.
_LEAST_FLOWS_TO_SCREEN = 20_000  # With fewer, the search itself soon finds that there is no plan.
_MOST_SHARE_TO_SCREEN = 0.1  # Of the flows, once customers are merged. Screening must cost next to nothing.
_SHARE_OF_TIME_TO_SCREEN = 0.3
_Found = TypeVar("_Found")


def explained_error(network: Network, options: SolveOptions) -> InfeasibleError:
    """The error for a network that is known to have no plan. Stop and Ctrl-C raise KeyboardInterrupt."""
    if not options.names_conflicts:
        return InfeasibleError(NO_PLAN)
    conflict = diagnose(network, options)
    if conflict is None:
        return InfeasibleError(
            f"{NO_PLAN} The cells that conflict were not found in time. To see what cannot be met, give "
            "Demand a high Shortage cost, and each row of Constraints a Penalty."
        )
    return InfeasibleError(describe(conflict))


def diagnose(network: Network, options: SolveOptions) -> Conflict | None:
    """A small conflict in the network, or None if none is found in the time for a diagnosis."""

    def search(clock: Clock) -> Conflict | None:
        whole = without_costs(network)
        for relaxation in (with_customers_merged(whole), whole):
            if relaxation.flow_count <= _MOST_FLOWS and (found := find_conflict(Trials(relaxation, clock))):
                return found
        return None

    return _watched(search, min(max(options.time_limit, _FEWEST_SECONDS), _MOST_SECONDS), options)


def plainly_has_no_plan(network: Network, options: SolveOptions) -> bool:
    """Whether a quick trial proves that a large network has no plan. A search is slow to prove that."""
    flow_count = network.data.flow_count
    if flow_count < _LEAST_FLOWS_TO_SCREEN:
        return False

    def trial(clock: Clock) -> bool:
        merged = with_customers_merged(without_costs(network))
        is_small = merged.flow_count <= min(_MOST_SHARE_TO_SCREEN * flow_count, _MOST_FLOWS)
        return is_small and Trials(merged, clock).plainly_conflict()

    return bool(_watched(trial, min(_SHARE_OF_TIME_TO_SCREEN * options.time_limit, _MOST_SECONDS), options))


def _watched(work: Callable[[Clock], _Found], seconds: float, options: SolveOptions) -> _Found | None:
    """Do some work on a clock of its own, which reports progress and so receives Stop and Ctrl-C."""
    clock = Clock(seconds, options.progress)
    try:
        found = clock.watch(lambda: work(clock))
    except Stopped:
        found = None
    if clock.interrupted:
        raise KeyboardInterrupt
    return found
