"""Draws the map of a `Solution`, by turning it into the plain places and flows that the map takes."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cflp_xl.cells.page import PREFIX, Page
from cflp_xl.model import Solution
from cflp_xl.reading.dataset import Coordinates
from cflp_xl.reports.map.page import draw_map, empty_map
from cflp_xl.reports.map.scene import CUSTOMER, PLANT, SITE, Flows, Places

MAP = f"{PREFIX}Map"


def map_page(
    solution: Solution,
    coordinates: Coordinates | None,
    subtitle: str,
    *,
    name: str = MAP,
    unit: str | None = None,
    sites_today: Sequence[int] = (),
    plants_today: Sequence[int] = (),
) -> Page:
    """Return the sheet `name` with the map of a plan. `unit` is that of the scale bar.

    Of the facilities at `sites_today` and `plants_today`, those that the plan closes are marked.
    """
    if coordinates is None:
        return empty_map(name, subtitle)
    places = _places(solution, coordinates)
    first_plant = sum(solution.problem.shape)
    today = [*sites_today, *(first_plant + plant for plant in plants_today)]
    places = replace(places, closing=np.isin(np.arange(len(places.names)), today) & ~places.is_open)
    return draw_map(name, subtitle, places, _flows(solution), unit)


def _places(solution: Solution, coordinates: Coordinates) -> Places:
    """List the sites, then the customers, and then the plants."""
    problem = solution.problem
    (site_count, customer_count), plant_count = problem.shape, len(problem.plant_names)
    plant_points = coordinates.plants
    if plant_points is None or not plant_count:
        plant_points = np.full((plant_count, 2), np.nan)
    around_customers = (site_count, plant_count)  # How many zeros pad an array that is by customer.
    return Places(
        names=(*problem.sites, *problem.customers, *problem.plant_names),
        kinds=np.repeat([SITE, CUSTOMER, PLANT], [site_count, customer_count, plant_count]),
        points=np.vstack([coordinates.sites, coordinates.customers, plant_points]),
        geographic=coordinates.geographic,
        is_open=np.concatenate([solution.open, np.zeros(customer_count, bool), solution.supplied.open]),
        demands=np.pad(problem.customer_demands, around_customers),
        unserved=np.pad(solution.unserved, around_customers),
    )


def _flows(solution: Solution) -> Flows:
    """List the shipments of every leg, with places numbered as in `_places`."""
    site_count, customer_count = solution.problem.shape
    first_customer, first_plant = site_count, site_count + customer_count
    inbound, outbound, direct = solution.legs["inbound"], solution.legs["outbound"], solution.legs["direct"]
    return Flows(
        origins=np.concatenate(
            [outbound.origins, first_plant + inbound.origins, first_plant + direct.origins]
        ),
        destinations=np.concatenate(
            [first_customer + outbound.ends, inbound.ends, first_customer + direct.ends]
        ),
        quantities=np.concatenate([outbound.quantities, inbound.quantities, direct.quantities]),
    )
