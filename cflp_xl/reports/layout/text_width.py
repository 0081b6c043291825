"""How much room text takes in a cell. Widths are in digits, as those of columns are."""

import heapq
import math
from collections.abc import Iterable

_NARROW, _WIDE = frozenset("iljtfrI .,:;'!|()-/"), frozenset("mwMW%@…")
_SPARE = 1.1  # For bold type, and for faces wider than Calibri.
_MEASURED = 50  # Of a long column, only the texts with the most letters.


def text_width(text: str) -> float:
    return sum(map(_letter_width, text))


def column_width(texts: Iterable[str]) -> int:
    """What holds them all. A number that does not fit shows as ####, so it errs on the wide side."""
    longest = heapq.nlargest(_MEASURED, texts, key=lambda text: len(text) * (2 - text.isascii()))
    return math.ceil(_SPARE * max(map(text_width, longest), default=0) + 1.5)


def lines_needed(text: str, width: float) -> int:
    """In a cell that wraps."""
    room, lines, used = (width - 1) / _SPARE, 1, 0.0
    for word in text.split(" "):
        length = text_width(word)
        if used and used + length > room:
            lines, used = lines + 1, 0
        more, used = divmod(used + length, room)
        lines, used = lines + int(more), used + _letter_width(" ")
    return lines


def _letter_width(letter: str) -> float:
    if letter >= "\u2e80":  # East Asian.
        return 2
    if letter in _NARROW or letter in _WIDE:
        return 0.55 if letter in _NARROW else 1.6
    return 1.2 if letter.isupper() else 0.95 if letter.islower() else 1
