"""Finds the rows of headers in a block of cells, by the kinds of its cells alone.

Rows are counted from the top of the block's `region`, and `valued` marks its cells that hold a number or an
error. `view` is the sheet, upright or turned.
"""

from collections.abc import Iterator

import numpy as np

from cflp_xl.model.arrays import Bools, Ints
from cflp_xl.reading.tables.labels import SAMPLE
from cflp_xl.reading.tables.numbers import PENDING
from cflp_xl.reading.tables.regions import Region
from cflp_xl.reading.tables.sheet import BLANK, MARK, TEXT, Sheet, any_in_columns, any_in_rows, block_index

_MOST_CUTS = 1000


def first_headers(view: Sheet, region: Region, valued: Bools) -> list[int]:
    """Return the block's first row of headers and any rows of units under it, or [] if it has none.

    The headers are the fullest row above the first entry.
    """
    rows, columns = region
    kinds = view.kinds[rows.start : rows.stop, columns.start : columns.stop][: 2 * SAMPLE]
    valued = valued[: len(kinds)]
    has_numbers = bool(valued.any())
    if has_numbers:
        first_entry = int(valued.any(axis=1).argmax())
        if _has_numbers_for_headers(view, region, kinds, valued, first_entry):
            first_entry += 1
        numeric = any_in_columns(valued[first_entry:])
    else:
        first_entry, numeric = min(len(kinds), 3), np.ones(len(columns), bool)
    first_entry = _first_barred_entry(kinds[:first_entry], numeric) or first_entry
    counts = np.count_nonzero(kinds[:first_entry], axis=1)

    def could_head(row: int) -> bool:
        heads_only_numbers = (kinds[row, 1:] != BLANK)[numeric[1:]].sum() == numeric.sum() == 1
        return bool(counts[row] >= min(2, len(columns)) or heads_only_numbers)

    candidates = list(filter(could_head, range(first_entry)))
    if not candidates:
        return []
    follows_fuller_row = len(candidates) > 1 and counts[candidates[-2]] >= counts[candidates[-1]]
    if follows_fuller_row and _is_entry(view, region, candidates[-1], numeric):
        candidates.pop()

    def merit(row: int) -> tuple[int, bool]:
        return counts[row], _is_varied(view, region, row)

    if not has_numbers:
        top = candidates[0]
        has_blank_corner = kinds[top, 0] == BLANK and counts[top] == len(columns) - 1 > 1
        return [top if has_blank_corner else max(candidates, key=merit)]
    head = [max(reversed(candidates), key=merit)]  # Of equals, the nearest to the numbers.
    while head[-1] + 1 < first_entry and not kinds[head[-1] + 1, ~numeric].any():
        head.append(head[-1] + 1)
    return head


def _has_numbers_for_headers(view: Sheet, region: Region, kinds: Ints, valued: Bools, row: int) -> bool:
    """Whether the first row with numbers holds headers all the same, such as years or customers' numbers."""
    rows, columns = region
    is_unheaded = ~kinds[:row].any(axis=0)
    if not (valued[row] & is_unheaded).any():
        return False
    is_numeric = 2 * valued[row + 1 :].sum(axis=0) > np.count_nonzero(kinds[row + 1 :], axis=0)
    has_word_over_numbers = (is_numeric & (kinds[row] == TEXT)).any()
    has_blank_corner = kinds[row, 0] == BLANK and len(kinds) > row + 1 and kinds[row + 1 : row + 3, 0].all()
    values = view.values[rows.start + row : rows.start + row + 2, columns.start : columns.stop]
    are_years = ((values > 2010) & (values < 2050) & (values == np.round(values)))[:, valued[row]].all(axis=1)
    return bool(has_word_over_numbers or has_blank_corner or are_years.tolist() == [True, False])


def _first_barred_entry(kinds: Ints, numeric: Bools) -> int | None:
    """Of the rows above the first number, the first entry that has only marks such as x for its numbers."""
    is_headed = False
    for row, cells in enumerate(kinds):
        amounts = cells[numeric]
        if is_headed and MARK in amounts and TEXT not in amounts and cells[~numeric].any():
            return row
        is_headed = is_headed or bool(amounts.all())
    return None


def _is_entry(view: Sheet, region: Region, row: int, numeric: Bools) -> bool:
    """Whether a row with no number is an entry, and no header.

    It is if one of its labels comes again below, or if it has a name beside a placeholder such as "tbd".
    """
    rows, columns = region
    label_columns = [columns[at] for at in np.flatnonzero(~numeric)[:SAMPLE]]
    number_columns = [columns[at] for at in np.flatnonzero(numeric)[:SAMPLE]]
    if not label_columns or not number_columns or not view.kinds[rows[row], label_columns].all():
        return False
    below = view.codes[block_index(rows[row + 1 : row + 50 * SAMPLE], label_columns)]
    if (below == view.codes[rows[row], label_columns]).any():
        return True
    label, value = view.text(rows[row], label_columns[0]), view.text(rows[row], number_columns[0])
    return len(number_columns) == 1 and label[:1].isupper() and _is_placeholder(value)


def _is_placeholder(text: str) -> bool:
    """Whether a text above a number looks like a stand-in for another number, and not like a header."""
    return text[:1].islower() or not text[:1].isalpha() or text.casefold() in PENDING


def _is_varied(view: Sheet, region: Region, at: int) -> bool:
    """Whether a row's texts differ, as headers do and a row of "tbd" does not."""
    codes = view.codes[region.rows[at], region.columns.start : region.columns.stop][: 2 * SAMPLE]
    texts = codes[codes >= 0].tolist()
    return 4 * len(set(texts)) > 3 * len(texts)


def is_header(view: Sheet, region: Region, valued: Bools, at: int, body: int) -> bool:
    """Whether row `at` could head the row `body`: it has no number, and a word over each of that row's."""
    kinds = view.kinds[region.rows[at], region.columns.start : region.columns.stop]
    over = kinds[valued[body]]
    worded = np.count_nonzero(over == TEXT)
    covered = 2 * worded > len(over) == worded + np.count_nonzero(over == MARK)
    return bool(covered) and not valued[at].any() and _is_varied(view, region, at)


def later_headers(view: Sheet, region: Region, valued: Bools, head: list[int]) -> Iterator[int]:
    """Yield the rows at which another table begins with no gap.

    They are rows of headers, or titles after which the labels repeat. `head` has the block's first headers.
    """
    has_values, (rows, columns) = any_in_rows(valued), region
    number_rows_so_far = np.cumsum(has_values)
    if head:
        number_rows_so_far[: head[-1] + 1] = 0
    codes = view.codes[rows.start : rows.stop, columns.start]
    before_numbers = np.flatnonzero(~has_values[:-1] & has_values[1:] & (number_rows_so_far[:-1] > 0))
    for at in before_numbers[:_MOST_CUTS].tolist():
        if is_header(view, region, valued, at, at + 1):
            if (
                np.count_nonzero(valued[at + 1]) > 1
                or codes[at] < 0
                or not _is_entry_with_placeholder(view, region, at)
            ):
                yield at
        elif len(columns) == 2 and codes[at + 1] >= 0 and codes[at + 1] in codes[:at]:
            yield at


def _is_entry_with_placeholder(view: Sheet, region: Region, at: int) -> bool:
    """Whether a row is an entry with a word for its one number, and no header.

    It is if its label also stands elsewhere on the sheet, or if the word is a placeholder.
    """
    if len(region.columns) < 2:
        return False
    code = view.codes[region.rows[at], region.columns.start]
    text = view.codes[region.rows[at], region.columns.start + 1 : region.columns.stop].max()
    return int(np.count_nonzero(view.codes == code)) > 1 or _is_placeholder(view.texts[text])
