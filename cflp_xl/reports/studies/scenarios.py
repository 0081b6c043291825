"""Reports on the what-ifs that set several scenarios side by side: Scenarios, and Lose each facility."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

from cflp_xl.analysis.what_ifs import Case, ScenarioTable
from cflp_xl.analysis.what_ifs.percentages import CHANGES
from cflp_xl.cells.page import Outcome, Style, Value
from cflp_xl.model import Problem
from cflp_xl.model.network.scenarios import NO_CHANGE, NetworkScenario
from cflp_xl.model.scenario import Scenario
from cflp_xl.model.wording import counted, join_names, number
from cflp_xl.registry import PAGES
from cflp_xl.reports.layout.builder import Column, Fact, PageBuilder
from cflp_xl.reports.layout.formats import COUNT, SHARE
from cflp_xl.reports.layout.styles import NOTE, RED
from cflp_xl.reports.studies.cases import (
    BREAKS_A_LIMIT,
    STATUS_COLUMN,
    STATUS_WORDS,
    case_figure,
    facility_phrase,
    names_at,
    proof_fact,
    study_builder,
    style_statuses,
)
from cflp_xl.reports.studies.network.subject import subject_of
from cflp_xl.reports.studies.plan_tables import add_costs_by_kind, add_openings, service_columns
from cflp_xl.reports.studies.subject import Subject

(SCENARIOS,) = PAGES["scenarios"]
(LOSSES,) = PAGES["losses"]
_MOST_LIMITS_SHOWN = 3  # For each scenario.


def outcome(result: ScenarioTable, time_limit: float, notes: Sequence[str]) -> Outcome:
    """Return the Scenarios sheet, with the same findings as a summary, as text and as JSON."""
    title = "Scenarios, with the same facilities" if result.keeps_facilities else "Scenarios"
    return _outcome(SCENARIOS, title, result, time_limit, notes)


def losses_outcome(result: ScenarioTable, time_limit: float, notes: Sequence[str]) -> Outcome:
    """Return the same for the loss of each facility in turn, on the Losses sheet."""
    return _outcome(LOSSES, "Losing each facility in turn", result, time_limit, notes)


def _outcome(
    sheet: str, title: str, result: ScenarioTable, time_limit: float, notes: Sequence[str]
) -> Outcome:
    subject, cases = subject_of(result.problem), result.cases
    main_kind, plans = subject.kinds[0], [case for case in cases.values() if case.cost is not None]
    failures = [f"{name}: {case.reason}" for name, case in cases.items() if case.cost is None]
    among = "every scenario that has a plan" if failures else "every scenario"
    facts = [Fact("Scenarios", len(cases), remark=f"{len(failures)} without a plan." if failures else None)]
    summary = f"{len(plans)} of {counted(len(cases), 'scenario')} solved"
    summary += "." if result.proven else ", some unproven."
    if result.keeps_facilities:
        kept = main_kind.phrase(result.base.open, most=8)
        facts += [Fact("Facilities kept", len(result.base.open), remark=kept), _shortfall_fact(result)]
        summary += f" {_worst_case(subject, result)}"
    else:
        always_open = main_kind.phrase(result.always_open, most=12)
        facts.append(Fact("Open in all", len(result.always_open), remark=always_open))
        if plans:
            summary += f" Open in {among}: {always_open or f'no {main_kind.noun}'}."

    builder = study_builder(sheet, title, subject.subtitle)
    builder.facts([*facts, proof_fact(result.proven, result.seconds, time_limit)])
    _add_results(builder, subject, result)
    if result.keeps_facilities:
        builder.text(_guide_to_kept_facilities(result), NOTE)
    remarks = _remarks_on_plans(result)
    for heading, lines in (("Scenarios without a plan", failures), ("Warnings", remarks)):
        if lines:
            builder.heading(heading)
            builder.text(lines)
    if plans and not result.keeps_facilities:
        for kind in subject.kinds:
            add_openings(builder, subject, kind, cases)
        builder.text(
            [f'"Open in all" counts {among}. Where two plans cost the same, one of them is shown.'], NOTE
        )
    add_costs_by_kind(builder, subject, cases, "Cost by kind")
    builder.notes(notes)

    data = {
        "proven": result.proven,
        "always_open": names_at(main_kind.names, result.always_open),
        "scenarios": [_scenario_data(subject, result, scenario) for scenario in result.scenarios],
        "warnings": remarks,
        "notes": list(notes),
        "seconds": result.seconds,
    }
    return Outcome([builder.page], summary.rstrip(), str(builder), data)


def _serves_less(case: Case, base: Case) -> bool:
    return case.unmet > 0 or (
        case.unserved > base.unserved and not math.isclose(case.unserved, base.unserved)
    )


def _shortfall_fact(result: ScenarioTable) -> Fact:
    short = [
        name for name, case in result.cases.items() if _serves_less(case, result.base) or case.broken_limits
    ]
    remark = f"More goes unserved, or a limit is broken: {join_names(short, most=4)}." if short else None
    return Fact("Falling short", len(short), remark=remark, colour=RED if short else None)


def _worst_case(subject: Subject, result: ScenarioTable) -> str:
    """Name the scenario that leaves the most required demand unserved, or else is worst in money."""
    plans = {name: case for name, case in result.cases.items() if case.cost is not None}
    name = max(plans, key=lambda name: (plans[name].unmet, plans[name].minimised))
    if _serves_less(plans[name], result.base):
        return f"The worst is {name}, with {number(round(plans[name].unserved, 2))} of demand unserved."
    if not (extra := plans[name].above(result.base)):
        return ""
    return f"The worst is {name}, which {subject.worse_by(extra)}."


def _guide_to_kept_facilities(result: ScenarioTable) -> list[str]:
    guide = ["No other facility opens. Each row serves as much as it can, and then takes the best flows."]
    if any(case.unmet for case in result.cases.values()):
        guide.append(
            "Unserved demand without a Shortage cost is not in the cost, so such a row is not set against "
            "the base."
        )
    return guide


def _remarks_on_plans(result: ScenarioTable) -> list[str]:
    """Return each plan's warnings, and the limits that it cannot keep."""
    lines = []
    for name, case in result.cases.items():
        lines += [f"{name}: {warning}" for warning in case.warnings]
        lines += [f"{name} breaks a limit. {limit}" for limit in case.broken_limits[:_MOST_LIMITS_SHOWN]]
        if more := len(case.broken_limits[_MOST_LIMITS_SHOWN:]):
            lines[-1] += f" It breaks {more:,} more."
    return lines


def _add_results(builder: PageBuilder, subject: Subject, result: ScenarioTable) -> None:
    """Add the table with the money, the service and the status of each scenario."""
    cases = list(result.cases.values())
    amounts = subject.amounts(cases)
    columns: dict[Column, Iterable[Value]] = {Column("Scenario"): result.cases}
    if any(case.maximises_profit for case in cases):
        columns[Column("Profit", amounts)] = [case.profit for case in cases]
    columns[Column("Total cost", amounts)] = [case.cost for case in cases]
    against = "Profit against the base" if subject.maximises_profit else "Against the base"
    columns[Column(against, SHARE)] = [_relative_change(case, result.base) for case in cases]
    columns |= service_columns(subject, cases)
    for kind in subject.kinds:
        counts = [None if case.cost is None else len(kind.open_in(case)) for case in cases]
        columns[Column(f"{kind.plural.capitalize()} open", COUNT)] = counts
    if subject.objective_column and not result.keeps_facilities:
        columns[subject.objective_column] = [case_figure(case, "reached") for case in cases]
    if any(case.status == "feasible" for case in cases):
        columns |= subject.bound_column(cases, amounts)
    columns[STATUS_COLUMN] = [
        BREAKS_A_LIMIT if case.broken_limits and case.proven else STATUS_WORDS[case.status] for case in cases
    ]
    columns[Column("What was changed")] = [_description(result, scenario) for scenario in result.scenarios]
    builder.heading("Results")
    table = builder.table_by_columns(columns)
    style_statuses(builder, table.column("Status"))
    unserved = table.column("Unserved")
    number_format = list(columns)[unserved.left - 1].number_format or "General"
    for row, case in enumerate(cases, unserved.top):
        if _serves_less(case, result.base):
            builder.style_cell(row, unserved.left, Style(number_format, bold=True, colour=RED, align="right"))


def _relative_change(case: Case, base: Case) -> float | None:
    """Return the change in the objective as a share of the base's, or None if they cannot be compared."""
    extra_cost = case.above(base)
    if (
        extra_cost is None
        or not base.objective
        or case.unmet
        or case.maximises_profit != base.maximises_profit
    ):
        return None
    return (-extra_cost if base.maximises_profit else extra_cost) / abs(base.objective)


def _description(result: ScenarioTable, scenario: Scenario | NetworkScenario) -> str:
    """Say what a scenario changes, as in "demand +10%; Leeds closed"."""
    if isinstance(scenario, NetworkScenario):
        return scenario.description
    problem, phrases = result.problem, []
    if not isinstance(problem, Problem):  # Such a scenario only loses facilities.
        closed = join_names(names_at(problem.data.names.facilities.names, scenario.closed))
        return f"{closed} closed" if closed else NO_CHANGE
    for change in CHANGES:
        if percent := getattr(scenario, change):
            phrases.append(f"{change.replace('_', ' ')} {percent:+g}%")
    if closed := facility_phrase(problem, scenario.closed, scenario.closed_plants):
        phrases.append(f"{closed} closed")
    required_sites = [site for site in scenario.closed if site in problem.rules.must_open]
    required_plants = [plant for plant in scenario.closed_plants if plant in problem.rules.must_open_plants]
    if required := facility_phrase(problem, required_sites, required_plants):
        phrases.append(f"the constraint that {required} must open is set aside")
    return "; ".join(phrases) or NO_CHANGE


def _scenario_data(
    subject: Subject, result: ScenarioTable, scenario: Scenario | NetworkScenario
) -> dict[str, Any]:
    case = result.cases[scenario.name]
    data = {"name": scenario.name, **subject.case_data(case)}
    data |= {"served": case.served, "served_nearby": case.covered, "average_distance": case.mean_distance}
    if isinstance(scenario, NetworkScenario) or not isinstance(result.problem, Problem):
        return data
    # A problem's scenario has the keys of a network's too. It has no revenue, sizes or periods.
    open_names = [name for kind in subject.kinds for name in names_at(kind.names, kind.open_in(case))]
    data["open"] = [{"facility": name, "size": None, "period": None} for name in open_names]
    data["profit"] = None if case.cost is None else -case.cost
    data["changes"] = {change: float(getattr(scenario, change)) for change in CHANGES}
    for kind in subject.kinds:
        key = "closed_plants" if kind.noun == "plant" else "closed"
        data[key] = names_at(kind.names, getattr(scenario, key))
    return data
