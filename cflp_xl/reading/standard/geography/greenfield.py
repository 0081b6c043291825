"""Asks a greenfield question of a network: its customers with their demand, and any facilities to keep."""

from collections.abc import Sequence

import numpy as np

from cflp_xl.analysis.greenfield.question import Greenfield, Points
from cflp_xl.cells.stamp import DEMAND_DIGITS
from cflp_xl.model import InputError
from cflp_xl.model.network import Network
from cflp_xl.model.network.expansion.names import UnknownName
from cflp_xl.model.wording import join_names
from cflp_xl.reading.dataset import GreenfieldDataset
from cflp_xl.reading.detection.headers import words
from cflp_xl.reading.standard.dataset import NetworkDataset


def greenfield_dataset(dataset: NetworkDataset, keep: Sequence[str] | None) -> GreenfieldDataset:
    """The question for the last period's demand. `keep` takes the place of the setting Keep sites."""
    network = dataset.network
    data, settings = network.data, network.settings
    names, points, geographic = data.names, data.locations.points, data.locations.geographic
    demands = data.demand.quantity[:, :, -1].sum(axis=1)
    customers = np.flatnonzero(demands > 0)
    kept = _kept(network, keep)
    places = np.append(kept, customers + len(names.facilities)).astype(int)
    if unplaced := [names.places[place] for place in places if np.isnan(points[place]).any()]:
        raise InputError(
            f"Greenfield needs to know where these places are: {join_names(unplaced, 6)}. Give them a "
            "Latitude and a Longitude, an X and a Y, or a City."
        )

    def points_of(members: Sequence[int]) -> Points:
        return Points.of([names.places[place] for place in members], points[list(members)], geographic)

    site_count = settings.given.get("Greenfield sites")
    question = Greenfield(
        points_of(places[len(kept) :].tolist()),
        demands[customers],
        None if site_count is None else int(site_count),
        service=[] if np.isnan(settings.service_distance) else [(settings.service_distance, 0.0)],
        keep=points_of(kept) if kept else None,
        rate=_delivery_rate(network),
        road_factor=settings.road_factor,
        unit=settings.distance_unit if geographic else None,
    )
    period = f" in {names.periods[-1]}" if len(names.periods) > 1 else ""
    note = (
        f"Greenfield goes by straight lines and each customer's whole demand{period}. It sets aside the "
        "capacities and constraints, and all costs but a Rate that every lane to a customer shares."
    )
    return GreenfieldDataset.of(
        question,
        notes=(note, *dataset.notes),
        warnings=dataset.warnings,
        time_limit=dataset.time_limit,
        reading=dataset.reading,
        digest=dataset.digest[:DEMAND_DIGITS],
    )


def _delivery_rate(network: Network) -> float | None:
    """The Rate of the lanes to customers in the last period, if they all have the same one for a unit."""
    lanes = network.data.lanes
    deliveries = lanes.destination >= len(network.data.names.facilities)
    rates = np.unique(lanes.rate[deliveries, :, -1][lanes.carries[deliveries, :, -1]])
    is_plain = len(rates) == 1 and rates[0] > 0 and not network.lanes.filled("Unit").any()
    return float(rates[0]) if is_plain else None


def _kept(network: Network, keep: Sequence[str] | None) -> list[int]:
    """The facilities that are named, alone or by group. "yes", or no name at all, is those open today."""
    source = "--keep"
    if keep is None:
        source, text = network.settings.cell("Keep sites"), network.settings.given.get("Keep sites", "no")
        answer = words.yes_or_no(text)
        if answer is False:
            return []
        keep = [] if answer else [name.strip() for name in text.split(";")]
    options, facilities = network.data.options, network.data.names.facilities
    if not keep:
        return np.unique(options.facility[options.open_today]).tolist()
    try:
        return sorted(
            {place for name in filter(None, keep) for place in facilities.select(name).members.tolist()}
        )
    except UnknownName as error:
        raise InputError(f"{source} {error}") from None
