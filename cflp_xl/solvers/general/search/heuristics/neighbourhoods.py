"""Boxes around a good design, in which a dive may find a better one: a large neighbourhood search."""

import numpy as np

from cflp_xl.model.arrays import Bools, Floats
from cflp_xl.solvers.general.search.structure import Box, Structure

_MOST_RELEASED = 0.5  # The greatest share of a design's open facilities that are decided anew.
_CHANCE_OF_CLOSING = 0.7  # That one of those must close, so that the dive cannot simply return.
_CHANCE_OF_AN_OUTSIDER = 0.2  # That a switch which no relaxation has wanted is free all the same.


def neighbourhood(
    structure: Structure, root: Box, design: Floats, wanted: Bools, random: np.random.Generator
) -> Box | None:
    """A box in which most of a design's open facilities stay open, or None if that box is empty.

    The facilities that some relaxation has `wanted` are free, and most of the others are closed.
    """
    leaders = random.permutation(np.flatnonzero(root.is_free & structure.is_leader & (design > 0.5)))
    if not len(leaders):
        return None
    kept = leaders[1 + int(_MOST_RELEASED * random.random() * len(leaders)) :]
    is_unwanted = structure.is_leader & ~wanted & (design < 0.5)
    closed = np.flatnonzero(is_unwanted & (random.random(len(design)) > _CHANCE_OF_AN_OUTSIDER))
    if random.random() < _CHANCE_OF_CLOSING:
        closed = np.append(leaders[0], closed)
    box, order = root.copy(), np.append(kept, closed)
    return box if structure.fix_in_turn(box, order, np.arange(len(order)) < len(kept)) else None
