"""A study's result, laid out once for a sheet and for a terminal."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from cflp_xl.analysis.what_ifs import Case
from cflp_xl.model import Problem
from cflp_xl.model.wording import listing, money, number
from cflp_xl.tables.page import Box, Style, Value
from cflp_xl.tables.reports.builder import GREEN, HEADER, PLAIN, RED, Builder, Column, Fact, Table
from cflp_xl.tables.reports.plain import aligned

STATUS = {"optimal": "optimal", "feasible": "unproven", "infeasible": "no plan", "unsolved": "not solved"}
CHART_ROWS = 20  # What a chart of the usual height covers.
_MOST_LINES = 200


class Sheet(Builder):
    """A Builder that also keeps what it is given as plain text."""

    def __init__(self, name: str, title: str, subtitle: str = "") -> None:
        super().__init__(name, title, subtitle)
        self._blocks = [f"{title}\n\n"]

    def __str__(self) -> str:
        return "".join(self._blocks).rstrip()

    def heading(self, text: str) -> None:
        super().heading(text)
        self._blocks.append(f"{text}\n")

    def text(self, paragraphs: Iterable[str], style: Style = PLAIN) -> None:
        if lines := list(paragraphs):
            super().text(lines, style)
            self._blocks.append("\n".join(lines) + "\n\n")

    def facts(self, facts: Sequence[Fact]) -> None:
        super().facts(facts)
        rows = [(fact.label, shown(fact.value, fact.number_format), fact.remark or "") for fact in facts]
        self._blocks.append(aligned(rows, 3) + "\n\n")

    def table(
        self,
        columns: Sequence[Column],
        rows: Iterable[Sequence[Value]],
        total: Sequence[Value] | None = None,
        *,
        left: int = 1,
    ) -> Table:
        """Long headers take two lines, so that many columns fit a screen."""
        body = list(rows)
        self._blocks.append(_printed(columns, [*body, *([total] if total else [])]) + "\n\n")
        lines = [_two_lines(column.header) for column in columns]
        halves = [
            column._replace(header=max(two, key=len)) for column, two in zip(columns, lines, strict=True)
        ]
        table = super().table(halves, body, total, left=left)
        head = table.header_row
        self.page.rows[head - 1][left - 1 :] = [column.header for column in columns]
        if any(1.1 * len(column.header) > self.page.widths[at] for at, column in enumerate(columns, left)):
            self.page.heights[head] = 32
            for at, column in enumerate(columns, left):
                self.mark(
                    head, at, replace(HEADER, wrap=True, align="right" if column.number_format else "left")
                )
        return table

    def mark(self, row: int, column: int, style: Style) -> None:
        self.page.styles.append((Box(row, column, row, column), style))

    def mark_statuses(self, cells: Box) -> None:
        """Centre a table's column of statuses, and colour those that more time could change."""
        self.mark(cells.top - 1, cells.left, replace(HEADER, wrap=True, align="center"))
        for row in range(cells.top, cells.bottom + 1):
            doubtful = self.page.rows[row - 1][cells.left - 1] in (STATUS["feasible"], STATUS["unsolved"])
            self.mark(row, cells.left, Style(bold=doubtful, colour=RED if doubtful else None, align="center"))

    def room_for_chart(self) -> int:
        """Leave rows empty, and give the first of them."""
        self.page.rows += [[] for _ in range(CHART_ROWS)]
        return len(self.page.rows) - CHART_ROWS + 2


def proof(proven: bool, seconds: float, limit: float) -> Fact:
    """Whether every figure is exact, and the time that was stated and taken."""
    took = f"{seconds:.1f} s" + (f" of the {number(limit)} s allowed." if math.isfinite(limit) else ".")
    if proven:
        return Fact("Status", "proven", remark=f"Every figure is exact. It took {took}", colour=GREEN)
    return Fact("Status", "unproven", remark=f"Raise the time limit. It took {took}", colour=RED)


def names(problem: Problem, sites: Iterable[int], most: int = 6) -> str | None:
    return listing((problem.sites[site] for site in sites), most) or None


def case_data(problem: Problem, case: Case) -> dict[str, Any]:
    """A case for JSON."""
    parts = ("fixed_cost", "transport_cost", "shortage_cost", "unserved")
    return {
        "status": case.status,
        "cost": case.cost,
        **{part: None if case.cost is None else getattr(case, part) for part in parts},
        "lower_bound": finite(case.lower_bound),
        "open_sites": [problem.sites[site] for site in case.open],
        "reason": case.reason or None,
    }


def finite(value: float | None) -> float | None:
    return value if value is not None and math.isfinite(value) else None


def shown(value: Value, number_format: str | None) -> str:
    """A cell as a sheet would show it, for the number formats that studies use."""
    if value is None or isinstance(value, str):
        return value or ""
    code = number_format or "General"
    if code == "General":
        return f"{value + 0.0:.15g}"
    if "E" in code:
        return money(value)
    decimals = len(match[1]) if (match := re.search(r"\.(0+)", code)) else 0
    figure = round(value * (100 if code.endswith("%") else 1), decimals) + 0.0
    return f"{figure:{',' * (',' in code)}.{decimals}f}{'%' * ('%' in code)}"


def _printed(columns: Sequence[Column], rows: Sequence[Sequence[Value]]) -> str:
    cells = [
        [shown(row[at] if at < len(row) else None, column.number_format) for at, column in enumerate(columns)]
        for row in rows[:_MOST_LINES]
    ]
    headers = [_two_lines(column.header) for column in columns]
    lines = [*(line for line in zip(*headers, strict=True) if any(line)), *cells]
    widths = [max(map(len, texts)) for texts in zip(*lines, strict=True)]
    printed = [
        "  ".join(
            text.rjust(width) if column.number_format else text.ljust(width)
            for text, width, column in zip(line, widths, columns, strict=True)
        ).rstrip()
        for line in lines
    ]
    if len(rows) > _MOST_LINES:
        printed.append(f"The result sheets and --json list the other {len(rows) - _MOST_LINES:,} rows.")
    return "\n".join(printed)


def _two_lines(header: str) -> tuple[str, str]:
    """`header`, broken at the space that leaves it narrowest. A short one stays on the second line."""
    breaks = [(header[:at], header[at + 1 :]) for at, letter in enumerate(header) if letter == " "]
    if len(header) <= 10 or not breaks:
        return "", header
    return min(breaks, key=lambda lines: max(map(len, lines)))
