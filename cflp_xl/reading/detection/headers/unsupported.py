"""Recognises inputs that ask for a model which a detected layout cannot state, and says what to do.

The standard tables can state most of them. For the others, the advice is the nearest thing that can be done.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cflp_xl.model.hints import command_line_hint
from cflp_xl.reading.detection.headers import words
from cflp_xl.reading.tables.sheet import Sheet

_LONGEST_LABEL = 60
_CONVERT_HINT = command_line_hint("cflp convert INPUT -o standard.xlsm")


class UnsupportedModel(NamedTuple):
    """A feature that detection lacks, and the signs by which an input asks for it."""

    advice: str  # What cannot be done, and the nearest thing that can.
    header_words: frozenset[str] = frozenset()  # Any of them in the header of unused numbers is a sign.
    stops: bool = True  # Such a header stops the solve. Otherwise it gives a warning.
    label_pattern: str = ""  # A sign in any label. It is sought only once a reading has failed.


def _offer(how: str) -> str:
    """The advice to move to the standard tables, which state the model by `how`."""
    return (
        f"The standard tables can state it, with {how}. To move to them, have the rest read without it, and "
        f"click Convert{_CONVERT_HINT}"
    )


SEVERAL_PERIODS_OFFER = (
    "To plan all the periods together, use the standard tables: choose one period here, click Convert"
    f"{_CONVERT_HINT}, and add the others there"
)
SEPARATION = UnsupportedModel(
    "A least distance between sites cannot be honoured. The nearest thing is a Group column: "
    "of the sites that share a label, at most one opens",
    words.word_set("separation apart spacing dispersion"),
)
NEAREST = UnsupportedModel(
    "Serving each customer from its nearest open site cannot be asked for. The nearest thing is Single "
    "sourcing, which with no capacities takes each customer's cheapest site",
    words.word_set("nearest closest"),
)
STOCK = UnsupportedModel(
    f"Stock is not modelled in this layout. {_offer('the tables Periods and Inventory')}",
    words.word_set("inventory holding stock safety backorder"),
    stops=False,
)
PROFIT = UnsupportedModel(
    "Profit is not maximised in this layout: all demand is met at the least cost. "
    + _offer("a Price in Demand and the Objective profit"),
    words.word_set("profit revenue margin selling price"),
    stops=False,
)
MATERIALS = UnsupportedModel(
    f"Making products from materials is not modelled in this layout. {_offer('a Bill of materials')}",
    label_pattern="raw materials?|bills? of materials?|recipes?",
)
PERIODS = UnsupportedModel(
    "Only one period can be solved at a time in this layout: one of them, or their sum. "
    + _offer("the table Periods"),
    label_pattern="(planning|time) horizon|time periods|tuesday",
)
LANE_LIMITS = UnsupportedModel(
    "A least or a most quantity for each lane cannot be honoured in this layout. "
    + _offer("Min flow and Max flow in Lanes"),
    label_pattern="(flow|arc|lane|link|route) capacit(y|ies)"
    "|max(imum)? flow problem|minim(um|al) (delivery|shipment)",
)
CHANCE = UnsupportedModel(
    "One plan for several possible demands cannot be asked for in this layout. "
    + _offer("a Probability in Scenarios"),
    label_pattern="probabilit(y|ies)",
)
TOURS = UnsupportedModel(
    "Tours of vehicles are not planned: each lane is priced alone. The nearest thing is a Max distance",
    label_pattern="time windows?|vehicle routing",
)
SECOND_CAPACITY = UnsupportedModel(
    "A site can have only one measure of capacity in this layout. "
    + _offer("the tables Units and Constraints")
)
THIRD_LEG = UnsupportedModel(
    "At most two legs can be solved in this layout: plants to sites to customers. "
    + _offer("lanes between any facilities")
)
_ALL = (SEPARATION, NEAREST, STOCK, PROFIT, MATERIALS, PERIODS, LANE_LIMITS, CHANCE, TOURS)


def in_header(text: str) -> UnsupportedModel | None:
    """The unsupported model that the header of some unused numbers asks for, if any."""
    return next((model for model in _ALL if not model.header_words.isdisjoint(words.words(text))), None)


def in_labels(sheets: Sequence[Sheet]) -> str | None:
    """A message, if the name of a sheet or a label on it asks for an unsupported model."""
    for model in _ALL:
        if not model.label_pattern:
            continue
        pattern = re.compile(rf"\b({model.label_pattern.replace(' ', '[ _]')})(?![a-z])", re.IGNORECASE)
        for sheet in sheets:
            if pattern.search(sheet.tab):
                return f'The name "{sheet.name}" speaks of a model that this layout lacks. {model.advice}.'
            codes = [
                code
                for code, text in enumerate(sheet.texts)
                if len(text) <= _LONGEST_LABEL and pattern.search(text)
            ]
            if cells := np.argwhere(np.isin(sheet.codes, codes)).tolist():
                ref = sheet.at(*cells[0])
                return (
                    f'"{ref.text}" in {ref.address} speaks of a model that this layout lacks. {model.advice}.'
                )
    return None
