"""Tells quickly which sheets cannot name our places, so that the costly searches can pass them over.

A workbook often has many sheets about other things. The test here is generous: a sheet is kept if it shares
a single word with any of our names, since "To Köln" and "Leeds - Lyon" name places too.
"""

import re
import unicodedata
from collections.abc import Iterable, Sequence

from cflp_xl.reading.detection.lists.listings import Lists
from cflp_xl.reading.lines import CUSTOMER, PLANT, SITE
from cflp_xl.reading.tables.sheet import Sheet

_WORD = re.compile(r"[^\W\d_]+")
_NAME_WITHOUT_LETTERS = re.compile(r"^[\W\d_]*?\d[\W\d_]*?$", re.MULTILINE)
_ACCENT = re.compile("[\u0300-\u036f\u200c\u200d]")
_MOST_TEXTS = 5000  # A sheet with more different texts is not worth the test.


def unrelated_sheets(sheets: Sequence[Sheet], lists: Lists, more_names: Iterable[str] = ()) -> set[str]:
    """The names of the sheets that have no word of any name in `lists` or in `more_names`.

    There are none unless both the suppliers and the customers are listed, under names that have letters.
    Otherwise a table of lanes could be made of names that we do not know yet, or of numbers alone.
    """
    with_lists = {listing.sheet.name for listing in lists}
    others = [sheet for sheet in sheets if sheet.name not in with_lists and len(sheet.texts) <= _MOST_TEXTS]
    if not (others and lists.of(SITE, PLANT).keyed and lists.of(CUSTOMER).keyed):
        return set()
    if sum(len(listing.rows) for listing in lists) > sum(sheet.kinds.size for sheet in others):
        return set()  # Searching such small sheets is quicker than the test.
    spellings = (listing.table.labels(key).names for listing in lists for key in listing.keys)
    names = "\n".join([*(name for spelling in spellings for name in spelling), *more_names])
    if _NAME_WITHOUT_LETTERS.search(names):
        return set()
    our_words = _words_in(names)
    return {sheet.name for sheet in others if our_words.isdisjoint(_words_in("\n".join(sheet.texts)))}


def _words_in(text: str) -> set[str]:
    """The runs of letters in `text`, without case or accents."""
    if not text.isascii():
        text = _ACCENT.sub("", unicodedata.normalize("NFKD", text))
    return set(_WORD.findall(text.casefold()))
