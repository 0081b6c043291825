"""Lists the towns that one address could mean, judged by its own words alone."""

import re
from collections.abc import Iterator
from difflib import get_close_matches
from functools import cache
from typing import NamedTuple

from cflp_xl.places.address import Address
from cflp_xl.places.gazetteer import Gazetteer, ZipCode
from cflp_xl.places.globe import km_between
from cflp_xl.places.index import Named
from cflp_xl.places.spelling import ADDITION, bare, fold, is_direction, words

_SEPARATOR = re.compile(r"[,;/|()\[\]\n]|\s[-–—]\s")
_BRACKETS = re.compile(r"\(([^)]*)\)?")
# A part of a town, such as "(North)".
_QUARTER = re.compile(r"\(\s*(?:[NSEWC]|[NS]W|\d|north|south|east|west|central)\s*\)", re.IGNORECASE)
_KIND_OF_TOWN = re.compile(
    r"^(?:(?:city|town|village|borough|township) of|stadt|gemeinde) "
    r"|(?: (?:city|town|township|twp\.?|cedex(?: \d+)?"
    r"|dc|warehouse|depot|hub|plant|factory|store)|-si)(?=,|$)",
    re.IGNORECASE,
)
_ZIP = re.compile(r"(\d{3,5})(?:[- ]\d{4})?|(\d{3,5})\d{4}")
_POSTCODE = re.compile(
    r"""(?<![^\s,;(])(?:
        [A-Z]{1,2}\d[A-Z\d]?\ ?\d[A-Z]{2}       # British
        | [A-Z]\d[A-Z]\ ?\d[A-Z]\d              # Canadian
        | ^\d{4}\ ?[A-Z]{2}(?=\ )               # Dutch
        | (?:[A-Z]{1,2}-)?\d[\d-]{2,9}(?:\ \d\d)?
    )(?![^\s,;)])""",
    re.VERBOSE,
)
_MAX_PARTS = 8
_MIN_POPULATION = 300  # Taken for a town whose size is not known.
# Under a name that is not its own, a town counts for a share of its size. The share is less where the name is
# a larger town's own, or that of a town in the region given: it is then most likely a former name.
_ALIAS_SHARE, _FORMER_SHARE = 0.2, 0.02
_SIZEABLE_TOWN = 2000  # Beside a town this large in the region given, a former name counts for still less.
_COUNTY_REACH_KM = 20.0  # A city is often an area of its own, within the county that people name.
_AMERICAN = ("US", "PR", "VI", "GU", "AS", "MP")  # The countries and territories that use ZIP codes.


class Scope(NamedTuple):
    """What a word after a town's name could mean: "CA" is Canada, California, Cádiz."""

    text: str
    countries: frozenset[int]
    areas: frozenset[int]

    def __bool__(self) -> bool:
        return bool(self.countries or self.areas)


class Match(NamedTuple):
    """The towns that fit an address, by their numbers in the gazetteer, and how it was understood."""

    name: str  # The part of the address that was taken for the town.
    scopes: tuple[Scope, ...]  # The regions and countries that were recognised after it.
    towns: dict[int, float]  # The weight of each town that fits.
    elsewhere: tuple[int, ...] = ()  # The towns that have the name, but lie outside the scopes.
    unknown: tuple[str, ...] = ()  # Words that are not a known country or region, and were ignored.
    by_own_name: frozenset[int] = frozenset()  # The towns for which the name is not just an alias.
    in_area: bool = False  # A region or a county was given, and not only a country.
    postcode: str = ""
    left_out: str = ""  # Words that had to be left out for a town to be found.


class Matcher:
    """Splits an address into a town and its scopes, and looks these up in the gazetteer."""

    def __init__(self, towns: Gazetteer) -> None:
        self.gazetteer = towns
        self.scope = cache(self._scope)
        self.american = frozenset(map(towns.country_codes.index, _AMERICAN))

    def match(self, address: Address) -> Match:
        """Return the towns that fit the address. If none does, it is tried again with words left out."""
        text, postcode = _without_postcode(address.town)
        postcode = address.postcode or postcode
        given = [self.scope(address.region)] if address.region else []
        if address.country:
            country = self.scope(address.country)
            given.append(country._replace(areas=frozenset()) if country.countries else country)
        match = self._best_reading(text, given)
        if (
            not match.towns
            and text
            and text != address.town
            and (whole := self._best_reading(address.town, given)).towns
        ):
            return whole._replace(postcode=address.postcode)  # The number is part of the name.
        if match.towns:
            return match._replace(postcode=postcode)
        for shorter, left_out in self._shortenings(text):
            if (other := self._best_reading(shorter, given)).towns:
                return other._replace(postcode=postcode, left_out=left_out)
        code = self.zip_code(postcode)
        if code and words(text)[-1:] == [code.state.lower()]:  # An unknown town, then its ZIP code's state.
            match = match._replace(scopes=(self.scope(code.state), *filter(None, given)))
        return match._replace(postcode=postcode)

    def _best_reading(self, text: str, given: list[Scope]) -> Match:
        """Match the first reading that finds a town by its own name, with those that earlier ones found by
        alias.

        "Pueblo Colorado" is Pueblo in Colorado, though it is also a former name of a village in Arizona.
        """
        matches, towns = [], dict[int, float]()
        for name, after in self._readings(text):
            matches.append(match := self._within(name, [*map(self.scope, after), *given]))
            if match.towns and not (towns and match.unknown):
                towns = {town: weight * _FORMER_SHARE for town, weight in towns.items()} | match.towns
                if not match.by_own_name.isdisjoint(match.towns):
                    break
        if not towns:
            return max(matches, key=lambda miss: (bool(miss.elsewhere), len(miss.scopes)))
        if len(matches) == 1:
            return match
        likeliest = max(towns, key=towns.__getitem__)
        return next(match for match in matches if likeliest in match.towns)._replace(towns=towns)

    def _shortenings(self, text: str) -> Iterator[tuple[str, str]]:
        """Yield the text without words that may not be part of a town's name, such as "City of" or a street.

        With each comes the part left out that the planner should be told of, if any.
        """
        if (plain := _KIND_OF_TOWN.sub("", text)) != text:
            yield plain, ""
        if brackets := _BRACKETS.search(text):
            yield _BRACKETS.sub(" ", text), brackets[1].strip()
        first, _, rest = text.partition(",")
        if addition := ADDITION.search(first):
            yield f"{first[: addition.start()]},{rest}", first[addition.start() :].strip(" -/")
        parts = _parts(text)
        street = next(
            (position for position, part in enumerate(parts[:3]) if any(map(str.isdigit, part))), len(parts)
        )
        for position in range(street + 2, len(parts)):
            yield ", ".join(parts[position:]), parts[position - 1]

    def zip_code(self, postcode: str) -> ZipCode | None:
        """Return the US ZIP code that a postcode is, or None.

        It may have the four extra digits, and may lack the leading zeros that a spreadsheet drops.
        """
        digits = _ZIP.fullmatch(postcode.strip(" -"))
        return self.gazetteer.zip_code(int(digits[1] or digits[2])) if digits else None

    def holds(self, scope: Scope, town: int) -> bool:
        """Return whether the town lies in one of the scope's countries or areas."""
        return self.gazetteer.index.countries.item(town) in scope.countries or self._in_areas(scope, town)

    def _scope(self, text: str) -> Scope:
        """Return the countries and areas that go by this name or code."""
        named = self.gazetteer.named
        areas = {*named(fold(text), Named.AREA), *named(bare(text), Named.AREA)}
        countries = frozenset(named(fold(text), Named.COUNTRY))
        if self.gazetteer.country_codes.index("US") in countries:
            countries |= self.american
        return Scope(text, countries, frozenset(areas))

    def _readings(self, text: str) -> Iterator[tuple[str, list[str]]]:
        """Yield the ways to split a text into a town and the scopes after it, the longest town first."""
        parts = _parts(_QUARTER.sub(" ", text)) or [""]
        if any(map(str.isdigit, text)) and min(map(len, parts)) > 2:
            yield text, []
        while len(parts) > 1 and any(map(str.isdigit, parts[0])):  # A street and its number.
            del parts[0]
        for count in range(len(parts), 0, -1):
            if count == 1 or len(parts[count - 1]) > 2:  # "Lima, NY" is not Limany.
                after = [scope for part in parts[count:] for scope in self._scopes_in(part)]
                yield " ".join(parts[:count]), after
        first_words, rest = parts[0].split()[: 2 * _MAX_PARTS], parts[1:]
        for count in range(len(first_words) - 1, 0, -1):
            after = self._scopes_in(" ".join(first_words[count:]))
            if all(map(self.scope, after)):
                yield " ".join(first_words[:count]), [*after, *rest]

    def _scopes_in(self, text: str) -> list[str]:
        """Return the text as one scope, or as two if it is a region and a country, as in "Ohio USA"."""
        if self.scope(text):
            return [text]
        text_words = text.split()[:_MAX_PARTS]
        for count in range(1, len(text_words)):
            halves = [" ".join(text_words[:count]), " ".join(text_words[count:])]
            if self.scope(halves[0]) and self.scope(halves[1]).countries:
                return halves
        return [text]

    def _within(self, name: str, scopes: list[Scope]) -> Match:
        """Match the towns of this name that lie within all the scopes."""
        folded = fold(name)
        by_own_name = self.gazetteer.named(folded, Named.TOWN)
        towns = named = sorted([*by_own_name, *self.gazetteer.named(folded, Named.ALIAS)])
        known, unknown = tuple(filter(None, scopes)), []
        for position, scope in enumerate(known, 1):
            if scope.areas and any(
                later.countries for later in known[position:]
            ):  # As in "Toluca, México, MX".
                towns = [town for town in towns if self._in_areas(scope, town)] or towns
            towns = (
                [town for town in towns if self.holds(scope, town)]
                or self._beside_county(scope, towns)
                or [town for town in towns if not scope.countries and self._nearly_names(scope.text, town)]
            )
        for text in (scope.text for scope in scopes if not scope):
            if alike := [town for town in towns if self._nearly_names(text, town)]:
                towns = alike
            else:
                unknown.append(text)
        in_area = any(self._in_areas(scope, town) for scope in known for town in towns)
        weights = self._weights(towns, set(by_own_name), in_area)
        elsewhere = tuple(town for town in named if town not in weights)
        return Match(name, known, weights, elsewhere, tuple(unknown), frozenset(by_own_name), in_area)

    def _in_areas(self, scope: Scope, town: int) -> bool:
        index, areas = self.gazetteer.index, scope.areas
        return bool(areas) and (index.regions.item(town) in areas or index.counties.item(town) in areas)

    def _weights(self, towns: list[int], by_own_name: set[int], in_area: bool) -> dict[int, float]:
        """Weigh each town by its population, and less if the name is only its alias. The largest must be
        first.
        """
        weights, share = {}, _FORMER_SHARE if in_area else _ALIAS_SHARE
        if in_area and any(
            self.gazetteer.index.populations.item(town) >= _SIZEABLE_TOWN for town in by_own_name & {*towns}
        ):
            share = _FORMER_SHARE / 10
        for town in towns:
            size = max(self.gazetteer.index.populations.item(town), _MIN_POPULATION)
            weights[town] = size if town in by_own_name else size * share
            if town in by_own_name:
                share = min(share, _FORMER_SHARE)
        return weights

    def _beside_county(self, scope: Scope, towns: list[int]) -> list[int]:
        """Return those of the towns that lie just outside a county of the scope, in the same region."""
        if not (towns and scope.areas):
            return []
        index, points = self.gazetteer.index, self.gazetteer.points
        members = self.gazetteer.towns_of_counties(scope.areas)
        return [
            town
            for town in towns
            if len(near := members[index.regions[members] == index.regions[town]])
            and km_between(points[near], points[town]).min() <= _COUNTY_REACH_KM
        ]

    def _nearly_names(self, text: str, town: int) -> bool:
        """Return whether a word is the town's region or county, cut short or misspelt: "Calif.",
        "Pensylvania".
        """
        index, word = self.gazetteer.index, bare(text)
        region, county = (
            self.gazetteer.area_names[areas.item(town)] for areas in (index.regions, index.counties)
        )
        if len(word) < 3 or is_direction(text) or word in words(region):  # Rheinland is not Rheinland-Pfalz.
            return False
        return bare(region).startswith(word) or bool(
            get_close_matches(word, [bare(region), bare(county)], 1, 0.85)
        )


def _parts(text: str) -> list[str]:
    """Split a text at commas, brackets and the like."""
    return [part for part in map(str.strip, _SEPARATOR.split(text)) if part][-_MAX_PARTS:]


def _without_postcode(text: str) -> tuple[str, str]:
    """Return the text without its last postcode, and that postcode. A house number is not taken for one."""
    if text.isdigit():
        return "", text
    codes = list(_POSTCODE.finditer(text))
    if not codes or (codes[-1].start() == 0 and len(codes[-1][0]) < 5 and text.count(",") > 1):
        return text, ""
    code = codes[-1]
    return f"{text[: code.start()]} {text[code.end() :]}".strip(" ,;"), code[0]
