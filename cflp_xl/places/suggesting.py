"""Suggests what may have been meant by a name that no town has."""

from collections.abc import Iterator
from difflib import get_close_matches
from string import ascii_lowercase

import numpy as np

from cflp_xl.places.gazetteer import gazetteer
from cflp_xl.places.index import Named
from cflp_xl.places.matching import Match
from cflp_xl.places.spelling import fold

_MAX_SUGGESTIONS = 4
_TOWNS_COMPARED = 6000  # The largest towns of the area are compared letter by letter.
_MAX_NAME_LENGTH = 40


def likely_towns(match: Match) -> list[str]:
    """Return the labels of a few towns that a failed `match` may have meant, the likeliest first.

    They are towns of nearly that name in the region given, and towns of exactly that name elsewhere.
    """
    towns, name = gazetteer(), fold(match.name)[:_MAX_NAME_LENGTH]
    index = towns.index
    inside = np.ones(len(index.countries), bool)
    for scope in match.scopes:
        areas = list(scope.areas)
        in_area = np.isin(index.regions, areas) | np.isin(index.counties, areas)
        inside &= np.isin(index.countries, list(scope.countries)) | in_area
    one_typo_away = sorted(
        {town for spelling in _typos(name) for town in towns.named(spelling, Named.TOWN) if inside[town]}
    )
    largest = np.flatnonzero(inside)[:_TOWNS_COMPARED].tolist()
    by_name = {fold(towns.town_names[town]): town for town in reversed(largest)}
    close = [
        by_name[close_name]
        for close_name in get_close_matches(name, by_name, n=_MAX_SUGGESTIONS, cutoff=0.75)
    ]
    longer = sorted(
        town for town_name, town in by_name.items() if len(name) > 3 and town_name.startswith(name)
    )
    same_name = [town for town in match.elsewhere if town in match.by_own_name] or list(match.elsewhere)
    numbers = [*one_typo_away[:2], *same_name[:2], *longer[:2], *close, *one_typo_away, *same_name]
    return list(dict.fromkeys(str(towns.town(number)) for number in numbers))[:_MAX_SUGGESTIONS]


def _typos(name: str) -> Iterator[str]:
    """Yield the name with one letter left out, put in or changed, or with two neighbours exchanged."""
    if len(name) <= 2:
        return
    for position in range(len(name) + 1):
        before, after = name[:position], name[position:]
        yield before + after[1:]
        yield before + after[1:2] + after[:1] + after[2:]
        for letter in ascii_lowercase:
            yield before + letter + after
            yield before + letter + after[1:]
