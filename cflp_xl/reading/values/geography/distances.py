"""Reads coordinates and the unit of distance, and measures straight-line distances."""

from collections.abc import Sequence
from math import inf

import numpy as np

from cflp_xl.model.arrays import LARGEST, Bools, Floats
from cflp_xl.model.geometry import KM_IN_UNIT
from cflp_xl.model.wording import join_names
from cflp_xl.reading.dataset import Coordinates
from cflp_xl.reading.lines import CUSTOMER, PLANT, SITE, Line
from cflp_xl.reading.log import Log
from cflp_xl.reading.tables.sheet import MARK
from cflp_xl.reading.values.geography.places import place_by_name
from cflp_xl.reading.values.geography.suspect_coordinates import check_points
from cflp_xl.reading.values.joining.cells import CellReader
from cflp_xl.reading.values.joining.fields import FieldValues
from cflp_xl.reading.values.joining.settings import Settings, unit_of
from cflp_xl.reading.values.joining.sides import Side

ON_DISTANCE = ("max distance", "service distance", "max average distance")
_BOUNDS = {"longitude": 180.0, "latitude": 90.0, "x": LARGEST, "y": LARGEST}
_DEGREES, _PLANE = ("longitude", "latitude"), ("x", "y")


def read_coordinates(
    sides: dict[str, Side], lines: Sequence[Line], needed: set[str], reader: CellReader
) -> Coordinates | None:
    """Return the coordinates of the sites, customers and plants, or None if they are incomplete.

    A blank is an error for a side whose coordinates are `needed` to work out costs. For another side, it only
    means that no map is drawn.
    """
    found = read_points(sides, lines, needed, reader, required=(SITE, CUSTOMER))
    if found is None:
        return None
    points, geographic = found
    blank = [
        sides[kind].names.names[at]
        for kind in {SITE, CUSTOMER} - needed
        for at in np.flatnonzero(np.isnan(points[kind]).any(axis=1)).tolist()
    ]
    if blank:
        reader.log.note(f"There is no map, since coordinates are missing for {join_names(sorted(blank))}.")
        return None
    return Coordinates(points[SITE], points[CUSTOMER], geographic, points.get(PLANT))


def read_points(
    sides: dict[str, Side],
    lines: Sequence[Line],
    needed: set[str],
    reader: CellReader,
    required: Sequence[str],
) -> tuple[dict[str, Floats], bool] | None:
    """Return each side's points, given or found by name, and whether they are longitudes and latitudes.

    Returns None unless all the `required` sides have points of the same sort.

    Args:
        sides: The sites, the customers and perhaps the plants, by kind.
        lines: All the lines of the input.
        needed: The kinds for which a missing point is an error.
        reader: Reads the cells, and holds the log.
        required: The kinds without which the points are of no use.
    """
    fields = {
        kind: {
            axis: FieldValues(
                axis, sides[kind], lines, reader, _expected_message(axis), bounds=(-bound, bound)
            )
            for axis, bound in _BOUNDS.items()
        }
        for kind in (SITE, CUSTOMER, PLANT)
        if len(sides.get(kind, ()))
    }
    on_globe, on_plane = _complete_pairs(fields, _DEGREES), _complete_pairs(fields, _PLANE)
    if on_plane.keys() >= set(required) and not on_globe.keys() >= set(required):
        return {kind: _given(pair, kind in needed) for kind, pair in on_plane.items()}, False
    degrees = {kind: [values[axis] for axis in _DEGREES] for kind, values in fields.items()}
    blanks = {kind: _blanks(pair) for kind, pair in degrees.items() if kind in on_globe or not any(pair)}
    points = {kind: _given(degrees[kind], needed=False) for kind in blanks}
    by_name = place_by_name(sides, points, blanks, lines, needed, required, reader.log)
    points = {kind: values for kind, values in points.items() if kind in on_globe or kind in by_name}
    if not points.keys() >= set(required):
        _say_what_lacks(fields, by_name, required, bool(needed), reader.log)
        return None
    for kind in needed & on_globe.keys():
        for field in on_globe[kind]:
            field.required(np.flatnonzero(~blanks[kind]) if kind in by_name else None)
    check_points(sides, points, lines, reader.log)
    return points, True


def _complete_pairs(
    fields: dict[str, dict[str, FieldValues]], axes: tuple[str, str]
) -> dict[str, list[FieldValues]]:
    """Return the columns of these two axes, for each side that has both."""
    pairs = {kind: [by_axis[axis] for axis in axes] for kind, by_axis in fields.items()}
    return {kind: pair for kind, pair in pairs.items() if all(pair)}


def _given(pair: Sequence[FieldValues], needed: bool) -> Floats:
    """Return the points in two columns. A blank is an error if they are `needed`, and NaN otherwise."""
    return np.array([field.required() if needed else field.optional(np.nan, np.nan) for field in pair]).T


def _blanks(pair: Sequence[FieldValues]) -> Bools:
    """Return where neither coordinate is given, so that the place may be looked up by name.

    One coordinate without the other is an error, since what is given is never overruled.
    """
    return ~(np.isfinite(pair[0].pick()[0]) | np.isfinite(pair[1].pick()[0]))


def _say_what_lacks(
    fields: dict[str, dict[str, FieldValues]],
    by_name: set[str],
    required: Sequence[str],
    needed: bool,
    log: Log,
) -> None:
    """Log which coordinates are missing: as an error if they are needed or half given, or else as a note."""
    has = {kind: [axis for axis, field in fields.get(kind, {}).items() if field] for kind in required}
    where = join_names(field.sources for axes in fields.values() for field in axes.values() if field)
    if not (where or by_name):
        return
    listed = {kind: [*has[kind], "towns"] if kind in by_name else has[kind] for kind in required}
    given = "; ".join(f"{kind}s have {join_names(listed[kind]) or 'none'}" for kind in required)
    message = f"Sites and customers both need latitude and longitude or towns, or both x and y, but {given}"
    if needed or any(("x" in axes) != ("y" in axes) for axes in has.values()):
        if where:
            message += f": {where}"
        log.refuse(f"{message}. Add the others, or give them their roles on the Reading.")
    else:
        log.note(f"There is no map. {message}.")


def _expected_message(axis: str) -> str:
    """Return the message for a cell that is not a valid coordinate on this axis."""
    bound = _BOUNDS[axis]
    if bound == LARGEST:
        return f"a number is wanted for {axis}"
    swapped = ". If this is a longitude, the two are swapped" if axis == "latitude" else ""
    return f"a {axis} in decimal degrees is wanted, from -{bound:g} to {bound:g}{swapped}"


def distance_unit(settings: Settings, geographic: bool) -> str | None:
    """Return the unit of distance that the settings give.

    If they give none, it is None on the plane. On the globe it is then the first unit that another setting
    names, or else km.
    """
    unit = settings.choice("distance unit", {"km": "km", "miles": "mile"}, "km or miles")
    named = filter(None, (unit_of(settings.line(name)) for name in ("rate", *ON_DISTANCE)))
    return unit or (next(named, "km") if geographic else None)


def per(given_unit: str | None, unit: str | None) -> float:
    """Return how many of `unit` make one `given_unit`, or 1 if either is not known."""
    return KM_IN_UNIT[given_unit] / KM_IN_UNIT[unit] if given_unit and unit else 1.0


def in_unit(settings: Settings, line: Line | None, unit: str | None) -> float:
    """Return a setting that is a distance, converted to `unit`, or `inf` if it is not set."""
    if line is None or line.first.kind == MARK:
        return inf
    return settings.value(line, "a distance of 0 or more") * per(unit_of(line), unit)
