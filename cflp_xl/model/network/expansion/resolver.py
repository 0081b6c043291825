"""Gives each element of a table its value from the most specific row, and then applies any changes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cflp_xl.model.arrays import Bools, Floats, Ints
from cflp_xl.model.network.change import Change
from cflp_xl.model.network.expansion.axes import Axis, check_size, combinations
from cflp_xl.model.network.expansion.names import UnknownName
from cflp_xl.model.network.faults import MOST_OF_ONE_SORT, Faults
from cflp_xl.model.network.table import Table
from cflp_xl.model.wording import number

NO_ROW = -1


@dataclass
class Sources:
    """Remembers where each expanded value came from, so that messages can name its cell."""

    rows: dict[tuple[str, str], tuple[Table, Ints]] = field(default_factory=dict)
    changed: dict[tuple[str, str], list[tuple[Change, Bools]]] = field(default_factory=dict)

    def cell(self, table_name: str, header: str, *index: Any) -> str | None:
        """The cell that gave the value at `index` of a column's array, or None if it is a default."""
        for change, elements in reversed(self.changed.get((table_name, header), [])):
            if elements[index]:
                return change.source
        table, rows = self.rows[table_name, header]
        return None if rows[index] == NO_ROW else table.cell(int(rows[index]), header)

    def codes(self, table_name: str, header: str) -> Ints:
        """For each value of a column, a number that it shares with the others from the same cell.

        That is the cell's row, NO_ROW for a default, or a lower number for a change. The array is `compact`.
        """
        codes = compact(self.rows[table_name, header][1])
        for position, (_, elements) in enumerate(self.changed.get((table_name, header), [])):
            codes = np.where(compact(elements), NO_ROW - 1 - position, codes)
        return codes


@dataclass
class Resolver:
    """Expands the columns of one table over its axes.

    The arrays have the full shape, but are read-only views that store nothing along an axis on which the
    planner's rows do not differ.
    """

    table: Table
    axes: Sequence[Axis]
    faults: Faults
    changes: Sequence[Change]
    sources: Sources

    def __post_init__(self) -> None:
        self.shape = tuple(axis.size for axis in self.axes)
        check_size(self.table, math.prod(self.shape))

    def numbers(self, header: str, fallback: ArrayLike | None = None) -> Floats:
        """A column of numbers. Where no row fills it, it has the `fallback` or else the schema's default."""
        rows = self.most_specific_rows(header, self.table[header])
        default = self.table.schema[header].default
        if fallback is None:
            given, blanks = rows != NO_ROW, np.asarray(default)
        else:
            given = (rows != NO_ROW) | ~np.isnan(fallback)
            blanks = np.where(np.isnan(fallback), default, fallback)
        values = np.where(rows == NO_ROW, blanks, np.append(self.table[header], np.nan)[rows])
        for change in self._changes_to(header):
            elements = self._elements_to_change(change, given)
            start = values if change.set_to is None else float(change.set_to)
            with np.errstate(invalid="ignore"):  # 0 times no limit is 0.
                changed = np.where(np.isinf(start) & (change.times == 0), 0.0, start * change.times)
            values = np.where(elements, changed + change.plus, values)
            given = given | elements
            self._check_range(change, values)
        return np.broadcast_to(values, self.shape)

    def words(self, header: str, words: Sequence[str]) -> Ints:
        """A column of choices, as indices into `words`. Where no row fills it, it has `len(words)`."""
        indices = {word: index for index, word in enumerate(words)}
        codes, filled = np.full(len(self.table), len(words)), self.table.filled(header)
        if filled.any():
            codes[filled] = [indices.get(cell, len(words)) for cell in self.table[header][filled].tolist()]
        rows = self.most_specific_rows(header, codes)
        values = np.append(codes, len(words))[rows]
        for change in self._changes_to(header):
            elements = self._elements_to_change(change, rows != NO_ROW)
            values = np.where(elements, indices.get(str(change.set_to), len(words)), values)
        return np.broadcast_to(values, self.shape)

    def says(self, header: str, word: str) -> Bools:
        """Where a column of choices has this word."""
        words = list(self.table.schema[header].choices)
        return np.broadcast_to(compact(self.words(header, words)) == words.index(word), self.shape)

    def covered(self, rows: Bools | None = None) -> Bools:
        """Which elements some of these rows stand for. By default, any row."""
        indices = np.arange(len(self.table)) if rows is None else np.flatnonzero(rows)
        axes, shape, indices = self._varying_axes(indices)
        covered = np.zeros(math.prod(shape), bool)
        covered[combinations(axes, indices)[1]] = True
        return np.broadcast_to(covered.reshape(shape), self.shape)

    def most_specific_rows(self, header: str, values: np.ndarray) -> Ints:
        """For each element, the most specific row that fills a column, or NO_ROW.

        One row is more specific than another if it is so in some key and less so in none. Rows are taken
        pattern by pattern, the most specific first. Two rows that no other beats must agree in `values`.
        """
        axes, shape, rows = self._varying_axes(np.flatnonzero(self.table.filled(header)))
        winners = np.full(math.prod(shape), NO_ROW)
        specificity = np.hstack([axis.specificity[rows] for axis in self.axes])
        pattern_codes = specificity @ 3 ** np.arange(specificity.shape[1])
        earlier: list[tuple[Ints, Ints]] = []
        for code in np.unique(pattern_codes)[::-1]:  # A pattern that beats another has the higher code.
            pattern = specificity[np.argmax(pattern_codes == code)]
            candidates, elements = combinations(axes, rows[pattern_codes == code])
            beaten = np.zeros(len(winners), bool)
            for other_pattern, other_elements in earlier:
                if (other_pattern >= pattern).all():
                    beaten[other_elements] = True
            earlier.append((pattern, elements))
            candidates, elements = candidates[~beaten[elements]], elements[~beaten[elements]]
            vacant = winners[elements] == NO_ROW
            winners[elements[vacant][::-1]] = candidates[vacant][::-1]
            differ = values[winners[elements]] != values[candidates]
            self._report_conflicts(
                header, winners[elements[differ]], candidates[differ], elements[differ], shape
            )
        winners = winners.reshape(shape)
        self.sources.rows[self.table.schema.name, header] = self.table, np.broadcast_to(winners, self.shape)
        return winners

    def _varying_axes(self, rows: Ints) -> tuple[list[Axis], tuple[int, ...], Ints]:
        """The axes on which these rows differ, the shape that they span, and the rows that cover anything."""
        for axis in self.axes:
            rows = rows[axis.counts[rows] > 0]
        varies = [bool((axis.counts[rows] != axis.size).any()) for axis in self.axes]
        axes = [axis for axis, does in zip(self.axes, varies, strict=True) if does]
        shape = tuple(axis.size if does else 1 for axis, does in zip(self.axes, varies, strict=True))
        return axes, shape, rows

    def _report_conflicts(
        self, header: str, firsts: Ints, seconds: Ints, elements: Ints, shape: tuple[int, ...]
    ) -> None:
        """Report the pairs of rows, `firsts` and `seconds`, that give conflicting values to `elements`."""
        table = self.table
        distinct_pairs = np.unique(firsts * len(table) + seconds, return_index=True)[1]
        for at in distinct_pairs[: MOST_OF_ONE_SORT + 1].tolist():
            first, second = sorted((int(firsts[at]), int(seconds[at])))
            index = np.unravel_index(elements[at], shape)
            names = [name for axis, i in zip(self.axes, index, strict=True) for name in axis.names(int(i))]
            cure = (
                "Neither row is more specific than the other. Remove one value, or add a row with the names "
                "where they overlap."
            )
            if all(table[key.header][first] == table[key.header][second] for key in table.schema.keys):
                cure = (
                    "Rows for the same names do not add up. Keep one of the values, or type their sum once."
                )
            self.faults.add(
                f"{table.cell(first, header)} and {table.cell(second, header)} both give the {header} for "
                f"{', '.join(names)}: {_shown(table[header][first])} and {_shown(table[header][second])}. "
                f"{cure}",
                sort=(table.schema.name, header, "conflict"),
                rests_on=(table.cell(first, header), table.cell(second, header)),
            )

    def _changes_to(self, header: str) -> list[Change]:
        return [c for c in self.changes if (c.table, c.column) == (self.table.schema.name, header)]

    def _elements_to_change(self, change: Change, given: Bools) -> Bools:
        """The elements that a change applies to. It is a fault if there are none."""
        selected, names_are_known = np.ones((1,) * len(self.axes), bool), True
        for key in change.where:
            try:
                selected = selected & self._selected_by(change, key)
            except UnknownName as error:
                self.faults.add(f"{change.key_sources.get(key, change.source)} {error}")
                names_are_known = False
        if not names_are_known:
            return np.zeros((), bool)
        elements = self._within_reach(change, selected, given)
        if not np.broadcast_to(elements, self.shape).any():
            self.faults.add(
                f"{change.source} changes nothing, since {change.table} has no {change.column} there. "
                "Check its column and its names."
            )
        record = self.sources.changed.setdefault((change.table, change.column), [])
        record.append((change, np.broadcast_to(elements, self.shape)))
        return elements

    def _selected_by(self, change: Change, key: str) -> Bools:
        """The elements whose names one key of a change selects."""
        positions = [position for position, axis in enumerate(self.axes) if key in axis.parts]
        if not positions:
            raise UnknownName(f"gives a {key}, but {change.column} in {change.table} has none. Clear it.")
        names, indices = self.axes[positions[0]].parts[key]
        shape = [-1 if position == positions[0] else 1 for position in range(len(self.axes))]
        return names.mask(change.where[key])[indices].reshape(shape)

    def _within_reach(self, change: Change, selected: Bools, given: Bools) -> Bools:
        """Of the selected elements, those that have a value for the change to act on."""
        has_default = math.isfinite(self.table.schema[change.column].default)
        if change.set_to is not None or (change.plus and has_default):
            return selected
        if has_default and self.table.schema[change.column].default:
            return selected
        return selected & given

    def _check_range(self, change: Change, values: Floats) -> None:
        column = self.table.schema[change.column]
        outside = values[(values < column.lowest) | (values > column.highest)]
        if len(outside):
            self.faults.add(
                f"{change.source} would make a {change.column} of {number(outside[0])}, which is not "
                "allowed. Make the change smaller."
            )


def compact(values: Any) -> Any:
    """An expanded array with length 1 along each axis on which it stores nothing. It broadcasts as before."""
    return values[tuple(slice(0, 1) if stride == 0 else slice(None) for stride in values.strides)]


def _shown(value: float | str) -> str:
    return f'"{value}"' if isinstance(value, str) else number(value)
