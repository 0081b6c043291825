"""The handler of Solve for the standard tables. After Ctrl-C or Stop, it gives the best plan until then."""

from dataclasses import replace

from cflp_xl import solvers
from cflp_xl.cells.page import Outcome
from cflp_xl.model import Interrupted, Reporter
from cflp_xl.model.network import Plan
from cflp_xl.reading.standard.dataset import NetworkDataset
from cflp_xl.reports.network.json_data import plan_data
from cflp_xl.reports.network.map import map_period
from cflp_xl.reports.network.pages import plan_pages
from cflp_xl.reports.network.text import plan_summary, plan_text


def solve(dataset: NetworkDataset, progress: Reporter | None = None) -> Outcome:
    """Solve a network by the method, and to the gap, that its settings name."""
    map_period(dataset.network)  # A mistyped period is refused before the search, and not after it.
    try:
        plan = solvers.solve(dataset.network, dataset.method, dataset.time_limit, progress=progress)
    except Interrupted as stop:
        plan = stop.solution
    return solved(plan, dataset)


def solve_by_method1(dataset: NetworkDataset, progress: Reporter | None = None) -> Outcome:
    """Solve a simple network by the paper's Method 1, whatever the settings say."""
    return solve(replace(dataset, method="method1"), progress)


def solve_by_method2(dataset: NetworkDataset, progress: Reporter | None = None) -> Outcome:
    """Solve a simple network by the paper's Method 2, whatever the settings say."""
    return solve(replace(dataset, method="method2"), progress)


def solved(plan: Plan, dataset: NetworkDataset) -> Outcome:
    """Present a network's plan as sheets, a summary line, text and JSON.

    The reader's warnings are left out here, because the dispatcher adds them to every action's outcome.
    """
    plan = plan.replace(
        warnings=tuple(warning for warning in plan.warnings if warning not in dataset.warnings),
        notes=tuple(dict.fromkeys([*plan.notes, *dataset.notes])),
    )
    return Outcome(plan_pages(plan), plan_summary(plan), plan_text(plan), plan_data(plan))
