"""Writes a network's plan as text for a terminal, and as one line for a status bar."""

from cflp_xl.cells.page import PREFIX
from cflp_xl.model.network import Plan
from cflp_xl.model.wording import counted, money
from cflp_xl.reports.layout.builder import PageBuilder
from cflp_xl.reports.network.constraints import constraint_text_list
from cflp_xl.reports.network.costs import add_cost_by_kind, add_period_totals
from cflp_xl.reports.network.lists import (
    facility_list,
    flow_list,
    production_list,
    shortfall_list,
    stock_list,
)
from cflp_xl.reports.network.results import RESULTS, add_overview, headline

_MOST_ROWS = 50  # A longer list is left to the sheets and to JSON.


def plan_summary(plan: Plan) -> str:
    """Return one line with the objective, the status and the number of open facilities."""
    label = "Profit" if plan.maximises_profit else "Total cost"
    amount = f"{money(plan.objective)} {plan.network.settings.currency}".rstrip()
    summary = f"{label} {amount}, {plan.status}. {headline(plan)}"
    if plan.warnings:
        summary += f" {counted(len(plan.warnings), 'warning')} about the plan: see {RESULTS}."
    return summary


def plan_text(plan: Plan) -> str:
    """Return what `cflp solve` prints: all that Results shows, and those of the lists that are short."""
    builder = PageBuilder.panel()
    add_overview(builder, plan)
    add_cost_by_kind(builder, plan)
    add_period_totals(builder, plan)
    too_long = []
    for make_list in (
        facility_list,
        constraint_text_list,
        flow_list,
        production_list,
        stock_list,
        shortfall_list,
    ):
        flat_list = make_list(plan)
        title = flat_list.sheet.removeprefix(PREFIX)
        if len(flat_list) > _MOST_ROWS:
            too_long.append(
                f"{title}: {len(flat_list):,} rows, too many to print. Its result sheet lists them."
            )
        elif len(flat_list):
            builder.heading(title)
            flat_list.add_to(builder)
    builder.text(too_long)
    builder.notes([f"- {note}" for note in plan.notes])
    return str(builder).strip()
