"""Finds the places of a list of addresses.

A name that several towns share is decided by their sizes and by where the list's other places are. If that
evidence is weak, the likeliest town is given together with its rivals.
"""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from difflib import SequenceMatcher
from functools import cache
from math import cos

from cflp_xl.model.geometry import EARTH_RADIUS
from cflp_xl.places.address import Address, at_spot
from cflp_xl.places.gazetteer import Town, ZipCode, gazetteer
from cflp_xl.places.globe import Spot, km_between, on_sphere
from cflp_xl.places.index import Named
from cflp_xl.places.matching import Match, Matcher, Scope
from cflp_xl.places.spelling import fold, is_direction
from cflp_xl.places.surroundings import Surroundings

_DECISIVE_ODDS = 10  # A town is taken if it outweighs all its namesakes together so many times.
# A small town needs higher odds, since a list that could hold it could as well hold a village of its name.
_SMALL_TOWN, _SMALL_TOWN_ODDS = 30_000, 50
_SAME_PLACE_KM = 10.0  # Namesakes so near each other are a town and its suburb, or two records of one.
_ZIP_REACH_KM = 80.0  # From a town's centre to its farthest ZIP codes.
_LARGE_TOWN = 100_000  # A smaller town is not what is meant by the name of a state or a country.
_MAX_RIVALS = 7
_CLEAR_TOWN = 15_000  # Nearly any word is some village's name, but few are those of towns so large.
_MIN_LIKENESS = 0.6  # An alias whose spelling is less like the town's usual name than this is doubted.


@dataclass(frozen=True)
class Finding:
    """The result for one address.

    With no `place`, nothing was found. With `rivals`, the place is only the likeliest of several.
    """

    match: Match
    place: Town | ZipCode | None = None
    label: str = ""  # A name for the place, by which it is found again.
    rivals: tuple[str, ...] = ()  # The labels of other towns that could be meant.
    evidence: str = ""  # What decided among namesakes.
    doubt: str = ""  # Any other reason to check it.
    taken_as_american: bool = False  # A bare number was read as a ZIP code. It may be another country's.

    @property
    def unused_postcode(self) -> str:
        """The address's postcode, if the place was found by its town instead."""
        return self.match.postcode if isinstance(self.place, Town) else ""


def find_places(addresses: Iterable[Address], others: Iterable[Spot] = ()) -> dict[Address, Finding]:
    """Find each address, using the others in the list as evidence.

    Args:
        addresses: The addresses to find.
        others: The list's places whose coordinates are already known.
    """
    finder = _Finder()
    findings = {
        address: finder.find_alone(match) for address, match in finder.matches(set(addresses)).items()
    }
    sure = {each.place for each in findings.values() if each.place and not (each.rivals or each.doubt)}
    countries = {(each.latitude, each.longitude): each.country for each in sure}
    around = Surroundings(dict.fromkeys(others, "") | countries)
    return {address: finder.find_among(finding, around) for address, finding in findings.items()}


def is_known(address: Address) -> bool:
    """Return whether any town fits the address."""
    return bool(Matcher(gazetteer()).match(address).towns)


def count_plain_towns(addresses: Iterable[Address]) -> int:
    """Count the addresses that are clearly towns: they are large, or their region or country is given.

    That leaves out a customer's name that some village happens to share.
    """
    return sum(map(_Finder().is_clearly_a_town, addresses))


class _Finder:
    """Chooses among the towns that fit an address, and says what is doubtful about the choice."""

    def __init__(self) -> None:
        self._towns = gazetteer()
        self._matcher = Matcher(self._towns)
        self._labelled, self._regions_with = cache(self._label), cache(self._regions_of)

    def matches(self, addresses: set[Address]) -> dict[Address, Match]:
        """Match each address, but without its region where that is the firm's own, such as North or EMEA.

        A region is taken to be the firm's own if it is not a state or province, and does not hold the town.
        """
        matches = {address: self._matcher.match(address) for address in addresses}
        with_odd_region = [
            address
            for address in addresses
            if address.region and address.town and not self._is_state(address.region)
        ]
        not_in_region = [
            address for address in with_odd_region if matches[address].unknown or not matches[address].towns
        ]
        is_common = 3 * len(not_in_region) > 2 * len(with_odd_region) and len(not_in_region) >= max(
            3, len(addresses) / 4
        )
        firms_own = (
            with_odd_region
            if is_common
            else [address for address in not_in_region if is_direction(address.region)]
        )
        return matches | {address: self._matcher.match(address._replace(region="")) for address in firms_own}

    def is_clearly_a_town(self, address: Address) -> bool:
        """Return whether the address is clearly a town. See `count_plain_towns`."""
        match = self._matcher.match(address)
        if not match.towns or is_direction(match.name):
            return False
        best = max(match.towns, key=match.towns.__getitem__)
        return bool(match.scopes or match.towns[best] >= _CLEAR_TOWN) and not self._is_rather_an_area(
            match, best
        )

    def _is_state(self, region: str) -> bool:
        """Return whether this is a real state or province.

        Some countries have one called North or Central, but such a name more often means the firm's own
        region.
        """
        return bool(self._matcher.scope(region)) and not is_direction(region)

    def find_alone(self, match: Match) -> Finding:
        """Find an address by its own words and the sizes of the towns, without the list's other places."""
        code = self._matcher.zip_code(match.postcode) if match.postcode else None
        if code and self._agrees_with_zip(code, match):
            return Finding(match, code, str(code), taken_as_american=not (match.name or match.scopes))
        return self._choose(match, list(match.towns.values()), "by far the largest of its name")

    def find_among(self, finding: Finding, around: Surroundings) -> Finding:
        """Find an address again, with the list's other places as evidence."""
        match, first = finding.match, finding.place
        if not isinstance(first, Town):
            return finding
        if len(match.towns) > 1:
            towns = list(map(self._towns.town, match.towns))
            shares, far = around.shares(towns, None if finding.rivals or finding.doubt else first)
            weights = (shares * list(match.towns.values())).tolist()
            # However large Rome is, a list of American towns may mean the one in Georgia.
            near = {number for number, is_far in zip(match.towns, far, strict=True) if not is_far}
            again = self._choose(match, weights, "the one among the other places", near)
            if again.place != first or finding.rivals or again.rivals:
                finding = again
        town = finding.place
        assert isinstance(town, Town)
        is_settled = match.scopes or finding.rivals or finding.doubt
        if not is_settled and town.population < _LARGE_TOWN and around.is_astray(town):
            return replace(finding, doubt="hardly any other place is in that country")
        return finding

    def _choose(
        self, match: Match, weights: Sequence[float], evidence: str, near: Collection[int] = ()
    ) -> Finding:
        """Choose the town of greatest weight, and list its rivals unless it outweighs them by far.

        A town that is not `near` the list's other places never outweighs a namesake that is.
        """
        if not match.towns:
            return Finding(match)
        (top_weight, best), *others = sorted(
            zip(weights, match.towns, strict=True), key=lambda pair: -pair[0]
        )
        town = self._towns.town(best)
        if others:
            points = self._towns.points
            apart = points[[number for _, number in others]] @ points[best] < cos(
                _SAME_PLACE_KM / EARTH_RADIUS
            )
            others = [other for other, is_apart in zip(others, apart.tolist(), strict=True) if is_apart]
        finding = Finding(match, town, str(town), doubt=self._doubt(match, best, bool(others)))
        odds = _SMALL_TOWN_ODDS if town.population < _SMALL_TOWN and not match.in_area else _DECISIVE_ODDS
        is_outside = best not in near and any(
            number in near and number in match.by_own_name for _, number in others
        )
        if top_weight >= odds * sum(weight for weight, _ in others) and not is_outside:
            return replace(finding, evidence=evidence if others else "")
        label, *rivals = map(self._labelled, [best, *(number for _, number in others[:_MAX_RIVALS])])
        return replace(finding, label=label, rivals=tuple(rivals))

    def _doubt(self, match: Match, number: int, has_namesakes: bool) -> str:
        """Return a reason, other than namesakes, for the planner to check this town, or an empty text."""
        town = self._towns.town(number)
        if match.postcode and town.country == "US":
            code = self._matcher.zip_code(match.postcode)
            whose = f"is that of {code.town}, {code.state}" if code else "is not known"
            return f"the ZIP code {match.postcode} {whose}"
        if self._is_rather_an_area(match, number):
            return "that is also the name of a region or a country"
        if match.left_out:
            return f'"{match.left_out}" had to be left out'
        if match.unknown and (has_namesakes or town.population < _LARGE_TOWN):
            return f'"{match.unknown[0]}" is no region or country that is known'
        # Large towns have names in other languages. An American one's are more often those of its districts.
        is_suspect = town.population < _CLEAR_TOWN or (
            town.country == "US" and match.by_own_name & match.towns.keys()
        )
        if number not in match.by_own_name and is_suspect and (written := fold(match.name)).isascii():
            likeness = SequenceMatcher(None, written, fold(town.name)).ratio()
            if likeness < _MIN_LIKENESS:
                return "that is not its usual name"
        return ""

    def _label(self, number: int) -> str:
        """Return a label that finds this town again.

        That is its name with its region, or else its county too, or else its coordinates.
        """
        town = self._towns.town(number)
        if town.region and self._regions_with(town.name).count(self._towns.index.regions.item(number)) == 1:
            return str(town)
        for label in (str(town), self._towns.in_full(number)):
            weights = self._matcher.match(Address(label)).towns
            if weights.pop(number, 0) > _DECISIVE_ODDS * sum(weights.values()):
                return label
        return at_spot(str(town), town.latitude, town.longitude)

    def _regions_of(self, name: str) -> list[int]:
        """Return the region of each town of this name."""
        return list(map(self._towns.index.regions.item, self._towns.named(fold(name), Named.TOWN)))

    def _is_rather_an_area(self, match: Match, town: int) -> bool:
        """Return whether the name more likely means a region or a country than this small town, as "Texas"
        does.
        """
        index = self._towns.index
        if index.populations[town] >= _LARGE_TOWN or match.in_area:
            return False
        countries, areas = (self._towns.named(fold(match.name), kind) for kind in (Named.COUNTRY, Named.AREA))
        scope = Scope(match.name, frozenset(countries), self._towns.large_regions.intersection(areas))
        return bool(scope) and not self._matcher.holds(scope, town)

    def _agrees_with_zip(self, code: ZipCode, match: Match) -> bool:
        """Return whether the rest of the address allows its postcode to be this US ZIP code."""
        if not (match.name or match.scopes):
            return True
        matcher, countries = self._matcher, self._towns.index.countries
        post_town = matcher.match(Address(code.town, code.state))
        american = [town for town in post_town.towns if countries.item(town) in matcher.american]
        if not match.towns.keys().isdisjoint(american):
            return True
        if match.towns:
            point = on_sphere(code.latitude, code.longitude)
            return bool(km_between(self._towns.points[list(match.towns)], point).min() <= _ZIP_REACH_KM)
        fits = all(
            scope.countries >= matcher.american or any(matcher.holds(scope, town) for town in american)
            for scope in match.scopes
        )
        return fits and bool(match.scopes)  # A district's name may well be unknown.
