"""Reads cells as numbers or as yes and no, and logs a fault for each cell that is neither."""

from collections.abc import Iterable
from math import inf, nan

import numpy as np

from cflp_xl.model.arrays import LARGEST, Floats
from cflp_xl.model.hints import command_line_hint
from cflp_xl.model.wording import number
from cflp_xl.reading.detection.headers import words
from cflp_xl.reading.lines import Line
from cflp_xl.reading.log import Log
from cflp_xl.reading.tables import numbers
from cflp_xl.reading.tables.sheet import BLANK, MARK, NUMBER, CellRef, block_index


def is_unlimited(ref: CellRef) -> bool:
    """Whether the cell says that there is no limit, by a word such as "unlimited" or by infinity."""
    return ref.text.casefold() in numbers.ENDLESS or ref.value == inf


class CellReader:
    """Reads cells with the right decimal mark, and logs their faults.

    `decimal` is the mark that the planner has chosen, if any. `marks` are those that the input's other
    numbers show.
    """

    def __init__(self, log: Log, decimal: str | None = None, marks: Iterable[str] = ()) -> None:
        self.log, self.decimal, self._marks = log, decimal, set(marks)
        self._assumed_point = False

    def aside(self) -> "CellReader":
        """A copy with a log of its own, for faults that must not stop a solve."""
        return CellReader(Log(), self.decimal, self._marks)

    def number(self, ref: CellRef, wanted: str, *, least: float = 0, most: float = LARGEST) -> float:
        """The cell's number. If it has none from `least` to `most`, NaN, and a fault that says what is
        `wanted`.
        """
        value = ref.value
        if ref.kind == NUMBER and ref.sheet.doubtful[ref.sheet.codes[ref.row, ref.column]]:
            mark = self.decimal_mark(ref)
            if mark is None:
                return nan
            value = numbers.with_comma(ref.text, value) if mark == numbers.COMMA else value
        if least <= value <= most:
            return value
        self.log.fault(ref, wanted)
        return nan

    def yes(self, ref: CellRef | None, wanted: str = "yes or no is wanted") -> bool:
        """Whether the cell says yes. A blank is a no, and anything else is a fault."""
        if ref is None or ref.kind == BLANK:
            return False
        answer = words.yes_or_no(ref.text)
        if answer is None:
            self.log.fault(ref, wanted)
        return bool(answer)

    def numbers(self, line: Line, wanted: str, *, least: float = 0, most: float = LARGEST) -> Floats:
        """The line's numbers, scaled by its Times.

        A blank gives NaN, and a mark such as x gives `inf`. Any other cell without a number from `least` to
        `most` gives 0, and a fault that says what is `wanted`.
        """
        sheet, cells = line.sheet, block_index(line.rows, line.columns)
        kinds, values = sheet.kinds[cells], line.values
        doubtful = np.flatnonzero(sheet.doubtful[sheet.codes[cells]]).tolist() if sheet.doubtful.any() else []
        if doubtful and self.decimal_mark(line.ref(doubtful[0])) == numbers.COMMA:
            values.flat[doubtful] = [
                numbers.with_comma(ref.text, ref.value) for ref in map(line.ref, doubtful)
            ]
        if line.negated:
            values = -values
        values[kinds == MARK] = inf
        faulty = np.flatnonzero((kinds != BLANK) & (values != inf) & ~((values >= least) & (values <= most)))
        self.log.faults(faulty, lambda cell: (line.ref(cell), wanted))
        values.flat[faulty] = 0
        return values if line.times is None else values * line.times

    def decimal_mark(self, ref: CellRef) -> str | None:
        """The decimal mark by which to read text such as 1.234, or None and a fault if nothing shows it.

        It is the planner's choice, or else that of the sheet's other numbers, or else that of the other
        sheets.
        """
        marks = {self.decimal} if self.decimal else ref.sheet.decimal_marks or self._marks
        if len(marks) == 1:
            return next(iter(marks))
        separator = ref.sheet.separator
        if not marks and (separator == "," or (separator != ";" and "," in ref.text)):
            if not self._assumed_point:
                self._assumed_point = True
                self.log.note(
                    f'"{ref.text}" in {ref.address} is read as {ref.value:g}, and others like it: '
                    "a point is the decimal mark, a comma parts thousands."
                )
            return numbers.POINT
        self.log.fault(
            ref,
            f"that could be {number(ref.value).replace(',', '')} or "
            f"{number(numbers.with_comma(ref.text, ref.value)).replace(',', '')}. "
            f'Add a setting "Decimal mark" that says point or comma{command_line_hint("--decimal")}',
            kind="decimal",
        )
        return None
