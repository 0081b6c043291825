"""The sites, the customers or the plants, joined by name from all the lines that list them."""

from collections.abc import Iterable, Sequence
from itertools import repeat

import numpy as np

from cflp_xl.model.arrays import Ints
from cflp_xl.reading.lines import CUSTOMER, SITE, Line
from cflp_xl.reading.log import Log
from cflp_xl.reading.tables.labels import Labels
from cflp_xl.reading.tables.names import Names, likely_name, suggestion
from cflp_xl.reading.tables.sheet import ERROR, CellRef

_IF_TWICE = {
    SITE: '. If they are two sizes, use the column that names them as "size" on the Reading',
    CUSTOMER: '. If its rows add up, use its demands as "orders" on the Reading',
}


class Side:
    def __init__(self, kind: str, log: Log) -> None:
        self.kind, self.log, self.names = kind, log, Names()
        self.misspelt: set[str] = set()  # Names for which a fault has offered a likely spelling.
        self.has_twins = False
        self._refs: list[tuple[Labels, int]] = []
        self._places: dict[Labels, Ints] = {}

    @classmethod
    def listed(cls, kind: str, lines: Iterable[Line], log: Log) -> "Side":
        side = cls(kind, log)
        for line in lines:
            if line.role == kind:
                side.add(line.down[kind], repeats=line.adds)
        return side

    def __len__(self) -> int:
        return len(self.names)

    def add(self, labels: Labels, repeats: bool = True) -> None:
        places = self._take_over(labels) if not len(self) and _are_plain(labels) else self._join(labels)
        self._places[labels] = own = places[labels.which]
        if not repeats:
            self.check_once(labels, own)

    def _take_over(self, labels: Labels) -> Ints:
        """The guess has indexed these names, which takes long for a long list."""
        self.names, self._refs = labels.known.copy(), list(zip(repeat(labels), labels.firsts.tolist()))
        return np.arange(len(self))

    def _join(self, labels: Labels) -> Ints:
        earlier, places = len(self), []
        for name, first in zip(labels.names, labels.firsts.tolist(), strict=True):
            place = self.names.exactly(name)
            if place is None and earlier and (alike := self.names.find(name)) is not None and alike < earlier:
                place = alike
            if not name or (name[0] in "#a" and (ref := labels.ref(first)) and ref.kind == ERROR):
                place = self._unnamed(labels, np.flatnonzero(labels.which == labels.which[first]))
            elif place is None:
                place = self.names.add(name)
                self._refs.append((labels, first))
            places.append(place)
        return np.array(places, int)

    def check_once(self, labels: Labels, places: Ints) -> None:
        _, firsts, which = np.unique(places, return_index=True, return_inverse=True)
        again = np.flatnonzero((firsts[which] != np.arange(len(places))) & (places >= 0))
        cure = f". If they are two {self.kind}s, give each its own name{_IF_TWICE.get(self.kind, '')}"

        def fault(at: int) -> tuple[CellRef | None, str]:
            first = labels.ref(firsts[which[at]])
            where = first.address if first else ""
            return labels.ref(at), f"that {self.kind} also stands in {where}{cure if at == again[0] else ''}"

        if len(again) and labels.sheet:
            self.has_twins = True
            self.log.faults(again, fault, "twice")

    def ref(self, place: int) -> CellRef | None:
        """Where a name first stands."""
        labels, at = self._refs[place]
        return labels.ref(at)

    def places(self, labels: Labels, complete: bool = False) -> Ints:
        """The place of each row's name. An unknown one is -1, and a fault.

        If the labels should be `complete`, a misspelling is sought among the names that they lack.
        """
        if labels not in self._places:
            found = np.array(
                [-1 if (at := self.names.find(name)) is None else at for name in labels.names], int
            )
            self._places[labels] = found[labels.which]
            if len(unknown := np.flatnonzero(found < 0)):
                lacking = [self.names.names[at] for at in np.setdiff1d(np.arange(len(self)), found)]
                self._unknown(
                    labels, labels.firsts[unknown], lacking if complete and lacking else self.names.names
                )
        return self._places[labels]

    def _unnamed(self, labels: Labels, rows: Ints) -> int:
        self.log.faults(rows, lambda at: (labels.ref(at), f"the name of a {self.kind} is wanted"))
        return -1

    def _unknown(self, labels: Labels, rows: Ints, among: Sequence[str]) -> None:
        if labels.sheet is None:
            self.log.refuse(
                f"Some lanes have no names of {self.kind}s along their edge. Type the names beside them."
            )
        cure = f"List it with the {self.kind}s"

        def fault(at: int) -> tuple[CellRef | None, str]:
            ref = labels.ref(at)
            if ref is None or not ref.text or ref.kind == ERROR:
                return ref, f"the name of a {self.kind} is wanted"
            name = labels.names[labels.which[at]]
            if match := likely_name(name, among):
                self.misspelt.add(match)
            advice = suggestion(name, among, cure)
            if not match and len(among) == 1 < len(self) and likely_name(name, among, 0.0):
                advice = f'If you mean "{among[0]}", spell it so. If not, list it with the {self.kind}s'
            said = "has this name" if name == ref.text else f'is called "{name}"'
            return ref, f"no {self.kind} {said}. {advice}"

        self.log.faults(rows, fault, f"unknown {self.kind}")


def _are_plain(labels: Labels) -> bool:
    """Whether none is blank, an error, or another spelling of an earlier one."""
    errors = labels.sheet and ERROR in labels.sheet.kinds[labels.rows, labels.column]
    return not errors and len(labels.known) == len(labels.names)
