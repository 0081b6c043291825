"""Folds the names of places: reduces them to what stays the same under case, accents and abbreviations."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from hashlib import blake2b

# Letters that Unicode does not split into a plain letter and an accent.
_LETTERS = {
    "ł": "l",
    "ø": "o",
    "đ": "d",
    "ð": "d",
    "þ": "th",
    "æ": "ae",
    "œ": "oe",
    "ı": "i",
    "ħ": "h",
    "ə": "a",
}
_LETTERS |= dict.fromkeys("ʻʼʾʿ", "")
_WRITTEN_OUT = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "ø": "oe", "å": "aa"})
_ACCENTS = re.compile("[\u0300-\u036f]")
_PUNCTUATION = re.compile(r"[^\w\n]+")
_ABBREVIATIONS = {
    "saint": "st",
    "sainte": "st",
    "ste": "st",
    "sankt": "st",
    "sint": "st",
    "santa": "sta",
    "santo": "sto",
    "fort": "ft",
    "mount": "mt",
    "port": "pt",
    "point": "pt",
    "heights": "hts",
    "mountain": "mtn",
    "junction": "jct",
    "springs": "spgs",
    "ciudad": "cd",
    "upon": "on",
}
_ABBREVIATED_WORD = re.compile(f" ({'|'.join(_ABBREVIATIONS)})(?= )")
_COMPASS = {"n": "north", "s": "south", "e": "east", "w": "west"}
_COMPASS_INITIAL = re.compile(r"\n +([nsew]) (?=\w{2})")
# Words for the kind of an area, which are written or left off at will.
_KINDS = frozenset(
    """autonomous autonoma borough canton capitale city citta comunidad comunitat community council county co
    de del department departement departamento di district do du estado fylke governorate kanton kraj
    krai kreis la lan landkreis metropolitan metropolitana municipality oblast of parish prefecture
    principality province provincia provincie region regione republic royal sheng shi state the
    voivodeship wojewodztwo""".split()  # noqa: SIM905
)
# What follows these is often left off: Frankfurt (Oder), Newcastle upon Tyne, Jerez de la Frontera.
ADDITION = re.compile(
    r"\s*[(/]|[ -](?:am|an der|im|in|ob der|bei|upon|on|sur|en|de la|aan|nad)[ -]| [aib]\. ?\w", re.IGNORECASE
)
_DIRECTION = re.compile(
    r"(north|south|east|west|ern|mid|central|cent(er|re|ro)|nord|norte|sud|sued|sur|ost|o?u?este?|mitte)+|.|\d+"
)


def words(name: str) -> list[str]:
    """Split a name into its words, in lower case and without accents."""
    return _plain(name).split()


def _plain(text: str) -> str:
    """Return the text in lower case, without accents, and with a space in place of any punctuation."""
    plain = text.casefold().replace("&", " and ").replace("_", " ")
    if not plain.isascii():
        plain = _ACCENTS.sub("", unicodedata.normalize("NFKD", plain))
        for letter, spelt in _LETTERS.items():
            plain = plain.replace(letter, spelt)
    return _PUNCTUATION.sub(" ", plain)


@lru_cache(maxsize=2**15)
def fold(name: str) -> str:
    """Return the key by which a name is looked up. It is the same for "St. Étienne" and "SAINT-ETIENNE"."""
    if name.isascii() and name.isalpha():
        return _ABBREVIATIONS.get(word := name.lower(), word)
    return fold_all([name.replace("\n", " ")])[0]


def fold_all(names: Sequence[str]) -> list[str]:
    """Fold many names, which must have no line breaks. Doing so as one text is several times faster."""
    text = "\n " + _plain("\n".join(names)).replace("\n", " \n ") + " "
    text = _ABBREVIATED_WORD.sub(lambda word: f" {_ABBREVIATIONS[word[1]]}", text)
    text = _COMPASS_INITIAL.sub(lambda initial: f"\n{_COMPASS[initial[1]]}", text)
    return text.replace(" ", "").split("\n")[1 : len(names) + 1]


@lru_cache(maxsize=4096)
def bare(name: str) -> str:
    """Fold the name of an area without the words for its kind, so "Provincia di Como" is "Como Province"."""
    return fold(without_kinds(name))


def without_kinds(name: str) -> str:
    """Return the name without words such as "County" and "Province"."""
    return " ".join(word for word in words(name) if word not in _KINDS)


def is_direction(name: str) -> bool:
    """Return whether the name is one that firms give their own regions, such as "North East" or "Central"."""
    return bool(_DIRECTION.fullmatch(fold(name)))


def written_out(name: str) -> str:
    """Return the name as it is typed without umlauts: "luebeck" for "Lübeck"."""
    return name.lower().translate(_WRITTEN_OUT)


def digest(folded: str) -> bytes:
    """Return the hash that the index holds in place of a folded name.

    Two of the index's million names collide about once in 30 million builds.
    """
    return blake2b(folded.encode(), digest_size=8).digest()
