"""Reports on one plan for all scenarios: its facilities, each scenario's regret, and the base case's plan."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from cflp_xl.analysis.what_ifs import Case, RobustPlan
from cflp_xl.cells.page import Outcome, Value
from cflp_xl.model.network.scenarios import NO_CHANGE
from cflp_xl.model.wording import counted, join_names, money, number
from cflp_xl.registry import PAGES
from cflp_xl.reports.layout.builder import Column, Fact, PageBuilder
from cflp_xl.reports.layout.formats import SHARE
from cflp_xl.reports.layout.styles import GREEN, NAVY, NOTE, RED
from cflp_xl.reports.studies.cases import (
    STATUS_COLUMN,
    STATUS_WORDS,
    proof_fact,
    study_builder,
    style_statuses,
)
from cflp_xl.reports.studies.network.subject import NetworkSubject
from cflp_xl.reports.studies.plan_tables import add_costs_by_kind, add_openings, service_columns

(ROBUST,) = PAGES["robust"]


def outcome(result: RobustPlan, time_limit: float, notes: Sequence[str]) -> Outcome:
    """Return the Robust sheet, with the same findings as a summary, as text and as JSON."""
    subject, chosen = NetworkSubject(result.network), _chosen_facilities(result)
    cases = {scenario.name: scenario.case for scenario in result.scenarios}
    amounts, notes = subject.amounts(cases.values()), [*_assumptions(result), *notes]
    measure = "profit" if result.maximises_profit else "cost"
    expected = result.expected_profit if result.maximises_profit else result.expected_cost
    comparison = _against_base_plan(result, measure)

    builder = study_builder(ROBUST, "One plan for all scenarios", subject.subtitle)
    headline = Fact(f"Expected {measure}", expected, amounts, _proof(result), colour=NAVY, emphasis="major")
    builder.facts(
        [headline, *_comparison_facts(result, amounts), proof_fact(result.proven, result.seconds, time_limit)]
    )
    builder.text([comparison, *_differences(subject, result, chosen)])
    _add_regrets(builder, subject, result, amounts)
    plans = {"This plan": chosen, "Base case alone": result.base_plan}
    plans |= {
        f"{scenario.name} alone": scenario.best
        for scenario in result.scenarios
        if scenario.description != NO_CHANGE
    }
    add_openings(builder, subject, subject.kinds[0], plans, with_counts=False)
    add_costs_by_kind(builder, subject, cases, "Cost by kind, with this plan")
    builder.notes(notes)

    summary = f"One plan for {counted(len(cases), 'scenario')}: expected {measure} {money(expected)}"
    summary += f", {result.status}. {comparison}"
    data: dict[str, Any] = {
        "status": result.status,
        f"expected_{measure}": expected,
        "open": result.open,
        "scenarios": [{"name": one.name, "cost": one.cost, "regret": one.regret} for one in result.scenarios],
        "warnings": [f"{name}: {warning}" for name, case in cases.items() for warning in case.warnings],
        "notes": [comparison, *notes],
    }
    return Outcome([builder.page], summary, str(builder), data)


def _chosen_facilities(result: RobustPlan) -> Case:
    """Return a case with just the facilities that were chosen. A scenario's own may lack one that is lost."""
    facilities = np.unique(result.network.data.options.facility[result.is_open.any(axis=1)])
    by_period = tuple(tuple(np.flatnonzero(column).tolist()) for column in result.is_open.T)
    return replace(result.scenarios[0].case, open=tuple(facilities.tolist()), open_by_period=by_period)


def _proof(result: RobustPlan) -> str:
    if result.status == "optimal":
        return "Optimal: no other facilities do better on average."
    if result.gap is None:
        return "The best found, not proven optimal."
    return f"The best found, proven to be within {np.ceil(10_000 * result.gap) / 100:g}% of the best."


def _comparison_facts(result: RobustPlan, amounts: str) -> list[Fact]:
    facts, gain, label = [], result.gain_over_base_plan, "With the base case's plan"
    if result.base_plan.infeasible:
        facts.append(Fact(label, STATUS_WORDS["infeasible"]))
    elif failing := result.base_plan_fails_in:
        remark = f"In {join_names((scenario.name for scenario in failing), most=4)}."
        facts.append(Fact(label, "falls short", remark=remark, colour=RED))
    elif gain is not None:
        remark = "What planning for all scenarios is worth, on average."
        facts.append(Fact(label, result.base_plan_expected, amounts, "Its facilities, over the scenarios."))
        facts.append(Fact("Gain", gain, amounts, remark, colour=GREEN if gain > 0 else None))
    if result.expected_regret is not None:
        remark = "What knowing the scenario in advance would be worth."
        facts.append(Fact("Expected regret", result.expected_regret, amounts, remark))
    return facts


def _against_base_plan(result: RobustPlan, measure: str) -> str:
    """Say what planning for the base case alone would have cost."""
    start, gain = "Planning for the base case alone", result.gain_over_base_plan
    if result.base_plan.infeasible:
        return "The base case itself has no plan."
    if failing := result.base_plan_fails_in:
        faults = []
        for scenario in failing:
            case = scenario.with_base_plan
            if case.unmet:
                faults.append(f"leave {number(round(case.unmet, 2))} of demand unserved in {scenario.name}")
            else:
                faults.append(f"break a limit in {scenario.name}")
        sentences = [f"{start} would {join_names(faults, most=4)}."]
        sentences += [limit for scenario in failing for limit in scenario.with_base_plan.broken_limits][:1]
        if result.base_plan_expected is not None:
            amount = money(result.base_plan_expected)
            sentences.append(
                f"Its expected {measure} would be {amount}, before any price on what it fails to do."
            )
        return " ".join(sentences)
    if gain is None or result.base_plan_expected is None:
        return f"{start} was not costed in the time."
    expected = f"an expected {measure} of {money(result.base_plan_expected)}"
    if not gain:
        return f"{start} does just as well, with {expected}."
    is_higher = (gain > 0) != result.maximises_profit
    return f"{start} gives {expected}, which is {money(abs(gain))} {'more' if is_higher else 'less'}."


def _differences(subject: NetworkSubject, result: RobustPlan, chosen: Case) -> list[str]:
    changes = [] if result.base_plan.cost is None else subject.changes(result.base_plan, chosen)
    return [f"Unlike the base case's plan: {'; '.join(changes)}."] if changes else []


def _add_regrets(builder: PageBuilder, subject: NetworkSubject, result: RobustPlan, amounts: str) -> None:
    """Add a row for each scenario, with its result under this plan, its own best plan and the base case's."""
    scenarios = result.scenarios
    columns: dict[Column, Iterable[Value]] = {
        Column("Scenario"): [one.name for one in scenarios],
        Column(f"{subject.total_header} with this plan", amounts): [one.case.objective for one in scenarios],
        Column("Probability", SHARE): [one.probability for one in scenarios],
        Column("With its own best plan", amounts): [one.best.objective for one in scenarios],
        Column("Regret", amounts): [one.regret for one in scenarios],
        Column("With the base case's plan", amounts): [
            "falls short" if one.with_base_plan.falls_short else one.with_base_plan.objective
            for one in scenarios
        ],
        **service_columns(subject, [one.case for one in scenarios]),
        STATUS_COLUMN: [
            STATUS_WORDS[result.status if one.best.proven else one.best.status] for one in scenarios
        ],
        Column("What was changed"): [one.description for one in scenarios],
    }
    builder.heading("Each scenario")
    style_statuses(builder, builder.table_by_columns(columns).column("Status"))
    guide = [
        "The facilities are the same in every scenario. Flows, production and stock adapt to each.",
        "Regret is how much worse this plan does than the plan that is best for that scenario alone.",
    ]
    if not all(one.best.proven for one in scenarios):
        guide.append("Where a scenario's own best plan is unproven, the true regret may be higher.")
    builder.text(guide, NOTE)


def _assumptions(result: RobustPlan) -> list[str]:
    """Return notes on what a planner may not expect."""
    names, notes = result.network.data.names.facilities, []
    if all(scenario.description != NO_CHANGE for scenario in result.scenarios):
        notes.append(
            "The base case is not one of the scenarios, so it has no probability. To give it one, add a row "
            "to Scenarios with a name and no change."
        )
    for scenario in result.scenarios:
        if lost := join_names((names[facility] for facility in scenario.lost), most=6):
            notes.append(f"{scenario.name} closes {lost}. That holds in this scenario alone.")
    return notes
