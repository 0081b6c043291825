"""The baseline: the first period as it was shipped, priced by the model, and checked against the invoices."""

import math
from dataclasses import dataclass

import numpy as np

from cflp_xl.analysis.baseline import variants
from cflp_xl.analysis.baseline.freight import LaneFreight, freight_warnings, reconcile
from cflp_xl.analysis.baseline.history import as_they_were, past_flows
from cflp_xl.analysis.baseline.rates import FittedRate, fit_rates
from cflp_xl.analysis.baseline.steps import Steps, StepSolver
from cflp_xl.model import InputError, Reporter
from cflp_xl.model.arrays import Floats
from cflp_xl.model.network import Network, NetworkData, Plan, schema
from cflp_xl.model.network.expansion.resolver import compact
from cflp_xl.model.wording import number

NO_HISTORY = (
    "A baseline needs a shipment history. Add a table Shipments with the columns From, To, Quantity and "
    "Freight paid"
)
_NOTICEABLE = 0.001  # A share of the quantity shipped.


@dataclass(frozen=True, eq=False, kw_only=True)
class Baseline(Steps):
    """The three `Steps` for the first period on its own, with the freight reconciled and fitted.

    Until the network has both Lanes and Production, there are no plans.

    Attributes:
        lanes: The freight paid and modelled on each lane with an invoice, the largest difference first.
        rates: The tariffs that fit the invoices best.
    """

    lanes: tuple[LaneFreight, ...] = ()
    rates: tuple[FittedRate, ...] = ()

    @property
    def cost(self) -> float | None:
        """The cost as shipped."""
        return self.as_shipped.cost if self.as_shipped else None

    @property
    def rerouted_cost(self) -> float | None:
        """The cost of the same facilities with the best flows."""
        return self.rerouted.cost if self.rerouted else None

    @property
    def best_cost(self) -> float | None:
        """The cost of the best plan, with its opening and closing costs."""
        return self.redesigned.cost if self.redesigned else None

    @property
    def freight_paid(self) -> float:
        """The sum of the invoices, over the whole history."""
        return float(np.nansum(self.network.data.history.freight_paid))

    @property
    def freight_modelled(self) -> float | None:
        """What the model charges for the lines that have an invoice. None if there are no Lanes yet."""
        return math.fsum(lane.modelled for lane in self.lanes) if len(self.network.lanes) else None


def baseline(
    network: Network, time_limit: float | None = None, *, progress: Reporter | None = None
) -> Baseline:
    """Price the shipment history, reconcile it with the invoices, and find what better plans would cost.

    Args:
        network: A network with a table Shipments.
        time_limit: The seconds for all the solves together. By default, the network's setting.
        progress: Called now and then with a `Progress`.

    Raises:
        InputError: There is no history, or it uses a lane to which Lanes gives no cost.
        WhatIfInterrupted: After Ctrl-C. It is a `KeyboardInterrupt` whose `result` has what was found.
    """
    if not isinstance(network, Network) or not len(network.data.history.row):
        raise InputError(f"{NO_HISTORY}, and at least one quantity above 0.")
    rates = fit_rates(network)
    if schema.LANES in network.missing_tables:
        return Baseline(network=network, rates=rates)
    past = past_flows(network)
    lanes = reconcile(network.data, past)
    warnings = freight_warnings(lanes)
    if network.missing_tables:
        return Baseline(network=network, lanes=lanes, rates=rates, warnings=tuple(warnings), notes=past.notes)

    data, notes = network.data, list(past.notes)
    if has_lead_times := compact(data.lanes.lead_time).any():
        notes.append("Lead times are set aside, as the goods under way at the start are not known.")
    if has_lead_times or len(data.names.periods) > 1:
        data = variants.first_period(data)
    held = as_they_were(data, past)
    warnings += _other_demand(data, held)
    solver = StepSolver(network, data, time_limit, progress, warnings=warnings, notes=notes)
    steps = solver.run(held, demand_as_delivered=True)
    steps["warnings"] += _unbalanced(steps["as_shipped"])
    result = Baseline(**steps, lanes=lanes, rates=rates)
    solver.raise_if_stopped(result)
    return result


def _other_demand(data: NetworkData, held: Floats) -> list[str]:
    """A warning if the history did not deliver the first period's demand, which the other steps do."""
    delivered, demand = variants.with_demand_as_delivered(data, held).demand.quantity, data.demand.quantity
    if np.abs(delivered - demand).sum() <= _NOTICEABLE * delivered.sum():
        return []
    return [
        f"The first period's demand is not what was shipped: {number(round(demand.sum(), 2))} in all, "
        f"against {number(round(delivered.sum(), 2))}. The rerouted and redesigned networks meet the demand, "
        "so their savings are not like for like. Business case scales the history to the demand."
    ]


def _unbalanced(as_shipped: Plan) -> tuple[str, ...]:
    """A warning if the history made more goods than it delivered or could keep."""
    data, decisions = as_shipped.network.data, as_shipped.decisions
    shipments, components = decisions.shipments, data.components
    delivered = shipments.quantity[data.lanes.destination[shipments.lane] >= data.shape[0]].sum()
    used = decisions.production[components.process, 0] @ components.quantity
    supply = decisions.production.sum() + data.inventory.initial_stock.sum()
    surplus = supply - used - delivered - decisions.stock.sum()
    if surplus <= _NOTICEABLE * delivered:
        return ()
    return (
        f"In the history, facilities got {number(round(surplus, 2))} units more than they shipped on. Making "
        "and moving those is part of the cost as shipped, and overstates what rerouting saves. Business case "
        "leaves them out.",
    )
