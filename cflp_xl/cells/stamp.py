"""Marks result sheets as out of date when the inputs have changed since they were written.

A result sheet's subtitle, in A2, ends with a stamp: a digest (a short checksum) of its inputs. Each later run
compares that with its own digest, and puts a mark before the title in A1, or takes the mark away. Because
both are ordinary cells, they survive being saved by any program.

A digest begins with the checksum of the demands. Greenfield reads only part of the inputs, so its digest
ends there. That is why digests are compared by their beginnings.
"""

import re
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from cflp_xl.cells.page import CORRECTABLE_SHEETS, LISTS, PREFIX, Page

UNREAD = "unread"  # Stands in for a digest when the inputs cannot be read. It matches no result.
DEMAND_DIGITS = 5  # The length of the demands' checksum.
CHANGED = "Out of date (inputs changed): "
EARLIER = "From an earlier run: "  # The mark that the macros add. Only redrawing the sheet removes it.

_STAMP = re.compile(r"\[inputs (\w+)\]$")
_TITLE_COLOUR, _OUT_OF_DATE_COLOUR = "1F3864", "C00000"


class Title(NamedTuple):
    """The text and the colour of a result sheet's cell A1."""

    text: str
    colour: str


def stamp_subtitle(pages: Iterable[Page], inputs: str) -> list[Page]:
    """Return `pages` with the digest `inputs` added to the subtitle of each result sheet."""
    return [_stamped(page, inputs) for page in pages]


def new_title(title: str, subtitle: str, inputs: str) -> Title | None:
    """Return the title that an existing result sheet should now have, or None to leave it as it is.

    `title` and `subtitle` are the sheet's cells A1 and A2, and `inputs` is the digest of the current run.
    """
    stamp = _STAMP.search(subtitle)
    if not stamp or not inputs or title.startswith(EARLIER):
        return None
    stamped = stamp[1]
    if len(stamped) == DEMAND_DIGITS and inputs == UNREAD:
        return None  # The sheet is Greenfield's, whose part of the inputs may still be as it was.
    if stamped != inputs and stamped.startswith(inputs):
        return None  # This run is Greenfield's, and did not read the rest of the sheet's inputs.
    unmarked = title.removeprefix(CHANGED)
    if inputs.startswith(stamped):
        wanted = Title(unmarked, _TITLE_COLOUR)
    else:
        wanted = Title(CHANGED + unmarked, _OUT_OF_DATE_COLOUR)
    return None if wanted.text == title else wanted


def _stamped(page: Page, inputs: str) -> Page:
    is_result = page.name.startswith(PREFIX) and page.name not in (*CORRECTABLE_SHEETS, LISTS)
    if inputs in ("", UNREAD) or not is_result:
        return page
    rows = page.rows + [[]] * (2 - len(page.rows))
    subtitle, *rest = rows[1] or [None]
    rows[1] = [f"{subtitle or ''} [inputs {inputs}]".lstrip(), *rest]
    return replace(page, rows=rows)
