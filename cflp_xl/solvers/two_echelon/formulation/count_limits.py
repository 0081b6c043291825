"""Limits on how many facilities of a set open: the planner's own, and those that the search branches on."""

import numpy as np

from cflp_xl.model.arrays import Bools, Floats, totals
from cflp_xl.solvers.kernels.instance import CLOSED, FREE, NEGLIGIBLE_QUANTITY, OPEN
from cflp_xl.solvers.two_echelon.formulation.network import TwoEchelonNetwork

_MAX_CLUSTERED_SITES = 1500  # The time for clustering grows with the square of their number.
_SAMPLED_ITEMS = 150  # The sites are told apart by their costs to about this many items.


class CountLimits:
    """Sets of facilities: all real sites, each site's sizes, all plants, and, if asked for, `regions` of
    sites.

    `members` lists the sets one after another, from `starts`. `limits` has the least and the most that may
    open in each.
    """

    def __init__(self, network: TwoEchelonNetwork, *, regions: bool = False) -> None:
        self._network, rules, m = network, network.problem.rules, network.real_sites
        groups = rules.rivals() | (needed := rules.needed())
        members = [np.arange(m), *map(np.array, groups.values())]
        limits = [(rules.min_sites or 0, min(m, m if rules.max_sites is None else rules.max_sites))]
        limits += [(int(label in needed), 1) for label in groups]
        ruled = len(members)  # The sets after these have no limits of their own.
        members += [np.arange(network.sites, len(network.fixed)), *(_regions(network) if regions else ())]
        limits += [(0, len(members_of_set)) for members_of_set in members[ruled:]]
        self.limits = np.array(limits, np.int32)
        self.members = np.concatenate(members)
        self.starts = np.cumsum([0, *map(len, members)])
        self.owners = np.repeat(np.arange(len(members)), np.diff(self.starts))
        self._group = np.zeros(len(network.fixed), int)  # Each size's set, and 0 for a site with one size.
        for number, sizes in enumerate(groups.values(), 1):
            self._group[sizes] = number

    def count_open(self, openness: np.ndarray) -> Floats:
        """How many are open in each set."""
        return totals(self.owners, openness[self.members], len(self.limits))

    def shared_sets(self, facility: int) -> Floats:
        """For each facility, how many sets it shares with this one. The more it shares, the nearer it is."""
        shared = np.isin(self.owners, self.owners[self.members == facility])
        return totals(self.members, shared.astype(float), len(self._group))

    def allow(self, is_open: Bools) -> bool:
        """Whether these facilities keep the planner's limits, and hold the demand."""
        counts, (capacities, needs) = self.count_open(is_open), self._network.capacity_needs
        within = (self.limits[:, 0] <= counts) & (counts <= self.limits[:, 1])
        return bool(within.all() and (capacities @ is_open >= needs).all())

    def may_fill(self, is_open: Bools) -> bool:
        """Whether there is demand enough for the minimum throughputs of these facilities."""
        network = self._network
        return bool(network.minimums @ is_open[: network.sites] <= network.total * (1 + NEGLIGIBLE_QUANTITY))

    def rounded(self, merits: Floats, room: float = 1.0) -> Bools:
        """Round fractional `merits` to a set of open facilities, as far as the limits allow.

        Those above a half open first. The next best follow until there is capacity for `room` times the
        demand, and until every item is reached.
        """
        network, m = self._network, self._network.real_sites
        is_open = network.state == OPEN
        ranked = np.argsort(-merits, kind="stable")
        ranked = ranked[network.state[ranked] == FREE]
        counts, limits, group = self.count_open(is_open).tolist(), self.limits.tolist(), self._group.tolist()

        def add(facility: int) -> bool:
            """Open a facility, unless it is open already or a limit forbids it.

            Returns whether it was opened.
            """
            sets = {0, group[facility]} if facility < m else set()
            if is_open[facility] or any(counts[number] >= limits[number][1] for number in sets):
                return False
            is_open[facility] = True
            for number in sets:
                counts[number] += 1
            return True

        for facility in ranked[self._group[ranked] > 0].tolist():
            if counts[group[facility]] < limits[group[facility]][0]:
                add(facility)
        for facility in ranked.tolist():
            if merits[facility] > 0.5 or (facility < m and counts[0] < limits[0][0]):
                add(facility)
        for capacities, need in zip(*network.capacity_needs, strict=True):
            short = need * room - capacities @ is_open
            if short <= 0:
                continue
            for facility in ranked[capacities[ranked] > 0].tolist():
                if add(facility):
                    short -= capacities[facility]
                if short <= 0:
                    break
        if len(network.arcs.items) < network.sites * len(network.demands):
            reached = np.zeros(len(network.demands), bool)
            reached[network.arcs.items[is_open[network.arcs.sites]]] = True
            if reached.all():
                return is_open
            for site in ranked[ranked < m].tolist():
                items = network.arcs.items[network.starts[site] : network.starts[site + 1]]
                if not reached[items].all() and add(site):
                    reached[items] = True
        return is_open


def _regions(network: TwoEchelonNetwork) -> list[np.ndarray]:
    """Cluster the sites into nested sets with similar costs, whose open counts can be branched on."""
    from scipy.cluster.hierarchy import linkage

    sites, arcs = np.flatnonzero(network.state[: network.real_sites] != CLOSED), network.arcs
    if not 3 < len(sites) <= _MAX_CLUSTERED_SITES:
        return []
    step = 1 + len(network.demands) // (
        _SAMPLED_ITEMS * max(1, network.sites * len(network.demands) // len(arcs.items))
    )
    sample = arcs.where(arcs.items % step == 0)
    costs = np.full(
        (network.sites, 1 + len(network.demands) // step), sample.costs.max() + (np.ptp(sample.costs) or 1)
    )
    costs[sample.sites, sample.items // step] = sample.costs
    regions = list(sites[:, None])
    for first, second in linkage(costs[sites], "average")[:-1, :2].astype(int).tolist():
        regions.append(np.append(regions[first], regions[second]))
    return regions[len(sites) :]
