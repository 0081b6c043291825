"""Fits freight rates to the invoices of the shipment history.

    freight paid = amount x (Unit cost + Rate x distance)

This is a regression of the freight per unit on the distance, in which each line is weighted by its amount.
So the fitted freight adds up to the freight paid. Neither coefficient may be negative. Deliveries and
transfers between facilities are fitted apart, as a transfer usually travels in fuller vehicles.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from cflp_xl.analysis.baseline.freight import lanes_of_lines
from cflp_xl.model import InputError
from cflp_xl.model.arrays import Bools, Floats, Ints, totals
from cflp_xl.model.network import Network, NetworkData
from cflp_xl.model.network.expansion.tables.units import QUANTITY

DELIVERIES, TRANSFERS = "Deliveries", "Transfers"

_SIGNIFICANT_DIGITS = 5  # Of the rates in a row of Lanes.
_CLEARLY_BETTER = (
    0.9  # Another unit replaces the plain quantity if it leaves at most this share of the error.
)


@dataclass(frozen=True, eq=False)
class FittedRate:
    """The tariff that best explains the invoices of one leg.

    Attributes:
        leg: "Deliveries" to customers, or "Transfers" between facilities.
        origins, destinations: The groups that it is offered for.
        unit: The unit that explains the invoices best, such as Weight. It is "" for the plain quantity.
        unit_cost, rate: The cost for each unit, and for each unit and unit of distance.
        lines: The number of invoices that it was fitted to.
        r_squared: The share of the variation in the freight per unit, between lines, that it explains.
        line_error, lane_error: The absolute differences from the freight paid, by line or by lane, as a
            share of all the freight paid.
        distances, amounts, paid: For each lane with an invoice.
    """

    leg: str
    origins: str
    destinations: str
    unit: str
    unit_cost: float
    rate: float
    lines: int
    r_squared: float
    line_error: float
    lane_error: float
    distances: Floats
    amounts: Floats
    paid: Floats

    @property
    def row(self) -> dict[str, Any]:
        """The tariff as a row of the table Lanes."""
        row: dict[str, Any] = {"From": self.origins, "To": self.destinations}
        for header, value in (("Unit cost", self.unit_cost), ("Rate", self.rate)):
            row[header] = float(f"{value:.{_SIGNIFICANT_DIGITS}g}")
        return row | ({"Unit": self.unit} if self.unit else {})


def fit_rates(network: Network) -> tuple[FittedRate, ...]:
    """Fit a cost per unit and a cost per unit and distance to the invoices in the table Shipments.

    The network needs no Lanes yet. `network.replace(lanes=[rate.row for rate in rates])` uses the result.

    Returns:
        A tariff for the deliveries and one for the transfers, where they have invoices above 0 and known
        distances. A distance is that in Lanes, or else the straight one times the road factor.
    """
    if not isinstance(network, Network):
        raise InputError(f"fit_rates takes a Network with a table Shipments, not {network!r}.")
    data, history = network.data, network.data.history
    distance = line_distances(data)
    usable = (history.freight_paid > 0) & ~np.isnan(distance)
    delivers = history.destination >= len(data.names.facilities)
    return tuple(
        _fit_leg(data, leg, on_leg, np.flatnonzero(usable & on_leg), distance)
        for leg, on_leg in ((DELIVERIES, delivers), (TRANSFERS, ~delivers))
        if (usable & on_leg).any()
    )


def line_distances(data: NetworkData) -> Floats:
    """The distance of each line of the history, or NaN where it is not known."""
    history, lanes, place_count = data.history, data.lanes, len(data.names.places)
    straight = data.locations.straight_distances(
        history.origin, history.destination, data.settings.distance_unit
    )
    distance = data.settings.road_factor * straight
    if len(lanes):
        lane_ends = lanes.origin * place_count + lanes.destination
        ends = history.origin * place_count + history.destination
        lane = np.minimum(np.searchsorted(lane_ends, ends), len(lanes) - 1)
        distance = np.where(lane_ends[lane] == ends, lanes.distance[lane, history.product, 0], distance)
    return distance


def _fit_leg(data: NetworkData, leg: str, on_leg: Bools, lines: Ints, distances: Floats) -> FittedRate:
    """Fit the `lines` in each unit that all their products have, and return the best fit."""
    history = data.history
    distance, paid = distances[lines], history.freight_paid[lines]
    _, _, lane_of_line = lanes_of_lines(data, lines)
    lane_count = int(lane_of_line.max()) + 1
    origins = _group_like(data, history.origin[on_leg])
    destinations = "Customers" if leg == DELIVERIES else _group_like(data, history.destination[on_leg])

    def fit_in(unit: int, amount: Floats) -> FittedRate:
        unit_cost, rate = _regression(distance, paid / amount, weights=amount)
        errors = amount * (unit_cost + rate * distance) - paid
        variation = np.sum(np.square(paid - amount * paid.sum() / amount.sum()) / amount)
        is_flat = variation <= 1e-18 * np.sum(np.square(paid) / amount)
        lane_amounts = totals(lane_of_line, amount, lane_count)
        return FittedRate(
            leg=leg,
            origins=origins,
            destinations=destinations,
            unit="" if unit == QUANTITY else data.units.names[unit],
            unit_cost=unit_cost,
            rate=rate,
            lines=len(lines),
            r_squared=1.0 if is_flat else max(float(1 - np.sum(np.square(errors) / amount) / variation), 0.0),
            line_error=float(np.abs(errors).sum() / paid.sum()),
            lane_error=float(np.abs(totals(lane_of_line, errors, lane_count)).sum() / paid.sum()),
            distances=totals(lane_of_line, amount * distance, lane_count) / lane_amounts,
            amounts=lane_amounts,
            paid=totals(lane_of_line, paid, lane_count),
        )

    best = fit_in(QUANTITY, history.quantity[lines])
    for unit, per_product in enumerate(data.units.amounts):
        amount = history.quantity[lines] * per_product[history.origin[lines], history.product[lines]]
        if unit != QUANTITY and amount.all():
            other = fit_in(unit, amount)
            if other.line_error + 1e-9 < _CLEARLY_BETTER * best.line_error:
                best = other
    return best


def _regression(x: Floats, y: Floats, weights: Floats) -> tuple[float, float]:
    """The intercept and slope of a line through the weighted means, neither below 0. All y are above 0."""
    mean_x, mean_y = float(np.average(x, weights=weights)), float(np.average(y, weights=weights))
    if np.ptp(x) <= 1e-9 * mean_x:
        return mean_y, 0.0
    slope = float(np.sum(weights * (x - mean_x) * (y - mean_y)) / np.sum(weights * np.square(x - mean_x)))
    slope = min(max(slope, 0.0), mean_y / mean_x)
    return max(mean_y - slope * mean_x, 0.0), slope


def _group_like(data: NetworkData, facilities: Ints) -> str:
    """The largest group that has all these facilities, and no other that is in use today.

    So a tariff from today's depots is offered for the candidate depots too, but not for the plants.
    """
    names, history = data.names.facilities, data.history
    in_use = np.concatenate(
        [data.options.facility[data.options.open_today], history.origin, history.destination]
    )
    wanted = np.unique(facilities)
    others = np.setdiff1d(in_use, wanted)
    candidates = np.setdiff1d(np.arange(len(names)), in_use)
    fitting = [
        name
        for name, members in names.groups.items()
        if np.isin(wanted, members).all() and not np.isin(others, members).any()
    ]
    widest = max(fitting, key=lambda name: len(names.groups[name]), default="Facilities")
    # A group of just today's facilities would leave the candidates without lanes, unless they have their own.
    grouped = [members for name, members in names.groups.items() if name != "Facilities"]
    has_no_group = ~np.isin(candidates, np.concatenate([np.zeros(0, np.int64), *grouped]))
    return "Facilities" if has_no_group.any() else widest
