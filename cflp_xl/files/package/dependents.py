"""Drops the saved values of the user's formulas that depend on the result sheets we replace.

Those values were calculated from the previous results. Excel calculates them afresh on opening, but
LibreOffice trusts a saved value. So those values, and no others, are dropped.

Staleness spreads from the replaced sheets, through defined names and formulas, until nothing more changes.
"""

import re
from bisect import bisect_left, insort
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from cflp_xl.cells.address import parse_area
from cflp_xl.cells.grid import Area
from cflp_xl.files.package.archive import Archive
from cflp_xl.files.package.markup import Element, parse, serialise

_CHUNK_BYTES, _OVERLAP_BYTES = 1 << 22, 1 << 10
# Text in quotes, a Table's column, or a word that is no function: a range or a name, perhaps after a sheet.
_TOKEN = re.compile(r""""[^"]*"|\[[^\]]*\]|(?:('(?:[^']|'')+'|[\w.]+)!)?([\w.$\\:]++)(?!\()""")
# The parts of an address that have no $, and so move when a formula is copied.
_RELATIVE_ROW, _RELATIVE_COLUMN = re.compile(r"(?<![$\d])\d"), re.compile("^[a-z]")


class _References(NamedTuple):
    """The ranges and the defined names that a formula uses."""

    areas: list[Area]
    names: list[str]


class _Formula(NamedTuple):
    part: str  # The worksheet part that holds it.
    cell: Element
    place: Area  # For an array formula, all that it fills.
    references: _References


class _Stale:
    """The sheets, cells and names whose values have changed. All text is in lower case."""

    def __init__(self, sheets: Iterable[str]) -> None:
        self.sheets = set(sheets)
        self.names: set[str] = set()
        # The stale cells' row numbers, sorted, by sheet and then by column.
        self.rows: defaultdict[str, dict[int, list[int]]] = defaultdict(dict)

    def add(self, area: Area) -> None:
        for column in range(area.left, area.right + 1):
            for row in range(area.top, area.bottom + 1):
                insort(self.rows[area.sheet].setdefault(column, []), row)

    def affects(self, references: _References) -> bool:
        """Tell whether any of these names or ranges is stale."""
        return not self.names.isdisjoint(references.names) or any(map(self._overlaps, references.areas))

    def _overlaps(self, area: Area) -> bool:
        return area.sheet in self.sheets or any(
            area.left <= column <= area.right
            and bisect_left(rows, area.top) < bisect_left(rows, area.bottom + 1)
            for column, rows in self.rows.get(area.sheet, {}).items()
        )


def mentions(archive: Archive, part: str, words: Iterable[str]) -> bool:
    """Tell whether a part may hold any of `words`, in either case, without holding all of it in memory."""
    # Only the longest plain stretch of each is sought, as XML has several spellings for other characters.
    wanted = [max(re.findall(r"[\w ]*", word, re.ASCII), key=len).lower().encode() for word in words]
    tail = b""
    with archive.open(part) as file:
        while chunk := file.read(_CHUNK_BYTES):
            text = tail + chunk.lower()
            if any(word in text for word in wanted):
                return True
            tail = text[-_OVERLAP_BYTES:]
    return False


def drop_stale_values(
    archive: Archive, replaced: Iterable[str], other_sheets: Mapping[str, str], defined_names: list[Element]
) -> bool:
    """Drop the saved value of each formula that depends on a replaced sheet. Return whether any does.

    Args:
        archive: The workbook, which is changed.
        replaced: The names of the sheets that get new contents.
        other_sheets: The part of every other worksheet, by the sheet's name.
        defined_names: The workbook's definedName elements.
    """
    stale = _Stale(name.lower() for name in replaced)
    definitions = [(name.get("name", "").lower(), _references(name.text or "", "")) for name in defined_names]
    unparsed = dict(other_sheets)
    trees: dict[str, Element] = {}
    changed_parts: set[str] = set()
    fresh: list[_Formula] = []  # The formulas that are not known to be stale.
    words_sought: set[str] = set()
    spreading = True
    while spreading:
        new_names = {name for name, references in definitions if stale.affects(references)} - stale.names
        stale.names |= new_names
        spreading = bool(new_names)

        # A sheet is parsed only once it mentions something stale, since most of a large one is plain data.
        words = {*stale.sheets, *stale.names, *stale.rows} - words_sought
        words_sought |= words
        for sheet, part in list(unparsed.items()):
            if words and mentions(archive, part, words):
                del unparsed[sheet]
                trees[part] = parse(archive.read(part))
                fresh += _formulas(trees[part], part, sheet.lower())

        still_fresh = []
        for formula in fresh:
            if stale.affects(formula.references):
                stale.add(formula.place)
                spreading = True
                if _drop_value(formula.cell):
                    changed_parts.add(formula.part)
            else:
                still_fresh.append(formula)
        fresh = still_fresh[::-1]  # Each way in turn, so that a long chain of formulas takes few rounds.
    for part in changed_parts:
        archive.write(part, serialise(trees[part]))
    return bool(stale.rows)


def _formulas(root: Element, part: str, sheet: str) -> Iterator[_Formula]:
    """Yield every formula of a worksheet, with what it refers to."""
    shared: dict[str, tuple[str, Area]] = {}
    for element in root.iterfind("{*}sheetData/{*}row/{*}c/{*}f"):
        cell, text = element.getparent(), element.text or ""
        array_range = element.get("ref") if element.get("t") == "array" else None
        place = (parse_area(array_range or cell.get("r", "")) or Area("", 0, 0, 0, 0))._replace(sheet=sheet)
        down = across = 0
        if element.get("t") == "shared":  # Only the first of a run of copied formulas is spelt out.
            text, first = shared.setdefault(element.get("si"), (text, place))
            down, across = place.top - first.top, place.left - first.left
        yield _Formula(part, cell, place, _references(text, sheet, down, across))


def _references(formula: str, sheet: str, down: int = 0, across: int = 0) -> _References:
    """Find what a formula on `sheet` refers to, once it has been copied `down` and `across`."""
    references = _References([], [])
    for prefix, word in _TOKEN.findall(formula.lower()):
        named_sheet = prefix[1:-1].replace("''", "'") if prefix.startswith("'") else prefix
        if area := _copied_area(word, named_sheet or sheet, down, across):
            references.areas.append(area)
        elif word:
            references.names.append(word)
    return references


def _copied_area(address: str, sheet: str, down: int, across: int) -> Area | None:
    """Return the range that an address such as a1:$b$5 means once copied. None if it is no address."""
    ends = address.split(":")
    rows, columns = [], []
    for end in ends:
        corner = parse_area(end)
        if corner is None and len(ends) > 1:  # One end of whole columns or rows, as in a:c.
            corner = parse_area(f"{end}:{end}")
        if corner is None:
            return None
        row_shift = down if _RELATIVE_ROW.search(end) else 0
        column_shift = across if _RELATIVE_COLUMN.match(end) else 0
        rows += [corner.top + row_shift, corner.bottom + row_shift]
        columns += [corner.left + column_shift, corner.right + column_shift]
    return Area(sheet, min(rows), min(columns), max(rows), max(columns))


def _drop_value(cell: Element) -> bool:
    """Remove a formula cell's saved value. Return whether it had one."""
    value = cell.find("{*}v")
    if value is None or not (value.text or cell.get("t") == "str"):
        return False
    cell.remove(value)
    cell.attrib.pop("t", None)
    return True
