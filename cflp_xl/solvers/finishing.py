"""How every solve ends: its plan is checked, and given its lower bound, its time and its notes."""

from typing import NamedTuple

import numpy as np

from cflp_xl.model import Interrupted, NoPlanError, Problem, Solution
from cflp_xl.model.rules import FEWEST, LONGEST
from cflp_xl.solvers.check import require_sound

INTERRUPTED_NOTE = "Stopped by Ctrl-C: this is the best plan found until then."
_GAP_NOTE = "The plan is within the optimality gap that was asked for. A slightly cheaper one may exist."
_DIRECT_WITHOUT_DISTANCE_NOTE = (
    "A direct delivery with no distance is not within the service distance, and is in no average."
)
_UNSERVED_DEMAND_NOTE = (
    "Demand with a shortage cost may be left unserved, and this objective puts that before any cost. To have "
    "it served, remove the shortage cost or set a service level."
)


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


def surprises(plan: Solution) -> list[str]:
    """Notes on what the rules on distance and the other objectives did that might surprise the planner."""
    rules, notes = plan.problem.rules, []
    if rules.on_distance() and len(plan.legs["direct"]) and np.isinf(plan.service.lengths).any():
        notes.append(_DIRECT_WITHOUT_DISTANCE_NOTE)
    if rules.objective in (FEWEST, LONGEST) and plan.unserved.any():
        notes.append(_UNSERVED_DEMAND_NOTE)
    return notes


def unproven_objective_note(problem: Problem) -> str:
    """The note for a plan that may not be the best at an objective other than cost."""
    return (
        f'The time ran out before the objective "{problem.rules.objective}" was proven: a plan may do better.'
    )


def out_of_time_error() -> NoPlanError:
    """The error for a solve that ends with neither a plan nor a proof that there is none."""
    return NoPlanError(
        "The time ran out before any plan was found, and before it was shown that none exists. Allow more "
        "time, or ease a rule."
    )
