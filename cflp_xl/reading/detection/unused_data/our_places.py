"""Recognises the names of our sites, customers and plants in cells that detection has not read."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from cflp_xl.reading.detection.headers import words
from cflp_xl.reading.detection.headers.address_parts import is_loose, part_named
from cflp_xl.reading.detection.lists.listings import Lists
from cflp_xl.reading.lines import CUSTOMER, SITE
from cflp_xl.reading.tables.names import Names
from cflp_xl.reading.tables.sheet import NUMBER, TEXT, Indices, Sheet

_MOST_CELLS = 2000  # So many cells of a column show whose names it holds.
_MOST_SPELLINGS = 3


class Mention(NamedTuple):
    """Some of our places in one column: their `side`, the `rows` that name them, and their `names`."""

    side: str
    rows: list[int]
    names: list[str]
    is_whole_side: bool


class OurPlaces:
    """The names of each side. A list that has both codes and names gives its side two spellings."""

    def __init__(self, names: Mapping[str, Names], lists: Lists) -> None:
        self._names, self._lists = names, lists

    def _spellings(self, side: str) -> Iterable[Names]:
        yield self._names[side]
        for listing in self._lists.of(side).defining:
            for key in listing.keys[1:_MOST_SPELLINGS]:
                title = listing.table.title(key)
                names_this_side = words.listed_side(title) in ("name", words.side_in_headers(side))
                if names_this_side and not is_address_header(title):
                    yield listing.labels(key).known

    def among(self, texts: Iterable[str], side: str) -> list[str]:
        """Those of `texts` that name a place of `side`."""
        return [text for text in texts if text in self._names[side]]

    def in_column(
        self, sheet: Sheet, rows: Indices, column: int, header: str = "", but: Iterable[str] = ()
    ) -> Mention | None:
        """Our places in a column, if they are half of its entries or half of a side. Other matches are luck.

        Numbers count as names only under a `header` such as "Customer". The sides in `but` are not tried.
        """
        headed_side = words.listed_side(header)
        kinds = (TEXT, NUMBER) if headed_side in (SITE, CUSTOMER) else (TEXT,)
        entries = {
            int(row): sheet.text(row, column)
            for row in rows[:_MOST_CELLS]
            if sheet.kind(row, column) in kinds
        }
        different = set(entries.values())
        best: Mention | None = None
        sides = sorted(self._names, key=lambda side: words.side_in_headers(side) != headed_side)
        for side in sides:
            if side in but or not different:
                continue
            for spelling in self._spellings(side):
                ours = {text for text in different if text in spelling}
                is_many = ours and 2 * len(ours) >= min(len(different), max(len(spelling), 3))
                if is_many and (best is None or len(ours) > len(best.names)):
                    named = {row: text for row, text in entries.items() if text in ours}
                    best = Mention(
                        side, [*named], [*dict.fromkeys(named.values())], len(ours) >= len(spelling)
                    )
        return best


def is_address_header(header: str) -> bool:
    """Whether a header is such as "City" or "Region". Its cells may match our names, and mean no place."""
    return part_named(header) is not None and not is_loose(header)
