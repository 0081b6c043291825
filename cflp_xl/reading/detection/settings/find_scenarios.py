"""Finds the table of scenarios: a name in each row, changes in percent, and sites that close."""

import re
from collections.abc import Sequence
from functools import partial

import numpy as np

from cflp_xl.reading.detection.headers import words
from cflp_xl.reading.lines import CUSTOMER, SCENARIOS, Line
from cflp_xl.reading.tables.sheet import TEXT, CellRef, Sheet

_CORNER = re.compile("sc.nario|name|case")  # A quick first test.


def find_scenarios(sheets: Sequence[Sheet]) -> list[Line]:
    """A line for each table of scenarios.

    Its cells are claimed, since its headers would otherwise pass for demands and capacities.
    """
    tables = []
    for sheet in sheets:
        for corner in sheet.find(partial(_is_corner, on_own_sheet="scenario" in words.words(sheet.name))):
            table = None if corner.used else _table_at(corner) or _table_at(corner.turned)
            if table:
                tables.append(table.use())
    return tables


def _is_corner(text: str, on_own_sheet: bool) -> bool:
    """Whether `text` could head the names of scenarios. On a sheet named for them, "Name" is enough."""
    text_words = words.words(text) if _CORNER.search(text.lower()) else ()
    return text_words in (("scenario",), ("scenario", "name")) or (
        on_own_sheet and text_words in (("name",), ("case",))
    )


def lists_changes(headers: Sequence[str]) -> bool:
    """Whether these are the headers of the standard table Scenarios, which has a row for each change."""
    return {"table", "column"} <= {header.casefold() for header in headers}


def _table_at(corner: CellRef) -> Line | None:
    """The table of scenarios that has this top left cell, if its headers suit either form of one."""
    sheet = corner.sheet
    columns: list[int] = []
    while sheet.kind(corner.row, corner.column + len(columns) + 1) == TEXT:
        columns.append(corner.column + len(columns) + 1)
    titles = [sheet.text(corner.row, column) for column in columns]
    if not lists_changes(titles) and (
        not titles
        or 2 * sum(words.scenario_field(title) is not None for title in titles) < len(titles)
        or any(words.listed_side(title) == CUSTOMER or words.is_total(title) for title in titles)
    ):
        return None
    rows: list[int] = []
    for row in range(corner.row + 1, sheet.height):
        if sheet.kinds[row, corner.column : columns[-1] + 1].any():
            after_gap = row > (rows[-1] if rows else corner.row) + 1
            if after_gap and "scenario" not in words.words(sheet.name):
                break
            if not after_gap or sheet.kinds[row, columns].any():
                rows.append(row)
    sheet.use([corner.row], [corner.column, *columns])
    body = np.array(rows, int)
    return (
        Line(sheet, body, [corner.column, *columns], corner.text, SCENARIOS, header=corner) if rows else None
    )
