"""Replaces the contents of one worksheet part with a page."""

import re
from copy import deepcopy

from cflp_xl.cells.address import range_name
from cflp_xl.cells.page import PREFIX, Box, Page
from cflp_xl.cells.printing import print_setup
from cflp_xl.files.package import sheet_data
from cflp_xl.files.package.archive import Archive
from cflp_xl.files.package.drawing import replace_charts
from cflp_xl.files.package.markup import (
    MAIN,
    RELATIONSHIPS,
    Element,
    child,
    fragment,
    local_name,
    parse,
    serialise,
)
from cflp_xl.files.package.printing import fit_to_paper
from cflp_xl.files.package.styles import Styles

# The elements that we write or keep, in the schema's order. Excel wraps controls in AlternateContent.
_ORDER = (
    *("sheetPr", "dimension", "sheetViews", "sheetFormatPr", "cols", "sheetData", "sheetProtection"),
    *("dataValidations", "printOptions", "pageMargins", "pageSetup", "headerFooter", "ignoredErrors"),
    *("drawing", "legacyDrawing", "legacyDrawingHF", "picture", "oleObjects", "controls", "AlternateContent"),
)
_REPLACED = {"dimension", "sheetViews", "sheetFormatPr", "cols", "sheetData", "ignoredErrors", "drawing"}
_DROPPED_LINKS = {"hyperlink", "table"}
_CELLS_START = re.compile(rb"<(\w+:)?sheetData\s*>")
# A range with no sheet's name, as the source of a drop-down.
_RANGE_ON_THIS_SHEET = re.compile(r"\$[A-Z]+\$\d+(:\$[A-Z]+\$\d+)?")

EMPTY = (
    f'<worksheet xmlns="{MAIN}"><sheetPr><tabColor rgb="FF1F3864"/><pageSetUpPr fitToPage="1"/></sheetPr>'
    '<sheetData/><pageMargins left="0.5" right="0.5" top="0.6" bottom="0.6" header="0.3" footer="0.3"/>'
    '<pageSetup fitToHeight="0" orientation="landscape"/>'
    "<headerFooter><oddFooter>&amp;L&amp;A&amp;R&amp;P / &amp;N</oddFooter></headerFooter></worksheet>"
).encode()


def replace_sheet(archive: Archive, part: str, page: Page, styles: Styles, select: bool = False) -> None:
    """Replace a worksheet's cells, charts and drop-downs with those of a page.

    The sheet keeps its name in VBA, its buttons, comments, paper size and margins.

    Args:
        archive: The workbook, which is changed.
        part: The worksheet's part.
        page: The new contents.
        styles: The workbook's styles, to which those of the page are added.
        select: Whether to select the sheet's tab. One that is selected already stays so.
    """
    old = _without_cells(archive.read(part))
    for link in archive.links(part):
        if link.kind in _DROPPED_LINKS:
            archive.unlink(part, link.id)
    _replace_drop_downs(old, page)
    fit_to_paper(old, print_setup(page))
    if page.tab_colour:
        _colour_tab(old, page.tab_colour)
    selected = select or any(view.get("tabSelected") in ("1", "true") for view in old.iter("{*}sheetView"))
    bottom, right = sheet_data.extent(page)
    written = [*sheet_data.layout_elements(page, selected), "<sheetData>?</sheetData>"]
    # A name such as 007 is text on purpose, and needs no warning mark.
    used_range = range_name(1, 1, bottom, right)
    written.append(
        f'<ignoredErrors><ignoredError sqref="{used_range}" numberStoredAsText="1"/></ignoredErrors>'
    )
    if drawing := replace_charts(archive, part, page):
        written.append(f'<drawing r:id="{drawing}"/>')
    kept = [deepcopy(element) for element in old if local_name(element) in set(_ORDER) - _REPLACED]
    root = _empty_root(old)
    root.extend(
        sorted([*kept, *map(fragment, written)], key=lambda element: _ORDER.index(local_name(element)))
    )
    for properties in root.iterfind("{*}sheetPr"):
        properties.attrib.pop("filterMode", None)  # Any filter went with the old cells.
    # The rows go in as bytes, in place of the question mark, which is much quicker than building a tree.
    head, _, tail = serialise(root).partition(b"?</sheetData>")
    archive.write(part, b"".join([head, *sheet_data.row_elements(page, styles), b"</sheetData>", tail]))


def _colour_tab(sheet: Element, colour: str) -> None:
    tab = child(child(sheet, "sheetPr"), "tabColor", followers=["outlinePr", "pageSetUpPr"])
    tab.attrib.clear()  # A theme's colour would win over written.
    tab.set("rgb", f"FF{colour}")


def _replace_drop_downs(sheet: Element, page: Page) -> None:
    """Put the page's drop-downs on the sheet.

    If the page has any, or is a sheet of inputs, all old validation rules go. Otherwise only drop-downs go
    whose items were listed on this sheet.
    """
    rules, is_input = child(sheet, "dataValidations"), not page.name.startswith(PREFIX)
    for rule in rules.findall("{*}dataValidation"):
        items = rule.findtext("{*}formula1", "").removeprefix(f"'{page.name}'!")  # As LibreOffice saves it.
        lists_cells_here = rule.get("type") == "list" and _RANGE_ON_THIS_SHEET.fullmatch(items)
        if page.choices or is_input or lists_cells_here:
            rules.remove(rule)
    for place, cells in page.choices:
        if place.filled and cells.filled:
            rules.append(_drop_down(place, range_name(*cells, absolute=True)))
    rules.extend(_drop_down(place, name) for place, name in page.drop_downs.items())
    rules.set("count", str(len(rules)))
    if not len(rules):
        sheet.remove(rules)


def _drop_down(place: Box, source: str) -> Element:
    """Return a drop-down at `place` that offers the range or name `source`. Other text may still be typed."""
    return fragment(
        f'<dataValidation type="list" allowBlank="1" sqref="{range_name(*place)}">'
        f"<formula1>{source}</formula1></dataValidation>"
    )


def _without_cells(content: bytes) -> Element:
    """Parse a worksheet without its cells, which would only cost time."""
    if start := _CELLS_START.search(content):
        end = content.rfind(b"</%bsheetData" % (start[1] or b""))
        content = content[: start.end()] + content[end:]
    return parse(content)


def _empty_root(old: Element) -> Element:
    """Return an empty root element with the old one's prefixes, which kept elements may use."""
    prefixes = {prefix: uri for prefix, uri in old.nsmap.items() if prefix and uri != MAIN}
    return old.makeelement(old.tag, old.attrib, {None: MAIN, "r": RELATIONSHIPS, **prefixes})
