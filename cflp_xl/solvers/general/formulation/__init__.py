"""From a network's data to a mixed-integer linear program, and from its solution back to decisions."""

from collections.abc import Callable, Sequence
from typing import TypeAlias

import numpy as np

from cflp_xl.model.arrays import Floats
from cflp_xl.model.network import Decisions, NetworkData, Shipments
from cflp_xl.solvers.clock import Clock, Stopped
from cflp_xl.solvers.general.formulation.assembly import assemble, scaled
from cflp_xl.solvers.general.formulation.builders import BUILDERS
from cflp_xl.solvers.general.formulation.program import Program
from cflp_xl.solvers.general.formulation.variables import Variables

Builder: TypeAlias = Callable[[Variables], None]

_NEGLIGIBLE = 1e-9  # A scaled quantity below this share of its bound, or of 1, is a solver's rounding error.
_MOST_SCALED_DEMAND = 1e5
_MEASURES_WITHOUT_PRICES = ("open", "lanes", "opening cost", "average distance")


def build_program(
    data: NetworkData,
    *,
    tight: bool = True,
    clock: Clock | None = None,
    more_builders: Sequence[Builder] = (),
) -> Variables:
    """Run all the builders, and then any more. The result has the main variables, and their `program`.

    Raises `Stopped` if the `clock` stops meanwhile, since building the largest networks takes seconds.
    """
    demands = data.demand.quantity[data.demand.quantity > 0]
    typical = max(np.quantile(demands, 0.1), demands.max() / _MOST_SCALED_DEMAND) if len(demands) else 1.0
    variables = Variables(data, Program(float(typical)), tight=tight)
    for builder in (*BUILDERS, *more_builders):
        if clock and clock.stopped:
            raise Stopped
        builder(variables)
    return variables


class Formulation:
    """A network's program, scaled for solving.

    Attributes:
        variables: The main variables, with the `program` and its named blocks.
        model: The scaled program.
        scaling: How to turn its numbers back into the planner's units.
    """

    def __init__(
        self,
        data: NetworkData,
        *,
        tight: bool = True,
        clock: Clock | None = None,
        more_builders: Sequence[Builder] = (),
    ) -> None:
        self.variables = build_program(data, tight=tight, clock=clock, more_builders=more_builders)
        program = self.variables.program
        self.model, self.scaling = scaled(assemble(program), program)
        program.release_arrays()

    def decisions(self, scaled_values: Floats) -> Decisions:
        """What a solution of the program decides."""
        variables, data = self.variables, self.variables.data
        is_noise = scaled_values <= _NEGLIGIBLE * np.minimum(self.model.linear.upper, 1.0)
        values = np.where(is_noise, 0.0, scaled_values * self.scaling.columns)
        made, stock = variables.production, variables.stock
        production, held = np.zeros(data.processes.capacity.shape), np.zeros(data.shape)
        production[made.owner, made.period] = values[made.columns]
        np.add.at(held, (stock.facility, stock.product, stock.period), values[stock.columns])

        used = np.flatnonzero(values[variables.flow])
        arcs = variables.arcs.take(used)
        shape = data.shape[2], len(data.lanes), data.shape[1]
        codes = np.ravel_multi_index((arcs.period, arcs.lane, arcs.product), shape)
        codes, shipment_of_flow = np.unique(codes, return_inverse=True)
        period, lane, product = np.unravel_index(codes, shape)
        quantity = np.bincount(shipment_of_flow, values[variables.flow[used]], len(codes)).astype(float)
        return Decisions(
            values[variables.open] > 0.5, Shipments(lane, product, period, quantity), production, held
        )

    def shadow_prices(self, row_duals: Floats) -> tuple[Floats, ...]:
        """For each constraint and each of its totals, how the objective changes as its limit rises by one.

        It is NaN for a measure that only yes-or-no decisions move, and for an average.
        """
        data = self.variables.data
        duals = row_duals[: len(self.scaling.rows)] * self.scaling.cost / self.scaling.rows
        if data.settings.objective == "profit":
            duals = -duals
        prices = []
        for constraint, blocks in zip(data.constraints, self.variables.constraint_rows, strict=True):
            price = np.zeros(int(np.prod(constraint.scope.shape)))
            for block in blocks:
                price += duals[block.span]
            prices.append(
                price * np.nan if constraint.scope.measure in _MEASURES_WITHOUT_PRICES else price + 0.0
            )
        return tuple(prices)
