"""Tells which result sheets were made from other inputs than today's.

A result sheet's subtitle, in A2, ends with a digest of its inputs. Each later run compares that with its
own, and puts a mark before the title, in A1, or takes it away. Being cells, both survive any program.

A digest begins with that of the demands. Greenfield reads only part of the inputs, so its digest ends there.
"""

import re
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from cflp_xl.cells.page import CORRECTABLE_SHEETS, PREFIX, Page

UNREAD = "unread"  # In place of a digest: the inputs cannot be read, so they are not those of any result.
DEMAND_DIGITS = 5
CHANGED = "Out of date (inputs changed): "
EARLIER = "From an earlier run: "  # The macros' own mark, which only a redraw takes away.

_STAMP = re.compile(r"\[inputs (\w+)\]$")
_PLAIN, _MARKED = "1F3864", "C00000"


class Title(NamedTuple):
    text: str
    colour: str


def stamp_subtitle(pages: Iterable[Page], inputs: str) -> list[Page]:
    return [_stamped(page, inputs) for page in pages]


def new_title(title: str, subtitle: str, inputs: str) -> Title | None:
    """What a result sheet's title must become now that the inputs are these, if it must change."""
    stamp = _STAMP.search(subtitle)
    if not stamp or not inputs or title.startswith(EARLIER):
        return None
    then = stamp[1]
    if (len(then) == DEMAND_DIGITS and inputs == UNREAD) or (then != inputs and then.startswith(inputs)):
        return None  # What this run read says nothing of that sheet's inputs.
    bare = title.removeprefix(CHANGED)
    wanted = Title(bare, _PLAIN) if inputs.startswith(then) else Title(CHANGED + bare, _MARKED)
    return None if wanted.text == title else wanted


def _stamped(page: Page, inputs: str) -> Page:
    if inputs in ("", UNREAD) or not page.name.startswith(PREFIX) or page.name in CORRECTABLE_SHEETS:
        return page
    rows = page.rows + [[]] * (2 - len(page.rows))
    subtitle, *rest = rows[1] or [None]
    rows[1] = [f"{subtitle or ''} [inputs {inputs}]".lstrip(), *rest]
    return replace(page, rows=rows)
