"""Moves centres out of the water. The search knows only distances, so it may put one in a sea or a lake."""

import numpy as np

from cflp_xl.analysis.greenfield.market import Market
from cflp_xl.model.arrays import Floats
from cflp_xl.places.water import is_in_water, towns_around

_TOWNS_TRIED = 100
_CUSTOMERS_TRIED = 20


def moved_ashore(market: Market, centres: Floats) -> tuple[Floats, Floats]:
    """Move each centre that is in water to the cheapest nearby town or customer that keeps the service.

    A centre whose nearest customer is itself in water is left alone: that is an offshore problem.

    Returns:
        The centres after the moves, and those of them that no move on to land was found for.
    """
    centres, afloat = centres.copy(), []
    for centre in range(len(centres)):
        if not _is_in_water(market, centres[centre]):
            continue
        by_distance = np.argsort(market.space.chords(centres[[centre]], market.points)[0])
        if _is_in_water(market, market.points[by_distance[0]]):
            continue
        customers = [
            at for at in market.points[by_distance[:_CUSTOMERS_TRIED]] if not _is_in_water(market, at)
        ]
        spots = np.vstack([towns_around(centres[centre], _TOWNS_TRIED), *customers])
        without_it = market.nearest(np.delete(centres, centre, axis=0))[1]
        tallies = np.array([market.tallies(market.lengths_with(spot, without_it)) for spot in spots])
        keeps_service = market.excess(tallies) == 0
        if keeps_service.any():
            centres[centre] = spots[np.where(keeps_service, tallies[:, 0], np.inf).argmin()]
        else:
            afloat.append(centre)
    return centres, centres[afloat]


def _is_in_water(market: Market, point: Floats) -> bool:
    longitude, latitude = market.space.coordinates(point[None])[0]
    return is_in_water(latitude, longitude)
