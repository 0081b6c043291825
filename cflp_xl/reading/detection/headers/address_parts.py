"""Recognises the headers of an address's parts: town, postcode, region and country."""

from functools import lru_cache

from cflp_xl.reading.detection.headers import vocabulary, words

_PHRASES = words.phrases(vocabulary.ADDRESSES)
_ORDER = [words.words(phrase) for text in vocabulary.ADDRESSES.values() for phrase in text.split(",")]
_BESIDE = words.SITE_WORDS | words.CUSTOMER_WORDS | words.word_set(vocabulary.BESIDE_ADDRESSES)
_KNOWN = {word for phrase in _PHRASES for word in phrase}
_LOOSE = {words.words(phrase) for phrase in vocabulary.LOOSE_TOWNS.split(",")}


def part_named(title: str) -> str | None:
    """The part of an address that a column of this header holds, if any."""
    phrase = _phrase_of(title)
    return _PHRASES[phrase] if phrase else None


def rank(title: str) -> int:
    """The header's place in the vocabulary. Of two columns for one part, the lower rank is taken."""
    return _ORDER.index(_phrase_of(title) or ())


def is_loose(title: str) -> bool:
    """Whether the header could as well be of names that are no towns, as "Location" could."""
    return _phrase_of(title) in _LOOSE


@lru_cache(maxsize=4096)
def _phrase_of(title: str) -> words.Words | None:
    """The phrase of the vocabulary that the header uses, if it has no foreign words.

    Of several, it is the first in the vocabulary's order, so that "City, State, ZIP" is a town.
    """
    title_words = words.outside_brackets(title)
    if ("".join(title_words),) in _PHRASES:
        return next(phrase for phrase in _ORDER if "".join(phrase) == "".join(title_words))
    if all(word in _KNOWN or word in _BESIDE for word in title_words):
        found = [candidate for candidate in _ORDER if words.without(candidate, title_words) is not None]
        return min(found, key=lambda candidate: candidate in _LOOSE, default=None)
    return None
