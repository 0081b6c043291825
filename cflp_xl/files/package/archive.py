"""The parts of a package, their content types, and the relationships between them."""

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

_TYPES = "[Content_Types].xml"
_COMPRESSION = 3  # A third of the default's time, for files about a tenth larger.


class Link(NamedTuple):
    """A relationship. `kind` is the last word of its type, and `part` is None for a target outside."""

    id: str
    kind: str
    part: str | None


class Archive:
    """An open package with pending changes. Part names have no leading slash, and their case is ignored."""

    def __init__(self, source: ZipFile) -> None:
        self._source = source
        self._stored = {_key(info.filename): info for info in source.infolist() if not info.is_dir()}
        self._names = {key: info.filename.replace("\\", "/") for key, info in self._stored.items()}
        self._written: dict[str, bytes] = {}
        self._trees: dict[str, Element] = {}
        self._edited: set[str] = set()

    def __contains__(self, part: str) -> bool:
        return _key(part) in self._names

    def open(self, part: str) -> IO[bytes]:
        key = _key(part)
        if key in self._edited:
            return BytesIO(serialise(self._trees[key]))
        return BytesIO(self._written[key]) if key in self._written else self._source.open(self._stored[key])

    def read(self, part: str) -> bytes:
        with self.open(part) as file:
            return file.read()

    def tree(self, part: str) -> Element:
        """A part's XML, to look at."""
        key = _key(part)
        if key not in self._trees:
            self._trees[key] = parse(self.read(part))
        return self._trees[key]

    def edit(self, part: str) -> Element:
        """A part's XML, to change."""
        root = self.tree(part)
        self._edited.add(_key(part))
        return root

    def write(self, part: str, content: bytes) -> None:
        key = _key(part)
        self._names.setdefault(key, part)
        self._written[key] = content
        self._trees.pop(key, None)
        self._edited.discard(key)

    def add(self, owner: str, kind: str, pattern: str, content_type: str, content: bytes) -> Link:
        """A new part, named by the first free number in `pattern`, to which `owner` is related."""
        part = next(name for number in count(1) if (name := pattern.format(number)) not in self)
        self.write(part, content)
        self.set_type(part, content_type)
        if _links_part(owner) not in self:
            self.write(_links_part(owner), f'<Relationships xmlns="{PACKAGE}/relationships"/>'.encode())
        links = self.edit(_links_part(owner))
        taken = {link.get("Id") for link in links}
        link_id = next(name for number in count(1) if (name := f"rId{number}") not in taken)
        target = posixpath.relpath(f"/{part}", f"/{posixpath.dirname(owner)}")
        tag = f"{{{PACKAGE}/relationships}}Relationship"
        etree.SubElement(links, tag, Id=link_id, Type=f"{RELATIONSHIPS}/{kind}", Target=target)
        return Link(link_id, kind, part)

    def set_type(self, part: str, content_type: str) -> None:
        self._forget_type(part)
        tag = f"{{{PACKAGE}/content-types}}Override"
        etree.SubElement(self.edit(_TYPES), tag, PartName=f"/{part}", ContentType=content_type)

    def links(self, owner: str) -> list[Link]:
        """The relationships of a part, or of the package if `owner` is ""."""
        if _links_part(owner) not in self:
            return []
        return [
            Link(link.get("Id"), link.get("Type", "").rpartition("/")[2], _target(owner, link))
            for link in self.tree(_links_part(owner)).iterfind("{*}Relationship")
        ]

    def linked(self, owner: str, kind: str) -> str | None:
        """The first part of that kind to which `owner` is related."""
        parts = (link.part for link in self.links(owner) if link.kind == kind)
        return next((part for part in parts if part and part in self), None)

    def unlink(self, owner: str, link_id: str) -> None:
        """Remove a relationship, and with it the parts that nothing else leads to."""
        before = set(self._reachable())
        links = self.edit(_links_part(owner))
        links[:] = [link for link in links if link.get("Id") != link_id]
        for part in before - set(self._reachable()):
            for name in (part, _links_part(part)):
                self._names.pop(name, None)
                self._forget_type(name)

    def packed(self) -> memoryview:
        """The whole package as a zip."""
        content = BytesIO()
        with ZipFile(content, "w", ZIP_DEFLATED, compresslevel=_COMPRESSION) as target:
            for key, name in self._names.items():
                huge = key in self._stored and self._stored[key].file_size > ZIP64_LIMIT // 2
                with self.open(name) as old, target.open(name, "w", force_zip64=huge) as new:
                    shutil.copyfileobj(old, new, 1 << 20)
        return content.getbuffer()

    def _forget_type(self, part: str) -> None:
        types = self.edit(_TYPES)
        types[:] = [entry for entry in types if _key(entry.get("PartName", "")) != _key(part)]
        if part.endswith(".bin") and not any(name.endswith(".bin") for name in self._names):
            types[:] = [entry for entry in types if entry.get("Extension") != "bin"]

    def _reachable(self) -> Iterator[str]:
        seen, waiting = set(), [""]
        while waiting:
            for link in self.links(waiting.pop()):
                if link.part and (key := _key(link.part)) not in seen:
                    seen.add(key)
                    waiting.append(link.part)
                    yield key


def _key(part: str) -> str:
    return unquote(part).replace("\\", "/").lstrip("/").lower()


def _links_part(owner: str) -> str:
    folder, name = posixpath.split(owner)
    return posixpath.join(folder, "_rels", f"{name}.rels")


def _target(owner: str, link: Element) -> str | None:
    if link.get("TargetMode") == "External":
        return None
    return posixpath.normpath(posixpath.join("/", posixpath.dirname(owner), link.get("Target", ""))).lstrip(
        "/"
    )
