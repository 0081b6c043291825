"""Tells what a file is from its contents, whatever it is called."""

import zipfile
from pathlib import Path

from cflp_xl.model import InputError

WORKBOOKS = {".xlsx", ".xlsm", ".xltx", ".xltm"}
TEXTS = {".csv", ".tsv", ".tab", ".txt"}
OTHER_WORKBOOKS = {".xls", ".xlsb", ".ods", ".numbers"}

SAVE_AS = "Open it in Excel or LibreOffice and save it as an Excel workbook (.xlsx)."
RESTORE = "Copy or download it again, or restore an earlier version."

_COMPOUND = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
_FOREIGN = {
    b"%PDF": "a PDF",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"\x1f\x8b": "a gzip archive",
}


def is_workbook(path: Path) -> bool:
    """True for xlsx and xlsm, False for text. Anything else is refused with the cause and the cure."""
    with path.open("rb") as file:
        start = file.read(1 << 16)
    name, suffix = path.name, path.suffix.lower()
    if not start:
        raise InputError(f"{name} is empty (0 bytes). {RESTORE}")
    if start.startswith(b"PK\x03\x04"):
        _check_zip(path)
        if suffix not in WORKBOOKS:
            raise InputError(f"{name} is misnamed: it is an Excel workbook. Rename it to end in .xlsx.")
        return True
    if start.startswith(_COMPOUND):
        if "EncryptedPackage".encode("utf-16-le") in path.read_bytes() or b"E\0n\0c\0r\0y\0p\0t\0" in start:
            raise InputError(
                f"{name} is encrypted or protected by a password. Open it in Excel, "
                "remove the password under File > Info > Protect Workbook, and save it."
            )
        either = "" if suffix == ".xls" else ", or it is protected by a password, which must be removed"
        raise InputError(f"{name} is in the old xls format{either}. {SAVE_AS}")
    for signature, what in _FOREIGN.items():
        if start.startswith(signature):
            raise InputError(f"{name} is {what}, not a spreadsheet. Give an xlsx, xlsm or CSV file.")
    if start.lstrip(b"\xef\xbb\xbf \r\n\t").lower().startswith((b"<?xml", b"<html", b"<!doctype", b"<table")):
        raise InputError(f"{name} is a web page or XML, not a workbook or CSV. {SAVE_AS}")
    if suffix in WORKBOOKS | OTHER_WORKBOOKS:
        if b"\0" in start and not start.startswith((b"\xff\xfe", b"\xfe\xff")):
            raise InputError(f"{name} is damaged, or is not a workbook. {RESTORE}")
        raise InputError(
            f"{name} is misnamed: it holds plain text, not a workbook. If it is CSV, "
            "rename it to end in .csv."
        )
    return False


def _check_zip(path: Path) -> None:
    try:
        with zipfile.ZipFile(path) as archive:
            parts = {part.lower() for part in archive.namelist()}
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        raise InputError(f"{path.name} is truncated or damaged: its end is missing. {RESTORE}") from None
    if "xl/workbook.bin" in parts:
        raise InputError(f"{path.name} is a binary workbook (xlsb). {SAVE_AS}")
    if "content.xml" in parts:
        raise InputError(f"{path.name} is an OpenDocument file (ods). {SAVE_AS}")
    if "index/document.iwa" in parts:
        raise InputError(f"{path.name} is a Numbers file. In Numbers, export it to Excel (.xlsx).")
    if not any(part.startswith("xl/") for part in parts):
        raise InputError(
            f"{path.name} is a zip archive with no workbook's parts. Unpack it, and give the files in it."
        )
