"""Measures the road distance of every lane, in batches that are small enough for the server."""

from collections.abc import Callable, Sequence
from itertools import product
from typing import NamedTuple, TypeAlias

import numpy as np

from cflp_xl.model import Progress, Reporter
from cflp_xl.model.arrays import Floats, Ints
from cflp_xl.places.globe import Spot
from cflp_xl.places.roads.server import OffRoadError, Table, TooBigError

Ask: TypeAlias = Callable[[Sequence[Spot], Sequence[Spot]], Table]
Leg: TypeAlias = tuple[Sequence[Spot], Sequence[Spot]]  # From where, and to where.


class _Ends(NamedTuple):
    """The starts, or the stops, of one leg."""

    spots: list[Spot]  # Without repeats.
    which: Ints  # For each of the original spots, its position in `spots`.


def measure(legs: Sequence[Leg], ask: Ask, batch: int, max_off_road: float, report: Reporter) -> list[Floats]:
    """Return a matrix of km for each leg, with `inf` where there is no route.

    Args:
        legs: The starts and the stops of each echelon.
        ask: Gets one table from the server.
        batch: The most starts, and the most stops, in one question. It is halved if the server refuses.
        most_off_road: A point that is more km than this from a road raises `OffRoadError`.
        report: Is told of the progress.
    """
    while True:
        try:
            return _Survey(ask, batch, max_off_road, report).measure_legs(legs)
        except TooBigError:
            if batch == 1:
                raise
            batch //= 2
            report(Progress(f"The server refused so many points. Asking for {batch} x {batch} at a time"))


class _Survey:
    """One attempt to measure all the legs with one size of batch."""

    def __init__(self, ask: Ask, batch: int, max_off_road: float, report: Reporter) -> None:
        self._ask, self._batch, self._max_off_road, self._report = ask, batch, max_off_road, report
        self._off_road: dict[Spot, float] = {}

    def measure_legs(self, legs: Sequence[Leg]) -> list[Floats]:
        """Return the matrices of km.

        The first row and column of batches hold every point. They are asked for first, so that a point far
        from any road is reported before the time is spent on the rest.
        """
        ends = [(_distinct(starts), _distinct(stops)) for starts, stops in legs]
        matrices = [np.empty((len(starts.spots), len(stops.spots))) for starts, stops in ends]
        corners = [
            (leg, top, left)
            for leg, matrix in enumerate(matrices)
            for top, left in product(*(range(0, count, self._batch) for count in matrix.shape))
        ]
        edges = [(leg, top, left) for leg, top, left in corners if not (top and left)]
        inner = [(leg, top, left) for leg, top, left in corners if top and left]
        for done, (leg, top, left) in enumerate([*edges, *inner], 1):
            rows, columns = slice(top, top + self._batch), slice(left, left + self._batch)
            matrices[leg][rows, columns] = self._block(ends[leg][0].spots[rows], ends[leg][1].spots[columns])
            self._report(Progress("Asking for road distances", done=done, total=len(corners)))
            if self._off_road and done >= len(edges):
                raise OffRoadError(self._off_road)
        return [
            matrix[np.ix_(starts.which, stops.which)]
            for matrix, (starts, stops) in zip(matrices, ends, strict=True)
        ]

    def _block(self, starts: list[Spot], stops: list[Spot]) -> Floats:
        """Return one batch's km, and note its points that are too far from a road."""
        try:
            table = self._ask(starts, stops)
        except OffRoadError as error:
            raise OffRoadError(self._off_road | error.km) from None
        off_road = np.concatenate([table.starts_off_road, table.stops_off_road]) / 1000
        for spot, km in zip([*starts, *stops], off_road.tolist(), strict=True):
            if km > self._max_off_road:
                self._off_road[spot] = km
        return np.where(np.isnan(table.distances), np.inf, table.distances / 1000)


def _distinct(spots: Sequence[Spot]) -> _Ends:
    numbers: dict[Spot, int] = {}
    which = [numbers.setdefault(spot, len(numbers)) for spot in spots]
    return _Ends(list(numbers), np.array(which, np.int64))
