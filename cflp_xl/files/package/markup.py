"""The namespaces of a workbook's XML, and text made safe for it."""

import re
from collections.abc import Sequence
from typing import Any, TypeAlias

from lxml import etree

Element: TypeAlias = Any  # lxml ships no types.

_SCHEMAS = "http://schemas.openxmlformats.org"
MAIN = f"{_SCHEMAS}/spreadsheetml/2006/main"
RELATIONSHIPS = f"{_SCHEMAS}/officeDocument/2006/relationships"
PACKAGE = f"{_SCHEMAS}/package/2006"
ART = f"{_SCHEMAS}/drawingml/2006/main"
CHART = f"{_SCHEMAS}/drawingml/2006/chart"
DRAWING = f"{_SCHEMAS}/drawingml/2006/spreadsheetDrawing"
LINK = f"{{{RELATIONSHIPS}}}id"
OFFICE_TYPE = "application/vnd.openxmlformats-officedocument"
DECLARATION = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'

_LONGEST_TEXT = 32_767
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_LIKE_AN_ESCAPE = re.compile("_(?=x[0-9A-Fa-f]{4}_)")
_ENTITIES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "\r": "&#13;"})


def parse(content: bytes | str) -> Element:
    parser = etree.XMLParser(resolve_entities=False, no_network=True, huge_tree=True)
    return etree.fromstring(content, parser)


def serialise(root: Element) -> bytes:
    return DECLARATION.encode() + bytes(etree.tostring(root, encoding="UTF-8"))


def fragment(xml: str) -> Element:
    """One element of the main namespace, written without its declaration."""
    return parse(f'<wrap xmlns="{MAIN}" xmlns:r="{RELATIONSHIPS}">{xml}</wrap>')[0]


def local_name(element: Element) -> str:
    """The tag without its namespace; "" for a comment."""
    return element.tag.rpartition("}")[2] if isinstance(element.tag, str) else ""


def child(parent: Element, name: str, followers: Sequence[str] = ()) -> Element:
    """The child of that name. A missing one is put before its `followers` in the schema's order."""
    found = parent.find(f"{{*}}{name}")
    if found is None:
        found = fragment(f"<{name}/>")
        later = (at for at, other in enumerate(parent) if local_name(other) in followers)
        parent.insert(next(later, len(parent)), found)
    return found


def escaped(text: str) -> str:
    """For an attribute or a caption. What XML cannot hold becomes a space."""
    return _NOT_XML.sub(" ", text).translate(_ENTITIES)


def cell_text(text: str) -> str:
    """For a cell. What XML cannot hold is written as _x0007_, and text that looks like that is protected."""
    if len(text) > _LONGEST_TEXT // 2:
        units = text.encode("utf-16-le", "replace")
        text = units[: 2 * _LONGEST_TEXT].decode("utf-16-le", "ignore")
    text = _LIKE_AN_ESCAPE.sub("_x005F_", text)
    return _NOT_XML.sub(lambda found: f"_x{ord(found[0]):04X}_", text).translate(_ENTITIES)
