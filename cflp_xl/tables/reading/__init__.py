"""From cells to a Dataset."""

from math import inf

from cflp_xl.model import InputError, Problem, Rules
from cflp_xl.tables.dataset import Coordinates, Dataset
from cflp_xl.tables.grid import Grid, Source
from cflp_xl.tables.reading.options import ReadOptions

import numpy as np

__all__ = ["ReadOptions", "read_open", "read_ranges", "read_tables"]


def _number(cell, blank=None):
    if cell in (None, "", "unlimited") and blank is not None:
        return blank
    if not isinstance(cell, int | float):
        raise InputError(f"{cell!r} is not a number.")
    return cell


def read_tables(source: Source, options: ReadOptions = ReadOptions()) -> Dataset:
    """The sheets that `reports.inputs` lays out."""
    sheets = {grid.sheet: [list(row) for row in grid.rows] for grid in source.grids}
    rows = [row for row in sheets["Inputs"] if any(cell is not None for cell in row)]
    head, *rows = rows[[row[0] for row in rows].index("Site") :]
    head = [cell for cell in head if cell is not None]
    rows = [(row + [None] * len(head))[: len(head)] for row in rows]
    left = next(at for at, cell in enumerate(rows[0]) if at and cell is not None)
    lines = {r[0]: r[left:] for r in rows if r[0] in ("Demand", "Latitude", "Longitude", "Shortage cost")}
    rows = rows[len(lines) :]
    column = {head[at]: [row[at] for row in rows] for at in range(left)}
    given = {row[0]: row[1] for row in sheets.get("Settings", []) if len(row) > 1}
    status = column["Status"]
    rules = Rules(
        must_open=[i for i, word in enumerate(status) if word == "must open"],
        must_close=[i for i, word in enumerate(status) if word == "closed"],
        min_sites=given.get("Min sites"),
        max_sites=given.get("Max sites"),
        single_source=given.get("Single sourcing") == "yes",
    )
    problem = Problem(
        [[_number(cell, inf) for cell in row[left:]] for row in rows],
        [_number(cell, inf) for cell in column["Capacity"]],
        [_number(cell) for cell in lines["Demand"]],
        [_number(cell) for cell in column["Fixed cost"]],
        sites=column["Site"],
        customers=head[left:],
        rules=rules,
    )
    places = None
    if "Latitude" in lines:
        ends = (np.array([table["Longitude"], table["Latitude"]]).T for table in (column, lines))
        places = Coordinates(*ends, geographic=True)
    today = tuple(i for i, word in enumerate(column["Open today"]) if word) or None
    return Dataset(problem, (), given.get("Method", "auto"), given.get("Time limit", 10.0), places, today)


def read_ranges(
    costs: Grid, capacities: Grid, demands: Grid, fixed_costs: Grid, options: Grid | None = None
) -> Dataset:
    """The arguments of a formula."""
    vectors = ([_number(c) for row in grid.rows for c in row] for grid in (capacities, demands, fixed_costs))
    return Dataset(Problem([[_number(cell, inf) for cell in row] for row in costs.rows], *vectors))


def read_open(grid: Grid, problem: Problem) -> tuple[int, ...]:
    """The sites that the `open` argument of CFLP_TRANSPORT marks."""
    return tuple(i for i, cell in enumerate(cell for row in grid.rows for cell in row) if cell)
