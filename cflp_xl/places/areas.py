"""Lists the names and codes that people write for countries, regions and counties."""

import gettext
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from difflib import SequenceMatcher
from functools import cache
from operator import attrgetter
from typing import Any, NamedTuple

import pycountry

from cflp_xl.places.spelling import bare, fold, fold_all, without_kinds, written_out

_LANGUAGES = "en de fr es it pt pt_BR nl pl cs sv da nb fi hu ro tr el ru uk ja ko zh_CN id".split()  # noqa: SIM905
_MIN_LIKENESS = 0.7  # Names that are less alike than this are not paired.
# By ISO code: GeoNames' name where it is too unlike ISO's to be paired with it, and names in daily use.
_AREAS_IN_SPEECH = {
    "AT-2": "Carinthia", "AT-3": "Lower Austria/NÖ", "AT-4": "Upper Austria/OÖ",
    "BE-VLG": "Flanders/Vlaanderen",
    "CN-NM": "Inner Mongolia", "CZ-10": "Prague/Praha", "CZ-20": "Central Bohemia", "CZ-64": "South Moravian",
    "DE-NI": "Lower Saxony", "DE-NW": "North Rhine-Westphalia/NRW", "DE-RP": "RLP", "DE-SN": "Saxony",
    "DK-81": "North Denmark", "DK-82": "Central Jutland", "DK-83": "South Denmark", "DK-84": "Capital Region",
    "DK-85": "Zealand", "ES-AS": "Asturias", "ES-IB": "Balearic Islands/Baleares", "ES-NC": "Navarre/Navarra",
    "ES-PV": "Basque Country/Euskadi", "FR-BRE": "Brittany", "FR-CVL": "Centre", "FR-PAC": "PACA",
    "IT-23": "Aosta Valley", "KR-11": "Seoul", "MX-CMX": "CDMX/DF",
    "MX-NLE": "NL", "MX-BCN": "BC", "MX-MEX": "Edomex", "NL-ZH": "South Holland",
    "PL-02": "Lower Silesia", "PL-12": "Lesser Poland", "PL-18": "Subcarpathia", "PL-24": "Silesia",
    "PL-28": "Warmia-Masuria", "PL-30": "Greater Poland", "PL-32": "West Pomerania", "PT-20": "Azores/Açores",
}  # fmt: skip
# The counties of British addresses that have no council, and short forms, with the councils that they cover.
_BRITISH_COUNTIES = {
    "Avon": "Bristol/Bath and North East Somerset/North Somerset/South Gloucestershire",
    "Bedfordshire/Beds": "Bedford/Central Bedfordshire",
    "Berkshire/Berks": "West Berkshire/Wokingham/Bracknell Forest/Slough/Windsor and Maidenhead",
    "Cheshire": "Cheshire East/Cheshire West and Chester/Warrington/Halton",
    "Cleveland": "Redcar and Cleveland/Middlesbrough/Stockton-on-Tees/Hartlepool",
    "East Yorkshire/Humberside/Yorkshire": "East Riding of Yorkshire/Kingston upon Hull/North Lincolnshire",
    "Greater Manchester": "Manchester/Bolton/Bury/Oldham/Rochdale/Salford/Stockport/Tameside/Trafford/Wigan",
    "Gwent": "Newport/Monmouthshire/Torfaen/Blaenau Gwent/Caerphilly",
    "London/Middlesex/Middx": "Greater London",
    "Merseyside": "Liverpool/Knowsley/Sefton/St. Helens/Wirral",
    "Northamptonshire/Northants": "North Northamptonshire/West Northamptonshire",
    "South Yorkshire/Yorkshire": "Sheffield/Barnsley/Doncaster/Rotherham",
    "Tyne and Wear": "Newcastle upon Tyne/Gateshead/North Tyneside/South Tyneside/Sunderland",
    "West Midlands": "Birmingham/Coventry/Dudley/Sandwell/Solihull/Walsall/Wolverhampton",
    "West Yorkshire/Yorkshire": "Leeds/Bradford/Calderdale/Kirklees/Wakefield",
    "Yorkshire": "North Yorkshire/York",
    "Bucks": "Buckinghamshire", "Cambs": "Cambridgeshire", "Glos": "Gloucestershire", "Hants": "Hampshire",
    "Herts": "Hertfordshire", "Lancs": "Lancashire", "Leics": "Leicestershire", "Lincs": "Lincolnshire",
    "Notts": "Nottinghamshire", "Oxon": "Oxfordshire", "Staffs": "Staffordshire", "Warks": "Warwickshire",
    "Wilts": "Wiltshire", "Worcs": "Worcestershire",
}  # fmt: skip
_COUNTRIES_IN_SPEECH = {
    "AE": ["UAE"],
    "CD": ["DRC", "DR Congo"],
    "CI": ["Ivory Coast"],
    "CZ": ["Czech Republic"],
    "GB": ["UK", "Great Britain", "Britain"],
    "GR": ["EL"],
    "KR": ["Korea", "Republic of Korea"],
    "NL": ["Holland", "Netherlands"],
    "TR": ["Turkey"],
    "US": ["America"],
}


class Area(NamedTuple):
    """A region, such as a state, or a county within one, as GeoNames calls it."""

    country: str
    name: str
    within: str  # The region of a county; empty for a region.


def country_spellings(code: str, long_code: str, name: str) -> set[str]:
    """Return a country's folded names in many languages, given its two ISO codes and its English name."""
    names = [code, long_code, name, *_COUNTRIES_IN_SPEECH.get(code, [])]
    if country := pycountry.countries.get(alpha_2=code):
        for field in ("name", "common_name", "official_name"):
            names += _translations(getattr(country, field, name), "iso3166-1")
    return {fold(form) for name in names for form in (name, written_out(name), f"the {name}")}


def area_spellings(areas: list[Area]) -> list[set[str]]:
    """Return each area's folded names: its own, and the names and code of the matching ISO subdivision."""
    spellings = [set(_forms(area.name)) for area in areas]
    by_country = defaultdict(list)
    for number, area in enumerate(areas):
        by_country[area.country].append(number)
    for country, numbers in by_country.items():
        of_country = {number: areas[number] for number in numbers}
        for division, number in list(
            _pairs(pycountry.subdivisions.get(country_code=country) or (), of_country)
        ):
            code = division.code.partition("-")[2]
            names = [*_names(division), division.code]
            if len(code) > 1:
                names.append(code)
            spellings[number].update(*map(_forms, names))
    councils = {bare(areas[number].name): number for number in by_country["GB"]}
    for spoken, covered in _BRITISH_COUNTIES.items():
        for number in filter(None, (councils.get(bare(name)) for name in covered.split("/"))):
            spellings[number].update(map(fold, spoken.split("/")))
    return spellings


def _pairs(divisions: Iterable[Any], areas: dict[int, Area]) -> Iterator[tuple[Any, int]]:
    """Pair one country's ISO subdivisions with the numbers of its areas.

    The two sources share no code, so they are paired by equal names, and then by similar ones.
    """
    regions: dict[str, list[int]] = defaultdict(list)
    counties: dict[str, list[int]] = defaultdict(list)
    for number, area in areas.items():
        for form in _forms(area.name):
            (counties if area.within else regions)[form].append(number)
    taken, unpaired = set(), []
    for division in sorted(divisions, key=attrgetter("code")):
        same = _same_name(division, [counties, regions] if division.parent_code else [regions, counties])
        yield from ((division, number) for number in same)
        taken |= same
        if not same:
            unpaired.append(division)
    yield from _similar_pairs(
        unpaired, {number: area for number, area in areas.items() if not area.within and number not in taken}
    )


def _same_name(division: Any, levels: list[dict[str, list[int]]]) -> set[int]:
    """Return the areas that have the subdivision's ISO name, or failing that one of its other names."""
    for names in ([division.name], _names(division)):
        for level in levels:
            if same := {number for name in names for form in _forms(name) for number in level.get(form, ())}:
                return same
    return set()


def _similar_pairs(divisions: list[Any], regions: dict[int, Area]) -> Iterator[tuple[Any, int]]:
    """Yield the pairs of which each is the other's nearest in spelling, such as Lombardia and Lombardy."""
    likeness = {
        (position, number): _likeness(bare(division.name), bare(region.name))
        for position, division in enumerate(divisions)
        if sum(division.name in region.name for region in regions.values()) < 2  # Not East and West of it.
        for number, region in regions.items()
    }
    seen_divisions, seen_regions = set(), set()
    for (position, number), ratio in sorted(likeness.items(), key=lambda pair: -pair[1]):
        if ratio >= _MIN_LIKENESS and position not in seen_divisions and number not in seen_regions:
            yield divisions[position], number
        seen_divisions.add(position)
        seen_regions.add(number)


def _likeness(first: str, second: str) -> float:
    """Return how alike two spellings are, from 0 to 1."""
    if 2 * sum(letter in second for letter in first) < _MIN_LIKENESS * (len(first) + len(second)):
        return 0.0  # As most pairs are, which are not worth comparing in order.
    return SequenceMatcher(None, first, second).ratio()


def _names(division: Any) -> set[str]:
    """Return all the names of an ISO subdivision. ISO gives a second in brackets: "Wales [Cymru GB-CYM]"."""
    both = re.sub(r" [A-Z]{2}-\w+", "", division.name).rstrip("]").split(" [")
    spoken = _AREAS_IN_SPEECH.get(division.code, division.name).split("/")
    return {*both, *spoken, *_translations(division.name, "iso3166-2")}


@cache
def _forms(name: str) -> frozenset[str]:
    """Return the name folded: as it is, with umlauts written out, and without words such as "Province"."""
    return frozenset(fold_all([name, written_out(name), without_kinds(name)])) - {""}


def _translations(name: str, domain: str) -> set[str]:
    return {name, *(catalogue.gettext(name) for catalogue in _catalogues(domain))}


@cache
def _catalogues(domain: str) -> list[gettext.NullTranslations]:
    return [gettext.translation(domain, pycountry.LOCALES_DIR, [code], fallback=True) for code in _LANGUAGES]
