"""Matching names between tables."""

import re
import unicodedata
from collections.abc import Iterable
from difflib import get_close_matches
from itertools import islice

from cflp_xl.reading.tables import numbers

_LEAD_IN = re.compile(
    r"^(?:(?:\w*[ _])?(?:cost|dist|distance|freight|km)s?[ _])?(?:to|from)[ _]|^(?:cost|dist|distance)_"
)
_QUOTES = str.maketrans("’‘–—", "''--", "\u200c\u200d")
_ACCENTS = re.compile("(?<=[a-z])[\u0300-\u036f]+")
_BEFORE_A_NUMBER = re.compile(r" (?<=[a-z] )(?=[0-9]+$)", re.MULTILINE)
_PUNCTUATION = re.compile(r"[\W_]+")
_NUMBERING = re.compile(r"\d+|\b[a-z]\b")
_MOST_COMPARED = 5000


def name_key(name: str) -> str:
    """What two spellings of one name share: case, padding and the form of accents do not count."""
    return (
        name.lower() if name.isascii() else unicodedata.normalize("NFKC", name).translate(_QUOTES).casefold()
    )


class Names:
    """Names in order. Unless both are listed, "007" finds 7, "To Köln" finds "Koln", and "DC1" "DC 1"."""

    def __init__(self, names: Iterable[str] = ()) -> None:
        self.names: list[str] = []
        self._keys: dict[str, int] = {}
        self._numbers: dict[float, int | None] = {}
        self._loose: dict[str, int | None] = {}  # Filled when it is first needed.
        self._loosened = 0
        self.extend(names)

    def extend(self, names: Iterable[str]) -> "Names":
        for name in names:
            if name and name_key(name) not in self._keys:
                self.add(name)
        return self

    def copy(self) -> "Names":
        other = Names()
        other.names, other._keys, other._numbers = [*self.names], {**self._keys}, {**self._numbers}
        return other

    def __len__(self) -> int:
        return len(self.names)

    def __contains__(self, name: str) -> bool:
        return self.find(name) is not None

    def add(self, name: str) -> int:
        spelt, place = name_key(name), len(self.names)
        self.names.append(name)
        self._keys[spelt] = place
        if parsed := _numeric(name):
            self._numbers[parsed.value] = None if parsed.value in self._numbers else place
        return place

    def exactly(self, name: str) -> int | None:
        return self._keys.get(name_key(name))

    def find(self, name: str) -> int | None:
        place = self._keys.get(name_key(name))
        if place is None and self._numbers and (parsed := _numeric(name)):
            return self._numbers.get(parsed.value)
        if place is None:
            for at, loose in enumerate(_all_loose(self.names[self._loosened :]), self._loosened):
                self._loose[loose] = None if loose in self._loose else at
            self._loosened = len(self.names)
            return self._loose.get(_loose(name))
        return place

    def count(self, names: Iterable[str]) -> int:
        """How many of `names` are among these."""
        return sum(map(self.__contains__, names)) if self.names else 0


def _loose(name: str) -> str:
    """Its key without a lead-in, the accents of Latin letters, or a space before a number."""
    spelt = (
        name_key(name) if name.isascii() else _ACCENTS.sub("", unicodedata.normalize("NFD", name_key(name)))
    )
    spelt = _LEAD_IN.sub("", spelt) if _may_lead_in(spelt) else spelt
    start, _, number = spelt.rpartition(" ")
    return start + number if number.isdecimal() and start[-1:].isalpha() else spelt


def _may_lead_in(text: str) -> bool:
    return "_" in text or "to " in text or "from " in text


def _all_loose(names: list[str]) -> Iterable[str]:
    """A long list of plain names is done in one pass."""
    text = "\n".join(names).lower()
    is_plain = text.isascii() and not _may_lead_in(text)
    spelt = _BEFORE_A_NUMBER.sub("", text).split("\n") if is_plain else []
    return spelt if len(spelt) == len(names) else map(_loose, names)


def plain_name(name: str) -> str:
    """`name` without its accents, and with one space for any punctuation."""
    letters = (c for c in unicodedata.normalize("NFKD", name_key(name)) if not unicodedata.combining(c))
    return " ".join(_PUNCTUATION.split(name.lower() if name.isascii() else "".join(letters))).strip()


def likely_name(name: str, among: Iterable[str], closely: float = 0.6) -> str | None:
    """The one of `among` that `name` may be a misspelling of."""
    spellings = {plain_name(other): other for other in islice(among, _MOST_COMPARED)}
    plain = plain_name(name)
    candidates = [other for other in spellings if not _differ_in_numbering(plain, other)]
    close = get_close_matches(plain, candidates, n=1, cutoff=closely)
    return spellings[close[0]] if close else None


def _differ_in_numbering(first: str, second: str) -> bool:
    """Whether two plain names are members of one series, as "hub 2" and "hub 3" are."""
    if _NUMBERING.sub("", first).split() != _NUMBERING.sub("", second).split():
        return False
    numbers, other_numbers = (
        [part.lstrip("0") for part in _NUMBERING.findall(name)] for name in (first, second)
    )
    return bool(numbers and other_numbers and numbers != other_numbers)


def suggestion(name: str, among: Iterable[str], otherwise: str) -> str:
    """The cure for an unknown name, without its full stop."""
    match = likely_name(name, among)
    return f'If you mean "{match}", spell it so' if match else otherwise


def _numeric(name: str) -> numbers.Parsed | None:
    return (
        numbers.parse(name) if name[:1].isdigit() and name[-1].isdigit() and "e" not in name.lower() else None
    )


def split_names(text: str, names: Names) -> list[str]:
    """The names in a cell that lists some. A name may itself hold a comma."""
    parts = [text]
    for separator in (";", ",", " and ", "&", "+"):
        parts = [
            piece.strip() for part in parts for piece in ([part] if part in names else part.split(separator))
        ]
    return [part for part in parts if part]
