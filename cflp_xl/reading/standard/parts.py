"""A part: some rows of one standard table, as the cells that they stand in.

A sheet gives one part, and so does each range that the planner maps. Nothing is read until `cells` joins the
parts of a table.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from cflp_xl.model.arrays import Ints
from cflp_xl.model.network.schema import TableSchema
from cflp_xl.reading.tables.sheet import CellRef, Sheet


class Cells(NamedTuple):
    """The cells of one column of a part: for each row of the part, a row and a column of `sheet`.

    `header` is the cell that heads them, which may state a unit. Their numbers are multiplied by `times`.
    """

    sheet: Sheet
    rows: Ints
    columns: Ints
    header: CellRef | None = None
    times: float = 1.0

    @classmethod
    def down(cls, header: CellRef, rows: Ints, times: float = 1.0) -> "Cells":
        """The cells in some rows under a header."""
        return cls(header.sheet, rows, np.full(len(rows), header.column), header, times)

    def ref(self, row: int) -> CellRef:
        """The cell for one row of the part."""
        return self.sheet.at(int(self.rows[row]), int(self.columns[row]))


class Constant(NamedTuple):
    """One value for all the rows of a part. `source` says where it was typed."""

    value: str
    source: str


@dataclass
class Part:
    """Some rows of `table`. `columns` and `constants` are by standard header."""

    table: TableSchema
    columns: dict[str, Cells]
    constants: dict[str, Constant] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(next(iter(self.columns.values())).rows) if self.columns else 0

    def cell_name(self, row: int, header: str) -> str:
        """The address of a value, or of its row if the part has no such column."""
        if header in self.columns:
            return self.columns[header].ref(row).address
        if header in self.constants:
            return self.constants[header].source
        refs = [cells.ref(row) for cells in self.columns.values()]
        last = refs[-1]
        return last.sheet.address([last.row], sorted(ref.column for ref in refs if ref.row == last.row))
