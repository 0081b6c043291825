"""The business case: what each step from today's network to the best one saves, over all periods."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cflp_xl.analysis.baseline.freight import freight_warnings, reconcile
from cflp_xl.analysis.baseline.history import past_flows
from cflp_xl.analysis.baseline.projection import projected
from cflp_xl.analysis.baseline.steps import Steps, StepSolver, saving
from cflp_xl.model import InputError, Reporter
from cflp_xl.model.arrays import Floats
from cflp_xl.model.network import Network, Plan

ONE_OFF_KINDS = ("opening_cost", "closing_cost")
OPENS, CLOSES, RESIZES = "opens", "closes", "changes size"


class CashFlow(NamedTuple):
    """What the best plan gains over today's network in each period. Nothing here is discounted."""

    rerouting: Floats  # The saving from better flows alone. It is 0 without a history.
    redesign: Floats  # The further saving in running costs, from other facilities.
    one_off: Floats  # The opening and closing costs.

    @property
    def net(self) -> Floats:
        """The savings less the one-off costs."""
        return self.rerouting + self.redesign - self.one_off


class FacilityChange(NamedTuple):
    """A facility opens, closes or changes its size at the start of a period, for a one-off cost."""

    period: str
    facility: str
    change: str
    size: str
    cost: float


@dataclass(frozen=True, eq=False, kw_only=True)
class BusinessCase(Steps):
    """The three `Steps` over all periods. Under the objective profit, a saving is a rise in profit.

    If today's network is not known or has no plan, the figures that compare with it are None.
    """

    @property
    def best(self) -> Plan:
        """The plan to recommend. It is today's network only if the study was stopped before the last step."""
        return list(self.plans.values())[-1]

    @property
    def cash_flow(self) -> CashFlow | None:
        """The savings and the one-off costs of each period."""
        if self.today is None:
            return None
        unchanged = self.rerouted or self.today
        one_off = _one_off(self.best) - _one_off(unchanged)
        return CashFlow(_savings(self.today, unchanged), _savings(unchanged, self.best) + one_off, one_off)

    @property
    def lacks_one_off_costs(self) -> bool:
        """Whether facilities change, though the tables give no cost of opening or closing any."""
        options = self.network.data.options
        return bool(self.changes) and not (options.opening_cost.any() or options.closing_cost.any())

    @property
    def one_off_cost(self) -> float:
        """The opening and closing costs of the best plan beyond any of today's network, not discounted."""
        return float((self.cash_flow.one_off if self.cash_flow else _one_off(self.best)).sum())

    @property
    def net_present_value(self) -> float | None:
        """All the savings less the one-off costs, discounted."""
        return saving(self.today, self.best) if self.today else None

    @property
    def redesign_value(self) -> float | None:
        """The part of the net present value that needs other facilities."""
        return saving(self.rerouted or self.today, self.best) if self.today else None

    @property
    def payback(self) -> float | None:
        """The periods from the first one-off cost until the redesign's savings have repaid them all.

        Rerouting needs no investment, so its saving does not count. A one-off cost falls at the start of its
        period, and a saving evenly through it. It is None if they are not repaid within the plan.
        """
        cash = self.cash_flow
        if cash is None:
            return None
        if not (cash.one_off > 0).any():
            return 0.0
        at_end = np.cumsum(cash.redesign - cash.one_off)
        at_start = at_end - cash.redesign
        if at_end[-1] < 0:
            return None
        in_debt = np.flatnonzero(at_start < 0)
        if not len(in_debt):
            return 0.0
        last = in_debt[-1]
        return max(float(last - at_start[last] / cash.redesign[last] - np.argmax(cash.one_off > 0)), 0.0)

    @property
    def changes(self) -> list[FacilityChange]:
        """What the best plan opens, closes and resizes, in order of time, and in a period openings first."""
        data, is_open = self.best.network.data, self.best.decisions.open
        names, options = data.names, data.options
        before = self.today.decisions.open[:, 0] if self.today else options.open_today
        changes = []
        for period, now in enumerate(is_open.T):
            for option in [*np.flatnonzero(now & ~before), *np.flatnonzero(before & ~now)]:
                sizes = options.facility == options.facility[option]
                if now[option]:
                    change, costs = RESIZES if before[sizes].any() else OPENS, options.opening_cost
                elif now[sizes].any():
                    continue
                else:
                    change, costs = CLOSES, options.closing_cost
                facility, size = names.facilities[options.facility[option]], names.sizes[options.size[option]]
                changes.append(
                    FacilityChange(
                        names.periods[period], facility, change, size, float(costs[option, period])
                    )
                )
            before = now
        return changes


def business_case(
    network: Network, time_limit: float | None = None, *, progress: Reporter | None = None
) -> BusinessCase:
    """Cost today's network as shipped, then rerouted, then redesigned, over all periods.

    As shipped, each customer keeps the sources that it has in the table Shipments, at each period's demand.
    Without that table, the case starts from the facilities marked Open today, with their best flows.

    Args:
        network: The network to study. `Network.from_problem` makes one from a `Problem`.
        time_limit: The seconds for all the solves together. By default, the network's setting.
        progress: Called now and then with a `Progress`.

    Raises:
        InfeasibleError, NoPlanError: As from `solve`.
        WhatIfInterrupted: After Ctrl-C. It is a `KeyboardInterrupt` whose `result` has what was found.
    """
    if not isinstance(network, Network):
        raise InputError(f"business_case takes a Network, not {network!r}. Network.from_problem makes one.")
    network.require_complete()
    solver, held = StepSolver(network, network.data, time_limit, progress), None
    if len(network.data.history.row):
        past = past_flows(network)
        solver.notes += past.notes
        solver.warnings += freight_warnings(reconcile(network.data, past))
        held = projected(network.data, past)
    result = BusinessCase(**solver.run(held))
    solver.raise_if_stopped(result)
    return result


def _one_off(plan: Plan) -> Floats:
    return np.sum([plan.accounts.costs[kind] for kind in ONE_OFF_KINDS], axis=0)


def _savings(before: Plan, after: Plan) -> Floats:
    """By period: how much less `after` costs, net of its revenue under the objective profit."""
    costs_before, costs_after = (
        np.sum(list(plan.accounts.costs.values()), axis=0) for plan in (before, after)
    )
    savings = costs_before - costs_after
    if after.maximises_profit:
        savings += after.accounts.revenue - before.accounts.revenue
    return np.where(np.abs(savings) <= 1e-9 * np.abs(costs_before), 0.0, savings)
