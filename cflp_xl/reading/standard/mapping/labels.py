"""Finds the labels of a mapped range, and which key of its table each line of labels is.

A line of labels is a column to the left of the values, or a row above them. Its key is the first of these
that applies: the key that the planner has stated, the key that its header names, and the key whose list holds
all its names or that they all begin with. Whatever is still open then is a fault, unless the table leaves
only one likely choice.
"""

import re
from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np

from cflp_xl.model.arrays import Ints
from cflp_xl.model.network import schema
from cflp_xl.model.network.schema import Kind, TableSchema
from cflp_xl.model.wording import join_names
from cflp_xl.reading.standard.core.cells import texts
from cflp_xl.reading.standard.core.mappings import Mapping, range_text
from cflp_xl.reading.standard.core.parts import Cells, Part
from cflp_xl.reading.standard.core.roles import role_name
from cflp_xl.reading.standard.core.rows import TOTAL
from cflp_xl.reading.tables.sheet import NUMBER, Sheet

ROWS, COLUMNS = "rows", "columns"

# The list of names that each key draws on. A To may be a facility too.
_LIST_OF_KEY = {"Facility": "facility", "From": "facility", "Customer": "customer", "To": "customer"}
_LIST_OF_KEY |= {"Product": "product", "Component": "product", "Period": "period"}
_LIST_OF_KEY |= {"Size": "size", "Mode": "mode", "Recipe": "recipe"}
_MONTHS = "jan(uary)?|feb(ruary)?|mar(ch)?|apr(il)?|may|june?|july?|aug(ust)?|sep(t|tember)?|oct(ober)?"
_MONTHS += "|nov(ember)?|dec(ember)?"
_PERIOD = re.compile(
    r"(fy ?)?20\d\d(-\d\d){0,2}|(20\d\d[ -]?)?(q|quarter|week|wk|month|year|period) ?\d+([ -]20\d\d)?|"
    rf"({_MONTHS})([ -]\d{{2,4}})?"
)


class LabelError(Exception):
    """The labels of a range are missing, or could be of several keys."""


class KnownNames:
    """The names and groups that the parts read so far hold, in lower case, by the list that they are in."""

    def __init__(self, parts: list[Part]) -> None:
        self._names: dict[str, set[str]] = defaultdict(set)
        self._waiting = list(parts)  # Their names are gathered only if a range asks for them.

    def add(self, part: Part) -> None:
        self._waiting.append(part)

    def __getitem__(self, sort: str) -> set[str]:
        while self._waiting:
            self._gather(self._waiting.pop())
        return self._names[sort]

    def _gather(self, part: Part) -> None:
        for header, cells in part.columns.items():
            if header == "Group":
                groups = {group.strip() for text in set(texts(cells)) for group in text.casefold().split(";")}
                self._names[_LIST_OF_KEY[part.table.keys[0].header]] |= groups - {""}
            elif header in _LIST_OF_KEY and header != "To" and part.table is not schema.SCENARIOS:
                self._names[_LIST_OF_KEY[header]] |= {text.casefold() for text in set(texts(cells))} - {""}
        for header, constant in part.constants.items():
            if header in _LIST_OF_KEY and header != "To":
                self._names[_LIST_OF_KEY[header]].add(constant.value.casefold())

    def keys_for(self, labels: set[str], keys: list[str]) -> list[str]:
        """Those of `keys` whose lists hold all these labels, or most of them if some are misspelt."""
        labels = {label.casefold() for label in labels if label and not TOTAL.fullmatch(label)}
        shares = {}
        for key in keys:
            names = self[_LIST_OF_KEY.get(key, "")] | (self["facility"] if key == "To" else set())
            shares[key] = len(labels & names) / max(len(labels), 1)
        best = max(shares.values(), default=0)
        if best > 0.5:
            return [key for key in keys if shares[key] == best]
        return ["Period"] if "Period" in keys and labels and all(map(_PERIOD.fullmatch, labels)) else []


@dataclass
class Labels:
    """The labels of the rows of `view`: for each key, the column that holds it."""

    view: Sheet
    rows: Ints
    first: int  # The first column of the values.
    lines: dict[str, int] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    def candidates(self) -> list[int]:
        """The columns before the values that may hold labels, from the left, back to an empty column."""
        found: list[int] = []
        for column in range(self.first - 1, -1, -1):
            if self.view.kinds[self.rows, column].any():
                found.insert(0, column)
            elif any(map(self.is_text, found)):
                break
        return [column for column in found if column not in self.lines.values()]

    def is_text(self, column: int) -> bool:
        kinds = self.view.kinds[self.rows, column]
        return bool(2 * np.count_nonzero(kinds == NUMBER) < np.count_nonzero(kinds))

    def is_full(self, column: int) -> bool:
        return bool(2 * np.count_nonzero(self.view.kinds[self.rows, column]) > len(self.rows))

    def header(self, column: int) -> str:
        return self.view.text(int(self.rows[0]) - 1, column)

    def names(self, column: int) -> set[str]:
        return set(texts(Cells(self.view, self.rows, np.full_like(self.rows, column))))

    def shared_word(self, column: int) -> str:
        """The word with which all of several labels begin, such as "Product" in "Product A". Or ""."""
        names = self.names(column)
        words = {name.casefold().partition(" ")[0] for name in names}
        return words.pop() if len(words) == 1 and len(names) > 1 else ""

    def are_told_apart(self) -> bool:
        """Whether no two rows have the same labels in the lines that have a key so far."""
        lines = [texts(Cells(self.view, self.rows, np.full_like(self.rows, c))) for c in self.lines.values()]
        return len(self.rows) == 1 or len(set(zip(*lines, strict=True))) == len(self.rows)

    def counts_the_rows(self, column: int) -> bool:
        """Whether a line is 0, 1, 2 with no header, as the index of a saved DataFrame is."""
        counter = np.arange(len(self.rows))
        return not self.header(column) and np.array_equal(self.view.values[self.rows, column], counter)

    def plain_lines(self) -> list[int]:
        """The candidates that look like labels: full lines of text, or else the outermost of numbers."""
        full = [column for column in self.candidates() if self.is_full(column)]
        if any(map(self.is_text, full)) and self.counts_the_rows(full[0]):
            full = full[1:]
        return [column for column in full if self.is_text(column) or column == full[0]]


def find_labels(
    sheet: Sheet,
    rows: Ints,
    columns: Ints,
    mapping: Mapping,
    known: KnownNames,
    given: dict[str, dict[str, int]],
) -> tuple[Labels, Labels]:
    """The labels of the rows and of the columns of some values. `given` are lines with mappings of their own.

    Raises:
        LabelError: With a message that says what to add to the role.
    """
    sides = {
        ROWS: Labels(sheet, rows, int(columns[0]), dict(given[ROWS])),
        COLUMNS: Labels(sheet.turned, columns, int(rows[0]), dict(given[COLUMNS])),
    }
    finder = _Finder(sides, mapping, known)
    for step in (finder.take_stated, finder.take_by_header, finder.take_by_names, finder.take_the_rest):
        for direction in (COLUMNS, ROWS) if step == finder.take_by_names else sides:
            step(direction)
    for direction in sides:
        finder.check_filled(direction)
    return sides[ROWS], sides[COLUMNS]


class _Finder:
    """Gives keys to the lines of labels on both sides of a range, the surest first."""

    def __init__(self, sides: dict[str, Labels], mapping: Mapping, known: KnownNames) -> None:
        assert mapping.role and mapping.role.table and mapping.role.column
        self.sides, self.mapping, self.known, self.role = sides, mapping, known, mapping.role
        self.table: TableSchema = mapping.role.table
        self.name = role_name(self.table, mapping.role.column.header)
        self.is_matrix = all(len(side.rows) > 1 for side in sides.values())
        self.is_settled = {direction: direction in self.role.labels for direction in sides}

    def free_keys(self) -> list[str]:
        keys = [*self.table.keys, *(column for column in self.table.values if column.kind is Kind.KEY)]
        taken = {*self.role.constants, *(key for side in self.sides.values() for key in side.lines)}
        return [key.header for key in keys if key.header not in taken]

    def take_stated(self, direction: str) -> None:
        side = self.sides[direction]
        wanted = [key for key in self.role.labels.get(direction, []) if key not in side.lines]
        for key in wanted:
            headed = [
                line for line in side.candidates() if self.table.find(side.header(line)) is self.table[key]
            ]
            named = [line for line in side.plain_lines() if self.known.keys_for(side.names(line), [key])]
            if lines := headed or named:
                side.lines[key] = lines[0]
        for key in wanted:
            if key in side.lines:
                continue
            lines = side.plain_lines() or side.candidates()
            if not lines:
                raise LabelError(self._no_labels(direction))
            side.lines[key] = lines[0]

    def take_by_header(self, direction: str) -> None:
        side = self.sides[direction]
        if self.is_settled[direction] or (direction == COLUMNS and len(side.rows) == 1):
            return
        for line in side.candidates():
            key = self.table.find(side.header(line))
            # The corner of a matrix heads both of its lines. It is taken to be about the rows.
            is_corner = direction == COLUMNS and side.rows[0] - 1 in self.sides[ROWS].lines.values()
            is_corner = is_corner and line == side.first - 1
            if key and key.header in self.free_keys() and not is_corner:
                side.lines[key.header] = line

    def take_by_names(self, direction: str) -> None:
        side = self.sides[direction]
        if self.is_settled[direction]:
            return
        plain = side.plain_lines()
        for line in side.candidates():
            if not side.is_text(line) and (line not in plain or len(side.rows) == 1):
                continue
            keys = self.known.keys_for(side.names(line), self.free_keys())
            if not keys and (key := self.table.find(side.shared_word(line))):
                keys = [key.header] if key.header in self.free_keys() else []
            if len(keys) == 1:
                side.lines[keys[0]] = line

    def take_the_rest(self, direction: str) -> None:
        """Give a key to a side that has several entries and no labels yet, where the choice is plain."""
        side, other = self.sides[direction], self.sides[ROWS if direction == COLUMNS else COLUMNS]
        free, lines = self.free_keys(), side.plain_lines()
        if self.is_settled[direction] or not free:
            if len(side.rows) > 1 and not side.lines:
                raise LabelError(self._unclear(direction, lines[0]) if lines else self._no_labels(direction))
            return
        # A list of lanes may have two lines of labels, of which only To could be told by its names.
        for line in lines if side.lines or len(side.rows) == 1 else ():
            if (
                side.is_text(line)
                and len(keys := self.known.keys_for(side.names(line), self.free_keys())) == 1
            ):
                side.lines[keys[0]] = line
        lines = [line for line in lines if line not in side.lines.values()]
        if side.lines:  # A further line of names is a key only if the rows would be alike without it.
            lines = [line for line in lines if side.is_text(line) and len(side.names(line)) > 1]
            free = self.free_keys()
            if not lines or not free or side.are_told_apart():
                return
        if len(side.rows) == 1:
            return
        if not lines:
            raise LabelError(self._no_labels(direction))
        fitting = self.known.keys_for(side.names(lines[0]), free)
        ends = [key for key in ("From", "To") if key in free]
        first_key = self.table.keys[0].header
        if len(fitting) == 1:
            key = fitting[0]
        elif self.table is schema.LANES and len(ends) == 1 and (not fitting or ends[0] in fitting):
            key = ends[0]
        elif self.table is schema.LANES and ends and self.is_matrix and not other.lines:
            key = "From"
            side.warnings.append(
                f"The rows of {range_text(self.mapping.area)} are taken as From, and its columns as To. To "
                f'confirm that, add "; rows From" to {self.mapping.source}. If it is the other way round, '
                'add "; rows To".'
            )
        elif self.table is not schema.LANES and first_key in free and (not fitting or first_key in fitting):
            if self.is_matrix and not other.lines:
                raise LabelError(self._unclear(direction, lines[0]))
            key = first_key
        else:
            raise LabelError(self._unclear(direction, lines[0]))
        side.lines[key] = lines[0]

    def check_filled(self, direction: str) -> None:
        """A blank key would stand for all, which beside a mapped value is a slip or a merged cell."""
        side = self.sides[direction]
        for key, line in side.lines.items():
            blank = side.rows[side.view.kinds[side.rows, line] == 0]
            if len(blank) and self.table[key].kind is not Kind.LABEL:
                raise LabelError(
                    f"{side.view.at(int(blank[0]), line).address} is blank, but it is the {key} of some "
                    f"values in {range_text(self.mapping.area)}. Type it, or narrow the range in "
                    f"{self.mapping.source}."
                )

    def _no_labels(self, direction: str) -> str:
        where = "to the left of" if direction == ROWS else "above"
        return (
            f"The {direction} of {range_text(self.mapping.area)} have no labels. Type their names {where} "
            f"the numbers, or correct the range in {self.mapping.source}."
        )

    def _unclear(self, direction: str, line: int) -> str:
        side, free = self.sides[direction], self.free_keys()
        examples = join_names((side.view.text(int(row), line) for row in side.rows[:3]), 3)
        open_sides = [name for name, each in self.sides.items() if len(each.rows) > 1 and not each.lines]
        clauses = "".join(f"; {name} {key}" for name, key in zip(open_sides, free, strict=False))
        if side.lines and free:
            clauses = f"; {direction} {', '.join([*side.lines, free[0]])}"
        return (
            f"It is not clear what the labels of the {direction} of {range_text(self.mapping.area)} are, "
            f'such as {examples}. Say so in {self.mapping.source}, as in "{self.name}{clauses}". The keys '
            f"that are left are: {', '.join(free) or 'none'}."
        )
