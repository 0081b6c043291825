"""Reconciles the freight that the model charges with the freight that was paid."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cflp_xl.analysis.baseline.history import PastFlows
from cflp_xl.model.arrays import Floats, Ints, totals
from cflp_xl.model.network import NetworkData

_GOOD_AGREEMENT = 0.05  # A share of the freight paid.


class LaneFreight(NamedTuple):
    """The shipment lines between two places that have an invoice, added up over the whole history."""

    origin: str
    destination: str
    lines: int
    quantity: float
    paid: float
    modelled: float

    @property
    def difference(self) -> float:
        """How much more the model charges than was paid."""
        return self.modelled - self.paid


def reconcile(data: NetworkData, past: PastFlows) -> tuple[LaneFreight, ...]:
    """Return the freight of each lane that has an invoice, with the largest difference first."""
    history, places = data.history, data.names.places
    lines = np.flatnonzero(~np.isnan(history.freight_paid))
    origin, destination, lane_of_line = lanes_of_lines(data, lines)
    quantity = history.quantity[lines]

    def by_lane(values: Floats) -> list[float]:
        return totals(lane_of_line, values, len(origin)).tolist()

    lanes = map(
        LaneFreight,
        [places[place] for place in origin],
        [places[place] for place in destination],
        np.bincount(lane_of_line).tolist(),
        by_lane(quantity),
        by_lane(history.freight_paid[lines]),
        by_lane(quantity * past.unit_freight[past.flow_of_line[lines]]),
    )
    return tuple(sorted(lanes, key=lambda lane: -abs(lane.difference)))


def freight_warnings(lanes: Sequence[LaneFreight]) -> list[str]:
    """A warning if the model's total freight is too far from the invoices to trust its savings."""
    paid, difference = sum(lane.paid for lane in lanes), sum(lane.difference for lane in lanes)
    if paid <= 0 or abs(difference) <= _GOOD_AGREEMENT * paid:
        return []
    return [
        f"The model charges {abs(difference) / paid:.0%} {'more' if difference > 0 else 'less'} freight than "
        "was paid. Check the costs in Lanes before you rely on its savings."
    ]


def lanes_of_lines(data: NetworkData, lines: Ints) -> tuple[Ints, Ints, Ints]:
    """The origin and destination of each lane that these lines use, and each line's index among those."""
    place_count = len(data.names.places)
    codes = data.history.origin[lines] * place_count + data.history.destination[lines]
    codes, lane_of_line = np.unique(codes, return_inverse=True)
    origin, destination = np.divmod(codes, place_count)
    return origin, destination, lane_of_line
