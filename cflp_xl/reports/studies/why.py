"""Reports on the what-if "Why this plan", which is a sensitivity analysis.

The Why sheet shows what it costs to reverse the decision on each facility: to lose an open one, or to open an
unused one. The Marginals sheet, with the shadow prices, is made in `shadow_prices.py`.
"""

import math
from collections.abc import Iterable, Sequence
from typing import Any

from cflp_xl.analysis.what_ifs import Case, Explanation, Reversal
from cflp_xl.cells.page import Outcome, Value
from cflp_xl.model import Solution
from cflp_xl.model.wording import money
from cflp_xl.registry import PAGES
from cflp_xl.reports.layout.builder import Column, Fact, PageBuilder, solved_subtitle
from cflp_xl.reports.layout.formats import finite_or_none, money_format
from cflp_xl.reports.layout.styles import NOTE
from cflp_xl.reports.plan.facilities import Facilities, facilities_of
from cflp_xl.reports.studies.cases import (
    STATUS_COLUMN,
    STATUS_WORDS,
    OpenFacilities,
    case_data,
    change_phrases,
    proof_fact,
    study_builder,
    style_statuses,
)
from cflp_xl.reports.studies.shadow_prices import shadow_price_data, shadow_price_sheet

WHY, _ = PAGES["why"]


def outcome(result: Explanation, time_limit: float, notes: Sequence[str]) -> Outcome:
    """Return the sheets Why and Marginals, with the same findings as a summary, as text and as JSON."""
    why, marginals = _why_sheet(result, time_limit), shadow_price_sheet(result)
    text = f"{why}\n\n{marginals}"
    if notes:  # In a terminal they come last of all, but in a workbook they are on the first sheet.
        text += "\n\n" + "\n".join(["Notes", *notes])
    why.notes(notes)
    proof = "every figure is proven" if result.proven else "some figures are unproven"
    summary = f"Explained the plan that costs {money(result.plan.cost)}: {proof}."
    return Outcome([why.page, marginals.page], summary, text, _data(result, notes))


def _reversals_of(result: Explanation, facilities: Facilities) -> Sequence[Reversal]:
    return result.reversals if facilities.kind == "site" else result.plant_reversals


def _why_sheet(result: Explanation, time_limit: float) -> PageBuilder:
    plan, kinds = result.plan, facilities_of(result.plan)
    remark = "Optimal." if plan.status == "optimal" else "The best found, not proven optimal."
    facts = [Fact("Total cost", plan.cost, money_format([plan.cost]), remark)]
    for facilities in kinds:
        label = f"{facilities.kind.capitalize()}s open"
        facts.append(Fact(label, int(facilities.is_open.sum()), remark=f"Out of {len(facilities.names):,}."))
    builder = study_builder(WHY, "Why this plan", solved_subtitle(plan.problem))
    builder.facts([*facts, proof_fact(result.proven, result.seconds, time_limit)])

    reasons_for_no_plan = []
    for facilities in kinds:
        reversals = _reversals_of(result, facilities)
        for is_open in (True, False):
            if alike := [reversal for reversal in reversals if reversal.is_open == is_open]:
                _add_reversals(builder, plan, facilities, sorted(alike, key=_rank))
        reasons_for_no_plan += [
            _reason(facilities, reversal) for reversal in reversals if reversal.case.infeasible
        ]

    facility = " or ".join(facilities.kind for facilities in kinds)
    guide = [
        f"Each row is a new best plan: that one {facility} is forced, and all the others are chosen afresh."
    ]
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
    builder: PageBuilder, plan: Solution, facilities: Facilities, reversals: Sequence[Reversal]
) -> None:
    """Add a table of `reversals`, whose facilities are either all open or all unused in `plan`."""
    if reversals[0].is_open:
        builder.heading(f"Open {facilities.kind}s: what losing each would cost")
        extra_cost, break_even = "Extra cost if lost", "Kept up to a fixed cost of"
    else:
        builder.heading(f"Unused {facilities.kind}s: what opening each would cost")
        extra_cost, break_even = "Extra cost if forced open", "Chosen below a fixed cost of"
    amounts, opened = money_format([plan.cost]), OpenFacilities.of(Case.of(plan))
    columns: dict[Column, Iterable[Value]] = {
        Column(facilities.kind.capitalize()): [facilities.names[reversal.site] for reversal in reversals],
        Column(extra_cost, amounts): [reversal.extra_cost for reversal in reversals],
        Column("Fixed cost", amounts): [facilities.fixed_costs[reversal.site] for reversal in reversals],
        Column(break_even, amounts): map(_break_even_cell, reversals),
    }
    if not all(reversal.proven for reversal in reversals):
        columns[Column("Extra cost, at least", amounts)] = [
            reversal.least_extra_cost for reversal in reversals
        ]
    columns[STATUS_COLUMN] = map(_status_cell, reversals)
    columns[Column("What else changes")] = [
        _other_changes(plan, opened, facilities, reversal) for reversal in reversals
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


def _other_changes(plan: Solution, opened: OpenFacilities, facilities: Facilities, reversal: Reversal) -> str:
    """Say what else opens and closes when one decision of `plan`, which has `opened` these, is reversed."""
    phrases = []
    if reversal.ruled:
        phrases.append(
            f"its constraint ({'must open' if reversal.is_open else 'must stay closed'}) is set aside"
        )
    if reversal.case.cost is not None:
        if facilities.kind == "site":
            only_reversed = opened._replace(sites=opened.sites ^ {reversal.site})
        else:
            only_reversed = opened._replace(plants=opened.plants ^ {reversal.site})
        changes = change_phrases(plan.problem, only_reversed, OpenFacilities.of(reversal.case), most=3)
        phrases += changes or ["no other site"]
    return "; ".join(phrases)


def _reason(facilities: Facilities, reversal: Reversal) -> str:
    """Say why no plan exists once this decision is reversed."""
    name = facilities.names[reversal.site]
    if facilities.kind == "plant":
        name = f"the plant {name}"
    return f"{'Without' if reversal.is_open else 'With'} {name}: {reversal.case.reason}"


def _data(result: Explanation, notes: Sequence[str]) -> dict[str, Any]:
    problem = result.plan.problem
    data: dict[str, Any] = {"proven": result.proven, "plan": case_data(problem, Case.of(result.plan))}
    for facilities in facilities_of(result.plan):
        data[f"{facilities.kind}s"] = [
            {
                facilities.kind: facilities.names[reversal.site],
                "open": reversal.is_open,
                "rule_set_aside": reversal.ruled,
                "extra_cost": reversal.extra_cost,
                "least_extra_cost": finite_or_none(reversal.least_extra_cost),
                "break_even_fixed_cost": reversal.break_even,
                "proven": reversal.proven,
                "reversed": case_data(problem, reversal.case),
            }
            for reversal in _reversals_of(result, facilities)
        ]
    return data | shadow_price_data(result) | {"notes": list(notes), "seconds": result.seconds}
