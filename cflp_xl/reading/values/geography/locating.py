"""Looks places up by name, obeys the planner's corrections, and says what is in doubt."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import dist, nan

import numpy as np

from cflp_xl.cells.page import PLACES
from cflp_xl.model.arrays import Floats
from cflp_xl.model.hints import command_line_hint
from cflp_xl.model.wording import join_names
from cflp_xl.places.address import Address, at_spot, spot_in
from cflp_xl.places.finding import Finding, find_places, is_known
from cflp_xl.places.gazetteer import Town, ZipCode
from cflp_xl.places.globe import Spot
from cflp_xl.places.suggesting import likely_towns
from cflp_xl.reading.dataset import CHECK, NOT_FOUND, Place
from cflp_xl.reading.detection.headers import words
from cflp_xl.reading.log import Log
from cflp_xl.reading.tables.names import name_key
from cflp_xl.reading.tables.sheet import CellRef

_MAX_WARNINGS = 4
_MAX_SUGGESTED = 12  # Names for which likely matches are sought. Each takes a tenth of a second.
_OVERTYPED = 0.0002  # In degrees. A coordinate that differs by more than this was typed over.
_ONLY_ZIP = "Only US ZIP codes are known, and no other postcodes"
_CURE = f'Add its region or country, or type the right place under "Use instead" on {PLACES}'


@dataclass
class PlaceRequest:
    """A site, customer or plant whose coordinates are to be found."""

    kind: str
    name: str
    address: Address
    ref: CellRef | None  # The cell that holds the address.
    needed: bool  # Whether it is an error if the place is not found.
    last: Place | None = None  # Its row on the sheet of places that the last run wrote.
    use: str = ""  # What the planner has typed there under "Use instead".
    is_placed_by_postcode: bool = False  # Set by `locate`.

    @property
    def sought(self) -> Address:
        """The address to look up: the planner's correction, if there is one.

        A correction that is only a town keeps the row's region and country, if the town lies there.
        """
        if not self.use:
            return self.address
        within = self.address._replace(town=self.use, postcode="")
        return within if "," not in self.use and is_known(within) else Address(self.use)

    @property
    def spot(self) -> Spot | None:
        """The coordinates that are written in place of a town, if any."""
        return spot_in(self.use or self.address.town)

    @property
    def source(self) -> str:
        """The cell that the sought address comes from, or the place's name if there is no such cell."""
        if self.use and self.last:
            return self.last.cell
        return self.ref.address if self.ref else self.name


def locate(requests: Sequence[PlaceRequest], known: Floats, says_zip: bool, log: Log) -> list[Spot]:
    """Return each place's latitude and longitude, or NaN if it is not found, and list it in `log.places`.

    Args:
        wanted: The places to find.
        known: The latitudes and longitudes of the input's other places, as evidence.
        says_zip: Whether a header says that the postcodes are US ZIP codes.
        log: Holds the last run's sheet of places, and gets the new one and the messages.
    """
    unused = _take_corrections(requests, log.places or ())
    findings = _find(requests, known)
    overtyped = [
        _take_overtyping(request, finding) for request, finding in zip(requests, findings, strict=True)
    ]
    if any(overtyped):
        findings = _find(requests, known)
    rows = _PlaceRows(says_zip, log)
    places = [rows.place(request, finding) for request, finding in zip(requests, findings, strict=True)]
    rows.report()
    log.places, log.placed = [*places, *unused], True
    return [(nan, nan) if row.latitude is None else (row.latitude, row.longitude or 0.0) for row in places]


def _take_corrections(requests: Sequence[PlaceRequest], last: Sequence[Place]) -> list[Place]:
    """Give each place its correction from the last sheet of places. Returns the corrections left over.

    A correction holds for as long as its place has the same name and address.
    """
    rows = {(place.kind, name_key(place.name), name_key(place.given)): place for place in last}
    if not rows:
        return []
    for request in requests:
        request.last = last_row = rows.pop(
            (request.kind, name_key(request.name), name_key(str(request.address))), None
        )
        if last_row and last_row.use:
            request.use = (
                last_row.found
                if last_row.use.casefold() == "ok" or words.yes_or_no(last_row.use)
                else last_row.use
            )
    return [place.idle() for place in rows.values() if place.use]


def _take_overtyping(request: PlaceRequest, finding: Finding | None) -> bool:
    """Take as a correction what was typed over the place found or its coordinates, instead of beside them.

    Returns whether that changed the place's correction.
    """
    last, before = request.last, request.use
    if last is None:
        return False
    label, spot = _result(request, finding)
    shown = None if last.latitude is None or last.longitude is None else (last.latitude, last.longitude)
    stays = dist(shown, spot) <= _OVERTYPED if shown and spot else shown == spot
    if shown and not stays and last.found == label:
        request.use = f"{shown[0]:.5f}, {shown[1]:.5f}"
    elif stays and last.found and last.found != label and _town_of(last.found) != _town_of(label):
        request.use = last.found
    return request.use != before


def _town_of(label: str) -> tuple[str, ...]:
    """Return the town, region and country of a label, without the county that only some labels have."""
    parts = label.partition(" at ")[0].split(", ")
    return (parts[0], *parts[-2:])


def _result(request: PlaceRequest, finding: Finding | None) -> tuple[str, Spot | None]:
    """Return the label and the coordinates to show for a place."""
    if finding is None:
        return at_spot("The point", *spot) if (spot := request.spot) else "", spot
    return finding.label, (finding.place.latitude, finding.place.longitude) if finding.place else None


def _find(requests: Sequence[PlaceRequest], known: Floats) -> list[Finding | None]:
    """Look up all the places together. The finding is None for a place that is given as coordinates."""
    spots = [request.spot for request in requests]
    sought = [None if spot else request.sought for request, spot in zip(requests, spots, strict=True)]
    others = [*map(tuple, np.unique(known.round(2), axis=0).tolist()), *filter(None, spots)]
    findings = find_places([address for address in sought if address is not None], others)
    return [None if address is None else findings[address] for address in sought]


class _PlaceRows:
    """Makes each place's row on the sheet, and gathers the doubts so that many alike make one message."""

    def __init__(self, says_zip: bool, log: Log) -> None:
        self._says_zip, self._log = says_zip, log
        self._headers = ("Town", "State or region", "Country", "ZIP" if says_zip else "Postcode")
        self._doubts: dict[Address, str] = {}
        self._bare_codes: list[str] = []
        self._cures: dict[Address, str] = {}

    def place(self, request: PlaceRequest, finding: Finding | None) -> Place:
        """Return the place's row."""
        label, spot = _result(request, finding)
        if finding is None:
            remark = ""
        elif spot is None:
            remark = f"{NOT_FOUND}. {self._not_found(request, finding)}."
        else:
            remark = self._remark(request, finding)
        if postcode := _unused_postcode(request, finding):
            remark = f"{remark} The postcode {postcode} was not used to find this place.".lstrip()
        request.is_placed_by_postcode = finding is not None and isinstance(finding.place, ZipCode)
        parts = tuple(zip(self._headers, request.address, strict=True))
        latitude, longitude = spot or (None, None)
        return Place(
            request.kind,
            request.name,
            str(request.address),
            label,
            request.use,
            remark,
            latitude,
            longitude,
            parts=parts,
        )

    def report(self) -> None:
        """Log the warnings that were gathered."""
        log, doubts = self._log, list(self._doubts.items())
        for _, doubt in doubts[:_MAX_WARNINGS]:
            log.warn(f'{doubt}. {_CURE}; "ok" there confirms it.')
        if more := [f'"{address}"' for address, _ in doubts[_MAX_WARNINGS:]]:
            log.warn(
                f"Also in doubt: {join_names(more, 6)}. {PLACES} says why{command_line_hint('cflp inspect')}."
            )
        if self._bare_codes:
            log.warn(
                f"Postcodes such as {self._bare_codes[0]} are read as US ZIP codes. {_ONLY_ZIP}. If they are "
                'of another country, add a column "Town". If not, head them "ZIP".'
            )

    def _remark(self, request: PlaceRequest, finding: Finding) -> str:
        """Return the remark on a place that was found, and note any doubt for `report`."""
        if request.use == finding.label:
            return ""
        if finding.unused_postcode and finding.place and finding.place.country != "US":
            self._log.note(f"{_ONLY_ZIP}, so places in other countries are found by their towns.")
        if finding.taken_as_american and not (self._says_zip or request.use):
            self._bare_codes.append(finding.match.postcode)
        if doubt := _doubt(finding):
            if request.needed:
                taken = f'"{request.sought}" in {request.source} is taken for {finding.label}, but {doubt}'
                self._doubts.setdefault(request.sought, taken)
            return f"{CHECK}: {doubt}."
        return f"It is {finding.evidence}." if finding.evidence else ""

    def _not_found(self, request: PlaceRequest, finding: Finding) -> str:
        """Return why a place was not found, and log an error if it is needed."""
        if request.sought not in self._cures:
            self._cures[request.sought] = _why_not_found(finding, suggest=len(self._cures) < _MAX_SUGGESTED)
        why = self._cures[request.sought]
        cure = f'{why}. Mend it, or type a town or "latitude, longitude" under "Use instead" on {PLACES}'
        if request.needed and request.use and request.last:
            self._log.refuse(
                f'{request.last.cell} holds "{request.use}". {why}. Type a town, or "latitude, longitude".'
            )
        elif request.needed and request.ref:
            self._log.fault(request.ref, cure[0].lower() + cure[1:], kind="place")
        elif request.needed:
            self._log.refuse(f"{request.name}: {cure}.")
        return why


def _unused_postcode(request: PlaceRequest, finding: Finding | None) -> str:
    """Return the postcode that the place's row shows, if the place was found without it."""
    if finding is None:  # It is given as coordinates.
        return request.address.postcode
    if finding.unused_postcode or not request.use:
        return finding.unused_postcode
    return request.address.postcode if isinstance(finding.place, Town) else ""


def _doubt(finding: Finding) -> str:
    """Return all the reasons to check a finding, as one clause."""
    doubts = [finding.doubt] if finding.doubt else []
    if finding.rivals:
        doubts.append(f"it could also be {' or '.join(finding.rivals)}")
    return ", and ".join(doubts)


def _why_not_found(finding: Finding, suggest: bool) -> str:
    """Return why nothing was found and, if `suggest`, which towns may have been meant."""
    match = finding.match
    if not match.name:
        if match.postcode:
            return f"This is no known US ZIP code. {_ONLY_ZIP}: give the town"
        return "A town or a US ZIP code is wanted"
    where = f" in {', '.join(scope.text for scope in match.scopes)}" if match.scopes else ""
    likely = likely_towns(match) if suggest else []
    return f"No town of this name is known{where}" + (f". Likely: {' or '.join(likely)}" if likely else "")
