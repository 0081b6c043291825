"""A node of the single-sourcing tree: bounding it, ruling out lanes by that bound, and branching on it.

The bound is Lagrangian. With the customers priced, each site solves a 0-1 knapsack problem.
"""

from typing import NamedTuple

import numpy as np

from cflp_xl.model.arrays import Floats, Ints
from cflp_xl.solvers.kernels.cover import new_cover
from cflp_xl.solvers.kernels.instance import CLOSED, FREE, OPEN
from cflp_xl.solvers.kernels.jit import Array
from cflp_xl.solvers.single_echelon.base.job import Job
from cflp_xl.solvers.single_echelon.exact.regions import SiteSets
from cflp_xl.solvers.single_echelon.kernels.bounds.relaxation import new_relaxation
from cflp_xl.solvers.single_echelon.kernels.bounds.subgradient import new_ascent
from cflp_xl.solvers.single_echelon.kernels.sourcing.bound import StoppingRule, raise_bound
from cflp_xl.solvers.single_echelon.kernels.sourcing.fixing import Penalties, rule_out
from cflp_xl.solvers.single_echelon.kernels.sourcing.narrowing import SourcingModel, narrow
from cflp_xl.solvers.single_echelon.kernels.sourcing.packing import Packer

_MAX_SETTLED_FRACTION = 0.1  # Lanes are branched on once no site is further than this from open or closed.


class Node(NamedTuple):
    """The plans that agree with the `decided` sites and use only these lanes.

    None costs less than `bound`.
    """

    bound: float
    decided: Array
    lanes: Array  # A bit for each lane, set if it may be used.
    prices: Floats


class Relaxed(NamedTuple):
    """A node after bounding, with how much the relaxation used each of its lanes and kept each site open."""

    node: Node
    lanes: Ints
    usage: Floats
    lane_bounds: Floats  # On the plans that use each.
    openness: Floats
    bounds: Floats  # With each site closed, and with it open.
    earned: Floats  # By each site from its customers, at the node's prices.

    @property
    def fractionality(self) -> Floats:
        """How far each free site is from being open or closed, and never quite 0. A decided site has 0."""
        return np.where(self.node.decided == FREE, np.minimum(self.openness, 1 - self.openness) + 1e-3, 0.0)

    @property
    def sites_settled(self) -> bool:
        return bool(self.fractionality.max() <= _MAX_SETTLED_FRACTION)


def as_bits(model: SourcingModel, lanes: Ints) -> Array:
    """A set of lanes packed into bits, as a `Node` holds them."""
    flags = np.zeros(len(model.costs), bool)
    flags[lanes] = True
    return np.packbits(flags)


class Relaxer:
    """Bounds nodes, with working arrays for one thread. `work` counts the lanes that it has looked at."""

    def __init__(self, job: Job, model: SourcingModel, site_sets: SiteSets, usual_load: float) -> None:
        instance, size = job.instance, len(model.costs)
        m, n = len(model.fixed), len(model.demands)
        self._job, self._model, self.work = job, model, 0
        self._residual = instance._replace(
            demands=np.zeros(n), fixed=np.zeros(m), minimums=np.zeros(m), capacities=np.zeros(m)
        )
        relaxation = new_relaxation(instance, site_sets.sets)
        relaxation.counts.limits[:] = site_sets.limits
        lists = {
            name: np.empty_like(getattr(relaxation.cores, name), shape=size)
            for name in ("customers", "costs", "demands", "shares")
        }
        self._relaxation = relaxation._replace(cores=relaxation.cores._replace(**lists))
        self._ascent = new_ascent(instance, len(site_sets.limits), usual_load)
        self._packer = Packer(
            np.empty(size, np.uint32), np.zeros(0), np.zeros(m, bool), np.zeros(n, np.uint8), new_cover(n)
        )

    def relax(self, node: Node, rule: StoppingRule) -> Relaxed | None:
        """Raise the node's bound and drop the lanes that it rules out.

        None if no plan there is below the cutoff.
        """
        relaxation, ascent, n = self._relaxation, self._ascent, len(self._model.demands)
        relaxation.decided[:], ascent.prices[:], ascent.direction[:] = node.decided, node.prices, 0.0
        lanes, places = np.flatnonzero(np.unpackbits(node.lanes).view(bool)), self._packer.places
        count = narrow(
            self._model, self._residual, relaxation, ascent.prices[n:], lanes, places, ascent.openness
        )
        self.work += 1000 + count
        if count < 0:
            return None
        ascent.openness[:] = 0.0
        self._residual = residual = self._residual._replace(total_demand=float(self._residual.demands.sum()))
        packer = self._packer._replace(usage=np.zeros(count + 1))
        bound = raise_bound(
            residual, relaxation, packer, ascent, rule._replace(reach=self._reach()), self._job.clock.stop
        )
        self.work += count * (rule.patience - 1)
        if bound >= rule.cutoff:
            return None
        penalties = Penalties(np.zeros(count), np.zeros(n), np.zeros(len(node.decided)), np.zeros(n))
        rule_out(residual, relaxation, packer, ascent.prices, bound, rule.cutoff, penalties)
        lane_bounds = bound + penalties.lanes + penalties.leaving[self._model.customers[lanes[:count]]]
        kept = lane_bounds < rule.cutoff
        lanes, weight, bound = lanes[:count][kept], max(packer.usage[-1], 1), max(bound, node.bound)
        return Relaxed(
            Node(bound, relaxation.decided.copy(), as_bits(self._model, lanes), ascent.prices.copy()),
            lanes,
            packer.usage[:-1][kept] / weight,
            lane_bounds[kept],
            ascent.openness / weight,
            np.maximum(np.where(relaxation.chosen == [[CLOSED], [OPEN]], bound, penalties.flipped), bound),
            np.abs(relaxation.cores.sites["earned"]),
        )

    def _reach(self) -> float:
        """A rise in the bound to aim for that is in proportion to the prices, for when the best plan is far
        off.
        """
        residual, cheapest = self._residual, self._job.cheapest
        premium = (residual.demands * np.abs(self._ascent.prices[: len(cheapest)] - cheapest)).sum()
        return float(max(0.1 * premium, 1e-3 * self._job.instance.total_demand * residual.usual_spread))


def children(model: SourcingModel, relaxed: Relaxed) -> list[Node]:
    """Branch on a lane if the sites are settled, and otherwise on a site. The likelier child comes last."""
    if relaxed.sites_settled and (nodes := _branch_on_lane(model, relaxed)):
        return nodes
    return _branch_on_site(relaxed)


def _branch_on_site(relaxed: Relaxed) -> list[Node]:
    """The two children that close and open a fractional site with high earnings. Empty if no site is free."""
    earned = np.where(relaxed.node.decided == FREE, relaxed.earned, 0.0)
    merits = relaxed.fractionality * (earned + (1e-3 * earned.max() or 1))
    site, nodes = int(merits.argmax()), []
    if not merits.any():
        return []
    likelier_last = (CLOSED, OPEN) if relaxed.openness[site] > 0.5 else (OPEN, CLOSED)
    for side in likelier_last:
        decided = relaxed.node.decided.copy()
        decided[site] = side
        nodes.append(relaxed.node._replace(bound=float(relaxed.bounds[side, site]), decided=decided))
    return nodes


def _branch_on_lane(model: SourcingModel, relaxed: Relaxed) -> list[Node]:
    """The two children that bar and force a lane of a large customer whom the relaxation splits."""
    lanes, usage, customers = relaxed.lanes, relaxed.usage, model.customers[relaxed.lanes]
    unsettled = np.bincount(customers)[customers] > 1
    if not unsettled.any():
        return []
    merits = unsettled * model.demands[customers] * (np.minimum(usage, 1.3 * (1 - usage)) + 1e-3)
    this = np.arange(len(lanes)) == merits.argmax()
    sides = ~this, this | (customers != customers[this])
    return [relaxed.node._replace(lanes=as_bits(model, lanes[side])) for side in sides]
