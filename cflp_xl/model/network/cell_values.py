"""Turns the cells of one column into an array of the kind that the schema asks for."""

import datetime
import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from decimal import Decimal
from numbers import Real
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from cflp_xl.model.arrays import LARGEST, Floats
from cflp_xl.model.network.faults import Faults
from cflp_xl.model.network.schema import Column, Kind, spelling
from cflp_xl.model.wording import join_names, number

Texts: TypeAlias = NDArray[np.object_]  # Strings, with "" for a blank.

_NO_LIMIT = ("unlimited", "nolimit", "inf", "infinity", "∞")
_PLAIN_NUMBER_TYPES = {int, float, type(None), np.float64, np.int64}


def parse_column(
    column: Column, cells: Sequence[Any], cell_name: Callable[[int], str], faults: Faults
) -> Any:
    """The cells as floats with NaN for a blank, or else as strings with "" for a blank.

    A bad cell adds a fault and gets a harmless value, so that the other faults can still be found.
    """
    if column.kind is Kind.NUMBER:
        return _parse_numbers(column, cells, cell_name, faults)
    texts = np.empty(len(cells), object)
    texts[:] = _each_distinct(as_text, cells)
    if column.kind is Kind.CHOICE:
        return _parse_choices(column, texts, cell_name, faults)
    return texts


def as_text(cell: Any) -> str:
    """A cell as a name: 2027.0 is "2027", and a blank is ""."""
    if isinstance(cell, str):
        return " ".join(cell.split())
    if cell is None or type(cell).__name__ in ("NAType", "NaTType"):  # The last two are pandas' blanks.
        return ""
    if isinstance(cell, float | np.floating):
        return "" if math.isnan(cell) else f"{cell:.15g}"
    if isinstance(cell, datetime.datetime) and cell.time() == datetime.time():
        return cell.date().isoformat()
    return str(cell)


def _each_distinct(convert: Callable[[Any], str], cells: Sequence[Any]) -> list[str]:
    """Convert every cell, with the work done once for cells that are equal."""
    try:
        converted = {cell: convert(cell) for cell in set(cells)}
        return [converted[cell] for cell in cells]
    except (TypeError, KeyError):  # A list cannot be hashed, and a NaN is not equal to itself.
        return [convert(cell) for cell in cells]


def _parse_choices(column: Column, texts: Texts, cell_name: Callable[[int], str], faults: Faults) -> Texts:
    """Replace each text, in place, by the choice that it spells. Report any that spells none."""
    words = {spelling(way): word for word, synonyms in column.choices.items() for way in (word, *synonyms)}
    for row in np.flatnonzero(texts != "").tolist():
        word = words.get(spelling(texts[row]), "")
        if not word:
            faults.bad_cells.add(cell_name(row))
            options = join_names(column.choices).replace(" and ", " or ")
            faults.add(
                f'{cell_name(row)} holds "{texts[row]}". For {column.header}, type {options}, or leave it '
                "blank.",
                sort=column,
            )
        texts[row] = word
    return texts


def _parse_numbers(
    column: Column, cells: Sequence[Any], cell_name: Callable[[int], str], faults: Faults
) -> Floats:
    """Turn a column's cells into numbers. Report any that is no number, or is not allowed in the column."""
    unreadable = np.zeros(len(cells), bool)
    numbers = None
    if set(map(type, cells)) <= _PLAIN_NUMBER_TYPES:
        with suppress(OverflowError):  # Python's whole numbers have no limit.
            numbers = np.array(cells, np.float64)
    if numbers is None:
        parsed = [_as_number(cell) for cell in cells]
        unreadable[:] = [value is None for value in parsed]
        numbers = np.array(parsed, np.float64)
    bad = unreadable | (numbers < column.lowest) | (numbers > column.highest)
    if column.whole:
        bad |= ~np.isnan(numbers) & (numbers != np.floor(numbers))
    for row in np.flatnonzero(bad).tolist():
        shown = f'"{as_text(cells[row])}"' if unreadable[row] else number(numbers[row])
        if LARGEST < abs(numbers[row]) < math.inf:
            shown += ", which is too large"
        faults.bad_cells.add(cell_name(row))
        faults.add(
            f"{cell_name(row)} holds {shown}. For {column.header}, type {_wanted(column)}.", sort=column
        )
    numbers[bad] = 1.0
    return numbers


def _as_number(cell: Any) -> float | None:
    """The number in a cell, NaN if it is blank, or None if it holds something else."""
    if isinstance(cell, Real | Decimal) and not isinstance(cell, bool):
        try:
            return float(cell)
        except (OverflowError, ValueError):
            return None
    text = as_text(cell)
    if not text:
        return math.nan
    if spelling(text) in _NO_LIMIT and not text.startswith("-"):
        return math.inf
    try:
        value = float(text[:-1]) / 100 if text.endswith("%") else float(text)
    except ValueError:
        return None
    return value if math.isfinite(value) else None


def _wanted(column: Column) -> str:
    """What a cell of this column must hold, in words."""
    if column.highest == 1:
        return "a share from 0 to 1, such as 0.08 or 8%"
    if column.highest < LARGEST:
        return f"a number from {number(column.lowest)} to {number(column.highest)}"
    if column.lowest < 0:
        return "a number"
    noun = "a whole number" if column.whole else "a number"
    wanted = f"{noun} above 0" if column.lowest > 0 else f"{noun} of 0 or more"
    return f"{wanted}, or the word unlimited" if column.highest == math.inf else wanted
