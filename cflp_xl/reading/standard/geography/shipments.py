"""Takes the addresses out of a shipment export, and names each place that has only an address."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from typing import Any, NamedTuple

from cflp_xl.model.network import schema
from cflp_xl.model.network.schema import TableSchema
from cflp_xl.model.network.table import SourceColumns
from cflp_xl.model.wording import join_names
from cflp_xl.places.address import Address
from cflp_xl.places.globe import Spot
from cflp_xl.reading.standard.core.state import State
from cflp_xl.reading.values.geography.addresses import clean_part

_PARTS = ("city", "address", "state", "country", "postcode")


class Whereabouts(NamedTuple):
    """Where a place is said to be: its address, any coordinates, and the cell that says so."""

    address: Address
    spot: Spot | None
    cell: str


def take_addresses(
    tables: dict[TableSchema, SourceColumns], state: State
) -> dict[str, dict[str, Whereabouts]]:
    """Remove the columns of addresses from Shipments, and return them for "From" and for "To", by name.

    A line with no name gets its address as one. A customer that has several addresses becomes one customer
    for each, unless another table names it.
    """
    if schema.SHIPMENTS not in tables:
        return {"From": {}, "To": {}}
    shipments = tables[schema.SHIPMENTS]
    columns = dict(shipments.columns)
    ends = {end: _End(end, columns, shipments) for end in ("From", "To")}
    facilities = _names_in(tables, schema.FACILITIES, "Facility")
    listed = _names_in(tables, schema.CUSTOMERS, "Customer") | _names_in(tables, schema.DEMAND, "Customer")
    ends["From"].name_by_address(facilities, is_origin=True)
    ends["To"].name_by_address(facilities, is_origin=False)
    ends["To"].split(facilities | listed, state)
    for end in ends.values():
        columns[end.end] = end.names()
    columns["To"] = [  # Nothing is shipped from a place to itself, so that is a customer in the same town.
        f"{name} (customer)" if name == origin and name else name
        for origin, name in zip(columns["From"], columns["To"], strict=True)
    ]

    def cell_name(row: int, header: str) -> str:
        if header in ends and header not in shipments.columns:
            header = ends[header].main_header
        return shipments.cell_name(row, header)

    tables[schema.SHIPMENTS] = SourceColumns(columns, cell_name)
    return {name: end.whereabouts(state) for name, end in ends.items()}


def _names_in(tables: Mapping[TableSchema, SourceColumns], table: TableSchema, header: str) -> set[str]:
    cells = tables[table].columns.get(header, ()) if table in tables else ()
    return {name.casefold() for name in set(cells) if name}


class _Place(NamedTuple):
    name: str
    address: Address
    spot: Spot | None

    @property
    def town(self) -> str:
        """The address without a postcode that only narrows down its town."""
        return str(self.address._replace(postcode="") if self.address.town else self.address)


class _End:
    """The names and addresses at one end of all the lines. Each distinct combination is handled once."""

    def __init__(self, end: str, columns: dict[str, Any], shipments: SourceColumns) -> None:
        self.end, self._cell_name = end, shipments.cell_name
        blanks = [None] * max(map(len, columns.values()))
        headers = [f"{end} {part}" for part in (*_PARTS, "latitude", "longitude")]
        self.main_header = next((header for header in headers if header in columns), end)
        cells = [columns.get(end, blanks), *(columns.pop(header, blanks) for header in headers)]
        for position in (-2, -1):  # A NaN is not equal to itself, and so is no use in a key.
            if cells[position] is not blanks:
                cells[position] = [
                    cell if isinstance(cell, float) and cell == cell else None for cell in cells[position]
                ]
        first_rows: dict[tuple[Any, ...], int] = {}
        self._first_row = [
            first_rows.setdefault(line, row) for row, line in enumerate(zip(*cells, strict=True))
        ]
        self._places = {row: _place_of(*line) for line, row in first_rows.items()}

    def names(self) -> list[str]:
        names = {row: place.name for row, place in self._places.items()}
        return [names[row] for row in self._first_row]

    def name_by_address(self, facilities: set[str], *, is_origin: bool) -> None:
        """An origin goes by its town if a facility does. A destination that has no name is a customer."""
        for row, place in self._places.items():
            if place.name:
                continue
            name = place.town or (f"{place.spot[0]:g}, {place.spot[1]:g}" if place.spot else "")
            if is_origin and place.address.town.casefold() in facilities:
                name = place.address.town
            elif not is_origin and name.casefold() in facilities:
                name = f"{name} (customer)"
            self._places[row] = place._replace(name=name)

    def _towns(self) -> dict[str, set[str]]:
        """The distinct towns of each name that has several, in lower case."""
        towns = defaultdict(set)
        for place in self._places.values():
            if place.town:
                towns[place.name.casefold()].add(place.town.casefold())
        return {name: found for name, found in towns.items() if len(found) > 1}

    def split(self, named_elsewhere: set[str], state: State) -> None:
        several = self._towns().keys() - named_elsewhere
        names = dict.fromkeys(
            place.name for place in self._places.values() if place.name.casefold() in several
        )
        for row, place in self._places.items():
            if place.name in names and place.town:
                self._places[row] = place._replace(name=f"{place.name} ({place.town})")
        if names:
            state.note(
                f"Each address that Shipments gives for {join_names(names, 4)} is a customer of its own."
            )

    def whereabouts(self, state: State) -> dict[str, Whereabouts]:
        """The commonest address of each name, by the name in lower case."""
        found: dict[str, Whereabouts] = {}
        for row, _ in Counter(self._first_row).most_common():
            name, address, spot = self._places[row]
            if (spot or str(address)) and name.casefold() not in found:
                found[name.casefold()] = Whereabouts(address, spot, self._cell_name(row, self.main_header))
        if several := self._towns():
            names = dict.fromkeys(
                place.name for place in self._places.values() if place.name.casefold() in several
            )
            state.faults.warn(
                f"Shipments gives several addresses for {join_names(names, 4)}. Unless a list says where "
                "such a place is, its commonest address counts. To keep them apart, name each."
            )
        return found


def _place_of(name: str | None, *cells: Any) -> _Place:
    *texts, latitude, longitude = cells
    city, whole_address, region, country, postcode = (clean_part(text or "") for text in texts)
    spot = None if latitude is None or longitude is None else (latitude, longitude)
    return _Place(name or "", Address(city or whole_address, region, country, postcode), spot)
