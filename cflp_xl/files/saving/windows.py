"""Moves a new file into the place of an old one on Windows.

A plain rename would drop the old file's access rights and streams. The system call ReplaceFileW keeps them.
Either can fail for a moment while a virus scanner reads the new file, so a refusal is tried again.
"""

import ctypes
import errno
import os
import time
from contextlib import suppress
from pathlib import Path

_PAUSES = (0.05, 0.1, 0.2, 0.4, 0.8, 1.6)  # Seconds before each new attempt.
_IGNORE_MERGE_ERRORS = 2  # Without this flag, a user who may not change access rights could not save.
# Windows' error numbers: access denied, a sharing or lock violation, and ReplaceFileW's three failed moves.
_FILE_IN_USE = (5, 32, 33, 1175, 1176, 1177)
# Invalid function, not supported and invalid parameter, from drives that lack ReplaceFileW.
_NOT_SUPPORTED = (1, 50, 87)


class StrandedFileError(Exception):
    """The old file was moved aside, and could not be moved back. The message says where it is."""


def move_into_place(draft: Path, target: Path) -> None:
    """Give `draft` the name of `target`, and the attributes of any file that has that name."""
    for pause in _PAUSES:
        try:
            return _move(draft, target)
        except PermissionError:
            time.sleep(pause)
    return _move(draft, target)


def _move(draft: Path, target: Path) -> None:
    """Make one attempt. Raise a PermissionError if another program holds either file."""
    # With no name for a backup, ReplaceFileW can fail after it has deleted the old file.
    backup = draft.with_suffix(".old")
    if not target.exists():
        return os.replace(draft, target)
    code = _replace_file_w(target, draft, backup)
    if code == 0:
        with suppress(OSError):
            backup.unlink()
        return None
    if backup.exists() and not target.exists():
        _restore(backup, target)
    if code in _NOT_SUPPORTED:
        return os.replace(draft, target)
    if code in _FILE_IN_USE:
        raise PermissionError(errno.EACCES, "The file is in use")
    raise OSError(errno.EIO, f"Windows error {code}")


def _restore(backup: Path, target: Path) -> None:
    """Give the old file its name back, after ReplaceFileW has moved it aside and then failed."""
    for pause in _PAUSES:
        try:
            return os.replace(backup, target)
        except OSError:
            time.sleep(pause)
    raise StrandedFileError(f"Your file is unchanged, but is now named {backup}. Rename it to {target.name}.")


def _replace_file_w(target: Path, draft: Path, backup: Path) -> int:
    """Call ReplaceFileW. Return Windows' error number, or 0 on success."""
    kernel = ctypes.WinDLL("kernel32", use_last_error=True)  # type: ignore[attr-defined]
    if kernel.ReplaceFileW(str(target), str(draft), str(backup), _IGNORE_MERGE_ERRORS, None, None):
        return 0
    return int(ctypes.get_last_error())  # type: ignore[attr-defined]
