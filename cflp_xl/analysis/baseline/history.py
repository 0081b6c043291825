"""Adds the lines of Shipments up into flows on the model's lanes."""

from typing import NamedTuple

import numpy as np

from cflp_xl.model.arrays import Floats, Ints, totals
from cflp_xl.model.network import Decisions, Network, NetworkData, Shipments
from cflp_xl.model.network.faults import Faults
from cflp_xl.model.wording import counted
from cflp_xl.solvers.general.check import keep_accounts


class PastFlows(NamedTuple):
    """The history as one period's flows. A flow is one product on one lane.

    Attributes:
        lane, product, quantity: For each flow. The quantity is for one period.
        unit_freight: For each flow, what the model charges for one unit in the first period.
        flow_of_line: For each line of the history, its flow.
        notes: What had to be assumed.
    """

    lane: Ints
    product: Ints
    quantity: Floats
    unit_freight: Floats
    flow_of_line: Ints
    notes: tuple[str, ...]


def past_flows(network: Network) -> PastFlows:
    """Add up the history, and put each flow on a lane. Raises an InputError if the model lacks one.

    A shipment names no mode, so where there are several it gets the cheapest that is not closed.
    """
    data, history, lanes = network.data, network.data.history, network.data.lanes
    place_count, product_count = len(data.names.places), len(data.names.products)
    codes = (history.origin * place_count + history.destination) * product_count + history.product
    codes, first_line, flow_of_line = np.unique(codes, return_index=True, return_inverse=True)
    ends, product = np.divmod(codes, product_count)
    quantity = totals(flow_of_line, history.quantity, len(codes)) / data.settings.history_covers

    # The lanes are in the order of their ends, so the modes between two places stand together.
    lane_ends = lanes.origin * place_count + lanes.destination
    first_lane, end_lane = np.searchsorted(lane_ends, ends), np.searchsorted(lane_ends, ends, side="right")
    lane, cheapest = np.full(len(codes), -1), np.full(len(codes), np.inf)
    is_open, mode_count = np.zeros(len(codes), bool), np.zeros(len(codes), np.int64)
    for offset in range(int((end_lane - first_lane).max(initial=0))):
        flows = np.flatnonzero(first_lane + offset < end_lane)
        flows = flows[lanes.priced[first_lane[flows] + offset, product[flows], 0]]
        candidate = first_lane[flows] + offset
        cost = sum(_freight_and_fixed_cost(data, candidate, product[flows], quantity[flows]))
        carries = lanes.carries[candidate, product[flows], 0]
        wins = np.where(carries == is_open[flows], cost < cheapest[flows], carries)
        lane[flows[wins]], cheapest[flows[wins]] = candidate[wins], np.asarray(cost)[wins]
        is_open[flows] |= carries
        mode_count[flows] += carries
    _refuse_lines_without_lane(network, np.sort(first_line[lane < 0]))

    notes = []
    if (mode_count > 1).any():
        notes.append(
            f"Shipments names no mode, so {counted(int((mode_count > 1).sum()), 'flow')} with a choice of "
            "modes got the cheapest."
        )
    freight, _ = _freight_and_fixed_cost(data, lane, product, quantity)
    return PastFlows(lane, product, quantity, freight / quantity, flow_of_line, tuple(notes))


def _freight_and_fixed_cost(
    data: NetworkData, lane: Ints, product: Ints, quantity: Floats
) -> tuple[Floats, Floats]:
    """What each of these flows would cost in the first period, and its share of its lane's fixed cost."""
    only_shipping = Decisions(
        open=np.zeros(data.options.capacity.shape, bool),
        shipments=Shipments(lane, product, np.zeros_like(lane), quantity),
        production=np.zeros(data.processes.capacity.shape),
        stock=np.zeros(data.shape),
    )
    accounts = keep_accounts(data, only_shipping)
    return accounts.freight, accounts.lane_fixed_costs


def _refuse_lines_without_lane(network: Network, lines: Ints) -> None:
    """Raise an InputError that names these lines of the history, if there are any."""
    names, history, faults = network.data.names, network.data.history, Faults()
    for line in lines.tolist():
        origin, destination = history.origin[line], history.destination[line]
        goods = names.products[history.product[line]] or "goods"
        shipment = f"{network.shipments.cell(int(history.row[line]), 'To')} is a shipment of {goods}"
        if origin == destination:
            message = (
                f"{shipment} from {names.places[origin]} to itself. If it went to a customer there, list "
                f'that customer in Customers and type "{names.places[origin]} (customer)". If not, delete '
                "the line."
            )
        else:
            message = (
                f"{shipment} from {names.places[origin]} to {names.places[destination]}, but no row of Lanes "
                "gives that a cost. Add a row with a Unit cost or a Rate. To keep new plans from using the "
                "lane, also set its Status to closed."
            )
        faults.add(message, sort="no lane")
    faults.raise_any()


def as_they_were(data: NetworkData, past: PastFlows) -> Floats:
    """The past flows by lane, product and period, for a network of one period."""
    held = np.zeros(data.lanes.carries.shape)
    held[past.lane, past.product, 0] = past.quantity
    return held
