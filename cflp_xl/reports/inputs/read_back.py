"""Copies inputs from other files into the sheets of a new workbook, and checks the copy.

The new sheets are read back before they are saved, because they could be read differently from the original
files. A site called "Total", for example, could be taken for a row of totals.
"""

from collections.abc import Callable, Sequence
from dataclasses import fields, is_dataclass
from typing import Any, NamedTuple

import numpy as np

from cflp_xl.cells.grid import Area, Grid, Source
from cflp_xl.cells.page import Box, Page, Value
from cflp_xl.cells.template import DETECTED_FORMAT, FORMAT_NAME
from cflp_xl.model import InputError, Lanes, Problem
from cflp_xl.reading.dataset import Dataset, Place, Reading
from cflp_xl.reading.pipeline import read_tables
from cflp_xl.reading.standard.dataset import AnyDataset
from cflp_xl.reports.inputs.input_sheets import data_pages
from cflp_xl.reports.inputs.places import places_page
from cflp_xl.reports.layout.styles import NOTE, TITLE


class Copy(NamedTuple):
    """The new sheets of data, with their Reading and digest. If there are no sheets, `fault` says why."""

    pages: list[Page]
    reading: Reading
    digest: str
    fault: str = ""


def copy_inputs(dataset: Dataset, fits: Callable[[Page], bool]) -> Copy:
    """Return a checked copy of `dataset` as sheets. `fits` says whether a page is small enough for a sheet.

    Places that were given by name are written by name, unless they would not be looked up again from the new
    sheets. Then their coordinates are written.
    """
    places = dataset.reading.places if dataset.reading else None
    if places:
        by_name = _checked_copy(dataset, fits, places)
        if by_name.reading.places and not by_name.fault:
            return by_name
    return _checked_copy(dataset, fits, places=())


def _checked_copy(dataset: Dataset, fits: Callable[[Page], bool], places: Sequence[Place]) -> Copy:
    """Write the sheets, with `places` by name, and keep them only if they read back as `dataset`."""
    pages = data_pages(dataset, places)
    if not dataset.problem.is_plain:
        pages.append(_format_page())
    if not all(map(fits, pages)):
        return no_copy(dataset, "is too large for a sheet")
    has_corrections = any(place.use for place in places)
    try:
        copied = read_back([*pages, places_page(places)] if has_corrections else pages)
    except InputError as error:
        return no_copy(dataset, f"would not be read from its new sheets ({str(error).splitlines()[0]})")
    if differing := difference(dataset, copied):
        return no_copy(dataset, f"would have other {differing} when read from its new sheets")
    reading = copied.reading or Reading()
    return Copy(pages, reading._replace(warnings=original_warnings(dataset)), copied.digest)


def no_copy(dataset: AnyDataset, reason: str) -> Copy:
    """Return a copy without sheets. `reason` goes on from the words "The data"."""
    fault = f"The data {reason}, so the workbook holds only the results."
    return Copy([], Reading(warnings=original_warnings(dataset)), dataset.digest, fault)


def original_warnings(dataset: AnyDataset) -> tuple[str, ...]:
    """Return the reader's warnings, marked so that their cells are not sought in the new workbook."""
    return tuple(f"In the original files: {warning}" for warning in dataset.warnings)


def _format_page() -> Page:
    """Return a Start sheet with the format version, by which a reader can tell that it is too old."""
    rows: list[list[Value]] = [
        ["Start"],
        ["Change the data, and solve again."],
        [],
        ["Workbook format", DETECTED_FORMAT],
    ]
    styles = [(Box(1, 1, 1, 1), TITLE), (Box(2, 1, 4, 2), NOTE)]
    return Page("Start", rows, styles, widths={1: 20}, heights={1: 30}, names={FORMAT_NAME: Box(4, 2, 4, 2)})


def read_back(pages: Sequence[Page]) -> Dataset:
    """Read `pages` as if they were the sheets of a saved workbook."""
    return read_tables(as_source(pages))


def as_source(pages: Sequence[Page]) -> Source:
    """Return the cells and the names of `pages`, as a reader takes them."""
    names = {name: Area(page.name, *box) for page in pages for name, box in page.names.items()}
    return Source([Grid(page.name, page.rows) for page in pages], names)


def difference(first: Dataset, second: Dataset) -> str | None:
    """Return the name of the first input in which two datasets differ, or None if they would solve alike."""
    second_parts = _parts(second)
    for name, part in _parts(first).items():
        if not _alike(part, second_parts[name]):
            return name
    return None


def _parts(dataset: Dataset) -> dict[str, Any]:
    """Return everything that a result depends on, by the name that a message would give it."""
    problem = dataset.problem
    attributes = {field.name.replace("_", " "): field.name for field in fields(Problem)}
    attributes["costs"] = "cost_table"  # Reading `costs` would expand a list of lanes into a matrix.
    others = {
        "sites open today": dataset.open_today,
        "plants open today": dataset.plants_today,
        "scenarios": dataset.scenarios,
        "regions of the scenarios": dataset.scenario_cells
        and repr(sorted(dataset.scenario_cells.groups.items())),
    }
    return {name: getattr(problem, attribute) for name, attribute in attributes.items()} | others


def _alike(first: Any, second: Any) -> bool:
    """Return whether two values are equal up to rounding. A matrix may equal a list of lanes."""
    if first is None or second is None:
        return first is second
    if isinstance(first, Lanes) != isinstance(second, Lanes):
        first, second = (table if isinstance(table, Lanes) else Lanes.of(table) for table in (first, second))
    if isinstance(first, np.ndarray):
        return first.shape == second.shape and np.allclose(first, second, rtol=1e-12, atol=0)
    if is_dataclass(first):
        return all(_alike(getattr(first, field.name), getattr(second, field.name)) for field in fields(first))
    return bool(first == second)
