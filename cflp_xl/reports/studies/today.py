"""Reports on the what-if that compares today's network, the baseline, with the best plan."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from cflp_xl.analysis.what_ifs import Case, Today
from cflp_xl.cells.page import Outcome, Style, Value
from cflp_xl.model import Solution
from cflp_xl.model.wording import counted, join_names, money
from cflp_xl.registry import PAGES
from cflp_xl.reports.layout.builder import Column, Fact, PageBuilder, solved_subtitle
from cflp_xl.reports.layout.formats import money_format, quantity_format
from cflp_xl.reports.layout.styles import GREEN, NOTE, RED, WARNING
from cflp_xl.reports.layout.text import shown
from cflp_xl.reports.plan.costs import labelled_costs
from cflp_xl.reports.studies.cases import (
    STATUS_WORDS,
    OpenFacilities,
    case_data,
    change_phrases,
    names_at,
    objective_column,
    proof_fact,
    site_phrase,
    study_builder,
)

(TODAY,) = PAGES["today"]
_CHANGE_COLOURS = {"open": GREEN, "close": RED}


class _Reassignment(NamedTuple):
    """A customer whose suppliers change. The fields are also the keys in JSON."""

    customer: str
    today: list[str]
    best: list[str]


def outcome(result: Today, time_limit: float, notes: Sequence[str]) -> Outcome:
    """Return the Today sheet, with the same findings as a summary, as text and as JSON."""
    problem = result.best.problem
    amounts = money_format([result.case.cost or 0.0, result.best.cost])
    builder = study_builder(TODAY, "Today's network", solved_subtitle(problem))
    builder.facts([*_facts(result, amounts), proof_fact(result.proven, result.seconds, time_limit)])
    builder.text(_warnings(result), WARNING)
    if result.current:
        optimised = "plants and flows" if problem.plants and result.plants is None else "flows"
        guide = (
            f"Today's sites are shown rerouted: with the best {optimised} that they allow, not as shipped.",
            "If you ship less well than that, the true saving is larger.",
            "One-off costs of opening or closing a site are not counted.",
        )
        builder.text(guide, NOTE)
        _add_savings(builder, result.current, result.best, amounts)
    _add_sites(builder, result)
    reassignments = _reassignments(result)
    if reassignments:
        builder.heading("Customers whose sites change")
        rows = (
            [customer, join_names(today, most=4) or "unserved", join_names(best, most=4) or "unserved"]
            for customer, today, best in reassignments
        )
        builder.table([Column("Customer"), Column("Rerouted"), Column("Best plan")], rows)
    builder.notes(notes)
    return Outcome([builder.page], _summary(result), str(builder), _data(result, reassignments, notes))


def _facts(result: Today, amounts: str) -> list[Fact]:
    """Return the facts at the top of the sheet. `amounts` is the number format for money."""
    problem, today, best, saving = result.best.problem, result.case, Case.of(result.best), result.saving
    cost_today = STATUS_WORDS[today.status] if today.cost is None else today.cost
    facts = [
        Fact("Today's sites, rerouted", cost_today, amounts, _site_count_remark(today, len(result.sites))),
        Fact("Best plan", best.cost, amounts, _site_count_remark(best, len(best.open))),
    ]
    if saving is None:
        facts.append(Fact("Saving", "not known", amounts))
    else:
        share = f"{saving / abs(today.cost):.1%} of the rerouted cost." if today.cost else None
        facts.append(Fact("Saving", saving, amounts, share, colour=GREEN if saving > 0 else None))
    facts.append(Fact("Sites to open", len(result.to_open), remark=site_phrase(problem, result.to_open)))
    facts.append(Fact("Sites to close", len(result.to_close), remark=site_phrase(problem, result.to_close)))
    if objective := objective_column(problem):  # It may explain why the best plan costs more.
        number_format, remark = objective.number_format or "General", None
        if today.reached is not None:
            remark = f"In the best plan. Rerouted: {shown(today.reached, number_format)}."
        facts.append(Fact(objective.header, best.reached, number_format, remark))
    if problem.plants:
        facts.append(Fact("Plants open", len(best.open_plants), remark=_plants_remark(result, best)))
    return facts


def _site_count_remark(case: Case, count: int) -> str:
    return counted(count, "site") + (", not proven optimal." if case.status == "feasible" else ".")


def _plants_remark(result: Today, best: Case) -> str:
    """Say which plants open and close. If none does, or today's are not known, name the best plan's."""
    problem = result.best.problem
    if result.plants is not None or result.case.cost is not None:
        before = OpenFacilities(
            plants=frozenset(result.case.open_plants if result.plants is None else result.plants)
        )
        if changes := change_phrases(problem, before, OpenFacilities(plants=frozenset(best.open_plants))):
            return f"In the best plan: {'; '.join(changes)}."
    return join_names(result.best.open_plants)


def _warnings(result: Today) -> list[str]:
    """Warnings that today's sites have no plan, or that they break the constraints."""
    warnings = []
    if result.case.cost is None:
        fault = "cannot serve the demand" if result.case.infeasible else "were not costed"
        warnings.append(f"Today's sites {fault}. {result.case.reason}")
    if result.broken_rules:
        broken = "; ".join(result.broken_rules)
        warnings.append(
            f"Today's network breaks your constraints: {broken}. "
            "The best plan obeys them, so it may cost more."
        )
    return warnings


def _summary(result: Today) -> str:
    best = "the best plan" if result.proven else "the best plan found"
    if result.case.cost is None or result.saving is None:
        fault = "cannot serve the demand" if result.case.infeasible else "were not costed in time"
        return f"Today's sites {fault}; {best} costs {money(result.best.cost)}."
    if not result.saving:
        return f"With the best flows, today's sites cost {money(result.case.cost)}, the same as {best}."
    change = f"saves {money(result.saving)}" if result.saving > 0 else f"costs {money(-result.saving)} more"
    return f"With the best flows, today's sites cost {money(result.case.cost)}; {best} {change}."


def _add_savings(builder: PageBuilder, today: Solution, best: Solution, amounts: str) -> None:
    """Add a table of each kind of cost, today and in the best plan."""
    costs_today, best_costs = labelled_costs(today), labelled_costs(best)
    always_shown = {"Fixed", "Transport"}
    if today.unserved.any() or best.unserved.any():
        always_shown.add("Shortage")
    rows: list[list[Value]] = [
        [label, cost, best_costs[label], cost - best_costs[label]]
        for label, cost in costs_today.items()
        if label in always_shown or cost or best_costs[label]
    ]
    builder.heading("Where the saving comes from")
    builder.table(
        [
            Column("Cost"),
            Column("Rerouted", amounts),
            Column("Best plan", amounts),
            Column("Saving", amounts),
        ],
        rows,
        total=["Total", today.cost, best.cost, Case.of(today).above(Case.of(best))],
    )


def _add_sites(builder: PageBuilder, result: Today) -> None:
    """Add a table of the sites to open, to close and to keep, with their loads."""
    best, current = result.best, result.current
    changes = dict.fromkeys(result.to_open, "open") | dict.fromkeys(result.to_close, "close")
    changes |= {site: "keep" for site in result.sites if best.open[site]}
    units = quantity_format([*best.loads, *(current.loads if current else [])])
    columns = [
        Column("Site"),
        Column("Load if rerouted", units),
        Column("Load in the best plan", units),
        Column("Change", "General"),
    ]
    rows: list[list[Value]] = []
    for site, change in changes.items():
        load_today = current.loads[site] if current and change != "open" else None
        best_load = best.loads[site] if change != "close" else None
        rows.append([best.problem.sites[site], load_today, best_load, change])
    builder.heading("Sites")
    cells = builder.table(columns, rows).column("Change")
    for row, change in enumerate(changes.values(), cells.top):
        if change in _CHANGE_COLOURS:
            builder.style_cell(
                row, cells.left, Style(bold=True, colour=_CHANGE_COLOURS[change], align="right")
            )


def _reassignments(result: Today) -> list[_Reassignment]:
    if result.current is None:
        return []
    customers = map(
        _Reassignment, result.best.problem.customers, _suppliers(result.current), _suppliers(result.best)
    )
    return [customer for customer in customers if customer.today != customer.best]


def _suppliers(plan: Solution) -> list[list[str]]:
    """Return, for each customer, the names of the sites and then of the plants that deliver to it."""
    problem, used = plan.problem, plan.shipments
    site_of_lane = names_at(problem.sites, used.sites.tolist())
    suppliers = [site_of_lane[start:stop] for start, stop in pairwise(used.starts.tolist())]
    for plant, customer in np.argwhere(plan.direct).tolist():
        suppliers[customer].append(f"the plant {problem.plant_names[plant]}")
    return suppliers


def _data(result: Today, reassignments: list[_Reassignment], notes: Sequence[str]) -> dict[str, Any]:
    """The comparison of today's sites with the best plan as a JSON object."""
    problem = result.best.problem
    today = case_data(problem, result.case)
    today["open_sites"] = names_at(problem.sites, result.sites)  # Known even where they have no plan.
    if result.plants is not None:
        today["open_plants"] = names_at(problem.plant_names, result.plants)
    return {
        "proven": result.proven,
        "today_is": "rerouted",
        "today": today,
        "best": case_data(problem, Case.of(result.best)),
        "saving": result.saving,
        "to_open": names_at(problem.sites, result.to_open),
        "to_close": names_at(problem.sites, result.to_close),
        "broken_rules": list(result.broken_rules),
        "moved_customers": [reassignment._asdict() for reassignment in reassignments],
        "notes": list(notes),
        "seconds": result.seconds,
    }
