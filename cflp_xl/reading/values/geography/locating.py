"""Looks places up, obeys the planner's corrections, and says what is in doubt."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import dist, nan

import numpy as np

from cflp_xl.cells.page import PLACES
from cflp_xl.model.arrays import Floats
from cflp_xl.model.wording import join_names
from cflp_xl.places.address import Address, at_spot, spot_in
from cflp_xl.places.finding import Finding, find_places, is_known
from cflp_xl.places.globe import Spot
from cflp_xl.places.suggesting import likely_towns
from cflp_xl.reading.dataset import CHECK, NOT_FOUND, Place
from cflp_xl.reading.detection.headers import words
from cflp_xl.reading.log import Log
from cflp_xl.reading.tables.names import name_key
from cflp_xl.reading.tables.sheet import CellRef

_MOST_WARNINGS = 4
_MOST_SUGGESTED = 12  # Names for which likely matches are sought. Each takes a tenth of a second.
_OVERTYPED = 0.0002  # In degrees. The sheet shows a place to more digits than this.
_ONLY_ZIP = "Only US ZIP codes are known, and no other postcodes"
_CURE = f'Add its region or country, or type the right place under "Use instead" on {PLACES}'


@dataclass
class Wanted:
    """`last` is its row on the last sheet of places, and `use` what the planner has typed there."""

    kind: str
    name: str
    address: Address
    ref: CellRef | None
    needed: bool
    last: Place | None = None
    use: str = ""

    @property
    def sought(self) -> Address:
        """A bare town that is typed keeps the row's region and country, if it lies there."""
        if not self.use:
            return self.address
        within = self.address._replace(town=self.use, postcode="")
        return within if "," not in self.use and is_known(within) else Address(self.use)

    @property
    def spot(self) -> Spot | None:
        return spot_in(self.use or self.address.town)


def locate(wanted: Sequence[Wanted], known: Floats, says_zip: bool, log: Log) -> list[Spot]:
    """NaN for a place that is not found. `known` are the latitudes and longitudes of the other places."""
    unused = _take_corrections(wanted, log.places or ())
    findings = _find(wanted, known)
    if [one for one, finding in zip(wanted, findings, strict=True) if _take_overtyping(one, finding)]:
        findings = _find(wanted, known)
    judge = _Judge(says_zip, log)
    places = [judge.place(one, finding) for one, finding in zip(wanted, findings, strict=True)]
    judge.report()
    log.places, log.placed = [*places, *unused], True
    return [(nan, nan) if one.latitude is None else (one.latitude, one.longitude or 0.0) for one in places]


def _take_corrections(wanted: Sequence[Wanted], last: Sequence[Place]) -> list[Place]:
    """A correction holds while its place has the same name and address. Gives those that do not."""
    rows = {(place.kind, name_key(place.name), name_key(place.given)): place for place in last}
    for one in wanted if rows else ():
        one.last = own = rows.pop((one.kind, name_key(one.name), name_key(str(one.address))), None)
        if own and own.use:
            one.use = own.found if own.use.casefold() == "ok" or words.yes_or_no(own.use) else own.use
    return [place.idle() for place in rows.values() if place.use]


def _take_overtyping(one: Wanted, finding: Finding | None) -> bool:
    """What was typed over the place or its coordinates, and not beside them, is a correction too."""
    last, before = one.last, one.use
    if last is None:
        return False
    label, spot = _result(one, finding)
    shown = None if last.latitude is None or last.longitude is None else (last.latitude, last.longitude)
    stays = dist(shown, spot) <= _OVERTYPED if shown and spot else shown == spot
    if shown and not stays and last.found == label:
        one.use = f"{shown[0]:.5f}, {shown[1]:.5f}"
    elif stays and last.found and last.found != label and _town_of(last.found) != _town_of(label):
        one.use = last.found
    return one.use != before


def _town_of(label: str) -> tuple[str, ...]:
    """The town and its region, which stay while a county comes and goes with the namesakes."""
    parts = label.partition(" at ")[0].split(", ")
    return (parts[0], *parts[-2:])


def _result(one: Wanted, finding: Finding | None) -> tuple[str, Spot | None]:
    if finding is None:
        return at_spot("The point", *spot) if (spot := one.spot) else "", spot
    return finding.label, (finding.place.latitude, finding.place.longitude) if finding.place else None


def _find(wanted: Sequence[Wanted], known: Floats) -> list[Finding | None]:
    """None for a place that is given as coordinates."""
    spots = [one.spot for one in wanted]
    sought = [None if spot else one.sought for one, spot in zip(wanted, spots, strict=True)]
    others = [*map(tuple, np.unique(known.round(2), axis=0).tolist()), *filter(None, spots)]
    findings = find_places([address for address in sought if address is not None], others)
    return [None if address is None else findings[address] for address in sought]


class _Judge:
    """Makes each place's row, and gathers the doubts so that many alike make one message."""

    def __init__(self, says_zip: bool, log: Log) -> None:
        self._says_zip, self._log = says_zip, log
        self._headers = ("Town", "State or region", "Country", "ZIP" if says_zip else "Postcode")
        self._doubts: dict[Address, str] = {}
        self._bare_codes: list[str] = []
        self._cures: dict[Address, str] = {}

    def place(self, one: Wanted, finding: Finding | None) -> Place:
        label, spot = _result(one, finding)
        if finding is None:
            remark = ""
        elif spot is None:
            remark = f"{NOT_FOUND}. {self._not_found(one, finding)}."
        else:
            remark = self._remark(one, finding)
        parts = tuple(zip(self._headers, one.address, strict=True))
        latitude, longitude = spot or (None, None)
        return Place(
            one.kind, one.name, str(one.address), label, one.use, remark, latitude, longitude, "", parts
        )

    def report(self) -> None:
        log, doubts = self._log, list(self._doubts.items())
        for _, doubt in doubts[:_MOST_WARNINGS]:
            log.warn(f'{doubt}. {_CURE}; "ok" there confirms it.')
        if more := [f'"{address}"' for address, _ in doubts[_MOST_WARNINGS:]]:
            log.warn(f"Also in doubt: {join_names(more, 6)}. {PLACES} and cflp inspect say why.")
        if self._bare_codes:
            log.warn(
                f"Postcodes such as {self._bare_codes[0]} are read as US ZIP codes. {_ONLY_ZIP}. If they are "
                'of another country, add a column "Town". If not, head them "ZIP".'
            )

    def _remark(self, one: Wanted, finding: Finding) -> str:
        if one.use == finding.label:
            return ""
        if finding.postcode_unused:
            self._log.note(f"{_ONLY_ZIP}, so places in other countries are found by their towns.")
        if finding.taken_as_american and not (self._says_zip or one.use):
            self._bare_codes.append(finding.match.postcode)
        if doubt := _doubt(finding):
            if one.needed:
                where = one.last.cell if one.use and one.last else one.ref.address if one.ref else one.name
                taken = f'"{one.sought}" in {where} is taken for {finding.label}, but {doubt}'
                self._doubts.setdefault(one.sought, taken)
            return f"{CHECK}: {doubt}."
        return f"It is {finding.evidence}." if finding.evidence else ""

    def _not_found(self, one: Wanted, finding: Finding) -> str:
        if one.sought not in self._cures:
            self._cures[one.sought] = _why_not(finding, suggest=len(self._cures) < _MOST_SUGGESTED)
        why = self._cures[one.sought]
        cure = f'{why}. Mend it, or type a town or "latitude, longitude" under "Use instead" on {PLACES}'
        if one.needed and one.use and one.last:
            self._log.refuse(
                f'{one.last.cell} holds "{one.use}". {why}. Type a town, or "latitude, longitude".'
            )
        elif one.needed and one.ref:
            self._log.fault(one.ref, cure[0].lower() + cure[1:], kind="place")
        elif one.needed:
            self._log.refuse(f"{one.name}: {cure}.")
        return why


def _doubt(finding: Finding) -> str:
    doubts = [finding.doubt] * bool(finding.doubt)
    if finding.rivals:
        doubts.append(f"it could also be {' or '.join(finding.rivals)}")
    return ", and ".join(doubts)


def _why_not(finding: Finding, suggest: bool) -> str:
    match = finding.match
    if not match.name:
        if match.postcode:
            return f"This is no known US ZIP code. {_ONLY_ZIP}: give the town"
        return "A town or a US ZIP code is wanted"
    where = f" in {', '.join(scope.text for scope in match.scopes)}" if match.scopes else ""
    likely = likely_towns(match) if suggest else []
    return f"No town of this name is known{where}" + (f". Likely: {' or '.join(likely)}" if likely else "")
