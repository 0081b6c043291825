"""Offers each CFLP_ formula to Excel on Windows, as a user-defined function (UDF) of xlwings."""

from collections.abc import Callable
from inspect import Parameter, Signature
from typing import Any

# First, so that xlwings is made harmless even if the rest cannot be imported.
from cflp_xl.excel.engine import xw

# isort: split
from cflp_xl.actions.formulas import FUNCTIONS, Function, evaluate
from cflp_xl.cells.address import LAST_COLUMN, LAST_ROW
from cflp_xl.cells.grid import Grid
from cflp_xl.cells.page import Box, Value
from cflp_xl.excel.desktop.ranges import Cells, to_cell
from cflp_xl.excel.protocol.live_values import MAX_CELLS, several_ranges_error, too_large_error
from cflp_xl.model import InputError


class _AsGrid(xw.conversion.Accessor):
    """An xlwings converter that reads an argument with its address, so that a message can name a cell."""

    @classmethod
    def reader(cls, options: dict[str, Any]) -> Any:
        """Return the xlwings pipeline that turns a formula's argument into a grid."""

        def convert(context: Any) -> None:
            try:
                if context.range is None:
                    context.value = _grid_of_values(context.value)
                else:
                    context.value = _grid_of_range(context.range)
            except InputError as error:  # It is passed as the argument, for the formula to show in its cell.
                context.value = error

        return xw.conversion.Pipeline().append_stage(convert)


def _grid_of_values(values: Any) -> Grid | None:
    """Turn an argument that is a constant or an array into a grid. None means that it was left out."""
    if values is None:  # Left out.
        return None
    if not isinstance(values, list | tuple):
        values = [values]
    rows = values if isinstance(values[0], list | tuple) else [values]
    return Grid("", [[to_cell(value) for value in row] for row in rows])


def _grid_of_range(area: xw.Range) -> Grid:
    """Read an argument that is a range of cells."""
    if area.api.Areas.Count > 1:
        raise several_ranges_error()
    height, width = area.shape
    if height == LAST_ROW or width == LAST_COLUMN:  # Whole columns or rows end where the sheet does.
        last = area.sheet.used_range.last_cell
        height = last.row if height == LAST_ROW else height
        width = last.column if width == LAST_COLUMN else width
        area = area.resize(height, width)
    if height * width > MAX_CELLS:
        raise too_large_error(area.sheet.name, area.last_cell.row, area.last_cell.column)
    sheet, top, left = area.sheet.name, area.row, area.column
    box = Box(top, left, top + height - 1, left + width - 1)
    return Grid(sheet, Cells(area.sheet.api, sheet).read(box), top, left)


def _make_udf(formula: Function) -> Callable[..., list[list[Value]]]:
    """Return the xlwings function for one formula."""

    def udf(*arguments):  # type: ignore[no-untyped-def]  # xlwings would take a hint for a converter.
        errors = [argument for argument in arguments if isinstance(argument, InputError)]
        return [[str(errors[0])]] if errors else evaluate(formula.name, arguments)

    # xlwings learns a function's name, help and arguments by looking at it.
    parameters = [
        Parameter(argument.name, Parameter.POSITIONAL_OR_KEYWORD, default=None)
        for argument in formula.arguments
    ]
    udf.__name__, udf.__doc__ = formula.name, formula.help
    udf.__signature__ = Signature(parameters)  # type: ignore[attr-defined]
    for argument in formula.arguments:
        xw.arg(argument.name, _AsGrid, doc=argument.help)(udf)
    return xw.func(udf)


# xlwings looks each formula up by name in this module.
globals().update({formula.name: _make_udf(formula) for formula in FUNCTIONS})
