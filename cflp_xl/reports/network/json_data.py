"""Writes a network's plan as data for JSON."""

from typing import Any

from cflp_xl.model.network import Plan
from cflp_xl.reports.layout.formats import finite_or_none


def plan_data(plan: Plan) -> dict[str, Any]:
    """Return the object that `cflp solve --json` prints for the standard tables. Its money is discounted."""
    return {
        "status": plan.status,
        "cost": plan.cost,
        "revenue": plan.revenue,
        "profit": plan.profit,
        "bound": finite_or_none(plan.bound),
        "gap": finite_or_none(plan.gap),
        "engine": plan.engine,
        "cost_parts": dict(plan.cost_parts),
        "co2": plan.co2,
        "open": plan.open,
        "flows": plan.flows,
        "production": plan.production,
        "stock": plan.stock,
        "shortfalls": plan.shortfalls,
        "warnings": list(plan.warnings),
        "notes": list(plan.notes),
    }
