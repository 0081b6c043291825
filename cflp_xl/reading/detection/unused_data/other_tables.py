"""Looks for our places in the tables from which nothing is read.

A table here is simply a block of cells between empty rows and columns, since one with no numbers has too
little shape to show where its headers are.
"""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from cflp_xl.model.arrays import Ints
from cflp_xl.reading.detection.headers import words
from cflp_xl.reading.detection.unused_data.harmless import TextColumn, is_harmless_text, is_harmless_title
from cflp_xl.reading.detection.unused_data.our_places import Mention, OurPlaces, is_address_header
from cflp_xl.reading.lines import CUSTOMER, IGNORE, SITE, Line
from cflp_xl.reading.tables.regions import Region, regions
from cflp_xl.reading.tables.sheet import NUMBER, TEXT, Sheet

_MOST_BLOCKS, _MOST_COLUMNS = 500, 60
_ROWS_OF_HEADERS = 3  # Titles and headers take at most so many of a block's first rows.


class _ListOfPlaces(NamedTuple):
    """A block as a list that runs down `sheet`, with our places in the column `key`."""

    sheet: Sheet
    block: Region
    key: int
    mention: Mention

    @property
    def fit(self) -> tuple[int, bool]:
        """Score one orientation of a block. Higher is better.

        A block is read the way round that lists more places, or else that gives them a header.
        """
        return len(self.mention.rows), self.mention.rows[0] > self.block.rows.start


def account_for_other_tables(sheet: Sheet, lines: Sequence[Line], places: OurPlaces) -> Iterator[Line]:
    """Note on each unused line of `sheet` which places stand beside it, and claim the text that may matter.

    `lines` are all the lines so far. The new ones, for text, are yielded.
    """
    lines = [line for line in lines if line.sheet.name == sheet.name]
    for block in islice(regions(sheet.filled), _MOST_BLOCKS):
        area = sheet.area(*block)
        inside = [line for line in lines if line.area.meets(area)]
        titles = _titles(sheet, block)
        is_known = any(line.role not in ("", IGNORE) or line.remark for line in inside)
        if not is_known and any(map(is_harmless_title, titles)):
            continue
        for line in inside:
            if not line.role and not line.remark and (line.names or not is_known):
                line.mentions = _places_beside(line, block, places, in_rows=not is_known) | line.mentions
                line.table_title = next(filter(words.content, titles), "")
        if not is_known and (text := _text_line(sheet, block, titles, places)):
            yield text


def _titles(sheet: Sheet, block: Region) -> list[str]:
    """The texts that may say what a block holds: its corner, a lone text above it, and the sheet's name."""
    top, left = block.rows.start, block.columns.start
    texts = [sheet.text(top, left)] if sheet.kind(top, left) == TEXT else []
    if top >= 2:  # The row just above the block is empty.
        above = [column for column in block.columns[:_MOST_COLUMNS] if sheet.kind(top - 2, column)]
        if len(above) == 1 and sheet.kind(top - 2, above[0]) == TEXT and not sheet.kind(top - 3, above[0]):
            texts.append(sheet.text(top - 2, above[0]))
    return [*texts, *sheet.captions]


def _places_beside(line: Line, block: Region, places: OurPlaces, *, in_rows: bool) -> dict[str, str]:
    """A name of each side that heads the line's columns or, with `in_rows`, labels its rows."""
    sheet = line.sheet
    rows, columns = block.turned if sheet.flipped else block
    first_row = int(line.rows[0])
    found: dict[str, str] = {}

    def add(mention: Mention | None) -> None:
        if mention:
            found[mention.side] = mention.names[0]

    if in_rows:
        taken = {*line.columns, *(labels.column for labels in line.down.values())}
        for column in columns[:_MOST_COLUMNS]:
            header = sheet.text(first_row - 1, column)
            if column not in taken and not is_address_header(header):
                add(places.in_column(sheet, line.rows, column, header, but={*line.names, *found}))
    for row in range(rows.start, first_row)[:_ROWS_OF_HEADERS]:
        add(places.in_column(sheet.turned, line.columns, row, but={*line.names, *found}))
    return found


def _text_line(sheet: Sheet, block: Region, titles: Sequence[str], places: OurPlaces) -> Line | None:
    """One line for all of a block, if it lists some of our places and its text may matter."""
    listings = [
        listing
        for listing in (
            _list_of_places(sheet, block, places),
            _list_of_places(sheet.turned, block.turned, places),
        )
        if listing
    ]
    if not listings:
        return None
    view, region, key, mention = max(listings, key=lambda listing: listing.fit)
    rows = np.arange(mention.rows[0], region.rows.stop)
    others = [
        TextColumn(view, rows, column, _header(view, region, rows[0], column), is_before_names=column < key)
        for column in region.columns[:_MOST_COLUMNS]
        if column != key and view.kinds[rows, column].any() and not _is_accounted_for(view, rows, column)
    ]
    mentions = {mention.side: mention.names[0]}
    doubtful = [cells for cells in others if not is_harmless_text(cells, places, own_sides=mentions)]
    header = _header(view, region, rows[0], key)
    is_bare = len(region.columns) == 1
    if not (doubtful or _is_selection(mention, [header, *titles], is_bare=is_bare)):
        return None
    if not doubtful and view.used[rows, key].any():
        return None
    columns = [cells.column for cells in doubtful]
    across = places.in_column(view.turned, columns, rows[0] - 1, but=mentions)
    in_columns = (places.in_column(view, rows, cells.column, cells.title, but=mentions) for cells in doubtful)
    if other := across or next(filter(None, in_columns), None):
        mentions[other.side] = other.names[0]
    headers = [header] if across else [*(cells.title for cells in doubtful), header]
    title = next(filter(words.content, headers), headers[0])
    line = Line(view, rows, sorted([key, *columns]), title, mentions=mentions)
    line.table_title = next(filter(words.content, titles), "")
    return line.use()


def _list_of_places(sheet: Sheet, block: Region, places: OurPlaces) -> _ListOfPlaces | None:
    """The first column of a block that lists our places, and those places."""
    for column in block.columns[:_MOST_COLUMNS]:
        top = sheet.text(block.rows.start, column)
        is_header = words.listed_side(top) or is_address_header(top)
        if is_address_header(top) and column > block.columns.start:
            continue
        mention = places.in_column(sheet, block.rows[1:] if is_header else block.rows, column, top)
        if mention:
            return _ListOfPlaces(sheet, block, column, mention)
    return None


def _header(sheet: Sheet, block: Region, first_row: int, column: int) -> str:
    return sheet.text(first_row - 1, column) if first_row > block.rows.start else ""


def _is_accounted_for(sheet: Sheet, rows: Ints, column: int) -> bool:
    """Whether a column is ignored, or has a line for its numbers. Numbers that are names do not count."""
    kinds = sheet.kinds[rows, column]
    if NUMBER in kinds and words.listed_side(sheet.text(rows[0] - 1, column)) in (SITE, CUSTOMER):
        return False
    return bool(sheet.used[rows, column][kinds > 0].any())


def _is_selection(mention: Mention, titles: Sequence[str], *, is_bare: bool) -> bool:
    """Whether a list of places says something of them by listing them, as "Closed for repairs" does.

    A plain list of a whole side, as for a drop-down, does not. Nor does one name with no header.
    """
    if any(words.is_rule(title) or words.is_open_or_close_rule(title) for title in titles):
        return True
    return is_bare and not mention.is_whole_side and bool(titles[0] or len(mention.names) > 1)
