"""The strong formulation with every rule, scaled for HiGHS.

y[i] opens a site, and x[i, j] <= y[i] is the share of customer j's demand that it serves. Shares keep
the rows near 1 whatever the unit of quantity. The objective leaves out what every plan must pay, and
is scaled by how much more a known plan pays. Costs far above that are capped, which keeps the bound
valid and stops a 1e9 typed for "never" from drowning the other digits.
"""

from typing import NamedTuple

import numpy as np

from cflp_xl.model.arrays import Bools, Floats, Ints
from cflp_xl.solvers.highs.model import ConstraintBuilder, LinearModel
from cflp_xl.solvers.kernels.instance import CLOSED, NEGLIGIBLE_QUANTITY, OPEN
from cflp_xl.solvers.single_echelon.base.job import Job

_KNOWN_PLAN = 1e5  # What the known plan costs after scaling.
_CAP = 1e10


class Formulation(NamedTuple):
    """The columns are the sites and then the lanes. A plan costs `offset` + `unit` x the objective."""

    program: LinearModel
    sites: Ints
    customers: Ints
    offset: float
    unit: float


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
    table = ConstraintBuilder()
    table.add(len(instance.demands), (customers, x, 1.0), lower=1, upper=1)
    table.add(rows, (sites, x, demands / instance.capacities[sites]), (y, y, -1.0), upper=0)
    table.add(len(sites), (lanes, x, 1.0), (lanes, sites, -1.0), upper=0)
    _add_site_rules(job, table)
    if rules.min_throughput and (instance.minimums.any() or not split):
        least = np.append(rules.min_throughput, np.zeros(rows - m))
        bound = least[sites] > 0
        shares = demands[bound] / least[sites[bound]]
        table.add(rows, (sites[bound], x[bound], shares), (y, y, -1.0 * (least > 0)), lower=0)
    extra = (costs - job.cheapest[customers]) * demands
    objective = np.concatenate([instance.fixed * (instance.forced != OPEN), extra])
    unit = _unit(objective, None if known_cost is None else known_cost - job.trivial_bound)
    program = _program(job, table, np.minimum(objective / unit, _CAP), whole_lanes=single)
    return Formulation(program, sites, customers, job.trivial_bound, unit)


def covering(job: Job, bottlenecks: list[Bools]) -> LinearModel:
    """A far smaller model, of the sites alone: enough capacity reaches each customer, and each bottleneck."""
    instance, table = job.instance, ConstraintBuilder()
    sites, customers, _ = job.all_lanes()
    shares = np.minimum(instance.capacities[sites] / instance.demands[customers], 1)
    table.add(len(instance.demands), (customers, sites, shares), lower=1 - NEGLIGIBLE_QUANTITY)
    for short in bottlenecks:
        demands = instance.demands[short]
        reached = np.bincount(sites, (instance.demands * short)[customers], len(instance.fixed))
        shares = np.minimum(instance.capacities, reached) / demands.sum()
        table.add(1, (0, np.arange(len(shares)), shares), lower=1 - NEGLIGIBLE_QUANTITY)
    _add_site_rules(job, table)
    return _program(job, table, np.zeros(len(instance.fixed)), whole_lanes=False)


def _add_site_rules(job: Job, table: ConstraintBuilder) -> None:
    instance, y = job.instance, np.arange(len(job.instance.fixed))
    table.add(1, (0, y, instance.capacities / instance.total_demand), lower=1 - NEGLIGIBLE_QUANTITY)
    table.add(1, (0, y[: instance.sites], 1.0), lower=instance.min_sites, upper=instance.max_sites)
    for members, needed in zip(job.problem.rules.rivals().values(), instance.needed, strict=True):
        table.add(1, (0, members, 1.0), lower=float(needed), upper=1)


def _program(job: Job, table: ConstraintBuilder, objective: Floats, *, whole_lanes: bool) -> LinearModel:
    """The model with these rows. Its columns are the sites, and then as many lanes as `objective` has."""
    forced = job.instance.forced
    lane_count = len(objective) - len(forced)
    return LinearModel(
        objective,
        table.build(len(objective)),
        lower=np.concatenate([forced == OPEN, np.zeros(lane_count)]),
        upper=np.concatenate([forced != CLOSED, np.ones(lane_count)]),
        integer=np.concatenate([np.ones(len(forced), bool), np.full(lane_count, whole_lanes)]),
    )


def _unit(objective: Floats, excess: float | None) -> float:
    positive = objective[objective > 0]
    if not len(positive):
        return 1.0
    return float(np.median(positive) if excess is None else max(excess, positive.min())) / _KNOWN_PLAN
