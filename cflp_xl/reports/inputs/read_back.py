"""The sheets of a workbook that is made from other files.

Its data is read again before it is saved, since a name such as "Total" could make it say something else.
"""

from collections.abc import Callable, Sequence
from dataclasses import fields, is_dataclass
from typing import Any, NamedTuple

import numpy as np

from cflp_xl.cells.grid import Area, Grid, Source
from cflp_xl.cells.page import Box, Page, Value
from cflp_xl.cells.template import FORMAT, FORMAT_NAME
from cflp_xl.model import InputError, Lanes, Problem
from cflp_xl.reading.dataset import Dataset, Place, Reading
from cflp_xl.reading.pipeline import read_tables
from cflp_xl.reports.inputs.input_sheets import data_pages
from cflp_xl.reports.inputs.places import places_page
from cflp_xl.reports.layout.styles import NOTE, TITLE


class Copy(NamedTuple):
    """Sheets of data, with the Reading and the digest that they have. A `fault` says why there are none."""

    pages: list[Page]
    reading: Reading
    digest: str
    fault: str = ""


def copy_inputs(dataset: Dataset, fits: Callable[[Page], bool]) -> Copy:
    """Towns stay towns, unless they would not be looked up again: then their coordinates are written."""
    found = dataset.reading.places if dataset.reading else None
    if found and (copy := _copy(dataset, fits, found)).reading.places and not copy.fault:
        return copy
    return _copy(dataset, fits, ())


def _copy(dataset: Dataset, fits: Callable[[Page], bool], found: Sequence[Place]) -> Copy:
    warnings = tuple(f"In the original files: {warning}" for warning in dataset.warnings)
    pages, fault = data_pages(dataset, found), "is too large for a sheet"
    if not dataset.problem.is_plain:
        pages.append(_format_page())
    if all(map(fits, pages)):
        try:
            again = read_back([*pages, places_page(found)] if any(one.use for one in found) else pages)
        except InputError as error:
            fault = f"would not be read from its new sheets ({str(error).splitlines()[0]})"
        else:
            if not (part := difference(dataset, again)):
                reading = again.reading or Reading()
                return Copy(pages, reading._replace(warnings=warnings), again.digest)
            fault = f"would have other {part} when read from its new sheets"
    fault = f"The data {fault}, so the workbook holds only the results."
    return Copy([], Reading(warnings=warnings), dataset.digest, fault)


def _format_page() -> Page:
    """It makes an older cflp refuse a problem that it would read only in part."""
    rows: list[list[Value]] = [
        ["Start"],
        ["Change the data, and solve again."],
        [],
        ["Workbook format", FORMAT],
    ]
    styles = [(Box(1, 1, 1, 1), TITLE), (Box(2, 1, 4, 2), NOTE)]
    return Page("Start", rows, styles, {1: 20}, {1: 30}, names={FORMAT_NAME: Box(4, 2, 4, 2)})


def read_back(pages: Sequence[Page]) -> Dataset:
    names = {name: Area(page.name, *box) for page in pages for name, box in page.names.items()}
    return read_tables(Source([Grid(page.name, page.rows) for page in pages], names))


def difference(first: Dataset, second: Dataset) -> str | None:
    """The first thing that a result depends on, and in which the two differ."""
    theirs = _parts(second)
    return next((name for name, part in _parts(first).items() if not _alike(part, theirs[name])), None)


def _parts(dataset: Dataset) -> dict[str, Any]:
    problem = dataset.problem
    own = {one.name.replace("_", " "): one.name for one in fields(Problem)} | {"costs": "cost_table"}
    others = {
        "sites open today": dataset.open_today,
        "plants open today": dataset.plants_today,
        "scenarios": dataset.scenarios,
    }
    return {name: getattr(problem, key) for name, key in own.items()} | others


def _alike(first: Any, second: Any) -> bool:
    if first is None or second is None:
        return first is second
    if isinstance(first, Lanes) != isinstance(second, Lanes):
        first, second = (table if isinstance(table, Lanes) else Lanes.of(table) for table in (first, second))
    if isinstance(first, np.ndarray):
        return first.shape == second.shape and np.allclose(first, second, rtol=1e-12, atol=0)
    if is_dataclass(first):
        return all(_alike(getattr(first, one.name), getattr(second, one.name)) for one in fields(first))
    return bool(first == second)
