"""Number formats for cells, in Excel's en-US codes, and how to choose one that suits some values."""

import math
from collections.abc import Iterable, Sequence

from cflp_xl.cells.page import Value

COUNT = "#,##0"
MONEY = "#,##0.00"
DISTANCE = "#,##0.0"
DEGREES = "0.0000"  # For latitudes and longitudes.
SECONDS = "0.000"
SHARE = "0.0%"  # For a fraction of 1.
SERVICE_LEVEL = "0.00%"  # Also for a fraction of 1, with a second decimal so that a near miss shows.
PERCENT = '0.00"%"'  # For a number out of 100, such as the paper's efficiency.
INDENTED = r"\ \ @"  # Keeps text apart from the numbers to its left, and adds nothing to its value.


def money_format(values: Iterable[float]) -> str:
    """Return a format with two decimals, or with more if all `values` are so small that two would hide them.

    Extremely large or small values get scientific notation.
    """
    largest = max((abs(value) for value in values if math.isfinite(value)), default=0.0)
    if largest >= 1e18 or 0 < largest < 1e-6:
        return "0.000E+00"
    if largest >= 1 or largest == 0:
        return MONEY
    decimals = 3 - math.floor(math.log10(largest))
    return "0." + "0" * decimals


def rounded_money_format(values: Iterable[float]) -> str:
    """Return a format without decimals if some of `values` reach 100,000, and otherwise `money_format`'s."""
    finite = [abs(value) for value in values if math.isfinite(value)]
    return COUNT if 1e5 <= max(finite, default=0.0) < 1e18 else money_format(finite)


def quantity_format(values: Iterable[float]) -> str:
    """Return a format without decimals if all `values` are whole, and otherwise that of `money_format`."""
    finite = [value for value in values if math.isfinite(value)]
    whole = all(abs(value) < 1e18 and math.isclose(value, round(value), rel_tol=1e-12) for value in finite)
    return COUNT if whole else money_format(finite)


def distance_format(longest: float) -> str:
    """Return a format for distances up to `longest`: one decimal, or more if they are all short."""
    return DISTANCE if longest >= 10 else money_format([longest])


def with_unit(header: str, unit: str | None) -> str:
    """Return a column's header with its unit, such as "Distance (km)", if the unit is known."""
    return f"{header} ({unit})" if unit else header


def round_below(value: float) -> float:
    """Return the largest round number (1, 2 or 5 times a power of ten) that is no more than `value`."""
    power = 10.0 ** math.floor(math.log10(value))
    return max(size * power for size in (1, 2, 5) if size == 1 or size * power <= value)


def capacity_cell(capacity: float) -> Value:
    """Return a capacity as a cell shows it: a number, or the word "unlimited"."""
    return capacity if math.isfinite(capacity) else "unlimited"


def finite_or_none(value: float | None) -> float | None:
    """Return `value`, or None in place of NaN and infinity, which neither a cell nor JSON can hold."""
    return float(value) if value is not None and math.isfinite(value) else None


def padded_range(values: Sequence[float], least_span: float) -> tuple[float, float]:
    """Return round limits for an axis that just holds `values`. It goes below 0 only if they do.

    Values that differ by less than `least_span` get an axis as if they differed by that much.
    """
    low, high = min(values), max(values)
    step = round_below(max(high - low, least_span) / 3)
    first, last = (math.ceil(low / step) - 1) * step, (math.floor(high / step) + 1) * step
    return max(first, 0.0) if low >= 0 else first, last
