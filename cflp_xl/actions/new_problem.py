"""The handler of the button New problem, which puts an empty problem in place of the inputs."""

from cflp_xl.cells.address import LAST_COLUMN
from cflp_xl.cells.grid import Source
from cflp_xl.cells.page import Outcome
from cflp_xl.model import InputError, Reporter
from cflp_xl.model.wording import counted, join_names
from cflp_xl.reading.options import NO_OPTIONS
from cflp_xl.reading.standard.layout import is_standard
from cflp_xl.reports.inputs.empty_problem import empty_inputs, empty_tables, tables_without_rows
from cflp_xl.reports.inputs.simple_layout import INPUTS

_MOST_LANES = 100_000  # Far more than anyone types.
_MOST_CUSTOMERS = LAST_COLUMN - 5  # The sheet Inputs has a column for each, after five others.
_SHEETS_WITHOUT_A_PROBLEM = ("Start", "Settings", "Scenarios", "Study", "Examples")


def from_button(source: Source, progress: Reporter | None = None, *size: str) -> Outcome:
    """Make an empty problem in the workbook's own layout. `size` has the numbers that the planner typed."""
    if len(size) != 2 or not all(number.isdecimal() for number in size):
        raise InputError("Nothing was changed. Click New problem again, and type two numbers, such as 4 x 5.")
    standard = is_standard(source, NO_OPTIONS)
    if not standard:
        _refuse_beside_other_data(source)
    return empty_problem(int(size[0]), int(size[1]), standard=standard)


def empty_problem(sites: int, customers: int, *, standard: bool) -> Outcome:
    """Return an empty problem: the standard tables if `standard`, and otherwise the sheet Inputs.

    The standard tables may have the size 0 x 0, which leaves them ready for the planner's own to be pasted.
    """
    if standard and sites == customers == 0:
        return Outcome(tables_without_rows(), "Emptied the tables.")
    if min(sites, customers) < 1:
        raise InputError("A problem needs at least 1 site and 1 customer. Give a size such as 4 x 5.")
    size = f"{counted(sites, 'site')} and {counted(customers, 'customer')}"
    if sites * customers > _MOST_LANES or customers > _MOST_CUSTOMERS:
        raise InputError(
            f"{size} are too many for an empty problem, which has at most {_MOST_LANES:,} lanes and "
            f"{_MOST_CUSTOMERS:,} customers. Start a small one, and paste your tables over it."
        )
    pages = empty_tables(sites, customers) if standard else empty_inputs(sites, customers)
    return Outcome(pages, f"Started an empty problem of {size}.")


def _refuse_beside_other_data(source: Source) -> None:
    """Raise an InputError if the workbook's problem is on other sheets than Inputs, and so would stay."""
    if any(grid.tab.casefold() == INPUTS.casefold() for grid in source.grids):
        return
    others = [
        grid.tab
        for grid in source.grids
        if not grid.is_result
        and grid.tab not in _SHEETS_WITHOUT_A_PROBLEM
        and any(cell is not None for row in grid.rows for cell in row)
    ]
    if others:
        raise InputError(
            f"Nothing was changed. This workbook has data on {join_names(others)}, which Solve would read "
            "together with a new problem. Delete those sheets first, or start from a new workbook."
        )
