"""Heeds the units that headers state, so that "Distance (miles)" or "Gap (%)" gives no silent wrong answer.

Units in brackets never change which column is meant. Distances are converted to the network's unit, and
percentages to shares. Any other doubt is a warning, since only the planner knows the factor. A column that
has a Times of the planner's is taken as it is.
"""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from cflp_xl.cells.address import area_name
from cflp_xl.cells.page import READING
from cflp_xl.model.geometry import KM_IN_UNIT
from cflp_xl.model.hints import command_line_hint
from cflp_xl.model.network import schema
from cflp_xl.model.network.schema import Column, Kind
from cflp_xl.model.wording import join_names, number
from cflp_xl.reading.detection.headers import vocabulary, words
from cflp_xl.reading.standard.core.mappings import find_area
from cflp_xl.reading.standard.core.parts import Constant, Part
from cflp_xl.reading.standard.core.roles import role_name
from cflp_xl.reading.standard.core.state import State

# The power of distance in each column that has one.
_DISTANCE_POWERS = {
    "Distance": 1,
    "Within distance": 1,
    "Service distance": 1,
    "Rate": -1,
    "Rate per load": -1,
}
_MULTIPLES = re.compile(
    r"(?<![\d.,])(1[,. ]?)?000s?\b|\b(thousand|million|mn|mio|bn|lakh|crore|per 100)|"
    r"[$€£]\s?[km]\b|\b[km]\s?(?:[$€£]|usd|eur|gbp)|[(\[]k[)\]]|\b(cents?|pence)\b",
    re.IGNORECASE,
)
_SPANS = {
    "year": "year yr annum annual annually yearly pa",
    "quarter": "quarter quarterly",
    "month": "month monthly",
    "week": "week weekly wk",
    "day": "day daily",
}
_CURRENCIES = {"$": r"\$|usd|dollar", "€": r"€|\beur", "£": "£|gbp"}
_MEASURES = words.phrases(vocabulary.MEASURES)
_VEHICLES = words.word_set("truck truckload load lorry trip container shipment")
_COUNTED_IN_GOODS = {"Demand", "Capacity", "Unit cost", "Rate", "Handling cost", "Price", "Max flow"}


class _Headed(NamedTuple):
    """A column of numbers whose header may state a unit."""

    part: Part
    column: Column
    title: str
    address: str

    @property
    def named(self) -> str:
        return f'"{self.title}" in {self.address}'

    @property
    def words(self) -> words.Words:
        return words.words(self.title)

    @property
    def cure(self) -> str:
        hint = command_line_hint(f'--scale "{role_name(self.part.table, self.column.header)}=N"')
        return f"To convert the numbers, fill in Times on {READING}{hint}. A Times of 1 ends this warning."

    def multiply(self, factor: float) -> None:
        self.part.columns[self.column.header] = self.part.columns[self.column.header]._replace(times=factor)


def heed_units(parts: Sequence[Part], settings: Part, state: State) -> None:
    """Convert the columns whose units are known, and warn of the others that do not fit."""
    columns = list(_headed_columns([*parts, settings]))
    _convert_distances(columns, settings, state)
    for headed in columns:
        if "%" in headed.title or "percent" in headed.title.casefold():
            _convert_percentages(headed, state)
        elif headed.column.header == "Time limit":
            if {"min", "minute"}.intersection(headed.words):
                headed.multiply(60)
        elif doubt := _doubt(headed):
            state.faults.warn(
                f"The numbers of {headed.named} are taken as they stand, {doubt}. {headed.cure}"
            )
    _warn_of_mixed_units(columns, parts, state)


def _headed_columns(parts: Sequence[Part]) -> Iterator[_Headed]:
    """The columns of numbers that have a header and some number, and no factor of the planner's."""
    for part in parts:
        for header, cells in part.columns.items():
            column = part.table[header]
            is_unscaled = column.kind is Kind.NUMBER and cells.times is None
            if is_unscaled and cells.header and cells.sheet.kinds[cells.rows, cells.columns].any():
                yield _Headed(part, column, cells.header.text, cells.header.address)


def _distance_power(headed: _Headed) -> int:
    if headed.column is schema.LANES["CO2"]:
        return -1
    return _DISTANCE_POWERS.get(headed.column.header, 0)


def distance_unit(settings: Part) -> str | None:
    """The unit of distance that the settings state, if any."""
    if "Distance unit" in settings.constants:
        return settings.constants["Distance unit"].value
    cells = settings.columns.get("Distance unit")
    return words.distance_unit(cells.ref(0).text) if cells else None


def _convert_distances(columns: Sequence[_Headed], settings: Part, state: State) -> None:
    """With no setting, the first header that names a unit of distance sets it. Others are converted."""
    stated = [(h, unit) for h in columns if _distance_power(h) and (unit := words.distance_unit(h.title))]
    if not stated:
        return
    unit = distance_unit(settings)
    if unit is None:
        first, unit = stated[0]
        if "Distance unit" not in settings.columns and unit != "km":
            settings.constants["Distance unit"] = Constant(unit, first.address)
            state.note(f"All distances and rates are in {unit}, as {first.named} says.")
    for headed, own_unit in stated:
        if own_unit != unit:
            factor = (KM_IN_UNIT[own_unit] / KM_IN_UNIT[unit]) ** _distance_power(headed)
            headed.multiply(factor)
            state.faults.warn(
                f"{headed.named} is in {own_unit}, but distances and rates are in {unit}, so its numbers "
                f"are multiplied by {factor:.6g}. If all are in {own_unit}, set Distance unit to {own_unit}."
            )


def _convert_percentages(headed: _Headed, state: State) -> None:
    """Under a header with %, 90 is 90%. But 0.9 may be a cell that is formatted to show 90%."""
    cells = headed.part.columns[headed.column.header]
    values = cells.sheet.values[cells.rows, cells.columns]
    largest = float(np.nanmax(values, initial=0.0))  # Text such as "90%" is no number here, and is clear.
    if largest == 0:
        return
    if headed.column.highest != 1:
        doubt = f"and not as percentages: {number(largest)} means {number(largest)}"
    elif largest <= 1:
        doubt = f"as shares: {number(largest)} means {number(100 * largest)}%"
    else:
        headed.multiply(0.01)
        state.note(f"The numbers of {headed.named} are percentages: {number(largest)} is {number(largest)}%.")
        return
    state.faults.warn(f"The numbers of {headed.named} are taken as they stand, {doubt}. {headed.cure}")


def _doubt(headed: _Headed) -> str:
    """Why the unit in a header does not fit its column, as a clause, or "" if it does."""
    header = headed.column.header
    if _MULTIPLES.search(headed.title):
        return "and are not scaled"
    if header == "Lead time" and (_span(headed) or "hour" in headed.words):
        return "as a number of periods"
    if headed.part.table is not schema.LANES:
        return ""
    if header in ("Unit cost", "Cost per load") and words.distance_unit(headed.title):
        return "and are not multiplied by distance, as a Rate would be"
    if header in ("Unit cost", "Rate") and _VEHICLES.intersection(headed.words):
        return "for each unit, and not for each load as a Cost per load would be"
    return ""


def _span(headed: _Headed) -> str | None:
    return next((span for span, ways in _SPANS.items() if set(ways.split()) & set(headed.words)), None)


def _currency(headed: _Headed) -> str | None:
    return next((sign for sign, ways in _CURRENCIES.items() if re.search(ways, headed.title.lower())), None)


def _measure(headed: _Headed) -> str | None:
    if headed.column.header not in _COUNTED_IN_GOODS or headed.part.table is schema.PRODUCTION:
        return None  # Materials are often counted otherwise than the goods that they make.
    named = (name for phrase, name in _MEASURES.items() if words.without(phrase, headed.words) is not None)
    return next(named, None)


def _warn_of_mixed_units(columns: Sequence[_Headed], parts: Sequence[Part], state: State) -> None:
    """Warn of the like of a monthly capacity beside an annual demand."""
    amounts = [headed for headed in columns if headed.column.header not in ("Lead time", "Time limit")]
    sorts = {"are for different spans of time": _span, "are in different currencies": _currency}
    if not any("Unit" in part.columns or "Unit" in part.constants for part in parts):
        sorts["count goods in different units"] = _measure
    for problem, unit_of in sorts.items():
        examples = {unit: headed for headed in reversed(amounts) if (unit := unit_of(headed))}
        if len(examples) > 1:
            named = list(examples.values())
            state.faults.warn(
                f"{join_names(headed.named for headed in named)} {problem}, and are taken as they stand. "
                f"{named[0].cure}"
            )


def apply_scales(parts: Sequence[Part], state: State) -> None:
    """Give the factors of --scale to the columns that they name, by a role or by a range."""
    for target, times in state.options.scale.items():
        table_name, _, header = target.partition(":")
        table = schema.find_table(table_name)
        column = table.find(header) if table else None
        area = None if column else find_area(target, state.source, "--scale")
        scaled = [
            (part, name)
            for part in parts
            for name, cells in part.columns.items()
            if part.table[name].kind is Kind.NUMBER
            and (area.meets(cells.area) if area else part.table is table and part.table[name] is column)
        ]
        if not scaled:
            state.faults.add(f'--scale "{target}={number(times)}" is for no column of numbers that is read.')
        for part, name in scaled:
            part.columns[name] = part.columns[name]._replace(times=times)
            state.note(f"{area_name(part.columns[name].area)} is multiplied by {number(times)}, as asked.")
