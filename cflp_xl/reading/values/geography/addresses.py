"""Reads the addresses of the sites, customers and plants from their columns."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from cflp_xl.places.address import Address
from cflp_xl.reading.detection.headers.address_parts import is_loose
from cflp_xl.reading.lines import ADDRESS, POSTCODE, TOWN, Line
from cflp_xl.reading.log import Log
from cflp_xl.reading.tables.labels import Labels
from cflp_xl.reading.tables.names import name_key
from cflp_xl.reading.tables.sheet import CellRef
from cflp_xl.reading.values.joining.sides import Side

# What people and programs write for "no value". The last is an error value, such as #N/A.
_NO_VALUE = re.compile(r"[-–—?]|n/a|none|null|(?-i:nan|NaN)|#[A-Z/0]+[!?]?", re.IGNORECASE)


class WrittenAddress(NamedTuple):
    """One place's address, and the cell that an error about it should name."""

    address: Address
    ref: CellRef | None


def clean_part(text: str) -> str:
    """Return a part of an address, or "" for the like of "n/a". A ZIP code exported as "2108.0" is "2108"."""
    if _NO_VALUE.fullmatch(text):
        return ""
    return text[:-2] if text[-2:] in (".0", ",0") and text[:-2].isdigit() else text


def lines_for(side: Side, lines: Sequence[Line]) -> list[Line]:
    """Return the lines that hold a part of this side's addresses."""
    return [line for line in lines if line.role in ADDRESS and side.kind in line.names]


def states_towns(lines: Sequence[Line]) -> bool:
    """Return whether a header or the planner says that one of these lines holds towns or postcodes."""
    return any(
        line.role in (TOWN, POSTCODE) and (line.overridden or not is_loose(line.title)) for line in lines
    )


def read_addresses(side: Side, lines: Sequence[Line], by_name: bool, log: Log) -> list[WrittenAddress]:
    """Return the address of each place of a side.

    Args:
        side: The sites, the customers or the plants.
        lines: The lines that hold the parts of their addresses.
        by_name: Whether each place's own name is its town.
        log: Gets an error for a place that is given two different towns or postcodes.
    """
    parts = {role: [""] * len(side) for role in ADDRESS}
    refs: list[CellRef | None] = [None] * len(side)
    for line in sorted(lines, key=lambda line: ADDRESS.index(line.role)):
        texts, part = Labels.of(line.sheet, line.rows, line.columns[0]), parts[line.role]
        places = side.places(line.names[side.kind]).tolist()
        for row, (place, which) in enumerate(zip(places, texts.which.tolist(), strict=True)):
            text = clean_part(texts.names[which])
            if place < 0:
                continue
            locates = line.role in (TOWN, POSTCODE)
            if locates and (refs[place] is None or (text and not parts[TOWN][place])):
                refs[place] = line.ref(row)
            if locates and text and part[place] and name_key(text) != name_key(part[place]):
                name = side.names.names[place]
                log.fault(
                    line.ref(row),
                    f'{name} is also in "{part[place]}", and can be in only one place',
                    kind="two",
                )
            part[place] = part[place] or text
    if by_name:
        parts[TOWN], refs = side.names.names, [side.ref(place) for place in range(len(side))]
    addresses = map(Address._make, zip(*parts.values(), strict=True))
    return [
        WrittenAddress(address, ref or side.ref(row))
        for row, (address, ref) in enumerate(zip(addresses, refs, strict=True))
    ]
