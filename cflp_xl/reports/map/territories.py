"""Gives each open site's territory a colour that is unlike those of its neighbours."""

import numpy as np

from cflp_xl.model.arrays import Ints
from cflp_xl.reports.map.scene import Scene

# The first six are of different hues, and a map with few sites uses only the first few.
# Grey, black and pure red mean other things on the map.
PALETTE = (
    *("0072B2", "E69F00", "009E73", "CC5FA0", "8C564B", "7B4FC9", "8AB800", "D55E00"),
    *("56B4E9", "00B8B8", "F08DB0", "3949AB", "B8A000", "A31F5C", "5FD08A", "FF8F66"),
    *("B39DEB", "4F7A28", "C49A6C", "006D77"),
)

_RGB = np.array([list(bytes.fromhex(colour)) for colour in PALETTE], float)
_SIMILARITY = np.exp(-np.linalg.norm(_RGB[:, None] - _RGB, axis=2) / 50)  # Of each pair, from 0 to 1.


def territory_colours(scene: Scene) -> Ints:
    """Return, for each place, the index in PALETTE of its colour. Only those of open sites mean anything.

    Each site in turn, the busiest first, takes the colour least like those of the sites near it. No colour is
    used twice while another is unused.
    """
    points = scene.points[scene.open_sites]
    count = min(len(PALETTE), len(points))
    chosen = np.zeros(len(points), np.int64)
    for site, point in enumerate(points):
        earlier = chosen[:site]
        nearness = np.nan_to_num(1 / (1e-12 + ((points[:site] - point) ** 2).sum(axis=1)))
        clashes = _SIMILARITY[:count, :count] @ np.bincount(earlier, weights=nearness, minlength=count)
        is_used = np.bincount(earlier, minlength=count) > 0
        chosen[site] = np.lexsort((clashes, is_used))[0]
    colours = np.zeros(len(scene.points), np.int64)
    colours[scene.open_sites] = chosen
    return colours


def paler(colour: str, whiteness: float) -> str:
    """Return `colour` mixed with white. A `whiteness` of 0 leaves it as it is, and 1 gives white."""
    return bytes(round(part + whiteness * (255 - part)) for part in bytes.fromhex(colour)).hex().upper()
