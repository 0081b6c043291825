"""Reverses the decision on each facility of a network."""

from functools import partial

import numpy as np

from cflp_xl.analysis.what_ifs.budget import Job
from cflp_xl.analysis.what_ifs.case import Case
from cflp_xl.model.network import Change, Network, Plan
from cflp_xl.solvers.general.check import keep_accounts

_SOURCE = "Why this plan"


class NetworkReversals:
    """A facility that the plan ever opens is closed throughout. Any other must open in some period.

    Attributes:
        count: The number of facilities.
        ruled: Those whose Status a reversal sets aside.
        stocked: Those with initial stock, which is lost with them.
    """

    def __init__(self, plan: Plan) -> None:
        self._plan, self._network = plan, plan.network
        data = plan.network.data
        self.count = self.site_count = len(data.names.facilities)
        self._may_open = np.zeros(self.count, bool)
        self._may_open[data.options.facility[~data.options.must_close.all(axis=1)]] = True
        is_ruled = ~self._may_open
        is_ruled[data.options.facility[data.options.must_open.any(axis=1)]] = True
        self.ruled = set(np.flatnonzero(is_ruled).tolist())
        self.stocked = set(np.flatnonzero(data.inventory.initial_stock.any(axis=1)).tolist())

    def is_open(self, facility: int, case: Case) -> bool:
        """Return whether a case's plan opens the facility in any period."""
        return facility in case.open

    def fixed_cost(self, facility: int) -> float | None:
        """Return the facility's fixed cost, or None if it has several, for its sizes or for the periods."""
        costs = self._network.data.options.fixed_cost[self._network.data.options.facility == facility]
        return float(costs[0, 0]) if costs.size == 1 else None

    def job(self, facility: int, is_open: bool) -> Job:
        """Return the solve with the facility forced open or closed. It sets out from the plan's others."""
        options = np.flatnonzero(self._network.data.options.facility == facility)
        tried = self._plan.decisions.open.copy()
        tried[options] = False
        tried[options[0]] = is_open
        start = self._plan.replace(decisions=self._plan.decisions._replace(open=tried))
        make = self._with_open if is_open else self._without
        return Job(partial(make, facility), start)

    def as_plan(self, found: Plan, lower_bound: float | None, seconds: float) -> Plan:
        """Return a reversal's plan as a plan of the network itself."""
        bound = -lower_bound if lower_bound is not None and found.maximises_profit else lower_bound
        accounts = keep_accounts(self._network.data, found.decisions)
        return found.replace(
            network=self._network, accounts=accounts, bound=bound, seconds=seconds, shadow_prices=None
        )

    def _with_open(self, facility: int) -> Network:
        network, names = self._network, self._network.data.names
        name, changes = names.facilities[facility], list(network.changes)
        has_one_state = len(names.periods) == 1
        if (
            has_one_state
            and not network.data.options.must_close[network.data.options.facility == facility].any()
        ):
            return network.with_changes(_status(name, "open"))  # The fast engines understand this.
        if not self._may_open[facility]:
            changes.append(_status(name, ""))
        rule = {"Name": f"{name} opens", "Measure": "open", "From": name, "Min": 1}
        if not has_one_state:
            rule["Period"] = "all"
        return network.replace(constraints=network.constraints.with_rows([rule], _SOURCE), changes=changes)

    def _without(self, facility: int) -> Network:
        name = self._network.data.names.facilities[facility]
        changes = [_status(name, "closed")]
        if facility in self.stocked:
            changes.append(Change("Inventory", "Initial stock", {"From": name}, set_to=0.0, source=_SOURCE))
        return self._network.with_changes(*changes)


def _status(name: str, status: str) -> Change:
    return Change("Facilities", "Status", {"From": name}, set_to=status, source=_SOURCE)
