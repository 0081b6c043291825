"""Raises the bound by primal and dual steps in turn: the method of Chambolle and Pock.

Beside the prices it keeps a plan in fractions: how far each site is open, y[i], and the share x[i, j] of
each customer that the site serves when it is. With p[i, j] = v[j] - c[i, j], one step is

    x[i, j] += (p[i, j] - rent[i]) / 2 step[j]    held in [0, 1]; the rent makes the load fit the site
    y[i]    -= gain[i] net[i]                     held in [0, 1]; count prices keep the limits on counts
    v[j]    += step[j] (1 - 2 served[j] + served[j] before),    served[j] = sum y[i] x[i, j]

A customer's step is in proportion to its premium, which is its price above its cheapest lane: so a remote
village and a city converge alike. A site's gain is as large as its customers' steps leave stable. The
plan tends to the optimum of the linear programme, so unlike `subgradient` it does not profit from the cover.
"""

from typing import NamedTuple

import numpy as np

from cflp_xl.solvers.kernels.counts import keep_limits
from cflp_xl.solvers.kernels.instance import FREE, Instance
from cflp_xl.solvers.kernels.jit import Array, copy, fill, inline, is_raised, kernel, signed, vector
from cflp_xl.solvers.single_echelon.kernels.bounds.cores import Cores, price_site
from cflp_xl.solvers.single_echelon.kernels.bounds.relaxation import (
    Relaxation,
    evaluate,
    live_sites,
    revenue,
    set_nets,
)
from cflp_xl.solvers.single_echelon.kernels.bounds.subgradient import Ascent, Effort

_CAUTION = 1.15  # The gains are this many times smaller than seems stable, and less after a swing.
_MAX_RESIDUAL = 1e-3  # With a larger residual, prices may outrun the cores, so those are renewed.
_BREAK_EVEN = 0.25  # A lane breaks even if its profit is within this share of a step of the rent.
_MAX_NEWTON_STEPS = 20


class PrimalDual(NamedTuple):
    """The step lengths and working arrays of the primal-dual method."""

    cheapest: Array  # By customer, as are the next six: the cost of its cheapest lane.
    lowest: Array  # The lowest price. Only a minimum throughput can take it below the cheapest lane.
    steps: Array  # The length of the step on its price.
    rates: Array  # The length of the step on its shares: half the inverse of that on its price.
    crowding: Array  # The step on its price, times the number of sites that respond to it.
    served: Array  # The share of its demand that the fractional plan serves.
    before: Array  # The same, one step earlier. Between laps it is scratch space.
    core_rates: Array  # The rates of the customers in the current site's core.
    rents: Array  # By site, as are the next two.
    gains: Array  # The length of the step on y.
    aims: Array  # The next y, before it is clipped to [0, 1].


def new_primal_dual(instance: Instance) -> PrimalDual:
    """Allocate the method's arrays for the instance."""
    m, n = len(instance.fixed), len(instance.demands)
    cheapest = instance.nearest_costs[instance.starts[:-1]]
    lowest = cheapest - (1e200 if instance.minimums.any() else 0.0)
    steps, rates, crowding, served, before = np.zeros((5, n))
    core_rates = np.zeros(n + 8)  # With room for a core's padding.
    rents, gains, aims = np.zeros((3, m))
    return PrimalDual(
        cheapest, lowest, steps, rates, crowding, served, before, core_rates, rents, gains, aims
    )


@vector
def _load_at(cores: Cores, rates: Array, i: int, rent: float) -> tuple[float, float]:
    """Return the site's load after a step under this rent, and how fast the load falls as the rent rises."""
    site, load, slope = cores.sites[i], 0.0, 0.0
    shares, demands = cores.shares[site.first : site.end], cores.demands[site.first : site.end]
    profits = cores.profits
    for k in range(len(shares)):
        share, demand, rate = shares[k] + rates[k] * (profits[k] - rent), demands[k], rates[k]
        held = share if share > 0 else 0.0
        held = held if held < 1 else 1.0
        load += demand * held
        slope += demand * rate if held == share else 0.0
    return load, slope


@vector
def _move_shares(cores: Cores, rates: Array, i: int, rent: float) -> tuple[float, float]:
    """Update the site's shares. Returns what it could earn beyond the rent, and what it does earn."""
    site, surplus, earned = cores.sites[i], 0.0, 0.0
    shares, demands = cores.shares[site.first : site.end], cores.demands[site.first : site.end]
    profits = cores.profits
    for k in range(len(shares)):
        profit, demand = profits[k], demands[k]
        share = shares[k] + rates[k] * (profit - rent)
        share = share if share > 0 else 0.0
        shares[k] = share = share if share < 1 else 1.0
        surplus += demand * (profit - rent if profit > rent else 0.0)
        earned += demand * share * profit
    return surplus, earned


@inline
def _step_on_shares(
    cores: Cores, method: PrimalDual, prices: Array, i: int, minimum: float, capacity: float, binds: bool
) -> float:
    """Take one step on a site's shares, and return what they then earn.

    If its limits may bind, the rent that keeps the load within them is found by Newton's method.
    """
    site, rates, rent = cores.sites[i], method.core_rates, method.rents[i]
    customers, costs = cores.customers[site.first : site.end], cores.costs[site.first : site.end]
    for k in range(len(costs)):
        cores.profits[k], rates[k] = prices[customers[k]] - costs[k], method.rates[customers[k]]
    below, above, max_move = -np.inf, np.inf, 0.5 / rates[0] if len(costs) else 0.0
    for _ in range(_MAX_NEWTON_STEPS):
        if not binds:
            break
        load, slope = _load_at(cores, rates, i, rent)
        if rent > 0:
            wanted = capacity
        elif rent < 0:
            wanted = minimum
        else:
            wanted = min(max(load, minimum), capacity)
        excess = load - wanted
        if excess == 0:
            break
        if excess > 0:
            below = rent
        else:
            above = rent
        move = min(max(excess / slope, -max_move), max_move)
        guess = rent + move if rent * (rent + move) >= 0 else 0.0  # It stops at 0 before changing sign.
        max_move *= 3
        rent = (
            guess
            if below < guess < above
            else 0.5 * (max(below, rent - max_move) + min(above, rent + max_move))
        )
        if abs(excess) < 0.02 * wanted and slope > 0:
            break
    surplus, earned = _move_shares(cores, rates, i, rent)
    site.earned, method.rents[i] = surplus + rent * (capacity if rent > 0 else minimum), rent
    return earned


@inline
def _start_shares(cores: Cores, method: PrimalDual, prices: Array, i: int) -> None:
    """Set the site's shares to 1 on profitable lanes, 0 on others, and in between where they break even."""
    site = cores.sites[i]
    method.rents[i] = site.rent
    for k in range(site.first, site.end):
        j = cores.customers[k]
        lead = (prices[j] - cores.costs[k] - site.rent) * method.rates[j]
        cores.shares[k] = min(max(0.5 + lead / _BREAK_EVEN, 0.0), 1.0)


@inline
def _serve(cores: Cores, served: Array, i: int, openness: float) -> None:
    """Add what the site serves, at this openness, to each customer's total."""
    site = cores.sites[i]
    for k in range(site.first, site.end):
        served[cores.customers[k]] += openness * cores.shares[k]


@kernel
def _start_plan(relaxation: Relaxation, method: PrimalDual, prices: Array, openness: Array) -> None:
    """Set first shares that suit the prices. Lanes that just break even make up what each customer lacks."""
    cores, served, breaking_even = relaxation.cores, method.served, method.before
    for sweep in range(3):
        for i in live_sites(relaxation):
            if openness[i] > 0 and sweep == 0:
                _start_shares(cores, method, prices, signed(i))
            elif openness[i] > 0:
                for k in range(cores.sites[i].first, cores.sites[i].end):
                    j = cores.customers[k]
                    if 0 < cores.shares[k] < 1:
                        cores.shares[k] = min(
                            max(cores.shares[k] + (1 - served[j]) / breaking_even[j], 0.0), 1.0
                        )
        fill(served, 0.0)
        fill(breaking_even, 0.0)
        for i in live_sites(relaxation):
            if openness[i] > 0:
                for k in range(cores.sites[i].first, cores.sites[i].end):
                    served[cores.customers[k]] += openness[i] * cores.shares[k]
                    breaking_even[cores.customers[k]] += openness[i] if 0 < cores.shares[k] < 1 else 0.0


@inline
def _set_steps(method: PrimalDual, prices: Array, pace: float, premium: float) -> None:
    """Set each customer's step, mostly in proportion to its own premium and partly to the usual `premium`."""
    for j in range(len(method.steps)):
        own_premium = max(abs(prices[j] - method.cheapest[j]), 0.1 * premium)
        step = pace * (0.8 * own_premium + 0.2 * premium)
        method.steps[j], method.rates[j] = step, 0.5 / step


@inline
def _is_nearly_open(relaxation: Relaxation, i: int, margin: float) -> bool:
    """Return whether a closed site is so near to opening that each step should look at it."""
    site = relaxation.cores.sites[i]
    return site.net <= margin * (site.earned + site.net)


@kernel
def _set_gains(
    instance: Instance,
    relaxation: Relaxation,
    method: PrimalDual,
    ascent: Ascent,
    pace: float,
    premium: float,
    caution: float,
) -> None:
    """Set each site's gain, the length of its step, as large as stays stable.

    That is the inverse of its response: how far its earnings change when its customers' prices each take a
    step.
    """
    cores, crowding, prices = relaxation.cores, method.crowding, ascent.trial
    sharing = method.before
    fill(crowding, 0.0)
    fill(sharing, 0.0)
    for i in live_sites(relaxation):
        openness, free = ascent.openness[i], relaxation.decided[i] == FREE
        if openness > 0:
            for k in range(cores.sites[i].first, cores.sites[i].end):  # Multiplying is faster than branching.
                crowding[cores.customers[k]] += free * (cores.shares[k] > 0)
                sharing[cores.customers[k]] += openness * (cores.shares[k] > 0)
    for j in range(len(crowding)):
        crowding[j] = method.steps[j] * (max(crowding[j], 1.0) + 1)
        method.rates[j] /= max(1.0, 0.55 * caution * sharing[j])
    for i in live_sites(relaxation):
        site, capacity = cores.sites[i], instance.capacities[i]
        response = 4 * pace * site.earned
        if relaxation.decided[i] == FREE and (
            ascent.openness[i] > 0 or _is_nearly_open(relaxation, i, margin=0.3)
        ):
            response = 0.0
            for k in range(site.first, site.end):  # Multiplying is faster than branching here too.
                j = cores.customers[k]
                serves = prices[j] - cores.costs[k] >= site.rent - 0.1 * method.steps[j]
                response += serves * min(cores.demands[k], capacity) * crowding[j]
        min_response = 0.3 * pace * premium * min(capacity if capacity > 0 else np.inf, ascent.usual_load)
        method.gains[i] = 1 / (caution * max(response, min_response))


@vector
def _move_prices(instance: Instance, method: PrimalDual, prices: Array) -> float:
    """Take one step on the prices. Returns the residual: the unserved shares squared, by demand and step."""
    residual, served, before, steps = 0.0, method.served, method.before, method.steps
    for j in range(len(served)):
        price, lowest = prices[j] + steps[j] * (1 - 2 * served[j] + before[j]), method.lowest[j]
        unserved = 1 - served[j] if price > lowest else 0.0
        prices[j] = price if price > lowest else lowest
        residual += instance.demands[j] * steps[j] * unserved * unserved
    return residual


@kernel
def _step(
    instance: Instance, relaxation: Relaxation, method: PrimalDual, ascent: Ascent, margin: float
) -> tuple[float, float]:
    """Take one step on the shares, the openness and the prices.

    Returns the cost of the fractional plan, with unserved demand charged at its price, and the residual.
    """
    cores, openness, prices = relaxation.cores, ascent.openness, ascent.trial
    count_prices, cost = prices[len(instance.demands) :], revenue(instance.demands, prices)[0]
    for i in live_sites(relaxation):
        minimum, capacity = instance.minimums[i], instance.capacities[i]
        if openness[i] > 0:
            binds = minimum > 0 or capacity < instance.total_demand
            earned = _step_on_shares(cores, method, prices, signed(i), minimum, capacity, binds)
            cost += openness[i] * (instance.fixed[i] - earned)
        elif _is_nearly_open(relaxation, i, margin):
            price_site(cores, prices, signed(i), minimum, capacity)
    set_nets(instance, relaxation, count_prices)
    for i in live_sites(relaxation):
        method.aims[i] = openness[i] - method.gains[i] * cores.sites[i].net
    for _ in range(2):
        keep_limits(relaxation.counts, count_prices, method.aims, method.gains)
    copy(method.served, method.before)
    fill(method.served, 0.0)
    for i in live_sites(relaxation):
        aim = min(method.aims[i], 1.0) if relaxation.decided[i] == FREE else 1.0
        if aim > 0:
            if openness[i] == 0:
                _start_shares(cores, method, prices, signed(i))
            _serve(cores, method.served, signed(i), aim)
        openness[i] = max(aim, 0.0)
    return cost, _move_prices(instance, method, prices)


@kernel
def ascend_primal_dual(
    instance: Instance,
    relaxation: Relaxation,
    method: PrimalDual,
    ascent: Ascent,
    cutoff: float,
    effort: Effort,
    stop: Array,
) -> tuple[float, float]:
    """Improve `ascent.prices` and `ascent.openness` until the bound reaches `cutoff`, or is unlikely to.

    Returns the proven bound, and an estimate of the level that more steps would reach. The relaxation is left
    at its solution for the prices.
    """
    prices, pace, caution, residual, hope = ascent.trial, effort.pace, _CAUTION, 0.0, np.inf
    copy(ascent.prices, prices)
    proven = value = cost = evaluate(instance, relaxation, prices, proving=True)
    for lap in range(1, effort.patience + 1):
        if proven >= cutoff:
            break
        _set_steps(method, prices, pace, effort.premium)
        if hope == np.inf:  # The first lap, or the first after a restart.
            _start_plan(relaxation, method, prices, ascent.openness)
        _set_gains(instance, relaxation, method, ascent, pace, effort.premium, caution)
        step_worth = revenue(instance.demands, method.steps)[0]
        for _ in range(effort.steps):
            cost, residual = _step(
                instance, relaxation, method, ascent, 0.01 + np.sqrt(residual / step_worth)
            )
        value = evaluate(instance, relaxation, prices, proving=False)
        # `hope` estimates how much higher the bound could still go.
        last_hope, hope = hope, max(cost - value, 0.0) + 2 * residual
        caution = min(1.5 * caution, 8.0) if hope > last_hope else max(caution / 1.1, _CAUTION)
        if value < proven - 2 * step_worth:  # It has run away, so it goes back and takes shorter steps.
            copy(ascent.prices, prices)
            value = cost = evaluate(instance, relaxation, prices, proving=True)
            pace, hope = 0.5 * pace, np.inf
        is_last = lap == effort.patience or is_raised(stop)
        proof_is_due = is_last or lap % effort.proofs == 0 or residual > _MAX_RESIDUAL * step_worth
        if proof_is_due or hope <= effort.progress * (cutoff - value) or value >= cutoff:
            on_cores, value = value, evaluate(instance, relaxation, prices, proving=True)
            if value > proven:
                proven = value
                copy(prices, ascent.prices)
            if is_last or hope + on_cores - value <= effort.progress * (cutoff - value):
                break
    if proven - value > 0.5 * (cutoff - proven) > 0:  # The last prices are a poor start for what follows.
        evaluate(instance, relaxation, ascent.prices, proving=True)
    else:
        copy(prices, ascent.prices)
    return proven, max(proven, 0.5 * (value + cost))
