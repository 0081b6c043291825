"""Assigns each customer to one of a set of open sites, by simulated annealing.

A move sends a customer down another lane, and perhaps a second customer to the site that it leaves.
Loads may pass their limits at a price. Each site has its own, which rises while the site is past a
limit and falls while it is not. Of many sites, some would then always be past a limit: so in the late
stages prices fall only while none is.
"""

from typing import NamedTuple

import numpy as np

from cflp_xl.solvers.kernels.jit import Array, copy, entry, inline, is_raised, signed

RANDOM_TABLE_SIZE = 4096
_STAGES, _MAX_STAGES = 400, 600  # It goes on to the second number while it has no feasible plan.
_LATE = 300  # The first of the late stages.
_COOLING, _RISE, _FALL = 0.994, 1.12, 0.993  # Factors on the temperature and the prices, at each stage.


class Assignment(NamedTuple):
    """The lanes to choose from, numbered by site, and the present assignment of customers to them."""

    starts: Array  # Site i's lanes run from starts[i] to starts[i + 1].
    sites: Array  # By lane, as are the next two.
    customers: Array
    costs: Array  # The cost of the customer's whole demand.
    demands: Array  # By customer.
    minimums: Array  # By site.
    capacities: Array
    homes: Array  # Each customer's present lane.
    loads: Array  # By site.
    prices: Array  # By site: the penalty for each unit past a limit.


@inline
def _violation(plan: Assignment, site: int) -> float:
    """Return how far the site's load is above its capacity or below its minimum."""
    return max(plan.loads[site] - plan.capacities[site], plan.minimums[site] - plan.loads[site], 0.0)


@inline
def _add_load(plan: Assignment, site: int, amount: float) -> tuple[float, int]:
    """Change a site's load. Returns the change in its penalty, and in the number of sites past a limit."""
    before = _violation(plan, site)
    plan.loads[site] += amount
    after = _violation(plan, site)
    return plan.prices[site] * (after - before), int(after > 0) - int(before > 0)


@inline
def _move(plan: Assignment, old: int, new: int) -> tuple[float, int]:
    """Move a customer from the lane `old` to `new`. Returns the sum of what `_add_load` returns."""
    demand = plan.demands[plan.customers[new]]
    old_charge, old_violations = _add_load(plan, plan.sites[old], -demand)
    new_charge, new_violations = _add_load(plan, plan.sites[new], demand)
    return old_charge + new_charge, old_violations + new_violations


@inline
def _try_move(plan: Assignment, bits: np.uint64, allowance: float) -> tuple[float, int]:
    """Make the move that the random `bits` stand for, if it adds at most `allowance` to cost plus penalties.

    Returns the change in cost, and in the number of sites past a limit.
    """
    # The high 32 bits choose any lane, and the low 24 a lane of the site that its customer leaves.
    new = signed((bits >> np.uint64(32)) * np.uint64(len(plan.sites)) >> np.uint64(32))
    old = plan.homes[plan.customers[new]]
    if old == new:
        return 0.0, 0
    site = plan.sites[old]
    first, count = plan.starts[site], plan.starts[site + 1] - plan.starts[site]
    other_new = first + (np.int64(bits & np.uint64(0xFFFFFF)) * count >> 24)
    other_old = plan.homes[plan.customers[other_new]]
    a, b, c = site, plan.sites[new], plan.sites[other_old]
    loads = plan.loads[a], plan.loads[b], plan.loads[c]
    change = plan.costs[new] - plan.costs[old] + plan.costs[other_new] - plan.costs[other_old]
    charge, violations = _move(plan, old, new)
    other_charge, other_violations = _move(plan, other_old, other_new)
    if change + charge + other_charge <= allowance:
        plan.homes[plan.customers[other_new]] = other_new
        plan.homes[plan.customers[new]] = new
        return change, violations + other_violations
    plan.loads[a], plan.loads[b], plan.loads[c] = loads
    return 0.0, 0


@entry
def anneal(
    plan: Assignment, exponentials: Array, seed: int, moves: int, temperature: float, best: Array, stop: Array
) -> bool:
    """Improve on `plan.homes`. Returns whether `best` then holds an assignment within all limits.

    Args:
        plan: The lanes, and the assignment to start from.
        exponentials: A table of `RANDOM_TABLE_SIZE` exponential random numbers.
        seed: Starts the random choice of moves.
        moves: The number of moves tried in each stage.
        temperature: The first temperature.
        best: Gets each customer's lane in the cheapest feasible assignment.
        stop: Ends the search when it is raised.
    """
    cost, lowest, violations, bits = 0.0, np.inf, 0, np.uint64(seed)
    for site in range(len(plan.loads)):
        if _violation(plan, site) > 0:
            violations += 1
    for stage in range(_MAX_STAGES):
        for _ in range(moves):
            if not violations and cost < lowest:
                lowest = cost
                copy(plan.homes, best)
            # Knuth's linear congruential generator.
            bits = bits * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
            allowance = temperature * exponentials[bits >> np.uint64(24) & np.uint64(RANDOM_TABLE_SIZE - 1)]
            change, new_violations = _try_move(plan, bits ^ (bits >> np.uint64(29)), allowance)
            cost, violations = cost + change, violations + new_violations
        if is_raised(stop) or (stage >= _STAGES and lowest < np.inf):
            break
        fall = 1.0 if violations and stage >= _LATE else _FALL
        for site in range(len(plan.loads)):
            plan.prices[site] *= _RISE if _violation(plan, site) > 0 else fall
        temperature *= _COOLING
    return lowest < np.inf
