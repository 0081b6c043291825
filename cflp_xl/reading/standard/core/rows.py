"""Finds the rows of a table that are no data: a row of totals, footnotes, and lines that have slipped."""

import re
from collections.abc import Mapping

import numpy as np

from cflp_xl.model.arrays import Floats, Ints
from cflp_xl.model.network import Network
from cflp_xl.model.network.faults import MOST_OF_ONE_SORT, Faults
from cflp_xl.model.network.schema import Column, Kind, TableSchema
from cflp_xl.reading.standard.core.state import State
from cflp_xl.reading.tables.sheet import BLANK, TEXT, Sheet, block_index

TOTAL = re.compile(r"(grand |sub-?)?totals?:?|sum|summe|gesamt|totale|totaal", re.IGNORECASE)
_FOOTNOTE = re.compile(r"(notes?|sources?|remarks?|comments?)\s*:|[*#] |```", re.IGNORECASE)
_WORDS_IN_A_SENTENCE = 5


def without_closing_rows(
    table: TableSchema, sheet: Sheet, rows: Ints, columns: Mapping[int, Column], state: State
) -> Ints:
    """The rows without the footnotes and the totals at their end, of which a note tells."""
    while len(rows) > 1 and (start := _footnotes_start(sheet, rows, list(columns))) is not None:
        cells = sheet.address(rows[start:].tolist(), list(columns))
        state.note(f"{cells} is a remark under the table {table.name}, and is not read.")
        rows = rows[:start]
    numeric = [column for column, meaning in columns.items() if meaning.kind is Kind.NUMBER]
    keys = [column for column, meaning in columns.items() if meaning in table.keys]
    if len(rows) < 2 or not numeric or not keys:
        return rows
    last, cells = int(rows[-1]), sheet.address([int(rows[-1])], list(columns))
    labels = [sheet.text(last, column) for column in keys]
    is_labelled = any(TOTAL.fullmatch(sheet.text(last, column)) for column in range(max(keys) + 1))
    if (is_labelled or not any(labels)) and ends_with_sums(sheet.values[block_index(rows, numeric)]):
        if is_labelled:
            state.note(f"{cells} is a row of totals, and is not read.")
            return rows[:-1]
        if len(rows) > 2:
            state.faults.warn(
                f"{cells} looks like a row of totals, but its keys are blank, so it is read as standing for "
                'all. If it is a total, type "Total" in its first cell.'
            )
    return rows


def warnings_on_totals(network: Network) -> list[str]:
    """Warn of a name such as "Subtotal" that has become a customer, product or period for want of a list."""
    warnings = []
    for header, listed in (
        ("Customer", network.customers),
        ("Product", network.products),
        ("Period", network.periods),
    ):
        names = [] if len(listed) else network.demand[header].tolist()
        for name in filter(TOTAL.fullmatch, dict.fromkeys(names)):
            warnings.append(
                f'"{name}" in {network.demand.cell(names.index(name), header)} counts as a {header.lower()}. '
                f"If it is a sum, delete it or ignore it. If not, list all the names in {listed.schema.name}."
            )
    return warnings


def ends_with_sums(values: Floats) -> bool:
    """Whether, in some column, the last row holds the sum of those above it."""
    sums = np.nansum(values[:-1], axis=0)
    return bool((np.isclose(sums, values[-1], rtol=1e-4, atol=0) & (sums != 0)).any())


def _footnotes_start(sheet: Sheet, rows: Ints, columns: list[int]) -> int | None:
    """The position from which the last rows are footnotes: lone texts, marked so or set apart as prose."""
    for position in range(len(rows) - 1, max(len(rows) - 10, 0), -1):
        row = int(rows[position])
        kinds = sheet.kinds[row, columns]
        if not columns or kinds[0] != TEXT or (kinds[1:] != BLANK).any():
            break
        text = sheet.text(row, columns[0])
        is_set_apart = row > rows[position - 1] + 1
        if _FOOTNOTE.match(text) or (is_set_apart and len(text.split()) >= _WORDS_IN_A_SENTENCE):
            return position
    return None


def check_line_lengths(sheet: Sheet, header_row: int, rows: Ints, faults: Faults) -> None:
    """Report the lines of a CSV file that have more cells than its header, as an unquoted 1,200 gives.

    Where the extra cell is filled, its missing header is the fault. Here it is blank, and hides the shift.
    """
    width, lengths = sheet.lengths[header_row], sheet.lengths[rows]
    if sheet.separator != "," or not (lengths == width).any():
        return
    for row in rows[lengths > width][:MOST_OF_ONE_SORT].tolist():
        cells = [sheet.text(row, column) for column in range(sheet.width)]
        if re.search(r"(^|\t)-?\d{1,3}\t\d+(\.\d+)?(\t|$)", "\t".join(cells)):
            faults.add(
                f"{sheet.address([row], [0, sheet.width - 1])} has more cells than its header. Put quotes "
                "around any number that has a comma in it, or remove the extra comma."
            )
