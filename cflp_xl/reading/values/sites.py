"""The sites as the solvers know them: one for each size, with its numbers and rules. Plants likewise."""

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
    """`places` and `sizes` say of each which name of the `side` it has, and which size: 0 is none."""

    def __init__(self, side: Side, lines: Sequence[Line], settings: Settings, reader: CellReader) -> None:
        self.side, self.lines, self.settings, self.reader, self.log = (
            side,
            lines,
            settings,
            reader,
            reader.log,
        )
        self._sizes = Side.listed(SIZE, (), self.log)
        for line in lines if side.kind == SITE else ():
            if line.role in WANTED and SIZE in line.names:
                self._sizes.add(line.names[SIZE])
        self._amounts = {role: self.field(role, WANTED[role]) for role in WANTED} if side.kind == SITE else {}
        pairs = [(place, size) for place in range(len(side)) for size in self._offered(place)]
        self.places, self.sizes = np.array(pairs, int).reshape(-1, 2).T
        self._size_names = ["", *self._sizes.names.names]
        self.names = Names(
            f"{side.names.names[place]} ({self._size_names[size]})" if size else side.names.names[place]
            for place, size in pairs
        )
        self._siblings: dict[int, list[int]] = {}
        for index, place in enumerate(self.places.tolist()):
            self._siblings.setdefault(place, []).append(index)
        if several := sum(len(sizes) > 1 for sizes in self._siblings.values()):
            self.log.note(f"Several sizes for {counted(several, 'site')}: at most one size of each is built.")

    def __len__(self) -> int:
        return len(self.places)

    @property
    def places_and_sizes(self) -> tuple[tuple[str, str], ...]:
        pairs = zip(self.places.tolist(), self.sizes.tolist(), strict=True)
        return tuple(
            (self.side.names.names[at], self._size_names[size]) for at, size in pairs if self.sizes.any()
        )

    def field(self, role: str, wanted: str = "", reader: CellReader | None = None) -> FieldValues:
        return FieldValues(role, self.side, self.lines, reader or self.reader, wanted, self._sizes or None)

    def _offered(self, place: int) -> list[int]:
        fields, sizes = self._amounts.values(), range(1, len(self._sizes) + 1)
        given = [size for size in sizes if any(field.cells[place, size] >= 0 for field in fields)]
        offered = [
            size for size in given if any(field.is_offered(field.cells[place, size]) for field in fields)
        ]
        return offered or given[:1] or [0]

    def capacities(self, everywhere: float | None) -> Floats:
        if everywhere is None:
            return self._amount(CAPACITY, inf, "sites are unlimited")
        self.log.note(f"Every site has the capacity {everywhere:,.12g}, as asked.")
        if field := self._amounts[CAPACITY]:
            self.log.note(f"The capacities in {field.sources} are overruled.")
        return np.full(len(self), everywhere)

    def fixed_costs(self) -> Floats:
        return self._amount(FIXED, 0.0, "opening a site costs nothing")

    def _amount(self, role: str, default: float, meaning: str) -> Floats:
        field, shared = self._amounts[role], self.settings.line(role)
        if field:
            if shared:
                self.log.note(f"{shared.address} is left out: each site has a {role} of its own.")
            return field.required(self.places, self.sizes, endless=role == CAPACITY)
        if shared is None:
            self.log.note(f"No {role} was found, so {meaning}.")
            return np.full(len(self), default)
        self.log.note(f"Every site has the {role} in {shared.address}.")
        endless = role == CAPACITY and shared.first.text.casefold() in numbers.ENDLESS
        return np.full(len(self), inf if endless else self.settings.value(shared, f"a {role} of 0 or more"))

    def optional(self, role: str, what: str) -> Floats | None:
        """A number for each site, from its column or else the setting. A blank is 0."""
        shared = self.settings.number(role, what, 0.0)
        values = self.field(role, f"{what} is wanted").optional(shared, shared, self.places, self.sizes)
        return values if values.any() else None

    def _refs(self, role: str, reader: CellReader) -> list[CellRef | None]:
        field = self.field(role, reader=reader)
        return [field.ref(cell) for cell in field.pick(self.places, self.sizes)[1].tolist()]

    def groups(self) -> list[str | None] | None:
        labels: list[str | None] = []
        spelt: dict[str, str] = {}
        for place, ref in zip(self.places.tolist(), self._refs("group", self.reader), strict=True):
            if ref is not None and ref.kind != BLANK and not (ref.kind == MARK and not ref.text[0].isalpha()):
                if not isinstance(ref.cell, str | float | int):
                    self.log.fault(ref, "the label of a group is wanted")
                labels.append(spelt.setdefault(name_key(ref.text), ref.text))
            else:
                labels.append(self.side.names.names[place] if len(self._siblings[place]) > 1 else None)
        if spelt:
            self.log.note("Of the sites that share a label under Group, at most one opens.")
        return labels if any(labels) else None

    def marked(self, rule: str, reader: CellReader, plants: Sequence[str] = ()) -> dict[int, CellRef]:
        """The sites that "must open", "must close" or are "open today", by a column or by a list of names."""
        found: dict[int, CellRef] = {}
        for role in ("status", rule):
            for index, ref in enumerate(self._refs(role, reader)):
                if ref is not None and self._says(ref, index, role, rule, reader):
                    found[index] = ref
        if self.side.kind == SITE and (listed := self.settings.get(rule)):
            found |= dict.fromkeys(self.named_in(listed, reader.log, plants), listed)
        return dict(sorted(found.items()))

    def in_any_size(self, marked: dict[int, CellRef]) -> list[list[int]]:
        """For each site of which several sizes are marked, those."""
        sizes = ([index for index in siblings if index in marked] for siblings in self._siblings.values())
        return [own for own in sizes if len(own) > 1]

    def _says(self, ref: CellRef, index: int, role: str, rule: str, reader: CellReader) -> bool:
        said = words.words(ref.text)
        for size, name in enumerate(self._size_names):
            if words.words(name) and (rest := words.without(words.words(name), said)) is not None:
                if size != self.sizes[index]:
                    return False
                if not rest:
                    return role != "status"
                said = rest
        meaning = words.STATUSES.get(said)
        if role == "status":
            if meaning is None and ref.kind != BLANK and ref.text not in ("-", "–", "—"):
                self.log.fault(ref, _STATUS)
            return meaning == rule
        if meaning and words.yes_or_no(ref.text) is None:
            if rule == "open today" and said in (("open",), ("closed",)):
                return said == ("open",)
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
                found += self._siblings[place]
            elif (plant := Names(plants).find(name)) is not None:
                found.append(len(self) + plant)
            else:
                kind, known = self.side.kind, [*self.names.names, *plants]
                cure = suggestion(name, known, f"List {kind}s by name, with semicolons between them")
                log.fault(ref, f'no {kind} is called "{name}". {cure}')
        return sorted(set(found))
