"""Numbers the places of one side, by joining the names from all the lines that list them."""

from collections.abc import Iterable, Sequence
from itertools import repeat

import numpy as np

from cflp_xl.model.arrays import Ints
from cflp_xl.reading.lines import CUSTOMER, SITE, Line
from cflp_xl.reading.log import Log
from cflp_xl.reading.tables.labels import Labels
from cflp_xl.reading.tables.names import Names, likely_name, suggestion
from cflp_xl.reading.tables.sheet import ERROR, CellRef

_ERROR_STARTS = "#a"  # The text of an error cell begins so. Testing that first saves time on a long list.
_IF_TWICE = {
    SITE: '. If they are two sizes, use the column that names them as "size" on the Reading',
    CUSTOMER: '. If its rows add up, use its demands as "orders" on the Reading',
}


class Side:
    """The names of one `kind`: the sites, customers, plants, products or sizes.

    A name's index in `names` is called its place. Blank, repeated and unknown names are logged as faults.
    """

    def __init__(self, kind: str, log: Log) -> None:
        self.kind, self.log, self.names = kind, log, Names()
        self.misspelt: set[str] = set()  # Names for which a fault has offered a likely spelling.
        self.has_twins = False  # A name stands twice where it should not.
        self._refs: list[tuple[Labels, int]] = []
        self._places: dict[Labels, Ints] = {}

    @classmethod
    def listed(cls, kind: str, lines: Iterable[Line], log: Log) -> "Side":
        """The side with the names in all the lines whose role is `kind`."""
        side = cls(kind, log)
        for line in lines:
            if line.role == kind:
                side.add(line.down[kind], repeats=line.adds)
        return side

    def __len__(self) -> int:
        return len(self.names)

    def add(self, labels: Labels, repeats: bool = True) -> None:
        """Add the names that are new. Without `repeats`, a name that stands twice is a fault."""
        places = self._adopt(labels) if not len(self) and _are_plain(labels) else self._join(labels)
        self._places[labels] = row_places = places[labels.which]
        if not repeats:
            self.check_once(labels, row_places)

    def _adopt(self, labels: Labels) -> Ints:
        """Take over the first labels with their index, which is slow to build. Returns their places."""
        self.names, self._refs = labels.known.copy(), list(zip(repeat(labels), labels.firsts.tolist()))
        return np.arange(len(self))

    def _join(self, labels: Labels) -> Ints:
        """Add each name unless an earlier list has it in some spelling. Returns the place of each name."""
        earlier, places = len(self), []
        for name, first in zip(labels.names, labels.firsts.tolist(), strict=True):
            place = self.names.exactly(name)
            if place is None and earlier and (alike := self.names.find(name)) is not None and alike < earlier:
                place = alike
            if not name or (name[0] in _ERROR_STARTS and (ref := labels.ref(first)) and ref.kind == ERROR):
                place = self._report_unnamed(labels, np.flatnonzero(labels.which == labels.which[first]))
            elif place is None:
                place = self.names.add(name)
                self._refs.append((labels, first))
            places.append(place)
        return np.array(places, int)

    def check_once(self, labels: Labels, places: Ints) -> None:
        """Log a fault for each row of `labels` whose place, in `places`, an earlier row has."""
        _, firsts, which = np.unique(places, return_index=True, return_inverse=True)
        again = np.flatnonzero((firsts[which] != np.arange(len(places))) & (places >= 0))
        cure = f". If they are two {self.kind}s, give each its own name{_IF_TWICE.get(self.kind, '')}"

        def fault(row: int) -> tuple[CellRef | None, str]:
            first = labels.ref(firsts[which[row]])
            where = first.address if first else ""
            return labels.ref(
                row
            ), f"that {self.kind} also stands in {where}{cure if row == again[0] else ''}"

        if len(again) and labels.sheet:
            self.has_twins = True
            self.log.faults(again, fault, "twice")

    def ref(self, place: int) -> CellRef | None:
        """Where a name first stands."""
        labels, row = self._refs[place]
        return labels.ref(row)

    def places(self, labels: Labels, complete: bool = False) -> Ints:
        """The place of each row's name. An unknown one is -1, and a fault.

        If the labels should be `complete`, a misspelling is sought among the names that they lack.
        """
        if labels not in self._places:
            found = np.array(
                [-1 if (place := self.names.find(name)) is None else place for name in labels.names], int
            )
            self._places[labels] = found[labels.which]
            if len(unknown := np.flatnonzero(found < 0)):
                lacking = [self.names.names[place] for place in np.setdiff1d(np.arange(len(self)), found)]
                self._report_unknown(
                    labels, labels.firsts[unknown], lacking if complete and lacking else self.names.names
                )
        return self._places[labels]

    def _report_unnamed(self, labels: Labels, rows: Ints) -> int:
        """Log a fault for `rows` that have no name. Returns -1, as their place."""
        self.log.faults(rows, lambda row: (labels.ref(row), f"the name of a {self.kind} is wanted"))
        return -1

    def _report_unknown(self, labels: Labels, rows: Ints, among: Sequence[str]) -> None:
        """Log a fault for `rows` whose names are not listed, with any likely spelling from `among`."""
        if labels.sheet is None:
            self.log.refuse(
                f"Some lanes have no names of {self.kind}s along their edge. Type the names beside them."
            )
        cure = f"List it with the {self.kind}s"

        def fault(row: int) -> tuple[CellRef | None, str]:
            """The cell of a row whose name is missing or unknown, and what to say of it."""
            ref = labels.ref(row)
            if ref is None or not ref.text or ref.kind == ERROR:
                return ref, f"the name of a {self.kind} is wanted"
            name = labels.names[labels.which[row]]
            if match := likely_name(name, among):
                self.misspelt.add(match)
            advice = suggestion(name, among, cure)
            if not match and len(among) == 1 < len(self) and likely_name(name, among, 0.0):
                advice = f'If you mean "{among[0]}", spell it so. If not, list it with the {self.kind}s'
            problem = "has this name" if name == ref.text else f'is called "{name}"'
            return ref, f"no {self.kind} {problem}. {advice}"

        self.log.faults(rows, fault, f"unknown {self.kind}")


def _are_plain(labels: Labels) -> bool:
    """Whether none is blank, an error, or another spelling of an earlier one."""
    errors = labels.sheet and ERROR in labels.sheet.kinds[labels.rows, labels.column]
    return not errors and len(labels.known) == len(labels.names)
