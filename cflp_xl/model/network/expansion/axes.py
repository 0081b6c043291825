"""The axes of an expanded table, and which elements of each axis a row stands for."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from cflp_xl.model.arrays import Bools, Ints
from cflp_xl.model.errors import InputError
from cflp_xl.model.network.expansion.names import NameList, Selection, UnknownName
from cflp_xl.model.network.faults import Faults
from cflp_xl.model.network.table import Table

# The most elements of one table, such as lanes x products x periods. Solving that many takes about 8 GB.
MOST_ELEMENTS = 20_000_000


@dataclass(frozen=True)
class Axis:
    """One axis of an expanded table: one key, such as the period, or several, as for a lane.

    Row r of the table stands for the elements `members[starts[r] : starts[r] + counts[r]]`.

    Attributes:
        size: The number of elements.
        specificity: For each row and each key, whether the cell is blank, a group or a name.
        parts: For each key, by the word that a `Change` has for it, its list and each element's index there.
    """

    size: int
    starts: Ints
    counts: Ints
    members: Ints
    specificity: Ints
    parts: Mapping[str, tuple[NameList, Ints]]

    def indices(self, key: str) -> Ints:
        """Each element's index in the list of one key."""
        return self.parts[key][1]

    def names(self, element: int) -> list[str]:
        """The names that make up an element, without those that are blank."""
        return [name for names, indices in self.parts.values() if (name := names[indices[element]])]


def key_axis(table: Table, header: str, names: NameList, faults: Faults, key: str | None = None) -> Axis:
    """The axis of one key column. A row with an unknown name gets a fault, and stands for nothing."""
    if table.schema[header].header in table.columns or not len(table):
        cells = table[header].tolist()
        codes = {text: code for code, text in enumerate(dict.fromkeys(cells))}
        row_codes = np.fromiter(map(codes.__getitem__, cells), np.int64, len(cells))
    else:
        codes, row_codes = {"": 0}, np.zeros(len(table), np.int64)
    # Codes are given in order of appearance, so a text first stands where the highest code so far rises.
    first_rows = np.flatnonzero(np.diff(np.maximum.accumulate(row_codes), prepend=-1)).tolist()
    selections = []
    for text, row in zip(codes, first_rows, strict=True):
        try:
            selections.append(names.select(text))
        except UnknownName as error:
            faults.add(f"{table.cell(row, header)} {error}", sort=(table.schema.name, header))
            selections.append(Selection(np.zeros(0, np.int64), 0))
    counts = np.array([len(selection.members) for selection in selections], np.int64)
    return Axis(
        size=len(names),
        starts=(np.cumsum(counts) - counts)[row_codes],
        counts=counts[row_codes],
        members=np.concatenate([np.zeros(0, np.int64), *(selection.members for selection in selections)]),
        specificity=np.array([selection.specificity for selection in selections], np.int64)[row_codes, None],
        parts={key or header: (names, np.arange(len(names)))},
    )


def combinations(axes: Sequence[Axis], rows: Ints) -> tuple[Ints, Ints]:
    """Each row with each combination of elements that it stands for, as a flat index into the axes' grid."""
    flat = np.zeros(len(rows), np.int64)
    for axis in axes:
        counts = axis.counts[rows]
        within_row = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
        rows = np.repeat(rows, counts)
        flat = np.repeat(flat, counts) * axis.size + axis.members[axis.starts[rows] + within_row]
    return rows, flat


def joint_axis(
    table: Table,
    axes: Sequence[Axis],
    defining_rows: Bools | None = None,
    keep: Callable[..., Bools] | None = None,
) -> Axis:
    """One axis for several keys, with only the combinations that occur.

    Args:
        table: The table whose keys they are.
        axes: The axis of each key.
        defining_rows: The rows whose combinations exist. By default, all rows.
        keep: Takes the indices along each axis, and says which of those combinations exist.
    """
    check_size(table, np.prod([axis.counts.astype(float) for axis in axes], axis=0).sum())
    rows, flat = combinations(axes, np.arange(len(table)))
    shape = [max(axis.size, 1) for axis in axes]
    existing = np.sort(flat if defining_rows is None else flat[defining_rows[rows]])
    existing = existing[np.diff(existing, prepend=-1) != 0]  # np.unique is many times slower on millions.
    if keep is not None:
        existing = existing[keep(*np.unravel_index(existing, shape))]
    positions = np.searchsorted(existing, flat)
    found = np.append(existing, -1)[positions] == flat
    counts = np.bincount(rows[found], minlength=len(table))
    parts: dict[str, tuple[NameList, Ints]] = {}
    for axis, indices in zip(axes, np.unravel_index(existing, shape), strict=True):
        parts |= {
            key: (names, name_positions[indices]) for key, (names, name_positions) in axis.parts.items()
        }
    specificity = np.hstack([axis.specificity for axis in axes])
    return Axis(len(existing), np.cumsum(counts) - counts, counts, positions[found], specificity, parts)


def check_size(table: Table, elements: float) -> None:
    """Refuse a table that would have too many elements, before any memory is spent on them."""
    if elements > MOST_ELEMENTS:
        raise InputError(
            f"The network is too large. With its groups and blanks written out, {table.schema.name} would "
            f"have about {elements:,.0f} rows, and the limit is {MOST_ELEMENTS:,}. Merge similar products or "
            "nearby customers, use fewer periods, or allow fewer lanes."
        )
