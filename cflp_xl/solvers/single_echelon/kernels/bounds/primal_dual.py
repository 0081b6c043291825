"""Raising the bound by primal and dual steps in turn, after Chambolle and Pock.

Beside the prices it keeps a plan in fractions: how far each site is open, y[i], and the share x[i, j] of
each customer that the site serves when it is. With p[i, j] = v[j] - c[i, j], one step is

    x[i, j] += (p[i, j] - toll[i]) / 2 step[j]    held in [0, 1]; the toll makes the load fit the site
    y[i]    -= gain[i] net[i]                     held in [0, 1]; the levies keep the limits on counts
    v[j]    += step[j] (1 - 2 served[j] + served[j] before),    served[j] = sum y[i] x[i, j]

A customer's step is in proportion to its premium, which is its price above its cheapest lane: so a remote
village and a city converge alike. A site's gain is as large as its customers' steps leave stable. The
plan tends to the optimum of the linear programme, so unlike `ascent` this does not profit from the cover.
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

_CAUTION = 1.15  # The gains are this many times smaller than seems stable, and smaller yet after a swing.
_RESTLESS = 1e-3  # With more unrest, prices may be outrunning the cores, which are then renewed at once.
_EVEN = 0.25  # A lane breaks even if its profit is within this share of a step of the rent.


class Saddle(NamedTuple):
    cheapest: Array  # By customer, as are the next six.
    lowest: Array  # Of a price. Only a minimum can take it below the cheapest lane.
    steps: Array
    rates: Array  # Of the shares: half the inverse of the step.
    crowding: Array  # The step, times the number of sites that answer to it.
    served: Array
    before: Array
    core_rates: Array  # Of the core in hand.
    tolls: Array  # By site, as are the next two.
    gains: Array
    aims: Array  # The next y, before it is held in [0, 1].


def new_saddle(instance: Instance) -> Saddle:
    m, n = len(instance.fixed), len(instance.demands)
    cheapest = instance.nearest_costs[instance.starts[:-1]]
    lowest = cheapest - (1e200 if instance.minimums.any() else 0.0)
    return Saddle._make([cheapest, lowest, *np.zeros((5, n)), np.zeros(n + 8), *np.zeros((3, m))])


@vector
def _load_at(cores: Cores, rates: Array, i: int, toll: float) -> tuple[float, float]:
    """The load after a step under this toll, and how fast it falls as the toll rises."""
    site, load, slope = cores.sites[i], 0.0, 0.0
    shares, demands = cores.shares[site.first : site.end], cores.demands[site.first : site.end]
    profits = cores.profits
    for k in range(len(shares)):
        share, demand, rate = shares[k] + rates[k] * (profits[k] - toll), demands[k], rates[k]
        held = share if share > 0 else 0.0
        held = held if held < 1 else 1.0
        load += demand * held
        slope += demand * rate if held == share else 0.0
    return load, slope


@vector
def _move_shares(cores: Cores, rates: Array, i: int, toll: float) -> tuple[float, float]:
    """Gives what the site could earn beyond the toll, and what it does earn with its new shares."""
    site, surplus, earned = cores.sites[i], 0.0, 0.0
    shares, demands = cores.shares[site.first : site.end], cores.demands[site.first : site.end]
    profits = cores.profits
    for k in range(len(shares)):
        profit, demand = profits[k], demands[k]
        share = shares[k] + rates[k] * (profit - toll)
        share = share if share > 0 else 0.0
        shares[k] = share = share if share < 1 else 1.0
        surplus += demand * (profit - toll if profit > toll else 0.0)
        earned += demand * share * profit
    return surplus, earned


@inline
def _share_out(
    cores: Cores, saddle: Saddle, prices: Array, i: int, least: float, most: float, binds: bool
) -> float:
    """One step on a site's shares, with its toll by Newton's method. Gives what the shares earn."""
    site, rates, toll = cores.sites[i], saddle.core_rates, saddle.tolls[i]
    customers, costs = cores.customers[site.first : site.end], cores.costs[site.first : site.end]
    for k in range(len(costs)):
        cores.profits[k], rates[k] = prices[customers[k]] - costs[k], saddle.rates[customers[k]]
    below, above, reach = -np.inf, np.inf, 0.5 / rates[0] if len(costs) else 0.0
    for _ in range(20 if binds else 0):
        load, slope = _load_at(cores, rates, i, toll)
        wanted = most if toll > 0 else least if toll < 0 else min(max(load, least), most)
        excess = load - wanted
        if excess == 0:
            break
        below, above = (toll, above) if excess > 0 else (below, toll)
        move = min(max(excess / slope, -reach), reach)
        guess, reach = toll + move if toll * (toll + move) >= 0 else 0.0, 3 * reach
        toll = guess if below < guess < above else 0.5 * (max(below, toll - reach) + min(above, toll + reach))
        if abs(excess) < 0.02 * wanted and slope > 0:
            break
    surplus, earned = _move_shares(cores, rates, i, toll)
    site.earned, saddle.tolls[i] = surplus + toll * (most if toll > 0 else least), toll
    return earned


@inline
def _begin_shares(cores: Cores, saddle: Saddle, prices: Array, i: int) -> None:
    site = cores.sites[i]
    saddle.tolls[i] = site.rent
    for k in range(site.first, site.end):
        j = cores.customers[k]
        lead = (prices[j] - cores.costs[k] - site.rent) * saddle.rates[j]
        cores.shares[k] = min(max(0.5 + lead / _EVEN, 0.0), 1.0)


@inline
def _serve(cores: Cores, served: Array, i: int, openness: float) -> None:
    site = cores.sites[i]
    for k in range(site.first, site.end):
        served[cores.customers[k]] += openness * cores.shares[k]


@kernel
def _begin(relaxation: Relaxation, saddle: Saddle, prices: Array, openness: Array) -> None:
    """Shares to suit the prices. Lanes that just break even make up what each customer lacks."""
    cores, served, even = relaxation.cores, saddle.served, saddle.before
    for turn in range(3):
        for i in live_sites(relaxation):
            if openness[i] > 0 and turn == 0:
                _begin_shares(cores, saddle, prices, signed(i))
            elif openness[i] > 0:
                for k in range(cores.sites[i].first, cores.sites[i].end):
                    j = cores.customers[k]
                    if 0 < cores.shares[k] < 1:
                        cores.shares[k] = min(max(cores.shares[k] + (1 - served[j]) / even[j], 0.0), 1.0)
        fill(served, 0.0)
        fill(even, 0.0)
        for i in live_sites(relaxation):
            for k in range(cores.sites[i].first, cores.sites[i].end if openness[i] > 0 else 0):
                served[cores.customers[k]] += openness[i] * cores.shares[k]
                even[cores.customers[k]] += openness[i] * (0 < cores.shares[k] < 1)


@inline
def _set_steps(saddle: Saddle, prices: Array, pace: float, premium: float) -> None:
    for j in range(len(saddle.steps)):
        own = max(abs(prices[j] - saddle.cheapest[j]), 0.1 * premium)
        step = pace * (0.8 * own + 0.2 * premium)
        saddle.steps[j], saddle.rates[j] = step, 0.5 / step


@inline
def _is_awake(relaxation: Relaxation, i: int, margin: float) -> bool:
    """Whether a closed site is so near to opening that each step should look at it."""
    site = relaxation.cores.sites[i]
    return site.net <= margin * (site.earned + site.net)


@kernel
def _set_gains(
    instance: Instance,
    relaxation: Relaxation,
    saddle: Saddle,
    ascent: Ascent,
    pace: float,
    premium: float,
    caution: float,
) -> None:
    cores, crowding, prices = relaxation.cores, saddle.crowding, ascent.trial
    sharing = saddle.before
    fill(crowding, 0.0)
    fill(sharing, 0.0)
    for i in live_sites(relaxation):
        openness, free = ascent.openness[i], relaxation.decided[i] == FREE
        for k in range(cores.sites[i].first, cores.sites[i].end if openness > 0 else 0):
            crowding[cores.customers[k]] += free * (cores.shares[k] > 0)
            sharing[cores.customers[k]] += openness * (cores.shares[k] > 0)
    for j in range(len(crowding)):
        crowding[j] = saddle.steps[j] * (max(crowding[j], 1.0) + 1)
        saddle.rates[j] /= max(1.0, 0.55 * caution * sharing[j])
    for i in live_sites(relaxation):
        site, capacity = cores.sites[i], instance.capacities[i]
        answer = 4 * pace * site.earned
        if relaxation.decided[i] == FREE and (ascent.openness[i] > 0 or _is_awake(relaxation, i, 0.3)):
            answer = 0.0
            for k in range(site.first, site.end):
                j = cores.customers[k]
                serves = prices[j] - cores.costs[k] >= site.rent - 0.1 * saddle.steps[j]
                answer += serves * min(cores.demands[k], capacity) * crowding[j]
        least = 0.3 * pace * premium * min(capacity if capacity > 0 else np.inf, ascent.usual_load)
        saddle.gains[i] = 1 / (caution * max(answer, least))


@vector
def _move_prices(instance: Instance, saddle: Saddle, prices: Array) -> float:
    """Gives the worth of what the plan fails to serve, at one step on the prices."""
    unrest, served, before, steps = 0.0, saddle.served, saddle.before, saddle.steps
    for j in range(len(served)):
        price, least = prices[j] + steps[j] * (1 - 2 * served[j] + before[j]), saddle.lowest[j]
        lack = 1 - served[j] if price > least else 0.0
        prices[j] = price if price > least else least
        unrest += instance.demands[j] * steps[j] * lack * lack
    return unrest


@kernel
def _step(
    instance: Instance, relaxation: Relaxation, saddle: Saddle, ascent: Ascent, margin: float
) -> tuple[float, float]:
    """Gives the plan's cost, with what it fails to serve at the prices; and that failure's unrest."""
    cores, openness, prices = relaxation.cores, ascent.openness, ascent.trial
    levies, cost = prices[len(instance.demands) :], revenue(instance.demands, prices)[0]
    for i in live_sites(relaxation):
        least, most = instance.minimums[i], instance.capacities[i]
        if openness[i] > 0:
            earned = _share_out(
                cores, saddle, prices, signed(i), least, most, least > 0 or most < instance.total_demand
            )
            cost += openness[i] * (instance.fixed[i] - earned)
        elif _is_awake(relaxation, i, margin):
            price_site(cores, prices, signed(i), least, most)
    set_nets(instance, relaxation, levies)
    for i in live_sites(relaxation):
        saddle.aims[i] = openness[i] - saddle.gains[i] * cores.sites[i].net
    for _ in range(2):
        keep_limits(relaxation.counts, levies, saddle.aims, saddle.gains)
    copy(saddle.served, saddle.before)
    fill(saddle.served, 0.0)
    for i in live_sites(relaxation):
        aim = min(saddle.aims[i], 1.0) if relaxation.decided[i] == FREE else 1.0
        if aim > 0:
            if openness[i] == 0:
                _begin_shares(cores, saddle, prices, signed(i))
            _serve(cores, saddle.served, signed(i), aim)
        openness[i] = max(aim, 0.0)
    return cost, _move_prices(instance, saddle, prices)


@kernel
def climb(
    instance: Instance,
    relaxation: Relaxation,
    saddle: Saddle,
    ascent: Ascent,
    cutoff: float,
    effort: Effort,
    stop: Array,
) -> tuple[float, float]:
    """Improve `prices` and `openness` until the bound reaches `cutoff`, or there is little hope of that.

    Gives the proven bound, and an estimate of the level that more steps would reach. The relaxation is left
    as it is at the prices.
    """
    prices, pace, caution, unrest, hope = ascent.trial, effort.pace, _CAUTION, 0.0, np.inf
    copy(ascent.prices, prices)
    proven = value = cost = evaluate(instance, relaxation, prices, True)
    for lap in range(1, effort.patience + 1):
        if proven >= cutoff:
            break
        _set_steps(saddle, prices, pace, effort.premium)
        if hope == np.inf:
            _begin(relaxation, saddle, prices, ascent.openness)
        _set_gains(instance, relaxation, saddle, ascent, pace, effort.premium, caution)
        stride = revenue(instance.demands, saddle.steps)[0]
        for _ in range(effort.steps):
            cost, unrest = _step(instance, relaxation, saddle, ascent, 0.01 + np.sqrt(unrest / stride))
        value = evaluate(instance, relaxation, prices, False)
        before, hope = hope, max(cost - value, 0.0) + 2 * unrest
        caution = min(1.5 * caution, 8.0) if hope > before else max(caution / 1.1, _CAUTION)
        if value < proven - 2 * stride:  # It has run away, so it goes back and takes shorter steps.
            copy(ascent.prices, prices)
            value = cost = evaluate(instance, relaxation, prices, True)
            pace, hope = 0.5 * pace, np.inf
        last = lap == effort.patience or is_raised(stop)
        due = last or lap % effort.proofs == 0 or unrest > _RESTLESS * stride
        if due or hope <= effort.progress * (cutoff - value) or value >= cutoff:
            on_cores, value = value, evaluate(instance, relaxation, prices, True)
            if value > proven:
                proven = value
                copy(prices, ascent.prices)
            if last or hope + on_cores - value <= effort.progress * (cutoff - value):
                break
    if proven - value > 0.5 * (cutoff - proven) > 0:  # The last prices are a poor start for what follows.
        evaluate(instance, relaxation, ascent.prices, True)
    else:
        copy(prices, ascent.prices)
    return proven, max(proven, 0.5 * (value + cost))
