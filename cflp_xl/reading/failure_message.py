"""The message of a reading that has failed: the likely cause first, and then the faults."""

from collections.abc import Sequence

import numpy as np

from cflp_xl.cells.grid import UNCALCULATED, Source
from cflp_xl.cells.page import CORRECTABLE_SHEETS, READING
from cflp_xl.model.wording import join_names
from cflp_xl.reading.detection.apply_corrections import CorrectedGuess
from cflp_xl.reading.detection.headers import unsupported
from cflp_xl.reading.lines import ONLY
from cflp_xl.reading.log import Log
from cflp_xl.reading.tables.sheet import ERROR, Sheet

_NARROW = (
    "If there are workings or old results beside the inputs, type the range of the inputs in a spare row of "
    f'{READING} and use it as "{ONLY}", or give --use "RANGE={ONLY}".'
)
_FEW, _MANY = 3, 8  # Faults: those shown after a likely cause, and those that are too many to be slips.


def failure_message(
    faults: list[str], found: CorrectedGuess, sheets: Sequence[Sheet], source: Source
) -> list[str]:
    missing, doubts = (
        any(" were found" in one for one in faults),
        sum(line.has_warning for line in found.lines),
    )
    model = unsupported.in_labels(sheets) if len(faults) > 1 and (missing or doubts) else None
    causes = ([model] if model else []) + ([found.rivals.message] if found.rivals.lines else [])
    narrow = [_NARROW] * (len(faults) > 1 < doubts and not found.rivals.lines)
    is_lost = causes or (narrow and len(faults) > _MANY)
    said = [*causes, *narrow, *faults[:_FEW]] if is_lost else faults + narrow
    if not missing:
        return said
    skipped = [grid.sheet for grid in source.grids if grid.is_result and grid.tab not in CORRECTABLE_SHEETS]
    results = [f"Sheets of results are not read: {join_names(skipped, 4)}."] * bool(skipped)
    return [*_uncalculated(sheets), *said, *results, *source.notes]


def _uncalculated(sheets: Sequence[Sheet]) -> list[str]:
    log = Log()
    for sheet in sheets:
        for row, column in np.argwhere(sheet.kinds == ERROR)[:100].tolist():
            if sheet.cells[row, column] == UNCALCULATED:
                log.fault(sheet.at(row, column), "")
    return log.report().splitlines()
