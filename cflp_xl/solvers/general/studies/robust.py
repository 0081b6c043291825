"""Finds one set of facilities for several scenarios: a two-stage stochastic program.

The scenarios' programs stand side by side, and share the variables y[o,t] that say what is open when. All
else (flows, production, stock) is decided for each scenario. The objective is the sum of each scenario's
cost, or its cost less its revenue, times its probability.

A facility that some scenarios close by its Status is lost in those, and may still be chosen for the others.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.sparse import block_diag, csc_array

from cflp_xl.model import Interrupted
from cflp_xl.model.arrays import Bools, Ints
from cflp_xl.model.network import Network, NetworkData, Plan
from cflp_xl.solvers.general import search
from cflp_xl.solvers.general.check import find_violations, keep_accounts
from cflp_xl.solvers.general.engine import ENGINE_NAME
from cflp_xl.solvers.general.finishing import checked_plan
from cflp_xl.solvers.general.formulation import Formulation
from cflp_xl.solvers.general.formulation.assembly import NO_SWITCH, SwitchedModel
from cflp_xl.solvers.general.search.limits import Limits
from cflp_xl.solvers.general.studies.searching import require_solution, run_search
from cflp_xl.solvers.highs.model import Constraints, LinearModel, Result
from cflp_xl.solvers.options import SolveOptions

_NO_PLAN = "No one set of facilities can meet the demand of every scenario within the limits of the tables."


@dataclass(frozen=True)
class JointPlan:
    """One set of facilities, and a checked plan with them for each scenario.

    Attributes:
        open: What is open, by option and period.
        plans: Each scenario's plan. They have no bounds of their own.
        lower_bound: No set has a lower expected cost, or cost less revenue. None if unknown.
    """

    open: Bools
    plans: tuple[Plan, ...]
    lower_bound: float | None


class _Joined(NamedTuple):
    """The scenarios' programs as one."""

    formulations: list[Formulation]
    model: SwitchedModel
    cost_scale: float
    open: Ints  # By option and period, the column of the shared y.
    columns: list[Ints]  # For each scenario, the column that each of its own has become.


def solve_together(
    networks: Sequence[Network],
    probabilities: Sequence[float],
    options: SolveOptions,
    start: Bools | None = None,
) -> JointPlan:
    """The facilities with the best expected result. `start` has options to try first, by period.

    The networks must have the same facilities, sizes and periods. After Ctrl-C, the best found until then is
    raised inside `Interrupted`.
    """
    losses = facility_losses(networks)
    tables = [_after_losses(network.data, lost) for network, lost in zip(networks, losses, strict=True)]
    work = partial(_search, tables, probabilities, losses, start)
    (joined, result), clock = run_search(work, sum(data.flow_count for data in tables), options)
    require_solution(result, clock, _NO_PLAN)
    assert result.values is not None

    plans = []
    for network, formulation, columns in zip(networks, joined.formulations, joined.columns, strict=True):
        values, linear = result.values[columns], formulation.model.linear
        claimed = (float(linear.objective @ values) + linear.offset) * formulation.scaling.cost
        as_solved = network.with_data(formulation.variables.data)
        decisions = formulation.decisions(values)
        plans.append(checked_plan(as_solved, decisions, ENGINE_NAME, claimed, None, close_idle=False))
    is_open, plans = _without_idle_facilities(result.values[joined.open] > 0.5, plans)
    joint = JointPlan(
        is_open,
        tuple(plan.replace(network=network) for plan, network in zip(plans, networks, strict=True)),
        result.bound * joined.cost_scale if np.isfinite(result.bound) else None,
    )
    if clock.interrupted:
        raise Interrupted(joint)
    return joint


def facility_losses(networks: Sequence[Network]) -> list[Bools]:
    """For each scenario, by option and period: what it closes, of the facilities that another one spares."""
    options = [network.data.options for network in networks]
    closed_in_all = np.logical_and.reduce([of_one.must_close for of_one in options])
    closures = [of_one.must_close & ~closed_in_all for of_one in options]
    facility, is_spared = options[0].facility, np.zeros(len(options[0]), bool)
    for closed in closures:
        is_spared |= ~np.isin(facility, facility[closed.any(axis=1)])
    return [closed & is_spared[:, None] for closed in closures]


def _after_losses(data: NetworkData, lost: Bools) -> NetworkData:
    """Let the lost facilities come back, whatever their Changes. Those lost at once lose their stock too."""
    if not lost.any():
        return data
    options = data.options
    changes = np.array(options.changes, object)
    changes[options.facility[lost.any(axis=1)]] = "any"
    initial_stock = np.array(data.inventory.initial_stock)
    initial_stock[options.facility[lost[:, 0]]] = 0.0
    return replace(
        data,
        options=replace(options, changes=tuple(changes)),
        inventory=replace(data.inventory, initial_stock=initial_stock),
    )


def _search(
    tables: Sequence[NetworkData],
    probabilities: Sequence[float],
    losses: Sequence[Bools],
    start: Bools | None,
    limits: Limits,
) -> tuple[_Joined, Result]:
    joined = _side_by_side([Formulation(data, clock=limits.clock) for data in tables], probabilities, losses)
    values = None
    if start is not None:
        values = np.full(len(joined.model.linear.objective), np.nan)
        values[joined.open] = start
    return joined, search.minimise(joined.model, limits, values)


def _joint_columns(formulations: Sequence[Formulation], losses: Sequence[Bools]) -> tuple[Ints, list[Ints]]:
    """Number the columns of the joint program: first the shared y, and then each scenario's own.

    Returns the columns of the shared y, by option and period, and those of each scenario's variables.
    """
    own_open = [formulation.variables.open for formulation in formulations]
    # A facility that never changes in some scenario has one column for all periods.
    is_new = np.ones(own_open[0].shape, bool)
    is_new[:, 1:] = np.logical_and.reduce([columns[:, 1:] != columns[:, :-1] for columns in own_open])
    shared = (np.cumsum(is_new) - 1).reshape(is_new.shape)
    count, all_columns = int(is_new.sum()), []
    for formulation, own, lost in zip(formulations, own_open, losses, strict=True):
        columns = np.full(len(formulation.model.linear.objective), -1)
        columns[own[~lost]] = shared[~lost]
        unshared = np.flatnonzero(columns < 0)
        columns[unshared] = count + np.arange(len(unshared))
        count += len(unshared)
        all_columns.append(columns)
    return shared, all_columns


def _side_by_side(
    formulations: list[Formulation], probabilities: Sequence[float], losses: Sequence[Bools]
) -> _Joined:
    """Join the programs. Each keeps the scale of its rows and columns, but the costs get a common one."""
    shared, columns = _joint_columns(formulations, losses)
    models = [formulation.model for formulation in formulations]
    target = np.concatenate(columns)
    count = int(target.max()) + 1
    cost_scale = max(formulation.scaling.cost for formulation in formulations) * max(probabilities)

    objective, offset = np.zeros(count), 0.0
    lower, upper = np.zeros(count), np.full(count, np.inf)
    switch, link_required = np.full(count, NO_SWITCH, np.int32), np.zeros(count, bool)
    tier, integer = np.zeros(count, models[0].tier.dtype), np.zeros(count, bool)
    for formulation, own, probability in zip(formulations, columns, probabilities, strict=True):
        model, weight = formulation.model, probability * formulation.scaling.cost / cost_scale
        objective += np.bincount(own, weight * model.linear.objective, count)
        offset += weight * model.linear.offset
        np.maximum.at(lower, own, model.linear.lower)
        np.minimum.at(upper, own, model.linear.upper)
        linked = model.linked()
        switch[own[linked]] = own[model.switch[linked]]
        link_required[own], tier[own], integer[own] = model.link_required, model.tier, model.linear.integer

    entries = block_diag([model.linear.constraints.matrix for model in models], format="coo")
    matrix = csc_array((entries.data, (entries.row, target[entries.col])), (entries.shape[0], count))
    matrix.eliminate_zeros()
    rows = Constraints(
        matrix,
        np.concatenate([model.linear.constraints.lower for model in models]),
        np.concatenate([model.linear.constraints.upper for model in models]),
    )
    linear = LinearModel(objective, rows, lower, upper, integer, offset)
    return _Joined(
        formulations, SwitchedModel(linear, switch, link_required, tier), cost_scale, shared, columns
    )


def _without_idle_facilities(is_open: Bools, plans: list[Plan]) -> tuple[Bools, list[Plan]]:
    """Close the new facilities that no scenario uses, if no scenario then costs more or breaks a limit."""
    options = plans[0].network.data.options
    is_needed = np.logical_or.reduce([plan.needed_facilities for plan in plans])[options.facility, None]
    if not (is_open & ~is_needed).any():
        return is_open, plans
    tidied = []
    for plan in plans:
        data, decisions = plan.network.data, plan.decisions._replace(open=plan.decisions.open & is_needed)
        tidied.append(plan.replace(decisions=decisions, accounts=keep_accounts(data, decisions)))
        if tidied[-1].cost > plan.cost or find_violations(data, decisions, tidied[-1].accounts):
            return is_open, plans
    return is_open & is_needed, tidied
