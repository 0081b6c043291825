"""The sheet of scenarios, side by side."""

from collections.abc import Sequence

from cflp_xl.analysis.what_ifs import ScenarioTable
from cflp_xl.analysis.what_ifs.scenarios import CHANGES
from cflp_xl.cells.page import Outcome, Style, Value
from cflp_xl.model import Problem
from cflp_xl.model.scenario import Scenario
from cflp_xl.model.wording import counted
from cflp_xl.reports.layout.builder import Column, Fact, PageBuilder, stamp
from cflp_xl.reports.layout.formats import COUNT, SHARE, money_format
from cflp_xl.reports.layout.styles import GREEN, NOTE
from cflp_xl.reports.plan.network import objective_column, transport_name
from cflp_xl.reports.studies import PAGES
from cflp_xl.reports.studies.cases import (
    STATUS,
    case_data,
    facilities,
    mark_statuses,
    names,
    plants,
    proof,
    study,
)

(SCENARIOS,) = PAGES["scenarios"]
_OPEN = Style(colour=GREEN, fill="E3F1E4", align="right")


def outcome(result: ScenarioTable, limit: float, notes: Sequence[str]) -> Outcome:
    problem, cases = result.problem, result.cases
    solved = sum(case.cost is not None for case in cases.values())
    always = names(problem, result.always_open, 12)
    among = "every scenario" + ("" if solved == len(cases) else " that has a plan")
    sheet = study(SCENARIOS, "Scenarios", stamp(problem))
    sheet.facts(
        [
            Fact(
                "Scenarios",
                len(cases),
                remark=None if solved == len(cases) else f"{len(cases) - solved} without a plan.",
            ),
            Fact("Open in all", len(result.always_open), remark=always),
            proof(result.proven, result.seconds, limit),
        ]
    )
    _costs(sheet, result)
    if solved:
        plans = {name: case for name, case in cases.items() if case.cost is not None}
        _openings(sheet, "Site", problem.sites, {name: {*case.open} for name, case in plans.items()})
        if problem.plants:
            opened = {name: {*case.open_plants} for name, case in plans.items()}
            _openings(sheet, "Plant", problem.plant_names, opened)
        sheet.text(
            [f'"Open in all" counts {among}. Where two plans cost the same, one of them is shown.'], NOTE
        )
    if failed := [f"{name}: {case.reason}" for name, case in cases.items() if case.cost is None]:
        sheet.heading("Scenarios without a plan")
        sheet.text(failed)
    sheet.notes(notes)
    summary = (
        f"{solved} of {counted(len(cases), 'scenario')} solved{'' if result.proven else ', some unproven'}."
    )
    if solved:
        summary += f" Open in {among}: {always or 'no site'}."
    data = {
        "proven": result.proven,
        "always_open": [problem.sites[site] for site in result.always_open],
        "scenarios": [
            {
                "name": each.name,
                "changes": {change: float(getattr(each, change)) for change in CHANGES},
                "closed": [problem.sites[site] for site in each.closed],
                **({"closed_plants": plants(problem, each.closed_plants)} if problem.plants else {}),
                **case_data(problem, cases[each.name]),
            }
            for each in result.scenarios
        ],
        "notes": list(notes),
        "seconds": result.seconds,
    }
    return Outcome([sheet.page], summary, str(sheet), data)


def _costs(sheet: PageBuilder, result: ScenarioTable) -> None:
    cases, base = list(result.cases.values()), result.base
    sums = money_format(case.cost or 0.0 for case in cases)
    parts = {"Fixed cost": "fixed_cost", transport_name(result.problem): "transport_cost"}
    if any(case.unserved for case in cases):
        parts["Shortage cost"] = "shortage_cost"
    columns = [Column("Scenario"), Column("Total cost", sums), Column("Against the base", SHARE)]
    columns += [
        *(Column(header, sums) for header in parts),
        Column("Sites open", COUNT),
    ]
    if result.problem.plants:
        columns.append(Column("Plants open", COUNT))
    if objective := objective_column(result.problem):
        columns.append(objective)
    bounds = any(case.status == "feasible" for case in cases)
    columns += [
        *[Column("Lower bound", sums)] * bounds,
        Column("Status", "General"),
        Column("What was changed"),
    ]
    rows: list[list[Value]] = []
    for scenario, case in zip(result.scenarios, cases, strict=True):
        extra = case.above(base)
        figures: list[Value] = [
            case.cost,
            extra / abs(base.cost) if extra is not None and base.cost else None,
        ]
        figures += [*(getattr(case, part) for part in parts.values()), len(case.open)]
        figures += [len(case.open_plants)] * bool(result.problem.plants) + [case.reached] * bool(objective)
        if case.cost is None:
            figures = [None] * len(figures)
        changes = _described(result.problem, scenario)
        rows.append([scenario.name, *figures, *[case.lower_bound] * bounds, STATUS[case.status], changes])
    sheet.heading("Costs")
    mark_statuses(sheet, sheet.table(columns, rows).column(len(columns) - 2))


def _described(problem: Problem, scenario: Scenario) -> str:
    percents = {change.replace("_", " "): getattr(scenario, change) for change in CHANGES}
    parts = [f"{change} {percent:+g}%" for change, percent in percents.items() if percent]
    if closed := facilities(problem, scenario.closed, scenario.closed_plants):
        parts.append(f"{closed} closed")
    sites = [site for site in scenario.closed if site in problem.rules.must_open]
    ruled = [plant for plant in scenario.closed_plants if plant in problem.rules.must_open_plants]
    if overruled := facilities(problem, sites, ruled):
        parts.append(f"the rule that {overruled} must open is set aside")
    return "; ".join(parts) or "nothing"


def _openings(sheet: PageBuilder, kind: str, labels: Sequence[str], plans: dict[str, set[int]]) -> None:
    times = [sum(site in plan for plan in plans.values()) for site in range(len(labels))]
    sites = sorted(range(len(times)), key=lambda site: -times[site])
    words = {len(plans): "all", 0: "none"}
    sheet.heading(f"Which {kind.lower()}s open")
    table = sheet.table(
        [Column(kind), Column("Open in", "General"), *(Column(name, "General") for name in plans)],
        (
            [
                labels[site],
                words.get(times[site], f"{times[site]} of {len(plans)}"),
                *("open" if site in plan else None for plan in plans.values()),
            ]
            for site in sites
        ),
    )
    for row, site in enumerate(sites, table.body.top):
        if times[site] == len(plans):
            sheet.mark(row, 2, Style(bold=True, colour=GREEN, align="right"))
        for column, plan in enumerate(plans.values(), 3):
            if site in plan:
                sheet.mark(row, column, _OPEN)
