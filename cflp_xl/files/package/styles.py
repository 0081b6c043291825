"""Adds our cell styles to a workbook's own. Those keep their numbers, and an equal one is used again."""

from typing import Any

from cflp_xl.cells.page import Style
from cflp_xl.files.package.markup import MAIN, Element, child, escape, fragment, local_name
from cflp_xl.model import InputError

# The lists of a styles part, in the schema's order.
_ORDER = (
    *("numFmts", "fonts", "fills", "borders", "cellStyleXfs", "cellXfs", "cellStyles"),
    *("dxfs", "tableStyles", "colors", "extLst"),
)
_BORDER = "<border><left/><right/><top/><bottom/><diagonal/></border>"
# What each list must start with. Excel takes the first two fills to be these, whatever they say.
_REQUIRED_ENTRIES = {
    "fonts": ['<font><sz val="11"/><name val="Calibri"/><family val="2"/></font>'],
    "fills": [f'<fill><patternFill patternType="{pattern}"/></fill>' for pattern in ("none", "gray125")],
    "borders": [_BORDER],
    "cellStyleXfs": ['<xf numFmtId="0" fontId="0" fillId="0" borderId="0"/>'],
    "cellXfs": ['<xf numFmtId="0" fontId="0" fillId="0" borderId="0" xfId="0"/>'],
    "cellStyles": ['<cellStyle name="Normal" xfId="0" builtinId="0"/>'],
}
_BUILT_IN_FORMATS = {
    "General": 0,
    "0": 1,
    "0.00": 2,
    "#,##0": 3,
    "#,##0.00": 4,
    "0%": 9,
    "0.00%": 10,
    "@": 49,
}
_FIRST_CUSTOM_FORMAT = 164
_MOST_FORMATS = 65_490

EMPTY = f'<styleSheet xmlns="{MAIN}"/>'.encode()


class Styles:
    """The styles part of a workbook. It holds lists of fonts, fills and so on, to which we only append."""

    def __init__(self, root: Element) -> None:
        self._root = root
        self._indices: dict[str, dict[Any, int]] = {}  # For each list, the index of each entry by its key.
        self._numbers: dict[tuple[Style, bool], int] = {}
        for name, entries in _REQUIRED_ENTRIES.items():
            for entry in entries[len(self._entries(name)) :]:
                self._append(name, fragment(entry))
        font_name = self._entries("fonts")[0].find("{*}name")
        self._font_name = "Calibri" if font_name is None else font_name.get("val", "Calibri")

    def number(self, style: Style, quote_prefix: bool = False) -> int:
        """Return the number by which a cell refers to `style`, and add the style if it is new.

        With `quote_prefix`, the cell stays text when it is edited, as if it were typed after an apostrophe.
        """
        if (style, quote_prefix) not in self._numbers:
            self._numbers[style, quote_prefix] = self._cell_format(style, quote_prefix)
        return self._numbers[style, quote_prefix]

    def _cell_format(self, style: Style, quote_prefix: bool) -> int:
        """Find or add the font, fill and number format of a style, and the entry that combines them."""
        colour = f'<color rgb="FF{style.colour}"/>' if style.colour else ""
        bold = "<b/>" if style.bold else ""
        italic = "<i/>" if style.italic else ""
        font = self._find_or_add(
            "fonts",
            f'<font>{bold}{italic}<sz val="{style.size:g}"/>{colour}'
            f'<name val="{escape(self._font_name)}"/></font>',
        )
        pattern = f'<fgColor rgb="FF{style.fill}"/><bgColor indexed="64"/>'
        solid = f'<fill><patternFill patternType="solid">{pattern}</patternFill></fill>'
        fill = self._find_or_add("fills", solid) if style.fill else 0
        border = self._find_or_add("borders", _thin_border(style.border) if style.border else _BORDER)
        horizontal_alignment = f'horizontal="{style.align}" ' if style.align else ""
        vertical_alignment = 'vertical="center" wrapText="1"' if style.wrap else 'vertical="center"'
        prefix = 'quotePrefix="1" ' if quote_prefix else ""
        number = self._find_or_add(
            "cellXfs",
            f'<xf numFmtId="{self._number_format_id(style.number_format)}" fontId="{font}" fillId="{fill}" '
            f'borderId="{border}" xfId="0" {prefix}applyNumberFormat="1" '
            f'applyFont="1" applyFill="1" applyBorder="1" applyAlignment="1">'
            f"<alignment {horizontal_alignment}{vertical_alignment}/></xf>",
        )
        if number >= _MOST_FORMATS:
            raise InputError(
                "The workbook has as many cell formats as Excel allows, so results cannot be added. "
                "Copy the data to a new workbook."
            )
        return number

    def _number_format_id(self, code: str) -> int:
        """Return the id of a number format, and add the format if it is new."""
        if code in _BUILT_IN_FORMATS:
            return _BUILT_IN_FORMATS[code]
        for entry in self._entries("numFmts"):
            if entry.get("formatCode") == code:
                return int(entry.get("numFmtId"))
        # Conditional formats number their own from the same series.
        taken = [int(entry.get("numFmtId")) for entry in self._root.iter("{*}numFmt")]
        number = max([_FIRST_CUSTOM_FORMAT - 1, *taken]) + 1
        self._append("numFmts", fragment(f'<numFmt numFmtId="{number}" formatCode="{escape(code)}"/>'))
        return number

    def _find_or_add(self, name: str, xml: str) -> int:
        """Return the index of an entry in the list `name`, and append the entry if it is new."""
        if name not in self._indices:
            self._indices[name] = {
                _comparison_key(entry): index for index, entry in enumerate(self._entries(name))
            }
        entry = fragment(xml)
        if _comparison_key(entry) not in self._indices[name]:
            self._indices[name][_comparison_key(entry)] = self._append(name, entry)
        return self._indices[name][_comparison_key(entry)]

    def _list(self, name: str) -> Element:
        return child(self._root, name, _ORDER[_ORDER.index(name) + 1 :])

    def _entries(self, name: str) -> list[Element]:
        """Return the entries of one list, without any comments."""
        return [entry for entry in self._list(name) if local_name(entry)]

    def _append(self, name: str, entry: Element) -> int:
        """Append an entry to a list, and return its index."""
        index = len(self._entries(name))
        self._list(name).append(entry)
        self._list(name).set("count", str(index + 1))
        return index


def _thin_border(colour: str) -> str:
    sides = ("left", "right", "top", "bottom")
    lines = "".join(f'<{side} style="thin"><color rgb="FF{colour}"/></{side}>' for side in sides)
    return f"<border>{lines}<diagonal/></border>"


def _comparison_key(element: Element) -> Any:
    """Return a key that is equal for elements with the same tag, attributes and children."""
    return element.tag, frozenset(element.items()), tuple(map(_comparison_key, element))
