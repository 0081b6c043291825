"""Finds the blocks of cells that empty rows and columns set apart."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from cflp_xl.model.arrays import Bools


class Region(NamedTuple):
    """A rectangle of cells, counted from 0."""

    rows: range
    columns: range

    @property
    def turned(self) -> "Region":
        return Region(self.columns, self.rows)


def regions(filled: Bools) -> Iterator[Region]:
    """Yield the blocks of `filled`, from the top left, by cutting along empty rows and columns in turn."""
    waiting = [Region(range(filled.shape[0]), range(filled.shape[1]))]
    while waiting:
        rows, columns = waiting.pop()
        part = filled[rows.start : rows.stop, columns.start : columns.stop]
        down, across = runs(part.any(axis=1), rows.start), runs(part.any(axis=0), columns.start)
        if len(down) == len(across) == 1:
            yield Region(down[0], across[0])
        elif len(across) > 1:
            waiting += [Region(rows, run) for run in reversed(across)]
        else:
            waiting += [Region(run, columns) for run in reversed(down)]


def runs(flags: ArrayLike, start: int = 0) -> list[range]:
    """Return the stretches in which `flags` is true, counted from `start`."""
    edges = (np.flatnonzero(np.diff(flags, prepend=False, append=False)) + start).tolist()
    return [range(first, beyond) for first, beyond in zip(edges[::2], edges[1::2], strict=True)]
