"""Coordinates, and the distances between them."""

from collections.abc import Sequence
from math import inf

import numpy as np

from cflp_xl.model.arrays import LARGEST, Bools, Floats
from cflp_xl.model.wording import join_names
from cflp_xl.places.globe import EARTH_RADIUS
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

KM = {"km": 1.0, "miles": 1.609344}
ON_DISTANCE = ("max distance", "service distance", "max average distance")
_BOUNDS = {"longitude": 180.0, "latitude": 90.0, "x": LARGEST, "y": LARGEST}
_DEGREES, _PLANE = ("longitude", "latitude"), ("x", "y")


def read_coordinates(
    sides: dict[str, Side], lines: Sequence[Line], needed: set[str], reader: CellReader
) -> Coordinates | None:
    """A blank is a fault for a side whose coordinates are `needed`. For another side, it costs the map."""
    found = read_points(sides, lines, needed, reader, both=(SITE, CUSTOMER))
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
    sides: dict[str, Side], lines: Sequence[Line], needed: set[str], reader: CellReader, both: Sequence[str]
) -> tuple[dict[str, Floats], bool] | None:
    """Each side's points, given or found by name, and whether they are longitudes and latitudes.

    None unless all the sides in `both` have points of one sort.
    """
    fields = {
        kind: {
            axis: FieldValues(axis, sides[kind], lines, reader, _wanted(axis), bounds=(-bound, bound))
            for axis, bound in _BOUNDS.items()
        }
        for kind in (SITE, CUSTOMER, PLANT)
        if len(sides.get(kind, ()))
    }
    on_globe, on_plane = (
        {kind: pair for kind, own in fields.items() if all(pair := [own[axis] for axis in axes])}
        for axes in (_DEGREES, _PLANE)
    )
    if on_plane.keys() >= set(both) and not on_globe.keys() >= set(both):
        return {kind: _given(pair, kind in needed) for kind, pair in on_plane.items()}, False
    degrees = {kind: [own[axis] for axis in _DEGREES] for kind, own in fields.items()}
    blanks = {kind: _blanks(pair) for kind, pair in degrees.items() if kind in on_globe or not any(pair)}
    points = {kind: _given(degrees[kind], False) for kind in blanks}
    by_name = place_by_name(sides, points, blanks, lines, needed, both, reader.log)
    points = {kind: own for kind, own in points.items() if kind in on_globe or kind in by_name}
    if not points.keys() >= set(both):
        _say_what_lacks(fields, by_name, both, bool(needed), reader.log)
        return None
    for kind in needed & on_globe.keys():
        for field in on_globe[kind]:
            field.required(np.flatnonzero(~blanks[kind]) if kind in by_name else None)
    check_points(sides, points, lines, reader.log)
    return points, True


def _given(pair: Sequence[FieldValues], needed: bool) -> Floats:
    return np.array([field.required() if needed else field.optional(np.nan, np.nan) for field in pair]).T


def _blanks(pair: Sequence[FieldValues]) -> Bools:
    """Where neither is given. One without the other is a fault, since what is given is never overruled."""
    return ~(np.isfinite(pair[0].pick()[0]) | np.isfinite(pair[1].pick()[0]))


def _say_what_lacks(
    fields: dict[str, dict[str, FieldValues]], by_name: set[str], both: Sequence[str], needed: bool, log: Log
) -> None:
    has = {kind: [axis for axis, field in fields.get(kind, {}).items() if field] for kind in both}
    where = join_names(field.sources for own in fields.values() for field in own.values() if field)
    if not (where or by_name):
        return
    given = "; ".join(
        f"{kind}s have {join_names(has[kind] + ['towns'] * (kind in by_name)) or 'none'}" for kind in both
    )
    message = f"Sites and customers both need latitude and longitude or towns, or both x and y, but {given}"
    if needed or any(("x" in own) != ("y" in own) for own in has.values()):
        log.refuse(
            f"{message}{f': {where}' * bool(where)}. Add the others, or give them their roles on the Reading."
        )
    else:
        log.note(f"There is no map. {message}.")


def _wanted(axis: str) -> str:
    bound = _BOUNDS[axis]
    if bound == LARGEST:
        return f"a number is wanted for {axis}"
    swapped = ". If this is a longitude, the two are swapped" * (axis == "latitude")
    return f"a {axis} in decimal degrees is wanted, from -{bound:g} to {bound:g}{swapped}"


def straight(starts: Floats, stops: Floats, geographic: bool) -> Floats:
    """Between points whose last axis has their coordinates: in km by the great circle, or on the plane."""
    if not geographic:
        squares = np.square(starts[..., 0] - stops[..., 0])  # `np.hypot` takes three times as long.
        squares += np.square(starts[..., 1] - stops[..., 1])
        return np.sqrt(squares)
    (lon_a, lat_a), (lon_b, lat_b) = (np.moveaxis(np.radians(points), -1, 0) for points in (starts, stops))
    half = np.sin((lat_a - lat_b) / 2) ** 2 + np.cos(lat_a) * np.cos(lat_b) * np.sin((lon_a - lon_b) / 2) ** 2
    return 2 * EARTH_RADIUS * np.arcsin(np.sqrt(np.minimum(half, 1)))


def distance_unit(settings: Settings, geographic: bool) -> str | None:
    """That of the setting. On the globe, or else the first that another setting names, or else km."""
    unit = settings.choice("distance unit", {"km": "km", "miles": "mile"}, "km or miles")
    named = filter(None, (unit_of(settings.line(name)) for name in ("rate", *ON_DISTANCE)))
    return unit or (next(named, "km") if geographic else None)


def per(own: str | None, unit: str | None) -> float:
    """How many of `unit` make one of `own`. 1 if either is not known."""
    return KM[own] / KM[unit] if own and unit else 1.0


def in_unit(settings: Settings, line: Line | None, unit: str | None) -> float:
    """A setting that is a distance. `inf` if it is not set."""
    if line is None or line.first.kind == MARK:
        return inf
    return settings.value(line, "a distance of 0 or more") * per(unit_of(line), unit)
