"""Finds the best flows for facilities that are given. What they cannot do is reported, and not refused.

Up to three programs are tried in turn, each only if the one before is infeasible:

1. The network as its tables state it.
2. Any demand may go short. As much as possible is served of what the tables require, and then at least cost.
3. The same, without the minimums and the constraints. The plan says which of them it breaks.

A shortfall is minimised as a goal of its own. It has no price, so it adds nothing to the plan's cost.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from cflp_xl.model import Interrupted
from cflp_xl.model.arrays import Bools, Floats
from cflp_xl.model.network import Network, NetworkData, Plan
from cflp_xl.solvers.general import search
from cflp_xl.solvers.general.check import find_violations, keep_accounts
from cflp_xl.solvers.general.formulation import Formulation
from cflp_xl.solvers.general.formulation.assembly import SwitchedModel
from cflp_xl.solvers.general.formulation.program import Block, Program, Tier
from cflp_xl.solvers.general.formulation.variables import Variables
from cflp_xl.solvers.general.objectives import Minimiser
from cflp_xl.solvers.general.search.limits import Limits
from cflp_xl.solvers.general.search.with_highs import EXACT_OPTIONS
from cflp_xl.solvers.general.studies.searching import Searched, goal_then_money, require_solution, run_search
from cflp_xl.solvers.highs import library
from cflp_xl.solvers.highs.model import Result, Status
from cflp_xl.solvers.options import SolveOptions

_NO_PLAN = (
    "These facilities have no plan even if demand goes unserved. Look for initial stock that can neither be "
    "shipped nor held."
)


def solve_with_facilities(
    network: Network, options: SolveOptions, is_open: Bools, lost: int | None = None
) -> Plan:
    """The best plan that opens just these options, by option and period, unless Status says otherwise.

    The facility `lost` is closed whatever its Status. The plan minimises cost, or maximises profit. Any other
    objective is set aside.
    """
    kept = _with_facilities(network.data, is_open, lost)
    searched, clock = run_search(partial(_search, kept), kept.flow_count, options)
    require_solution(searched.result, clock, _NO_PLAN)
    plan = searched.plan(network.with_data(searched.formulation.variables.data))
    accounts = keep_accounts(kept, plan.decisions)
    broken = tuple(find_violations(_all_optional(kept), plan.decisions, accounts))
    plan = plan.replace(network=network, accounts=accounts, broken_limits=broken, seconds=clock.seconds)
    if clock.interrupted:
        raise Interrupted(plan)
    return plan


def _with_facilities(data: NetworkData, is_open: Bools, lost: int | None) -> NetworkData:
    """The network with every facility's state decided, and with the initial stock of closed ones lost.

    A Status goes before `is_open`, so that a scenario can still close a facility or open one.
    """
    options, (facility_count, _, period_count) = data.options, data.shape

    def in_any_size(by_option: Bools) -> Bools:
        by_facility = np.zeros((facility_count, period_count), bool)
        np.logical_or.at(by_facility, options.facility, by_option)
        return by_facility

    kept = is_open & ~options.must_close
    defies_status = in_any_size(options.must_open) & ~in_any_size(kept & options.must_open)
    must_open = np.where(defies_status[options.facility], options.must_open, kept)
    if lost is not None:
        must_open[options.facility == lost] = False
    initial_stock = data.inventory.initial_stock * in_any_size(must_open)[:, :1]
    return replace(
        data,
        options=replace(
            options, must_open=must_open, must_close=~must_open, changes=("any",) * facility_count
        ),
        inventory=replace(data.inventory, initial_stock=initial_stock),
    )


def _search(kept: NetworkData, limits: Limits) -> Searched:
    formulation = Formulation(kept, clock=limits.clock)
    result = _minimiser(formulation)(formulation.model, limits, None)
    for eased in (_all_optional(kept), _without_minimums(_all_optional(kept))):
        if result.status is not Status.INFEASIBLE:
            break
        measure_shortfall = partial(_unmet_demand, kept.demand.required)
        formulation = Formulation(eased, clock=limits.clock, more_builders=[measure_shortfall])
        weights = np.zeros(len(formulation.model.linear.objective))
        weights[_columns_named(formulation.variables.program, "unmet").span] = 1.0
        result = goal_then_money(formulation, weights, limits, _minimiser(formulation))
    return Searched(formulation, result)


def _minimiser(formulation: Formulation) -> Minimiser:
    """The way to solve the program. It needs no search if the facilities were its only whole variables."""
    options, open_columns = formulation.variables.data.options, formulation.variables.open
    sizes_to_choose_from = np.zeros((options.facility.max() + 1, open_columns.shape[1]), int)
    np.add.at(sizes_to_choose_from, options.facility, options.must_open)
    whole_count = np.count_nonzero(formulation.model.tier != Tier.CONTINUOUS)
    if whole_count > open_columns.size or sizes_to_choose_from.max() > 1:
        return search.minimise

    def solve_linear_program(model: SwitchedModel, limits: Limits, start: Floats | None) -> Result:
        lower, upper = model.linear.lower.copy(), model.linear.upper.copy()
        lower[open_columns] = upper[open_columns] = options.must_open
        upper[model.linked() & (upper[model.switch] == 0)] = 0.0
        flows = model.linear._replace(lower=lower, upper=upper, integer=None)
        for tolerances in (EXACT_OPTIONS, {}):
            result = library.solve(
                flows, limits.seconds_left, options=tolerances, should_stop=lambda: limits.stopped
            )
            if result.status is not Status.FAILED:
                break
        if result.status is not Status.OPTIMAL:
            return Result(result.status)
        return result._replace(bound=result.objective)

    return solve_linear_program


def _unmet_demand(required: Floats, model: Variables) -> None:
    """Measure how far each delivery falls below what the tables require.

    unmet[c,k,t] >= short[c,k,t] - (Demand x Factor - the quantity required)
    """
    program, wanted = model.program, model.data.demand.quantity
    short, index = _columns_named(program, "short"), np.nonzero(wanted)  # All the demand may go short.
    unmet, rows = program.variables("unmet", short.keys, required[index]), np.arange(len(index[0]))
    terms = (rows, short.span.start + rows, 1), (rows, unmet, -1)
    program.rows("unmet_demand", short.keys, *terms, upper=(wanted - required)[index])


def _columns_named(program: Program, name: str) -> Block:
    return next(block for block in program.column_blocks if block.name == name)


def _all_optional(data: NetworkData) -> NetworkData:
    """The network in which any demand may go short, at its Shortage cost or else for nothing."""
    shape = data.demand.quantity.shape
    may_go_short, min_fill = np.broadcast_to(True, shape), np.broadcast_to(0.0, shape)
    return replace(data, demand=replace(data.demand, may_go_short=may_go_short, min_fill=min_fill))


def _without_minimums(data: NetworkData) -> NetworkData:
    """The network without the limits that shipping less cannot meet."""

    def zeros(like: Floats) -> Floats:
        return np.broadcast_to(0.0, like.shape)

    constraints = []
    for rule in data.constraints:
        if rule.penalty is not None:
            constraints.append(rule)
        elif rule.scope.measure not in ("open", "opening cost"):
            constraints.append(replace(rule, minimum=-np.inf))
    totals = replace(data.lanes.totals, min_flow=zeros(data.lanes.totals.min_flow))
    return replace(
        data,
        options=replace(data.options, min_throughput=zeros(data.options.min_throughput)),
        inventory=replace(data.inventory, min_stock=zeros(data.inventory.min_stock)),
        lanes=replace(data.lanes, totals=totals),
        constraints=tuple(constraints),
    )
