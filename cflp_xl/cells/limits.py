"""Refuses inputs that are too large to read, before they use up the memory."""

from cflp_xl.model import InputError

MOST_LANES = 25_000_000
MOST_CELLS = 60_000_000  # On one sheet. A list of lanes has several cells for each.

_MOST_MATRIX_CELLS = 1.1 * MOST_LANES  # A cell for each lane, and a tenth more for names and totals.
_MOST_LIST_COLUMNS = 20  # A sheet with more cells in a row is taken for a matrix, not a list.


def check_lanes(sites: int, customers: int) -> None:
    """Raise InputError if this many sites and customers make more than MOST_LANES lanes."""
    if sites * customers > MOST_LANES:
        raise InputError(
            f"{sites:,} sites and {customers:,} customers make more than the limit of {MOST_LANES:,} lanes. "
            "Group nearby customers, or list fewer sites."
        )


def check_cells(name: str, cells: int, rows: int | None = None) -> None:
    """Raise InputError if the sheet called `name` has too many `cells`.

    If the number of `rows` is given, a wide sheet is taken for a cost matrix and held to the limit on lanes.
    """
    is_matrix = rows is not None and cells > _MOST_LIST_COLUMNS * rows
    if cells > MOST_CELLS or (is_matrix and cells > _MOST_MATRIX_CELLS):
        raise InputError(
            f"{name} spreads over {cells:,} cells, and the limits are {MOST_CELLS:,} cells and "
            f"{MOST_LANES:,} lanes. Put each table on a sheet of its own, or group nearby customers."
        )
