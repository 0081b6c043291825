"""Tells what a file is from its contents, whatever it is called."""

import re
import zipfile
import zlib
from pathlib import Path
from typing import Literal

from cflp_xl.model import InputError

Kind = Literal["text", "xlsx", "xlsb", "xls", "ods"]

WORKBOOKS = {".xlsx", ".xlsm", ".xltx", ".xltm", ".xlsb", ".xls", ".xlt", ".ods", ".ots", ".numbers"}
TEXTS = {".csv", ".tsv", ".tab", ".txt"}
MOST_BYTES = 1_000_000_000  # Of a file that is not packed.

SAVE_AS = "Open it in Excel or LibreOffice and save it as an Excel workbook (.xlsx)."
RESTORE = "Copy or download it again, or restore an earlier version."
_EXPORT = "Put its tables in a workbook, or export them as CSV files."
_UNPACK = "Unpack it, and give the files in it."
_FROM_NUMBERS = "In Numbers, export it to Excel (.xlsx)."

_COMPOUND = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
_BARE_XLS = rb"\x09[\0\x02\x04\x08][\x04-\x10]\0"  # Records with no container, as before Excel 5.

# The kinds that are not read, each with its description and its cure.
_BINARY = {  # By how the file begins.
    rb"%PDF": ("a PDF", _EXPORT),
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a": ("a picture", _EXPORT),
    rb"\x1f\x8b|7z\xbc\xaf|Rar!\x1a|\xfd7zXZ|BZh\d1AY": ("a packed archive", _UNPACK),
    rb"PAR1\x15": ("a Parquet file", _EXPORT),
    rb"ARROW1\0": ("an Arrow or Feather file", _EXPORT),
    rb"SQLite format 3\0": ("an SQLite database", _EXPORT),
    rb"\0\x01\0\0Standard (?:Jet|ACE) DB": ("an Access database", _EXPORT),
    rb"MATLAB \d\.\d MAT-file|\x89HDF": ("a MATLAB or HDF5 file", _EXPORT),
    rb"\x93NUMPY|\x80[\x04\x05]\x95": ("a NumPy or pickle file", _EXPORT),
    rb"\0\0\x27\x0a": ("a shapefile", _EXPORT),
}
_MARKED_UP = {  # By how its text begins.
    r"<(?:\?xml|!doctype|!--|html|head|meta|body|table|style|div)|MIME-Version:": (
        "a web page or XML",
        SAVE_AS,
    ),
    r'\{\s*"[^"]*"\s*:|\[\s*(?:\{\s*"|\[\s*["\d-])': ("JSON", _EXPORT),
    r"\{\\rtf": ("a word processor's document", _EXPORT),
}
_MODELS = {  # By a line that no table has.
    r"(?:param\b[^;,]{0,200}|set \w+\s*):=": "AMPL or MathProg data",
    r"(?i:sets?|parameters?)\s+\w+(?:\([\w,]+\))?[^/;,\n]*/[^/;]+/(?:[^;]{0,2000}/)?\s*;\s*$": "a GAMS model",
    r"\w+\s*=\s*\[[^;=]*\]\s*;": "OPL or MiniZinc data",
    r"ROWS\s+N\s|(?i:subject to)\s*\n\s*\w+:": "an MPS or LP model",
}
_ZIPPED = {  # By one of its parts.
    "index/document.iwa": ("a Numbers file", _FROM_NUMBERS),
    "index.zip": ("a Numbers file", _FROM_NUMBERS),
    "word/document.xml": ("a Word document", _EXPORT),
    "ppt/presentation.xml": ("a PowerPoint presentation", _EXPORT),
    "content.xml": ("an OpenDocument text or drawing", _EXPORT),
}


def kind(path: Path, name: str) -> Kind:
    """The kind of the file at `path`, which messages call `name`. Others are refused, with the cure."""
    with path.open("rb") as file:
        start = file.read(1 << 16)
    if not start:
        raise InputError(f"{name} is empty (0 bytes). {RESTORE}")
    if start.startswith(b"PK\x03\x04"):
        found = _zipped_kind(path, name)
    elif start.startswith(_COMPOUND):
        found = _compound_kind(path, name)
    else:
        found = _plain_kind(start, path, name)
    _check_ending(found, path.suffix.lower(), name)
    return found


def contents(path: Path, name: str) -> bytes:
    """All the bytes of a file, unless there are too many."""
    if (size := path.stat().st_size) > MOST_BYTES:
        raise InputError(
            f"{name} is too large: {size / 1e6:,.0f} MB, and the limit is {MOST_BYTES / 1e6:,.0f} MB."
        )
    return path.read_bytes()


def locked(name: str) -> InputError:
    """The error for a workbook that has a password."""
    return InputError(
        f"{name} is encrypted or protected by a password. Open it, and save a copy without one "
        "(in Excel, under File > Info > Protect Workbook)."
    )


def check_tabular(text: str, name: str) -> None:
    """Refuse text that is markup, or the data of a modelling language, and so is no table."""
    start = text[:20_000].lstrip()
    for pattern, (description, cure) in _MARKED_UP.items():
        if re.match(pattern, start, re.IGNORECASE):
            raise _not_read(name, description, cure)
    if Path(name).suffix.lower() not in (".csv", ".tsv"):
        for pattern, description in _MODELS.items():
            if re.search(rf"^[ \t]*(?:{pattern})", start, re.MULTILINE):
                raise _not_read(name, description, _EXPORT)


def _not_read(name: str, what: str, cure: str) -> InputError:
    return InputError(f"{name} is {what}, which is not read. {cure}")


def _check_ending(found: Kind, suffix: str, name: str) -> None:
    """Refuse a file whose ending belies its contents, since results are saved by the ending.

    Exporters call anything .xls. That ending is never written, so it may hold any kind.
    """
    if found == "text":
        if suffix in WORKBOOKS - {".xls"}:
            raise InputError(
                f"{name} is misnamed: it holds plain text, not a workbook. If it is CSV, "
                "rename it to end in .csv."
            )
    elif suffix not in WORKBOOKS or (suffix in (".xlsx", ".xlsm") and found != "xlsx"):
        raise InputError(f"{name} is misnamed: it is a workbook ({found}). Rename it to end in .{found}.")


def _plain_kind(start: bytes, path: Path, name: str) -> Kind:
    """The kind of a file that is neither a zip archive nor an Office container."""
    for signature, (description, cure) in _BINARY.items():
        if re.match(signature, start):
            raise _not_read(name, description, cure)
    if re.match(_BARE_XLS, start):
        return "xls"
    if path.suffix.lower() in WORKBOOKS and not start.startswith((b"\xff\xfe", b"\xfe\xff")):
        if b"\0" in start:
            raise InputError(f"{name} is damaged, or is not a workbook. {RESTORE}")
        check_tabular(start.decode("utf-8-sig", "replace"), name)
    return "text"


def _compound_kind(path: Path, name: str) -> Kind:
    """The kind of a file in the container of Office 97, which also holds encrypted workbooks."""
    data = contents(path, name)
    if "EncryptedPackage".encode("utf-16-le") in data:
        raise locked(name)
    if path.suffix.lower() not in WORKBOOKS and "Workbook\0".encode("utf-16-le") not in data:
        raise _not_read(name, "an Office document but no workbook", _EXPORT)
    return "xls"


def _zipped_kind(path: Path, name: str) -> Kind:
    """The kind of a zip archive, by the names of its parts."""
    try:
        with zipfile.ZipFile(path) as archive:
            parts = {part.filename.replace("\\", "/").lower(): part for part in archive.infolist()}
            if "encrypted-package" in parts or any(part.flag_bits & 1 for part in parts.values()):
                raise locked(name)
            manifest = b""
            if "meta-inf/manifest.xml" in parts:
                with archive.open(parts["meta-inf/manifest.xml"]) as stream:
                    manifest = stream.read(1 << 20)
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, NotImplementedError, ValueError):
        raise InputError(f"{name} is truncated or damaged: its end is missing. {RESTORE}") from None
    if b"encryption-data" in manifest:
        raise locked(name)
    if b"opendocument.spreadsheet" in manifest and b"opendocument.text" not in manifest:
        return "ods"
    if any(part.startswith("xl/") for part in parts):
        return "xlsb" if "xl/workbook.bin" in parts else "xlsx"
    other = "a zip archive with no workbook's parts", _UNPACK
    raise _not_read(name, *next((found for part, found in _ZIPPED.items() if part in parts), other))
