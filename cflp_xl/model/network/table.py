"""One validated standard table, whose rows know the cells that they came from."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeAlias

import numpy as np

from cflp_xl.model.arrays import Bools, Ints
from cflp_xl.model.errors import InputError
from cflp_xl.model.network.cell_values import as_text, parse_column
from cflp_xl.model.network.faults import Faults, likely_match
from cflp_xl.model.network.schema import SCENARIOS, SETTINGS, Column, Kind, TableSchema, is_note
from cflp_xl.model.wording import counted, join_names

# From a row, counted from 0, and a standard header, to a name such as "Lanes!D7". It is also asked about
# columns that the planner left out, and then names the row.
CellNamer: TypeAlias = Callable[[int, str], str]

_MOST_CELLS_NAMED = 4


@dataclass(frozen=True)
class SourceColumns:
    """Cells as a reader found them: a list for each standard header, and where each cell is.

    `faults` are those that the reader found in Scenarios, which must not stop a plain solve.
    """

    columns: Mapping[str, Sequence[Any]]
    cell_name: CellNamer
    faults: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False, repr=False)
class Table:
    """A standard table as the planner wrote it, with its groups and blanks not yet expanded.

    `table["Capacity"]` is a read-only array with an entry for each row. A blank is NaN in a column of
    numbers, and "" in any other. Iterating gives a dict of the filled cells of each row.
    """

    schema: TableSchema
    columns: Mapping[str, np.ndarray]  # Only those in which some row is filled.
    length: int
    cell: CellNamer
    faults: tuple[str, ...] = ()  # Only of Scenarios. They are raised when the scenarios are asked for.

    def __len__(self) -> int:
        return self.length

    def __getitem__(self, header: str) -> Any:
        column = self.schema[header]
        if column.header in self.columns:
            return self.columns[column.header]
        if column.kind is Kind.NUMBER:
            return np.full(self.length, np.nan)
        return np.full(self.length, "", object)

    def __iter__(self) -> Iterator[dict[str, Any]]:
        lists = {header: values.tolist() for header, values in self.columns.items()}
        filled = {header: self.filled(header) for header in lists}
        for row in range(self.length):
            yield {header: values[row] for header, values in lists.items() if filled[header][row]}

    def __repr__(self) -> str:
        return f"Table({self.schema.name}, {self.length} rows)"

    def filled(self, *headers: str) -> Bools:
        """Which rows fill any of these columns."""
        rows = np.zeros(self.length, bool)
        for header in headers:
            if self.schema[header].header in self.columns:
                rows |= _is_filled(self[header])
        return rows

    def first_cells(self, rows: Bools, header: str) -> str:
        """Name the cells of these rows in one column, for a message. Of many, only the first is named."""
        numbers = np.flatnonzero(rows).tolist()
        if len(numbers) > _MOST_CELLS_NAMED:
            return f"{self.cell(numbers[0], header)} and {counted(len(numbers) - 1, 'more row')}"
        return join_names(self.cell(row, header) for row in numbers)

    def only(self, rows: Ints) -> "Table":
        """A table of these rows, which still name the cells that they came from."""
        columns = {header: values[rows] for header, values in self.columns.items()}
        return _table_of(
            self.schema, columns, len(rows), lambda row, header: self.cell(int(rows[row]), header)
        )

    def with_rows(self, rows: Iterable[Mapping[str, Any]], source: str) -> "Table":
        """A copy with more rows at the end. Messages call any of their cells `source`."""
        faults = Faults()
        cells = SourceColumns(_columns_of(list(rows), self.schema), lambda row, header: source)
        added = make_table(self.schema, cells, faults)
        faults.raise_any()
        columns = {
            header: np.append(self[header], added[header]) for header in {**self.columns, **added.columns}
        }

        def cell(row: int, header: str) -> str:
            return self.cell(row, header) if row < self.length else source

        return _table_of(self.schema, columns, self.length + added.length, cell)

    def with_column(self, header: str, values: np.ndarray) -> "Table":
        """A copy with one column replaced by values that are already valid."""
        columns = {**self.columns, self.schema[header].header: np.array(values)}
        return _table_of(self.schema, columns, self.length, self.cell)


def make_table(schema: TableSchema, given: Any, faults: Faults) -> Table:
    """Validate a list of dicts, a dict of columns, a DataFrame or a reader's cells, without blank rows."""
    if isinstance(given, Table):
        return given
    if not isinstance(given, SourceColumns):
        given = SourceColumns(_columns_of(given, schema), partial(_python_cell_name, schema))
    length = max(map(len, given.columns.values()), default=0)
    columns: dict[str, np.ndarray] = {}
    for header, cells in given.columns.items():
        column = _recognise(schema, header, faults)
        if column is None:
            continue
        if len(cells) != length:
            raise InputError(
                f"The columns of {schema.name} differ in length. Give each a value for every row."
            )
        values = parse_column(column, cells, partial(_cell_of, given.cell_name, column), faults)
        if column.header in columns:  # Rows given as dicts may spell one header in two ways.
            earlier = columns[column.header]
            if (_is_filled(earlier) & _is_filled(values)).any():
                faults.add(f"{schema.name} has two columns for {column.header}. Remove one of them.")
            values = np.where(_is_filled(earlier), earlier, values)
        columns[column.header] = values
    table = _table_of(schema, columns, length, given.cell_name)
    table = table.only(np.flatnonzero(table.filled(*table.columns)))
    for column in schema.columns:
        if column.required:
            for row in np.flatnonzero(~table.filled(column.header)).tolist():
                faults.add(
                    f"{table.cell(row, column.header)} needs a value for {column.header}. Type one, or "
                    "delete the row.",
                    sort=column,
                )
    return table


def make_scenarios_table(given: Any) -> Table:
    """Validate the table Scenarios. It keeps its faults, since only the what-ifs that need it are stopped."""
    if isinstance(given, Table):
        return given
    faults = Faults(list(given.faults) if isinstance(given, SourceColumns) else [])
    return replace(make_table(SCENARIOS, given, faults), faults=tuple(faults.messages))


def table_of_valid_columns(schema: TableSchema, columns: Mapping[str, np.ndarray], length: int) -> Table:
    """A table of arrays that are already as `Table` holds them. It saves checking millions of cells."""
    return _table_of(schema, columns, length, partial(_python_cell_name, schema))


def _cell_of(cell_name: CellNamer, column: Column, row: int) -> str:
    return cell_name(row, column.header)


def _python_cell_name(schema: TableSchema, row: int, header: str) -> str:
    if schema is SETTINGS:
        return f"The setting {header}"
    return f"{schema.name} row {row + 1} ({header})"


def _is_filled(values: np.ndarray) -> Bools:
    return values != "" if values.dtype == object else ~np.isnan(values)


def _table_of(schema: TableSchema, columns: Mapping[str, np.ndarray], length: int, cell: CellNamer) -> Table:
    """A table of the columns that hold anything, made read-only and put in the schema's order."""
    kept = {}
    for column in schema.columns:
        values = columns.get(column.header)
        if values is not None and _is_filled(values).any():
            values.flags.writeable = False
            kept[column.header] = values
    return Table(schema, kept, length, cell)


def _recognise(schema: TableSchema, header: str, faults: Faults) -> Column | None:
    """The column that a header means. An unknown header is a fault, unless it is a note."""
    column = schema.find(header)
    if column is None and not is_note(header):
        noun = "setting" if schema is SETTINGS else "column"
        faults.add(f'{schema.name} has no {noun} "{header}". {advice_on_header(schema, header)}')
    return column


def advice_on_header(schema: TableSchema, header: str) -> str:
    """What to do about a header, or the name of a setting, that the schema does not have."""
    headers = [column.header for column in schema.columns]
    by_synonym = {
        way: column.header for column in schema.columns for way in (column.header, *column.synonyms)
    }
    match = likely_match(header, headers) or by_synonym.get(likely_match(header, by_synonym) or "")
    rename = (
        f"Did you mean {match}?" if match else f"Rename it to one of {join_names(headers, len(headers))}."
    )
    return f'{rename} If it is only a remark, begin its name with "Note".'


def _columns_of(given: Any, schema: TableSchema) -> dict[str, list[Any]]:
    """A list of cells for each header, from any of the forms that Python callers may give."""
    if given is None:
        return {}
    if hasattr(given, "reset_index"):  # A pandas DataFrame, in which a named index is a column too.
        given = (given.reset_index() if any(given.index.names) else given).to_dict("list")
    elif hasattr(given, "to_dicts"):  # A Polars DataFrame.
        given = given.to_dicts()
    if isinstance(given, Mapping):
        if all(isinstance(cells, Iterable) and not isinstance(cells, str) for cells in given.values()):
            return {as_text(header): list(cells) for header, cells in given.items()}
    elif isinstance(given, Iterable) and not isinstance(given, str):
        rows = list(given)
        if all(isinstance(row, Mapping) for row in rows):
            headers = dict.fromkeys(header for row in rows for header in row)
            return {as_text(header): [row.get(header) for row in rows] for header in headers}
        if len(schema.keys) == 1 or not any(isinstance(row, Mapping | list | tuple) for row in rows):
            return {schema.keys[0].header: rows}  # A plain list of names.
    raise InputError(f"{schema.argument} must be a list of dicts, a dict of columns or a DataFrame.")
