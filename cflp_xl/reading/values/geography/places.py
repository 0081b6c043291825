"""Coordinates for the places that have none, from their towns and postcodes."""

import re
from collections.abc import Sequence

import numpy as np

from cflp_xl.cells.page import PLACES
from cflp_xl.model.arrays import Bools, Floats
from cflp_xl.model.wording import counted, join_names
from cflp_xl.places.address import Address, spot_in
from cflp_xl.reading.lines import CUSTOMER, PLANT, POSTCODE, SITE, TOWN, Line
from cflp_xl.reading.log import Log
from cflp_xl.reading.values.geography.addresses import Written, lines_for, read_addresses, states_towns
from cflp_xl.reading.values.joining.sides import Side

_WORDED = re.compile(
    r"(?:^|,)[^\d,]{3,}(?:$|,|\s\d{5})|\d{4} [^\d,]{3,}"
)  # A part with no digit but a postcode.
_CREDIT = "Towns are from GeoNames (geonames.org, CC BY 4.0)."


def place_by_name(
    sides: dict[str, Side],
    points: dict[str, Floats],
    blanks: dict[str, Bools],
    lines: Sequence[Line],
    needed: set[str],
    both: Sequence[str],
    log: Log,
) -> set[str]:
    """Fills the `blanks` among each side's longitudes and latitudes. Gives the sides that have addresses.

    Where no side is `needed`, only the map would gain. Then towns are sought only if the planner has said
    that they are towns, or has given some coordinates too.
    """
    lacking = {kind: np.flatnonzero(own) for kind, own in blanks.items() if own.any()}
    asked = any(line.overridden and line.role in (TOWN, POSTCODE) for line in lines)
    if not (needed or asked or all(kind in blanks and not blanks[kind].all() for kind in both)):
        return set()
    written = {kind: own for kind in lacking if (own := _addresses(sides[kind], lines, log))}
    if not written or any(
        kind not in written and (kind not in blanks or blanks[kind].all()) for kind in both
    ):
        return set(written)
    from cflp_xl.reading.values.geography.locating import Wanted, locate

    # A customer that is also a site is one place, with one row to correct.
    wanted: dict[object, Wanted] = {}
    keys: dict[str, list[object]] = {}
    for kind in sorted(written, key=lambda kind: kind != CUSTOMER):
        keys[kind] = []
        for at in lacking[kind].tolist():
            (address, ref), name = written[kind][at], sides[kind].names.names[at]
            key = (name, address)
            wanted.setdefault(key, Wanted(kind, name, address, ref, False)).needed |= kind in needed
            keys[kind].append(key)
    in_order = sorted(wanted, key=lambda key: (PLANT, SITE, CUSTOMER).index(wanted[key].kind))
    known = np.vstack([own[~np.isnan(own).any(axis=1), ::-1] for own in points.values()])
    says_zip = any(line.role in (TOWN, POSTCODE) and "zip" in line.title.casefold() for line in lines)
    spots = dict(zip(in_order, locate([wanted[key] for key in in_order], known, says_zip, log), strict=True))
    for kind in written:
        points[kind][lacking[kind]] = [spots[key][::-1] for key in keys[kind]]
        for line in lines_for(sides[kind], lines):
            line.remark = ""
    counts = join_names(counted(len(lacking[kind]), kind) for kind in written)
    log.note(f"Found by name: {counts}. {PLACES} and cflp inspect show where. {_CREDIT}")
    return set(written)


def has_addresses(sides: dict[str, Side], lines: Sequence[Line]) -> bool:
    """Whether a header speaks of towns, or both the sites and the customers go by them."""
    return states_towns(lines) or all(_addresses(sides[kind], lines, Log()) for kind in (SITE, CUSTOMER))


def _addresses(side: Side, lines: Sequence[Line], log: Log) -> list[Written]:
    """Where no header says that there are towns, the names must be seen to be towns."""
    own = lines_for(side, lines)
    towns = [line for line in own if line.role == TOWN]
    if states_towns(towns):
        return read_addresses(side, own, False, log)
    for by_name in (False, True) if towns else (True,):
        written = read_addresses(side, own, by_name, Log())
        if _are_towns([one.address for one in written]):
            return read_addresses(side, own, by_name, log)
    own = [line for line in own if line.role != TOWN]
    return read_addresses(side, own, False, log) if states_towns(own) else []


def _are_towns(addresses: Sequence[Address]) -> bool:
    """Codes such as "DC 1" are known for none without opening the gazetteer."""
    some = addresses[:: len(addresses) // 50 + 1]
    if 2 * sum(bool(spot_in(one.town)) for one in some) > len(some):
        return True
    worded = [one for one in some if _WORDED.search(one.town)]
    if 2 * len(worded) <= len(some):
        return False
    from cflp_xl.places.finding import count_plain_towns

    return 2 * count_plain_towns(worded) > len(some)
