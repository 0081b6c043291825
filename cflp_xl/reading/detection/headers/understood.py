"""Warns of a header that is read although some of its words are not understood.

Detection finds a column by one phrase of its header, so "Cost per train" is found as a cost and "Peak demand"
as a demand. The other words may change what the numbers mean. A header is therefore accepted in silence only
if each of its words is one of these:

- a word for the role that it is read in, or a neutral word such as "the" or "table";
- a unit that suits that role;
- the name of the one product, size or place that its numbers are for.

The rule is the same for the columns of lists, the columns of lanes, the titles of matrices, the labels of
settings and the columns of scenarios. It does not apply where the planner has given the role or the scale.

A `Line` is a block of cells, such as a column or a matrix. Its role is what it is read as, such as demand.
Its `title` is its header. Only a matrix, or a column for one product or size, has names `across`.
"""

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from cflp_xl.model.wording import join_names
from cflp_xl.reading.detection.headers import vocabulary, words
from cflp_xl.reading.detection.headers.words import Words, word_set
from cflp_xl.reading.lines import (
    ADDED,
    CAPACITY,
    COST,
    DEMAND,
    DISTANCE,
    EXPANSION,
    FIXED,
    HANDLING,
    LANE_RATE,
    LANE_ROLES,
    PLANT_ROLES,
    SCENARIOS,
    WHOLE_COST,
    Line,
)
from cflp_xl.reading.log import Log
from cflp_xl.reading.tables.numbers import CURRENCY_CODES

# What the numbers of a role measure.
_QUANTITY = "quantity"
_LUMP_SUM = "lump sum"
_UNIT_COST = "cost per unit"
_LENGTH = "length"

_MEASURES = words.phrases(vocabulary.MEASURES)
_MEASURE_WORDS = frozenset(word for phrase in _MEASURES for word in phrase) | word_set("unit item piece")
_TIME_SPANS, _SCALES = word_set(vocabulary.TIME_SPANS), word_set(vocabulary.SCALES)
# A title may say this, since that is how a blank is read.
_REMARK_ON_BLANKS = re.compile(r"\b(a )?blank (is|means|=) no (lane|route)\b", re.IGNORECASE)
_LENGTH_UNITS = word_set("km mile")
_SIDE_WORDS = words.SITE_WORDS | words.CUSTOMER_WORDS
_NEUTRAL = word_set(vocabulary.NEUTRAL) | word_set(vocabulary.CURRENCIES) | CURRENCY_CODES | _SIDE_WORDS
_SCENARIO_WORDS = word_set(vocabulary.SCENARIO_CHANGES) | _NEUTRAL | _TIME_SPANS


class _Meaning(NamedTuple):
    """What a role's numbers are, and the words that a header may use for them."""

    description: str
    dimension: str
    words: frozenset[str]


def _meaning(role: str, description: str, dimension: str, *more_words: str) -> _Meaning:
    """Build a role's meaning from its words in the vocabulary, `more_words`, and the units that suit it."""
    tables = (vocabulary.FIELDS, vocabulary.POSSIBLE_FIELDS, vocabulary.CONTENTS, vocabulary.QUALIFIERS)
    role_words = " ".join([*(table.get(role, "") for table in tables), *more_words])
    # `phrases` also spells each phrase of two words as one word, such as "fixedcost".
    run_together = {phrase[0] for phrase in words.phrases({role: vocabulary.FIELDS.get(role, role)})}
    units = {
        _QUANTITY: _MEASURE_WORDS | _TIME_SPANS | word_set("quantity volume amount number"),
        _LUMP_SUM: _TIME_SPANS,
        _UNIT_COST: _MEASURE_WORDS | _TIME_SPANS,
        _LENGTH: _LENGTH_UNITS,
    }[dimension]
    return _Meaning(description, dimension, word_set(role_words) | run_together | units | _NEUTRAL)


_LANE_WORDS = f"{vocabulary.CONTENTS[COST]} {vocabulary.QUALIFIERS[COST]} {vocabulary.LANES}"
_MEANINGS = {
    DEMAND: _meaning(DEMAND, "each customer's whole demand", _QUANTITY),
    CAPACITY: _meaning(CAPACITY, "the capacity, in the units of demand", _QUANTITY),
    ADDED: _meaning(ADDED, "the added capacity, in the units of demand", _QUANTITY),
    "min throughput": _meaning("min throughput", "the minimum throughput, in the units of demand", _QUANTITY),
    FIXED: _meaning(FIXED, "the whole fixed cost of opening", _LUMP_SUM),
    EXPANSION: _meaning(EXPANSION, "the whole cost of expanding", _LUMP_SUM, vocabulary.FIELDS[FIXED]),
    HANDLING: _meaning(HANDLING, "a cost per unit of demand", _UNIT_COST, vocabulary.CONTENTS[COST]),
    "shortage cost": _meaning("shortage cost", "a cost per unit not delivered", _UNIT_COST),
    "max distance": _meaning("max distance", "the longest distance allowed", _LENGTH, vocabulary.LANES),
    COST: _meaning(COST, "a cost per unit of demand", _UNIT_COST, _LANE_WORDS),
    WHOLE_COST: _meaning(COST, "the cost of a whole demand", _LUMP_SUM, _LANE_WORDS, "whole all demand"),
    DISTANCE: _meaning(DISTANCE, "the distance", _LENGTH, vocabulary.LANES),
    LANE_RATE: _meaning(
        COST, "a cost per unit of demand and of distance", _UNIT_COST, _LANE_WORDS, "km mile distance"
    ),
}
_MEANINGS |= {plant_role: _MEANINGS[role] for role, plant_role in PLANT_ROLES.items()}
_MEANINGS |= {role: _MEANINGS[measure] for role, (_, measure) in LANE_ROLES.items() if role != WHOLE_COST}
_MEANINGS |= dict.fromkeys(("rate", "inbound rate", "direct rate"), _MEANINGS[LANE_RATE])


def warn_of_unknown_words(lines: Sequence[Line], log: Log, *, whole_demand: bool = False) -> None:
    """Warn of each detected line whose header has a word that is not understood, or a unit unlike demand's.

    `whole_demand` says that each delivery cost covers all of a customer's demand, and not one unit.
    """
    demand_titles = [line.title for line in lines if line.role == DEMAND]
    shared_units = _units_shared_with_demand(lines, demand_titles)
    for line in lines:
        if line.role == SCENARIOS:
            _warn_of_scenario_headers(line, log)
        meaning = _MEANINGS.get(WHOLE_COST if whole_demand and line.role == COST else line.role)
        is_set_by_planner = line.overridden or line.times is not None  # Under "Use as" or "Times".
        if meaning is None or is_set_by_planner:
            continue
        if unknown := _unknown_words(line, meaning, shared_units):
            objection = _not_understood(unknown, line.title)
        elif meaning.dimension in (_QUANTITY, _UNIT_COST) and line.role != DEMAND:
            objection = _other_measure(line.title, demand_titles)
        else:
            objection = ""
        if objection:
            line.has_warning = True
            log.warn(
                f"{line.headed} is read as {meaning.description}, but {objection}. If the numbers mean that, "
                f'confirm them as "{line.role}" {line.correction(line.role)}. If not, convert them with '
                'Times, or set them to "ignore".'
            )


def _warn_of_scenario_headers(table: Line, log: Log) -> None:
    """Warn of a header such as "West demand %", since a scenario changes all demand alike."""
    assert table.header is not None
    for column in table.columns[1:]:
        header = table.sheet.at(table.header.row, column)
        header_words = words.words(header.text)
        field = words.scenario_field(header.text)
        if (
            field is None
            or field == "closed"
            or words.is_remark(header.text)
            or "description" in header_words
        ):
            continue
        understood = word_set(vocabulary.SCENARIO_FIELDS[field]) | _SCENARIO_WORDS
        if unknown := [word for word in header_words if word not in understood and not word.isdecimal()]:
            table.has_warning = True
            log.warn(
                f'"{header.text}" in {header.address} is read as a change to all {field.replace("_", " ")}, '
                f"but {_not_understood(unknown, header.text)}. A scenario cannot change only a part of it. "
                'If all is meant, shorten the header. If not, begin it with "Note" to leave the column out.'
            )


def _not_understood(unknown: Sequence[str], title: str) -> str:
    """A clause that names the `unknown` words, as `title` spells them."""
    spellings = {" ".join(words.words(typed)): typed for typed in re.findall(r"[^\W\d_]+", title)}
    quoted = join_names((f'"{spellings.get(word, word)}"' for word in unknown), 4)
    return f"{quoted} {'is' if len(unknown) == 1 else 'are'} not understood"


def _units_shared_with_demand(lines: Sequence[Line], demand_titles: Sequence[str]) -> set[str]:
    """The units that demand is counted in and that another header is "per".

    Beside "Demand (trains)", "train" is such a unit, and so "Cost per train" is a cost per unit.
    """
    of_demand = {word for title in demand_titles for word in words.words(title)}
    priced_by = {
        word for line in lines if line.role != DEMAND for word in _denominators(words.words(line.title))
    }
    return (of_demand & priced_by) - _TIME_SPANS - _SIDE_WORDS - {"%"}


def _denominators(title_words: Words) -> list[str]:
    """The words that follow "per" or a slash, which `words.words` has turned into "per"."""
    return [after for before, after in pairwise(title_words) if before == "per"]


def _unknown_words(line: Line, meaning: _Meaning, shared_units: set[str]) -> list[str]:
    """The words of a line's title that do not fit its meaning, each once."""
    title_words = words.words(_REMARK_ON_BLANKS.sub("", line.title))
    if line.across and any(line.title in labels.known for labels in line.names.values()):
        return []  # The name of a place stands where a title would.
    understood = meaning.words | shared_units | _names_in_title(line)
    if line.role in words.SIDE_OF_FIELD and line.names:
        understood |= _SCALES  # In a list, `unused_data` warns of a scale such as "thousands".
    if line.negated or {"supply", "demand"} <= set(title_words):
        understood |= {"supply", "demand", "net"}  # One column has both, with opposite signs.
    denominators = _denominators(title_words)
    is_per_quantity = "unit" in title_words or any(
        word in _MEASURE_WORDS or word in shared_units for word in denominators
    )
    if is_per_quantity:
        understood |= {"demand"}  # As in "Cost per unit of demand".

    def is_understood(word: str) -> bool:
        return word in understood or (word.isdecimal() and word not in _SCALES)

    # A number is usually harmless, as a year is, but "per 100" changes the scale.
    bad_denominators = [word for word in denominators if not is_understood(word) or word in ("10", "100")]
    if meaning.dimension == _UNIT_COST and not is_per_quantity:
        # "Cost per month" and "Cost per lane" are no unit costs. A slash may only part the ends of a lane.
        not_quantities = _TIME_SPANS if "/" in line.title else _TIME_SPANS | _SIDE_WORDS | {"lane", "route"}
        bad_denominators += [word for word in denominators if word in not_quantities]
    elif meaning.dimension == _LUMP_SUM:
        bad_denominators += [word for word in denominators if word in _MEASURE_WORDS or word in shared_units]
    unknown = [f"per {word}" for word in bad_denominators]
    # A matrix that was found by its names alone may stand under any title, such as that of the whole study.
    is_matrix = line.role in LANE_ROLES and bool(line.across)
    title_names_the_content = bool(words.content(line.title))  # Such as costs or distances.
    if not is_matrix or title_names_the_content:
        unknown += [word for word in title_words if not is_understood(word) and word not in bad_denominators]
    return list(dict.fromkeys(unknown))


def _names_in_title(line: Line) -> set[str]:
    """The words of the one product, size or place that all of a line's numbers are for."""
    single_names = [labels.names[0] for labels in line.names.values() if len(labels.names) == 1]
    return {word for name in single_names for word in words.words(name)}


def _other_measure(title: str, demand_titles: Sequence[str]) -> str:
    """A clause for the warning if the title is in one measure, such as pallets, and demand is not."""
    measures = _measures_in(title)
    for demand_title in demand_titles:
        of_demand = _measures_in(demand_title)
        if measures and of_demand and measures.isdisjoint(of_demand):
            return f'demand is in another unit ("{demand_title}")'
    return ""


def _measures_in(title: str) -> set[str]:
    """The units of measure, such as pallets, whose phrases occur in `title`."""
    title_words = words.words(title)
    return {name for phrase, name in _MEASURES.items() if words.without(phrase, title_words) is not None}
