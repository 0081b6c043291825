"""One plan for all scenarios: the facilities with the best expected result."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, Literal

from cflp_xl.analysis.what_ifs.budget import DEFAULT_TIME_LIMIT, Budget, Job
from cflp_xl.analysis.what_ifs.case import Case, difference
from cflp_xl.analysis.what_ifs.network.scenarios import (
    as_network,
    network_scenarios,
    with_facilities,
    with_money_objective,
)
from cflp_xl.model import InfeasibleError, InputError, NoPlanError, Problem, Progress, Reporter
from cflp_xl.model.arrays import Bools
from cflp_xl.model.network import Network, Plan
from cflp_xl.model.network.plan import Rows, open_rows
from cflp_xl.model.network.scenarios import NetworkScenario, probabilities
from cflp_xl.model.solution import OPTIMALITY_GAP
from cflp_xl.model.wording import join_names


@dataclass(frozen=True)
class ScenarioResult:
    """How three sets of facilities do in one scenario.

    Attributes:
        name, description, probability: The scenario.
        case: The plan with the facilities that were chosen for all scenarios.
        best: The scenario's own best plan, as if it had been known in advance.
        with_base_plan: The plan with the base case's facilities. It may leave demand unserved.
        lost: The facilities that this scenario closes, and which others may still use.
    """

    name: str
    description: str
    probability: float
    case: Case
    best: Case
    with_base_plan: Case
    lost: tuple[int, ...] = ()

    @property
    def cost(self) -> float | None:
        """The cost with the chosen facilities."""
        return self.case.cost

    @property
    def regret(self) -> float | None:
        """How much more that costs, or less it earns, than the scenario's own best plan. None if unknown."""
        regret = self.case.above(self.best)
        return None if regret is None else max(regret, 0.0)


@dataclass(frozen=True, eq=False)
class RobustPlan:
    """The facilities with the best expected result, and how they do in each scenario.

    Attributes:
        network: The base case.
        is_open: What is open, by option and period. `open` has the same as a table.
        scenarios: The result in each scenario.
        base_plan: The best plan for the base case alone.
        lower_bound: No facilities have a lower expected cost, or cost less revenue. None if unknown.
        seconds: The time taken.
    """

    network: Network
    is_open: Bools
    scenarios: tuple[ScenarioResult, ...]
    base_plan: Case
    lower_bound: float | None
    seconds: float

    @property
    def open(self) -> Rows:
        """A row for each facility and period in which it is open: facility, size, period."""
        return open_rows(self.network, self.is_open)

    @property
    def maximises_profit(self) -> bool:
        """Whether the expected profit is the objective, and not the expected cost."""
        return self.network.settings.objective == "profit"

    @property
    def expected_cost(self) -> float:
        """The scenarios' costs, weighted by their probabilities."""
        return self._expected([scenario.case.cost for scenario in self.scenarios]) or 0.0

    @property
    def expected_profit(self) -> float:
        """The scenarios' profits, weighted by their probabilities."""
        return self._expected([scenario.case.profit for scenario in self.scenarios]) or 0.0

    @property
    def expected_regret(self) -> float | None:
        """What knowing the scenario in advance would be worth: the expected value of perfect information."""
        return self._expected([scenario.regret for scenario in self.scenarios])

    @property
    def base_plan_expected(self) -> float | None:
        """The expected cost, or profit, of the base case's facilities. See also `base_plan_fails_in`."""
        return self._expected([scenario.with_base_plan.objective for scenario in self.scenarios])

    @property
    def base_plan_fails_in(self) -> list[ScenarioResult]:
        """The scenarios in which the base case's facilities cannot do what the tables require."""
        return [scenario for scenario in self.scenarios if scenario.with_base_plan.falls_short]

    @property
    def gain_over_base_plan(self) -> float | None:
        """The value of the stochastic solution. None if the base case's facilities fail in a scenario."""
        if self.base_plan_fails_in:
            return None
        return self._expected([scenario.with_base_plan.above(scenario.case) for scenario in self.scenarios])

    @property
    def gap(self) -> float | None:
        """How far the expected result may be from the best, as a share of it. None if unknown."""
        minimised = -self.expected_profit if self.maximises_profit else self.expected_cost
        if self.lower_bound is None:
            return None
        distance = max(difference(minimised, self.lower_bound), 0.0)
        if distance <= 1e-12 * abs(self.expected_cost):
            return 0.0
        return distance / abs(minimised) if minimised else None

    @property
    def status(self) -> Literal["optimal", "feasible"]:
        """The word "optimal" if no facilities have a better expected result, or else "feasible"."""
        return "optimal" if self.gap is not None and self.gap <= OPTIMALITY_GAP else "feasible"

    @property
    def proven(self) -> bool:
        """Whether more time could change no figure."""
        cases = [self.base_plan, *(scenario.best for scenario in self.scenarios)]
        if not self.base_plan.infeasible:
            cases += [scenario.with_base_plan for scenario in self.scenarios]
        return self.status == "optimal" and all(case.proven for case in cases)

    def _expected(self, values: Sequence[float | None]) -> float | None:
        if None in values:
            return None
        pairs = zip(self.scenarios, values, strict=True)
        return math.fsum(scenario.probability * (value or 0.0) for scenario, value in pairs)


def robust_plan(
    problem: Problem | Network,
    scenarios: Any = None,
    time_limit: float = DEFAULT_TIME_LIMIT,
    *,
    progress: Reporter | None = None,
) -> RobustPlan:
    """Find the one set of facilities with the best expected result over the scenarios.

    What opens when, and in which size, is the same in all scenarios. Flows, production and stock adapt to
    each. The result is cost, or profit if that is the objective. Any other objective is set aside.

    Args:
        problem: The base case. It counts as a scenario only if one of the scenarios changes nothing.
        scenarios: As for `compare_scenarios`. Blank probabilities share equally what the others leave.
        time_limit: The most seconds for all the solves together. By default a network's setting, or 10.
        progress: Called now and then with a `Progress`.

    Raises:
        InfeasibleError: No one set of facilities can meet every scenario.
        WhatIfInterrupted: After Ctrl-C. It is a `KeyboardInterrupt` whose `result` has what was found.
    """
    from cflp_xl.solvers.general.studies.robust import facility_losses, solve_together

    network = with_money_objective(as_network(problem))
    given = list(scenarios) if isinstance(scenarios, Iterator) else scenarios
    listed = network_scenarios(problem, network, given)
    _require_one_objective(network, listed)
    weights, networks = probabilities(listed), [scenario.network for scenario in listed]
    budget = Budget(time_limit, progress, network)

    base_plan, base = _base_plan(network, budget)
    start = base_plan.decisions.open if base_plan else None
    try:
        joint = budget.call(
            partial(solve_together, networks, weights, start=start),
            0.65 * budget.left,
            Progress("Finding one plan for all scenarios"),
        )
    except InfeasibleError as error:
        raise InfeasibleError(f"{error} {_why_none(listed, budget)}") from None

    cases = [Case.of(plan) for plan in joint.plans]
    # The joint search has no reason to find good flows for a scenario whose probability is 0.
    for index in [index for index, weight in enumerate(weights) if not weight]:
        (better,) = budget.run("Finding flows", [with_facilities(networks[index], joint.open)], share=0.2)
        cases[index] = cases[index] if better.falls_short else cases[index].merged(better)
    with_base_plan = [base] * len(listed)
    if start is not None:
        jobs = [with_facilities(changed, start) for changed in networks]
        with_base_plan = budget.run("Trying the base case's facilities", jobs, share=0.3)
    best = _own_best(listed, network, base, joint.plans, budget)

    facility = network.data.options.facility
    lost = [tuple(sorted(set(facility[of_one.any(axis=1)].tolist()))) for of_one in facility_losses(networks)]
    results = tuple(
        ScenarioResult(scenario.name, scenario.description, *figures)
        for scenario, *figures in zip(listed, weights, cases, best, with_base_plan, lost, strict=True)
    )
    return budget.finish(RobustPlan(network, joint.open, results, base, joint.lower_bound, budget.spent))


def _require_one_objective(network: Network, scenarios: Sequence[NetworkScenario]) -> None:
    for scenario in scenarios:
        if scenario.network.settings.objective != network.settings.objective:
            raise InputError(
                f"The scenario {scenario.name} changes the Objective, so its result cannot be averaged with "
                "the others. Remove that row of Scenarios."
            )


def _base_plan(network: Network, budget: Budget) -> tuple[Plan | None, Case]:
    """Return the best plan for the base case alone, and its case. The scenarios may have plans without it."""
    try:
        plan = budget.solve(network, 0.15 * budget.left, None, Progress("Planning for the base case"))
    except InfeasibleError as error:
        return None, Case(infeasible=True, reason=str(error))
    except NoPlanError:
        return None, budget.unsolved
    return plan, Case.of(plan)


def _own_best(
    scenarios: Sequence[NetworkScenario], network: Network, base: Case, starts: Sequence[Plan], budget: Budget
) -> list[Case]:
    """Return the best plan of each scenario on its own. One that changes nothing may have it already."""
    cases = {index: base for index, one in enumerate(scenarios) if one.network is network and base.proven}
    jobs = {
        index: Job.of(scenario.network, start)
        for index, (scenario, start) in enumerate(zip(scenarios, starts, strict=True))
        if index not in cases
    }
    cases |= zip(jobs, budget.run("Solving each scenario alone", list(jobs.values())), strict=True)
    return [cases[index] for index in range(len(scenarios))]


def _why_none(scenarios: Sequence[NetworkScenario], budget: Budget) -> str:
    """Say which scenarios have no plan even on their own, and what to do."""
    cure = "Give Demand a Shortage cost, so that a scenario may leave some unserved."
    cases = budget.run("Solving each scenario alone", [Job.of(one.network) for one in scenarios])
    hopeless = {one.name: case for one, case in zip(scenarios, cases, strict=True) if case.infeasible}
    if hopeless:
        name, case = next(iter(hopeless.items()))
        return f"Even alone, there is no plan for {join_names(hopeless)}. {cure}\n{name}: {case.reason}"
    if all(case.cost is not None for case in cases):
        return (
            "Each scenario has a plan of its own, but what one needs open breaks a limit in another, such "
            f"as a Min throughput or a number of sites. Ease such a limit, or let demand go short. {cure}"
        )
    return cure
