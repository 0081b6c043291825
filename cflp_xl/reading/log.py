"""Gathers notes, warnings and faults, so that all are reported at once and briefly."""

from collections import defaultdict
from collections.abc import Callable
from datetime import date, time, timedelta

from cflp_xl.cells.grid import UNCALCULATED, CellError
from cflp_xl.model import InputError
from cflp_xl.model.arrays import Ints
from cflp_xl.model.wording import join_names
from cflp_xl.reading.dataset import Place
from cflp_xl.reading.tables.sheet import CellRef

_MOST_ALIKE = 6  # Of the faults of one kind in one row or column, so many are spelt out.
_MOST_LINES = 20


class Log:
    def __init__(self) -> None:
        self.notes: list[str] = []
        self.warnings: list[str] = []
        self.places: list[Place] | None = None  # The last sheet's rows, until they are `placed` anew.
        self.placed = False
        self._faults: dict[CellRef | str, tuple[str, str]] = {}  # Each one's kind and message.
        self._unlisted: defaultdict[str, int] = defaultdict(int)
        self._uncalculated: list[str] = []

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def warn(self, text: str) -> None:
        if text not in self.warnings:
            self.warnings.append(text)

    def fault(self, ref: CellRef, wanted: str, kind: str = "") -> None:
        """Record what `ref` holds, and what is `wanted` there."""
        if ref.cell == UNCALCULATED:
            self._uncalculated.append(ref.address)
        else:
            message = f"{ref.address} {_content(ref)}: {wanted}."
            self._faults.setdefault(ref.upright, (f"{ref.sheet.name} {kind or wanted}", message))

    def faults(self, items: Ints, fault: Callable[[int], tuple[CellRef | None, str]], kind: str = "") -> None:
        """`fault` gives an item's cell and what is wanted there. Most items are only counted."""
        for turn, item in enumerate(items[:_MOST_ALIKE].tolist()):
            ref, wanted = fault(item)
            if ref is not None:
                self.fault(ref, wanted, kind)
                self._unlisted[f"{ref.sheet.name} {kind or wanted}"] += (
                    0 if turn else len(items[_MOST_ALIKE:])
                )

    def refuse(self, message: str) -> None:
        """Record a fault that lies in no single cell."""
        self._faults.setdefault(message, (message, message))

    def report(self) -> str:
        """All faults, one a line. "" if there are none."""
        alike = defaultdict(list)
        for kind, message in self._faults.values():
            alike[kind].append(message)
        lines = []
        for kind, messages in alike.items():
            lines += messages[:_MOST_ALIKE]
            if more := len(messages[_MOST_ALIKE:]) + self._unlisted[kind]:
                lines[-1] += f" The same holds for {more:,} more."
        if len(lines) > _MOST_LINES:
            lines[_MOST_LINES:] = [f"There are {len(lines) - _MOST_LINES:,} more faults."]
        if self._uncalculated:
            lines.insert(
                0,
                f"{join_names(dict.fromkeys(self._uncalculated), 6)}: formulas were saved without "
                "their values. "
                "Open the workbook in Excel or LibreOffice, recalculate it and save it.",
            )
        return "\n".join(lines)

    def check(self) -> None:
        if report := self.report():
            raise InputError(report)


def _content(ref: CellRef) -> str:
    cell, text = ref.cell, ref.text if len(ref.text) <= 40 else f"{ref.text[:40]}..."
    if isinstance(cell, CellError):
        return f"shows the error {text}"
    if isinstance(cell, date | time | timedelta):
        return f"holds the date or time {text}"
    if not text:
        return "is blank"
    return f'holds "{text}"' if isinstance(cell, str) else f"holds {text}"
