"""Opens the zip archives that xlsx, xlsb and ods files are, and parses their XML parts safely."""

import posixpath
import zipfile
from collections import defaultdict
from collections.abc import Callable
from typing import IO
from urllib.parse import unquote
from xml.parsers import expat

from cflp_xl.model import InputError

MOST_BYTES = 2_000_000_000  # Unpacked. A cell of a matrix takes about 45.
_MOST_RATIO = 200  # Unpacked to packed. Real sheets pack by under 50 to 1.
_HARMLESS_BYTES = 20_000_000  # So much is unpacked whatever the ratio.

# Attributes without their prefixes, the text under "" and the parent's tag under "..".
Element = dict[str, str]


class Package:
    """An archive whose size has been checked. Its parts are looked up by their names in lower case."""

    def __init__(self, archive: zipfile.ZipFile, name: str) -> None:
        _check_size(archive, name)
        self.archive = archive
        self.parts = {part.replace("\\", "/").lower(): part for part in archive.namelist()}

    def open(self, part: str) -> IO[bytes]:
        return self.archive.open(self.parts[part])

    def size(self, part: str) -> int:
        return self.archive.getinfo(self.parts[part]).file_size

    def elements(self, part: str) -> defaultdict[str, list[Element]]:
        """All the elements of a small part, by tag."""
        found: defaultdict[str, list[Element]] = defaultdict(list)
        tags, parents = Tags(), [("", Element())]

        def start(tag: str, attributes: dict[str, str]) -> None:
            element = {tags[name]: value for name, value in attributes.items()} | {
                "": "",
                "..": parents[-1][0],
            }
            found[tags[tag]].append(element)
            parents.append((tags[tag], element))

        def end(_: str) -> None:
            parents.pop()

        def text(data: str) -> None:
            parents[-1][1][""] += data

        with self.open(part) as stream:
            parse(stream, start, end, text)
        return found

    def links(self, part: str) -> dict[str, tuple[str, str]]:
        """The kind and the target of each relationship of `part`, by its id."""
        folder, name = posixpath.split(part)
        listed = posixpath.join(folder, "_rels", f"{name}.rels")
        if listed not in self.parts:
            return {}
        return {
            link["Id"]: (
                link["Type"].rpartition("/")[2],
                posixpath.normpath(posixpath.join("/", folder, unquote(link["Target"]))).lstrip("/").lower(),
            )
            for link in self.elements(listed)["Relationship"]
        }


def _check_size(archive: zipfile.ZipFile, name: str) -> None:
    """Refuse an archive that would unpack to too much. zipfile never reads past the declared sizes."""
    parts = archive.infolist()
    size, packed = sum(part.file_size for part in parts), sum(part.compress_size for part in parts)
    absurd = any(part.file_size > max(_HARMLESS_BYTES, _MOST_RATIO * part.compress_size) for part in parts)
    if absurd or size > min(MOST_BYTES, max(_HARMLESS_BYTES, _MOST_RATIO * packed)):
        raise InputError(
            f"{name} is too large: its {packed / 1e6:,.1f} MB would unpack to "
            f"{size / 1e6:,.0f} MB, and the limit is "
            f"{_MOST_RATIO} times its size or {MOST_BYTES / 1e6:,.0f} MB. Copy the data into a new workbook."
        )


def parse(
    stream: IO[bytes],
    start: Callable[[str, dict[str, str]], None],
    end: Callable[[str], None] | None = None,
    text: Callable[[str], None] | None = None,
) -> None:
    """Stream an XML part. Tags keep their prefixes. No workbook declares entities, so that is refused."""

    def refuse(*_: object) -> None:
        raise ValueError("a document type declaration")

    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartDoctypeDeclHandler = refuse
    parser.StartElementHandler, parser.EndElementHandler, parser.CharacterDataHandler = start, end, text
    while chunk := stream.read(1 << 20):
        parser.Parse(chunk, False)
    parser.Parse(b"", True)


class Tags(dict[str, str]):
    """Gives a tag without its prefix, as "c" for "x:c". It is a dict, since that is asked for every cell."""

    def __missing__(self, tag: str) -> str:
        self[tag] = tag.rpartition(":")[2]
        return self[tag]
