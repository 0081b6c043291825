"""The cheapest centres among candidate places, by our exact solver."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from cflp_xl.analysis.greenfield.clock import Clock
from cflp_xl.analysis.greenfield.market import Market
from cflp_xl.model import InfeasibleError, Interrupted, NoPlanError, Problem, Rules, Solution
from cflp_xl.model.arrays import Floats

MOST_PLACES = 1000  # More customers are gathered into so many groups.
MOST_WITH_SERVICE = 400


class Choice(NamedTuple):
    """No choice among so many `candidates` costs less than `bound`, which is None if nothing was proven."""

    centres: Floats | None = None
    candidates: int = 0
    bound: float | None = None


def cheapest(
    market: Market, start: Floats, clock: Clock, keep: Callable[[Floats], object], *, served: bool = False
) -> Choice:
    """As many centres as `start` has. If they must be `served`, those of `start` are candidates too.

    After Ctrl-C, `keep` is shown the best that the solver had.
    """
    if not clock.runs():
        return Choice()
    coarse = market.grouped(MOST_WITH_SERVICE if served else MOST_PLACES)
    places = np.vstack([start, coarse.points]) if served else coarse.points
    if len(start) > len(places) or not clock.runs():
        return Choice()
    problem = _problem(coarse, places, len(start), served)
    first = [*range(len(start)), *problem.rules.must_open] if served else None

    def chosen(plan: Solution) -> Floats:
        return places[plan.open[: len(places)]]

    try:
        plan = clock.solve(problem, first)
    except Interrupted as stop:
        keep(chosen(stop.solution))
        raise
    except (InfeasibleError, NoPlanError):
        return Choice()
    return Choice(chosen(plan), len(places), plan.lower_bound if coarse is market else None)


def _problem(market: Market, places: Floats, count: int, served: bool) -> Problem:
    """One last site, which must open, stands for all that are kept."""
    lengths = market.space.lengths(places, market.points)
    kept = [len(places)] if np.isfinite(market.ceilings).all() else []
    lengths = np.vstack([lengths, market.ceilings]) if kept else lengths
    targets = market.targets if served else ()
    reach = min((one.edge for one in targets if one.share == 1), default=np.inf)
    shares = [(one.radius, one.share) for one in targets if one.share < 1]
    count += len(kept)
    return Problem(
        np.where(lengths <= reach, lengths, np.inf),
        np.full(len(lengths), np.inf),
        market.weights,
        np.zeros(len(lengths)),
        rules=Rules(must_open=kept, min_sites=count, max_sites=count, service=shares),
        distances=lengths if shares else None,
    )
