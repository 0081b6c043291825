"""Which column of a table holds the names, and the names by which each side is known."""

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
    worded = table.share(column, TEXT, MARK) >= 0.5
    kind, is_corner = words.variant(title), table.sheet.flipped and column == table.columns[0]
    if kind and not side_by_header(table, column) and not (is_corner and kind != SIZE):
        return False
    if worded:
        names = [name for row in rows.tolist() if (name := table.sheet.text(row, column))]
        fields = sum(len(name) > 1 and words.is_field(name) for name in names)
        own = not words.is_field(title) or column <= table.columns[0]
        return own and len(names) - fields >= min(2 if title else 1, max(fields, 1))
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
    """The columns that could name the rows of `column` for `side`, the likeliest first."""
    side = words.side_in_headers(side)
    scores = {
        at: _score(table, at, side, column) - 0.25 * (at > column)
        for at in table.label_columns
        if at != column and could_name(table, at)
    }
    if any(score >= 0.9 for at, score in scores.items() if at in table.columns):
        scores = {at: score for at, score in scores.items() if at in table.columns}
    worded = (
        at for at, score in scores.items() if at < column and score >= 1.5 and table.share(at, TEXT) > 0.5
    )
    if any(not _is_parted(table, at, side, column) for at in worded):
        scores = {at: score for at, score in scores.items() if not _is_parted(table, at, side, column)}
    scores = {at: min(score, 0.5) if _qualifies(table, at, side) else score for at, score in scores.items()}
    ranked = sorted((at for at in scores if scores[at] > 0), key=lambda at: -scores[at])
    return ranked if ranked and scores[ranked[0]] > 0.1 else []


def name_columns_for_range(table: Table, side: str, column: int, rows: Sequence[int]) -> list[int]:
    """For a told range. One text over many numbers is a title, and the names may then stand further off."""
    keys = [
        at
        for at in ranked_name_columns(table, side, column)
        if table.share(at, NUMBER) <= 0.5 or not is_taken(table, at)
    ]
    kinds = table.sheet.kinds
    named = [at for at in keys if len(rows) < 3 or np.count_nonzero(kinds[rows, at]) > 1]
    if named or not keys:
        return named
    further = range(min(keys) - 1, -1, -1)[:SAMPLE]
    worded = (at for at in further if (kinds[rows, at] == TEXT).all())
    return [at for at in worded if not Labels.of(table.sheet, rows, at).repeats][:1]


def _qualifies(table: Table, at: int, side: str) -> bool:
    """Whether it is the state or country beside a column of towns, which tells two Portlands apart."""
    is_wider = part_named(table.title(at)) in (REGION, COUNTRY) and table.overridden.get(at) != side
    return is_wider and at - 1 in table.columns and part_named(table.title(at - 1)) == TOWN


def _score(table: Table, at: int, side: str, column: int) -> float:
    says = side_by_header(table, at)
    if table.overridden.get(at) in NAMES:
        return 9 if says == side else -1
    rows = table.sample[table.sheet.kinds[table.sample, at] > 0]
    count, first = len(Labels.of(table.sheet, rows, at).names), at <= table.columns[0]
    distinct = 3 * count > 2 * len(rows)
    if table.share(at, TEXT, MARK) < 0.5:
        return 2.5 if says == side else _score_of_numbers(table, at, distinct)
    if not says and _is_spanning(table, at, column):
        return 0.9
    if says == side:
        return 3.5 if distinct else 3
    if not distinct:
        return 1.1 if is_constant_per_name(table, at, column) else 0.9 if says or first else 0.2 * (count > 1)
    if says in (SITE, CUSTOMER):
        return 1.3
    return 2.75 if first else 2.5 if says else 1 if words.is_detail(table.title(at)) else 1.5


def _score_of_numbers(table: Table, at: int, distinct: bool) -> float:
    title = table.title(at)
    if distinct and (title == "#" or _IDS.intersection(words.words(title))):
        return 2
    if _holds_codes(table, at) and distinct:
        return 1.5
    if at <= table.columns[0] and (side_by_header(table, at) or at <= min(table.label_columns)):
        return 1.2 if title else 0.8
    after_row_numbers = at == table.columns[0] + 1 and table.share(at - 1, NUMBER) == 1
    return 0.1 if distinct and after_row_numbers else -1


def _is_spanning(table: Table, at: int, column: int) -> bool:
    """Whether it only has titles for the next column, which names each number of `column`."""
    if column >= table.sheet.width or at + 1 not in table.columns or not table.is_worded(at + 1):
        return False
    rows = table.sample[table.sheet.kinds[table.sample, column] == NUMBER]
    sparse = 2 * np.count_nonzero(table.sheet.kinds[rows, at]) <= len(rows)
    return bool(sparse) and not Labels.of(table.sheet, rows, at + 1).repeats


def _is_parted(table: Table, at: int, side: str, column: int) -> bool:
    """Whether a field of the other side stands between the names and the numbers."""
    between = (words.heading(table.title(k)) for k in range(at + 1, min(column, at + SAMPLE)))
    return any(one and words.SIDE_OF_FIELD.get(one.field, side) != side for one in between)


def is_constant_per_name(table: Table, key: int, column: int) -> bool:
    """Whether all rows of one name have the same number in `column`."""
    if column >= table.sheet.width:
        return True
    filled = table.sheet.kinds[table.rows, column] == NUMBER
    which, values = (
        table.labels(key).filled_down().which[filled],
        table.sheet.values[table.rows[filled], column],
    )
    one = np.zeros(which.max(initial=0) + 1)
    one[which] = values
    return bool((one[which] == values).all())


def is_taken(table: Table, column: int) -> bool:
    """Whether most of a column's numbers are claimed, or the planner has it left out."""
    cells = block_index(table.rows[: 5 * SAMPLE], [column])
    numbers = table.sheet.kinds[cells] == NUMBER
    return (
        table.overridden.get(column) == IGNORE or 2 * table.sheet.used[cells][numbers].sum() > numbers.sum()
    )


def sample(names: Sequence[str]) -> list[str]:
    return [name for name in names[:: max(1, len(names) // _SAMPLE)] if name]


class KnownNames:
    """The names of one side. A list may have codes and names, so there can be several `spellings` of all.

    `edges` are cells that hold the names, and `unfinished` those of rows that have no numbers.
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
        """The spelling that fits `names` best, and how well: the share of them, or of the side if greater."""
        some = sample(names)
        counts = [spelling.count(some) for spelling in self.spellings]
        if not some or max(counts, default=0) < min(2, self.count, len(some)) or not any(counts):
            return Names(), 0.0
        share = max(counts) / len(some)
        return self.spellings[counts.index(max(counts))], min(
            1.0, max(share, share * len(names) / max(self.count, 1))
        )

    def is_unfinished(self, name: CellRef | None) -> bool:
        return bool(self.unfinished and name and name.upright in self.unfinished)

    def fits(self, names: Sequence[str]) -> bool:
        return self.best(names)[1] >= 0.5
