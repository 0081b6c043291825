"""Asks HiGHS for any set of sites that keeps the rules, for when the greedy heuristics have found none.

The models have no costs. y[i] opens a site, and x[i, j] <= y[i] is the share of customer j's demand that it
serves. Shares keep the rows near 1 whatever the unit of quantity. Single sourcing is left out.
"""

import numpy as np

from cflp_xl.model.arrays import Bools
from cflp_xl.solvers.clock import Stopped
from cflp_xl.solvers.highs import process
from cflp_xl.solvers.highs.model import ConstraintBuilder, LinearModel, Status
from cflp_xl.solvers.kernels.instance import CLOSED, NEGLIGIBLE_QUANTITY, OPEN
from cflp_xl.solvers.single_echelon.base.job import Job
from cflp_xl.solvers.single_echelon.infeasibility import bottleneck, conflicting_rules_error
from cflp_xl.solvers.single_echelon.kernels.transport.simplex import Incumbent

_MAX_COVERING_ROUNDS = 30  # Each adds one bottleneck to the small model. Then the one with flows is tried.
_SHARE_OF_TIME = 0.95  # The rest is for the exact flows of the sites that HiGHS opens.


def any_plan(job: Job) -> Incumbent:
    """Some plan that keeps the rules on sites. It raises an InfeasibleError if there is proven to be none."""
    bottlenecks: list[Bools] = []
    if not job.instance.minimums.any():  # The covering model knows nothing of minimums.
        for _ in range(_MAX_COVERING_ROUNDS):
            best = _any_sites(job, _covering_rows(job, bottlenecks))
            if best.cost[0] < np.inf:
                return best
            bottlenecks.append(bottleneck(job, best.nodes, best.chosen)[0])
    best = _any_sites(job, *_flow_rows(job))
    if best.cost[0] == np.inf:
        raise Stopped
    return best


def _covering_rows(job: Job, bottlenecks: list[Bools]) -> ConstraintBuilder:
    """The rows of a small model that has only the sites.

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
    return constraints


def _flow_rows(job: Job) -> tuple[ConstraintBuilder, int]:
    """The rows for demand, capacity and minimum throughput, and the number of lanes that they are about."""
    instance, constraints = job.instance, ConstraintBuilder()
    sites, customers, _ = job.all_lanes()
    usable = instance.capacities[sites] > 0
    sites, customers = sites[usable], customers[usable]
    y, lanes = np.arange(len(instance.fixed)), np.arange(len(sites))
    x, demands = len(y) + lanes, instance.demands[customers]
    constraints.add(len(instance.demands), (customers, x, 1.0), lower=1, upper=1)
    constraints.add(len(y), (sites, x, demands / instance.capacities[sites]), (y, y, -1.0), upper=0)
    constraints.add(len(lanes), (lanes, x, 1.0), (lanes, sites, -1.0), upper=0)
    if instance.minimums.any():
        limited = instance.minimums[sites] > 0
        loads = sites[limited], x[limited], demands[limited] / instance.minimums[sites[limited]]
        constraints.add(len(y), loads, (y, y, np.where(instance.minimums > 0, -1.0, 0.0)), lower=0)
    return constraints, len(lanes)


def _any_sites(job: Job, constraints: ConstraintBuilder, lane_count: int = 0) -> Incumbent:
    """Add the rules on sites to these rows, solve them, and evaluate the sites that open."""
    instance, y = job.instance, np.arange(len(job.instance.fixed))
    constraints.add(1, (0, y, instance.capacities / instance.total_demand), lower=1 - NEGLIGIBLE_QUANTITY)
    constraints.add(1, (0, y[: instance.sites], 1.0), lower=instance.min_sites, upper=instance.max_sites)
    for members, needed in zip(job.problem.rules.rivals().values(), instance.needed, strict=True):
        constraints.add(1, (0, members, 1.0), lower=float(needed), upper=1)
    column_count = len(y) + lane_count
    model = LinearModel(
        np.zeros(column_count),
        constraints.build(column_count),
        lower=np.append(instance.forced == OPEN, np.zeros(lane_count)),
        upper=np.append(instance.forced != CLOSED, np.ones(lane_count)),
        integer=np.arange(column_count) < len(y),
    )
    result = process.solve(model, job.clock, seconds=_SHARE_OF_TIME * job.clock.seconds_left)
    if result.values is None:
        raise conflicting_rules_error(job.problem) if result.status is Status.INFEASIBLE else Stopped
    return job.evaluate_sites(np.rint(result.values[: len(y)]).astype(np.uint8))
