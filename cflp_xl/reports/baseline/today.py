"""Reports on today's network for the standard tables: each facility's load, and the customers that move."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from cflp_xl.analysis.baseline.business_case import CLOSES, OPENS, BusinessCase
from cflp_xl.cells.page import Outcome, Value
from cflp_xl.model.arrays import Floats
from cflp_xl.model.network import Plan
from cflp_xl.model.wording import join_names, money
from cflp_xl.registry import PAGES
from cflp_xl.reports.baseline import steps
from cflp_xl.reports.baseline.business_case import case_notes, today_is
from cflp_xl.reports.baseline.wording import Words
from cflp_xl.reports.layout.builder import Column, PageBuilder
from cflp_xl.reports.layout.styles import NOTE
from cflp_xl.reports.network.flat_list import amount_format
from cflp_xl.reports.network.map import map_period
from cflp_xl.solvers.general.check.activity import Activity

(TODAY,) = PAGES["today"]


def outcome(case: BusinessCase, notes: Sequence[str]) -> Outcome:
    """Return the Today sheet, with the same findings as a summary, as text and as JSON."""
    words, period = Words(case.network), map_period(case.network)
    when = f" in {words.period_names[period]}" if len(words.period_names) > 1 else ""
    warnings, notes = steps.study_warnings(case), [*case_notes(case), *notes]
    builder = steps.new_sheet(TODAY, "Today's network", case)
    builder.facts([*steps.step_facts(case), *steps.saving_facts(case, words.gain)])
    guide = [] if case.as_shipped else [steps.NOT_AS_SHIPPED]
    if when:
        guide.append(f"The money is for all {words.horizon}, {words.discounting}.")
    builder.text(guide, NOTE)
    steps.add_warnings(builder, warnings)
    if case.today:
        steps.add_costs_by_kind(builder, case, f"Where the {words.gain} comes from")
    builder.heading(f"What each facility ships{when}")
    _add_loads(builder, case, period)
    moves = _moves(case, period)
    if moves:
        builder.heading(f"Customers whose sources change{when}")
        builder.table(
            [Column("Customer"), Column(next(iter(case.plans))), Column(list(case.plans)[-1])],
            (
                [
                    move["customer"],
                    *(join_names(move[key], most=4) or "unserved" for key in ("today", "best")),
                ]
                for move in moves
            ),
        )
    steps.add_footer(builder, case, notes)
    data = _data(case, moves) | steps.steps_data(case, warnings, notes)
    return Outcome([builder.page], _summary(case), str(builder), data)


def _add_loads(builder: PageBuilder, case: BusinessCase, period: int) -> None:
    """Add a table with each facility's load in each step. It is blank where the facility is closed."""
    loads: dict[str, Floats] = {}
    for name, plan in case.plans.items():
        departures = Activity(plan.network.data, plan.decisions).departures[:, :, period].sum(axis=1)
        loads[name] = np.where(plan.facility_open[:, period], departures, np.nan)
    changes = defaultdict(list)
    for change in case.changes:
        changes[change.facility].append(change.change + (f" in {change.period}" if change.period else ""))
    table = np.column_stack(list(loads.values()))
    rows: list[list[Value]] = [
        [name, *row, ", ".join(changes[name]) or "stays"]
        for name, row in zip(case.network.data.names.facilities.names, table.tolist(), strict=True)
        if name in changes or not np.isnan(row).all()
    ]
    units = amount_format(table.ravel())
    builder.table([Column("Facility"), *(Column(name, units) for name in loads), Column("Change")], rows)


def _moves(case: BusinessCase, period: int) -> list[dict[str, Any]]:
    """Return the customers whose sources in the best plan differ from today's, as objects for JSON."""
    if case.today is None:
        return []
    customers = case.network.data.names.customers.names
    return [
        {"customer": customer, "today": today, "best": best}
        for customer, today, best in zip(
            customers, _sources(case.today, period), _sources(case.best, period), strict=True
        )
        if today != best
    ]


def _sources(plan: Plan, period: int) -> list[list[str]]:
    """Return, for each customer, the facilities that deliver to it in a period."""
    names, activity = plan.network.data.names, Activity(plan.network.data, plan.decisions)
    arrives = (activity.destination >= len(names.facilities)) & (activity.arrival == period)
    sources: list[list[str]] = [[] for _ in names.customers.names]
    pairs = np.column_stack([activity.destination - len(names.facilities), activity.origin])[arrives]
    for customer, facility in np.unique(pairs, axis=0).tolist():
        sources[customer].append(names.facilities[facility])
    return sources


def _summary(case: BusinessCase) -> str:
    if case.today is None:
        return f"Today's facilities have no plan; the best plan costs {money(case.best.cost)}."
    flows = "As shipped" if case.as_shipped else "With the best flows"
    return f"{flows}, today's network costs {money(case.today.cost)}; the best plan {money(case.best.cost)}."


def _data(case: BusinessCase, moves: list[dict[str, Any]]) -> dict[str, Any]:
    """Return the keys that `cflp today --json` has for every input."""

    def plan_data(plan: Plan | None) -> dict[str, Any]:
        if plan is None:
            return {"status": "infeasible", "cost": None, "open_sites": []}
        open_sites = list(dict.fromkeys(row["facility"] for row in plan.open))
        return {"status": plan.status, "cost": plan.cost, "unserved": plan.unserved, "open_sites": open_sites}

    return {
        "today_is": today_is(case),
        "today": plan_data(case.today),
        "best": plan_data(case.best),
        "saving": case.net_present_value,
        "to_open": [change.facility for change in case.changes if change.change == OPENS],
        "to_close": [change.facility for change in case.changes if change.change == CLOSES],
        "broken_rules": list(case.broken_limits),
        "moved_customers": moves,
    }
