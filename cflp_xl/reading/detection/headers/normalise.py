"""Reduces text to plain words, so that headers can be compared however they are written.

Case, accents, plurals and the spelling of word breaks do not count: "FixedCosts" and "fixed_cost" both become
("fixed", "cost"). A slash becomes "per".
"""

import re
import unicodedata
from functools import lru_cache
from typing import TypeAlias

Words: TypeAlias = tuple[str, ...]
_BRACKETS = re.compile(r"\([^)]*\)|\[[^\]]*\]")
_CAMEL = re.compile(
    r"(?<=[a-z]{2})(?=[A-Z][a-z]|ID|DC)|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})|(?<=Is)(?=[A-Z])|(?<=\bk)(?=[A-Z])"
)
_DEPOT = re.compile(r"\bdistr?\.? ?c(?:ent(?:er|re)?|tr)s?\b", re.IGNORECASE)
_WORD = re.compile(r"[^\W\d_]+|\d+|%")
_SPELLINGS = {
    "maximum": "max", "minimum": "min", "nb": "number", "num": "number", "nr": "number", "qty": "quantity",
    "center": "centre", "utilization": "utilisation", "kilometer": "km", "kilometre": "km", "kms": "km",
    "mi": "mile", "dist": "distance", "opened": "open", "exactly": "exact", "pct": "%", "percent": "%",
    "percentage": "%", "dcs": "dc", "prod": "production", "lbs": "lb",
}  # fmt: skip


@lru_cache(maxsize=1 << 18)
def words(text: str) -> Words:
    """The words of `text` in lower case and the singular, without accents."""
    plain = text[:300]
    if not plain.isascii():
        plain = "".join(
            letter for letter in unicodedata.normalize("NFKD", plain) if not unicodedata.combining(letter)
        )
    plain = _CAMEL.sub(" ", _DEPOT.sub("DC", plain)).replace("/", " per ").replace("'s", "").replace("ı", "i")
    return tuple(map(_stem, _WORD.findall(plain.casefold())))


def _stem(word: str) -> str:
    """The word in the singular, and in the one spelling that the vocabulary uses."""
    if len(word) > 3 and word.endswith("s") and not word.endswith(("ss", "us")) and word not in _SPELLINGS:
        word = f"{word[:-3]}y" if word.endswith("ies") else word[:-1]
    return _SPELLINGS.get(word, word)


def word_set(text: str) -> frozenset[str]:
    """The set of the words in `text`."""
    return frozenset(word for part in text.split() for word in words(part))


def phrases(table: dict[str, str]) -> dict[Words, str]:
    """Turn a table of meanings and their comma-separated phrases into each phrase's meaning.

    The longest phrase comes first. A phrase of two words is also known when run together, as "fixedcost".
    """
    found = {words(phrase): meaning for meaning, text in table.items() for phrase in text.split(",")}
    found |= {("".join(phrase),): meaning for phrase, meaning in found.items() if len(phrase) == 2}
    return dict(sorted(found.items(), key=lambda item: -len(item[0])))


def outside_brackets(text: str) -> Words:
    """The words of `text` without those in brackets, unless there are no others."""
    return words(_BRACKETS.sub(" ", text)) or words(text)


def without(phrase: Words, text_words: Words) -> Words | None:
    """What is left of `text_words` when `phrase` is taken out, or None if it is not there."""
    if phrase[0] in text_words:
        for start in range(len(text_words) - len(phrase) + 1):
            if text_words[start : start + len(phrase)] == phrase:
                return text_words[:start] + text_words[start + len(phrase) :]
    return None
