"""Decides which column of a table holds the names of places.

Each column that could hold names gets a score from its header, its position and how varied its cells are.
`KnownNames` keeps the names of one side, by which tables of lanes are recognised.
"""

from collections.abc import Iterable, Sequence

import numpy as np

from cflp_xl.reading.detection.headers import words
from cflp_xl.reading.detection.headers.address_parts import part_named
from cflp_xl.reading.lines import ADDRESS, COUNTRY, CUSTOMER, IGNORE, NAMES, PLANT, REGION, SITE, SIZE, TOWN
from cflp_xl.reading.tables.labels import SAMPLE, Labels
from cflp_xl.reading.tables.names import Names
from cflp_xl.reading.tables.numbers import CODE
from cflp_xl.reading.tables.sheet import MARK, NUMBER, TEXT, CellRef, block_index
from cflp_xl.reading.tables.table import Table

_IDS = words.word_set("id code number no index key ref")
_INDICES = {"i": SITE, "j": CUSTOMER}
_SAMPLE = 400  # So many names show whose they are.


class _Score:
    """How surely a column holds the names. The highest score wins, and one below 0 rules a column out."""

    OVERRIDDEN = 9.0
    HEADED_AND_DISTINCT = 3.5  # The header names the side that is sought.
    HEADED = 3.0
    FIRST_TEXT = 2.75
    HEADED_AS_NAMES = 2.5  # Text under "Name", or numbers under the side's own header.
    NUMERIC_ID = 2.0
    PLAIN_NAMES = 1.5
    HEADED_AS_OTHER_SIDE = 1.3
    TITLED_FIRST_NUMBERS = 1.2
    REPEATED_WITH_ITS_NUMBER = 1.1
    DETAIL = 1.0
    WEAK = 0.9
    UNTITLED_FIRST_NUMBERS = 0.8
    QUALIFIER = 0.5  # A region beside a town.
    REPEATED = 0.2
    FALLBACK = 0.1  # Only ever a second choice.
    RULED_OUT = -1.0
    PENALTY_ON_THE_RIGHT = 0.25  # Names usually stand to the left of their numbers.


def side_by_header(table: Table, column: int) -> str | None:
    """What the header says that a column lists: SITE, CUSTOMER, or "name" if it could be either."""
    title = table.title(column)
    return _INDICES.get(title) or words.listed_side(title)


def is_other_tier(table: Table, column: int, side: str) -> bool:
    """Whether the header says plants where sites are sought, or the reverse. They may share their names."""
    return {words.echelon(table.title(column)), side} == {PLANT, SITE}


def could_name(table: Table, column: int) -> bool:
    """Whether the column is free to hold the names of places."""
    title, rows = table.title(column), table.sample
    if (overridden := table.overridden.get(column)) and overridden not in ADDRESS:
        return overridden in (SITE, CUSTOMER, PLANT)
    is_text = table.share(column, TEXT, MARK) >= 0.5
    variant = words.variant(title)
    is_corner = table.sheet.flipped and column == table.columns[0]
    if variant and not side_by_header(table, column) and not (is_corner and variant != SIZE):
        return False
    if is_text:
        names = [name for row in rows.tolist() if (name := table.sheet.text(row, column))]
        field_count = sum(len(name) > 1 and words.is_field(name) for name in names)
        is_free_header = not words.is_field(title) or column <= table.columns[0]
        return is_free_header and len(names) - field_count >= min(2 if title else 1, max(field_count, 1))
    if words.is_field(title):
        return False
    if words.content(title):  # Only in the corner of a matrix can "Distance" stand over names.
        return column <= table.columns[0] and (
            _holds_codes(table, column) or not _has_fractions(table, column)
        )
    return True


def _holds_codes(table: Table, column: int) -> bool:
    """Whether some numbers of the column are written with a leading zero, as the code 0412.01 is."""
    return any(CODE.match(table.sheet.text(row, column)) for row in table.sample.tolist())


def _has_fractions(table: Table, column: int) -> bool:
    return bool((np.nan_to_num(table.sheet.values[table.sample, column]) % 1).any())


def ranked_name_columns(table: Table, side: str, column: int) -> list[int]:
    """The columns that could name the places of `side` whose numbers are in `column`, the likeliest first.

    For a table with no numbers, `column` is the one past its end.
    """
    side = words.side_in_headers(side)
    scores: dict[int, float] = {}
    for key in table.label_columns:
        if key != column and could_name(table, key):
            penalty = _Score.PENALTY_ON_THE_RIGHT if key > column else 0.0
            scores[key] = _score(table, key, side, column) - penalty

    # Names are borrowed from a neighbouring table only if this one has none.
    if any(score >= _Score.WEAK for key, score in scores.items() if key in table.columns):
        scores = {key: score for key, score in scores.items() if key in table.columns}

    # Where two lists stand side by side, the names on this side of the other list's numbers are taken.
    texts_on_the_left = [
        key
        for key, score in scores.items()
        if key < column and score >= _Score.PLAIN_NAMES and table.share(key, TEXT) > 0.5
    ]
    if any(not _is_parted(table, key, side, column) for key in texts_on_the_left):
        scores = {key: score for key, score in scores.items() if not _is_parted(table, key, side, column)}

    for key in scores:
        if _qualifies(table, key, side):
            scores[key] = min(scores[key], _Score.QUALIFIER)
    ranked = sorted((key for key in scores if scores[key] > 0), key=lambda key: -scores[key])
    return ranked if ranked and scores[ranked[0]] > _Score.FALLBACK else []


def name_columns_for_range(table: Table, side: str, column: int, rows: Sequence[int]) -> list[int]:
    """The columns that could name the `rows` of a range in `column` that the planner has pointed at.

    One text beside many numbers is a title, and the names may then stand further to the left.
    """
    keys = [
        key
        for key in ranked_name_columns(table, side, column)
        if table.share(key, NUMBER) <= 0.5 or not is_taken(table, key)
    ]
    kinds = table.sheet.kinds
    named = [key for key in keys if len(rows) < 3 or np.count_nonzero(kinds[rows, key]) > 1]
    if named or not keys:
        return named
    further_left = range(min(keys) - 1, -1, -1)[:SAMPLE]
    all_text = (key for key in further_left if (kinds[rows, key] == TEXT).all())
    return [key for key in all_text if not Labels.of(table.sheet, rows, key).repeats][:1]


def _qualifies(table: Table, key: int, side: str) -> bool:
    """Whether it is the state or country beside a column of towns, which tells two Portlands apart."""
    is_wider = part_named(table.title(key)) in (REGION, COUNTRY) and table.overridden.get(key) != side
    return is_wider and key - 1 in table.columns and part_named(table.title(key - 1)) == TOWN


def _score(table: Table, key: int, side: str, column: int) -> float:
    """How surely the column `key` names the places of `side` whose numbers are in `column`."""
    header_side = side_by_header(table, key)
    if table.overridden.get(key) in NAMES:
        return _Score.OVERRIDDEN if header_side == side else _Score.RULED_OUT
    rows = table.sample[table.sheet.kinds[table.sample, key] > 0]
    name_count = len(Labels.of(table.sheet, rows, key).names)
    is_first, is_distinct = key <= table.columns[0], 3 * name_count > 2 * len(rows)
    if table.share(key, TEXT, MARK) < 0.5:
        return _Score.HEADED_AS_NAMES if header_side == side else _score_of_numbers(table, key, is_distinct)
    if not header_side and _is_spanning(table, key, column):
        return _Score.WEAK
    if header_side == side:
        return _Score.HEADED_AND_DISTINCT if is_distinct else _Score.HEADED
    if not is_distinct:
        if is_constant_per_name(table, key, column):
            return _Score.REPEATED_WITH_ITS_NUMBER
        if header_side or is_first:
            return _Score.WEAK
        return _Score.REPEATED if name_count > 1 else 0.0
    if header_side in (SITE, CUSTOMER):
        return _Score.HEADED_AS_OTHER_SIDE
    if is_first:
        return _Score.FIRST_TEXT
    if header_side:
        return _Score.HEADED_AS_NAMES
    return _Score.DETAIL if words.is_detail(table.title(key)) else _Score.PLAIN_NAMES


def _score_of_numbers(table: Table, key: int, is_distinct: bool) -> float:
    """The score of a column of numbers, which are names only if they are ids or codes, or come first."""
    title = table.title(key)
    if is_distinct and (title == "#" or _IDS.intersection(words.words(title))):
        return _Score.NUMERIC_ID
    if is_distinct and _holds_codes(table, key):
        return _Score.PLAIN_NAMES
    if key <= table.columns[0] and (side_by_header(table, key) or key <= min(table.label_columns)):
        return _Score.TITLED_FIRST_NUMBERS if title else _Score.UNTITLED_FIRST_NUMBERS
    after_row_numbers = key == table.columns[0] + 1 and table.share(key - 1, NUMBER) == 1
    return _Score.FALLBACK if is_distinct and after_row_numbers else _Score.RULED_OUT


def _is_spanning(table: Table, key: int, column: int) -> bool:
    """Whether `key` only has occasional titles for the next column, which names each number of `column`."""
    if column >= table.sheet.width or key + 1 not in table.columns or not table.is_worded(key + 1):
        return False
    rows = table.sample[table.sheet.kinds[table.sample, column] == NUMBER]
    sparse = 2 * np.count_nonzero(table.sheet.kinds[rows, key]) <= len(rows)
    return bool(sparse) and not Labels.of(table.sheet, rows, key + 1).repeats


def _is_parted(table: Table, key: int, side: str, column: int) -> bool:
    """Whether a field of the other side stands between the names and the numbers."""
    between = (words.heading(table.title(other)) for other in range(key + 1, min(column, key + SAMPLE)))
    return any(heading and words.SIDE_OF_FIELD.get(heading.field, side) != side for heading in between)


def is_constant_per_name(table: Table, key: int, column: int) -> bool:
    """Whether all the rows that share a name in the column `key` have the same number in `column`."""
    if column >= table.sheet.width:
        return True
    filled = table.sheet.kinds[table.rows, column] == NUMBER
    which = table.labels(key).filled_down().which[filled]
    values = table.sheet.values[table.rows[filled], column]
    value_of_name = np.zeros(which.max(initial=0) + 1)
    value_of_name[which] = values
    return bool((value_of_name[which] == values).all())


def is_taken(table: Table, column: int) -> bool:
    """Whether most of a column's numbers are claimed, or the planner has it left out."""
    cells = block_index(table.rows[: 5 * SAMPLE], [column])
    numbers = table.sheet.kinds[cells] == NUMBER
    return (
        table.overridden.get(column) == IGNORE or 2 * table.sheet.used[cells][numbers].sum() > numbers.sum()
    )


def sample(names: Sequence[str]) -> list[str]:
    """A few hundred names, evenly spaced, which are enough to show whose they are."""
    return [name for name in names[:: max(1, len(names) // _SAMPLE)] if name]


class KnownNames:
    """The names of one side, as its lists have them.

    A list may have both codes and names, so there can be several `spellings` of all its `count` places.
    `edges` are the first cells that hold the names, and `unfinished` the cells of names that have no numbers.
    """

    def __init__(
        self,
        spellings: Iterable[Names] = (),
        count: int = 0,
        edges: Iterable[CellRef] = (),
        unfinished: Iterable[CellRef] = (),
    ) -> None:
        self.spellings = [names for names in spellings if len(names)]
        self.count = count
        self.edges, self.unfinished = ({ref.upright for ref in refs} for refs in (edges, unfinished))

    @classmethod
    def of(cls, names: Iterable[str]) -> "KnownNames":
        return cls([found := Names(names)], len(found))

    def best(self, names: Sequence[str]) -> tuple[Names, float]:
        """The spelling that fits `names` best, and the fit from 0 to 1.

        The fit is the share of `names` that are known, or the share of the side that they cover if that is
        greater.
        """
        sampled = sample(names)
        counts = [spelling.count(sampled) for spelling in self.spellings]
        if not sampled or max(counts, default=0) < min(2, self.count, len(sampled)) or not any(counts):
            return Names(), 0.0
        share = max(counts) / len(sampled)
        return self.spellings[counts.index(max(counts))], min(
            1.0, max(share, share * len(names) / max(self.count, 1))
        )

    def is_unfinished(self, name: CellRef | None) -> bool:
        """Whether the cell names a row of a list that has no numbers."""
        return bool(self.unfinished and name and name.upright in self.unfinished)

    def fits(self, names: Sequence[str]) -> bool:
        """Whether `names` are, for the most part, those of this side."""
        return self.best(names)[1] >= 0.5
