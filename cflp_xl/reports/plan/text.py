"""Writes a plan, or a comparison of methods, as text for a terminal."""

from collections.abc import Mapping, Sequence

import numpy as np

from cflp_xl.model import Solution
from cflp_xl.model.wording import money, number
from cflp_xl.reports.layout.builder import PageBuilder
from cflp_xl.reports.layout.text import aligned, shown
from cflp_xl.reports.plan.comparison import excess, verdict
from cflp_xl.reports.plan.costs import add_cost_breakdown, add_product_costs, variable_cost_label
from cflp_xl.reports.plan.distances import add_bands
from cflp_xl.reports.plan.facilities import Facilities, facilities_of, utilisation
from cflp_xl.reports.plan.flows import shipments
from cflp_xl.reports.plan.optimality import gap_text, method_name, status_remark
from cflp_xl.reports.plan.results import network_facts

_MOST_ROWS = 50  # A longer table is left to the sheets and to JSON.


def solution_text(solution: Solution, notes: Sequence[str], unit: str | None = None) -> str:
    """Return what `cflp solve` prints: the totals, the open facilities, the flows and the `notes`."""
    breakdowns = PageBuilder.panel()
    add_cost_breakdown(breakdowns, solution)
    if solution.problem.products:
        add_product_costs(breakdowns, solution)
    add_bands(breakdowns, solution, unit)
    return _paragraphs(
        _totals(solution),
        *map(_open_facilities, facilities_of(solution)),
        str(breakdowns).strip(),
        _flows(solution, "inbound", ("From plant", "To site"), "inbound flows"),
        _flows(solution, "direct", ("From plant", "To customer"), "direct flows"),
        _flows(solution, "outbound", ("From", "To"), "flows"),
        _shortfalls(solution),
        _notes(notes),
    )


def comparison_text(plans: Mapping[str, Solution], notes: Sequence[str]) -> str:
    """Return what `cflp compare` prints. `plans` is keyed by method."""
    least = min(plan.cost for plan in plans.values())
    header = ("Method", "Total cost", "Above the best", "Efficiency", "Status", "Sites open", "Seconds")
    rows = [
        (
            method_name(method),
            money(plan.cost),
            money(excess(plan, least)),
            plan.efficiency_text,
            plan.status,
            str(len(plan.open_sites)),
            f"{plan.seconds:.3f}",
        )
        for method, plan in plans.items()
    ]
    return _paragraphs(aligned([header, *rows]), verdict(plans), _notes(notes))


def _totals(solution: Solution) -> str:
    """The headline figures of a plan, as aligned lines of text."""
    problem = solution.problem
    variable_label = variable_cost_label(problem).lower().removesuffix(" cost")
    parts = f"fixed {money(solution.fixed_cost)}, {variable_label} {money(solution.transport_cost)}"
    if solution.unserved.any():
        parts += f", shortage {money(solution.shortage_cost)}"
    lines = [
        ("Total cost", f"{money(solution.cost)} ({parts})"),
        ("Status", f"{solution.status}. {status_remark(solution)}"),
        ("Efficiency", f"{solution.efficiency_text} (optimality gap {gap_text(solution)})"),
        ("Method", f"{method_name(solution.method)}, {solution.seconds:.2f} s"),
        ("Sites open", f"{len(solution.open_sites):,} of {len(problem.sites):,}"),
        *((fact.label, shown(fact.value, fact.number_format)) for fact in network_facts(solution)),
    ]
    return aligned(lines, left=range(2))


def _open_facilities(facilities: Facilities) -> str:
    """A text table of the open sites or plants, with their loads and costs."""
    rows = []
    for index in np.flatnonzero(facilities.is_open):
        load = facilities.loads[index]
        used = utilisation(load, facilities.capacities[index])
        costs = [money(values[index]) for values in facilities.costs.values()]
        rows.append(
            (facilities.names[index], _quantity(load), "-" if used is None else f"{used:.1%}", *costs)
        )
    header = (f"Open {facilities.kind}", "Load", "Utilisation", *facilities.costs)
    return _table(header, rows, f"open {facilities.kind}s")


def _flows(solution: Solution, leg: str, end_headers: tuple[str, str], subject: str) -> str:
    name_headers = [*end_headers, "Product"] if solution.problem.products else end_headers
    rows = []
    for shipment in shipments(solution, leg):
        names = [shipment.origin, shipment.destination]
        if shipment.product is not None:
            names.append(shipment.product)
        rows.append([*names, _quantity(shipment.quantity)])
    return _table([*name_headers, "Quantity"], rows, subject, name_columns=len(name_headers))


def _shortfalls(solution: Solution) -> str:
    """A text table of the customers whose demand is not all served."""
    names = solution.problem.customers
    demands = solution.problem.customer_demands
    unserved = solution.unserved
    rows = [
        (names[customer], _quantity(demands[customer]), _quantity(unserved[customer]))
        for customer in np.flatnonzero(unserved)
    ]
    return _table(("Left short", "Demand", "Unserved"), rows, "customers left short")


def _table(header: Sequence[str], rows: Sequence[Sequence[str]], subject: str, name_columns: int = 1) -> str:
    """Return a table, or "" if it has no rows, or a sentence that names its `subject` if it has too many."""
    if len(rows) > _MOST_ROWS:
        return f"The {len(rows):,} {subject} are too many to print. The result sheets and --json list them."
    return aligned([header, *rows], left=range(name_columns)) if rows else ""


def _notes(notes: Sequence[str]) -> str:
    return "\n".join(["Notes", *(f"- {note}" for note in notes)]) if notes else ""


def _paragraphs(*blocks: str) -> str:
    return "\n\n".join(block for block in blocks if block)


def _quantity(value: float) -> str:
    """Write a quantity with up to three decimals, or with four significant digits if it is under 1."""
    return number(round(value, 3) if value >= 1 else float(f"{value:.4g}"))
