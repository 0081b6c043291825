"""What the reports on studies share: how they show a case, which is one re-solve of an altered problem."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from cflp_xl.analysis.what_ifs import Case
from cflp_xl.cells.page import Box, Style, Value
from cflp_xl.model import Problem
from cflp_xl.model.rules import COST, COVERED, FEWEST
from cflp_xl.model.wording import join_names, number
from cflp_xl.reports.layout.builder import Column, Fact, PageBuilder
from cflp_xl.reports.layout.formats import DISTANCE, SERVICE_LEVEL, finite_or_none
from cflp_xl.reports.layout.styles import GREEN, HEADER, RED

# The word that a sheet shows for each status of a case.
STATUS_WORDS = {
    "optimal": "optimal",
    "feasible": "unproven",
    "infeasible": "no plan",
    "unsolved": "not solved",
}
BREAKS_A_LIMIT = "breaks a limit"  # The status of the best plan for facilities that cannot keep some limit.
STATUS_COLUMN = Column("Status", "General")


class OpenFacilities(NamedTuple):
    """The indices of some sites and of some plants, such as those that a case opens."""

    sites: frozenset[int] = frozenset()
    plants: frozenset[int] = frozenset()

    @classmethod
    def of(cls, case: Case) -> "OpenFacilities":
        return cls(frozenset(case.open), frozenset(case.open_plants))

    def without(self, other: "OpenFacilities") -> "OpenFacilities":
        return OpenFacilities(self.sites - other.sites, self.plants - other.plants)


def study_builder(name: str, title: str, subtitle: str = "") -> PageBuilder:
    """Return a builder for a study's sheet. Its headers are folded, as such tables have many columns."""
    return PageBuilder(name, title, subtitle, fold_headers=True)


def style_statuses(builder: PageBuilder, cells: Box) -> None:
    """Centre a table's column of statuses, and show in red those that warn, or that time could change."""
    builder.style_cell(cells.top - 1, cells.left, replace(HEADER, align="center"))
    for row, status in enumerate(builder.page.values(cells), cells.top):
        if status in (STATUS_WORDS["feasible"], STATUS_WORDS["unsolved"], BREAKS_A_LIMIT):
            builder.style_cell(row, cells.left, Style(bold=True, colour=RED, align="center"))
        else:
            builder.style_cell(row, cells.left, Style(align="center"))


def proof_fact(proven: bool, seconds: float, time_limit: float) -> Fact:
    """Return the fact that says whether all of a study is proven, and how long it took."""
    allowed = f" of the {number(time_limit)} s allowed" if math.isfinite(time_limit) else ""
    took = f"It took {seconds:.1f} s{allowed}."
    if proven:
        return Fact("Status", "proven", remark=f"Every figure is exact. {took}", colour=GREEN)
    return Fact(
        "Status",
        "unproven",
        remark=f"Some figures are not proven. More time may prove them. {took}",
        colour=RED,
    )


def objective_column(problem: Problem) -> Column | None:
    """Return a column for the value of the objective, or None if a table of plans shows that anyway."""
    rules = problem.rules
    if rules.objective in (COST, FEWEST):
        return None
    if rules.objective == COVERED:
        distance, _ = rules.service[0]
        return Column(f"Within {number(distance)}", SERVICE_LEVEL)
    return Column("Longest lane", DISTANCE)


def names_at(names: Sequence[str], indices: Iterable[int]) -> list[str]:
    """Return the `names` that stand at these indices."""
    return [names[index] for index in indices]


def site_phrase(problem: Problem, sites: Iterable[int], most: int = 6) -> str | None:
    """Name up to `most` of these sites, as in "Leeds and Hull". Return None if there are none."""
    return join_names(names_at(problem.sites, sites), most) or None


def facility_phrase(problem: Problem, sites: Iterable[int], plants: Iterable[int], most: int = 6) -> str:
    """Name some sites and some plants, as in "Leeds and Hull, and the plant Derby"."""
    phrases = []
    if named_sites := site_phrase(problem, sites, most):
        phrases.append(named_sites)
    if plant_names := names_at(problem.plant_names, plants):
        noun = "plant" if len(plant_names) == 1 else "plants"
        phrases.append(f"the {noun} {join_names(plant_names, most)}")
    return ", and ".join(phrases)


def change_phrases(
    problem: Problem, before: OpenFacilities, after: OpenFacilities, most: int = 6
) -> list[str]:
    """Say what opens and closes between two plans, as in ["open Leeds", "close Hull and York"]."""
    phrases = []
    for verb, changed in (("open", after.without(before)), ("close", before.without(after))):
        if named := facility_phrase(problem, sorted(changed.sites), sorted(changed.plants), most):
            phrases.append(f"{verb} {named}")
    return phrases


def case_figure(case: Case, attribute: str) -> Value:
    """Return one figure of a case, or None if the case has no plan."""
    return None if case.cost is None else getattr(case, attribute)


def case_data(problem: Problem, case: Case) -> dict[str, Any]:
    """Return a case as an object for JSON."""
    figures = ("cost", "fixed_cost", "transport_cost", "handling_cost", "shortage_cost", "unserved")
    data: dict[str, Any] = {
        "status": case.status,
        **{attribute: case_figure(case, attribute) for attribute in figures},
        "lower_bound": finite_or_none(case.lower_bound),
        "open_sites": names_at(problem.sites, case.open),
        "reason": case.reason or None,
    }
    if problem.rules.objective != COST:
        data["reached"] = case.reached
    if problem.plants:
        data["open_plants"] = names_at(problem.plant_names, case.open_plants)
    return data
