"""Restates a network's statuses, sizes and constraints as the arguments of `Rules`."""

import math
from typing import Any

import numpy as np

from cflp_xl.model.arrays import Bools, Ints
from cflp_xl.model.network import NetworkData
from cflp_xl.model.network.expansion.resolver import compact
from cflp_xl.model.network.expansion.tables.rules import OUTSIDE, Constraint
from cflp_xl.model.rules import COVERED, LONGEST
from cflp_xl.solvers.network_routing.support import Unsupported


def site_rules(data: NetworkData, site_options: Ints) -> dict[str, Any]:
    """The rules on which sites open. The problem's sites are the network's `site_options`."""
    options, facility = data.options, data.options.facility[site_options]
    labels = np.array(data.names.facilities.names, object)[facility]  # At most one site of a label opens.
    is_in_constraint, needed = np.zeros(len(facility), bool), []
    least, most = 0, math.inf
    for constraint in data.constraints:
        if constraint.scope.measure != "open":
            continue
        counted = constraint.scope.origins.part != OUTSIDE
        members = counted[facility]
        if math.prod(constraint.scope.shape) != 1 or counted.sum() != len(set(facility[members])):
            raise _unsupported(constraint)  # It has several totals, or counts plants.
        if members.all():
            least, most = max(least, math.ceil(max(constraint.minimum, 0))), min(most, constraint.maximum)
        elif 1 <= constraint.maximum < 2 and members.any() and not is_in_constraint[members].any():
            if constraint.minimum > 1:
                raise _unsupported(constraint)
            labels[members] = labels[members][0]
            is_in_constraint |= members
            if constraint.minimum > 0:
                needed.append(labels[members][0])
        else:
            raise _unsupported(constraint)

    says_open, must_close = options.must_open[site_options, 0], options.must_close[site_options, 0].copy()
    sizes_that_say_open = np.bincount(facility, says_open)[facility]
    must_open = says_open & (sizes_that_say_open == 1)
    for forced in np.unique(facility[sizes_that_say_open > 1]).tolist():  # One of those sizes opens.
        choices = says_open & (facility == forced)
        needed.append(labels[choices][0])
        must_close |= (labels == needed[-1]) & ~choices
    return {
        "must_open": np.flatnonzero(must_open).tolist(),
        "must_close": np.flatnonzero(must_close).tolist(),
        "min_sites": least or None,
        "max_sites": None if most == math.inf else math.floor(most),
        "groups": labels.tolist() if len(set(labels)) < len(labels) else None,
        "must_open_groups": needed,
    }


def service_rules(data: NetworkData) -> tuple[dict[str, Any], Bools | None]:
    """The rules on service, and the lanes whose distance they count. None if nothing needs a distance."""
    lanes, objective = data.lanes, data.settings.objective
    constraints = [constraint for constraint in data.constraints if constraint.scope.measure != "open"]
    if not constraints and objective not in (COVERED, LONGEST):
        return {}, None
    delivers = (lanes.destination >= data.shape[0]) & compact(lanes.carries).any(axis=(1, 2))
    measured = _lanes_within(data, constraints[0]) & delivers if constraints else delivers
    service, averages = [], []
    for constraint in constraints:
        scope = constraint.scope
        leaves_out_demand = (
            OUTSIDE in scope.products.part or OUTSIDE in scope.destinations.part[data.shape[0] :]
        )
        has_other_lanes = not np.array_equal(_lanes_within(data, constraint) & delivers, measured)
        if math.prod(scope.shape) != 1 or leaves_out_demand or has_other_lanes:
            raise _unsupported(constraint)
        if scope.measure == "served" and scope.within_distance < math.inf and constraint.maximum >= 1:
            service.append((scope.within_distance, max(constraint.minimum, 0.0)))
        elif scope.measure == "average distance" and constraint.minimum <= 0:
            averages.append(constraint.maximum)
        else:
            raise _unsupported(constraint)
    if objective == LONGEST and lanes.distance[delivers & ~measured].any():
        raise _unsupported(constraints[0])  # The objective counts lanes that the constraint does not.
    return {"service": service, "max_mean_distance": min(averages, default=None)}, measured


def _lanes_within(data: NetworkData, constraint: Constraint) -> Bools:
    scope, lanes = constraint.scope, data.lanes
    return (scope.origins.part[lanes.origin] != OUTSIDE) & (scope.modes.part[lanes.mode] != OUTSIDE)


def _unsupported(constraint: Constraint) -> Unsupported:
    return Unsupported(f'the constraint "{constraint.name}"')
