"""The steps of a greenfield study. Counts here leave out the kept sites."""

from collections.abc import Iterable

import numpy as np

from cflp_xl.analysis.greenfield import candidates, covering
from cflp_xl.analysis.greenfield.clock import Clock
from cflp_xl.analysis.greenfield.market import Market
from cflp_xl.analysis.greenfield.moving import settled, swapped
from cflp_xl.analysis.greenfield.nudging import filled, least_needed, mended, nudged
from cflp_xl.model.arrays import Floats

_DROPS = 3  # So many centres are tried, in turn, as the one to do without.
_MOVING = "Moving the sites freely"


class Search:
    """`best` gives the service with the fewest centres found, but `least` or more, at the least cost.

    `choice` is what the exact solver found of its cost, and `cover` of its number.
    """

    def __init__(self, market: Market, least: int, clock: Clock) -> None:
        self.market, self.least, self._clock = market, least, clock
        self._none = market.points[:0]
        self.best = filled(market, self._none, least, clock.share(0.6), until_served=True)
        self._cost = market.cost(self.best)
        self.choice, self.cover = candidates.Choice(), covering.Cover(self.best, 0, 0)

    def offer(self, centres: Floats) -> bool:
        """Take the centres if they are better. Whether they give the service."""
        if not self.market.is_served(centres):
            return False
        centres = (
            filled(self.market, centres, self.least, self._clock) if len(centres) < self.least else centres
        )
        if (len(centres), cost := self.market.cost(centres)) < (len(self.best), self._cost):
            if len(centres) < len(self.best):
                self.choice = candidates.Choice()
            self.best, self._cost = centres, cost
        return True

    def lessen(self) -> None:
        """Bring the number of centres down, as far as `least`."""
        market, clock = self.market, self._clock.share(0.65, "Seeking the fewest sites")
        if market.targets and self._has_spare():
            self.cover = covering.fewest(market, self.best, self.least, clock.share(0.6), self.offer)
            self.offer(mended(market, self.cover.centres, clock.share(0.5)))
        while self._has_spare() and clock.runs() and self._drop_one(clock):
            pass
        while market.max_mean < np.inf and self._has_spare() and self._place_fewer(clock):
            pass

    def _has_spare(self) -> bool:
        return len(self.best) > self.least

    def _drop_one(self, clock: Clock) -> bool:
        best = self.best
        for centre in least_needed(self.market, best)[:_DROPS]:
            if self.offer(mended(self.market, np.delete(best, centre, axis=0), clock)):
                return True
        return False

    def _place_fewer(self, clock: Clock) -> bool:
        """The average distance is the cost, so the cheapest plan shows whether one centre less will do."""
        count = len(self.best) - 1
        if not count or not clock.runs():
            return False
        centres, choice = self._unhindered(self.best[:count], clock.share(0.7))
        if (choice.bound or 0) > self.market.allowances[0] and self.cover.least <= count:
            self.cover = covering.Cover(self.best, choice.candidates, count + 1)
        return self.offer(centres) or self.offer(mended(self.market, centres, clock))

    def cheapen(self) -> None:
        """Lower the cost, with as many centres as there are."""
        market, count = self.market, len(self.best)
        if not count:
            return
        clock = self._clock.share(0.35 if market.targets else 0.97)
        centres, choice = self._unhindered(self.best, clock)
        self.choice = choice
        if not self.offer(centres) and self._clock.runs():
            self._serve_cheaply(centres)

    def _unhindered(self, start: Floats, clock: Clock) -> tuple[Floats, candidates.Choice]:
        """The cheapest that as many centres can be, whatever the service."""
        market = self.market
        self.offer(centres := settled(market, start, self._clock, tolerance=1e-5, rounds=20)[0])
        choice = candidates.cheapest(
            market, centres, clock.share(0.5, "Choosing among candidates"), self.offer
        )
        if choice.centres is not None:
            self.offer(choice.centres)
            centres = min(
                centres, settled(market, choice.centres, self._clock, tolerance=1e-6)[0], key=market.cost
            )
        self.offer(centres)
        for better in swapped(market, centres, clock.share(0.95, _MOVING)):
            self.offer(centres := better)
        rounds = 200 if clock.runs() else 5
        return settled(market, centres, self._clock, tolerance=1e-13, rounds=rounds)[0], choice

    def _serve_cheaply(self, unhindered: Floats) -> None:
        market, clock = self.market, self._clock.share(0.97, _MOVING)
        self._offer_each(nudged(market, self.best, clock.share(0.15), 1e-2))
        self._offer_each(
            nudged(market, mended(market, unhindered, clock.share(0.15)), clock.share(0.15), 1e-2)
        )
        task = clock.share(0.6, "Choosing among candidates")
        choice = candidates.cheapest(market, self.best, task, self.offer, served=True)
        if choice.centres is not None:
            self.offer(centres := mended(market, choice.centres, clock.share(0.3)))
            self.choice = choice
            self._offer_each(nudged(market, centres, clock.share(0.5), 1e-2))
        self._offer_each(nudged(market, self.best, clock))

    def _offer_each(self, plans: Iterable[Floats]) -> None:
        for centres in plans:
            self.offer(centres)
