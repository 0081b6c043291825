"""Results as text for a terminal, and as data for JSON."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from cflp_xl.model import Solution
from cflp_xl.reports.plan import network
from cflp_xl.reports.plan.customers import customers_data
from cflp_xl.reports.plan.distances import bands_data


def solution_data(solution: Solution, notes: Sequence[str], unit: str | None = None) -> dict[str, Any]:
    """The object of `cflp solve --json`. It holds no NaN or infinity, which JSON lacks."""
    problem = solution.problem

    def site(index: int | None) -> str | None:
        return None if index is None else problem.sites[index]

    return {
        "status": solution.status,
        "method": solution.method,
        "cost": solution.cost,
        "fixed_cost": solution.fixed_cost,
        "transport_cost": solution.transport_cost,
        "shortage_cost": solution.shortage_cost,
        "lower_bound": _finite(solution.lower_bound),
        "efficiency": _finite(solution.efficiency),
        "efficiency_text": solution.efficiency_text,
        "open_sites": list(solution.open_sites),
        "flows": network.lane_data(solution, "outbound", ("site", "customer")),
        "shortfalls": [
            {"customer": problem.customers[j], "quantity": float(solution.unserved[j])}
            for j in np.flatnonzero(solution.unserved)
        ],
        "moves": [
            {
                "kind": move.kind,
                "dropped": site(move.dropped),
                "added": site(move.added),
                "cost": float(move.cost),
            }
            for move in solution.moves
        ],
        "customers": customers_data(solution),
        **network.data(solution),
        **bands_data(solution, unit),
        "notes": list(notes),
        "seconds": solution.seconds,
    }


def _finite(value: float | None) -> float | None:
    return float(value) if value is not None and math.isfinite(value) else None
