"""The objectives other than money. Each finds its best level first, and makes that a rule of the program."""

import time
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple, TypeAlias

import numpy as np
from scipy.sparse import csc_array

from cflp_xl.model.arrays import Bools, Floats
from cflp_xl.model.network import NetworkData, Plan
from cflp_xl.model.network.expansion.tables.rules import Scope
from cflp_xl.solvers.general.formulation import Formulation
from cflp_xl.solvers.general.formulation.assembly import SwitchedModel, stacked
from cflp_xl.solvers.general.formulation.builders import measures
from cflp_xl.solvers.general.search.limits import Limits
from cflp_xl.solvers.highs.model import Constraints, Result, Status

Minimiser: TypeAlias = Callable[[SwitchedModel, Limits, Floats | None], Result]

_SHARE_OF_TIME = 0.6  # For finding the level. The rest is for the cheapest plan at that level.
_LEVEL_TOLERANCE = 1e-9


class Level(NamedTuple):
    """The program with the best level as a rule, and a solution of it. Without one, `found` says why."""

    model: SwitchedModel
    found: Result
    is_proven: bool


def sites_of(data: NetworkData) -> Bools:
    """The facilities that "fewest sites" counts.

    Those are the ones that deliver to customers. Plants are left out if some others make nothing.
    """
    facility_count = data.shape[0]
    delivers, makes = np.zeros(facility_count, bool), np.zeros(facility_count, bool)
    delivers[data.lanes.origin[data.lanes.destination >= facility_count]] = True
    makes[data.processes.facility] = True
    return delivers & ~makes if (delivers & ~makes).any() else delivers


def level_reached(plan: Plan) -> float:
    """A plan's value of its network's objective, which must be one of the three that are not money."""
    data = plan.network.data
    if data.settings.objective == "fewest sites":
        return float(plan.facility_open[sites_of(data)].sum())
    if data.settings.objective == "shortest longest lane":
        return plan.service.longest
    scope = next(rule.scope for rule in data.constraints if np.isfinite(rule.scope.within_distance))
    return plan.service.within(scope.within_distance)


def best_level(formulation: Formulation, minimise: Minimiser, limits: Limits) -> Level:
    """Find the fewest sites, the most demand covered or the shortest longest lane."""
    variables, model = formulation.variables, formulation.model
    data = variables.data
    limits = Limits(limits.clock, deadline=time.perf_counter() + _SHARE_OF_TIME * limits.seconds_left)
    if data.settings.objective == "shortest longest lane":
        return _shortest_longest_lane(formulation, minimise, limits)
    weights = np.zeros(len(model.linear.objective))
    if data.settings.objective == "fewest sites":
        np.add.at(weights, variables.open[sites_of(data)[data.options.facility]], 1.0)
    else:
        scope = next(rule.scope for rule in data.constraints if np.isfinite(rule.scope.within_distance))
        weights = coverage_weights(formulation, scope)
    found = minimise(model.changed(objective=weights, offset=0.0), limits, None)
    if found.values is None:
        return Level(model, found, False)
    at_most = np.array([found.objective + _LEVEL_TOLERANCE * abs(found.objective)])
    rule = Constraints(csc_array(weights[None, :]), np.array([-np.inf]), at_most)
    return Level(
        model.changed(constraints=stacked(model.linear.constraints, rule)),
        found,
        found.status is Status.OPTIMAL,
    )


def coverage_weights(formulation: Formulation, scope: Scope) -> Floats:
    """An objective that is least when the most demand is served within a scope."""
    variables, weights = formulation.variables, np.zeros(len(formulation.model.linear.objective))
    covered = measures.served(variables, scope)
    quantities = covered.coefficients * measures.demand_within(variables, scope)[covered.total]
    np.add.at(weights, covered.columns, -quantities / (quantities.max(initial=0) or 1.0))
    return weights


def _shortest_longest_lane(formulation: Formulation, minimise: Minimiser, limits: Limits) -> Level:
    """Bisect on the lengths of the deliveries, asking each time only whether a plan exists."""
    variables, model = formulation.variables, formulation.model
    delivers = variables.arcs.destination >= variables.data.shape[0]
    columns, distances = variables.flow[delivers], variables.arcs.at(variables.data.lanes.distance)[delivers]
    lengths = np.unique(np.append(distances, 0.0))

    def within(length: float) -> SwitchedModel:
        upper = model.linear.upper.copy()
        upper[columns[distances > length]] = 0.0
        return model.changed(upper=upper)

    def any_plan(length: float) -> Result:
        without_costs = within(length).changed(objective=np.zeros(len(model.linear.objective)), offset=0.0)
        return minimise(without_costs, replace(limits, gap=1.0), None)

    found = any_plan(lengths[-1])
    if found.values is None:
        return Level(model, found, False)
    too_short, enough = -1, len(lengths) - 1
    while enough - too_short > 1:
        middle = (too_short + enough) // 2
        trial = any_plan(lengths[middle])
        if trial.values is not None:
            found, enough = trial, middle
        elif trial.status is Status.INFEASIBLE:
            too_short = middle
        else:
            break
    return Level(within(lengths[enough]), found, enough - too_short == 1)
