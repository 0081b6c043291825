"""Warns of coordinates that are likely mistakes: a point far from all the others, or the two axes swapped."""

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

_MAX_NAMED = 4


def check_points(sides: dict[str, Side], points: dict[str, Floats], lines: Sequence[Line], log: Log) -> None:
    """Log a warning for suspect points, except in columns that the planner has confirmed.

    `points` are each side's longitudes and latitudes.
    """
    columns = {
        kind: [line for line in lines if line.role == "latitude" and kind in line.names] for kind in points
    }
    unconfirmed = {
        kind: items[0]
        for kind, items in columns.items()
        if items and not any(line.overridden for line in items)
    }
    looked_up = (log.places or ()) if log.placed else ()
    found = {(place.kind, place.name): row for row, place in enumerate(looked_up) if place.found}
    if _warn_of_columns(points, unconfirmed, log):
        return
    kinds = list(points)
    ends = np.cumsum([len(points[kind]) for kind in kinds])
    swapped, far = [], []
    for stray in find_strays(np.vstack(list(points.values()))[:, ::-1]):
        side = int(ends.searchsorted(stray.row, "right"))
        kind = kinds[side]
        name = sides[kind].names.names[stray.row - ends[side]]  # Counted from the end of that side.
        if kind == PLANT and not stray.swapped:
            continue  # Goods are often made far from where they are sold.
        if (kind, name) in found:
            _warn_of_place(found[kind, name], stray.km, stray.swapped, log)
        elif kind in unconfirmed and stray.swapped:
            swapped.append((f'"{name}"', unconfirmed[kind]))
        elif kind in unconfirmed:
            far.append((f'"{name}" ({stray.km:,.0f} km)', unconfirmed[kind]))
    for opening, items in (
        ("Latitude and longitude seem swapped for", swapped),
        ("Far from all other places:", far),
    ):
        if items:
            names, line = join_names(dict.fromkeys(name for name, _ in items), _MAX_NAMED), items[0][1]
            log.warn(f"{opening} {names}. Check {line.address} and the longitudes. {_confirm(line)}")


def _warn_of_columns(points: dict[str, Floats], unconfirmed: dict[str, Line], log: Log) -> bool:
    """Warn if whole columns of latitude and longitude seem exchanged. Returns whether they do.

    The sides are tested one by one, and then together, since one alone may have too few points to show it.
    """
    swapped = [kind for kind in unconfirmed if seems_swapped(points[kind][:, ::-1])]
    if (
        not swapped
        and len(unconfirmed) > 1
        and seems_swapped(np.vstack([points[kind] for kind in unconfirmed])[:, ::-1])
    ):
        swapped = list(unconfirmed)
    if swapped:
        columns = [unconfirmed[kind] for kind in swapped]
        log.warn(
            f"Latitude and longitude seem swapped in "
            f"{join_names(dict.fromkeys(line.described for line in columns))}: "
            "few of these points lie near a town, and the other way round most do. "
            f"If so, exchange the two headers. {_confirm(columns[0])}"
        )
    return bool(swapped)


def _confirm(line: Line) -> str:
    """Return the sentence that tells the planner how to confirm a column."""
    return f'If all is right, confirm the column as "latitude" {line.correction("latitude")}.'


def _warn_of_place(row: int, km: float, swapped: bool, log: Log) -> None:
    """Warn of an outlier that was looked up by name, and mark its row on the sheet of places."""
    assert log.places is not None
    place = log.places[row]
    is_typed_spot = spot_in(place.use) and not place.use[0].isalpha()  # "ok" puts words before it.
    if place.remark.startswith(CHECK) or (place.use and not (swapped and is_typed_spot)):
        return
    doubt = (
        "latitude and longitude seem swapped" if place.use else f"it is {km:,.0f} km from all other places"
    )
    log.places[row] = place._replace(remark=f"{CHECK}: {doubt}. {place.remark}".rstrip())
    log.warn(
        f'The {place.kind} "{place.name}" is taken to be at {place.use or place.found}, but {doubt}. '
        f'Mend it, or type the right place under "Use instead" on {PLACES}; "ok" there confirms it.'
    )
