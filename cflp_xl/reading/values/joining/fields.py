"""One field of one side, such as the sites' capacities, for each name and for each size or product."""

from collections.abc import Sequence
from math import inf, nan

import numpy as np

from cflp_xl.model.arrays import LARGEST, Bools, Floats, Ints
from cflp_xl.model.wording import join_names
from cflp_xl.reading.lines import PLANT, PLANT_ROLES, Line
from cflp_xl.reading.tables import numbers
from cflp_xl.reading.tables.names import Names, likely_name, name_key
from cflp_xl.reading.tables.sheet import CellRef
from cflp_xl.reading.values.joining.cells import CellReader, is_unlimited
from cflp_xl.reading.values.joining.merge_lines import MergedLines, Piece
from cflp_xl.reading.values.joining.sides import Side


class FieldValues:
    """`values` and `cells` have a row for each name, and a column for each variant after one for all of them.

    A cell of -1 is not given. With nothing `wanted`, the field is text.
    """

    def __init__(
        self,
        role: str,
        side: Side,
        lines: Sequence[Line],
        reader: CellReader,
        wanted: str = "",
        variants: Side | None = None,
        bounds: tuple[float, float] = (0, LARGEST),
        *,
        marks_are_blank: bool = False,
    ) -> None:
        role = PLANT_ROLES.get(role, role) if side.kind == PLANT else role
        self.role, self.side, self._reader, self._wanted = role, side, reader, wanted
        kind = variants.kind if variants else ""
        self.lines = [
            line
            for line in lines
            if line.role == role and (side.kind in line.names or set(line.names) == {kind})
        ]
        width, texts, pieces = 1 + len(variants or ()), Names(), []
        for line in self.lines:
            own = line.names.get(side.kind)
            rows = side.places(own) if own else np.full(len(line.rows), len(side))  # The last row is for all.
            columns = (
                variants.places(line.names[kind]) + 1 if variants and kind in line.names else np.zeros(1, int)
            )
            keys = np.where(
                (rows >= 0) & ((columns > 0) | (kind not in line.names)), rows * width + columns, -1
            )
            if wanted:
                values = reader.numbers(line, wanted, least=bounds[0], most=bounds[1])[:, 0]
                if marks_are_blank:
                    values = self._blank_marks(line, values)
            else:
                said = [name_key(line.ref(at).text) for at in range(len(line.rows))]
                texts.extend(said)
                values = np.array([texts.exactly(text) if text else nan for text in said], float)
            pieces.append(Piece(line, keys, values))
        names = [*side.names.names, f"each {side.kind}"] if self.lines else []
        self._gathered = found = MergedLines(
            pieces, lambda at: names[at // width], reader.log, side.has_twins
        )
        self.values, self.cells = np.full((len(side) + 1, width), nan), np.full((len(side) + 1, width), -1)
        self.values.flat[found.keys], self.cells.flat[found.keys] = found.values, found.cells
        given = self.cells[:-1] >= 0
        self.values = np.where(given, self.values[:-1], self.values[-1])
        self.cells = np.where(given, self.cells[:-1], self.cells[-1])

    def _blank_marks(self, line: Line, values: Floats) -> Floats:
        """The values with NaN for each mark such as "-". A word such as "unlimited" is a fault."""
        marked = np.flatnonzero(values == inf).tolist()
        unlimited = np.array([row for row in marked if is_unlimited(line.ref(row))], int)
        self._reader.log.faults(unlimited, lambda row: (line.ref(row), self._wanted))
        return np.where(values == inf, nan, values)

    def __bool__(self) -> bool:
        return bool(self.lines)

    @property
    def sources(self) -> str:
        return join_names(dict.fromkeys(line.described for line in self.lines), 4)

    def pick(self, places: Ints | None = None, variants: Ints | None = None) -> tuple[Floats, Ints]:
        """The values and cells of some names and variants, or of each name. Variant 0 is none."""
        rows = np.arange(len(self.side)) if places is None else places
        columns = 0 if variants is None else np.where(self.cells[rows, variants] >= 0, variants, 0)
        return self.values[rows, columns], self.cells[rows, columns]

    def ref(self, cell: int) -> CellRef | None:
        return self._gathered.ref(cell) if cell >= 0 else None

    def required(
        self, places: Ints | None = None, variants: Ints | None = None, endless: bool = False
    ) -> Floats:
        """A number for each. With `endless`, a word such as "unlimited" is `inf`."""
        values, cells = self.pick(places, variants)
        log, marked = self._reader.log, np.flatnonzero(values == inf)
        faulty = np.isnan(values) & (cells >= 0)
        faulty[marked] = [not (endless and self._is_endless(cells[at])) for at in marked.tolist()]
        log.faults(cells[faulty], lambda cell: (self.ref(cell), self._wanted))
        self.refuse_lacking(
            cells < 0 if places is None else np.isin(np.arange(len(self.side)), places[cells < 0])
        )
        return values

    def optional(
        self, default: float, mark: float, places: Ints | None = None, variants: Ints | None = None
    ) -> Floats:
        """With the `default` for a blank, and `mark` for a word such as "none"."""
        values, cells = self.pick(places, variants)
        if mark != inf:
            unlimited = np.array([cell for cell in cells[values == inf] if self._is_endless(cell)], int)
            self._reader.log.faults(unlimited, lambda cell: (self.ref(cell), self._wanted))
        return np.where(np.isnan(values), default, np.where(values == inf, mark, values))

    def refuse_lacking(self, lacking: Bools) -> None:
        names = self.side.names.names
        if len(places := np.flatnonzero(lacking)):
            match = likely_name(names[places[0]], (names[at] for at in np.flatnonzero(~lacking)), 0.75)
            cure = (
                f'If "{names[places[0]]}" is "{match}", spell them alike'
                if match and len(places) < 4
                else "Add it there"
            )
            quoted = join_names((f'"{names[at]}"' for at in places.tolist()), 4)
            self._reader.log.refuse(f"{self.sources} has no {self.role} for {quoted}. {cure}.")

    def _is_endless(self, cell: int) -> bool:
        return is_unlimited(self._gathered.ref(cell))

    def is_offered(self, cell: int) -> bool:
        """Whether the cell holds more than a blank or a mark such as x."""
        ref = self.ref(cell)
        return ref is not None and bool(ref.text) and ref.text.casefold() not in numbers.BARRED
