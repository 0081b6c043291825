"""Writes pages into saved workbooks. A file is replaced in one step, or not at all."""

import zlib
from collections.abc import Sequence
from io import BytesIO
from os import PathLike
from pathlib import Path
from typing import TypeAlias
from zipfile import BadZipFile, ZipFile, is_zipfile

from lxml.etree import XMLSyntaxError

from cflp_xl.cells.address import LAST_COLUMN, LAST_ROW
from cflp_xl.cells.page import Page
from cflp_xl.cells.stamp import stamp_subtitle
from cflp_xl.files.package.archive import Archive
from cflp_xl.files.package.book import Book, blank_archive
from cflp_xl.files.package.sheet_data import extent
from cflp_xl.files.saving.atomic import WriteError, check_writable, replace_file
from cflp_xl.model import InputError

__all__ = ["WriteError", "check_target", "fits", "is_workbook", "new_workbook", "write_pages"]

FilePath: TypeAlias = str | PathLike[str]

_ENDINGS = (".xlsx", ".xlsm")
_MOST_UNPACKED_BYTES = 4_000_000_000
# What the zip and XML libraries raise on a damaged file.
_DAMAGE = (BadZipFile, EOFError, KeyError, NotImplementedError, RuntimeError, XMLSyntaxError, zlib.error)


def is_workbook(path: FilePath) -> bool:
    """Tell whether `path` is the kind of file that pages can be written into."""
    return Path(path).suffix.lower() in _ENDINGS and Path(path).is_file() and is_zipfile(path)


def check_target(path: FilePath) -> None:
    """Raise the error that saving to `path` would raise, so that a long run need not be wasted."""
    path = Path(path)
    if path.is_dir():
        raise InputError(f"{path} is a folder. Give a file's name, such as {path / 'results.xlsx'}.")
    if path.suffix.lower() not in _ENDINGS:
        raise InputError(f"{path} must end in .xlsx or .xlsm, such as {path.with_suffix('.xlsx')}.")
    if not path.parent.is_dir():
        raise InputError(
            f"There is no folder {path.parent}. Make it, or choose another place for {path.name}."
        )
    check_writable(path)


def fits(page: Page) -> bool:
    """Tell whether a page has no more rows and columns than a worksheet can hold."""
    bottom, right = extent(page)
    return bottom <= LAST_ROW and right <= LAST_COLUMN


def write_pages(
    path: FilePath, pages: Sequence[Page], output: FilePath | None = None, inputs: str = ""
) -> list[str]:
    """Put pages into an existing workbook, and return the names of the sheets written.

    Result sheets that were made from other inputs get a mark, and nothing else in the workbook changes. With
    nothing to write or mark, the file is not touched.

    Args:
        path: The workbook.
        pages: Each replaces the sheet of its name, or becomes a new sheet.
        output: Where to save a copy. By default the workbook itself is changed.
        inputs: The digest of the inputs that the pages were made from, as in `Outcome.inputs`.
    """
    path, target = Path(path), Path(output or path)
    try:
        # From memory, so that the file is closed by the time it is replaced, as Windows requires.
        package = ZipFile(BytesIO(path.read_bytes()))
        if sum(part.file_size for part in package.infolist()) > _MOST_UNPACKED_BYTES:
            gigabytes = _MOST_UNPACKED_BYTES // 10**9
            raise InputError(f"{path} unpacks to more than {gigabytes} GB, which is too large.")
        archive = Archive(package)
        book = Book(archive)
        pages = stamp_subtitle((page for page in pages if not page.if_present or book.has(page.name)), inputs)
        marked = book.mark_outdated(inputs, skip=pages)
        if not pages and not marked and target == path:
            return []
        return _save(archive, book, pages, target, source=path)
    except _DAMAGE as error:
        raise InputError(
            f"{path} is damaged, so nothing was written ({error}). Open it in Excel and save it again."
        ) from error


def new_workbook(path: FilePath, pages: Sequence[Page], inputs: str = "") -> list[str]:
    """Save pages as a new workbook, in place of any file at `path`. Return the names of its sheets.

    `inputs` is the digest of the inputs that the pages were made from.
    """
    pages = stamp_subtitle((page for page in pages if not page.if_present), inputs)
    if not pages:
        raise ValueError("a workbook needs a sheet")
    archive = blank_archive()
    return _save(archive, Book(archive), pages, Path(path), source=None)


def _save(
    archive: Archive, book: Book, pages: Sequence[Page], target: Path, source: Path | None
) -> list[str]:
    """Put the pages in the book, and save it as `target`. `source` is the file that it was read from."""
    check_target(target)
    for page in pages:
        if not fits(page):
            rows, columns = extent(page)
            raise InputError(
                f"The sheet {page.name} needs {rows:,} rows and {columns:,} columns, "
                f"but a sheet has {LAST_ROW:,} and {LAST_COLUMN:,}."
            )
    book.put(pages)
    if source is None or source.suffix.lower() != target.suffix.lower():
        book.allow_macros(target.suffix.lower() == ".xlsm")
    replace_file(target, archive.packed(), copy_of=source)
    return [page.name for page in pages]
