"""Estimates how much room text takes in a cell. The unit is a digit's width, as for a sheet's columns."""

import heapq
import math
from collections.abc import Iterable

_NARROW_LETTERS = frozenset("iljtfrI .,:;'!|()-/")
_WIDE_LETTERS = frozenset("mwMW%@…")
_FIRST_EAST_ASIAN_LETTER = "\u2e80"
_SAFETY_FACTOR = 1.1  # Allows for bold type, and for fonts wider than Calibri.
_MOST_TEXTS_MEASURED = 50  # In a long column, only the texts with the most letters are measured.


def text_width(text: str) -> float:
    """Return the estimated width of `text`."""
    return sum(map(_letter_width, text))


def column_width(texts: Iterable[str]) -> int:
    """Return a width that holds all `texts`. It errs on the wide side, as a cramped number shows as ####."""
    longest = heapq.nlargest(_MOST_TEXTS_MEASURED, texts, key=_rough_width)
    return math.ceil(_SAFETY_FACTOR * max(map(text_width, longest), default=0) + 1.5)


def lines_needed(text: str, width: float) -> int:
    """Return how many lines `text` takes when it wraps in a column of this `width`."""
    line_length = (width - 1) / _SAFETY_FACTOR
    lines, used = 1, 0.0
    for word in text.split(" "):
        length = text_width(word)
        if used and used + length > line_length:
            lines, used = lines + 1, 0
        extra_lines, used = divmod(used + length, line_length)  # A very long word is broken.
        lines += int(extra_lines)
        used += _letter_width(" ")
    return lines


def _rough_width(text: str) -> int:
    return len(text) if text.isascii() else 2 * len(text)


def _letter_width(letter: str) -> float:
    """Estimate a letter's width, where a digit's is 1."""
    if letter >= _FIRST_EAST_ASIAN_LETTER:
        return 2
    if letter in _NARROW_LETTERS:
        return 0.55
    if letter in _WIDE_LETTERS:
        return 1.6
    if letter.isupper():
        return 1.2
    return 0.95 if letter.islower() else 1
