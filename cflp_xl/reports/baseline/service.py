"""The measures of service that the summary page sets side by side, before and after."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from cflp_xl.analysis.baseline.business_case import BusinessCase
from cflp_xl.analysis.baseline.service import Deliveries
from cflp_xl.model.wording import number
from cflp_xl.reports.layout.formats import COUNT, SHARE, money_format, round_below, with_unit
from cflp_xl.reports.layout.styles import AMBER, GREEN
from cflp_xl.reports.layout.text import shown

_HIGHER, _LOWER, _NEITHER = 1, -1, 0  # Which way a measure is better.
_LEAST_WITHOUT_DECIMALS = 20


class ServiceRow(NamedTuple):
    """One measure. `before` is None if today's network has no plan."""

    label: str
    before: float | None
    after: float
    number_format: str
    better: int

    @property
    def texts(self) -> tuple[str, str, str]:
        """The label and the two figures, as a sheet shows them."""
        return self.label, shown(self.before, self.number_format), shown(self.after, self.number_format)

    @property
    def colour(self) -> str | None:
        """Green if the figure after is visibly better, and amber if it is visibly worse."""
        _, before, after = self.texts
        if self.before is None or before == after or self.better == _NEITHER:
            return None
        return GREEN if self.better * (self.after - self.before) > 0 else AMBER

    @property
    def data(self) -> dict[str, Any]:
        """The measure as an object for JSON."""
        return {"measure": self.label, "before": self.before, "after": self.after}


def service_rows(case: BusinessCase, period: int) -> list[ServiceRow]:
    """Return the measures for one period. Those of distance need the distance of every delivery."""
    settings, rows = case.network.settings, []
    plans = [case.today, case.best] if case.today else [case.best]
    deliveries = [Deliveries.of(plan, period) for plan in plans]

    def add(label: str, figures: Sequence[float], number_format: str, better: int) -> None:
        """Add a row from a figure for each plan."""
        before = float(figures[0]) if case.today else None
        rows.append(ServiceRow(label, before, float(figures[-1]), number_format, better))

    add("Demand served", [delivered.served for delivered in deliveries], SHARE, _HIGHER)
    if all(delivered.have_distances for delivered in deliveries):
        averages = [delivered.average_distance for delivered in deliveries]
        longest = [delivered.distances.max() for delivered in deliveries]
        has_unit = case.network.data.locations.geographic or "Distance unit" in settings.given
        unit = settings.distance_unit if has_unit else ""
        for distance in _service_distances(settings.service_distance, typical=averages[0]):
            shares = [delivered.within(distance) for delivered in deliveries]
            add(f"Within {number(distance)} {unit}".strip(), shares, SHARE, _HIGHER)
        add(with_unit("Average delivery", unit), averages, _rounding(averages), _LOWER)
        add(with_unit("Longest delivery", unit), longest, _rounding(averages), _LOWER)
    emissions = [plan.accounts.co2[period] for plan in plans]
    if any(emissions):
        add("CO2", emissions, _rounding(emissions), _LOWER)
    add("Facilities open", [plan.facility_open[:, period].sum() for plan in plans], COUNT, _NEITHER)
    return rows


def _rounding(figures: Sequence[float]) -> str:
    """Return a number format that has decimals only if the figures are small."""
    return COUNT if max(figures) >= _LEAST_WITHOUT_DECIMALS else money_format(figures)


def _service_distances(given: float, typical: float) -> list[float]:
    """Return the setting Service distance, or else a round distance below the average, and twice that."""
    if not math.isnan(given):
        return [given, 2 * given]
    return [round_below(typical), 2 * round_below(typical)] if typical > 0 else []
