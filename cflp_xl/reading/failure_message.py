"""Writes the message of a reading that has failed: the likely cause first, and then the faults."""

from collections.abc import Sequence

import numpy as np

from cflp_xl.cells.grid import UNCALCULATED, Source
from cflp_xl.cells.page import CORRECTABLE_SHEETS, READING
from cflp_xl.model.hints import command_line_hint
from cflp_xl.model.wording import join_names
from cflp_xl.reading.detection.apply_corrections import CorrectedGuess
from cflp_xl.reading.detection.headers import unsupported
from cflp_xl.reading.detection.lanes.missing_costs import explain_missing_costs
from cflp_xl.reading.lines import IGNORE, ONLY, TRY_GREENFIELD, WHOLE_SHEET, Line, has_only_customers
from cflp_xl.reading.log import Log
from cflp_xl.reading.tables.sheet import ERROR, NUMBER, Sheet, block_index

_NARROW_IT_DOWN = (
    "If there are workings or old results beside the inputs, type the range of the inputs in a spare row of "
    f'{READING} and use it as "{ONLY}"' + command_line_hint(f'--use "RANGE={ONLY}"') + "."
)
_FAULTS_AFTER_A_CAUSE = 3
_MOST_SLIPS = 8  # More faults than this are no slips of typing: the tables were misunderstood.
_MOST_ERROR_CELLS = 100


def failure_message(
    faults: list[str], found: CorrectedGuess, sheets: Sequence[Sheet], source: Source, *, needs_sites: bool
) -> list[str]:
    """The lines of the message.

    Args:
        faults: What is wrong, one fault on each line.
        found: The Reading that was tried.
        sheets: The sheets that were searched.
        source: The whole input.
        needs_sites: False for a greenfield study, which needs neither sites nor costs.
    """
    sheets = _without_ignored(sheets, found.lines)
    lines = _causes_and_faults(faults, found, sheets, source)
    if needs_sites and (no_costs := explain_missing_costs(found.lines, sheets)):
        # The request for a rate would only mislead a planner who meant to give costs.
        return [*no_costs, *(line for line in lines if not line.startswith("There are no costs, only"))]
    if needs_sites and has_only_customers(found.lines):
        return [TRY_GREENFIELD, *lines]
    return lines


def _without_ignored(sheets: Sequence[Sheet], lines: Sequence[Line]) -> list[Sheet]:
    """The sheets without the cells that are ignored or set aside, so that those are blamed for nothing."""
    left_out = [line for line in lines if line.role == IGNORE or line.title == WHOLE_SHEET]
    remaining = []
    for sheet in sheets:
        kept = np.ones(sheet.kinds.shape, bool)
        for line in left_out:
            if line.sheet.name == sheet.name:
                rows, columns = sheet.inside(line.area)
                kept[block_index(rows, columns)] = False
                if line.header:
                    kept[line.header.upright.row, line.header.upright.column] = False
        if kept.all():
            remaining.append(sheet)
        elif (sheet.kinds[kept] == NUMBER).any():  # Titles alone do not keep an ignored sheet in.
            remaining.append(sheet.keeping(kept))
    return remaining


def _causes_and_faults(
    faults: list[str], found: CorrectedGuess, sheets: Sequence[Sheet], source: Source
) -> list[str]:
    """The likely causes and the faults. After a cause, only the first few faults are worth reading."""
    input_is_missing = any(" were found" in fault for fault in faults)
    doubtful_lines = sum(line.has_warning for line in found.lines)
    has_several_faults = len(faults) > 1

    causes: list[str] = []
    if has_several_faults and (input_is_missing or doubtful_lines):
        causes += filter(None, [unsupported.in_labels(sheets)])
    if found.rivals.lines:
        causes.append(found.rivals.message)
    is_crowded = has_several_faults and doubtful_lines > 1 and not found.rivals.lines
    advice = [_NARROW_IT_DOWN] if is_crowded else []
    if causes or (is_crowded and len(faults) > _MOST_SLIPS):
        lines = [*causes, *advice, *faults[:_FAULTS_AFTER_A_CAUSE]]
    else:
        lines = [*faults, *advice]
    if input_is_missing:
        return [*_uncalculated_formulas(sheets), *lines, *_sheets_not_read(source), *source.notes]
    return lines


def _uncalculated_formulas(sheets: Sequence[Sheet]) -> list[str]:
    """A line that names the formulas saved without their values, if there are any."""
    log = Log()
    for sheet in sheets:
        for row, column in np.argwhere(sheet.kinds == ERROR)[:_MOST_ERROR_CELLS].tolist():
            if sheet.cells[row, column] == UNCALCULATED:
                log.fault(sheet.at(row, column), wanted="")  # The log has its own words for these.
    return log.report().splitlines()


def _sheets_not_read(source: Source) -> list[str]:
    """A line that names our result sheets, if there are any, in case the inputs were typed on one."""
    names = [grid.sheet for grid in source.grids if grid.is_result and grid.tab not in CORRECTABLE_SHEETS]
    return [f"Sheets of results are not read: {join_names(names, 4)}."] if names else []
