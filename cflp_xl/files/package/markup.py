"""The namespaces of a workbook's XML, and helpers that parse, build and escape it."""

import re
from collections.abc import Sequence
from typing import Any, TypeAlias

from lxml import etree

Element: TypeAlias = Any  # lxml ships no types.

_SCHEMAS = "http://schemas.openxmlformats.org"
MAIN = f"{_SCHEMAS}/spreadsheetml/2006/main"
RELATIONSHIPS = f"{_SCHEMAS}/officeDocument/2006/relationships"
PACKAGE = f"{_SCHEMAS}/package/2006"
DRAWING_MAIN = f"{_SCHEMAS}/drawingml/2006/main"
CHART = f"{_SCHEMAS}/drawingml/2006/chart"
DRAWING = f"{_SCHEMAS}/drawingml/2006/spreadsheetDrawing"
RELATIONSHIP_ID = f"{{{RELATIONSHIPS}}}id"
OFFICE_TYPE = "application/vnd.openxmlformats-officedocument"
DECLARATION = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'

_LONGEST_TEXT = 32_767
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_LIKE_AN_ESCAPE = re.compile("_(?=x[0-9A-Fa-f]{4}_)")
_ENTITIES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "\r": "&#13;"})


def parse(content: bytes | str) -> Element:
    """Parse a part. Entities are not expanded, since the file may come from anyone."""
    parser = etree.XMLParser(resolve_entities=False, no_network=True, huge_tree=True)
    return etree.fromstring(content, parser)


def serialise(root: Element) -> bytes:
    """Return an element as the bytes of a whole part."""
    return DECLARATION.encode() + bytes(etree.tostring(root, encoding="UTF-8"))


def fragment(xml: str) -> Element:
    """Parse one element of the main namespace, written without declaring that namespace."""
    return parse(f'<wrap xmlns="{MAIN}" xmlns:r="{RELATIONSHIPS}">{xml}</wrap>')[0]


def local_name(element: Element) -> str:
    """Return an element's tag without its namespace, or "" for a comment."""
    return element.tag.rpartition("}")[2] if isinstance(element.tag, str) else ""


def child(parent: Element, name: str, followers: Sequence[str] = ()) -> Element:
    """Return the child of that name, and add it if it is missing.

    The schema fixes the order of children. A new one goes before the first that is named in `followers`.
    """
    found = parent.find(f"{{*}}{name}")
    if found is None:
        found = fragment(f"<{name}/>")
        follower_indices = (index for index, other in enumerate(parent) if local_name(other) in followers)
        parent.insert(next(follower_indices, len(parent)), found)
    return found


def escape(text: str) -> str:
    """Escape text for an attribute or a caption. A character that XML cannot hold becomes a space."""
    return _NOT_XML.sub(" ", text).translate(_ENTITIES)


def escape_cell_text(text: str) -> str:
    """Escape text for a cell, and cut it to the length that Excel allows.

    A character that XML cannot hold is written as _x0007_, and text that looks like that is protected.
    """
    if len(text) > _LONGEST_TEXT // 2:
        units = text.encode("utf-16-le", "replace")
        text = units[: 2 * _LONGEST_TEXT].decode("utf-16-le", "ignore")
    text = _LIKE_AN_ESCAPE.sub("_x005F_", text)
    return _NOT_XML.sub(lambda found: f"_x{ord(found[0]):04X}_", text).translate(_ENTITIES)
