"""What a host hands over: plain values, with the addresses they came from."""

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
        """Whether they share a cell, once this one has grown by so many rows and columns on each side."""
        rows = self.top - down <= other.bottom and other.top <= self.bottom + down
        columns = self.left - across <= other.right and other.left <= self.right + across
        return self.sheet == other.sheet and rows and columns

    def adjoins(self, other: "Area") -> bool:
        return not self.meets(other) and (self.meets(other, down=1) or self.meets(other, across=1))

    def holds(self, other: "Area") -> bool:
        rows = self.top <= other.top and other.bottom <= self.bottom
        return self.sheet == other.sheet and rows and self.left <= other.left and other.right <= self.right


@dataclass(frozen=True)
class Grid:
    """The values of a sheet, or of part of one. `rows[0][0]` is at `top`, `left`. Rows may be ragged."""

    sheet: str
    rows: Sequence[Sequence[Cell]]
    top: int = 1
    left: int = 1
    separator: str = ""  # Between the cells of a text file. A hint to its decimal mark.
    file: str = ""  # The name of the file that it came from, if any.

    @property
    def tab(self) -> str:
        """Its name within its own file. Among several files, `sheet` is like "[demand.xlsx]Sheet1"."""
        return self.sheet.removeprefix(f"[{self.file}]")

    @property
    def is_result(self) -> bool:
        return self.tab.startswith(PREFIX) and not self.separator


class BenchmarkInstance(NamedTuple):
    """A benchmark file's numbers. Costs cover whole demand, and NaN is a capacity left open."""

    file: str
    costs: Floats
    capacities: Floats
    demands: Floats
    fixed_costs: Floats


@dataclass(frozen=True)
class Source:
    """A workbook, or a set of text files, as grids and defined names. A broken name maps to None."""

    grids: Sequence[Grid]
    names: Mapping[str, Area | None] = field(default_factory=dict)
    notes: tuple[str, ...] = ()  # What was assumed or left out in loading the files.
    instance: BenchmarkInstance | None = None
    warnings: tuple[str, ...] = ()  # What may have gone wrong in loading them.
