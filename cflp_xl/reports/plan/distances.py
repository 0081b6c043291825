"""Reports how far a plan's deliveries travel: its service levels, and its demand by band of distance."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from cflp_xl.cells.page import Value
from cflp_xl.model import Solution
from cflp_xl.model.service import is_within
from cflp_xl.model.wording import number, percent
from cflp_xl.reports.layout.builder import Column, Fact, PageBuilder
from cflp_xl.reports.layout.formats import (
    DISTANCE,
    SERVICE_LEVEL,
    SHARE,
    quantity_format,
    round_below,
    with_unit,
)

_MOST_BANDS = 6
_BULK_SHARE = (
    0.9  # The bands are sized for this share of the units, so that a few long lanes do not set them.
)


class Band(NamedTuple):
    """The quantity delivered over more than `over` and at most `up_to`. The first band includes 0."""

    over: float
    up_to: float
    quantity: float


def distance_facts(solution: Solution, unit: str | None) -> list[Fact]:
    """Return the level reached at each service distance, and the average and longest distance, if known."""
    if solution.problem.distances is None:
        return []
    rules, service, facts = solution.problem.rules, solution.service, []
    for distance, target in rules.service:
        remark = f"Of all demand. The target is {percent(target)}." if target else "Of all demand."
        facts.append(Fact(within_label(distance, unit), service.within(distance), SERVICE_LEVEL, remark))
    in_unit = f"In {unit}. " if unit else ""
    average_remark = f"{in_unit}Over the units delivered."
    if rules.max_mean_distance is not None:
        average_remark += f" The limit is {number(rules.max_mean_distance)}."
    return [
        *facts,
        Fact("Average distance", service.mean, DISTANCE, average_remark),
        Fact("Longest lane", service.longest, DISTANCE, f"{in_unit}To a customer."),
    ]


def within_label(distance: float, unit: str | None) -> str:
    """Return the label of a service level, such as "Within 300 km"."""
    return f"Within {number(distance)} {unit or ''}".rstrip()


def bands(solution: Solution) -> list[Band]:
    """Divide the deliveries of known length into bands of one round width.

    The last band may be wider than the others, and ends at a round figure past the longest lane.
    """
    service = solution.service
    is_known = service.lengths < np.inf
    lengths, quantities = service.lengths[is_known], service.quantities[is_known]
    if not len(lengths):
        return []
    bulk_length = np.quantile(lengths, _BULK_SHARE, weights=quantities, method="inverted_cdf")
    span = bulk_length or service.longest or 1.0
    width = round_below(2.5 * span / _MOST_BANDS)  # Rounding down divides by 2.5 at most.
    widths_to_longest = max(math.ceil(service.longest / width * (1 - 1e-12)), 1)
    multiples = [*range(min(widths_to_longest, _MOST_BANDS)), widths_to_longest]
    edges = [float(f"{multiple * width:.12g}") for multiple in multiples]
    band_of_lane = np.zeros(len(lengths), int)
    for edge in edges[1:-1]:
        band_of_lane[~is_within(lengths, edge)] += 1
    delivered = np.bincount(band_of_lane, weights=quantities, minlength=len(edges) - 1).tolist()
    return [Band(*ends, quantity) for ends, quantity in zip(pairwise(edges), delivered, strict=True)]


def add_bands(builder: PageBuilder, solution: Solution, unit: str | None = None) -> None:
    """Add a table of demand by distance, whose rows add up to all demand, if any distance is known."""
    known_bands = bands(solution)
    if not known_bands:
        return
    service, demand = solution.service, solution.service.demand
    rows: list[list[Value]] = []
    cumulative = 0.0
    for band in known_bands:
        cumulative += band.quantity
        label = f"{number(band.over)} to {number(band.up_to)}"
        rows.append([label, band.quantity, band.quantity / demand, cumulative / demand])
    remainders = {
        "Not known": service.quantities[service.lengths == np.inf].sum(),
        "Not served": solution.unserved.sum(),
    }
    rows += [[label, quantity, quantity / demand, None] for label, quantity in remainders.items() if quantity]
    units = quantity_format([demand, *(band.quantity for band in known_bands), *remainders.values()])
    columns = [
        Column(with_unit("Distance", unit)),
        Column("Demand", units),
        Column("Share", SHARE),
        Column("Cumulative", SHARE),
    ]
    builder.heading("Demand by distance")
    builder.table(columns, rows, total=["Total", demand, 1.0, None])
