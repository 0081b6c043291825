"""Reduces a problem with single sourcing to what is left of it at one node of the search.

A node is a list of the lanes that may still be used, and what is decided about each site. A customer with one
lane left is settled: it needs no price, and its demand and cost pass to that site. The rest is an instance
again, `residual`, for which the `relaxation` chooses sites as it does for split demand.
"""

from typing import NamedTuple

from cflp_xl.solvers.kernels.instance import CLOSED, NEGLIGIBLE_QUANTITY, OPEN, Instance
from cflp_xl.solvers.kernels.jit import Array, copy, entry, fill, inline
from cflp_xl.solvers.single_echelon.kernels.bounds.cores import Cores
from cflp_xl.solvers.single_echelon.kernels.bounds.relaxation import Relaxation, take_decisions


class SourcingModel(NamedTuple):
    """The whole problem with single sourcing. Its lanes are numbered by customer."""

    sites: Array  # By lane, as are the next two.
    customers: Array
    costs: Array  # Per unit.
    demands: Array  # By customer.
    fixed: Array  # By site, as are the next two.
    minimums: Array  # These and `capacities` are widened by what rounding may do to a load.
    capacities: Array


@inline
def _settle_customers(
    model: SourcingModel, residual: Instance, decided: Array, lanes: Array
) -> tuple[int, int]:
    """Drop the lanes that cannot be used, and settle each customer that has only one left.

    Returns the number of lanes kept, and the number of customers newly settled, or -1 if one has no lane.
    """
    kept = settled = place = 0
    for j in range(len(residual.demands)):
        first, demand = kept, residual.demands[j]
        while place < len(lanes) and model.customers[lanes[place]] == j:
            lanes[kept], i = lanes[place], model.sites[lanes[place]]
            if decided[i] != CLOSED and demand <= residual.capacities[i]:
                kept += 1
            place += 1
        if kept == first:
            return kept, -1
        if demand and kept == first + 1:
            i = model.sites[lanes[first]]
            residual.capacities[i] -= demand
            residual.minimums[i] -= demand
            residual.fixed[i] += demand * model.costs[lanes[first]]
            decided[i], residual.demands[j], settled = OPEN, 0.0, settled + 1
    return kept, settled


@inline
def _close_below_minimum(
    model: SourcingModel, residual: Instance, decided: Array, lanes: Array, max_loads: Array
) -> int:
    """Close the sites that cannot reach their minimum. Returns their number, or -1 if one of them must open.

    `max_loads` gets the most that each site could ship.
    """
    fill(max_loads, 0.0)
    for lane in lanes:
        max_loads[model.sites[lane]] += residual.demands[model.customers[lane]]
    closed = 0
    for i in range(len(max_loads)):
        max_loads[i] = min(max_loads[i] * (1 + NEGLIGIBLE_QUANTITY), residual.capacities[i])
        if decided[i] != CLOSED and max_loads[i] < residual.minimums[i]:
            if decided[i] == OPEN:
                return -1
            decided[i], closed = CLOSED, closed + 1
    return closed


@inline
def _list_by_site(model: SourcingModel, demands: Array, cores: Cores, lanes: Array, places: Array) -> None:
    """Make each site's core of all its lanes to unsettled customers. `places` locates them in `lanes`."""
    for site in cores.sites:
        site.room, site.rent, site.edge = 0, 0.0, 0.0
    for lane in lanes:
        if demands[model.customers[lane]] > 0:
            cores.sites[model.sites[lane]].room += 1
    first = 0
    for site in cores.sites:
        site.first = site.end = first
        first += site.room
    for place in range(len(lanes)):
        site, j = cores.sites[model.sites[lanes[place]]], model.customers[lanes[place]]
        if demands[j]:
            k, site.end = site.end, site.end + 1
            cores.customers[k], cores.costs[k], cores.demands[k] = j, model.costs[lanes[place]], demands[j]
            places[k] = place


@entry
def narrow(
    model: SourcingModel,
    residual: Instance,
    relaxation: Relaxation,
    count_prices: Array,
    lanes: Array,
    places: Array,
    max_loads: Array,
) -> int:
    """Propagate the node's decisions until nothing more follows, and build the residual problem.

    `lanes` is shortened in place. Returns the number of lanes left, or -1 if the node has no plan.
    """
    copy(model.demands, residual.demands)
    copy(model.fixed, residual.fixed)
    copy(model.minimums, residual.minimums)
    copy(model.capacities, residual.capacities)
    count = len(lanes)
    while take_decisions(relaxation, count_prices):
        count, settled = _settle_customers(model, residual, relaxation.decided, lanes[:count])
        closed = _close_below_minimum(model, residual, relaxation.decided, lanes[:count], max_loads)
        if settled < 0 or closed < 0:
            break
        if settled + closed == 0:
            copy(max_loads, residual.capacities)
            _list_by_site(model, residual.demands, relaxation.cores, lanes[:count], places)
            return count
    return -1
