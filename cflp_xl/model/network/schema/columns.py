"""The types in which the standard tables are described: a column, and a table of columns."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum
from functools import cached_property

from cflp_xl.model.arrays import LARGEST


class Kind(Enum):
    """What the cells of a column hold."""

    KEY = "a name, a group, or blank for all"
    LABEL = "a label"
    TEXT = "text"
    CHOICE = "one of a few words"
    NUMBER = "a number"


@dataclass(frozen=True, eq=False)
class Column:
    """One column of a standard table, or one setting.

    Attributes:
        header: The standard header.
        kind: What its cells hold.
        help: One or two sentences for the planner, shown on the sheet and in the manual.
        synonyms: Other headers that mean the same.
        lists: The tables whose names and groups a cell may hold, for drop-downs.
        choices: For a choice, each standard word with its synonyms.
        default: For a number, its value where no row gives one. NaN means "there is none".
        lowest: The least number allowed.
        highest: The greatest number allowed. Infinity allows the word "unlimited".
        whole: Whether the number must be whole.
        required: Whether every row must fill it.
    """

    header: str
    kind: Kind
    help: str
    synonyms: tuple[str, ...] = ()
    lists: tuple[str, ...] = ()
    choices: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    default: float = math.nan
    lowest: float = 0.0
    highest: float = LARGEST
    whole: bool = False
    required: bool = False


@dataclass(frozen=True, eq=False)
class TableSchema:
    """One standard table.

    Attributes:
        name: The name of its sheet, Excel Table or CSV file.
        help: What a row of it states.
        keys: The columns that say what a row is about.
        values: The other columns.
        synonyms: Other names that mean the same table.
        required: Whether a network needs it.
    """

    name: str
    help: str
    keys: tuple[Column, ...]
    values: tuple[Column, ...] = ()
    synonyms: tuple[str, ...] = ()
    required: bool = False

    @property
    def columns(self) -> tuple[Column, ...]:
        """The keys, and then the other columns."""
        return self.keys + self.values

    @property
    def argument(self) -> str:
        """The table's name in Python, such as `bill_of_materials`."""
        return self.name.lower().replace(" ", "_")

    def __getitem__(self, header: str) -> Column:
        return self._by_spelling[spelling(header)]

    def find(self, header: str) -> Column | None:
        """The column that a planner's header means, or None if it means none."""
        return self._by_spelling.get(spelling(header))

    @cached_property
    def _by_spelling(self) -> dict[str, Column]:
        synonyms = {spelling(synonym): column for column in self.columns for synonym in column.synonyms}
        return synonyms | {spelling(column.header): column for column in self.columns}


def spelling(header: str) -> str:
    """A header without what does not matter: letter case, spacing, punctuation and units in brackets."""
    without_units = re.sub(r"\([^()]*\)|\[[^\[\]]*\]", "", header.replace("₂", "2"))
    return re.sub(r"[\s_\-./:*?'’]", "", without_units).casefold()


def is_note(header: str) -> bool:
    """Whether a column is the planner's own remark, which its header says by beginning with "Note"."""
    return header.strip().casefold().startswith("note")
