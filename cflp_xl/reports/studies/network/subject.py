"""Words the cases of a network: its kinds of cost, its profit, and when each facility is open."""

from collections.abc import Collection, Iterable
from itertools import groupby
from typing import Any

import numpy as np

from cflp_xl.analysis.what_ifs import Case
from cflp_xl.cells.page import Value
from cflp_xl.model import Problem
from cflp_xl.model.network import COST_KINDS, Network
from cflp_xl.model.network.plan import open_rows
from cflp_xl.model.rules import COVERED, FEWEST, LONGEST
from cflp_xl.model.wording import join_names
from cflp_xl.reports.layout.builder import Column
from cflp_xl.reports.layout.formats import COUNT, DISTANCE, SERVICE_LEVEL, rounded_money_format
from cflp_xl.reports.network.costs import COST_COLOURS
from cflp_xl.reports.network.pages import network_subtitle
from cflp_xl.reports.studies.cases import case_figure
from cflp_xl.reports.studies.subject import FacilityKind, ProblemSubject, Subject

_OBJECTIVE_COLUMNS = {
    FEWEST: Column("Sites used", COUNT),
    COVERED: Column("Demand covered", SERVICE_LEVEL),
    LONGEST: Column("Longest lane", DISTANCE),
}


def subject_of(problem: Problem | Network) -> Subject:
    """Return what words the cases of a problem or of a network."""
    return NetworkSubject(problem) if isinstance(problem, Network) else ProblemSubject(problem)


class NetworkSubject(Subject):
    """Words the cases of a `Network`."""

    def __init__(self, network: Network) -> None:
        self._network, self._names, self._options = network, network.data.names, network.data.options
        self.subtitle = network_subtitle(network)
        self.kinds = [FacilityKind("facility", "facilities", self._names.facilities.names)]
        self.maximises_profit = network.settings.objective == "profit"
        self.service_distance = network.service_distance
        self.objective_column = _OBJECTIVE_COLUMNS.get(network.settings.objective)

    def amounts(self, cases: Iterable[Case]) -> str:
        return rounded_money_format(case.cost or 0.0 for case in cases)

    def costs(self, cases: Collection[Case]) -> dict[str, list[Value]]:
        return {
            header: [case.cost_parts.get(kind) for case in cases]
            for kind, header in COST_KINDS.items()
            if any(case.cost_parts.get(kind) for case in cases)
        }

    def colour(self, header: str) -> str:
        return next(COST_COLOURS[kind] for kind, name in COST_KINDS.items() if name == header)

    def changes(
        self, before: Case, after: Case, most: int = 6, ignoring: tuple[FacilityKind, int] | None = None
    ) -> list[str]:
        changed: dict[str, list[str]] = {"open": [], "close": [], "run": []}
        for facility in sorted({*before.open, *after.open} - {ignoring[1] if ignoring else None}):
            name = self._names.facilities[facility]
            if facility not in after.open:
                changed["close"].append(name)
                continue
            schedule = self.schedule(after, facility)
            if facility not in before.open:
                changed["open"].append(f"{name} ({schedule})" if schedule else name)
            elif schedule != self.schedule(before, facility):
                changed["run"].append(f"{name} ({schedule or 'throughout'})")
        return [f"{verb} {join_names(names, most)}" for verb, names in changed.items() if names]

    def schedule(self, case: Case, facility: int) -> str:
        periods, of_facility = self._names.periods, set(np.flatnonzero(self._options.facility == facility))
        chosen = [next(iter(of_facility.intersection(options)), None) for options in case.open_by_period]
        phrases, first = [], 0
        for option, run in groupby(chosen):
            last = first + len(list(run)) - 1
            if option is not None:
                size = self._names.sizes[self._options.size[option]]
                is_resized = last + 1 < len(chosen) and chosen[last + 1] is not None
                until = len(chosen) - 1 if is_resized else last  # The next size says when this one ends.
                phrases.append(f"{size} {_span(periods.names, first, until)}".strip() or "open")
            first = last + 1
        return "" if phrases == ["open"] else ", ".join(phrases)

    def case_data(self, case: Case) -> dict[str, Any]:
        is_open = np.zeros(self._options.capacity.shape, bool)
        for period, options in enumerate(case.open_by_period):
            is_open[list(options), period] = True
        bound = case.lower_bound
        data = {
            "status": case.status,
            "cost": case.cost,
            "profit": case.profit,
            "bound": -bound if bound is not None and self.maximises_profit else bound,
            "cost_parts": dict(case.cost_parts),
            "open": open_rows(self._network, is_open),
            "unserved": case_figure(case, "unserved"),
            "reason": case.reason or None,
        }
        return data | {"reached": case.reached} if self.objective_column else data


def _span(periods: tuple[str, ...], first: int, last: int) -> str:
    """Name the periods from `first` to `last`, as in "from 2028". It is "" for all of them."""
    from_start, to_end = first == 0, last == len(periods) - 1
    if from_start and to_end:
        return ""
    if to_end:
        return f"from {periods[first]}"
    if first == last:
        return f"in {periods[first]}"
    return f"through {periods[last]}" if from_start else f"{periods[first]} to {periods[last]}"
