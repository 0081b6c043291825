"""The headers of an address's parts."""

from functools import lru_cache

from cflp_xl.reading.detection.headers import vocabulary, words

_PHRASES = words.phrases(vocabulary.ADDRESSES)
_ORDER = [words.words(phrase) for text in vocabulary.ADDRESSES.values() for phrase in text.split(",")]
_BESIDE = words.SITE_WORDS | words.CUSTOMER_WORDS | words.word_set(vocabulary.BESIDE_ADDRESSES)
_KNOWN = {word for phrase in _PHRASES for word in phrase}
_LOOSE = {words.words(phrase) for phrase in vocabulary.LOOSE_TOWNS.split(",")}


def part_named(title: str) -> str | None:
    """The role that the header gives its column."""
    phrase = _phrase_of(title)
    return _PHRASES[phrase] if phrase else None


def rank(title: str) -> int:
    """Of two columns for one part, that of the lower rank is taken."""
    return _ORDER.index(_phrase_of(title) or ())


def is_loose(title: str) -> bool:
    """Whether the header could as well be of names that are no towns, as "Location" could."""
    return _phrase_of(title) in _LOOSE


@lru_cache(maxsize=4096)
def _phrase_of(title: str) -> words.Words | None:
    """The first in the vocabulary's order, so that "City, State, ZIP" is a town."""
    said = words.outside_brackets(title)
    if ("".join(said),) in _PHRASES:
        return next(one for one in _ORDER if "".join(one) == "".join(said))
    if all(word in _KNOWN or word in _BESIDE for word in said):
        found = [phrase for phrase in _ORDER if words.without(phrase, said) is not None]
        return min(found, key=lambda phrase: phrase in _LOOSE, default=None)
    return None
