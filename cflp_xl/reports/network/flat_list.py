"""A flat list, which suits a PivotTable: one header row, one record in each row, and no totals."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from cflp_xl.cells.address import LAST_ROW
from cflp_xl.cells.page import PREFIX, Page, Value
from cflp_xl.model.arrays import Floats, Ints
from cflp_xl.model.network.expansion.names import NameList
from cflp_xl.reports.layout.builder import Column, PageBuilder, Table
from cflp_xl.reports.layout.formats import COUNT, money_format, rounded_money_format
from cflp_xl.reports.layout.styles import SMALL_PRINT

MOST_ROWS = LAST_ROW - 20  # The rest of a sheet is for the title and the remarks.


@dataclass
class FlatList:
    """The columns of a list, added from left to right. A column with nothing to show is left out.

    Attributes:
        sheet: The name of its sheet.
        remarks: Sentences that stand above the list.
    """

    sheet: str
    remarks: list[str] = field(default_factory=list)
    columns: dict[Column, Sequence[Value]] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(next(iter(self.columns.values()), ()))

    def add_text(self, header: str, texts: Sequence[str | None]) -> None:
        """Add a column of text, unless all of it is blank."""
        if any(texts):
            self.columns[Column(header)] = [text or None for text in texts]

    def add_names(self, header: str, names: NameList, indices: Ints) -> None:
        """Add a column with the names at `indices`."""
        self.add_text(header, [names.names[index] for index in indices.tolist()])

    def add_numbers(self, header: str, values: Floats, number_format: str, *, always: bool = False) -> None:
        """Add a column of numbers, unless all are 0 or blank. NaN and infinity are shown as blanks."""
        if always or values[np.isfinite(values)].any():
            self.columns[Column(header, number_format)] = values.tolist()

    def add_amounts(
        self, header: str, values: Floats, *, always: bool = False, like: Floats | None = None
    ) -> None:
        """Add a column of quantities or sums of money. With `like`, it is rounded as those values are."""
        self.add_numbers(header, values, amount_format(values if like is None else like), always=always)

    def add_rates(self, header: str, values: Floats, *, always: bool = False) -> None:
        """Add a column of money per unit, which keeps its decimals."""
        self.add_numbers(header, values, money_format(_largest(values)), always=always)

    def rows(self, most: int) -> Iterator[tuple[Value, ...]]:
        """Yield the first `most` rows."""
        return zip(*(values[:most] for values in self.columns.values()), strict=True)

    def add_to(self, builder: PageBuilder) -> Table:
        """Add the list as a table, with as many of its rows as a sheet holds."""
        return builder.table(list(self.columns), self.rows(MOST_ROWS))

    def page(self, subtitle: str) -> Page | None:
        """Return the list's sheet, or None if it has no rows."""
        if not len(self):
            return None
        builder = PageBuilder(self.sheet, self.sheet.removeprefix(PREFIX), subtitle, fold_headers=True)
        builder.text(self.remarks, SMALL_PRINT)  # They stay in view with the header, so they are kept small.
        if len(self) > MOST_ROWS:
            builder.text(
                [
                    f"A sheet holds only the first {MOST_ROWS:,} of these {len(self):,} rows. The totals on "
                    "the other sheets count them all."
                ]
            )
        builder.page.freeze = (self.add_to(builder).header_row, 1)
        return builder.page


def amount_format(values: Floats) -> str:
    """Return a format for quantities or sums of money: without decimals if they are whole or mostly large.

    The decimals stay if one of the values would otherwise read as 0.
    """
    sizes = np.abs(values[np.isfinite(values) & (values != 0)])
    if not len(sizes):
        return COUNT
    are_whole = np.allclose(sizes, np.round(sizes), rtol=1e-9, atol=0)
    if sizes.min() < 0.5:
        return money_format(_largest(sizes))
    if (are_whole or np.median(sizes) >= 1000) and sizes.max() < 1e18:
        return COUNT
    return rounded_money_format(_largest(sizes))


def ratio(numerators: Floats, denominators: Floats) -> Floats:
    """Divide, with NaN (a blank cell) where the denominator is 0 or unlimited."""
    return numerators / np.where((denominators > 0) & np.isfinite(denominators), denominators, np.nan)


def _largest(values: Floats) -> list[float]:
    return [float(np.abs(values[np.isfinite(values)]).max(initial=0.0))]
