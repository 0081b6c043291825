"""How every solve of a network ends: its decisions are checked and costed from the tables."""

import numpy as np

from cflp_xl.model.network import Decisions, Network, Plan
from cflp_xl.solvers.general.check import circle_warnings, find_violations, keep_accounts

OUT_OF_TIME_NOTE = (
    "The time ran out before the plan was proven optimal. A higher Time limit may find a better one."
)
_COST_TOLERANCE = 1e-6  # Relative. By more than this, the solver's cost and the check's must not differ.


def checked_plan(
    network: Network,
    decisions: Decisions,
    engine: str,
    claimed: float,
    bound: float | None,
    *,
    close_idle: bool = True,
) -> Plan:
    """The plan for these decisions. It raises a RuntimeError if they are unsound, as a solver has gone wrong.

    Args:
        network: The network that was solved.
        decisions: What the solver decided.
        engine: The solver's name.
        claimed: The solver's own figure for the cost, or for the cost less the revenue under profit. The
            check's may be lower, as when a plan that is not optimal pays for a lane that it does not use.
        bound: A lower bound on that figure over all plans, if there is one.
        close_idle: Whether to close the new facilities that the plan opens and never uses.
    """
    plan = Plan(network, decisions, keep_accounts(network.data, decisions), engine)
    if close_idle:
        plan = _without_idle_facilities(plan)
    faults = find_violations(network.data, plan.decisions, plan.accounts)
    sign = -1 if plan.maximises_profit else 1
    minimised = sign * plan.objective
    tolerance = _COST_TOLERANCE * (sum(map(abs, plan.cost_parts.values())) + plan.revenue) + 1e-12
    if minimised > claimed + tolerance or (bound is not None and minimised < bound - tolerance):
        faults.append(f"The tables give {plan.objective:.10g}, but the solver had {sign * claimed:.10g}.")
    if faults:
        raise RuntimeError(
            f"The plan failed its final check, so it is not shown. {' '.join(faults[:3])} This is a fault in "
            "cflp_xl, not in your data. Try another method."
        )
    if bound is not None:
        bound = sign * (minimised if bound >= claimed else min(bound, minimised)) + 0.0
    warnings = (*network.warnings, *circle_warnings(network.data, plan.decisions))
    return plan.replace(bound=bound, warnings=warnings, notes=network.notes)


def _without_idle_facilities(plan: Plan) -> Plan:
    """The plan without the new facilities that it opens and never uses, if they may close at no cost."""
    data, decisions = plan.network.data, plan.decisions
    is_open = decisions.open & plan.needed_facilities[data.options.facility, None]
    if np.array_equal(is_open, decisions.open):
        return plan
    tidied = decisions._replace(open=is_open)
    candidate = plan.replace(decisions=tidied, accounts=keep_accounts(data, tidied))
    is_sound = not find_violations(data, tidied, candidate.accounts)
    return candidate if is_sound and candidate.cost <= plan.cost else plan
