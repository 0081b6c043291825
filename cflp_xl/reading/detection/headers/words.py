"""Interprets the words of a header, a title or a label.

Each function asks one question of a text, and takes the words for it from `vocabulary`. The text is first
reduced to plain words by `normalise`, whose functions are offered here too.
"""

import re
from functools import lru_cache
from itertools import pairwise, takewhile
from typing import NamedTuple

from cflp_xl.reading.detection.headers import vocabulary
from cflp_xl.reading.detection.headers.normalise import Words as Words
from cflp_xl.reading.detection.headers.normalise import outside_brackets as outside_brackets
from cflp_xl.reading.detection.headers.normalise import phrases as phrases
from cflp_xl.reading.detection.headers.normalise import without as without
from cflp_xl.reading.detection.headers.normalise import word_set as word_set
from cflp_xl.reading.detection.headers.normalise import words as words
from cflp_xl.reading.lines import AXES, CAPACITY, CUSTOMER, DEMAND, FIXED, MODE, PLANT, SITE, SIZE
from cflp_xl.reading.tables.numbers import CURRENCY_CODES

SIDE_OF_FIELD = {CAPACITY: SITE, FIXED: SITE, DEMAND: CUSTOMER}  # The fields by which a list is found.

# How sure a heading is: by a looser word, by a usual phrase among other words, or by that phrase alone.
POSSIBLE, LIKELY, SURE = range(3)

_PROPER_NAME = re.compile(r"[A-Z][a-z]+ [A-Z][a-z]+")  # As "Memo Park" is.
_CONDITION = re.compile(
    r"\b(?:(?:if|when|per) (?:open|opened|used|selected|chosen)|to be met)\b", re.IGNORECASE
)


class Heading(NamedTuple):
    """What a header says of its column."""

    field: str
    rank: int  # POSSIBLE, LIKELY or SURE.
    tag: Words  # The words that could name a size: "Capacity (large)".


SITE_WORDS = word_set(vocabulary.SITES)
CUSTOMER_WORDS = word_set(vocabulary.CUSTOMERS)
NAME_WORDS = word_set(vocabulary.NAMES)
UNITS = word_set(vocabulary.UNITS) | CURRENCY_CODES
FILLER = UNITS | SITE_WORDS | CUSTOMER_WORDS | word_set(vocabulary.FILLER)
_PHRASES = [
    (phrase, field, rank)
    for table, rank in ((vocabulary.FIELDS, SURE), (vocabulary.POSSIBLE_FIELDS, POSSIBLE))
    for phrase, field in phrases(table).items()
]
_FIELD_WORDS = {word for phrase, *_ in _PHRASES for word in phrase}
_BY_FIRST_WORD: dict[str, list[int]] = {}  # Indices into _PHRASES.
for _index, (_phrase, *_) in enumerate(_PHRASES):
    _BY_FIRST_WORD.setdefault(_phrase[0], []).append(_index)
_WORDS_OF = {field: word_set(text) for field, text in vocabulary.FIELDS.items()}
_RESULTS = word_set(vocabulary.RESULTS)
_TOTALS = word_set(vocabulary.TOTALS)
_REMARKS = word_set(vocabulary.REMARKS)
_DETAILS, _FIRM, _LIMITS, _LIMITED = map(
    word_set, (vocabulary.DETAILS, vocabulary.FIRM, vocabulary.LIMITS, vocabulary.LIMITED)
)
_VARIANTS = {variant: word_set(text) for variant, text in vocabulary.VARIANTS.items()}
_PLACES, _MONTHS, _OLD, _HISTORY = map(
    word_set, (vocabulary.PLACES, vocabulary.MONTHS, vocabulary.OLD, vocabulary.HISTORY)
)
_ECHELONS = {PLANT: word_set(vocabulary.PLANTS), SITE: word_set(vocabulary.DEPOTS)}
_TOTAL = re.compile("|".join(sorted(_TOTALS)))
_ANSWERS = {
    word.strip(): text == vocabulary.YES
    for text in (vocabulary.YES, vocabulary.NO)
    for word in text.split(",")
}
STATUSES = phrases(vocabulary.STATUSES)
_WEIGHTY, _IDS = word_set(vocabulary.WEIGHTY), word_set("id number no code date line ref")
_SCENARIO_FIELDS = {field: word_set(text) for field, text in vocabulary.SCENARIO_FIELDS.items()}
_CONTENTS = {content: word_set(text) for content, text in vocabulary.CONTENTS.items()}


def is_year(word: str) -> bool:
    return len(word) == 4 and word.startswith(("19", "20")) and word.isdecimal()


def significant(text_words: Words) -> Words:
    """The words without units, years and others that leave a meaning as it is."""
    return tuple(word for word in text_words if word not in FILLER and not is_year(word) and word != "000")


@lru_cache(maxsize=1 << 18)
def heading(text: str) -> Heading | None:
    """The field that a column with the header `text` holds, and how surely. None if it names no field."""
    text = _CONDITION.sub(" ", text)
    text_words = outside_brackets(text)
    if len(text_words) > 8 or _FIELD_WORDS.isdisjoint(text_words):
        return None
    if is_remark(text) or listed_side(text) in (SITE, CUSTOMER):
        return None
    bracketed = tuple(word for word in significant(words(text)) if word not in text_words)
    if bracketed in (("min",), ("today",)):  # "Capacity (min)" is "Min capacity".
        text_words, bracketed = bracketed + text_words, ()
    for index in sorted({index for word in text_words for index in _BY_FIRST_WORD.get(word, ())}):
        if found := _heading_by_phrase(text_words, bracketed, *_PHRASES[index]):
            return found
    return None


def _heading_by_phrase(
    text_words: Words, bracketed: Words, phrase: Words, field: str, rank: int
) -> Heading | None:
    """The heading that one phrase of `field` gives a header, unless its other words rule that out."""
    rest = without(phrase, text_words)
    if rest is None or (field in (CAPACITY, DEMAND) and _is_priced(text_words, phrase)):
        return None
    if rank == POSSIBLE and not _IDS.isdisjoint(rest[-1:]):
        return None  # As in "Order no".
    extra = significant(rest)
    if field not in SIDE_OF_FIELD:
        return Heading(field, SURE, bracketed) if _WORDS_OF[field].issuperset(extra) else None
    if _RESULTS.intersection(extra + bracketed):
        return None
    return Heading(field, min(rank, LIKELY) if extra else rank, extra + bracketed)


def _is_priced(text_words: Words, phrase: Words) -> bool:
    """Whether the header is of money for each unit of `phrase`, as "Cost per volume" is."""
    return "per" in text_words[: text_words.index(phrase[0])] or not _CONTENTS["cost"].isdisjoint(text_words)


@lru_cache(maxsize=1 << 18)
def listed_side(text: str) -> str | None:
    """What a column of this header lists: SITE, CUSTOMER, "name" if it could be either, or None."""
    text_words = outside_brackets(text)
    if len(text_words) > 1 and text_words[0] in ("demand", "supply") and text_words[1] in _PLACES:
        return CUSTOMER if text_words[0] == "demand" else SITE
    if not text_words or not all(
        word in SITE_WORDS or word in CUSTOMER_WORDS or word in NAME_WORDS for word in text_words
    ):
        return "name" if text == "#" else None
    return side_named(text_words) or "name"


def is_id(text: str, side: str) -> bool:
    """Whether `text` heads the ids of a side's places, as "Code" and "Site no" do. "No" only counts rows."""
    header_words, listed = set(words(text)), listed_side(text)
    if listed == side_in_headers(side):
        return not header_words.isdisjoint(("id", "code", "key", "ref", "no", "number"))
    return listed == "name" and not header_words.isdisjoint(("id", "code", "key"))


def side_named(text_words: Words) -> str | None:
    """Whichever of SITE and CUSTOMER is mentioned first, if any."""
    for word in text_words:
        if word in SITE_WORDS:
            return SITE
        if word in CUSTOMER_WORDS:
            return CUSTOMER
    return None


def side_in(text: str) -> str | None:
    """Whichever of SITE and CUSTOMER `text` mentions first, if any."""
    return side_named(words(text))


def side_in_headers(side: str) -> str:
    """The side as headers name it: they speak of plants as they do of sites."""
    return SITE if side == PLANT else side


def echelon(text: str) -> str | None:
    """PLANT if `text` speaks of places that make goods, and SITE if of places that pass them on."""
    found = [side for side, word_group in _ECHELONS.items() if not word_group.isdisjoint(words(text))]
    return found[0] if len(found) == 1 else None


def variant(text: str) -> str | None:
    """What a column of this header tells apart: products, sizes or periods."""
    text_words = set(outside_brackets(text)) - NAME_WORDS - SITE_WORDS - {"family", "capacity"}
    return next(
        (
            name
            for name, word_group in _VARIANTS.items()
            if text_words & word_group and text_words <= word_group | {"type"}
        ),
        None,
    )


def lane_variant(text: str) -> str | None:
    """What a column of this header tells apart for one lane: products, periods or modes."""
    kind = MODE if mentions(text, MODE) and not content(text) else variant(text)
    return None if kind == SIZE else kind


def mentions(text: str, kind: str) -> bool:
    """Whether `text` has a word for one `kind` of variant: products, sizes, periods or modes."""
    return not _VARIANTS[kind].isdisjoint(words(text))


def is_period(text: str) -> bool:
    """Whether `text` names one period, as "Demand 2027", "March" and "Week 3" do."""
    text_words = words(text)
    numbered = any(
        before in _VARIANTS["period"] and after.isdecimal() for before, after in pairwise(text_words)
    )
    return numbered or any(is_year(word) or word in _MONTHS for word in text_words)


def is_making(text: str) -> bool:
    """Whether `text` heads what a plant can make."""
    return len(text_words := words(text)) <= 3 and not word_set(vocabulary.MAKING).isdisjoint(text_words)


def is_history(text: str) -> bool:
    """Whether `text` speaks of past transactions: dates, orders, shipments or invoices."""
    return not _HISTORY.isdisjoint(words(text))


def is_transaction_id(text: str) -> bool:
    """Whether `text` heads the date or the number of an order or a shipment, as "Invoice no" does."""
    return is_history(text) and not _IDS.isdisjoint(words(text)[-1:])


def is_earlier_result(text: str) -> bool:
    """Whether a title marks what an earlier run gave."""
    return (
        len(text_words := words(text)) <= 5 and not _OLD.isdisjoint(text_words) and "input" not in text_words
    )


def may_be_total(text: str) -> bool:
    """A quick first test for `mentions_total`, for the names of a long list. It may say yes wrongly."""
    return _TOTAL.search(text.lower()) is not None


def mentions_total(text: str) -> bool:
    """Whether `text` has a word such as "total", "sum" or "average"."""
    return not _TOTALS.isdisjoint(words(text))


def is_total(text: str) -> bool:
    """Whether `text` labels a sum, and could hardly be a name such as "Total Foods"."""
    text_words = outside_brackets(text)
    return mentions_total(text) and all(
        word in _TOTALS or word in _RESULTS or word in _FIELD_WORDS for word in significant(text_words)
    )


def is_remark(text: str) -> bool:
    """Whether `text` marks its column or row as a note. This is how users have one left out."""
    return any(word in _REMARKS for word in words(text)[:1])


def is_detail(text: str) -> bool:
    """Whether `text` heads something known to be no input, such as a postcode or a Solver model's sums."""
    text_words = words(text)
    if is_remark(text) or mentions_total(text) or listed_side(text) or text.casefold() in _HISTORY:
        return True
    priced = content(text) in ("cost", "rate") or "penalty" in text_words
    if not _RESULTS.isdisjoint(text_words):
        return not priced or not {"incurred", "used"}.isdisjoint(text_words)
    limiting = len(text_words) > 1 and not {"max", "min"}.isdisjoint(text_words)
    return (
        not _DETAILS.isdisjoint(text_words)
        and _WEIGHTY.isdisjoint(text_words)
        and not priced
        and not limiting
    )


def is_subtotal(text: str) -> bool:
    """Whether `text` labels a sum, or the sum of a part, as "North total" does."""
    return is_total(text) or not _TOTALS.isdisjoint(outside_brackets(text)[-1:])


def is_aside(text: str) -> bool:
    """Whether `text` is surely no name: it marks a note or a sum, or all its words are those of a detail."""
    text_words = outside_brackets(text)
    details = [word for word in text_words if word in _DETAILS or word in _RESULTS]
    ends_in_an_index = (
        len(text_words) > 1
        and (len(text_words[-1]) == 1 or text_words[-1].isdecimal())
        and text_words[-1] != "%"
    )
    is_only_details = (
        bool(details) and not ends_in_an_index and all(word in details for word in significant(text_words))
    )
    is_proper_name = bool(_PROPER_NAME.fullmatch(text)) and not heading(text.partition(" ")[2])
    return is_only_details or (is_remark(text) and not is_proper_name) or is_subtotal(text)


def field_of(text: str) -> str | None:
    """The field that `text` surely heads, if any."""
    found = heading(text)
    return found.field if found and found.rank == SURE else None


def is_field(text: str) -> bool:
    """Whether `text` surely heads one of our fields."""
    return field_of(text) is not None


def is_axis(text: str) -> bool:
    """Whether `text` heads a coordinate."""
    found = heading(text)
    return found is not None and found.field in AXES


def is_open_or_close_rule(text: str) -> bool:
    """Whether a cell says that a site must open or close."""
    return len(text_words := words(text)) > 1 and STATUSES.get(text_words) in ("must open", "must close")


def yes_or_no(text: str) -> bool | None:
    """True for a yes, False for a no, None for anything else."""
    return _ANSWERS.get(text.casefold().removesuffix(".0"))


def is_rule(text: str) -> bool:
    """Whether `text` reads like a rule for the plan."""
    text_words = set(words(text))
    if is_remark(text) or len(words(text)) > 9:
        return False
    return bool(
        text_words & _FIRM
        or ("cost" in text_words and text_words & {"max", "limit", "cap"})
        or (text_words & _LIMITS and text_words & (_LIMITED | SITE_WORDS | CUSTOMER_WORDS))
    )


def content(text: str) -> str | None:
    """What a table of lanes with this title holds: a key of `vocabulary.CONTENTS`, or "rate", or None.

    A rate is a cost per km or per mile.
    """
    text_words = words(text)
    found = {
        name for name, word_group in _CONTENTS.items() if not word_group.isdisjoint(outside_brackets(text))
    }
    found = found or {name for name, word_group in _CONTENTS.items() if not word_group.isdisjoint(text_words)}
    has_currency = re.search("[$€£¥₹]", text) or not CURRENCY_CODES.isdisjoint(text_words)
    if "cost" in found or (has_currency and "other" not in found):
        units_after_per = takewhile(
            UNITS.__contains__, text_words[text_words.index("per") :] if "per" in text_words else ()
        )
        return "rate" if {"km", "mile"}.intersection(units_after_per) and len(text_words) <= 8 else "cost"
    return next((name for name in _CONTENTS if name in found), None)


def says_only(text: str, name: str) -> bool:
    """Whether all the significant words of `text` are those of the content `name`."""
    return _CONTENTS[name].issuperset(significant(outside_brackets(text)))


def scenario_field(text: str) -> str | None:
    """The field of Scenario that a column of the scenarios with this header changes, if any."""
    text_words = words(text)
    return next((name for name, group in _SCENARIO_FIELDS.items() if not group.isdisjoint(text_words)), None)


def distance_unit(text: str) -> str | None:
    """The unit of distance that `text` names: "miles", "km" or None."""
    text_words = words(text)
    if "mile" in text_words or "mileage" in text_words:
        return "miles"
    return "km" if "km" in text_words else None
