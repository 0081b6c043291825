"""The shadow prices of a fast engine's plan, as the general engine would give them."""

import numpy as np

from cflp_xl.model.arrays import Floats
from cflp_xl.model.network import Plan

_MOST_FLOWS = 100_000  # With more, the prices would take a good part of the time that the plan took.
_MOST_SECONDS = 1.0
_SLACK = 1e-6  # A share served that exceeds its minimum by more than this does not bind.


def shadow_prices(plan: Plan) -> tuple[Floats, ...] | None:
    """The price of each constraint with the open facilities kept, or None if that would be slow to find.

    Of the constraints that the fast engines take, only a share served has a price.
    """
    data = plan.network.data
    constraints = list(zip(data.constraints, plan.accounts.measures, strict=True))
    if not any(
        constraint.scope.measure == "served" and (values < constraint.minimum + _SLACK).any()
        for constraint, values in constraints
    ):
        return tuple(
            np.full(len(values), 0.0 if constraint.scope.measure == "served" else np.nan)
            for constraint, values in constraints
        )
    if data.settings.single_sourcing or data.settings.objective != "cost":
        return None
    return _from_linear_program(plan) if data.lanes.carries.size <= _MOST_FLOWS else None


def _from_linear_program(plan: Plan) -> tuple[Floats, ...] | None:
    """The constraints' shadow prices, from the LP with the plan's facilities fixed. None if unsolved."""
    from cflp_xl.solvers.general.formulation import Formulation
    from cflp_xl.solvers.general.formulation.assembly import NO_SWITCH
    from cflp_xl.solvers.highs import library

    formulation = Formulation(plan.network.data)
    model, open_columns = formulation.model, formulation.variables.open
    lower, upper = model.linear.lower.copy(), model.linear.upper.copy()
    lower[open_columns] = upper[open_columns] = plan.decisions.open
    upper[(model.switch != NO_SWITCH) & (upper[model.switch] == 0)] = 0.0
    flows = model.linear._replace(lower=lower, upper=upper, integer=None).with_columns(np.flatnonzero(upper))
    duals = library.solve(flows, _MOST_SECONDS).row_duals
    return None if duals is None else formulation.shadow_prices(duals)
