"""Fills in the coordinates of the places that have none, from their towns and postcodes."""

import re
from collections.abc import Sequence

import numpy as np

from cflp_xl.cells.page import PLACES
from cflp_xl.model.arrays import Bools, Floats
from cflp_xl.model.hints import command_line_hint
from cflp_xl.model.wording import counted, join_names
from cflp_xl.places.address import Address, spot_in
from cflp_xl.reading.lines import CUSTOMER, NOT_USED, PLANT, POSTCODE, SITE, TOWN, Line
from cflp_xl.reading.log import Log
from cflp_xl.reading.values.geography.addresses import WrittenAddress, lines_for, read_addresses, states_towns
from cflp_xl.reading.values.joining.sides import Side

# A text that could be a town has a part with no digits, except perhaps a postcode.
_COULD_BE_A_TOWN = re.compile(r"(?:^|,)[^\d,]{3,}(?:$|,|\s\d{5})|\d{4} [^\d,]{3,}")
CREDIT = "Towns are from GeoNames (geonames.org, CC BY 4.0)."


def place_by_name(
    sides: dict[str, Side],
    points: dict[str, Floats],
    blanks: dict[str, Bools],
    lines: Sequence[Line],
    needed: set[str],
    required: Sequence[str],
    log: Log,
) -> set[str]:
    """Fill the blanks in `points` by looking up addresses. Returns the kinds that have addresses.

    If no side is `needed`, only the map would gain. Towns are then looked up only if the planner has said
    that they are towns, or has given some coordinates too.

    Args:
        sides: The sites, the customers and perhaps the plants, by kind.
        points: Each side's longitudes and latitudes.
        blanks: For each side, which of its points are missing.
        lines: All the lines of the input.
        needed: The kinds for which a place that is not found is an error.
        required: The kinds without which the points are of no use.
        log: Gets the messages and the sheet of places.
    """
    lacking = {kind: np.flatnonzero(values) for kind, values in blanks.items() if values.any()}
    asked = any(line.overridden and line.role in (TOWN, POSTCODE) for line in lines)
    if not (needed or asked or all(kind in blanks and not blanks[kind].all() for kind in required)):
        return set()
    written = {kind: values for kind in lacking if (values := _addresses(sides[kind], lines, log))}
    unplaceable = [
        kind for kind in required if kind not in written and (kind not in blanks or blanks[kind].all())
    ]
    if not written or unplaceable:
        return set(written)
    from cflp_xl.reading.values.geography.locating import PlaceRequest, locate

    # A customer that is also a site is one place, with one row to correct.
    requests: dict[object, PlaceRequest] = {}
    keys: dict[str, list[object]] = {}
    for kind in sorted(written, key=lambda kind: kind != CUSTOMER):
        keys[kind] = []
        for place in lacking[kind].tolist():
            (address, ref), name = written[kind][place], sides[kind].names.names[place]
            key = (name, address)
            requests.setdefault(key, PlaceRequest(kind, name, address, ref, needed=False)).needed |= (
                kind in needed
            )
            keys[kind].append(key)
    in_order = sorted(requests, key=lambda key: (PLANT, SITE, CUSTOMER).index(requests[key].kind))
    known = np.vstack([values[~np.isnan(values).any(axis=1), ::-1] for values in points.values()])
    says_zip = any(line.role in (TOWN, POSTCODE) and "zip" in line.title.casefold() for line in lines)
    spots = dict(
        zip(in_order, locate([requests[key] for key in in_order], known, says_zip, log), strict=True)
    )
    for kind in written:
        points[kind][lacking[kind]] = [spots[key][::-1] for key in keys[kind]]
        uses_postcodes = any(requests[key].is_placed_by_postcode for key in keys[kind])
        for line in lines_for(sides[kind], lines):
            line.remark = NOT_USED if line.role == POSTCODE and not uses_postcodes else ""
    counts = join_names(counted(len(lacking[kind]), kind) for kind in written)
    log.note(f"Found by name: {counts}. {PLACES} shows where{command_line_hint('cflp inspect')}. {CREDIT}")
    return set(written)


def has_addresses(sides: dict[str, Side], lines: Sequence[Line]) -> bool:
    """Return whether a header speaks of towns, or both the sites and the customers are named after towns."""
    return states_towns(lines) or all(_addresses(sides[kind], lines, Log()) for kind in (SITE, CUSTOMER))


def _addresses(side: Side, lines: Sequence[Line], log: Log) -> list[WrittenAddress]:
    """Return a side's addresses, or none. Unless a header says so, the texts must be seen to be towns."""
    address_lines = lines_for(side, lines)
    towns = [line for line in address_lines if line.role == TOWN]
    if states_towns(towns):
        return read_addresses(side, address_lines, by_name=False, log=log)
    for by_name in False, True:  # A column that may hold towns is tried before the names themselves.
        if not (by_name or towns):
            continue
        written = read_addresses(side, address_lines, by_name, Log())
        if _are_towns([each.address for each in written]):
            return read_addresses(side, address_lines, by_name, log)
    address_lines = [line for line in address_lines if line.role != TOWN]
    return read_addresses(side, address_lines, by_name=False, log=log) if states_towns(address_lines) else []


def _are_towns(addresses: Sequence[Address]) -> bool:
    """Return whether most of a sample of the addresses are coordinates, or clearly towns.

    Codes such as "DC 1" are ruled out without opening the gazetteer, which is slow.
    """
    sample = addresses[:: len(addresses) // 50 + 1]
    if 2 * sum(bool(spot_in(address.town)) for address in sample) > len(sample):
        return True
    worded = [address for address in sample if _COULD_BE_A_TOWN.search(address.town)]
    if 2 * len(worded) <= len(sample):
        return False
    from cflp_xl.places.finding import count_plain_towns

    return 2 * count_plain_towns(worded) > len(sample)
