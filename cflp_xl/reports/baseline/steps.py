"""What all the sheets of a network study say about its three steps."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from cflp_xl.analysis.baseline.steps import AS_SHIPPED, REDESIGNED, REROUTED, Steps, saving
from cflp_xl.cells.page import Value
from cflp_xl.model.network import COST_KINDS
from cflp_xl.reports.layout.builder import Column, Fact, PageBuilder
from cflp_xl.reports.layout.formats import rounded_money_format, with_unit
from cflp_xl.reports.layout.styles import AMBER, GREEN, WARNING
from cflp_xl.reports.network.pages import network_subtitle

MEANINGS = {
    AS_SHIPPED: "Today's facilities, with the flows in Shipments.",
    REROUTED: "The same facilities, with the best flows.",
    REDESIGNED: "The best facilities and flows, with one-off costs.",
}
NOT_AS_SHIPPED = (
    "There is no shipment history, so today's facilities are shown with the best flows, not as shipped. If "
    "you ship less well than that, the true saving is larger."
)
_CAUTION = replace(WARNING, bold=False)


def new_sheet(name: str, title: str, steps: Steps) -> PageBuilder:
    """Return a builder for one of a study's sheets."""
    return PageBuilder(name, title, network_subtitle(steps.network), fold_headers=True)


def amounts_format(steps: Steps) -> str:
    """Return the number format for a study's money."""
    return rounded_money_format(plan.cost for plan in steps.plans.values())


def step_facts(steps: Steps) -> list[Fact]:
    """Return a fact with each step's cost, or its profit if that is the objective."""
    facts = []
    for name, plan in steps.plans.items():
        label = f"{name} (profit)" if plan.maximises_profit else name
        remark = MEANINGS[name]
        if name == REROUTED and not steps.as_shipped:
            remark = "Today's facilities, with the best flows."
        facts.append(Fact(label, plan.objective, amounts_format(steps), remark))
    return facts


def saving_facts(steps: Steps, noun: str) -> list[Fact]:
    """Return a fact with what each step saves over the one before. `noun` is "saving" or "gain"."""
    facts, plans = [], steps.plans
    for before, name in zip(plans, list(plans)[1:], strict=False):
        amount, whole = saving(plans[before], plans[name]), abs(plans[before].objective)
        remark = f"{amount / whole:.1%} of {before.lower()}" if whole else "From nothing"
        remark += ", with no investment." if name == REROUTED else ", after one-off costs."
        label = f"{noun.capitalize()} from {'rerouting' if name == REROUTED else 'redesign'}"
        colour = GREEN if amount > 0 else AMBER if amount < 0 else None
        facts.append(Fact(label, amount, amounts_format(steps), remark, colour))
    return facts


def add_costs_by_kind(builder: PageBuilder, steps: Steps, heading: str) -> None:
    """Add a table with a row for each kind of cost, a column for each step, and the whole saving."""
    plans, amounts = list(steps.plans.values()), amounts_format(steps)
    rows: list[list[Value]] = []
    for kind, label in COST_KINDS.items():
        costs = [plan.cost_parts[kind] for plan in plans]
        if any(costs):
            rows.append([label, *costs, costs[0] - costs[-1]])
    total: list[Value] = ["Total cost", *(plan.cost for plan in plans), plans[0].cost - plans[-1].cost]
    if plans[0].maximises_profit:
        rows += [total, ["Revenue", *(plan.revenue for plan in plans), plans[-1].revenue - plans[0].revenue]]
        total = ["Profit", *(plan.profit for plan in plans), plans[-1].profit - plans[0].profit]
    headers = [*steps.plans, "Gain" if plans[0].maximises_profit else "Saving"]
    builder.heading(with_unit(heading, steps.network.settings.currency))
    builder.table([Column("Kind"), *(Column(header, amounts) for header in headers)], rows, total)


def study_warnings(steps: Steps) -> list[str]:
    """Return what a reader must know before trusting the figures."""
    warnings = list(steps.warnings)
    if limits := broken_limits(steps):
        count = "a limit" if len(limits) == 1 else "several limits"
        example = limits[0] if len(limits) == 1 else f"The first: {limits[0]}"
        warnings.append(f"Today's network breaks {count}, and is costed all the same. {example}")
    for name, plan in steps.plans.items():
        if plan.status != "optimal":
            proof = "is not proven the best"
            if plan.gap is not None:
                proof = f"is proven only to within {max(plan.gap, 0.0001):.2%} of the best"
            warnings.append(
                f"The {name.lower()} network {proof}. A higher Time limit or a lower Gap may improve it."
            )
    if steps.redesigned:
        warnings += [text for text in steps.redesigned.warnings if text not in steps.network.warnings]
    return warnings


def broken_limits(steps: Steps) -> list[str]:
    """Return the limits that today's network breaks, with long decimals cut short."""
    return [re.sub(r"(\.0*\d{3})\d{3,}", r"\1", sentence) for sentence in steps.broken_limits]


def add_warnings(builder: PageBuilder, warnings: Sequence[str]) -> None:
    """Add the warnings, in red."""
    builder.text((f"Warning: {warning}" for warning in warnings), _CAUTION)


def add_footer(builder: PageBuilder, steps: Steps, notes: Sequence[str]) -> None:
    """Add the list of broken limits, if one warning could not name them all, and the notes."""
    if len(steps.broken_limits) > 1:
        builder.heading("Limits that today's network breaks")
        builder.text(broken_limits(steps))
    builder.notes([*steps.notes, *notes])


def steps_data(steps: Steps, warnings: Sequence[str], notes: Sequence[str]) -> dict[str, Any]:
    """Return the part of the JSON that all of a study's commands share."""
    return {
        "steps": [
            {
                "name": name.lower(),
                "status": plan.status,
                "cost": plan.cost,
                "profit": plan.profit,
                "cost_parts": dict(plan.cost_parts),
                "unserved": plan.unserved,
                "open": plan.open,
            }
            for name, plan in steps.plans.items()
        ],
        "proven": steps.proven,
        "broken_limits": list(steps.broken_limits),
        "warnings": list(warnings),
        "notes": [*steps.notes, *notes],
        "seconds": steps.seconds,
    }
