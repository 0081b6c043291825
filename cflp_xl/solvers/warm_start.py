"""Warm starts: what one search passes on to later searches of nearly the same problem, as in a what-if."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

from cflp_xl.model.arrays import Floats, Ints


class SearchHints(NamedTuple):
    """What a search learned. Hints only guide another search: no bound or plan rests on them."""

    prices: Floats  # The customers' Lagrange multipliers at the root.
    openness: Floats  # How far each site is open in the root's relaxation, from 0 to 1.
    regions: list[Ints]  # Sets of sites whose number of open ones is branched on.
    merits: list[float]  # How much branching on each region is expected to gain.
    history: Floats  # Pseudocosts of branching on the sites, on the sets of the rules, and on the regions.


class WarmStart:
    """Keeps the hints of the first solve that is made while it is `open`, for all later ones."""

    def __init__(self) -> None:
        self.hints: SearchHints | None = None

    @contextmanager
    def open(self) -> Iterator[None]:
        """Within this block, solves on this thread take their hints from here and leave them here."""
        token = _OPEN.set(self)
        try:
            yield
        finally:
            _OPEN.reset(token)


_OPEN: ContextVar[WarmStart] = ContextVar("warm_start")


def current_warm_start() -> WarmStart:
    """The warm start that is open on this thread, or else a blank one."""
    return _OPEN.get(WarmStart())
