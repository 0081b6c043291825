"""The three steps from today's network to the best one: as shipped, rerouted and redesigned."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from time import monotonic
from typing import Any

import numpy as np

from cflp_xl.analysis.baseline import variants
from cflp_xl.analysis.what_ifs.budget import WhatIfInterrupted
from cflp_xl.model import InfeasibleError, Interrupted, NoPlanError, Progress, Reporter
from cflp_xl.model.arrays import Bools, Floats
from cflp_xl.model.network import Decisions, Network, NetworkData, Plan
from cflp_xl.model.wording import join_names
from cflp_xl.solvers import check_time_limit, solve
from cflp_xl.solvers.general.check import find_violations, keep_accounts
from cflp_xl.solvers.general.engine import solve_general
from cflp_xl.solvers.options import SolveOptions, check_threads

AS_SHIPPED, REROUTED, REDESIGNED = "As shipped", "Rerouted", "Redesigned"

_LEAST_SHARE_OF_TIME = 1 / 3  # Each step gets this much of the time limit, however long the others took.


@dataclass(frozen=True, eq=False, kw_only=True)
class Steps:
    """Three plans for the same periods. A plan is None if the data does not give it, or none was found.

    Attributes:
        network: The network that was studied.
        as_shipped: Today's facilities, with the flows of the shipment history.
        rerouted: Today's facilities, with the best flows.
        redesigned: The best plan with any facilities.
        broken_limits: A sentence for each limit that today's network breaks. It is costed all the same.
        warnings: Why a plan is missing, or why the plans may not be comparable.
        notes: What had to be assumed.
        seconds: The time taken.
    """

    network: Network
    as_shipped: Plan | None = None
    rerouted: Plan | None = None
    redesigned: Plan | None = None
    broken_limits: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    seconds: float = 0.0

    @property
    def plans(self) -> dict[str, Plan]:
        """The plans that there are, in order, by the name of their step."""
        named = {AS_SHIPPED: self.as_shipped, REROUTED: self.rerouted, REDESIGNED: self.redesigned}
        return {name: plan for name, plan in named.items() if plan}

    @property
    def today(self) -> Plan | None:
        """Today's network: as shipped if there is a history, and otherwise with the best flows."""
        return self.as_shipped or self.rerouted

    @property
    def proven(self) -> bool:
        """Whether every plan is proven to be the best of its kind."""
        return all(plan.status == "optimal" for plan in self.plans.values())


@dataclass
class StepSolver:
    """Solves the steps within one time limit, and collects what there is to say about them.

    Attributes:
        network: The network as its tables state it.
        data: The periods of it that are studied.
    """

    network: Network
    data: NetworkData
    time_limit: float | None
    progress: Reporter | None
    broken_limits: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        given = self.network.settings.time_limit if self.time_limit is None else self.time_limit
        self._limit, self._began, self._stopped = check_time_limit(given), monotonic(), False

    def run(self, held: Floats | None, *, demand_as_delivered: bool = False) -> dict[str, Any]:
        """Solve all the steps, and return the fields of `Steps`.

        Args:
            held: The flows as shipped, by lane, product and period. None if there is no history.
            demand_as_delivered: Whether those flows stand even where they differ from the demand.
        """
        must_open, may_open = self._todays_options(held)
        as_shipped = rerouted = redesigned = None
        if held is not None:
            as_shipped = self._as_shipped(must_open, may_open, held, demand_as_delivered)
            must_open, may_open = as_shipped.decisions.open[:, 0], np.zeros_like(may_open)
        try:
            if must_open.any():
                rerouted = self._rerouted(variants.with_facilities(self.data, must_open, may_open), held)
            redesigned = self._redesigned(rerouted, is_needed=not demand_as_delivered)
        except KeyboardInterrupt:
            if not (as_shipped or rerouted):
                raise
            self._stopped = True
            self.warnings.append("It was stopped before any other facilities were tried.")
        return {
            "network": self.network,
            "as_shipped": as_shipped,
            "rerouted": rerouted,
            "redesigned": redesigned,
            "broken_limits": tuple(self.broken_limits),
            "warnings": tuple(self.warnings),
            "notes": tuple(self.notes),
            "seconds": monotonic() - self._began,
        }

    def raise_if_stopped(self, result: Steps) -> None:
        """After Ctrl-C, raise `WhatIfInterrupted` with what was found."""
        if self._stopped:
            raise WhatIfInterrupted(result)

    def _todays_options(self, held: Floats | None) -> tuple[Bools, Bools]:
        """The options that are open today, and those that are left to the solver.

        A facility that the history uses, or that has stock, is open. If no open facility can make a product,
        those that can are left to the solver, since a planner often marks only the warehouses.
        """
        data, options, names = self.data, self.data.options, self.data.names.facilities
        is_marked, is_used = np.zeros((2, len(data.names.places)), bool)
        is_marked[options.facility[options.open_today]] = True
        if held is not None:
            is_used[data.history.origin] = is_used[data.history.destination] = True
        is_open = (is_marked | is_used)[: len(names)]
        if is_open.any():
            is_open |= data.inventory.initial_stock.any(axis=1)
        must_open = np.where(is_marked[options.facility], options.open_today, is_open[options.facility])
        is_made = np.zeros(len(data.names.products), bool)
        is_made[data.processes.product[is_open[data.processes.facility]]] = True
        makers = np.unique(data.processes.facility[~is_made[data.processes.product]])
        may_open = np.isin(options.facility, makers) & ~options.must_close[:, 0]
        if is_open.any() and may_open.any():
            self.notes.append(
                "No facility that is open today makes some of the products, so today's network got the best "
                f"of {join_names((names[maker] for maker in makers), most=6)}. To choose, mark them Open "
                "today."
            )
        pays_to_open = must_open & ~options.open_today & (options.opening_cost[:, 0] > 0)
        if pays_to_open.any():
            unmarked = join_names(names[facility] for facility in np.unique(options.facility[pays_to_open]))
            self.warnings.append(
                f"There are shipments or stock at {unmarked}, which Facilities does not mark as open today. "
                "So today's network pays the Opening cost. Type yes under Open today."
            )
        return must_open, may_open

    def _as_shipped(self, must_open: Bools, may_open: Bools, held: Floats, demand_as_delivered: bool) -> Plan:
        """The history's flows, completed by the cheapest flows on the legs that it lacks."""
        as_delivered = (
            variants.with_demand_as_delivered(self.data, held) if demand_as_delivered else self.data
        )
        data = variants.holding(variants.with_facilities(as_delivered, must_open, may_open), held)
        attempts = [data, variants.without_constraints(data)] if data.constraints else [data]
        try:
            found = self._first_feasible(
                [*attempts, variants.without_limits(data)], "Costing the history", share=1.0
            )
        except InfeasibleError:
            raise InfeasibleError(
                "The shipment history cannot be completed, as today's facilities cannot get the goods that "
                "they ship, or cannot reach a customer in Demand. Check that Production makes every product, "
                "that Lanes leads on from there, and that every plant and hub in use is marked Open today."
            ) from None
        decisions = found.decisions._replace(stock=found.decisions.stock * self.data.inventory.allowed)
        self.broken_limits += _violations(as_delivered, decisions)
        return self._priced(found, decisions)

    def _rerouted(self, data: NetworkData, held: Floats | None) -> Plan | None:
        """The best flows for today's facilities: within the limits, or else within those as shipped."""
        attempts = [data]
        if held is not None and self.broken_limits:
            eased = variants.with_limits_eased(data, held)
            attempts += [eased, variants.without_constraints(eased)] if data.constraints else [eased]
        try:
            found = self._first_feasible(attempts, "Rerouting today's network", share=0.5)
        except InfeasibleError:
            self.warnings.append(
                "Today's facilities cannot meet the demand within the limits of the tables, on any routes."
            )
            return None
        except NoPlanError:
            self.warnings.append(
                "The time ran out before today's network was rerouted. Raise the Time limit."
            )
            return None
        if found.network.data is not data:
            self.warnings.append(
                "Today's facilities cannot meet the demand within the limits of the tables, on any routes. "
                "So the rerouted network breaks some of them too."
            )
        if held is None:
            self.broken_limits += _violations(self.data, found.decisions)
        return self._priced(found, found.decisions)

    def _redesigned(self, rerouted: Plan | None, *, is_needed: bool) -> Plan | None:
        """The best plan. Unless it `is_needed`, a failure to find one is only a warning."""
        is_allowed = rerouted is not None and not _violations(self.data, rerouted.decisions)
        try:
            best = self._solve(
                self.data, "Finding the best plan", 1.0, "auto", rerouted if is_allowed else None
            )
        except (InfeasibleError, NoPlanError) as error:
            if rerouted and is_allowed:
                return rerouted.replace(bound=None)
            if is_needed:
                raise
            self.warnings.append(f"There is no redesigned network. {error}")
            return None
        is_about_money = self.data.settings.objective in ("cost", "profit")
        if rerouted and is_allowed and is_about_money and saving(rerouted, best) <= 0:
            return rerouted.replace(bound=best.bound)  # No change is advised that saves nothing.
        return best

    def _first_feasible(self, attempts: Sequence[NetworkData], task: str, share: float) -> Plan:
        """Solve the first variant that has a plan. With its facilities fixed, HiGHS alone is the quickest."""
        for data in attempts[:-1]:
            try:
                return self._solve(data, task, share, "milp")
            except InfeasibleError:
                continue
        return self._solve(attempts[-1], task, share, "milp")

    def _solve(
        self, data: NetworkData, task: str, share: float, method: str, start: Plan | None = None
    ) -> Plan:
        """Solve in a share of the time that is left. Ctrl-C keeps the best plan so far, and ends all."""
        if self._stopped:
            raise KeyboardInterrupt

        def report(_: Progress | None = None) -> None:
            if self.progress:
                self.progress(Progress(task, monotonic() - self._began))

        report()
        seconds = max(share * (self._limit - (monotonic() - self._began)), _LEAST_SHARE_OF_TIME * self._limit)
        try:
            if data is self.network.data:
                return solve(self.network, "auto", seconds, progress=report, start=start)
            options = SolveOptions(method, seconds, report, check_threads(None), gap=data.settings.gap)
            return solve_general(self.network.with_data(data), options, start, diagnose=False)
        except Interrupted as stop:
            self._stopped = True
            return stop.solution

    def _priced(self, found: Plan, decisions: Decisions) -> Plan:
        """The plan of a variant, costed by the network's own tables, and with the same optimality gap."""
        network = self.network if self.data is self.network.data else self.network.with_data(self.data)
        plan = Plan(
            network, decisions, keep_accounts(self.data, decisions), found.engine, seconds=found.seconds
        )
        if found.bound is None:
            return plan
        distance = 0.0 if found.status == "optimal" else abs(found.bound - found.objective)
        return plan.replace(bound=plan.objective + (distance if plan.maximises_profit else -distance))


def saving(before: Plan, after: Plan) -> float:
    """How much less `after` costs, or under the objective profit how much more it earns. It is discounted."""
    change = after.objective - before.objective
    if abs(change) <= 1e-9 * max(before.cost, after.cost):
        return 0.0
    return change if after.maximises_profit else -change


def _violations(data: NetworkData, decisions: Decisions) -> list[str]:
    return find_violations(data, decisions, keep_accounts(data, decisions))
