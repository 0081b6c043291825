"""Gives coordinates to the facilities and customers that have only an address, and checks all coordinates."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from cflp_xl.cells.page import PLACES
from cflp_xl.model.arrays import Floats
from cflp_xl.model.hints import command_line_hint
from cflp_xl.model.network import Network, schema
from cflp_xl.model.network.expansion.context import Context
from cflp_xl.model.network.expansion.names import NameList, without_suffix
from cflp_xl.model.network.faults import Faults
from cflp_xl.model.network.schema import TableSchema
from cflp_xl.model.network.settings import Settings
from cflp_xl.model.network.table import Table
from cflp_xl.model.wording import counted, join_names
from cflp_xl.places.address import Address
from cflp_xl.places.globe import Spot
from cflp_xl.reading.dataset import NOT_FOUND
from cflp_xl.reading.log import Log
from cflp_xl.reading.standard.core.state import State
from cflp_xl.reading.standard.geography.shipments import Whereabouts
from cflp_xl.reading.values.geography.addresses import clean_part
from cflp_xl.reading.values.geography.places import CREDIT

_LISTS = {"Facility": schema.FACILITIES, "Customer": schema.CUSTOMERS}
_PARTS = ("City", "Address", "State", "Country", "Postcode")


class _Unplaced(NamedTuple):
    """A place without coordinates of its own. `key` is "Facility" or "Customer"."""

    key: str
    name: str
    whereabouts: Whereabouts


def add_coordinates(
    tables: dict[TableSchema, Table],
    settings: Settings,
    shipped: Mapping[str, Mapping[str, Whereabouts]],
    log: Log,
    state: State,
) -> None:
    """Fill in the Latitude and Longitude of each place that has an address, in its list or in Shipments.

    The log gets the sheet of places, the doubts, and a fault for each address that is not found.
    """
    lists = [tables[table] for table in _LISTS.values()]
    has_addresses = any(table.filled("City", "Address", "Postcode").any() for table in lists) or any(
        shipped.values()
    )
    is_on_a_plane = any(t.filled("X", "Y").any() for t in lists) and not any(
        t.filled("Latitude").any() for t in lists
    )
    if not has_addresses or is_on_a_plane:
        return
    context = Context(tables, settings, (), Faults())  # The network will report the faults of the names.
    names = {"Facility": context.names.facilities, "Customer": context.names.customers}
    known = {key: _coordinates(context, key) for key in _LISTS}
    unplaced = [
        place for key in _LISTS for place in _unplaced(context, key, names[key], known[key], shipped, state)
    ]
    spots = {(place.key, place.name): place.whereabouts.spot for place in unplaced if place.whereabouts.spot}
    if sought := [place for place in unplaced if not place.whereabouts.spot]:
        points = np.vstack([*known.values(), *spots.values()])
        spots |= _look_up(sought, points[~np.isnan(points).any(axis=1)], log, state)
    for key, table in _LISTS.items():
        if own := {name: spot for (of, name), spot in spots.items() if of == key}:
            tables[table] = _with_spots(tables[table], key, names[key], own)


def _coordinates(context: Context, key: str) -> Floats:
    resolver = context.resolver(context.tables[_LISTS[key]], key)
    return np.column_stack([resolver.numbers("Latitude"), resolver.numbers("Longitude")])


def _unplaced(
    context: Context,
    key: str,
    names: NameList,
    points: Floats,
    shipped: Mapping[str, Mapping[str, Whereabouts]],
    state: State,
) -> list[_Unplaced]:
    """The places with no coordinates. Each part of an address comes from the most specific row."""
    table = context.tables[_LISTS[key]]
    resolver = context.resolver(table, key)
    resolver.faults = state.faults  # Two towns for one place are a fault that only this step sees.
    rows = {}
    for header in _PARTS:
        codes = np.unique([text.casefold() for text in table[header].tolist()], return_inverse=True)[1]
        rows[header] = np.broadcast_to(resolver.most_specific_rows(header, codes), len(names)).tolist()
    texts = {header: [*map(clean_part, table[header].tolist()), ""] for header in _PARTS}
    found = []
    for place in np.flatnonzero(np.isnan(points).all(axis=1)).tolist():
        name, parts = names[place], {header: texts[header][rows[header][place]] for header in _PARTS}
        main = next((header for header in ("City", "Address", "Postcode") if parts[header]), None)
        if main:
            address = Address(
                parts["City"] or parts["Address"], parts["State"], parts["Country"], parts["Postcode"]
            )
            whereabouts: Whereabouts | None = Whereabouts(address, None, table.cell(rows[main][place], main))
        elif key == "Facility":
            whereabouts = shipped["From"].get(name.casefold()) or shipped["To"].get(name.casefold())
        else:
            whereabouts = shipped["To"].get(f"{name.casefold()} (customer)") or shipped["To"].get(
                name.casefold()
            )
        if whereabouts:
            found.append(_Unplaced(key, name, whereabouts))
    return found


def _look_up(sought: list[_Unplaced], known: Floats, log: Log, state: State) -> dict[tuple[str, str], Spot]:
    from cflp_xl.reading.values.geography.locating import PlaceRequest, locate

    requests = [
        PlaceRequest(key.lower(), name, whereabouts.address, state.ref(whereabouts.cell), needed=True)
        for key, name, whereabouts in sought
    ]
    spots = locate(requests, known, state.says_zip, log)
    log.note(
        f"Found by name: {counted(len(sought), 'place')}. {PLACES} shows "
        f"where{command_line_hint('cflp inspect')}. {CREDIT}"
    )
    return {(p.key, p.name): spot for p, spot in zip(sought, spots, strict=True) if not np.isnan(spot[0])}


def _with_spots(table: Table, key: str, names: NameList, spots: dict[str, Spot]) -> Table:
    """A copy with each spot in the first row that names its place. A list that is missing is made."""
    if not len(table):
        table = table.with_rows(
            ({key: name} for name in names.names), f"the {key} named in Demand or Shipments"
        )
    first_rows: dict[str, int] = {}
    for row, cell in enumerate(table[key].tolist()):
        first_rows.setdefault(without_suffix(cell, key.lower()).casefold(), row)
    rows = [first_rows[name.casefold()] for name in spots]
    for header, degrees in zip(("Latitude", "Longitude"), zip(*spots.values(), strict=True), strict=True):
        values = np.array(table[header])
        values[rows] = degrees
        table = table.with_column(header, values)
    return table


def warnings_on_places(network: Network, log: Log) -> list[str]:
    """Warnings of addresses that were not found but are not needed, and of coordinates that seem swapped."""
    warnings = []
    if lost := [f'"{place.given}"' for place in log.places or () if place.remark.startswith(NOT_FOUND)]:
        warnings.append(
            f"Not found, and so left off the map: {join_names(lost, 4)}. No cost depends on where they are. "
            f'Mend them, or fill in "Use instead" on {PLACES}.'
        )
    locations, names = network.data.locations, network.data.names.places
    if not locations.geographic:
        return warnings
    from cflp_xl.places.strays import find_strays, seems_swapped

    spots = locations.points[:, ::-1]
    if not log.placed and seems_swapped(spots):
        return [
            *warnings,
            "Latitude and Longitude seem swapped: few of the places lie near a town, and the other way round "
            "most do. If so, exchange the two headers.",
        ]
    strays = find_strays(spots)
    if swapped := [names[stray.row] for stray in strays if stray.swapped]:
        warnings.append(f"Latitude and Longitude seem swapped for {join_names(swapped, 4)}. Check them.")
    # Suppliers are often far from where their goods are sold, so only customers are suspect.
    first_customer = len(network.data.names.facilities)
    if far := [
        f"{names[s.row]} ({s.km:,.0f} km)" for s in strays if s.row >= first_customer and not s.swapped
    ]:
        warnings.append(f"Far from all other places: {join_names(far, 4)}. Check where they are.")
    return warnings
