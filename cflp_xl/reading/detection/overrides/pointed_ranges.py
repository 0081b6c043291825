"""A range that the planner points at, and the table around it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cflp_xl.reading.detection.headers import words
from cflp_xl.reading.detection.lists.name_columns import could_name
from cflp_xl.reading.lines import DEMAND, LANE_ROLES, Line
from cflp_xl.reading.tables.labels import SAMPLE
from cflp_xl.reading.tables.sheet import NUMBER, TEXT, Sheet, any_in_columns, block_index
from cflp_xl.reading.tables.table import Table


class PointedRange(NamedTuple):
    """A range that the planner points at. `called` is how messages speak of it, such as "--costs"."""

    sheet: Sheet
    rows: list[int]
    columns: list[int]
    called: str

    @property
    def turned(self) -> "PointedRange":
        return PointedRange(self.sheet.turned, self.columns, self.rows, self.called)

    @property
    def kinds(self) -> np.ndarray:
        return self.sheet.kinds[block_index(self.rows, self.columns)]

    @property
    def described(self) -> str:
        return f"{self.called} ({self.sheet.address(self.rows, self.columns)})"

    @property
    def has_names(self) -> bool:
        """Whether its first column is text, beside numbers."""
        kinds = self.kinds
        return 2 * kinds[:, 0].tolist().count(TEXT) > len(kinds) and NUMBER in kinds[:, 1].tolist()

    @property
    def header(self) -> int:
        """The row of headers over it, past any margins of the other side such as "Demand"."""
        sheet, row, column = self.sheet, self.rows[0] - 1, self.columns[0]
        while row > 0 and sheet.kind(row, column) != TEXT:
            labels = [sheet.text(row, at) for at in range(column) if sheet.kind(row, at) == TEXT]
            if len(labels) != 1 or not words.is_field(labels[0]):
                break
            row -= 1
        return row

    def without_used(self) -> "PointedRange":
        """Return the range without the rows and columns that another range has claimed."""
        used = self.sheet.used[block_index(self.rows, self.columns)]
        rows, columns = (
            np.array(lines)[~used.all(axis=axis)] for lines, axis in ((self.rows, 1), (self.columns, 0))
        )
        return self._replace(rows=rows.tolist(), columns=columns.tolist())

    def table(self, found: Sequence[Table] = ()) -> Table:
        """Return the table around the range.

        That is one of those `found` that holds its rows and has names, or else a new one of the filled
        columns on both sides of it.
        """
        sheet, head = self.sheet, [self.header] if self.header >= 0 else []
        filled = np.array(self.rows)[self.kinds.any(axis=1)]
        for table in found:
            around = len(filled) > 0 and table.sheet is sheet and self.columns[0] in table.columns
            if around and np.isin(filled, table.rows).all() and _has_name_column(table):
                return table
        is_filled_column = any_in_columns(sheet.kinds[[*head, *self.rows[:SAMPLE]]])
        left, right = self.columns[0], self.columns[-1] + 1
        while left > 0 and is_filled_column[left - 1]:
            left -= 1
        while right < sheet.width and is_filled_column[right]:
            right += 1
        return Table(sheet, head, [range(self.rows[0], self.rows[-1] + 1)], range(left, right))

    def line(self, role: str) -> Line:
        """Make a line of the Reading for the range, with no names."""
        view = self if len(self.columns) <= len(self.rows) or len(self.rows) > 1 else self.turned
        above = view.sheet.at(view.rows[0] - 1, view.columns[0])
        header = above if above.kind == TEXT and len(view.columns) == 1 and len(view.rows) > 1 else None
        title = header.text if header else ""
        return Line(
            view.sheet, np.array(view.rows), view.columns, title, role, header=header, overridden=True
        )


def _has_name_column(table: Table) -> bool:
    return any(could_name(table, at) and table.share(at, TEXT) for at in table.label_columns)


def is_template(sheet: Sheet) -> bool:
    """Whether the sheet is laid out as the workbook's own Inputs, which invites typing past the names."""
    code = sheet.texts.index("Site") if "Site" in sheet.texts else -2
    return any(
        (ref := sheet.at(row, column)).moved(right=1).text == "Fixed cost"
        and ref.moved(right=2).text == "Capacity"
        and ref.moved(down=1).text == "Demand"
        for row, column in np.argwhere(sheet.codes == code)[:SAMPLE].tolist()
    )


def grown(pointed: PointedRange, role: str) -> PointedRange:
    """Extend a named range of the Inputs sheet over the sites and customers typed before or after it."""
    if not (pointed.rows and pointed.columns):
        return pointed
    if role != DEMAND:
        pointed = _grown_down(pointed)
    return _grown_down(pointed.turned).turned if role == DEMAND or role in LANE_ROLES else pointed


def _grown_down(pointed: PointedRange) -> PointedRange:
    """Extend the range over the entries above and below it, across single empty rows."""
    sheet = pointed.sheet
    corner = np.argwhere(sheet.codes == sheet.texts.index("Site"))[0]
    header, key = int(corner[0]), int(corner[1])

    def is_entry(row: int) -> bool:
        name = sheet.text(row, key)
        numbers = (sheet.kinds[row, key + 1 :] == NUMBER).any()
        return bool(name and numbers) and not (words.is_aside(name) or words.is_field(name))

    first, last = pointed.rows[0], pointed.rows[-1]
    while first - 1 > header and is_entry(first - 1):
        first -= 1
    while True:
        if last + 1 < sheet.height and is_entry(last + 1):
            last += 1
        elif (
            last + 2 < sheet.height
            and not sheet.kinds[last + 1].any()
            and _is_full(sheet, last + 2, key)
            and is_entry(last + 2)
        ):
            last += 2
        else:
            return pointed._replace(rows=list(range(first, last + 1)))


def _is_full(sheet: Sheet, row: int, key: int) -> bool:
    """Whether a row past a gap has more numbers than a setting or a sum would."""
    return sheet.kinds[row, key + 1 :].tolist().count(NUMBER) > 2
