"""Lists of sites, of customers and of plants: a column of names with fields beside it.

The margins of a cost matrix are two such lists, one of them on the turned sheet.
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


class ListColumn(NamedTuple):
    """A column of a list. `variant` is the size or product that all of it is for, as (kind, name)."""

    role: str
    at: int
    title: str = ""
    rank: int = words.SURE
    overridden: bool = False
    variant: tuple[str, str] | None = None
    adds: bool = False
    is_part: bool = False
    negated: bool = False


@dataclass(eq=False)
class Listing:
    """`keys` are the columns that could hold the names, and the first is the one in use.

    `rows` are sure. The `doubtful` ones count only if the lanes name them: they lie past a gap or a total,
    or have a name alone.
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
        return any(one.overridden for one in self.fields)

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
        """Those of its fields."""
        return [one.at for one in self.fields]

    def has(self, role: str) -> bool:
        return any(one.role == role for one in self.fields)

    def labels(self, key: int | None = None) -> Labels:
        if self.given and key is None:
            return self.given
        if not self.keys:
            return Labels.given([])
        whole = self.table.labels(self.keys[0] if key is None else key)
        own = whole if len(self.rows) == len(whole.rows) else whole.take(np.isin(whole.rows, self.rows))
        return own.filled_down() if self.variants or self.repeats else own

    def add(self, one: ListColumn) -> None:
        self.fields.append(one)
        self._claim(one, True)

    def drop(self, test: Callable[[ListColumn], object] = bool) -> None:
        """Give up the fields that pass `test`. Their numbers must then be accounted for in another way."""
        for one in [one for one in self.fields if test(one)]:
            self.fields.remove(one)
            self._claim(one, False)

    def _claim(self, one: ListColumn, used: bool) -> None:
        self.sheet.used[block_index([*self.table.head, *self.rows], [one.at])] = used

    def sort_rows(self, columns: Sequence[int], *, overridden: bool = False) -> None:
        """Part the table's rows into sure ones, doubtful ones, and totals and margins, which are neither."""
        table, sheet, rows = self.table, self.sheet, self.table.rows
        cells = block_index(rows, columns)
        kinds, labels = sheet.kinds[cells], table.labels(self.keys[0])
        named, numbered = sheet.kinds[rows, self.keys[0]] != BLANK, (kinds == NUMBER).any(axis=1)
        free = ~(sheet.used[cells] & (kinds != BLANK)).any(axis=1) | overridden
        sure = free & (kinds != BLANK).any(axis=1) & (named | (kinds != TEXT).all(axis=1))
        loose = np.arange(len(rows)) >= len(table.parts[0])
        kept = free & (named | (sure & ~loose)) & ~_repeated_parts(table, labels)
        odd = labels.where(words.may_be_total) | ~named
        odd[:SAMPLE] = odd[-SAMPLE:] = True
        since = 0
        for at in np.flatnonzero(kept & (odd | (sure & ~numbered)))[: 100 * SAMPLE].tolist():
            name = labels.names[labels.which[at]]
            if (not name or words.mentions_total(name)) and adds_up(
                sheet.values[cells], kept & sure, at, since
            ):
                kept[at], since = False, at
                loose[at:] = True
            elif words.is_total(name) or _is_margin(name) or (not numbered[at] and _is_extra(name)):
                sure[at] = False
                kept[at] = overridden or words.is_total(name)
        self.rows, self.doubtful = rows[kept & sure & ~loose], rows[kept & ~(sure & ~loose)]

    def lines(self) -> list[Line]:
        """A line for its names, and one for each field."""
        if not len(self.rows) or not (self.fields or self.defines):
            return []
        sheet, head = self.sheet, self.table.header
        down = {self.side: self.labels()} if self.keys or self.given else {}
        down |= {kind: Labels.of(sheet, self.rows, at).filled_down() for kind, at in self.variants.items()}
        lines = []
        for one in self.fields:
            role = PLANT_ROLES.get(one.role, one.role) if self.side == PLANT else one.role
            across = {one.variant[0]: Labels.given([one.variant[1]])} if one.variant else {}
            header = sheet.at(head, one.at) if self.table.head else None
            line = Line(sheet, self.rows, [one.at], one.title, role, down, across, header)
            line.overridden, line.adds, line.is_part = one.overridden, one.adds, one.is_part
            line.negated = one.negated
            lines.append(line)
        for kind, labels in reversed(down.items()) if self.defines else ():
            line = names_line(kind, labels, self.table, lines[0] if lines else None)
            line.adds = self.repeats or bool(self.variants) or kind != self.side or any(k.adds for k in lines)
            lines.insert(0, line)
        return lines


class Lists(list[Listing]):
    """All the lists that are found so far, or some of them."""

    def of(self, *sides: str) -> "Lists":
        return Lists(one for one in self if one.side in sides)

    def on(self, table: Table) -> "Lists":
        return Lists(one for one in self if one.table is table)

    @property
    def keyed(self) -> "Lists":
        return Lists(one for one in self if one.keys)

    @property
    def defining(self) -> "Lists":
        return Lists(one for one in self if one.defines)

    @property
    def fields(self) -> list[tuple[Listing, ListColumn]]:
        return [(one, field) for one in self for field in one.fields]

    def has(self, *roles: str) -> bool:
        return any(field.role in roles for _, field in self.fields)

    def names(self, *sides: str) -> Names:
        return joined_names([one.labels() for one in self.of(*sides).defining])

    def use(self) -> list[Line]:
        """Claim their cells, and give their lines."""
        return [line.use() for one in self for line in one.lines()]

    def prune(self) -> None:
        self[:] = [one for one in self if one.fields]


def joined_names(edges: Sequence[Labels]) -> Names:
    return edges[0].known if len(edges) == 1 else Names(name for labels in edges for name in labels.names)


def names_line(kind: str, labels: Labels, table: Table, beside: Line | None = None) -> Line:
    """Names that were made up stand at the cells of `beside`."""
    if labels.sheet is None:
        assert beside is not None
        return Line(
            beside.sheet, beside.rows, beside.columns, role=kind, down={kind: labels}, remark="by position"
        )
    own = labels.sheet is table.sheet and bool(table.head)
    header = table.sheet.at(table.header, labels.column) if own else None
    line = Line(
        labels.sheet, labels.rows, [labels.column], header.text if header else "", kind, {kind: labels}
    )
    line.header, line.overridden = header, own and labels.column in table.overridden
    return line


def _repeated_parts(table: Table, labels: Labels) -> Bools:
    """The rows from the first part that repeats a name, where the first part has each once."""
    beyond, start = np.zeros(len(labels.which), bool), len(table.parts[0])
    if len(table.parts) > 1 and not labels.take(np.arange(start)).repeats:
        named = labels.where(lambda name: name and not words.may_be_total(name))
        again = np.flatnonzero((labels.firsts[labels.which] < np.arange(len(beyond))) & named)
        if len(again):
            beyond = table.rows >= next(part.start for part in table.parts if table.rows[again[0]] in part)
    return beyond


def adds_up(values: np.ndarray, counted: Bools, at: int, since: int = 0) -> bool:
    """Whether row `at` holds the sums of the other rows that are `counted`: all, or those just above it."""
    places = np.arange(len(values))
    filled = ~np.isnan(values[at])
    above = places < at  # A sum of a whole column takes in its margins too.
    for among in (counted & above, counted & above & (places >= since), counted & (places != at), above):
        others = values[among][:, filled]
        sums = zip(np.nansum(others, axis=0), values[at, filled], strict=True)
        enough = len(others) > 1 or (len(others) == 1 and filled.sum() > 1)
        if enough and filled.any() and all(math.isclose(a, b, rel_tol=1e-3) for a, b in sums):
            return True
    return False


def _is_extra(label: str) -> bool:
    """Whether text in this row is no fault. A customer may be called X, but hardly Status."""
    return words.is_aside(label) or (words.is_field(label) and len(label) > 1)


def _is_margin(label: str) -> bool:
    """Whether the row belongs to the list that crosses this one."""
    lettered = len(said := words.words(label)) > 1 and len(said[-1]) == 1
    return words.field_of(label) in words.SIDE_OF_FIELD and not lettered


def known_names(listings: Sequence[Listing]) -> KnownNames:
    """Every name by which some lists know their side, before it is settled which of them the lanes use."""
    own = [one for one in listings if one.keys]
    spellings, count, edges, unfinished = [], Names(), [], []
    for depth in range(4):
        names = Names()
        for one in own:
            key = one.keys[min(depth, len(one.keys) - 1)]
            doubtful = [one.sheet.at(row, key) for row in one.doubtful.tolist()]
            doubtful = [ref for ref in doubtful if not _is_extra(ref.text) or not _is_bare(one, ref)]
            sure = one.labels(key).names
            alone = len(own) == 1 and not doubtful
            names = one.labels(key).known if alone else names.extend([*sure, *(ref.text for ref in doubtful)])
            if depth == 0:
                full = [ref.text for ref in doubtful if not _is_bare(one, ref) and not _is_extra(ref.text)]
                count = names if alone else count.extend([*sure, *full])
                edges += [one.sheet.at(row, key) for row in one.rows[:3].tolist()]
                unfinished += [ref for ref in doubtful if _is_bare(one, ref)]
        spellings.append(names)
        if all(len(one.keys) <= depth + 1 for one in own):
            break
    return KnownNames(spellings, len(count), edges, unfinished)


def _is_bare(listing: Listing, name: CellRef) -> bool:
    return not any(listing.sheet.kind(name.row, one.at) == NUMBER for one in listing.fields)


def overlap(names: Sequence[str], among: Names) -> float:
    """The share of `names` that are among the others, or of the others if they are fewer."""
    some = sample(names)
    return among.count(some) / len(some) * max(1, len(names) / len(among)) if some and len(among) else 0.0


def mostly_among(names: Sequence[str], among: Names) -> bool:
    return overlap(names, among) >= 0.5
