"""Replaces the contents of one worksheet part with a page."""

import re
from copy import deepcopy

from cflp_xl.cells.address import column_name, range_name
from cflp_xl.cells.page import Box, Page
from cflp_xl.cells.printing import print_setup
from cflp_xl.files.package import sheet_data as cells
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
from cflp_xl.files.package.printing import fit_sheet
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
_OWN_CELLS = re.compile(r"\$[A-Z]+\$\d+(:\$[A-Z]+\$\d+)?")

EMPTY = (
    f'<worksheet xmlns="{MAIN}"><sheetPr><tabColor rgb="FF1F3864"/><pageSetUpPr fitToPage="1"/></sheetPr>'
    '<sheetData/><pageMargins left="0.5" right="0.5" top="0.6" bottom="0.6" header="0.3" footer="0.3"/>'
    '<pageSetup fitToHeight="0" orientation="landscape"/>'
    "<headerFooter><oddFooter>&amp;L&amp;A&amp;R&amp;P / &amp;N</oddFooter></headerFooter></worksheet>"
).encode()


def replace_sheet(archive: Archive, part: str, page: Page, styles: Styles, select: bool = False) -> None:
    """The sheet keeps its name in VBA, its buttons, comments, paper size and margins."""
    old = _without_cells(archive.read(part))
    for link in archive.links(part):
        if link.kind in _DROPPED_LINKS:
            archive.unlink(part, link.id)
    _replace_choices(old, page)
    fit_sheet(old, print_setup(page))
    if page.tab_colour:
        _colour_tab(old, page.tab_colour)
    selected = select or any(view.get("tabSelected") in ("1", "true") for view in old.iter("{*}sheetView"))
    bottom, right = cells.extent(page)
    ours = [*cells.layout(page, selected), "<sheetData>?</sheetData>"]
    # A name such as 007 is text on purpose, and needs no warning mark.
    whole = range_name(1, 1, bottom, right)
    ours.append(f'<ignoredErrors><ignoredError sqref="{whole}" numberStoredAsText="1"/></ignoredErrors>')
    if drawing := replace_charts(archive, part, page):
        ours.append(f'<drawing r:id="{drawing}"/>')
    kept = [deepcopy(element) for element in old if local_name(element) in set(_ORDER) - _REPLACED]
    root = _root(old)
    root.extend(sorted([*kept, *map(fragment, ours)], key=lambda element: _ORDER.index(local_name(element))))
    for properties in root.iterfind("{*}sheetPr"):
        properties.attrib.pop("filterMode", None)
    head, _, tail = serialise(root).partition(b"?</sheetData>")
    archive.write(part, b"".join([head, *cells.sheet_data(page, styles), b"</sheetData>", tail]))


def _colour_tab(sheet: Element, colour: str) -> None:
    tab = child(child(sheet, "sheetPr"), "tabColor", followers=["outlinePr", "pageSetUpPr"])
    tab.attrib.clear()  # A theme's colour would win over ours.
    tab.set("rgb", f"FF{colour}")


def _replace_choices(sheet: Element, page: Page) -> None:
    """A drop-down goes with the cells that list its items, or to make room for the page's. Others stay."""
    rules = child(sheet, "dataValidations", [])
    for rule in rules.findall("{*}dataValidation"):
        items = rule.findtext("{*}formula1", "").removeprefix(f"'{page.name}'!")  # As LibreOffice saves it.
        if page.choices or (rule.get("type") == "list" and _OWN_CELLS.fullmatch(items)):
            rules.remove(rule)
    rules.extend(_drop_down(*choice) for choice in page.choices if all(box.filled for box in choice))
    rules.set("count", str(len(rules)))
    if not len(rules):
        sheet.remove(rules)


def _drop_down(place: Box, items: Box) -> Element:
    """With no showErrorMessage, other text may be typed."""
    source = f"${column_name(items.left)}${items.top}:${column_name(items.right)}${items.bottom}"
    return fragment(
        f'<dataValidation type="list" allowBlank="1" sqref="{range_name(*place)}">'
        f"<formula1>{source}</formula1></dataValidation>"
    )


def _without_cells(content: bytes) -> Element:
    """Parsing the old cells would only cost time."""
    if start := _CELLS_START.search(content):
        end = content.rfind(b"</%bsheetData" % (start[1] or b""))
        content = content[: start.end()] + content[end:]
    return parse(content)


def _root(old: Element) -> Element:
    """With the old one's prefixes, which kept elements may name in their attributes."""
    prefixes = {prefix: uri for prefix, uri in old.nsmap.items() if prefix and uri != MAIN}
    return old.makeelement(old.tag, old.attrib, {None: MAIN, "r": RELATIONSHIPS, **prefixes})
