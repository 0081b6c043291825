"""Draws one period of a network's plan, by turning it into the plain places and flows that the map takes."""

from dataclasses import replace

import numpy as np

from cflp_xl.cells.page import PREFIX, Page
from cflp_xl.model import InputError
from cflp_xl.model.arrays import Ints
from cflp_xl.model.network import Network, Plan
from cflp_xl.model.wording import join_names
from cflp_xl.reports.map.page import draw_map
from cflp_xl.reports.map.scene import CUSTOMER, PLANT, SITE, Flows, Places
from cflp_xl.solvers.general.check.activity import Activity

MAP = f"{PREFIX}Map"


def map_period(network: Network) -> int:
    """Return the index of the period that the setting Map period names, or of the last if it is blank."""
    periods, name = network.data.names.periods, network.settings.map_period
    if not name:
        return len(periods) - 1
    selection = periods.find(name)
    if selection is None or len(selection.members) != 1:
        cure = f"Type one of {join_names(periods.names)}, or leave" if periods[0] else "Leave"
        raise InputError(
            f'{network.settings.cell("Map period")} holds "{name}", which is no period. {cure} it blank.'
        )
    return int(selection.members[0])


def map_page(plan: Plan, subtitle: str, period: int, name: str = MAP) -> Page:
    """Return the sheet `name` with the map of one period. Without coordinates it only wipes that sheet."""
    data = plan.network.data
    page = draw_map(name, subtitle, *places_and_flows(plan, period), data.settings.distance_unit)
    if page.charts and len(data.names.periods) > 1:
        when, chart = data.names.periods[period], page.charts[0]
        page.rows[0] = [f"Map of {when}"]
        page.charts[0] = replace(chart, title=f"{chart.title} in {when}")
    return page


def places_and_flows(plan: Plan, period: int) -> tuple[Places, Flows]:
    """Return what the map of a period shows. The facilities are numbered first, and then the customers.

    Deliveries are those that arrive in the period, so that they match its demand. Other flows are those that
    depart in it. A facility is marked as closing if it is closed now, and was open today or in between.
    """
    data = plan.network.data
    facility_count, customer_count = len(data.names.facilities), len(data.names.customers)
    was_open = np.asarray(plan.facility_open[:, :period].any(axis=1))
    was_open[data.options.facility[data.options.open_today]] = True
    is_open = plan.facility_open[:, period]
    places = Places(
        names=data.names.places.names,
        kinds=np.append(_facility_kinds(plan.network), np.full(customer_count, CUSTOMER)),
        points=data.locations.points,
        geographic=data.locations.geographic,
        is_open=np.pad(is_open, (0, customer_count)),
        demands=np.pad(data.demand.quantity[:, :, period].sum(axis=1), (facility_count, 0)),
        unserved=np.pad(plan.accounts.shortfalls[:, :, period].sum(axis=1), (facility_count, 0)),
        closing=np.pad(was_open & ~is_open, (0, customer_count)),
    )
    activity = Activity(data, plan.decisions)
    shown = np.where(activity.destination < facility_count, activity.period, activity.arrival) == period
    return places, Flows(activity.origin[shown], activity.destination[shown], activity.quantity[shown])


def _facility_kinds(network: Network) -> Ints:
    """Return PLANT for each facility that can make goods and send them to another, and SITE for the rest.

    Where only such facilities deliver to customers, those that do are sites, so that they have territories.
    """
    data = network.data
    facilities = np.arange(len(data.names.facilities))
    is_transfer = data.lanes.destination < len(facilities)
    is_plant = np.isin(facilities, data.processes.facility) & np.isin(
        facilities, data.lanes.origin[is_transfer]
    )
    delivers = np.isin(facilities, data.lanes.origin[~is_transfer])
    if not (delivers & ~is_plant).any():
        is_plant &= ~delivers
    return np.where(is_plant, PLANT, SITE)
