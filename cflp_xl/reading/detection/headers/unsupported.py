"""The models that we lack: the words that give each away, and the nearest thing that can be solved."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cflp_xl.reading.detection.headers import words
from cflp_xl.reading.tables.sheet import Sheet

_LONGEST_LABEL = 60


class UnsupportedModel(NamedTuple):
    """`said` are words that betray it in the header of unused numbers, which then warn unless it `stops`.

    `firm` is a pattern that does so in any label. It is sought only once a reading has failed.
    """

    advice: str
    said: frozenset[str] = frozenset()
    stops: bool = True
    firm: str = ""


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
    "Stock is not modelled. The nearest thing is a handling cost for each unit that passes a site",
    words.word_set("inventory holding stock safety backorder"),
    stops=False,
)
PROFIT = UnsupportedModel(
    "Profit is not maximised: all demand is met at the least cost. The nearest thing is to use the "
    "selling price as the shortage cost, which leaves unprofitable demand unserved",
    words.word_set("profit revenue margin selling price"),
    stops=False,
)
MATERIALS = UnsupportedModel(
    "Making products from materials is not modelled. The nearest thing is to add what the materials cost "
    "to each plant's production cost",
    firm="raw materials?|bills? of materials?|recipes?",
)
PERIODS = UnsupportedModel(
    "Only one period can be solved at a time. The nearest thing is one of them, or their sum",
    firm="(planning|time) horizon|time periods|tuesday",
)
LANE_LIMITS = UnsupportedModel(
    "A least or a most quantity for each lane cannot be honoured. The nearest things are a blank cost, which "
    "bars a lane, and a site's Min throughput",
    firm="(flow|arc|lane|link|route) capacit(y|ies)|max(imum)? flow problem|minim(um|al) (delivery|shipment)",
)
CHANCE = UnsupportedModel(
    "One plan for several possible demands cannot be asked for. The nearest thing is to solve for the "
    "expected demand, and try the others under Scenarios",
    firm="probabilit(y|ies)",
)
TOURS = UnsupportedModel(
    "Tours of vehicles are not planned: each lane is priced alone. The nearest thing is a Max distance",
    firm="time windows?|vehicle routing",
)
SECOND_CAPACITY = UnsupportedModel(
    "A site can have only one measure of capacity. The nearest thing is the smaller of the two, in the units "
    "of demand"
)
THIRD_LEG = UnsupportedModel(
    "At most two legs can be solved: plants to sites to customers. The nearest thing is to add the first "
    "leg's cheapest cost to each plant's production cost"
)
_ALL = (SEPARATION, NEAREST, STOCK, PROFIT, MATERIALS, PERIODS, LANE_LIMITS, CHANCE, TOURS)


def in_header(text: str) -> UnsupportedModel | None:
    return next((one for one in _ALL if not one.said.isdisjoint(words.words(text))), None)


def in_labels(sheets: Sequence[Sheet]) -> str | None:
    """One sentence, if the name of a sheet or a label on it betrays such a model."""
    for one in _ALL:
        betrays = re.compile(rf"\b({one.firm.replace(' ', '[ _]')})(?![a-z])", re.IGNORECASE).search
        for sheet in sheets if one.firm else ():
            if betrays(sheet.tab):
                return f'The name "{sheet.name}" speaks of a model that we lack. {one.advice}.'
            codes = [
                at for at, text in enumerate(sheet.texts) if len(text) <= _LONGEST_LABEL and betrays(text)
            ]
            for row, column in np.argwhere(np.isin(sheet.codes, codes))[:1].tolist():
                ref = sheet.at(row, column)
                return f'"{ref.text}" in {ref.address} speaks of a model that we lack. {one.advice}.'
    return None
