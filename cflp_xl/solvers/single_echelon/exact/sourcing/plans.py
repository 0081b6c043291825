"""Single-sourced plans, and making them from plans for split demand by simulated annealing."""

from copy import copy
from typing import NamedTuple

import numpy as np

from cflp_xl.model.arrays import Floats, Ints
from cflp_xl.solvers.kernels.jit import Array
from cflp_xl.solvers.single_echelon.base.job import Job
from cflp_xl.solvers.single_echelon.base.lanes import best_of_each
from cflp_xl.solvers.single_echelon.base.repair import repair_selection
from cflp_xl.solvers.single_echelon.exact.search import Search
from cflp_xl.solvers.single_echelon.kernels.sourcing.annealing import RANDOM_TABLE_SIZE, Assignment, anneal
from cflp_xl.solvers.single_echelon.kernels.sourcing.narrowing import SourcingModel
from cflp_xl.solvers.single_echelon.kernels.transport.simplex import Incumbent

_MARGINS = np.array([0, 0.04, 0.1, 0.3, 1, 3, 10])  # Spare room to leave, as multiples of the mean demand.
_LANES_PER_SITE = 12  # Annealing is offered about this many other lanes for each open site.


class Plan(NamedTuple):
    """A plan that serves each customer whole from one of the `chosen` sites."""

    cost: float
    chosen: Array
    homes: Ints  # Each customer's lane.


def plan_on_lanes(model: SourcingModel, chosen: Array, homes: Ints) -> Plan | None:
    """The plan on these lanes, unless it leaves out a customer or puts a load past a limit."""
    if len(homes) < len(model.demands):
        return None
    loads = np.bincount(model.sites[homes], model.demands, len(chosen))
    if (loads > model.capacities * chosen).any() or (loads < model.minimums * chosen).any():
        return None
    return Plan(
        float(model.fixed[chosen > 0].sum() + (model.costs[homes] * model.demands).sum()), chosen, homes
    )


def combined(model: SourcingModel, start: Plan, first: Plan, second: Plan) -> Plan | None:
    """The plan with the changes that both `first` and `second` make to `start`, or None if that is
    infeasible.
    """
    chosen = np.where(second.chosen != start.chosen, second.chosen, first.chosen)
    return plan_on_lanes(model, chosen, np.where(second.homes != start.homes, second.homes, first.homes))


def plan_near(
    job: Job, model: SourcingModel, chosen: Array, cutoff: float, effort: float, seed: int
) -> Plan | None:
    """A plan with the chosen sites or similar ones, if one is found below `cutoff`.

    Until one is found, the guide is solved again with ever more spare room at each site, which makes it
    easier to round.
    """
    instance, narrower = job.instance, copy(job)
    for margin in _MARGINS * np.random.default_rng(seed).uniform(0.6, 1.5) * instance.demands.mean():
        room = np.clip(0.4 * (instance.capacities - instance.minimums), 0.0, margin)
        narrower.instance = instance._replace(
            capacities=instance.capacities - np.where(instance.capacities < instance.total_demand, room, 0.0),
            minimums=instance.minimums + np.where(instance.minimums > 0, room, 0.0),
        )
        guide = repair_selection(narrower, chosen, tries=10)
        if guide and not np.array_equal(guide.chosen, chosen):  # Repair adds a site where a swap may do.
            search = Search(narrower.instance, guide, job.clock.unreported(), pool=None)
            search.walk_from(guide.chosen)
            guide = search.best
        if not guide or guide.cost[0] >= cutoff:
            break
        if plan := annealed(job, model, guide, effort, seed):
            return plan
    return None


def annealed(job: Job, model: SourcingModel, guide: Incumbent, effort: float, seed: int) -> Plan | None:
    """Round the guide to whole customers and improve that by annealing. None if no feasible plan is found.

    Annealing is offered the lanes of least regret, which is a lane's cost above that of its customer's home,
    at the guide's site prices. Every third seed offers twice as many.
    """
    chosen, site_prices = guide.chosen, guide.nodes["price"][: len(guide.chosen)]
    lanes = np.flatnonzero(chosen[model.sites])
    lanes = lanes[model.demands[model.customers[lanes]] <= model.capacities[model.sites[lanes]]]
    sites, customers = model.sites[lanes], model.customers[lanes]
    priced_costs = model.costs[lanes] + site_prices[sites]
    homes = best_of_each(
        customers, np.where(sites == _main_sites(job, guide)[customers], np.inf, -priced_costs)
    )
    if len(homes) < len(model.demands):
        return None
    rounded = plan_on_lanes(model, chosen, lanes[homes])
    if len(homes) == len(lanes) or (rounded and rounded.cost <= guide.cost[0] + 1e-12 * abs(rounded.cost)):
        return rounded
    regrets, opened = np.maximum(priced_costs - priced_costs[homes][customers], 0), int(chosen.sum())
    regrets[homes] = np.inf
    total_regrets = regrets * model.demands[customers]
    lane_count = max(_LANES_PER_SITE * opened, len(homes) // 2)
    if seed % 3 == 2:
        lane_count *= 2
    others = np.union1d(_smallest(regrets, lane_count), _smallest(total_regrets, lane_count))
    positive_regrets = np.sort(total_regrets[others][total_regrets[others] > 0])
    temperature = (
        0.7 * float(positive_regrets[min(3 * opened, len(positive_regrets) // 2)])
        if len(positive_regrets)
        else 1.0
    )
    offered = lanes[np.union1d(others, homes[customers[others]])]
    offered = offered[np.argsort(model.sites[offered], kind="stable")]
    plan = _assignment(
        model, chosen, offered, lanes[homes], np.abs(site_prices) + 3 * temperature / model.demands.mean()
    )
    best, random_table = plan.homes.copy(), np.random.default_rng(0).exponential(size=RANDOM_TABLE_SIZE)
    if not anneal(
        plan, random_table, seed, 1 + int(effort * len(offered)), temperature, best, job.clock.stop
    ):
        return None
    return plan_on_lanes(model, chosen, np.where(best < 0, lanes[homes], offered[best]))


def _main_sites(job: Job, guide: Incumbent) -> Ints:
    """For each customer, the site that ships it most."""
    sites, customers, amounts = job.lanes(guide.nodes)
    order = np.lexsort((amounts, customers))
    return sites[order[np.searchsorted(customers[order], np.arange(len(job.served)), "right") - 1]]


def _smallest(values: Floats, count: int) -> Ints:
    """The indices of the `count` smallest finite values."""
    edge = np.partition(values, count)[count] if count < len(values) else np.inf
    places = np.flatnonzero((values <= edge) & (values < np.inf))
    return places[np.argsort(values[places], kind="stable")[:count]]


def _assignment(
    model: SourcingModel, chosen: Array, offered: Ints, homes: Ints, prices: Floats
) -> Assignment:
    """The annealing kernel's input.

    A customer to whom no lane is `offered` stays at home, and has -1 for it.
    """
    sites, customers = model.sites[offered].astype(np.int64), model.customers[offered].astype(np.int64)
    places, used = np.full(len(homes), -1), np.flatnonzero(offered == homes[customers])
    places[customers[used]] = used
    return Assignment(
        starts=np.searchsorted(sites, np.arange(len(chosen) + 1)),
        sites=sites,
        customers=customers,
        costs=model.costs[offered] * model.demands[customers],
        demands=model.demands,
        minimums=np.where(model.minimums * chosen > 0, model.minimums, -np.inf),
        capacities=model.capacities,
        homes=places,
        loads=np.bincount(model.sites[homes], model.demands, len(chosen)),
        prices=prices,
    )
