"""Reads OR-Library's capacitated warehouse files.

They hold the numbers of sites and of customers, m and n. Then come a capacity and a fixed cost for each
site, and then for each customer its demand and the cost of serving all of it from each site.
"""

import re

import numpy as np

from cflp_xl.cells.grid import BenchmarkInstance
from cflp_xl.model import InputError

_START = re.compile(r"\s*(\d{1,9})[ \t]+(\d{1,9})[ \t]*[\r\n]\s*(?:capacity|[\d.]+)[ \t]+[\d.]+\s")


def is_instance(text: str) -> bool:
    """Whether text begins as such a file does: two whole numbers, then a capacity and a fixed cost."""
    return _START.match(text) is not None and not re.search("[,;]", text[:2000])


def read_instance(name: str, text: str) -> BenchmarkInstance:
    """Read such a file, which messages call `name`. The word "capacity" in place of one gives NaN."""
    lines = [line.split() for line in text.splitlines()]
    tokens = [token for line in lines for token in line]
    line_starts = np.cumsum([0, *map(len, lines)])
    m, n = int(tokens[0]), int(tokens[1])
    first_customer = 2 + 2 * m
    if len(tokens) != (wanted := first_customer + n * (m + 1)):
        raise InputError(
            f"{name} begins like an OR-Library file of {m} sites and {n} customers, "
            f"which has {wanted:,} numbers, "
            f"but it has {len(tokens):,}. It is truncated, or in another format."
        )
    # Other collections hold as many numbers in another order, and only the line breaks tell them apart.
    customer_starts = first_customer + (m + 1) * np.arange(n)
    if (
        not np.isin(customer_starts, line_starts).all()
        or not np.isin(np.arange(2, first_customer, 2), line_starts).all()
    ):
        raise InputError(
            f"{name} is not in OR-Library's order, where each site and each customer begins a new line. "
            "Lay it out as a table in a CSV file or a workbook."
        )
    numbers = np.empty(len(tokens))
    for place, token in enumerate(tokens):
        is_capacity = place < first_customer and place % 2 == 0
        try:
            numbers[place] = np.nan if is_capacity and token == "capacity" else _finite(token)
        except ValueError:
            line = np.searchsorted(line_starts, place, side="right")
            raise InputError(f'Line {line} of {name} has "{token[:40]}" where a number is wanted.') from None
    sites, customers = numbers[2:first_customer].reshape(m, 2), numbers[first_customer:].reshape(n, m + 1)
    return BenchmarkInstance(name, customers[:, 1:].T, sites[:, 0], customers[:, 0], sites[:, 1])


def _finite(token: str) -> float:
    if not abs(value := float(token)) < float("inf"):
        raise ValueError(token)
    return value
