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

_SCALED_PLAN_COST = 1e5  # What the known plan costs after scaling.
_MAX_SCALED_COST = 1e10


class Formulation(NamedTuple):
    """The columns are the sites and then the lanes. A plan costs `offset` + `unit` x the objective."""

    program: LinearModel
    sites: Ints
    customers: Ints
    offset: float
    unit: float


def formulate(job: Job, known_cost: float | None, *, split: bool = False) -> Formulation:
    """The whole problem as a mixed-integer program, scaled by the cost of a known plan if there is one.

    `split` leaves out single sourcing, and also minimum throughput unless the job's instance has it.
    """
    instance, rules = job.instance, job.problem.rules
    site_count, m = len(instance.fixed), instance.sites
    single_source = rules.single_source and not split
    sites, customers, costs = job.all_lanes()
    usable = instance.capacities[sites] > 0
    if single_source:
        usable &= instance.demands[customers] <= instance.capacities[sites] * (1 + NEGLIGIBLE_QUANTITY)
    sites, customers, costs = sites[usable], customers[usable], costs[usable]
    y, x, lanes = np.arange(site_count), site_count + np.arange(len(sites)), np.arange(len(sites))
    demands = instance.demands[customers]
    constraints = ConstraintBuilder()
    constraints.add(len(instance.demands), (customers, x, 1.0), lower=1, upper=1)
    constraints.add(site_count, (sites, x, demands / instance.capacities[sites]), (y, y, -1.0), upper=0)
    constraints.add(len(sites), (lanes, x, 1.0), (lanes, sites, -1.0), upper=0)
    _add_site_rules(job, constraints)
    if rules.min_throughput and (instance.minimums.any() or not split):
        minimums = np.append(rules.min_throughput, np.zeros(site_count - m))
        has_minimum = minimums[sites] > 0
        shares = demands[has_minimum] / minimums[sites[has_minimum]]
        constraints.add(
            site_count, (sites[has_minimum], x[has_minimum], shares), (y, y, -1.0 * (minimums > 0)), lower=0
        )
    extra = (costs - job.cheapest[customers]) * demands
    objective = np.concatenate([instance.fixed * (instance.forced != OPEN), extra])
    unit = _unit(objective, None if known_cost is None else known_cost - job.trivial_bound)
    program = _program(
        job, constraints, np.minimum(objective / unit, _MAX_SCALED_COST), whole_lanes=single_source
    )
    return Formulation(program, sites, customers, job.trivial_bound, unit)


def covering(job: Job, bottlenecks: list[Bools]) -> LinearModel:
    """A much smaller model that has only the sites, for finding any feasible set of them.

    Enough open capacity must reach each customer, and each of the `bottlenecks`, which are sets of customers.
    """
    instance, constraints = job.instance, ConstraintBuilder()
    sites, customers, _ = job.all_lanes()
    shares = np.minimum(instance.capacities[sites] / instance.demands[customers], 1)
    constraints.add(len(instance.demands), (customers, sites, shares), lower=1 - NEGLIGIBLE_QUANTITY)
    for short in bottlenecks:
        demands = instance.demands[short]
        reached = np.bincount(sites, (instance.demands * short)[customers], len(instance.fixed))
        shares = np.minimum(instance.capacities, reached) / demands.sum()
        constraints.add(1, (0, np.arange(len(shares)), shares), lower=1 - NEGLIGIBLE_QUANTITY)
    _add_site_rules(job, constraints)
    return _program(job, constraints, np.zeros(len(instance.fixed)), whole_lanes=False)


def _add_site_rules(job: Job, constraints: ConstraintBuilder) -> None:
    """Add the rows for total capacity, for the number of sites, and for the sizes of each site."""
    instance, y = job.instance, np.arange(len(job.instance.fixed))
    constraints.add(1, (0, y, instance.capacities / instance.total_demand), lower=1 - NEGLIGIBLE_QUANTITY)
    constraints.add(1, (0, y[: instance.sites], 1.0), lower=instance.min_sites, upper=instance.max_sites)
    for members, needed in zip(job.problem.rules.rivals().values(), instance.needed, strict=True):
        constraints.add(1, (0, members, 1.0), lower=float(needed), upper=1)


def _program(
    job: Job, constraints: ConstraintBuilder, objective: Floats, *, whole_lanes: bool
) -> LinearModel:
    """The model with these rows. Its columns are the sites, and then as many lanes as `objective` has."""
    forced = job.instance.forced
    lane_count = len(objective) - len(forced)
    return LinearModel(
        objective,
        constraints.build(len(objective)),
        lower=np.concatenate([forced == OPEN, np.zeros(lane_count)]),
        upper=np.concatenate([forced != CLOSED, np.ones(lane_count)]),
        integer=np.concatenate([np.ones(len(forced), bool), np.full(lane_count, whole_lanes)]),
    )


def _unit(objective: Floats, excess: float | None) -> float:
    """The sum of money that counts as 1 in the scaled objective.

    `excess` is a known plan's cost above the offset.
    """
    positive = objective[objective > 0]
    if not len(positive):
        return 1.0
    return float(np.median(positive) if excess is None else max(excess, positive.min())) / _SCALED_PLAN_COST
