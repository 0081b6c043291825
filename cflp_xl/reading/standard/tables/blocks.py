"""Reads a table's header row: which standard column each column is, and which rows hold data."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from cflp_xl.cells.grid import Area
from cflp_xl.model.arrays import Bools, Ints
from cflp_xl.model.network import schema
from cflp_xl.model.network.faults import likely_match
from cflp_xl.model.network.schema import Column, TableSchema
from cflp_xl.model.wording import counted, join_names
from cflp_xl.reading.lines import IGNORE
from cflp_xl.reading.standard.core.finding import Found
from cflp_xl.reading.standard.core.mappings import Mapping, range_text
from cflp_xl.reading.standard.core.parts import LISTS, Cells, Part, constants_of
from cflp_xl.reading.standard.core.roles import IGNORE_OTHERS, role_name
from cflp_xl.reading.standard.core.rows import check_line_lengths, without_closing_rows
from cflp_xl.reading.standard.core.state import State, how_to_map
from cflp_xl.reading.standard.mapping.suggestions import matrix_role
from cflp_xl.reading.tables.sheet import BLANK, NUMBER, CellRef, Sheet, block_index

_MOST_ROWS_ABOVE = 40
_NO_HEADER = re.compile(r"|Unnamed: \d+|#|No\.?|Row|index", re.IGNORECASE)


def read_block(found: Found, state: State) -> Part | None:
    """The rows of one table, or None if it has none of its own."""
    sheet = state.sheet(found.area.sheet)
    rows, columns = sheet.inside(found.area)
    filled = sheet.kinds[block_index(rows, columns)] != BLANK
    filled_rows = np.array(rows, int)[filled.any(axis=1)]
    columns = np.array(columns, int)[filled.any(axis=0)].tolist()
    header_row = _header_row(found.table, sheet, filled_rows[:_MOST_ROWS_ABOVE].tolist(), columns)
    if header_row is None:
        state.show(found.area, f"{found.table.name}: empty", found.mapping)
        return None
    return _Block(found, state, header_row, filled_rows[filled_rows > header_row], columns).part()


def _header_row(table: TableSchema, sheet: Sheet, rows: Sequence[int], columns: Sequence[int]) -> int | None:
    """The first row that has the most standard headers. Titles and lines of help may stand above it.

    If no row has any, it is the first that is about as wide as the widest. None if there is only a title.
    """
    texts = {row: [text for column in columns if (text := sheet.text(row, column))] for row in rows}
    for row in rows[:3]:
        is_title = len(texts[row]) == 1 and schema.find_table(texts[row][0]) is table
        if is_title and table.find(texts[row][0]) not in table.keys:
            del texts[row]
    known = {row: len({column for text in own if (column := table.find(text))}) for row, own in texts.items()}
    if any(known.values()):
        return max(texts, key=lambda row: (known[row], len(texts[row]) > 1))
    widest = max(map(len, texts.values()), default=0)
    if len(texts) < 2 and widest < 2:
        return None
    return next(row for row, own in texts.items() if len(own) >= max(widest - 1, min(widest, 2)))


class _Block:
    """A header row with the rows under it. Parts of it may be mapped to other roles."""

    def __init__(self, found: Found, state: State, header_row: int, rows: Ints, columns: list[int]) -> None:
        self.found, self.table, self.state = found, found.table, state
        self.faults = state.scenario_faults if found.table is schema.SCENARIOS else state.faults
        self.sheet = sheet = state.sheet(found.area.sheet)
        self.header_row, self.rows = header_row, rows
        self.columns = [
            column for column in columns if sheet.kind(header_row, column) or sheet.kinds[rows, column].any()
        ]
        area = sheet.area([header_row, *rows[-1:].tolist()], self.columns)
        self.mappings = [
            mapping
            for mapping in state.mappings_on(sheet.name)
            if mapping is not found.mapping
            and mapping.area.meets(area)
            and not (mapping.ignores and found.mapping and mapping.area.holds(found.area))
        ]
        self.role = found.mapping.role if found.mapping else None

    def part(self) -> Part | None:
        """Match the headers to the schema, report those that do not fit, and show all on the Reading."""
        taken = {column: mapping for column in self.columns if (mapping := self._mapping_of(column))}
        own = [column for column in self.columns if column not in taken or self._renames(taken[column])]
        self._drop_mapped_rows(own, [each for column in self.columns for each in self._mappings_of(column)])
        meanings = {column: self._meaning(column, taken.get(column)) for column in own}
        known = {column: meaning for column, meaning in meanings.items() if meaning}
        feeds_others = any(m.role and m.role.column and not self._renames(m) for m in taken.values())
        has_values = any(meaning in self.table.values for meaning in known.values())
        if feeds_others and not has_values and not (self.table in LISTS and known):
            return None  # What is left are the labels of a matrix. As rows they would say "free".
        self.rows = without_closing_rows(self.table, self.sheet, self.rows, known, self.state)
        self.state.show(
            self.found.area, f"{self.table.name}: {counted(len(self.rows), 'row')}", self.found.mapping
        )
        part = Part(self.table, {}, constants_of(self.found.mapping), self.found.mapping)
        for column, meaning in known.items():
            self._add_column(part, self.sheet.at(self.header_row, column), meaning, taken.get(column))
        self._report_others([column for column in own if column not in known], taken)
        for column, mapping in taken.items():
            if mapping.ignores and mapping.area.left == mapping.area.right:
                self.state.show(self._area(column), "ignored", mapping)
        check_line_lengths(self.sheet, self.header_row, self.rows, self.faults)
        self.sheet.use([self.header_row, *self.rows.tolist()], own)
        return part if len(part) else None

    def _area(self, column: int) -> Area:
        return self.sheet.area([self.header_row, *self.rows[-1:].tolist()], [column])

    def _covers(self, mapping: Mapping, rows: Ints) -> Bools:
        true_rows = self.sheet.rows[rows]
        return (true_rows >= mapping.area.top) & (true_rows <= mapping.area.bottom)

    def _mapping_of(self, column: int) -> Mapping | None:
        """The mapping that says what a column is to this table, or that takes it away.

        A column of the table's keys stays, even if its names serve another table too.
        """
        mappings = list(self._mappings_of(column))
        if renaming := [mapping for mapping in mappings if mapping.role and self._renames(mapping)]:
            return next((mapping for mapping in mappings if mapping.ignores), renaming[0])
        if self.table.find(self.sheet.text(self.header_row, column)) in self.table.keys:
            mappings = [each for each in mappings if not self._lends_names(each)]
        return mappings[0] if mappings else None

    def _lends_names(self, mapping: Mapping) -> bool:
        return bool(mapping.role and mapping.role.gives_keys and mapping.role.table is not self.table)

    def _mappings_of(self, column: int) -> Iterator[Mapping]:
        """The mappings that cover a column's header or all its filled cells, the narrowest first."""
        filled = self.rows[self.sheet.kinds[self.rows, column] != BLANK]
        for mapping in sorted(self.mappings, key=lambda mapping: mapping.area.right - mapping.area.left):
            if not mapping.area.left <= self.sheet.columns[column] <= mapping.area.right:
                continue
            has_header = self._covers(mapping, np.array([self.header_row]))[0]
            if has_header or (len(filled) and self._covers(mapping, filled).all()):
                includes_labels = (
                    mapping.role and mapping.role.column and mapping.area.left < mapping.area.right
                )
                meaning = self.table.find(self.sheet.text(self.header_row, column))
                if not (includes_labels and meaning in self.table.keys):
                    yield mapping

    def _renames(self, mapping: Mapping) -> bool:
        """Whether a mapping leaves its column in this table, under another header or with a factor."""
        role = mapping.role
        if role is None:
            return True
        is_one_column = role.column is not None and mapping.area.left == mapping.area.right
        has_clauses = role.constants or role.labels or role.adds or role.sign or role.leads_to
        return is_one_column and role.table is self.table and not has_clauses

    def _drop_mapped_rows(self, own: list[int], of_columns: list[Mapping]) -> None:
        """Leave out the rows that another mapping covers whole, such as a second table further down."""
        for mapping in self.mappings:
            if mapping in of_columns or not own:
                continue
            covered = self._covers(mapping, self.rows)
            inside = np.isin(own, self.sheet.inside(mapping.area)[1])
            filled = self.sheet.kinds[block_index(self.rows[covered], own)] != BLANK
            if not filled[:, inside].any():
                continue
            if mapping.role is None or (mapping.ignores and filled[:, ~inside].any()):
                self.faults.add(
                    f"{mapping.source} is for only a part of a column of {self.table.name}. Give the range "
                    "of a whole column, or of whole rows to ignore."
                )
            elif self._renames(mapping):
                self.faults.add(
                    f"{mapping.source} is for only a part of a column of {self.table.name}. Give the range "
                    "of the whole column, or just its header."
                )
                mapping.is_used = True
            else:
                self.rows = self.rows[~covered]

    def _meaning(self, column: int, mapping: Mapping | None) -> Column | None:
        if mapping and mapping.role:
            return mapping.role.column
        header = self.sheet.text(self.header_row, column)
        return None if schema.is_note(header) else self.table.find(header)

    def _add_column(self, part: Part, header: CellRef, meaning: Column, mapping: Mapping | None) -> None:
        area, name = self._area(header.column), meaning.header
        is_second = name in part.columns or name in part.constants
        self.state.show(area, role_name(self.table, name), mapping, doubtful=is_second)
        times = mapping.times if mapping else None
        if times is None and self.found.mapping and self.found.mapping.times:
            self.faults.add(
                f"{self.found.mapping.source} has a factor for a whole table. Put it in the row of a column."
            )
        cells = Cells.down(header, self.rows, times)
        if mapping:
            mapping.is_used = True
        if not is_second:
            part.columns[name] = cells
            return
        first = part.columns.get(name)
        other = first.header.address if first and first.header else part.constants[name].source
        self.faults.add(
            f'Both {other} and {header.address} ("{header.text}") give the {name} of {self.table.name}. To '
            f"leave out the second, {how_to_map(area, IGNORE)}."
        )

    def _report_others(self, columns: list[int], taken: dict[int, Mapping]) -> None:
        """Show the columns that are not in the schema. Each is a fault unless it is plainly no input."""
        unknown = []
        for column in columns:
            header = self.sheet.at(self.header_row, column)
            if schema.is_note(header.text):
                read_as = "not read: a note"
            elif self._is_row_number(header):
                read_as = "not read: row numbers"
            elif self.role and self.role.ignores_others:
                read_as = "ignored"
            elif header.kind == BLANK and not self.sheet.kinds[self.rows, column].any():
                continue
            else:
                read_as = f"not a column of {self.table.name}"
                unknown.append(header)
            self.state.show(self._area(column), read_as, taken.get(column), doubtful=header in unknown)
        if len(unknown) > 1 and (role := matrix_role(self.table, unknown, self.rows)):
            area = self.sheet.area([self.header_row, self.rows[-1]], [unknown[0].column, unknown[-1].column])
            self.faults.add(
                f"{range_text(area)} has headers that {self.table.name} lacks: "
                f"{join_names((header.text for header in unknown if header.text), 4)}. If it is a matrix, "
                f"{how_to_map(area, role)}. If not, rename these columns or ignore them there."
            )
            self.state.show(area, f"not read: it may be {role}", doubtful=True)
            return
        for header in unknown:
            self.faults.add(self._unknown_column(header), sort=(self.table, "header"))
        if len(unknown) > 2:
            everything = how_to_map(self.found.area, f"{self.table.name}; {IGNORE_OTHERS}")
            self.faults.add(f"To leave out all the unknown columns of {self.sheet.name}, {everything}.")

    def _is_row_number(self, header: CellRef) -> bool:
        """Whether the first column only counts the rows, as the index of a saved DataFrame does."""
        if header.column != self.columns[0] or not _NO_HEADER.fullmatch(header.text) or not len(self.rows):
            return False
        values = self.sheet.values[self.rows, header.column]
        return bool(values[0] in (0, 1) and (np.diff(values) == 1).all())

    def _unknown_column(self, header: CellRef) -> str:
        table, area = self.table, self._area(header.column)
        if header.kind == BLANK:
            first = self.sheet.at(
                int(self.rows[self.sheet.kinds[self.rows, header.column] != BLANK][0]), header.column
            )
            has_spilt = self.sheet.separator == "," and first.kind == NUMBER
            quotes = " If a number has a comma in it, put quotes around it." if has_spilt else ""
            return (
                f'{first.address} holds "{first.text[:40]}", but its column has no header. Type one in '
                f'{header.address}, or "Note" there to leave the column out.{quotes}'
            )
        headers = [column.header for column in table.columns]
        problem = f'{header.address} holds "{header.text}", which is no column of {table.name}.'
        leave_out = f'To leave it out, begin it with "Note" or use it as "{IGNORE}".'
        if match := likely_match(header.text, headers):
            rename = f"If it is the {match}, rename it or {how_to_map(area, role_name(table, match))}."
        else:
            rename = f"Rename it, or {how_to_map(area, role_name(table, 'COLUMN'))}."
            rename += f" The columns are {join_names(headers, 16)}."
        return f"{problem} {rename} {leave_out}"
