"""One builder for each feature of the standard tables.

The second paragraph of each builder's docstring has its equations, in the symbols of `formulation.variables`.
`python -m docs.generate` makes the manual's page of equations from those docstrings.
"""

from cflp_xl.solvers.general.formulation.builders import (
    cuts,
    demand,
    facilities,
    goods,
    lanes,
    local_demand,
    rules,
)

BUILDERS = (
    facilities.one_size,
    facilities.status,
    facilities.changes,
    facilities.fixed_costs,
    facilities.opening_costs,
    facilities.closing_costs,
    facilities.throughput,
    goods.balance,
    goods.production,
    goods.setups,
    goods.inventory,
    demand.demand,
    demand.single_sourcing,
    lanes.tariffs,
    lanes.lane_totals,
    lanes.held_flows,
    rules.carbon_price,
    rules.constraints,
    rules.step_costs,
    cuts.enough_capacity,
    cuts.enough_demand,
    cuts.high_enough_level,
    cuts.shared_room,
    local_demand.local_demand,
)
