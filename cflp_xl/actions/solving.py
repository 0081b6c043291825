"""The handlers of Solve, of the buttons for the paper's two methods, and of Compare.

After Ctrl-C or Stop, each gives the best plan found until then.
"""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from cflp_xl.analysis.compare import ComparisonInterrupted, compare, solve_rated
from cflp_xl.cells.grid import Source
from cflp_xl.cells.page import Outcome
from cflp_xl.model import Interrupted, Reporter, Solution
from cflp_xl.model.wording import money
from cflp_xl.reading.dataset import Dataset
from cflp_xl.reading.layouts import read_source
from cflp_xl.reading.standard.dataset import AnyDataset
from cflp_xl.reports.plan import results
from cflp_xl.reports.plan.comparison import compare_page, verdict
from cflp_xl.reports.plan.json_data import solution_data
from cflp_xl.reports.plan.text import comparison_text, solution_text


def read_problem(source: Source) -> AnyDataset:
    """Read a problem from a workbook's cells."""
    return read_source(source)


def with_solve_flags(dataset: AnyDataset, *, gap: float | None, map_period: str | None) -> AnyDataset:
    """Return the input with the settings that --gap and --map-period override. None overrides nothing."""
    if isinstance(dataset, Dataset):
        return dataset if gap is None else replace(dataset, gap=gap)
    flags = {"Gap": gap, "Map period": map_period}
    given = {name: value for name, value in flags.items() if value is not None}
    return replace(dataset, network=dataset.network.with_settings(given)) if given else dataset


def solve(dataset: Dataset, progress: Reporter | None = None) -> Outcome:
    """Solve by the method that the settings name."""
    try:
        plan = solve_rated(
            dataset.problem, dataset.method, dataset.time_limit, progress=progress, gap=dataset.gap
        )
    except Interrupted as stop:
        plan = stop.solution
    return solved(plan, dataset)


def solve_by_method1(dataset: Dataset, progress: Reporter | None = None) -> Outcome:
    """Solve by the paper's Method 1, whatever the settings say."""
    return solve(replace(dataset, method="method1"), progress)


def solve_by_method2(dataset: Dataset, progress: Reporter | None = None) -> Outcome:
    """Solve by the paper's Method 2, whatever the settings say."""
    return solve(replace(dataset, method="method2"), progress)


def compare_methods(dataset: Dataset, progress: Reporter | None = None) -> Outcome:
    """Set the paper's two methods beside the best plan."""
    try:
        plans = compare(dataset.problem, dataset.time_limit, progress=progress)
    except ComparisonInterrupted as stop:
        plans = stop.plans
    except Interrupted as stop:
        plans = {stop.solution.method: stop.solution}
    return compared(plans, dataset)


def solved(solution: Solution, dataset: Dataset) -> Outcome:
    """Present a plan as sheets, a summary line, text and JSON."""
    notes = _notes([solution], dataset)
    summary = (
        f"Total cost {money(solution.cost)}, {solution.status}, efficiency {solution.efficiency_text}, "
        f"{len(solution.open_sites):,} of {len(solution.open):,} sites open."
    )
    unit = dataset.pricing.unit if dataset.pricing else None
    pages = results.result_pages(
        solution,
        notes,
        dataset.coordinates,
        unit,
        sites_today=dataset.open_today,
        plants_today=dataset.plants_today,
    )
    text = solution_text(solution, notes, unit)
    data = solution_data(solution, notes, unit)
    return Outcome(pages, summary, text, data)


def compared(plans: Mapping[str, Solution], dataset: Dataset) -> Outcome:
    """Present the plans of several methods as a sheet, a summary line, text and JSON."""
    notes = _notes(plans.values(), dataset)
    unit = dataset.pricing.unit if dataset.pricing else None
    data = {name: solution_data(plan, _notes([plan], dataset), unit) for name, plan in plans.items()}
    return Outcome([compare_page(plans, notes)], verdict(plans), comparison_text(plans, notes), data)


def _notes(plans: Iterable[Solution], dataset: Dataset) -> list[str]:
    """Return the solver's notes and then the reader's, each once."""
    notes = [note for plan in plans for note in plan.notes]
    return list(dict.fromkeys([*notes, *dataset.notes]))
