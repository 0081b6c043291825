"""A matrix or a list of lanes, in one form: a block of numbers, each with the two ends of its lane."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import numpy as np

from cflp_xl.cells.grid import Area
from cflp_xl.model.arrays import Bools, Floats, Ints
from cflp_xl.reading.detection.headers import words
from cflp_xl.reading.detection.lanes.permissions import permission_role
from cflp_xl.reading.lines import HANDLING, LEGS, OUTBOUND, Line
from cflp_xl.reading.tables.labels import Labels
from cflp_xl.reading.tables.sheet import CellRef, Sheet, block_index
from cflp_xl.reading.tables.table import Table

# Words that make a quantity on a lane an obligation, where it would otherwise be an old plan.
_COMMITMENTS = words.word_set(
    "committed commitment contract contracted contractual guaranteed agreed reserved required forced locked"
)


@dataclass(eq=False)
class LaneTable:
    """The cells where `rows` cross `columns` of a table, read as a number for each lane.

    `origins` name the rows. `destinations` name the columns of a matrix, or the rows of a list of lanes,
    which has one column. `title` says what the numbers are, and stands in the cell `header`.
    """

    table: Table
    rows: Ints
    columns: list[int]
    origins: Labels
    destinations: Labels
    is_matrix: bool
    title: str = ""
    header: CellRef | None = None
    variants: dict[str, Labels] = field(default_factory=dict)  # The product or period of each row.
    ends_are_listed: bool = True  # Both ends are names from the lists.
    orientation_assumed: bool = False  # The names fit just as well the other way round.
    role: str = ""  # Such as "inbound cost". It is "" while the table is not in use.
    leg: str = OUTBOUND
    overridden: bool = False  # The planner gave the role.
    remark: str = ""  # Why it is not used.

    @property
    def sheet(self) -> Sheet:
        return self.table.sheet

    @property
    def area(self) -> Area:
        return self.sheet.area(self.rows, self.columns)

    @property
    def ends(self) -> tuple[Labels, Labels]:
        return self.origins, self.destinations

    @property
    def content(self) -> str | None:
        """What the title says that the numbers are: see `words.content`."""
        if permission_role(self.title):
            return "rule"
        content = words.content(self.title)
        if content == "flow" and not _COMMITMENTS.isdisjoint(words.words(self.title)):
            return "rule"
        return content

    def cell_ends(self) -> tuple[Ints, Ints]:
        """For each cell, the index of its origin among `origins.names`, and likewise of its destination."""
        stops = self.destinations.which[None, :] if self.is_matrix else self.destinations.which[:, None]
        starts, stops = np.broadcast_arrays(self.origins.which[:, None], stops)
        return starts, stops

    @property
    def values(self) -> Floats:
        """The numbers, with 0 for every cell that is no number."""
        return np.nan_to_num(self.sheet.values[block_index(self.rows, self.columns)])

    def values_from(self, other: "LaneTable") -> Floats:
        """The number that `other` has for each of this table's lanes, matched by name, or else 0."""
        keys, values = other._lane_keys(other), other.values.ravel()
        order, wanted = np.argsort(keys), self._lane_keys(other)
        found = order[np.searchsorted(keys[order], wanted).clip(max=len(keys) - 1)]
        return np.where((keys[found] == wanted) & (wanted >= 0), values[found], 0).reshape(len(self.rows), -1)

    def _lane_keys(self, other: "LaneTable") -> Ints:
        """A number for each cell's lane, by the names of `other`. It is -1 if `other` lacks either end."""
        starts, stops = (
            np.array([-1 if (at := theirs.known.find(name)) is None else at for name in ours.names])[which]
            for ours, theirs, which in zip(self.ends, other.ends, self.cell_ends(), strict=True)
        )
        return np.where(
            (starts >= 0) & (stops >= 0), starts * len(other.destinations.names) + stops, -1
        ).ravel()

    @property
    def is_free(self) -> bool:
        """Whether nothing else has claimed more than a quarter of its first cells."""
        used = self.sheet.used[block_index(self.rows[:200], self.columns[:200])]
        return bool(4 * used.sum() <= used.size)

    def part(self, origins: Bools | None = None, destinations: Bools | None = None) -> "LaneTable | None":
        """Return the lanes whose origin and destination are both marked, or None if there are none.

        The masks are by row, and for the destinations of a matrix by column. None marks all.
        """
        down = np.ones(len(self.rows), bool) if origins is None else origins
        across = np.ones(len(self.destinations.which), bool) if destinations is None else destinations
        if down.all() and across.all():
            return self
        if not self.is_matrix:
            down = across = down & across
        if not (down.any() and across.any()):
            return None
        return replace(
            self,
            rows=self.rows[down],
            columns=np.array(self.columns)[across].tolist() if self.is_matrix else self.columns,
            origins=self.origins.take(down),
            destinations=self.destinations.take(across),
            variants={kind: labels.take(down) for kind, labels in self.variants.items()},
        )

    def reversed(self) -> "LaneTable":
        """The same cells, each for the lane the other way."""
        other = replace(self, origins=self.destinations, destinations=self.origins)
        if self.is_matrix:
            other.table = Table(self.sheet.turned, [], [range(0)], range(0))
            other.rows, other.columns, other.variants = np.array(self.columns), self.rows.tolist(), {}
        return other

    def line(self) -> Line:
        """Make the line of the Reading that stands for these cells."""
        start, end = LEGS[self.leg]
        down, across = {start: self.origins, **self.variants}, {end: self.destinations}
        ends = (down, across) if self.is_matrix else (down | across, {})
        line = Line(self.sheet, self.rows, self.columns, self.title, self.role, *ends, self.header)
        line.overridden, line.remark = self.overridden, self.remark
        return line


def _is_margin(text: str) -> bool:
    """Whether `text` heads a field beside a matrix. "Variable cost" may be the matrix's own title."""
    return words.field_of(text) not in (None, HANDLING)


def title_among(texts: Iterable[str]) -> str:
    """Return the first of `texts` that says what some lanes hold, a short one before a sentence, or ""."""
    titles = [text for text in texts if words.content(text) and not _is_margin(text)]
    return min(
        titles, key=lambda text: len(words.words(text)) > 6 and words.content(text) != "cost", default=""
    )
