"""Finds goods that travel in a circle, which obeys the tables but is seldom what a planner wants."""

from collections import defaultdict
from graphlib import CycleError, TopologicalSorter

import numpy as np

from cflp_xl.model.network import Decisions, NetworkData


def circle_warnings(data: NetworkData, decisions: Decisions) -> list[str]:
    """A warning about the first circle that a product travels within one period, if there is any."""
    names, lanes, shipments = data.names, data.lanes, decisions.shipments
    sources: defaultdict[tuple[int, int], defaultdict[int, list[int]]] = defaultdict(
        lambda: defaultdict(list)
    )
    for shipment in np.flatnonzero(lanes.destination[shipments.lane] < len(names.facilities)).tolist():
        lane = shipments.lane[shipment]
        graph = sources[int(shipments.product[shipment]), int(shipments.period[shipment])]
        graph[int(lanes.destination[lane])].append(int(lanes.origin[lane]))
    for (product, period), graph in sources.items():
        try:
            TopologicalSorter(graph).prepare()
        except CycleError as error:
            route = " to ".join(names.facilities[facility] for facility in error.args[1])
            of_product = f" ({names.products[product]})" if names.products[product] else ""
            when = f" in {names.periods[period]}" if names.periods[period] else ""
            return [
                f"Goods{of_product} travel in a circle{when}, from {route}. A plan does this to meet a "
                "minimum or to reach a discount. If that is not meant, lower the minimum, or close one of "
                "these lanes."
            ]
    return []
