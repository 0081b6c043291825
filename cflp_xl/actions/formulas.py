"""The CFLP_ formulas, whichever spreadsheet calls them: ranges in, a table of plain values out."""

import hashlib
import pickle
from collections import OrderedDict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields
from typing import NamedTuple, TypeAlias

from cflp_xl.actions.dispatch import message
from cflp_xl.cells.address import area_name
from cflp_xl.cells.grid import Area, Cell, CellError, Grid
from cflp_xl.cells.page import Value
from cflp_xl.model import InfeasibleError, InputError, NoPlanError, Problem, Solution
from cflp_xl.model.hints import without_hints
from cflp_xl.model.wording import join_names
from cflp_xl.reading.dataset import Dataset
from cflp_xl.reports.plan.optimality import is_rated_exactly

Table: TypeAlias = list[list[Value]]

_LONGEST_TEXT = 255  # Excel turns a whole array into #VALUE! if one of its texts is longer.
_MAX_CACHED_SOLVES, _MAX_CACHED_LANES = 32, 4_000_000


class Argument(NamedTuple):
    """An argument of a formula, as the function wizard describes it."""

    name: str
    help: str
    optional: bool = False


@dataclass(frozen=True)
class Function:
    """A formula as the function wizard describes it. Each help is ASCII, and 255 characters at most."""

    name: str
    help: str
    arguments: tuple[Argument, ...]


_DATA_ARGUMENTS = (
    Argument(
        "costs", "Cost per unit from each site to each customer, with or without labels. Blank bars a lane."
    ),
    Argument("capacities", "The most that each site can ship: a row or a column."),
    Argument("demands", "What each customer needs: a row or a column."),
    Argument("fixed_costs", "The cost of opening each site: a row or a column."),
)
_OPTIONS = Argument("options", "Optional. Two columns of settings and values, such as Max sites and 3.", True)
_PLANTS = Argument(
    "plants",
    "Optional. A row for each plant: its cost per unit to each site, under headers that may add Capacity, "
    "Fixed cost and Unit cost.",
    True,
)
_SOLVE_ARGUMENTS = (
    *_DATA_ARGUMENTS,
    Argument("method", "Optional. auto (the default), method1, method2, both, exhaustive or milp.", True),
    Argument("time_limit", "Optional. The most seconds to spend; 10 if left out.", True),
    _OPTIONS,
    _PLANTS,
)
_OPEN = Argument("open", "The plan: 1 or 0 for each site, or the names of the open sites.")

FUNCTIONS = (
    Function(
        "CFLP_SOLVE",
        "The whole plan: total cost, status, efficiency, and each site's flows.",
        _SOLVE_ARGUMENTS,
    ),
    Function("CFLP_COST", "The total cost of the plan.", _SOLVE_ARGUMENTS),
    Function(
        "CFLP_OPEN",
        "A column with 1 for each site that opens, and 0 for each that does not.",
        _SOLVE_ARGUMENTS,
    ),
    Function(
        "CFLP_FLOWS", "What is shipped: a row for each site and a column for each customer.", _SOLVE_ARGUMENTS
    ),
    Function(
        "CFLP_EFFICIENCY",
        "The plan's efficiency out of 100, or 'at least ...' if unproven.",
        _SOLVE_ARGUMENTS,
    ),
    Function(
        "CFLP_TRANSPORT",
        "The total cost of a plan whose open sites you choose.",
        (*_DATA_ARGUMENTS, _OPEN, _OPTIONS, _PLANTS),
    ),
)

# A time-limited solve can end differently each time, so sharing one also keeps the formulas in agreement.
_solves: OrderedDict[bytes, Solution | Exception] = OrderedDict()


def evaluate(name: str, arguments: Sequence[Grid | None]) -> Table:
    """Compute a formula, and return its answer as a rectangle of values.

    Any failure is returned as one cell of text that begins with "CFLP:", and is never raised.

    Args:
        name: The formula, such as "CFLP_COST".
        arguments: The cells of each argument, in order, with None for one that is left out.
    """
    try:
        return _evaluate(name.upper(), arguments)
    except Exception as error:
        return [[_fit_in_cell(f"CFLP: {without_hints(message(error))}")]]


def _evaluate(name: str, arguments: Sequence[Grid | None]) -> Table:
    """Read a formula's arguments, solve, and return the cells that the formula `name` shows."""
    from cflp_xl.reading.formula_arguments import read_open, read_ranges

    given = _by_name(name, arguments)
    options, plants = given.get("options"), given.get("plants")
    dataset = read_ranges(
        given["costs"],
        given["capacities"],
        given["demands"],
        given["fixed_costs"],
        options if options and _filled_cells(options) else None,
        plants=plants if plants and _filled_cells(plants) else None,
    )
    if name == "CFLP_TRANSPORT":
        from cflp_xl.solvers import transport

        sites = read_open(given["open"], dataset.problem)
        return [[transport(dataset.problem, sites, time_limit=dataset.time_limit).cost]]
    solution = _cached_solve(
        dataset.problem,
        _method(given.get("method"), dataset.method),
        _time_limit(given.get("time_limit"), dataset.time_limit),
    )
    if name == "CFLP_SOLVE":
        return _whole_plan(solution, dataset)
    return _ANSWERS[name](solution)


def _by_name(name: str, arguments: Sequence[Grid | None]) -> dict[str, Grid]:
    """Return the arguments that were given, by name. Refuse too many, or too few."""
    wanted = next((function.arguments for function in FUNCTIONS if function.name == name), None)
    if wanted is None:
        raise InputError(f"There is no formula {name}.")
    if any(grid is not None for grid in arguments[len(wanted) :]):
        raise InputError(f"{name} takes at most {len(wanted)} arguments.")
    given = {
        argument.name: grid for argument, grid in zip(wanted, arguments, strict=False) if grid is not None
    }
    if missing := [
        argument.name for argument in wanted if not argument.optional and argument.name not in given
    ]:
        raise InputError(f"{name} also needs {join_names(missing)}.")
    return given


def _filled_cells(grid: Grid) -> list[Cell]:
    cells = (cell for row in grid.rows for cell in row)
    return [cell for cell in cells if cell is not None and not (isinstance(cell, str) and not cell.strip())]


def _single_value(grid: Grid | None, name: str) -> Cell:
    """Return the one value of the argument `name`, or None if it is blank or left out."""
    if grid is None or not (cells := _filled_cells(grid)):
        return None
    if len(cells) > 1:
        raise InputError(f"{name} must be one value, not a range. Settings go in the argument options.")
    if isinstance(cells[0], CellError):
        corner = Area(grid.sheet, grid.top, grid.left, grid.top, grid.left)
        place = f" ({area_name(corner)})" if grid.sheet else ""
        raise InputError(f"{name}{place} is {cells[0].code}. Mend it, or leave it out.")
    return cells[0]


def _method(grid: Grid | None, default: str) -> str:
    """Return the method that the argument names. The numbers 1 and 2 stand for the paper's methods."""
    from cflp_xl.solvers import check_method

    value = _single_value(grid, "method")
    if isinstance(value, int | float) and not isinstance(value, bool):
        value = f"method{value:g}" if value in (1, 2) else f"{value:g}"
    return check_method(default if value is None else str(value))


def _time_limit(grid: Grid | None, default: float) -> float:
    from cflp_xl.solvers import check_time_limit

    value = _single_value(grid, "time_limit")
    return check_time_limit(default if value is None else value)


def _cached_solve(problem: Problem, method: str, time_limit: float) -> Solution:
    """Solve the problem, or reuse the plan or the failure that another formula got for the same inputs."""
    from cflp_xl.analysis.compare import solve_rated

    inputs = [getattr(problem, field.name) for field in fields(problem) if field.name != "costs"]
    key = hashlib.sha256(pickle.dumps((method, time_limit, problem.cost_table, inputs))).digest()
    if key not in _solves:
        try:
            _solves[key] = solve_rated(problem, method, time_limit)
        except (InfeasibleError, NoPlanError) as error:
            _solves[key] = type(error)(str(error))  # Without the traceback, which holds the solver's arrays.
    _solves.move_to_end(key)
    while len(_solves) > _MAX_CACHED_SOLVES or (len(_solves) > 1 and _cached_lanes() > _MAX_CACHED_LANES):
        _solves.popitem(last=False)
    found = _solves[key]
    if isinstance(found, Exception):
        raise type(found)(str(found))
    return found


def _cached_lanes() -> int:
    return sum(found.problem.lane_count for found in _solves.values() if isinstance(found, Solution))


def _efficiency(solution: Solution) -> Value:
    """Return the efficiency as a number if it is exact, and otherwise as text such as "at least 99%"."""
    return solution.efficiency if is_rated_exactly(solution) else solution.efficiency_text


def _whole_plan(solution: Solution, dataset: Dataset) -> Table:
    """Lay out the answer of CFLP_SOLVE: the totals, then a row for each site and for each plant."""
    problem = solution.problem
    sites = zip(problem.sites, solution.open, solution.loads.tolist(), solution.flows.tolist(), strict=True)
    rows: Table = [
        ["Total cost", solution.cost],
        ["Status", solution.status, _fit_in_cell(without_hints(" ".join([*solution.notes, *dataset.notes])))],
        ["Efficiency", _efficiency(solution)],
        ["Site", "Open", "Shipped", *map(_fit_in_cell, problem.customers)],
    ]
    for name, is_open, load, flows in sites:
        rows.append([_fit_in_cell(name), float(is_open), load, *flows])
    if solution.unserved.any():
        rows.append(["Unserved", "", float(solution.unserved.sum()), *solution.unserved.tolist()])
    if problem.plants:
        rows.append(["Plant", "Open", "Made", *map(_fit_in_cell, problem.sites)])
        plants = (
            problem.plant_names,
            solution.supplied.open,
            solution.made.sum(axis=1).tolist(),
            solution.inbound.tolist(),
        )
        rows += [
            [_fit_in_cell(name), float(is_open), made, *sent]
            for name, is_open, made, sent in zip(*plants, strict=True)
        ]
    width = max(map(len, rows))  # A spreadsheet shows a gap in an array as 0 or #N/A.
    return [[*row, *[""] * (width - len(row))] for row in rows]


_ANSWERS: dict[str, Callable[[Solution], Table]] = {
    "CFLP_COST": lambda solution: [[solution.cost]],
    "CFLP_OPEN": lambda solution: [[float(is_open)] for is_open in solution.open],
    "CFLP_FLOWS": lambda solution: solution.flows.tolist(),
    "CFLP_EFFICIENCY": lambda solution: [[_efficiency(solution)]],
}


def _fit_in_cell(text: str) -> str:
    """Put `text` on one line, and cut it to Excel's limit, which counts UTF-16 units."""
    units = " ".join(line.strip() for line in text.splitlines()).encode("utf-16-le", "replace")
    if len(units) <= 2 * _LONGEST_TEXT:
        return units.decode("utf-16-le")
    return units[: 2 * (_LONGEST_TEXT - 3)].decode("utf-16-le", "ignore") + "..."
