"""A network's tables, expanded into arrays."""

from dataclasses import dataclass

import numpy as np

from cflp_xl.model.network.expansion.context import Context, Names
from cflp_xl.model.network.expansion.resolver import Sources
from cflp_xl.model.network.expansion.tables.demand import Demand, History, expand_demand, expand_history
from cflp_xl.model.network.expansion.tables.facilities import (
    Inventory,
    Options,
    expand_facilities,
    expand_inventory,
)
from cflp_xl.model.network.expansion.tables.lanes import Lanes, expand_lanes
from cflp_xl.model.network.expansion.tables.locations import Locations, expand_locations
from cflp_xl.model.network.expansion.tables.production import (
    Components,
    Processes,
    expand_components,
    expand_production,
)
from cflp_xl.model.network.expansion.tables.rules import (
    Constraint,
    StepCost,
    expand_constraints,
    expand_step_costs,
)
from cflp_xl.model.network.expansion.tables.units import Units, expand_units
from cflp_xl.model.network.settings import Settings


@dataclass(frozen=True, eq=False, repr=False)
class NetworkData:
    """Every value of a network, by the positions of its names in `names`.

    `sources.cell("Lanes", "Rate", lane, product, period)` is the cell from which a value came.
    """

    names: Names
    settings: Settings
    locations: Locations
    units: Units
    options: Options
    inventory: Inventory
    history: History
    demand: Demand
    processes: Processes
    components: Components
    lanes: Lanes
    constraints: tuple[Constraint, ...]
    step_costs: tuple[StepCost, ...]
    sources: Sources

    @property
    def shape(self) -> tuple[int, int, int]:
        """The numbers of facilities, products and periods."""
        return len(self.names.facilities), len(self.names.products), len(self.names.periods)

    @property
    def flow_count(self) -> int:
        """The number of ways to ship: of a lane, a product that it carries, and a period."""
        return int(np.count_nonzero(self.lanes.carries))


def expand(context: Context) -> NetworkData:
    """Expand all the tables. Faults go to the context, and leave harmless values behind."""
    units = expand_units(context)
    locations = expand_locations(context)
    options = expand_facilities(context, units)
    history = expand_history(context)
    demand = expand_demand(context, history)
    processes = expand_production(context)
    return NetworkData(
        names=context.names,
        settings=context.settings,
        locations=locations,
        units=units,
        options=options,
        history=history,
        demand=demand,
        processes=processes,
        components=expand_components(context, processes),
        lanes=expand_lanes(context, units, locations),
        inventory=expand_inventory(context),
        constraints=expand_constraints(context, units),
        step_costs=expand_step_costs(context, units),
        sources=context.sources,
    )
