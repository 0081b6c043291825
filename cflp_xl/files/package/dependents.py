"""Users' formulas that point at the sheets we replace."""

import re
from collections.abc import Iterable

from cflp_xl.files.package.archive import Archive
from cflp_xl.files.package.markup import parse, serialise

_CHUNK, _OVERLAP = 1 << 22, 1 << 10


def mentions(archive: Archive, part: str, words: Iterable[str]) -> bool:
    """Whether a part holds any of `words`, in either case, without holding all of it in memory."""
    wanted, tail = [word.encode().lower() for word in words], b""
    with archive.open(part) as file:
        while chunk := file.read(_CHUNK):
            text = tail + chunk.lower()
            if any(word in text for word in wanted):
                return True
            tail = text[-_OVERLAP:]
    return False


def forget_values(archive: Archive, part: str, sheets: list[str], names: list[str]) -> None:
    """Drop the saved value of each formula in `part` that points at one of `sheets` or `names`.

    That value is of the results before these. Excel would calculate it afresh anyway, but LibreOffice
    trusts a saved value.
    """
    if not mentions(archive, part, [*sheets, *names]):
        return
    words = [*(f"'{re.escape(sheet)}'!" for sheet in sheets), *(rf"\b{re.escape(name)}\b" for name in names)]
    points_at_us = re.compile("|".join(words), re.IGNORECASE).search
    root = parse(archive.read(part))
    formulas = list(root.iterfind("{*}sheetData/{*}row/{*}c/{*}f"))
    shared = {formula.get("si") for formula in formulas if points_at_us(formula.text or "")} - {None}
    changed = False
    for formula in formulas:
        cell = formula.getparent()
        value = cell.find("{*}v")
        if (
            value is not None
            and value.text
            and (formula.get("si") in shared or points_at_us(formula.text or ""))
        ):
            cell.remove(value)
            cell.attrib.pop("t", None)
            changed = True
    if changed:
        archive.write(part, serialise(root))
