"""A part: some rows of one standard table, as the cells that they stand in.

A sheet gives one part, and so does each range that the planner maps. Nothing is read until `cells` joins the
parts of a table.
"""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from cflp_xl.cells.grid import Area
from cflp_xl.model.arrays import Bools, Ints
from cflp_xl.model.network import schema
from cflp_xl.model.network.schema import Kind, TableSchema
from cflp_xl.reading.standard.core.mappings import Mapping
from cflp_xl.reading.standard.core.roles import Role
from cflp_xl.reading.tables.sheet import CellRef, Sheet

# The tables in which a row that has only a name means something.
LISTS = (schema.PERIODS, schema.PRODUCTS, schema.CUSTOMERS, schema.FACILITIES)


class Cells(NamedTuple):
    """The cells of one column of a part: for each row of the part, a row and a column of `sheet`.

    `header` is the cell that heads them, which may state a unit. `times` is any factor for their numbers.
    `renamed` has the text that some names are read as, by their lower case. `without_sign` reads -5 as 5.
    """

    sheet: Sheet
    rows: Ints
    columns: Ints
    header: CellRef | None = None
    times: float | None = None
    renamed: dict[str, str] | None = None
    without_sign: bool = False

    @classmethod
    def down(cls, header: CellRef, rows: Ints, times: float | None = None) -> "Cells":
        """The cells in some rows under a header."""
        return cls(header.sheet, rows, np.full(len(rows), header.column), header, times)

    @property
    def area(self) -> Area:
        """The rectangle around the cells."""
        return self.sheet.area([self.rows.min(), self.rows.max()], [self.columns.min(), self.columns.max()])

    def first_of_each(self) -> Bools:
        """Which cells are filled, and are the first to hold their value."""
        firsts: dict[object, int] = {}
        for row, cell in enumerate(self.sheet.cells[self.rows, self.columns].tolist()):
            if cell is not None:
                firsts.setdefault(cell, row)
        return np.isin(np.arange(len(self.rows)), list(firsts.values()))

    def same_as(self, other: "Cells") -> bool:
        """Whether both are the very same cells."""
        same_rows, same_columns = (
            np.array_equal(self.rows, other.rows),
            np.array_equal(self.columns, other.columns),
        )
        return self.sheet is other.sheet and same_rows and same_columns

    def ref(self, row: int) -> CellRef:
        """The cell for one row of the part."""
        return self.sheet.at(int(self.rows[row]), int(self.columns[row]))


class Constant(NamedTuple):
    """One value for all the rows of a part. `source` says where it was typed."""

    value: str
    source: str


def constants_of(mapping: Mapping | None) -> dict[str, Constant]:
    """The constants that a mapping's role gives, by standard header."""
    if mapping is None or mapping.role is None:
        return {}
    return {header: Constant(value, mapping.source) for header, value in mapping.role.constants.items()}


@dataclass
class Part:
    """Some rows of `table`. `columns` and `constants` are by standard header.

    `mapping` is the planner's mapping that gave them. It is None for a table that is found by its name.
    """

    table: TableSchema
    columns: dict[str, Cells]
    constants: dict[str, Constant] = field(default_factory=dict)
    mapping: Mapping | None = None

    def __len__(self) -> int:
        return len(next(iter(self.columns.values())).rows) if self.columns else 0

    @property
    def role(self) -> Role:
        """The role of its mapping, or one with no clauses."""
        return (self.mapping and self.mapping.role) or Role(self.table)

    @property
    def key_headers(self) -> set[str]:
        """Those of its columns that say what a row is about."""
        table = self.table
        return {
            header for header in self.columns if table[header] in table.keys or table[header].kind is Kind.KEY
        }

    def only(self, rows: Bools) -> "Part":
        """A part with just these rows."""
        columns = {
            header: cells._replace(rows=cells.rows[rows], columns=cells.columns[rows])
            for header, cells in self.columns.items()
        }
        return replace(self, columns=columns)

    def cell_name(self, row: int, header: str) -> str:
        """The address of a value, or of its row if the part has no such column."""
        if header in self.columns:
            return self.columns[header].ref(row).address
        if header in self.constants:
            return self.constants[header].source
        refs = [cells.ref(row) for cells in self.columns.values()]
        last = refs[-1]
        return last.sheet.address([last.row], sorted(ref.column for ref in refs if ref.row == last.row))
