"""Recognises a column or a matrix of yes and no that says which lanes may be used."""

from cflp_xl.reading.detection.headers import words

ALLOWED, FORBIDDEN = "allowed lanes", "forbidden lanes"  # The roles of such lines.

_ALLOWING = words.word_set(
    "allowed allow permitted eligible usable feasible valid enabled active available can"
)
_FORBIDDING = words.word_set("forbidden barred blocked prohibited banned disallowed excluded disabled cannot")
_FILLER = words.word_set(
    "lane route link arc matrix flag yes no y n 1 0 serve ship deliver supply use be used"
)


def permission_role(title: str) -> str | None:
    """ALLOWED for a title such as "Allowed?", FORBIDDEN for one such as "Barred lanes", or else None."""
    title_words = set(words.significant(words.outside_brackets(title))) - _FILLER
    negated = "not" in title_words
    title_words.discard("not")
    if title_words and title_words <= _ALLOWING:
        return FORBIDDEN if negated else ALLOWED
    if title_words and title_words <= _FORBIDDING:
        return ALLOWED if negated else FORBIDDEN
    return None
