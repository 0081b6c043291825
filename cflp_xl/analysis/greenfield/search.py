"""The steps of a greenfield study: first the fewest centres, then the least cost with that many.

Counts here leave out the kept sites.
"""

from collections.abc import Iterable

import numpy as np

from cflp_xl.analysis.greenfield import covering, p_median
from cflp_xl.analysis.greenfield.clock import Clock
from cflp_xl.analysis.greenfield.location_allocation import improve_by_swaps, locally_optimal
from cflp_xl.analysis.greenfield.market import Market
from cflp_xl.analysis.greenfield.pattern_search import (
    add_centres,
    improve_by_pattern_search,
    least_needed,
    repair_service,
)
from cflp_xl.model.arrays import Floats

_DROPS_TRIED = 3  # So many centres are tried, in turn, as the one to do without.
_MOVING = "Moving the sites freely"


class Search:
    """The incumbent of a greenfield study, and the steps that improve it.

    Attributes:
        least: The fewest centres that the answer may have.
        best: The fewest centres found that give the service and, among those, the cheapest.
        choice: What the exact solver proved about the cost.
        cover: What the exact solver proved about the number of centres.
    """

    def __init__(self, market: Market, least: int, clock: Clock) -> None:
        self.market, self.least, self._clock = market, least, clock
        no_centres = market.points[:0]
        self.best = add_centres(market, no_centres, least, clock.share(0.6), until_served=True)
        self._cost = market.cost(self.best)
        self.choice, self.cover = p_median.Choice(), covering.Cover(self.best, 0, 0)

    def offer(self, centres: Floats) -> bool:
        """Adopt these centres if they beat `best`. Return whether they give the service, adopted or not."""
        if not self.market.is_served(centres):
            return False
        if len(centres) < self.least:
            centres = add_centres(self.market, centres, self.least, self._clock)
        cost = self.market.cost(centres)
        if (len(centres), cost) < (len(self.best), self._cost):
            if len(centres) < len(self.best):
                self.choice = p_median.Choice()  # Its bound was for another number of centres.
            self.best, self._cost = centres, cost
        return True

    def minimise_count(self) -> None:
        """Bring the number of centres down, as far as `least`."""
        market, clock = self.market, self._clock.share(0.65, "Seeking the fewest sites")
        if market.targets and self._has_extra_centres():
            self.cover = covering.fewest(market, self.best, self.least, clock.share(0.6), self.offer)
            self.offer(repair_service(market, self.cover.centres, clock.share(0.5)))
        while self._has_extra_centres() and clock.check_in():
            if not self._drop_one(clock):
                break
        while market.max_mean < np.inf and self._has_extra_centres():
            if not self._place_one_fewer(clock):
                break

    def _has_extra_centres(self) -> bool:
        return len(self.best) > self.least

    def _drop_one(self, clock: Clock) -> bool:
        """Try to give the service without one of the least needed centres. Return whether that worked."""
        best = self.best
        for centre in least_needed(self.market, best)[:_DROPS_TRIED]:
            if self.offer(repair_service(self.market, np.delete(best, centre, axis=0), clock)):
                return True
        return False

    def _place_one_fewer(self, clock: Clock) -> bool:
        """Try to meet the limit on the average distance with one centre fewer. Return whether that worked.

        The average distance is proportional to the cost, so the cheapest plan decides it.
        """
        count = len(self.best) - 1
        if not count or not clock.check_in():
            return False
        centres, choice = self._cheapest_ignoring_service(self.best[:count], clock.share(0.7))
        if (choice.bound or 0) > self.market.allowances[0] and self.cover.least <= count:
            self.cover = covering.Cover(self.best, choice.candidates, count + 1)
        return self.offer(centres) or self.offer(repair_service(self.market, centres, clock))

    def minimise_cost(self) -> None:
        """Lower the cost, with as many centres as there are."""
        market, count = self.market, len(self.best)
        if not count:
            return
        clock = self._clock.share(0.35 if market.targets else 0.97)
        centres, choice = self._cheapest_ignoring_service(self.best, clock)
        self.choice = choice
        if not self.offer(centres) and self._clock.check_in():
            self._serve_cheaply(centres)

    def _cheapest_ignoring_service(self, start: Floats, clock: Clock) -> tuple[Floats, p_median.Choice]:
        """Find the cheapest centres, as many as `start` has, whatever service they give."""
        market = self.market
        centres = locally_optimal(market, start, self._clock, tolerance=1e-5, rounds=20)[0]
        self.offer(centres)
        choice = p_median.cheapest(market, centres, clock.share(0.5, "Choosing among candidates"), self.offer)
        if choice.centres is not None:
            self.offer(choice.centres)
            centres = min(
                centres,
                locally_optimal(market, choice.centres, self._clock, tolerance=1e-6)[0],
                key=market.cost,
            )
        self.offer(centres)
        for better in improve_by_swaps(market, centres, clock.share(0.95, _MOVING)):
            centres = better
            self.offer(centres)
        rounds = 200 if clock.check_in() else 5
        return locally_optimal(market, centres, self._clock, tolerance=1e-13, rounds=rounds)[0], choice

    def _serve_cheaply(self, ignoring_service: Floats) -> None:
        """Lower the cost while the service holds, where the cheapest centres do not give it."""
        market, clock = self.market, self._clock.share(0.97, _MOVING)
        self._offer_each(improve_by_pattern_search(market, self.best, clock.share(0.15), fineness=1e-2))
        self._offer_each(
            improve_by_pattern_search(
                market,
                repair_service(market, ignoring_service, clock.share(0.15)),
                clock.share(0.15),
                fineness=1e-2,
            )
        )
        task = clock.share(0.6, "Choosing among candidates")
        choice = p_median.cheapest(market, self.best, task, self.offer, with_service=True)
        if choice.centres is not None:
            centres = repair_service(market, choice.centres, clock.share(0.3))
            self.offer(centres)
            self.choice = choice
            self._offer_each(improve_by_pattern_search(market, centres, clock.share(0.5), fineness=1e-2))
        self._offer_each(improve_by_pattern_search(market, self.best, clock))

    def _offer_each(self, plans: Iterable[Floats]) -> None:
        for centres in plans:
            self.offer(centres)
