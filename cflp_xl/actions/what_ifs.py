"""The actions behind the what-if buttons."""

from cflp_xl.analysis import what_ifs
from cflp_xl.cells.page import Outcome
from cflp_xl.model import InputError, Reporter
from cflp_xl.model.rules import COST
from cflp_xl.model.wording import join_names
from cflp_xl.reading.dataset import Dataset
from cflp_xl.reports.studies import scenarios, service, site_count, today, why

_NO_TODAY = (
    'No site is marked as open today. Give the sites a column headed "Open today", and type yes beside '
    "each one that is. At the command line, --open names them."
)
_NO_SCENARIOS = (
    'There are no scenarios. Add a sheet with the headers "Scenario", "Demand %", "Transport %", '
    '"Fixed cost %", "Capacity %" and "Closed sites", and a row for each scenario. At the command line, '
    "--scenario gives one."
)


def run(action: str, dataset: Dataset, progress: Reporter | None = None) -> Outcome:
    """Do one what-if. The dataset's time limit is for all of its solves together."""
    problem, limit, notes = dataset.problem, dataset.time_limit, _notes(dataset)
    objective = "" if problem.rules.objective == COST else f'The objective "{problem.rules.objective}"'
    if action == "why":
        if objective:
            notes.append(f"{objective} is held at its best level in every row.")
        return why.outcome(what_ifs.explain(problem, limit, progress=progress), limit, notes)
    if action == "sites":
        return site_count.outcome(
            what_ifs.cost_by_site_count(problem, limit, progress=progress), limit, notes
        )
    if action == "today":
        if not dataset.open_today:
            raise InputError(dataset.today_fault or _NO_TODAY)
        result = what_ifs.compare_today(
            problem, dataset.open_today, limit, open_plants=dataset.plants_today, progress=progress
        )
        return today.outcome(result, limit, notes)
    if action == "scenarios":
        if not dataset.scenarios:
            raise InputError(dataset.scenario_fault or _NO_SCENARIOS)
        table = what_ifs.compare_scenarios(problem, dataset.scenarios, limit, progress=progress)
        return scenarios.outcome(table, limit, notes)
    if action == "service":
        if objective:
            notes.append(f"{objective} is set aside: each plan is the cheapest for its level.")
        levels = what_ifs.cost_by_service(problem, limit, progress=progress)
        return service.outcome(levels, limit, notes, dataset.pricing.unit if dataset.pricing else None)
    raise InputError(f"There is no what-if {action!r}.")


def _notes(dataset: Dataset) -> list[str]:
    notes = list(dataset.notes)
    if dataset.method != "auto":
        notes.append(f"A what-if needs the best plans, so it used auto and not {dataset.method}.")
    if rules := dataset.problem.rules.in_force():
        notes.append(f"Rules obeyed, unless this sheet says otherwise: {join_names(rules.values())}.")
    return notes
