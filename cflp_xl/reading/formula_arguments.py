"""Reads the arguments of a formula."""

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
from cflp_xl.reading.lines import CAPACITY, COST, CUSTOMER, DEMAND, FIXED, SITE
from cflp_xl.reading.log import Log
from cflp_xl.reading.options import NO_OPTIONS
from cflp_xl.reading.tables.names import Names, split_names, suggestion
from cflp_xl.reading.tables.sheet import BLANK, TEXT, CellRef, Sheet
from cflp_xl.reading.values.assemble import assemble

_MARKS: dict[tuple[str, ...], bool] = {("open",): True, ("closed",): False}


def read_ranges(
    costs: Grid,
    capacities: Grid,
    demands: Grid,
    fixed_costs: Grid,
    options: Grid | None = None,
    plants: Grid | None = None,
) -> Dataset:
    """Sites and customers come in the order of the costs. A formula has only notes, so warnings lead them."""
    log, patch = Log(), _patch(costs, "costs")
    lists = Lists()
    for role, grid, called in (
        (CAPACITY, capacities, "capacities"),
        (DEMAND, demands, "demands"),
        (FIXED, fixed_costs, "fixed_costs"),
    ):
        add_list(_patch(grid, called), role, (), lists)
    matrix = fit_lane_range(patch, COST, lists, (), log)
    lanes = matrix.line()
    lines = [names_line(side, lanes.names[side], matrix.table, lanes) for side in (SITE, CUSTOMER)]
    lines += [lanes, *lists.use()]
    if plants is not None:
        lines += plant_lines(_patch(plants, "plants"), matrix.origins, lanes.names[CUSTOMER])
    for line in read_options(Sheet(options, whole=True)) if options else ():
        if not line.role:
            match = misspelt_setting(line.title, 0.7)
            cure = f'If you mean "{match}", spell it so' if match else "The manual lists them, under Rules"
            log.fault(line.header or line.first, f"this is no setting. {cure}")
        lines.append(line)
    dataset = assemble(lines, NO_OPTIONS, log)
    return replace(dataset, notes=(*(f"Warning: {text}" for text in dataset.warnings), *dataset.notes))


def _patch(grid: Grid, called: str) -> PointedRange:
    sheet = Sheet(grid, whole=True)
    if not sheet.kinds.any():
        raise InputError(f"{called} is empty. Point it at the numbers.")
    return PointedRange(sheet, list(range(sheet.height)), list(range(sheet.width)), called)


def read_open(grid: Grid, problem: Problem) -> tuple[int, ...]:
    """The sites of a typed plan: 1 or 0 for each site, the names of the open ones, or names with 1 or 0."""
    sheet, names, log = Sheet(grid, whole=True), Names(problem.sites), Log()
    if min(sheet.height, sheet.width) > 1:
        down = sheet.height > 2 or (sheet.width == 2 and _mark(sheet.at(0, 1)) is not None)
        view = sheet if down else sheet.turned
        if view.width != 2:
            raise InputError("open must be one row or one column, or names with 1 or 0 beside them.")
        cells = [view.at(row, 0) for row in range(view.height) if _is_open(view.at(row, 1), log)]
        chosen = [site for ref in cells for site in _named(ref, names, log)]
    else:
        cells = [sheet.at(row, column) for row in range(sheet.height) for column in range(sheet.width)]
        chosen = _in_line(cells, names, log)
    log.check()
    return tuple(sorted(set(chosen)))


def _in_line(cells: list[CellRef], names: Names, log: Log) -> list[int]:
    filled = [ref for ref in cells if ref.kind != BLANK]
    marks = all(_mark(ref) is not None for ref in filled)
    named = all(ref.text in names for ref in filled) or any(
        ref.text in names for ref in filled if ref.kind == TEXT
    )
    if len(cells) == len(names) and (marks or not named):
        return [site for site, ref in enumerate(cells) if _is_open(ref, log)]
    if marks and not (named and len({ref.text for ref in filled}) == len(filled)):
        raise InputError(
            f"open has {len(cells)} cells, but there are {len(names)} sites. Give 1 or 0 for each."
        )
    return [site for ref in filled for site in _named(ref, names, log)]


def _mark(ref: CellRef) -> bool | None:
    return _MARKS.get(words.words(ref.text), words.yes_or_no(ref.text))


def _is_open(ref: CellRef, log: Log) -> bool:
    if ref.kind != BLANK and _mark(ref) is None:
        log.fault(ref, "1 for an open site or 0 for a closed one is wanted, or the names of the open sites")
    return bool(_mark(ref))


def _named(ref: CellRef, names: Names, log: Log) -> list[int]:
    found = []
    for name in split_names(ref.text, names):
        if (site := names.find(name)) is None:
            log.fault(
                ref, f"no site has this name. {suggestion(name, names.names, 'Give 1 or 0 for each site')}"
            )
        else:
            found.append(site)
    return found
