"""The final check: every plan is tested against the data and the rules before anyone sees it.

It shares no code with the solvers, so that a fault in one of them cannot hide itself here.
"""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from cflp_xl.model import Problem, Solution
from cflp_xl.model.wording import counted, join_names

_TOLERANCE = 1e-7  # Relative to the demand or capacity in question.


def plan_faults(solution: Solution) -> Iterator[str]:
    """Describe each way in which a plan breaks its problem's constraints. A sound plan has none."""
    problem, rules, is_open = solution.problem, solution.problem.rules, solution.open
    outbound, direct, loads = solution.legs["outbound"], solution.legs["direct"], solution.loads
    demands, received = problem.product_demands, solution.received
    short = np.count_nonzero(received < demands * (1 - _TOLERANCE), axis=1) > 0
    may_fall_short = np.isfinite(rules.shortage_costs) if rules.shortage_costs else np.zeros(len(short), bool)
    minimums = np.where(is_open, rules.min_throughput or 0.0, 0.0)
    legs = solution.legs.values()
    broken = {
        "a flow is negative or not a number": not all((leg.quantities > 0).all() for leg in legs),
        "a barred lane is used": any(np.isinf(leg.unit_costs).any() for leg in legs),
        "a closed site ships": not is_open[outbound.origins].all(),
        "a site ships more than its capacity": (loads > problem.capacities * (1 + _TOLERANCE)).any(),
        "a customer is left short": (short & ~may_fall_short).any(),
        "a customer gets too much": (received > demands * (1 + _TOLERANCE)).any(),
        "a site that must open is closed": not is_open[list(rules.must_open)].all(),
        "a site that must open has no size": not all(
            is_open[sizes].any() for sizes in rules.needed().values()
        ),
        "a site that must stay closed is open": is_open[list(rules.must_close)].any(),
        "too few sites are open": is_open.sum() < (rules.min_sites or 0),
        "too many sites are open": rules.max_sites is not None and is_open.sum() > rules.max_sites,
        "two sizes of one site are open": any(is_open[group].sum() > 1 for group in rules.rivals().values()),
        "a site ships less than its minimum": (loads < minimums * (1 - _TOLERANCE)).any(),
        "a customer is not served whole from one site": rules.single_source
        and ((_source_counts(solution) > 1).any() or short[outbound.ends].any() or short[direct.ends].any()),
    }
    broken |= _plant_faults(solution) | _service_faults(solution)
    return (fault for fault, found in broken.items() if found)


def _source_counts(solution: Solution) -> np.ndarray:
    """How many sites and plants deliver to each customer."""
    return np.diff(solution.shipments.starts) + np.count_nonzero(solution.direct, axis=0)


def _plant_faults(solution: Solution) -> dict[str, Any]:
    """Each fault that the plants' part of a plan could have, and whether it has it."""
    plants, rules = solution.problem.plants, solution.problem.rules
    if plants is None:
        return {}
    is_open, made, outbound = solution.supplied.open, solution.made, solution.legs["outbound"]
    taken_in = solution.supplied.inbound.sum(axis=0)
    sent_out = np.zeros_like(taken_in)
    np.add.at(sent_out, (outbound.origins, outbound.products), outbound.quantities)
    product_limits = np.inf if plants.product_capacities is None else plants.product_capacities
    return {
        "a site ships other than it receives": (abs(taken_in - sent_out) > _TOLERANCE * sent_out).any(),
        "a closed plant ships": made[~is_open].any(),
        "a plant makes a product that it cannot": np.isinf(solution.production_costs).any(),
        "a plant makes more than its capacity": (
            made.sum(axis=1) > plants.capacities * (1 + _TOLERANCE)
        ).any(),
        "a plant makes too much of a product": (made > product_limits * (1 + _TOLERANCE)).any(),
        "a plant that must open is closed": not is_open[list(rules.must_open_plants)].all(),
        "a plant that must stay closed is open": is_open[list(rules.must_close_plants)].any(),
    }


def _service_faults(solution: Solution) -> dict[str, Any]:
    """Each service target that a plan could miss, and whether it does."""
    rules = solution.problem.rules
    mean = rules.max_mean_distance
    return {
        "a service level is missed": any(
            solution.service.within(distance) < share - _TOLERANCE for distance, share in rules.service
        ),
        "the average distance is too long": mean is not None
        and solution.service.mean > mean * (1 + _TOLERANCE),
    }


def broken_rules(problem: Problem, sites: tuple[int, ...]) -> Iterator[str]:
    """Describe each rule on sites that a planner's own choice of open `sites` breaks."""
    rules, site_count = problem.rules, counted(len(sites), "site")

    def names(indices: Iterable[int]) -> str:
        return join_names(problem.sites[site] for site in sorted(indices))

    if missing := set(rules.must_open) - set(sites):
        yield f"{names(missing)} must open"
    for sizes in rules.needed().values():
        if set(sizes).isdisjoint(sites):
            yield f"one of {names(sizes)} must open"
    if barred := set(rules.must_close) & set(sites):
        yield f"{names(barred)} must stay closed"
    if rules.min_sites is not None and len(sites) < rules.min_sites:
        yield f"it has {site_count}, and the least allowed is {rules.min_sites}"
    if rules.max_sites is not None and len(sites) > rules.max_sites:
        yield f"it has {site_count}, and the most allowed is {rules.max_sites}"
    for sizes in rules.rivals().values():
        if len(both := set(sizes) & set(sites)) > 1:
            yield f"only one of {names(both)} may open"


def require_sound(solution: Solution) -> Solution:
    """Return the solution if it has no faults.

    Otherwise raise a RuntimeError, since a solver has gone wrong.
    """
    if found := list(plan_faults(solution)):
        raise RuntimeError(
            f"The plan failed its final check ({join_names(found)}), so it is not shown. This is a fault in "
            "cflp_xl, not in your data. Try another method."
        )
    return solution
