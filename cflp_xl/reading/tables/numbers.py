"""Parses numbers typed as text, with currency signs, thousands separators and either decimal mark."""

import re
import unicodedata
from typing import NamedTuple

POINT, COMMA, EITHER = "point", "comma", "either"

# Words that stand where a number would: for a barred lane, for a number still to come, and for no limit.
BARRED = frozenset(
    [
        "-",
        "--",
        "---",
        "–",
        "—",
        "−",
        "x",
        "xx",
        "×",
        "✗",
        "n/a",
        "n.a.",
        "n.a",
        "na",
        "no",
        "none",
        "null",
        "m",
        "big m",
        "barred",
        "blocked",
        "forbidden",
        "not allowed",
        "not available",
        "no lane",
        "no route",
        "never",
    ]
)
PENDING = frozenset({"tbd", "tbc", "tba", "unknown", "pending", "missing"})
ENDLESS = frozenset({"inf", "+inf", "infinity", "infinite", "∞", "unlimited", "no limit", "uncapacitated"})

_CODES = "usd eur gbp chf jpy cny rmb inr cad aud nzd sek nok dkk pln czk huf brl mxn zar rs kr zł kč"
CURRENCY_CODES = frozenset(_CODES.split())
_CURRENCY = re.compile(rf"(?:us|ca|au|nz|hk|[acrs])?\$|[€£¥₹₩₽₺₪฿]|(?:{_CODES.replace(' ', '|')})\.?")
_PLAIN = re.compile(r"-?[0-9]+(\.[0-9]+)?")
_WITH_CENTS = re.compile(r"[$€£]?([1-9][0-9]{0,2}(?:,[0-9]{3})*\.[0-9]{2})")
CODE = re.compile(r"0[0-9]")  # As 0412.01 begins. Its point is no decimal mark.
DECIMAL = re.compile(r"-?(?:0|[1-9][0-9]*)\.(?:[0-9]{1,2}|[0-9]{4,})")  # Surely with a decimal point.
_LONG_WORD = re.compile("[A-Za-z]{4}")  # Longer than any currency.
_FOOTNOTE = re.compile("[¹²³⁰-⁹₀-₉①-⑳]")
_AMBIGUOUS = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
# For each decimal mark: the whole part (plain, in thousands or in lakhs), the decimals and the exponent.
_NUMBER_PATTERNS = {
    mark: re.compile(
        rf"([0-9]*|[1-9][0-9]{{0,2}}(?:[{group} '][0-9]{{3}})+|[1-9][0-9]?(?:,[0-9]{{2}})+,[0-9]{{3}})"
        rf"(?:[{decimal}]([0-9]*))?(e[-+]?[0-9]+)?"
    )
    for mark, decimal, group in ((POINT, ".", ","), (COMMA, ",", "."))
}
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u202a\u202c\u2060\ufeff\u00ad"))
_SIGNS = str.maketrans("−–’", "--'")


class Parsed(NamedTuple):
    """A number, and the decimal mark that its text shows: POINT, COMMA, or "" for none.

    The mark is EITHER for text such as "1.200", and `value` then assumes a decimal point.
    """

    value: float
    mark: str


def tidy(text: str) -> str:
    """Return `text` without padding, doubled spaces and invisible characters.

    Zero-width joiners stay, since in some scripts they belong to a word.
    """
    return " ".join((text if text.isascii() else text.translate(_INVISIBLE)).split())


def parse(text: str) -> Parsed | None:
    """The number that `text` spells, or None."""
    if plain := _PLAIN.fullmatch(text):
        decimals = plain[1]
        is_ambiguous = decimals and len(decimals) == 4 and _AMBIGUOUS.fullmatch(text.lstrip("-"))
        if is_ambiguous:
            return Parsed(float(text), EITHER)
        return Parsed(float(text), POINT if decimals else "")
    # Two short cuts for exports, which have very many distinct amounts and order numbers.
    if money := _WITH_CENTS.fullmatch(text):
        return Parsed(float(money[1].replace(",", "")), POINT)
    if text.isascii() and text[:1].isalpha() and not _CURRENCY.match(text.lower()):
        return None
    if (
        len(text) > 60
        or _LONG_WORD.search(text)
        or _FOOTNOTE.search(text)
        or not (folded := unicodedata.normalize("NFKC", tidy(text)).lower())
    ):
        return None
    digits, currencies = _CURRENCY.subn("", folded.translate(_SIGNS).removeprefix("'"), count=1)
    digits = digits.strip()
    if currencies and digits == "-":  # Zero in the accounting format.
        return Parsed(0.0, "")
    sign, digits = _split_sign(digits)
    readings = {
        mark: value for mark in _NUMBER_PATTERNS if (value := _value_with_mark(digits, mark)) is not None
    }
    if len(readings) == 2:
        return Parsed(sign * readings[POINT], "" if readings[POINT] == readings[COMMA] else EITHER)
    return next((Parsed(sign * value, mark) for mark, value in readings.items()), None)


def with_comma(text: str, value: float) -> float:
    """Return the value of ambiguous `text` with a decimal comma, given its `value` with a point."""
    return value / 1000 if "," in text else float(round(value * 1000))


def _split_sign(text: str) -> tuple[int, str]:
    """The sign, and the text without it. Brackets mean minus, and a final ",-" means no cents."""
    if text.startswith("(") and text.endswith(")"):
        return -1, text[1:-1].strip()
    text = text.removesuffix(",-").removesuffix(".-")
    if text.startswith("-"):
        return -1, text[1:].strip()
    return 1, text.removeprefix("+").strip()


def _value_with_mark(digits: str, mark: str) -> float | None:
    """The value of unsigned `digits` if `mark` is the decimal mark, or None if it cannot be."""
    match = _NUMBER_PATTERNS[mark].fullmatch(digits)
    if not match or not (match[1] or match[2]):
        return None
    return float(f"{re.sub(r'[^0-9]', '', match[1]) or 0}.{match[2] or 0}{match[3] or ''}")
