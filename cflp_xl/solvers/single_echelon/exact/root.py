"""Where the search sets out from."""

import numpy as np

from cflp_xl.model.arrays import Floats
from cflp_xl.solvers.kernels.instance import FREE, OPEN, Instance
from cflp_xl.solvers.kernels.jit import Array
from cflp_xl.solvers.single_echelon.base.job import trivial_bound
from cflp_xl.solvers.single_echelon.base.lanes import cheapest
from cflp_xl.solvers.single_echelon.exact.regions import Family, likeness
from cflp_xl.solvers.single_echelon.exact.tasks import Node
from cflp_xl.solvers.single_echelon.kernels.bounds.subgradient import Effort
from cflp_xl.solvers.warm_start import SearchHints

_FIRST_LANES = 32  # Of a customer, for its first price.
_TIGHT = 1.04  # Of total demand.
_FEW = 24, 64  # Undecided sites: where demand is skewed, and where it is even.
_ALIKE = 0.55  # Two neighbours on a map have a likeness of 0.8 or more, and two random sites about 0.3.
_PACE = 0.08  # The longest step on a price, as a share of its premium.


def first_node(instance: Instance, family: Family, chosen: Array, hints: SearchHints | None) -> Node:
    """The root. Without lessons, its prices are guessed from how many sites a first plan has `chosen`."""
    if hints:
        prices, openness = np.maximum(hints.prices, cheapest(instance)), hints.openness
    else:
        prices, openness = (
            _first_prices(instance, max(1, int(chosen.sum()))),
            np.full(len(chosen), chosen.mean()),
        )
    prices, decided = np.append(prices, np.zeros(len(family.limits))), _with_harmless_sites_open(instance)
    return Node((trivial_bound(instance), 0.0, 0.0, 0, 0), decided, family.limits, prices, openness)


def in_family(node: Node, family: Family) -> Node:
    """The node for a family that has gained more sets."""
    more = family.limits[len(node.limits) :]
    return node._replace(
        limits=np.vstack([node.limits, more]), prices=np.append(node.prices, np.zeros(len(more)))
    )


def climbing(instance: Instance, node: Node, steps: int, laps: int, progress: float, proofs: int) -> Effort:
    """An effort whose steps suit the node's prices, and are short beside the differences between lanes."""
    premium, first = _usual_premium(instance, node.prices), instance.starts[:-1].astype(np.int64)
    rank = int(2 * len(node.openness) / max(1.0, node.openness.sum()))  # Past about two open sites.
    spreads = (
        instance.nearest_costs[np.minimum(first + rank, instance.starts[1:] - 1)]
        - instance.nearest_costs[first]
    )
    spread = float(np.partition(spreads, len(spreads) // 2)[len(spreads) // 2]) or premium
    return Effort(True, steps, laps, progress, proofs, _PACE * min(max(spread / premium, 0.1), 1.0), premium)


def _usual_premium(instance: Instance, prices: Floats) -> float:
    """The median, by demand, of what customers pay above their cheapest lanes, if anything."""
    premiums = prices[: len(instance.demands)] - cheapest(instance)
    order = np.flatnonzero(premiums > 1e-9 * instance.usual_spread)
    if not len(order):
        return 0.01 * instance.usual_spread
    order = order[np.argsort(premiums[order], kind="stable")]
    held = np.cumsum(instance.demands[order])
    return float(premiums[order[np.searchsorted(held, 0.5 * held[-1])]])


def is_tight(instance: Instance, openness: Floats) -> bool:
    """Whether sites of different sizes only just hold the demand, so that the cover may lift the bound."""
    sizes = instance.capacities[: instance.sites][instance.forced[: instance.sites] == FREE]
    held = float((instance.capacities * openness).sum())
    return held < _TIGHT * instance.total_demand and len(sizes) > 0 and sizes.min() < sizes.max()


def is_small(instance: Instance, node: Node) -> bool:
    """Whether so few sites are undecided that the tree is likely to be small."""
    return int((node.decided == FREE).sum()) <= _FEW[_is_even(instance)]


def is_scattered(instance: Instance, node: Node) -> bool:
    """Whether the sites in doubt have no neighbours to take their place, as with costs that follow no map."""
    free = np.flatnonzero(node.decided == FREE)
    if len(free) < 3 or not _is_even(instance):
        return False
    others = likeness(instance, free, node.prices) - np.eye(len(free))
    doubts = np.minimum(node.openness[free], 1 - node.openness[free]) + 1e-9
    return float(np.average(others.max(axis=1), weights=doubts)) < _ALIKE


def _is_even(instance: Instance) -> bool:
    """Whether customers are of much the same size, which a subgradient needs."""
    return bool(instance.demands.std() <= instance.demands.mean())


def _first_prices(instance: Instance, opened: int) -> Floats:
    """A lane's cost with a share of its site's fixed cost; or, if sites are few, a likely lane's."""
    first, last = instance.starts[:-1].astype(np.int64), instance.starts[1:] - 1
    loads = np.minimum(instance.capacities, 2 * instance.total_demand / opened)
    tolls = np.divide(instance.fixed, loads, out=np.full(len(loads), np.inf), where=loads > 0)
    tolls[instance.forced == OPEN] = 0.0
    lanes = np.minimum(first[:, None] + np.arange(min(_FIRST_LANES, len(loads))), last[:, None])
    prices = (instance.nearest_costs[lanes] + tolls[instance.nearest[lanes]]).min(axis=1)
    likely = instance.nearest_costs[
        np.minimum(first + instance.sites // (2 * max(instance.max_sites, 1)), last)
    ]
    likely = np.minimum(likely, instance.nearest_costs[first] + instance.usual_spread)
    return np.where(prices < np.inf, np.maximum(prices, likely), likely)


def _with_harmless_sites_open(instance: Instance) -> Array:
    """What is decided at the root: the forced sites, and those that cost nothing and bar no other."""
    harmless = (instance.forced == FREE) & (instance.fixed == 0) & (instance.groups < 0)
    harmless &= instance.minimums == 0
    return np.where(harmless & (instance.max_sites == instance.sites), OPEN, instance.forced).astype(np.uint8)
