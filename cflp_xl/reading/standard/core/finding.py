"""Finds the tables: those that the planner has mapped, then Excel Tables and sheets by their names."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from cflp_xl.cells.grid import Area, Grid
from cflp_xl.model.network import schema
from cflp_xl.model.network.schema import TableSchema
from cflp_xl.reading.lines import IGNORE
from cflp_xl.reading.standard.core.mappings import Mapping, range_text, whole
from cflp_xl.reading.standard.core.state import State, how_to_map
from cflp_xl.reading.standard.layout import excel_tables, names_of


class Found(NamedTuple):
    """A range that holds rows of `table` under a header row. `mapping` is None if its name says so."""

    table: TableSchema
    area: Area
    mapping: Mapping | None = None


def find_tables(state: State) -> list[Found]:
    """All the ranges that are read as tables. Only mappings may give one table several."""
    mapped = [
        Found(mapping.role.table, _grown(mapping.area, state), mapping)
        for mapping in state.mappings
        if mapping.role and mapping.role.table and mapping.role.column is None
    ]
    overruled = [found.area for found in mapped]
    overruled += [_grown(mapping.area, state) for mapping in state.mappings if mapping.ignores]
    by_table: dict[TableSchema, list[tuple[str, Found]]] = defaultdict(list)
    for name, found in _named_tables(state):
        if not any(area.holds(found.area) for area in overruled):
            by_table[found.table].append((name, found))
    return [_choose(rivals, state) for rivals in by_table.values()] + mapped


def table_of_sheet(grid: Grid) -> TableSchema | None:
    """The table that a sheet's or a file's name stands for. Our own results stand for none."""
    tables = [] if grid.is_result else [schema.find_table(name) for name in names_of(grid)]
    return next(filter(None, tables), None)


def _grown(area: Area, state: State) -> Area:
    """A range that begins and ends across as an Excel Table does follows that Table as it grows."""
    for table in excel_tables(state.source).values():
        if table._replace(bottom=area.bottom) == area and area.bottom > area.top:
            return table
    return area


def _named_tables(state: State) -> Iterator[tuple[str, Found]]:
    """Each Excel Table and sheet that has the name of a standard table, with that name."""
    on_sheets: dict[str, list[Area]] = defaultdict(list)
    with_named_table = set()
    for name, area in excel_tables(state.source).items():
        if area.sheet in state.grids and not state.grids[area.sheet].is_result:
            on_sheets[area.sheet].append(area)
            if table := schema.find_table(name):
                with_named_table.add(area.sheet)
                yield name, Found(table, area)
    for grid in state.source.grids:
        table = table_of_sheet(grid)
        if table and grid.sheet not in with_named_table:
            areas = on_sheets[grid.sheet]  # A lone Table, such as Table1, says where the sheet's table is.
            yield names_of(grid)[-1], Found(table, areas[0] if len(areas) == 1 else whole(grid.sheet))


def _choose(rivals: list[tuple[str, Found]], state: State) -> Found:
    """One of the ranges whose names mean the same table. A copy such as "Lanes (2)" gives way."""
    rivals = sorted(rivals, key=lambda rival: (_is_copy(rival[0]), rival[0].title() != rival[1].table.name))
    first_name, first = rivals[0]
    for name, other in rivals[1:]:
        table, ranges = first.table.name, f"{range_text(first.area)} and {range_text(other.area)}"
        cure = (
            f"To leave out the second, {how_to_map(other.area, IGNORE)}. To add its rows, use it as "
            f'"{table}".'
        )
        if _is_copy(name) and not _is_copy(first_name):
            state.faults.warn(f"Of {ranges}, only the first is read as {table}. {cure}")
        else:
            state.faults.add(f"Both {ranges} are called as the table {table} is. {cure}")
    return first


def _is_copy(name: str) -> bool:
    return name.rstrip().endswith((")", "]"))
