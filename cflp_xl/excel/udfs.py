"""The CFLP_ formulas as xlwings functions, for Excel on Windows: one for each entry of `FUNCTIONS`."""

from collections.abc import Callable
from inspect import Parameter, Signature
from typing import Any

# First, so that xlwings is made harmless even if the rest cannot be imported.
from cflp_xl.excel.engine import xw

# isort: split
from cflp_xl.actions.formulas import FUNCTIONS, Function, evaluate
from cflp_xl.cells.grid import Grid
from cflp_xl.cells.page import Box, Value
from cflp_xl.excel.desktop.ranges import Cells, plain
from cflp_xl.excel.protocol.live_values import MOST_CELLS, scattered, too_large
from cflp_xl.model import InputError

_SHEET_ROWS, _SHEET_COLUMNS = 1_048_576, 16_384


class _AsGrid(xw.conversion.Accessor):
    """Reads an argument with its address, so that a message can name the faulty cell."""

    @classmethod
    def reader(cls, options: dict[str, Any]) -> Any:
        def stage(context: Any) -> None:
            try:
                context.value = (
                    _of_values(context.value) if context.range is None else _of_range(context.range)
                )
            except InputError as error:
                context.value = error

        return xw.conversion.Pipeline().append_stage(stage)


def _of_values(values: Any) -> Grid | None:
    if values is None:  # Left out.
        return None
    if not isinstance(values, list | tuple):
        values = [values]
    rows = values if isinstance(values[0], list | tuple) else [values]
    return Grid("", [[plain(value) for value in row] for row in rows])


def _of_range(area: xw.Range) -> Grid:
    if area.api.Areas.Count > 1:
        raise scattered()
    height, width = area.shape
    if height == _SHEET_ROWS or width == _SHEET_COLUMNS:  # Whole columns or rows end where the sheet does.
        last = area.sheet.used_range.last_cell
        height = last.row if height == _SHEET_ROWS else height
        width = last.column if width == _SHEET_COLUMNS else width
        area = area.resize(height, width)
    if height * width > MOST_CELLS:
        raise too_large(area.sheet.name, area.last_cell.row, area.last_cell.column)
    sheet, top, left = area.sheet.name, area.row, area.column
    box = Box(top, left, top + height - 1, left + width - 1)
    return Grid(sheet, Cells(area.sheet.api, sheet).read(box), top, left)


def _udf(formula: Function) -> Callable[..., list[list[Value]]]:
    def udf(*arguments):  # type: ignore[no-untyped-def]  # xlwings would take a hint for a converter.
        faults = [argument for argument in arguments if isinstance(argument, InputError)]
        return [[str(faults[0])]] if faults else evaluate(formula.name, arguments)

    # xlwings learns a function's name, help and arguments by looking at it.
    parameters = [
        Parameter(one.name, Parameter.POSITIONAL_OR_KEYWORD, default=None) for one in formula.arguments
    ]
    udf.__name__, udf.__doc__ = formula.name, formula.help
    udf.__signature__ = Signature(parameters)  # type: ignore[attr-defined]
    for argument in formula.arguments:
        xw.arg(argument.name, _AsGrid, doc=argument.help)(udf)
    return xw.func(udf)


globals().update({formula.name: _udf(formula) for formula in FUNCTIONS})
