"""Reads a mapped column or matrix: each of its cells makes a row, whose keys are that cell's labels.

The range may hold just the values, or their labels too.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cflp_xl.cells.address import LAST_ROW
from cflp_xl.model.arrays import Ints
from cflp_xl.model.network import schema
from cflp_xl.model.network.schema import Column, Kind, TableSchema
from cflp_xl.reading.standard.core.mappings import Mapping, range_text
from cflp_xl.reading.standard.core.parts import LISTS, Cells, Constant, Part, constants_of
from cflp_xl.reading.standard.core.roles import ALL_TABLES, role_name
from cflp_xl.reading.standard.core.rows import TOTAL, ends_with_sums
from cflp_xl.reading.standard.core.state import State
from cflp_xl.reading.standard.mapping.doubts import warn_of_blanks_in_production
from cflp_xl.reading.standard.mapping.extent import value_lines
from cflp_xl.reading.standard.mapping.labels import KnownNames, LabelError, Labels, find_labels
from cflp_xl.reading.tables import numbers
from cflp_xl.reading.tables.sheet import BLANK, MARK, NUMBER, TEXT, CellRef, Sheet, block_index

# In these columns, a mark such as x says that there is no such lane, process or demand.
_CLOSES_A_LANE = [schema.LANES[header] for header in ("Unit cost", "Rate", "Distance", "Cost per load")]
_MEANS_NONE = [schema.PRODUCTION["Unit cost"], schema.DEMAND["Demand"], schema.BILL_OF_MATERIALS["Quantity"]]


def read_ranges(known: KnownNames, state: State) -> list[Part]:
    """The parts of all the mapped columns and matrices that no table has read as a column of its own.

    They are read in the schema's order, so that the names in Demand can tell which way round Lanes is.
    """
    ranges = [
        _Range(mapping, mapping.role.table, mapping.role.column, state)
        for mapping in state.mappings
        if mapping.role and mapping.role.table and mapping.role.column and not mapping.is_used
    ]
    parts: list[Part] = []
    for table in ALL_TABLES:
        of_table = [each for each in ranges if each.table is table]
        keys = [each for each in of_table if each.holds_keys]
        read = [each.read(known, keys) for each in of_table if not each.holds_keys]
        for each in keys:
            read.append(each.read_as_list())
        joined = _joined([part for part in read if part is not None])
        if table is schema.PRODUCTION:
            warn_of_blanks_in_production(joined, state)
        for part in joined:
            parts += _without_blanks(part)
            known.add(part)
    return [part for part in parts if len(part)]


class _Range:
    """A mapped range, split into its values and any labels that it includes."""

    def __init__(self, mapping: Mapping, table: TableSchema, column: Column, state: State) -> None:
        self.mapping, self.table, self.column, self.state = mapping, table, column, state
        self.sheet = state.sheet(mapping.area.sheet)
        rows, columns = self.sheet.inside(mapping.area)
        filled = self.sheet.kinds[block_index(rows, columns)] != BLANK
        self.rows: Ints = np.array(rows, int)[filled.any(axis=1)]
        self.columns: Ints = np.array(columns, int)[filled.any(axis=0)]
        self.holds_keys = bool(mapping.role and mapping.role.gives_keys)
        self.sheet.use(self.rows, self.columns)
        mapping.is_used = True
        self.labels_others = False

    def read(self, known: KnownNames, keys: Sequence["_Range"]) -> Part | None:
        """A row for each cell of the values. `keys` are the ranges that are mapped to keys of the table."""
        mapping, name = self.mapping, role_name(self.table, self.column.header)
        assert mapping.role is not None
        rows, columns = self._values()
        if not len(rows) or not len(columns):
            self.state.show(mapping.area, f"{name}: no values", mapping, doubtful=True)
            self.state.faults.add(f"{mapping.source} is for {range_text(mapping.area)}, which has no values.")
            return None
        try:
            down, across = find_labels(
                self.sheet, rows, columns, mapping, known, self._given(keys, rows, columns)
            )
        except LabelError as error:
            self.state.show(mapping.area, f"{name}: check its labels", mapping, doubtful=True)
            self.state.faults.add(str(error))
            return None
        for warning in (*down.warnings, *across.warnings):
            self.state.faults.warn(warning)
        rows = self._without_total(self.sheet, rows, columns, down)
        columns = self._without_total(self.sheet.turned, columns, rows, across)
        by = " x ".join(", ".join(labels.lines) for labels in (down, across) if labels.lines)
        constants = "".join(f", {header} {value}" for header, value in mapping.role.constants.items())
        self._show(f"{name}, {f'by {by}' if by else 'for all'}{constants}", rows, columns, down, across)
        return self._part(rows, columns, down, across)

    def _values(self) -> tuple[Ints, Ints]:
        """The rows and columns of the values. Text in a whole column, such as C:C, begins with a header."""
        rows, columns = value_lines(self.sheet, self.rows, self.columns, self.table, self.column)
        is_whole_column = self.mapping.area.bottom == LAST_ROW
        is_text = self.column.kind is not Kind.NUMBER
        is_header_of_numbers = (
            len(rows) > 1
            and len(columns) == 1
            and self.sheet.kind(int(rows[0]), int(columns[0])) == TEXT
            and (self.sheet.kinds[rows[1:], columns[0]] == NUMBER).all()
        )
        if is_text and (is_whole_column or is_header_of_numbers) and len(rows) == len(self.rows):
            rows = rows[1:]
        return self._without_ignored(rows, columns)

    def _without_ignored(self, rows: Ints, columns: Ints) -> tuple[Ints, Ints]:
        """Leave out the rows and columns that are ignored. To ignore a sheet spares its mapped ranges."""
        for other in self.state.mappings_on(self.sheet.name):
            if not other.ignores or other.area.holds(self.mapping.area):
                continue
            ignored_rows, ignored_columns = self.sheet.inside(other.area)
            in_rows, in_columns = np.isin(rows, ignored_rows), np.isin(columns, ignored_columns)
            if in_columns.all():
                rows = rows[~in_rows]
            elif in_rows.all():
                columns = columns[~in_columns]
            elif in_rows.any() and in_columns.any():
                self.state.faults.add(
                    f"{other.source} ignores only a part of {range_text(self.mapping.area)}. Give the range "
                    "of whole rows or whole columns of it."
                )
        return rows, columns

    def _given(self, keys: Sequence["_Range"], rows: Ints, columns: Ints) -> dict[str, dict[str, int]]:
        """The lines of labels that are ranges mapped to keys, for "rows" and for "columns"."""
        given: dict[str, dict[str, int]] = {"rows": {}, "columns": {}}
        for key in keys:
            if key.sheet is not self.sheet:
                continue
            if len(key.columns) == 1 and np.isin(rows, key.rows).any() and key.columns[0] not in columns:
                if _is_of_another_block(self.sheet, rows, columns, int(key.columns[0])):
                    continue
                given["rows"][key.column.header] = int(key.columns[0])
            elif len(key.rows) == 1 and np.isin(columns, key.columns).any():
                if _is_of_another_block(self.sheet.turned, columns, rows, int(key.rows[0])):
                    continue
                given["columns"][key.column.header] = int(key.rows[0])
            else:
                continue
            key.labels_others = True
        return given

    def _without_total(self, view: Sheet, rows: Ints, columns: Ints, labels: Labels) -> Ints:
        last = int(rows[-1])
        is_labelled = any(TOTAL.fullmatch(view.text(last, line)) for line in labels.lines.values())
        if is_labelled and len(rows) > 1 and ends_with_sums(view.values[block_index(rows, columns)]):
            self.state.note(f"{view.address([last], columns.tolist())} holds totals, and is not read.")
            return rows[:-1]
        return rows

    def _show(self, read_as: str, rows: Ints, columns: Ints, down: Labels, across: Labels) -> None:
        """Show the range with the labels that touch it, by which it is found again if it moves."""
        area, sheet = self.mapping.area, self.sheet
        above, before = int(rows[0]) - 1, int(columns[0]) - 1
        is_headed = above in across.lines.values() or len(columns) == 1
        if is_headed and sheet.kind(above, before + 1) == TEXT:
            area = area._replace(top=min(area.top, int(sheet.rows[above])))
        if before in down.lines.values() and sheet.kind(above + 1, before) == TEXT:
            area = area._replace(left=min(area.left, int(sheet.columns[before])))
        self.state.show(area, read_as, self.mapping)
        self.state.note(f"{range_text(self.mapping.area)} is read as {read_as}.")
        sheet.use(rows, list(down.lines.values()))
        sheet.use(list(across.lines.values()), columns)

    def _title(self, rows: Ints, columns: Ints) -> CellRef | None:
        """The cell that says what the values are, and so may state their unit."""
        top, left = int(rows[0]), int(columns[0])
        if len(columns) == 1:
            steps = [(-1, 0), (0, -1)] if len(rows) == 1 else [(-1, 0)]
        else:
            steps = [(0, -1)] if len(rows) == 1 else [(-2, -1), (-2, 0), (-1, -1), (-3, -1)]
        titles = [ref for step in steps if (ref := self.sheet.at(top, left).moved(*step)).kind == TEXT]
        return next((ref for ref in titles if "(" in ref.text), titles[0] if titles else None)

    def _part(self, rows: Ints, columns: Ints, down: Labels, across: Labels) -> Part:
        sheet, title = self.sheet, self._title(rows, columns)
        if self.table is schema.PRODUCTION:
            rows = self._with_blank_rows(rows, columns, down)
        each_row, each_column = np.repeat(rows, len(columns)), np.tile(columns, len(rows))
        cells = {
            key: Cells(sheet, each_row, np.full_like(each_row, line)) for key, line in down.lines.items()
        }
        cells |= {
            key: Cells(sheet, np.full_like(each_row, line), each_column) for key, line in across.lines.items()
        }
        cells[self.column.header] = Cells(sheet, each_row, each_column, title, self.mapping.times)
        part = Part(self.table, cells, constants_of(self.mapping), self.mapping)
        if part.role.sign:
            cells[self.column.header] = cells[self.column.header]._replace(without_sign=True)
            is_number = sheet.kinds[each_row, each_column] == NUMBER
            return part.only(~is_number | (part.role.sign * sheet.values[each_row, each_column] > 0))
        return part

    def _with_blank_rows(self, rows: Ints, columns: Ints, down: Labels) -> Ints:
        """The rows, with those of the same list that have labels but no value, which may need a warning."""
        inside, lines = self.sheet.inside(self.mapping.area)[0], list(down.lines.values())

        def lacks_values(row: int) -> bool:
            if row not in inside or not lines:
                return False
            return bool(self.sheet.kinds[row, lines].all() and not self.sheet.kinds[row, columns].any())

        first, last = int(rows[0]), int(rows[-1])
        while lacks_values(first - 1) and self.sheet.kinds[: first - 1, columns].any():
            first -= 1
        while lacks_values(last + 1):
            last += 1
        return np.union1d(rows, np.array(list(filter(lacks_values, range(first, last + 1))), int))

    def read_as_list(self) -> Part | None:
        """A row for each name in a range of keys, as for "Facilities: Facility" or "Lanes: From; Rate=2".

        A range that labels another is no such list, unless it is of a table that lists names.
        """
        mapping, sheet, constants = self.mapping, self.sheet, constants_of(self.mapping)
        has_values = any(self.table[header] in self.table.values for header in constants)
        is_line = 1 in (len(self.rows), len(self.columns))
        is_list = is_line and (has_values or self.table in (*LISTS, schema.PRODUCTION))
        self.state.show(mapping.area, role_name(self.table, self.column.header), mapping)
        if self.labels_others and not (is_list and (has_values or self.table in LISTS)):
            return None
        if not is_list:
            self.state.faults.add(
                f"{mapping.source} gives the {self.column.header} of no values. Map the values beside it "
                f'too, or use the whole table as "{self.table.name}".'
            )
            return None
        rows, columns = self._values()
        each_row, each_column = np.repeat(rows, len(columns)), np.tile(columns, len(rows))
        names = Cells(sheet, each_row, each_column)
        return Part(self.table, {self.column.header: names}, constants, mapping).only(names.first_of_each())


def _is_of_another_block(view: Sheet, rows: Ints, columns: Ints, line: int) -> bool:
    """Whether a gap parts a column of names from some values that have names of their own beside them."""
    first = int(columns[0])
    between = range(min(line, int(columns[-1])) + 1, max(line, first))
    has_gap = any(not view.kinds[rows, column].any() for column in between)
    return has_gap and first > 0 and bool((view.kinds[rows, first - 1] == TEXT).all())


def _joined(parts: Sequence[Part]) -> list[Part]:
    """Make one part of those that have the same cells as their keys, since a row may need all its values."""
    joined: list[Part] = []
    for part in parts:
        for earlier in joined:
            shared = earlier.columns.keys() & part.columns.keys()
            same_constants = {h: c.value for h, c in part.constants.items()} == {
                h: c.value for h, c in earlier.constants.items()
            }
            same_keys = earlier.key_headers == part.key_headers == shared
            if (
                shared
                and not (earlier.role.adds or part.role.adds)
                and earlier.role.leads_to == part.role.leads_to
                and same_keys
                and same_constants
                and all(earlier.columns[h].same_as(part.columns[h]) for h in shared)
            ):
                earlier.columns |= part.columns
                break
        else:
            joined.append(part)
    return joined


def _without_blanks(part: Part) -> list[Part]:
    """Leave out the rows that have no value, and turn each x among the costs of lanes into a closed lane."""
    values = {h: cells for h, cells in part.columns.items() if h not in part.key_headers}
    if not values:
        return [part]
    has_value, is_barred = np.zeros(len(part), bool), np.zeros(len(part), bool)
    for header, cells in values.items():
        kinds = cells.sheet.kinds[cells.rows, cells.columns]
        has_value |= kinds != BLANK
        if part.table[header] in (*_CLOSES_A_LANE, *_MEANS_NONE):
            for row in np.flatnonzero(kinds == MARK).tolist():
                text = cells.ref(row).text.casefold()
                is_barred[row] |= text in numbers.BARRED or part.table is schema.LANES
    parts = [part.only((has_value | (part.table in LISTS)) & ~is_barred)]
    if part.table is schema.LANES and is_barred.any():
        barred = part.only(is_barred)
        keys = {header: barred.columns[header] for header in part.key_headers}
        constants = {h: c for h, c in part.constants.items() if part.table[h] in part.table.keys}
        mark = next(iter(values.values())).ref(int(is_barred.argmax()))
        closed = Constant("closed", f"a mark such as that in {mark.address}")
        parts.append(replace(part, columns=keys, constants=constants | {"Status": closed}))
    return parts
