"""Lays out a result page from the top down, in the look that all result sheets share.

For example:

    builder = PageBuilder("CFLP Loads", "Loads", "A subtitle")
    builder.facts([Fact("Total cost", 320.0, MONEY)])
    builder.heading("Open sites")
    builder.table([Column("Site"), Column("Load", COUNT)], [["Leeds", 50], ["Hull", 40]])
    page, text_for_terminal = builder.page, str(builder)
"""

import math
import textwrap
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import datetime

from cflp_xl.cells.page import Box, Chart, Page, Style, Value
from cflp_xl.cells.printing import ROW_HEIGHT
from cflp_xl.model import Problem
from cflp_xl.model.hints import without_hints
from cflp_xl.model.wording import counted
from cflp_xl.reports.layout.blocks import Column, Fact, Table
from cflp_xl.reports.layout.formats import INDENTED
from cflp_xl.reports.layout.styles import HEADER, HEADING, LABEL, NOTE, PLAIN, SMALL_PRINT, TITLE
from cflp_xl.reports.layout.tabs import tab_colour
from cflp_xl.reports.layout.text import aligned, shown, two_lines
from cflp_xl.reports.layout.text_width import column_width, lines_needed

__all__ = ["FIRST_ROW", "Column", "Fact", "PageBuilder", "Table", "now", "solved_subtitle"]

FIRST_ROW = 4  # Where the first block starts, below the title, the subtitle and a blank row.

_FACT_FILL = "F3F6FB"
_MAJOR_SIZE = 14  # The font size of a major fact.
_LINE_LENGTH = 105  # The characters of ordinary text that fit across a screen.
_MOST_TERMINAL_ROWS = 200
_LONG_TABLE_ROWS = 25  # A table with this many rows may run on to a second sheet of paper.
_CHART_ROWS = 20  # The rows that a chart of the default height covers.
_LEAST_COLUMN_WIDTH, _MOST_COLUMN_WIDTH = 9, 54
_LEAST_FOLDED_WIDTH = 13
_LEAST_FOLDING_GAIN = 1.25  # A header is folded only if on one line it would be this many times as wide.
_MOST_ROW_HEIGHT = 409  # Excel's limit, in points.


class PageBuilder:
    """Builds a page block by block. Each call adds a block below the last and widens the columns to hold it.

    The result is the attribute `page`, and `str(builder)` gives the same blocks as text for a terminal.

    Args:
        name: The name of the sheet.
        title: The text of A1.
        subtitle: The text of A2.
        fold_headers: Whether long table headers take two lines, so that many columns fit a screen.
    """

    def __init__(self, name: str, title: str, subtitle: str = "", *, fold_headers: bool = False) -> None:
        self.page = Page(name, heights={1: 30}, tab_colour=tab_colour(name))
        self._fold_headers = fold_headers
        self._after_heading = False
        # The terminal's text is made only if it is asked for, as a table may have a million rows.
        self._terminal_blocks: list[Callable[[], str]] = [lambda: f"{title}\n\n"]
        self._add_line(title, TITLE)
        self._add_line(subtitle or None, NOTE)

    @classmethod
    def panel(cls) -> "PageBuilder":
        """Return a builder without a name or a title, for blocks that will go `beside` those of a page."""
        return cls("", "")

    def __str__(self) -> str:
        return "".join(block() for block in self._terminal_blocks).rstrip()

    @property
    def next_column(self) -> int:
        """The first column in which a chart stands clear of all the blocks so far."""
        return max(self.page.widths, default=0) + 2

    def headline(self, text: str) -> None:
        """Put the main finding in A3, the row between the subtitle and the first block. Call it last."""
        self.page.rows[FIRST_ROW - 2] = [text]
        self.page.heights[FIRST_ROW - 1] = 21
        self.style_cell(FIRST_ROW - 1, 1, HEADING)

    def heading(self, text: str) -> None:
        """Add a heading. The next block follows directly under it."""
        self._start_block()
        self._add_line(text, HEADING)
        self._after_heading = True
        self._terminal_blocks.append(lambda: f"{text}\n")

    def text(self, paragraphs: Iterable[str], style: Style = PLAIN) -> None:
        """Add `paragraphs` in column A, broken into lines that fit a screen. With none, add nothing.

        Hints about the command line are kept for the terminal, and left off the sheet.
        """
        unbroken = list(paragraphs)
        line_length = round(_LINE_LENGTH * PLAIN.size / style.size)
        lines = [
            line
            for paragraph in unbroken
            for part in without_hints(paragraph).splitlines()
            for line in textwrap.wrap(part, line_length, subsequent_indent="    ", break_on_hyphens=False)
        ]
        if not lines:
            return
        top = self._start_block()
        self.page.rows += [[line] for line in lines]
        self.page.styles.append((Box(top, 1, len(self.page.rows), 1), style))
        if style.size < PLAIN.size:
            self.page.heights |= dict.fromkeys(range(top, top + len(lines)), style.size + 3)
        self._terminal_blocks.append(lambda: "\n".join(unbroken) + "\n\n")

    def notes(self, notes: Sequence[str]) -> None:
        """Add, in small print under a heading, the `notes` on what was read, assumed and ignored, if any."""
        if notes:
            self.heading("Notes")
            self.text(notes, SMALL_PRINT)

    def facts(self, facts: Sequence[Fact]) -> None:
        """Add a row for each fact, with its label in column A, its value in B and its remark in C."""
        top = self._start_block()
        bottom = top + len(facts) - 1
        self.page.styles += [(Box(top, 1, bottom, 1), LABEL), (Box(top, 3, bottom, 3), NOTE)]
        for row, fact in enumerate(facts, top):
            value = _cell_value(fact.value)
            self.page.rows.append([fact.label, value, f"  {fact.remark}" if fact.remark else None])
            style = Style(
                fact.number_format, bold=bool(fact.colour), colour=fact.colour, fill=_FACT_FILL, align="right"
            )
            self.style_cell(row, 2, style)
            self._widen(1, [fact.label])
            width = self._widen(2, [value], fact.number_format)
            if fact.emphasis == "major":
                self.style_cell(row, 2, replace(style, size=_MAJOR_SIZE))
                self.page.widths[2] = max(self.page.widths[2], math.ceil(width * _MAJOR_SIZE / PLAIN.size))
                self.page.heights[row] = _MAJOR_SIZE + 7
            elif fact.emphasis == "minor":
                self.page.styles.append((Box(row, 1, row, 3), SMALL_PRINT))
                self.style_cell(row, 2, replace(SMALL_PRINT, number_format=fact.number_format, align="right"))
        lines = [(fact.label, shown(fact.value, fact.number_format), fact.remark or "") for fact in facts]
        self._terminal_blocks.append(lambda: aligned(lines, left=range(3)) + "\n\n")

    def table(
        self, columns: Sequence[Column], rows: Iterable[Sequence[Value]], total: Sequence[Value] | None = None
    ) -> Table:
        """Add a table, and return where it was placed. NaN and infinite numbers are left blank.

        Args:
            columns: The header and number format of each column.
            rows: The values of each row. A row may be shorter than `columns`.
            total: A last row, which is shown in bold.
        """
        header_row = self._start_block()
        lines = [[_cell_value(value) for value in row] for row in rows]
        headers = tuple(column.header for column in columns)
        table = Table(Box(header_row + 1, 1, header_row + len(lines), len(columns)), headers)
        if total is not None:
            lines.append([_cell_value(value) for value in total])
        self._terminal_blocks.append(lambda: _table_text(columns, lines) + "\n\n")
        self.page.rows += [list(headers), *map(list, lines)]
        last_row = len(self.page.rows)
        # In print, a sheet can repeat only one header, so it is that of its last table.
        self.page.header_row = header_row if len(lines) >= _LONG_TABLE_ROWS else 0
        for index, column in enumerate(columns):
            if column.number_format:
                style = Style(column.number_format, align="right")
            else:
                follows_numbers = index > 0 and columns[index - 1].number_format
                style = Style(INDENTED if follows_numbers else "General", align="left")
            values = [line[index] if index < len(line) else None for line in lines]
            self._format_column(Box(header_row, index + 1, last_row, index + 1), column.header, values, style)
            if total is not None:
                self.style_cell(last_row, index + 1, replace(style, bold=True, fill=LABEL.fill))
        return table

    def table_by_columns(
        self, columns: Mapping[Column, Iterable[Value]], total: Sequence[Value] | None = None
    ) -> Table:
        """Add a table that is given as the values of each column, which suits one with optional columns."""
        return self.table(list(columns), zip(*columns.values(), strict=True), total)

    def beside(self, panel: "PageBuilder", row: int, column: int) -> None:
        """Copy the blocks of `panel` onto this page, from a cell that has nothing to its right."""
        down, across = row - FIRST_ROW, column - 1
        for page_row, cells in enumerate(panel.page.rows[FIRST_ROW - 1 :], row):
            self.append_to_row(page_row, column, cells)
        self.page.styles += [
            (Box(box.top + down, box.left + across, box.bottom + down, box.right + across), style)
            for box, style in panel.page.styles
            if box.top >= FIRST_ROW
        ]
        self.page.widths |= {number + across: width for number, width in panel.page.widths.items()}

    def append_to_row(self, row: int, column: int, values: Sequence[Value]) -> None:
        """Write `values` across `row` from `column`, which must lie to the right of what the row holds."""
        self.extend_to(row)
        cells = self.page.rows[row - 1]
        blanks = [None] * (column - 1 - len(cells))
        self.page.rows[row - 1] = [*cells, *blanks, *values]

    def extend_to(self, row: int) -> None:
        """Add blank rows until the page reaches `row`, so that the next block starts below it."""
        self.page.rows += [[] for _ in range(row - len(self.page.rows))]

    def style_cell(self, row: int, column: int, style: Style) -> None:
        """Give one cell a style, in place of any that it had."""
        self.page.styles.append((Box(row, column, row, column), style))

    def room_for_chart(self) -> int:
        """Leave enough blank rows for a chart of the default height, and return the row at which it goes."""
        chart_row = len(self.page.rows) + 2
        self.extend_to(len(self.page.rows) + _CHART_ROWS)
        return chart_row

    def chart(self, chart: Chart) -> None:
        """Add a chart. It floats above the cells, and takes no rows."""
        self.page.charts.append(chart)

    def nothing_to_show(self, reason: str) -> Page:
        """Return the page with only `reason` on it. It wipes an earlier result, but adds no sheet."""
        self.text([reason])
        self.page.if_present = True
        return self.page

    def _start_block(self) -> int:
        """Leave a blank row, unless a heading came last, and return the number of the next row."""
        if not self._after_heading:
            self.page.rows.append([])
        self._after_heading = False
        return len(self.page.rows) + 1

    def _add_line(self, text: str | None, style: Style) -> None:
        self.page.rows.append([text])
        self.style_cell(len(self.page.rows), 1, style)

    def _format_column(self, box: Box, header: str, values: Sequence[Value], style: Style) -> None:
        """Size and style one column of a table, whose header is the top cell of `box`.

        Text that is too long for the widest allowed column wraps, and its row is made higher.
        """
        column, is_indented = box.left, style.number_format == INDENTED
        values_width = self._widen(column, values, style.number_format)
        header_width = column_width([header]) + (1 if is_indented else 0)
        folded_width = max(self.page.widths[column], column_width(two_lines(header)), _LEAST_FOLDED_WIDTH)
        folds = self._fold_headers and header_width > _LEAST_FOLDING_GAIN * folded_width
        self._widen(column, two_lines(header) if folds else [header], style.number_format)

        width = self.page.widths[column]
        header_format = INDENTED if is_indented else "General"
        header_style = replace(
            HEADER, number_format=header_format, align=style.align, wrap=header_width > width
        )
        self.style_cell(box.top, column, header_style)
        body, values_wrap = box._replace(top=box.top + 1), values_width > width
        if body.filled:
            self.page.styles.append((body, replace(style, wrap=values_wrap)))

        self._heighten(box.top, header, width)
        if values_wrap:
            for row, value in enumerate(values, body.top):
                self._heighten(row, value, width)

    def _heighten(self, row: int, value: Value, width: float) -> None:
        """Make `row` high enough for `value` to wrap in a column of this `width`."""
        if isinstance(value, str) and column_width([value]) > width:
            height = min(ROW_HEIGHT * lines_needed(value, width), _MOST_ROW_HEIGHT)
            self.page.heights[row] = max(self.page.heights.get(row, 0), height)

    def _widen(self, column: int, values: Sequence[Value], number_format: str = "General") -> int:
        """Widen `column` to hold `values`, up to the widest allowed, and return the width that they need."""
        texts = [value for value in values if isinstance(value, str)]
        if numbers := [abs(value) for value in values if isinstance(value, int | float)]:
            texts.append("-" + shown(max(numbers), number_format))
        needed = column_width(texts) + (1 if number_format == INDENTED else 0)
        current = self.page.widths.get(column, _LEAST_COLUMN_WIDTH)
        self.page.widths[column] = max(current, min(_MOST_COLUMN_WIDTH, needed))
        return needed


def now() -> str:
    """Return the local date and time, for a subtitle."""
    return datetime.now().strftime("%Y-%m-%d %H:%M:%S")


def solved_subtitle(problem: Problem) -> str:
    """Return a subtitle with the problem's size and the time, which tells this result from an older one."""
    sites, customers = problem.shape
    return f"{counted(sites, 'site')} and {counted(customers, 'customer')}, solved {now()}"


def _table_text(columns: Sequence[Column], rows: Sequence[Sequence[Value]]) -> str:
    """Return a table as text for a terminal, with its headers on up to two lines."""
    header_lines = zip(*(two_lines(column.header) for column in columns), strict=True)
    lines: list[Sequence[str]] = [line for line in header_lines if any(line)]
    for row in rows[:_MOST_TERMINAL_ROWS]:
        padded = [*row, *[None] * (len(columns) - len(row))]
        lines.append(
            [shown(value, column.number_format) for value, column in zip(padded, columns, strict=False)]
        )
    text = aligned(lines, left=[index for index, column in enumerate(columns) if not column.number_format])
    if len(rows) > _MOST_TERMINAL_ROWS:
        text += f"\nThe result sheets and --json list the other {len(rows) - _MOST_TERMINAL_ROWS:,} rows."
    return text


def _cell_value(value: Value) -> Value:
    """Return `value` as a page may hold it: a plain float, never -0.0, and blank for NaN or infinity."""
    if value is None or isinstance(value, str):
        return value
    return float(value) + 0.0 if math.isfinite(value) else None
