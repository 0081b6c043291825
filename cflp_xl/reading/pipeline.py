"""Reads a workbook or a set of files: guesses the roles, applies the corrections, and reads the values."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from math import inf
from typing import TypeAlias, TypeVar

import numpy as np

from cflp_xl.cells.grid import Area, BenchmarkInstance, Grid, Source
from cflp_xl.cells.template import FORMAT, FORMAT_NAME
from cflp_xl.model import InputError, Problem
from cflp_xl.reading.dataset import Dataset, Reading, ReadingError, digest
from cflp_xl.reading.detection.apply_corrections import apply_corrections
from cflp_xl.reading.detection.overrides.corrections import last_reading
from cflp_xl.reading.detection.overrides.pointers import find_pointers, named_range
from cflp_xl.reading.detection.overrides.typed_places import last_places
from cflp_xl.reading.failure_message import failure_message
from cflp_xl.reading.lines import CAPACITY, Line
from cflp_xl.reading.log import Log
from cflp_xl.reading.options import NO_OPTIONS, ReadOptions
from cflp_xl.reading.tables.sheet import Sheet
from cflp_xl.reading.values.assemble import assemble, note_whole_demand

Value = TypeVar("Value")

_TEMPLATE_SHEETS = {"Start", "Examples"}

# Makes a Dataset from the lines of the Reading.
Assembler: TypeAlias = Callable[[Sequence[Line], ReadOptions, Log], Dataset]


def read_tables(
    source: Source, options: ReadOptions = NO_OPTIONS, assembler: Assembler = assemble
) -> Dataset:
    """Find the problem in a workbook's cells.

    Args:
        source: The sheets and the workbook's names.
        options: What the caller says about them.
        assembler: Reads the values. A greenfield study has its own, which needs no sites.

    Raises:
        ReadingError: A fault was found once there was a Reading. The error holds the Reading.
        InputError: A fault was found before that, such as a range on a sheet that does not exist.
    """
    if not source.instance:
        dataset, reading = interpret(source, options, assembler)
        dataset = replace(dataset, reading=reading)
    elif assembler is assemble:
        dataset = _read_instance(source.instance, options)
    else:
        raise InputError(
            f"{source.instance.file} is an OR-Library file, which does not say where anything is."
        )
    check_strictly(options, dataset.warnings, dataset.reading)
    return replace(dataset, digest=digest(dataset))


def check_strictly(options: ReadOptions, warnings: Sequence[str], reading: Reading | None) -> None:
    """Raise a ReadingError if there are warnings and the caller has asked to stop at any."""
    if options.strict and warnings:
        raise ReadingError("\n".join(["With --strict, a warning is an error.", *warnings]), reading)


def interpret(
    source: Source, options: ReadOptions, make: Callable[[Sequence[Line], ReadOptions, Log], Value]
) -> tuple[Value, Reading]:
    """Make the Reading of some sheets. Gives what `make` reads from its lines, and the Reading."""
    check_format(source)
    pointer_log = Log()
    pointers, last_rows = find_pointers(source, options, pointer_log), last_reading(source)
    pointed_at = [pointer.area for pointer in pointers]
    pointed_at += [row.area for row in last_rows if row.area and not row.entry.begins]  # The spare rows.
    sheets = [Sheet(grid, pointed_at) for grid in source.grids if _holds_inputs(grid, source, pointed_at)]
    given_roles = [] if options.capacity is None else [CAPACITY]
    found = apply_corrections(sheets, pointers, last_rows, options.scale, given_roles, source.grids)
    log = found.log
    log.notes[:0] = source.notes
    log.warnings[:0] = [*source.warnings, *pointer_log.warnings]
    if found.rivals.differ:
        log.warn(found.rivals.message)
    log.places = last_places(source)
    try:
        value = make(found.lines, options, log)
    except InputError as error:
        faults = str(error).splitlines()
        lines = failure_message(faults, found, sheets, source, needs_sites=make is assemble)
        message = "\n".join(dict.fromkeys([*lines, *source.warnings]))
        raise ReadingError(message, found.reading(log.warnings)) from None
    if log.places is not None and not log.placed:  # No place was looked up. Keep the corrections.
        log.places, log.placed = [place.idle() for place in log.places if place.use], True
    return value, found.reading(log.warnings)


def check_format(source: Source) -> None:
    """Refuse a workbook that a later version made, since it may hold inputs that we would pass over."""
    area = named_range(source, FORMAT_NAME)
    if area is None:
        return
    for grid in source.grids:
        row, column = area.top - grid.top, area.left - grid.left
        if grid.sheet == area.sheet and 0 <= row < len(grid.rows) and 0 <= column < len(grid.rows[row]):
            version = grid.rows[row][column]
            if isinstance(version, int | float) and version > FORMAT:
                raise InputError(
                    f"This workbook has format {version:g}, and this version of "
                    f"cflp_xl reads formats up to {FORMAT}. Install the newer cflp_xl that made it."
                )


def _holds_inputs(grid: Grid, source: Source, pointed_at: Sequence[Area]) -> bool:
    """Whether a sheet is searched. Our own results and help pages are not, unless they are pointed at."""
    if grid.separator or any(area.sheet == grid.sheet for area in pointed_at):
        return True
    is_our_template = any(name.casefold() == FORMAT_NAME.casefold() for name in source.names)
    if grid.tab == "Study":  # The settings of the paper's study, unless it is a planner's own sheet.
        return not is_our_template and not any("Capacity ratio" in row for row in grid.rows[:40])
    return not (grid.is_result or (is_our_template and grid.tab in _TEMPLATE_SHEETS))


def _read_instance(instance: BenchmarkInstance, options: ReadOptions) -> Dataset:
    """The dataset of an OR-Library file. Its costs cover whole demands, and are made costs per unit."""
    log, capacities = Log(), instance.capacities
    ranges = (options.costs, options.capacities, options.demands, options.fixed_costs)
    if any(ranges) or options.use or options.scale:
        raise InputError(
            f"{instance.file} is an OR-Library file, which has no ranges and no roles. Leave them out."
        )
    log.note(f"{instance.file} is read as OR-Library text: the sites, then each customer's demand and costs.")
    if options.capacity is not None:
        capacities = np.full(len(capacities), options.capacity)
        log.note(f"Every site has the capacity {options.capacity:,.12g}, as asked.")
    elif np.isnan(capacities).any():
        raise InputError(
            f'{instance.file} has the word "capacity" for its capacities. Give their value with --capacity.'
        )
    note_whole_demand(instance.demands, log)
    without_demand = np.where(instance.costs == inf, inf, 0.0)
    costs = np.divide(instance.costs, instance.demands, out=without_demand, where=instance.demands > 0)
    return Dataset(Problem(costs, capacities, instance.demands, instance.fixed_costs), tuple(log.notes))
