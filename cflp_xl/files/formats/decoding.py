"""Decodes the bytes of text files, by a byte order mark, by the given encoding, as UTF-8, or by a guess."""

import codecs
import re
from collections.abc import Mapping
from contextlib import suppress
from typing import NamedTuple

from cflp_xl.files.formats import code_pages
from cflp_xl.model import InputError

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CONTROLS = [chr(code) for code in (*range(9), *range(14, 32), 127)]
_RESAVE = 'save it as "CSV UTF-8"'


class Decoded(NamedTuple):
    text: str
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


def decode(files: Mapping[str, bytes], encoding: str | None) -> dict[str, Decoded]:
    """Decode some files, given and returned by name. `encoding` is the planner's choice, if any.

    They are decoded together, since a site's name must come out alike in all of them.
    """
    if encoding is not None:
        _check_encoding(encoding)
    known = {name: _decode_without_guessing(name, data, encoding) for name, data in files.items()}
    guesses = code_pages.guess({name: files[name] for name, text in known.items() if text is None})
    decoded = {}
    for name, text in known.items():
        unchecked = _decode_by_guess(name, files[name], guesses[name]) if text is None else Decoded(text)
        decoded[name] = _check_control_codes(name, unchecked)
    return decoded


def _check_encoding(encoding: str) -> None:
    try:
        b"a".decode(encoding, "replace")
    except (LookupError, ValueError, TypeError):
        raise InputError(
            f'--encoding "{encoding}" is not known. Give one such as utf-8, cp1252, cp1251, gbk or shift_jis.'
        ) from None


def _decode_without_guessing(name: str, data: bytes, given: str | None) -> str | None:
    """The text, or None if its encoding must be guessed. A byte order mark overrules `given`."""
    marked = next((encoding for mark, encoding in _BYTE_ORDER_MARKS.items() if data.startswith(mark)), None)
    encoding = marked or given or _unmarked_utf16(data[:4000])
    if encoding is None:
        with suppress(UnicodeDecodeError):
            return data.decode()
        return None
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        if marked or not given:
            raise InputError(f"{name} is truncated or damaged. Open it and {_RESAVE}.") from None
        before = data[: error.start].decode(encoding, "replace")
        line = _line_number(before, len(before))
        raise InputError(f"Line {line} of {name} is not {given}. Give another --encoding, or none.") from None


def _unmarked_utf16(start: bytes) -> str | None:
    """The kind of UTF-16 that a file is in, if its many zero bytes show that it is."""
    if start.count(0) <= len(start) // 4:
        return None
    return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"


def _decode_by_guess(name: str, data: bytes, guess: code_pages.Guess) -> Decoded:
    """The text, with a note of the guess, or a warning if the guess is in doubt."""
    text, page = data.decode(guess.encoding, "replace"), code_pages.NAMES[guess.encoding]
    if (at := text.find("\ufffd")) >= 0:
        warning = (
            f"Line {_line_number(text, at)} of {name} has a byte that is no letter in {page}. "
            "Retype the name there, or give --encoding."
        )
        return Decoded(text, warnings=(warning,))
    reading = f"{name} is not UTF-8, and is read as {page}"
    if guess.doubt is None:
        return Decoded(text, notes=(f"{reading}. If names look wrong, give --encoding, or {_RESAVE}.",))
    rival, ours, theirs = guess.doubt
    warning = (
        f'{reading}, which gives "{ours}". If that should be "{theirs}", give --encoding {rival}; '
        f"if it is right, --encoding {guess.encoding}. Or {_RESAVE}."
    )
    return Decoded(text, warnings=(warning,))


def _check_control_codes(name: str, decoded: Decoded) -> Decoded:
    """Warn of stray control codes, and drop those that only pad the end.

    Many of them mean that the file is no text. One below the tab may mean that bytes were lost. Both stop.
    """
    text = decoded.text.rstrip("\x1a\0")
    found = [at for code in _CONTROLS if (at := text.find(code)) >= 0]
    if not found:
        return decoded._replace(text=text)
    if sum(map(text[:2000].count, _CONTROLS)) > 10 + len(text[:2000]) // 50:
        raise InputError(f"{name} is neither text nor a workbook. Give a workbook or a CSV file.")
    destructive = [at for at in found if text[at] < "\t"]
    at = min(destructive or found)
    line = _line_number(text, at)
    message = f"Line {line} of {name} has a stray control code (U+{ord(text[at]):04X}). Delete it."
    if destructive:
        raise InputError(message)
    return decoded._replace(text=text, warnings=(*decoded.warnings, message))


def _line_number(text: str, at: int) -> int:
    return len(re.findall("\r\n|\r|\n", text[:at])) + 1
