"""What a study is about. Its sheet is the same for a problem and a network, but for what is here."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Sequence
from typing import Any, NamedTuple

from cflp_xl.analysis.what_ifs import Case
from cflp_xl.cells.page import Value
from cflp_xl.model import Problem
from cflp_xl.model.wording import join_names, money
from cflp_xl.reports.layout.builder import Column, solved_subtitle
from cflp_xl.reports.layout.formats import money_format
from cflp_xl.reports.plan.costs import cost_attributes, cost_colour
from cflp_xl.reports.studies.cases import (
    OpenFacilities,
    case_data,
    case_figure,
    change_phrases,
    names_at,
    objective_column,
)


class FacilityKind(NamedTuple):
    """The sites or the plants of a problem, or the facilities of a network."""

    noun: str
    plural: str
    names: Sequence[str]

    def open_in(self, case: Case) -> tuple[int, ...]:
        """Return the indices of those that a case opens."""
        return case.open_plants if self.noun == "plant" else case.open

    def phrase(self, indices: Iterable[int], most: int = 6) -> str | None:
        """Name up to `most` of them, as in "Leeds and Hull". Return None if there are none."""
        return join_names(names_at(self.names, indices), most) or None


class Subject(ABC):
    """Words the cases of one problem or network.

    Attributes:
        subtitle: Its size, and the time.
        kinds: Its kinds of facility. The first is the main one.
        maximises_profit: Whether its plans are compared by profit, and not by cost.
        service_distance: What a case's `covered` is about, if anything.
        objective_column: The column for a case's `reached`, if a table of plans needs one.
    """

    subtitle: str
    kinds: list[FacilityKind]
    maximises_profit: bool = False
    service_distance: float | None = None
    objective_column: Column | None = None

    @property
    def total_header(self) -> str:
        """The header for a case's `objective`."""
        return "Profit" if self.maximises_profit else "Total cost"

    @property
    def verb(self) -> str:
        """What a plan does with its `objective`."""
        return "earns" if self.maximises_profit else "costs"

    def worse_by(self, amount: float) -> str:
        """Say how much worse a plan does than another, as in "costs 20.00 more"."""
        return f"{self.verb} {money(amount)} {'less' if self.maximises_profit else 'more'}"

    def bound_column(self, cases: Iterable[Case], amounts: str) -> dict[Column, Iterable[Value]]:
        """Return a column with the best that each case's `objective` could be."""
        header, sign = ("Upper bound", -1) if self.maximises_profit else ("Lower bound", 1)
        bounds = [None if case.lower_bound is None else sign * case.lower_bound for case in cases]
        return {Column(header, amounts): bounds}

    def changes_down_rows(self, cases: Sequence[Case]) -> list[list[str]]:
        """Return the `changes` from each case to the next. The first case opens all its facilities."""
        return [self.changes(before, after) for before, after in zip([Case(), *cases], cases, strict=False)]

    @abstractmethod
    def amounts(self, cases: Iterable[Case]) -> str:
        """Return the number format for the money of these cases."""

    @abstractmethod
    def costs(self, cases: Collection[Case]) -> dict[str, list[Value]]:
        """Return each case's cost of each kind, by the kind's header."""

    @abstractmethod
    def colour(self, header: str) -> str:
        """Return the colour in which charts show one of the `costs`."""

    @abstractmethod
    def changes(
        self, before: Case, after: Case, most: int = 6, ignoring: tuple[FacilityKind, int] | None = None
    ) -> list[str]:
        """Say what opens and closes between two plans, as in ["open Leeds", "close Hull and York"]."""

    @abstractmethod
    def schedule(self, case: Case, facility: int) -> str:
        """Say when and in which size an open facility is open. It is "" if there is nothing to say."""

    @abstractmethod
    def case_data(self, case: Case) -> dict[str, Any]:
        """Return a case as an object for JSON."""


class ProblemSubject(Subject):
    """Words the cases of a `Problem`."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self.subtitle = problem, solved_subtitle(problem)
        self.kinds = [FacilityKind("site", "sites", problem.sites)]
        if problem.plants:
            self.kinds.append(FacilityKind("plant", "plants", problem.plant_names))
        self.service_distance = problem.rules.service[0][0] if problem.rules.service else None
        self.objective_column = objective_column(problem)

    def amounts(self, cases: Iterable[Case]) -> str:
        return money_format(case.cost or 0.0 for case in cases)

    def costs(self, cases: Collection[Case]) -> dict[str, list[Value]]:
        attributes = cost_attributes(self._problem, with_shortage=any(case.unserved for case in cases))
        return {header: [case_figure(case, name) for case in cases] for header, name in attributes.items()}

    def colour(self, header: str) -> str:
        return cost_colour(header)

    def changes(
        self, before: Case, after: Case, most: int = 6, ignoring: tuple[FacilityKind, int] | None = None
    ) -> list[str]:
        ignored = OpenFacilities()
        if ignoring:
            kind, facilities = ignoring[0], frozenset([ignoring[1]])
            ignored = (
                OpenFacilities(plants=facilities) if kind.noun == "plant" else OpenFacilities(facilities)
            )
        then, now = (OpenFacilities.of(case).without(ignored) for case in (before, after))
        return change_phrases(self._problem, then, now, most)

    def schedule(self, case: Case, facility: int) -> str:
        return ""

    def case_data(self, case: Case) -> dict[str, Any]:
        return case_data(self._problem, case)
