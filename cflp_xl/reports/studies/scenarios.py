"""Reports on the what-if that solves several scenarios, and sets their plans side by side."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

from cflp_xl.analysis.what_ifs import Case, ScenarioTable
from cflp_xl.analysis.what_ifs.scenarios import CHANGES
from cflp_xl.cells.page import Outcome, Style, Value
from cflp_xl.model import Problem
from cflp_xl.model.scenario import Scenario
from cflp_xl.model.wording import counted
from cflp_xl.registry import PAGES
from cflp_xl.reports.layout.builder import Column, Fact, PageBuilder, solved_subtitle
from cflp_xl.reports.layout.formats import COUNT, SHARE, money_format
from cflp_xl.reports.layout.styles import GREEN, NOTE
from cflp_xl.reports.plan.costs import cost_attributes
from cflp_xl.reports.studies.cases import (
    STATUS_COLUMN,
    STATUS_WORDS,
    case_data,
    case_figure,
    facility_phrase,
    names_at,
    objective_column,
    proof_fact,
    site_phrase,
    study_builder,
    style_statuses,
)

(SCENARIOS,) = PAGES["scenarios"]
_OPEN = Style(colour=GREEN, fill="E3F1E4", align="right")
_ALWAYS_OPEN = Style(bold=True, colour=GREEN, align="right")


def outcome(result: ScenarioTable, time_limit: float, notes: Sequence[str]) -> Outcome:
    """Return the Scenarios sheet, with the same findings as a summary, as text and as JSON."""
    problem, cases = result.problem, result.cases
    plans = {name: case for name, case in cases.items() if case.cost is not None}
    failures = [f"{name}: {case.reason}" for name, case in cases.items() if case.cost is None]
    always_open = site_phrase(problem, result.always_open, most=12)
    among = "every scenario that has a plan" if failures else "every scenario"

    builder = study_builder(SCENARIOS, "Scenarios", solved_subtitle(problem))
    builder.facts(
        [
            Fact("Scenarios", len(cases), remark=f"{len(failures)} without a plan." if failures else None),
            Fact("Open in all", len(result.always_open), remark=always_open),
            proof_fact(result.proven, result.seconds, time_limit),
        ]
    )
    _add_costs(builder, result)
    if plans:
        _add_openings(builder, "site", problem.sites, {name: set(case.open) for name, case in plans.items()})
        if problem.plants:
            open_plants = {name: set(case.open_plants) for name, case in plans.items()}
            _add_openings(builder, "plant", problem.plant_names, open_plants)
        builder.text(
            [f'"Open in all" counts {among}. Where two plans cost the same, one of them is shown.'], NOTE
        )
    if failures:
        builder.heading("Scenarios without a plan")
        builder.text(failures)
    builder.notes(notes)

    summary = f"{len(plans)} of {counted(len(cases), 'scenario')} solved"
    summary += "." if result.proven else ", some unproven."
    if plans:
        summary += f" Open in {among}: {always_open or 'no site'}."
    data = {
        "proven": result.proven,
        "always_open": names_at(problem.sites, result.always_open),
        "scenarios": [
            _scenario_data(problem, scenario, cases[scenario.name]) for scenario in result.scenarios
        ],
        "notes": list(notes),
        "seconds": result.seconds,
    }
    return Outcome([builder.page], summary, str(builder), data)


def _add_costs(builder: PageBuilder, result: ScenarioTable) -> None:
    """Add the table with a row of costs for each scenario."""
    problem, cases = result.problem, list(result.cases.values())
    amounts = money_format(case.cost or 0.0 for case in cases)
    columns: dict[Column, Iterable[Value]] = {
        Column("Scenario"): [scenario.name for scenario in result.scenarios],
        Column("Total cost", amounts): [case.cost for case in cases],
        Column("Against the base", SHARE): [_relative_change(case, result.base) for case in cases],
    }
    costs = cost_attributes(problem, with_shortage=any(case.unserved for case in cases))
    for header, attribute in costs.items():
        columns[Column(header, amounts)] = [case_figure(case, attribute) for case in cases]
    columns[Column("Sites open", COUNT)] = [None if case.cost is None else len(case.open) for case in cases]
    if problem.plants:
        columns[Column("Plants open", COUNT)] = [
            None if case.cost is None else len(case.open_plants) for case in cases
        ]
    if objective := objective_column(problem):
        columns[objective] = [case_figure(case, "reached") for case in cases]
    if any(case.status == "feasible" for case in cases):
        columns[Column("Lower bound", amounts)] = [case.lower_bound for case in cases]
    columns[STATUS_COLUMN] = [STATUS_WORDS[case.status] for case in cases]
    columns[Column("What was changed")] = [_description(problem, scenario) for scenario in result.scenarios]
    builder.heading("Costs")
    table = builder.table_by_columns(columns)
    style_statuses(builder, table.column("Status"))


def _relative_change(case: Case, base: Case) -> float | None:
    """Return the case's extra cost as a share of the base cost, or None if either has no plan."""
    extra_cost = case.above(base)
    return extra_cost / abs(base.cost) if extra_cost is not None and base.cost else None


def _description(problem: Problem, scenario: Scenario) -> str:
    """Say what a scenario changes, as in "demand +10%; Leeds closed"."""
    phrases = []
    for change in CHANGES:
        if percent := getattr(scenario, change):
            phrases.append(f"{change.replace('_', ' ')} {percent:+g}%")
    if closed := facility_phrase(problem, scenario.closed, scenario.closed_plants):
        phrases.append(f"{closed} closed")
    required_sites = [site for site in scenario.closed if site in problem.rules.must_open]
    required_plants = [plant for plant in scenario.closed_plants if plant in problem.rules.must_open_plants]
    if required := facility_phrase(problem, required_sites, required_plants):
        phrases.append(f"the constraint that {required} must open is set aside")
    return "; ".join(phrases) or "nothing"


def _add_openings(
    builder: PageBuilder, kind: str, names: Sequence[str], open_by_scenario: Mapping[str, Collection[int]]
) -> None:
    """Add a grid of which facilities of one `kind` open in which scenario, the most often open first."""
    plans = list(open_by_scenario.values())
    times_open = [sum(facility in plan for plan in plans) for facility in range(len(names))]
    facilities = sorted(range(len(names)), key=times_open.__getitem__, reverse=True)

    def row(facility: int) -> list[Value]:
        times = times_open[facility]
        how_often = {len(plans): "all", 0: "none"}.get(times, f"{times} of {len(plans)}")
        return [names[facility], how_often, *("open" if facility in plan else None for plan in plans)]

    builder.heading(f"Which {kind}s open")
    columns = [
        Column(kind.capitalize()),
        *(Column(header, "General") for header in ("Open in", *open_by_scenario)),
    ]
    table = builder.table(columns, map(row, facilities))
    for row_number, facility in enumerate(facilities, table.body.top):
        if times_open[facility] == len(plans):
            builder.style_cell(row_number, 2, _ALWAYS_OPEN)
        for column_number, plan in enumerate(plans, 3):
            if facility in plan:
                builder.style_cell(row_number, column_number, _OPEN)


def _scenario_data(problem: Problem, scenario: Scenario, case: Case) -> dict[str, Any]:
    data = {
        "name": scenario.name,
        "changes": {change: float(getattr(scenario, change)) for change in CHANGES},
        "closed": names_at(problem.sites, scenario.closed),
    }
    if problem.plants:
        data["closed_plants"] = names_at(problem.plant_names, scenario.closed_plants)
    return data | case_data(problem, case)
