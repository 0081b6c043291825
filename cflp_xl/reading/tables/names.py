"""Matches names between tables, whatever their case or accents, and suggests cures for misspellings."""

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
    """Return what all spellings of one name share: case and the form of accents or quotes do not count."""
    return (
        name.lower() if name.isascii() else unicodedata.normalize("NFKC", name).translate(_QUOTES).casefold()
    )


class Names:
    """An ordered set of names, in which a name can be found by another spelling.

    "007" finds 7, "To Köln" finds "Koln", and "DC1" finds "DC 1". A loose spelling that fits two of the names
    finds neither.
    """

    def __init__(self, names: Iterable[str] = ()) -> None:
        self.names: list[str] = []
        self._by_key: dict[str, int] = {}
        self._by_number: dict[float, int | None] = {}
        self._by_loose_key: dict[str, int | None] = {}  # Filled when it is first needed.
        self._loose_keys_made = 0
        self.extend(names)

    def extend(self, names: Iterable[str]) -> "Names":
        """Add those of `names` that are new and not blank, and return this set."""
        for name in names:
            if name and name_key(name) not in self._by_key:
                self.add(name)
        return self

    def copy(self) -> "Names":
        other = Names()
        other.names, other._by_key, other._by_number = [*self.names], {**self._by_key}, {**self._by_number}
        return other

    def __len__(self) -> int:
        return len(self.names)

    def __contains__(self, name: str) -> bool:
        return self.find(name) is not None

    def add(self, name: str) -> int:
        """Append `name`, even if it is there already, and return its index."""
        key, index = name_key(name), len(self.names)
        self.names.append(name)
        self._by_key[key] = index
        if parsed := _as_number(name):
            self._by_number[parsed.value] = None if parsed.value in self._by_number else index
        return index

    def exactly(self, name: str) -> int | None:
        """The index of `name`, allowing only for case and the like, or None."""
        return self._by_key.get(name_key(name))

    def find(self, name: str) -> int | None:
        """The index of `name` under any of its spellings, or None."""
        if (index := self._by_key.get(name_key(name))) is not None:
            return index
        if self._by_number and (parsed := _as_number(name)):
            return self._by_number.get(parsed.value)
        for index, key in enumerate(_loose_keys(self.names[self._loose_keys_made :]), self._loose_keys_made):
            self._by_loose_key[key] = None if key in self._by_loose_key else index
        self._loose_keys_made = len(self.names)
        return self._by_loose_key.get(_loose_key(name))

    def count(self, names: Iterable[str]) -> int:
        """How many of `names` are among these."""
        return sum(map(self.__contains__, names)) if self.names else 0


def _loose_key(name: str) -> str:
    """The name's key without a lead-in such as "To", Latin accents, or a space before a number."""
    key = name_key(name) if name.isascii() else _ACCENTS.sub("", unicodedata.normalize("NFD", name_key(name)))
    key = _LEAD_IN.sub("", key) if _may_lead_in(key) else key
    start, _, number = key.rpartition(" ")
    return start + number if number.isdecimal() and start[-1:].isalpha() else key


def _may_lead_in(text: str) -> bool:
    """A quick test that spares most names the pattern for lead-ins."""
    return "_" in text or "to " in text or "from " in text


def _loose_keys(names: list[str]) -> Iterable[str]:
    """The `_loose_key` of each name. For speed, plain ASCII names are done in one pass."""
    text = "\n".join(names).lower()
    is_plain = text.isascii() and not _may_lead_in(text)
    keys = _BEFORE_A_NUMBER.sub("", text).split("\n") if is_plain else []
    return keys if len(keys) == len(names) else map(_loose_key, names)


def plain_name(name: str) -> str:
    """Return `name` in lower case, without accents, and with one space for any punctuation."""
    letters = (c for c in unicodedata.normalize("NFKD", name_key(name)) if not unicodedata.combining(c))
    return " ".join(_PUNCTUATION.split(name.lower() if name.isascii() else "".join(letters))).strip()


def likely_name(name: str, among: Iterable[str], closely: float = 0.6) -> str | None:
    """Return the one of `among` that `name` may be a misspelling of, or None.

    `closely` is the least similarity that counts, from 0 to 1.
    """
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
    """Advise the likely spelling of an unknown name, or else return `otherwise`. No full stop is added."""
    match = likely_name(name, among)
    return f'If you mean "{match}", spell it so' if match else otherwise


def _as_number(name: str) -> numbers.Parsed | None:
    """The number that a name such as "007" spells, if any."""
    return (
        numbers.parse(name) if name[:1].isdigit() and name[-1].isdigit() and "e" not in name.lower() else None
    )


def split_names(text: str, names: Names) -> list[str]:
    """Split a cell that lists several names. One of `names` stays whole, even if it holds a comma."""
    parts = [text]
    for separator in (";", ",", " and ", "&", "+"):
        pieces = []
        for part in parts:
            pieces += [part] if part in names else part.split(separator)
        parts = [piece.strip() for piece in pieces]
    return [part for part in parts if part]
