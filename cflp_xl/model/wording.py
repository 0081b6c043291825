"""Formats numbers and lists for messages."""

import math
from collections.abc import Iterable


def number(value: float) -> str:
    """Format `value` to 12 digits, with thousands separators and no needless zeros."""
    return f"{value + 0.0:,.12g}"


def money(value: float) -> str:
    """Format `value` with two decimals, or with six digits if it is smaller than 1."""
    return f"{value + 0.0:,.2f}" if value == 0 or abs(value) >= 1 else f"{value:.6g}"


def join_names(names: Iterable[str], most: int = 12) -> str:
    """Join `names` as "A, B and C". Those after the first `most` are only counted."""
    items = list(names)
    if len(items) > most:
        items[most:] = [f"{len(items) - most:,} more"]
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def counted(count: int, noun: str) -> str:
    """Format a count with its noun: "1 site", "3 sites"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def percent(share: float) -> str:
    """Format a share as a percentage, rounded down so that a near miss does not read as a hit."""
    return f"{math.floor(share * 10_000 + 1e-6) / 100:g}%"
