"""The kinds of unused data that cannot change the plan, and so need no message.

They are ids and other names, addresses, notes, descriptions such as a manager's name, totals, and the
workings and results of an earlier model. The list is short on purpose: whatever is not on it is warned of.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cflp_xl.model.arrays import Ints
from cflp_xl.reading.detection.headers import words
from cflp_xl.reading.detection.headers.address_parts import part_named
from cflp_xl.reading.detection.lanes.choose_tables import PLAN
from cflp_xl.reading.detection.unused_data.our_places import OurPlaces, is_address_header
from cflp_xl.reading.lines import FIELDS, LANE_ROLES, MODE, Line
from cflp_xl.reading.tables.sheet import BLANK, SIGN, TEXT, Sheet, block_index

_DESCRIPTIONS = words.word_set(
    "carrier haulier email mail website url street telephone tel fax tier category"
)
_UNIT_HEADERS = words.word_set("unit uom measure currency")
_DECISIONS = words.word_set("open selected chosen decision variable used check met satisfied binary")
_PAST = words.word_set("current currently today existing last")
_NOTHING = ("", "-", "--", "n/a", "na")
_MOST_DIFFERENT = 5000  # So many different texts show what a column holds.
_LEAST_ROWS_FOR_IDS = 8  # In a shorter list, the words of a column may all differ by chance.
_LEAST_WORDS_OF_PROSE = 5


@dataclass(frozen=True)
class TextColumn:
    """The unread cells of one column, in the `rows` that name our places or lanes."""

    sheet: Sheet
    rows: Ints
    column: int
    title: str
    is_before_names: bool = False

    @cached_property
    def texts(self) -> list[str]:
        """The different texts in it, with "" if any cell is blank."""
        sheet, rows = self.sheet, self.rows
        codes = sheet.codes[rows, self.column]
        firsts = rows[np.unique(codes, return_index=True)[1][:_MOST_DIFFERENT]]
        not_text = rows[(codes < 0) & (sheet.kinds[rows, self.column] != BLANK)][:_MOST_DIFFERENT]
        blanks = rows[sheet.kinds[rows, self.column] == BLANK][:1]
        return list({sheet.text(row, self.column) for row in np.r_[firsts, not_text, blanks].tolist()})

    @property
    def is_yes_or_no(self) -> bool:
        return all(words.yes_or_no(text) is not None for text in self.texts if text)

    @property
    def has_unique_texts(self) -> bool:
        """Whether each row has a text of its own, as ids and names do."""
        return "" not in self.texts and len(self.texts) >= min(len(self.rows), _MOST_DIFFERENT)


def is_harmless_text(cells: TextColumn, places: OurPlaces, own_sides: Collection[str]) -> bool:
    """Whether a column of text is of a harmless kind. Its rows are places of `own_sides`."""
    title, texts = cells.title, [text for text in cells.texts if text.casefold() not in _NOTHING]
    if words.is_remark(title) or is_address_header(title) or all(map(SIGN.fullmatch, texts)):
        return True
    if cells.is_yes_or_no:
        return is_decision_header(title)
    mention = places.in_column(cells.sheet, cells.rows, cells.column, title)
    if mention and not _are_own_names(cells, places, own_sides):  # Such as each customer's preferred site.
        return is_harmless_title(title) or not _PAST.isdisjoint(words.words(title)) or bool(part_named(title))
    if mention or _is_description(title) or _is_one_unit(cells):
        return True
    if cells.sheet.flipped and cells.is_before_names and len(texts) == 1:  # A title over a row of names.
        return True
    if not title:  # A remark or a title, typed beside the table.
        return not all(words.words(text) in words.STATUSES for text in texts)
    if words.content(title) or words.is_rule(title):
        return False
    are_ids = cells.has_unique_texts and (cells.is_before_names or len(cells.rows) >= _LEAST_ROWS_FOR_IDS)
    return are_ids or all(len(text.split()) >= _LEAST_WORDS_OF_PROSE for text in texts)


def is_harmless_title(title: str) -> bool:
    """Whether a title marks all that is under it as notes, or as the results of an earlier run."""
    is_old_plan = words.content(title) == "flow" and words.says_only(title, "flow")
    return words.is_remark(title) or words.is_earlier_result(title) or is_old_plan


def is_decision_header(title: str) -> bool:
    """Whether a column of yes and no is headed as a model's result, as "Open?" is, and so is no rule."""
    title_words = words.significant(words.words(title))
    return bool(title_words) and _DECISIONS.issuperset(title_words)


def holds_only_0_and_1(line: Line) -> bool:
    """Whether a block of several numbers is one of flags or decisions, and so holds no amounts."""
    values = line.values[np.isfinite(line.values)]
    return line.size > 1 and len(values) > 0 and bool(np.isin(values, (0, 1)).all())


def _are_own_names(cells: TextColumn, places: OurPlaces, own_sides: Collection[str]) -> bool:
    """Whether a column only names the places of its own rows again."""
    others = [side for side in FIELDS if side not in own_sides]
    is_of_own_side = places.in_column(cells.sheet, cells.rows, cells.column, cells.title, but=others)
    return is_of_own_side is not None and (cells.has_unique_texts or len(own_sides) > 1 or not cells.title)


def _is_description(title: str) -> bool:
    """Whether a header is of ids, names, addresses, or facts that no plan depends on."""
    if words.is_detail(title) or part_named(title) or words.lane_variant(title) == MODE:
        return True
    return not _DESCRIPTIONS.isdisjoint(words.words(title))


def _is_one_unit(cells: TextColumn) -> bool:
    """Whether all rows have the same unit, currency, product or period, which then sets none apart."""
    title_words = words.words(cells.title)
    is_unit = bool(title_words) and _UNIT_HEADERS.issuperset(word for word in title_words if word != "of")
    texts = [text for text in cells.texts if text]
    return len(texts) == 1 and bool(is_unit or words.variant(cells.title))


def is_harmless(line: Line, lines: Sequence[Line]) -> bool:
    """Whether the cells of an unused line show it to be harmless. `lines` are all those of the Reading."""
    if line.is_unread_text:
        return False  # Harmless text gets no line.
    return (
        _holds_only_zeros(line)
        or _numbers_the_rows(line)
        or _is_side_of_constraint(line)
        or _is_copy(line, lines)
        or _sums_an_old_plan(line, lines)
    )


def _holds_only_zeros(line: Line) -> bool:
    """Whether it holds nothing but zeros, or nothing but "no". A zero among the settings may be meant."""
    if (line.sheet.kinds[block_index(line.rows, line.columns)] == TEXT).any():
        texts = (line.ref(index).text for index in range(line.size))
        return all(not text or words.yes_or_no(text) is False for text in texts)
    are_exceptions = np.isnan(line.values).any() and not words.content(
        line.title
    )  # A 0 among blanks is a no.
    if are_exceptions or words.heading(line.title):
        return False
    return bool(line.names or line.mentions) and not np.nan_to_num(line.values).any()


def _numbers_the_rows(line: Line) -> bool:
    """Whether it counts 1, 2, 3 under no header, as the index of an exported data frame does."""
    values = line.values[:, 0]
    counts_up = len(values) > 1 and values[0] in (0, 1) and bool((np.diff(values) == 1).all())
    return counts_up and (not line.title or line.title.startswith("Unnamed"))


def _is_side_of_constraint(line: Line) -> bool:
    """Whether it stands beside a sign such as <=, as the constraints of a Solver model do."""
    return any(SIGN.fullmatch(line.first.moved(right=step).text) for step in (-1, 1))


def _is_copy(line: Line, lines: Sequence[Line]) -> bool:
    """Whether it repeats numbers that are read. A Solver model may have multiplied some of them by 0."""
    values = line.values.ravel()
    for other in lines:
        is_of_other_places = line.names and not line.names.keys() & other.names.keys()
        if other.size != line.size or line.size == 1 or is_of_other_places:
            continue
        if other.role in words.SIDE_OF_FIELD and ((values == other.values.ravel()) | (values == 0)).all():
            return True
        if other.role in LANE_ROLES and np.array_equal(line.values, other.values, equal_nan=True):
            return True
    return False


def _sums_an_old_plan(line: Line, lines: Sequence[Line]) -> bool:
    """Whether it holds the sums of the rows, or of the columns, of an earlier plan's shipments."""
    if words.heading(line.title):
        return False
    values = line.values.ravel()
    plans = (other for other in lines if other.remark == PLAN)
    margins = (np.nansum(plan.values, axis=axis) for plan in plans for axis in (0, 1))
    return any(len(sums) == len(values) > 1 and np.allclose(sums, values) for sums in margins)
