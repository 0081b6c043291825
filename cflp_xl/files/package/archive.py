"""Reads and changes the parts of a package, their content types, and the relationships between them."""

import posixpath
import shutil
from collections.abc import Iterator
from io import BytesIO
from itertools import count
from typing import IO, NamedTuple
from urllib.parse import unquote
from zipfile import ZIP64_LIMIT, ZIP_DEFLATED, ZipFile

from lxml import etree

from cflp_xl.files.package.markup import PACKAGE, RELATIONSHIPS, Element, parse, serialise

_CONTENT_TYPES = "[Content_Types].xml"
_COMPRESSION_LEVEL = 3  # A third of the default's time, for files about a tenth larger.


class Relationship(NamedTuple):
    """A link from one part to another.

    `kind` is the last word of its type, such as "worksheet". `part` is None for a target outside the package.
    """

    id: str
    kind: str
    part: str | None


class Archive:
    """An open package with pending changes. Part names have no leading slash, and their case is ignored."""

    def __init__(self, source: ZipFile) -> None:
        self._source = source
        # All of these are keyed by `_part_key`.
        self._stored = {_part_key(info.filename): info for info in source.infolist() if not info.is_dir()}
        self._names = {key: info.filename.replace("\\", "/") for key, info in self._stored.items()}
        self._written: dict[str, bytes] = {}  # New content, in place of what is stored.
        self._trees: dict[str, Element] = {}
        self._edited: set[str] = set()  # The trees that may have changed.

    def __contains__(self, part: str) -> bool:
        return _part_key(part) in self._names

    def open(self, part: str) -> IO[bytes]:
        """Open a part for reading, with any pending change."""
        key = _part_key(part)
        if key in self._edited:
            return BytesIO(serialise(self._trees[key]))
        return BytesIO(self._written[key]) if key in self._written else self._source.open(self._stored[key])

    def read(self, part: str) -> bytes:
        """Return the whole of a part, with any pending change."""
        with self.open(part) as file:
            return file.read()

    def tree(self, part: str) -> Element:
        """Return a part's XML for reading only. Use `edit` to change it."""
        key = _part_key(part)
        if key not in self._trees:
            self._trees[key] = parse(self.read(part))
        return self._trees[key]

    def edit(self, part: str) -> Element:
        """Return a part's XML. Changes to it are saved with the package."""
        root = self.tree(part)
        self._edited.add(_part_key(part))
        return root

    def write(self, part: str, content: bytes) -> None:
        """Replace the content of a part, or create the part."""
        key = _part_key(part)
        self._names.setdefault(key, part)
        self._written[key] = content
        self._trees.pop(key, None)
        self._edited.discard(key)

    def add(self, owner: str, kind: str, pattern: str, content_type: str, content: bytes) -> Relationship:
        """Add a new part, and return the relationship that leads to it.

        Args:
            owner: The part that refers to the new one, or "" for the package itself.
            kind: The kind of relationship, such as "chart".
            pattern: The new part's name, with {} for the first number that is free.
            content_type: Its media type.
            content: Its bytes.
        """
        part = next(name for number in count(1) if (name := pattern.format(number)) not in self)
        self.write(part, content)
        self.set_type(part, content_type)
        if _relationships_part(owner) not in self:
            self.write(
                _relationships_part(owner), f'<Relationships xmlns="{PACKAGE}/relationships"/>'.encode()
            )
        links = self.edit(_relationships_part(owner))
        taken = {link.get("Id") for link in links}
        link_id = next(name for number in count(1) if (name := f"rId{number}") not in taken)
        target = posixpath.relpath(f"/{part}", f"/{posixpath.dirname(owner)}")
        tag = f"{{{PACKAGE}/relationships}}Relationship"
        etree.SubElement(links, tag, Id=link_id, Type=f"{RELATIONSHIPS}/{kind}", Target=target)
        return Relationship(link_id, kind, part)

    def set_type(self, part: str, content_type: str) -> None:
        """Record a part's media type, in place of any that it had."""
        self._forget_type(part)
        tag = f"{{{PACKAGE}/content-types}}Override"
        etree.SubElement(self.edit(_CONTENT_TYPES), tag, PartName=f"/{part}", ContentType=content_type)

    def links(self, owner: str) -> list[Relationship]:
        """Return the relationships of a part, or of the package if `owner` is ""."""
        if _relationships_part(owner) not in self:
            return []
        return [
            Relationship(link.get("Id"), link.get("Type", "").rpartition("/")[2], _target(owner, link))
            for link in self.tree(_relationships_part(owner)).iterfind("{*}Relationship")
        ]

    def linked(self, owner: str, kind: str) -> str | None:
        """Return the first part of that kind to which `owner` is related, or None."""
        parts = (link.part for link in self.links(owner) if link.kind == kind)
        return next((part for part in parts if part and part in self), None)

    def unlink(self, owner: str, link_id: str) -> None:
        """Remove a relationship, and with it the parts that nothing else leads to."""
        before = set(self._reachable())
        links = self.edit(_relationships_part(owner))
        links[:] = [link for link in links if link.get("Id") != link_id]
        for part in before - set(self._reachable()):
            for name in (part, _relationships_part(part)):
                self._names.pop(name, None)
                self._forget_type(name)

    def packed(self) -> memoryview:
        """Return the whole package as a zip, with all changes."""
        content = BytesIO()
        with ZipFile(content, "w", ZIP_DEFLATED, compresslevel=_COMPRESSION_LEVEL) as target:
            for key, name in self._names.items():
                needs_zip64 = key in self._stored and self._stored[key].file_size > ZIP64_LIMIT // 2
                with self.open(name) as old, target.open(name, "w", force_zip64=needs_zip64) as new:
                    shutil.copyfileobj(old, new, 1 << 20)
        return content.getbuffer()

    def _forget_type(self, part: str) -> None:
        """Remove a part's entry from the list of content types."""
        types = self.edit(_CONTENT_TYPES)
        types[:] = [entry for entry in types if _part_key(entry.get("PartName", "")) != _part_key(part)]
        # The default type of .bin goes with the last such part, as when the macros are removed.
        if part.endswith(".bin") and not any(name.endswith(".bin") for name in self._names):
            types[:] = [entry for entry in types if entry.get("Extension") != "bin"]

    def _reachable(self) -> Iterator[str]:
        """Yield the key of each part that a chain of relationships leads to from the package."""
        seen, waiting = set(), [""]
        while waiting:
            for link in self.links(waiting.pop()):
                if link.part and (key := _part_key(link.part)) not in seen:
                    seen.add(key)
                    waiting.append(link.part)
                    yield key


def _part_key(part: str) -> str:
    """Return the one spelling of a part's name under which it is looked up."""
    return unquote(part).replace("\\", "/").lstrip("/").lower()


def _relationships_part(owner: str) -> str:
    """Return the name of the part that lists the relationships of `owner`."""
    folder, name = posixpath.split(owner)
    return posixpath.join(folder, "_rels", f"{name}.rels")


def _target(owner: str, link: Element) -> str | None:
    """Return the part that a relationship of `owner` leads to, or None if it leads outside."""
    if link.get("TargetMode") == "External":
        return None
    absolute = posixpath.join("/", posixpath.dirname(owner), link.get("Target", ""))
    return posixpath.normpath(absolute).lstrip("/")
