"""How every solve ends: its plan is checked, and given its lower bound, its time and its notes."""

from typing import NamedTuple

from cflp_xl.model import Interrupted, NoPlanError, Solution
from cflp_xl.solvers.check import require_sound

INTERRUPTED_NOTE = "Stopped by Ctrl-C: this is the best plan found until then."
_GAP_NOTE = "The plan is within the optimality gap that was asked for. A slightly cheaper one may exist."


class Found(NamedTuple):
    """What a method found: a plan that is not yet checked, and whether no plan is cheaper."""

    plan: Solution
    is_proven: bool = False

    @property
    def lower_bound(self) -> float | None:
        """The plan's own cost if it is proven, and otherwise its bound, if any, cut down to that cost."""
        if self.is_proven:
            return self.plan.cost
        bound = self.plan.lower_bound
        return None if bound is None else float(min(bound, self.plan.cost))

    def bounded(self) -> Solution:
        """The plan with that lower bound."""
        return self.plan.replace(lower_bound=self.lower_bound)


def finish(found: Found, seconds: float, *, gap: float = 0.0, interrupted: bool = False) -> Solution:
    """Check a plan against its problem, and make it ready to be shown.

    A plan that is not proven, but is within the optimality `gap` that was asked for, gets a note.
    If the solve was `interrupted`, the plan is raised inside `Interrupted` instead of being returned.
    """
    require_sound(found.plan)
    plan = found.plan.replace(lower_bound=found.lower_bound, seconds=seconds)
    if interrupted:
        raise Interrupted(plan.replace(notes=tuple(dict.fromkeys([*plan.notes, INTERRUPTED_NOTE]))))
    if gap and _is_within(plan, gap) and _GAP_NOTE not in plan.notes:
        return plan.replace(notes=(*plan.notes, _GAP_NOTE))
    return plan


def _is_within(plan: Solution, gap: float) -> bool:
    if plan.lower_bound is None or plan.status == "optimal":
        return False
    return plan.cost - plan.lower_bound <= gap * abs(plan.cost)


def out_of_time_error() -> NoPlanError:
    """The error for a solve that ends with neither a plan nor a proof that there is none."""
    return NoPlanError(
        "The time ran out before any plan was found, and before it was shown that none exists. Allow more "
        "time, or ease a rule."
    )
