"""The pieces from which a `PageBuilder` makes a page: facts, and the columns of tables."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from cflp_xl.cells.page import Box, Value


class Fact(NamedTuple):
    """One line of a summary: a label, its value, and a remark beside them."""

    label: str
    value: Value
    number_format: str = "General"
    remark: str | None = None
    colour: str | None = None  # A coloured value is also bold.
    emphasis: Literal["major", "normal", "minor"] = "normal"  # Large, ordinary, or small and grey.


class Column(NamedTuple):
    """The header and the number format of a table's column.

    A column with a number format is aligned right, even where it holds text. One without is aligned left.
    """

    header: str
    number_format: str | None = None


@dataclass(frozen=True)
class Table:
    """Where a table was placed on its page. `body` excludes the header and the row of totals."""

    body: Box
    headers: tuple[str, ...]

    @property
    def header_row(self) -> int:
        return self.body.top - 1

    @property
    def row_count(self) -> int:
        return self.body.bottom - self.body.top + 1

    def column(self, which: int | str) -> Box:
        """Return the cells of one column, given its header or its index from 0, such as for a chart."""
        index = self.headers.index(which) if isinstance(which, str) else which
        return self.body._replace(left=self.body.left + index, right=self.body.left + index)

    def rows(self, start: int, stop: int) -> "Table":
        """Return the part of the table from row `start` up to row `stop`, counted as in a slice."""
        top = self.body.top
        return Table(self.body._replace(top=top + start, bottom=top + stop - 1), self.headers)
