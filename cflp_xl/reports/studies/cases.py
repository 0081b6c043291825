"""How the studies show a case: its status, its sites, and whether it is proven."""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from cflp_xl.analysis.what_ifs import Case
from cflp_xl.cells.page import Box, Style
from cflp_xl.model import Problem
from cflp_xl.model.rules import COST
from cflp_xl.model.wording import join_names, number
from cflp_xl.reports.layout.builder import Fact, PageBuilder
from cflp_xl.reports.layout.styles import GREEN, HEADER, RED

STATUS = {"optimal": "optimal", "feasible": "unproven", "infeasible": "no plan", "unsolved": "not solved"}


def mark_statuses(sheet: PageBuilder, cells: Box) -> None:
    """Centre a table's column of statuses, and colour those that more time could change."""
    sheet.mark(cells.top - 1, cells.left, replace(HEADER, align="center"))
    for row in range(cells.top, cells.bottom + 1):
        doubtful = sheet.page.rows[row - 1][cells.left - 1] in (STATUS["feasible"], STATUS["unsolved"])
        sheet.mark(row, cells.left, Style(bold=doubtful, colour=RED if doubtful else None, align="center"))


def study(name: str, title: str, subtitle: str = "") -> PageBuilder:
    """A study's tables have many columns."""
    return PageBuilder(name, title, subtitle, fold_headers=True)


def proof(proven: bool, seconds: float, limit: float) -> Fact:
    """Whether every figure is exact, and the time that was stated and taken."""
    took = f"{seconds:.1f} s" + (f" of the {number(limit)} s allowed." if math.isfinite(limit) else ".")
    if proven:
        return Fact("Status", "proven", remark=f"Every figure is exact. It took {took}", colour=GREEN)
    return Fact("Status", "unproven", remark=f"Raise the time limit. It took {took}", colour=RED)


def names(problem: Problem, sites: Iterable[int], most: int = 6) -> str | None:
    return join_names((problem.sites[site] for site in sites), most) or None


def plants(problem: Problem, indices: Iterable[int]) -> list[str]:
    return [problem.plant_names[plant] for plant in indices]


def facilities(problem: Problem, sites: Iterable[int], of_plants: Iterable[int], most: int = 6) -> str:
    """Some sites, and then some plants, in words."""
    first, named = names(problem, sites, most), plants(problem, of_plants)
    rest = f"the plant{'s' * (len(named) > 1)} {join_names(named, most)}" if named else None
    return ", and ".join(filter(None, (first, rest)))


def changes(problem: Problem, case: Case, before: Case, most: int = 6) -> list[str]:
    """What opens and closes on the way from `before` to `case`."""
    now, then = set(case.open_plants), set(before.open_plants)
    steps = zip(("open", "close"), case.changes(before), (now - then, then - now), strict=True)
    return [
        f"{verb} {named}"
        for verb, sites, others in steps
        if (named := facilities(problem, sites, sorted(others), most))
    ]


def case_data(problem: Problem, case: Case) -> dict[str, Any]:
    """A case for JSON."""
    parts = ("fixed_cost", "transport_cost", "shortage_cost", "unserved")
    more: dict[str, Any] = {} if problem.rules.objective == COST else {"reached": case.reached}
    if problem.plants:
        more["open_plants"] = plants(problem, case.open_plants)
    return {
        "status": case.status,
        "cost": case.cost,
        **{part: None if case.cost is None else getattr(case, part) for part in parts},
        "lower_bound": finite(case.lower_bound),
        "open_sites": [problem.sites[site] for site in case.open],
        "reason": case.reason or None,
        **more,
    }


def finite(value: float | None) -> float | None:
    return value if value is not None and math.isfinite(value) else None
