"""Results as text for a terminal, and as data for JSON."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from cflp_xl.model import Solution
from cflp_xl.model.wording import money, number
from cflp_xl.reports.layout.builder import PageBuilder
from cflp_xl.reports.layout.text import aligned, shown
from cflp_xl.reports.plan import network
from cflp_xl.reports.plan.comparison import excess, verdict
from cflp_xl.reports.plan.distances import add_bands
from cflp_xl.reports.plan.results import METHOD_NAMES, status_remark

_MOST_LINES = 50


def solution_text(solution: Solution, notes: Sequence[str], unit: str | None = None) -> str:
    problem = solution.problem
    by_unit = network.transport_name(solution.problem).lower().removesuffix(" cost")
    parts = f"fixed {money(solution.fixed_cost)}, {by_unit} {money(solution.transport_cost)}"
    if solution.unserved.any():
        parts += f", shortage {money(solution.shortage_cost)}"
    totals = [
        ("Total cost", f"{money(solution.cost)} ({parts})"),
        ("Status", f"{solution.status}. {status_remark(solution)}"),
        ("Efficiency", solution.efficiency_text),
        ("Method", f"{METHOD_NAMES.get(solution.method, solution.method)}, {solution.seconds:.2f} s"),
        ("Sites open", f"{len(solution.open_sites):,} of {len(problem.sites):,}"),
    ]
    sites = [_site(solution, int(site)) for site in np.flatnonzero(solution.open)]
    totals += [(fact.label, shown(fact.value, fact.number_format)) for fact in network.facts(solution)]
    short = [
        (problem.customers[j], _quantity(problem.customer_demands[j]), _quantity(solution.unserved[j]))
        for j in np.flatnonzero(solution.unserved)
    ]
    tables = PageBuilder("", "")
    network.add_tables(tables, solution)
    add_bands(tables, solution, unit)
    blocks = [
        aligned(totals, range(2)),
        _table(("Open site", "Load", "Utilisation", "Fixed cost", "Transport cost"), sites, "open sites"),
        str(tables).strip(),
        _shipments(solution, "inbound", ("From plant", "To site"), "inbound flows"),
        _shipments(solution, "direct", ("From plant", "To customer"), "direct flows"),
        _shipments(solution, "outbound", ("From", "To"), "flows"),
        _table(("Left short", "Demand", "Unserved"), short, "customers left short"),
        _notes(notes),
    ]
    return "\n\n".join(filter(None, blocks))


def comparison_text(plans: Mapping[str, Solution], notes: Sequence[str]) -> str:
    least = min(plan.cost for plan in plans.values())
    rows = [
        (
            METHOD_NAMES.get(name, name),
            money(plan.cost),
            money(excess(plan, least)),
            plan.efficiency_text,
            plan.status,
            str(len(plan.open_sites)),
            f"{plan.seconds:.3f}",
        )
        for name, plan in plans.items()
    ]
    header = ("Method", "Total cost", "Above the best", "Efficiency", "Status", "Sites open", "Seconds")
    return "\n\n".join(filter(None, [aligned([header, *rows]), verdict(plans), _notes(notes)]))


def _site(solution: Solution, site: int) -> tuple[str, ...]:
    problem, load = solution.problem, solution.loads[site]
    capacity = problem.capacities[site]
    used = f"{load / capacity:.1%}" if 0 < capacity < math.inf else "-"
    costs = problem.fixed_costs[site], solution.site_transport_costs[site]
    return problem.sites[site], _quantity(load), used, *map(money, costs)


def _shipments(solution: Solution, leg: str, ends: tuple[str, str], what: str) -> str:
    names = 3 if solution.problem.products else 2
    rows = [(*map(str, line[:names]), _quantity(line[3])) for line in network.shipments(solution, leg)]
    return _table((*(*ends, "Product")[:names], "Quantity"), rows, what, names)


def _table(header: Sequence[str], rows: Sequence[Sequence[str]], what: str, left: int = 1) -> str:
    if len(rows) > _MOST_LINES:
        return f"The {len(rows):,} {what} are too many to print. The result sheets and --json list them."
    return aligned([header, *rows], range(left)) if rows else ""


def _notes(notes: Sequence[str]) -> str:
    return "\n".join(["Notes", *(f"- {note}" for note in notes)]) if notes else ""


def _quantity(value: float) -> str:
    return number(round(value, 3) if value >= 1 else float(f"{value:.4g}"))
