"""Enumerates every set of sites, depth first.

A branch is left out only if a bound shows that it holds nothing cheaper. The bound is the transport problem
in which each undecided site is open and spreads its fixed cost over its capacity.
"""

import numpy as np

from cflp_xl.solvers.kernels.instance import CLOSED, FREE, OPEN, Instance, obeys_rules
from cflp_xl.solvers.kernels.jit import Array, entry, is_raised, kernel
from cflp_xl.solvers.single_echelon.kernels.transport.simplex import Basis, Incumbent, keep, solve_transport


@kernel
def _bound(instance: Instance, basis: Basis, decided: Array, chosen: Array, stop: Array) -> float:
    """Return a lower bound on the plans that agree with `decided`. `chosen` gets the sites not closed."""
    fixed, opened, possible = 0.0, 0, 0
    for i in range(len(decided)):
        chosen[i] = decided[i] != CLOSED
        spreads = decided[i] == FREE and instance.capacities[i] > 0
        basis.surcharges[i] = instance.fixed[i] / instance.capacities[i] if spreads else 0.0
        fixed += instance.fixed[i] if decided[i] == OPEN else 0.0
        if i < instance.sites:
            opened += decided[i] == OPEN
            possible += chosen[i]
    if opened > instance.max_sites or possible < instance.min_sites:
        return np.inf
    return fixed + solve_transport(instance, basis, chosen, stop)


@entry
def enumerate_sets(
    instance: Instance,
    basis: Basis,
    order: Array,
    decided: Array,
    chosen: Array,
    best: Incumbent,
    stop: Array,
) -> bool:
    """Decide the sites of `order` in every way, and keep the cheapest plan in `best`.

    Returns False if it was stopped before the end.
    """
    depth = 0
    while True:
        bound = _bound(instance, basis, decided, chosen, stop)
        if is_raised(stop):
            return False
        if bound < best.cost[0] - 1e-12 * abs(bound):
            if depth < len(order):
                decided[order[depth]] = OPEN
                depth += 1
                continue
            if obeys_rules(instance, chosen):
                keep(best, bound, chosen, basis)
        # Backtrack to the last site that is still open, and close it.
        while depth and decided[order[depth - 1]] == CLOSED:
            depth -= 1
            decided[order[depth]] = FREE
        if not depth:
            return True
        decided[order[depth - 1]] = CLOSED
