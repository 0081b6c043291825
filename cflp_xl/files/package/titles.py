"""Reads the title and subtitle of a saved result sheet, and changes the title, without parsing its cells."""

import re
from itertools import islice

from lxml import etree

from cflp_xl.cells.page import Style
from cflp_xl.cells.stamp import Title
from cflp_xl.files.package.archive import Archive
from cflp_xl.files.package.markup import Element, escape_cell_text
from cflp_xl.files.package.styles import Styles

# The whole element of the cell A1, if that is not empty. Group 1 is its namespace prefix.
_CELL_A1 = re.compile(rb"""<(\w+:|)c\s[^>]*?\br=["']A1["'][^>]*(?<!/)>.*?</\1c>""", re.DOTALL)


def read_titles(archive: Archive, sheet_part: str, strings_part: str | None) -> tuple[str, str]:
    """Return the text of a worksheet's cells A1 and A2.

    Args:
        archive: The workbook.
        sheet_part: The worksheet's part.
        strings_part: The part of shared strings, to which Excel and LibreOffice move text on saving.
    """
    rows = _elements(archive, sheet_part, "row", start=0, stop=2)
    cells = {cell.get("r"): cell for row in rows for cell in row}
    return _text(archive, cells.get("A1"), strings_part), _text(archive, cells.get("A2"), strings_part)


def write_title(archive: Archive, sheet_part: str, title: Title, styles: Styles) -> None:
    """Replace the cell A1 of a worksheet with `title`, and leave every other byte of the part as it is."""
    content = archive.read(sheet_part)
    if old := _CELL_A1.search(content):
        style = styles.number(Style(bold=True, size=16, colour=title.colour))
        prefix = old[1].decode()
        text = f"<{prefix}is><{prefix}t>{escape_cell_text(title.text)}</{prefix}t></{prefix}is>"
        cell = f'<{prefix}c r="A1" s="{style}" t="inlineStr">{text}</{prefix}c>'
        archive.write(sheet_part, content[: old.start()] + cell.encode() + content[old.end() :])


def _elements(archive: Archive, part: str, tag: str, start: int, stop: int) -> list[Element]:
    """Return a slice of the part's elements with that tag. The part is parsed no further than that."""
    with archive.open(part) as file:
        events = etree.iterparse(file, tag=f"{{*}}{tag}", resolve_entities=False, huge_tree=True)
        return [element for _, element in islice(events, start, stop)]


def _text(archive: Archive, cell: Element | None, strings_part: str | None) -> str:
    """Return a cell's text, whether it is stored in the cell or among the shared strings."""
    if cell is None:
        return ""
    holders, index = [cell], cell.findtext("{*}v", "")
    if cell.get("t") == "s" and strings_part and index.isdecimal():
        holders = _elements(archive, strings_part, "si", start=int(index), stop=int(index) + 1)
    return "".join(text.text or "" for holder in holders for text in holder.iter("{*}t"))
