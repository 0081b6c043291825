"""Reads one field of one side, such as the sites' capacities, from all the lines that give it."""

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


def _numbered_texts(line: Line, texts: Names) -> Floats:
    """A number for each cell's text, so that texts can be merged as numbers are. Adds to `texts`."""
    spellings = [name_key(line.ref(row).text) for row in range(len(line.rows))]
    texts.extend(spellings)
    return np.array([texts.exactly(text) if text else nan for text in spellings], float)


class FieldValues:
    """The values of one field, for each place and for each size or product.

    `values` and `cells` have a row for each place. Column 0 holds what is given for all variants, and column
    k what is given for variant k. `cells` says where each value came from, for `ref`, and is -1 where none is
    given. A blank is NaN, and a mark such as x is `inf`.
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
        """Read those of `lines` that have `role` for the places of `side`.

        `wanted` ends the message for a cell with no number within `bounds`. Without it, the field is text,
        which is read through `ref`. `variants` are the sizes or products by which the field may differ. With
        `marks_are_blank`, a mark such as "-" counts as a blank.
        """
        self.role = PLANT_ROLES.get(role, role) if side.kind == PLANT else role
        self.side, self._reader, self._wanted = side, reader, wanted
        variant_kind = variants.kind if variants else ""
        self.lines = [
            line
            for line in lines
            if line.role == self.role and (side.kind in line.names or set(line.names) == {variant_kind})
        ]
        texts = Names()
        pieces = []
        for line in self.lines:
            keys = self._keys(line, variants)
            if wanted:
                values = reader.numbers(line, wanted, least=bounds[0], most=bounds[1])[:, 0]
                if marks_are_blank:
                    values = self._blank_marks(line, values)
            else:
                values = _numbered_texts(line, texts)
            pieces.append(Piece(line, keys, values))

        width = 1 + len(variants or ())
        names = [*side.names.names, f"each {side.kind}"] if self.lines else []
        self._merged = MergedLines(pieces, lambda key: names[key // width], reader.log, quiet=side.has_twins)
        all_values = np.full((len(side) + 1, width), nan)
        all_cells = np.full((len(side) + 1, width), -1)
        all_values.flat[self._merged.keys] = self._merged.values
        all_cells.flat[self._merged.keys] = self._merged.cells
        is_given = all_cells[:-1] >= 0
        self.values = np.where(is_given, all_values[:-1], all_values[-1])
        self.cells = np.where(is_given, all_cells[:-1], all_cells[-1])

    def _keys(self, line: Line, variants: Side | None) -> Ints:
        """For each row of a line, its flat index by place and variant, or -1 if either is unknown.

        A line that names no places is for all of them, and goes into an extra last row.
        """
        labels = line.names.get(self.side.kind)
        rows = self.side.places(labels) if labels else np.full(len(line.rows), len(self.side))
        width = 1 + len(variants or ())
        if not variants or variants.kind not in line.names:
            return np.where(rows >= 0, rows * width, -1)
        columns = variants.places(line.names[variants.kind]) + 1
        return np.where((rows >= 0) & (columns > 0), rows * width + columns, -1)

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
        """The field's ranges and headers, for a message."""
        return join_names(dict.fromkeys(line.described for line in self.lines), 4)

    def pick(self, places: Ints | None = None, variants: Ints | None = None) -> tuple[Floats, Ints]:
        """The values and cells of some `places`, or of all, each in the matching one of `variants`.

        Where nothing is given for that variant, what is given for all variants is taken.
        """
        rows = np.arange(len(self.side)) if places is None else places
        columns = 0 if variants is None else np.where(self.cells[rows, variants] >= 0, variants, 0)
        return self.values[rows, columns], self.cells[rows, columns]

    def ref(self, cell: int) -> CellRef | None:
        """The sheet's cell for an entry of `cells`, if one is given."""
        return self._merged.ref(cell) if cell >= 0 else None

    def required(
        self, places: Ints | None = None, variants: Ints | None = None, endless: bool = False
    ) -> Floats:
        """A number for each place, or a fault for it. With `endless`, "unlimited" is `inf`."""
        values, cells = self.pick(places, variants)
        log, marked = self._reader.log, np.flatnonzero(values == inf)
        faulty = np.isnan(values) & (cells >= 0)
        faulty[marked] = [not (endless and self._is_unlimited(cells[index])) for index in marked.tolist()]
        log.faults(cells[faulty], lambda cell: (self.ref(cell), self._wanted))
        self.refuse_lacking(
            cells < 0 if places is None else np.isin(np.arange(len(self.side)), places[cells < 0])
        )
        return values

    def optional(
        self, default: float, mark: float, places: Ints | None = None, variants: Ints | None = None
    ) -> Floats:
        """A number for each place: the `default` for a blank, and `mark` for a word such as "none"."""
        values, cells = self.pick(places, variants)
        if mark != inf:
            unlimited = np.array([cell for cell in cells[values == inf] if self._is_unlimited(cell)], int)
            self._reader.log.faults(unlimited, lambda cell: (self.ref(cell), self._wanted))
        return np.where(np.isnan(values), default, np.where(values == inf, mark, values))

    def refuse_lacking(self, lacking: Bools) -> None:
        """Log a fault that names the places marked as `lacking` this field, if there are any."""
        names = self.side.names.names
        if len(places := np.flatnonzero(lacking)):
            match = likely_name(names[places[0]], (names[place] for place in np.flatnonzero(~lacking)), 0.75)
            cure = (
                f'If "{names[places[0]]}" is "{match}", spell them alike'
                if match and len(places) < 4
                else "Add it there"
            )
            quoted = join_names((f'"{names[place]}"' for place in places.tolist()), 4)
            self._reader.log.refuse(f"{self.sources} has no {self.role} for {quoted}. {cure}.")

    def _is_unlimited(self, cell: int) -> bool:
        return is_unlimited(self._merged.ref(cell))

    def is_offered(self, cell: int) -> bool:
        """Whether the cell holds more than a blank or a mark such as x."""
        ref = self.ref(cell)
        return ref is not None and bool(ref.text) and ref.text.casefold() not in numbers.BARRED
