"""Lists the sheets that are not read, and suggests a mapping where their headers make one plain."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

import numpy as np

from cflp_xl.cells.grid import Area, Grid
from cflp_xl.cells.template import FORMAT_NAME
from cflp_xl.model.arrays import Ints
from cflp_xl.model.network import schema
from cflp_xl.model.network.schema import TableSchema, spelling
from cflp_xl.model.wording import join_names
from cflp_xl.reading.detection.headers import words
from cflp_xl.reading.detection.overrides.pointers import named_range
from cflp_xl.reading.lines import IGNORE
from cflp_xl.reading.standard.core.finding import table_of_sheet
from cflp_xl.reading.standard.core.mappings import range_text, whole
from cflp_xl.reading.standard.core.roles import ALL_TABLES, IGNORE_OTHERS, role_name
from cflp_xl.reading.standard.core.state import State, how_to_map
from cflp_xl.reading.standard.layout import excel_tables, names_of
from cflp_xl.reading.standard.mapping.labels import KnownNames
from cflp_xl.reading.tables.names import likely_name
from cflp_xl.reading.tables.regions import Region, regions
from cflp_xl.reading.tables.sheet import BLANK, MARK, NUMBER, CellRef, Sheet, block_index

_TEMPLATE_SHEETS = {"Start", "Examples", "Lists", "Study"}
_ROWS_SEARCHED, _MOST_REGIONS = 2000, 30
_NEAR_MISS = 0.8  # The least similarity of a sheet's name to a table's that is worth a warning.
# What a matrix on the sheet of a table most often holds.
_USUAL_COLUMN = {schema.LANES: "Unit cost", schema.DEMAND: "Demand", schema.PRODUCTION: "Unit cost"}
_USUAL_COLUMN |= {schema.BILL_OF_MATERIALS: "Quantity"}
# The words in a matrix's title that say what it holds. The first that fits wins.
_MATRIX_WORDS = {
    "Lanes: Distance": "distance km mile",
    "Demand: Demand": "demand forecast",
    "Production: Unit cost": "production manufacturing",
    "Lanes: Unit cost": "cost freight shipping transport transportation tariff",
}


class Suggestion(NamedTuple):
    """A range that is not read, and the role that it seems to have."""

    area: Area
    role: str

    @property
    def table(self) -> TableSchema | None:
        return schema.find_table(self.role.replace(";", ":").partition(":")[0])

    def __str__(self) -> str:
        return f"{range_text(self.area)} is not read. If it is meant, {how_to_map(self.area, self.role)}."


def list_unread(read_sheets: set[str], known: KnownNames, state: State) -> list[Suggestion]:
    """Show each sheet and block that is not read on the Reading, with a note or a warning."""
    is_template = named_range(state.source, FORMAT_NAME) is not None
    suggestions, unread = [], []
    for grid in state.source.grids:
        is_ours = grid.is_result or (is_template and grid.tab in _TEMPLATE_SHEETS)
        is_ignored = any(m.ignores and m.is_whole_sheet for m in state.mappings_on(grid.sheet))
        if is_ours or is_ignored or (grid.sheet in read_sheets and grid.sheet not in state.sheets):
            continue
        if grid.sheet in state.sheets:
            suggestions += _list_blocks(state.sheets[grid.sheet], grid, known, state)
        elif (sheet := Sheet(replace(grid, rows=grid.rows[:_ROWS_SEARCHED]))).kinds.any():
            unread.append(grid.sheet)
            suggestions += _list_sheet(sheet, grid, known, state)
    if unread:
        state.note(f"Not read, since no standard table is called so: {join_names(unread)}.")
    for name, area in excel_tables(state.source).items():
        is_mapped = any(mapping.area.meets(area) for mapping in state.mappings)
        is_on_named_sheet = area.sheet in state.grids and table_of_sheet(state.grids[area.sheet])
        if not (schema.find_table(name) or is_mapped or is_on_named_sheet):
            _warn_of_near_miss(f"The Excel Table {name}", name, area, state)
    return suggestions


def _list_sheet(sheet: Sheet, grid: Grid, known: KnownNames, state: State) -> list[Suggestion]:
    area = whole(grid.sheet)
    is_near_miss = not table_of_sheet(grid) and _warn_of_near_miss(
        grid.sheet, names_of(grid)[-1], area, state
    )
    blocks = list(_blocks(sheet))
    if len(blocks) > 1:
        state.show(area, "not read", doubtful=is_near_miss)
        return _list_blocks(sheet, grid, known, state)
    role = _role_of(sheet, blocks[0], grid, known) if blocks else None
    state.show(area, f"not read: it may be {role}" if role else "not read", doubtful=is_near_miss)
    return [Suggestion(area, role)] if role else []


def _list_blocks(sheet: Sheet, grid: Grid, known: KnownNames, state: State) -> list[Suggestion]:
    """Show the unread blocks of a sheet. On the sheet of a table, unread numbers are worth a warning."""
    suggestions = []
    for block in _blocks(sheet):
        area, role = sheet.area(block.rows, block.columns), _role_of(sheet, block, grid, known)
        cells = block_index(block.rows, block.columns)
        has_unread_numbers = ((sheet.kinds[cells] == NUMBER) & ~sheet.used[cells]).any()
        if sheet.used[cells].any() or not (role or has_unread_numbers):
            continue
        state.show(area, f"not read: it may be {role}" if role else "not read")
        if role:
            suggestions.append(Suggestion(area, role))
        if has_unread_numbers and table_of_sheet(grid) and sheet.used.any():
            state.faults.warn(
                f"{range_text(area)} is outside the table on its sheet, and is not read. Move it into the "
                f"table, or {how_to_map(area, IGNORE)}."
            )
    return suggestions


def _blocks(sheet: Sheet) -> Iterator[Region]:
    """The blocks of cells that have some size, as titles and remarks have not."""
    filled = sheet.kinds != BLANK
    if (sheet.used | ~filled).all():
        return
    for region in islice(regions(filled), _MOST_REGIONS):
        if len(region.columns) > 1 and (len(region.rows) > 1 or sheet.used.any()):
            yield region


def _warn_of_near_miss(called: str, name: str, area: Area, state: State) -> bool:
    """Warn if a name is nearly that of a table, as "Invetory" and "Lanes 2027" are. Say whether it is."""
    tables = {table.name: table for table in ALL_TABLES}
    match = likely_name(name, tables, _NEAR_MISS)
    match = match or next((table for table in tables if spelling(table) in spelling(name)), None)
    if match:
        state.faults.warn(
            f"{called} is not read, but its name is close to {match}. If it is that table, rename it or "
            f'{how_to_map(area, match)}. If not, use it as "{IGNORE}".'
        )
    return match is not None


def _role_of(sheet: Sheet, block: Region, grid: Grid, known: KnownNames) -> str | None:
    """The role that a block's headers, or its title and labels, make plain."""
    header_row = next(
        (row for row in block.rows if np.count_nonzero(sheet.kinds[row, block.columns]) > 1), None
    )
    if header_row is None or header_row == block.rows[-1]:
        return None
    headers = [sheet.at(header_row, column) for column in block.columns]
    if role := _table_role([ref.text for ref in headers if ref.text and not schema.is_note(ref.text)]):
        return role
    rows = np.arange(header_row + 1, block.rows.stop)
    if len(rows) < 2 or len(headers) < 3 or not _is_matrix(headers[1:], rows):
        return None
    above = [sheet.text(row, block.columns[0]) for row in range(header_row, header_row - 3, -1)]
    for title in (*above, *names_of(grid)):
        for role, ways in _MATRIX_WORDS.items():
            if words.word_set(ways).intersection(words.words(title)):
                return role
    lines = [{ref.text for ref in headers[1:]}, {sheet.text(row, block.columns[0]) for row in rows.tolist()}]
    is_of_places = all(known.keys_for(line, ["From", "To"]) for line in lines)
    return "Lanes: Unit cost" if is_of_places else None


def _table_role(headers: Sequence[str]) -> str | None:
    """The one table that has the most of these headers, with a key and a value among them."""
    counts = {}
    for table in schema.TABLES:
        columns = {column for header in headers if (column := table.find(header))}
        if not columns.isdisjoint(table.keys) and not columns.isdisjoint(table.values):
            counts[table] = len(columns)
    best = [table for table, count in counts.items() if count == max(counts.values())]
    best = [table for table in best if table.required] or best
    if len(best) != 1 or (counts[best[0]] < 4 and 2 * counts[best[0]] <= len(headers)):
        return None
    is_export = best[0] is schema.SHIPMENTS and counts[best[0]] < len(headers)
    return f"{best[0].name}; {IGNORE_OTHERS}" if is_export else best[0].name


def _is_matrix(headers: Sequence[CellRef], rows: Ints) -> bool:
    """Whether adjoining columns hold only numbers and marks."""
    sheet, columns = headers[0].sheet, [header.column for header in headers]
    kinds = sheet.kinds[block_index(rows, columns)]
    is_adjoining = columns[-1] - columns[0] == len(columns) - 1
    return is_adjoining and NUMBER in kinds and bool(np.isin(kinds, (BLANK, NUMBER, MARK)).all())


def matrix_role(table: TableSchema, headers: Sequence[CellRef], rows: Ints) -> str | None:
    """The role of some unknown columns of a table, if they look like a matrix of its usual column."""
    if table not in _USUAL_COLUMN or not len(rows):
        return None
    if any(likely_name(header.text, [column.header for column in table.values], 0.7) for header in headers):
        return None
    starts_with_labels = not _is_matrix(headers[:1], rows)
    values = headers[1:] if starts_with_labels else headers
    return role_name(table, _USUAL_COLUMN[table]) if len(values) > 1 and _is_matrix(values, rows) else None
