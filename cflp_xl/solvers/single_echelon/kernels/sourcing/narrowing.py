"""What is left of a problem with single sourcing at one node of the search.

A node is a list of the lanes that may still be used, and what is decided about each site. A customer
with one lane left is settled: it needs no price, and its demand and cost pass to that site. The rest is
an instance again, `left`, for which the `relaxation` chooses sites as it does for split demand.
"""

from typing import NamedTuple

from cflp_xl.solvers.kernels.instance import CLOSED, NEGLIGIBLE_QUANTITY, OPEN, Instance
from cflp_xl.solvers.kernels.jit import Array, copy, entry, fill, inline
from cflp_xl.solvers.single_echelon.kernels.bounds.cores import Cores
from cflp_xl.solvers.single_echelon.kernels.bounds.relaxation import Relaxation, take_decisions


class SourcingModel(NamedTuple):
    """The whole problem. Lanes are numbered by customer."""

    sites: Array
    customers: Array
    costs: Array
    demands: Array
    fixed: Array
    minimums: Array  # These and `capacities` are widened by what rounding may do to a load.
    capacities: Array


@inline
def _settle_customers(model: SourcingModel, left: Instance, decided: Array, lanes: Array) -> tuple[int, int]:
    """Drop the lanes that cannot be used. Gives how many are left, and the customers newly settled or -1."""
    kept = settled = place = 0
    for j in range(len(left.demands)):
        first, demand = kept, left.demands[j]
        while place < len(lanes) and model.customers[lanes[place]] == j:
            lanes[kept], i = lanes[place], model.sites[lanes[place]]
            kept += decided[i] != CLOSED and demand <= left.capacities[i]
            place += 1
        if kept == first:
            return kept, -1
        if demand and kept == first + 1:
            i = model.sites[lanes[first]]
            left.capacities[i] -= demand
            left.minimums[i] -= demand
            left.fixed[i] += demand * model.costs[lanes[first]]
            decided[i], left.demands[j], settled = OPEN, 0.0, settled + 1
    return kept, settled


@inline
def _close_hopeless(
    model: SourcingModel, left: Instance, decided: Array, lanes: Array, reached: Array
) -> int:
    """Close the sites that cannot reach their minimum. Gives their number, or -1 if one must open."""
    fill(reached, 0.0)
    for lane in lanes:
        reached[model.sites[lane]] += left.demands[model.customers[lane]]
    closed = 0
    for i in range(len(reached)):
        reached[i] = min(reached[i] * (1 + NEGLIGIBLE_QUANTITY), left.capacities[i])
        if decided[i] != CLOSED and reached[i] < left.minimums[i]:
            if decided[i] == OPEN:
                return -1
            decided[i], closed = CLOSED, closed + 1
    return closed


@inline
def _list_by_site(model: SourcingModel, demands: Array, cores: Cores, lanes: Array, places: Array) -> None:
    """Give each site all its lanes as its `room` in the cores, with their `places` in `lanes`."""
    for site in cores.sites:
        site.room, site.rent, site.edge = 0, 0.0, 0.0
    for lane in lanes:
        cores.sites[model.sites[lane]].room += demands[model.customers[lane]] > 0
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
    left: Instance,
    relaxation: Relaxation,
    levies: Array,
    lanes: Array,
    places: Array,
    reached: Array,
) -> int:
    """Draw every evident conclusion. Gives the number of `lanes` left, or -1 if the node has no plan."""
    copy(model.demands, left.demands)
    copy(model.fixed, left.fixed)
    copy(model.minimums, left.minimums)
    copy(model.capacities, left.capacities)
    count = len(lanes)
    while take_decisions(relaxation, levies):
        count, settled = _settle_customers(model, left, relaxation.decided, lanes[:count])
        closed = _close_hopeless(model, left, relaxation.decided, lanes[:count], reached)
        if settled < 0 or closed < 0:
            break
        if settled + closed == 0:
            copy(reached, left.capacities)
            _list_by_site(model, left.demands, relaxation.cores, lanes[:count], places)
            return count
    return -1
