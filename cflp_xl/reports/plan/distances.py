"""How much of the demand is delivered over each band of distance."""

import math
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from cflp_xl.cells.page import Value
from cflp_xl.model import Solution
from cflp_xl.model.service import is_within
from cflp_xl.model.wording import number
from cflp_xl.reports.layout.builder import Column, PageBuilder
from cflp_xl.reports.layout.formats import SHARE, money_format, quantity_format, round_below
from cflp_xl.reports.plan.network import DISTANCE

_MOST_BANDS = 6
_BULK = 0.9  # The bands are sized for this share of the units, so that a few long lanes do not swamp them.


class Band(NamedTuple):
    """Deliveries longer than `over` and no longer than `up_to`. The first band includes 0."""

    over: float
    up_to: float
    quantity: float


def bands(solution: Solution) -> list[Band]:
    """Bands of one round width. The last may be wider, and ends at a round figure past the longest lane."""
    service = solution.service
    known = service.lengths < np.inf
    lengths, quantities = service.lengths[known], service.quantities[known]
    if not len(lengths):
        return []
    bulk = np.quantile(lengths, _BULK, weights=quantities, method="inverted_cdf") or service.longest or 1.0
    width = round_below(2.5 * bulk / _MOST_BANDS)
    count = max(math.ceil(service.longest / width * (1 - 1e-12)), 1)
    edges = [float(f"{step * width:.12g}") for step in (*range(min(count, _MOST_BANDS)), count)]
    places = sum(~is_within(lengths, edge) for edge in edges[1:-1]) + np.zeros(len(lengths), int)
    sums = np.bincount(places, quantities, len(edges) - 1).tolist()
    return [Band(*ends, quantity) for ends, quantity in zip(pairwise(edges), sums, strict=True)]


def add_bands(builder: PageBuilder, solution: Solution, unit: str | None = None) -> None:
    """A table whose rows add up to all demand. Nothing, where no distance is known."""
    if not (found := bands(solution)):
        return
    service = solution.service
    reached = np.cumsum([band.quantity for band in found]) / service.demand
    rows: list[list[Value]] = [
        [f"{number(band.over)} to {number(band.up_to)}", band.quantity, band.quantity / service.demand, share]
        for band, share in zip(found, reached.tolist(), strict=True)
    ]
    others = {
        "Not known": service.quantities[service.lengths == np.inf].sum(),
        "Not served": solution.unserved.sum(),
    }
    rows += [[label, units, units / service.demand, None] for label, units in others.items() if units]
    units = quantity_format([service.demand, *(band.quantity for band in found), *others.values()])
    builder.heading("Demand by distance")
    columns = [Column(with_unit("Distance", unit)), Column("Demand", units), Column("Share", SHARE)]
    builder.table([*columns, Column("So far", SHARE)], rows, ["Total", service.demand, 1.0, None])


def bands_data(solution: Solution, unit: str | None) -> dict[str, Any]:
    """The keys that JSON gains where distances are known. A share is of all demand."""
    if solution.problem.distances is None:
        return {}
    demand = solution.service.demand
    found = [{**band._asdict(), "share": band.quantity / demand} for band in bands(solution)]
    return {"distance_unit": unit, "distance_bands": found}


def with_unit(header: str, unit: str | None) -> str:
    return f"{header} ({unit})" if unit else header


def distance_format(solution: Solution) -> str:
    longest = solution.service.longest
    return DISTANCE if longest >= 10 else money_format([longest])
