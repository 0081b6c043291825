"""Warns of coordinates that are likely slips: a point far from all the others, or the two axes swapped."""

from collections.abc import Sequence

import numpy as np

from cflp_xl.cells.page import PLACES
from cflp_xl.model.arrays import Floats
from cflp_xl.model.wording import join_names
from cflp_xl.places.address import spot_in
from cflp_xl.places.strays import find_strays, seems_swapped
from cflp_xl.reading.dataset import CHECK
from cflp_xl.reading.lines import PLANT, Line
from cflp_xl.reading.log import Log
from cflp_xl.reading.values.joining.sides import Side

_MOST_NAMED = 4


def check_points(sides: dict[str, Side], points: dict[str, Floats], lines: Sequence[Line], log: Log) -> None:
    """`points` are each side's longitudes and latitudes. What the planner has confirmed is left in peace."""
    columns = {
        kind: [one for one in lines if one.role == "latitude" and kind in one.names] for kind in points
    }
    unsure = {
        kind: own[0] for kind, own in columns.items() if own and not any(line.overridden for line in own)
    }
    found = {(one.kind, one.name): at for at, one in enumerate(log.places or ()) if log.placed and one.found}
    if _warn_of_columns(points, unsure, log):
        return
    kinds = list(points)
    ends = np.cumsum([len(points[kind]) for kind in kinds])
    swapped, far = [], []
    for stray in find_strays(np.vstack(list(points.values()))[:, ::-1]):
        side = int(ends.searchsorted(stray.at, "right"))
        kind = kinds[side]
        name = sides[kind].names.names[stray.at - ends[side]]
        if kind == PLANT and not stray.swapped:
            continue  # Goods are often made far from where they are sold.
        if (kind, name) in found:
            _warn_of_place(found[kind, name], stray.km, stray.swapped, log)
        elif kind in unsure and stray.swapped:
            swapped.append((f'"{name}"', unsure[kind]))
        elif kind in unsure:
            far.append((f'"{name}" ({stray.km:,.0f} km)', unsure[kind]))
    for what, own in (
        ("Latitude and longitude seem swapped for", swapped),
        ("Far from all other places:", far),
    ):
        if own:
            names, line = join_names(dict.fromkeys(name for name, _ in own), _MOST_NAMED), own[0][1]
            log.warn(f"{what} {names}. Check {line.address} and the longitudes. {_confirm(line)}")


def _warn_of_columns(points: dict[str, Floats], unsure: dict[str, Line], log: Log) -> bool:
    """Of the sides one by one, and together, since one alone may be too few to show it."""
    swapped = [kind for kind in unsure if seems_swapped(points[kind][:, ::-1])]
    if not swapped and len(unsure) > 1 and seems_swapped(np.vstack([points[k] for k in unsure])[:, ::-1]):
        swapped = list(unsure)
    if swapped:
        own = [unsure[kind] for kind in swapped]
        log.warn(
            f"Latitude and longitude seem swapped in "
            f"{join_names(dict.fromkeys(one.described for one in own))}: "
            "few of these points lie near a town, and the other way round most do. "
            f"If so, exchange the two headers. {_confirm(own[0])}"
        )
    return bool(swapped)


def _confirm(line: Line) -> str:
    return f'If all is right, confirm the column as "latitude" {line.correction("latitude")}.'


def _warn_of_place(at: int, km: float, swapped: bool, log: Log) -> None:
    assert log.places is not None
    place = log.places[at]
    is_typed_spot = spot_in(place.use) and not place.use[0].isalpha()  # "ok" puts words before it.
    if place.remark.startswith(CHECK) or (place.use and not (swapped and is_typed_spot)):
        return
    doubt = (
        "latitude and longitude seem swapped" if place.use else f"it is {km:,.0f} km from all other places"
    )
    log.places[at] = place._replace(remark=f"{CHECK}: {doubt}.")
    log.warn(
        f'The {place.kind} "{place.name}" is taken to be at {place.use or place.found}, but {doubt}. '
        f'Mend it, or type the right place under "Use instead" on {PLACES}; "ok" there confirms it.'
    )
