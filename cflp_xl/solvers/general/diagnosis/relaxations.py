"""Simpler copies of a network. Each allows all that the network does, so a conflict in one is a true one."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from cflp_xl.model.arrays import Bools, Floats, Ints
from cflp_xl.model.network import Network, NetworkData
from cflp_xl.model.network.expansion.resolver import compact
from cflp_xl.model.network.expansion.tables.rules import Constraint, Scope

_LARGEST_KEPT_APART = 3  # Single sourcing usually fails on one of the largest customers.
_LANE_CHARGES = ("fixed_cost", "cost_per_load", "rate_per_load", "min_charge")


@dataclass(frozen=True)
class Relaxation:
    """A network without its costs, in which every limit can be a row of the program.

    Attributes:
        network: The planner's network, for its cells and values.
        data: The copy. All demand may go short, down to a Min fill that states what must be delivered. Closed
            lanes carry goods, and facilities may change at any time, until rows forbid it.
        representative: For each customer, the one that has its demand in the copy.
    """

    network: Network
    data: NetworkData
    representative: Ints

    @property
    def flow_count(self) -> int:
        """The number of flows that its program has at most."""
        return self.data.flow_count


def required_demand(data: NetworkData) -> Floats:
    """By customer, product and period: the least that must be delivered."""
    return data.demand.quantity * np.where(data.demand.may_go_short, data.demand.min_fill, 1.0)


def without_costs(network: Network) -> Relaxation:
    """The network with all of its limits and none of its costs. A last step's Up to becomes a constraint."""
    data = network.data
    demand, lanes, options = data.demand, data.lanes, data.options
    constraints = [constraint for constraint in data.constraints if constraint.penalty is None]
    for cost in data.step_costs:
        if np.isfinite(cost.up_to[-1]):  # Its row is counted on from the end of Constraints.
            row = len(network.constraints) + cost.rows[-1]
            constraints.append(Constraint(cost.name, row, cost.scope, -np.inf, cost.up_to[-1], None))
    copy = replace(
        data,
        settings=replace(data.settings, objective="cost"),
        options=replace(options, changes=("any",) * len(options.changes)),
        demand=replace(
            demand,
            may_go_short=np.broadcast_to(True, demand.quantity.shape),
            min_fill=np.where(demand.may_go_short, demand.min_fill, 1.0),
        ),
        processes=_zeroed(data.processes, "unit_cost", "setup_cost"),
        lanes=replace(
            _zeroed(lanes, "unit_cost"),
            carries=lanes.priced,
            held_flow=None,
            distance=np.broadcast_to(np.nan_to_num(compact(lanes.distance)), lanes.distance.shape),
            totals=_zeroed(lanes.totals, *_LANE_CHARGES),
        ),
        constraints=tuple(constraints),
        step_costs=(),
    )
    return Relaxation(network, copy, np.arange(len(data.names.customers)))


def with_customers_merged(whole: Relaxation) -> Relaxation:
    """One customer for all those that the same lanes reach, without the rules that tell them apart.

    Most networks then have only a few customers, so that the usual conflicts are found quickly at any size.
    """
    data, facility_count = whole.data, whole.data.shape[0]
    lanes, totals = data.lanes, data.lanes.totals
    constraints = tuple(rule for rule in data.constraints if _only_adds_customers_up(rule.scope))
    representative = _representatives(whole.network.data, constraints)
    quantity, required = np.zeros(data.demand.quantity.shape), np.zeros(data.demand.quantity.shape)
    np.add.at(quantity, representative, data.demand.quantity)
    np.add.at(required, representative, required_demand(data))
    is_transfer = lanes.destination < facility_count
    is_kept = is_transfer | np.isin(lanes.destination, representative + facility_count)
    copy = replace(
        data,
        demand=replace(data.demand, quantity=quantity, min_fill=required / np.where(quantity, quantity, 1)),
        lanes=replace(
            lanes,
            carries=_on_lanes(is_kept, lanes.carries, False),
            totals=replace(
                totals,
                min_flow=_on_lanes(is_transfer, totals.min_flow, 0.0),
                max_flow=_on_lanes(is_transfer, totals.max_flow, np.inf),
                min_if_used=_on_lanes(is_transfer, totals.min_if_used, 0.0),
            ),
        ),
        constraints=constraints,
    )
    return Relaxation(whole.network, copy, representative)


def without_lead_times(relaxation: Relaxation, where: Bools) -> Relaxation:
    """A copy in which goods arrive at once on these lanes, products and periods."""
    data = relaxation.data
    lanes = replace(data.lanes, lead_time=np.where(where, 0.0, data.lanes.lead_time))
    return replace(relaxation, data=replace(data, lanes=lanes))


def _zeroed(arrays: Any, *names: str) -> Any:
    """A copy of a dataclass, with some of its arrays all 0."""
    return replace(arrays, **{name: np.broadcast_to(0.0, getattr(arrays, name).shape) for name in names})


def _on_lanes(chosen: Bools, column: np.ndarray, elsewhere: float) -> Any:
    """A column of Lanes with its values on the chosen lanes only."""
    return np.broadcast_to(np.where(chosen[:, None, None], compact(column), elsewhere), column.shape)


def _only_adds_customers_up(scope: Scope) -> bool:
    """Whether a measure is the same however the deliveries are shared among the customers in its scope."""
    depends_on_lanes = scope.measure in ("lanes", "co2", "average distance")
    return not (depends_on_lanes or np.isfinite(scope.within_distance) or len(scope.destinations.labels) > 1)


def _representatives(data: NetworkData, constraints: tuple[Constraint, ...]) -> Ints:
    """For each customer, the first that has the same lanes and lies within the same constraints."""
    lanes, facility_count, customer_count = data.lanes, data.shape[0], len(data.names.customers)
    features = [compact(column) for column in (lanes.priced, lanes.carries, lanes.lead_time)]
    features += [data.sources.codes("Lanes", header) for header in ("Status", "Lead time")]
    kind = lanes.origin * len(data.names.modes) + lanes.mode
    for feature in features:
        if len(feature) > 1:
            for values in feature.reshape(len(feature), -1).T:
                codes = np.unique(values, return_inverse=True)[1]
                kind = np.unique(kind * (codes.max() + 1) + codes, return_inverse=True)[1]
    order = np.argsort(lanes.destination, kind="stable")
    starts = np.searchsorted(lanes.destination[order], facility_count + np.arange(customer_count))
    apart: list[int] = []
    if data.settings.single_sourcing:
        largest_order = required_demand(data).sum(axis=1).max(axis=1)
        apart = np.argsort(-largest_order)[:_LARGEST_KEPT_APART].tolist()
    firsts: dict[tuple, int] = {}
    representative = np.arange(customer_count)
    for customer, kinds in enumerate(np.split(kind[order], starts)[1:]):
        if customer not in apart:
            scopes = (rule.scope.destinations.part[facility_count + customer] for rule in constraints)
            representative[customer] = firsts.setdefault((kinds.tobytes(), *scopes), customer)
    return representative
