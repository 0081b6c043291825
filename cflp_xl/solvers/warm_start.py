"""What one search hands on to others of much the same problem."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

from cflp_xl.model.arrays import Floats, Ints


class SearchHints(NamedTuple):
    """They only guide a search: no bound or plan rests on them."""

    prices: Floats  # The customers', at the root.
    openness: Floats
    regions: list[Ints]
    merits: list[float]
    history: Floats  # Of branching on the sites, on the sets of the rules, and on the regions.


class WarmStart:
    """Keeps the lessons of the first solve that is made while it is `open`, for all later ones."""

    def __init__(self) -> None:
        self.hints: SearchHints | None = None

    @contextmanager
    def open(self) -> Iterator[None]:
        token = _OPEN.set(self)
        try:
            yield
        finally:
            _OPEN.reset(token)


_OPEN: ContextVar[WarmStart] = ContextVar("notebook")


def current_warm_start() -> WarmStart:
    """The notebook that is open on this thread, or else a blank one."""
    return _OPEN.get(WarmStart())
