"""Sets of sites with limits on how many may open: the rules' own sets, and regions to branch on.

Closing one site raises the bound little if a neighbour can take its place. Limiting the number of open sites
in a whole region raises it more.
"""

from typing import NamedTuple

import numpy as np

from cflp_xl.model.arrays import Floats, Ints
from cflp_xl.solvers.kernels.counts import Sets
from cflp_xl.solvers.kernels.instance import CLOSED, Instance
from cflp_xl.solvers.kernels.jit import Array
from cflp_xl.solvers.single_echelon.base.lanes import lanes_of

_MAX_SITES = 1000  # With more undecided sites, a search gets nowhere near a proof.
_SAMPLED_CUSTOMERS = 2000


class SiteSets(NamedTuple):
    """The sets of sites whose numbers of open sites the search keeps count of."""

    sets: Sets
    limits: Array  # The least and the most for each set, under the rules alone.
    merits: Floats  # How much branching on each is expected to gain, beside branching on a site.

    def extended(self, more: list[Ints], merits: list[float]) -> "SiteSets":
        """These sets and `more`, which have no limits of their own."""
        sizes = np.array([len(sites) for sites in more], np.int64)
        starts = np.append(self.sets.starts, self.sets.starts[-1] + np.cumsum(sizes))
        sets = Sets(starts.astype(np.uint32), np.concatenate([self.sets.members, *more]).astype(np.uint32))
        limits = np.vstack([self.limits, np.column_stack([np.zeros_like(sizes), sizes])]).astype(np.int32)
        return SiteSets(sets, limits, np.append(self.merits, merits))


def sets_of_rules(instance: Instance) -> SiteSets:
    """The sets that the rules limit: all real sites together, and then each group of sizes."""
    groups, real = instance.groups, np.arange(instance.sites)
    grouped = np.flatnonzero(groups >= 0)
    members = np.append(real, grouped[np.argsort(groups[grouped], kind="stable")])
    starts = np.cumsum([0, instance.sites, *np.bincount(groups[grouped])])
    limits = np.array(
        [(_fewest(instance), instance.max_sites), *((needed, 1) for needed in instance.needed)], np.int32
    )
    return SiteSets(
        Sets(starts.astype(np.uint32), members.astype(np.uint32)), limits, np.full(len(limits), 2.0)
    )


def _fewest(instance: Instance) -> int:
    """The least number of sites that the rules allow and that can hold the demand."""
    sizes = np.sort(instance.capacities[: instance.sites][instance.forced[: instance.sites] != CLOSED])[::-1]
    need = instance.total_demand * (1 - 1e-9) - instance.capacities[instance.sites :].sum()
    sites_needed = int(np.searchsorted(sizes.cumsum(), need)) + 1 if need > 0 else 0
    return max(instance.min_sites, sites_needed)


def regions(instance: Instance, free: Ints, prices: Floats) -> tuple[list[Ints], list[float]]:
    """Cluster the `free` sites into nested regions, and return those with their merits for branching.

    Where capacities differ, the larger sites of each region form a region too. A region that shares few
    customers with its neighbours has the most merit.
    """
    if not 2 < len(free) <= _MAX_SITES:
        return [], []
    capacities = instance.capacities
    size_thresholds = np.unique(np.quantile(capacities[free], [0, 0.45, 0.8], method="lower"))
    found: dict[bytes, tuple[Ints, float]] = {}
    for places, separation in _clusters(similarity(instance, free, prices)):
        for threshold in size_thresholds:
            sites = np.sort(free[places][capacities[free[places]] >= threshold])
            if len(sites) > 1:
                found[sites.tobytes()] = (
                    sites,
                    (1 + 3 * separation**2) * (0.7 if threshold > size_thresholds[0] else 1),
                )
    return [sites for sites, _ in found.values()], [merit for _, merit in found.values()]


def similarity(instance: Instance, sites: Ints, prices: Floats) -> Floats:
    """For each two sites, from 0 to 1, how far they would earn from the same customers at raised prices."""
    sample = np.sort(np.argsort(-instance.demands, kind="stable")[:_SAMPLED_CUSTOMERS])
    cheapest = instance.nearest_costs[instance.starts[sample]]
    premiums = np.maximum(prices[sample] - cheapest, 0)
    raised = cheapest + 1.5 * (premiums + 0.1 * premiums.mean())
    lanes, places = lanes_of(instance.starts, sample)
    profits = (raised[places] - instance.nearest_costs[lanes]) * instance.demands[sample][places]
    lanes, places, profits = lanes[profits > 0], places[profits > 0], profits[profits > 0]
    rows = np.full(len(instance.fixed), len(sites))  # The last row takes all other sites.
    rows[sites] = np.arange(len(sites))
    table = np.zeros((len(sites) + 1, len(sample)), np.float32)
    table[rows[instance.nearest[lanes]], places] = np.sqrt(profits / profits.max(initial=0))
    # Small whole numbers have exact sums, whichever way the processor adds them.
    table = np.rint(63 * table[:-1] / np.maximum(table[:-1].max(axis=1, keepdims=True), 1e-30))
    products = (table @ table.T).astype(np.float64)
    lengths = np.sqrt(np.maximum(products.diagonal(), 1))
    return products / np.outer(lengths, lengths)


def _clusters(similarities: Floats) -> list[tuple[list[int], float]]:
    """Cluster by average linkage, with the nearest-neighbour chain. This overwrites `similarities`.

    Returns each cluster, with how dissimilar it is to the one that it joins next.
    """
    np.fill_diagonal(similarities, -np.inf)
    members = {place: [place] for place in range(len(similarities))}
    clusters: list[tuple[list[int], float]] = []
    chain: list[int] = []
    while len(members) > 1:
        chain = chain or [next(iter(members))]
        this, other = chain[-1], int(similarities[chain[-1]].argmax())
        if len(chain) == 1 or similarities[this, chain[-2]] < similarities[this, other]:
            chain.append(other)
            continue
        this, other = chain.pop(), chain.pop()
        first, second = members[this], members.pop(other)
        clusters += [
            (part, 1 - float(similarities[this, other])) for part in (first, second) if len(part) > 1
        ]
        members[this] = first + second
        merged = (len(first) * similarities[this] + len(second) * similarities[other]) / len(members[this])
        similarities[this] = similarities[:, this] = merged
        similarities[other] = similarities[:, other] = -np.inf
    return clusters + [(part, 1.0) for part in members.values()]
