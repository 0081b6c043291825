"""Reads a whole workbook, or a set of files: the guess, the planner's corrections, then the values."""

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
from cflp_xl.reading.lines import CAPACITY, TRY_GREENFIELD, Line, has_only_customers
from cflp_xl.reading.log import Log
from cflp_xl.reading.options import NO_OPTIONS, ReadOptions
from cflp_xl.reading.tables.sheet import Sheet
from cflp_xl.reading.values.assemble import assemble, note_whole_demand

Value = TypeVar("Value")

_TEMPLATE_SHEETS = {"Start", "Examples"}

Assembler: TypeAlias = Callable[[Sequence[Line], ReadOptions, Log], Dataset]


def read_tables(
    source: Source, options: ReadOptions = NO_OPTIONS, assembler: Assembler = assemble
) -> Dataset:
    """Find the problem in `source`. Once there is a Reading, a fault is a ReadingError that holds it."""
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
    if options.strict and warnings:
        raise ReadingError("\n".join(["With --strict, a warning is an error.", *warnings]), reading)


def interpret(
    source: Source, options: ReadOptions, make: Callable[[Sequence[Line], ReadOptions, Log], Value]
) -> tuple[Value, Reading]:
    """The Reading of some sheets, and what `make` reads from its lines."""
    _check_format(source)
    first = Log()
    pointers, typed = find_pointers(source, options, first), last_reading(source)
    areas = [
        *(pointer.area for pointer in pointers),
        *(one.area for one in typed if one.area and not one.entry.begins),
    ]
    sheets = [Sheet(grid, areas) for grid in source.grids if _holds_inputs(grid, source, areas)]
    found = apply_corrections(
        sheets, pointers, typed, options.scale, [CAPACITY] * (options.capacity is not None), source.grids
    )
    log = found.log
    log.notes[:0] = source.notes
    log.warnings[:0] = [*source.warnings, *first.warnings]
    if found.rivals.differ:
        log.warn(found.rivals.message)
    log.places = last_places(source)
    try:
        value = make(found.lines, options, log)
    except InputError as error:
        said = failure_message(str(error).splitlines(), found, sheets, source)
        hint = [TRY_GREENFIELD] * (make is assemble and has_only_customers(found.lines))
        message = "\n".join(dict.fromkeys([*hint, *said, *source.warnings]))
        raise ReadingError(message, found.reading(log.warnings)) from None
    if log.places is not None and not log.placed:
        log.places, log.placed = [place.idle() for place in log.places if place.use], True
    return value, found.reading(log.warnings)


def _check_format(source: Source) -> None:
    area = named_range(source, FORMAT_NAME)
    for grid in source.grids:
        if area and grid.sheet == area.sheet and 0 <= area.top - grid.top < len(grid.rows):
            for version in grid.rows[area.top - grid.top][area.left - grid.left :][:1]:
                if isinstance(version, int | float) and version > FORMAT:
                    raise InputError(
                        f"This workbook has format {version:g}, and this version of "
                        f"cflp_xl reads formats up to {FORMAT}. Install the newer cflp_xl that made it."
                    )


def _holds_inputs(grid: Grid, source: Source, pointed_at: Sequence[Area]) -> bool:
    if grid.separator or any(area.sheet == grid.sheet for area in pointed_at):
        return True
    ours = any(name.casefold() == FORMAT_NAME.casefold() for name in source.names)
    if grid.tab == "Study":  # Ours wherever it was copied to, but a planner may have one too.
        return not ours and not any("Capacity ratio" in row for row in grid.rows[:40])
    return not (grid.is_result or (ours and grid.tab in _TEMPLATE_SHEETS))


def _read_instance(instance: BenchmarkInstance, options: ReadOptions) -> Dataset:
    log, capacities = Log(), instance.capacities
    if any(
        (options.costs, options.capacities, options.demands, options.fixed_costs, options.use, options.scale)
    ):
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
    free = np.where(instance.costs == inf, inf, 0.0)
    costs = np.divide(instance.costs, instance.demands, out=free, where=instance.demands > 0)
    return Dataset(Problem(costs, capacities, instance.demands, instance.fixed_costs), tuple(log.notes))
