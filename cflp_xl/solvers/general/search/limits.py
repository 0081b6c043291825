"""When a search must end, and where it reports."""

import time
from dataclasses import dataclass

from cflp_xl.solvers.clock import Clock

PROOF_GAP = 1e-9  # A search closes a branch within this share, which is well inside what "optimal" means.


@dataclass(frozen=True)
class Limits:
    """The clock of a search, with an earlier deadline and an optimality gap that may end it sooner.

    Attributes:
        cost_scale: What the program's objective is multiplied by in progress reports. 0 reports nothing.
    """

    clock: Clock
    gap: float = 0.0
    deadline: float = float("inf")  # By `time.perf_counter`.
    cost_scale: float = 0.0

    @property
    def seconds_left(self) -> float:
        """The time until the earlier of the two deadlines."""
        return min(self.clock.seconds_left, self.deadline - time.perf_counter())

    @property
    def stopped(self) -> bool:
        """Whether the time has run out, or the user has asked to stop."""
        return self.clock.stopped or self.seconds_left <= 0

    def is_close_enough(self, objective: float, bound: float) -> bool:
        """Whether a plan with this objective is proven to be within the gap of the best."""
        return objective < float("inf") and objective - bound <= max(self.gap, PROOF_GAP) * abs(objective)

    def report(self, objective: float | None = None, bound: float | None = None) -> None:
        """Show a better plan or a higher bound in the progress reports."""
        clock = self.clock
        if self.cost_scale and objective is not None:
            cost = objective * self.cost_scale
            clock.cost = cost if clock.cost is None else min(cost, clock.cost)
        if self.cost_scale and bound is not None:
            bound *= self.cost_scale
            clock.bound = bound if clock.bound is None else max(bound, clock.bound)
