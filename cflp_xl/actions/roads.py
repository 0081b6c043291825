"""The action of `cflp roads`. No button or formula leads here, so a workbook cannot name a server."""

from collections.abc import Sequence
from math import inf

from cflp_xl.cells.page import Outcome
from cflp_xl.model import InputError, Reporter
from cflp_xl.model.wording import number
from cflp_xl.places.roads.journal import Journal
from cflp_xl.places.roads.measuring import measure
from cflp_xl.places.roads.server import OffRoadError
from cflp_xl.reading.values.road_request import RoadRequest
from cflp_xl.reports.inputs.roads import outcome

_MOST_NAMED = 50


def run(
    request: RoadRequest,
    warnings: Sequence[str],
    journal: Journal,
    batch: int,
    most_off_road: float,
    progress: Reporter,
) -> Outcome:
    """Get the road distance of every lane in `request`, as a sheet.

    Args:
        request: The places, and the legs between them.
        warnings: The reader's warnings, to show with the result.
        journal: Asks the server, and keeps its answers in case the run is cut short.
        batch: The most origins, and the most destinations, in one request.
        most_off_road: How many km a place may be from the nearest road.
        progress: Called as the answers arrive.
    """
    legs = [(request.spots[start], request.spots[stop]) for start, stop in request.legs]
    try:
        return outcome(request, measure(legs, journal.table, batch, most_off_road, progress), warnings)
    except OffRoadError as error:
        raise InputError(_off_road_message(request, error, most_off_road, warnings)) from None


def _off_road_message(request: RoadRequest, error: OffRoadError, most: float, warnings: Sequence[str]) -> str:
    """Name the places that are more than `most` km from a road, and say what to do."""
    named = [
        f'The {kind} "{name}" ({spot[0]:.4f}, {spot[1]:.4f}) is '
        + (f"{km:,.1f} km from the nearest road." if km < inf else "near no road that the server knows.")
        for kind, spots in request.spots.items()
        for name, spot in zip(request.names[kind], spots, strict=True)
        if (km := error.km.get(spot)) is not None
    ]
    if len(named) > _MOST_NAMED:
        named[_MOST_NAMED:] = [f"{len(named) - _MOST_NAMED:,} more places are far from a road."]
    cure = (
        "Nothing was saved, since their distances would be wrong. Correct these places, or use a server "
        f"whose map covers them. To accept more than {number(most)} km from a road, give --off-road KM."
    )
    return "\n".join([*named, cure, *(f"Warning: {warning}" for warning in warnings)])
