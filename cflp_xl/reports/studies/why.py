"""The sheets of "Why this plan"."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from cflp_xl.analysis.what_ifs import Case, Explanation, Marginal, Reversal
from cflp_xl.analysis.what_ifs.marginals import has_rates
from cflp_xl.cells.page import Outcome, Value
from cflp_xl.model import Problem
from cflp_xl.model.arrays import Floats, totals
from cflp_xl.model.wording import money
from cflp_xl.reports.layout.builder import Column, Fact, PageBuilder, stamp
from cflp_xl.reports.layout.formats import money_format, quantity_format
from cflp_xl.reports.layout.styles import NOTE
from cflp_xl.reports.studies import PAGES
from cflp_xl.reports.studies.cases import STATUS, case_data, changes, finite, mark_statuses, proof, study

WHY, MARGINALS = PAGES["why"]


class _Kind(NamedTuple):
    """The sites or the plants. `field` is where a case has those that open."""

    word: str
    field: str
    names: Sequence[str]
    fixed_costs: Floats
    capacities: Floats
    loads: Floats
    reversals: Sequence[Reversal]
    marginals: dict[int, Marginal]


def _kinds(result: Explanation) -> list[_Kind]:
    plan, problem, plants = result.plan, result.plan.problem, result.plan.problem.plants
    sites = problem.sites, problem.fixed_costs, problem.capacities, plan.loads
    kinds = [_Kind("site", "open", *sites, result.reversals, result.marginals.capacity)]
    if plants:
        own = plants.names, plants.fixed_costs, plants.capacities, plan.made.sum(axis=1)
        kinds.append(
            _Kind("plant", "open_plants", *own, result.plant_reversals, result.marginals.plant_capacity)
        )
    return kinds


def outcome(result: Explanation, limit: float, notes: Sequence[str]) -> Outcome:
    plan = result.plan
    sheets = _why_sheet(result, limit), _marginals_sheet(result)
    text = "\n\n".join([*map(str, sheets), *(["\n".join(["Notes", *notes])] if notes else [])])
    sheets[0].notes(notes)
    summary = (
        f"Explained the plan that costs {money(plan.cost)}: "
        f"{'every figure is proven' if result.proven else 'some figures are unproven'}."
    )
    return Outcome([sheet.page for sheet in sheets], summary, text, _data(result, notes))


def _why_sheet(result: Explanation, limit: float) -> PageBuilder:
    problem, base = result.plan.problem, Case.of(result.plan)
    sums, kinds = money_format([result.plan.cost]), _kinds(result)
    sheet = study(WHY, "Why this plan", stamp(problem))
    sheet.facts(
        [
            Fact(
                "Total cost",
                base.cost,
                sums,
                "Optimal." if base.proven else "The best found, not proven optimal.",
            ),
            *(
                Fact(
                    f"{kind.word.title()}s open",
                    len(getattr(base, kind.field)),
                    remark=f"of {len(kind.names):,}",
                )
                for kind in kinds
            ),
            proof(result.proven, result.seconds, limit),
        ]
    )
    for kind in kinds:
        for is_open in (True, False):
            if reversals := [each for each in kind.reversals if each.is_open == is_open]:
                _reversals(sheet, problem, base, kind._replace(reversals=sorted(reversals, key=_rank)), sums)
    one = " or ".join(kind.word for kind in kinds)
    guide = [f"Each row is a new best plan: that one {one} is forced, and all the others are chosen afresh."]
    if not all(each.proven for kind in kinds for each in kind.reversals):
        guide.append('An unproven row compares the best plans found in the time. Only "at least" is certain.')
    sheet.text(guide, NOTE)
    reasons = [
        f"{'Without' if each.is_open else 'With'} {'the plant ' * (kind.word == 'plant')}"
        f"{kind.names[each.site]}: {each.case.reason}"
        for kind in kinds
        for each in kind.reversals
        if each.case.infeasible
    ]
    if reasons:
        sheet.heading("Where no plan exists")
        sheet.text(reasons)
    return sheet


def _rank(reversal: Reversal) -> float:
    """The open sites that matter most come first, and the closed ones that came nearest."""
    if reversal.extra_cost is None:
        return -math.inf if reversal.is_open and reversal.case.infeasible else math.inf
    return -reversal.extra_cost if reversal.is_open else reversal.extra_cost


def _reversals(sheet: PageBuilder, problem: Problem, base: Case, kind: _Kind, sums: str) -> None:
    reversals, word = kind.reversals, kind.word
    is_open, doubtful = reversals[0].is_open, not all(each.proven for each in reversals)
    sheet.heading(
        f"Open {word}s: what losing each would cost"
        if is_open
        else f"Closed {word}s: what opening each would cost"
    )
    columns = [
        Column(word.title()),
        Column("Extra cost if lost" if is_open else "Extra cost if forced open", sums),
        Column("Fixed cost", sums),
        Column("Kept up to a fixed cost of" if is_open else "Chosen below a fixed cost of", sums),
        *[Column("Extra cost, at least", sums)] * doubtful,
        Column("Status", "General"),
        Column("What else changes"),
    ]
    rows: list[list[Value]] = [
        [
            kind.names[each.site],
            each.extra_cost,
            kind.fixed_costs[each.site],
            _break_even(each),
            *[each.least_extra_cost] * doubtful,
            STATUS[each.case.status if each.proven or each.case.cost is None else "feasible"],
            _changes(problem, base, kind.field, each),
        ]
        for each in reversals
    ]
    table = sheet.table(columns, rows)
    mark_statuses(sheet, table.column(len(columns) - 2))


def _break_even(reversal: Reversal) -> Value:
    if reversal.case.infeasible:
        return "any" if reversal.is_open else "never"
    if reversal.break_even is None:
        return None
    return (
        "not even at 0"
        if reversal.break_even < 0 or not (reversal.is_open or reversal.break_even)
        else reversal.break_even
    )


def _changes(problem: Problem, base: Case, field: str, reversal: Reversal) -> str:
    parts = []
    if reversal.ruled:
        parts.append(f"its rule ({'must open' if reversal.is_open else 'must stay closed'}) is set aside")
    if reversal.case.cost is not None:
        forced: dict[str, Any] = {field: tuple({*getattr(base, field)} ^ {reversal.site})}
        parts += changes(problem, reversal.case, replace(base, **forced), 3) or ["no other site"]
    return "; ".join(parts)


def _marginals_sheet(result: Explanation) -> PageBuilder:
    plan, marginals = result.plan, result.marginals
    problem = plan.problem
    sheet = study(MARGINALS, "Marginal values", stamp(problem))
    by_units = not has_rates(problem)
    guide = (
        "Each is found by solving again with one whole unit more."
        if by_units
        else "Each is the rate for an increase; a decrease may have another."
    )
    sheet.text(
        [f"These hold while the same sites{' and plants' * bool(problem.plants)} stay open.", guide], NOTE
    )
    if plan.status != "optimal":
        sheet.text(["The sites are those of the best plan found, which is not proven optimal."], NOTE)
    everything = [*marginals.capacity.values(), *marginals.plant_capacity.values(), *marginals.demand]
    rates = money_format(each.value or 0.0 for each in everything)
    rates += (
        "00"
        if rates.endswith(".00") and max(abs(finite(each.value) or 0) for each in everything) < 10
        else ""
    )
    units = quantity_format([*plan.loads, *problem.customer_demands, *problem.capacities])
    last = Column("Status", "General") if by_units else Column("Holds for at least (units)", units)

    def cells(marginal: Marginal) -> list[Value]:
        value: Value = "cannot be served" if marginal.value == math.inf else marginal.value
        if by_units:
            return [
                value,
                "proven" if marginal.proven else STATUS["unsolved" if value is None else "feasible"],
            ]
        return [value, None if marginal.value == math.inf else finite(marginal.units) or "any amount"]

    sheet.heading("The value of one more unit of capacity")
    columns = [Column("Capacity", units), Column("Load", units), Column("Saving per extra unit", rates), last]
    tables = [
        sheet.table(
            [Column(f"Open {kind.word}"), *columns],
            (
                [kind.names[i], _limit(kind.capacities[i]), kind.loads[i], *cells(each)]
                for i, each in kind.marginals.items()
            ),
        )
        for kind in _kinds(result)
    ]
    sheet.heading("The marginal cost of each customer")
    spent = _spent_on_customers(result)
    customers = sheet.table(
        [
            Column("Customer"),
            Column("Demand", units),
            Column(f"Average {'delivery ' * bool(problem.plants)}cost per unit", rates),
            Column("Cost per extra unit", rates),
            last,
        ],
        (
            [problem.customers[j], demand, spent[j] / demand if demand else None, *cells(marginals.demand[j])]
            for j, demand in enumerate(problem.customer_demands.tolist())
        ),
    )
    for table in (*tables, customers) if by_units else ():
        mark_statuses(sheet, table.column(4))
    return sheet


def _limit(capacity: float) -> Value:
    return capacity if math.isfinite(capacity) else "unlimited"


def _spent_on_customers(result: Explanation) -> list[float]:
    """Delivery and shortage cost. Fixed costs, production and inbound lanes are shared out to nobody."""
    plan, n = result.plan, len(result.plan.problem.customers)
    spent = sum(totals(plan.legs[leg].ends, plan.legs[leg].costs, n) for leg in ("outbound", "direct"))
    return (
        spent + plan.unserved * np.where(plan.unserved, plan.problem.rules.shortage_costs or 0, 0)
    ).tolist()


def _data(result: Explanation, notes: Sequence[str]) -> dict[str, Any]:
    problem = result.plan.problem

    def marginal(each: Marginal) -> dict[str, Any]:
        return {
            "value": finite(each.value),
            "possible": each.value != math.inf,
            "units": finite(each.units),
            "proven": each.proven,
        }

    found: dict[str, Any] = {}
    for kind, values in zip(_kinds(result), ("capacity_values", "plant_capacity_values"), strict=False):
        found[f"{kind.word}s"] = [
            {
                kind.word: kind.names[each.site],
                "open": each.is_open,
                "rule_set_aside": each.ruled,
                "extra_cost": each.extra_cost,
                "least_extra_cost": finite(each.least_extra_cost),
                "break_even_fixed_cost": each.break_even,
                "proven": each.proven,
                "reversed": case_data(problem, each.case),
            }
            for each in kind.reversals
        ]
        found[values] = [{kind.word: kind.names[at], **marginal(each)} for at, each in kind.marginals.items()]
    return {
        "proven": result.proven,
        "plan": case_data(problem, Case.of(result.plan)),
        **found,
        "customer_costs": [
            {"customer": name, **marginal(each)}
            for name, each in zip(problem.customers, result.marginals.demand, strict=True)
        ],
        "notes": list(notes),
        "seconds": result.seconds,
    }
