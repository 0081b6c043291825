"""What headers mean. A header is taken in any case, order of units, and spelling of its word breaks."""

import re
import unicodedata
from functools import lru_cache
from itertools import pairwise, takewhile
from typing import NamedTuple, TypeAlias

from cflp_xl.reading.detection.headers import vocabulary as known
from cflp_xl.reading.lines import AXES, CAPACITY, CUSTOMER, DEMAND, FIXED, MODE, PLANT, SITE, SIZE
from cflp_xl.reading.tables.numbers import CURRENCY_CODES

Words: TypeAlias = tuple[str, ...]

SIDE_OF_FIELD = {CAPACITY: SITE, FIXED: SITE, DEMAND: CUSTOMER}  # The fields by which a list is found.

# How sure a heading is: by a looser word, by a usual phrase among other words, or by that phrase alone.
POSSIBLE, LIKELY, SURE = range(3)

_BRACKETS = re.compile(r"\([^)]*\)|\[[^\]]*\]")
_CAMEL = re.compile(
    r"(?<=[a-z]{2})(?=[A-Z][a-z]|ID|DC)|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})|(?<=Is)(?=[A-Z])|(?<=\bk)(?=[A-Z])"
)
_PROPER = re.compile(r"[A-Z][a-z]+ [A-Z][a-z]+")  # As "Memo Park" is.
_DEPOT = re.compile(r"\bdistr?\.? ?c(?:ent(?:er|re)?|tr)s?\b", re.IGNORECASE)
_WORD = re.compile(r"[^\W\d_]+|\d+|%")
_PROVISO = re.compile(
    r"\b(?:(?:if|when|per) (?:open|opened|used|selected|chosen)|to be met)\b", re.IGNORECASE
)
_SPELLINGS = {
    "maximum": "max", "minimum": "min", "nb": "number", "num": "number", "nr": "number", "qty": "quantity",
    "center": "centre", "utilization": "utilisation", "kilometer": "km", "kilometre": "km", "kms": "km",
    "mi": "mile", "dist": "distance", "opened": "open", "exactly": "exact", "pct": "%", "percent": "%",
    "percentage": "%", "dcs": "dc", "prod": "production", "lbs": "lb",
}  # fmt: skip


class Heading(NamedTuple):
    """What a header says of its column."""

    field: str
    rank: int
    tag: Words  # The words that could name a size: "Capacity (large)".


@lru_cache(maxsize=1 << 18)
def words(text: str) -> Words:
    """The words of `text` in lower case and the singular, without accents."""
    plain = text[:300]
    if not plain.isascii():
        plain = "".join(c for c in unicodedata.normalize("NFKD", plain) if not unicodedata.combining(c))
    plain = _CAMEL.sub(" ", _DEPOT.sub("DC", plain)).replace("/", " per ").replace("'s", "").replace("ı", "i")
    return tuple(map(_stem, _WORD.findall(plain.casefold())))


def _stem(word: str) -> str:
    if len(word) > 3 and word.endswith("s") and not word.endswith(("ss", "us")) and word not in _SPELLINGS:
        word = f"{word[:-3]}y" if word.endswith("ies") else word[:-1]
    return _SPELLINGS.get(word, word)


def word_set(text: str) -> frozenset[str]:
    """The set of the words in `text`."""
    return frozenset(word for part in text.split() for word in words(part))


def phrases(table: dict[str, str]) -> dict[Words, str]:
    """From meanings with their comma-separated phrases, each phrase's meaning, the longest phrase first."""
    found = {words(phrase): meaning for meaning, text in table.items() for phrase in text.split(",")}
    found |= {("".join(phrase),): meaning for phrase, meaning in found.items() if len(phrase) == 2}
    return dict(sorted(found.items(), key=lambda item: -len(item[0])))


SITE_WORDS, CUSTOMER_WORDS, NAME_WORDS = (
    word_set(known.SITES),
    word_set(known.CUSTOMERS),
    word_set(known.NAMES),
)
UNITS = word_set(known.UNITS) | CURRENCY_CODES
FILLER = UNITS | SITE_WORDS | CUSTOMER_WORDS | word_set(known.FILLER)
_PHRASES = [
    (phrase, field, rank)
    for table, rank in ((known.FIELDS, SURE), (known.POSSIBLE_FIELDS, POSSIBLE))
    for phrase, field in phrases(table).items()
]
_FIELD_WORDS = {word for phrase, *_ in _PHRASES for word in phrase}
_BY_FIRST_WORD: dict[str, list[int]] = {}
for _at, (_phrase, *_) in enumerate(_PHRASES):
    _BY_FIRST_WORD.setdefault(_phrase[0], []).append(_at)
_WORDS_OF = {field: word_set(text) for field, text in known.FIELDS.items()}
_RESULTS, _TOTALS, _REMARKS = word_set(known.RESULTS), word_set(known.TOTALS), word_set(known.REMARKS)
_DETAILS, _FIRM, _LIMITS, _LIMITED = map(word_set, (known.DETAILS, known.FIRM, known.LIMITS, known.LIMITED))
_VARIANTS = {variant: word_set(text) for variant, text in known.VARIANTS.items()}
_PLACES, _MONTHS, _OLD, _HISTORY = map(word_set, (known.PLACES, known.MONTHS, known.OLD, known.HISTORY))
_TIERS = {PLANT: word_set(known.PLANTS), SITE: word_set(known.DEPOTS)}
_TOTAL = re.compile("|".join(sorted(_TOTALS)))
_ANSWERS = {word.strip(): text == known.YES for text in (known.YES, known.NO) for word in text.split(",")}
STATUSES = phrases(known.STATUSES)
_WEIGHTY, _IDS = word_set(known.WEIGHTY), word_set("id number no code date line ref")
_CONTENTS = {content: word_set(text) for content, text in known.CONTENTS.items()}


def is_year(word: str) -> bool:
    return len(word) == 4 and word.startswith(("19", "20")) and word.isdecimal()


def outside_brackets(text: str) -> Words:
    return words(_BRACKETS.sub(" ", text)) or words(text)


def without(phrase: Words, said: Words) -> Words | None:
    """What is left of `said` when `phrase` is taken out, or None if it is not in there."""
    if phrase[0] in said:
        for start in range(len(said) - len(phrase) + 1):
            if said[start : start + len(phrase)] == phrase:
                return said[:start] + said[start + len(phrase) :]
    return None


def significant(said: Words) -> Words:
    """`said` without units, years and other words that leave a meaning as it is."""
    return tuple(word for word in said if word not in FILLER and not is_year(word) and word != "000")


@lru_cache(maxsize=1 << 18)
def heading(text: str) -> Heading | None:
    """The field that `text` heads, if any."""
    text = _PROVISO.sub(" ", text)
    said, everything = outside_brackets(text), words(text)
    if (
        len(said) > 8
        or _FIELD_WORDS.isdisjoint(said)
        or is_remark(text)
        or listed_side(text) in (SITE, CUSTOMER)
    ):
        return None
    aside = tuple(word for word in significant(everything) if word not in said)
    if aside in (("min",), ("today",)):
        said, aside = aside + said, ()
    places = sorted({at for word in said for at in _BY_FIRST_WORD.get(word, ())})
    return next(filter(None, (_headed(said, aside, *_PHRASES[at]) for at in places)), None)


def _headed(said: Words, aside: Words, phrase: Words, field: str, rank: int) -> Heading | None:
    """What one phrase makes of a header. `aside` are its words in brackets."""
    rest = without(phrase, said)
    if rest is None or (field in (CAPACITY, DEMAND) and _is_priced(said, phrase)):
        return None
    if rank == POSSIBLE and not _IDS.isdisjoint(rest[-1:]):
        return None  # As in "Order no".
    extra = significant(rest)
    if field not in SIDE_OF_FIELD:
        return Heading(field, SURE, aside) if _WORDS_OF[field].issuperset(extra) else None
    if _RESULTS.intersection(extra + aside):
        return None
    return Heading(field, min(rank, LIKELY) if extra else rank, extra + aside)


def _is_priced(said: Words, phrase: Words) -> bool:
    """Whether the header is of money for each unit of `phrase`, as "Cost per volume" is."""
    return "per" in said[: said.index(phrase[0])] or not _CONTENTS["cost"].isdisjoint(said)


@lru_cache(maxsize=1 << 18)
def listed_side(text: str) -> str | None:
    """What a column of this header lists: SITE, CUSTOMER, or "name" if it could be either."""
    said = outside_brackets(text)
    if len(said) > 1 and said[0] in ("demand", "supply") and said[1] in _PLACES:
        return CUSTOMER if said[0] == "demand" else SITE
    if not said or not all(
        word in SITE_WORDS or word in CUSTOMER_WORDS or word in NAME_WORDS for word in said
    ):
        return "name" if text == "#" else None
    return side_named(said) or "name"


def is_id(text: str, side: str) -> bool:
    """Whether `text` heads the ids of a side's places, as "Code" and "Site no" do. "No" only counts rows."""
    header_words, listed = set(words(text)), listed_side(text)
    if listed == side_in_headers(side):
        return not header_words.isdisjoint(("id", "code", "key", "ref", "no", "number"))
    return listed == "name" and not header_words.isdisjoint(("id", "code", "key"))


def side_named(said: Words) -> str | None:
    """Whichever of SITE and CUSTOMER is mentioned first."""
    return next(
        (SITE if w in SITE_WORDS else CUSTOMER for w in said if w in SITE_WORDS | CUSTOMER_WORDS), None
    )


def side_in(text: str) -> str | None:
    return side_named(words(text))


def side_in_headers(side: str) -> str:
    """Headers speak of plants as they do of sites."""
    return SITE if side == PLANT else side


def echelon(text: str) -> str | None:
    """PLANT if `text` speaks of places that make goods, and SITE if of places that pass them on."""
    found = [side for side, bagged in _TIERS.items() if not bagged.isdisjoint(words(text))]
    return found[0] if len(found) == 1 else None


def variant(text: str) -> str | None:
    """What a column of this header tells apart: products, sizes or periods."""
    said = set(outside_brackets(text)) - NAME_WORDS - SITE_WORDS - {"family", "capacity"}
    return next(
        (name for name, bagged in _VARIANTS.items() if said & bagged and said <= bagged | {"type"}), None
    )


def lane_variant(text: str) -> str | None:
    """What a column of this header tells apart for one lane: products, periods or modes."""
    kind = MODE if mentions(text, MODE) and not content(text) else variant(text)
    return None if kind == SIZE else kind


def mentions(text: str, kind: str) -> bool:
    """Whether `text` has a word for products, sizes or periods."""
    return not _VARIANTS[kind].isdisjoint(words(text))


def is_period(text: str) -> bool:
    """Whether `text` names one period, as "Demand 2027", "March" and "Week 3" do."""
    said = words(text)
    numbered = any(a in _VARIANTS["period"] and b.isdecimal() for a, b in pairwise(said))
    return numbered or any(is_year(word) or word in _MONTHS for word in said)


def is_making(text: str) -> bool:
    """Whether `text` heads what a plant can make."""
    return len(said := words(text)) <= 3 and not word_set(known.MAKING).isdisjoint(said)


def is_history(text: str) -> bool:
    return not _HISTORY.isdisjoint(words(text))


def is_earlier_result(text: str) -> bool:
    """Whether a title marks what an earlier run gave."""
    return len(said := words(text)) <= 5 and not _OLD.isdisjoint(said) and "input" not in said


def may_be_total(text: str) -> bool:
    """A quick first test, for the names of a long list."""
    return _TOTAL.search(text.lower()) is not None


def mentions_total(text: str) -> bool:
    return not _TOTALS.isdisjoint(words(text))


def is_total(text: str) -> bool:
    """Whether `text` labels a sum, and could hardly be a name such as "Total Foods"."""
    said = outside_brackets(text)
    return mentions_total(text) and all(
        w in _TOTALS or w in _RESULTS or w in _FIELD_WORDS for w in significant(said)
    )


def is_remark(text: str) -> bool:
    """Whether `text` marks its column or row as a note. This is how users have one left out."""
    return any(word in _REMARKS for word in words(text)[:1])


def is_detail(text: str) -> bool:
    """Whether `text` heads something known to be no input, such as a postcode or a Solver model's sums."""
    said = words(text)
    if is_remark(text) or mentions_total(text) or listed_side(text) or text.casefold() in _HISTORY:
        return True
    priced = content(text) in ("cost", "rate") or "penalty" in said
    if not _RESULTS.isdisjoint(said):
        return not priced or not {"incurred", "used"}.isdisjoint(said)
    limiting = len(said) > 1 and not {"max", "min"}.isdisjoint(said)
    return not _DETAILS.isdisjoint(said) and _WEIGHTY.isdisjoint(said) and not priced and not limiting


def is_subtotal(text: str) -> bool:
    """As `is_total`, and also "North total"."""
    return is_total(text) or not _TOTALS.isdisjoint(outside_brackets(text)[-1:])


def is_aside(text: str) -> bool:
    """Whether `text` is surely no name: it marks a note or a sum, or all its words are those of a detail."""
    said = outside_brackets(text)
    details = [word for word in said if word in _DETAILS or word in _RESULTS]
    lettered = len(said) > 1 and (len(said[-1]) == 1 or said[-1].isdecimal()) and said[-1] != "%"
    plain = bool(details) and not lettered and all(word in details for word in significant(said))
    proper = bool(_PROPER.fullmatch(text)) and not heading(text.partition(" ")[2])
    return plain or (is_remark(text) and not proper) or is_subtotal(text)


def field_of(text: str) -> str | None:
    """The field that `text` surely heads, if any."""
    found = heading(text)
    return found.field if found and found.rank == SURE else None


def is_field(text: str) -> bool:
    return field_of(text) is not None


def is_axis(text: str) -> bool:
    found = heading(text)
    return found is not None and found.field in AXES


def is_open_or_close_rule(text: str) -> bool:
    """Whether a cell says that a site must open or close."""
    return len(said := words(text)) > 1 and STATUSES.get(said) in ("must open", "must close")


def yes_or_no(text: str) -> bool | None:
    """True for a yes, False for a no, None for anything else."""
    return _ANSWERS.get(text.casefold().removesuffix(".0"))


def is_rule(text: str) -> bool:
    """Whether `text` reads like a rule for the plan."""
    said = set(words(text))
    if is_remark(text) or len(words(text)) > 9:
        return False
    return bool(
        said & _FIRM
        or ("cost" in said and said & {"max", "limit", "cap"})
        or (said & _LIMITS and said & (_LIMITED | SITE_WORDS | CUSTOMER_WORDS))
    )


def content(text: str) -> str | None:
    """What a table of this title holds for each lane: a key of `vocabulary.CONTENTS`, or "rate"."""
    said = words(text)
    found = {name for name, bagged in _CONTENTS.items() if not bagged.isdisjoint(outside_brackets(text))}
    found = found or {name for name, bagged in _CONTENTS.items() if not bagged.isdisjoint(said)}
    money = re.search("[$€£¥₹]", text) or not CURRENCY_CODES.isdisjoint(said)
    if "cost" in found or (money and "other" not in found):
        per = takewhile(UNITS.__contains__, said[said.index("per") :] if "per" in said else ())
        return "rate" if {"km", "mile"}.intersection(per) and len(said) <= 8 else "cost"
    return next((name for name in _CONTENTS if name in found), None)


def says_only(text: str, name: str) -> bool:
    """Whether all the telling words of `text` are those of the content `name`."""
    return _CONTENTS[name].issuperset(significant(outside_brackets(text)))


def distance_unit(text: str) -> str | None:
    said = words(text)
    return "miles" if "mile" in said or "mileage" in said else "km" if "km" in said else None
