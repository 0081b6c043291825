"""The sheet that sets today's network beside the best plan."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from cflp_xl.analysis.what_ifs import Case, Today
from cflp_xl.cells.page import Outcome, Style, Value
from cflp_xl.model import Solution
from cflp_xl.model.wording import counted, join_names, money
from cflp_xl.reports.layout.builder import Column, Fact, PageBuilder, stamp
from cflp_xl.reports.layout.formats import money_format, quantity_format
from cflp_xl.reports.layout.styles import GREEN, NOTE, RED, WARNING
from cflp_xl.reports.layout.text import shown
from cflp_xl.reports.plan.network import leg_costs, objective_column
from cflp_xl.reports.studies import PAGES
from cflp_xl.reports.studies.cases import STATUS, case_data, changes, names, plants, proof, study

(TODAY,) = PAGES["today"]


def outcome(result: Today, limit: float, notes: Sequence[str]) -> Outcome:
    problem, today, best = result.best.problem, result.case, Case.of(result.best)
    sums = money_format([today.cost or 0.0, result.best.cost])
    saving = result.saving
    share = f"{saving / abs(today.cost):.1%} of today's cost." if saving is not None and today.cost else None
    sheet = study(TODAY, "Today's network", stamp(problem))
    sheet.facts(
        [
            Fact(
                "Cost today",
                STATUS[today.status] if today.cost is None else today.cost,
                sums,
                _remark(today, result.sites),
            ),
            Fact("Best plan", best.cost, sums, _remark(best, best.open)),
            Fact(
                "Saving",
                "not known" if saving is None else saving,
                sums,
                share,
                GREEN if (saving or 0) > 0 else None,
            ),
            Fact("Sites to open", len(result.to_open), remark=names(problem, result.to_open)),
            Fact("Sites to close", len(result.to_close), remark=names(problem, result.to_close)),
            *_more_facts(result, today, best),
            proof(result.proven, result.seconds, limit),
        ]
    )
    warnings = []
    if today.cost is None:
        fault = "cannot serve the demand" if today.infeasible else "were not costed"
        warnings.append(f"Today's sites {fault}. {today.reason}")
    if result.broken_rules:
        broken = "; ".join(result.broken_rules)
        warnings.append(
            f"Today's network breaks your rules: {broken}. The best plan obeys them, so it may cost more."
        )
    sheet.text(warnings, WARNING)
    if result.current:
        free = problem.plants and result.plants is None
        guide = (
            f"Today's sites are costed with the best {'plants and ' if free else ''}flows that they allow.",
            "One-off costs of opening or closing a site are not counted.",
        )
        sheet.text(guide, NOTE)
        _costs(sheet, result.current, result.best, sums)
    _sites(sheet, result)
    moved = _moved_customers(result)
    if moved:
        sheet.heading("Customers whose sites change")
        rows: list[list[Value]] = [
            [name, *(join_names(sites, 4) or "unserved" for sites in both)] for name, *both in moved
        ]
        sheet.table([Column("Customer"), Column("Today"), Column("Best plan")], rows)
    sheet.notes(notes)
    return Outcome([sheet.page], _summary(result), str(sheet), _data(result, moved, notes))


def _more_facts(result: Today, today: Case, best: Case) -> list[Fact]:
    """An objective other than cost, which may be why the best plan is dearer, and the plants."""
    problem, facts = result.best.problem, []
    if objective := objective_column(problem):
        look = objective.number_format or "General"
        remark = None if today.reached is None else f"In the best plan. Today: {shown(today.reached, look)}."
        facts.append(Fact(objective.header, best.reached, look, remark))
    if problem.plants:
        now = today.open_plants if result.plants is None else result.plants
        steps = changes(problem, Case(0.0, open_plants=best.open_plants), Case(open_plants=now))
        remark = join_names(plants(problem, best.open_plants))
        if steps and (today.cost is not None or result.plants is not None):
            remark = f"In the best plan: {'; '.join(steps)}."
        facts.append(Fact("Plants open", len(best.open_plants), remark=remark))
    return facts


def _remark(case: Case, sites: Sequence[int]) -> str:
    return counted(len(sites), "site") + (", not proven optimal." if case.status == "feasible" else ".")


def _summary(result: Today) -> str:
    best = f"the best plan{'' if result.proven else ' found'}"
    if result.case.cost is None or result.saving is None:
        fault = "cannot serve the demand" if result.case.infeasible else "were not costed in time"
        return f"Today's sites {fault}; {best} costs {money(result.best.cost)}."
    if not result.saving:
        return f"Today's sites cost {money(result.case.cost)}, the same as {best}."
    change = f"saves {money(result.saving)}" if result.saving > 0 else f"costs {money(-result.saving)} more"
    return f"Today's sites cost {money(result.case.cost)}; {best} {change}."


def _costs(sheet: PageBuilder, today: Solution, best: Solution, sums: str) -> None:
    old, new = leg_costs(today), leg_costs(best)
    kept = {"Fixed", "Transport", *["Shortage"] * bool(today.unserved.any() or best.unserved.any())}
    pairs = {label: (old[label], new[label]) for label in old if label in kept or old[label] or new[label]}
    sheet.heading("Where the saving comes from")
    sheet.table(
        [Column("Cost"), Column("Today", sums), Column("Best plan", sums), Column("Saving", sums)],
        ([label, now, then, now - then] for label, (now, then) in pairs.items()),
        ["Total", today.cost, best.cost, Case.of(today).above(Case.of(best))],
    )


def _sites(sheet: PageBuilder, result: Today) -> None:
    best, current = result.best, result.current
    kept = [site for site in result.sites if best.open[site]]
    steps = [
        (site, word)
        for word, sites in (("open", result.to_open), ("close", result.to_close), ("keep", kept))
        for site in sites
    ]
    units = quantity_format([*best.loads, *(current.loads if current else [])])
    sheet.heading("Sites")
    table = sheet.table(
        [
            Column("Site"),
            Column("Load today", units),
            Column("Load in the best plan", units),
            Column("Change", "General"),
        ],
        (
            [
                best.problem.sites[site],
                current.loads[site] if current and word != "open" else None,
                best.loads[site] if word != "close" else None,
                word,
            ]
            for site, word in steps
        ),
    )
    for row, (_, word) in enumerate(steps, table.body.top):
        if word != "keep":
            sheet.mark(row, 4, Style(bold=True, colour=GREEN if word == "open" else RED, align="right"))


def _moved_customers(result: Today) -> list[tuple[str, list[str], list[str]]]:
    if result.current is None:
        return []
    both = zip(
        result.best.problem.customers, _suppliers(result.current), _suppliers(result.best), strict=True
    )
    return [(name, now, then) for name, now, then in both if now != then]


def _suppliers(plan: Solution) -> list[list[str]]:
    """For each customer, the sites and then the plants that deliver to it."""
    problem, used = plan.problem, plan.shipments
    names = [problem.sites[site] for site in used.sites.tolist()]
    found = [names[first:last] for first, last in pairwise(used.starts.tolist())]
    for plant, customer in np.argwhere(plan.direct).tolist():
        found[customer].append(f"the plant {problem.plant_names[plant]}")
    return found


def _data(
    result: Today, moved: list[tuple[str, list[str], list[str]]], notes: Sequence[str]
) -> dict[str, Any]:
    problem = result.best.problem
    return {
        "proven": result.proven,
        "today": case_data(problem, result.case)
        | {"open_sites": [problem.sites[site] for site in result.sites]}
        | ({} if result.plants is None else {"open_plants": plants(problem, result.plants)}),
        "best": case_data(problem, Case.of(result.best)),
        "saving": result.saving,
        "to_open": [problem.sites[site] for site in result.to_open],
        "to_close": [problem.sites[site] for site in result.to_close],
        "broken_rules": list(result.broken_rules),
        "moved_customers": [{"customer": name, "today": now, "best": then} for name, now, then in moved],
        "notes": list(notes),
        "seconds": result.seconds,
    }
