"""The strong formulation with every rule, scaled for HiGHS.

y[i] opens a site, and x[i, j] <= y[i] is the share of customer j's demand that it serves. Shares keep
the rows near 1 whatever the unit of quantity. The objective leaves out what every plan must pay, and
is scaled by how much more a known plan pays. Costs far above that are capped, which keeps the bound
valid and stops a 1e9 typed for "never" from drowning the other digits.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from cflp_xl.model.arrays import Bools, Floats, Ints
from cflp_xl.solvers.highs.process import Program
from cflp_xl.solvers.kernels.instance import CLOSED, NEGLIGIBLE_QUANTITY, OPEN
from cflp_xl.solvers.single_echelon.base.job import Job

_KNOWN_PLAN = 1e5  # What the known plan costs after scaling.
_CAP = 1e10


class Formulation(NamedTuple):
    """The columns are the sites and then the lanes. A plan costs `offset` + `unit` x the objective."""

    program: Program
    sites: Ints
    customers: Ints
    offset: float
    unit: float


class _Rows:
    def __init__(self) -> None:
        self.entries: list[tuple[np.ndarray, ...]] = []
        self.low: list[float] = []
        self.high: list[float] = []

    def add(
        self, count: int, low: float, high: float, *terms: tuple[ArrayLike, ArrayLike, ArrayLike]
    ) -> None:
        """`count` more rows. Each term has rows, counted from the first new one, columns and values."""
        for rows, columns, values in terms:
            self.entries.append(tuple(np.broadcast_arrays(np.add(rows, len(self.low)), columns, values)))
        self.low += [low] * count
        self.high += [high] * count


def formulate(job: Job, known_cost: float | None, *, split: bool = False) -> Formulation:
    """`split` leaves out single sourcing, and minimum throughput unless the job's instance has it."""
    instance, rules = job.instance, job.problem.rules
    rows, m = len(instance.fixed), instance.sites
    single = rules.single_source and not split
    sites, customers, costs = job.all_lanes()
    usable = instance.capacities[sites] > 0
    if single:
        usable &= instance.demands[customers] <= instance.capacities[sites] * (1 + NEGLIGIBLE_QUANTITY)
    sites, customers, costs = sites[usable], customers[usable], costs[usable]
    y, x, lanes = np.arange(rows), rows + np.arange(len(sites)), np.arange(len(sites))
    demands = instance.demands[customers]
    table = _Rows()
    table.add(len(instance.demands), 1, 1, (customers, x, 1.0))
    table.add(rows, -np.inf, 0, (sites, x, demands / instance.capacities[sites]), (y, y, -1.0))
    table.add(len(sites), -np.inf, 0, (lanes, x, 1.0), (lanes, sites, -1.0))
    _add_site_rules(job, table)
    if rules.min_throughput and (instance.minimums.any() or not split):
        least = np.append(rules.min_throughput, np.zeros(rows - m))
        bound = least[sites] > 0
        shares = demands[bound] / least[sites[bound]]
        table.add(rows, 0, np.inf, (sites[bound], x[bound], shares), (y, y, -1.0 * (least > 0)))
    extra = (costs - job.cheapest[customers]) * demands
    objective = np.concatenate([instance.fixed * (instance.forced != OPEN), extra])
    unit = _unit(objective, None if known_cost is None else known_cost - job.trivial_bound)
    program = _program(job, table, np.minimum(objective / unit, _CAP), single)
    return Formulation(program, sites, customers, job.trivial_bound, unit)


def covering(job: Job, bottlenecks: list[Bools]) -> Program:
    """A far smaller model, of the sites alone: enough capacity reaches each customer, and each bottleneck."""
    instance, table = job.instance, _Rows()
    sites, customers, _ = job.all_lanes()
    shares = np.minimum(instance.capacities[sites] / instance.demands[customers], 1)
    table.add(len(instance.demands), 1 - NEGLIGIBLE_QUANTITY, np.inf, (customers, sites, shares))
    for short in bottlenecks:
        demands = instance.demands[short]
        reached = np.bincount(sites, (instance.demands * short)[customers], len(instance.fixed))
        shares = np.minimum(instance.capacities, reached) / demands.sum()
        table.add(1, 1 - NEGLIGIBLE_QUANTITY, np.inf, (0, np.arange(len(shares)), shares))
    _add_site_rules(job, table)
    return _program(job, table, np.zeros(len(instance.fixed)), False)


def _add_site_rules(job: Job, table: _Rows) -> None:
    instance, y = job.instance, np.arange(len(job.instance.fixed))
    table.add(1, 1 - NEGLIGIBLE_QUANTITY, np.inf, (0, y, instance.capacities / instance.total_demand))
    table.add(1, instance.min_sites, instance.max_sites, (0, y[: instance.sites], 1.0))
    for members, needed in zip(job.problem.rules.rivals().values(), instance.needed, strict=True):
        table.add(1, float(needed), 1, (0, members, 1.0))


def _program(job: Job, table: _Rows, objective: Floats, whole_lanes: bool) -> Program:
    forced = job.instance.forced
    lanes = len(objective) - len(forced)
    rows, columns, values = (np.concatenate(part) for part in zip(*table.entries, strict=True))
    return Program(
        objective,
        rows,
        columns,
        values,
        low=np.array(table.low, float),
        high=np.array(table.high, float),
        lower=np.concatenate([forced == OPEN, np.zeros(lanes)]),
        upper=np.concatenate([forced != CLOSED, np.ones(lanes)]),
        whole=np.concatenate([np.ones(len(forced), np.uint8), np.full(lanes, whole_lanes, np.uint8)]),
    )


def _unit(objective: Floats, excess: float | None) -> float:
    positive = objective[objective > 0]
    if not len(positive):
        return 1.0
    return float(np.median(positive) if excess is None else max(excess, positive.min())) / _KNOWN_PLAN
