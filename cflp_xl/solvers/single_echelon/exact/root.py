"""The root node of the search, and the tests on it by which the search chooses its strategy."""

import numpy as np

from cflp_xl.model.arrays import Floats
from cflp_xl.solvers.kernels.instance import FREE, OPEN, Instance
from cflp_xl.solvers.kernels.jit import Array
from cflp_xl.solvers.single_echelon.base.job import trivial_bound
from cflp_xl.solvers.single_echelon.base.lanes import cheapest
from cflp_xl.solvers.single_echelon.exact.regions import SiteSets, similarity
from cflp_xl.solvers.single_echelon.exact.tasks import Node
from cflp_xl.solvers.single_echelon.kernels.bounds.subgradient import Effort
from cflp_xl.solvers.warm_start import SearchHints

_FIRST_LANES = 32  # A customer's first price is guessed from this many of its cheapest lanes.
_TIGHT_CAPACITY = 1.04  # Open capacity below this multiple of total demand is tight.
_FEW_SITES_IF_SKEWED, _FEW_SITES_IF_EVEN = 24, 64  # Undecided sites, by how demand is spread.
_MIN_NEIGHBOUR_SIMILARITY = 0.55  # Neighbours on a map have 0.8 or more, and random sites about 0.3.
_MAX_PRICE_STEP = 0.08  # The longest step on a price, as a share of its premium.


def first_node(instance: Instance, site_sets: SiteSets, chosen: Array, hints: SearchHints | None) -> Node:
    """The root node. Without hints, its prices are guessed from how many sites a first plan has `chosen`."""
    if hints:
        prices, openness = np.maximum(hints.prices, cheapest(instance)), hints.openness
    else:
        prices = _first_prices(instance, max(1, int(chosen.sum())))
        openness = np.full(len(chosen), chosen.mean())
    prices, decided = np.append(prices, np.zeros(len(site_sets.limits))), _with_harmless_sites_open(instance)
    branch = (trivial_bound(instance), 0.0, 0.0, 0, 0)  # A bound, and no branching that led here.
    return Node(branch, decided, site_sets.limits, prices, openness)


def with_site_sets(node: Node, site_sets: SiteSets) -> Node:
    """The node with limits and prices for the sets that were added to `site_sets` since it was made."""
    more = site_sets.limits[len(node.limits) :]
    return node._replace(
        limits=np.vstack([node.limits, more]), prices=np.append(node.prices, np.zeros(len(more)))
    )


def primal_dual_effort(
    instance: Instance, node: Node, steps: int, laps: int, progress: float, proofs: int
) -> Effort:
    """Settings for the primal-dual method at a node. The last four arguments are described in `Effort`.

    The steps on the prices suit the node's premiums, and are short beside the differences between lanes.
    """
    premium, first = _usual_premium(instance, node.prices), instance.starts[:-1].astype(np.int64)
    rank = int(2 * len(node.openness) / max(1.0, node.openness.sum()))  # Past about two open sites.
    spreads = (
        instance.nearest_costs[np.minimum(first + rank, instance.starts[1:] - 1)]
        - instance.nearest_costs[first]
    )
    spread = float(np.partition(spreads, len(spreads) // 2)[len(spreads) // 2]) or premium
    pace = _MAX_PRICE_STEP * min(max(spread / premium, 0.1), 1.0)
    return Effort(
        primal_dual=True,
        steps=steps,
        patience=laps,
        progress=progress,
        proofs=proofs,
        pace=pace,
        premium=premium,
    )


def _usual_premium(instance: Instance, prices: Floats) -> float:
    """The median, weighted by demand, of the customers' positive premiums."""
    premiums = prices[: len(instance.demands)] - cheapest(instance)
    order = np.flatnonzero(premiums > 1e-9 * instance.usual_spread)
    if not len(order):
        return 0.01 * instance.usual_spread
    order = order[np.argsort(premiums[order], kind="stable")]
    held = np.cumsum(instance.demands[order])
    return float(premiums[order[np.searchsorted(held, 0.5 * held[-1])]])


def is_tight(instance: Instance, openness: Floats) -> bool:
    """Whether sites of different sizes only just hold the demand.

    The knapsack constraint on total capacity may then raise the bound, and only the subgradient method uses
    it.
    """
    sizes = instance.capacities[: instance.sites][instance.forced[: instance.sites] == FREE]
    held = float((instance.capacities * openness).sum())
    return held < _TIGHT_CAPACITY * instance.total_demand and len(sizes) > 0 and sizes.min() < sizes.max()


def is_small(instance: Instance, node: Node) -> bool:
    """Whether so few sites are undecided that the tree is likely to be small."""
    few = _FEW_SITES_IF_EVEN if _is_even(instance) else _FEW_SITES_IF_SKEWED
    return int((node.decided == FREE).sum()) <= few


def is_scattered(instance: Instance, node: Node) -> bool:
    """Whether the sites in doubt have no neighbours to take their place, as with costs that follow no map."""
    free = np.flatnonzero(node.decided == FREE)
    if len(free) < 3 or not _is_even(instance):
        return False
    others = similarity(instance, free, node.prices) - np.eye(len(free))
    fractionality = np.minimum(node.openness[free], 1 - node.openness[free]) + 1e-9
    return float(np.average(others.max(axis=1), weights=fractionality)) < _MIN_NEIGHBOUR_SIMILARITY


def _is_even(instance: Instance) -> bool:
    """Whether the customers are of much the same size, which the subgradient method needs."""
    return bool(instance.demands.std() <= instance.demands.mean())


def _first_prices(instance: Instance, opened: int) -> Floats:
    """Guess each customer's price, given that about `opened` sites will open.

    It is the least of a lane's cost plus a share of its site's fixed cost. If few sites may open, it is at
    least the cost of a lane that the customer is likely to use.
    """
    first, last = instance.starts[:-1].astype(np.int64), instance.starts[1:] - 1
    loads = np.minimum(instance.capacities, 2 * instance.total_demand / opened)
    fixed_per_unit = np.divide(instance.fixed, loads, out=np.full(len(loads), np.inf), where=loads > 0)
    fixed_per_unit[instance.forced == OPEN] = 0.0
    lanes = np.minimum(first[:, None] + np.arange(min(_FIRST_LANES, len(loads))), last[:, None])
    prices = (instance.nearest_costs[lanes] + fixed_per_unit[instance.nearest[lanes]]).min(axis=1)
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
