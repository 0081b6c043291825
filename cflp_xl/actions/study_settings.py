"""Reads the settings of Generate and Experiment from the sheet Study. Each value is right of its label."""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from cflp_xl.analysis.generate import KINDS, LARGEST_RATIO
from cflp_xl.cells.address import cell_name, quoted
from cflp_xl.cells.grid import Cell, CellError, Source
from cflp_xl.model import InputError
from cflp_xl.model.wording import join_names

SHEET = "Study"


class Kind(NamedTuple):
    """The values that a setting takes.

    Attributes:
        wanted: How a message asks for such a value.
        accepts: Whether a number is in range.
        whole: Whether it must be a whole number.
        many: Whether the setting is a list of numbers.
    """

    wanted: str
    accepts: Callable[[float], bool]
    whole: bool = False
    many: bool = False


class Field(NamedTuple):
    """One setting of the sheet. `key` is the argument of `generate`, or of `Design`, that it gives."""

    section: str
    label: str
    default: float | str
    help: str
    key: str
    kind: Kind


class Settings(NamedTuple):
    """The values read, by their fields' keys, and notes on any defaults that were used."""

    values: dict[str, Any]
    notes: list[str]


_SIZE = Kind("a whole number, 1 or more", lambda value: value >= 1, whole=True)
_COUNT = Kind("a whole number, 0 or more", lambda value: value >= 0, whole=True)
_SEED = Kind("a whole number, 0 or more, of at most 15 digits", lambda value: 0 <= value < 1e15, whole=True)
_RATIO = Kind(f"a number from 1 to {LARGEST_RATIO:,}", lambda value: 1 <= value <= LARGEST_RATIO)
_TYPE = Kind("1, 2 or 3", lambda value: value in KINDS, whole=True)
_SECONDS = Kind("a number of seconds, 0 or more", lambda value: value >= 0)
_RATIOS = _RATIO._replace(
    wanted="different numbers of 1 or more, with semicolons between, as in 2; 4.5", many=True
)
_TYPES = _TYPE._replace(wanted="some of 1, 2 and 3, with semicolons between, as in 1; 3", many=True)

_GENERATE = "Generate: one random instance"
_BOTH = "Experiment"
_SMALL = "Experiment, part 1: small instances against the optimum"
_LARGE = "Experiment, part 2: the two methods on large instances"

# fmt: off
GENERATE = (
    Field(_GENERATE, "Sites", 15, "The number of sites, m.", "m", _SIZE),
    Field(_GENERATE, "Customers", 100, "The number of customers, n.", "n", _SIZE),
    Field(_GENERATE, "Capacity ratio", 4, "Total capacity over total demand: 1 or more.",
          "capacity_ratio", _RATIO),
    Field(_GENERATE, "Type", 1, "Fixed costs. 1: grow with capacity; 2: with its square root; 3: all equal.",
          "kind", _TYPE),
    Field(_GENERATE, "Seed", 0, "The same seed gives the same instance.", "seed", _SEED),
)
EXPERIMENT = (
    Field(_BOTH, "Experiment seed", 0, "The same seed gives the same tables.", "seed", _SEED),
    Field(_SMALL, "Small instances", 30, "How many. 0 leaves this part out.", "small_instances", _COUNT),
    Field(_SMALL, "Small sites", 15, "Every set of sites is considered, so keep this small.",
          "small_sites", _SIZE),
    Field(_SMALL, "Small customers", 100, "The number of customers in each.", "small_customers", _SIZE),
    Field(_SMALL, "Small ratio", 4, "Total capacity over total demand.", "small_ratio", _RATIO),
    Field(_SMALL, "Small type", 1, "1, 2 or 3.", "small_type", _TYPE),
    Field(_LARGE, "Large instances", 15, "How many for each type and ratio. 0 leaves this part out.",
          "large_instances", _COUNT),
    Field(_LARGE, "Large sites", 100, "The number of sites in each.", "large_sites", _SIZE),
    Field(_LARGE, "Large customers", 250, "The number of customers in each.", "large_customers", _SIZE),
    Field(_LARGE, "Large ratios", "2; 4; 6", "Capacity ratios, separated by semicolons.",
          "large_ratios", _RATIOS),
    Field(_LARGE, "Large types", "1; 2; 3", "Types, separated by semicolons.", "large_types", _TYPES),
    Field(_LARGE, "Optimum seconds", 0,
          "Above 0: seek each optimum for so long, and rate both methods by it.",
          "optimum_seconds", _SECONDS),
)
# fmt: on
FIELDS = GENERATE + EXPERIMENT


def read_settings(source: Source, fields: Sequence[Field]) -> Settings:
    """Read `fields` from the sheet Study. One that is blank or missing gets its default, and a note.

    All faulty settings are reported together, in one `InputError`.
    """
    found: dict[str, list[tuple[str, Cell]]] = {}
    for label, address, cell in _labelled_values(source):
        found.setdefault(label, []).append((address, cell))
    values, defaults, faults = {}, [], []
    for field in fields:
        given = found.get(field.label.casefold(), [])
        if len(given) > 1:
            faults.append(
                f"{field.label} is given in {join_names(address for address, _ in given)}. Keep one."
            )
        elif not given:
            defaults.append(field.label)
        address, cell = given[0] if given else ("", field.default)
        values[field.key] = _parsed(cell, field.kind)
        if values[field.key] is None:
            faults.append(f"{address} ({field.label}) holds {_shown(cell)}. It must be {field.kind.wanted}.")
    if faults:
        raise InputError("\n".join(faults))
    if not defaults:
        return Settings(values, [])
    missing = "settings" if len(defaults) == len(fields) else join_names(defaults)
    return Settings(values, [f"The sheet {SHEET} gives no {missing}, so the paper's values were used."])


def _shown(cell: Cell) -> str:
    """Return a cell's content as a message quotes it."""
    if isinstance(cell, CellError):
        return cell.code
    return f"{cell:g}" if type(cell) is float else f'"{cell}"'


def _labelled_values(source: Source) -> Iterator[tuple[str, str, Cell]]:
    """Yield the label, the value's address and the value of each setting that the sheet fills in."""
    labels = {field.label.casefold() for field in FIELDS}
    for grid in source.grids:
        if grid.sheet.strip().casefold() != SHEET.casefold():
            continue
        for row, cells in enumerate(grid.rows, grid.top):
            for column, (text, cell) in enumerate(pairwise(cells), grid.left + 1):
                label = " ".join(text.split()).rstrip(":").casefold() if isinstance(text, str) else ""
                if label in labels and cell is not None and str(cell).strip():
                    yield label, f"{quoted(grid.sheet)}!{cell_name(row, column)}", cell


def _parsed(cell: Cell, kind: Kind) -> Any:
    """Return the cell's number, or its tuple of numbers, or None if it is not of that `kind`."""
    if isinstance(cell, bool) or not isinstance(cell, str | int | float):
        return None
    numbers = _numbers(cell, kind) if isinstance(cell, str) else [float(cell)]
    for value in numbers:
        if not (math.isfinite(value) and kind.accepts(value)) or (kind.whole and not value.is_integer()):
            return None
    if not numbers or len(set(numbers)) < len(numbers) or (len(numbers) > 1 and not kind.many):
        return None
    typed = [int(value) if kind.whole else value for value in numbers]
    return tuple(typed) if kind.many else typed[0]


def _numbers(text: str, kind: Kind) -> list[float]:
    """Split text into numbers, with NaN for each word that is no number or could be read in two ways.

    Such words are "1,000", "1.000" where a whole number is wanted, and "2,4" where a list may stand.
    """
    words = re.split(r"\s*;\s*|,\s+|\s+", text.strip(" ;\xa0"))
    if kind.many and len(words) == 1 and "," in text:
        if not kind.whole and text.count(",") == 1:
            return [math.nan]
        words = words[0].split(",")
    pattern = r"[0-9]+" if kind.whole else r"[0-9]+(\.[0-9]+|,(?![0-9]{3}$)[0-9]+)?"
    return [float(word.replace(",", ".")) if re.fullmatch(pattern, word) else math.nan for word in words]
