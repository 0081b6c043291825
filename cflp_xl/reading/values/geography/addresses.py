"""What the input says of where each site, customer and plant is."""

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

_NOTHING = re.compile(
    r"[-–—?]|n/a|none|null|(?-i:nan|NaN)|#[A-Z/0]+[!?]?", re.IGNORECASE
)  # The last is an error value.


class Written(NamedTuple):
    """One place's address, and the cell that a fault should name."""

    address: Address
    ref: CellRef | None


def _whole(text: str) -> str:
    """A ZIP code that was exported as a number may read 2108.0."""
    return text[:-2] if text[-2:] in (".0", ",0") and text[:-2].isdigit() else text


def lines_for(side: Side, lines: Sequence[Line]) -> list[Line]:
    return [line for line in lines if line.role in ADDRESS and side.kind in line.names]


def states_towns(lines: Sequence[Line]) -> bool:
    """Whether a header or the planner says that these lines hold towns or postcodes."""
    return any(
        line.role in (TOWN, POSTCODE) and (line.overridden or not is_loose(line.title)) for line in lines
    )


def read_addresses(side: Side, lines: Sequence[Line], by_name: bool, log: Log) -> list[Written]:
    """With `by_name`, each place's own name is its town."""
    parts = {role: [""] * len(side) for role in ADDRESS}
    refs: list[CellRef | None] = [None] * len(side)
    for line in sorted(lines, key=lambda line: ADDRESS.index(line.role)):
        texts, own = Labels.of(line.sheet, line.rows, line.columns[0]), parts[line.role]
        places = side.places(line.names[side.kind]).tolist()
        for at, (place, which) in enumerate(zip(places, texts.which.tolist(), strict=True)):
            text = "" if _NOTHING.fullmatch(texts.names[which]) else _whole(texts.names[which])
            if place < 0:
                continue
            if line.role in (TOWN, POSTCODE) and (refs[place] is None or (text and not parts[TOWN][place])):
                refs[place] = line.ref(at)
            if (
                text
                and own[place]
                and name_key(text) != name_key(own[place])
                and line.role in (TOWN, POSTCODE)
            ):
                name = side.names.names[place]
                log.fault(
                    line.ref(at), f'{name} is also in "{own[place]}", and can be in only one place', "two"
                )
            own[place] = own[place] or text
    if by_name:
        parts[TOWN], refs = side.names.names, [side.ref(place) for place in range(len(side))]
    addresses = map(Address._make, zip(*parts.values(), strict=True))
    return [
        Written(one, ref or side.ref(at)) for at, (one, ref) in enumerate(zip(addresses, refs, strict=True))
    ]
