"""Reports on the what-if "Why this plan", which is a sensitivity analysis.

The Why sheet shows what it costs to reverse the decision on each facility: to lose an open one, or to open an
unused one. The Marginals sheet, with the shadow prices, is made in `shadow_prices.py`, or for a network in
`network/capacity_values.py`.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from cflp_xl.analysis.what_ifs import Case, Explanation, Reversal
from cflp_xl.cells.page import Outcome, Value
from cflp_xl.model.network import Plan
from cflp_xl.model.wording import money
from cflp_xl.registry import PAGES
from cflp_xl.reports.layout.builder import Column, Fact, PageBuilder
from cflp_xl.reports.layout.formats import finite_or_none
from cflp_xl.reports.layout.styles import NOTE
from cflp_xl.reports.studies.cases import (
    STATUS_COLUMN,
    STATUS_WORDS,
    proof_fact,
    study_builder,
    style_statuses,
)
from cflp_xl.reports.studies.network.capacity_values import capacity_data, capacity_sheet
from cflp_xl.reports.studies.network.subject import subject_of
from cflp_xl.reports.studies.shadow_prices import shadow_price_data, shadow_price_sheet
from cflp_xl.reports.studies.subject import FacilityKind, Subject

WHY, _ = PAGES["why"]


def outcome(result: Explanation, time_limit: float, notes: Sequence[str]) -> Outcome:
    """Return the sheets Why and Marginals, with the same findings as a summary, as text and as JSON."""
    base = Case.of(result.plan)
    if isinstance(result.plan, Plan):
        subject = subject_of(result.plan.network)
        marginals, marginal_data = capacity_sheet(result.marginals, subject), capacity_data(result.marginals)
    else:
        subject = subject_of(result.plan.problem)
        marginals, marginal_data = shadow_price_sheet(result), shadow_price_data(result)
    why = _why_sheet(subject, result, base, time_limit)
    text = f"{why}\n\n{marginals}"
    if notes:  # In a terminal they come last of all, but in a workbook they are on the first sheet.
        text += "\n\n" + "\n".join(["Notes", *notes])
    why.notes(notes)
    proof = "every figure is proven" if result.proven else "some figures are unproven"
    summary = f"Explained the plan that {subject.verb} {money(base.objective or 0.0)}: {proof}."
    data = _data(subject, result, base) | marginal_data | {"notes": list(notes), "seconds": result.seconds}
    return Outcome([why.page, marginals.page], summary, text, data)


def _by_kind(subject: Subject, result: Explanation) -> Iterator[tuple[FacilityKind, Sequence[Reversal]]]:
    return zip(subject.kinds, (result.reversals, result.plant_reversals), strict=False)


def _why_sheet(subject: Subject, result: Explanation, base: Case, time_limit: float) -> PageBuilder:
    """Build the sheet that shows what it would cost to reverse the decision on each facility."""
    remark = "Optimal." if result.plan.status == "optimal" else "The best found, not proven optimal."
    facts = [Fact(subject.total_header, base.objective, subject.amounts([base]), remark)]
    for kind in subject.kinds:
        label = f"{kind.plural.capitalize()} open"
        facts.append(Fact(label, len(kind.open_in(base)), remark=f"Out of {len(kind.names):,}."))
    if base.reached is not None and (column := subject.objective_column):
        facts.append(Fact(column.header, base.reached, column.number_format or "General"))
    builder = study_builder(WHY, "Why this plan", subject.subtitle)
    builder.facts([*facts, proof_fact(result.proven, result.seconds, time_limit)])

    reasons_for_no_plan = []
    for kind, reversals in _by_kind(subject, result):
        for is_open in (True, False):
            if alike := [reversal for reversal in reversals if reversal.is_open == is_open]:
                _add_reversals(builder, subject, base, kind, sorted(alike, key=_rank))
        reasons_for_no_plan += [_reason(kind, reversal) for reversal in reversals if reversal.case.infeasible]

    facility = " or ".join(kind.noun for kind in subject.kinds)
    guide = [
        f"Each row is a new best plan: that one {facility} is forced, and all the others are chosen afresh."
    ]
    if len(base.open_by_period) > 1:
        guide.append("One that is lost is closed in every period. One that is forced open may open in any.")
    if not all(reversal.proven for reversal in (*result.reversals, *result.plant_reversals)):
        guide.append('An unproven row compares the best plans found in the time. Only "at least" is certain.')
    builder.text(guide, NOTE)
    if reasons_for_no_plan:
        builder.heading("Where no plan exists")
        builder.text(reasons_for_no_plan)
    return builder


def _rank(reversal: Reversal) -> float:
    """Return a sort key that puts first the open facilities that matter most, or the nearest misses."""
    if reversal.extra_cost is None:
        is_indispensable = reversal.is_open and reversal.case.infeasible
        return -math.inf if is_indispensable else math.inf
    return -reversal.extra_cost if reversal.is_open else reversal.extra_cost


def _add_reversals(
    builder: PageBuilder, subject: Subject, base: Case, kind: FacilityKind, reversals: Sequence[Reversal]
) -> None:
    """Add a table of `reversals`, whose facilities are either all open or all unused in the plan."""
    extra = "Profit given up" if subject.maximises_profit else "Extra cost"
    if reversals[0].is_open:
        builder.heading(f"Open {kind.plural}: what losing each would cost")
        extra_cost, break_even = f"{extra} if lost", "Kept up to a fixed cost of"
    else:
        builder.heading(f"Unused {kind.plural}: what opening each would cost")
        extra_cost, break_even = f"{extra} if forced open", "Chosen below a fixed cost of"
    amounts = subject.amounts([base])
    columns: dict[Column, Iterable[Value]] = {
        Column(kind.noun.capitalize()): [kind.names[reversal.site] for reversal in reversals],
        Column(extra_cost, amounts): [reversal.extra_cost for reversal in reversals],
    }
    if any(reversal.fixed_cost is not None for reversal in reversals):
        columns[Column("Fixed cost", amounts)] = [reversal.fixed_cost for reversal in reversals]
        columns[Column(break_even, amounts)] = map(_break_even_cell, reversals)
    if base.reached is not None and subject.objective_column:
        columns[subject.objective_column] = [reversal.case.reached for reversal in reversals]
    schedules = [
        subject.schedule(base if reversal.is_open else reversal.case, reversal.site) for reversal in reversals
    ]
    if any(schedules):
        columns[Column("Open in the plan" if reversals[0].is_open else "It would open", "General")] = (
            schedules
        )
    if not all(reversal.proven for reversal in reversals):
        columns[Column(f"{extra}, at least", amounts)] = [reversal.least_extra_cost for reversal in reversals]
    columns[STATUS_COLUMN] = map(_status_cell, reversals)
    columns[Column("What else changes")] = [
        _other_changes(subject, base, kind, reversal) for reversal in reversals
    ]
    table = builder.table_by_columns(columns)
    style_statuses(builder, table.column("Status"))


def _status_cell(reversal: Reversal) -> str:
    """Return a row's status. Its extra cost is unproven unless both of the plans compared are optimal."""
    if reversal.case.cost is not None and not reversal.proven:
        return STATUS_WORDS["feasible"]
    return STATUS_WORDS[reversal.case.status]


def _break_even_cell(reversal: Reversal) -> Value:
    """Return the fixed cost at which the decision would change, or words where there is no such cost."""
    if reversal.case.infeasible:
        return "any" if reversal.is_open else "never"
    if reversal.break_even is None:
        return None
    if reversal.break_even < 0 or (reversal.break_even == 0 and not reversal.is_open):
        return "not even at 0"
    return reversal.break_even


def _other_changes(subject: Subject, base: Case, kind: FacilityKind, reversal: Reversal) -> str:
    """Say what else opens and closes when one decision of the plan is reversed."""
    phrases = []
    if reversal.ruled:
        phrases.append(
            f"its constraint ({'must open' if reversal.is_open else 'must stay closed'}) is set aside"
        )
    if reversal.loses_stock:
        phrases.append("its initial stock is lost")
    if reversal.case.cost is not None:
        changes = subject.changes(base, reversal.case, most=3, ignoring=(kind, reversal.site))
        phrases += changes or [f"no other {subject.kinds[0].noun}"]
    return "; ".join(phrases)


def _reason(kind: FacilityKind, reversal: Reversal) -> str:
    """Say why no plan exists once this decision is reversed."""
    name = kind.names[reversal.site]
    if kind.noun == "plant":
        name = f"the plant {name}"
    return f"{'Without' if reversal.is_open else 'With'} {name}: {reversal.case.reason}"


def _data(subject: Subject, result: Explanation, base: Case) -> dict[str, Any]:
    """The plan, and the cost of reversing each of its decisions, as a JSON object."""
    data: dict[str, Any] = {"proven": result.proven, "plan": subject.case_data(base)}
    for kind, reversals in _by_kind(subject, result):
        data[kind.plural] = [
            {
                kind.noun: kind.names[reversal.site],
                "open": reversal.is_open,
                "rule_set_aside": reversal.ruled,
                "extra_cost": reversal.extra_cost,
                "least_extra_cost": finite_or_none(reversal.least_extra_cost),
                "break_even_fixed_cost": reversal.break_even,
                "proven": reversal.proven,
                "reversed": subject.case_data(reversal.case),
            }
            for reversal in reversals
        ]
    return data
