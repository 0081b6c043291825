"""What one more unit of capacity is worth in a network's plan, while the same facilities stay open."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from cflp_xl.analysis.what_ifs.budget import Budget, Job
from cflp_xl.analysis.what_ifs.case import Case
from cflp_xl.model.arrays import Bools, Floats
from cflp_xl.model.network import Change, Plan
from cflp_xl.solvers.general.check.activity import TOLERANCE, Activity


class CapacityValue(NamedTuple):
    """One capacity that the plan fills in some period.

    Attributes:
        table: "Facilities" for a facility's throughput, or "Production".
        facility, product: Whose capacity it is. `product` is None for throughput.
        full_periods: In how many periods it is full.
        value: What one unit more in every period saves or earns, discounted. None if it was not found.
        proven: Whether that is exact.
    """

    table: str
    facility: str
    product: str | None
    full_periods: int
    value: float | None = None
    proven: bool = False


@dataclass(frozen=True)
class CapacityValues:
    """The value of each full capacity, the highest first. None is given for an objective other than money."""

    capacity: tuple[CapacityValue, ...] = ()

    @property
    def proven(self) -> bool:
        """Whether more time could change no figure."""
        return all(capacity.proven for capacity in self.capacity)


def capacity_values(plan: Plan, budget: Budget) -> CapacityValues:
    """Solve again with one unit more of each full capacity. A solver's duals often misprice an increase."""
    network, full = plan.network, list(_full_capacities(plan))
    if not full or network.settings.objective != network.settings.money_objective:
        return CapacityValues()
    from cflp_xl.solvers.general.studies.kept import solve_with_facilities

    solver = partial(solve_with_facilities, is_open=plan.decisions.open)
    jobs = [Job(partial(network.with_changes, _one_more(capacity)), solver=solver) for capacity in full]
    base = Case.of(plan)
    if not base.proven:  # Its flows may not be the best for its facilities.
        jobs.insert(0, Job.of(network, solver=solver))
    cases = budget.run("Valuing capacity", jobs)
    if not base.proven:
        base = cases.pop(0)
    values = []
    for capacity, case in zip(full, cases, strict=True):
        saving = base.above(case)
        value = None if saving is None else max(saving, 0.0)
        values.append(capacity._replace(value=value, proven=base.proven and case.proven))
    return CapacityValues(tuple(sorted(values, key=lambda capacity: -(capacity.value or 0.0))))


def _full_capacities(plan: Plan) -> Iterator[CapacityValue]:
    data, decisions = plan.network.data, plan.decisions
    names, options, processes = data.names, data.options, data.processes

    def is_full(used: Floats, capacity: Floats) -> Bools:
        return used >= capacity * (1 - TOLERANCE)

    activity = Activity(data, decisions)
    full_options = decisions.open & is_full(activity.in_option_unit(activity.departures), options.capacity)
    for facility in np.unique(options.facility[full_options.any(axis=1)]).tolist():
        periods = int(full_options[options.facility == facility].sum())
        yield CapacityValue("Facilities", names.facilities[facility], None, periods)
    full_processes = is_full(decisions.production, processes.capacity) & (decisions.production > 0)
    by_product = np.zeros(data.shape, bool)
    np.logical_or.at(by_product, (processes.facility, processes.product), full_processes)
    for facility, product in np.argwhere(by_product.any(axis=2)).tolist():
        periods = int(by_product[facility, product].sum())
        yield CapacityValue(
            "Production", names.facilities[facility], names.products[product] or None, periods
        )


def _one_more(capacity: CapacityValue) -> Change:
    where = {"From": capacity.facility} | ({"Product": capacity.product} if capacity.product else {})
    return Change(capacity.table, "Capacity", where, plus=1.0)
