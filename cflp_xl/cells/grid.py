"""The input that a host hands to cflp: plain cell values, with the addresses that they came from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, time, timedelta
from typing import NamedTuple, TypeAlias

from cflp_xl.cells.page import PREFIX
from cflp_xl.model.arrays import Floats


@dataclass(frozen=True)
class CellError:
    """A cell that shows an error such as #N/A. It is never a blank or a zero."""

    code: str


UNCALCULATED = CellError("a formula saved without its value")

Cell: TypeAlias = float | str | bool | date | time | timedelta | CellError | None


class Area(NamedTuple):
    """A rectangle of a sheet. Rows and columns count from 1, and both ends are included."""

    sheet: str
    top: int
    left: int
    bottom: int
    right: int

    def meets(self, other: "Area", down: int = 0, across: int = 0) -> bool:
        """Return whether the areas overlap, once this one has grown by `down` rows and `across` columns."""
        rows = self.top - down <= other.bottom and other.top <= self.bottom + down
        columns = self.left - across <= other.right and other.left <= self.right + across
        return self.sheet == other.sheet and rows and columns

    def adjoins(self, other: "Area") -> bool:
        """Return whether the areas touch along an edge without overlapping."""
        return not self.meets(other) and (self.meets(other, down=1) or self.meets(other, across=1))

    def holds(self, other: "Area") -> bool:
        """Return whether `other` lies wholly inside this area."""
        rows = self.top <= other.top and other.bottom <= self.bottom
        columns = self.left <= other.left and other.right <= self.right
        return self.sheet == other.sheet and rows and columns


@dataclass(frozen=True)
class Grid:
    """The values of a sheet, or of part of one. `rows[0][0]` is at `top`, `left`. Rows may be ragged."""

    sheet: str
    rows: Sequence[Sequence[Cell]]
    top: int = 1
    left: int = 1
    separator: str = ""  # What parts the cells of a text file, which hints at its decimal mark.
    file: str = ""  # The name of the file that it came from, if any.

    @property
    def tab(self) -> str:
        """The sheet's name within its file. Among several files, `sheet` is like "[demand.xlsx]Sheet1"."""
        return self.sheet.removeprefix(f"[{self.file}]")

    @property
    def is_result(self) -> bool:
        """Whether this is a sheet that cflp wrote. A text file never is, whatever its name."""
        return self.tab.startswith(PREFIX) and not self.separator


class BenchmarkInstance(NamedTuple):
    """The numbers of a benchmark file in OR-Library's format.

    Each cost is that of a customer's whole demand. A capacity is NaN where the file leaves it to the user.
    """

    file: str
    costs: Floats
    capacities: Floats
    demands: Floats
    fixed_costs: Floats


@dataclass(frozen=True)
class Source:
    """One whole input: a workbook or a set of text files, as grids and defined names."""

    grids: Sequence[Grid]
    names: Mapping[str, Area | None] = field(default_factory=dict)  # A broken name maps to None.
    notes: tuple[str, ...] = ()  # What was assumed or left out in loading the files.
    instance: BenchmarkInstance | None = None  # Takes the place of the grids for a benchmark file.
    warnings: tuple[str, ...] = ()  # What may have gone wrong in loading them.
