"""Limits on how many facilities of a set open: the planner's own, and those that the search branches on."""

import numpy as np

from cflp_xl.model.arrays import Bools, Floats, totals
from cflp_xl.solvers.kernels.instance import CLOSED, FREE, NEGLIGIBLE_QUANTITY, OPEN
from cflp_xl.solvers.two_echelon.formulation.network import TwoEchelonNetwork

_MOST_CLUSTERED = 1500  # Sites. Clustering takes their number squared.
_SAMPLE = 150  # Items, by whose costs the sites are told apart.


class Counts:
    """`sets` has a row for each set, and `limits` the least and the most that may open in it."""

    def __init__(self, network: TwoEchelonNetwork, *, regions: bool = False) -> None:
        self._network, rules, m = network, network.problem.rules, network.real_sites
        groups = rules.rivals() | (needed := rules.needed())
        members = [np.arange(m), *map(np.array, groups.values())]
        limits = [(rules.min_sites or 0, min(m, m if rules.max_sites is None else rules.max_sites))]
        limits += [(int(label in needed), 1) for label in groups]
        self.ruled = len(members)
        members += [np.arange(network.sites, len(network.fixed)), *(_regions(network) if regions else ())]
        limits += [(0, len(one)) for one in members[self.ruled :]]
        self.limits = np.array(limits, np.int32)
        self.members = np.concatenate(members)
        self.starts = np.cumsum([0, *map(len, members)])
        self.owners = np.repeat(np.arange(len(members)), np.diff(self.starts))
        self._group = np.zeros(len(network.fixed), int)  # Each size's set, and 0 for a site with one size.
        for number, sizes in enumerate(groups.values(), 1):
            self._group[sizes] = number

    def of(self, openness: np.ndarray) -> Floats:
        """How many are open in each set."""
        return totals(self.owners, openness[self.members], len(self.limits))

    def together(self, facility: int) -> Floats:
        """In how many sets each facility stands with this one: the more, the nearer it is."""
        shared = np.isin(self.owners, self.owners[self.members == facility])
        return totals(self.members, shared.astype(float), len(self._group))

    def allow(self, is_open: Bools) -> bool:
        """Whether these facilities keep the planner's limits, and hold the demand."""
        counts, (holds, needs) = self.of(is_open), self._network.needs
        within = (self.limits[:, 0] <= counts) & (counts <= self.limits[:, 1])
        return bool(within.all() and (holds @ is_open >= needs).all())

    def may_fill(self, is_open: Bools) -> bool:
        """Whether there is demand enough for the minimum throughputs of these facilities."""
        network = self._network
        return bool(network.floors @ is_open[: network.sites] <= network.total * (1 + NEGLIGIBLE_QUANTITY))

    def rounded(self, merits: Floats, room: float = 1.0) -> Bools:
        """Those with a merit above a half, then the next best until there is `room` times the demand."""
        network, m = self._network, self._network.real_sites
        is_open = network.state == OPEN
        ranked = np.argsort(-merits, kind="stable")
        ranked = ranked[network.state[ranked] == FREE]
        counts, limits, group = self.of(is_open).tolist(), self.limits.tolist(), self._group.tolist()

        def add(facility: int) -> bool:
            sets = {0, group[facility]} if facility < m else set()
            if is_open[facility] or any(counts[one] >= limits[one][1] for one in sets):
                return False
            is_open[facility] = True
            for one in sets:
                counts[one] += 1
            return True

        for facility in ranked[self._group[ranked] > 0].tolist():
            if counts[group[facility]] < limits[group[facility]][0]:
                add(facility)
        for facility in ranked.tolist():
            if merits[facility] > 0.5 or (facility < m and counts[0] < limits[0][0]):
                add(facility)
        for holds, need in zip(*network.needs, strict=True):
            short = need * room - holds @ is_open
            for facility in ranked[holds[ranked] > 0].tolist() if short > 0 else ():
                short -= holds[facility] * add(facility)
                if short <= 0:
                    break
        if len(network.arcs.items) < network.sites * len(network.demands):
            reached = np.zeros(len(network.demands), bool)
            reached[network.arcs.items[is_open[network.arcs.sites]]] = True
            for site in ranked[ranked < m].tolist() if not reached.all() else ():
                items = network.arcs.items[network.starts[site] : network.starts[site + 1]]
                if not reached[items].all() and add(site):
                    reached[items] = True
        return is_open


def _regions(network: TwoEchelonNetwork) -> list[np.ndarray]:
    """Nested sets of sites with like costs. Close one site, and another of its region takes its place."""
    from scipy.cluster.hierarchy import linkage

    sites, arcs = np.flatnonzero(network.state[: network.real_sites] != CLOSED), network.arcs
    if not 3 < len(sites) <= _MOST_CLUSTERED:
        return []
    step = 1 + len(network.demands) // (
        _SAMPLE * max(1, network.sites * len(network.demands) // len(arcs.items))
    )
    some = arcs.where(arcs.items % step == 0)
    costs = np.full(
        (network.sites, 1 + len(network.demands) // step), some.costs.max() + (np.ptp(some.costs) or 1)
    )
    costs[some.sites, some.items // step] = some.costs
    regions = list(sites[:, None])
    for first, second in linkage(costs[sites], "average")[:-1, :2].astype(int).tolist():
        regions.append(np.append(regions[first], regions[second]))
    return regions[len(sites) :]
