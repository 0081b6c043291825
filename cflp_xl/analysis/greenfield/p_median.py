"""Chooses the cheapest centres among candidate places: a p-median problem, for the exact solver."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from cflp_xl.analysis.greenfield.clock import Clock
from cflp_xl.analysis.greenfield.market import Market
from cflp_xl.model import InfeasibleError, Interrupted, NoPlanError, Problem, Rules, Solution
from cflp_xl.model.arrays import Floats

MAX_CANDIDATES = 1000  # More customers are gathered into so many groups.
MAX_CANDIDATES_WITH_SERVICE = 400


class Choice(NamedTuple):
    """The best `centres` found among so many `candidates`, or None if none were found.

    No choice among those candidates costs less than `bound`, which is None if nothing was proven.
    """

    centres: Floats | None = None
    candidates: int = 0
    bound: float | None = None


def cheapest(
    market: Market,
    start: Floats,
    clock: Clock,
    on_interrupt: Callable[[Floats], object],
    *,
    with_service: bool = False,
) -> Choice:
    """Choose as many centres as `start` has, among the customers' places.

    Args:
        market: The customers.
        start: The best centres so far.
        clock: The time allowed.
        on_interrupt: After Ctrl-C, called with the best centres that the solver had.
        with_service: Whether the service targets must hold. The centres of `start` are then candidates too.
    """
    if not clock.check_in():
        return Choice()
    coarse = market.grouped(MAX_CANDIDATES_WITH_SERVICE if with_service else MAX_CANDIDATES)
    places = np.vstack([start, coarse.points]) if with_service else coarse.points
    if len(start) > len(places) or not clock.check_in():
        return Choice()
    problem = _problem(coarse, places, len(start), with_service)
    first = [*range(len(start)), *problem.rules.must_open] if with_service else None

    def chosen(plan: Solution) -> Floats:
        return places[plan.open[: len(places)]]

    try:
        plan = clock.solve(problem, first)
    except Interrupted as stop:
        on_interrupt(chosen(stop.solution))
        raise
    except (InfeasibleError, NoPlanError):
        return Choice()
    return Choice(chosen(plan), len(places), plan.lower_bound if coarse is market else None)


def _problem(market: Market, places: Floats, count: int, with_service: bool) -> Problem:
    """State the choice of `count` of `places` as a Problem. One last site stands for all the kept ones."""
    lengths = market.space.lengths(places, market.points)
    kept = []
    if np.isfinite(market.kept_lengths).all():
        kept = [len(places)]
        lengths = np.vstack([lengths, market.kept_lengths])
    targets = market.targets if with_service else ()
    reach = min((target.edge for target in targets if target.share == 1), default=np.inf)
    shares = [(target.radius, target.share) for target in targets if target.share < 1]
    count += len(kept)
    return Problem(
        np.where(lengths <= reach, lengths, np.inf),
        np.full(len(lengths), np.inf),
        market.weights,
        np.zeros(len(lengths)),
        rules=Rules(must_open=kept, min_sites=count, max_sites=count, service=shares),
        distances=lengths if shares else None,
    )
