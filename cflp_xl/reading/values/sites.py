"""Reads the candidate sites as the solvers know them: one for each size of each listed site.

Plants are read by the same class, for their rules.
"""

from collections.abc import Sequence
from math import inf

import numpy as np

from cflp_xl.model.arrays import Floats
from cflp_xl.model.wording import counted
from cflp_xl.reading.detection.headers import words
from cflp_xl.reading.lines import CAPACITY, FIXED, SITE, SIZE, Line
from cflp_xl.reading.log import Log
from cflp_xl.reading.tables import numbers
from cflp_xl.reading.tables.names import Names, name_key, split_names, suggestion
from cflp_xl.reading.tables.sheet import BLANK, MARK, CellRef
from cflp_xl.reading.values.joining.cells import CellReader
from cflp_xl.reading.values.joining.fields import FieldValues
from cflp_xl.reading.values.joining.settings import Settings
from cflp_xl.reading.values.joining.sides import Side

_STATUS = (
    '"must open", "closed" or a blank is wanted. If the column is no rule, have it ignored on the Reading'
)
WANTED = {
    CAPACITY: 'a capacity is wanted: a number of 0 or more, or "unlimited"',
    FIXED: "a fixed cost is wanted: a number of 0 or more",
}


class Sites:
    """The candidates of one side, with their numbers and rules.

    For each candidate, `places` has its index in `side`, and `sizes` its size, counted from 1, or 0 for none.
    `names` has its own name, such as "Leeds (large)".
    """

    def __init__(self, side: Side, lines: Sequence[Line], settings: Settings, reader: CellReader) -> None:
        self.side, self.lines, self.settings = side, lines, settings
        self.reader, self.log = reader, reader.log
        self._sizes = Side(SIZE, self.log)
        for line in lines:
            if side.kind == SITE and line.role in WANTED and SIZE in line.names:
                self._sizes.add(line.names[SIZE])
        self._amounts = {role: self.field(role, WANTED[role]) for role in WANTED} if side.kind == SITE else {}
        pairs = [(place, size) for place in range(len(side)) for size in self._offered_sizes(place)]
        self.places, self.sizes = np.array(pairs, int).reshape(-1, 2).T
        self._size_names = ["", *self._sizes.names.names]
        self.names = Names(
            f"{side.names.names[place]} ({self._size_names[size]})" if size else side.names.names[place]
            for place, size in pairs
        )
        self._candidates_of_place: dict[int, list[int]] = {}
        for index, place in enumerate(self.places.tolist()):
            self._candidates_of_place.setdefault(place, []).append(index)
        if several := sum(len(sizes) > 1 for sizes in self._candidates_of_place.values()):
            self.log.note(f"Several sizes for {counted(several, 'site')}: at most one size of each is built.")

    def __len__(self) -> int:
        return len(self.places)

    @property
    def places_and_sizes(self) -> tuple[tuple[str, str], ...]:
        """The listed name and the size of each candidate, or nothing if no site has sizes."""
        pairs = zip(self.places.tolist(), self.sizes.tolist(), strict=True)
        return tuple(
            (self.side.names.names[place], self._size_names[size])
            for place, size in pairs
            if self.sizes.any()
        )

    def field(self, role: str, wanted: str = "", reader: CellReader | None = None) -> FieldValues:
        """The values of one role for these places, by size. See `FieldValues` for `wanted`."""
        return FieldValues(role, self.side, self.lines, reader or self.reader, wanted, self._sizes or None)

    def _offered_sizes(self, place: int) -> list[int]:
        """The sizes in which a place can be built: those with a capacity or a fixed cost, or else one."""
        fields, sizes = self._amounts.values(), range(1, len(self._sizes) + 1)
        given = [size for size in sizes if any(field.cells[place, size] >= 0 for field in fields)]
        offered = [
            size for size in given if any(field.is_offered(field.cells[place, size]) for field in fields)
        ]
        return offered or given[:1] or [0]

    def capacities(self, everywhere: float | None) -> Floats:
        """The capacity of each candidate. A capacity for `everywhere` overrules the input's."""
        if everywhere is None:
            return self._amount(CAPACITY, inf, "sites are unlimited")
        self.log.note(f"Every site has the capacity {everywhere:,.12g}, as asked.")
        if field := self._amounts[CAPACITY]:
            self.log.note(f"The capacities in {field.sources} are overruled.")
        return np.full(len(self), everywhere)

    def fixed_costs(self) -> Floats:
        """The fixed cost of each candidate."""
        return self._amount(FIXED, 0.0, "opening a site costs nothing")

    def _amount(self, role: str, default: float, meaning_of_default: str) -> Floats:
        """Each candidate's number: from its column, or else from a setting for all, or else the `default`."""
        field, shared = self._amounts[role], self.settings.line(role)
        if field:
            if shared:
                self.log.note(f"{shared.address} is left out: each site has a {role} of its own.")
            return field.required(self.places, self.sizes, endless=role == CAPACITY)
        if shared is None:
            self.log.note(f"No {role} was found, so {meaning_of_default}.")
            return np.full(len(self), default)
        self.log.note(f"Every site has the {role} in {shared.address}.")
        endless = role == CAPACITY and shared.first.text.casefold() in numbers.ENDLESS
        return np.full(len(self), inf if endless else self.settings.value(shared, f"a {role} of 0 or more"))

    def optional(self, role: str, what: str) -> Floats | None:
        """A number for each site, from its column or else the setting. A blank is 0."""
        shared = self.settings.number(role, what, 0.0)
        values = self.field(role, f"{what} is wanted").optional(shared, shared, self.places, self.sizes)
        return values if values.any() else None

    def _cells_of(self, role: str, reader: CellReader) -> list[CellRef | None]:
        """Each candidate's cell in a column of text, if it has one."""
        field = self.field(role, reader=reader)
        return [field.ref(cell) for cell in field.pick(self.places, self.sizes)[1].tolist()]

    def groups(self) -> list[str | None] | None:
        """Each candidate's group, of which at most one opens, or None if there are no groups.

        The sizes of one site are a group, unless they are given another.
        """
        labels: list[str | None] = []
        spellings: dict[str, str] = {}
        for place, ref in zip(self.places.tolist(), self._cells_of("group", self.reader), strict=True):
            if ref is not None and ref.kind != BLANK and not (ref.kind == MARK and not ref.text[0].isalpha()):
                if not isinstance(ref.cell, str | float | int):
                    self.log.fault(ref, "the label of a group is wanted")
                labels.append(spellings.setdefault(name_key(ref.text), ref.text))
            else:
                labels.append(
                    self.side.names.names[place] if len(self._candidates_of_place[place]) > 1 else None
                )
        if spellings:
            self.log.note("Of the sites that share a label under Group, at most one opens.")
        return labels if any(labels) else None

    def marked(self, rule: str, reader: CellReader, plants: Sequence[str] = ()) -> dict[int, CellRef]:
        """The candidates that "must open", "must close" or are "open today", each with the cell that says so.

        That cell is in a column, or is a setting that lists names. The setting may also name `plants`, which
        are numbered on from the sites.
        """
        found: dict[int, CellRef] = {}
        for role in ("status", rule):
            for index, ref in enumerate(self._cells_of(role, reader)):
                if ref is not None and self._cell_says(ref, index, role, rule, reader):
                    found[index] = ref
        if self.side.kind == SITE and (listed := self.settings.get(rule)):
            found |= dict.fromkeys(self.named_in(listed, reader.log, plants), listed)
        return dict(sorted(found.items()))

    def in_any_size(self, marked: dict[int, CellRef]) -> list[list[int]]:
        """The marked candidates of each site that has more than one of them marked."""
        sizes = (
            [index for index in candidates if index in marked]
            for candidates in self._candidates_of_place.values()
        )
        return [marked_sizes for marked_sizes in sizes if len(marked_sizes) > 1]

    def _cell_says(self, ref: CellRef, index: int, role: str, rule: str, reader: CellReader) -> bool:
        """Whether a cell in the column `role` gives candidate `index` the `rule`.

        The cell may hold yes or no, a status such as "must open", or the name of the size that it is meant
        for.
        """
        cell_words = words.words(ref.text)
        for size, name in enumerate(self._size_names):
            if words.words(name) and (rest := words.without(words.words(name), cell_words)) is not None:
                if size != self.sizes[index]:
                    return False
                if not rest:
                    return role != "status"
                cell_words = rest
        meaning = words.STATUSES.get(cell_words)
        if role == "status":
            if meaning is None and ref.kind != BLANK and ref.text not in ("-", "–", "—"):
                self.log.fault(ref, _STATUS)
            return meaning == rule
        if meaning and words.yes_or_no(ref.text) is None:
            if rule == "open today" and cell_words in (("open",), ("closed",)):
                return cell_words == ("open",)
            if meaning in (rule, "free"):
                return meaning == rule
        return reader.yes(ref, "yes, no or a blank is wanted")

    def named_in(self, ref: CellRef, log: Log, plants: Sequence[str] = ()) -> list[int]:
        """The sites that a cell lists, each with all its sizes. `plants` are numbered on from the sites."""
        if ref.kind == BLANK or (ref.kind == MARK and ref.text not in self.side.names):
            return []
        found: list[int] = []
        for name in split_names(ref.text, Names([*self.names.names, *self.side.names.names, *plants])):
            if name.isdecimal() and name not in self.names and not self.side.ref(0):
                name = f"Site {name}"  # Sites with no labels go by their number.
            if (index := self.names.find(name)) is not None:
                found.append(index)
            elif (place := self.side.names.find(name)) is not None:
                found += self._candidates_of_place[place]
            elif (plant := Names(plants).find(name)) is not None:
                found.append(len(self) + plant)
            else:
                kind, known = self.side.kind, [*self.names.names, *plants]
                cure = suggestion(name, known, f"List {kind}s by name, with semicolons between them")
                log.fault(ref, f'no {kind} is called "{name}". {cure}')
        return sorted(set(found))
