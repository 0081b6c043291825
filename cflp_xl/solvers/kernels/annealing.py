"""Single sourcing for a set of open sites, by simulated annealing.

A move sends a customer to another site, alone or in exchange for one of that site's customers. Loads
may pass their limits at a price, which rises while a limit is broken and falls while none is.
"""

from typing import NamedTuple

import numpy as np

from cflp_xl.solvers.kernels.instance import CRUMB
from cflp_xl.solvers.kernels.jit import Array, copy, entry, inline, raised

STAGES = 400  # Of the cooling.


class Assignment(NamedTuple):
    """Sites are numbered among the open ones."""

    costs: Array  # Of a customer's whole demand, a row a customer.
    nearest: Array
    demands: Array
    least: Array
    most: Array
    homes: Array
    places: Array  # Where each customer stands in its site's row of `members`.
    members: Array
    counts: Array
    loads: Array


@inline
def _breach(plan: Assignment, site: int, load: float) -> float:
    return max(load - plan.most[site] * (1 + CRUMB), plan.least[site] * (1 - CRUMB) - load, 0.0)


@inline
def _join(plan: Assignment, customer: int, site: int) -> None:
    plan.homes[customer], plan.places[customer] = site, plan.counts[site]
    plan.members[site, plan.counts[site]] = customer
    plan.counts[site] += 1
    plan.loads[site] += plan.demands[customer]


@inline
def _move(plan: Assignment, customer: int, site: int) -> None:
    old = plan.homes[customer]
    plan.counts[old] -= 1
    last = plan.members[old, plan.counts[old]]
    plan.members[old, plan.places[customer]], plan.places[last] = last, plan.places[customer]
    plan.loads[old] = plan.loads[old] - plan.demands[customer] if plan.counts[old] else 0.0
    _join(plan, customer, site)


@inline
def _try_move(plan: Assignment, draws: Array, heat: float, price: float) -> tuple[float, int]:
    """Perhaps make the move that `draws` stand for. Gives the change in cost and in sites past a limit."""
    one = int(draws[0] * len(plan.homes))
    old, new = plan.homes[one], plan.nearest[one, int(draws[1] ** 4 * len(plan.loads))]
    change, shifted, other = plan.costs[one, new] - plan.costs[one, old], plan.demands[one], -1
    place = int(draws[2] * 1.5 * plan.counts[new])
    if place < plan.counts[new]:
        other = plan.members[new, place]
        change += plan.costs[other, old] - plan.costs[other, new]
        shifted -= plan.demands[other]
    before = _breach(plan, old, plan.loads[old]), _breach(plan, new, plan.loads[new])
    after = _breach(plan, old, plan.loads[old] - shifted), _breach(plan, new, plan.loads[new] + shifted)
    worse = change + price * (after[0] + after[1] - before[0] - before[1])
    if old == new or not worse <= heat * draws[3]:
        return 0.0, 0
    _move(plan, one, new)
    if other >= 0:
        _move(plan, other, old)
    return change, int(after[0] > 0) + int(after[1] > 0) - int(before[0] > 0) - int(before[1] > 0)


@entry
def anneal(plan: Assignment, draws: Array, moves: int, heat: float, best: Array, stop: Array) -> bool:
    """Improve on `plan.homes` by `moves` tries a stage. True if `best` then holds homes within all limits.

    A row of `draws` has three uniform numbers and an exponential one.
    """
    cost, lowest, broken, row = 0.0, np.inf, 0, 0
    price = heat * len(plan.homes) / plan.demands.sum()
    for customer in range(len(plan.homes)):
        _join(plan, customer, plan.homes[customer])
    for site in range(len(plan.loads)):
        broken += _breach(plan, site, plan.loads[site]) > 0
    for _ in range(STAGES):
        sound = 0
        for _ in range(moves):
            if not broken and cost < lowest:
                lowest = cost
                copy(plan.homes, best)
            row = row + 1 if row + 1 < len(draws) else 0
            change, more = _try_move(plan, draws[row], heat, price)
            cost, broken = cost + change, broken + more
            sound += not broken
        if raised(stop):
            break
        price *= 0.9 if 4 * sound > moves else 1.08
        heat *= 0.99
    return lowest < np.inf
