"""Plans that send each customer whole to one of a set of open sites."""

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

_MARGINS = np.array([0, 0.04, 0.1, 0.3, 1, 3, 10])  # Of the mean demand.
_LANES_A_SITE = 12  # That annealing may move customers to.


class Plan(NamedTuple):
    cost: float
    chosen: Array
    homes: Ints  # Each customer's lane.


def plan_with(model: SourcingModel, chosen: Array, homes: Ints) -> Plan | None:
    """The plan on these lanes, unless it leaves out a customer or puts a load past a limit."""
    if len(homes) < len(model.demands):
        return None
    loads = np.bincount(model.sites[homes], model.demands, len(chosen))
    if (loads > model.capacities * chosen).any() or (loads < model.minimums * chosen).any():
        return None
    return Plan(
        float(model.fixed[chosen > 0].sum() + (model.costs[homes] * model.demands).sum()), chosen, homes
    )


def combined(model: SourcingModel, start: Plan, one: Plan, other: Plan) -> Plan | None:
    """The changes that two plans make to `start`, together, if they still make a plan."""
    chosen = np.where(other.chosen != start.chosen, other.chosen, one.chosen)
    return plan_with(model, chosen, np.where(other.homes != start.homes, other.homes, one.homes))


def near(
    job: Job, model: SourcingModel, chosen: Array, cutoff: float, effort: float, seed: int
) -> Plan | None:
    """A plan with these sites; or until one is found, with sites that leave ever more margin at each."""
    instance, narrower = job.instance, copy(job)
    for margin in _MARGINS * np.random.default_rng(seed).uniform(0.6, 1.5) * instance.demands.mean():
        room = np.clip(0.4 * (instance.capacities - instance.minimums), 0.0, margin)
        narrower.instance = instance._replace(
            capacities=instance.capacities - room * (instance.capacities < instance.total_demand),
            minimums=instance.minimums + room * (instance.minimums > 0),
        )
        guide = repair_selection(narrower, chosen, 10)
        if guide and not np.array_equal(guide.chosen, chosen):  # Mending adds a site where a swap may do.
            search = Search(narrower.instance, guide, job.clock.unreported(), None)
            search.walk_from(guide.chosen)
            guide = search.best
        if not guide or guide.cost[0] >= cutoff:
            break
        if plan := annealed(job, model, guide, effort, seed):
            return plan
    return None


def annealed(job: Job, model: SourcingModel, guide: Incumbent, effort: float, seed: int) -> Plan | None:
    """A good plan near one for split demand, if one is found. Every third seed tries twice the lanes."""
    chosen, rents = guide.chosen, guide.nodes["price"][: len(guide.chosen)]
    lanes = np.flatnonzero(chosen[model.sites])
    lanes = lanes[model.demands[model.customers[lanes]] <= model.capacities[model.sites[lanes]]]
    sites, customers = model.sites[lanes], model.customers[lanes]
    asked = model.costs[lanes] + rents[sites]
    homes = best_of_each(customers, np.where(sites == _main_sites(job, guide)[customers], np.inf, -asked))
    if len(homes) < len(model.demands):
        return None
    rounded = plan_with(model, chosen, lanes[homes])
    if len(homes) == len(lanes) or (rounded and rounded.cost <= guide.cost[0] + 1e-12 * abs(rounded.cost)):
        return rounded
    regrets, opened = np.maximum(asked - asked[homes][customers], 0), int(chosen.sum())
    regrets[homes] = np.inf
    wholes, most = regrets * model.demands[customers], max(_LANES_A_SITE * opened, len(homes) // 2)
    others = np.union1d(*(_least(values, most * (1 + (seed % 3 == 2))) for values in (regrets, wholes)))
    felt = np.sort(wholes[others][wholes[others] > 0])
    heat = 0.7 * float(felt[min(3 * opened, len(felt) // 2)]) if len(felt) else 1.0
    offered = lanes[np.union1d(others, homes[customers[others]])]
    offered = offered[np.argsort(model.sites[offered], kind="stable")]
    plan = _assignment(model, chosen, offered, lanes[homes], np.abs(rents) + 3 * heat / model.demands.mean())
    best, luck = plan.homes.copy(), np.random.default_rng(0).exponential(size=RANDOM_TABLE_SIZE)
    if not anneal(plan, luck, seed, 1 + int(effort * len(offered)), heat, best, job.clock.stop):
        return None
    return plan_with(model, chosen, np.where(best < 0, lanes[homes], offered[best]))


def _main_sites(job: Job, guide: Incumbent) -> Ints:
    """For each customer, the site that ships it most."""
    sites, customers, amounts = job.lanes(guide.nodes)
    order = np.lexsort((amounts, customers))
    return sites[order[np.searchsorted(customers[order], np.arange(len(job.served)), "right") - 1]]


def _least(values: Floats, count: int) -> Ints:
    """The places of the `count` least finite values."""
    edge = np.partition(values, count)[count] if count < len(values) else np.inf
    places = np.flatnonzero((values <= edge) & (values < np.inf))
    return places[np.argsort(values[places], kind="stable")[:count]]


def _assignment(
    model: SourcingModel, chosen: Array, offered: Ints, homes: Ints, prices: Floats
) -> Assignment:
    """A customer to whom no lane is `offered` stays at home, and has -1 for it."""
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
