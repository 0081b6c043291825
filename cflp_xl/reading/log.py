"""Gathers the reader's notes, warnings and faults, so that all are reported at once and briefly."""

from collections import Counter, defaultdict
from collections.abc import Callable
from datetime import date, time, timedelta
from typing import NamedTuple

from cflp_xl.cells.grid import UNCALCULATED, CellError
from cflp_xl.model import InputError
from cflp_xl.model.arrays import Ints
from cflp_xl.model.wording import join_names
from cflp_xl.reading.dataset import Place
from cflp_xl.reading.tables.sheet import CellRef

_MOST_ALIKE = 6  # Of the faults of one kind on one sheet, so many are spelt out and the rest are counted.
_MOST_LINES = 20
_LONGEST_QUOTE = 40


class _Fault(NamedTuple):
    group: str  # Faults of one kind on one sheet share it.
    message: str


class Log:
    """What the reader has to tell the planner.

    A note says what was read or assumed. A warning says what may be wrong, and stands beside the result. A
    fault stops the run, but only at `check`, so that the planner sees all the faults together.

    `places` are the rows of the sheet of places that were found by name. At first they are the rows of the
    last run, with the planner's corrections. `placed` says that they have been made anew for this run.
    """

    def __init__(self) -> None:
        self.notes: list[str] = []
        self.warnings: list[str] = []
        self.places: list[Place] | None = None
        self.placed = False
        self._faults: dict[CellRef | str, _Fault] = {}  # By cell, so that a cell has one fault at most.
        self._only_counted: Counter[str] = Counter()  # By group.
        self._uncalculated: list[str] = []

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def warn(self, text: str) -> None:
        if text not in self.warnings:
            self.warnings.append(text)

    def fault(self, ref: CellRef, wanted: str, kind: str = "") -> None:
        """Record a faulty cell. The message quotes the cell, and goes on with `wanted`.

        Faults are alike if they have the same `kind`, or else the same `wanted`.
        """
        if ref.cell == UNCALCULATED:
            self._uncalculated.append(ref.address)
        else:
            fault = _Fault(_group(ref, kind or wanted), f"{ref.address} {_describe(ref)}: {wanted}.")
            self._faults.setdefault(ref.upright, fault)

    def faults(self, items: Ints, fault: Callable[[int], tuple[CellRef | None, str]], kind: str = "") -> None:
        """Record a fault for each of the first few `items`, and count the others.

        `fault` gives an item's cell, if it has one, and what is wanted there.
        """
        for position, item in enumerate(items[:_MOST_ALIKE].tolist()):
            ref, wanted = fault(item)
            if ref is None:
                continue
            self.fault(ref, wanted, kind)
            if position == 0:
                self._only_counted[_group(ref, kind or wanted)] += len(items[_MOST_ALIKE:])

    def refuse(self, message: str) -> None:
        """Record a fault that lies in no single cell."""
        self._faults.setdefault(message, _Fault(group=message, message=message))

    def report(self) -> str:
        """All the faults, one on each line, or "" if there are none."""
        groups = defaultdict(list)
        for fault in self._faults.values():
            groups[fault.group].append(fault.message)
        lines = []
        for group, messages in groups.items():
            lines += messages[:_MOST_ALIKE]
            if more := len(messages[_MOST_ALIKE:]) + self._only_counted[group]:
                lines[-1] += f" The same holds for {more:,} more."
        if len(lines) > _MOST_LINES:
            lines[_MOST_LINES:] = [f"There are {len(lines) - _MOST_LINES:,} more faults."]
        if self._uncalculated:
            cells = join_names(dict.fromkeys(self._uncalculated), _MOST_ALIKE)
            cure = "Open the workbook in Excel or LibreOffice, recalculate it and save it."
            lines.insert(0, f"{cells}: formulas were saved without their values. {cure}")
        return "\n".join(lines)

    def check(self) -> None:
        """Raise one InputError for all the faults, if there are any."""
        if report := self.report():
            raise InputError(report)


def _group(ref: CellRef, kind: str) -> str:
    return f"{ref.sheet.name} {kind}"


def _describe(ref: CellRef) -> str:
    """What a cell holds, in words that follow its address."""
    text = ref.text if len(ref.text) <= _LONGEST_QUOTE else f"{ref.text[:_LONGEST_QUOTE]}..."
    if isinstance(ref.cell, CellError):
        return f"shows the error {text}"
    if isinstance(ref.cell, date | time | timedelta):
        return f"holds the date or time {text}"
    if not text:
        return "is blank"
    return f'holds "{text}"' if isinstance(ref.cell, str) else f"holds {text}"
