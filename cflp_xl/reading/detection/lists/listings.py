"""A list of sites, customers or plants: a column of names, with columns of numbers beside it.

Detection builds a `Listing` for each such list, refines it, and at last turns it into lines of the Reading.
The margins of a cost matrix are two such lists, one of them on the transposed sheet.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from cflp_xl.model.arrays import Bools, Ints
from cflp_xl.reading.detection.headers import words
from cflp_xl.reading.detection.lists.name_columns import KnownNames, sample
from cflp_xl.reading.lines import PLANT, PLANT_ROLES, Line
from cflp_xl.reading.tables.labels import SAMPLE, Labels
from cflp_xl.reading.tables.names import Names
from cflp_xl.reading.tables.sheet import BLANK, NUMBER, TEXT, CellRef, Sheet, block_index
from cflp_xl.reading.tables.table import Table

_MOST_NAME_COLUMNS = 4


class ListColumn(NamedTuple):
    """A column of a list that holds one field, such as the capacities."""

    role: str
    at: int  # Its index on the sheet.
    title: str = ""
    rank: int = words.SURE  # How surely its title names the role.
    overridden: bool = False  # The role is the planner's, and no guess.
    variant: tuple[str, str] | None = None  # What all of it is for, such as ("size", "large").
    adds: bool = False  # A name may stand in several rows, and their numbers add up.
    is_part: bool = False  # Its numbers add to those of other columns of its role.
    negated: bool = False  # Its numbers stand with a minus, as in a column of net supplies.


@dataclass(eq=False)
class Listing:
    """The rows and columns of one table that list the places of one side.

    `keys` are the columns that could hold the names, and the first is the one in use. `rows` surely belong to
    the list. The `doubtful` rows count only if the lanes name them: they lie past a gap or a total, or have a
    name and no numbers.
    """

    table: Table
    side: str
    keys: list[int]
    fields: list[ListColumn] = field(default_factory=list)
    rows: Ints = field(default_factory=lambda: np.zeros(0, int))
    doubtful: Ints = field(default_factory=lambda: np.zeros(0, int))
    variants: dict[str, int] = field(default_factory=dict)  # Columns of sizes or products.
    given: Labels | None = None  # The names, where they come from elsewhere.
    repeats: bool = False  # It is also a list of lanes, so that names come again.
    defines: bool = True  # Its names are those of the side, and not a choice among them.

    @property
    def sheet(self) -> Sheet:
        return self.table.sheet

    @property
    def overridden(self) -> bool:
        """Whether the planner has given the role of any of its columns."""
        return any(column.overridden for column in self.fields)

    @property
    def heading(self) -> str:
        """The header of its names, or else the caption of its sheet."""
        return self.title if words.side_in(self.title) else " ".join(self.sheet.captions)

    @property
    def title(self) -> str:
        """The header of its names."""
        return self.table.title(self.keys[0]) if self.keys else ""

    @property
    def columns(self) -> list[int]:
        """The indices of the columns that hold its fields."""
        return [column.at for column in self.fields]

    def has(self, role: str) -> bool:
        return any(column.role == role for column in self.fields)

    def labels(self, key: int | None = None) -> Labels:
        """The name of each row, from the column `key` or else from the one in use."""
        if self.given and key is None:
            return self.given
        if not self.keys:
            return Labels.given([])
        of_table = self.table.labels(self.keys[0] if key is None else key)
        of_list = (
            of_table
            if len(self.rows) == len(of_table.rows)
            else of_table.take(np.isin(of_table.rows, self.rows))
        )
        return of_list.filled_down() if self.variants or self.repeats else of_list

    def add(self, column: ListColumn) -> None:
        """Add a field, and claim its cells so that nothing else reads them."""
        self.fields.append(column)
        self._claim(column, used=True)

    def drop(self, test: Callable[[ListColumn], object] = bool) -> None:
        """Give up the fields that pass `test`, or all of them, and release their cells."""
        for column in [column for column in self.fields if test(column)]:
            self.fields.remove(column)
            self._claim(column, used=False)

    def _claim(self, column: ListColumn, *, used: bool) -> None:
        self.sheet.used[block_index([*self.table.head, *self.rows], [column.at])] = used

    def sort_rows(self, columns: Sequence[int], *, overridden: bool = False) -> None:
        """Divide the table's rows into `rows` and `doubtful`, leaving out totals and a matrix's margins.

        `columns` hold the list's numbers. With `overridden`, the planner has pointed at them, so they count
        even if something else has claimed them.
        """
        table, sheet, rows = self.table, self.sheet, self.table.rows
        cells = block_index(rows, columns)
        kinds, labels = sheet.kinds[cells], table.labels(self.keys[0])
        has_name = sheet.kinds[rows, self.keys[0]] != BLANK
        has_number = (kinds == NUMBER).any(axis=1)
        is_free = ~(sheet.used[cells] & (kinds != BLANK)).any(axis=1) | overridden
        is_entry = is_free & (kinds != BLANK).any(axis=1) & (has_name | (kinds != TEXT).all(axis=1))
        is_past_end = np.arange(len(rows)) >= len(table.parts[0])
        is_kept = is_free & (has_name | (is_entry & ~is_past_end)) & ~_repeated_parts(table, labels)

        # In a long list, only the rows that could be totals or margins are looked at one by one.
        is_suspect = labels.where(words.may_be_total) | ~has_name | (is_entry & ~has_number)
        is_suspect[:SAMPLE] = is_suspect[-SAMPLE:] = True
        last_total = 0
        for position in np.flatnonzero(is_kept & is_suspect)[: 100 * SAMPLE].tolist():
            name = labels.names[labels.which[position]]
            could_be_total = not name or words.mentions_total(name)
            if could_be_total and adds_up(sheet.values[cells], is_kept & is_entry, position, last_total):
                is_kept[position], last_total = False, position
                is_past_end[position:] = True
            elif words.is_total(name) or _is_margin(name) or (not has_number[position] and _is_extra(name)):
                is_entry[position] = False
                is_kept[position] = overridden or words.is_total(name)
        is_sure = is_entry & ~is_past_end
        self.rows, self.doubtful = rows[is_kept & is_sure], rows[is_kept & ~is_sure]

    def lines(self) -> list[Line]:
        """Its lines of the Reading: one for each column of names, and then one for each field."""
        if not len(self.rows) or not (self.fields or self.defines):
            return []
        row_names = {self.side: self.labels()} if self.keys or self.given else {}
        for kind, column in self.variants.items():
            row_names[kind] = Labels.of(self.sheet, self.rows, column).filled_down()
        lines = [self._field_line(column, row_names) for column in self.fields]
        if self.defines:
            for kind, labels in reversed(row_names.items()):
                line = names_line(kind, labels, self.table, lines[0] if lines else None)
                line.adds = self.repeats or bool(self.variants) or any(other.adds for other in lines)
                lines.insert(0, line)
        return lines

    def _field_line(self, column: ListColumn, row_names: dict[str, Labels]) -> Line:
        """The line that says how one column of this list is read."""
        return Line(
            self.sheet,
            self.rows,
            [column.at],
            column.title,
            role=PLANT_ROLES.get(column.role, column.role) if self.side == PLANT else column.role,
            down=row_names,
            across={column.variant[0]: Labels.given([column.variant[1]])} if column.variant else {},
            header=self.table.header_of(column.at),
            overridden=column.overridden,
            adds=column.adds,
            is_part=column.is_part,
            negated=column.negated,
        )


class Lists(list[Listing]):
    """All the lists that are found so far, or some of them."""

    def of(self, *sides: str) -> "Lists":
        """The lists of some sides."""
        return Lists(listing for listing in self if listing.side in sides)

    def on(self, table: Table) -> "Lists":
        """The lists that stand in one table."""
        return Lists(listing for listing in self if listing.table is table)

    @property
    def keyed(self) -> "Lists":
        """The lists that have a column of names."""
        return Lists(listing for listing in self if listing.keys)

    @property
    def defining(self) -> "Lists":
        """The lists that say which places a side has, and do not just add columns for them."""
        return Lists(listing for listing in self if listing.defines)

    @property
    def fields(self) -> list[tuple[Listing, ListColumn]]:
        return [(listing, column) for listing in self for column in listing.fields]

    def has(self, *roles: str) -> bool:
        return any(column.role in roles for _, column in self.fields)

    def names(self, *sides: str) -> Names:
        """The names of all the places of some sides."""
        return joined_names([listing.labels() for listing in self.of(*sides).defining])

    def use(self) -> list[Line]:
        """Claim their cells, and give their lines."""
        return [line.use() for listing in self for line in listing.lines()]

    def prune(self) -> None:
        """Remove the lists that have no field left."""
        self[:] = [listing for listing in self if listing.fields]


def joined_names(columns: Sequence[Labels]) -> Names:
    """The different names in some columns of labels, in order."""
    return (
        columns[0].known if len(columns) == 1 else Names(name for labels in columns for name in labels.names)
    )


def names_line(kind: str, labels: Labels, table: Table, beside: Line | None = None) -> Line:
    """The line of the Reading for a column of names of one `kind`.

    Names that were made up, such as "Site 1", have no cells, and stand at those of the line `beside`.
    """
    if labels.sheet is None:
        assert beside is not None
        return Line(
            beside.sheet, beside.rows, beside.columns, role=kind, down={kind: labels}, remark="by position"
        )
    has_header = labels.sheet is table.sheet and bool(table.head)
    header = table.sheet.at(table.header, labels.column) if has_header else None
    line = Line(
        labels.sheet, labels.rows, [labels.column], header.text if header else "", kind, {kind: labels}
    )
    line.header, line.overridden = header, has_header and labels.column in table.overridden
    return line


def _repeated_parts(table: Table, labels: Labels) -> Bools:
    """Marks the rows from the first block that repeats a name, if the table's first block has each once.

    Such a block, past an empty row, is another table about the same places.
    """
    is_repeat, start = np.zeros(len(labels.which), bool), len(table.parts[0])
    if len(table.parts) > 1 and not labels.take(np.arange(start)).repeats:
        named = labels.where(lambda name: name and not words.may_be_total(name))
        again = np.flatnonzero((labels.firsts[labels.which] < np.arange(len(is_repeat))) & named)
        if len(again):
            is_repeat = table.rows >= next(part.start for part in table.parts if table.rows[again[0]] in part)
    return is_repeat


def adds_up(values: np.ndarray, counted: Bools, row: int, since: int = 0) -> bool:
    """Whether `row` of `values` holds the sums of other rows, as a total or a subtotal does.

    `counted` marks the rows that are entries, and `since` is the row of the last subtotal.
    """
    positions = np.arange(len(values))
    filled = ~np.isnan(values[row])
    if not filled.any():
        return False
    above = positions < row
    candidates = (
        counted & above,
        counted & above & (positions >= since),
        counted & (positions != row),
        above,  # The sum of a whole column takes in its margins too.
    )
    for summed in candidates:
        terms = values[summed][:, filled]
        is_no_coincidence = len(terms) > 1 or (len(terms) == 1 and filled.sum() > 1)
        pairs = zip(np.nansum(terms, axis=0), values[row, filled], strict=True)
        if is_no_coincidence and all(math.isclose(total, value, rel_tol=1e-3) for total, value in pairs):
            return True
    return False


def _is_extra(label: str) -> bool:
    """Whether a row of this label is a note or a field. A customer may be called X, but hardly Status."""
    return words.is_aside(label) or (words.is_field(label) and len(label) > 1)


def _is_margin(label: str) -> bool:
    """Whether a row of this label belongs to the crossing list, as "Demand" under a matrix does."""
    ends_in_a_letter = len(label_words := words.words(label)) > 1 and len(label_words[-1]) == 1
    return words.field_of(label) in words.SIDE_OF_FIELD and not ends_in_a_letter


def known_names(listings: Sequence[Listing]) -> KnownNames:
    """Every name by which some lists know their side, before it is settled which of them the lanes use."""
    keyed = [listing for listing in listings if listing.keys]
    column_count = min(_MOST_NAME_COLUMNS, max((len(listing.keys) for listing in keyed), default=1))
    spellings = [_names_in_column(keyed, choice) for choice in range(column_count)]
    first_cells: list[CellRef] = []
    unfinished: list[CellRef] = []
    entries: list[str] = []
    for listing in keyed:
        first_cells += [listing.sheet.at(row, listing.keys[0]) for row in listing.rows[:3].tolist()]
        entries += listing.labels(listing.keys[0]).names
        for name in _doubtful_names(listing, listing.keys[0]):
            if _has_no_numbers(listing, name):
                unfinished.append(name)
            elif not _is_extra(name.text):
                entries.append(name.text)
    has_doubtful_rows = any(len(listing.doubtful) for listing in keyed)
    count = len(Names(entries)) if has_doubtful_rows else len(spellings[0])
    return KnownNames(spellings, count, first_cells, unfinished)


def _names_in_column(listings: Sequence[Listing], choice: int) -> Names:
    """The names in each list's first, second or later choice of name column, with the doubtful rows."""
    names = Names()
    for listing in listings:
        key = listing.keys[min(choice, len(listing.keys) - 1)]
        doubtful = _doubtful_names(listing, key)
        if len(listings) == 1 and not doubtful:
            return listing.labels(key).known  # Already indexed, which saves time on a long list.
        names.extend([*listing.labels(key).names, *(name.text for name in doubtful)])
    return names


def _doubtful_names(listing: Listing, key: int) -> list[CellRef]:
    """The cells that name the doubtful rows, without those that are only notes."""
    names = [listing.sheet.at(row, key) for row in listing.doubtful.tolist()]
    return [name for name in names if not (_is_extra(name.text) and _has_no_numbers(listing, name))]


def _has_no_numbers(listing: Listing, name: CellRef) -> bool:
    return not any(listing.sheet.kind(name.row, column.at) == NUMBER for column in listing.fields)


def overlap(names: Sequence[str], among: Names) -> float:
    """The share of `names` that are in `among`, or the share of `among` that they cover if it is smaller."""
    sampled = sample(names)
    return (
        among.count(sampled) / len(sampled) * max(1, len(names) / len(among))
        if sampled and len(among)
        else 0.0
    )


def mostly_among(names: Sequence[str], among: Names) -> bool:
    """Whether at least half of the smaller set of names is in the other."""
    return overlap(names, among) >= 0.5
