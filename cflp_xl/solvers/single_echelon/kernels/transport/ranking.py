"""Lists each customer's lanes in ascending order of cost, from the lists by site.

It is a bucket sort. The lanes are dealt into as many equal bins of cost as there are lanes, which nearly
sorts them, and an insertion sort does the rest.
"""

from cflp_xl.solvers.kernels.instance import Instance, first_lane_from
from cflp_xl.solvers.kernels.jit import Array, entry, fill, inline, signed, sort

_CROWDED = 24  # A bin with more lanes is sorted by itself.


@inline
def _deal_into_bins(costs: Array, sites: Array, ranked: Array, nearest: Array, bins: Array) -> None:
    """Copy one customer's `costs` and `sites` into `ranked` and `nearest`, in the order of their bins."""
    count, low, high = len(costs), costs[0], costs[0]
    for cost in costs:
        low, high = min(low, cost), max(high, cost)
    scale = (count - 1) / (high - low) if high - low > 1e-290 else 0.0
    fill(bins[: count + 1], 0)
    for cost in costs:
        bins[int((cost - low) * scale) + 1] += 1
    fullest = 0
    for place in range(count):
        fullest = max(fullest, bins[place + 1])
        bins[place + 1] += bins[place]
    for lane in range(count):
        place = int((costs[lane] - low) * scale)
        ranked[bins[place]], nearest[bins[place]] = costs[lane], sites[lane]
        bins[place] += 1
    if fullest > _CROWDED:
        start = 0
        for end in bins[:count]:
            if end - start > _CROWDED:
                sort(ranked[start:end], nearest[start:end], end - start)
            start = end


@inline
def _insertion_sort(ranked: Array, nearest: Array) -> None:
    """Finish sorting one customer's lanes, which are nearly in order."""
    for lane in range(1, len(ranked)):
        cost, site, place = ranked[lane], nearest[lane], lane
        while place and ranked[place - 1] > cost:
            ranked[place], nearest[place] = ranked[place - 1], nearest[place - 1]
            place -= 1
        ranked[place], nearest[place] = cost, site


@entry
def rank_lanes(
    instance: Instance, first: int, last: int, ends: Array, costs: Array, sites: Array, bins: Array
) -> None:
    """Fill in the instance's `nearest` and `nearest_costs` for the customers from `first` up to `last`.

    `ends` must hold those customers' `starts`, less the first of them. The other arrays are scratch space.
    """
    for i in range(len(instance.fixed)):
        for lane in range(first_lane_from(instance, i, first), first_lane_from(instance, i, last)):
            j = instance.site_customers[lane] - first
            costs[ends[j]], sites[ends[j]] = instance.site_costs[lane], i
            ends[j] += 1
    base = signed(instance.starts[first])
    for j in range(first, last):
        start, end = signed(instance.starts[j]), signed(instance.starts[j + 1])
        if start < end:
            ranked, nearest = instance.nearest_costs[start:end], instance.nearest[start:end]
            _deal_into_bins(
                costs[start - base : end - base], sites[start - base : end - base], ranked, nearest, bins
            )
            _insertion_sort(ranked, nearest)
