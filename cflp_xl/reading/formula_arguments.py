"""Reads the ranges that are the arguments of a formula such as CFLP_SOLVE. Nothing is searched for."""

from dataclasses import replace

from cflp_xl.cells.grid import Grid
from cflp_xl.model import InputError, Problem
from cflp_xl.reading.dataset import Dataset
from cflp_xl.reading.detection.headers import words
from cflp_xl.reading.detection.lists.listings import Lists, names_line
from cflp_xl.reading.detection.overrides.claim_ranges import add_list
from cflp_xl.reading.detection.overrides.fit_lanes import fit_lane_range
from cflp_xl.reading.detection.overrides.plant_range import plant_lines
from cflp_xl.reading.detection.overrides.pointed_ranges import PointedRange
from cflp_xl.reading.detection.settings.find_settings import misspelt_setting, read_options
from cflp_xl.reading.lines import CAPACITY, COST, CUSTOMER, DEMAND, FIXED, SITE, Line
from cflp_xl.reading.log import Log
from cflp_xl.reading.options import NO_OPTIONS
from cflp_xl.reading.tables.names import Names, split_names, suggestion
from cflp_xl.reading.tables.sheet import BLANK, TEXT, CellRef, Sheet
from cflp_xl.reading.values.assemble import assemble

_STATES: dict[tuple[str, ...], bool] = {("open",): True, ("closed",): False}
_LIKENESS_OF_SETTINGS = 0.7  # How like a setting's name a misspelling of it is, from 0 to 1.


def read_ranges(
    costs: Grid,
    capacities: Grid,
    demands: Grid,
    fixed_costs: Grid,
    options: Grid | None = None,
    plants: Grid | None = None,
) -> Dataset:
    """The problem that a formula's ranges hold. Sites and customers come in the order of the costs.

    Args:
        costs, capacities, demands, fixed_costs: The four inputs, each with or without its labels.
        options: Settings, as labels with their values beside them.
        plants: A table of plants, with their costs to the sites.

    A formula has no place for warnings but its notes, so the dataset's notes begin with them.
    """
    log, cost_range = Log(), _whole_range(costs, "costs")
    lists = Lists()
    for role, grid, argument in (
        (CAPACITY, capacities, "capacities"),
        (DEMAND, demands, "demands"),
        (FIXED, fixed_costs, "fixed_costs"),
    ):
        add_list(_whole_range(grid, argument), role, (), lists)
    matrix = fit_lane_range(cost_range, COST, lists, (), log)
    lanes = matrix.line()
    lines = [names_line(side, lanes.names[side], matrix.table, lanes) for side in (SITE, CUSTOMER)]
    lines += [lanes, *lists.use()]
    if plants is not None:
        lines += plant_lines(_whole_range(plants, "plants"), matrix.origins, lanes.names[CUSTOMER])
    if options:
        lines += _read_settings(options, log)
    dataset = assemble(lines, NO_OPTIONS, log)
    return replace(dataset, notes=(*(f"Warning: {text}" for text in dataset.warnings), *dataset.notes))


def _read_settings(options: Grid, log: Log) -> list[Line]:
    """A line for each setting. Here an unknown label is a fault, since the range holds settings alone."""
    lines = list(read_options(Sheet(options, whole=True)))
    for line in lines:
        if not line.role:
            match = misspelt_setting(line.title, _LIKENESS_OF_SETTINGS)
            cure = f'If you mean "{match}", spell it so' if match else "The manual lists them, under Rules"
            log.fault(line.header or line.first, f"this is no setting. {cure}")
    return lines


def _whole_range(grid: Grid, argument: str) -> PointedRange:
    """All the cells of an argument. `argument` is its name in messages."""
    sheet = Sheet(grid, whole=True)
    if not sheet.kinds.any():
        raise InputError(f"{argument} is empty. Point it at the numbers.")
    return PointedRange(sheet, list(range(sheet.height)), list(range(sheet.width)), argument)


def read_open(grid: Grid, problem: Problem) -> tuple[int, ...]:
    """The indices of the sites that the argument `open` of CFLP_TRANSPORT opens.

    It may hold 1 or 0 for each site, the names of the open sites, or names with 1 or 0 beside them.
    """
    sheet, names, log = Sheet(grid, whole=True), Names(problem.sites), Log()
    if min(sheet.height, sheet.width) > 1:
        runs_down = sheet.height > 2 or (sheet.width == 2 and _open_or_closed(sheet.at(0, 1)) is not None)
        view = sheet if runs_down else sheet.turned
        if view.width != 2:
            raise InputError("open must be one row or one column, or names with 1 or 0 beside them.")
        cells = [view.at(row, 0) for row in range(view.height) if _is_open(view.at(row, 1), log)]
        chosen = [site for ref in cells for site in _sites_named(ref, names, log)]
    else:
        cells = [sheet.at(row, column) for row in range(sheet.height) for column in range(sheet.width)]
        chosen = _sites_in_one_line(cells, names, log)
    log.check()
    return tuple(sorted(set(chosen)))


def _sites_in_one_line(cells: list[CellRef], names: Names, log: Log) -> list[int]:
    """The open sites, from one row or column of 1 and 0, or of names. Sites may be are_names 0 and 1 too."""
    filled = [ref for ref in cells if ref.kind != BLANK]
    are_flags = all(_open_or_closed(ref) is not None for ref in filled)
    are_names = all(ref.text in names for ref in filled) or any(
        ref.text in names for ref in filled if ref.kind == TEXT
    )
    if len(cells) == len(names) and (are_flags or not are_names):
        return [site for site, ref in enumerate(cells) if _is_open(ref, log)]
    if are_flags and not (are_names and len({ref.text for ref in filled}) == len(filled)):
        raise InputError(
            f"open has {len(cells)} cells, but there are {len(names)} sites. Give 1 or 0 for each."
        )
    return [site for ref in filled for site in _sites_named(ref, names, log)]


def _open_or_closed(ref: CellRef) -> bool | None:
    """True for a cell such as 1, "yes" or "open", False for its opposite, and None for anything else."""
    return _STATES.get(words.words(ref.text), words.yes_or_no(ref.text))


def _is_open(ref: CellRef, log: Log) -> bool:
    """Whether a cell opens its site. A blank does not, and what is neither yes nor no is a fault."""
    if ref.kind != BLANK and _open_or_closed(ref) is None:
        log.fault(ref, "1 for an open site or 0 for a closed one is wanted, or the names of the open sites")
    return bool(_open_or_closed(ref))


def _sites_named(ref: CellRef, names: Names, log: Log) -> list[int]:
    """The sites that a cell names. It may list several."""
    found = []
    for name in split_names(ref.text, names):
        if (site := names.find(name)) is None:
            log.fault(
                ref, f"no site has this name. {suggestion(name, names.names, 'Give 1 or 0 for each site')}"
            )
        else:
            found.append(site)
    return found
