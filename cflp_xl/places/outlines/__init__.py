"""Coasts and borders for a map, made with Natural Earth. See NOTICE.

A path is an array of points, longitude then latitude, in which a row of NaN separates two lines.
"""

from pathlib import Path

import numpy as np

from cflp_xl.model.arrays import Floats

DATA = Path(__file__).with_name("lines.npz")
KINDS = ("coasts", "borders", "states")
STEP = 0.002  # The data's unit, in degrees.

_MIN_VIEW = 1.5  # In degrees of latitude. The outlines are a few km out, so a closer view would mislead.
_MAX_STATES_VIEW = 60.0  # A wider view leaves out the borders of states.
_MAX_POINTS = 5000
_GAP = np.full((1, 2), np.nan)


def outlines(low: Floats, high: Floats, detail: float) -> dict[str, Floats]:
    """Return the path of each kind of line (coasts, borders, states) that lies within a view.

    Args:
        low: The longitude and latitude of the view's south-west corner. Longitudes may pass 180.
        high: Those of its north-east corner.
        detail: The view's height, divided by the smallest bend that is kept.
    """
    height = high[1] - low[1]
    if height < _MIN_VIEW:
        return {}
    with np.load(DATA) as data:
        lines = {kind: data[kind] for kind in KINDS if kind != "states" or height <= _MAX_STATES_VIEW}
    tolerance = height / detail
    while True:
        paths = {kind: clipped(_thinned(rows, tolerance), low, high) for kind, rows in lines.items()}
        if sum(map(len, paths.values())) <= _MAX_POINTS:
            return {kind: path for kind, path in paths.items() if len(path)}
        tolerance *= 1.3


def clipped(path: Floats, low: Floats, high: Floats) -> Floats:
    """Return the parts of a path between the corners `low` and `high`, even across the 180th meridian."""
    around = np.vstack([part for turn in (-360, 0, 360) for part in (path + np.array([turn, 0]), _GAP)])
    starts, ends = around[:-1], around[1:]
    touching = (np.maximum(starts, ends) >= low) & (np.minimum(starts, ends) <= high)
    near = np.flatnonzero(touching.all(axis=1))
    starts, moves = starts[near], ends[near] - starts[near]
    enter, leave = _part_inside(starts, moves, low, high)
    seen = enter < leave
    near, starts, moves, enter, leave = near[seen], starts[seen], moves[seen], enter[seen], leave[seen]
    begins_line = (np.diff(near, prepend=-2) > 1) | (enter > 0)
    entries, exits = (starts + part[:, None] * moves for part in (enter, leave))
    rows = np.stack([np.full_like(entries, np.nan), entries, exits], axis=1)
    wanted = np.column_stack([begins_line, begins_line, np.ones_like(begins_line)])
    return np.clip(rows[wanted][1:], low, high)


def _part_inside(starts: Floats, moves: Floats, low: Floats, high: Floats) -> tuple[Floats, Floats]:
    """Return how far along each segment it enters and leaves the rectangle, from 0 to 1."""
    with np.errstate(divide="ignore", invalid="ignore"):
        crossings = np.stack([(low - starts) / moves, (high - starts) / moves])
    enter = np.where(moves == 0, 0, crossings.min(axis=0)).max(axis=1, initial=0)
    leave = np.where(moves == 0, 1, crossings.max(axis=0)).min(axis=1, initial=1)
    return enter, leave


def _thinned(rows: np.ndarray, tolerance: float) -> Floats:
    """Unpack the stored lines into a path, without the bends that are smaller than `tolerance`.

    The rows are the move east, the move north, the size of the bend, and 1 where a line begins.
    """
    points = rows[:2].cumsum(axis=1).T * STEP
    kept = rows[2] * STEP >= tolerance
    return np.insert(points[kept], np.flatnonzero(rows[3][kept]), np.nan, axis=0)
