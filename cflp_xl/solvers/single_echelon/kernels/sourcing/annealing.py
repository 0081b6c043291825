"""Single sourcing for a set of open sites, by simulated annealing.

A move sends a customer down another lane, and perhaps a second customer to the site that it leaves.
Loads may pass their limits at a price. Each site has its own, which rises while the site is past a
limit and falls while it is not. Of many sites, some would then always be past a limit: so in the late
stages prices fall only while none is.
"""

from typing import NamedTuple

import numpy as np

from cflp_xl.solvers.kernels.jit import Array, copy, entry, inline, is_raised, signed

RANDOM_TABLE_SIZE = 4096
_STAGES, _MOST_STAGES = 400, 600  # It goes on for longer while it has no plan.
_LATE = 300
_COOLING, _RISE, _FALL = 0.994, 1.12, 0.993  # Of the heat and the prices, at each stage.


class Assignment(NamedTuple):
    """The lanes to choose from are numbered by site."""

    starts: Array
    sites: Array
    customers: Array
    costs: Array  # Of the whole demand.
    demands: Array
    minimums: Array
    capacities: Array
    homes: Array  # Each customer's lane.
    loads: Array
    prices: Array


@inline
def _breach(plan: Assignment, site: int) -> float:
    return max(plan.loads[site] - plan.capacities[site], plan.minimums[site] - plan.loads[site], 0.0)


@inline
def _add(plan: Assignment, site: int, amount: float) -> tuple[float, int]:
    """Change a load. Gives the change in what the site is charged, and in whether it is past a limit."""
    before = _breach(plan, site)
    plan.loads[site] += amount
    after = _breach(plan, site)
    return plan.prices[site] * (after - before), int(after > 0) - int(before > 0)


@inline
def _move(plan: Assignment, old: int, new: int) -> tuple[float, int]:
    demand = plan.demands[plan.customers[new]]
    out, into = _add(plan, plan.sites[old], -demand), _add(plan, plan.sites[new], demand)
    return out[0] + into[0], out[1] + into[1]


@inline
def _try_move(plan: Assignment, bits: np.uint64, allowance: float) -> tuple[float, int]:
    """Perhaps make the move that `bits` stand for. Gives the change in cost and in sites past a limit."""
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
    one, other = _move(plan, old, new), _move(plan, other_old, other_new)
    if change + one[0] + other[0] <= allowance:
        plan.homes[plan.customers[other_new]] = other_new
        plan.homes[plan.customers[new]] = new
        return change, one[1] + other[1]
    plan.loads[a], plan.loads[b], plan.loads[c] = loads
    return 0.0, 0


@entry
def anneal(
    plan: Assignment, luck: Array, seed: int, moves: int, heat: float, best: Array, stop: Array
) -> bool:
    """Improve on `plan.homes` by `moves` tries a stage. True if `best` then holds homes within all limits.

    `luck` is a table of exponential random numbers.
    """
    cost, lowest, broken, bits = 0.0, np.inf, 0, np.uint64(seed)
    for site in range(len(plan.loads)):
        broken += _breach(plan, site) > 0
    for stage in range(_MOST_STAGES):
        for _ in range(moves):
            if not broken and cost < lowest:
                lowest = cost
                copy(plan.homes, best)
            bits = bits * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
            change, more = _try_move(
                plan,
                bits ^ (bits >> np.uint64(29)),
                heat * luck[bits >> np.uint64(24) & np.uint64(RANDOM_TABLE_SIZE - 1)],
            )
            cost, broken = cost + change, broken + more
        if is_raised(stop) or (stage >= _STAGES and lowest < np.inf):
            break
        fall = 1.0 if broken and stage >= _LATE else _FALL
        for site in range(len(plan.loads)):
            plan.prices[site] *= _RISE if _breach(plan, site) > 0 else fall
        heat *= _COOLING
    return lowest < np.inf
