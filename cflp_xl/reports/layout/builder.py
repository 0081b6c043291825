"""Lays out a result page from the top down, in the look that all result sheets share."""

import math
import textwrap
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import NamedTuple

from cflp_xl.cells.page import Box, Chart, Page, Style, Value
from cflp_xl.cells.printing import ROW_HEIGHT
from cflp_xl.model import Problem
from cflp_xl.model.wording import counted
from cflp_xl.reports.layout.formats import INDENTED
from cflp_xl.reports.layout.styles import HEADER, HEADING, LABEL, NOTE, PLAIN, SMALL_PRINT, TITLE
from cflp_xl.reports.layout.text import aligned, shown, two_lines
from cflp_xl.reports.layout.text_width import column_width, lines_needed

_PALE = "F3F6FB"
_FIRST_ROW = 4
_LINE_LENGTH = 105
_MOST_LINES = 200  # Of a table in a terminal.
_LONG_TABLE = 25  # Rows, from which a table may run on to the next sheet of paper.
CHART_ROWS = 20  # What a chart of the usual height covers.
_LEAST_WIDTH, _MOST_WIDTH = 9, 54
_SHORT_HEADER, _WORTH_FOLDING = 13, 1.25  # A header that nearly fits is given the width instead.
_MOST_HEIGHT = 409  # Of a row, in points.


class Column(NamedTuple):
    """A column of a table. One with a number format is set to the right, text included."""

    header: str
    number_format: str | None = None


class Fact(NamedTuple):
    """A label, its value, and a remark beside them. A `colour` also makes the value bold."""

    label: str
    value: Value
    number_format: str = "General"
    remark: str | None = None
    colour: str | None = None


@dataclass(frozen=True)
class Table:
    """Where a table's rows landed, without its header and its total."""

    body: Box

    @property
    def header_row(self) -> int:
        return self.body.top - 1

    def column(self, index: int) -> Box:
        """The cells of one column, counted from 0: what a chart's series points at."""
        return self.body._replace(left=self.body.left + index, right=self.body.left + index)


class PageBuilder:
    """Each call adds a block below the last, and widens the columns to hold it. `page` is the result.

    The title is in A1 and the subtitle in A2, and the first block starts in row 4. With `fold_headers`, long
    headers take two lines, so that many columns fit a screen. `str` gives the same blocks for a terminal.
    """

    def __init__(self, name: str, title: str, subtitle: str = "", *, fold_headers: bool = False) -> None:
        self._fold_headers = fold_headers
        self._blocks: list[Callable[[], str]] = [lambda: f"{title}\n\n"]
        self.page = Page(name, heights={1: 30})
        self._line([title], TITLE)
        self._line([subtitle or None], NOTE)
        self._after_heading = False

    def __str__(self) -> str:
        return "".join(block() for block in self._blocks).rstrip()

    @property
    def next_column(self) -> int:
        """The column in which a chart clears all the blocks so far."""
        return max(self.page.widths, default=0) + 2

    def heading(self, text: str) -> None:
        self._gap()
        self._line([text], HEADING)
        self._after_heading = True
        self._blocks.append(lambda: f"{text}\n")

    def text(self, paragraphs: Iterable[str], style: Style = PLAIN) -> None:
        """Sentences in column A, broken into lines that fit a screen."""
        whole, length = list(paragraphs), round(_LINE_LENGTH * PLAIN.size / style.size)
        lines = [
            line
            for paragraph in whole
            for part in paragraph.splitlines()
            for line in textwrap.wrap(part, length, subsequent_indent="    ", break_on_hyphens=False)
        ]
        if lines:
            top = self._gap()
            self.page.rows += [[line] for line in lines]
            self.page.styles.append((Box(top, 1, len(self.page.rows), 1), style))
            if style.size < PLAIN.size:
                self.page.heights |= dict.fromkeys(range(top, top + len(lines)), style.size + 3)
            self._blocks.append(lambda: "\n".join(whole) + "\n\n")

    def notes(self, notes: Sequence[str]) -> None:
        """What was read, assumed and ignored, under a heading. Nothing if there are none."""
        if notes:
            self.heading("Notes")
            self.text(notes, SMALL_PRINT)

    def facts(self, facts: Sequence[Fact]) -> None:
        """Labels in column A, values in B and remarks in C."""
        top = self._gap()
        bottom = top + len(facts) - 1
        self.page.styles += [(Box(top, 1, bottom, 1), LABEL), (Box(top, 3, bottom, 3), NOTE)]
        for row, fact in enumerate(facts, top):
            self.page.rows.append([fact.label, _cell(fact.value), fact.remark and f"  {fact.remark}"])
            look = Style(fact.number_format, bool(fact.colour), colour=fact.colour, fill=_PALE, align="right")
            self.page.styles.append((Box(row, 2, row, 2), look))
            self._widen(1, [fact.label])
            self._widen(2, [_cell(fact.value)], fact.number_format)
        rows = [(fact.label, shown(fact.value, fact.number_format), fact.remark or "") for fact in facts]
        self._blocks.append(lambda: aligned(rows, range(3)) + "\n\n")

    def table(
        self,
        columns: Sequence[Column],
        rows: Iterable[Sequence[Value]],
        total: Sequence[Value] | None = None,
        *,
        left: int = 1,
    ) -> Table:
        """A header, the rows and perhaps a total. NaN and infinite numbers are left blank."""
        head = self._gap()
        lines = [[_cell(value) for value in row] for row in rows]
        table = Table(Box(head + 1, left, head + len(lines), left + len(columns) - 1))
        if total is not None:
            lines.append([_cell(value) for value in total])
        self._blocks.append(lambda: _printed(columns, lines) + "\n\n")
        headers: list[Value] = [column.header for column in columns]
        self.page.rows += [[*[None] * (left - 1), *line] for line in (headers, *lines)]
        last = len(self.page.rows)
        self.page.header_row = head if len(lines) >= _LONG_TABLE else 0  # A sheet can repeat only one.
        for at, column in enumerate(columns):
            is_set_off = at and columns[at - 1].number_format and not column.number_format
            look = Style(
                INDENTED if is_set_off else column.number_format or "General",
                align="right" if column.number_format else "left",
            )
            values = [line[at] if at < len(line) else None for line in lines]
            self._column(Box(head, left + at, last, left + at), column.header, values, look)
            if total is not None:
                self.mark(last, left + at, replace(look, bold=True, fill=LABEL.fill))
        return table

    def beside(self, panel: "PageBuilder", row: int, column: int) -> None:
        """Copy the blocks of `panel`, without its title, to start at a cell that has none to its right."""
        page, down, across = self.page, row - _FIRST_ROW, column - 1
        blocks = panel.page.rows[_FIRST_ROW - 1 :]
        page.rows += [[] for _ in range(row - 1 + len(blocks) - len(page.rows))]
        for at, cells in enumerate(blocks, row - 1):
            page.rows[at] = [*page.rows[at], *[None] * (across - len(page.rows[at])), *cells]
        page.styles += [
            (Box(box.top + down, box.left + across, box.bottom + down, box.right + across), style)
            for box, style in panel.page.styles
            if box.top >= _FIRST_ROW
        ]
        page.widths |= {at + across: width for at, width in panel.page.widths.items()}

    def mark(self, row: int, column: int, style: Style) -> None:
        self.page.styles.append((Box(row, column, row, column), style))

    def room_for_chart(self) -> int:
        """Leave rows empty, and give the first of them."""
        self.page.rows += [[] for _ in range(CHART_ROWS)]
        return len(self.page.rows) - CHART_ROWS + 2

    def chart(self, chart: Chart) -> None:
        self.page.charts.append(chart)

    def _gap(self) -> int:
        """Leave a blank row, unless under a heading, and give the number of the next row."""
        if not self._after_heading:
            self.page.rows.append([])
        self._after_heading = False
        return len(self.page.rows) + 1

    def _line(self, values: list[Value], style: Style) -> None:
        self.page.rows.append(values)
        self._style(Box(len(self.page.rows), 1, len(self.page.rows), 1), style)

    def _style(self, box: Box, style: Style) -> None:
        if box.top <= box.bottom:
            self.page.styles.append((box, style))

    def _column(self, box: Box, header: str, values: Sequence[Value], look: Style) -> None:
        """A table's column, from its header down. What is too long for it wraps, in a higher row."""
        needed = self._widen(box.left, values, look.number_format)
        whole = column_width([header]) + (look.number_format == INDENTED)
        folded = max(self.page.widths[box.left], column_width(two_lines(header)), _SHORT_HEADER)
        folds = self._fold_headers and whole > _WORTH_FOLDING * folded
        self._widen(box.left, two_lines(header) if folds else [header], look.number_format)
        width = self.page.widths[box.left]
        header_format = INDENTED if look.number_format == INDENTED else "General"
        header_look = replace(HEADER, number_format=header_format, align=look.align, wrap=whole > width)
        self.mark(box.top, box.left, header_look)
        self._style(box._replace(top=box.top + 1), replace(look, wrap=needed > width))
        for row, text in enumerate([header, *(values if needed > width else ())], box.top):
            if isinstance(text, str) and column_width([text]) > width:
                height = min(ROW_HEIGHT * lines_needed(text, width), _MOST_HEIGHT)
                self.page.heights[row] = max(self.page.heights.get(row, 0), height)

    def _widen(self, column: int, values: Sequence[Value], number_format: str = "General") -> int:
        """Gives the width that the values need, which may be more than a column gets."""
        texts = [value for value in values if isinstance(value, str)]
        if numbers := [abs(value) for value in values if isinstance(value, int | float)]:
            texts.append("-" + shown(max(numbers), number_format))
        needed = column_width(texts) + (number_format == INDENTED)
        self.page.widths[column] = max(self.page.widths.get(column, _LEAST_WIDTH), min(_MOST_WIDTH, needed))
        return needed


def now() -> str:
    return datetime.now().strftime("%Y-%m-%d %H:%M:%S")


def stamp(problem: Problem) -> str:
    """A subtitle that tells this result from an older one."""
    m, n = problem.shape
    return f"{counted(m, 'site')} and {counted(n, 'customer')}, solved {now()}"


def _printed(columns: Sequence[Column], rows: Sequence[Sequence[Value]]) -> str:
    cells = [
        [shown(row[at] if at < len(row) else None, column.number_format) for at, column in enumerate(columns)]
        for row in rows[:_MOST_LINES]
    ]
    headers = [
        line for line in zip(*(two_lines(column.header) for column in columns), strict=True) if any(line)
    ]
    printed = aligned(
        [*headers, *cells], [at for at, column in enumerate(columns) if not column.number_format]
    )
    more = len(rows) - _MOST_LINES
    return printed + (f"\nThe result sheets and --json list the other {more:,} rows." if more > 0 else "")


def _cell(value: Value) -> Value:
    if value is None or isinstance(value, str):
        return value
    return float(value) + 0.0 if math.isfinite(value) else None
