"""Builders for the tables Constraints and Step costs, and for the price of CO2."""

import numpy as np

from cflp_xl.model.arrays import Ints
from cflp_xl.model.network.expansion.tables.rules import OUTSIDE, Constraint, Scope, StepCost
from cflp_xl.solvers.general.formulation.builders import measures
from cflp_xl.solvers.general.formulation.builders.measures import MEASURES, Expression, scope_keys
from cflp_xl.solvers.general.formulation.program import Block, Source, Tier, among, only
from cflp_xl.solvers.general.formulation.steps import NO_STEP, Pieces, is_concave, is_convex
from cflp_xl.solvers.general.formulation.variables import Variables


def carbon_price(model: Variables) -> None:
    """The emissions of lanes and of production are paid for at their price.

    cost: CO2 price * (CO2 * Distance * amount * x[a] + CO2 * p[r,t])
    """
    price, made = model.data.settings.co2_price, model.production
    if price:
        shipping = measures.lane_emissions(model, model.arcs) * model.discount[model.arcs.period]
        making = model.data.processes.co2[made.owner, made.period] * model.discount[made.period]
        model.program.add_cost(model.flow, price * shipping)
        model.program.add_cost(made.columns, price * making)


def constraints(model: Variables) -> None:
    """Each total M of a constraint's measure stays within its limits, or pays a penalty.

        M + below >= Min
        M - above <= Max
        cost: Penalty * (below + above)

    Without a Penalty, below and above are 0. A limit on the average distance is made linear by comparing the
    sum of (Distance - limit) * amount * x[a] with 0. A Max on one facility in one period is multiplied by
    open[f,t], which tightens the relaxation.
    """
    for constraint in model.data.constraints:
        scope, blocks = constraint.scope, []
        expression = None if scope.measure == "average distance" else MEASURES[scope.measure](model, scope)
        for header, limit in ("Min", constraint.minimum), ("Max", constraint.maximum):
            if np.isinf(limit):
                continue
            if expression is None:
                blocks.append(
                    _limit(model, constraint, header, measures.distance_beyond(model, scope, limit), 0)
                )
            else:
                blocks.append(_limit(model, constraint, header, expression, limit))
        model.constraint_rows.append(blocks)


def _limit(
    model: Variables, constraint: Constraint, header: str, expression: Expression, limit: float
) -> Block:
    """Add the rows for a constraint's Min or its Max."""
    scope, program = constraint.scope, model.program
    keys = scope_keys(scope, constraint.name)
    count = len(keys[0][1])
    limits = np.full(count, float(limit))
    if scope.measure == "served":
        limits[measures.demand_within(model, scope) == 0] = 0  # It holds where there is no demand.
    terms = [expression.term]
    if constraint.penalty is not None:
        most_outside = limits if header == "Min" else np.maximum(expression.most(count) - limits, 0)
        name = "below" if header == "Min" else "above"
        outside = program.variables(name, keys, 2 * most_outside, scale=expression.scale(model))
        program.add_cost(outside, constraint.penalty * model.discount[scope.paying_periods()])
        terms.append((np.arange(count), outside, 1 if header == "Min" else -1))
    source = Source("Constraints", header, (np.full(count, constraint.row),))
    if header == "Min":
        return program.rows("constraint_min", keys, *terms, lower=limits, source=source)
    if model.tight and (places := _facility_and_period(scope)):
        terms.append(model.is_open(*places, -limits))
        limits = np.zeros(count)
    return program.rows("constraint_max", keys, *terms, upper=limits, source=source)


def _facility_and_period(scope: Scope) -> tuple[Ints, Ints] | None:
    """The one facility and the one period of each total, if it has them and is 0 while that is closed."""
    if scope.measure not in ("flow", "production", "stock", "co2", "lanes"):
        return None
    if not scope.is_by_facility_and_period:
        return None
    facilities, periods = (np.flatnonzero(split.part != OUTSIDE) for split in (scope.origins, scope.periods))
    parts = np.indices(scope.shape).reshape(len(scope.shape), -1)
    return facilities[parts[0]], periods[parts[-1]]


def step_costs(model: Variables) -> None:
    """Each total M of a step cost's measure is 0, or it lies in one step i and pays that step's cost.

        M = sum over i of part[i]
        sum over i of the binary step[i] <= 1
        start[i] * step[i] <= part[i] <= Up to[i] * step[i]
        cost: intercept[i] * step[i] + Unit cost[i] * part[i]

    A step starts where the one before it ends. Its intercept is its Fixed cost. An incremental step's
    intercept also makes up for the different unit costs of the earlier steps.

    A convex cost needs no binaries, and part[i] is then the quantity within step i. For a cost on a
    facility's whole throughput, the steps are operating levels: step[i] is z[s], and part[i] is a sum of w.
    """
    for index, step_cost in enumerate(model.data.step_costs):
        if (model.states.step_cost == index).any():
            _operating_levels(model, index, step_cost)
        else:
            _curve(model, step_cost)
    states = model.states
    has_level = np.flatnonzero(states.step_cost != NO_STEP)
    first = has_level[states.step[has_level] == 0]
    model.program.rows(
        "one_level",
        model.option_keys(states.option[first], states.period[first]),
        (np.cumsum(states.step[has_level] == 0) - 1, states.switch[has_level], 1),
        (np.arange(len(first)), model.open[states.option[first], states.period[first]], -1),
        upper=0,
    )


def _operating_levels(model: Variables, index: int, step_cost: StepCost) -> None:
    program, states, through, pieces = model.program, model.states, model.throughput, Pieces.of(step_cost)
    chosen = states.step_cost == index
    step, switch, keys = states.step[chosen], states.switch[chosen], only(states.keys, chosen)
    amounts = model.data.units.amounts[step_cost.scope.unit, through.facility, through.product]
    part = among(chosen, through.owner, through.columns, amounts)
    part_state, part_columns, part_amounts = map(np.asarray, part)
    discount = model.discount[0] if step_cost.scope.adds_periods else model.discount[states.period[chosen]]
    program.add_cost(switch, pieces.intercept[step] * discount)
    program.add_cost(part_columns, (pieces.slope[step] * discount)[part_state] * part_amounts)
    rows = np.arange(len(step))
    if not is_concave(step_cost):
        program.rows("level_from", keys, part, (rows, switch, -pieces.start[step]), lower=0)
    ends = np.isfinite(pieces.end[step])
    program.rows(
        "level_up_to",
        only(keys, ends),
        among(ends, part_state, part_columns, part_amounts),
        among(ends, rows, switch, -pieces.end[step]),
        upper=0,
        source=Source("Step costs", "Up to", (np.array(step_cost.rows)[step[ends]],)),
    )


def _curve(model: Variables, step_cost: StepCost) -> None:
    program, scope, pieces = model.program, step_cost.scope, Pieces.of(step_cost)
    expression, total_keys = MEASURES[scope.measure](model, scope), scope_keys(scope, step_cost.name)
    count = len(total_keys[0][1])
    most = expression.most(count)
    total, step = np.nonzero((most[:, None] >= pieces.start) & (most[:, None] > 0))
    keys = [*only(total_keys, total), ([f"step {number + 1}" for number in range(len(pieces.end))], step)]
    upper = np.minimum(pieces.end[step], most[total])
    if is_convex(step_cost):
        upper = upper - pieces.start[step]
    part = program.variables("step_part", keys, upper, scale=expression.scale(model))
    discount = model.discount[scope.paying_periods()][total]
    program.add_cost(part, pieces.slope[step] * discount)
    last_row = np.full(count, step_cost.rows[-1])
    source = Source("Step costs", "Up to", (last_row,)) if np.isfinite(pieces.end[-1]) else None
    program.rows(
        "step_total", total_keys, expression.term, (total, part, -1), lower=0, upper=0, source=source
    )
    if is_convex(step_cost):
        return
    reached = program.variables("step", keys, tier=Tier.DESIGN)
    program.link(part, reached)
    program.add_cost(reached, pieces.intercept[step] * discount)
    program.rows("one_step", total_keys, (total, reached, 1), upper=1)
    rows = np.arange(len(part))
    program.rows("step_from", keys, (rows, part, 1), (rows, reached, -pieces.start[step]), lower=0)
